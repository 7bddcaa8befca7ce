//! The list that chooses which of several series a chart draws.

use kernelwood_charts::text::names::brief;
use leptos::prelude::*;

use super::Select;

/// Nothing with no names.
pub fn series_chooser(names: Memo<Vec<String>>, chosen: RwSignal<usize>) -> AnyView {
    let options = Signal::derive(move || {
        names.read().iter().enumerate().map(|(place, name)| (place.to_string(), brief(name))).collect::<Vec<_>>()
    });
    let (value, on_change) =
        (Signal::derive(move || chosen.get().to_string()), move |place: String| chosen.set(place.parse().unwrap_or(0)));
    (move || {
        (!names.read().is_empty()).then(|| view! { <Select label="Series" is_quiet=true options value on_change /> })
    })
    .into_any()
}
