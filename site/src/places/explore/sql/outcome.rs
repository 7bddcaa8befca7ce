//! A query under way, and then its problem, or its result as a table or a chart.

use kernelwood_charts::SharedChart;
use kernelwood_charts::table::{Bars, MOST_BARS, Style};
use kernelwood_schema::text::counted;
use kernelwood_schema::{ColumnHead, ColumnType, Lens, Outline, Query, Request, RowPage, TableRef};
use leptos::prelude::*;

use crate::client::use_answer;
use crate::places::explore::download::DownloadRows;
use crate::places::explore::figures::{DistributionFigure, PairFigure};
use crate::places::explore::listing::{grid, use_query};
use crate::places::explore::parts::column_options;
use crate::state::use_analysis;
use crate::ui::chart::Figure;
use crate::ui::{Glyph, Icon, NoticeList, ProblemBox, Select, segmented, trouble, work};

const FIGURE: &str = "Result chart";

#[derive(Clone, Copy, Debug, PartialEq)]
enum Form {
    Bars,
    Line,
    Points,
}

#[component]
pub fn Outcome(query: Query) -> AnyView {
    let (choices, table) = (use_analysis().explore, TableRef::Query(Box::new(query.clone())));
    let is_grouped = query.sql.to_lowercase().split_whitespace().any(|word| word == "group");
    let answer = use_query(table.clone());
    Effect::new(move || {
        if answer.get().is_some() {
            choices.answered.set(Some(query.clone()));
        }
    });
    let show = move || match (answer.get(), answer.problem()) {
        (Some(outline), _) => untrack(|| result(table.clone(), Outline::clone(&outline), is_grouped)),
        (_, Some(problem)) if problem.is_cancelled() => view! {
            <div class="card notice" role="status"><Icon glyph=Glyph::Info /><p>"The query was cancelled."</p></div>
        }
        .into_any(),
        (_, Some(problem)) => view! { <ProblemBox problem /> }.into_any(),
        _ => view! { <div class="card running">{work(answer, "Running the query")}</div> }.into_any(),
    };
    show.into_any()
}

fn result(table: TableRef, outline: Outline, is_grouped: bool) -> AnyView {
    let is_drawn = use_analysis().explore.is_result_drawn;
    let size = format!("{} and {}", counted(outline.rows, "row"), counted(outline.columns.len(), "column"));
    let notices = outline.notices.clone();
    let (own, outline) = (Signal::stored(Some(table.clone())), Signal::stored(outline));
    let body = move || match is_drawn.get() {
        true => untrack(|| chart(table.clone(), outline.get(), is_grouped)),
        false => {
            let rows = untrack(|| grid("Result", own, Signal::stored(outline.get().columns), Signal::stored(None)));
            view! { <div class="card flush">{rows}</div> }.into_any()
        }
    };
    view! {
        <div class="row wrap toolbar">
            <h2>"Result"</h2>
            <p class="note" role="status">{size}</p>
            {segmented("Show the result as", &[(false, "Table"), (true, "Chart")], is_drawn.into(), move |it| is_drawn.set(it))}
            <DownloadRows table=own outline name="query.csv" />
        </div>
        <NoticeList notices />
        {body}
    }
    .into_any()
}

/// The forms that can show these columns, the most fitting first.
fn forms(x: ColumnType, y: ColumnType, rows: usize, is_grouped: bool) -> Vec<Form> {
    let is_named = matches!(x, ColumnType::Text | ColumnType::Boolean);
    let is_moment = !is_named && !x.is_numeric();
    match y.is_numeric() {
        false => vec![Form::Points],
        true if is_named && (is_grouped || rows <= MOST_BARS) => vec![Form::Bars, Form::Points],
        true if is_named => vec![Form::Points, Form::Bars],
        true if is_grouped && rows <= 24 && !is_moment => vec![Form::Bars, Form::Line, Form::Points],
        true if is_grouped || is_moment => vec![Form::Line, Form::Points, Form::Bars],
        true => vec![Form::Points, Form::Line, Form::Bars],
    }
}

