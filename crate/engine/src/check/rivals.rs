//! Whether the best model is really ahead: of the baseline, and of the next best.

use kernelwood_learn::evaluate::{Lead, mean_and_sd};
use kernelwood_schema::{Change, Check, Concern, Kind};

use super::audit::{Audit, CheckedModel};
use super::evidence::{figure, needs_held_out_rows};

pub fn against_baseline(audit: &Audit) -> Check {
    let concern = Concern::NoBetterThanBaseline;
    let Some((is_ahead, evidence)) = compare(audit, &audit.models[0], audit.baseline) else {
        return needs_held_out_rows(concern);
    };
    if is_ahead {
        return Check::passed(concern, evidence);
    }
    let has_ensemble = audit.models.iter().any(|model| model.report.kind.is_tree_ensemble());
    let (label, change) = match has_ensemble {
        true => ("Look for columns that tell more", Change::Explore),
        false => ("Try a random forest too", Change::AddModel(Kind::Forest)),
    };
    Check::fired(concern, evidence, label.to_owned(), change)
}

/// `None` with one model.
pub fn best_two(audit: &Audit) -> Option<Check> {
    let [best, next, ..] = audit.models else { return None };
    Some(match compare(audit, best, next) {
        None => needs_held_out_rows(Concern::WithinNoise),
        Some((true, evidence)) => Check::passed(Concern::WithinNoise, evidence),
        Some((false, evidence)) => {
            let [first, second] = [best, next].map(|model| audit.title(model));
            let simpler =
                next.report.kind.is_simpler_than(best.report.kind).then(|| format!(" {second} is the simpler."));
            let (evidence, label) = (evidence + &simpler.unwrap_or_default(), format!("Of the two, keep {first}"));
            Check::fired(Concern::WithinNoise, evidence, label, Change::DropModel(next.report.name.clone()))
        }
    })
}

/// Whether the test rows or the folds show a clear lead that the others don't contradict, and the evidence.
fn compare(audit: &Audit, model: &CheckedModel, other: &CheckedModel) -> Option<(bool, String)> {
    let on_test = model.noise.as_ref().zip(other.noise.as_ref()).map(|(own, other)| own.lead_over(other));
    let in_folds = lead_in_folds(audit, model, other);
    let leads = [(on_test, "test", audit.metric()), (in_folds, "cross-validated", audit.report.metric)];
    let (mut is_clear, mut is_behind, mut parts) = (false, false, Vec::new());
    for (lead, rows, metric) in leads {
        let Some(lead) = lead.filter(|lead| lead.margin.is_finite()) else { continue };
        (is_clear, is_behind) = (is_clear || lead.is_clear(), is_behind || lead.size < 0.0);
        let side = if lead.size < 0.0 { "behind" } else { "ahead" };
        parts.push(format!(
            "{side} by {} ± {} in {rows} {}",
            figure(lead.size.abs()),
            figure(lead.margin),
            metric.label()
        ));
    }
    let (name, other, is_ahead) = (audit.title(model), audit.title(other), is_clear && !is_behind);
    let ending = if is_ahead { "" } else { " Other rows could put them the other way round." };
    (!parts.is_empty()).then(|| (is_ahead, format!("Against {other}, {name} is {}.{ending}", parts.join(", and "))))
}

fn lead_in_folds(audit: &Audit, model: &CheckedModel, other: &CheckedModel) -> Option<Lead> {
    let (own, others, metric) =
        (&model.report.cv.as_ref()?.folds, &other.report.cv.as_ref()?.folds, audit.report.metric);
    let lead = |(own, other): (&Option<f64>, &Option<f64>)| Some(metric.loss((*other)?) - metric.loss((*own)?));
    let (mean, sd) = mean_and_sd(&own.iter().zip(others).map(lead).collect::<Vec<_>>());
    Some(Lead::over_folds(mean?, sd?, own.len()))
}
