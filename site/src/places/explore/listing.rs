//! Tables as lists of rows: the prepared one, and the part of it behind a bar or a cell.

use kernelwood_charts::table::Subset;
use kernelwood_schema::text::counted;
use kernelwood_schema::{ColumnHead, ColumnType, Outline, Request, Step, TableRef};
use leptos::html::H3;
use leptos::prelude::*;
use web_sys::Element;

use super::download::DownloadRows;
use super::parts::Subject;
use crate::client::{Answer, use_answer};
use crate::ui::{Glyph, GridColumn, Icon, RowGrid, Stretch, lead_to, trouble, while_working};

pub fn grid(
    label: &'static str,
    table: Signal<Option<TableRef>>,
    heads: Signal<Vec<ColumnHead>>,
    marked: Signal<Option<String>>,
) -> AnyView {
    let columns = Signal::derive(move || {
        let column = |head: &ColumnHead| GridColumn {
            is_wide: head.kind == ColumnType::Datetime,
            name: head.name.clone(),
            is_text: head.kind == ColumnType::Text,
            is_marked: marked.read().as_ref() == Some(&head.name),
            decimals: None,
        };
        heads.read().iter().map(column).collect::<Vec<_>>()
    });
    let request =
        move |Stretch { columns, start, count }| Some(Request::Rows { table: table.get()?, columns, start, count });
    let has_moments = heads.read_untracked().iter().any(|head| head.kind == ColumnType::Datetime);
    view! { <RowGrid label columns request least_column_width=if has_moments { 176.0 } else { 120.0 } /> }.into_any()
}

/// Runs a query for as long as the calling view is shown.
pub fn use_query(table: TableRef) -> Answer<Outline> {
    let answer = use_answer(move || Some(Request::Outline { table: table.clone() }));
    // It may be endless, so it must go even where that costs a new worker.
    on_cleanup(move || answer.job.cancel());
    answer
}

#[component]
pub fn PreparedRows(subject: Subject) -> AnyView {
    let table = Signal::derive(move || subject.lens.get().map(|lens| lens.table));
    let outline = Signal::derive(move || Outline {
        rows: subject.rows.get(),
        columns: subject.columns.get(),
        notices: Vec::new(),
    });
    view! {
        <section class="card flush listing">
            <header class="card-head">
                <div><h2>"The prepared table"</h2><p class="note">"The download has the table's own order, and every digit."</p></div>
                <DownloadRows table outline name="prepared.csv" />
            </header>
            {grid("Prepared rows", table, subject.columns.into(), subject.target.into())}
        </section>
    }
    .into_any()
}

/// The rows that a click on a chart has picked.
#[derive(Clone, Copy)]
pub struct Picking {
    subject: Subject,
    picked: RwSignal<Option<Subset>>,
    /// What had the focus when they were picked.
    origin: StoredValue<Option<Element>, LocalStorage>,
}

impl Picking {
    pub fn new(subject: Subject) -> Self {
        let picked = RwSignal::new(None);
        Effect::watch(move || subject.lens.track(), move |_, _, _| picked.set(None), false);
        Self { subject, picked, origin: StoredValue::new_local(None) }
    }

    pub fn pick(self, subset: Option<Subset>) {
        self.origin.set_value(document().active_element());
        self.picked.set(subset);
    }

    fn close(self) {
        self.picked.set(None);
        self.origin.get_value().into_iter().for_each(lead_to);
    }
}

#[component]
pub fn PickedRows(picking: Picking) -> AnyView {
    let list = move || {
        let (subset, mut preparation) = (picking.picked.get()?, untrack(|| picking.subject.preparation())?);
        preparation.steps.push(Step::filter(subset.condition.clone()));
        Some(untrack(|| picked_rows(picking, subset, preparation.into())))
    };
    list.into_any()
}

fn picked_rows(picking: Picking, subset: Subset, table: TableRef) -> AnyView {
    let (answer, table) = (use_query(table.clone()), Signal::stored(Some(table)));
    let heading = NodeRef::<H3>::new();
    heading.on_load(|heading| request_animation_frame(move || lead_to(heading.into())));
    let outline = Memo::new(move |_| answer.get().map(|outline| Outline::clone(&outline)));
    let download = move || outline.get().map(|outline| view! { <DownloadRows table outline name="chosen-rows.csv" /> });
    let rows = move || {
        outline.get().map(|it| grid("Chosen rows", table, Signal::stored(it.columns), picking.subject.target.into()))
    };
    view! {
        <section class="card flush listing">
            <header class="card-head">
                <div>
                    <h3 tabindex="-1" node_ref=heading>{format!("{} with {}", counted(subset.rows, "row"), subset.words)}</h3>
                    <p class="note"><code>{subset.condition}</code></p>
                </div>
                <button class="button" on:click=move |_| picking.close()><Icon glyph=Glyph::Close />"Close"</button>
                {download}
            </header>
            {while_working(answer, "Finding the rows", "card-part")}
            {trouble(answer)}
            {rows}
        </section>
    }
    .into_any()
}
