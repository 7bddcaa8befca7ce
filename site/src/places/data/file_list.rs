//! The files that are stacked into the shown table.

use kernelwood_course::Bundled;
use kernelwood_schema::text::bytes;
use kernelwood_schema::{Source, base_name};
use leptos::prelude::*;

use crate::state::{Files, Opener, PASTED_FILE, is_bundled};
use crate::ui::{FilePicker, Glyph, Icon, unique_id};

#[component]
pub fn FileList() -> AnyView {
    let (files, opener) = (expect_context::<Files>(), expect_context::<Opener>());
    let paths = Memo::new(move |_| opener.shown_source().files);
    let row = move |path: String| {
        let (name, id) = (base_name(&path).to_owned(), unique_id());
        let unwanted = path.clone();
        // Another file may be on its way out already, and the last must stay.
        let without = move |source: &mut Source| {
            if let Some(place) = source.files.iter().position(|it| *it == unwanted).filter(|_| source.files.len() > 1) {
                source.files.remove(place);
            }
        };
        let remove = move |_| opener.reread(&without, |_| {});
        // The file's name only describes the button: "train.csv" must not give the page a second Train.
        let remove = (paths.read().len() > 1).then(|| {
            view! {
                <button class="button quiet square" aria-label="Remove file" aria-describedby=id.clone() on:click=remove>
                    <Icon glyph=Glyph::Close />
                </button>
            }
        });
        view! {
            <li class="row">
                <Icon glyph=Glyph::File />
                <strong class="clipped" id=id title=name.clone()>{name.clone()}</strong>
                <span class="note">{files.find(&path).map(|file| bytes(file.size() as u64))}</span>
                {remove}
            </li>
        }
    };
    let hint = move || match paths.read().as_slice() {
        [path] if Bundled::is_simulated(path) || files.find(path).is_some_and(|file| is_bundled(&file)) => {
            Bundled::named(path).map_or("", Bundled::credit)
        }
        [path] if path == PASTED_FILE => "Pasted on this page, and never uploaded.",
        [_] => "Read on this device, never uploaded.",
        _ => "Stacked by column name, and never uploaded.",
    };
    view! {
        <section class="card-part stack tight files">
            <div class="row spread">
                <h2>"Files"</h2>
                <FilePicker label="Add" glyph=Glyph::Plus on_pick=move |files| opener.stack(files) />
            </div>
            <ul>{move || paths.get().into_iter().map(row).collect_view()}</ul>
            <p class="hint">{hint}</p>
        </section>
    }
    .into_any()
}
