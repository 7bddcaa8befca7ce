//! The threshold's slider, and what it makes of the scored rows.

use std::sync::Arc;

use kernelwood_charts::model::Subset;
use kernelwood_charts::text::number::{ABSENT, fixed, percent};
use kernelwood_schema::text::count;
use kernelwood_schema::{ClassCurves, Flagged, RowFilter, THRESHOLD_STEPS};
use leptos::prelude::*;

use super::rows::Narrowing;
use crate::ui::unique_id;

/// One class against the rest.
#[derive(Clone, PartialEq)]
pub struct Contest {
    pub class: usize,
    /// In quotes.
    pub name: String,
    pub curves: Arc<ClassCurves>,
}

impl Contest {
    pub fn at(&self, step: usize) -> Flagged {
        self.curves.by_threshold[step.min(THRESHOLD_STEPS)]
    }

    fn subset(&self, step: usize, is_of_class: bool, is_flagged: bool) -> Subset {
        let Flagged { threshold, rightly, wrongly } = self.at(step);
        let (flagged, all) =
            if is_of_class { (rightly, self.curves.positives) } else { (wrongly, self.curves.negatives) };
        let (of, above) = (if is_of_class { "of" } else { "not of" }, if is_flagged { "above" } else { "of at most" });
        Subset {
            filter: RowFilter::Flagged { class: self.class, threshold, is_of_class, is_flagged },
            rows: if is_flagged { flagged } else { all - flagged },
            which: format!("{of} {}, with a probability of it {above} {}", self.name, fixed(threshold, 2)),
        }
    }

    fn scores(&self, step: usize) -> [String; 4] {
        let (Flagged { rightly, wrongly, .. }, ClassCurves { positives, negatives, .. }) =
            (self.at(step), &*self.curves);
        let shares = [
            (rightly, rightly + wrongly),
            (rightly, *positives),
            (2 * rightly, rightly + wrongly + positives),
            (rightly + negatives - wrongly, positives + negatives),
        ];
        shares.map(|(part, whole)| if whole > 0 { percent(part, whole, 1) } else { ABSENT.to_owned() })
    }
}

/// `chooser` picks the class.
#[component]
pub fn Threshold(
    contest: Memo<Option<Contest>>,
    is_busy: Signal<bool>,
    step: RwSignal<usize>,
    narrowing: Narrowing,
    chooser: AnyView,
) -> AnyView {
    let (id, name) = (unique_id(), move || contest.get().map(|contest| contest.name).unwrap_or_default());
    let value = move || fixed(step.get() as f64 / THRESHOLD_STEPS as f64, 2);
    let cell = move |(is_of_class, is_flagged): (bool, bool)| {
        let subset = move || contest.read().as_ref().map(|contest| contest.subset(step.get(), is_of_class, is_flagged));
        let label = move || subset().map(|subset| format!("List {} {}", count(subset.rows), subset.which));
        let list = move |_| untrack(subset).into_iter().for_each(|subset| narrowing.narrow(subset));
        view! { <td><button class="link" aria-label=label on:click=list>{move || subset().map(|it| count(it.rows))}</button></td> }
    };
    let score = move |(place, label): (usize, &'static str)| {
        let text = move || contest.read().as_ref().map(|contest| contest.scores(step.get())[place].clone());
        view! { <div><dt>{label}</dt><dd>{text}</dd></div> }
    };
    view! {
        <section class="card stack threshold" aria-label="Choosing a threshold" aria-busy=move || is_busy.get().to_string()>
            <div>
                <div class="row spread"><h3><label for=id.clone()>"Threshold"</label></h3>{chooser}</div>
                <p class="note">"Flag a row if its probability of "{name}" is above "<strong>{value}</strong>"."</p>
            </div>
            <input
                class="slider"
                id=id
                type="range"
                min="0"
                max="1"
                step=1.0 / THRESHOLD_STEPS as f64
                prop:value=value
                on:input=move |event| step.set((event_target_value(&event).parse().unwrap_or(0.5) * THRESHOLD_STEPS as f64).round() as usize)
            />
            <table class="table bare dense" aria-label="Flagged rows">
                <thead><tr><td></td><th scope="col">"Flagged"</th><th scope="col">"Not flagged"</th></tr></thead>
                <tbody>
                    <tr><th scope="row" class="text name">{name}</th>{[(true, true), (true, false)].map(cell)}</tr>
                    <tr><th scope="row" class="text">"The rest"</th>{[(false, true), (false, false)].map(cell)}</tr>
                </tbody>
            </table>
            <dl class="stats">{["Precision", "Recall", "F1", "Accuracy"].into_iter().enumerate().map(score).collect_view()}</dl>
            <p class="hint">"The scores in the table above, and saved models, always take the likeliest class."</p>
        </section>
    }
    .into_any()
}
