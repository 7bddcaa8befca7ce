//! How a model's prediction intervals do on the test rows.

use kernelwood_charts::text::number::{rounded, share};
use kernelwood_charts::text::scores::Precision;
use kernelwood_schema::{Coverage, Covered};
use leptos::prelude::*;

use super::subject::Subject;
use crate::ui::table_head;

const QUARTERS: [&str; 4] = ["Lowest quarter", "Second quarter", "Third quarter", "Highest quarter"];

#[component]
pub fn IntervalCoverage(subject: Memo<Subject>) -> AnyView {
    let card = move || {
        let Coverage { level, all, quarters } = subject.read().model().coverage.clone()?;
        let (widths, ends) = (Precision::of([all.mean_width], 3), Precision::of(quarters.iter().map(|it| it.up_to), 3));
        let row = |(name, covered): (&'static str, &Covered)| {
            view! {
                <tr>
                    <th scope="row" class="text">{name}</th><td>{ends.text(covered.up_to)}</td>
                    <td><strong>{share(covered.share, 1)}</strong></td><td>{widths.text(covered.mean_width)}</td>
                </tr>
            }
        };
        let line = format!(
            "The {} intervals hold {} of the test rows, and are {} wide on average. They come from the errors in the folds.",
            share(level, 0),
            share(all.share, 1),
            rounded(all.mean_width, 3)
        );
        Some(view! {
            <section class="card stack tight" aria-label="Prediction intervals">
                <div><h3>"Prediction intervals"</h3><p class="note">{line}</p></div>
                <table class="table bare dense" aria-label="Coverage by prediction" hidden=quarters.is_empty()>
                    {table_head(&[("Predictions", "text"), ("Up to", ""), ("Covered", ""), ("Width", "")], false)}
                    <tbody>{QUARTERS.into_iter().zip(&quarters).map(row).collect_view()}</tbody>
                </table>
            </section>
        })
    };
    card.into_any()
}
