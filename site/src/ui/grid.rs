//! A scrolling table of any length and width. Only the cells in view are fetched and drawn.

mod cell;
pub mod column;
mod geometry;
mod scroller;
mod sorting;

use std::ops::Range;

use kernelwood_schema::text::count;
use kernelwood_schema::{Request, Sort};
use leptos::prelude::*;

use self::cell::{Fetched, Page};
use self::column::GridColumn;
use self::geometry::Geometry;
use self::scroller::Scroller;
use self::sorting::Sorting;
use super::answer::trouble;
use super::field::TextField;
use crate::client::use_answer;

/// In pixels.
const DATETIME_WIDTH: f64 = 184.0;

/// The part of the list that the grid needs.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Stretch {
    pub columns: Vec<String>,
    pub start: usize,
    pub count: usize,
}

/// Put it in a `card flush`. It goes back to the top when `request` starts to ask about another list.
/// If that is a `Request::Rows`, its headings sort it.
#[component]
pub fn RowGrid(
    /// The table's accessible name.
    label: &'static str,
    /// All columns, without the row number.
    #[prop(into)]
    columns: Signal<Vec<GridColumn>>,
    /// Makes the request that gives a `RowPage`. It may read signals.
    #[prop(into)]
    request: Callback<(Stretch,), Option<Request>>,
    /// How many cells each row of a page has before the columns asked for: the row's number, and then the
    /// first of `columns`, which are never asked for. It is 4 for `View::Rows`.
    #[prop(optional)]
    leading: usize,
    /// How many rows are in view.
    #[prop(default = 13)]
    rows: usize,
    /// In pixels. Columns widen to fill the card.
    #[prop(default = 120.0)]
    least_column_width: f64,
    /// Draws a column's heading from its index and whether it is in view. By default it is the name.
    #[prop(optional, into)]
    heading: Option<Callback<(usize, Signal<bool>), AnyView>>,
    /// Is kept at the indices of the columns that are fetched.
    #[prop(optional)]
    fetched_columns: RwSignal<Range<usize>>,
    /// What it is sorted by until a heading is pressed.
    #[prop(optional_no_strip)]
    first_sort: Option<Sort>,
    /// Makes each row's number a button that picks it. With none picked, the first row is.
    #[prop(optional)]
    picked: Option<RwSignal<Option<usize>>>,
) -> AnyView {
    let columns = Memo::new(move |_| columns.get());
    let total = RwSignal::new(0);
    let scroller = Scroller::new(move |width| Geometry {
        rows: total.get(),
        rows_in_view: rows.min(total.get()),
        columns: columns.read().len(),
        least_column_width: least_column_width.max(if columns.read().iter().any(|it| it.is_wide) {
            DATETIME_WIDTH
        } else {
            0.0
        }),
        width,
    });
    let geometry = scroller.geometry;
    let drawn = Memo::new(move |_| geometry.get().drawn_columns(scroller.left.get()));
    let fetched = Memo::new(move |_| geometry.get().fetched_columns(drawn.get()));
    Effect::new(move || fetched_columns.set(fetched.get()));

    let list = Memo::new(move |_| request.run((Stretch::default(),)));
    let is_sortable = Memo::new(move |_| matches!(*list.read(), Some(Request::Rows { .. })));
    let sorting = Sorting::new(columns, first_sort);
    let answer = use_answer::<Fetched>(move || {
        let asked = fetched.get().filter(|index| index + 1 >= leading);
        let columns =
            columns.with(|columns| asked.filter_map(|index| Some(columns.get(index)?.name.clone())).collect());
        let wanted = geometry::fetched_rows(scroller.first_row.get(), rows);
        request
            .run((Stretch { columns, start: wanted.start, count: wanted.len() },))
            .map(|request| sorting.apply(request))
    });
    let page = Memo::new(move |_| answer.get().map(|page| Page::new(&page, leading)));
    Effect::new(move || {
        if let Some(rows) = answer.get().map(|fetched| fetched.page.total).filter(|rows| *rows != total.get_untracked())
        {
            total.set(rows);
        }
    });
    Effect::new(move || {
        let first = page.read().as_ref().and_then(|page| page.number(0));
        picked
            .filter(|picked| first.is_some() && picked.read_untracked().is_none())
            .inspect(|picked| picked.set(first));
    });
    let sought = RwSignal::new(None);
    let rewind = move || {
        sought.set(None);
        scroller.show_row(0);
    };
    Effect::watch(move || (list.track(), sorting.sort.track()), move |_, _, _| rewind(), false);

    let column = move |index: usize| Memo::new(move |_| columns.read().get(index).cloned().unwrap_or_default());
    let head = move |index: usize| {
        let column = column(index);
        let is_in_view = Signal::derive(move || geometry.get().is_in_view(index, scroller.left.get()));
        let name = move || column.get().name;
        let own = heading.map(|heading| heading.run((index, is_in_view)));
        let content = move || match is_sortable.get() {
            true => Some(sorting.button(column, index, is_in_view, heading.is_none())),
            false => heading.is_none().then(|| view! { <span title=name>{name}</span> }.into_any()),
        };
        let (class, direction) = (move || cell::class(&column.read()), move || sorting.direction(&name()));
        view! { <th scope="col" aria-colindex=index + 2 aria-sort=direction class=class>{own}{content}</th> }
    };
    let line = move |offset: usize| {
        let row = move || scroller.first_row.get() + offset;
        let cell = move |index: usize| {
            let column = column(index);
            let cell = Memo::new(move |_| page.read().as_ref()?.cell(row(), index, &column.read()));
            let is_missing = move || cell.read().as_ref().is_some_and(Option::is_none);
            let text = move || cell.get().map(|text| text.unwrap_or_else(|| "missing".to_owned()));
            let class = move || cell::class(&column.read()) + if is_missing() { " gap" } else { "" };
            let shown = move || text().map(|text| if column.read().is_text { text } else { cell::fitted(&text) });
            let title = move || text().filter(|text| text.len() > 12);
            view! { <td aria-colindex=index + 2 class=class title=title>{shown}</td> }
        };
        let number = Memo::new(move |_| page.read().as_ref().and_then(|page| page.number(row())));
        let is_picked = move || picked.is_some_and(|picked| picked.read().is_some() && picked.get() == number.get());
        let text = move || number.get().map(count);
        let number = match picked {
Some(picked) => view! {
    <button class="link" hidden=move || number.read().is_none() aria-pressed=move || is_picked().to_string() on:click=move |_| picked.set(number.get_untracked())>{text}</button>
}.into_any(),
None => text.into_any(),
};
        view! {
            <tr aria-rowindex=move || row() + 2 class:sought=move || sought.get() == Some(row()) || is_picked()>
                <th scope="row" aria-colindex="1">{number}</th>
                <For each=move || drawn.get() key=|index| *index children=cell />
            </tr>
        }
    };

    let go_to_row = move |text: String| {
        let rows = total.get_untracked();
        let row = geometry::typed_row(&text, rows).ok_or_else(|| format!("Type a row from 1 to {}.", count(rows)));
        let row = if text.trim().is_empty() { None } else { Some(row?) };
        sought.set(row);
        row.into_iter().for_each(|row| scroller.show_row(row));
        Ok(())
    };
    let go_to_column = move |text: String| {
        if !text.trim().is_empty() {
            let index = columns.with_untracked(|columns| cell::find_column(columns, &text));
            scroller.show_column(index.ok_or("No column has that in its name.")?);
        }
        Ok(())
    };
    let is_sorted = Memo::new(move |_| sorting.sort.read().is_some());
    let shown_sort = Memo::new(move |known: Option<&Option<_>>| match answer.is_pending() {
        true => known.cloned().flatten(),
        false => sorting.sort.get(),
    });
    let is_sorting = move || shown_sort.get() != sorting.sort.get();
    let row_field = move || {
        let label = if is_sorted.get() { "Go to position" } else { "Go to row" };
        view! { <TextField label value="" commit=go_to_row /> }
    };
    let position = move || match (page.read().is_some(), geometry.get()) {
        (false, _) => "Fetching the rows…".to_owned(),
        _ if is_sorting() => "Sorting…".to_owned(),
        (true, geometry) => geometry.position(scroller.first_row.get()),
    };
    let is_long = Memo::new(move |_| leading == 0 && total.get() > rows);
    let is_wide = Memo::new(move |_| columns.read().len() > 12);
    let px = |length: f64| format!("{length}px");
    let table = view! {
        <table
            class="grid-table"
            node_ref=scroller.table
            aria-label=label
            aria-busy=move || is_sorting().then_some("true")
            aria-rowcount=move || total.get() + 1
            aria-colcount=move || columns.read().len() + 1
            style:margin-left=move || px(drawn.get().start as f64 * geometry.get().column_width())
            style:width=move || px(geometry.get().width_of(drawn.get().len()))
        >
            <thead>
                <tr aria-rowindex="1">
                    <th scope="col" aria-colindex="1">"Row"</th>
                    <For each=move || drawn.get() key=|index| *index children=head />
                </tr>
            </thead>
            <tbody>
                <For each=move || 0..geometry.get().rows_in_view key=|offset| *offset children=line />
            </tbody>
        </table>
    };
    view! {
        {scroller.around(table.into_any())}
        {trouble(answer)}
        <div class="card-foot grid-foot" hidden=move || answer.problem().is_some()>
            <p class="hint">{position}</p>
            {move || is_wide.get().then(|| view! { <TextField label="Find column" value="" commit=go_to_column /> })}
            {move || is_long.get().then(row_field)}
        </div>
    }
    .into_any()
}
