//! A file's predictions as a table, with their distribution and the reasons for one row.

use std::sync::Arc;

use kernelwood_charts::SharedChart;
use kernelwood_charts::model::{About, Bars, Measure, Topic};
use kernelwood_charts::table::Histogram;
use kernelwood_charts::text::names::brief;
use kernelwood_charts::text::number::magnitude;
use kernelwood_schema::text::count;
use kernelwood_schema::{
    ColumnHead, ColumnType, Distribution, Lens, ModelCard, NewFileOutline, Outline, PredictAsk, PredictedFile, Request,
    Shares, Sort, TableRef, Task,
};
use leptos::prelude::*;

use crate::client::use_answer;
use crate::ui::chart::Figure;
use crate::ui::{GridColumn, RowGrid, Stretch, file_stem, trouble, while_working};

#[derive(Clone, PartialEq)]
pub struct ShownFile {
    pub file: PredictedFile,
    pub outline: Arc<NewFileOutline>,
}

/// What follows from the model for its table.
struct Layout {
    /// How many columns the model makes, of which the last tells a row's risk.
    made: usize,
    /// Of their numbers.
    decimals: usize,
    /// Whether the riskiest rows have the highest values, if the rows are sorted at first.
    is_descending: Option<bool>,
    line: &'static str,
}

impl Layout {
    fn of(card: &ModelCard) -> Self {
        let error = [&card.test, &card.train].into_iter().find_map(|scores| scores.as_ref()?.errors()?.rmse);
        let decimals =
            error.filter(|error| *error > 0.0).map_or(3, |error| (2 - magnitude(error)).clamp(0, 12) as usize);
        let (made, is_descending, line) = match (card.task, &card.positive) {
            (Task::Classification, Some(_)) => {
                (2, Some(true), "The rows that are likeliest to be of the positive class come first.")
            }
            (Task::Classification, None) => (2, Some(false), "The least sure predictions come first."),
            (Task::Regression, _) if card.usual_level().is_none() => (1, None, "They are in the file’s order."),
            (Task::Regression, _) if card.forecast.is_some() => (4, None, "Each has its 90\u{a0}% interval."),
            (Task::Regression, _) => {
                (4, Some(true), "The least sure predictions, with the widest 90\u{a0}% intervals, come first.")
            }
        };
        Self { made, decimals, is_descending, line }
    }
}

#[component]
pub fn PredictedTable(file: ShownFile, card: StoredValue<Arc<ModelCard>>) -> AnyView {
    let (ids, file) = (file.outline.ids.len(), StoredValue::new(file.file));
    let table = move || Some(TableRef::Predicted(Box::new(file.try_get_value()?)));
    let outline = use_answer::<Outline>(move || Some(Request::Outline { table: table()? }));
    let heads =
        Memo::new(move |_| outline.get().filter(|outline| outline.rows > 0).map(|outline| outline.columns.clone()));
    let body = move |heads: Vec<ColumnHead>| {
        let (Layout { made, decimals, is_descending, line }, picked) =
            (Layout::of(&card.read_value()), RwSignal::new(None));
        let column = |(place, head): (usize, &ColumnHead)| GridColumn {
            name: head.name.clone(),
            is_text: head.kind == ColumnType::Text,
            is_wide: head.kind == ColumnType::Datetime,
            is_marked: place == ids,
            decimals: (ids..ids + made).contains(&place).then_some(decimals),
        };
        let (columns, risk) = (Vec::from_iter(heads.iter().enumerate().map(column)), &heads[ids + made - 1].name);
        let first_sort = is_descending.map(|is_descending| Sort { column: risk.clone(), is_descending });
        let request =
            move |Stretch { columns, start, count }| Some(Request::Rows { table: table()?, columns, start, count });
        let drawn = if card.read_value().positive.is_some() { risk } else { &heads[ids].name }.clone();
        let has_features = !card.read_value().features.is_empty();
        view! {
            <section class="card flush listing">
                <header class="card-head">
                    <div><h2>"The predictions"</h2><p class="note">{line}" Press a row’s number for its reasons. The download has the file’s order, and every digit."</p></div>
                </header>
                <RowGrid label="Predicted rows" columns request rows=10 first_sort picked />
            </section>
            <div class="figures">{has_features.then(|| reasons(file, card, picked))}{distribution(file, drawn)}</div>
        }
    };
    view! { {while_working(outline, "Listing the predictions", "")}{trouble(outline)}{move || heads.get().map(body)} }
        .into_any()
}

fn distribution(file: StoredValue<PredictedFile>, column: String) -> AnyView {
    let answer = use_answer::<Vec<Distribution>>(move || {
        let lens = Lens {
            table: TableRef::Predicted(Box::new(file.try_get_value()?)),
            categorical: Vec::new(),
            has_full_range: true,
        };
        Some(Request::Describe { lens, columns: vec![column.clone()] })
    });
    let chart = Memo::new(move |_| Some(SharedChart::new(Histogram::new(answer.get()?.first()?.clone(), false))));
    let is_stopped = Signal::derive(move || answer.is_stopped());
    view! { <Figure name="Distribution of the predictions" chart file_stem=file_stem("distribution of the predictions") is_stopped beside=trouble(answer) /> }.into_any()
}

fn reasons(
    file: StoredValue<PredictedFile>,
    card: StoredValue<Arc<ModelCard>>,
    picked: RwSignal<Option<usize>>,
) -> AnyView {
    let answer = use_answer::<Shares>(move || {
        let PredictedFile { model, source } = file.try_get_value()?;
        Some(Request::Predict { model, about: PredictAsk::Reasons { source, row: picked.get()? } })
    });
    let chart = Memo::new(move |_| {
        let (shares, topic) = (answer.get()?, Topic { target: card.read_value().target.clone(), noun: "row" });
        let about = About { topic, class: (!shares.actual.is_empty()).then(|| brief(&shares.actual)) };
        Some(SharedChart::new(Bars { shares, measure: Measure::Contributions, about }))
    });
    let controls =
        view! { <span class="note">{move || answer.get().map(|shares| format!("Row {}", count(shares.row)))}</span> }
            .into_any();
    let file_stem = Signal::derive(move || file_stem(&format!("reasons for row {}", picked.get().unwrap_or(1))));
    let (is_busy, is_stopped) =
        (Signal::derive(move || answer.is_pending()), Signal::derive(move || answer.is_stopped()));
    view! { <Figure name="Reasons" chart file_stem is_busy is_stopped controls beside=trouble(answer) /> }.into_any()
}
