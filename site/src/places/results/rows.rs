//! Every scored row with its prediction and residual, to scroll, narrow and download.

use std::collections::HashSet;

use kernelwood_charts::Holds;
use kernelwood_charts::model::Subset;
use kernelwood_charts::text::number::{magnitude, percent};
use kernelwood_schema::text::{count, counted};
use kernelwood_schema::{ColumnType, Problem, RowFilter, View};
use leptos::html::H3;
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::HtmlElement;

use super::subject::Subject;
use crate::client::Engine;
use crate::state::Prepared;
use crate::ui::{Glyph, GridColumn, Icon, ProblemBox, RowGrid, Stretch, blob_of, download};

/// A download is fetched in pages of about this many cells.
const PAGE_CELLS: usize = 250_000;

/// Which rows the list is narrowed to.
#[derive(Clone, Copy)]
pub struct Narrowing {
    subject: Memo<Subject>,
    /// With the subject that it was picked from, since it means nothing for another.
    picked: RwSignal<Option<(Subject, Subset)>>,
    heading: NodeRef<H3>,
    /// What had the focus when the rows were picked.
    origin: StoredValue<Option<HtmlElement>, LocalStorage>,
}

impl Narrowing {
    pub fn new(subject: Memo<Subject>) -> Self {
        Self { subject, picked: RwSignal::new(None), heading: NodeRef::new(), origin: StoredValue::new_local(None) }
    }

    fn subset(self) -> Option<Subset> {
        self.picked.get().filter(|picked| self.subject.read() == picked.0).map(|picked| picked.1)
    }

    pub fn filter(self) -> RowFilter {
        self.subset().map_or(RowFilter::All, |subset| subset.filter)
    }

    /// Narrows the list, and leads to it.
    pub fn narrow(self, subset: Subset) {
        self.picked.set(Some((self.subject.get_untracked(), subset)));
        self.origin.set_value(document().active_element().and_then(|element| element.dyn_into().ok()));
        if let Some(heading) = self.heading.get_untracked() {
            heading.scroll_into_view();
            _ = heading.focus();
        }
    }

    fn widen(self) {
        self.picked.set(None);
        _ = self.heading.get_untracked().map(|heading| heading.focus());
    }

    fn go_back(self) {
        _ = self.origin.get_value().map(|origin| origin.focus());
    }
}

/// Enough decimals to show a typical error to three digits. A perfect fit goes by the spread of the target.
fn decimals(subject: &Subject) -> Option<usize> {
    let rmse = subject.metrics()?.rmse?;
    let spread = subject.run.report.models.first()?.train.as_ref()?.errors()?.rmse?;
    Some((2 - magnitude(rmse.max(spread * 1e-4))).max(0) as usize).filter(|decimals| *decimals <= 14 && spread < 1e14)
}

/// Room for the longest prediction, and on a phone no more, so that the residual is in sight.
fn column_width(subject: &Subject) -> f64 {
    let spread =
        subject.run.report.models.first().and_then(|baseline| baseline.train.as_ref()?.errors()?.rmse).unwrap_or(0.0);
    let digits = decimals(subject).map_or(if subject.has_classes() { 8 } else { 20 }, |decimals| {
        decimals + magnitude(spread).max(0) as usize + 4
    });
    let is_phone = window().inner_width().ok().and_then(|width| width.as_f64()).is_some_and(|width| width < 640.0);
    if is_phone { (8.5 * digits as f64 + 17.0).max(84.0) } else { (8.5 * digits as f64 + 33.0).max(120.0) }
}

fn columns(subject: &Subject, table: Prepared) -> Vec<GridColumn> {
    let decimals = decimals(subject);
    let score = |name: &str| GridColumn {
        name: name.to_owned(),
        decimals,
        is_marked: name == "Residual",
        ..GridColumn::default()
    };
    let texts: HashSet<String> = table.with_columns(|columns| {
        columns.iter().filter(|column| column.kind == ColumnType::Text).map(|column| column.name.clone()).collect()
    });
    let feature =
        |name: &String| GridColumn { name: name.clone(), is_text: texts.contains(name), ..GridColumn::default() };
    let class = |name: &str| GridColumn { name: name.to_owned(), is_text: true, ..GridColumn::default() };
    let probability = GridColumn { decimals: Some(3), is_marked: true, ..score("Probability") };
    let scores = match subject.has_classes() {
        true => [class("Actual"), class("Predicted"), probability],
        false => ["Actual", "Predicted", "Residual"].map(score),
    };
    scores.into_iter().chain(subject.model().features.iter().map(feature)).collect()
}

