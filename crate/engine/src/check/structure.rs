//! Groups and times, which a random split scatters over both sides. A suspect is tried by splitting on it.

mod suspects;

use std::sync::Arc;

use kernelwood_learn::dataset::{Feature, rows_with_target};
use kernelwood_learn::evaluate::Noise;
use kernelwood_learn::job::Job;
use kernelwood_learn::split::{Divider, Parts};
use kernelwood_models::{check_room_to_refit, fit_one, learner};
use kernelwood_schema::text::{counted, quoted};
use kernelwood_schema::{Change, Check, ColumnType, Concern, Folds, Split, param};
use kernelwood_table::Result;

use self::suspects::{Suspect, of_some_groups};
use super::audit::Audit;
use super::evidence::{figure, or_skipped};
use super::sample::TargetSample;

/// The fits here take at most this share of the run's effort.
const EFFORT: f64 = 1.0 / 6.0;
/// Fitting so few rows takes no time worth saving, and fewer would show little.
const FEW_ROWS: usize = 1000;
const MOST_SAMPLED: usize = 20_000;
const MOST_WHOLE: usize = 200_000;
/// The loss under the honest split must be larger by this share, and by more than luck.
const LEAST_RISE: f64 = 0.1;
/// A loss below this share of the baseline's is rounding.
const ROUNDING: f64 = 1e-6;
/// Where nothing else points to the column, the rise must be this many margins.
const SOLE_EVIDENCE: f64 = 1.5;

/// For groups, and for times.
pub fn check(audit: &Audit, sample: &TargetSample) -> Result<[Check; 2]> {
    let concerns = [Concern::GroupColumn, Concern::TimeColumn];
    let is_random = match audit.recipe.split {
        Split::None => matches!(audit.recipe.folds, Folds::Random { .. }),
        _ => audit.recipe.split.column().is_none(),
    };
    if !is_random {
        return Ok(concerns.map(|concern| match (concern, &audit.recipe.split) {
            (Concern::GroupColumn, Split::Group { column, .. }) | (Concern::TimeColumn, Split::Time { column, .. }) => {
                Check::passed(concern, format!("The split goes by {}.", quoted(column)))
            }
            _ => Check::skipped(concern, "The split is not random."),
        }));
    }
    let suspects = [suspects::group(audit, sample)?, suspects::time(audit, sample)?];
    let tried = suspects.iter().flatten().count();
    let mut checks = [
        Check::passed(concerns[0], "No column looks like groups of rows with like targets."),
        Check::passed(concerns[1], "No column looks like a time."),
    ];
    for (check, suspect) in checks.iter_mut().zip(&suspects) {
        let Some(suspect) = suspect else { continue };
        let what = format!("A split by {}", quoted(&suspect.column.name));
        *check = or_skipped(check.code, &what, try_out(audit, suspect, check.code, tried))?;
    }
    Ok(checks)
}

