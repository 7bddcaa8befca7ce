//! The `lag` step, and the rows that a forecast keeps out of training.

use kernelwood_schema::{Calendar, Folds, LagPlan, Period, Split, Window, json_number};

use crate::Writer;
use crate::python::{Py, call, code, dict, group, json, number, text, texts};
use crate::steps::{FEWER_ROWS, has_sample};

fn calendar(Calendar { kind, origin, period }: Calendar) -> Py {
    let (length, unit) = match period {
        Period::Length(length) => (length, None),
        Period::Weekday => (1.0, Some("weekday")),
        Period::Months(months) => (months.into(), Some("month")),
    };
    let numbers = [("origin", origin), ("length", length)].map(|(name, it)| json(&json_number(it)).named(name));
    call("Calendar", [text(kind.name())].into_iter().chain(numbers).chain(unit.map(|it| text(it).named("unit"))))
}

impl<'a> Writer<'a> {
    pub fn lag_plan(&self, step: usize) -> &'a LagPlan {
        self.blueprint.steps[step].lag.as_ref().expect("a lag step has a plan")
    }

    pub fn lag(&mut self, step: usize) -> Py {
        if has_sample(&self.recipe.steps[..step]) {
            self.note(format!("{FEWER_ROWS}, so the lags after it may differ."));
        }
        let plan = self.lag_plan(step);
        let window = |it: &Window| (text(&it.name), group("(", [number(it.nearest), number(it.furthest)], ")"));
        let (by, windows) = (texts(&plan.by).named("by"), dict(plan.windows.iter().map(window)).named("windows"));
        call("lagged", [code("table"), text(&plan.column), text(&plan.time), calendar(plan.calendar), by, windows])
    }

    /// The plan that lags the target, and the prepared table's column of its time, if the table still has that.
    pub fn forecast(&self) -> Option<(&'a LagPlan, &'a String)> {
        let (step, lag) = self.recipe.forecast_step()?;
        let time = self.recipe.name_after(step, &lag.time);
        let column = self.columns_after(self.recipe.steps.len()).iter().find(|column| column.name == time)?;
        Some((self.lag_plan(step), &column.name))
    }

    /// The call that gives each of a forecast's `rows` its period.
    pub fn with_periods(&mut self) -> Option<Py> {
        if self.recipe.forecast_step().is_some() && self.recipe.split.has_test() {
            self.note("The report has no seasonal baseline.");
        }
        let (plan, time) = self.forecast()?;
        if self.fits_again() && has_sample(&self.recipe.steps) {
            self.note(format!("{FEWER_ROWS}, so the fit that answers the queries may have fewer."));
        }
        let furthest = number(plan.windows.iter().map(|window| window.furthest).fold(0, usize::max)).named("furthest");
        Some(call("with_periods", [code("rows"), text(time), calendar(plan.calendar), furthest]))
    }

    /// What a forecast keeps of `train`.
    pub fn forecast_training(&self) -> Option<Py> {
        let (horizon, warm) = (number(self.forecast()?.0.horizon).named("horizon"), code("warmed_up(train)"));
        let has_gap = matches!(self.recipe.split, Split::Time { .. }) && self.recipe.split.has_test();
        Some(if has_gap { call("known_before", [warm, code("test"), horizon]) } else { warm })
    }

    /// How many periods lie between a fold and the last rows that its model learns from.
    pub fn fold_horizon(&self) -> Option<usize> {
        self.forecast().filter(|_| matches!(self.recipe.folds, Folds::Time { .. })).map(|(plan, _)| plan.horizon)
    }
}
