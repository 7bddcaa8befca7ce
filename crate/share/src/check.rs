//! Sets a claim beside a fresh run of it.
//!
//! The tables are compared by fingerprint, and the results number by number. The same version of the engine must give
//! every bit again. Another version may differ within a small tolerance.

use std::collections::HashMap;

use kernelwood_schema::text::{counted, quoted, significant, spelt};
use kernelwood_schema::{Cell, Metrics, Recipe, RowCounts, json_number};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::claim::Claim;
use crate::results::{Results, Scores, specs};

/// Between versions of the engine. One version must agree with itself to the last bit.
const TOLERANCE: f64 = 1e-9;
const MOST_LISTED: usize = 200;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Check {
    pub reproduced: bool,
    pub claimed_engine: String,
    pub engine: String,
    /// A sentence for each table that is not the sender's.
    pub data: Vec<String>,
    /// How many numbers differ. Only the first are in `differences`.
    pub differing: usize,
    pub differences: Vec<Difference>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Difference {
    /// `None` for what belongs to the whole run.
    pub model: Option<String>,
    pub what: String,
    pub claimed: Cell,
    pub found: Cell,
}

type Figures = Vec<((Option<String>, String), Cell)>;

impl Check {
    /// `found` is the claim that the fresh run would make. With no results in it, only the data is checked.
    pub fn of(claimed: &Claim, found: &Claim) -> Self {
        let tables = claimed.data.iter().zip(&found.data).zip(&found.recipe.sources);
        let data: Vec<_> = tables.filter_map(|((claimed, found), source)| claimed.difference(found, source)).collect();
        let both = claimed.results.as_ref().zip(found.results.as_ref());
        let is_exact = claimed.engine == found.engine;
        let mut differences = both.map(|(a, b)| differences(&claimed.recipe, a, b, is_exact)).unwrap_or_default();
        let differing = differences.len();
        differences.truncate(MOST_LISTED);
        Self {
            reproduced: both.is_some() && data.is_empty() && differing == 0,
            claimed_engine: claimed.engine.clone(),
            engine: found.engine.clone(),
            data,
            differing,
            differences,
        }
    }

    /// What was found and what may explain it, in whole sentences.
    pub fn finding(&self) -> String {
        let Self { claimed_engine, engine, .. } = self;
        let versions = (claimed_engine != engine)
            .then(|| format!("It was made by version {claimed_engine} of the engine, and this is version {engine}."));
        let numbers =
            format!("{} differ{}", counted(self.differing, "number"), if self.differing == 1 { "s" } else { "" });
        let finding = match (self.data.is_empty(), self.differing, &versions) {
            (true, 0, None) => "Every number matches.".to_owned(),
            (true, 0, Some(_)) => "Every score matches to within 1e-9.".to_owned(),
            (true, _, None) => format!(
                "The data and the engine are the sender's, but {numbers}. The results or the recipe were edited after the run."
            ),
            (true, _, Some(_)) => format!("The data is the sender's, but {numbers}."),
            (false, 0, _) => format!("The data differs. {}", self.data.join(" ")),
            (false, ..) => format!("The data differs, and {numbers}. {}", self.data.join(" ")),
        };
        [finding].into_iter().chain(versions).collect::<Vec<_>>().join(" ")
    }
}

impl Difference {
    /// `test RMSE of "forest"`.
    pub fn name(&self) -> String {
        self.model.as_ref().map_or_else(|| self.what.clone(), |model| format!("{} of {}", self.what, quoted(model)))
    }

    /// The claimed value, the found one, and how far that lies from the claim.
    pub fn texts(&self) -> [String; 3] {
        let text =
            |cell: &Cell| if cell.is_null() { "none".to_owned() } else { spelt(cell).chars().take(60).collect() };
        let gap = self.found.as_f64().zip(self.claimed.as_f64()).map(|(found, claimed)| {
            let is_count = self.found.is_u64() && self.claimed.is_u64();
            let gap = if is_count { (found - claimed).to_string() } else { significant(found - claimed, 3) };
            if found > claimed { format!("+{gap}") } else { gap }
        });
        [text(&self.claimed), text(&self.found), gap.unwrap_or_default()]
    }
}

fn differences(recipe: &Recipe, claimed: &Results, found: &Results, is_exact: bool) -> Vec<Difference> {
    // Relative above 1 and absolute below, except that a target in tiny units must not make all scores alike.
    let spread = found.models.first().and_then(|baseline| baseline.train.as_ref()?.errors()?.rmse);
    let floor = spread.map_or(1.0, |spread| (1000.0 * spread).min(1.0));
    let agree = |a: &Cell, b: &Cell| match a.as_f64().zip(b.as_f64()) {
        Some((a, b)) => a == b || (!is_exact && (a - b).abs() <= TOLERANCE * b.abs().max(floor)),
        None => a == b,
    };
    let charted: Vec<_> =
        claimed.models.iter().zip(&found.models).map(|(a, b)| a.histogram.is_some() && b.histogram.is_some()).collect();
    // A claim need not have intervals.
    let found = &mut found.clone();
    found
        .models
        .iter_mut()
        .zip(&claimed.models)
        .for_each(|(found, claimed)| found.interval = claimed.interval.and(found.interval));
    let (mut as_claimed, as_found) =
        (figures(recipe, claimed, &charted).into_iter().collect::<HashMap<_, _>>(), figures(recipe, found, &charted));
    let mut pairs: Vec<_> =
        as_found.into_iter().map(|(key, found)| (as_claimed.remove(&key).unwrap_or_default(), found, key)).collect();
    let mut invented: Vec<_> = as_claimed.into_iter().map(|(key, claimed)| (claimed, Cell::Null, key)).collect();
    invented.sort_by(|a, b| a.2.cmp(&b.2));
    pairs.extend(invented);
    pairs.retain(|(claimed, found, _)| !agree(claimed, found));

    // Rounding may move a row from one bar to the next, and any bit changes the digest.
    if is_exact && pairs.is_empty() {
        for (spec, (a, b)) in specs(recipe).zip(claimed.models.iter().zip(&found.models)) {
            if !a.chosen.is_empty() && a.chosen != b.chosen {
                pairs.push((json!("as sent"), json!("other"), (Some(spec.name.clone()), "settings".to_owned())));
            }
            if a.histogram.is_some() && a.histogram != b.histogram {
                pairs.push((json!("as sent"), json!("other"), (Some(spec.name), "histogram".to_owned())));
            }
        }
        if claimed.digest != found.digest {
            pairs.push((json!(claimed.digest), json!(found.digest), (None, "digest".to_owned())));
        }
    }
    pairs.into_iter().map(|(claimed, found, (model, what))| Difference { model, what, claimed, found }).collect()
}

/// Every number that a claim shows, but for times and histograms' bars, each under a name.
/// `charted` says which models have a histogram on both sides.
fn figures(recipe: &Recipe, results: &Results, charted: &[bool]) -> Figures {
    let RowCounts { read, used, train, test } = results.rows;
    let counts = [
        ("rows read", read),
        ("rows used", used),
        ("training rows", train),
        ("test rows", test),
        ("folds", results.folds),
    ];
    let counts = counts.map(|(what, count)| (what.to_owned(), count.into()));
    // JavaScript has one kind of number, so the class 1.0 of the command line is 1 on the page.
    let name =
        |class: &Cell| if class.is_f64() { class.as_f64().map_or(Cell::Null, json_number) } else { class.clone() };
    let classes =
        (1..).zip(&results.classes).map(|(at, class)| (format!("class {at}"), json!(name(class).to_string())));
    let mut figures: Figures = counts.into_iter().chain(classes).map(|(what, cell)| ((None, what), cell)).collect();
    for ((spec, scores), is_charted) in specs(recipe).zip(&results.models).zip(charted) {
        let won = |(param, place): (&String, &usize)| {
            (format!("best {param}"), json!(spec.stated(param).get(*place).map(spelt)))
        };
        let all = spec.grid.keys().zip(&scores.winner).map(won).chain(figures_of_model(recipe, scores));
        let of_chart = scores.histogram.iter().filter(|_| *is_charted).flat_map(|histogram| histogram.figures());
        figures.extend(
            all.chain(of_chart.map(|(what, cell)| (what.to_owned(), cell)))
                .map(|(what, cell)| ((Some(spec.name.clone()), what), cell)),
        );
    }
    figures
}

fn figures_of_model(recipe: &Recipe, scores: &Scores) -> Vec<(String, Cell)> {
    let metric = recipe.metric.map_or("score", |metric| metric.label());
    let [mean, sd] = scores.cv.unwrap_or_default();
    let mut figures = vec![
        (format!("cross-validated {metric}"), json!(mean)),
        (format!("spread of the {metric}"), json!(sd)),
        ("scored test rows".to_owned(), json!(scores.test_rows)),
        ("threshold".to_owned(), json!(scores.threshold)),
    ];
    let ends = ["low", "high"].into_iter().zip(scores.interval.into_iter().flatten());
    figures.extend(ends.map(|(end, score)| (format!("{end} end of the interval"), json!(score))));
    for (rows, metrics) in [("test", &scores.test), ("training", &scores.train), ("out-of-bag", &scores.oob)] {
        figures
            .extend(metrics.iter().flat_map(figures_of_metrics).map(|(what, cell)| (format!("{rows} {what}"), cell)));
    }
    figures.extend((1..).zip(&scores.predictions).map(|(query, cell)| (format!("prediction {query}"), cell.clone())));
    for (query, probabilities) in (1..).zip(&scores.probabilities) {
        let named = |(class, share): (usize, &f64)| (format!("probability {class} for query {query}"), json!(share));
        figures.extend((1..).zip(probabilities.iter().flatten()).map(named));
    }
    figures
}

fn figures_of_metrics(metrics: &Metrics) -> Vec<(String, Cell)> {
    let named = kernelwood_schema::Metric::all().map(|metric| (metric.label().to_owned(), json!(metrics.get(metric))));
    let mut figures: Vec<_> = named.collect();
    if let Some(errors) = metrics.errors() {
        figures.push(("share within 1 RMSE".to_owned(), json!(errors.within_1_rmse)));
        figures.push(("share within 2 RMSE".to_owned(), json!(errors.within_2_rmse)));
    }
    for (actual, row) in (1..).zip(metrics.of_classes().iter().flat_map(|scores| &scores.confusion)) {
        let cell = |(predicted, rows): (usize, &usize)| {
            (format!("rows of class {actual} predicted as {predicted}"), json!(rows))
        };
        figures.extend((1..).zip(row).map(cell));
    }
    figures
}
