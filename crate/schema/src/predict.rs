//! Model files, and predictions for rows that a model has not seen.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::text::{cell_text, count, counted, quoted};
use crate::{
    Cell, ColumnType, Costs, Coverage, CrossValidation, ForecastFacts, Kind, Metric, Metrics, NewRow, Notice, Params,
    Recipe, Source, Task,
};

pub const MODEL_EXTENSION: &str = "kwmodel";
/// A model file's first bytes. Whatever mangles line ends or high bytes changes them.
pub const MODEL_SIGNATURE: [u8; 12] = *b"\x89KWMODEL\r\n\x1a\n";
/// The format that this release writes. It opens every earlier one too.
pub const MODEL_FILE_VERSION: u32 = 2;
/// What the predictions' column is called, unless it is given a name.
pub const PREDICTION_COLUMN: &str = "prediction";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ModelRef {
    /// One model of a recipe, by name. It is trained first if it is not kept from a run.
    Trained { recipe: Box<Recipe>, name: String },
    /// The name of a model file among the request's files. No other file is needed to use it.
    File(String),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum PredictAsk {
    /// Gives [`crate::Response::ModelCard`].
    Card,
    /// Gives [`crate::Response::Bytes`]: the model file, to be named by [`model_file_name`].
    Save,
    /// Gives [`crate::Response::RowPrediction`]. The row has a cell for each of the card's inputs: null or `""` for a
    /// missing value, or text as the training file or JSON would write it. A cell that can't be read is a problem.
    Row { row: NewRow },
    /// Gives [`crate::Response::NewFile`]. If the file lacks a column that the model needs, it gives that problem.
    Outline { source: Source },
    /// Gives [`crate::Response::PredictedPiece`]. Start with piece 0; the pieces' CSV, joined, is the whole output.
    Piece { source: Source, output: OutputColumns, index: usize },
    /// Gives [`crate::Response::PredictionSummary`], of the whole file. After the pieces, it predicts nothing again.
    Summary { source: Source },
    /// Gives [`crate::Response::Shares`]: what each feature adds to the prediction for one row, counted from 1.
    Reasons { source: Source, row: usize },
    /// Gives [`crate::Response::Forecast`].
    Forecast(ForecastAsk),
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ForecastAsk {
    /// `None` is the model's horizon.
    pub periods: Option<usize>,
    /// For each input that the model can't know: one cell for all periods, or one for each.
    pub given: BTreeMap<String, Vec<Cell>>,
    /// The level of the ranges. `None` is the usual one.
    pub interval: Option<f64>,
    /// The one to draw.
    pub series: usize,
}

/// A file that a model can predict.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct NewFileOutline {
    pub rows: usize,
    pub columns: Vec<String>,
    /// Those that say which row is which.
    pub ids: Vec<String>,
}

/// What there is to know about a model before using it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ModelCard {
    /// Of the model file's format.
    pub version: u32,
    pub name: String,
    /// The title of the analysis that it comes from.
    pub title: String,
    pub kind: Kind,
    /// In full, the grid's winner included.
    pub params: Params,
    /// Its main parameters, in a few words.
    pub settings: String,
    pub task: Task,
    pub target: String,
    /// Sorted. Empty for regression.
    pub classes: Vec<Cell>,
    /// Of two classes, the one that F1 is about.
    pub positive: Option<Cell>,
    /// What `cv` is of.
    pub metric: Metric,
    pub cv: Option<CrossValidation>,
    pub train: Option<Metrics>,
    pub test: Option<Metrics>,
    /// The rows that it learnt from.
    pub training_rows: usize,
    /// The training rows of the fit that the scores are of, if it has since been fitted again to all rows.
    #[serde(default)]
    pub scored_fit_rows: Option<usize>,
    /// As in the report.
    #[serde(default)]
    pub threshold: Option<f64>,
    #[serde(default)]
    pub costs: Option<Costs>,
    /// The highest level at which it has prediction intervals, if it has any.
    #[serde(default)]
    pub highest_level: Option<f64>,
    #[serde(default)]
    pub coverage: Option<Coverage>,
    #[serde(default)]
    pub forecast: Option<ForecastFacts>,
    /// Whether training rows, or values pooled from a few, can be read from its file.
    pub holds_rows: bool,
    /// The look-up tables that its file holds for joins.
    pub look_ups: Vec<LookUpTable>,
    /// Whether its table went through an `sql` step that new rows skip, as in a model that version 1 saved.
    #[serde(default)]
    pub skips_sql: bool,
    /// The prepared table's columns that it predicts from.
    pub features: Vec<String>,
    /// What a new row must have: the raw columns behind the features, in the training file's order.
    pub inputs: Vec<ModelInput>,
}

