//! The list for a parameter of two or three values: each alone, and each grid of them.

use serde_json::Value;

use super::typed::value_text;

/// The values of each entry, with its label.
pub fn grids(choices: &[Value]) -> Vec<(Vec<Value>, String)> {
    let alone = choices.iter().map(|choice| (vec![choice.clone()], label(choice)));
    let pairs = choices.iter().enumerate().filter(|_| choices.len() > 2).flat_map(|(place, first)| {
        choices[place + 1..].iter().map(move |second| {
            let both = format!("{} and {}", label(first), label(second)).to_lowercase();
            (vec![first.clone(), second.clone()], format!("Try {both}"))
        })
    });
    let all = (choices.to_vec(), if choices.len() > 2 { "Try all" } else { "Try both" }.to_owned());
    alone.chain(pairs).chain([all]).collect()
}

/// Names the entry that has these values, in whatever order a recipe gives them.
pub fn key(choices: &[Value], values: &[Value]) -> String {
    choices.iter().filter(|choice| values.contains(choice)).map(value_text).collect::<Vec<_>>().join(",")
}

fn label(choice: &Value) -> String {
    match value_text(choice).as_str() {
        "false" => "Off",
        "true" => "On",
        "none" => "None",
        "minmax" => "Min-max",
        "standard" => "Standard",
        "balanced" => "Balanced",
        "product" => "Product",
        "sum" => "Sum",
        other => other,
    }
    .to_owned()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn every_grid_has_an_entry() {
        let labels = |choices: &[Value]| grids(choices).into_iter().map(|grid| grid.1).collect::<Vec<_>>();
        assert_eq!(labels(&[json!(false), json!(true)]), ["Off", "On", "Try both"]);
        let degrees = [json!(1), json!(2), json!(3)];
        assert_eq!(labels(&degrees), ["1", "2", "3", "Try 1 and 2", "Try 1 and 3", "Try 2 and 3", "Try all"]);
        assert_eq!(key(&degrees, &[json!(3), json!(1), json!(3)]), "1,3");
    }
}
