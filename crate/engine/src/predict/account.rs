//! What is remembered of a file's predictions: counts of remarkable rows, and the rows that can be scored.

use kernelwood_learn::evaluate::metrics;
use kernelwood_schema::text::{cell_text, count, counted, quoted};
use kernelwood_schema::{ColumnType, FlaggedColumn, FlaggedRows, Notice, PredictionSummary};
use kernelwood_table::{Column, Host, Result};

use super::label::Labelled;
use super::model_file::Portable;
use super::new_rows::Flag;

/// Scoring holds all its rows' outputs at once.
const MOST_SCORED_VALUES: usize = 1 << 25;

#[derive(Default)]
pub struct Account {
    rows: usize,
    /// Unseen, out of range, unreadable, of an unknown class, and beyond the horizon.
    flagged: [FlaggedRows; 5],
    unpredicted: usize,
    /// Those that could be scored, but came too late.
    unscored: usize,
    targets: Vec<f64>,
    weights: Vec<f64>,
    outputs: Vec<f64>,
}

impl Account {
    pub fn of(labelled: &Labelled, width: usize) -> Self {
        let Labelled {
            rows,
            outputs,
            targets,
            weights,
            unseen,
            out_of_range,
            unreadable,
            of_unknown_class,
            unreached,
            ..
        } = labelled;
        let flagged =
            [unseen, out_of_range, unreadable, of_unknown_class, unreached].map(|flags| counted_rows(flags, *rows));
        let mut account = Self { rows: *rows, flagged, ..Self::default() };
        for ((outputs, target), weight) in outputs.chunks(width).zip(targets).zip(weights) {
            if !outputs.iter().all(|output| output.is_finite()) {
                account.unpredicted += 1;
            } else if !target.is_nan() && *weight > 0.0 {
                account.weights.push(*weight);
                account.targets.push(*target);
                account.outputs.extend(outputs);
            }
        }
        account
    }

    /// Adds the rows that follow.
    pub fn extend(&mut self, later: &Self) {
        for (own, more) in self.flagged.iter_mut().zip(&later.flagged) {
            own.rows += more.rows;
            let moved =
                |column: &FlaggedColumn| FlaggedColumn { first_row: self.rows + column.first_row, ..column.clone() };
            more.columns.iter().map(moved).for_each(|column| add_column(own, column));
        }
        (self.rows, self.unpredicted) = (self.rows + later.rows, self.unpredicted + later.unpredicted);
        if self.outputs.len() < MOST_SCORED_VALUES {
            self.targets.extend(&later.targets);
            self.weights.extend(&later.weights);
            self.outputs.extend(&later.outputs);
        } else {
            self.unscored += later.targets.len();
        }
    }

    pub fn summary(self, model: &Portable, host: &dyn Host) -> Result<PredictionSummary> {
        let target = model.decider.with_values(Column::from_numbers(ColumnType::Number, &self.targets));
        let is_weighted = self.weights.iter().any(|weight| *weight != 1.0);
        let weights = is_weighted.then(|| Column::from_numbers(ColumnType::Number, &self.weights));
        let rows = Vec::from_iter(0..self.targets.len() as u32);
        let dataset = target.dataset(&[], &rows, host).weighted(weights.as_ref());
        let [unseen, out_of_range, unreadable, of_unknown_class, unreached] = self.flagged;
        let unpredicted = self.unpredicted - unreached.rows;
        let unreached = unreached.columns.first().map(|FlaggedColumn { example, .. }| {
let (rows, example) = (counted(unreached.rows, "row"), quoted(&cell_text(example)));
let message = format!("No prediction, for a time such as {example} whose earlier values are not known: {rows}. Put those values in the file, or for a later time, train with a longer horizon.");
Notice::new("beyond_horizon", message)
});
        let why = match model.model.terms() {
            Some(_) => "no training row is earlier",
            None => "the result is too large for a number",
        };
        let unpredicted = (unpredicted > 0).then(|| {
            Notice::new("no_prediction", format!("No prediction, because {why}: {}.", counted(unpredicted, "row")))
        });
        let strangers = of_unknown_class.columns.first().map(|FlaggedColumn { rows, example, .. }| {
            let (rows, example) = (counted(*rows, "row"), quoted(&cell_text(example)));
            Notice::new(
                "unknown_class",
                format!("Not scored, for a class that training never saw, such as {example}: {rows}."),
            )
        });
        let unscored = (self.unscored > 0).then(|| {
            let message = format!("Only the first {} rows that have a target are scored.", count(rows.len()));
            Notice::new("sampled_scores", message)
        });
        Ok(PredictionSummary {
            rows: self.rows,
            scored: rows.len(),
            metrics: metrics(dataset, &self.outputs)?,
            unseen,
            out_of_range,
            unreadable,
            notices: [unreached, unpredicted, strangers, unscored].into_iter().flatten().collect(),
        })
    }

    pub fn bytes(&self) -> usize {
        2 * size_of_val(&self.targets[..]) + size_of_val(&self.outputs[..])
    }
}

fn counted_rows(flags: &[Flag], rows: usize) -> FlaggedRows {
    let mut is_flagged = vec![false; rows];
    flags.iter().flat_map(|flag| &flag.rows).for_each(|row| is_flagged[*row] = true);
    let mut all = FlaggedRows { rows: is_flagged.iter().filter(|it| **it).count(), columns: Vec::new() };
    for Flag { column, rows, example } in flags {
        let (name, example) = (column.clone(), example.clone());
        add_column(&mut all, FlaggedColumn { name, rows: rows.len(), first_row: rows[0] + 1, example });
    }
    all
}

fn add_column(all: &mut FlaggedRows, column: FlaggedColumn) {
    match all.columns.iter_mut().find(|known| known.name == column.name) {
        Some(known) if known.first_row <= column.first_row => known.rows += column.rows,
        Some(known) => *known = FlaggedColumn { rows: known.rows + column.rows, ..column },
        None => all.columns.push(column),
    }
}
