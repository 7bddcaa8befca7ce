//! Files may be dropped anywhere on any place.

use leptos::ev;
use leptos::ev::DragEvent;
use leptos::prelude::*;

use crate::platform::early_files::on_early_files;
use crate::platform::file::listed_files;
use crate::state::Opener;

#[component]
pub fn DropAnywhere() -> AnyView {
    let opener = expect_context::<Opener>();
    // The rest of the page starts first.
    queue_microtask(move || on_early_files(move |files| opener.open(files)));
    // Entering one element comes before leaving the last, so they are counted.
    let depth = RwSignal::new(0_usize);
    let has_files =
        |event: &DragEvent| event.data_transfer().is_some_and(|data| data.types().includes(&"Files".into(), 0));
    window_event_listener(ev::dragenter, move |event| *depth.write() += usize::from(has_files(&event)));
    window_event_listener(ev::dragleave, move |_| depth.update(|depth| *depth = depth.saturating_sub(1)));
    window_event_listener(ev::dragover, move |event| {
        if has_files(&event) {
            event.prevent_default();
        }
    });
    window_event_listener(ev::drop, move |event| {
        depth.set(0);
        if has_files(&event) {
            event.prevent_default();
            opener.open_dropped(listed_files(event.data_transfer().and_then(|data| data.files())));
        }
    });
    let veil = || view! { <div class="drop-veil" aria-hidden="true"><strong>"Drop to open"</strong></div> };
    (move || (depth.get() > 0).then(veil)).into_any()
}
