//! Each series' values, period by period, and the look-ups of earlier ones.

use std::collections::HashMap;

use kernelwood_schema::text::cell_text;
use kernelwood_schema::{ColumnType, LagPlan, MOST_PERIODS, Window};
use kernelwood_table::sort::sort;
use kernelwood_table::{Column, Host, Result, parallel};
use serde::{Deserialize, Serialize};

use super::period_of;
use crate::{Field, Frame, Supply};

const ROWS_PER_TASK: usize = 1024;

/// Model files hold it.
#[derive(Clone, Serialize, Deserialize)]
pub struct History {
    pub plan: LagPlan,
    /// In ascending order of their keys.
    pub series: Vec<Series>,
    /// Its latest values stand in up to this period, as they did in training.
    pub known_to: Option<i64>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Series {
    /// Its cell in each of the plan's `by` columns.
    pub key: Vec<String>,
    /// In ascending order, each period that has values, with their sum and how many they are.
    pub periods: Vec<(i64, f64, u32)>,
}

/// The sum of some values, and how many they are.
type Total = (f64, u32);

/// Which period of which series each row of a table is.
pub struct Places {
    /// NaN for a row with no time.
    pub periods: Vec<f64>,
    /// Indices into `keys`.
    pub series: Vec<u32>,
    pub keys: Vec<Vec<String>>,
}

impl Places {
    pub fn of(frame: &Frame, plan: &LagPlan, supply: &dyn Supply) -> Result<Self> {
        let (series, keys) = series_of(frame, &plan.by, supply)?;
        let periods = frame
            .column(&plan.time, supply)?
            .mapped(ColumnType::Number, supply.host(), |time| period_of(plan.calendar, time))?;
        Ok(Self { periods: periods.numbers().collect(), series, keys })
    }
}

/// Each row's index into a list of the different keys, and that list.
pub(super) fn series_of(frame: &Frame, by: &[String], supply: &dyn Supply) -> Result<(Vec<u32>, Vec<Vec<String>>)> {
    let (mut series, mut keys) = (vec![0; frame.rows()], vec![Vec::new()]);
    for column in frame.columns(&frame.positions(by)?, supply)? {
        let (mut numbers, mut finer, mut rows) = (HashMap::new(), Vec::new(), series.iter_mut().enumerate());
        column.visit(supply.host(), &mut |values| {
            for (value, (row, own)) in values.iter().zip(&mut rows) {
                *own = *numbers.entry((*own, kernelwood_table::sort::sort_key(*value))).or_insert_with(|| {
                    finer.push([&keys[*own as usize][..], &[cell_text(&column.cell(row))]].concat());
                    finer.len() as u32 - 1
                });
            }
        })?;
        keys = finer;
    }
    Ok((series, keys))
}

impl History {
    /// Of the plan's column in a table.
    pub fn of(frame: &Frame, plan: &LagPlan, supply: &dyn Supply) -> Result<Self> {
        Self::new(plan.clone(), &Places::of(frame, plan, supply)?, &*frame.column(&plan.column, supply)?, supply.host())
    }

    /// Whether one from a file can be used without harm.
    pub fn is_sound(&self) -> bool {
        let LagPlan { by, horizon, season, windows, .. } = &self.plan;
        let spans = windows.iter().flat_map(|window| [window.nearest, window.furthest]).chain([*horizon, *season]);
        let is_sound = |series: &Series| {
            series.key.len() == by.len() && series.periods.iter().all(|it| it.0.unsigned_abs() < 1 << 53)
        };
        spans.into_iter().all(|span| (1..=4 * MOST_PERIODS).contains(&span))
            && self.series.iter().all(is_sound)
            && self.known_to.is_none_or(|period| period.unsigned_abs() < 1 << 53)
    }

    /// `values` has one for each of the places.
    pub fn new(plan: LagPlan, places: &Places, values: &Column, host: &dyn Host) -> Result<Self> {
        let values: Vec<f64> = values.numbers().collect();
        let is_known = |row: &usize| !values[*row].is_nan() && !places.periods[*row].is_nan();
        let place = |row: usize| (places.series[row], places.periods[row] as i64, row as u32);
        let mut rows: Vec<_> = (0..values.len()).filter(is_known).map(place).collect();
        sort(&mut rows, host)?;
        let period = |rows: &[(u32, i64, u32)]| {
            (rows[0].1, rows.iter().map(|row| values[row.2 as usize]).sum(), rows.len() as u32)
        };
        let series = |rows: &[(u32, i64, u32)]| Series {
            key: places.keys[rows[0].0 as usize].clone(),
            periods: rows.chunk_by(|a, b| a.1 == b.1).map(period).collect(),
        };
        let mut series: Vec<Series> = rows.chunk_by(|a, b| a.0 == b.0).map(series).collect();
        series.sort_by(|a, b| a.key.cmp(&b.key));
        Ok(Self { plan, series, known_to: None })
    }

    pub fn find(&self, key: &[String]) -> Option<&Series> {
        Some(&self.series[self.series.binary_search_by(|series| series.key[..].cmp(key)).ok()?])
    }

    /// The last period in which any series has a value.
    pub fn last_period(&self) -> Option<i64> {
        self.series.iter().filter_map(|series| Some(series.periods.last()?.0)).max()
    }

