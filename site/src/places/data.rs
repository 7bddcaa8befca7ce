//! The Data place: the files, how they were read, and every row.

mod dialect;
mod file_list;
mod profile;
mod table_list;

use kernelwood_schema::text::counted;
use kernelwood_schema::{ColumnProfile, ColumnType, ReadOptions, Request, Summary};
use leptos::context::Provider;
use leptos::prelude::*;

use self::dialect::DialectForm;
use self::file_list::FileList;
use self::profile::Profile;
use self::table_list::TableList;
use crate::client::use_answer;
use crate::state::{Editor, Opener, Table};
use crate::ui::{GridColumn, NoticeList, ProblemBox, RowGrid, Stretch, TargetField, TrainControl};

#[component]
pub fn Data() -> AnyView {
    let opener = expect_context::<Opener>();
    let table = move || opener.shown_table();
    let is_main = Memo::new(move |_| opener.shown() == 0);
    let is_read = Memo::new(move |_| table().summary().is_some());
    let has_target = Memo::new(move |_| is_main.get() && is_read.get());
    let headline = move || match table().summary() {
        Some(summary) => headline(&summary),
        None if table().reading.is_pending() => "Reading the table…".to_owned(),
        None => "The table has not been read.".to_owned(),
    };
    let advice = move || match is_read.get() {
        true if !is_main.get() => "This is a look-up table. A join on Prepare adds its columns to the main table.",
        true => "Choose the column to predict, then press Train. Everything else has a good default.",
        false => "Change how it is read, or choose other files.",
    };
    let read_otherwise = move |change: ReadOptions| opener.reread(|source| source.read.amend(change), |_| {});
    let notices = move || {
        table()
            .summary()
            .map(|summary| view! { <NoticeList notices=summary.notices.clone() on_alternative=read_otherwise /> })
    };
    // The frame shows the main table's problem.
    let problem = move || {
        let problem = table().reading.problem().filter(|_| !is_main.get() && opener.refusal.read().is_none())?;
        let again = move |_| table().reading.ask_again();
        Some(view! { <ProblemBox problem><button class="button" on:click=again>"Read again"</button></ProblemBox> })
    };
    let rows = move || {
        // Each table gets a grid of its own, whose headings find it in the context.
        let table = table();
        is_read.get().then(|| view! { <Provider value=table><AllRows /></Provider> })
    };
    view! {
        {problem}
        <div class="lead">
            <div><h1>{headline}</h1><p>{advice}</p></div>
            {move || has_target.get().then(|| view! { <div class="aim"><TargetField /><TrainControl offers_search=true /></div> })}
        </div>
        <div class="with-side data">
            <div class="card flush"><TableList /><FileList /><DialectForm /></div>
            <div class="stack">{rows}{notices}</div>
        </div>
    }
    .into_any()
}

fn headline(summary: &Summary) -> String {
    let missing = match summary.columns.iter().fold(0_usize, |sum, column| sum.saturating_add(column.missing)) {
        0 => "no missing values".to_owned(),
        cells => counted(cells, "missing value"),
    };
    format!("{} and {}, with {missing}.", counted(summary.rows, "row"), counted(summary.columns.len(), "column"))
}

#[component]
fn AllRows() -> AnyView {
    let (editor, table, opener) = (expect_context::<Editor>(), expect_context::<Table>(), expect_context::<Opener>());
    let target = editor.select(move |recipe| (opener.shown() == 0).then(|| recipe.target.clone()));
    let columns = Signal::derive(move || {
        let (target, recipe) = (target.read(), untrack(|| editor.recipe()));
        table.with_columns(|columns| {
            let columns = columns.iter().map(|column| GridColumn {
                name: column.name.clone(),
                is_text: column.kind == ColumnType::Text,
                is_wide: column.kind == ColumnType::Datetime,
                is_marked: Some(recipe.name_after_steps(&column.name)) == *target,
                decimals: None,
            });
            columns.collect::<Vec<_>>()
        })
    });
    let request = move |Stretch { columns, start, count }| {
        Some(Request::Rows { table: table.source()?.into(), columns, start, count })
    };
    let fetched_columns = RwSignal::new(0..0);
    let profiles = use_answer::<Vec<ColumnProfile>>(move || {
        let fetched = Some(fetched_columns.get()).filter(|fetched| !fetched.is_empty())?;
        let columns =
            table.with_columns(|all| fetched.filter_map(|index| Some(all.get(index)?.name.clone())).collect());
        Some(Request::Profile { table: table.source()?.into(), columns })
    });
    let heading =
        move |index: usize, is_in_view: Signal<bool>| view! { <Profile index is_in_view profiles /> }.into_any();
    view! {
        <div class="card flush">
            <RowGrid label="All rows" columns request heading fetched_columns least_column_width=156.0 />
        </div>
    }
    .into_any()
}
