//! The requests that the page, the JavaScript API and the command line send to the workbench.

use serde::{Deserialize, Serialize};

use crate::{
    Axis, Blueprint, Cell, ClassCurves, ColumnProfile, Curve, Distribution, Explain, Forecast, FoundWidths, KernelAsk,
    KernelOutline, KernelScores, Lens, Lines, Live, Matrix, ModelCard, ModelRef, NewFileOutline, Outline, Overview,
    Pair, Plan, PredictAsk, PredictedPiece, PredictionSummary, Preparation, Ranking, Reading, Recipe, Report,
    Residuals, RowFilter, RowPage, RowPrediction, Scatter, Seal, Shares, Sort, SortedPage, Source, StrayWords,
    Suggestions, Summary, Surface, TableRef, Timeline, Trace, TreeCurves, TreeView,
};

/// Each request names all that it needs, so any worker can answer it, a fresh one too.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "ask", rename_all = "snake_case")]
pub enum Request {
    /// Gives [`Response::Text`]: the engine's version, which links and saved runs record.
    Version,
    /// Gives [`Response::Sources`]: the files, with those of the same columns stacked, and the largest source first.
    Group { files: Vec<String> },
    /// Gives [`Response::Summary`].
    Inspect { source: Source },
    /// Gives [`Response::Trace`].
    Trace { preparation: Preparation },
    /// Gives [`Response::Suggestions`].
    Suggest { preparation: Preparation },
    /// Gives [`Response::Outline`], or the problem that keeps the table from being made.
    Outline { table: TableRef },
    /// Gives [`Response::Text`]: every column of those rows, under a header if `start` is 0.
    Csv { table: TableRef, start: usize, count: usize },
    /// Gives [`Response::Profiles`].
    Profile { table: TableRef, columns: Vec<String> },
    /// Gives [`Response::Rows`].
    Rows { table: TableRef, columns: Vec<String>, start: usize, count: usize },
    /// Gives [`Response::SortedRows`].
    SortedRows { table: TableRef, sort: Sort, columns: Vec<String>, start: usize, count: usize },
    /// Gives [`Response::Distributions`].
    Describe { lens: Lens, columns: Vec<String> },
    /// Gives [`Response::Pair`], with fewer cells if it is for a small picture.
    Pair { lens: Lens, x: String, y: String, is_small: bool },
    /// Gives [`Response::Ranking`].
    Rank { lens: Lens, target: String },
    /// Gives [`Response::Matrix`].
    Matrix { table: TableRef, columns: Vec<String> },
    /// Gives [`Response::Plan`], or the problem that would stop a run.
    Plan { recipe: Recipe },
    /// Gives [`Response::Seal`].
    Seal { recipe: Recipe },
    /// Gives [`Response::Blueprint`].
    Blueprint { recipe: Recipe },
    /// Gives [`Response::Text`]: the part and fold of those rows of the prepared table, under a header if `start` is 0.
    SplitCsv { recipe: Recipe, start: usize, count: usize },
    /// Gives [`Response::StrayWords`].
    StrayWords { table: TableRef, column: String },
    /// Gives [`Response::Correlations`].
    Correlate { table: TableRef, target: String, columns: Vec<String> },
    /// Gives [`Response::Report`].
    Run { recipe: Recipe },
    /// Looks at one model of a recipe, and trains it first if it is not kept from a run.
    View { recipe: Recipe, model: String, view: View },
    /// Serves the kernel view. Of the recipe, only the sources, steps, target and seed count.
    Kernel { recipe: Recipe, about: KernelAsk },
    /// Describes or saves a model, or predicts new rows with it.
    Predict { model: ModelRef, about: PredictAsk },
}

