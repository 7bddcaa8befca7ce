//! Answers the requests to describe and save a model, and to predict a typed row, a file or the next periods with it.

use std::sync::Arc;

use kernelwood_learn::job::Job;
use kernelwood_read::Table;
use kernelwood_schema::text::count;
use kernelwood_schema::{
    ModelRef, NewFileOutline, NewRow, OutputColumns, PredictAsk, PredictedPiece, PredictionSummary, Problem,
    ReadOptions, Response, RowPrediction, Shares, Source, Stage, USUAL_LEVEL,
};
use kernelwood_table::Result;

use crate::context::Context;
use crate::meter::Meter;
use crate::predict::model_file::Portable;
use crate::predict::new_rows::{Arrivals, Flag};
use crate::predict::{Account, Output};
use crate::stages::new_file::{self, NewFile};
use crate::stages::portable;

/// A row's reasons compare it with so many of its file's rows. A shorter file's are compared with a typical row.
const COMPARED_ROWS: usize = 40;

pub fn predict(context: &Context, model: &ModelRef, about: &PredictAsk) -> Result<Response> {
    let (key, model) = portable::portable_model(context, model)?;
    let file = |source: &Source| new_file::new_file(context, key, &model, source);
    Ok(match about {
        PredictAsk::Card => Response::ModelCard(Box::new(model.header.card.clone())),
        PredictAsk::Save => Response::Bytes(portable::save(context, &model)?),
        PredictAsk::Row { row } => Response::RowPrediction(predict_row(context, &model, row)?),
        PredictAsk::Outline { source } => {
            let file = file(source)?;
            let columns = file.table.summary().columns.iter().map(|column| column.name.clone()).collect();
            Response::NewFile(NewFileOutline { rows: file.table.rows(), columns, ids: file.ids() })
        }
        PredictAsk::Piece { source, output, index } => {
            Response::PredictedPiece(predict_piece(context, &file(source)?, output, *index)?)
        }
        PredictAsk::Reasons { source, row } => Response::Shares(reasons(context, &file(source)?, *row)?),
        PredictAsk::Forecast(ask) => {
            context.long_work()?;
            Response::Forecast(Box::new(model.forecast(ask, context)?))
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
    let labelled = model.label(Arrivals { rows: 1, columns, spelling: None }, Some(USUAL_LEVEL), context)?;
    let (prediction, probabilities) = model.prediction(&labelled.outputs);
    let names = |flags: &[Flag]| flags.iter().map(|flag| flag.column.clone()).collect();
    Ok(RowPrediction {
        prediction,
        probabilities: probabilities.to_vec(),
        range: labelled.ranges[0],
        unseen: names(&labelled.unseen),
        out_of_range: names(&labelled.out_of_range),
        notices: Account::of(&labelled, model.outputs()).summary(model, context.host)?.notices,
    })
}

fn predict_piece(context: &Context, file: &NewFile, asked: &OutputColumns, index: usize) -> Result<PredictedPiece> {
    let sample = asked.like.as_ref().map(|source| sample_table(context, source)).transpose()?;
    let output = match &sample {
        Some(sample) => Output::like(&file.model, sample, &file.table, asked.submit, context.host)?,
        None => Output::new(&file.model, asked, &file.ids())?,
    };
    let positions =
        |table: &Table, names: &[String]| names.iter().map(|name| table.position(name)).collect::<Result<Vec<_>>>();
    let (arrivals, mut kept) = file.piece(index, &positions(&file.table, &output.kept[0])?, context.host)?;
    if let Some(sample) = sample.filter(|_| !output.kept[1].is_empty()) {
        kept.extend(sample.written(&positions(&sample, &output.kept[1])?, file.rows_of(index), context.host)?);
    }
    let (labelled, _) = file.label(context, index, arrivals, output.level)?;
    let header = if index == 0 { output.header() } else { String::new() };
    Ok(PredictedPiece { csv: header + &output.rows(&file.model, &kept, &labelled), pieces: file.pieces() })
}

fn sample_table(context: &Context, source: &Source) -> Result<Arc<Table>> {
    let read = ReadOptions { header: source.read.header.or(Some(true)), keep_empty: Some(true), ..source.read.clone() };
    Ok(new_file::scanned(context, &Source { read, ..source.clone() })?.1)
}

/// `number` counts the file's rows from 1.
fn reasons(context: &Context, file: &NewFile, number: usize) -> Result<Shares> {
    if !(1..=file.table.rows()).contains(&number) {
        let remedy = format!("Choose one from 1 to {}.", count(file.table.rows()));
        return Err(Problem::new("unknown_row", format!("The file has no row {}.", count(number)), remedy));
    }
    let (arrivals, row) = file.around(number - 1, COMPARED_ROWS, context.host)?;
    let typical = arrivals.rows as u32 - 1;
    let others = if arrivals.rows > COMPARED_ROWS { (0..typical).collect() } else { vec![typical] };
    let meter = Meter::start(context.host, Stage::Explaining, &file.model.header.card.name, 0.0);
    let on_done = &|share| meter.advance(share);
    let job = Job {
        seed: 1,
        follows_spark: false,
        is_shown: false,
        budget: context.cache.make_room(0),
        host: context.host,
        share: 1.0,
        on_done,
    };
    Ok(Shares { row: number, ..file.model.reasons(&arrivals, row as u32, others, context, job)? })
}

fn account_for(context: &Context, file: &NewFile, source: &Source) -> Result<PredictionSummary> {
    let (mut account, meter) = (Account::default(), Meter::start(context.host, Stage::Scoring, &source.files[0], 0.0));
    for index in 0..file.pieces() {
        let make = || Ok(file.label(context, index, file.piece(index, &[], context.host)?.0, None)?.1);
        account.extend(&*context.cache.get(file.account_key(index)).map_or_else(make, Ok::<_, Problem>)?);
        meter.advance(1.0 / file.pieces() as f64);
    }
    let mut summary = account.summary(&file.model, context.host)?;
    summary.notices.extend(file.notices());
    Ok(summary)
}
