//! A column as a model's input: a number or a category.

use std::collections::HashSet;
use std::sync::Arc;

use super::{Dataset, Documents, Formula};
use kernelwood_schema::text::exact;
use kernelwood_schema::{Cell, ColumnType};
use kernelwood_table::sort::sort_numbers;
use kernelwood_table::watch::in_stretches;
use kernelwood_table::{Column, Host, Result, SEGMENT_ROWS, cell_of};

use super::decode::BLOCK_ROWS;
use super::spellings::LevelFinder;

#[derive(Clone)]
pub struct Feature {
    pub name: String,
    pub column: Arc<Column>,
    /// For numbers that are codes: the distinct ones, ascending. A level is an index into them.
    codes: Option<Vec<f64>>,
    pub usage: Usage,
    /// For a derived feature: how its values follow from the column's.
    formula: Option<Formula>,
}

/// What the encoder may [derive](crate::encode::Derivation) from a feature.
#[derive(Clone, Default)]
pub enum Usage {
    #[default]
    AsItIs,
    /// A date or a time, which gives its calendar parts.
    Calendar,
    /// The time of a forecast, which gives only those parts. The time itself would let a model learn each period's
    /// level by heart, in place of how to carry it on from the last.
    Cycles,
    /// A category, which gives target means if it has many levels.
    Means,
    /// Free text. The table that is trained on comes with its words counted.
    Text(Option<Arc<Documents>>),
}

pub struct LevelCounts {
    /// How many rows have each level, counted by their weights.
    pub rows: Vec<f64>,
    pub has_missing: bool,
}

impl LevelCounts {
    /// How many levels some row has.
    pub fn seen(&self) -> usize {
        self.rows.iter().filter(|rows| **rows > 0.0).count()
    }
}

impl Feature {
    /// A number, or if the column is text, a category.
    pub fn new(name: &str, column: Arc<Column>) -> Self {
        Self { name: name.to_owned(), column, codes: None, usage: Usage::AsItIs, formula: None }
    }

    /// Numbers as a category. `codes` are their [`different_values`].
    pub fn with_codes(name: &str, column: Arc<Column>, codes: Vec<f64>) -> Self {
        Self { codes: Some(codes), ..Self::new(name, column) }
    }

    /// With `is_code`, numbers are a category too.
    pub fn coded(name: &str, column: Arc<Column>, is_code: bool, host: &dyn Host) -> Result<Self> {
        if !is_code || column.levels().is_some() {
            return Ok(Self::new(name, column));
        }
        let codes = different_values(&column, usize::MAX, host)?;
        Ok(Self::with_codes(name, column, codes))
    }

    pub fn used_as(self, usage: Usage) -> Self {
        Self { usage, ..self }
    }

    /// Numbers that are computed from this feature whenever they are read, so that nothing is copied.
    pub fn derived(&self, name: String, formula: Formula) -> Self {
        Self { name, usage: Usage::AsItIs, formula: Some(formula), ..self.clone() }
    }

    pub fn is_text(&self) -> bool {
        matches!(self.usage, Usage::Text(_))
    }

    fn with_column(&self, column: Arc<Column>, codes: Option<Vec<f64>>) -> Self {
        let usage = if self.is_text() { Usage::Text(None) } else { self.usage.clone() };
        Self { name: self.name.clone(), column, codes, usage, formula: None }
    }

    /// The same feature in other rows, with the same levels.
    pub fn of_new_rows(&self, column: Arc<Column>) -> Self {
        let Some(levels) = self.column.levels().filter(|_| !self.is_text()) else {
            return self.with_column(column, self.codes.clone());
        };
        let (finder, own) = (LevelFinder::new(levels), column.levels().into_iter().flat_map(|own| own.iter()));
        let found: Vec<f64> = own.map(|text| finder.find(text).unwrap_or(levels.len()) as f64).collect();
        let level = |own: f64| found.get(own as usize).copied().filter(|_| !own.is_nan()).unwrap_or(f64::NAN);
        let column = Column::from_values(ColumnType::Integer, column.numbers().map(level));
        self.with_column(Arc::new(column), Some((0..levels.len()).map(|level| level as f64).collect()))
    }

    /// The same feature in made-up rows, whose values are as its column stores them.
    pub fn with_values(&self, values: &[f64]) -> Self {
        if let Some(levels) = self.column.levels().filter(|_| self.is_text()) {
            let texts = values.iter().map(|level| (!level.is_nan()).then(|| levels.get(*level as usize)));
            return self.with_column(Arc::new(Column::from_texts(texts)), None);
        }
        let of_texts = self.column.levels().map(|levels| (0..levels.len()).map(|level| level as f64).collect());
        let kind = if of_texts.is_some() { ColumnType::Integer } else { self.kind() };
        let column = Arc::new(Column::from_numbers(kind, values));
        self.with_column(column, of_texts.or_else(|| self.codes.clone()))
    }

