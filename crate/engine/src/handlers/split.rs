//! Answers the requests that record a split: its seal, and each row's part and fold as CSV.

use std::fmt::Write;

use kernelwood_learn::split::NEVER_SCORED;
use kernelwood_schema::csv::CsvWriter;
use kernelwood_schema::text::cell_text;
use kernelwood_schema::{Seal, Step};
use kernelwood_table::Result;
use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

use crate::context::Context;
use crate::stages::analysis;
use crate::stages::analysis::Analysis;

/// Assignments keep seals, so what is hashed here must never change.
pub fn seal(context: &Context, analysis: &Analysis) -> Result<Seal> {
    let (Analysis { recipe, table, target, .. }, parts) = (analysis, analysis::parts(context, analysis)?);
    let (rows, mut places, mut targets) = (parts.scored(), Xxh3Default::new(), Xxh3Default::new());
    context.work_on(rows.len(), 4)?;
    // No row can be followed through SQL, so it must be the same SQL, on the same table.
    let before = recipe.steps.iter().rposition(|step| matches!(step, Step::Sql { .. })).map_or(0, |last| last + 1);
    places.update(&serde_json::to_vec(&recipe.steps[..before]).unwrap_or_default());
    // By their names, since a class that only training rows have may come and go.
    let classes: Vec<u64> = target.class_names().iter().map(|class| xxh3_64(cell_text(class).as_bytes())).collect();
    target.column().visit_rows(rows, context.host, &mut |first, values| {
        for (row, value) in rows[first..].iter().zip(values) {
            places.update(&table.first_place(*row).to_le_bytes());
            targets.update(&classes.get(*value as usize).map_or(value.to_bits(), |it| *it).to_le_bytes());
        }
    })?;
    let text = |hasher: Xxh3Default| format!("{:032x}", hasher.digest128());
    let mut folds = Xxh3Default::new();
    if parts.test.is_empty() {
        folds.update(bytemuck::cast_slice(analysis::folds(context, analysis, &parts)?.folds()));
    }
    Ok(Seal { rows: rows.len(), places: text(places), targets: text(targets), folds: text(folds) })
}

/// Rows and folds count from 1. A row is named by its place in the file, so that a script can follow it.
pub fn split_csv(context: &Context, analysis: &Analysis, start: usize, count: usize) -> Result<String> {
    let parts = analysis::parts(context, analysis)?;
    let (folds, table) = (analysis::folds(context, analysis, &parts)?, &analysis.table);
    context.work_on(count, 8)?;
    let (mut csv, mut place, mut fold) = (CsvWriter::default(), String::new(), String::new());
    if start == 0 {
        csv.text_row(["row", "part", "fold"]);
    }
    for row in (start..table.rows()).take(count).map(|row| row as u32) {
        place.clear();
        fold.clear();
        let part = match parts.train.binary_search(&row) {
            Ok(at) => {
                if let Some(&scored_in) = folds.folds().get(at).filter(|fold| **fold != NEVER_SCORED) {
                    _ = write!(fold, "{}", usize::from(scored_in) + 1);
                }
                "train"
            }
            Err(_) if parts.test.binary_search(&row).is_ok() => "test",
            Err(_) => continue,
        };
        _ = write!(place, "{}", table.first_place(row) as usize + 1);
        csv.text_row([&place, part, &fold]);
    }
    Ok(csv.finish())
}