#[component]
pub fn ScoredRows(subject: Memo<Subject>, trained: Memo<Option<Subject>>, narrowing: Narrowing) -> AnyView {
    let noun = Memo::new(move |_| subject.read().topic().noun);
    let title = move || match narrowing.subset() {
        Some(Subset { rows, which, .. }) if subject.read().has_classes() => {
            format!("{} {which}", counted(rows, noun.get()))
        }
        Some(Subset { rows, which: error, .. }) => format!("{} with an error {error}", counted(rows, noun.get())),
        None => format!("Every {}", noun.get()),
    };
    let request = move |Stretch { columns, start, count }| {
        Some(trained.get()?.request(View::Rows { filter: narrowing.filter(), columns, start, count }))
    };
    let is_narrowed = Memo::new(move |_| narrowing.subset().is_some());
    let ways_back = move || {
        view! {
            <button class="button" on:click=move |_| narrowing.widen()>
                <Icon glyph=Glyph::Close />{move || format!("Show all {}", count(subject.read().scored_rows()))}
            </button>
            <button class="button" on:click=move |_| narrowing.go_back()>"Back to the chart"</button>
        }
    };
    let (table, width) = (expect_context::<Prepared>(), Memo::new(move |_| column_width(&subject.read())));
    let grid = move || {
        let label = if noun.get() == "test row" { "Test rows" } else { "Training rows" };
        let columns = Signal::derive(move || columns(&subject.read(), table));
        view! { <RowGrid label columns request leading=4 rows=10 least_column_width=width.get() /> }
    };
    let meaning = move || match narrowing.filter() {
        RowFilter::Flagged { .. } => "The probability is that of the threshold’s class.",
        _ if subject.read().has_classes() => "The probability is that of the predicted class.",
        _ => "A residual is actual minus predicted.",
    };
    let problem = RwSignal::new(None);
    view! {
        <section class="card flush scored-rows">
            <header class="card-head">
                <div>
                    <h3 tabindex="-1" node_ref=narrowing.heading>{title}</h3>
                    <p class="note">{meaning}" The download has every digit."</p>
                </div>
                {move || is_narrowed.get().then(ways_back)}
                {download_button(subject, narrowing, problem)}
            </header>
            {move || problem.get().map(|problem| view! { <ProblemBox problem /> })}
            {grid}
        </section>
    }
    .into_any()
}

fn download_button(subject: Memo<Subject>, narrowing: Narrowing, problem: RwSignal<Option<Problem>>) -> AnyView {
    let engine = expect_context::<Engine>();
    // The rows fetched and the rows in all, while a download is under way. Clearing it stops the download.
    let progress = RwSignal::new(None::<(usize, usize)>);
    let press = move |_| {
        match progress.get_untracked() {
            // It does not yet say Stop, so this is the second half of a double click.
            Some((0, _)) => return,
            Some(_) => return progress.set(None),
            None => {}
        }
        let (asked, subset) = (subject.get_untracked(), untrack(|| narrowing.subset()));
        let (filter, rows) =
            subset.as_ref().map_or((RowFilter::All, asked.scored_rows()), |subset| (subset.filter, subset.rows));
        let name =
            asked.file_stem(&format!("{}{}s", if subset.is_some() { "chosen " } else { "" }, asked.topic().noun));
        let count = (PAGE_CELLS / (asked.model().features.len() + 4)).max(1);
        problem.set(None);
        spawn_local(async move {
            let mut parts: Vec<JsValue> = Vec::new();
            for start in (0..rows.max(1)).step_by(count) {
                progress.set(Some((start, rows)));
                let page = engine.ask::<String>(asked.request(View::RowsCsv { filter, start, count })).await;
                if progress.try_get_untracked() != Some(Some((start, rows))) {
                    return;
                }
                match page {
                    Ok(text) if subject.read_untracked().run == asked.run => parts.push(blob_of(text)),
                    other => {
                        problem.set(other.err());
                        return progress.set(None);
                    }
                }
            }
            download(&format!("{name}.csv"), "text/csv", Holds::Rows, parts);
            progress.set(None);
        });
    };
    let label = move || match progress.get() {
        Some((done, rows)) if done > 0 => format!("Stop at {}", percent(done, rows, 0)),
        _ => "Download rows".to_owned(),
    };
    view! { <button class="button" on:click=press><Icon glyph=Glyph::Download />{label}</button> }.into_any()
}
