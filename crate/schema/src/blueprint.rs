//! What the engine found out about a recipe's data, for the scripts that do the same work elsewhere.

use serde::{Deserialize, Serialize};

use crate::{ColumnHead, ColumnType, DateOrder, DatePart, LagPlan, MemberReport, NewRow, Pairs, Params, Plan};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Blueprint {
    /// One for each of [`crate::Recipe::used_sources`].
    pub sources: Vec<SourceLayout>,
    pub steps: Vec<StepOutcome>,
    /// Those without a target too.
    pub prepared_rows: usize,
    pub plan: Plan,
    /// The columns that some model uses.
    pub inputs: Vec<FeatureFacts>,
    /// For each of the recipe's models: itself, or if it is a blend, those of its members that are known.
    pub models: Vec<Vec<ModelFacts>>,
    /// For the target and each input that has some, the spellings that stand for another.
    pub respellings: Vec<(String, Pairs<String>)>,
    /// The queries after the steps, with only the inputs.
    pub queries: Vec<NewRow>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SourceLayout {
    pub rows: usize,
    pub columns: Vec<ColumnHead>,
    /// The words that are missing values even among text.
    pub missing: Vec<String>,
    pub files: Vec<FileLayout>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ModelFacts {
    /// Each input's name, and what is derived from it.
    pub inputs: Vec<(String, Derived)>,
    /// The parameters that training came to, if any were left to it and the table is small enough to find out.
    pub chosen: Option<Params>,
    pub member: Option<MemberReport>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Derived {
    Nothing,
    /// These follow the input itself, if that is kept, as categories or as numbers.
    DateParts {
        parts: Vec<DatePart>,
        are_categories: bool,
        /// Whether the time itself is a feature too.
        keeps_time: bool,
    },
    TargetMeans,
    Words,
}

/// Where one file, or one member or sheet of it, has its table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FileLayout {
    pub path: String,
    /// The members of archives, and last the sheet, from the outside in.
    pub within: Vec<String>,
    /// How often it is unpacked on the way.
    pub layers: usize,
    /// `None` for a sheet.
    pub encoding: Option<String>,
    pub delimiter: char,
    pub quote: char,
    pub has_escapes: bool,
    pub has_header: bool,
    /// All the lines before the first row.
    pub lines_above: usize,
    /// Those after the last row that are not blank.
    pub lines_below: usize,
    pub width: usize,
    pub keeps_empty: bool,
    /// Whether a line among the rows was left out.
    pub has_odd_lines: bool,
    pub has_notes: bool,
    /// If subtotals are left out.
    pub totals: Option<Subtotals>,
    /// The places of a sheet's percent cells that have percent text among them, and of its formulas with no results.
    pub percent_places: Vec<usize>,
    pub uncalculated_places: Vec<usize>,
    pub has_merged_cells: bool,
    /// Whether some cell has the formula guard.
    pub has_guards: bool,
    /// Whether the rows take more lines than one each.
    pub has_more_lines: bool,
    /// One for each of the source's columns, if this file has it.
    pub columns: Vec<Option<ColumnLayout>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ColumnLayout {
    pub place: usize,
    /// Whether `NA` is a value.
    pub keeps_na: bool,
    pub format: CellFormat,
}

/// How a column's numbers or dates are written.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct CellFormat {
    pub decimal: char,
    pub order: DateOrder,
    /// The latest year that two digits stand for, if it is not the usual one.
    pub last_year: Option<i16>,
    pub is_utc: bool,
    /// If the numbers are durations, the seconds in the first part of `26:30`.
    pub pair_unit: Option<u16>,
    pub is_dash_zero: bool,
    /// The numbers that stand for `-inf` and `inf`.
    pub infinities: Option<[f64; 2]>,
    /// For dates and times, whether the first rows are written as ISO 8601 has it.
    pub is_iso: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StepOutcome {
    /// A `lag` step's.
    pub lag: Option<LagPlan>,
    pub columns: Vec<ColumnHead>,
    pub sql: Option<ScriptSql>,
    /// For each column whose cells the step reads or changes: its name and format. A join's keys go by the
    /// table's own name, and have the format of the side that is text.
    pub spellings: Vec<(String, CellFormat)>,
}

/// A step's SQL, for each system that a script may run it in.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ScriptSql {
    pub sqlite: String,
    pub spark: SparkSql,
    pub reads: Vec<TableRead>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SparkSql {
    pub sql: String,
    /// The functions and operators that are left to SQLite, through `sqlite_text` and its like.
    pub borrowed: Vec<String>,
    /// Where the meaning may differ.
    pub doubts: Vec<String>,
    /// What it has that Spark has no equal of.
    pub unsupported: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TableRead {
    /// Its place among the recipe's sources. The first stands for the table so far.
    pub source: usize,
    /// Its name in Spark's SQL.
    pub view: String,
    /// Each column's own name, and its name in SQLite's SQL.
    pub columns: Pairs<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FeatureFacts {
    pub name: String,
    pub kind: ColumnType,
    /// `None` unless it is a category.
    pub levels: Option<usize>,
    pub has_missing: bool,
    /// If it is text that is used as numbers, their decimal mark.
    pub decimal: Option<char>,
}

/// How a file's subtotals are known.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Subtotals {
    /// The place of their labels.
    pub place: usize,
    /// Those labels in lower case, with `*` for any words, as in `* total`.
    pub shapes: Vec<String>,
    /// The place of a cell that they all leave empty.
    pub empty_place: Option<usize>,
}
