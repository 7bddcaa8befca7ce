//! The test rows of a time split as series: their seasonal baseline, and their chart over time.

use std::collections::BTreeMap;
use std::sync::Arc;

use kernelwood_frame::series::{self, History, Places, Series, time_of};
use kernelwood_learn::evaluate::{finite, metrics};
use kernelwood_schema::{
    Calendar, ColumnType, Lag, LagPlan, Lines, MOST_SERIES_NAMED, Positions, SeasonalBaseline, Split, Task, Timeline,
};
use kernelwood_table::{Column, Result};

use super::analysis::{self, Analysis};
use super::{division, forecast};
use crate::cache::{Kept, Key};
use crate::context::Context;

/// Nobody asked for it, so a larger table is not put in order for it.
const MOST_ROWS: usize = 2_000_000;
const MOST_DRAWN: usize = 400;

/// A gap is filled from up to so many seasons before.
const MOST_SEASONS: i64 = 4;

pub struct Seasonal {
    pub baseline: SeasonalBaseline,
    time: String,
    calendar: Calendar,
    series: Vec<String>,
    /// For each test row: its period, its place among the series, and the baseline's forecast.
    rows: Vec<(f64, usize, f64)>,
}

/// `None` unless a target of numbers is split by a column that can be read as times.
pub fn seasonal(context: &Context, analysis: &Analysis) -> Result<Arc<Option<Seasonal>>> {
    let Analysis { recipe, table, target, .. } = analysis;
    context.kept(Key::of(("seasonal", division::parts_key(recipe, table))), || {
        let Split::Time { column, .. } = &recipe.split else { return Ok(None) };
        if target.task() != Task::Regression || table.rows() > MOST_ROWS {
            return Ok(None);
        }
        context.long_work()?;
        match make(context, analysis, column) {
            Err(problem) if !problem.is_cancelled() => Ok(None),
            made => made,
        }
    })
}

fn make(context: &Context, analysis: &Analysis, time: &str) -> Result<Option<Seasonal>> {
    let (Analysis { recipe, table, target, .. }, parts) = (analysis, analysis::parts(context, analysis)?);
    let of_forecast = forecast::plan(recipe, table);
    let horizon = of_forecast.as_ref().map(|plan| plan.horizon);
    let plan = of_forecast.map_or_else(|| series::plan(table, &Lag::new(&recipe.target, time), context), Ok)?;
    let (places, mut known) = (Places::of(table, &plan, context)?, Vec::from_iter(target.column().numbers()));
    // With no horizon, the model knows nothing of the test rows, and so neither does the baseline.
    parts.test.iter().filter(|_| horizon.is_none()).for_each(|row| known[*row as usize] = f64::NAN);
    let mean = parts.train.iter().map(|row| known[*row as usize]).sum::<f64>() / parts.train.len() as f64;
    let history = History::new(plan, &places, &Column::from_numbers(ColumnType::Number, &known), context.host)?;
    let (&LagPlan { calendar, season, .. }, last) = (&history.plan, history.last_period().unwrap_or(0));

    let mut keys = Vec::from_iter(parts.test.iter().map(|row| &places.keys[places.series[*row as usize] as usize]));
    keys.sort_unstable();
    keys.dedup();
    let of_row = |row: &u32| {
        let (period, key) = (places.periods[*row as usize], &places.keys[places.series[*row as usize] as usize]);
        let ahead = horizon.unwrap_or((period as i64 - last).max(1) as usize);
        let value = history.find(key).and_then(|series| same_season(series, period as i64, ahead, season));
        (period, keys.partition_point(|other| *other < key), value.unwrap_or(mean))
    };
    let rows: Vec<_> = parts.test.iter().map(of_row).collect();
    let scores =
        metrics(analysis.dataset(&[], &parts.test, context.host), &Vec::from_iter(rows.iter().map(|row| row.2)))?;
    let Some(test) = scores.as_ref().and_then(|scores| scores.errors()) else { return Ok(None) };
    let horizon_span = horizon.map(|horizon| calendar.span(horizon));
    let baseline = SeasonalBaseline { season, season_span: calendar.span(season), horizon_span, test };
    let series =
        keys.iter().filter(|_| keys.len() > 1).take(MOST_SERIES_NAMED).map(|key| series::name_of(key)).collect();
    Ok(Some(Seasonal { baseline, time: history.plan.time.clone(), calendar, series, rows }))
}

/// The latest value from the same point of the season that is at least so many periods old.
fn same_season(series: &Series, period: i64, ahead: usize, season: usize) -> Option<f64> {
    let nearest = period - ahead.next_multiple_of(season) as i64;
    (0..MOST_SEASONS)
        .find_map(|more| series.at(nearest - more * season as i64))
        .or_else(|| series.latest(period - ahead as i64))
}

impl Seasonal {
    /// `scored` has some of the `test` rows, each with its target and its prediction.
    pub fn timeline(&self, test: &[u32], scored: impl Iterator<Item = (u32, f64, f64)>, series: usize) -> Timeline {
        let mut by_period = BTreeMap::<i64, [f64; 4]>::new();
        for (row, actual, predicted) in scored {
            let (period, own, baseline) = self.rows[test.partition_point(|other| *other < row)];
            if series == own && !period.is_nan() {
                let sums = by_period.entry(period as i64).or_default();
                sums.iter_mut().zip([actual, predicted, baseline, 1.0]).for_each(|(sum, value)| *sum += value);
            }
        }
        let drawn = || by_period.iter().skip(by_period.len().saturating_sub(MOST_DRAWN));
        let values = drawn().map(|(period, _)| time_of(self.calendar, *period as f64)).collect();
        let x = Positions { name: self.time.clone(), kind: self.calendar.kind, values, levels: Vec::new() };
        let lines = (0..3).map(|line| drawn().map(|(_, sums)| finite(sums[line] / sums[3])).collect()).collect();
        let lines = Lines { x, lines, rows: drawn().map(|(_, sums)| sums[3] as usize).sum(), metric: None };
        Timeline { lines, series: self.series.clone(), periods: by_period.len(), baseline: self.baseline.clone() }
    }
}

impl Kept for Option<Seasonal> {
    fn bytes(&self) -> usize {
        self.as_ref().map_or(0, |seasonal| size_of_val(&seasonal.rows[..]))
    }
}
