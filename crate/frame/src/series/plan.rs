//! Fills in what a `lag` step leaves to the table.

use kernelwood_schema::text::{quoted, sql_name};
use kernelwood_schema::{ColumnType, Lag, LagPlan, MOST_PERIODS, Problem, Window};
use kernelwood_table::Result;
use kernelwood_table::memory::too_large;
use kernelwood_table::sort::order;

use super::history::series_of;
use super::{calendar, keys, period_of};
use crate::{Frame, Supply};

/// For the sorted rows, their periods and the history.
const BYTES_PER_ROW: u64 = 80;
/// Unasked, no window reaches further back than this share of the table's periods.
const LONGEST_REACH: f64 = 0.25;

pub fn plan(frame: &Frame, lag: &Lag, supply: &dyn Supply) -> Result<LagPlan> {
    let kind = check(frame, lag, supply)?;
    let times: Vec<f64> = frame.column(&lag.time, supply)?.numbers().collect();
    let mut by_time = order(&times, supply.host())?;
    by_time.retain(|(_, row)| !times[*row as usize].is_nan());
    if by_time.is_empty() {
        let message = format!("{} has no values, so the rows have no order in time.", quoted(&lag.time));
        return Err(Problem::new("too_few_times", message, "Choose another column as the time."));
    }
    let by = lag.by.clone().map_or_else(|| keys::detect(frame, lag, &by_time, supply), Ok)?;
    let (series, names) = series_of(frame, &by, supply)?;
    let (mut lasts, mut different, mut gaps) = (vec![f64::NAN; names.len()], Vec::new(), Vec::new());
    for (_, row) in by_time {
        let time = times[row as usize];
        different.extend((different.last() != Some(&time)).then_some(time));
        gaps.extend(
            Some(time - std::mem::replace(&mut lasts[series[row as usize] as usize], time)).filter(|gap| *gap > 0.0),
        );
    }
    check_is_count(&lag.time, kind, &different)?;
    let calendar = calendar::detect(kind, &different, gaps);
    let (horizon, season) = (lag.horizon, lag.season.unwrap_or(calendar.usual_season()));
    let reach = ((LONGEST_REACH * period_of(calendar, different[different.len() - 1])) as usize).min(MOST_PERIODS);
    let seasonal = horizon.next_multiple_of(season);
    let mut lags = lag.lags.clone().unwrap_or_else(|| {
        // With the period before it, a seasonal lag also tells the change since that season.
        let usual = [horizon + 1, horizon + 2, seasonal, seasonal + season, season + horizon];
        [horizon].into_iter().chain(usual.into_iter().filter(|lag| *lag <= reach)).collect()
    });
    // A nearer value would not be known yet, so the nearest known one stands in.
    lags.iter_mut().for_each(|lag| *lag = horizon.max(*lag));
    let means = lag.means.clone().unwrap_or_else(|| {
        let usual = if season > 1 { [season, season * if season == 24 { 7 } else { 4 }] } else { [3, 10] };
        usual.into_iter().filter(|span| horizon + span - 1 <= reach).collect()
    });
    let windows = |mut spans: Vec<usize>, word: &str, ends: &dyn Fn(usize) -> (usize, usize)| {
        spans.sort_unstable();
        spans.dedup();
        let window = |span: usize| Window {
            name: format!("{}_{word}_{span}", lag.column),
            nearest: ends(span).0,
            furthest: ends(span).1,
        };
        spans.into_iter().map(window).collect::<Vec<_>>()
    };
    let windows =
        [windows(lags, "lag", &|lag| (lag, lag)), windows(means, "mean", &|span| (horizon, horizon + span - 1))]
            .concat();
    Ok(LagPlan { column: lag.column.clone(), time: lag.time.clone(), by, calendar, horizon, season, windows })
}

/// Refuses dates that are written as numbers, since 201913 does not follow 201912.
fn check_is_count(name: &str, kind: ColumnType, times: &[f64]) -> Result<()> {
    let is_month = |time: f64| (190_001.0..=210_012.0).contains(&time) && (1.0..=12.0).contains(&(time % 100.0));
    let own = sql_name(name);
    let date = match () {
        () if kind != ColumnType::Integer => return Ok(()),
        () if times.iter().all(|time| is_month(*time)) => format!("make_date({own} DIV 100, {own} % 100, 1)"),
        () if times.iter().all(|time| is_month((time / 100.0).floor()) && (1.0..=31.0).contains(&(time % 100.0))) => {
            format!("make_date({own} DIV 10000, {own} DIV 100 % 100, {own} % 100)")
        }
        () => return Ok(()),
    };
    let message = format!("{} has dates that are written as numbers, such as {}.", quoted(name), times[0]);
    Err(Problem::new(
        "wrong_type",
        message,
        format!("Compute a column of dates first, with {date}, and use that as the time."),
    ))
}

/// Gives the type of the time.
fn check(frame: &Frame, lag: &Lag, supply: &dyn Supply) -> Result<ColumnType> {
    let wrong_type = |name: &str, needed: &str, remedy: &str| {
        let message = format!("{} has the type {}, and {needed}.", quoted(name), frame.field(name)?.kind.name());
        Err(Problem::new("wrong_type", message, remedy))
    };
    let (of_values, of_time) = (frame.field(&lag.column)?.kind, frame.field(&lag.time)?.kind);
    if !of_values.is_numeric() && of_values != ColumnType::Boolean {
        return wrong_type(
            &lag.column,
            "only numbers have lags and means",
            "Derive a column of 0 and 1 from it, and lag that.",
        );
    }
    if matches!(of_time, ColumnType::Text | ColumnType::Boolean) {
        return wrong_type(
            &lag.time,
            "the time must be dates or numbers",
            "Set its type to date, or derive a number that counts the periods.",
        );
    }
    if lag.column == lag.time || lag.by.iter().flatten().any(|key| *key == lag.column || *key == lag.time) {
        return Err(Problem::new(
            "bad_value",
            "The column, the time and the series' columns must all differ.",
            "Choose other columns.",
        ));
    }
    match (frame.rows() as u64 * BYTES_PER_ROW, supply.room() as u64) {
        (needed, room) if needed > room => Err(too_large("Putting the rows in order of time", needed, room, "")),
        _ => Ok(of_time),
    }
}
