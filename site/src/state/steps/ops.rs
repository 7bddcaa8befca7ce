//! The kinds of step, as the page names them.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

#[derive(Debug, PartialEq)]
pub struct Op {
    /// The recipe's name for it.
    pub name: &'static str,
    pub title: &'static str,
    pub help: &'static str,
}

impl Serialize for Op {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name)
    }
}

impl<'de> Deserialize<'de> for &'static Op {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        find(&String::deserialize(deserializer)?).ok_or_else(|| Error::custom("no such step"))
    }
}

const fn op(name: &'static str, title: &'static str, help: &'static str) -> Op {
    Op { name, title, help }
}

pub const GROUPS: [(&str, &[Op]); 4] = [
    (
        "Rows",
        &[
            op("filter", "Filter rows", "Keeps the rows where a condition holds."),
            op("drop_missing", "Drop rows with missing values", "Removes each row that lacks a value."),
            op("drop_repeats", "Drop repeated rows", "Keeps the first of the rows that are alike."),
            op("sample", "Sample rows", "Keeps some rows at random, by the seed."),
        ],
    ),
    (
        "Columns",
        &[
            op("select", "Keep columns", "Keeps the chosen columns, in the order chosen."),
            op("rename", "Rename columns", "Gives columns other names."),
            op("derive", "Compute a column", "Makes a column from the others in each row."),
            op("unpack", "Split a column", "Turns a cell such as 140,5,N into several."),
            op("date_parts", "Take parts of a date", "Adds the year, month, weekday or hour."),
            op("lag", "Add earlier values", "Adds lags and rolling means, to forecast."),
        ],
    ),
    (
        "Cells",
        &[
            op("missing", "Make codes missing", "Turns codes such as 9999 into missing values."),
            op("replace", "Replace values", "Swaps whole cells, then types the column anew."),
            op("fill", "Fill missing values", "Puts one value in place of every missing value."),
        ],
    ),
    (
        "Tables",
        &[
            op("join", "Join a table", "Adds the columns of another file, matched by a key."),
            op("sql", "Run a query", "Replaces the table with the rows of a SELECT."),
        ],
    ),
];

pub fn named(name: &str) -> &'static Op {
    find(name).expect("every step has a form")
}

fn find(name: &str) -> Option<&'static Op> {
    GROUPS.iter().flat_map(|group| group.1).find(|op| op.name == name)
}
