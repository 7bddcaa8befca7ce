//! Answers the requests to describe and save a model, and to predict a typed row or a file with it.

use std::ops::Range;
use std::sync::Arc;

use kernelwood_schema::text::counted;
use kernelwood_schema::{
    Cell, ColumnHead, ModelRef, NewRow, Notice, Outline, OutputColumns, PredictAsk, PredictedPiece, PredictionSummary,
    Problem, ReadOptions, Response, RowPrediction, Source, Stage,
};

use super::cache::{Kept, Key};
use super::meter::Meter;
use super::stages::Stages;
use crate::Result;
use crate::model_file::{Layout, Portable};
use crate::new_rows::{Arrivals, Flag};
use crate::predict::{Account, Labelled, csv_header, csv_rows};
use crate::read::Table;
use crate::steps::listed;

/// A piece of a file has at most this many rows, and about this many cells going in and coming out.
const MOST_PIECE_ROWS: usize = if cfg!(test) { 40 } else { 1 << 15 };
const PIECE_CELLS: usize = 1 << 20;

impl Kept for Account {
    fn bytes(&self) -> usize {
        Self::bytes(self)
    }
}

/// A file to predict, which stays on the disk and is read a piece at a time.
struct NewFile<'a> {
    key: Key,
    model: &'a Portable,
    table: Arc<Table>,
    /// The columns that the model has a use for.
    used: Vec<usize>,
    piece_rows: usize,
}

impl NewFile<'_> {
    fn pieces(&self) -> usize {
        self.table.rows().div_ceil(self.piece_rows).max(1)
    }

    fn rows_of(&self, piece: usize) -> Range<usize> {
        let start = |piece: usize| piece.saturating_mul(self.piece_rows).min(self.table.rows());
        start(piece)..start(piece.saturating_add(1))
    }

    fn arrivals(&self, rows: usize, cells: Vec<Vec<Cell>>) -> Arrivals {
        let names = self.used.iter().map(|position| self.table.summary().columns[*position].name.clone());
        Arrivals { rows, columns: names.zip(cells).collect(), spelling: Some(self.table.spelling().clone()) }
    }
}