fn chart(table: TableRef, Outline { rows, columns, .. }: Outline, is_grouped: bool) -> AnyView {
    let lens = Memo::new(move |_| Some(Lens { table: table.clone(), categorical: Vec::new(), has_full_range: false }));
    let [first, others @ .., last] = &columns[..] else {
        let column = Memo::new(move |_| Some(columns.first()?.name.clone()));
        return view! { <DistributionFigure lens column picking=None /> }.into_any();
    };
    let amount = others.iter().chain([last]).rfind(|column| column.kind.is_numeric()).unwrap_or(last);
    let (axes, wanted) = (RwSignal::new([first.clone(), amount.clone()]), RwSignal::new(None));
    let columns = StoredValue::new(columns);
    let forms = Memo::new(move |_| axes.with(|[x, y]| forms(x.kind, y.kind, rows, is_grouped)));
    let form =
        Memo::new(move |_| forms.with(|forms| wanted.get().filter(|form| forms.contains(form)).unwrap_or(forms[0])));
    let names = Memo::new(move |_| Some(axes.get().map(|column| column.name)));
    let axis = move |label: &'static str, index: usize| {
        let on_change = move |name: String| {
            let find = |columns: &Vec<ColumnHead>| columns.iter().find(|column| column.name == name).cloned();
            columns.with_value(find).into_iter().for_each(|column| axes.write()[index] = column);
        };
        let (options, value) =
            (columns.with_value(|it| column_options(it)), Signal::derive(move || axes.read()[index].name.clone()));
        view! { <Select label options value on_change /> }
    };
    let switch = move || {
        let named = [(Form::Bars, "Bars"), (Form::Line, "Line"), (Form::Points, "Points")];
        let named: Vec<_> = named.into_iter().filter(|it| forms.read().contains(&it.0)).collect();
        segmented("Kind of chart", &named, form.into(), move |form| wanted.set(Some(form)))
    };
    let pair =
        move |style| view! { <PairFigure name=FIGURE lens columns=names style controls=().into_any() /> }.into_any();
    let figure = move || match form.get() {
        Form::Bars => untrack(|| bars(lens, names)),
        Form::Line => pair(Style::Line),
        Form::Points => pair(Style::Large),
    };
    view! {
        <div class="row wrap axes">
            {axis("Vertical column", 1)}<span class="note">"against"</span>{axis("Horizontal column", 0)}{switch}
        </div>
        {figure}
    }
    .into_any()
}

fn bars(lens: Memo<Option<Lens>>, names: Memo<Option<[String; 2]>>) -> AnyView {
    let answer = use_answer::<RowPage>(move || {
        Some(Request::Rows { table: lens.get()?.table, columns: names.get()?.into(), start: 0, count: MOST_BARS })
    });
    let chart = Memo::new(move |_| Bars::new(&*answer.get()?).map(SharedChart::new));
    let is_busy = Signal::derive(move || answer.is_pending());
    view! { <Figure name=FIGURE chart file_stem="query" is_busy is_stopped=Signal::derive(move || answer.is_stopped()) beside=trouble(answer) /> }.into_any()
}

#[cfg(test)]
mod tests {
    use ColumnType::{Date, Integer, Number, Text};

    use super::*;

    #[test]
    fn groups_get_bars_and_moments_a_line() {
        let first = |x, y, rows, is_grouped| forms(x, y, rows, is_grouped)[0];
        assert_eq!([first(Text, Number, 500, true), first(Integer, Number, 6, true)], [Form::Bars; 2]);
        assert_eq!([first(Date, Number, 500, false), first(Integer, Number, 70, true)], [Form::Line; 2]);
        assert_eq!([first(Number, Number, 9, false), first(Text, Text, 9, true)], [Form::Points; 2]);
    }
}
