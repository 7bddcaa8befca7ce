//! Whether a grid stopped too soon.

use kernelwood_schema::text::{exact, quoted};
use kernelwood_schema::{Domain, GridEdge, GridPoint, ModelSpec, Notice, json_number, param};
use kernelwood_table::sort::sort_few_numbers;
use serde_json::Value;

/// The parameters whose winning value is the largest or smallest tried, where one beyond is allowed.
pub fn grid_edges(spec: &ModelSpec, grid: &[GridPoint], winner: usize, features: usize) -> Vec<GridEdge> {
    let Some(winner) = grid.get(winner) else { return Vec::new() };
    let edge = |(param, value): (&String, &Value)| {
        let (domain, value) = (spec.kind.domain(param)?, value.as_f64()?);
        let mut tried: Vec<f64> = spec.stated(param).iter().filter_map(Value::as_f64).collect();
        sort_few_numbers(&mut tried);
        tried.dedup();
        let has_unlimited = spec.stated(param).iter().any(|value| value.is_null() || value == "all");
        let (inner, is_largest) = match tried[..] {
            [.., inner, last] if last == value && !has_unlimited => (inner, true),
            [first, inner, ..] if first == value => (inner, false),
            _ => return None,
        };
        // If its neighbour scores the same, the score is not falling towards the edge.
        let is_neighbour = |point: &&GridPoint| {
            point.params.iter().all(|(name, of)| if name == param { *of == inner } else { *of == winner.params[name] })
        };
        let is_flat = grid.iter().find(is_neighbour).is_some_and(|neighbour| neighbour.mean == winner.mean);
        let beyond = values_beyond(value, inner, param == param::MAX_DEPTH.name, domain, features);
        (!is_flat && !beyond.is_empty()).then(|| GridEdge { param: param.clone(), value, is_largest, beyond })
    };
    winner.params.iter().filter_map(edge).collect()
}

/// Goes on from `inner` past `edge`: in equal steps for a depth, and otherwise in equal ratios of at least 2.
fn values_beyond(edge: f64, inner: f64, has_equal_steps: bool, domain: Domain, features: usize) -> Vec<Value> {
    let (least, most, is_whole) = match domain.of_numbers() {
        Domain::Whole { least, most } | Domain::Limit { least, most } => (least.into(), most.into(), true),
        Domain::FeatureCount => (1.0, edge.max(features as f64), true),
        Domain::Share | Domain::Rate => (0.0, 1.0, false),
        // A period is a fact about the world, so there is nothing to search for.
        Domain::Period | Domain::Terms | Domain::Layers | Domain::Members => return Vec::new(),
        Domain::Penalty | Domain::Size | Domain::SizeLimit | Domain::WordsOr(..) | Domain::Flag | Domain::Words(_) => {
            (0.0, f64::MAX, false)
        }
    };
    let ratio = if edge > inner { (edge / inner).clamp(2.0, 10.0) } else { (edge / inner).clamp(0.1, 0.5) };
    let step = |from: &f64| {
        let next = if has_equal_steps { from + (edge - inner) } else { from * ratio };
        let tidy = if is_whole { next.round() } else { format!("{next:.2e}").parse().ok()? };
        Some(tidy.clamp(least, most)).filter(|next| next != from)
    };
    let values = std::iter::successors(Some(edge), step).skip(1).take(2);
    values.filter_map(|value| domain.admit(&json_number(value))).collect()
}

pub fn edge_notice(model: &str, edge: &GridEdge) -> Notice {
    let end = if edge.is_largest { "largest" } else { "smallest" };
    let beyond = edge.beyond.iter().map(Value::to_string).collect::<Vec<_>>().join(" and ");
    let (model, param, value) = (quoted(model), &edge.param, exact(edge.value));
    Notice::new("grid_edge", format!("{model} did best with {param} {value}, the {end} value tried. Try {beyond} too."))
}

#[cfg(test)]
mod tests {
    use kernelwood_schema::Kind;
    use serde_json::json;

    use super::*;

    fn beyond(kind: Kind, param: &str, values: Value, means: &[f64]) -> Option<Value> {
        let mut spec = ModelSpec::new(kind);
        spec.grid.insert(param.to_owned(), values);
        let point = |(params, mean): (_, &f64)| GridPoint { params, mean: Some(*mean), sd: None };
        let grid: Vec<_> = spec.grid_points().into_iter().zip(means).map(point).collect();
        let winner = (0..means.len()).min_by(|a, b| means[*a].total_cmp(&means[*b])).unwrap();
        grid_edges(&spec, &grid, winner, 4).pop().map(|edge| edge.beyond.into())
    }

    #[test]
    fn a_winner_on_the_edge_gets_values_beyond_it() {
        assert_eq!(beyond(Kind::Boosting, "max_leaves", json!([64, 32]), &[1.0, 2.0]), Some(json!([128, 256])));
        assert_eq!(beyond(Kind::Tree, "max_depth", json!([2, 3]), &[2.0, 1.0]), Some(json!([4, 5])));
        assert_eq!(beyond(Kind::Linear, "lambda", json!([0.1, 1]), &[1.0, 2.0]), Some(json!([0.01, 0.001])));
        assert_eq!(beyond(Kind::Tree, "max_bins", json!([100, 200]), &[2.0, 1.0]), Some(json!([255])));
    }

    #[test]
    fn no_warning_where_nothing_lies_beyond() {
        assert_eq!(beyond(Kind::Tree, "max_depth", json!([2, 3, 4]), &[2.0, 1.0, 2.0]), None);
        assert_eq!(beyond(Kind::Tree, "max_depth", json!([2, 3, null]), &[2.0, 1.0, 2.0]), None);
        assert_eq!(beyond(Kind::Tree, "max_depth", json!([30, 40]), &[1.0, 1.0]), None);
        assert_eq!(beyond(Kind::Forest, "features_per_split", json!([2, 4]), &[2.0, 1.0]), None);
        assert_eq!(beyond(Kind::Linear, "lambda", json!([0, 1]), &[1.0, 2.0]), None);
        assert_eq!(beyond(Kind::Linear, "l1_ratio", json!([0.5, 1]), &[2.0, 1.0]), None);
    }
}
