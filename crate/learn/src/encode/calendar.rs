//! Which calendar parts of a date or a time a model gets.

use kernelwood_schema::{ColumnType, DatePart};
use kernelwood_table::random::{Purpose, Seed};
use kernelwood_table::{Result, SECONDS_PER_DAY, range};

use super::outcome::{MOST_MEANS, Outcome};
use crate::dataset::{Dataset, Feature, Formula};

const ROWS_LOOKED_AT: usize = 100_000;
/// In standard deviations of the F statistic under chance, which about one useless part in twenty passes.
const BEYOND_CHANCE: f64 = 2.0;

/// Those that vary, and whose cycle the rows go through at least one and a half times. Within one cycle, a part would
/// only repeat the trend, and mislead about later rows.
///
/// Trees ignore a part that is of no use. To other models it is a dozen columns of noise, so they get it only if the
/// target differs between its levels.
pub(super) fn calendar_parts(feature: &Feature, dataset: Dataset, has_cuts: bool) -> Result<Vec<DatePart>> {
    let rows = &Seed::new(0, Purpose::Sample).draws().spread(dataset.rows, ROWS_LOOKED_AT);
    let listed = |feature: &Feature| {
        let mut values = Vec::new();
        feature.list(rows, &mut values, dataset.host).map(|()| values)
    };
    let span = |values: &[f64]| range(values).1 - range(values).0;
    let (kind, moments, targets) = (feature.kind(), listed(feature)?, dataset.target.column().values(rows));
    let days = span(&moments) / if kind == ColumnType::Date { 1.0 } else { SECONDS_PER_DAY };
    let weights = Vec::from_iter(Dataset { rows, ..dataset }.each_weight());
    let detrended =
        |outcome: &Outcome| without_trend(&moments, &weights, targets.iter().map(|it| outcome.of(*it)).collect());
    let outcomes = if has_cuts { Vec::new() } else { Outcome::list(dataset, MOST_MEANS)? };
    let residuals: Vec<Vec<f64>> = outcomes.iter().map(detrended).collect();

    let cycles = [
        (DatePart::Hour, 1.0, true),
        (DatePart::Weekday, 7.0, true),
        (DatePart::Day, 31.0, has_cuts),
        (DatePart::Month, 365.0, !has_cuts),
        (DatePart::DayOfYear, 365.0, has_cuts),
    ];
    let mut parts = Vec::new();
    for (part, cycle, is_wanted) in cycles {
        // A time of day is its own cycle, and trees can cut it as it is.
        let is_repeated = if kind == ColumnType::Time { !has_cuts } else { days >= 1.5 * cycle };
        if is_wanted && is_repeated && part.is_in(kind) {
            let levels = listed(&feature.derived(String::new(), Formula::Calendar { part, is_category: true }))?;
            let is_useful =
                has_cuts || residuals.iter().any(|residuals| differs_by_level(&levels, residuals, &weights));
            parts.extend((span(&levels) > 0.0 && is_useful).then_some(part));
        }
    }
    Ok(parts)
}

/// What a straight line over time leaves, since a strong trend would hide a weak cycle. It is 0 where the time is missing.
fn without_trend(moments: &[f64], weights: &[f64], outcomes: Vec<f64>) -> Vec<f64> {
    let known = || moments.iter().zip(&outcomes).zip(weights).filter(|((moment, _), _)| !moment.is_nan());
    let total: f64 = known().map(|(_, weight)| weight).sum();
    let mean = |of: &dyn Fn(f64, f64) -> f64| known().map(|((x, y), weight)| weight * of(*x, *y)).sum::<f64>() / total;
    let (mid_x, mid_y) = (mean(&|x, _| x), mean(&|_, y| y));
    let slope = mean(&|x, y| (x - mid_x) * (y - mid_y)) / mean(&|x, _| (x - mid_x) * (x - mid_x));
    let noise_of_rounding = 1e-9 * mean(&|_, y| y.abs());
    let residual =
        |(x, y): (&f64, &f64)| Some(y - mid_y - slope * (x - mid_x)).filter(|it| it.abs() > noise_of_rounding);
    moments.iter().zip(&outcomes).map(|pair| residual(pair).unwrap_or(0.0)).collect()
}

/// A one-way analysis of variance, of residuals whose mean is 0.
fn differs_by_level(levels: &[f64], residuals: &[f64], weights: &[f64]) -> bool {
    let mut tallies = vec![(0.0, 0.0); range(levels).1.max(0.0) as usize + 1];
    for ((level, residual), weight) in
        levels.iter().zip(residuals).zip(weights).filter(|((level, _), _)| !level.is_nan())
    {
        let (rows, sum) = &mut tallies[*level as usize];
        (*rows, *sum) = (*rows + weight, *sum + weight * residual);
    }
    tallies.retain(|(rows, _)| *rows > 0.0);
    let (rows, groups) = (tallies.iter().map(|it| it.0).sum::<f64>(), tallies.len() as f64);
    let between: f64 = tallies.iter().map(|(rows, sum)| sum * sum / rows).sum();
    let within =
        (residuals.iter().zip(weights).map(|(it, weight)| weight * it * it).sum::<f64>() - between) / (rows - groups);
    between / (groups - 1.0) > within * (1.0 + BEYOND_CHANCE * (2.0 / (groups - 1.0)).sqrt())
}
