//! A split and its folds, in words.

use kernelwood_schema::text::exact;
use kernelwood_schema::{Folds, Split};
use serde_json::Value;

pub fn split_text(split: &Split) -> String {
    match split {
        Split::Random { test } => format!("random, test share {}", exact(*test)),
        Split::Spark { weights, test_part } => {
            format!(
                "Spark, part {} of {}",
                test_part + 1,
                weights.iter().map(|weight| exact(*weight)).collect::<Vec<_>>().join(" : ")
            )
        }
        Split::Column { column, test_values } => format!("by value, {column} in {}", Value::from(&test_values[..])),
        Split::Group { column, test } => format!("by group of {column}, test share {}", exact(*test)),
        Split::Time { column, test } => format!("by time of {column}, test share {}", exact(*test)),
        Split::None => "no test rows".to_owned(),
    }
}

pub fn folds_text(folds: &Folds) -> String {
    match folds {
        Folds::Random { count } => count.to_string(),
        Folds::Column { column } => format!("one for each {column}"),
        Folds::Group { column, count } => format!("{count}, by group of {column}"),
        Folds::Time { column, count } => format!("{count}, by time of {column}"),
        Folds::None => "0".to_owned(),
    }
}