impl ModelCard {
    /// The usual level of a prediction interval, if it has intervals at that.
    pub fn usual_level(&self) -> Option<f64> {
        Some(crate::USUAL_LEVEL).filter(|level| self.highest_level >= Some(*level))
    }

    /// Its [disclosures](Self::disclosures) as one text, which also says if it holds no training rows.
    pub fn disclosure(&self) -> String {
        let none = (!self.holds_rows && !self.has_leaves()).then(|| "It holds no training rows.".to_owned());
        none.into_iter().chain(self.disclosures()).collect::<Vec<_>>().join(" ")
    }

    fn has_leaves(&self) -> bool {
        [crate::param::MIN_LEAF_ROWS, crate::param::MEMBERS].iter().any(|param| self.kind.takes(param))
    }

    pub fn sql_warning(&self) -> Option<&'static str> {
        self.skips_sql
            .then_some("New rows skip its sql step, so they must have their columns as that step leaves them.")
    }

    /// What to know before passing its file on, in sentences: above all, which rows can be read from it.
    pub fn disclosures(&self) -> Vec<String> {
        let rows = self.holds_rows.then(|| "It holds training rows, so share it as you would the data.".to_owned());
        let leaves = "A leaf of few rows can reveal their target, and roughly their features, so share it with care.";
        let rows = rows.or_else(|| self.has_leaves().then(|| leaves.to_owned()));
        let look_up = |table: &LookUpTable| {
            format!(
                "It holds {} of {}, to look {} up in.",
                counted(table.rows, "row"),
                quoted(&table.source),
                quoted(&table.columns[0])
            )
        };
        let look_ups = self.look_ups.iter().filter(|table| !table.columns.is_empty()).map(look_up);
        rows.into_iter().chain(look_ups).chain(self.sql_warning().map(str::to_owned)).collect()
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LookUpTable {
    pub source: String,
    pub rows: usize,
    /// The keys, and then the columns that are looked up.
    pub columns: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ModelInput {
    pub name: String,
    #[serde(rename = "type")]
    pub kind: ColumnType,
    /// A value to start from: the median, or the commonest. Null if there is none to show.
    pub typical: Cell,
    pub values: InputValues,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum InputValues {
    /// The least and the greatest in training: numbers, or ISO text for dates and times.
    Range { min: Cell, max: Cell },
    /// For text, booleans, codes and keys: the commonest first, and how many rarer ones there are.
    Levels { commonest: Vec<Cell>, others: usize },
    /// Free text, or a column with no values.
    Unlisted,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RowPrediction {
    /// A number or a class. Null if there is none, and then a notice says why.
    pub prediction: Cell,
    /// In the order of the card's classes. Empty for regression, and with no prediction.
    pub probabilities: Vec<f64>,
    /// Its interval at the usual level, if the model has one.
    pub range: Option<[f64; 2]>,
    /// The features with a category that training never saw, and the keys with no match.
    pub unseen: Vec<String>,
    /// The features that are outside their training range.
    pub out_of_range: Vec<String>,
    pub notices: Vec<Notice>,
}

/// The columns of the CSV: those kept, the prediction, `lower` and `upper`, and `p_CLASS` for each class. A name that
/// is taken gets `_2`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct OutputColumns {
    /// Columns of the new file. Their cells come out as they were written.
    pub keep: Vec<String>,
    /// Of the predictions' column.
    pub name: String,
    pub probabilities: bool,
    /// Whether the file's [ids](NewFileOutline::ids) come before the kept columns.
    pub keep_id: bool,
    /// The level of the prediction intervals, if there are to be any.
    pub interval: Option<f64>,
    /// A sample submission, whose columns take the place of all these.
    pub like: Option<Box<Source>>,
    /// What a submission's one column of answers holds. `None` goes by the sample's cells.
    pub submit: Option<Submitted>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Submitted {
    Class,
    /// Of the positive class.
    Probability,
}

impl OutputColumns {
    /// The columns that are copied from a file with these ids, in order.
    pub fn kept(&self, ids: &[String]) -> Vec<String> {
        ids.iter().filter(|id| self.keep_id && !self.keep.contains(id)).chain(&self.keep).cloned().collect()
    }
}

impl Default for OutputColumns {
    fn default() -> Self {
        Self {
            keep: Vec::new(),
            name: PREDICTION_COLUMN.to_owned(),
            probabilities: true,
            keep_id: false,
            interval: None,
            like: None,
            submit: None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PredictedPiece {
    /// Whole lines, one for each row. The first piece starts with the header.
    pub csv: String,
    /// How many pieces the file has: at least one.
    pub pieces: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PredictionSummary {
    pub rows: usize,
    /// The rows that have the raw cells behind the target, and a prediction.
    pub scored: usize,
    /// Of those rows. `None` if there are none.
    pub metrics: Option<Metrics>,
    /// With a category that training never saw, or a key with no match.
    pub unseen: FlaggedRows,
    /// With a feature outside its training range.
    pub out_of_range: FlaggedRows,
    /// With a cell that is not of its column's type, and so counts as missing.
    pub unreadable: FlaggedRows,
    /// How the file was read, and rows with no prediction. They don't repeat the three counts above.
    pub notices: Vec<Notice>,
}

impl PredictionSummary {
    /// The flagged rows in sentences, for those kinds that there are some of.
    pub fn warnings(&self) -> Vec<Notice> {
        const MOST_LISTED: usize = 5;
        let kinds = [
            ("unseen_level", &self.unseen, "a category or key that training never saw"),
            ("out_of_range", &self.out_of_range, "a value outside the training range"),
            ("unreadable_cell", &self.unreadable, "a cell of the wrong type, which counts as a missing value"),
        ];
        let listed = |FlaggedColumn { name, rows, first_row, example }: &FlaggedColumn| {
            format!(
                "{} in {} (first {} in row {})",
                count(*rows),
                quoted(name),
                quoted(&cell_text(example)),
                count(*first_row)
            )
        };
        let notice = |(code, flagged, what): (&str, &FlaggedRows, &str)| {
            let mut columns: Vec<String> = flagged.columns.iter().take(MOST_LISTED).map(listed).collect();
            let more = flagged.columns.len() - columns.len();
            columns.extend((more > 0).then(|| format!("and {}", counted(more, "more column"))));
            Notice::new(code, format!("{} had {what}: {}.", counted(flagged.rows, "row"), columns.join(", ")))
        };
        kinds.into_iter().filter(|kind| kind.1.rows > 0).map(notice).collect()
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct FlaggedRows {
    /// A row counts once, however many of its cells are flagged.
    pub rows: usize,
    /// Only those that have such rows.
    pub columns: Vec<FlaggedColumn>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FlaggedColumn {
    pub name: String,
    pub rows: usize,
    /// The first such row, from 1, and its cell.
    pub first_row: usize,
    pub example: Cell,
}

/// A model's name as a file name that is safe on every system.
pub fn model_file_name(model: &str) -> String {
    const LONGEST_BYTES: usize = 200;
    let is_unsafe = |letter: char| letter.is_control() || "/\\:*?\"<>|".contains(letter);
    let stem = model[..model.floor_char_boundary(LONGEST_BYTES)].trim().replace(is_unsafe, "_");
    // Windows keeps these names for devices, whatever follows a dot.
    let first = stem.split('.').next().unwrap_or_default().trim_end().to_ascii_lowercase();
    let is_device = matches!(first.as_bytes(), b"con" | b"prn" | b"aux" | b"nul")
        || matches!(first.as_bytes(), [b'c', b'o', b'm', b'0'..=b'9'] | [b'l', b'p', b't', b'0'..=b'9']);
    let guard = if first.is_empty() || is_device { "_" } else { "" };
    format!("{guard}{stem}.{MODEL_EXTENSION}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_makes_a_safe_file_name() {
        let names = ["70 trees, depth 14", "../a/b", "c:\\d\n", "NUL.x", ""].map(model_file_name);
        let stems = ["70 trees, depth 14", "_.._a_b", "c__d", "_NUL.x", "_"];
        assert_eq!(names, stems.map(|stem| format!("{stem}.kwmodel")));
        assert!(model_file_name(&"é".repeat(500)).len() < 255);
    }
}
