//! A file to predict: how to read it, which of its columns are the model's, and what to say about that.

use std::ops::Range;
use std::sync::Arc;

use kernelwood_frame::Field;
use kernelwood_learn::dataset::looks_like_id;
use kernelwood_read::{Percent, Spelling, Table, is_about_rows};
use kernelwood_schema::text::{counted, quoted, some_of};
use kernelwood_schema::{Cell, ColumnSummary, ColumnType, Notice, Problem, ReadOptions, Source};
use kernelwood_table::{Column, Host, Result};

use crate::cache::{Kept, Key};
use crate::context::Context;
use crate::predict::model_file::{Layout, Portable};
use crate::predict::new_rows::Arrivals;
use crate::predict::{Account, Labelled};

/// A piece of a file has at most this many rows, and about this many cells going in and coming out.
const MOST_PIECE_ROWS: usize = if cfg!(test) { 40 } else { 1 << 15 };
const PIECE_CELLS: usize = 1 << 20;

/// It stays on the disk, and is read a piece at a time.
pub struct NewFile {
    pub key: Key,
    /// With the file's own values of the columns that it lags.
    pub model: Arc<Portable>,
    pub table: Arc<Table>,
    /// The columns that the model has a use for.
    pub used: Vec<usize>,
    piece_rows: usize,
}

impl NewFile {
    pub fn pieces(&self) -> usize {
        self.table.rows().div_ceil(self.piece_rows).max(1)
    }

    pub fn rows_of(&self, piece: usize) -> Range<usize> {
        let start = |piece: usize| piece.saturating_mul(self.piece_rows).min(self.table.rows());
        start(piece)..start(piece.saturating_add(1))
    }

    /// Its rows, and the cells of its `kept` columns.
    pub fn piece(&self, index: usize, kept: &[usize], host: &dyn Host) -> Result<(Arrivals, Vec<Vec<Cell>>)> {
        let rows = self.rows_of(index);
        let mut cells = self.table.written(&[&self.used, kept].concat(), rows.clone(), host)?;
        let kept = cells.split_off(self.used.len());
        Ok((self.arrivals(rows.len(), cells), kept))
    }

    /// Keeps the piece's account, so that a summary predicts nothing again.
    pub fn label(
        &self,
        context: &Context,
        index: usize,
        arrivals: Arrivals,
        level: Option<f64>,
    ) -> Result<(Labelled, Arc<Account>)> {
        let labelled = self.model.label(arrivals, level, context)?;
        context.cache.make_room(0);
        let account = context.cache.insert(self.account_key(index), Account::of(&labelled, self.model.outputs()));
        Ok((labelled, account))
    }

    pub fn account_key(&self, index: usize) -> Key {
        Key::of(("account", self.key, index))
    }

    /// The columns that say which row is which: the first identifier that the model has no use for, and a forecast's time and keys.
    pub fn ids(&self) -> Vec<String> {
        let summary = self.table.summary();
        let is_key = |name: &String| self.model.header.forecast.iter().any(|forecast| forecast.keys.contains(name));
        let is_id = |(position, column): (usize, &ColumnSummary)| {
            !self.used.contains(&position) && looks_like_id(column, self.table.rows(), summary.dialect.header)
        };
        let id = summary.columns.iter().enumerate().position(is_id);
        let names = summary.columns.iter().map(|column| &column.name).enumerate();
        names.filter(|(position, name)| id == Some(*position) || is_key(name)).map(|(_, name)| name.clone()).collect()
    }

    /// Some rows from `row` on or up to it, and then a typical training row.
    pub fn around(&self, row: usize, most: usize, host: &dyn Host) -> Result<(Arrivals, usize)> {
        let first = row.min(self.table.rows().saturating_sub(most));
        let rows = first..self.table.rows().min(first + most);
        let mut cells = self.table.written(&self.used, rows.clone(), host)?;
        for (position, cells) in self.used.iter().zip(&mut cells) {
            let name = &self.table.summary().columns[*position].name;
            let typical =
                self.model.header.card.inputs.iter().find(|input| input.name == *name).map(|input| &input.typical);
            let others = Column::from_texts(cells.iter().map(Cell::as_str));
            cells.push(typical.filter(|cell| !cell.is_null()).map(|cell| self.spelling().write(cell, &others)).into());
        }
        Ok((self.arrivals(rows.len() + 1, cells), row - first))
    }

