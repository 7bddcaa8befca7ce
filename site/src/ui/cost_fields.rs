//! What a miss and a false alarm cost.

use kernelwood_charts::text::number::typed_number;
use kernelwood_schema::Costs;
use kernelwood_schema::text::exact;
use leptos::prelude::*;

use super::TextField;

/// Giving one makes the other 1, and emptying either removes both.
#[component]
pub fn CostFields(
    #[prop(into)] costs: Signal<Option<Costs>>,
    #[prop(into)] on_change: Callback<(Option<Costs>,)>,
) -> AnyView {
    let field = move |label: &'static str, own: fn(&mut Costs) -> &mut f64| {
        let value = Signal::derive(move || costs.get().map(|mut costs| exact(*own(&mut costs))).unwrap_or_default());
        let commit = move |text: String| {
            let mut changed = (!text.trim().is_empty()).then(|| costs.get_untracked().unwrap_or(Costs::EQUAL));
            if let Some(costs) = &mut changed {
                *own(costs) = typed_number(&text)
                    .filter(|cost| Costs::ALLOWED.contains(cost))
                    .ok_or("Make it a number above 0.")?;
            }
            on_change.run((changed,));
            Ok(())
        };
        view! { <TextField label placeholder="1" value commit /> }
    };
    view! {
    <div class="pair">{field("Cost of a miss", |costs| &mut costs.false_negative)}{field("Cost of a false alarm", |costs| &mut costs.false_positive)}</div>
}.into_any()
}
