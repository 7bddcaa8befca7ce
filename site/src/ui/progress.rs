//! Starting, watching and cancelling long work.

use kernelwood_schema::{Kind, Progress};
use leptos::prelude::*;

use super::focus::focus;
use crate::state::Training;

/// The Train button, which gives way to a progress bar and Cancel while the engine works.
#[component]
pub fn TrainControl(
    /// Whether **Find the best model** stands beside it.
    #[prop(optional)]
    offers_search: bool,
) -> AnyView {
    let training = expect_context::<Training>();
    let (is_running, can_stop) = (Memo::new(move |_| training.is_running()), Memo::new(move |_| training.can_stop()));
    let press = move |_| if is_running.get_untracked() { training.cancel() } else { if_valid(|| training.start()) };
    let stop = move || {
        view! { <button class="button large" title="Keep the best blend so far" on:click=move |_| training.stop()>"Stop"</button> }
    };
    // One button, so that it keeps the focus as it changes.
    view! {
        <div class="work train">
            {move || is_running.get().then(|| bar(Signal::derive(move || training.progress()), "Starting"))}
            {move || can_stop.get().then(stop)}
            <button class="button large" class:primary=move || !is_running.get() on:click=press>
                {move || if is_running.get() { "Cancel" } else { "Train" }}
            </button>
            {move || (offers_search && !is_running.get()).then(|| view! { <FindBest /> })}
        </div>
    }
    .into_any()
}

#[component]
pub fn FindBest() -> AnyView {
    let training = expect_context::<Training>();
    view! {
        <button class="button large" title=Kind::Auto.description() on:click=move |_| if_valid(|| training.find_best())>
            "Find the best model"
        </button>
    }
    .into_any()
}

/// Training on the value from before a mistyped one would mislead.
fn if_valid(start: impl FnOnce()) {
    match document().query_selector("input[aria-invalid]").ok().flatten() {
        Some(field) => focus(field),
        None => start(),
    }
}

/// A progress bar and Cancel. `label` is shown until the engine says what it is doing.
#[component]
pub fn Work(
    label: &'static str,
    #[prop(into)] progress: Signal<Option<Progress>>,
    #[prop(into)] cancel: Callback<()>,
) -> AnyView {
    view! {
        <div class="work">
            {bar(progress, label)}
            <button class="button large" on:click=move |_| cancel.run(())>"Cancel"</button>
        </div>
    }
    .into_any()
}

fn bar(progress: Signal<Option<Progress>>, first_label: &'static str) -> AnyView {
    let label = Memo::new(move |_| progress.get().map_or_else(|| first_label.to_owned(), |progress| progress.label()));
    let fraction = move || progress.get().map_or(0.0, |progress| progress.fraction);
    // The pace is measured from the first report of each stage.
    let origin = Memo::new(move |known: Option<&Option<(_, f64, f64)>>| {
        let progress = progress.get()?;
        let known = known.copied().flatten().filter(|known| known.0 == progress.stage && known.1 <= progress.fraction);
        known.or_else(|| Some((progress.stage, progress.fraction, js_sys::Date::now())))
    });
    let status = move || {
        let (_, from, since) = origin.get()?;
        Some(status(from, fraction(), (js_sys::Date::now() - since) / 1000.0))
    };
    view! {
        <div>
            <div class="row spread">
                <strong class="clipped" role="status">{label}</strong>
                <span class="note">{status}</span>
            </div>
            <progress class="progress" aria-label="Progress" max="1" value=fraction></progress>
        </div>
    }
    .into_any()
}

/// `40 %, about 6 s left`, once there is enough of a pace to go by.
fn status(from: f64, fraction: f64, seconds: f64) -> String {
    let percent = format!("{:.0} %", (fraction * 100.0).floor());
    if seconds < 1.0 || fraction - from < 0.02 {
        return percent;
    }
    match seconds * (1.0 - fraction) / (fraction - from) {
        left if left < 90.0 => format!("{percent}, about {:.0} s left", left.ceil()),
        left => format!("{percent}, about {:.0} min left", left / 60.0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn time_left_follows_the_pace() {
        assert_eq!(status(0.0, 0.5, 0.2), "50 %");
        assert_eq!(status(0.25, 0.5, 3.0), "50 %, about 6 s left");
        assert_eq!(status(0.0, 0.25, 60.0), "25 %, about 3 min left");
    }
}