    fn arrivals(&self, rows: usize, cells: Vec<Vec<Cell>>) -> Arrivals {
        let column = |(position, mut cells): (&usize, Vec<Cell>)| {
            let name = &self.table.summary().columns[*position].name;
            if let Some(trained) = self.model.route.entry(name).filter(|_| self.table.has_percent_cells(*position))
                && let Some(scale) = trained.spelling.convention.percent
            {
                let is_text = trained.kind == ColumnType::Text && scale == Percent::Points;
                for cell in &mut cells {
                    if let Some(fraction) = cell.as_str().and_then(|text| text.parse().ok()) {
                        let value = scale.of(fraction, Percent::Fraction);
                        *cell = if is_text { format!("{value}%").into() } else { value.into() };
                    }
                }
            }
            (name.clone(), cells)
        };
        Arrivals { rows, columns: self.used.iter().zip(cells).map(column).collect(), spelling: Some(self.spelling()) }
    }

    fn spelling(&self) -> Spelling {
        let spelling = self.table.spelling();
        if self.table.summary().columns.len() == 1 { spelling.undelimited() } else { spelling.clone() }
    }

    /// Each used column as it was in training, with the type that it has by itself here.
    fn trained(&self) -> impl Iterator<Item = (&Field, ColumnType)> {
        let columns = self.used.iter().map(|position| &self.table.summary().columns[*position]);
        columns.filter_map(|column| Some((self.model.route.entry(&column.name)?, column.kind)))
    }

    pub fn notices(&self) -> Vec<Notice> {
        let (table, layout, own) = (self.table.summary(), &self.model.header.layout, self.spelling());
        let absent = self.model.absent_inputs(|name| self.table.position(name).is_ok());
        let absent = (!absent.is_empty()).then(|| {
            let message = format!("The file has no {}, so the steps that need it were passed over.", some_of(absent));
            Notice::new("absent_input", message)
        });
        let by_position = (!table.dialect.header && table.columns.len() != layout.columns).then(|| {
            let (own, trained) = (counted(table.columns.len(), "column"), layout.columns);
            let message =
                format!("The file has {own} and the training file had {trained}. They are matched by position.");
            Notice::new("matched_by_position", message)
        });
        let empty = (table.dialect.empty_rows > 0).then(|| {
            let rows = counted(table.dialect.empty_rows, "row");
            Notice::new("empty_rows", format!("Predicted from missing values alone, for having no values: {rows}."))
        });
        let fields = || self.trained().map(|(field, _)| field);
        let dates = || fields().filter(|field| matches!(field.kind, ColumnType::Date | ColumnType::Datetime));
        let order = |field: &Field| field.spelling.in_file(&own).date_order();
        let reordered = dates().find(|field| field.spelling.date_order().is_some_and(|old| order(field) != Some(old)));
        let reordered = reordered.map(|field| {
            let message = format!(
                "Some of the file's dates have day and month in another order than the training file's, so {} is \
                 read in that order too. Dates such as 2021-02-01 leave no doubt.",
                quoted(&field.name)
            );
            Notice::new("other_date_order", message)
        });
        // What the reader says about types holds only where the training file leaves the same question open.
        let holds = |notice: &&Notice| match &*notice.code {
            "ambiguous_date" => dates().any(|field| order(field).is_none()),
            "ambiguous_number" => fields().any(|it| it.kind.is_numeric() && !it.spelling.in_file(&own).is_mark_known()),
            _ => is_about_rows(notice),
        };
        let skipped = self.model.header.card.sql_warning().map(|message| Notice::new("skipped_sql", message));
        let said = [skipped, absent, by_position, empty, reordered].into_iter().flatten();
        said.chain(table.notices.iter().filter(holds).cloned()).collect()
    }
}

/// Read as detected, or if the model's columns are not found so, with the layout that was stated for training.
pub fn new_file(context: &Context, of_model: Key, model: &Arc<Portable>, source: &Source) -> Result<NewFile> {
    context.long_work()?;
    let trained = &model.header.layout.read;
    let detected = ReadOptions {
        missing: trained.missing.clone(),
        keep_empty: Some(true),
        keep_totals: trained.keep_totals,
        ..Default::default()
    };
    let ReadOptions { sheet, delimiter, encoding, skip, header_rows, .. } = trained.clone();
    let as_trained = ReadOptions { sheet, delimiter, encoding, skip, header_rows, ..detected.clone() };
    let attempt = |mut read: ReadOptions| {
        let sheet = source.read.sheet.clone().or(read.sheet.take());
        read.amend(ReadOptions { sheet: None, ..source.read.clone() });
        let source = Source { read: ReadOptions { sheet, ..read }, ..source.clone() };
        checked(context, matched(context, of_model, model, &source)?, &source.files[0])
    };
    let file = match attempt(detected.clone()) {
        Err(problem) if as_trained != detected && !problem.is_cancelled() => {
            attempt(as_trained).map_err(|later| if later.is_cancelled() { later } else { problem })
        }
        first => first,
    }?;
    with_own_history(context, file)
}

