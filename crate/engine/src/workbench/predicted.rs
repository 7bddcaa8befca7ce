//! A run's predictions as a table, for SQL.

use std::collections::HashSet;

use kernelwood_schema::{ColumnType, Recipe, Stage};

use super::meter::Meter;
use super::stages::Stages;
use crate::Result;
use crate::frame::{Field, Frame, free_name};
use crate::prepare::rows_with_target;
use crate::table::{Column, ColumnBuilder, Selection};

const ROWS_AT_ONCE: usize = 1 << 20;

impl Stages<'_> {
    /// The columns are `row`, `part`, one for each model, and then the prepared table's.
    pub fn predictions_frame(&self, recipe: &Recipe) -> Result<Frame> {
        let analysis = self.analysis(recipe)?;
        let (parts, rows) = (self.parts(&analysis)?, rows_with_target(&analysis.target));
        let mut test = parts.test.iter().peekable();
        let part = rows.iter().map(|row| Some(if test.next_if_eq(&row).is_some() { "test" } else { "train" }));
        let mut added = vec![
            ("row".to_owned(), Column::from_values(ColumnType::Integer, rows.iter().map(|row| f64::from(*row) + 1.0))),
            ("part".to_owned(), Column::from_texts(part)),
        ];
        for spec in analysis.specs() {
            let meter = std::sync::LazyLock::new(|| Meter::start(self.host, Stage::Training, &spec.name, 0.0));
            let trained = self.trained(&analysis, &spec, &|share| meter.advance(share))?;
            let (features, mut column) =
                (self.features(&analysis, &analysis.positions_for(&spec)?)?, ColumnBuilder::default());
            if trained.model.terms().is_some() {
                // A kernel model has a prediction only for the test rows that it was scored on.
                let predictions = self.predictions(&analysis, &spec, &trained)?;
                let mut scored = predictions.rows(&[]).iter().zip(&predictions.values).peekable();
                rows.iter().for_each(|row| column.push(scored.next_if(|it| it.0 == row).map_or(f64::NAN, |it| *it.1)));
            } else {
                for rows in rows.chunks(ROWS_AT_ONCE) {
                    trained.model.predict(&features, rows, self.host)?.into_iter().for_each(|value| column.push(value));
                }
            }
            added.push((spec.name.clone(), column.finish(ColumnType::Number)));
        }
        let used = analysis.table.with_rows(Selection::new(analysis.target.numbers().map(|value| !value.is_nan())));
        let mut taken: HashSet<String> = used.fields().iter().map(|field| field.name.to_ascii_lowercase()).collect();
        let field = |(name, column): (String, Column)| {
            let name = free_name(&name, |name| taken.contains(&name.to_ascii_lowercase()));
            taken.insert(name.to_ascii_lowercase());
            Field::of(name, column)
        };
        Ok(used.with_fields(added.into_iter().map(field).chain(used.fields().iter().cloned()).collect()))
    }
}
