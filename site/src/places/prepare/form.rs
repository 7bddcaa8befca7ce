//! The form of one step, above a preview of what it would do.

use kernelwood_schema::text::{quoted, sql_name};
use kernelwood_schema::{ColumnHead, DatePart, Outline, Preparation, Request, Step, Trace};
use leptos::prelude::*;

use super::controls::{Side, Slot, check, names_of, pairs_field, select_field, sql_field, text_field};
use super::preview::{Preview, Trial};
use super::stepper::Stepper;
use super::{lag_form, unpack_form};
use crate::client::use_answer;
use crate::state::steps::draft::Draft;
use crate::state::steps::ops::Op;
use crate::state::{Editor, Opener};
use crate::ui::{ColumnsField, FilePicker, Glyph, focus_soon};

const TITLE: &str = "step-title";

#[component]
pub fn StepForm(index: usize, op: &'static Op) -> AnyView {
    let (editor, stepper) = (expect_context::<Editor>(), expect_context::<Stepper>());
    let (draft, is_new) = (stepper.form().draft, index >= untrack(|| editor.recipe()).steps.len());
    let before = editor.select(move |recipe| recipe.preparation().until(index));
    let traced = use_answer::<Trace>(move || Some(Request::Trace { preparation: before.get() }));
    let columns = Memo::new(move |_| traced.get().map(|trace| trace.outline.columns.clone()).unwrap_or_default());
    let step = Memo::new(move |_| draft.read().step(op.name).and_then(|step| sparing(step, &columns.read())));
    let trial = Trial::new(before, step);
    let ready = move || step.get().ok().filter(|_| trial.problem().is_none());
    let submit = move || {
        if let Some(step) = untrack(ready) {
            stepper.put(index, step);
            stepper.close();
        }
    };
    focus_soon(TITLE.to_owned());
    view! {
        <form
            class="card stack"
            aria-labelledby=TITLE
            on:submit=move |event| {
                event.prevent_default();
                submit();
            }
            on:keydown=move |event| if event.key() == "Enter" && (event.ctrl_key() || event.meta_key()) { submit() }
        >
            <div><h2 id=TITLE tabindex="-1">"Step "{index + 1}": "{op.title}</h2><p class="note">{op.help}</p></div>
            <div class="step-fields">{fields(op, draft, before, columns)}</div>
            <div class="row">
                <button class="button primary" aria-disabled=move || ready().is_none().then_some("true")>
                    {if is_new { "Add the step" } else { "Save the step" }}
                </button>
                <button type="button" class="button" on:click=move |_| stepper.close()>"Discard"</button>
            </div>
        </form>
        <Preview trial needed=Signal::derive(move || step.get().err()) />
    }
    .into_any()
}

/// A part must not take the place of another column unasked.
fn sparing(step: Step, columns: &[ColumnHead]) -> Result<Step, String> {
    let Step::Unpack { column, into, .. } = &step else { return Ok(step) };
    match into.iter().find(|(name, _)| name != column && columns.iter().any(|it| it.name == *name)) {
        Some((name, _)) => Err(format!("The table already has a column {}. Give the part another name.", quoted(name))),
        None => Ok(step),
    }
}

fn fields(op: &Op, draft: RwSignal<Draft>, before: Memo<Preparation>, columns: Memo<Vec<ColumnHead>>) -> AnyView {
    const SQL_HINT: &str = "SQL, such as age >= 18 AND day < '2024-06-01'. Text and dates go in single quotes.";
    const EXPRESSION_HINT: &str = "SQL, such as price / area, log(income) or year(day).";
    let (names, text) = (names_of(columns), Slot::text(draft));
    let picker = move || view! { <ColumnsField chosen=Signal::derive(move || draft.read().columns.clone()) on_change=move |all| draft.write().columns = all names /> };
    match op.name {
        "join" => join(draft, before, names),
        "unpack" => unpack_form::fields(draft, before, names),
        "date_parts" => date_parts(draft, columns), "lag" => lag_form::fields(draft, columns),
        "select" => view! { <ColumnsField chosen=Signal::derive(move || draft.read().columns.clone()) on_change=move |all| draft.write().columns = all names is_ordered=true /> }.into_any(),
        "sample" => text_field("Rows", "They stay in the file's order. The seed is set under Models.", text),
        "filter" => sql_field("Condition", SQL_HINT, 2, draft, names),
        "derive" => {
            let name = text_field("Name", "A column that has this name is replaced.", text);
            (name, sql_field("Expression", EXPRESSION_HINT, 2, draft, names)).into_any()
        }
        "missing" => {
            let sides = [Side::Choice("Column", names), Side::Typed("Codes", "9999, -999")];
            pairs_field(
                sides,
                "Put commas between codes, and double quotes around one that holds a comma.",
                "Add a column",
                draft,
            )
        }
        "rename" => {
            let sides = [Side::Choice("Column", names), Side::Typed("New name", "")];
            pairs_field(sides, "Steps after this one must use the new names.", "Add a column", draft)
        }
        "replace" => {
            let sides = [Side::Typed("Old value", "Missing"), Side::Typed("New value", "Missing")];
            (picker(), pairs_field(sides, "Whole cells are matched, and capitals count.", "Add a value", draft))
                .into_any()
        }
        "fill" => {
            (picker(), text_field("Value", "For a median, leave them missing: a model learns one in each fold.", text))
                .into_any()
        }
        "drop_missing" | "drop_repeats" => {
            let is_narrowed = Memo::new(move |_| draft.read().flag);
            let narrow =
                check("Look only at some columns", is_narrowed.into(), move |is_on| draft.write().flag = is_on);
            (narrow, move || is_narrowed.get().then(picker)).into_any()
        }
        _ => query(draft, before, names),
    }
}

