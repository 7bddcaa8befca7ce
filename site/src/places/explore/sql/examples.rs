//! A few queries to start from, made of the user's own columns.

use kernelwood_charts::text::names::brief;
use kernelwood_schema::text::sql_name;
use kernelwood_schema::{ColumnHead, ColumnType, Kind, PREDICTIONS_TABLE, PREPARED_TABLE, Preparation, Task};

use super::names::is_free;
use crate::state::Run;

#[derive(Clone, Debug, PartialEq)]
pub struct Example {
    pub name: String,
    pub sql: String,
}

pub fn examples(
    preparation: &Preparation,
    columns: &[ColumnHead],
    target: Option<String>,
    run: Option<Run>,
) -> Vec<Example> {
    let mut examples = vec![("First rows".to_owned(), format!("SELECT *\nFROM {PREPARED_TABLE}\nLIMIT 100"))];
    let numbers = || columns.iter().filter(|column| column.kind.is_numeric());
    if let Some(amount) = numbers().find(|it| Some(&it.name) == target.as_ref()).or_else(|| numbers().next_back()) {
        let (value, label) = (sql_name(&amount.name), brief(&amount.name));
        let mean = sql_name(&format!("mean_{}", amount.name));
        let of_kinds = |kinds: &[ColumnType]| {
            let others = || columns.iter().filter(|column| column.name != amount.name);
            // Names and identifiers tend to come first, and the columns that group rows later.
            kinds.iter().find_map(|kind| others().rfind(|column| column.kind == *kind))
        };
        let grouped = |by: &str, key: String, order: &str| {
            let sql = format!(
                "SELECT {key}, count(*) AS count, avg({value}) AS {mean}\nFROM {PREPARED_TABLE}\nGROUP BY 1\nORDER BY {order}"
            );
            (format!("Mean {label} by {by}"), sql)
        };
        if let Some(group) = of_kinds(&[ColumnType::Text, ColumnType::Boolean, ColumnType::Integer]) {
            examples.push(grouped(&brief(&group.name), sql_name(&group.name), "2 DESC\nLIMIT 20"));
        } else if let Some(other) = of_kinds(&[ColumnType::Number]) {
            let key = format!("round({}) AS rounded", sql_name(&other.name));
            examples.push(grouped(&brief(&other.name), key, "1"));
        }
        if let Some(date) = of_kinds(&[ColumnType::Date, ColumnType::Datetime]) {
            examples.push(grouped("year", format!("year({}) AS year", sql_name(&date.name)), "1"));
        }
        examples.push((
            format!("Highest {label}"),
            format!("SELECT *\nFROM {PREPARED_TABLE}\nORDER BY {value} DESC\nLIMIT 20"),
        ));
    }
    if let Some(run) = run.filter(|_| is_free(preparation, PREDICTIONS_TABLE)) {
        // A model that shares its name with a column has another name there.
        let is_own = |name: &str| columns.iter().all(|column| !column.name.eq_ignore_ascii_case(name));
        let model = run.recipe.models.iter().rfind(|model| model.kind != Kind::Baseline && is_own(&model.name));
        if let Some(model) = model.filter(|_| is_own("part")) {
            let (actual, predicted) = (sql_name(&run.recipe.target), sql_name(&model.name));
            let part = if run.report.rows.test > 0 { "test" } else { "train" };
            let (rows, name) = (format!("*\nFROM {PREDICTIONS_TABLE}\nWHERE part = '{part}'"), brief(&model.name));
            examples.push(if run.report.task == Task::Regression {
                let error = format!("{actual} - {predicted}");
                let sql = format!("SELECT {error} AS residual, {rows}\nORDER BY abs({error}) DESC\nLIMIT 20");
                (format!("Worst errors of {name}"), sql)
            } else {
                (format!("Mistakes of {name}"), format!("SELECT {rows} AND {actual} <> {predicted}"))
            });
        }
    }
    examples.into_iter().map(|(name, sql)| Example { name, sql }).collect()
}
