//! Target leakage: features that give the target away.
//!
//! A feature is suspect if a step made it from the target, or if it alone leaves almost none of the target unexplained
//! on a sample of the rows. `docs/checks.md` gives the other signs and the reasons for the limits.

use kernelwood_learn::dataset::Feature;
use kernelwood_learn::evaluate::mean_and_sd;
use kernelwood_schema::text::{counted, quoted, some_of};
use kernelwood_schema::{Change, Check, Concern, Metric, Step, Task};
use kernelwood_table::Result;
use kernelwood_table::sort::{order, sort_key};

use super::audit::{Audit, CheckedModel};
use super::evidence::percent;
use super::sample::TargetSample;

/// Honest features leave more than this share of the target unexplained. The power plant's temperature leaves 10 %.
const LEAST_UNEXPLAINED: f64 = 0.01;
const FEWEST_UNCOMMON_ROWS: usize = 12;
/// What a formula leaves unexplained, when its result has been rounded.
const ROUNDING: f64 = 1e-7;

/// A sample with fewer rows than this that lack its commonest target gets more of them.
const ENOUGH_UNCOMMON_ROWS: usize = 100;

/// A feature does nearly all the work if it leaves less than this of numbers unexplained, or of classes.
const DOMINANT_SHARES: [f64; 2] = [0.05, 0.15];
/// Every other must then leave at least this share, and four times as much.
const LEAST_LEFT_BY_OTHERS: f64 = 0.25;

/// The features that each tell nearly all about the target.
#[derive(Default)]
pub struct Strong {
    pub names: Vec<String>,
    /// The finding about one that does so alone, but is too weak to be called a leak.
    pub dominant: Option<Check>,
}

/// That a column foretells the target is left to `group`, if that has fired for it.
pub fn check(audit: &Audit, sample: &TargetSample, group: &Check, strong: &mut Strong) -> Result<Check> {
    let (target, made) = (quoted(&audit.recipe.target), made_from_target(audit));
    let change = group.remedy.as_ref().map(|remedy| &remedy.change);
    let is_group = |name: &str| matches!(change, Some(Change::SplitBy { column, .. }) if column == name);
    let fuller = with_more_uncommon_rows(audit, sample)?;
    let sample = fuller.as_ref().unwrap_or(sample);
    let (mut leaks, mut evidence, mut strongest) = (Vec::new(), String::new(), (f64::INFINITY, ""));
    // The more features there are, the more rows it takes to rule out luck.
    let fewest_rows = FEWEST_UNCOMMON_ROWS + 2 * (audit.feature_count / 8).max(1).ilog2() as usize;
    let mut second = f64::INFINITY;
    let doubted = Vec::from_iter(audit.features().iter().filter(|it| !audit.known_ahead.contains(&&it.name)));
    if doubted.is_empty() {
        return Ok(Check::passed(Concern::Leakage, "Every feature is known by the time that its forecast is made."));
    }
    for feature in doubted {
        // Missing values may give a class away, or hide that the other rows do.
        let present = sample.where_present(&feature.column, audit.target, audit.job.host)?;
        let (mut left, mut rows, mut is_banded) = (f64::INFINITY, 0, false);
        for sample in present.iter().chain([sample]).filter(|it| it.uncommon_rows() >= fewest_rows) {
            let own = if is_group(&feature.name) { f64::INFINITY } else { unexplained(audit, sample, feature)? };
            (left, rows) = if left < own.min(LEAST_UNEXPLAINED) { (left, rows) } else { (own, sample.rows.len()) };
            is_banded |= audit.target.task() == Task::Regression && is_banded_target(audit, sample, feature)?;
        }
        if feature.column.missing() > 0 && sample.uncommon_rows() >= fewest_rows {
            let by_presence = sample.along_presence(&feature.column, audit.job.host)?.mean();
            (left, rows) = if by_presence < left { (by_presence, sample.rows.len()) } else { (left, rows) };
        }
        strong.names.extend((left < most_left(audit)).then(|| feature.name.clone()));
        let why = if made.contains(&feature.name) {
            format!("is made from {target} in a step, or from the same column")
        } else if left < LEAST_UNEXPLAINED {
            format!("alone explains {} of {target}, on {}", percent(1.0 - left), counted(rows, "row"))
        } else if is_banded {
            format!("is {target} cut into bands: it changes only at borders of it")
        } else {
            second = second.min(left.max(strongest.0));
            strongest = if left < strongest.0 { (left, &*feature.name) } else { strongest };
            continue;
        };
        if leaks.is_empty() {
            evidence = format!("{} {why}.", quoted(&feature.name));
        }
        leaks.push(feature.name.clone());
    }
    if leaks.len() > 1 {
        evidence += &format!(" Also suspect: {}.", some_of(leaks[1..].iter().map(String::as_str)));
    }
    if let Some(part) = largest_part_of_formula(audit, sample).filter(|_| leaks.is_empty()) {
        evidence = format!(
            "A linear model predicts {target} exactly, so it is a sum of features, above all {}.",
            quoted(part)
        );
        leaks.push(part.to_owned());
    }
    Ok(match (&leaks[..], strongest) {
        ([], (f64::INFINITY, _)) => Check::skipped(Concern::Leakage, "There are too few rows to tell."),
        ([], (left, name)) if does_nearly_all(audit, left, second) => {
            let (change, name) = (Change::DropFeatures(vec![name.to_owned()]), quoted(name));
            let evidence = format!(
                "{name} alone tells nearly all about {target}, and no other feature comes close. Is it known at the time \
                 of prediction? If it is filled in later, the scores are too good."
            );
            strong.dominant =
                Some(Check::fired(Concern::DominantFeature, evidence, format!("Leave out {name}"), change));
            Check::skipped(Concern::Leakage, format!("The rows can't tell whether {name} is known before {target} is."))
        }
        // Flowers' petals tell their species, and leaks come in pairs too. So there is no alarm, and no tick either.
        ([], _) if !strong.names.is_empty() => {
            let names = some_of(strong.names.iter().map(String::as_str));
            let evidence =
                format!("Nearly all about {target} is told by {names}. The rows can't tell what is known first.");
            Check::skipped(Concern::Leakage, evidence)
        }
        ([], (_, name)) => Check::passed(
            Concern::Leakage,
            format!("No feature alone predicts {target} almost exactly. The strongest is {}.", quoted(name)),
        ),
        _ => {
            evidence += " Keep it only if it is known before the target is.";
            match leaks.len() < audit.feature_count {
                true => {
                    let label = format!("Leave out {}", some_of(leaks.iter().map(String::as_str)));
                    Check::fired(Concern::Leakage, evidence, label, Change::DropFeatures(leaks))
                }
                false => Check::fired(Concern::Leakage, evidence, "Look for other columns".to_owned(), Change::Explore),
            }
        }
    })
}

