//! A file's predictions as a table to sort and scroll.

use std::sync::Arc;

use kernelwood_frame::{Field, Frame, Supply, free_name};
use kernelwood_schema::text::cell_text;
use kernelwood_schema::{ColumnType, PREDICTION_COLUMN, PredictedFile, Stage, Task};
use kernelwood_table::{Column, Result};

use super::new_file::{NewFile, new_file};
use super::portable::portable_model;
use super::tables::KeptFrame;
use crate::cache::Key;
use crate::context::Context;
use crate::meter::Meter;

/// The table is for looking at, and the download has any column.
const MOST_INPUTS: usize = 30;

pub fn table(context: &Context, PredictedFile { model, source }: &PredictedFile) -> Result<Arc<KeptFrame>> {
    let (of_model, model) = portable_model(context, model)?;
    let key = Key::of(("predicted file", of_model, context.source_key(source)?));
    context.kept(key, || {
        let file = new_file(context, of_model, &model, source)?;
        let (rows, ids) = (file.table.rows(), file.ids());
        context.reserve(40 * rows as u64, "The table of predictions")?;
        let made = predictions(context, &file, &source.files[0])?;

        let mut positions = ids.iter().map(|name| file.table.position(name)).collect::<Result<Vec<_>>>()?;
        positions.extend(Vec::from_iter(file.used.iter().filter(|at| !positions.contains(at)).take(MOST_INPUTS)));
        let name = |position: &usize| &file.table.summary().columns[*position].name;
        let own = positions.iter().zip(context.read(&file.table, &positions)?);
        let mut fields: Vec<Field> = own.map(|(position, column)| Field::shared(name(position), column)).collect();
        let added = |(own, column): (String, Column)| {
            Field::of(free_name(&own, |it| positions.iter().any(|at| name(at) == it)), column)
        };
        fields.splice(ids.len()..ids.len(), made.into_iter().map(added));

        Ok(KeptFrame::new(key, Frame::new(rows, fields), None))
    })
}

/// The prediction, and how sure it is.
fn predictions(context: &Context, file: &NewFile, name: &str) -> Result<Vec<(String, Column)>> {
    let (model, card) = (&file.model, &file.model.header.card);
    let (level, positive) = (card.usual_level(), model.decider.positive());
    let names = match (card.task, positive) {
        (Task::Regression, _) => level.map_or(Vec::new(), |_| ["lower", "upper", "width"].map(str::to_owned).to_vec()),
        (Task::Classification, Some(class)) => vec![format!("p_{}", cell_text(&card.classes[class]))],
        (Task::Classification, None) => vec!["probability".to_owned()],
    };
    let (mut columns, meter) =
        (vec![Vec::new(); 1 + names.len()], Meter::start(context.host, Stage::Scoring, name, 0.0));
    for index in 0..file.pieces() {
        let (labelled, _) = file.label(context, index, file.piece(index, &[], context.host)?.0, level)?;
        for (outputs, range) in labelled.outputs.chunks(model.outputs()).zip(labelled.ranges) {
            let ([lower, upper], class) = (range.unwrap_or([f64::NAN; 2]), model.decider.decide(outputs));
            let values = match card.task {
                _ if !outputs.iter().all(|output| output.is_finite()) => [f64::NAN; 4],
                Task::Regression => [outputs[0], lower, upper, upper - lower],
                Task::Classification => [class as f64, outputs[positive.unwrap_or(class)], 0.0, 0.0],
            };
            columns.iter_mut().zip(values).for_each(|(column, value)| column.push(value));
        }
        meter.advance(1.0 / file.pieces() as f64);
    }
    let mut made: Vec<Column> = columns.iter().map(|values| Column::from_numbers(ColumnType::Number, values)).collect();
    if card.task == Task::Classification {
        let classes: Vec<String> = card.classes.iter().map(cell_text).collect();
        made[0] =
            Column::from_texts(columns[0].iter().map(|class| (!class.is_nan()).then(|| &*classes[*class as usize])));
    }
    Ok([PREDICTION_COLUMN.to_owned()].into_iter().chain(names).zip(made).collect())
}
