//! Share and Export: the ways in which work leaves the page.

mod address;
mod assign;
mod claim_maker;
mod export;
mod pack;
mod qr;
mod reveals;
mod scripts;
mod share;

use leptos::prelude::*;

use self::assign::assign_dialog;
use self::pack::pack_dialog;
use self::scripts::{pyspark_dialog, sklearn_dialog};
use crate::platform::route::Place;
use crate::state::Editor;
use crate::ui::{Dialog, Glyph, Icon, segments};

pub use self::export::export_dialog;
pub use self::share::share_dialog;

/// A dialog's tabs.
type Ways = [(&'static str, fn() -> AnyView); 3];

const SHARES: Ways = [("Results", share_dialog), ("Assignment", assign_dialog), ("Course pack", pack_dialog)];
const EXPORTS: Ways = [("Files", export_dialog), ("PySpark", pyspark_dialog), ("scikit-learn", sklearn_dialog)];

/// The two buttons of the top bar, with their dialogs.
#[component]
pub fn Sharing(place: Memo<Place>) -> AnyView {
    let (is_exporting, is_sharing) = (RwSignal::new(false), RwSignal::new(false));
    view! {
        <button class="button shrinks" on:click=move |_| is_exporting.set(true)>
            <Icon glyph=Glyph::Download /><span>"Export"</span>
        </button>
        <button class="button shrinks" class:primary=move || place.get() == Place::Results on:click=move |_| is_sharing.set(true)>
            <Icon glyph=Glyph::Share /><span>"Share"</span>
        </button>
        <Dialog title="Export" is_open=is_exporting body=|| tabs("What to export", EXPORTS, false) />
        <Dialog title="Share" is_open=is_sharing body=ways_to_share />
    }
    .into_any()
}

fn ways_to_share() -> AnyView {
    tabs("What to share", SHARES, untrack(|| expect_context::<Editor>().is_assigned()))
}

fn tabs(label: &'static str, ways: Ways, has_only_first: bool) -> AnyView {
    let chosen = RwSignal::new(0);
    let buttons = segments(ways.iter().map(|way| way.0).enumerate(), chosen.into(), move |way| chosen.set(way));
    view! {
        <div class="segmented share-ways" role="group" aria-label=label hidden=has_only_first>{buttons}</div>
        {move || untrack(ways[chosen.get()].1)}
    }
    .into_any()
}
