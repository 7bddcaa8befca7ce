//! A table as the steps see it: named columns, each of which is loaded only when something needs it.

mod origin;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use kernelwood_read::{Spelling, Table, summarise};
use kernelwood_schema::text::quoted;
use kernelwood_schema::{ColumnHead, ColumnSummary, ColumnType, Outline, Problem, RowPage, Source};
use kernelwood_table::{Column, Host, Result, Selection};

use self::origin::Origin;
use crate::supply::Supply;

/// Loading columns may mean a pass over the file, but a wide table's may not all fit at once.
pub const COLUMNS_AT_ONCE: usize = 64;

#[derive(Clone)]
pub struct Field {
    pub name: String,
    pub kind: ColumnType,
    pub spelling: Spelling,
    origin: Arc<Origin>,
}

impl Field {
    pub fn of(name: impl Into<String>, column: Column) -> Self {
        Self::shared(name, Arc::new(column))
    }

    pub fn shared(name: impl Into<String>, column: Arc<Column>) -> Self {
        Self {
            name: name.into(),
            kind: column.kind(),
            spelling: Spelling::of_programs(),
            origin: Arc::new(Origin::Made(column, None)),
        }
    }

    pub fn spelt(self, spelling: &Spelling) -> Self {
        Self { spelling: spelling.clone(), ..self }
    }

    /// With other values. If some have only become missing, the rest are still as the file wrote them.
    pub fn changed(&self, column: Column, has_only_lost_values: bool) -> Self {
        let (kind, written) = (column.kind(), has_only_lost_values.then(|| self.origin.clone()));
        Self { kind, origin: Arc::new(Origin::Made(Arc::new(column), written)), ..self.clone() }
    }

    pub fn named(&self, name: &str) -> Self {
        Self { name: name.to_owned(), ..self.clone() }
    }

    /// For each of `rows`, which count from 0, that row of this field.
    pub fn at_rows(&self, rows: &Arc<Column>) -> Self {
        Self { origin: Origin::at_rows(&self.origin, rows), ..self.clone() }
    }

    /// Whether it is known to have no missing values, without loading it.
    pub fn is_known_whole(&self) -> bool {
        self.origin.is_known_whole()
    }

    /// At most how many runs of equal cells it has, if that is known without loading it.
    pub fn runs(&self) -> Option<usize> {
        self.origin.as_read().map(|(table, position)| table.runs(position))
    }

    /// Its cells as the file spells them, if they come from one. Some may since have become missing.
    pub fn as_written(&self, supply: &dyn Supply) -> Result<Option<Arc<Column>>> {
        let origin = self.origin.as_written(supply)?;
        origin.map(|origin| Ok(origin::load(&[&origin], supply)?.remove(0))).transpose()
    }
}

#[derive(Clone)]
pub struct Frame {
    rows: usize,
    fields: Vec<Field>,
    positions: HashMap<String, usize>,
    /// What messages call it, at the start of a sentence.
    subject: String,
    /// Whether its file names the columns.
    pub has_header: bool,
    /// The filters since its file or the last SQL step, in order.
    filters: Vec<Arc<Selection>>,
}

impl Frame {
    pub fn of_source(source: &Source, supply: &dyn Supply) -> Result<Self> {
        let table = supply.table(source)?;
        let (summary, shared) = (table.summary(), Arc::new(source.clone()));
        let field = |(position, column): (usize, &ColumnSummary)| {
            let origin = Arc::new(Origin::Read { source: shared.clone(), table: table.clone(), position });
            let mut spelling = table.spelling_of(position);
            spelling.is_text_by_choice = source.read.types.get(&column.name) == Some(&ColumnType::Text);
            Field { name: column.name.clone(), kind: column.kind, spelling, origin }
        };
        Ok(Self {
            subject: supply.host().open(&source.files[0])?.name().to_owned(),
            has_header: summary.dialect.header,
            ..Self::new(summary.rows, summary.columns.iter().enumerate().map(field).collect())
        })
    }

    /// The fields' names differ.
    pub fn new(rows: usize, fields: Vec<Field>) -> Self {
        let positions = fields.iter().map(|field| field.name.clone()).zip(0..).collect();
        let subject = "The table".to_owned();
        Self { rows, fields, positions, subject, has_header: true, filters: Vec::new() }
    }

    /// The same rows with other fields.
    pub fn with_fields(&self, fields: Vec<Field>) -> Self {
        let subject = "The prepared table".to_owned();
        Self { subject, has_header: self.has_header, filters: self.filters.clone(), ..Self::new(self.rows, fields) }
    }

    /// Each takes the place of the field with its name, or else comes last. Their names differ.
    pub fn with(&self, more: impl IntoIterator<Item = Field>) -> Self {
        let mut fields = self.fields.clone();
        for field in more {
            match self.positions.get(&field.name) {
                Some(&position) => fields[position] = field,
                None => fields.push(field),
            }
        }
        self.with_fields(fields)
    }

    /// `is_kept` has an entry for each row.
    pub fn with_rows(&self, is_kept: &mut dyn Iterator<Item = bool>, host: &dyn Host) -> Result<Self> {
        self.narrowed(Selection::try_new(is_kept, host)?, host)
    }

    pub fn narrowed(&self, selection: Selection, host: &dyn Host) -> Result<Self> {
        if selection.len() == self.rows {
            return Ok(self.clone());
        }
        let (selection, mut filters) = (Arc::new(selection), self.filters.clone());
        filters.push(selection.clone());
        let (rows, mut narrow) = (selection.len(), origin::narrowing(selection, host));
        let fields = self.fields.iter().map(|field| Ok(Field { origin: narrow(&field.origin)?, ..field.clone() }));
        Ok(Self { rows, filters, ..self.with_fields(fields.collect::<Result<_>>()?) })
    }

