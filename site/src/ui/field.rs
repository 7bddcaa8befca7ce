//! A field is a label, a control, and a line that says what it does.

use std::sync::atomic::{AtomicUsize, Ordering};

use leptos::prelude::*;
use web_sys::{HtmlOptionElement, HtmlSelectElement};

/// A longer list is sized by its chosen option, since measuring every option is slow.
const LONG_LIST: usize = 200;

/// For tying a label or a description to its control.
pub fn unique_id() -> String {
    static NEXT: AtomicUsize = AtomicUsize::new(0);
    format!("id-{}", NEXT.fetch_add(1, Ordering::Relaxed))
}

/// A fixed list of `(value, label)` for a [`Select`].
pub fn options(options: &[(&str, &str)]) -> Vec<(String, String)> {
    options.iter().map(|(value, label)| ((*value).to_owned(), (*label).to_owned())).collect()
}

/// A bare list of `(value, label)`. It shows `value`, even if a choice is refused. Name it by `id` or `label`.
#[component]
pub fn Select(
    #[prop(into)] options: Signal<Vec<(String, String)>>,
    #[prop(into)] value: Signal<String>,
    #[prop(into)] on_change: Callback<(String,)>,
    #[prop(optional, into)] id: Option<String>,
    #[prop(optional, into)] label: Option<String>,
    #[prop(optional, into)] described_by: Option<String>,
    #[prop(optional, into)] is_skipped_by_tab: Signal<bool>,
    #[prop(optional)] is_quiet: bool,
) -> AnyView {
    let (select, options) = (NodeRef::<leptos::html::Select>::new(), Memo::new(move |_| options.get()));
    // As views, the options of a wide table's columns would block the page.
    Effect::new(move |listed: Option<Option<Vec<(String, String)>>>| {
        let (select, options) = (select.get()?, options.get());
        if listed.flatten().as_ref() != Some(&options) {
            fill(&select, &options);
        }
        select.set_selected_index(value.with(|value| options.iter().position(|it| it.0 == *value)).unwrap_or(0) as i32);
        Some(options)
    });
    let change = move |event| {
        on_change.run((event_target_value(&event),));
        if let Some((select, value)) = select.try_get_untracked().flatten().zip(value.try_get_untracked()) {
            select.set_value(&value);
        }
    };
    view! {
        <span class="select" class:quiet=is_quiet class:long=move || { options.read().len() > LONG_LIST }>
            <select
                node_ref=select
                id=id
                aria-label=label
                aria-describedby=described_by
                tabindex=move || is_skipped_by_tab.get().then_some("-1")
                on:change=change
            ></select>
        </span>
    }
    .into_any()
}

fn fill(select: &HtmlSelectElement, options: &[(String, String)]) {
    let elements = options.iter().flat_map(|(value, label)| HtmlOptionElement::new_with_text_and_value(label, value));
    select.replace_children_with_node(&elements.collect());
}

#[component]
pub fn SelectField(
    label: &'static str,
    #[prop(optional)] hint: Option<&'static str>,
    #[prop(into)] options: Signal<Vec<(String, String)>>,
    #[prop(into)] value: Signal<String>,
    #[prop(into)] on_change: Callback<(String,)>,
) -> AnyView {
    let (id, hint_id) = (unique_id(), unique_id());
    view! {
        <div class="field">
            <label for=id.clone()>{label}</label>
            <Select options value on_change id described_by=hint_id.clone() />
            <p class="hint" id=hint_id hidden=hint.is_none()>{hint}</p>
        </div>
    }
    .into_any()
}

/// Gives its text to `commit` on Enter or on leaving. An `Err` is shown under the field, and the text stays.
#[component]
pub fn TextField(
    label: &'static str,
    #[prop(optional)] hint: Option<&'static str>,
    #[prop(optional)] placeholder: Option<&'static str>,
    #[prop(into)] value: Signal<String>,
    #[prop(into)] commit: Callback<(String,), Result<(), String>>,
) -> AnyView {
    let (id, hint_id) = (unique_id(), unique_id());
    let draft = Draft::new(value, commit);
    view! {
        <div class="field">
            <label for=id.clone()>{label}</label>
            {draft.input(id, hint_id.clone(), placeholder)}
            {draft.line(hint_id, Signal::stored(hint.unwrap_or_default().to_owned()))}
        </div>
    }
    .into_any()
}

/// Text that is being typed in place of a value.
#[derive(Clone, Copy)]
pub struct Draft {
    value: Signal<String>,
    typed: RwSignal<Option<String>>,
    mistake: RwSignal<Option<String>>,
    commit: Callback<(String,), Result<(), String>>,
}

impl Draft {
    pub fn new(value: Signal<String>, commit: Callback<(String,), Result<(), String>>) -> Self {
        let value = Memo::new(move |_| value.get()).into();
        let draft = Self { value, typed: RwSignal::new(None), mistake: RwSignal::new(None), commit };
        Effect::watch(move || value.track(), move |_, _, _| draft.discard(), false);
        draft
    }

    pub fn discard(self) {
        self.typed.try_set(None);
        self.mistake.try_set(None);
    }

    fn finish(self) {
        let Some(text) = self.typed.try_get_untracked().flatten() else { return };
        match self.commit.run((text,)) {
            Ok(()) => self.discard(),
            Err(mistake) => self.mistake.set(Some(mistake)),
        }
    }

    pub fn input(self, id: String, line_id: String, placeholder: Option<&'static str>) -> AnyView {
        view! {
            <input
                class="input"
                id=id
                autocomplete="off"
                spellcheck="false"
                placeholder=placeholder
                aria-describedby=line_id
                aria-invalid=move || self.mistake.with(Option::is_some).then_some("true")
                prop:value=move || self.typed.get().unwrap_or_else(|| self.value.get())
                on:input=move |event| self.typed.set(Some(event_target_value(&event)))
                on:blur=move |_| self.finish()
                on:keydown=move |event| match event.key().as_str() {
                    "Enter" if !event.is_composing() => self.finish(),
                    "Escape" => self.discard(),
                    _ => {}
                }
            />
        }
        .into_any()
    }

    /// The line under the input: the mistake if there is one, or else the hint.
    pub fn line(self, id: String, hint: Signal<String>) -> AnyView {
        let line = move || match self.mistake.get() {
            Some(mistake) => view! { <p class="mistake" id=id.clone() role="alert">{mistake}</p> }.into_any(),
            None => view! { <p class="hint" id=id.clone() hidden=move || hint.read().is_empty()>{hint}</p> }.into_any(),
        };
        line.into_any()
    }
}

/// A text of several lines, which takes effect as it is typed.
pub fn long_field(
    label: &'static str,
    placeholder: &'static str,
    longest: usize,
    value: Signal<String>,
    set: Callback<(String,)>,
) -> AnyView {
    let id = unique_id();
    view! {
        <div class="field">
            <label for=id.clone()>{label}</label>
            <textarea
                id=id
                class="input notes-box"
                dir="auto"
                maxlength=longest
                placeholder=placeholder
                prop:value=value
                on:input=move |event| set.run((event_target_value(&event),))
            ></textarea>
        </div>
    }
    .into_any()
}
