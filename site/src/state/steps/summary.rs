//! Steps and their effects, in words.

use kernelwood_schema::text::{cell_text, count, counted, listed_of};
use kernelwood_schema::{Effect, Step, Trace};

use super::draft::list_text;
use super::ops::named;

pub fn headline(trace: &Trace) -> String {
    let (rows, columns) = (trace.outline.rows, counted(trace.outline.columns.len(), "column"));
    match (trace.effects.first(), trace.effects.len()) {
        (_, done) if trace.problem.is_some() => format!("Step {} needs mending.", done + 1),
        (None, _) => format!("No steps yet: {} and {columns}.", counted(rows, "row")),
        (Some(first), steps) => {
            let subject =
                if steps == 1 { "One step leaves".to_owned() } else { format!("{} steps leave", count(steps)) };
            let rows = match first.rows_in {
                read if rows < read => format!("{} of {}", count(rows), counted(read, "row")),
                _ => counted(rows, "row"),
            };
            format!("{subject} {rows} and {columns}.")
        }
    }
}

fn list(entries: impl ExactSizeIterator<Item = impl AsRef<str>>) -> String {
    const MOST_LISTED: usize = 6;
    let total = entries.len();
    let shown: Vec<_> = entries.take(MOST_LISTED).map(|entry| entry.as_ref().to_owned()).collect();
    if total > MOST_LISTED { listed_of(shown, total) } else { shown.join(", ") }
}

/// `Compute a column: W = V * 2`.
pub fn step_text(step: &Step) -> String {
    format!("{}: {}", named(step.op()).title, settings(step))
}

/// What follows a step's title.
pub fn settings(step: &Step) -> String {
    let or_missing = |text: String| if text.is_empty() { "missing".to_owned() } else { text };
    match step {
        Step::Join { source, on, keep_unmatched } => {
            let keys =
                on.iter().map(|(own, other)| if own == other { own.clone() } else { format!("{own} = {other}") });
            format!("{source} on {}{}", list(keys), if *keep_unmatched { ", keeping rows with no match" } else { "" })
        }
        Step::Unpack { column, into, .. } => format!("{column} into {}", list(into.iter().map(|part| &part.0))),
        Step::Missing { codes } => list(codes.iter().map(|(name, codes)| format!("{} in {name}", list_text(codes)))),
        Step::DropMissing { columns: None } => "in any column".to_owned(),
        Step::DropRepeats { columns: None } => "in every column".to_owned(),
        Step::DropMissing { columns: Some(columns) } | Step::DropRepeats { columns: Some(columns) } => {
            format!("in {}", list(columns.iter()))
        }
        Step::Replace { columns, values } => {
            let swaps =
                values.iter().map(|(old, new)| format!("{} → {}", or_missing(old.clone()), or_missing(cell_text(new))));
            format!("{} in {}", list(swaps), list(columns.iter()))
        }
        Step::Fill { columns, value } => format!("with {} in {}", cell_text(value), list(columns.iter())),
        Step::Derive { name, sql, .. } => format!("{name} = {sql}"),
        Step::Filter { sql, .. } | Step::Sql { sql, .. } => sql.clone(),
        Step::DateParts { column, parts } => {
            format!("{} of {column}", list(parts.iter().map(|part| part.name().replace('_', " "))))
        }
        Step::Lag(lag) => format!("of {} by {}, for {} ahead", lag.column, lag.time, counted(lag.horizon, "period")),
        Step::Select { columns } => list(columns.iter()),
        Step::Rename { names } => list(names.iter().map(|(old, new)| format!("{old} → {new}"))),
        Step::Sample { rows } => counted(*rows, "row"),
    }
}

/// `Removes 3,209 of 8,056 rows and adds 2 columns.`
pub fn effect(effect: &Effect) -> String {
    let Effect { rows_in, rows_out, columns_in, columns_out, .. } = *effect;
    let rows = match rows_out.checked_sub(rows_in) {
        None => format!("Removes {} of {}", count(rows_in - rows_out), counted(rows_in, "row")),
        Some(0) => "Removes no rows".to_owned(),
        Some(more) => format!("Adds {}", counted(more, "row")),
    };
    match (effect.cells, columns_out.checked_sub(columns_in)) {
        (Some(0), _) => format!("{rows} and changes no cells."),
        (Some(cells), _) => format!("{rows} and changes {}.", counted(cells, "cell")),
        (_, None) => format!("{rows} and drops {}.", counted(columns_in - columns_out, "column")),
        (_, Some(0)) => format!("{rows}."),
        (_, Some(more)) => format!("{rows} and adds {}.", counted(more, "column")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_effect_always_counts_the_rows() {
        let of = |rows_out, columns_out, cells| {
            effect(&Effect { rows_in: 8056, rows_out, columns_in: 5, columns_out, cells, ..Effect::default() })
        };
        assert_eq!(of(4847, 7, None), "Removes 3,209 of 8,056 rows and adds 2 columns.");
        assert_eq!(of(8056, 5, Some(1)), "Removes no rows and changes 1 cell.");
        assert_eq!(of(8057, 4, None), "Adds 1 row and drops 1 column.");
    }
}