impl Stages<'_> {
    pub fn predict(&self, model: &ModelRef, about: &PredictAsk) -> Result<Response> {
        let (key, model) = self.portable(model)?;
        let file = |source: &Source| self.new_file(key, &model, source);
        Ok(match about {
            PredictAsk::Card => Response::ModelCard(Box::new(model.header.card.clone())),
            PredictAsk::Save => Response::Bytes(self.saved(&model)?),
            PredictAsk::Row { row } => Response::RowPrediction(self.predict_row(&model, row)?),
            PredictAsk::Outline { source } => {
                let table = file(source)?.table;
                let columns =
                    table.summary().columns.iter().map(|it| ColumnHead { name: it.name.clone(), kind: it.kind });
                Response::Outline(Outline { rows: table.rows(), columns: columns.collect() })
            }
            PredictAsk::Piece { source, output, index } => {
                Response::PredictedPiece(self.piece(&file(source)?, output, *index)?)
            }
            PredictAsk::Summary { source } => {
                Response::PredictionSummary(Box::new(self.account_for(&file(source)?, source)?))
            }
        })
    }

    fn predict_row(&self, model: &Portable, row: &NewRow) -> Result<RowPrediction> {
        self.long_work()?;
        let known = row.iter().filter(|(name, _)| model.route.entries.contains_key(*name));
        let columns = known.map(|(name, cell)| (name.clone(), vec![cell.clone()])).collect();
        let labelled = model.label(Arrivals { rows: 1, columns, spelling: None }, self)?;
        let (prediction, probabilities) = model.answer(&labelled.outputs);
        let names = |flags: &[Flag]| flags.iter().map(|flag| flag.column.clone()).collect();
        Ok(RowPrediction {
            prediction,
            probabilities: probabilities.to_vec(),
            unseen: names(&labelled.unseen),
            out_of_range: names(&labelled.out_of_range),
            notices: Account::of(&labelled, model.outputs()).summary(model).notices,
        })
    }

    fn new_file<'a>(&self, of_model: Key, model: &'a Portable, source: &Source) -> Result<NewFile<'a>> {
        self.long_work()?;
        let scan = |read: ReadOptions| {
            let source = Source { read, ..source.clone() };
            let key = Key::of(("new table", self.source_key(&source)?));
            let table = self.kept(key, || Table::scan(&source, 0, self.host))?;
            let columns = table.summary().columns.iter().enumerate();
            let used: Vec<usize> =
                columns.filter(|(_, it)| model.route.entries.contains_key(&it.name)).map(|it| it.0).collect();
            let piece_rows = (PIECE_CELLS / (used.len() + model.outputs())).clamp(1, MOST_PIECE_ROWS);
            Ok(NewFile { key: Key::of((key, of_model)), model, table, used, piece_rows })
        };
        let (first, second) = readings(&model.header.layout, &source.read);
        let file = match (scan(first), second) {
            (Ok(file), Some(second)) if file.used.is_empty() => scan(second)?,
            (file, _) => file?,
        };
        // With no rows, so that an absent column stops the work before it starts.
        let of_file =
            |problem: Problem| Problem { message: format!("In {}: {}", source.files[0], problem.message), ..problem };
        let checked = model.label(file.arrivals(0, vec![Vec::new(); file.used.len()]), self);
        checked
            .err()
            .filter(|problem| problem.code == "absent_feature")
            .map_or(Ok(file), |problem| Err(of_file(problem)))
    }

    /// Also gives the cells of the `kept` columns.
    fn label_piece(&self, file: &NewFile, index: usize, kept: &[usize]) -> Result<(Labelled, Vec<Vec<Cell>>)> {
        let rows = file.rows_of(index);
        let mut cells = file.table.written(&[&file.used, kept].concat(), rows.clone(), self.host)?;
        let kept = cells.split_off(file.used.len());
        Ok((file.model.label(file.arrivals(rows.len(), cells), self)?, kept))
    }

    fn piece(&self, file: &NewFile, output: &OutputColumns, index: usize) -> Result<PredictedPiece> {
        if output.name.trim().is_empty() {
            return Err(Problem::new("bad_value", "The predictions' column has no name.", "Give it one."));
        }
        let kept = output.keep.iter().map(|name| file.table.position(name)).collect::<Result<Vec<_>>>()?;
        let (labelled, kept) = self.label_piece(file, index, &kept)?;
        self.cache.make_room(0);
        self.cache.insert(Key::of(("account", file.key, index)), Account::of(&labelled, file.model.outputs()));
        let header = if index == 0 { csv_header(output, &file.model.header.card.classes) } else { String::new() };
        Ok(PredictedPiece {
            csv: header + &csv_rows(file.model, output, &kept, &labelled.outputs),
            pieces: file.pieces(),
        })
    }

    fn account_for(&self, file: &NewFile, source: &Source) -> Result<PredictionSummary> {
        let (mut account, meter) = (Account::default(), Meter::start(self.host, Stage::Scoring, &source.files[0], 0.0));
        for index in 0..file.pieces() {
            let make = || Ok(Account::of(&self.label_piece(file, index, &[])?.0, file.model.outputs()));
            account.extend(&*self.kept(Key::of(("account", file.key, index)), make)?);
            self.cache.make_room(0);
            meter.advance(1.0 / file.pieces() as f64);
        }
        let mut summary = account.summary(file.model);
        let (table, layout) = (file.table.summary(), &file.model.header.layout);
        let absent = file.model.absent_inputs(|name| file.table.position(name).is_ok());
        summary.notices.extend((!absent.is_empty()).then(|| {
            let message = format!("The file has no {}, so the steps that need it were passed over.", listed(absent));
            Notice::new("absent_input", message)
        }));
        summary.notices.extend((!table.dialect.header && table.columns.len() != layout.columns).then(|| {
            let (own, trained) = (counted(table.columns.len(), "column"), layout.columns);
            let message =
                format!("The file has {own} and the training file had {trained}. They are matched by position.");
            Notice::new("matched_by_position", message)
        }));
        // What the reader says about types doesn't hold, since those are the training file's.
        summary.notices.extend(table.notices.iter().filter(|notice| crate::read::is_about_rows(notice)).cloned());
        Ok(summary)
    }
}

/// How to read a new file, and how else if none of its columns then has a name that the model knows.
fn readings(Layout { read, has_header, .. }: &Layout, stated: &ReadOptions) -> (ReadOptions, Option<ReadOptions>) {
    let reading = |header: bool, names: &Option<Vec<String>>| {
        let (missing, names, keep_empty) = (read.missing.clone(), names.clone(), Some(true));
        let mut options = ReadOptions { header: Some(header), names, missing, keep_empty, ..ReadOptions::default() };
        options.amend(ReadOptions { sheet: None, ..stated.clone() });
        ReadOptions { sheet: stated.sheet.clone(), ..options }
    };
    let (by_name, as_trained) = (reading(true, &None), reading(*has_header, &read.names));
    match (has_header, &read.names) {
        (true, None) => (by_name, None),
        (false, None) => (ReadOptions { header: stated.header, ..as_trained.clone() }, Some(as_trained)),
        (_, Some(_)) => (by_name, Some(as_trained)),
    }
}