fn query(draft: RwSignal<Draft>, before: Memo<Preparation>, names: Signal<Vec<String>>) -> AnyView {
    let tables: Vec<String> = before.read_untracked().sources.iter().map(|source| sql_name(&source.name)).collect();
    if draft.read_untracked().sql.is_empty() {
        draft.write().sql = format!("SELECT * FROM {}", tables[0]);
    }
    let others =
        (tables.len() > 1).then(|| format!(" The other tables are as they were read: {}.", tables[1..].join(", ")));
    view! {
        <p class="note whole"><code>{tables[0].clone()}</code>" is the table so far."{others}</p>
        {sql_field("Query", "One SELECT. It may group, sort and join.", 5, draft, names)}
    }
    .into_any()
}

fn join(draft: RwSignal<Draft>, before: Memo<Preparation>, names: Signal<Vec<String>>) -> AnyView {
    let (opener, source) = (expect_context::<Opener>(), Slot::text(draft));
    let others =
        Memo::new(move |_| before.read().sources[1..].iter().map(|source| source.name.clone()).collect::<Vec<_>>());
    Effect::new(move |known: Option<usize>| {
        let others = others.get();
        let is_new = known.map_or(source.value.read_untracked().is_empty(), |known| others.len() > known);
        others.last().filter(|_| is_new).inspect(|last| source.set.run(((*last).clone(),)));
        others.len()
    });
    let outline = use_answer::<Outline>(move || {
        let chosen = before.read().sources.iter().find(|other| other.name == *source.value.read())?.clone();
        Some(Request::Outline { table: chosen.into() })
    });
    let theirs = names_of(Memo::new(move |_| outline.get().map(|outline| outline.columns.clone()).unwrap_or_default()));
    // A name that both tables have is the likeliest key.
    Effect::new(move || {
        let shared = names.read().iter().find(|name| theirs.read().contains(name)).cloned();
        if let Some(name) = shared.filter(|_| draft.read_untracked().pairs == [Default::default()]) {
            draft.write().pairs = vec![(name.clone(), name)];
        }
    });
    let sides = [Side::Choice("Key here", names), Side::Choice("Key there", theirs)];
    let keeps = Signal::derive(move || draft.read().flag);
    view! {
        {select_field("Table", "Each key may stand in it only once.", source, others.into())}
        <div class="beside"><FilePicker label="Add a table" glyph=Glyph::Plus on_pick=move |files| opener.add_tables(files) /></div>
        {pairs_field(sides, "A row matches where all its keys are equal.", "Add a key", draft)}
        {check("Keep rows with no match", keeps, move |is_on| draft.write().flag = is_on)}
    }
    .into_any()
}

fn date_parts(draft: RwSignal<Draft>, columns: Memo<Vec<ColumnHead>>) -> AnyView {
    let has_parts = |column: &&ColumnHead| DatePart::ALL.iter().any(|part| part.is_in(column.kind));
    let dated = Memo::new(move |_| columns.read().iter().filter(has_parts).cloned().collect::<Vec<_>>());
    let has = move |name: &str, part: DatePart| {
        dated.read().iter().any(|column| column.name == name && part.is_in(column.kind))
    };
    let choose = move |name: String| {
        draft.update(|draft| {
            draft.parts.retain(|part| untrack(|| has(&name, *part)));
            draft.column = name;
        });
    };
    let column = Slot::new(move || draft.read().column.clone(), choose);
    let offered = Memo::new(move |_| {
        DatePart::ALL
            .into_iter()
            .filter(|part| has(&column.value.read(), *part) || draft.read().parts.contains(part))
            .collect::<Vec<_>>()
    });
    let entry = move |part: DatePart| {
        let label = ["Year", "Month", "Day", "Weekday, from Monday as 1", "Day of the year", "Hour"][part as usize];
        let set = move |is_on: bool| {
            let parts = &mut draft.write().parts;
            parts.retain(|other| *other != part);
            parts.extend(is_on.then_some(part));
        };
        check(label, Signal::derive(move || draft.read().parts.contains(&part)), set)
    };
    view! {
        {select_field("Column", "Only dates and times are listed. If one is absent, set its type under Data.", column, names_of(dated))}
        <fieldset class="field whole" hidden=move || offered.read().is_empty()>
            <legend>"Parts"</legend>
            <div class="row wrap parts"><For each=move || offered.get() key=|part| *part as u8 children=entry /></div>
        </fieldset>
    }
    .into_any()
}
