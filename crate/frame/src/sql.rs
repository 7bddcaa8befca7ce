//! SQLite over frames: queries, and expressions of one row. It reads the columns in place, and can change nothing.
//!
//! A statement goes through these stages:
//!
//! 1. `tokens` finds the names that it may read, and refuses anything but one query or expression.
//! 2. `session` opens a guarded connection, and attaches each frame as a `virtual_table`.
//! 3. `comparisons` rewrites constants, such as dates, in the form in which SQLite sees the column.
//! 4. The columns that it reads are loaded, SQLite runs it, and `collect` builds typed columns from the rows.
//!
//! `errors` turns SQLite's failures into problems with remedies. An expression of a single column is evaluated once for
//! each distinct value of that column.

mod collect;
mod comparisons;
mod dates;
mod errors;
mod functions;
mod problems;
mod rules;
mod session;
mod tokens;
mod virtual_table;

use std::collections::HashSet;
use std::sync::Arc;

use kernelwood_read::Spelling;
use kernelwood_schema::Notice;
use kernelwood_schema::text::quoted;
use kernelwood_table::{Column, Distinct, Result};

pub use self::rules::Mode;
pub use self::session::Catalogue;
use self::session::Session;
use self::tokens::Tokens;
use crate::frame::{Field, Frame, free_name};
use crate::supply::Supply;

/// An expression's value in each row.
pub struct Computed {
    pub column: Column,
    /// Of the texts that it may have been made from.
    pub spelling: Spelling,
    pub notices: Vec<Notice>,
}

/// The rows of one `SELECT`.
pub fn query(sql: &str, catalogue: &Catalogue, mode: Mode, supply: &dyn Supply) -> Result<(Frame, Vec<Notice>)> {
    let tokens = Tokens::of(sql)?;
    tokens.check_query()?;
    let mut session = Session::new(mode, &tokens, supply)?;
    session.attach_named(sql, catalogue)?;
    let (sql, mut notices) = session.respell(sql)?;
    let (columns, doubts) = session.run(&sql, &|_| ())?;
    let (mut taken, mut rows, spelling) = (HashSet::new(), 0, session.spelling());
    let field = |(name, column): (String, Column)| {
        let same = session.field_shown_as(&name);
        let name = same.map_or(if name.trim().is_empty() { "column" } else { &name }, |same| &same.name);
        let name = free_name(name, |name| taken.contains(name));
        taken.insert(name.clone());
        rows = column.len();
        Field::of(name, column).spelt(same.map_or(&spelling, |same| &same.spelling))
    };
    let fields = columns.into_iter().map(field).collect();
    notices.extend(doubts);
    Ok((Frame::new(rows, fields), notices))
}

/// `on_progress` is told the share that is done.
pub fn evaluate(expression: &str, frame: &Frame, supply: &dyn Supply, on_progress: &dyn Fn(f64)) -> Result<Computed> {
    for_each_row(expression, ["(", ")"], frame, supply, on_progress)
}

/// The columns of a table that an expression may read.
pub fn mentioned<'a>(expression: &str, frame: &'a Frame) -> Result<Vec<&'a Field>> {
    let tokens = Tokens::of(expression)?;
    Ok(frame.fields().iter().filter(|field| tokens.mentions(&field.name)).collect())
}

/// Whether an expression has a word that could name this column.
pub fn mentions(expression: &str, name: &str) -> bool {
    Tokens::of(expression).is_ok_and(|tokens| tokens.mentions(name))
}

pub fn sole_column(expression: &str) -> Option<String> {
    Tokens::of(expression).ok()?.sole_column().cloned()
}

/// As [`query`] runs it.
pub fn respelt_query(sql: &str, catalogue: &Catalogue, supply: &dyn Supply) -> Result<String> {
    respelt(sql, supply, &|session| session.attach_named(sql, catalogue))
}

/// As [`evaluate`] and [`test`] run it.
pub fn respelt_expression(expression: &str, frame: &Frame, supply: &dyn Supply) -> Result<String> {
    respelt(expression, supply, &|session| session.attach("rows", frame.clone()))
}

fn respelt(sql: &str, supply: &dyn Supply, attach: &dyn Fn(&mut Session) -> Result<()>) -> Result<String> {
    let tokens = Tokens::of(sql)?;
    let mut session = Session::new(Mode::Repeatable, &tokens, supply)?;
    attach(&mut session)?;
    Ok(session.respell(sql)?.0)
}

/// 1 in the rows where a condition holds, and otherwise 0.
pub fn test(condition: &str, frame: &Frame, supply: &dyn Supply, on_progress: &dyn Fn(f64)) -> Result<Computed> {
    for_each_row(condition, ["CASE WHEN (", ") THEN 1 ELSE 0 END"], frame, supply, on_progress)
}

fn for_each_row(
    expression: &str,
    [before, after]: [&str; 2],
    frame: &Frame,
    supply: &dyn Supply,
    on_progress: &dyn Fn(f64),
) -> Result<Computed> {
    let tokens = Tokens::of(expression)?;
    tokens.check_expression()?;
    let used: Vec<Field> = mentioned(expression, frame)?.into_iter().cloned().collect();
    if ["rowid", "oid", "_rowid_"]
        .iter()
        .any(|it| tokens.mentions(it) && !used.iter().any(|field| field.name.eq_ignore_ascii_case(it)))
    {
        return Err(problems::not_of_one_row("An expression cannot use the row's number."));
    }
    let distinct = match used.as_slice() {
        [only] => Some(Distinct::of(&frame.column(&only.name, supply)?, supply.host())?),
        _ => None,
    };
    let rows = match &distinct {
        Some(Distinct { values, .. }) => {
            Frame::new(values.len(), vec![Field::shared(&used[0].name, Arc::clone(values)).spelt(&used[0].spelling)])
        }
        None => frame.with_fields(used),
    };
    // The expression cannot name the table, so it sees one row and no other.
    let table = free_name("rows", |name| tokens.mentions(name));
    let mut session = Session::new(Mode::Repeatable, &tokens, supply)?;
    session.attach(&table, rows.clone())?;
    session.suggest_columns_of(frame);
    // A condition may hold no aggregate and no window.
    session.check(&format!("SELECT 1 FROM \"{table}\" WHERE ({expression}\n)"))?;
    let on_row = |row: usize| on_progress(row as f64 / rows.rows() as f64);
    let (respelt, mut notices) = session.respell(expression)?;
    let (mut columns, doubts) =
        session.run(&format!("SELECT {before}{respelt}\n{after} AS result FROM \"{table}\""), &on_row)?;
    let (_, values) = columns.remove(0);
    if values.len() != rows.rows() {
        return Err(problems::not_of_one_row(&format!("The expression {} looks at several rows.", quoted(expression))));
    }
    let column = match distinct {
        Some(distinct) => distinct.spread(values),
        None => values,
    };
    notices.extend(doubts);
    Ok(Computed { column, spelling: session.spelling(), notices })
}
