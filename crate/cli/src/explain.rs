//! The `explain` command.

use kernelwood_schema::text::{count, quoted};
use kernelwood_schema::{FeatureEffect, Overview, Recipe, Reliability, Request, Response, Share, Shares, View};

use crate::print::{printable, rounded, spelt, table};
use crate::{Engine, Failure, json, write_line};

const MOST_FEATURES: usize = 30;
const MOST_VALUES: usize = 8;

pub fn print(engine: &Engine, recipe: Recipe, model: Option<&str>, view: View, as_json: bool) -> Result<(), Failure> {
    let model = match model {
        Some(name) => name.to_owned(),
        None => {
            let Response::Report(report) = engine.ask(&Request::Run { recipe: recipe.clone() })? else {
                unreachable!("a report was asked for")
            };
            let best = report.ranked().into_iter().find(|model| !model.features.is_empty());
            best.unwrap_or(&report.models[0]).name.clone()
        }
    };
    let Response::Overview(overview) = engine.ask(&Request::View { recipe, model, view })? else {
        unreachable!("an overview was asked for")
    };
    write_line(&if as_json { json(serde_json::to_string_pretty(&overview)) } else { text(&overview) })
}

fn text(Overview { model, class, metric, importance, effects, row, calibration }: &Overview) -> String {
    let what = if class.is_null() {
        "prediction".to_owned()
    } else {
        format!("probability of {}", printable(&quoted(&spelt(class))))
    };
    let share = |share: &Share| vec![share.feature.clone(), rounded(Some(share.amount)), rounded(Some(share.spread))];
    let mut sections = vec![format!(
        "Importance in {}: how much worse the {} gets when a feature is shuffled\n{}",
        printable(model),
        metric.label(),
        table(&["Feature", "Worse by", "± SD"], 1, importance.iter().take(MOST_FEATURES).map(share))
    )];
    sections.extend(effects.iter().map(|effect| effect_table(effect, &what)));
    sections.extend(row.iter().map(|row| reasons(row, &what)));
    let bin = |bin: &Reliability| vec![count(bin.rows), rounded(Some(bin.predicted)), rounded(Some(bin.observed))];
    let bins = table(&["Test rows", "Predicted", "Observed"], 0, calibration.iter().map(bin));
    sections.extend((!calibration.is_empty()).then(|| format!("Calibration\n{bins}")));
    sections.join("\n\n")
}

fn effect_table(FeatureEffect { feature, values, means }: &FeatureEffect, what: &str) -> String {
    let every =
        if values.iter().all(|value| value.is_number()) { values.len().div_ceil(MOST_VALUES).max(1) } else { 1 };
    let rows = values.iter().zip(means).step_by(every).map(|(value, mean)| vec![spelt(value), rounded(*mean)]);
    format!("Effect of {}\n{}", printable(feature), table(&[feature, &format!("Mean {what}")], 1, rows))
}

fn reasons(Shares { shares, base, row, prediction, is_of_score, .. }: &Shares, what: &str) -> String {
    let share = |share: &Share| vec![share.feature.clone(), share.detail.clone(), rounded(Some(share.amount))];
    let (start, [base, prediction]) =
        (if *is_of_score { "score" } else { what }, [base, prediction].map(|it| rounded(Some(*it))));
    let rows = table(&["Feature", "Value", "Adds"], 2, shares.iter().take(MOST_FEATURES).map(share));
    format!("Row {} has the {what} {prediction}. Its features add to the mean {start}, {base}\n{rows}", count(*row))
}
