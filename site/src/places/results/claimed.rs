//! The results that a link or a project claims, drawn from what it carries and with no engine.

use std::sync::Arc;

use kernelwood_charts::SharedChart;
use kernelwood_charts::model::{ClassPie, Confusion, Histogram, Pie};
use kernelwood_charts::text::names::{brief, capitalised};
use kernelwood_schema::text::counted;
use kernelwood_share::{Claim, Results};
use leptos::prelude::*;

use super::errors::tallies;
use super::queries::Queries;
use super::subject::Subject;
use super::table::ModelsTable;
use crate::state::Run;
use crate::state::analysis::results::ResultsChoices;
use crate::state::verdict::contender;
use crate::ui::chart::Figure;
use crate::ui::while_some;

/// The two charts of a model that a claim is enough for, each under its figure's name.
pub fn first_charts(subject: &Subject, results: &Results) -> Option<[(&'static str, SharedChart); 2]> {
    Some(match subject.outcomes() {
        Some(outcomes) => [
            ("Confusion matrix", SharedChart::new(Confusion::new(outcomes.clone()))),
            ("Right and wrong by class", SharedChart::new(ClassPie::new(outcomes))),
        ],
        None => {
            let residuals = results.residuals(subject.index)?;
            [
                ("Residuals", SharedChart::new(Histogram::new(residuals.clone(), subject.topic(), false))),
                ("Share of rows by error", SharedChart::new(Pie::new(residuals, subject.topic()))),
            ]
        }
    })
}

#[component]
pub fn ClaimedResults(claim: Arc<Claim>) -> AnyView {
    let (Some(report), Some(results)) = (claim.report(), claim.results.clone()) else { return ().into_any() };
    let (run, results) = (Run::loose(&claim.engine, Arc::new(claim.recipe.clone()), report), StoredValue::new(results));
    let (choices, own_run) = (ResultsChoices::new(), run.clone());
    let shown = Memo::new(move |_| own_run.clone());
    let subject = Memo::new(move |_| {
        let run = shown.get();
        let model =
            choices.model.get().or_else(|| Some(contender(&run.report).or(run.report.models.first())?.name.clone()))?;
        Subject::new(run, &model)
    });
    let shown_model = Signal::derive(move || subject.get().map(|subject| subject.model().name.clone()));
    view! {
        <ModelsTable run=shown shown_model choices />
        <Queries run is_full=choices.has_full_digits />
        {while_some(subject, move |subject| detail(subject, results))}
    }
    .into_any()
}

fn detail(subject: Memo<Subject>, results: StoredValue<Results>) -> AnyView {
    let charts = Memo::new(move |_| first_charts(&subject.read(), &results.read_value()));
    let pie = Memo::new(move |_| {
        Some(Pie::new(results.read_value().residuals(subject.read().index)?, subject.read().topic()))
    });
    let figure = move |(place, (name, chart)): (usize, (&'static str, SharedChart))| {
        let has_tallies = place == 1 && pie.read().is_some();
        let beside = has_tallies.then(|| view! { <div class="tallies">{tallies(subject, pie)}</div> }).into_any();
        view! { <Figure name chart=Signal::stored(Some(chart)) file_stem=subject.read().file_stem(name) beside /> }
    };
    let line = move || match (subject.read().why_unscored(), charts.read().is_some()) {
        (Some(why), _) => why.to_owned(),
        (None, true) => {
            let rows = counted(subject.read().scored_rows(), subject.read().topic().noun);
            format!("On the {rows}. Run it again for the other charts and the rows behind them.")
        }
        (None, false) => "Only the best models’ charts came with it. Run it again to see this one’s.".to_owned(),
    };
    view! {
        <div class="section-head">
            <div class="section-title">
                <h2>{move || format!("{} in detail", capitalised(&brief(&subject.read().title())))}</h2>
                <p class="note">{line}</p>
            </div>
        </div>
        <div class="figures">{move || charts.get().into_iter().flatten().enumerate().map(figure).collect_view()}</div>
    }
    .into_any()
}

/// Nothing if there are none.
#[component]
pub fn NotesCard(notes: String) -> AnyView {
    let card = || {
        view! {
            <section class="card stack tight" aria-label="The sender’s notes">
                <h2 class="card-title">"The sender’s notes"</h2>
                <p class="sender-notes" dir="auto">{notes.trim().to_owned()}</p>
            </section>
        }
    };
    (!notes.trim().is_empty()).then(card).into_any()
}

#[cfg(test)]
mod tests {
    use kernelwood_charts::kernel::asked_day;
    use kernelwood_share::link::{Link, pack, unpack};
    use serde_json::{Value, json};

    use super::*;
    use crate::places::results::table;
    use crate::state::verdict::{Verdict, grounds};

    fn paths(value: &Value, path: String) -> Vec<String> {
        let inner: Vec<_> = match value {
            Value::Array(list) => list.iter().take(2).enumerate().map(|(at, it)| (at.to_string(), it)).collect(),
            Value::Object(map) => map.iter().map(|(key, it)| (key.clone(), it)).collect(),
            _ => Vec::new(),
        };
        inner.into_iter().flat_map(|(key, it)| paths(it, format!("{path}/{key}"))).chain([path.clone()]).collect()
    }

    /// Gives how many charts there were.
    fn draw(claim: &Claim) -> usize {
        let (Some(report), Some(results)) = (claim.report(), &claim.results) else { return 0 };
        _ = (Verdict::of(&report), grounds(&claim.recipe, &report), table::cells(&report));
        let run = Run::loose(&claim.engine, Arc::new(claim.recipe.clone()), report);
        let subjects = run.report.models.iter().take(2).filter_map(|model| Subject::new(run.clone(), &model.name));
        let charts = subjects.filter_map(|subject| first_charts(&subject, results)).flatten().map(|(_, chart)| chart);
        let draw = |chart: SharedChart| {
            (chart.draw(400.0, &chart.labels()), chart.finding(), chart.description(), chart.csv())
        };
        charts.chain(asked_day(&run.report)).map(draw).fold(0, |count, _| count + 1)
    }

    #[test]
    fn no_value_in_a_link_makes_its_page_panic() {
        let links = [
            include_str!("../../../../tests/fixtures/version-1/link.txt"),
            include_str!("../../../../tests/fixtures/version-1/link-with-rows.txt"),
        ];
        let values = json!([null, 0, -1, 255, 1e-320, 1e-199, 1e199, 1.7e308, -1.7e308, u32::MAX, u64::MAX, "<b>", []]);
        for link in links {
            assert!(draw(&Link::read(link).unwrap().claim) >= 4);
            let body = unpack(link).unwrap();
            let mut head: Value = serde_json::from_slice(body.split(|byte| *byte == b'\n').next().unwrap()).unwrap();
            head["files"] = json!([]);
            for path in paths(&head["results"], "/results".to_owned()) {
                for value in values.as_array().unwrap() {
                    let mut head = head.clone();
                    *head.pointer_mut(&path).unwrap() = value.clone();
                    _ = Link::read(&pack(format!("{head}\n").as_bytes())).map(|link| draw(&link.claim));
                }
            }
        }
    }
}
