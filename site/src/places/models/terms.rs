//! A kernel model's terms, as a form.

use kernelwood_charts::text::names::with_capital;
use kernelwood_schema::text::count;
use kernelwood_schema::{ColumnHead, Domain, EARTH_RADIUS_KM, Kind, ModelSpec, Term, TermKind, TermPath, param};
use leptos::prelude::*;
use serde_json::Value;
use wasm_bindgen::JsCast;
use web_sys::HtmlElement;

use super::param::{Param, grid_hint, numbers};
use crate::state::{Editor, Prepared};
use crate::ui::{Glyph, Icon, SelectField, unique_id};

#[derive(Clone, Copy)]
struct Form {
    editor: Editor,
    index: usize,
    model: Memo<ModelSpec>,
    /// All but the target.
    columns: Memo<Vec<ColumnHead>>,
}

impl Form {
    fn edit(self, change: impl FnOnce(&mut ModelSpec)) {
        self.editor.edit(|recipe| _ = recipe.models.get_mut(self.index).map(change));
    }
}

#[component]
pub fn Terms(index: usize, model: Memo<ModelSpec>) -> AnyView {
    let (editor, table) = (expect_context::<Editor>(), expect_context::<Prepared>());
    let columns = editor.select(move |recipe| {
        table.with_columns(|all| all.iter().filter(|column| column.name != recipe.target).cloned().collect::<Vec<_>>())
    });
    let form = Form { editor, index, model, columns };
    let lists = Memo::new(move |_| model.read().stated(param::TERMS.name).len());
    let slots = Memo::new(move |_| terms_of(&model.read()).iter().map(Term::kind).enumerate().collect::<Vec<_>>());
    let note = move || match (lists.get(), slots.read().len()) {
        (lists @ 2.., _) => {
            format!("The recipe tries {} lists of terms. Edit it as JSON to change them.", count(lists))
        }
        (_, 0) => "With no terms, each numeric feature gets one, as wide as its standard deviation.".to_owned(),
        _ => "A row one width away weighs 37 % as much. The terms are used in place of the features.".to_owned(),
    };
    let adders = StoredValue::new(unique_id());
    let adder = move |kind: TermKind| {
        let term = Memo::new(move |_| new_term(kind, &columns.read(), &terms_of(&model.read())));
        let add = move |_| {
            let term = term.get_untracked();
            form.edit(|model| set_terms(model, &[terms_of(model), Vec::from_iter(term)].concat()));
        };
        let title = move || term.read().is_none().then_some("The table has no columns of the right type.");
        view! {
            <button class="button" disabled=move || term.read().is_none() title=title on:click=add>
                <Icon glyph=Glyph::Plus />{format!("{} term", title_of(kind))}
            </button>
        }
    };
    let fields = move |(term, kind): (usize, TermKind)| {
        let remove = move |_| {
            let next = document().get_element_by_id(&adders.read_value());
            _ = next.map(|next| next.unchecked_into::<HtmlElement>().focus());
            form.edit(|model| remove_term(model, term));
        };
        let keys: &[&str] = if kind == TermKind::Distance { &["latitude", "longitude"] } else { &["column"] };
        let name = format!("Term {}: {}", term + 1, kind.name());
        view! {
            <div class="model-term" role="group" aria-label=name.clone()>
                <div class="row">
                    <h3>{name.clone()}</h3>
                    <button class="button quiet square" aria-label="Remove term" title="Remove" on:click=remove>
                        <Icon glyph=Glyph::Close />
                    </button>
                </div>
                <div class="params">
                    {keys.iter().map(|key| column_field(form, TermPath { term, key }, kind)).collect_view()}
                    {kind.settings().map(|key| number_field(form, TermPath { term, key }, kind))}
                </div>
            </div>
        }
    };
    view! {
        <div class="model-terms">
            <For each=move || slots.get() key=|slot| *slot children=fields />
            <p class="note">{note}</p>
            <div class="row wrap" role="group" aria-label="Add a term" id=adders.get_value() tabindex="-1">
                {move || (lists.get() < 2).then(|| TermKind::ALL.map(adder))}
            </div>
        </div>
    }
    .into_any()
}

