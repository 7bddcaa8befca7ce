//! Which columns the kernel measures nearness in.

use kernelwood_charts::text::number::typed_number;
use kernelwood_charts::text::units::to_digits;
use kernelwood_schema::text::exact;
use kernelwood_schema::{ColumnHead, Term, TermKind};
use leptos::prelude::*;

use super::study::Study;
use super::terms;
use super::terms::{first, new_term, suits};
use crate::state::Prepared;
use crate::ui::{Glyph, Icon, SelectField, TextField};

#[component]
pub fn TermList() -> AnyView {
    let (study, prepared) = (expect_context::<Study>(), expect_context::<Prepared>());
    let columns = Memo::new(move |_| {
        let target = study.target.get();
        prepared
            .with_columns(|columns| columns.iter().filter(|column| column.name != target).cloned().collect::<Vec<_>>())
    });
    // A number term gets a width that suits its column, once the engine has said what that spans.
    let unsized_term = StoredValue::new(None::<usize>);
    Effect::new(move || {
        if let Some(outline) = study.outline.fresh()
            && let Some(index) = unsized_term.try_update_value(Option::take).flatten()
            && let Some([least, most]) = outline.ranges.get(index)
            && (most - least).is_normal()
        {
            untrack(|| study.set_width(index, to_digits((most - least) / 10.0, 1)));
        }
    });
    let adder = move |kind: TermKind| {
        let term = Memo::new(move |_| {
            let (columns, terms) = (columns.get(), study.shapes.get());
            let is_free = |column: &&ColumnHead| {
                !column.kind.is_numeric() || terms.iter().all(|term| !term.columns().contains(&&column.name))
            };
            // The query has one place, one date and one hour.
            (kind == TermKind::Number || first(&terms, kind).is_none())
                .then(|| new_term(kind, columns.iter().filter(is_free)))?
        });
        let add = move |_| {
            unsized_term.set_value((kind == TermKind::Number).then(|| study.shapes.read().len()));
            study.change_kernel(|kernel| kernel.terms.extend(term.get()));
        };
        let label = format!(
            "Add {} term",
            match kind {
                TermKind::Hour => "an hour".to_owned(),
                kind => format!("a {}", kind.name()),
            }
        );
        view! { <button class="button" hidden=move || term.read().is_none() on:click=add><Icon glyph=Glyph::Plus />{label}</button> }
    };
    let parts = move || study.shapes.read().iter().map(Term::kind).enumerate().collect::<Vec<_>>();
    view! {
        <section class="card flush map-terms" aria-label="Terms">
            <div class="card-part row wrap">
                <h2>"Terms"</h2>
                <p class="note">"Each measures one way in which a reading can be near."</p>
            </div>
            <For each=parts key=|(index, kind)| (*index, kind.name()) children=move |(index, kind)| row(study, index, kind, columns, unsized_term) />
            <div class="card-foot row wrap">{TermKind::ALL.map(adder)}</div>
        </section>
    }
    .into_any()
}

fn row(
    study: Study,
    index: usize,
    kind: TermKind,
    columns: Memo<Vec<ColumnHead>>,
    unsized_term: StoredValue<Option<usize>>,
) -> AnyView {
    let term = Memo::new(move |_| study.shapes.read().get(index).cloned());
    let change = move |change: &dyn Fn(&mut Term)| {
        study.change_kernel(|kernel| kernel.terms.get_mut(index).into_iter().for_each(change))
    };
    let column_field = move |label: &'static str, slot: usize| {
        let value = Memo::new(move |_| {
            term.get().and_then(|term| Some((*term.columns().get(slot)?).to_owned())).unwrap_or_default()
        });
        let options = Signal::derive(move || {
            let mut names: Vec<String> =
                columns.read().iter().filter(|column| suits(kind, column)).map(|column| column.name.clone()).collect();
            names.extend(Some(value.get()).filter(|name| !names.contains(name)));
            names.into_iter().map(|name| (name.clone(), name)).collect::<Vec<_>>()
        });
        let choose = move |name: String| {
            unsized_term.set_value((kind == TermKind::Number).then_some(index));
            change(&|term| match term {
                Term::Distance { latitude, longitude, .. } => [latitude, longitude][slot].clone_from(&name),
                Term::Date { column, .. } | Term::Hour { column, .. } | Term::Number { column, .. } => {
                    column.clone_from(&name)
                }
            });
        };
        view! { <SelectField label options value on_change=choose /> }
    };
    let setting = Signal::derive(move || match term.get() {
        Some(Term::Distance { radius_km, .. }) => exact(radius_km),
        term => term.and_then(|term| term.period()).map(exact).unwrap_or_default(),
    });
    let commit = move |text: String| {
        let value = typed_number(&text).filter(|value| *value > 0.0);
        match value {
            None if kind == TermKind::Distance => return Err("Type a radius above 0. The Earth’s is 6371.".to_owned()),
            None if !text.trim().is_empty() => {
                return Err("Type a number above 0, or nothing for no wrapping.".to_owned());
            }
            _ => change(&|term| match term {
                Term::Distance { radius_km, .. } => *radius_km = value.unwrap_or(*radius_km),
                Term::Date { period, .. } | Term::Hour { period, .. } | Term::Number { period, .. } => *period = value,
            }),
        }
        Ok(())
    };
    let (fields, label) = match kind {
        TermKind::Distance => {
            (vec![column_field("Latitude column", 0), column_field("Longitude column", 1)], "Radius in km")
        }
        TermKind::Date => (vec![column_field("Column", 0)], "Wraps after, in days"),
        TermKind::Hour => (vec![column_field("Column", 0)], "Wraps after, in hours"),
        TermKind::Number => (vec![column_field("Column", 0)], "Wraps after"),
    };
    let name = format!("{} term", terms::label(kind));
    view! {
        <div class="card-part map-term" role="group" aria-label=name.clone()>
            <strong>{terms::label(kind)}</strong>
            <div>{fields}<TextField label placeholder="never" value=setting commit /></div>
            <button
                class="button quiet square"
                aria-label=format!("Remove the {}", name.to_lowercase())
                title="Remove"
                disabled=move || study.shapes.read().len() < 2
                on:click=move |_| study.change_kernel(|kernel| _ = kernel.terms.remove(index))
            >
                <Icon glyph=Glyph::Close />
            </button>
        </div>
    }
    .into_any()
}