fn with_own_history(context: &Context, mut file: NewFile) -> Result<NewFile> {
    if file.model.route.legs.iter().all(|leg| leg.history.is_none()) {
        return Ok(file);
    }
    let make = || {
        let mut model = Portable::clone(&file.model);
        model.route.learn_history(file.pieces(), &|index| Ok(file.piece(index, &[], context.host)?.0), context)?;
        Ok(model)
    };
    file.model = context.kept(Key::of(("with history", file.key)), make)?;
    Ok(file)
}

/// By name, or by position if the training file's columns were named so and the file has none of the names.
fn matched(context: &Context, of_model: Key, model: &Arc<Portable>, source: &Source) -> Result<NewFile> {
    let Layout { read: trained, has_header, .. } = &model.header.layout;
    let scan = |header: Option<bool>, names: Option<Vec<String>>| {
        let (header, names) = (source.read.header.or(header), source.read.names.clone().or(names));
        let source = Source { read: ReadOptions { header, names, ..source.read.clone() }, ..source.clone() };
        let (key, table) = scanned(context, &source)?;
        let columns = table.summary().columns.iter().enumerate();
        let used: Vec<usize> =
            columns.filter(|(_, it)| model.route.entries.contains_key(&it.name)).map(|it| it.0).collect();
        let piece_rows = (PIECE_CELLS / (used.len() + model.outputs())).clamp(1, MOST_PIECE_ROWS);
        Ok(NewFile { key: Key::of((key, of_model)), model: model.clone(), table, used, piece_rows })
    };
    let by_name = scan((*has_header || trained.names.is_some()).then_some(true), None)?;
    if !by_name.used.is_empty() || (*has_header && trained.names.is_none()) {
        return Ok(by_name);
    }
    let name = |place: usize| {
        let stated = trained.names.as_ref().and_then(|names| names.get(place).cloned());
        stated.unwrap_or_else(|| format!("column_{}", place + 1))
    };
    let names = Some((0..by_name.table.summary().columns.len()).map(name).collect::<Vec<_>>());
    let file = scan(has_header.then_some(true), names.clone())?;
    // Among words alone, a first row that looks like names may well be a row.
    let is_typed = file.trained().any(|(field, kind)| field.kind != ColumnType::Text && kind != ColumnType::Text);
    if *has_header || is_typed { Ok(file) } else { scan(Some(false), names) }
}

/// A table that stays on the disk, with the key that it is kept under.
pub fn scanned(context: &Context, source: &Source) -> Result<(Key, Arc<Table>)> {
    let key = Key::of(("new table", context.source_key(source)?));
    Ok((key, context.kept(key, || Table::scan(source, 0, context.host))?))
}

/// Labels no rows, so that an absent column stops the work before it starts.
fn checked(context: &Context, file: NewFile, name: &str) -> Result<NewFile> {
    let labelled = file.model.label(file.arrivals(0, vec![Vec::new(); file.used.len()]), None, context);
    let problem = match labelled {
        Err(problem) if problem.code == "absent_feature" => problem,
        Err(problem) if problem.code == "not_row_by_row" => return Err(problem),
        _ => return Ok(file),
    };
    let absent = file.model.absent_inputs(|name| file.table.position(name).is_ok());
    let is_near = |own: &&String| absent.iter().any(|name| name.to_lowercase() == own.to_lowercase());
    let remedy = match file.table.summary().columns.iter().map(|column| &column.name).find(is_near) {
        Some(near) => format!("The file has {}. Names must match in case too.", quoted(near)),
        None => problem.remedy,
    };
    Err(Problem::new(&problem.code, format!("In {name}: {}", problem.message), remedy))
}

impl Kept for Account {
    fn bytes(&self) -> usize {
        Self::bytes(self)
    }
}
