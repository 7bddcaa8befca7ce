//! The kinds of step, as the page names them.

#[derive(Debug, PartialEq)]
pub struct Op {
    /// The recipe's name for it.
    pub name: &'static str,
    pub title: &'static str,
    pub help: &'static str,
}

const fn op(name: &'static str, title: &'static str, help: &'static str) -> Op {
    Op { name, title, help }
}

pub const GROUPS: [(&str, &[Op]); 4] = [
    (
        "Rows",
        &[
            op("filter", "Filter rows", "Keeps the rows where a condition holds."),
            op("drop_missing", "Drop rows with gaps", "Removes each row that lacks a value."),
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
        ],
    ),
    (
        "Cells",
        &[
            op("missing", "Make codes missing", "Turns codes such as 9999 into gaps."),
            op("replace", "Replace values", "Swaps whole cells, then types the column anew."),
            op("fill", "Fill gaps", "Puts one value in every gap."),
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
    GROUPS.iter().flat_map(|group| group.1).find(|op| op.name == name).expect("every step has a form")
}
