//! The controls of a step's form. Each writes to the draft as it is typed in, so that the preview follows.

use kernelwood_schema::ColumnHead;
use kernelwood_schema::text::{count, sql_name};
use leptos::html::Textarea;
use leptos::prelude::*;

use crate::state::steps::draft::Draft;
use crate::ui::{Glyph, Icon, Select, focus_soon, unique_id};

/// Some text of the draft.
#[derive(Clone, Copy)]
pub struct Slot {
    pub value: Memo<String>,
    pub set: Callback<(String,)>,
}

impl Slot {
    pub fn new(
        value: impl Fn() -> String + Send + Sync + 'static,
        set: impl Fn(String) + Send + Sync + 'static,
    ) -> Self {
        Self { value: Memo::new(move |_| value()), set: set.into() }
    }

    pub fn text(draft: RwSignal<Draft>) -> Self {
        Self::new(move || draft.read().text.clone(), move |text| draft.write().text = text)
    }

    pub fn input(self, id: Option<String>, label: Option<String>, placeholder: &'static str) -> AnyView {
        let described_by = id.as_ref().map(|id| hint_id(id));
        view! {
            <input
                class="input"
                id=id
                aria-label=label
                aria-describedby=described_by
                autocomplete="off"
                spellcheck="false"
                placeholder=placeholder
                prop:value=self.value
                on:input=move |event| self.set.run((event_target_value(&event),))
            />
        }
        .into_any()
    }

    /// A list of `names`, which also holds the present value, even if that is not among them.
    pub fn select(self, names: Signal<Vec<String>>, id: String, label: Option<String>) -> AnyView {
        let options = Memo::new(move |_| {
            let (value, names) = (self.value.get(), names.get());
            let own = match &*value {
                "" => Some("Choose…".to_owned()),
                _ => (!names.contains(&value)).then(|| format!("{value} (not in the table)")),
            };
            own.map(|label| (value, label))
                .into_iter()
                .chain(names.into_iter().map(|name| (name.clone(), name)))
                .collect::<Vec<_>>()
        });
        match label {
            Some(label) => view! { <Select options value=self.value on_change=self.set label /> }.into_any(),
            None => {
                view! { <Select options value=self.value on_change=self.set described_by=hint_id(&id) id /> }.into_any()
            }
        }
    }
}

fn hint_id(id: &str) -> String {
    format!("{id}-hint")
}

/// `control` is given the id that the label names.
pub fn field(label: &'static str, hint: &'static str, control: impl FnOnce(String) -> AnyView) -> AnyView {
    let id = unique_id();
    view! { <div class="field"><label for=id.clone()>{label}</label>{control(id.clone())}<p class="hint" id=hint_id(&id)>{hint}</p></div> }.into_any()
}

pub fn text_field(label: &'static str, hint: &'static str, slot: Slot) -> AnyView {
    field(label, hint, |id| slot.input(Some(id), None, ""))
}

pub fn select_field(label: &'static str, hint: &'static str, slot: Slot, names: Signal<Vec<String>>) -> AnyView {
    field(label, hint, |id| slot.select(names, id, None))
}

pub fn check(label: impl IntoView + 'static, is_on: Signal<bool>, set: impl Fn(bool) + 'static) -> AnyView {
    view! { <label class="check"><input type="checkbox" prop:checked=is_on on:change=move |event| set(event_target_checked(&event)) />{label}</label> }.into_any()
}

pub fn names_of(columns: Memo<Vec<ColumnHead>>) -> Signal<Vec<String>> {
    Memo::new(move |_| columns.read().iter().map(|column| column.name.clone()).collect()).into()
}

/// SQL, with a list that puts a column's name where the cursor is.
pub fn sql_field(
    label: &'static str,
    hint: &'static str,
    lines: usize,
    draft: RwSignal<Draft>,
    names: Signal<Vec<String>>,
) -> AnyView {
    let area = NodeRef::<Textarea>::new();
    let insert = move |name: String| {
        let Some(area) = area.get_untracked().filter(|_| !name.is_empty()) else { return };
        let (start, end) =
            (area.selection_start().ok().flatten().unwrap_or(0), area.selection_end().ok().flatten().unwrap_or(0));
        _ = area.set_range_text_with_start_and_end_and_mode(&sql_name(&name), start, end, "end");
        draft.write().sql = area.value();
    };
    let options = Memo::new(move |_| {
        let names = names.get().into_iter().map(|name| (name.clone(), name));
        [(String::new(), "Insert a column…".to_owned())].into_iter().chain(names).collect::<Vec<_>>()
    });
    let sql = Memo::new(move |_| draft.read().sql.clone());
    let control = move |id: String| {
        view! {
            <textarea
                class="input code"
                aria-describedby=hint_id(&id)
                id=id
                node_ref=area
                rows=lines
                spellcheck="false"
                autocapitalize="off"
                prop:value=sql
                on:input=move |event| draft.write().sql = event_target_value(&event)
            ></textarea>
        }
        .into_any()
    };
    view! {
        <div class="whole">{field(label, hint, control)}</div>
        <Select label="Insert a column" options value="" on_change=insert />
    }
    .into_any()
}

