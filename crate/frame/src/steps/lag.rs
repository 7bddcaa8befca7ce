//! The `lag` step.

use kernelwood_schema::text::{count, counted, quoted, some_of};
use kernelwood_schema::{Lag, Notice};
use kernelwood_table::Result;

use super::outcome::Outcome;
use crate::series::{History, Places, plan};
use crate::{Frame, Supply};

pub fn lag(frame: &Frame, lag: &Lag, supply: &dyn Supply) -> Result<Outcome> {
    let plan = plan(frame, lag, supply)?;
    let places = Places::of(frame, &plan, supply)?;
    let history = History::new(plan, &places, &*frame.column(&lag.column, supply)?, supply.host())?;
    let outcome = Outcome::adding(frame, history.fields(&places, supply.host())?);
    Ok(Outcome { notices: notices(lag, &history), lag: Some(history.plan), ..outcome })
}

fn notices(lag: &Lag, History { plan, series, .. }: &History) -> Vec<Notice> {
    let of_series = match &plan.by[..] {
        [] => String::new(),
        by => format!(", in each of {} series by {}", count(series.len()), some_of(by.iter().map(String::as_str))),
    };
    let (period, horizon) = (plan.calendar.step(), plan.calendar.span(plan.horizon));
    let mut notices = vec![Notice::new(
        "periods",
        format!("A period is {period}{of_series}. Every value that is added is at least {horizon} old."),
    )];
    if let Some(near) = lag.lags.iter().flatten().find(|near| **near < plan.horizon) {
        let message =
            format!("Lag {near} would not be known {horizon} ahead, so lag {} takes its place.", plan.horizon);
        notices.push(Notice::new("lag_within_horizon", message));
    }
    let periods = || series.iter().flat_map(|series| &series.periods);
    let shared = periods().filter(|period| period.2 > 1).count();
    // A clock that goes back gives one hour twice.
    if 20 * shared > periods().count() {
        let (shared, name) = (counted(shared, "period"), quoted(&plan.column));
        let message = format!(
            "In {shared}, a series has several rows, and its {name} is their mean. If they are different series, name the columns that tell them apart."
        );
        notices.push(Notice::new("rows_share_periods", message));
    }
    notices
}
