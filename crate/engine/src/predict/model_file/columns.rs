//! What a model file says of the columns that the model was trained on.

use std::collections::HashMap;
use std::sync::Arc;

use kernelwood_learn::dataset::{Dataset, Usage};
use kernelwood_learn::dataset::{Feature, numbers};
use kernelwood_learn::saved::require;
use kernelwood_schema::{Cell, ColumnType, InputValues, ModelInput};
use kernelwood_table::sort::sort_few_numbers;
use kernelwood_table::watch::unwatched;
use kernelwood_table::{Column, Host, Result, cell_of};
use serde::{Deserialize, Serialize};

use super::preparation::column_of_stored;

/// An input's typical value and commonest levels come from about this many rows, evenly spaced.
const ROWS_FOR_TYPICAL: usize = 200_000;
const MOST_LISTED: usize = 200;

#[derive(Serialize, Deserialize)]
pub struct SavedFeature {
    name: String,
    #[serde(rename = "type")]
    kind: ColumnType,
    pub seen: Seen,
}

/// What the training rows have.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Seen {
    /// The least and the greatest, as they are stored. `None` if all are missing values.
    Range(Option<[f64; 2]>),
    /// The whole table's, ascending, and for each whether a training row has it.
    Levels { values: Vec<Cell>, is_seen: Vec<bool> },
    /// Free text, of which no cell is kept.
    Text,
}

impl SavedFeature {
    pub fn of(feature: &Feature, dataset: Dataset) -> Result<Self> {
        let seen = match feature.stored_levels().filter(|_| !feature.is_text()) {
            None if feature.is_text() => Seen::Text,
            Some(values) => Seen::Levels {
                values,
                is_seen: feature.level_counts(dataset)?.rows.iter().map(|rows| *rows > 0.0).collect(),
            },
            None => Seen::Range(range(&feature.column, dataset.rows, dataset.host)?),
        };
        Ok(Self { name: feature.name.clone(), kind: feature.kind(), seen })
    }

    /// With the same levels, and no rows that mean anything.
    pub fn feature(&self) -> Result<Feature> {
        let (values, levels) = match &self.seen {
            Seen::Text => {
                return Ok(
                    Feature::new(&self.name, Arc::new(Column::from_texts([Some("")]))).used_as(Usage::Text(None))
                );
            }
            Seen::Range(_) => (&[][..], None),
            Seen::Levels { values, is_seen } => (&values[..], Some(is_seen.len())),
        };
        let feature = unwatched(|host| {
            Feature::coded(&self.name, Arc::new(column_of_stored(self.kind, values)), levels.is_some(), host)
        });
        require(feature.level_count() == levels)?;
        Ok(feature)
    }
}

fn range(column: &Column, rows: &[u32], host: &dyn Host) -> Result<Option<[f64; 2]>> {
    let [mut least, mut most] = [f64::INFINITY, f64::NEG_INFINITY];
    column.visit_rows(rows, host, &mut |_, values| {
        let ends = kernelwood_table::range(values);
        (least, most) = (least.min(ends.0), most.max(ends.1));
    })?;
    Ok((least <= most).then_some([least, most]))
}

/// `is_code` tells numbers that are only names.
pub fn describe_input(name: &str, column: &Column, rows: &[u32], is_code: bool, host: &dyn Host) -> Result<ModelInput> {
    let (name, kind) = (name.to_owned(), column.kind());
    let spaced: Vec<u32> = rows.iter().step_by(rows.len().div_ceil(ROWS_FOR_TYPICAL).max(1)).copied().collect();
    let mut values: Vec<f64> = numbers(column, &spaced).filter(|value| !value.is_nan()).collect();
    let Some([least, most]) = range(column, rows, host)?.filter(|_| !values.is_empty()) else {
        return Ok(ModelInput { name, kind, typical: Cell::Null, values: InputValues::Unlisted });
    };
    // A row that has what most rows lack would not be typical.
    let is_mostly_missing = 2 * values.len() < spaced.len();
    let usual = |cell: Cell| if is_mostly_missing { Cell::Null } else { cell };
    if !is_code && !matches!(kind, ColumnType::Text | ColumnType::Boolean) {
        sort_few_numbers(&mut values);
        let [typical, min, max] = [values[values.len() / 2], least, most].map(|value| cell_of(kind, value));
        return Ok(ModelInput { name, kind, typical: usual(typical), values: InputValues::Range { min, max } });
    }
    let mut counts = HashMap::<u64, usize>::new();
    values.iter().for_each(|value| *counts.entry(value.to_bits()).or_default() += 1);
    let mut counts: Vec<(f64, usize)> = counts.into_iter().map(|(bits, rows)| (f64::from_bits(bits), rows)).collect();
    counts.sort_by(|a, b| b.1.cmp(&a.1).then(a.0.total_cmp(&b.0)));
    let cell = |(value, _): &(f64, usize)| {
        column.levels().map_or_else(|| cell_of(kind, *value), |all| all.get(*value as usize).into())
    };
    let commonest: Vec<Cell> = counts.iter().take(MOST_LISTED).map(cell).collect();
    let others = counts.len() - commonest.len();
    Ok(ModelInput {
        name,
        kind,
        typical: usual(commonest[0].clone()),
        values: InputValues::Levels { commonest, others },
    })
}
