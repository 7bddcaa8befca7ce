//! A link to copy, and exactly what it gives away.

use kernelwood_schema::Problem;
use kernelwood_schema::text::{bytes, counted};
use kernelwood_share::Claim;
use kernelwood_share::link::{LARGEST, Link, OFFLINE_COPY};
use leptos::prelude::*;
use leptos::task::spawn_local;
use web_sys::{File, HtmlInputElement};

use super::qr::qr_code;
use super::reveals::reveals;
use crate::platform::assets::link_address;
use crate::platform::file::{bytes_of, gone};
use crate::state::total_size;
use crate::ui::{ProblemBox, copy_button, unique_id};

/// Some mail programs and learning platforms cut off longer ones.
const LONGEST_SAFE: usize = 8000;

type Contents = Vec<(String, Vec<u8>)>;

/// `fields` edit the claim, whose link is shown once it `is_ready`. `beside` makes further buttons for the link.
pub fn address_form(
    claim: Signal<Claim>,
    own_files: Vec<File>,
    fields: AnyView,
    is_ready: Signal<bool>,
    beside: fn(&Claim, String) -> AnyView,
) -> AnyView {
    let (rows, trouble) = (RwSignal::new(Contents::new()), RwSignal::new(None::<Problem>));
    let link = Memo::new(move |_| Link { claim: claim.get(), files: rows.get() });
    let address = Memo::new(move |_| link.read().fragment().map(|fragment| link_address() + &fragment));
    let is_made = Memo::new(move |_| is_ready.get() && address.read().is_ok());
    let text = move || address.get().unwrap_or_default();
    let (id, hint_id) = (unique_id(), unique_id());
    let select_all = |event: leptos::ev::FocusEvent| event_target::<HtmlInputElement>(&event).select();
    let field = move || {
        view! {
            <div class="field">
                <label for=id.clone()>"Link"</label>
                <div class="row">
                    <input
                        id=id.clone()
                        class="input"
                        readonly
                        aria-describedby=hint_id.clone()
                        prop:value=text
                        on:focus=select_all
                    />
                    {copy_button(move || untrack(text))}
                    {move || beside(&link.read().claim, text())}
                </div>
                <p class="hint" id=hint_id.clone()>{move || reach(&text())}</p>
            </div>
        }
    };
    let has_own_files = !own_files.is_empty();
    let listed =
        move || reveals(&link.read(), has_own_files).into_iter().map(|line| view! { <li>{line}</li> }).collect_view();
    view! {
        {move || is_made.get().then(&field)}
        {move || address.get().err().or(trouble.get()).map(|problem| view! { <ProblemBox problem /> })}
        {fields}
        {has_own_files.then(|| rows_box(own_files, rows, trouble))}
        <section class="stack tight" aria-label="What it reveals">
            <h3>"Whoever has the link can read"</h3>
            <ul class="reveals">{listed}</ul>
            <details class="whole-text">
                <summary>"See all that is in it"</summary>
                <pre tabindex="0">{move || serde_json::to_string(&link.read().claim).unwrap_or_default()}</pre>
            </details>
        </section>
        {move || address.get().ok().filter(|address| is_made.get() && address.starts_with("http")).and_then(|address| qr_code(&address))}
    }
    .into_any()
}

fn rows_box(files: Vec<File>, rows: RwSignal<Contents>, trouble: RwSignal<Option<Problem>>) -> AnyView {
    let (size, hint_id, is_ticked) = (total_size(&files), unique_id(), RwSignal::new(false));
    let is_small = size <= LARGEST as u64;
    let tick = move |event| {
        let files = files.clone();
        is_ticked.set(event_target_checked(&event));
        rows.set(Contents::new());
        trouble.set(None);
        spawn_local(async move {
            let read = contents(&files).await;
            if is_ticked.try_get_untracked() == Some(true) {
                is_ticked.set(read.is_ok());
                read.map_or_else(|problem| trouble.set(Some(problem)), |read| rows.set(read));
            }
        });
    };
    let hint = match is_small {
        true => "Then the other person needs no file, and can read every row.".to_owned(),
        false => format!("At {} they are too large for that. To send them, use Export.", bytes(size)),
    };
    view! {
        <div>
            <label class="check">
                <input type="checkbox" aria-describedby=hint_id.clone() disabled=!is_small prop:checked=is_ticked on:change=tick />
                "Include the rows"
            </label>
            <p class="hint" id=hint_id>{hint}</p>
        </div>
    }
    .into_any()
}

async fn contents(files: &[File]) -> Result<Contents, Problem> {
    let mut contents = Contents::new();
    for file in files {
        contents.push((file.name(), bytes_of(file).await.ok_or_else(|| gone(&file.name()))?.to_vec()));
    }
    Ok(contents)
}

/// How far an address will get.
fn reach(address: &str) -> String {
    let is_local = ["http://127.", "http://localhost", "http://[::1]"].iter().any(|start| address.starts_with(start));
    let way = match is_local || address.starts_with(OFFLINE_COPY) {
        true => "This page has no public address, so the other person pastes it on the Home of their own Kernelwood.",
        false => "All of it is after the #, which no server is sent.",
    };
    let risk = if address.len() > LONGEST_SAFE { " Some mail programs cut off a link this long." } else { "" };
    format!("{}. {way}{risk}", counted(address.len(), "character"))
}
