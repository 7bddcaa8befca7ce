//! The correlation matrix, and any two columns against each other.

use std::collections::HashSet;

use kernelwood_charts::SharedChart;
use kernelwood_charts::table::{Heat, Style, strongest};
use kernelwood_charts::text::names::brief;
use kernelwood_charts::text::number::r_text;
use kernelwood_schema::text::count;
use kernelwood_schema::{ColumnHead, ColumnType, MOST_MATRIX_COLUMNS, Matrix, Ranking, Request};
use leptos::html::Div;
use leptos::prelude::*;

use super::figures::PairFigure;
use super::listing::{PickedRows, Picking};
use super::parts::{Subject, column_options, finder, has_column, search_field, watch};
use super::target::use_ranking;
use crate::client::{Answer, use_answer};
use crate::state::use_analysis;
use crate::ui::Select;
use crate::ui::chart::{Figure, reveal};

const SIZES: [usize; 3] = [12, 24, MOST_MATRIX_COLUMNS];

#[derive(Clone, Copy)]
pub struct Correlations {
    pub answer: Answer<Matrix>,
    /// Asked for only when there are more columns than the matrix has room for.
    ranking: Answer<Ranking>,
    /// The columns that have an r and match the search.
    candidates: Memo<Vec<String>>,
    search: RwSignal<String>,
    size: RwSignal<usize>,
}

pub fn use_matrix(subject: Subject, is_wanted: impl Fn() -> bool + Copy + Send + Sync + 'static) -> Correlations {
    let (search, size) = (RwSignal::new(String::new()), RwSignal::new(SIZES[0]));
    let candidates = Memo::new(move |_| {
        let (is_found, target) = (finder(&search.read()), subject.target.get());
        let codes = subject.lens.get().map(|lens| lens.categorical).unwrap_or_default();
        let has_r = |column: &&ColumnHead| column.kind != ColumnType::Text && !codes.contains(&column.name);
        let columns = subject.columns.read();
        let names = columns.iter().filter(has_r).map(|column| &column.name);
        names.filter(|name| is_found(name) || target.as_ref() == Some(name)).cloned().collect::<Vec<_>>()
    });
    let is_crowded = Memo::new(move |_| candidates.read().len() > size.get() && subject.target.read().is_some());
    let ranking = use_ranking(subject, move || is_wanted() && is_crowded.get());
    let answer = use_answer(move || {
        let (table, mut columns) = (subject.lens.get().filter(|_| is_wanted())?.table, candidates.get());
        if is_crowded.get() {
            let (ranking, wanted) = (ranking.fresh()?, columns.into_iter().collect::<HashSet<_>>());
            let ranked = std::iter::once(&ranking.target).chain(ranking.shares.iter().map(|it| &it.0));
            columns = ranked.filter(|name| wanted.contains(*name)).cloned().collect();
        }
        columns.truncate(size.get());
        Some(Request::Matrix { table, columns })
    });
    Correlations { answer, ranking, candidates, search, size }
}

pub fn pairs_headline(matrix: &Matrix) -> Option<AnyView> {
    let ([x, y], r) = strongest(matrix, None)?;
    let r = format!("r\u{a0}=\u{a0}{}", r_text(r));
    Some(view! { {brief(&x)}" and "{brief(&y)}" are the closest pair here: "<em>{r}</em>"." }.into_any())
}

#[component]
pub fn Pairs(subject: Subject, matrix: Correlations) -> AnyView {
    let (choices, Correlations { answer, ranking, candidates, search, size }) = (use_analysis().explore, matrix);
    search.set(String::new());
    let pair = Memo::new(move |_| {
        let (columns, chosen) = (subject.columns.read(), choices.pair.get());
        if chosen.iter().all(|name| has_column(&columns, name)) {
            return Some(chosen);
        }
        let y = subject.target.get().or_else(|| Some(columns.last()?.name.clone()))?;
        if answer.is_pending() || ranking.is_pending() {
            return None;
        }
        let closest = answer.get().and_then(|matrix| strongest(&matrix, Some(&y))).map(|(pair, _)| pair);
        closest.or_else(|| Some([columns.iter().find(|it| it.name != y).or(columns.first())?.name.clone(), y]))
    });
    let chart = Memo::new(move |_| answer.get().map(|matrix| SharedChart::new(Heat::new(matrix))));
    let chosen = Signal::derive(move || {
        let (matrix, [x, y]) = (answer.get()?, pair.get()?);
        let place = |name: &String| matrix.columns.iter().position(|column| column == name);
        Some(place(&y)? * matrix.columns.len() + place(&x)?)
    });
    let large = NodeRef::<Div>::new();
    let on_pick = Callback::new(move |spot: usize| {
        if let Some(matrix) = untrack(|| answer.get()).filter(|matrix| spot < matrix.cells.len()) {
            let count = matrix.columns.len();
            choices.pair.set([spot % count, spot / count].map(|index| matrix.columns[index].clone()));
            reveal(large);
        }
    });
    let options = Memo::new(move |_| column_options(&subject.columns.read()));
    let axis = move |label: &'static str, index: usize| {
        let value = Signal::derive(move || pair.get().map(|pair| pair[index].clone()).unwrap_or_default());
        let on_change = move |name: String| {
            let mut names = pair.get_untracked().unwrap_or_else(|| [name.clone(), name.clone()]);
            names[index] = name;
            choices.pair.set(names);
        };
        view! { <Select label options value on_change is_quiet=true /> }
    };
    let controls =
        view! { {axis("Vertical column", 1)}<span class="note">"against"</span>{axis("Horizontal column", 0)} };
    let note = move || match (candidates.read().len(), size.get(), subject.target.get()) {
        (all, size, Some(target)) if all > size => {
            format!("{size} of {} columns: {}, and those that say most about it.", count(all), brief(&target))
        }
        (all, size, None) if all > size => format!("The first {size} of {} columns.", count(all)),
        _ => "Every column that matches, and the target.".to_owned(),
    };
    let sizes = SIZES.map(|size| (size.to_string(), format!("Up to {size}"))).to_vec();
    let resize = move |text: String| size.set(text.parse().unwrap_or(SIZES[0]));
    let picking = Picking::new(subject);
    view! {
        <h2 class="visually-hidden">"Pairs"</h2>
        <div class="row wrap toolbar" hidden=move || { candidates.read().len() <= SIZES[0] && search.read().is_empty() }>
            <p class="note">{note}</p>
            {search_field(search)}
            <Select label="Columns in the matrix" options=sizes value=Signal::derive(move || size.get().to_string()) on_change=resize />
        </div>
        {watch(ranking, "Ranking the columns")}
        {watch(answer, "Correlating the columns")}
        <div class="pairs" class:stacked=move || { size.get().min(candidates.read().len()) > SIZES[0] }>
            <Figure name="Correlations" chart file_stem="correlations" is_busy=Signal::derive(move || answer.is_pending()) is_stopped=Signal::derive(move || answer.is_stopped()) chosen on_pick />
            <div node_ref=large>
                <PairFigure name="Two columns" lens=subject.lens columns=pair style=Style::Large controls=controls.into_any() picking />
            </div>
        </div>
        <PickedRows picking />
    }
    .into_any()
}
