//! The recipe's steps. Each makes a frame from the one before, and says what it did.

mod calendar;
mod cells;
mod join;
mod lag;
mod outcome;
mod shape;
mod suggest;
mod unpack;
mod with_sql;

use kernelwood_schema::text::quoted;
use kernelwood_schema::{Effect, Problem, Source, Step};
use kernelwood_table::Result;

pub use self::calendar::part_of;
pub use self::join::matches;
use self::outcome::Outcome;
pub use self::suggest::{code_notice, stray_words, suggest};
pub use self::with_sql::{ForNewRows, SqlStep};
use crate::frame::Frame;
use crate::sql::Catalogue;
use crate::supply::Supply;

/// What a step may draw on, beside the table so far.
pub struct Setting<'a> {
    /// The first is where the table so far began.
    pub sources: &'a [Source],
    pub seed: i64,
    pub supply: &'a dyn Supply,
    /// Is told the share of the step that is done, if it is a slow one.
    pub on_progress: &'a dyn Fn(f64),
}

pub fn apply(step: &Step, before: &Frame, setting: &Setting) -> Result<(Frame, Effect)> {
    let supply = setting.supply;
    let Outcome { frame, touched, cells, notices, reads, upgraded_sql, lag } = match step {
        Step::Join { source, on, keep_unmatched } => {
            join::join(before, setting.other_source(source)?, on, *keep_unmatched, supply)?
        }
        Step::Unpack { column, by, into } => unpack::unpack(before, column, by, into, supply)?,
        Step::Missing { codes } => cells::missing(before, codes, supply)?,
        Step::Replace { columns, values } => cells::replace(before, columns, values, supply)?,
        Step::Fill { columns, value } => cells::fill(before, columns, value, supply)?,
        Step::DateParts { column, parts } => calendar::date_parts(before, column, parts, supply)?,
        Step::Lag(own) => lag::lag(before, own, supply)?,
        Step::DropMissing { columns } => shape::drop_missing(before, columns.as_deref(), supply)?,
        Step::DropRepeats { columns } => shape::drop_repeats(before, columns.as_deref(), supply)?,
        Step::Select { columns } => shape::select(before, columns)?,
        Step::Rename { names } => shape::rename(before, names)?,
        Step::Sample { rows } => shape::sample(before, *rows, setting.seed, supply.host())?,
        Step::Derive { .. } | Step::Filter { .. } | Step::Sql { .. } => {
            SqlStep::of(step, before, setting)?.apply(before, setting)?
        }
    };
    let (rows_in, rows_out) = (before.rows(), frame.rows());
    let (columns_in, columns_out) = (before.fields().len(), frame.fields().len());
    Ok((
        frame,
        Effect { rows_in, rows_out, columns_in, columns_out, touched, cells, reads, upgraded_sql, lag, notices },
    ))
}

impl Setting<'_> {
    /// The first source's name stands for the table so far.
    fn catalogue<'a>(&'a self, before: &'a Frame) -> Catalogue<'a> {
        let open = |at| if at == 0 { Ok(before.clone()) } else { Frame::of_source(&self.sources[at], self.supply) };
        Catalogue { names: self.sources.iter().map(|source| source.name.clone()).collect(), open: Box::new(open) }
    }

    pub fn other_source(&self, name: &str) -> Result<&Source> {
        let others = &self.sources[1..];
        others.iter().find(|source| source.name == name).ok_or_else(|| {
            let message = format!("There is no other source named {}.", quoted(name));
            match others {
                [] => Problem::new("unknown_source", message, "Add the file to join as a second source."),
                _ => Problem::unknown_name("unknown_source", message, name, others.iter().map(|source| &*source.name)),
            }
        })
    }
}
