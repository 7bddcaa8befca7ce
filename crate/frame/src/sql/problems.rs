//! The problems that several parts of the SQL module report.

use kernelwood_schema::Problem;
use kernelwood_schema::text::counted;

pub const QUOTES: &str = "Text goes in single quotes, and a name with spaces or signs in double quotes.";

pub fn bad_sql(message: impl Into<String>, remedy: impl Into<String>) -> Problem {
    Problem::new("bad_sql", message, remedy)
}

pub fn read_only(what: &str) -> Problem {
    let message = format!("{what} is not allowed: SQL here can only read the tables.");
    Problem::new("read_only", message, "Write a SELECT. To change the table, add a step.")
}

pub fn not_of_one_row(message: &str) -> Problem {
    bad_sql(message, "An expression sees one row at a time. For totals, windows and other tables, use an SQL step.")
}

pub fn not_repeatable(what: &str) -> Problem {
    Problem::new(
        "not_repeatable",
        format!("A recipe cannot use {what}, because its results must be the same every time."),
        "Write the date itself, and for random rows use a sample step.",
    )
}

pub fn too_deep() -> Problem {
    bad_sql(
        "The SQL is nested too deeply, or has too long a chain of operators.",
        "Compute its parts in several steps.",
    )
}

pub fn wrong_count(name: &str, count: usize) -> Problem {
    bad_sql(
        format!("{name}() does not take {}.", counted(count, "argument")),
        "The guide's page on SQL lists the functions.",
    )
}