    /// Where a row is in the file, or in the result of the last SQL step.
    pub fn first_place(&self, row: u32) -> u32 {
        self.filters.iter().rfold(row, |row, filter| filter.row(row as usize))
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn fields(&self) -> &[Field] {
        &self.fields
    }

    pub fn outline(&self) -> Outline {
        let head = |field: &Field| ColumnHead { name: field.name.clone(), kind: field.kind };
        Outline { rows: self.rows, columns: self.fields.iter().map(head).collect(), notices: Vec::new() }
    }

    pub fn has(&self, name: &str) -> bool {
        self.positions.contains_key(name)
    }

    pub fn position(&self, name: &str) -> Result<usize> {
        self.positions.get(name).copied().ok_or_else(|| {
            let message = format!("{} has no column {}.", self.subject, quoted(name));
            Problem::unknown_name("unknown_column", message, name, self.fields.iter().map(|field| &*field.name))
        })
    }

    pub fn field(&self, name: &str) -> Result<&Field> {
        Ok(&self.fields[self.position(name)?])
    }

    pub fn positions<'a>(&self, names: impl IntoIterator<Item = &'a String>) -> Result<Vec<usize>> {
        names.into_iter().map(|name| self.position(name)).collect()
    }

    /// The same, with each once.
    pub fn distinct_positions<'a>(&self, names: impl IntoIterator<Item = &'a String>) -> Result<Vec<usize>> {
        let (mut positions, mut seen) = (self.positions(names)?, HashSet::new());
        positions.retain(|position| seen.insert(*position));
        Ok(positions)
    }

    pub fn columns(&self, positions: &[usize], supply: &dyn Supply) -> Result<Vec<Arc<Column>>> {
        origin::load(&positions.iter().map(|&position| &self.fields[position].origin).collect::<Vec<_>>(), supply)
    }

    pub fn column(&self, name: &str, supply: &dyn Supply) -> Result<Arc<Column>> {
        Ok(self.columns(&[self.position(name)?], supply)?.remove(0))
    }

    /// Visits columns with their positions, and holds only a few at a time.
    pub fn for_each_column(
        &self,
        positions: &[usize],
        supply: &dyn Supply,
        mut visit: impl FnMut(usize, &Arc<Column>) -> Result<()>,
    ) -> Result<()> {
        for batch in positions.chunks(COLUMNS_AT_ONCE) {
            for (&position, column) in batch.iter().zip(self.columns(batch, supply)?) {
                supply.host().check_cancelled()?;
                visit(position, &column)?;
            }
        }
        Ok(())
    }

    /// Loads only the columns that a step has changed.
    pub fn summaries(&self, positions: &[usize], supply: &dyn Supply) -> Result<Vec<ColumnSummary>> {
        let known = |&position: &usize| {
            let (table, in_table) = self.fields[position].origin.as_read()?;
            Some(ColumnSummary {
                name: self.fields[position].name.clone(),
                ..table.summary().columns[in_table].clone()
            })
        };
        let known: Vec<_> = positions.iter().map(known).collect();
        let unknown: Vec<usize> = positions.iter().zip(&known).filter(|it| it.1.is_none()).map(|it| *it.0).collect();
        let mut made = Vec::new();
        self.for_each_column(&unknown, supply, |position, column| {
            made.push(summarise(&self.fields[position].name, column, supply.host())?);
            Ok(())
        })?;
        let mut made = made.into_iter();
        Ok(known.into_iter().filter_map(|summary| summary.or_else(|| made.next())).collect())
    }

    /// The table that all these columns come from unchanged, and their positions in it.
    pub fn as_read(&self, positions: &[usize]) -> Option<(&Table, Vec<usize>)> {
        let (table, _) = self.fields[*positions.first()?].origin.as_read()?;
        let in_table = |&position: &usize| {
            self.fields[position].origin.as_read().filter(|it| std::ptr::eq(it.0, table)).map(|it| it.1)
        };
        Some((table, positions.iter().map(in_table).collect::<Option<_>>()?))
    }

    /// Up to `count` rows. Columns that no step has changed are not loaded for it.
    pub fn page(&self, positions: &[usize], start: usize, count: usize, supply: &dyn Supply) -> Result<RowPage> {
        let range = start.min(self.rows)..start.saturating_add(count).min(self.rows);
        let rows = match self.as_read(positions) {
            Some((table, positions)) => table.page(&positions, start, count, supply.host())?.rows,
            None => {
                let columns = self.columns(positions, supply)?;
                range.clone().map(|row| columns.iter().map(|column| column.cell(row)).collect()).collect()
            }
        };
        let columns = positions.iter().map(|&position| self.fields[position].name.clone()).collect();
        Ok(RowPage { total: self.rows, start: range.start, columns, rows })
    }

    /// The memory that it holds beyond what `before` does.
    pub fn bytes_beyond(&self, before: Option<&Self>) -> usize {
        let mut counted = HashSet::new();
        before.into_iter().flat_map(Self::fields).for_each(|field| _ = field.origin.bytes(&mut counted));
        self.fields.iter().map(|field| 2 * field.name.len() + 128 + field.origin.bytes(&mut counted)).sum()
    }
}

/// `name`, or else the first of `name_2`, `name_3`… that is free.
pub fn free_name(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut names = std::iter::once(name.to_owned()).chain((2..).map(|number| format!("{name}_{number}")));
    names.find(|name| !is_taken(name)).unwrap_or_default()
}
