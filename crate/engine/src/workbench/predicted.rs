//! A run's predictions as a table, for SQL.

use std::collections::HashSet;
use std::sync::Arc;

use kernelwood_frame::{Field, Frame, free_name};
use kernelwood_learn::prepare::{Dataset, rows_with_target};
use kernelwood_schema::{ColumnType, Recipe, Stage, likeliest};
use kernelwood_table::watch::Watch;
use kernelwood_table::{Column, ColumnBuilder, Result};

use super::meter::Meter;
use super::stages::Stages;

const VALUES_AT_ONCE: usize = 1 << 20;

impl Stages<'_> {
    /// The columns are `row`, `part`, one for each model, and then the prepared table's.
    pub fn predictions_frame(&self, recipe: &Recipe) -> Result<Frame> {
        let analysis = self.analysis(recipe)?;
        let (parts, rows) = (self.parts(&analysis)?, rows_with_target(&analysis.target.column, self.host)?);
        let mut test = parts.test.iter().peekable();
        let part = rows
            .iter()
            .until_cancelled(self.host)
            .map(|row| Some(if test.next_if_eq(&row).is_some() { "test" } else { "train" }));
        let mut added = vec![
            (
                "row".to_owned(),
                Column::from_values(
                    ColumnType::Integer,
                    rows.iter().until_cancelled(self.host).map(|row| f64::from(*row) + 1.0),
                ),
            ),
            ("part".to_owned(), Column::from_texts(part)),
        ];
        self.host.check_cancelled()?;
        let (classes, outputs) = (&analysis.target.classes, analysis.target.outputs());
        let value = |outputs: &[f64]| if classes.is_empty() { outputs[0] } else { likeliest(outputs) as f64 };
        let of_classes = first_row_of_each_class(analysis.target.sample(&[], &rows, self.host))?;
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
                rows.iter().visit(self.host, |row| {
                    column.push(scored.next_if(|it| it.0 == row).map_or(f64::NAN, |it| value(it.1)))
                })?;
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
                let rows = Arc::new(column.mapped(ColumnType::Integer, self.host, row_of)?);
                column = Column::try_at_rows(&own, &rows, self.host)?;
            }
            added.push((spec.name.clone(), column));
        }
        let used =
            analysis.table.with_rows(&mut analysis.target.column.numbers().map(|value| !value.is_nan()), self.host)?;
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
fn first_row_of_each_class(sample: Dataset) -> Result<Vec<f64>> {
    let mut firsts = vec![f64::NAN; sample.classes];
    let rows = sample.labels().zip(sample.rows).take_while(|_| sample.classes > 0);
    rows.visit(sample.host, |(class, row)| firsts[class] = firsts[class].min(f64::from(*row)))?;
    Ok(firsts)
}
