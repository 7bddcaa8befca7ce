//! The scored rows as a list, to scroll through or download.

use kernelwood_schema::text::csv_line;
use kernelwood_schema::{Cell, ColumnType, RowFilter, RowPage};

use super::{Scored, ScoredRow};
use crate::prepare::Feature;
use crate::table::cell_of;

impl Scored<'_> {
    pub fn page(&self, filter: RowFilter, columns: &[Feature], start: usize, count: usize) -> RowPage {
        let cells = |row: ScoredRow| self.cells(row, columns).collect();
        RowPage {
            total: if filter == RowFilter::All { self.rows.len() } else { self.matching(filter).count() },
            start,
            columns: self.headings(columns),
            rows: self.matching(filter).skip(start).take(count).map(cells).collect(),
        }
    }

    pub fn csv(&self, filter: RowFilter, columns: &[Feature], start: usize, count: usize) -> String {
        let header = (start == 0).then(|| csv_line(self.headings(columns).into_iter().map(Cell::from)));
        let rows = self.matching(filter).skip(start).take(count);
        header.into_iter().chain(rows.map(|row| csv_line(self.cells(row, columns)))).collect()
    }

    /// The table's own columns keep their names; an added one steps aside if its name is taken.
    fn headings(&self, columns: &[Feature]) -> Vec<String> {
        let own = || columns.iter().map(|column| column.name.clone());
        let free = |name: &str| {
            let mut name = name.to_owned();
            while name == self.target_name || columns.iter().any(|column| column.name == name) {
                name.push('_');
            }
            name
        };
        [free("row"), self.target_name.to_owned(), free("prediction"), free("residual")]
            .into_iter()
            .chain(own())
            .collect()
    }

    fn cells(&self, row: ScoredRow, columns: &[Feature]) -> impl Iterator<Item = Cell> {
        let actual = cell_of(self.target_type(), row.actual);
        let scores = [Cell::from(row.row + 1), actual, row.predicted.into(), row.residual().into()];
        scores.into_iter().chain(columns.iter().map(move |feature| feature.column.cell(row.row as usize)))
    }

    /// Whatever its column's type, a target is predicted as a number.
    fn target_type(&self) -> ColumnType {
        if self.target.kind() == ColumnType::Integer { ColumnType::Integer } else { ColumnType::Number }
    }
}
