//! Answers the requests to describe and save a model, and to predict a typed row or a file with it.

mod new_file;
mod portable;

use kernelwood_schema::{
    Cell, ColumnHead, ModelRef, NewRow, Outline, OutputColumns, PredictAsk, PredictedPiece, PredictionSummary, Problem,
    Response, RowPrediction, Source, Stage,
};
use kernelwood_table::Result;

use self::new_file::NewFile;
use crate::cache::{Kept, Key};
use crate::context::Context;
use crate::meter::Meter;
use crate::predict::model_file::Portable;
use crate::predict::new_rows::{Arrivals, Flag};
use crate::predict::{Account, Labelled, csv_header, csv_rows};

impl Kept for Account {
    fn bytes(&self) -> usize {
        Self::bytes(self)
    }
}

pub fn predict(context: &Context, model: &ModelRef, about: &PredictAsk) -> Result<Response> {
    let (key, model) = portable::portable_model(context, model)?;
    let file = |source: &Source| new_file::new_file(context, key, &model, source);
    Ok(match about {
        PredictAsk::Card => Response::ModelCard(Box::new(model.header.card.clone())),
        PredictAsk::Save => Response::Bytes(portable::save(context, &model)?),
        PredictAsk::Row { row } => Response::RowPrediction(predict_row(context, &model, row)?),
        PredictAsk::Outline { source } => {
            let table = file(source)?.table;
            let columns = table.summary().columns.iter().map(|it| ColumnHead { name: it.name.clone(), kind: it.kind });
            Response::Outline(Outline { rows: table.rows(), columns: columns.collect(), notices: Vec::new() })
        }
        PredictAsk::Piece { source, output, index } => {
            Response::PredictedPiece(predict_piece(context, &file(source)?, output, *index)?)
        }
        PredictAsk::Summary { source } => {
            Response::PredictionSummary(Box::new(account_for(context, &file(source)?, source)?))
        }
    })
}

fn predict_row(context: &Context, model: &Portable, row: &NewRow) -> Result<RowPrediction> {
    context.long_work()?;
    let known = row.iter().filter(|(name, _)| model.route.entries.contains_key(*name));
    let columns = known.map(|(name, cell)| (name.clone(), vec![cell.clone()])).collect();
    let labelled = model.label(Arrivals { rows: 1, columns, spelling: None }, context)?;
    let (prediction, probabilities) = model.prediction(&labelled.outputs);
    let names = |flags: &[Flag]| flags.iter().map(|flag| flag.column.clone()).collect();
    Ok(RowPrediction {
        prediction,
        probabilities: probabilities.to_vec(),
        unseen: names(&labelled.unseen),
        out_of_range: names(&labelled.out_of_range),
        notices: Account::of(&labelled, model.outputs()).summary(model, context.host)?.notices,
    })
}

/// Also gives the cells of the `kept` columns.
fn label_piece(context: &Context, file: &NewFile, index: usize, kept: &[usize]) -> Result<(Labelled, Vec<Vec<Cell>>)> {
    let rows = file.rows_of(index);
    let mut cells = file.table.written(&[&file.used, kept].concat(), rows.clone(), context.host)?;
    let kept = cells.split_off(file.used.len());
    Ok((file.model.label(file.arrivals(rows.len(), cells), context)?, kept))
}

fn predict_piece(context: &Context, file: &NewFile, output: &OutputColumns, index: usize) -> Result<PredictedPiece> {
    if output.name.trim().is_empty() {
        return Err(Problem::new("bad_value", "The predictions' column has no name.", "Give it one."));
    }
    let kept = output.keep.iter().map(|name| file.table.position(name)).collect::<Result<Vec<_>>>()?;
    let (labelled, kept) = label_piece(context, file, index, &kept)?;
    context.cache.make_room(0);
    context.cache.insert(Key::of(("account", file.key, index)), Account::of(&labelled, file.model.outputs()));
    let header = if index == 0 { csv_header(output, &file.model.header.card.classes) } else { String::new() };
    Ok(PredictedPiece { csv: header + &csv_rows(file.model, output, &kept, &labelled.outputs), pieces: file.pieces() })
}

fn account_for(context: &Context, file: &NewFile, source: &Source) -> Result<PredictionSummary> {
    let (mut account, meter) = (Account::default(), Meter::start(context.host, Stage::Scoring, &source.files[0], 0.0));
    for index in 0..file.pieces() {
        let make = || Ok(Account::of(&label_piece(context, file, index, &[])?.0, file.model.outputs()));
        account.extend(&*context.kept(Key::of(("account", file.key, index)), make)?);
        context.cache.make_room(0);
        meter.advance(1.0 / file.pieces() as f64);
    }
    let mut summary = account.summary(file.model, context.host)?;
    summary.notices.extend(file.notices());
    Ok(summary)
}
