//! The scored rows as a list, to scroll through or download.

use kernelwood_learn::dataset::Feature;
use kernelwood_schema::csv::csv_text;
use kernelwood_schema::{Cell, ColumnType, RowFilter, RowPage};
use kernelwood_table::cell_of;

use super::scored::Scored;

pub trait Listing {
    /// The target's name, and that of the last of a row's [scores](Self::scores).
    fn names(&self) -> [&str; 2];

    /// Among the scored rows.
    fn places(&self, filter: RowFilter) -> Box<dyn Iterator<Item = usize> + '_>;

    /// The row's place in the table; and its target, its prediction and how near that is.
    fn scores(&self, place: usize, filter: RowFilter) -> (u32, [Cell; 3]);

    fn page(&self, filter: RowFilter, columns: &[Feature], start: usize, count: usize) -> RowPage {
        let rows = self.places(filter).skip(start).take(count).map(|place| cells(self.scores(place, filter), columns));
        RowPage {
            total: self.places(filter).count(),
            start,
            columns: headings(self.names(), columns),
            rows: rows.collect(),
        }
    }

    fn csv(&self, filter: RowFilter, columns: &[Feature], start: usize, count: usize) -> String {
        let header = (start == 0).then(|| headings(self.names(), columns).into_iter().map(Cell::from).collect());
        let rows = self.places(filter).skip(start).take(count).map(|place| cells(self.scores(place, filter), columns));
        csv_text(header.into_iter().chain(rows))
    }
}

/// The table's own columns keep their names; an added one steps aside if its name is taken.
fn headings([target, last]: [&str; 2], columns: &[Feature]) -> Vec<String> {
    let free = |name: &str| {
        let mut name = name.to_owned();
        while name == target || columns.iter().any(|column| column.name == name) {
            name.push('_');
        }
        name
    };
    let own = columns.iter().map(|column| column.name.clone());
    [free("row"), target.to_owned(), free("prediction"), free(last)].into_iter().chain(own).collect()
}

fn cells((row, scores): (u32, [Cell; 3]), columns: &[Feature]) -> Vec<Cell> {
    let own = columns.iter().map(|feature| feature.column.cell(row as usize));
    [Cell::from(row + 1)].into_iter().chain(scores).chain(own).collect()
}

impl Listing for Scored<'_> {
    fn names(&self) -> [&str; 2] {
        [self.target_name, "residual"]
    }

    fn places(&self, filter: RowFilter) -> Box<dyn Iterator<Item = usize> + '_> {
        match filter {
            RowFilter::All => Box::new(0..self.rows.len()),
            _ => Box::new(self.matching(filter).map(|row| row.place)),
        }
    }

    fn scores(&self, place: usize, _: RowFilter) -> (u32, [Cell; 3]) {
        let (row, predicted) = (self.rows[place], self.predictions[place]);
        let actual = self.target.number(row as usize);
        // Whatever its column's type, a target is predicted as a number.
        let kind = if self.target.kind() == ColumnType::Integer { ColumnType::Integer } else { ColumnType::Number };
        (row, [cell_of(kind, actual), predicted.into(), (actual - predicted).into()])
    }
}
