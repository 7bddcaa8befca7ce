//! A link, cells, a recipe or files may be pasted anywhere but in a field that takes text.

use leptos::ev;
use leptos::prelude::*;
use web_sys::{ClipboardEvent, Element};

use crate::platform::file::listed_files;
use crate::state::Opener;

const TAKES_TEXT: &str = "textarea, dialog, input:not([type=file], [type=checkbox], [type=radio], [type=range])";

pub fn open_what_is_pasted() {
    let opener = expect_context::<Opener>();
    window_event_listener(ev::paste, move |event: ClipboardEvent| {
        let is_for_a_field = event_target::<Element>(&event).closest(TAKES_TEXT).is_ok_and(|found| found.is_some());
        let Some(data) = event.clipboard_data().filter(|_| !is_for_a_field) else { return };
        event.prevent_default();
        let (text, files) = (data.get_data("text/plain").unwrap_or_default(), listed_files(data.files()));
        // A spreadsheet adds a picture of its cells, and a file manager the names of its files.
        let is_a_picture = files.iter().all(|file| file.type_().starts_with("image/"));
        if files.is_empty() || (is_a_picture && !text.is_empty()) {
            opener.open_text(&text)
        } else {
            opener.open_dropped(files)
        }
    });
}
