//! Models that have learnt their training rows' noise.

use kernelwood_models::{Overfit, Tamer, learner};
use kernelwood_schema::text::counted;
use kernelwood_schema::{Change, Check, Concern, Metric, Task, json_number, param};
use kernelwood_table::Result;
use kernelwood_trees::Ensemble;
use serde_json::Value;

use super::audit::{Audit, CheckedModel};
use super::evidence::{figure, needs_held_out_rows};
use super::sample::TargetSample;
use crate::explain::split_features;

/// A model's loss on new rows may be this many times that on its own.
const WIDEST_RATIO: f64 = 1.5;
/// A gap below this share of the baseline's loss is of no interest, whatever its ratio.
const LEAST_GAP: f64 = 0.1;
/// An ensemble overfits only if a part of it has a loss that is lower by this share.
const LEAST_GAIN: f64 = 0.04;

pub fn check(audit: &Audit) -> Result<Check> {
    let Some((metric, [_, guess])) = scores(audit, audit.baseline) else {
        return Ok(needs_held_out_rows(Concern::Overfitting));
    };
    let (mut passed, mut untested) = (None, None);
    for model in audit.models {
        let Some((_, [own, new])) = scores(audit, model) else { continue };
        let (name, label) = (audit.title(model), metric.label());
        let mut evidence =
            format!("The {label} of {name} is {} on its training rows and {} on others.", figure(own), figure(new));
        let [own_loss, new_loss, guess_loss] = [own, new, guess].map(|score| metric.loss(score));
        let is_luck = model.report.interval(metric).is_some_and(|it| (it.low..=it.high).contains(&own));
        let has_gap = new_loss > WIDEST_RATIO * own_loss && new_loss - own_loss > LEAST_GAP * guess_loss && !is_luck;
        let note = match if has_gap { cure(audit, model, guess)? } else { Cure::Needless("") } {
            Cure::Try(param, values, words) => return Ok(fired(audit, model, evidence + &words, param, values)),
            Cure::Needless(note) => note,
            Cure::Unknown => {
                evidence += " Only test rows, and trees with no pca before them, can show whether that does harm.";
                untested.get_or_insert(Check::skipped(Concern::Overfitting, evidence));
                continue;
            }
        };
        passed.get_or_insert(Check::passed(Concern::Overfitting, evidence + note));
    }
    let unscored = || Check::skipped(Concern::Overfitting, "No model has both a training score and another.");
    Ok(untested.or(passed).unwrap_or_else(unscored))
}

/// What can be done about a gap between a model's scores.
enum Cure {
    /// A parameter, tamer values of it, and any evidence for them.
    Try(&'static str, Vec<f64>, String),
    /// Says why.
    Needless(&'static str),
    Unknown,
}

fn cure(audit: &Audit, model: &CheckedModel, guess: f64) -> Result<Cure> {
    let error = if audit.target.task() == Task::Regression { guess } else { 0.1 };
    let error_unit = libm::exp10(libm::log10(error.abs().max(1e-100)).round());
    let target_unit = if audit.target.task() == Task::Regression { error_unit } else { 1.0 };
    let overfit = Overfit { has_folds: audit.report.fold_count() > 0, error_unit, target_unit };
    let (param, values) = match learner(model.report.kind).tamer(&model.params, overfit) {
        Tamer::Nothing => return Ok(Cure::Needless("")),
        Tamer::ShallowerTrees => return better_part(audit, model, true),
        Tamer::FewerRounds => return better_part(audit, model, false),
        Tamer::Values { param, values } => (param, values),
    };
    let side = |value: f64| value.total_cmp(&model.report.params.get(param).as_f64().unwrap_or(f64::INFINITY));
    let was_tamer = |tried: &Value| tried.as_f64().is_some_and(|tried| side(tried) == side(values[values.len() - 1]));
    Ok(match model.spec.stated(param).iter().any(was_tamer) {
        true => Cure::Needless(" The folds preferred it to tamer values."),
        false => Cure::Try(param, values, String::new()),
    })
}

/// On the training rows, and on the test rows or else in the folds.
fn scores(audit: &Audit, CheckedModel { report, .. }: &CheckedModel) -> Option<(Metric, [f64; 2])> {
    let (metric, new) = match &report.test {
        Some(test) => (audit.metric(), test.get(audit.metric())),
        None => (audit.report.metric, report.cv.as_ref()?.mean),
    };
    Some((metric, [report.train.as_ref()?.get(metric)?, new?]))
}

/// With folds, they choose between the new values and the present one.
fn fired(audit: &Audit, model: &CheckedModel, evidence: String, param: &str, values: Vec<f64>) -> Check {
    let mut values: Vec<Value> = values.into_iter().map(json_number).collect();
    if audit.report.fold_count() > 0 {
        values.push(model.params.get(param).clone());
    } else {
        values = vec![values.swap_remove(values.len() / 2)];
    }
    let listed = values.iter().map(Value::to_string).collect::<Vec<_>>().join(", ");
    let change = Change::Try { model: model.report.name.clone(), param: param.to_owned(), values };
    let label = model.report.kind.param(param).map_or(param, |spec| spec.label);
    Check::fired(Concern::Overfitting, evidence, format!("Try {label} at {listed}"), change)
}

/// Shallower or fewer trees are a part of the model, so they are tried without another fit.
fn better_part(audit: &Audit, model: &CheckedModel, cuts_depth: bool) -> Result<Cure> {
    let Some((fitted, whole)) = model.of_trees.as_ref().and_then(|it| Some((it, it.ensemble()?))) else {
        return Ok(Cure::Unknown);
    };
    let rows = audit.draws().spread(&audit.parts.test, TargetSample::ROWS / 2);
    let features = &split_features(&**fitted, &model.features, &rows, audit.job.host)?;
    let test = |part: &Ensemble| audit.test(part, audit.dataset(features, &rows), audit.together, audit.job);
    let Some(of_whole) = test(whole)? else { return Ok(Cure::Unknown) };
    let rounds = whole.count / whole.trees_per_round();
    let mut size = if cuts_depth { whole.depth.min(16) } else { rounds };
    let needless =
        Cure::Needless(" Such a gap is usual for trees, and fewer or shallower ones do little or no better.");
    let (mut best, mut most) = (needless, LEAST_GAIN * audit.metric().loss(of_whole.score));
    let mut last = f64::NEG_INFINITY;
    while size > 1 {
        size /= 2;
        let (depth, count) =
            if cuts_depth { (size, whole.count) } else { (whole.depth, size * whole.trees_per_round()) };
        let Some(of_part) = test(&Ensemble { depth, count, ..whole.clone() })? else { break };
        let lead = of_part.lead_over(&of_whole);
        if lead.is_clear() && lead.size > most {
            let how =
                if cuts_depth { format!("Cut to depth {size}") } else { format!("After {}", counted(size, "round")) };
            let words =
                format!(" {how}, it does better on test rows by {} ± {}.", figure(lead.size), figure(lead.margin));
            (best, most) = (
                Cure::Try(if cuts_depth { param::MAX_DEPTH.name } else { param::TREES.name }, vec![size as f64], words),
                lead.size,
            );
        }
        if lead.size < last.max(0.0) {
            break;
        }
        last = lead.size;
    }
    Ok(best)
}
