//! What a file's own values add to a `lag` step's history, so that its later rows can be forecast from its earlier ones.

use kernelwood_frame::series::{History, Places};
use kernelwood_frame::steps::{Setting, apply};
use kernelwood_frame::{Frame, Supply};
use kernelwood_schema::{ColumnType, LagPlan, Step};
use kernelwood_table::{Column, Result};

use super::{Arrivals, Route};

/// Gives each piece of a file anew.
pub type Pieces<'a> = &'a dyn Fn(usize) -> Result<Arrivals>;

impl Route {
    pub fn learn_history(&mut self, count: usize, piece: Pieces, supply: &dyn Supply) -> Result<()> {
        for stage in 0..self.legs.len() {
            let Some(plan) = self.legs[stage].history.as_ref().map(|history| history.plan.clone()) else { continue };
            let mut own = self.history_in(stage, &plan, count, piece, supply)?;
            // The rows to forecast have empty cells, and what a step fills those with is no known value.
            if self.legs[..stage].iter().any(|leg| matches!(leg.step, Step::Fill { .. })) {
                let mut unfilled = self.clone();
                for leg in &mut unfilled.legs {
                    if let Step::Fill { columns, .. } = &mut leg.step {
                        columns.clear();
                    }
                }
                own.end_at(unfilled.history_in(stage, &plan, count, piece, supply)?.last_period());
            }
            if let Some(history) = &mut self.legs[stage].history {
                history.merge(own, |_, own| own);
            }
        }
        Ok(())
    }

    fn history_in(
        &self,
        stage: usize,
        plan: &LagPlan,
        count: usize,
        piece: Pieces,
        supply: &dyn Supply,
    ) -> Result<History> {
        let mut all = History { plan: plan.clone(), series: Vec::new(), known_to: None };
        // An `sql` step may have dropped or pooled rows, so only values that are given as it leaves them count.
        let queried = self.legs[..stage].iter().rposition(|leg| matches!(leg.step, Step::Sql { .. }));
        for index in 0..count {
            let arrivals = piece(index)?;
            let rows = self.follow_to(stage, &arrivals, supply)?.rows;
            let is_given_later = |query: usize| {
                self.entries.get(&plan.column) > Some(&query) && arrivals.columns.iter().any(|it| it.0 == plan.column)
            };
            if !plan.keys().chain([&plan.column]).all(|name| rows.has(name)) || !queried.is_none_or(is_given_later) {
                break;
            }
            let mut values = Vec::from_iter(rows.column(&plan.column, supply)?.numbers());
            for (place, leg) in
                self.legs[..stage].iter().enumerate().filter(|(_, leg)| matches!(leg.step, Step::Filter { .. }))
            {
                blank_dropped(&leg.step, &self.follow_to(place, &arrivals, supply)?.rows, &mut values, supply)?;
            }
            let (places, values) =
                (Places::of(&rows, plan, supply)?, Column::from_numbers(ColumnType::Number, &values));
            all.merge(History::new(plan.clone(), &places, &values, supply.host())?, |a, b| (a.0 + b.0, a.1 + b.1));
        }
        Ok(all)
    }
}

/// A file that lacks the filter's columns is taken to have only rows that pass it.
fn blank_dropped(filter: &Step, rows: &Frame, values: &mut [f64], supply: &dyn Supply) -> Result<()> {
    match apply(filter, rows, &Setting { sources: &[], seed: 0, supply, on_progress: &|_| () }) {
        Ok((kept, _)) => {
            let mut kept = (0..kept.rows() as u32).map(|row| kept.first_place(row)).peekable();
            values
                .iter_mut()
                .zip(0..)
                .filter(|(_, row)| kept.next_if_eq(row).is_none())
                .for_each(|(value, _)| *value = f64::NAN);
            Ok(())
        }
        Err(problem) if problem.code == "unknown_column" => Ok(()),
        Err(problem) => Err(problem),
    }
}
