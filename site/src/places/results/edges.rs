//! The warning that a grid's winner lies on its edge, and the button that widens the grid.

use kernelwood_charts::text::names::{brief, capitalised};
use kernelwood_charts::text::scores::{param_label, param_text, value_order};
use kernelwood_schema::text::{exact, listed};
use kernelwood_schema::{GridEdge, ModelReport, Recipe};
use leptos::prelude::*;

use crate::state::{Editor, Run, Training};
use crate::ui::{Glyph, Icon, go_to_top};

#[component]
pub fn GridEdges(run: Run) -> AnyView {
    let (editor, training) = (expect_context::<Editor>(), expect_context::<Training>());
    let warning = |(model, edge): (&ModelReport, &GridEdge)| {
        let (side, remedy) = if edge.is_largest { ("most", "More") } else { ("least", "Less") };
        let (name, param) = (capitalised(&brief(&model.title(run.report.task))), param_label(model.kind, &edge.param));
        let evidence = format!(
            "{name} did best with {param} at {}, the {side} you tried. {remedy} may do better still.",
            exact(edge.value)
        );
        let label = format!("Add {}", listed(&edge.beyond.iter().map(param_text).collect::<Vec<_>>()));
        let (tried, model, own_edge) = (run.recipe.clone(), model.name.clone(), edge.clone());
        let can_widen = {
            let (tried, model) = (tried.clone(), model.clone());
            editor.select(move |recipe| place_of(recipe, &tried, &model).is_some())
        };
        let widen = move |_| {
            editor.edit(|recipe| widen(recipe, &tried, &model, &own_edge));
            training.start();
            go_to_top();
        };
        view! {
            <li>
                <p>{evidence}</p>
                <button class="button" hidden=move || !can_widen.get() on:click=widen>{label}</button>
            </li>
        }
    };
    let edges =
        run.report.ranked().into_iter().flat_map(|model| model.grid_edges.iter().map(move |edge| (model, edge)));
    let warnings: Vec<_> = edges.map(warning).collect();
    view! {
        <div class="notice warn edges">
            <Icon glyph=Glyph::Warning />
            <div><p class="finding">"The best setting is on the edge of the grid"</p><ul>{warnings}</ul></div>
        </div>
    }
    .into_any()
}

/// Where the run's model now is, unless edits since have taken it or its target away.
fn place_of(recipe: &Recipe, tried: &Recipe, model: &str) -> Option<usize> {
    let before = tried.models.iter().find(|spec| spec.name == model && recipe.target == tried.target)?;
    recipe.models.iter().position(|spec| spec.name == model && spec.kind == before.kind)
}

/// Adds the values beyond the edge, and keeps the edits made since the run.
fn widen(recipe: &mut Recipe, tried: &Recipe, model: &str, edge: &GridEdge) {
    let (Some(then), Some(now)) = (place_of(tried, tried, model), place_of(recipe, tried, model)) else { return };
    let (before, spec) = (&tried.models[then], &mut recipe.models[now]);
    let mut values = [spec.stated(&edge.param), before.stated(&edge.param), &edge.beyond].concat();
    values.sort_by(value_order);
    values.dedup();
    spec.state(&edge.param, values);
}

#[cfg(test)]
mod tests {
    use kernelwood_charts::fixtures;
    use serde_json::json;

    use super::*;

    #[test]
    fn widening_keeps_later_edits() {
        let mut tried = fixtures::recipe();
        tried.models[1].state("trees", vec![json!(40), json!(20)]);
        let edge =
            GridEdge { param: "trees".to_owned(), value: 20.0, is_largest: false, beyond: vec![json!(10), json!(5)] };
        let widened = |mut recipe: Recipe| {
            widen(&mut recipe, &tried, "forest", &edge);
            (recipe.seed, recipe.models[1].grid["trees"].clone())
        };
        assert_eq!(widened(Recipe { seed: 7, ..tried.clone() }), (7, json!([5, 10, 20, 40])));
        assert_eq!(place_of(&Recipe { models: Vec::new(), ..tried.clone() }, &tried, "forest"), None);
        assert_eq!(widened(Recipe { target: "other".to_owned(), ..tried.clone() }), (1, json!([40, 20])));
    }
}