/// From what the strongest and the next feature leave unexplained. The best model's score must bear it out.
fn does_nearly_all(audit: &Audit, left: f64, left_by_next: f64) -> bool {
    let metric = audit.report.metric;
    let loss = |model: &CheckedModel| Some(metric.loss(model.report.score(metric)?));
    let is_good = loss(&audit.models[0]).zip(loss(audit.baseline)).is_some_and(|(best, guess)| best < guess / 2.0);
    is_good && audit.feature_count > 1 && left < most_left(audit) && left_by_next > LEAST_LEFT_BY_OTHERS.max(4.0 * left)
}

fn most_left(audit: &Audit) -> f64 {
    DOMINANT_SHARES[usize::from(audit.target.task() == Task::Classification)]
}

/// A sample of a large table may hold next to none of a rare class.
fn with_more_uncommon_rows(audit: &Audit, sample: &TargetSample) -> Result<Option<TargetSample>> {
    let (train, commonest, mut uncommon) = (&audit.parts.train, sample.commonest().0, Vec::new());
    if sample.uncommon_rows() >= ENOUGH_UNCOMMON_ROWS || sample.rows.len() == train.len() {
        return Ok(None);
    }
    audit.target.column().visit_rows(train, audit.job.host, &mut |first, values| {
        let rows = values.iter().zip(&train[first..]);
        uncommon.extend(rows.filter(|(value, _)| sort_key(**value) != commonest).map(|(_, row)| *row));
    })?;
    let mut rows = audit.draws().spread(&uncommon, ENOUGH_UNCOMMON_ROWS);
    let common = sample.by_target.iter().filter(|(key, _)| *key == commonest);
    rows.extend(common.map(|(_, place)| sample.rows[*place as usize]));
    audit.sample(rows).map(Some)
}

/// The share of the target's variation that is left between rows that are neighbours in the feature. Whatever function
/// of the feature the target is, that share is near 0.
fn unexplained(audit: &Audit, sample: &TargetSample, feature: &Feature) -> Result<f64> {
    let [same, different] = sample.along(&feature.column, audit.job.host)?;
    if feature.level_count().is_some() {
        return Ok(if 2 * same.count >= sample.rows.len() { same.mean() } else { f64::INFINITY });
    }
    // Even the target itself has unlike neighbours, where it changes.
    let (all, floor) = (same.plus(different), sample.in_order(&sample.by_target)[1].distance);
    Ok((all.distance - floor).max(0.0) / (all.count as f64 - floor))
}

