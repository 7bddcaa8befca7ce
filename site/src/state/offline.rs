//! Whether the site is ready to work without a network.

use leptos::prelude::*;

use crate::platform::assets;

/// What the service worker last said: `ready`, `update` or `crowded`.
#[derive(Clone, Copy)]
pub struct Offline(pub RwSignal<Option<String>>);

impl Offline {
    pub fn new() -> Self {
        let said = || document().document_element()?.get_attribute("data-offline");
        let state = RwSignal::new(said());
        window_event_listener_untyped("kernelwood-offline", move |_| state.set(said()));
        Self(state)
    }

    pub fn is_ready(self) -> bool {
        assets::is_offline_copy() || self.0.read().is_some()
    }
}
