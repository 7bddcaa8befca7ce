//! How the models are scored: the split, the folds, the metric and the seed.

use kernelwood_schema::text::{count, counted, exact};
use kernelwood_schema::{Folds, LARGEST_SEED, MOST_FOLDS, Metric, Plan, RowCounts, Split};
use leptos::prelude::*;

use super::typed;
use crate::engine::Answer;
use crate::state::Editor;
use crate::ui::{SelectField, TextField, options};

/// More folds than this would be too thin to see in the diagram.
const MOST_DRAWN_FOLDS: usize = 10;

#[component]
pub fn SplitAndFolds(plan: Answer<Plan>) -> AnyView {
    let editor = expect_context::<Editor>();
    let split_kind = editor.select(|recipe| match recipe.split {
        Split::Random { .. } => "random",
        Split::Spark { .. } => "spark",
        Split::None => "none",
    });
    let set_split = move |kind: String| {
        let split = match kind.as_str() {
            "random" => Split::default(),
            "spark" => Split::Spark { weights: vec![0.8, 0.2], test_part: 1 },
            _ => Split::None,
        };
        editor.edit(|recipe| recipe.split = split);
    };
    let folds = editor.select(|recipe| recipe.folds.count());
    let has_folds = Memo::new(move |_| folds.get() > 0);
    let set_folds = move |kind: String| {
        editor.edit(|recipe| recipe.folds = if kind == "none" { Folds::None } else { Folds::default() })
    };
    let set_count = move |text: String| {
        let count = typed::whole(&text, 2, MOST_FOLDS as i64)? as usize;
        editor.edit(|recipe| recipe.folds = Folds::Random { count });
        Ok(())
    };
    let count_field = move || {
        let value = Signal::derive(move || folds.get().to_string());
        view! { <TextField label="Fold count" hint="More is steadier, but slower." value commit=set_count /> }
    };
    view! {
        <section class="card-part stack">
            <h2>"Split and folds"</h2>
            <div class="pair">
                <SelectField
                    label="Split"
                    hint="Which rows are held back."
                    options=options(&[("random", "Random"), ("spark", "As Spark does"), ("none", "None")])
                    value=Signal::derive(move || split_kind.get().to_owned())
                    on_change=set_split
                />
                {move || match split_kind.get() {
                    "random" => test_share(editor),
                    "spark" => spark_parts(editor),
                    _ => ().into_any(),
                }}
            </div>
            <div class="pair">
                <SelectField
                    label="Folds"
                    hint="How training rows take turns."
                    options=options(&[("random", "Random"), ("none", "None")])
                    value=Signal::derive(move || if has_folds.get() { "random" } else { "none" }.to_owned())
                    on_change=set_folds
                />
                {move || has_folds.get().then(count_field)}
            </div>
            {move || plan.get().map(|plan| diagram(plan.rows, folds.get()))}
        </section>
    }
    .into_any()
}

fn test_share(editor: Editor) -> AnyView {
    let value = editor.select(|recipe| match recipe.split {
        Split::Random { test } => typed::share_text(test),
        _ => String::new(),
    });
    let commit =
        move |text: String| typed::share(&text).map(|test| editor.edit(|recipe| recipe.split = Split::Random { test }));
    view! { <TextField label="Test share" hint="No model learns from these." value commit /> }.into_any()
}

fn spark_parts(editor: Editor) -> AnyView {
    let parts = editor.select(|recipe| match &recipe.split {
        Split::Spark { weights, test_part } => (weights.clone(), *test_part),
        _ => Default::default(),
    });
    let set = move |weights: Vec<f64>, test_part: usize| {
        editor.edit(|recipe| recipe.split = Split::Spark { test_part: test_part.min(weights.len() - 1), weights });
    };
    let weights = move || parts.get().0.into_iter().map(exact).collect::<Vec<_>>();
    let option = |(part, weight): (usize, String)| (part.to_string(), format!("Part {}, weight {weight}", part + 1));
    view! {
        <TextField
            label="Weights"
            hint="As given to randomSplit."
            value=Signal::derive(move || weights().join(", "))
            commit=move |text: String| typed::weights(&text).map(|weights| set(weights, parts.get().1))
        />
        <SelectField
            label="Test part"
            hint="The rest is for training."
            options=Signal::derive(move || weights().into_iter().enumerate().map(option).collect::<Vec<_>>())
            value=Signal::derive(move || parts.get().1.to_string())
            on_change=move |part: String| set(parts.get().0, part.parse().unwrap_or(0))
        />
    }
    .into_any()
}

fn diagram(rows: RowCounts, folds: usize) -> AnyView {
    let drawn = folds.clamp(1, MOST_DRAWN_FOLDS);
    let cell = |place: usize| view! { <span class:scored={folds > 0 && place / drawn == place % drawn}></span> };
    let turns = match folds {
        0 => "No folds".to_owned(),
        1..=MOST_DRAWN_FOLDS => "Each fold is scored once".to_owned(),
        _ => format!("Each of {} folds is scored once", count(folds)),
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
                <div style=("--folds", drawn.to_string())>{(0..drawn * drawn).map(cell).collect_view()}</div>
                <span hidden=!has_test style:width=format!("{:.1}%", 100.0 * test_share)></span>
            </div>
            <div class="row spread"><span>{turns}</span><span hidden=!has_test>"Kept for the end"</span></div>
        </div>
    }
    .into_any()
}

#[component]
pub fn Scoring() -> AnyView {
    let editor = expect_context::<Editor>();
    let set_metric = move |name: String| {
        editor.edit(|recipe| recipe.metric = Metric::ALL.into_iter().find(|metric| metric.name() == name));
    };
    let set_seed = move |text: String| {
        let seed = typed::whole(&text, -LARGEST_SEED, LARGEST_SEED)
            .map_err(|_| "Make it a whole number of up to 15 digits.")?;
        editor.edit(|recipe| recipe.seed = seed);
        Ok(())
    };
    view! {
        <section class="card-part stack">
            <h2>"Scoring"</h2>
            <div class="pair">
                <SelectField
                    label="Metric"
                    hint="Picks each grid's winner."
                    options=options(&Metric::ALL.map(|metric| (metric.name(), metric.label())))
                    value=editor.select(|recipe| recipe.metric.unwrap_or_default().name().to_owned())
                    on_change=set_metric
                />
                <TextField
                    label="Seed"
                    hint="Fixes every random choice."
                    value=editor.select(|recipe| recipe.seed.to_string())
                    commit=set_seed
                />
            </div>
        </section>
    }
    .into_any()
}