/// Whether each of its values has a stretch of the targets to itself, and the stretches meet. An honest feature with a
/// large effect leaves gaps between them.
fn is_banded_target(audit: &Audit, sample: &TargetSample, feature: &Feature) -> Result<bool> {
    const NEARBY: usize = 8;
    let (values, by_target) = (feature.column.values(&sample.rows), &sample.by_target);
    let key = |at: usize| sort_key(values[by_target[at].1 as usize]);
    let target = |at: usize| sample.targets[by_target[at].1 as usize];
    let steps: Vec<usize> = (1..by_target.len()).filter(|at| target(*at) > target(at - 1)).collect();
    let borders: Vec<usize> = (1..by_target.len()).filter(|at| key(*at) != key(at - 1)).collect();
    // One or two odd rows at an end would be a band of their own.
    let is_inside = |at: &usize| (NEARBY..by_target.len().saturating_sub(NEARBY)).contains(at);
    // Noise has about as many values as the target, and may by luck give each a stretch.
    if 2 * borders.len() > steps.len() || !borders.iter().any(is_inside) {
        return Ok(false);
    }
    let (mut gaps, mut usual) = (0.0, 0.0);
    for border in &borders {
        let Ok(step) = steps.binary_search(border) else { return Ok(false) };
        let (first, last) = (step.saturating_sub(NEARBY), (step + NEARBY).min(steps.len() - 1));
        let gap = target(*border) - target(border - 1);
        gaps += gap;
        usual += (target(steps[last]) - target(steps[first] - 1) - gap) / (last - first) as f64;
    }
    Ok(gaps < 6.0 * usual && order(&values, audit.job.host)?.chunk_by(|a, b| a.0 == b.0).count() == borders.len() + 1)
}

/// If a linear model is exact, the feature that moves it most.
fn largest_part_of_formula<'a>(audit: &'a Audit, sample: &TargetSample) -> Option<&'a str> {
    let is_exact = |scores: &kernelwood_schema::Metrics| scores.get(Metric::R2).is_some_and(|r2| 1.0 - r2 < ROUNDING);
    let mut linear = audit.models.iter().map(|model| model.report).filter(|model| model.coefficients.is_some());
    let model = linear.find(|model| model.test.as_ref().is_some_and(is_exact) && audit.report.rows.test > 2)?;
    let mut largest = (0.0, None);
    for feature in audit.features() {
        let Some(coefficient) = model.coefficients.as_ref()?.get(&feature.name).and_then(|it| it.as_f64()) else {
            continue;
        };
        let present = feature.column.values(&sample.rows).into_iter().filter(|value| !value.is_nan());
        let size = coefficient.abs() * mean_and_sd(&present.map(Some).collect::<Vec<_>>()).1.unwrap_or(0.0);
        largest = if size > largest.0 { (size, Some(&*feature.name)) } else { largest };
    }
    largest.1
}

/// The columns that steps have made from the target, however weakly they follow it. A target that is itself made from
/// one column is as good as that column.
fn made_from_target(audit: &Audit) -> Vec<String> {
    let (steps, mut origin, mut since) = (&audit.recipe.steps, audit.recipe.target.clone(), 0);
    for (index, step) in steps.iter().enumerate().rev() {
        let earlier = match step {
            Step::Rename { names } => {
                names.iter().find(|(_, new)| *new == origin).map(|(old, _)| old.clone()).or(Some(origin.clone()))
            }
            Step::Derive { name, .. } if *name == origin && !audit.effects[index].reads.contains(name) => {
                if let [only] = &audit.effects[index].reads[..] { Some(only.clone()) } else { None }
            }
            Step::Unpack { into, .. } if into.iter().any(|part| part.0 == origin) => None,
            _ => continue,
        };
        let Some(earlier) = earlier else {
            since = index + 1;
            break;
        };
        origin = earlier;
    }
    let mut made = vec![origin];
    for (step, effect) in steps.iter().zip(audit.effects).skip(since) {
        match step {
            Step::Derive { name, .. } => {
                let is_made = made.iter().any(|known| effect.reads.contains(known));
                made.retain(|known| known != name);
                made.extend(is_made.then(|| name.clone()));
            }
            Step::Unpack { column, into, .. } => {
                let is_made = made.contains(column);
                made.retain(|known| into.iter().all(|part| part.0 != *known));
                made.extend(into.iter().filter(|_| is_made).map(|part| part.0.clone()));
            }
            Step::Rename { names } => {
                for name in &mut made {
                    names.iter().find(|(old, _)| old == name).into_iter().for_each(|(_, new)| name.clone_from(new));
                }
            }
            _ => {}
        }
    }
    made
}
