//! SQLite's errors, as problems with remedies.

use kernelwood_schema::Problem;
use kernelwood_schema::text::{bytes, quoted, sql_name};
use rusqlite::{Error, ErrorCode};

use super::problems::{bad_sql, not_of_one_row, not_repeatable};
use super::rules::{HEAP_BYTES, LONGEST_VALUE};
use super::tokens::Tokens;
use super::{dates, functions};

const QUOTES: &str = "Text goes in single quotes, and a name with spaces or signs in double quotes.";

fn text_of(error: &Error) -> String {
    match error {
        Error::SqliteFailure(_, Some(text)) | Error::SqlInputError { msg: text, .. } => text.clone(),
        other => other.to_string(),
    }
}

pub fn absent_table(error: &Error) -> Option<String> {
    text_of(error).strip_prefix("no such table: ").map(str::to_owned)
}

pub fn of_error(error: &Error, columns: &[String], tokens: &Tokens) -> Problem {
    let text = text_of(error);
    match error.sqlite_error_code() {
        Some(ErrorCode::OperationInterrupted) => Problem::cancelled(),
        Some(ErrorCode::OutOfMemory) => Problem::new(
            "out_of_memory",
            format!("The SQL needs more than the {} that it may use for sorting and grouping.", bytes(HEAP_BYTES)),
            "Narrow it with WHERE or LIMIT, or select fewer columns.",
        ),
        Some(ErrorCode::TooBig) => Problem::new(
            "cell_too_long",
            format!("The SQL makes a value longer than the limit of {}.", bytes(LONGEST_VALUE as u64)),
            "Put fewer values together.",
        ),
        _ if text == dates::CLOCK_ERROR => not_repeatable("the clock or the time zone, as 'now' and 'localtime' do"),
        _ if text.starts_with("misuse of") => not_of_one_row(&format!("SQLite reports a {text}.")),
        _ if text == "row value misused" => {
            bad_sql("The SQL has a comma where it needs one value.", "Write decimals with a point, as in 1.5.")
        }
        _ if text == "unrecognized token: \"^\"" => bad_sql("SQL has no ^.", "Write a power as pow(x, 2)."),
        _ if text == "incomplete input" => bad_sql("The SQL ends too early.", "Finish its last clause."),
        _ => match text.split_once(": ") {
            Some(("no such column", name)) => unknown_column(name, columns, tokens),
            Some(("no such table", name)) => {
                not_of_one_row(&format!("The expression names the table {}.", quoted(name)))
            }
            Some(("no such function", name)) => functions::unknown(name),
            _ => match text.strip_prefix("near \"").and_then(|rest| rest.strip_suffix("\": syntax error")) {
                Some(word)
                    if columns.iter().any(|column| column.eq_ignore_ascii_case(word)) && sql_name(word) != word =>
                {
                    bad_sql(
                        format!("SQL takes {} for a word of its own.", quoted(word)),
                        format!("To mean the column, write {}.", sql_name(word)),
                    )
                }
                Some(word) => bad_sql(format!("The SQL has a mistake at or just before {}.", quoted(word)), QUOTES),
                None => bad_sql(format!("SQLite reports: {text}."), format!("Mend the SQL there. {QUOTES}")),
            },
        },
    }
}

fn unknown_column(name: &str, columns: &[String], tokens: &Tokens) -> Problem {
    let (name, was_quoted) = match name.split_once("\" - should this be") {
        Some((name, _)) => (name.trim_start_matches('"'), true),
        None => (name, false),
    };
    let message = format!("The SQL names a column {}, and there is none.", quoted(name));
    let mut problem = Problem::unknown_name("unknown_column", message, name, columns.iter().map(|it| &**it));
    if tokens.is_compared_with(name) {
        problem.remedy = format!("If it is text, write '{name}', in single quotes. {}", problem.remedy);
    } else if was_quoted || !name.contains('.') || columns.iter().any(|column| sql_name(column) != *column) {
        problem.remedy = format!("{} {QUOTES}", problem.remedy);
    }
    problem
}
