//! Which rows the models are scored on: the split and the folds.

use kernelwood_schema::text::exact;
use kernelwood_schema::{Folds, MOST_FOLDS, Plan, Recipe, Split};
use leptos::prelude::*;

use super::diagram::diagram;
use super::division::By;
use super::test_values::TestValues;
use super::{division, typed};
use crate::client::Answer;
use crate::state::{Editor, Prepared};
use crate::ui::{SelectField, TextField, options};

#[component]
pub fn SplitAndFolds(plan: Answer<Plan>) -> AnyView {
    let (editor, table) = (expect_context::<Editor>(), expect_context::<Prepared>());
    let (split, folds) = (editor.select(By::of_split), editor.select(By::of_folds));
    let choose = move |set: fn(&mut Recipe, By, String)| {
        move |key: String| {
            let Some(by) = By::ALL.into_iter().find(|by| by.key() == key) else { return };
            editor.edit(|recipe| {
                let column = untrack(|| table.with_columns(|all| division::likely_column(recipe, by, all)));
                set(recipe, by, column);
            });
        }
    };
    let kinds = |has_spark: bool| {
        let kinds = By::ALL.into_iter().filter(|by| has_spark || *by != By::Spark);
        options(&kinds.map(|by| (by.key(), by.label())).collect::<Vec<_>>())
    };
    let split_fields = move || {
        let by = split.get();
        let column = |hint| column_field("Split column", hint, by, |recipe| recipe.split.column(), division::set_split);
        match by {
            By::Random => test_share(editor),
            By::Spark => spark_parts(editor),
            By::Column => (column("It marks the test rows."), view! { <TestValues plan /> }).into_any(),
            By::Group => (test_share(editor), column("Each value stays on one side.")).into_any(),
            By::Time => (test_share(editor), column("The latest rows are the test.")).into_any(),
            By::None => ().into_any(),
        }
    };
    let folds_fields = move || {
        let by = folds.get();
        let column = |hint| column_field("Fold column", hint, by, |recipe| recipe.folds.column(), division::set_folds);
        match by {
            By::Random => fold_count(editor),
            By::Column => column("Each value is a fold."),
            By::Group => (fold_count(editor), column("Each value stays in one fold.")).into_any(),
            By::Time => (fold_count(editor), column("The past predicts each fold.")).into_any(),
            By::Spark | By::None => ().into_any(),
        }
    };
    view! {
        <section class="card-part stack">
            <h2>"Split and folds"</h2>
            <div class="pair">
                <SelectField
                    label="Split"
                    hint="Which rows are held back."
                    options=kinds(true)
                    value=Signal::derive(move || split.get().key().to_owned())
                    on_change=choose(division::set_split)
                />
                {split_fields}
            </div>
            <div class="pair">
                <SelectField
                    label="Folds"
                    hint="How training rows take turns."
                    options=kinds(false)
                    value=Signal::derive(move || folds.get().key().to_owned())
                    on_change=choose(division::set_folds)
                />
                {folds_fields}
            </div>
            {move || plan.get().map(|plan| diagram(&plan))}
        </section>
    }
    .into_any()
}

fn column_field(
    label: &'static str,
    hint: &'static str,
    by: By,
    get: fn(&Recipe) -> Option<&str>,
    set: fn(&mut Recipe, By, String),
) -> AnyView {
    let (editor, table) = (expect_context::<Editor>(), expect_context::<Prepared>());
    let value = editor.select(move |recipe| get(recipe).unwrap_or_default().to_owned());
    let options = editor.select(move |recipe| {
        let mut names: Vec<String> = table.with_columns(|all| all.iter().map(|column| column.name.clone()).collect());
        names.retain(|name| *name != recipe.target);
        // The recipe's own is listed whatever it is, so that the field never shows another.
        names.extend(Some(value.get()).filter(|own| !names.contains(own)));
        names.into_iter().map(|name| (name.clone(), name)).collect::<Vec<_>>()
    });
    let on_change = move |column: String| editor.edit(|recipe| set(recipe, by, column));
    view! { <SelectField label hint options value on_change /> }.into_any()
}

fn test_share(editor: Editor) -> AnyView {
    let value = editor.select(|recipe| recipe.split.test_share().map(typed::share_text).unwrap_or_default());
    let commit = move |text: String| {
        let share = typed::share(&text)?;
        editor.edit(|recipe| {
            if let Split::Random { test } | Split::Group { test, .. } | Split::Time { test, .. } = &mut recipe.split {
                *test = share;
            }
        });
        Ok(())
    };
    view! { <TextField label="Test share" hint="No model learns from these." value commit /> }.into_any()
}

fn fold_count(editor: Editor) -> AnyView {
    let value = editor.select(|recipe| recipe.folds.stated_count().unwrap_or_default().to_string());
    let commit = move |text: String| {
        let folds = typed::whole(&text, 2, MOST_FOLDS as i64)? as usize;
        editor.edit(|recipe| {
            if let Folds::Random { count } | Folds::Group { count, .. } | Folds::Time { count, .. } = &mut recipe.folds
            {
                *count = folds;
            }
        });
        Ok(())
    };
    view! { <TextField label="Fold count" hint="More is steadier, but slower." value commit /> }.into_any()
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
