//! What follows from lagging the target: each row's period, and which columns are known in time for a forecast.

use std::sync::Arc;

use kernelwood_frame::Field;
use kernelwood_frame::series::period_of;
use kernelwood_learn::dataset::Target;
use kernelwood_learn::split::Horizon;
use kernelwood_schema::text::some_of;
use kernelwood_schema::{ColumnType, LagPlan, Notice, Recipe, Step};
use kernelwood_table::{Column, Result};

use super::tables::KeptFrame;
use crate::cache::{Kept, Key};
use crate::context::Context;
use crate::predict::new_rows::Leg;

/// Waiting for the furthest lag may cost at most this share of the periods.
const LONGEST_WARM_UP: f64 = 1.0 / 3.0;

pub struct Periods {
    column: Column,
    horizon: usize,
    warm_up: f64,
}

/// Whether each column of a table is.
struct UnknownAhead(Vec<bool>);

impl Periods {
    pub fn horizon(&self) -> Horizon<'_> {
        Horizon { periods: &self.column, length: self.horizon, warm_up: self.warm_up }
    }
}

/// That of the step that lags the target, with the prepared table's names for its columns.
pub fn plan(recipe: &Recipe, table: &KeptFrame) -> Option<LagPlan> {
    let (place, _) = recipe.forecast_step()?;
    let mut plan = table.effects().get(place)?.lag.clone()?;
    plan.by
        .iter_mut()
        .chain([&mut plan.column, &mut plan.time])
        .for_each(|name| *name = recipe.name_after(place, name));
    Some(plan)
}

/// `None` unless the recipe is a forecast, and its table still has the time.
pub fn periods(context: &Context, recipe: &Recipe, table: &KeptFrame, target: &Target) -> Result<Option<Arc<Periods>>> {
    let Some(plan) = plan(recipe, table).filter(|plan| table.has(&plan.time)) else { return Ok(None) };
    let make = || {
        context.work_on(table.rows(), 4)?;
        let column = table
            .column(&plan.time, context)?
            .mapped(ColumnType::Number, context.host, |time| period_of(plan.calendar, time))?;
        let known = column.numbers().zip(target.column().numbers()).filter(|(_, target)| !target.is_nan());
        let last = known.fold(0.0, |last, (period, _)| period.max(last));

        Ok(Periods {
            column,
            horizon: plan.horizon,
            warm_up: (plan.furthest() as f64).min((LONGEST_WARM_UP * last).floor()),
        })
    };
    context.kept(Key::of(("periods", table.key, &recipe.target, &recipe.weights)), make).map(Some)
}

/// Those of some columns that are not made from the time, the series' keys and values at least a horizon old.
pub fn unknown_ahead(context: &Context, recipe: &Recipe, table: &KeptFrame, positions: &[usize]) -> Result<Vec<usize>> {
    let Some(plan) = plan(recipe, table) else { return Ok(Vec::new()) };
    let all = context
        .kept(Key::of(("unknown ahead", table.key, &recipe.target)), || find_unknown(context, recipe, table, &plan))?;
    Ok(positions.iter().copied().filter(|position| all.0[*position]).collect())
}

fn find_unknown(context: &Context, recipe: &Recipe, table: &KeptFrame, plan: &LagPlan) -> Result<UnknownAhead> {
    context.long_work()?;
    let (route, keys) = (table.route(context, recipe)?, series_keys(recipe, table));
    let is_late = |leg: &Leg| match (&leg.step, &leg.history) {
        (_, Some(history)) => {
            history.plan.windows.iter().any(|it| it.nearest < plan.horizon && leg.after.has(&it.name))
        }
        // Another table's row for the same time may be a measurement. Its row for the same shop is not.
        (Step::Join { on, .. }, _) => !on.iter().all(|key| keys[1..].contains(&key.0) || plan.by.contains(&key.0)),
        _ => false,
    };
    let is_unknown = |field: &Field| {
        let (own, inputs) = route.narrowed_beyond(std::slice::from_ref(&field.name), &keys)?;
        Ok(!inputs.is_empty() || own.legs.iter().any(is_late))
    };
    table.fields().iter().map(is_unknown).collect::<Result<_>>().map(UnknownAhead)
}

/// A forecast's time and then its series' keys, each by the name that it has first.
pub fn series_keys(recipe: &Recipe, table: &KeptFrame) -> Vec<String> {
    let Some((place, _)) = recipe.forecast_step() else { return Vec::new() };
    let before = |name: String, step: &Step| match step {
        Step::Rename { names } => names.iter().find(|(_, new)| *new == name).map_or(name, |(old, _)| old.clone()),
        _ => name,
    };
    let first_name = |name: &String| recipe.steps[..place].iter().rev().fold(name.clone(), before);
    table.effects()[place].lag.iter().flat_map(LagPlan::keys).map(first_name).collect()
}

pub fn names(table: &KeptFrame, positions: &[usize]) -> Option<String> {
    (!positions.is_empty()).then(|| some_of(positions.iter().map(|position| &*table.fields()[*position].name)))
}

pub fn left_out_notice(table: &KeptFrame, unknown: &[usize]) -> Option<Notice> {
    let message = format!(
        "Left out, since a forecast is made before their values are known: {}. Lag one to use its earlier values, or choose it as a feature if it is planned ahead, as a price is.",
        names(table, unknown)?
    );
    Some(Notice::new("unknown_ahead", message))
}

impl Kept for UnknownAhead {
    fn bytes(&self) -> usize {
        self.0.len()
    }
}

impl Kept for Periods {
    fn bytes(&self) -> usize {
        self.column.bytes()
    }
}