fn column_field(form: Form, path: TermPath<'static>, kind: TermKind) -> AnyView {
    let value = Memo::new(move |_| {
        form.model.read().stated(&path.to_string()).first().and_then(Value::as_str).unwrap_or_default().to_owned()
    });
    let options = Signal::derive(move || {
        let (columns, chosen) = (form.columns.read(), value.get());
        let mut names: Vec<_> = columns.iter().filter(|it| kind.suits(it.kind)).map(|it| it.name.clone()).collect();
        // One that a step has since removed is still shown, as the problem names it.
        names.extend(Some(chosen).filter(|chosen| !names.contains(chosen)));
        names.into_iter().map(|name| (name.clone(), name)).collect::<Vec<_>>()
    });
    let on_change = move |name: String| form.edit(|model| model.state(&path.to_string(), vec![name.into()]));
    let label = match path.key {
        "latitude" => "Latitude",
        "longitude" => "Longitude",
        _ => "Column",
    };
    view! { <SelectField label options value on_change /> }.into_any()
}

fn number_field(form: Form, path: TermPath<'static>, kind: TermKind) -> AnyView {
    let values = Memo::new(move |_| form.model.read().stated(&path.to_string()).to_vec());
    let state = Callback::new(move |values| form.edit(|model| model.state(&path.to_string(), values)));
    let unit = kind.unit().unwrap_or("the column's units");
    let (label, help) = match path.key {
        "width" => ("Width", format!("In {unit}.")),
        "period" => ("Period", format!("Distances wrap at this many {}, or \"none\".", kind.unit().unwrap_or("units"))),
        _ => ("Radius", "Of the Earth, in km.".to_owned()),
    };
    let domain = Kind::Kernel.domain(&path.to_string()).unwrap_or(Domain::Size);
    let hint = Signal::derive(move || grid_hint(values.read().len()).unwrap_or_else(|| help.clone()));
    let id = unique_id();
    view! {
        <div class="field">
            <label for=id.clone()>{label}</label>
            {numbers(Param { values, state, domain }, id, unique_id(), hint)}
        </div>
    }
    .into_any()
}

fn title_of(kind: TermKind) -> String {
    with_capital(kind.name())
}

/// None if a grid has several lists of them.
fn terms_of(model: &ModelSpec) -> Vec<Term> {
    <[_; 1]>::try_from(model.term_lists()).map(|[terms]| terms).unwrap_or_default()
}

fn set_terms(model: &mut ModelSpec, terms: &[Term]) {
    model.state(param::TERMS.name, Vec::from_iter((!terms.is_empty()).then(|| Term::list_value(terms))));
}

/// The grids of later terms move up with them.
fn remove_term(model: &mut ModelSpec, removed: usize) {
    let kept = terms_of(model).into_iter().enumerate().filter(|(term, _)| *term != removed);
    set_terms(model, &kept.map(|(_, term)| term).collect::<Vec<_>>());
    let moved = |(param, values): (String, Value)| match TermPath::parse(&param) {
        Some(path) if path.term == removed => None,
        Some(path) if path.term > removed => Some((TermPath { term: path.term - 1, ..path }.to_string(), values)),
        _ => Some((param, values)),
    };
    model.grid = std::mem::take(&mut model.grid).into_iter().filter_map(moved).collect();
}

/// Of the likeliest columns, if any suit.
fn new_term(kind: TermKind, columns: &[ColumnHead], terms: &[Term]) -> Option<Term> {
    let likeliest = |hint: &str, taken: Option<&String>| {
        let suited = columns.iter().filter(|column| kind.suits(column.kind) && Some(&column.name) != taken);
        let doubt = |column: &&ColumnHead| {
            let is_used = terms.iter().any(|term| term.columns().contains(&&column.name));
            let is_odd = column.kind.is_numeric() != matches!(kind, TermKind::Distance | TermKind::Number);
            (is_odd, !(column.kind.is_numeric() && column.name.to_lowercase().contains(hint)), is_used)
        };
        suited.min_by_key(doubt).map(|column| column.name.clone())
    };
    let period = kind.usual_period();
    Some(match kind {
        TermKind::Distance => {
            let latitude = likeliest("lat", None)?;
            let longitude = likeliest("lon", Some(&latitude))?;
            Term::Distance { latitude, longitude, width: 100.0, radius_km: EARTH_RADIUS_KM }
        }
        TermKind::Date => Term::Date { column: likeliest("", None)?, width: 15.0, period },
        TermKind::Hour => Term::Hour { column: likeliest("hour", None)?, width: 2.0, period },
        TermKind::Number => Term::Number { column: likeliest("", None)?, width: 1.0, period },
    })
}
