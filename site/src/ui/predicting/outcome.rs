//! A file's predictions: their download, their scores, and the rows to be wary of.

use kernelwood_charts::Holds;
use kernelwood_charts::text::number::rounded;
use kernelwood_schema::text::{count, counted};
use kernelwood_schema::{Metric, PredictionSummary};
use leptos::prelude::*;
use wasm_bindgen::JsValue;

use crate::ui::{Glyph, Icon, NoticeList, download, file_stem};

#[derive(Clone)]
pub struct Outcome {
    /// The new file's name, without its endings.
    pub file: String,
    pub parts: Vec<JsValue>,

    pub summary: PredictionSummary,
}

impl Outcome {
    pub fn show(self) -> AnyView {
        let Self { file, parts, summary } = self;
        let scored = match summary.scored {
            0 => "None has a target that it can be scored on.".to_owned(),
            rows => format!("The {} with a target scored:", count(rows)),
        };
        let score = |metric: Metric| {
            let score = summary.metrics.as_ref()?.get(metric)?;
            Some(view! { <div><dt>{metric.label()}</dt><dd>{rounded(score, 3)}</dd></div> })
        };
        let scores = (summary.scored > 0)
            .then(|| view! { <dl class="stats">{Metric::all().filter_map(score).collect_view()}</dl> });
        let is_plain = summary.unseen.rows + summary.out_of_range.rows == 0;
        let plain = is_plain.then_some("No row has an unseen category, or a value outside the training range.");
        let save = move |_| {
            download(
                &format!("{}.csv", file_stem(&format!("{file} predictions"))),
                "text/csv",
                Holds::Rows,
                parts.clone(),
            )
        };
        view! {
            <div class="stack" role="status" aria-label="Outcome">
                <p><strong>{format!("Predicted {}.", counted(summary.rows, "row"))}</strong>" "{scored}</p>
                {scores}
                <p class="note" hidden=!is_plain>{plain}</p>
                <NoticeList notices=[summary.warnings(), summary.notices.clone()].concat() />
            </div>
            <div><button class="button primary" on:click=save><Icon glyph=Glyph::Download />"Download predictions"</button></div>
        }
        .into_any()
    }
}