/// Where the run's effort allows, the honest score is the very one that the remedy gives.
fn try_out(audit: &Audit, suspect: &Suspect, concern: Concern, tried: usize) -> Result<Check> {
    let (best, host, is_time) = (&audit.models[0], audit.job.host, concern == Concern::TimeColumn);
    let (column, used) = (suspect.column, audit.report.rows.used);
    let change = |most_folds| Change::SplitBy { column: column.name.clone(), is_time, most_folds };
    let mut honest = audit.recipe.clone();
    change(0).apply(&mut honest, &[]);
    let is_kept = |feature: &&Feature| {
        let is_trend =
            is_time && suspect.moves_target && (feature.kind() != ColumnType::Text || audit.recipe.features.is_some());
        feature.name != column.name || is_trend || best.report.kind.takes(&param::TERMS)
    };
    let features: Vec<Feature> = best.features.iter().filter(is_kept).cloned().collect();

    let fits = EFFORT / best.effort / tried as f64;
    let whole = best.noise.clone().filter(|_| used <= FEW_ROWS || (fits >= 1.0 && used <= MOST_WHOLE));
    let wanted = ((used as f64 * fits / 2.0) as usize).clamp(FEW_ROWS, MOST_SAMPLED);
    let rows = match &whole {
        Some(_) => rows_with_target(audit.target.column(), host)?,
        None if is_time => audit.draws().spread(&audit.parts.train, wanted),
        None => of_some_groups(audit, column, wanted)?,
    };
    let job = Job { seed: best.seed, ..audit.job }.part(if whole.is_some() { 1.0 } else { 0.5 } / tried as f64, 1);
    let params =
        if whole.is_some() { best.params.clone() } else { learner(best.report.kind).with_shortcut(&best.params) };
    let score = |Parts { train, test }: &Parts, features: &[Feature]| -> Result<Option<Arc<Noise>>> {
        if features.is_empty() || train.len() < 2 {
            return Ok(None);
        }
        let (kind, dataset) = (best.report.kind, audit.dataset(features, train));
        check_room_to_refit(kind, dataset, &params, job)?;
        let model = fit_one(kind, dataset, &params, job)?;
        // As if rows were independent: where they are not, that is the very thing to be found.
        Ok(audit.test(&*model, audit.dataset(features, test), None, job)?.map(Arc::new))
    };
    let is_whole = whole.is_some();
    let at_random = match whole {
        Some(whole) => Some(whole),
        None => score(&divide(audit, &Split::default(), column, &rows)?, &best.features)?,
    };
    let (name, parts) = (quoted(&column.name), divide(audit, &honest.split, column, &rows)?);
    let Some((at_random, honestly)) = at_random.zip(score(&parts, &features)?) else {
        return Ok(Check::skipped(concern, format!("A split by {name} leaves too little to score.")));
    };
    let (metric, model) = (audit.metric(), audit.title(best));
    let unseen = if is_time { "later rows than it learnt from" } else { "groups that it has not seen" };
    let [loss, honest_loss] = [&at_random, &honestly].map(|noise| metric.loss(noise.score));
    let of_baseline = audit.baseline.noise.as_ref().map_or(0.0, |noise| metric.loss(noise.score));
    let start = format!("{name} looks like {}.", suspect.looks);
    if honest_loss <= ROUNDING * of_baseline {
        return Ok(Check::passed(concern, format!("{start} But {model} is exact even on {unseen}.")));
    }
    let (label, [first, second]) = (metric.label(), [at_random.score, honestly.score].map(figure));
    let evidence = match is_whole {
        true => {
            format!("{start} The test {label} of {model} is {first} with a random split, and {second} on {unseen}.")
        }
        // A sample's scores are not the report's, so only their difference is given.
        false => format!(
            "{start} Trained again on a sample of {}, {model} is {} in {label} by {} on {unseen} than with a random split.",
            counted(rows.len(), "row"),
            if honest_loss > loss { "worse" } else { "better" },
            figure((honest_loss - loss).abs()),
        ),
    };
    let lead = at_random.lead_over(&honestly);
    let luck = lead.margin * if suspect.moves_target { 1.0 } else { SOLE_EVIDENCE };
    if !(lead.size > luck && lead.size > LEAST_RISE * loss) {
        return Ok(Check::passed(concern, evidence));
    }
    let most_folds = column.column.try_picked(&parts.train, host)?.try_distinct(host)? - usize::from(is_time);
    let advice = if is_time { " To forecast, split by it." } else { " To predict for new groups, split by it." };
    Ok(Check::fired(concern, evidence + advice, format!("Split by {name}"), change(most_folds.max(1))))
}

fn divide(audit: &Audit, split: &Split, by: &Feature, rows: &[u32]) -> Result<Parts> {
    let host = audit.job.host;
    let by = Arc::new(by.column.try_picked(rows, host)?);
    let divider = Divider {
        horizon: None,
        settled: None,
        split,
        folds: &Folds::None,
        seed: audit.recipe.seed,
        target: &audit.target.picked(rows, host)?,
        column_count: 1,
        columns: &|_| Ok(vec![by.clone()]),
        position: &|_| Ok(0),
        host,
    };
    let mut parts = divider.parts()?;
    parts.train.iter_mut().chain(&mut parts.test).for_each(|place| *place = rows[*place as usize]);
    Ok(parts)
}