impl Request {
    /// The model that it predicts new rows with, if it does.
    pub fn model(&self) -> Option<&ModelRef> {
        match self {
            Self::Predict { model, .. } => Some(model),
            Self::Outline { table: TableRef::Predicted(file) }
            | Self::Rows { table: TableRef::Predicted(file), .. }
            | Self::SortedRows { table: TableRef::Predicted(file), .. }
            | Self::Describe { lens: Lens { table: TableRef::Predicted(file), .. }, .. } => Some(&file.model),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum View {
    /// Gives [`Response::Residuals`].
    Residuals { bins: usize },
    /// Gives [`Response::Scatter`].
    Scatter { x: Axis },
    /// Gives [`Response::ClassCurves`].
    Curves { class: usize },
    /// Gives [`Response::Rows`]: row number, actual, predicted, the residual or a probability, and then `columns`.
    Rows { filter: RowFilter, columns: Vec<String>, start: usize, count: usize },
    /// Gives [`Response::Text`]: those rows with every feature, under a header if `start` is 0.
    RowsCsv { filter: RowFilter, start: usize, count: usize },
    /// Gives [`Response::Tree`]: node `root` of tree `index` (both from 0), and `levels` levels below it.
    Tree { index: usize, root: u32, levels: usize },
    /// Gives [`Response::Text`]: the whole of tree `index` as if and else.
    TreeText { index: usize },
    /// Gives [`Response::Shares`], [`Response::Lines`] or [`Response::Surface`].
    Explain { about: Explain },
    /// Gives [`Response::Overview`]. It is of the positive class, unless another is named.
    Overview { class: Option<Cell>, row: Option<usize> },
    /// Gives [`Response::Timeline`], of one series.
    Timeline { series: usize },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", content = "value", rename_all = "snake_case")]
pub enum Response {
    Sources(Vec<Source>),
    Summary(Summary),
    Trace(Trace),
    Suggestions(Suggestions),
    Outline(Outline),
    Profiles(Vec<ColumnProfile>),
    Rows(RowPage),
    SortedRows(SortedPage),
    Distributions(Vec<Distribution>),
    Pair(Box<Pair>),
    Ranking(Ranking),
    Matrix(Matrix),
    Plan(Plan),
    Seal(Seal),
    Blueprint(Box<Blueprint>),
    /// `None` unless the column is numbers but for a few words.
    StrayWords(Option<StrayWords>),
    /// Pearson's r with the target for each column asked for; `None` for text and constants.
    Correlations(Vec<Option<f64>>),
    Report(Report),
    Residuals(Residuals),
    Scatter(Scatter),
    ClassCurves(ClassCurves),
    Tree(TreeView),
    Shares(Shares),
    Lines(Lines),
    Surface(Box<Surface>),
    Text(String),
    KernelOutline(Box<KernelOutline>),
    Curve(Box<Curve>),
    Readings(Vec<Reading>),
    /// `None` where no row is allowed.
    Predictions(Vec<Option<f64>>),
    KernelScores(KernelScores),
    Widths(FoundWidths),
    TreeCurves(TreeCurves),
    ModelCard(Box<ModelCard>),
    /// It leaves the worker as bytes, and not as JSON.
    Bytes(Vec<u8>),
    RowPrediction(RowPrediction),
    NewFile(NewFileOutline),
    Forecast(Box<Forecast>),
    Timeline(Box<Timeline>),
    Overview(Box<Overview>),
    PredictedPiece(PredictedPiece),
    PredictionSummary(Box<PredictionSummary>),
}

/// What the workbench says while it works on a request.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", content = "value", rename_all = "snake_case")]
pub enum Event {
    Progress(Progress),
    /// The report so far, sent as each model finishes.
    Partial(Box<Report>),
    Live(Box<Live>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Progress {
    pub stage: Stage,
    /// The file being read, the step being taken or the model being trained.
    pub subject: String,
    /// How much of the stage is done, from 0 to 1. Training is one stage for all the models.
    pub fraction: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "snake_case")]
pub enum Stage {
    Unpacking,
    Reading,
    Preparing,
    Training,
    Scoring,
    Checking,
    Explaining,
}

impl Progress {
    /// `Reading data.csv`, `Training forest`.
    pub fn label(&self) -> String {
        let verb = match self.stage {
            Stage::Unpacking => "Unpacking",
            Stage::Reading => "Reading",
            Stage::Preparing => "Preparing:",
            Stage::Training => "Training",
            Stage::Scoring => "Scoring",
            Stage::Checking => "Checking",
            Stage::Explaining => "Explaining",
        };
        format!("{verb} {}", self.subject)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::Band;

    #[test]
    fn a_request_comes_back_as_it_was_sent() {
        let recipe = Recipe::new(Source::of_file("a.csv"), "y");
        for filter in [RowFilter::All, RowFilter::Band(Band::Beyond), RowFilter::Between { from: None, to: Some(1.0) }]
        {
            let view = View::Rows { filter, columns: vec!["kind".to_owned()], start: 0, count: 9 };
            let request = Request::View { recipe: recipe.clone(), model: "ask".to_owned(), view };
            assert_eq!(serde_json::from_value::<Request>(json!(request)).unwrap(), request);
            assert_eq!(serde_json::from_str::<Request>(&json!(request).to_string()).unwrap(), request);
        }
    }

    #[test]
    fn a_value_of_the_wrong_shape_is_refused() {
        let refusal = |value| serde_json::from_value::<Request>(value).unwrap_err().to_string();
        assert!(refusal(json!([])).contains("missing field `ask`"));
        assert!(refusal(json!({"ask": "grope"})).contains("unknown variant"));
        assert!(refusal(json!({"ask": "group"})).contains("missing field `files`"));
        assert!(refusal(json!({"ask": "group", "files": 1})).contains("integer `1`, expected a sequence"));
    }
}
