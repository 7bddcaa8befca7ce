//! The threshold's slider, and what it makes of the scored rows.

use std::sync::Arc;

use kernelwood_charts::model::Subset;
use kernelwood_charts::text::number::{ABSENT, fixed, percent, rounded};
use kernelwood_schema::text::count;
use kernelwood_schema::{ClassCurves, Flagged, RowFilter, THRESHOLD_STEPS};
use leptos::prelude::*;

use super::parts::retraining;
use super::rows::Narrowing;
use crate::state::Runs;
use crate::ui::unique_id;

/// One class against the rest.
#[derive(Clone, PartialEq)]
pub struct Contest {
    pub class: usize,
    /// In quotes.
    pub name: String,
    pub curves: Arc<ClassCurves>,
    /// Whether it is the positive one of two, which a recipe's threshold and costs are about.
    pub is_positive: bool,
}

impl Contest {
    /// With no step, at the model's own threshold.
    pub fn at(&self, step: Option<usize>) -> Flagged {
        let own = self.curves.at_own_threshold.filter(|_| step.is_none());
        own.unwrap_or(self.curves.by_threshold[step.unwrap_or(THRESHOLD_STEPS / 2).min(THRESHOLD_STEPS)])
    }

    fn subset(&self, step: Option<usize>, is_of_class: bool, is_flagged: bool) -> Subset {
        let Flagged { threshold, rightly, wrongly } = self.at(step);
        let (flagged, all) =
            if is_of_class { (rightly, self.curves.positives) } else { (wrongly, self.curves.negatives) };
        let (of, above) = (if is_of_class { "of" } else { "not of" }, if is_flagged { "of at least" } else { "below" });
        Subset {
            filter: RowFilter::Flagged { class: self.class, threshold, is_of_class, is_flagged },
            rows: if is_flagged { flagged } else { all - flagged },
            which: format!("{of} {}, with a probability of it {above} {}", self.name, fixed(threshold, 2)),
        }
    }

    fn scores(&self, step: Option<usize>) -> [String; 4] {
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
    step: RwSignal<Option<usize>>,
    narrowing: Narrowing,
    chooser: AnyView,
) -> AnyView {
    let (id, name) = (unique_id(), move || contest.get().map(|contest| contest.name).unwrap_or_default());
    let threshold = move || contest.read().as_ref().map_or(0.5, |contest| contest.at(step.get()).threshold);
    let value = move || fixed(threshold(), 2);
    let own =
        move || contest.read().as_ref().filter(|contest| contest.is_positive).map(|contest| contest.at(None).threshold);
    let hint = move || match own() {
        Some(own) => format!("The scores, saved models and Predict go by {}.", rounded(own, 2)),
        None => "The scores, saved models and Predict don’t go by this slider.".to_owned(),
    };
    let adopt = retraining(move |recipe| {
        recipe.threshold = Some(untrack(threshold));
        step.set(None);
    });
    let runs = expect_context::<Runs>();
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
                <p class="note">"Flag a row if its probability of "{name}" is at least "<strong>{value}</strong>"."</p>
            </div>
            <input
                class="slider"
                id=id
                type="range"
                min="0"
                max="1"
                step=1.0 / THRESHOLD_STEPS as f64
                prop:value=value
                on:input=move |event| step.set(Some((event_target_value(&event).parse().unwrap_or(0.5) * THRESHOLD_STEPS as f64).round() as usize))
            />
            <table class="table bare dense" aria-label="Flagged rows">
                <thead><tr><td></td><th scope="col">"Flagged"</th><th scope="col">"Not flagged"</th></tr></thead>
                <tbody>
                    <tr><th scope="row" class="text name">{name}</th>{[(true, true), (true, false)].map(cell)}</tr>
                    <tr><th scope="row" class="text">"The rest"</th>{[(false, true), (false, false)].map(cell)}</tr>
                </tbody>
            </table>
            <dl class="stats">{["Precision", "Recall", "F1", "Accuracy"].into_iter().enumerate().map(score).collect_view()}</dl>
            <p class="hint">{hint}</p>
            <div hidden=move || own().is_none_or(|own| own == threshold()) || runs.is_outdated()>
                <button class="button" on:click=move |_| adopt()>"Predict by this threshold"</button>
            </div>
        </section>
    }
    .into_any()
}
