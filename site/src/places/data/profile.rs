//! A column's heading in the grid: its name, type, shape and a few facts.

use kernelwood_charts::table::profile_sparkline;
use kernelwood_charts::text::number::{ABSENT, fixed, magnitude, rounded};
use kernelwood_charts::text::typeset::shorten;
use kernelwood_schema::text::count;
use kernelwood_schema::{Cell, ColumnProfile, ColumnSummary, ColumnType, Recipe, Shape};
use leptos::prelude::*;

use crate::client::Answer;
use crate::state::{Editor, Opener, Table};
use crate::ui::{Select, options, unique_id};

/// Numbers that are codes. It is no type of the reader's, but the recipe's `categorical`.
const CATEGORY: &str = "category";

const TYPES: [(&str, &str); 7] = [
    ("integer", "Whole number"),
    ("number", "Number"),
    ("boolean", "True or false"),
    ("text", "Text"),
    ("date", "Date"),
    ("time", "Time"),
    ("datetime", "Date and time"),
];

#[component]
pub fn Profile(index: usize, is_in_view: Signal<bool>, profiles: Answer<Vec<ColumnProfile>>) -> AnyView {
    let (editor, table, opener) = (expect_context::<Editor>(), expect_context::<Table>(), expect_context::<Opener>());
    let column = Memo::new(move |_| table.with_columns(|columns| columns.get(index).cloned()));
    let name = Memo::new(move |_| column.get().map(|column| column.name).unwrap_or_default());
    let kind = Memo::new(move |_| column.get().map_or(ColumnType::Text, |column| column.kind));
    let profile = Memo::new(move |_| profiles.get()?.iter().find(|profile| profile.name == *name.read()).cloned());
    let is_target =
        editor.select(move |recipe| opener.shown() == 0 && recipe.target == recipe.name_after_steps(&name.read()));
    let is_category = editor.select(move |recipe| {
        opener.shown() == 0 && recipe.categorical.contains(&recipe.name_after_steps(&name.read()))
    });

    let options = Signal::derive(move || {
        let may_be_category = is_category.get() || kind.get().is_numeric() && !is_target.get() && opener.shown() == 0;
        let mut options = options(&TYPES);
        options.splice(2..2, may_be_category.then(|| (CATEGORY.to_owned(), "Category".to_owned())));
        options
    });
    let value = Signal::derive(move || if is_category.get() { CATEGORY } else { kind.get().name() }.to_owned());
    let on_change = move |key: String| {
        let (name, is_main) = (name.get_untracked(), untrack(|| opener.shown()) == 0);
        let new_kind = ColumnType::ALL.into_iter().find(|new| new.name() == key && *new != kind.get_untracked());
        let typed = new_kind.map(|kind| (name.clone(), kind));
        let mark = move |recipe: &mut Recipe| {
            let name = recipe.name_after_steps(&name);
            recipe.categorical.retain(|other| !is_main || *other != name);
            recipe.categorical.extend((key == CATEGORY).then_some(name));
        };
        match typed {
            Some(typed) => opener.reread(|source| source.read.types.extend([typed]), mark),
            None => editor.edit(mark),
        }
    };
    let body = move || {
        let (column, profile) = (column.get()?, profile.get());
        let fact = |(term, value): (&'static str, String)| view! { <dt>{term}</dt><dd>{value}</dd> };
        let facts = facts(&column, profile.as_ref()).into_iter().map(fact).collect_view();
        Some(view! {
            <div class="shape">{profile.map(|profile| shape(&column, profile.shape))}</div>
            <dl class="facts">{facts}</dl>
        })
    };
    let is_long = move || name.read().chars().count() > if is_target.get() { 6 } else { 12 };
    let name_id = unique_id();
    // The name only describes the list, so that a column called "target" gives the page no second Target.
    view! {
        <div class="profile">
            <div class="row spread">
                <strong class:long=is_long id=name_id.clone() title=name>{move || shorten(&name.read(), if is_target.get() { 130.0 } else { 220.0 })}</strong>
                {move || is_target.get().then(|| view! { <span class="badge accent">"Target"</span> })}
            </div>
            <Select
                label=format!("Type of column {}", index + 1)
                described_by=name_id
                is_quiet=true
                is_skipped_by_tab=Signal::derive(move || !is_in_view.get())
                options
                value
                on_change
            />
            {body}
        </div>
    }
    .into_any()
}

fn shape(column: &ColumnSummary, shape: Shape) -> AnyView {
    match shape {
        Shape::Bars(bars) => {
            let [min, max] = [&column.min, &column.max].map(|end| end_text(column, end));
            view! {
                <svg viewBox="0 0 132 46" preserveAspectRatio="none" aria-hidden="true"><path d=profile_sparkline(&bars) /></svg>
                <div class="row spread">
                    <span class="clipped">{min}</span>
                    <span class="visually-hidden">" to "</span>
                    <span class="clipped">{max}</span>
                </div>
            }
            .into_any()
        }
        Shape::Commonest(values) => {
            let most = values.first().map_or(1, |value| value.1.max(1));
            let line = |(value, rows): (String, usize)| {
                let share = format!("{}%", 100.0 * rows as f64 / most as f64);
                view! {
                    <li class="row spread" style=("--share", share)>
                        <span class="clipped" title=value.clone()>{value.clone()}</span>
                        <span>{count(rows)}</span>
                    </li>
                }
            };
            view! { <ul class="commonest">{values.into_iter().map(line).collect_view()}</ul> }.into_any()
        }
    }
}

fn facts(column: &ColumnSummary, profile: Option<&ColumnProfile>) -> Vec<(&'static str, String)> {
    let mut facts = Vec::new();
    if column.kind.is_numeric() {
        let measure = |value: Option<f64>| value.map_or_else(|| ABSENT.to_owned(), |value| measured(column, value));
        facts.extend([("Mean", measure(column.mean)), ("Spread (sd)", measure(column.sd))]);
    }
    facts.push(("Distinct", profile.map_or_else(|| "…".to_owned(), |profile| count(profile.distinct))));
    facts.push(("Missing", count(column.missing)));
    facts
}

fn end_text(column: &ColumnSummary, end: &Cell) -> String {
    match (end.as_f64(), column.kind) {
        (Some(value), ColumnType::Integer) if value.abs() < 1e9 => fixed(value, 0),
        (Some(value), _) => measured(column, value),
        // A date and a time together are too long for half a column.
        (None, _) => end.as_str().unwrap_or_default().chars().take(10).collect(),
    }
}

/// Rounded to what the column's spread makes worth reading.
fn measured(column: &ColumnSummary, value: f64) -> String {
    match column.sd.filter(|sd| *sd > 0.0).map(magnitude) {
        Some(power @ -4..=8) if value.abs() < 1e9 => {
            fixed(value, if power > 1 { 0 } else { (1 - power).max(1) as usize })
        }
        _ => rounded(value, 3),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::state::columns::tests::integers;

    #[test]
    fn facts_are_rounded_by_the_spread() {
        let text = |sd: f64, value| measured(&ColumnSummary { sd: Some(sd), ..integers("x", 0, 0) }, value);
        assert_eq!(text(5.9, 1013.259), "1013.3");
        assert_eq!(text(17.1, 454.365), "454.4");
        assert_eq!(text(0.0019, 0.996_747), "0.9967");
        assert_eq!(text(115_395.0, 206_855.8), "206,856");
        assert_eq!(text(2e-12, 3.456e-12), "3.46e−12");
    }
}
