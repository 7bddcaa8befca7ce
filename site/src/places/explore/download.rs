//! Saves a table as CSV, fetched in pieces.

use kernelwood_charts::Holds;
use kernelwood_charts::text::number::percent;
use kernelwood_schema::{Outline, Request, TableRef};
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen::JsValue;
use web_sys::Blob;

use crate::client::Engine;
use crate::ui::{Glyph, Icon, ProblemBox, download};

const PIECE_CELLS: usize = 250_000;

#[component]
pub fn DownloadRows(
    table: Signal<Option<TableRef>>,
    #[prop(into)] outline: Signal<Outline>,
    name: &'static str,
) -> AnyView {
    let (engine, problem) = (expect_context::<Engine>(), RwSignal::new(None));
    // The rows fetched and the rows in all, while a download is under way. Clearing it stops the download.
    let progress = RwSignal::new(None::<(usize, usize)>);
    let fetch = move |table: TableRef, rows: usize, count: usize| async move {
        let mut parts: Vec<JsValue> = Vec::new();
        for start in (0..rows.max(1)).step_by(count) {
            progress.set(Some((start, rows)));
            let piece = engine.ask::<String>(Request::Csv { table: table.clone(), start, count }).await;
            if progress.try_get_untracked() != Some(Some((start, rows))) {
                return;
            }
            match piece.map(JsValue::from) {
                // A browser may keep a blob on disk, which a long download needs.
                Ok(text) => {
                    parts.push(Blob::new_with_str_sequence(&js_sys::Array::of1(&text)).map_or(text, Into::into))
                }
                Err(failure) => {
                    problem.set(Some(failure));
                    return progress.set(None);
                }
            }
        }
        download(name, "text/csv", Holds::Rows, parts);
        progress.set(None);
    };
    let press = move |_| match (progress.get_untracked(), table.get_untracked()) {
        (None, Some(table)) => {
            let Outline { rows, columns, .. } = outline.get_untracked();
            problem.set(None);
            spawn_local(fetch(table, rows, (PIECE_CELLS / columns.len().max(1)).max(1)));
        }
        // It does not yet say Stop, so this is the second half of a double click.
        (Some((0, _)), _) => {}
        _ => progress.set(None),
    };
    let label = move || match progress.get() {
        Some((done, rows)) if done > 0 => format!("Stop at {}", percent(done, rows, 0)),
        _ => "Download rows".to_owned(),
    };
    view! {
        <button class="button" on:click=press><Icon glyph=Glyph::Download />{label}</button>
        {move || problem.get().map(|problem| view! { <ProblemBox problem /> })}
    }
    .into_any()
}
