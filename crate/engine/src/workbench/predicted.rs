//! A run's predictions as a table, for SQL.

use std::collections::HashSet;
use std::sync::Arc;

use kernelwood_schema::{ColumnType, Recipe, Stage, likeliest};

use super::meter::Meter;
use super::stages::Stages;
use crate::Result;
use crate::frame::{Field, Frame, free_name};
use crate::prepare::{Target, rows_with_target};
use crate::table::{Column, ColumnBuilder, Selection};

const VALUES_AT_ONCE: usize = 1 << 20;

impl Stages<'_> {
    /// The columns are `row`, `part`, one for each model, and then the prepared table's.
    pub fn predictions_frame(&self, recipe: &Recipe) -> Result<Frame> {
        let analysis = self.analysis(recipe)?;
        let (parts, rows) = (self.parts(&analysis)?, rows_with_target(&analysis.target.column));
        let mut test = parts.test.iter().peekable();
        let part = rows.iter().map(|row| Some(if test.next_if_eq(&row).is_some() { "test" } else { "train" }));
        let mut added = vec![
            ("row".to_owned(), Column::from_values(ColumnType::Integer, rows.iter().map(|row| f64::from(*row) + 1.0))),
            ("part".to_owned(), Column::from_texts(part)),
        ];
        let (classes, outputs) = (&analysis.target.classes, analysis.target.outputs());
        let value = |outputs: &[f64]| if classes.is_empty() { outputs[0] } else { likeliest(outputs) as f64 };
        let of_classes = first_row_of_each_class(&analysis.target, &rows);
        let own = analysis.table.column(&recipe.target, self)?;
        for spec in analysis.specs() {
            let meter = std::sync::LazyLock::new(|| Meter::start(self.host, Stage::Training, &spec.name, 0.0));
            let trained = self.trained(&analysis, &spec, &|share| meter.advance(share))?;
            let (features, mut column) =
                (self.features(&analysis, &analysis.positions_for(&spec)?)?, ColumnBuilder::default());
            if trained.model.terms().is_some() {
                // A kernel model has a prediction only for the test rows that it was scored on.
                let predictions = self.predictions(&analysis, &spec, &trained)?;
                let mut scored = predictions.rows(&[]).iter().zip(predictions.values.chunks(outputs)).peekable();
                rows.iter()
                    .for_each(|row| column.push(scored.next_if(|it| it.0 == row).map_or(f64::NAN, |it| value(it.1))));
            } else {
                for rows in rows.chunks(VALUES_AT_ONCE / outputs) {
                    trained
                        .model
                        .predict(&features, rows, self.host)?
                        .chunks(outputs)
                        .for_each(|it| column.push(value(it)));
                }
            }
            let mut column = column.finish(ColumnType::Number);
            if !classes.is_empty() {
                let row_of = |class: f64| if class.is_nan() { class } else { of_classes[class as usize] };
                let rows = Arc::new(Column::from_values(ColumnType::Integer, column.numbers().map(row_of)));
                column = Column::at_rows(&own, &rows);
            }
            added.push((spec.name.clone(), column));
        }
        let used =
            analysis.table.with_rows(Selection::new(analysis.target.column.numbers().map(|value| !value.is_nan())));
        let mut taken: HashSet<String> = used.fields().iter().map(|field| field.name.to_ascii_lowercase()).collect();
        let field = |(name, column): (String, Column)| {
            let name = free_name(&name, |name| taken.contains(&name.to_ascii_lowercase()));
            taken.insert(name.to_ascii_lowercase());
            Field::of(name, column)
        };
        Ok(used.with_fields(added.into_iter().map(field).chain(used.fields().iter().cloned()).collect()))
    }
}

/// A predicted class is shown as the target's cell in that row, so that it has the target's type.
fn first_row_of_each_class(target: &Target, rows: &[u32]) -> Vec<f64> {
    let mut firsts = vec![f64::NAN; target.classes.len()];
    for (class, row) in target.sample(&[], rows).labels().zip(rows).take_while(|_| !target.classes.is_empty()) {
        firsts[class] = firsts[class].min(f64::from(*row));
    }
    firsts
}
