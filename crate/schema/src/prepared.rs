//! Tables that the engine makes from the sources, and what it says about making them.

use serde::{Deserialize, Serialize};

use crate::{ColumnType, LagPlan, ModelRef, Notice, Problem, Recipe, Source, Step};

/// What SQL calls the table after all steps, and a run's predictions, unless a source has taken the name.
pub const PREPARED_TABLE: &str = "prepared";
pub const PREDICTIONS_TABLE: &str = "predictions";

/// All of a recipe that its prepared table depends on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Preparation {
    /// The first is the main table.
    pub sources: Vec<Source>,
    pub steps: Vec<Step>,
    pub seed: i64,
}

impl Recipe {
    pub fn preparation(&self) -> Preparation {
        Preparation { sources: self.sources.clone(), steps: self.steps.clone(), seed: self.seed }
    }
}

impl Preparation {
    /// One source as it is read.
    pub fn of_source(source: Source) -> Self {
        Self { sources: vec![source], steps: Vec::new(), seed: 1 }
    }

    /// With only the first `steps`.
    pub fn until(&self, steps: usize) -> Self {
        Self { sources: self.sources.clone(), steps: self.steps.iter().take(steps).cloned().collect(), seed: self.seed }
    }
}

/// A `SELECT` over the sources as they are read, [`PREPARED_TABLE`] and [`PREDICTIONS_TABLE`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Query {
    pub sql: String,
    pub preparation: Preparation,
    /// The recipe whose models give the predictions. They are trained if they are not kept from a run.
    pub run: Option<Recipe>,
    /// The same query with another number is run again, which matters if it draws on chance or the clock.
    pub attempt: usize,
}

/// Names a table, for any request that looks at one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TableRef {
    Prepared(Preparation),
    Query(Box<Query>),
    Predicted(Box<PredictedFile>),
}

/// A file's predictions as a table. Its columns are the file's ids, the prediction, how sure that is,
/// and the model's inputs. How sure is a range and its width, the positive class's probability, or else the predicted
/// one's.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PredictedFile {
    pub model: ModelRef,
    pub source: Source,
}

impl From<Preparation> for TableRef {
    fn from(preparation: Preparation) -> Self {
        Self::Prepared(preparation)
    }
}

impl From<Source> for TableRef {
    fn from(source: Source) -> Self {
        Preparation::of_source(source).into()
    }
}

/// What is known of a table without loading its columns.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Outline {
    pub rows: usize,
    pub columns: Vec<ColumnHead>,
    /// What there is to say about a query's result.
    pub notices: Vec<Notice>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ColumnHead {
    pub name: String,
    #[serde(rename = "type")]
    pub kind: ColumnType,
}

/// How far the steps got, and what each did.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Trace {
    /// Of the steps before the first that failed.
    pub effects: Vec<Effect>,
    /// The table after those steps.
    pub outline: Outline,
    /// Why the next one failed.
    pub problem: Option<Problem>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Effect {
    pub rows_in: usize,
    pub rows_out: usize,
    pub columns_in: usize,
    pub columns_out: usize,
    /// The columns that the step added, changed or renamed.
    pub touched: Vec<String>,
    /// How many cells got another value, for the steps that change cells where they are.
    pub cells: Option<usize>,
    /// The columns of the table before it that its SQL reads.
    pub reads: Vec<String>,
    /// The SQL of an earlier version in today's spelling, if that is another.
    pub upgraded_sql: Option<String>,
    /// What a `lag` step came to.
    pub lag: Option<LagPlan>,
    pub notices: Vec<Notice>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Suggestions {
    /// The most useful first.
    pub list: Vec<Suggestion>,
    /// Columns that were not looked at, because the table is too large to go through unasked.
    pub unexamined: usize,
}

/// A step that would probably help, at the end of the steps.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Suggestion {
    /// What was found, in a sentence.
    pub finding: String,
    pub evidence: String,
    /// What the step does, in a few words for a button.
    pub action: String,
    pub step: Step,
}

/// The words that keep a column from being numbers, such as the `X` among counts of birds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StrayWords {
    pub words: Vec<String>,
    /// How many have one of them.
    pub rows: usize,
}