    /// Tells whether a period can be forecast: its origin is no later than the last known period, and no long gap in
    /// all series lies where its windows do.
    pub fn reach(&self) -> impl Fn(f64) -> bool {
        let mut known =
            Vec::from_iter(self.series.iter().flat_map(|series| &series.periods).map(|it| it.0).chain(self.known_to));
        known.sort_unstable();
        known.dedup();
        let [horizon, furthest, stale] =
            [self.plan.horizon, self.plan.furthest(), self.plan.stale_after()].map(|span| span as i64);
        move |period: f64| {
            let is_near = |wanted: i64| {
                known[..known.partition_point(|own| *own <= wanted)].last().is_some_and(|own| wanted - own <= stale)
            };
            let (is_known, period, last) = (!period.is_nan(), period as i64, known.last().copied().unwrap_or(i64::MIN));
            is_known
                && period - horizon <= last
                && is_near(period - horizon)
                && (period > last || is_near(period - furthest))
        }
    }

    /// Those that have a recent value.
    pub fn live_series(&self) -> Vec<&Series> {
        let oldest = self.last_period().unwrap_or(0) - self.plan.stale_after() as i64;
        self.series.iter().filter(|series| series.periods.last().is_some_and(|last| last.0 >= oldest)).collect()
    }

    /// Forgets the later periods.
    pub fn end_at(&mut self, last: Option<i64>) {
        self.series.iter_mut().for_each(|series| series.periods.retain(|own| Some(own.0) <= last));
        self.series.retain(|series| !series.periods.is_empty());
    }

    /// A column for each of the plan's windows.
    pub fn fields(&self, places: &Places, host: &dyn Host) -> Result<Vec<Field>> {
        let found: Vec<Option<&Series>> = places.keys.iter().map(|key| self.find(key)).collect();
        let field = |window: &Window| {
            let mut values = vec![f64::NAN; places.periods.len()];
            parallel::each(values.chunks_mut(ROWS_PER_TASK).enumerate(), |(task, values)| {
                for (value, row) in values.iter_mut().zip(task * ROWS_PER_TASK..) {
                    let series = found[places.series[row] as usize].filter(|_| !places.periods[row].is_nan());
                    *value = series.map_or(f64::NAN, |series| series.mean_before(places.periods[row] as i64, window));
                }
                host.check_cancelled()
            })?;
            Ok(Field::of(&window.name, Column::from_numbers(ColumnType::Number, &values)))
        };
        self.plan.windows.iter().map(field).collect()
    }

    /// Takes in another's values. Where both have a period, `combine` is given this one's sum and count, and the other's.
    pub fn merge(&mut self, other: Self, combine: fn(Total, Total) -> Total) {
        self.series.extend(other.series);
        self.series.sort_by(|a, b| a.key.cmp(&b.key));
        self.series.dedup_by(|later, own| {
            let is_same = later.key == own.key;
            if is_same {
                own.periods.append(&mut later.periods);
                own.periods.sort_by_key(|period| period.0);
                own.periods.dedup_by(|later, own| {
                    (later.0 == own.0).then(|| (own.1, own.2) = combine((own.1, own.2), (later.1, later.2))).is_some()
                });
            }
            is_same
        });
    }

    /// Only what the periods after the last one need, and a little more to draw beside their forecast.
    pub fn tail(&self) -> Self {
        let reach = self.plan.furthest().max(self.plan.drawn_periods());
        let first = self.last_period().unwrap_or(0).saturating_sub(reach as i64);
        let tail = |Series { key, periods }: &Series| {
            let from = periods.partition_point(|period| period.0 <= first).saturating_sub(1);
            Series { key: key.clone(), periods: periods[from..].to_vec() }
        };
        Self { plan: self.plan.clone(), series: self.series.iter().map(tail).collect(), known_to: self.known_to }
    }

    pub fn bytes(&self) -> usize {
        self.series.iter().map(|series| 128 + size_of_val(&series.periods[..])).sum()
    }
}

impl Series {
    /// How many of its periods are no later than this one.
    fn up_to(&self, period: i64) -> usize {
        self.periods.partition_point(|own| own.0 <= period)
    }

    /// The mean of that period's values.
    pub fn at(&self, period: i64) -> Option<f64> {
        self.periods[..self.up_to(period)].last().filter(|own| own.0 == period).map(|own| own.1 / f64::from(own.2))
    }

    /// The same of the last period up to this one that has values.
    pub fn latest(&self, period: i64) -> Option<f64> {
        self.periods[..self.up_to(period)].last().map(|own| own.1 / f64::from(own.2))
    }

    /// A window with no values has the latest before it. The sum is made anew for each row, since a running one
    /// would make the last digits depend on where the history starts.
    fn mean_before(&self, period: i64, window: &Window) -> f64 {
        let [nearest, beyond] =
            [window.nearest, window.furthest.saturating_add(1)].map(|back| period.saturating_sub(back as i64));
        let within = self.periods.get(self.up_to(beyond)..self.up_to(nearest)).unwrap_or_default();
        match within.iter().fold((0.0, 0.0), |(sum, rows), own| (sum + own.1, rows + f64::from(own.2))) {
            (_, 0.0) => self.latest(nearest).unwrap_or(f64::NAN),
            (sum, rows) => sum / rows,
        }
    }
}

/// A series by its key, for a list or a chart.
pub fn name_of(key: &[String]) -> String {
    key.iter().map(|cell| if cell.is_empty() { "(missing)" } else { cell }).collect::<Vec<_>>().join(", ")
}