    /// How many levels it has in the whole table, if it is a category.
    pub fn level_count(&self) -> Option<usize> {
        if let Some(formula) = &self.formula {
            return formula.levels().map(|levels| levels.len());
        }
        self.codes.as_ref().map(Vec::len).or_else(|| self.column.levels().map(|levels| levels.len()))
    }

    /// A category's levels: texts, or numbers as the column stores them.
    pub fn stored_levels(&self) -> Option<Vec<Cell>> {
        let of_codes = self.codes.as_ref().map(|codes| codes.iter().map(|code| Cell::from(*code)).collect());
        of_codes.or_else(|| Some(self.column.levels()?.iter().map(Cell::from).collect()))
    }

    pub fn level_name(&self, level: usize) -> String {
        if let Some(levels) = self.formula.as_ref().and_then(Formula::levels) {
            return (levels.start + level).to_string();
        }
        match (&self.codes, self.column.levels()) {
            (Some(codes), _) => self.spell(codes[level]),
            (None, Some(levels)) => levels.get(level).to_owned(),
            (None, None) => level.to_string(),
        }
    }

    /// A value of its column that is present, as its cells are written.
    pub fn spell(&self, value: f64) -> String {
        if let Some(levels) = self.column.levels() {
            return levels.get(value as usize).to_owned();
        }
        match cell_of(self.column.kind(), value) {
            Cell::String(text) => text,
            Cell::Bool(flag) => flag.to_string(),
            _ => exact(value),
        }
    }

    pub fn kind(&self) -> ColumnType {
        if self.formula.is_some() { ColumnType::Number } else { self.column.kind() }
    }

    /// Numbers, or a category's levels. NaN is missing. In new rows, the level after the last stands for any other.
    pub fn gather(&self, rows: &[u32], out: &mut [f64]) {
        self.column.gather(rows, out);
        if let Some(codes) = &self.codes {
            for value in out.iter_mut().filter(|value| !value.is_nan()) {
                let level = codes.partition_point(|code| code < value);
                *value = if codes.get(level) == Some(value) { level } else { codes.len() } as f64;
            }
        }
        if let Some(formula) = &self.formula {
            formula.apply(self.column.kind(), rows, out);
        }
    }

    /// Whether a value from [`Self::gather`] stands for a level that the table lacks.
    pub fn is_unknown(&self, value: f64) -> bool {
        !self.is_text() && self.level_count().is_some_and(|levels| value == levels as f64)
    }

    /// Of a category, in the dataset's rows.
    pub fn level_counts(&self, dataset: Dataset) -> Result<LevelCounts> {
        let mut counts = LevelCounts { rows: vec![0.0; self.level_count().unwrap_or(0)], has_missing: false };
        let (mut levels, mut weights) = ([0.0; BLOCK_ROWS], [1.0; BLOCK_ROWS]);
        for rows in dataset.rows.chunks(BLOCK_ROWS) {
            dataset.host.check_cancelled()?;
            self.gather(rows, &mut levels[..rows.len()]);
            dataset.weights.inspect(|column| column.gather(rows, &mut weights[..rows.len()]));
            for (level, weight) in levels[..rows.len()].iter().zip(&weights) {
                if level.is_nan() { counts.has_missing = true } else { counts.rows[*level as usize] += weight }
            }
        }
        Ok(counts)
    }

    /// Replaces the content of `values` with [`Self::gather`]'s.
    pub fn list(&self, rows: &[u32], values: &mut Vec<f64>, host: &dyn Host) -> Result<()> {
        values.clear();
        values.reserve_exact(rows.len());
        in_stretches(rows.len(), host, &mut |stretch| {
            values.resize(stretch.end, 0.0);
            self.gather(&rows[stretch.clone()], &mut values[stretch]);
        })
    }
}

/// Ascending: the first `most` that the column has.
pub fn different_values(column: &Column, most: usize, host: &dyn Host) -> Result<Vec<f64>> {
    let (mut seen, mut found, mut block) = (HashSet::new(), Vec::new(), Vec::new());
    // Most rows repeat a value that is here, which is quicker to ask than the set.
    let mut recent = [f64::NAN; 1024];
    for start in (0..column.len()).step_by(SEGMENT_ROWS) {
        host.check_cancelled()?;
        column.decode_block(start, &mut block);
        for &value in block.iter().filter(|value| !value.is_nan()) {
            let slot = (value.to_bits() ^ value.to_bits() >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 54;
            if std::mem::replace(&mut recent[slot as usize], value) != value && seen.insert(value.to_bits()) {
                found.push(value);
            }
        }
        if found.len() >= most {
            break;
        }
    }
    found.truncate(most);
    sort_numbers(&mut found, host)?;
    Ok(found)
}
