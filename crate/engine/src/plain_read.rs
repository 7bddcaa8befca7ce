//! Reads a small, plain CSV whole: commas, a header, numbers and text. The chunked `read.rs` replaces this file.

use std::sync::Arc;

use kernelwood_schema::{Cell, ColumnSummary, ColumnType, Dialect, Problem, RowPage, Source, Summary};

use crate::table::Column;
use crate::{Host, Result};

pub struct Table {
    summary: Summary,
    columns: Vec<Arc<Column>>,
}

fn cells(line: &str) -> Vec<&str> {
    let mut is_quoted = false;
    let is_end = move |letter: char| {
        is_quoted ^= letter == '"';
        letter == ',' && !is_quoted
    };
    line.split(is_end).map(|cell| cell.trim_matches('"')).collect()
}

impl Table {
    pub fn scan(source: &Source, _: usize, host: &dyn Host) -> Result<Self> {
        let file = host.open(&source.files[0])?;
        let mut bytes = vec![0; file.size() as usize];
        file.read_at(0, &mut bytes)?;
        let text = String::from_utf8(bytes).unwrap_or_default();
        let lines: Vec<Vec<&str>> = text.lines().map(cells).collect();
        let Some((names, rows)) = lines.split_first().filter(|parts| !parts.1.is_empty()) else {
            return Err(Problem::new("no_rows", format!("{} has no rows of text.", file.name()), "Choose a CSV file."));
        };
        let (mut columns, mut summaries) = (Vec::new(), Vec::new());
        for (at, name) in names.iter().enumerate() {
            let texts = || rows.iter().map(|row| row.get(at).copied().filter(|cell| !cell.is_empty()));
            let numbers: Option<Vec<f64>> =
                texts().map(|cell| cell.map_or(Some(f64::NAN), |c| c.parse().ok())).collect();
            let present: Vec<f64> = numbers.iter().flatten().copied().filter(|value| !value.is_nan()).collect();
            let kind = if present.iter().all(|x| x.fract() == 0.0) { ColumnType::Integer } else { ColumnType::Number };
            let column = numbers.map_or_else(|| Column::from_texts(texts()), |all| Column::from_numbers(kind, &all));
            let sum = present.iter().copied().reduce(|a, b| a + b);
            let mean = sum.map(|sum| sum / present.len() as f64);
            let squares = |mean: f64| present.iter().map(|x| (x - mean) * (x - mean)).sum::<f64>();
            let end = |pick: fn(f64, f64) -> f64| Cell::from(present.iter().copied().reduce(pick));
            summaries.push(ColumnSummary {
                name: (*name).to_owned(),
                kind: column.kind(),
                missing: column.missing(),
                sum,
                mean,
                sd: mean.map(|mean| (squares(mean) / (present.len().max(2) - 1) as f64).sqrt()),
                min: end(f64::min),
                max: end(f64::max),
            });
            columns.push(Arc::new(column));
        }
        let row = |row: usize| columns.iter().map(|column| column.cell(row)).collect();
        let encoding = "utf-8".to_owned();
        let summary = Summary {
            rows: rows.len(),
            columns: summaries,
            head: (0..rows.len().min(5)).map(row).collect(),
            tail: (rows.len().saturating_sub(5)..rows.len()).map(row).collect(),
            dialect: Dialect {
                delimiter: ',',
                decimal: '.',
                encoding,
                header: true,
                skip: 0,
                missing: vec![],
                date_order: None,
            },
            fingerprint: file.identity(),
            notices: Vec::new(),
        };
        Ok(Self { summary, columns })
    }

    pub fn rows(&self) -> usize {
        self.summary.rows
    }

    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    pub fn position(&self, name: &str) -> Result<usize> {
        let names = || self.summary.columns.iter().map(|column| &*column.name);
        let unknown =
            || Problem::unknown_name("unknown_column", format!("There is no column \"{name}\"."), name, names());
        names().position(|known| known == name).ok_or_else(unknown)
    }

    pub fn columns(&self, positions: &[usize], _: usize, _: &dyn Host) -> Result<Vec<Arc<Column>>> {
        Ok(self.resident(positions).unwrap_or_default())
    }

    pub fn resident(&self, positions: &[usize]) -> Option<Vec<Arc<Column>>> {
        positions.iter().map(|at| self.columns.get(*at).cloned()).collect()
    }

    pub fn page(&self, positions: &[usize], start: usize, count: usize, _: &dyn Host) -> Result<RowPage> {
        let row = |row: usize| positions.iter().map(|at| self.columns[*at].cell(row)).collect();
        let columns = positions.iter().map(|at| self.summary.columns[*at].name.clone()).collect();
        Ok(RowPage { total: self.rows(), start, columns, rows: (start..self.rows()).take(count).map(row).collect() })
    }

    pub fn bytes(&self) -> usize {
        self.columns.iter().map(|column| column.bytes()).sum()
    }

    pub fn shrink(&self, _: usize) {}
}
