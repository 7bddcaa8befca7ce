//! SQLite's errors, as problems with remedies.

use kernelwood_schema::Problem;
use kernelwood_schema::text::bytes;
use rusqlite::{Error, ErrorCode};

use super::problems::bad_sql;
use super::rules::{HEAP_BYTES, LONGEST_VALUE};

/// The error with which one of our functions stops a query. SQLite carries only its text, so that is the problem's JSON.
pub fn stopping(problem: &Problem) -> Error {
    Error::UserFunctionError(serde_json::json!(problem).to_string().into())
}

pub fn problem_of(error: Error) -> Problem {
    let text = match &error {
        Error::SqliteFailure(_, Some(text)) | Error::SqlInputError { msg: text, .. } => text.clone(),
        other => other.to_string(),
    };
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
        _ if text.starts_with("misuse of") => bad_sql(
            format!("SQLite reports a {text}."),
            "A window function needs OVER (…). To take a total of totals, put the inner ones in a subquery.",
        ),
        _ => serde_json::from_str(&text)
            .unwrap_or_else(|_| bad_sql(format!("SQLite reports: {text}."), "Mend the SQL there.")),
    }
}
