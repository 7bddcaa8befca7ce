//! The picture of the split and the folds, to scale.

use kernelwood_schema::text::{count, counted};
use kernelwood_schema::{Plan, SplitDetail};
use leptos::prelude::*;

/// More folds than this would be too thin to see, so neighbours are drawn as one.
const MOST_DRAWN_FOLDS: usize = 10;

pub fn diagram(plan: &Plan) -> AnyView {
    let Plan { rows, folds, .. } = plan;
    let is_forward = folds.first().is_some_and(|fold| fold.train + fold.test < rows.train);
    let drawn = folds.len().min(MOST_DRAWN_FOLDS);
    let scored = |from: usize, to: usize| folds[from..to].iter().map(|fold| fold.test).sum::<usize>();
    let never_scored = Some(rows.train - scored(0, folds.len())).filter(|rows| *rows > 0);
    let of_folds = (0..drawn).map(|line| scored(line * folds.len() / drawn, (line + 1) * folds.len() / drawn));
    let stretches: Vec<String> =
        never_scored.into_iter().chain(of_folds).map(|rows| format!("minmax(2px, {rows}fr)")).collect();
    let cell = |place: usize| {
        let (stretch, own) = (place % stretches.len(), place / stretches.len() + usize::from(never_scored.is_some()));
        view! { <span class:scored={stretch == own} class:unused={is_forward && stretch > own}></span> }
    };
    let cells = (0..drawn.max(1) * stretches.len()).map(cell).collect_view();
    let turns = match folds.len() {
        0 => "No folds".to_owned(),
        _ if is_forward => "Each fold is scored from its past".to_owned(),
        1..=MOST_DRAWN_FOLDS => "Each fold is scored once".to_owned(),
        folds => format!("Each of {} folds is scored once", count(folds)),
    };
    let has_test = rows.test > 0;
    let test_share = rows.test as f64 / rows.used.max(1) as f64;
    view! {
        <div class="folds hint">
            <div class="row spread">
                <span><strong>"Training "</strong>{counted(rows.train, "row")}</span>
                <span hidden=!has_test><strong>"Test "</strong>{count(rows.test)}</span>
            </div>
            <div class="folds-picture" aria-hidden="true">
                <div style=("--stretches", stretches.join(" "))>{cells}</div>
                <span hidden=!has_test style:width=format!("{:.1}%", 100.0 * test_share)></span>
            </div>
            <div class="row spread"><span>{turns}</span><span hidden=!has_test>"Kept for the end"</span></div>
            {facts(plan).into_iter().map(|fact| view! { <p>{fact}</p> }).collect_view()}
        </div>
    }
    .into_any()
}

/// What the rows decided, and the fields above do not say.
fn facts(plan: &Plan) -> Vec<String> {
    let sizes = || plan.folds.iter().map(|fold| fold.test);
    let uneven = sizes().min().zip(sizes().max()).filter(|(least, most)| most - least > 1);
    let of_folds = uneven.map(|(least, most)| {
        format!("The {} folds have {} to {} rows.", count(plan.folds.len()), count(least), count(most))
    });
    let of_split = match &plan.split {
        Some(SplitDetail::Groups { test, all }) => {
            Some(format!("The test has {} of {}.", count(*test), counted(*all, "group")))
        }
        Some(SplitDetail::From(time)) => Some(format!("The test starts at {time}.")),
        Some(SplitDetail::Values { .. }) | None => None,
    };
    of_folds.into_iter().chain(of_split).collect()
}