/// One side of a list of pairs: its heading, and the names to choose from, or else an example to type.
#[derive(Clone, Copy)]
pub enum Side {
    Choice(&'static str, Signal<Vec<String>>),
    Typed(&'static str, &'static str),
}

impl Side {
    fn heading(self) -> &'static str {
        let (Self::Choice(heading, _) | Self::Typed(heading, _)) = self;
        heading
    }
}

/// The draft's pairs, a line each.
pub fn pairs_field(sides: [Side; 2], hint: &'static str, more: &'static str, draft: RwSignal<Draft>) -> AnyView {
    let lines = Memo::new(move |_| draft.read().pairs.len());
    let limit = RwSignal::new(LINES_AT_FIRST);
    let line = move |index: usize| {
        let control = |(side, is_left): (Side, bool)| {
            let value = move || {
                draft
                    .read()
                    .pairs
                    .get(index)
                    .map(|pair| if is_left { &pair.0 } else { &pair.1 }.clone())
                    .unwrap_or_default()
            };
            let set = move |text| {
                _ = draft
                    .write()
                    .pairs
                    .get_mut(index)
                    .map(|pair| *if is_left { &mut pair.0 } else { &mut pair.1 } = text)
            };
            let (slot, label) = (Slot::new(value, set), Some(format!("{} {}", side.heading(), index + 1)));
            match side {
                Side::Choice(_, names) => {
                    // A wide table's names in every line would freeze the page, so a list is filled when it is reached.
                    let is_reached = RwSignal::new(false);
                    let is_full =
                        Memo::new(move |_| is_reached.get() || names.read().len() * lines.get() <= MOST_OPTIONS);
                    let listed = move || {
                        names
                            .read()
                            .iter()
                            .filter(|name| is_full.get() || **name == *slot.value.read())
                            .cloned()
                            .collect()
                    };
                    let select = slot.select(Memo::new(move |_| listed()).into(), String::new(), label);
                    view! { <div on:pointerenter=move |_| is_reached.set(true) on:focusin=move |_| is_reached.set(true)>{select}</div> }.into_any()
                }
                Side::Typed(_, example) => slot.input(None, label, example),
            }
        };
        let remove = move |_| {
            draft.write().pairs.remove(index);
            if index == lines.get_untracked() {
                focus_soon(MORE_BUTTON.to_owned());
            }
        };
        view! {
            {[(sides[0], true), (sides[1], false)].map(control)}
            <button type="button" class="button quiet square" aria-label=format!("Remove line {}", index + 1) on:click=remove>
                <Icon glyph=Glyph::Close />
            </button>
        }
    };
    let unlisted = move || lines.get().saturating_sub(limit.get());
    let extend = move |_| {
        if unlisted() == 0 {
            draft.write().pairs.push(Default::default());
        }
        limit.set(lines.get().min(limit.get() + LINES_AT_FIRST).max(limit.get()));
    };
    view! {
        <div class="field whole">
            <div class="lines">
                {sides.map(|side| view! { <span aria-hidden="true">{side.heading()}</span> })}<span></span>
                <For each=move || 0..lines.get().min(limit.get()) key=|index| *index children=line />
            </div>
            <div class="row spread wrap">
                <p class="hint">{hint}</p>
                <button type="button" class="link" id=MORE_BUTTON on:click=extend>
                    {move || if unlisted() == 0 { more.to_owned() } else { format!("Show more of the other {}", count(unlisted())) }}
                </button>
            </div>
        </div>
    }
    .into_any()
}

const LINES_AT_FIRST: usize = 25;
const MOST_OPTIONS: usize = 3000;
const MORE_BUTTON: &str = "more-pairs";
