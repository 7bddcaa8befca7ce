//! The day's curve of a report whose queries are the hours of one day.

use jiff::civil::Date;
use kernelwood_schema::{Cell, Kind, ModelReport, Report, Task, Term};

use super::day::{DayChart, Series};
use crate::chart::SharedChart;
use crate::scene::Ink;
use crate::text::number::extent;
use crate::text::typeset::shorten;
use crate::text::units::{Rounding, long_date};

/// Beyond this the axis has no room for its numbers' arithmetic.
const LARGEST: f64 = 1e200;

pub fn asked_day(report: &Report) -> Option<SharedChart> {
    let is_plausible = report.task == Task::Regression && (3..=100).contains(&report.queries.len());
    let (_, varied) = is_plausible.then(|| report.query_columns())?;
    let [column] = varied[..] else { return None };
    let is_hour_term = |term: Term| matches!(term, Term::Hour { column: own, .. } if own == column);
    let counts_hours = report.models.iter().filter_map(|model| model.params.terms()).flatten().any(is_hour_term);
    let moments = report.queries.iter().map(|query| moment(query.get(column)?, counts_hours));
    let mut moments: Vec<_> = moments.collect::<Option<Vec<_>>>()?.into_iter().enumerate().collect();
    moments.sort_by(|(_, a), (_, b)| a.1.total_cmp(&b.1));
    if moments.windows(2).any(|pair| pair[0].1.0 != pair[1].1.0 || pair[0].1.1 == pair[1].1.1) {
        return None;
    }
    let value =
        |model: &ModelReport, query: usize| model.predictions.get(query)?.as_f64().filter(|it| it.abs() < LARGEST);
    let (baseline, models): (Vec<_>, Vec<_>) = report.models.iter().partition(|model| model.kind == Kind::Baseline);
    let line = |(model, ink): (&ModelReport, Ink)| Series {
        name: shorten(&model.name, 80.0),
        ink,
        values: moments.iter().map(|(query, _)| value(model, *query)).collect(),
    };
    let series: Vec<Series> =
        models.into_iter().zip([Ink::SERIES].into_iter().chain(Ink::OTHER_SERIES)).map(line).collect();
    series.iter().flat_map(|series| series.values.iter().flatten()).next()?;
    let (least, most) = extent(series.iter().flat_map(|series| series.values.iter().flatten().copied()));
    let date = report.queries[0].values().find_map(|cell| cell.as_str()?.get(..10)?.parse::<Date>().ok());
    Some(SharedChart::new(DayChart {
        target: report.target.clone(),
        date: date.map(long_date),
        hours: moments.iter().map(|(_, (_, hour))| *hour).collect(),
        chosen_hour: None,
        mean: baseline.first().and_then(|model| value(model, 0)),
        measured: Vec::new(),
        precision: Rounding::for_spread((most - least) / 2.0),
        series,
    }))
}

/// The date in a cell, which may be empty, and its hour.
fn moment(cell: &Cell, counts_hours: bool) -> Option<(&str, f64)> {
    let of_text = |text| {
        let (date, time) = str::rsplit_once(text, [' ', 'T']).unwrap_or(("", text));
        let mut parts = time.split(':').map(|part| part.parse::<f64>().ok());
        Some((date, parts.next()?? + parts.next()?? / 60.0))
    };
    let moment = cell.as_str().and_then(of_text).or(cell.as_f64().filter(|_| counts_hours).map(|hour| ("", hour)));
    moment.filter(|(_, hour)| (0.0..=24.0).contains(hour))
}
