//! Where a grid's rows and columns lie, in pixels.
//!
//! The grid scrolls an empty element, and draws only the cells in view. Browsers cap an element's height, so a very long
//! table maps the scroll position to rows in proportion. Cells are fetched in blocks, so that a small move asks for none.

use std::ops::Range;

use kernelwood_schema::text::{count, counted};

/// How far the grid scrolls for one row.
pub const ROW_STEP: f64 = 30.0;
/// Browsers cap an element's height, so a longer list is squeezed into this.
const LONGEST_TRAVEL: f64 = 4e6;
const ROW_BLOCK: usize = 50;
const COLUMN_BLOCK: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Geometry {
    pub rows: usize,
    pub rows_in_view: usize,
    pub columns: usize,
    pub least_column_width: f64,
    /// Of the part in view.
    pub width: f64,
}

impl Geometry {
    /// The first row in view when the grid is scrolled to its end.
    pub fn last_start(self) -> usize {
        self.rows - self.rows_in_view
    }

    /// How far the grid can scroll down.
    pub fn travel(self) -> f64 {
        (self.last_start() as f64 * ROW_STEP).min(LONGEST_TRAVEL)
    }

    pub fn is_squeezed(self) -> bool {
        self.travel() == LONGEST_TRAVEL
    }

    pub fn row_at(self, top: f64) -> usize {
        // A zoomed page may stop a fraction of a pixel short of the end.
        if top >= self.travel() - 1.0 {
            return self.last_start();
        }
        (top.max(0.0) / self.travel() * self.last_start() as f64).round() as usize
    }

    pub fn top_of(self, row: usize) -> f64 {
        row as f64 / self.last_start().max(1) as f64 * self.travel()
    }

    pub fn number_width(self) -> f64 {
        (count(self.rows).len() as f64 * 8.0 + 20.0).max(60.0)
    }

    pub fn column_width(self) -> f64 {
        ((self.width - self.number_width()) / self.columns.max(1) as f64).max(self.least_column_width)
    }

    /// Of the row numbers and that many columns.
    pub fn width_of(self, columns: usize) -> f64 {
        self.number_width() + columns as f64 * self.column_width()
    }

    /// Those in view, and one more on each side.
    pub fn drawn_columns(self, left: f64) -> Range<usize> {
        let end = (((left + self.width) / self.column_width()) as usize + 2).min(self.columns);
        ((left / self.column_width()) as usize).saturating_sub(1).min(end)..end
    }

    /// Whole blocks, so that a little scrolling asks for nothing new.
    pub fn fetched_columns(self, drawn: Range<usize>) -> Range<usize> {
        drawn.start / COLUMN_BLOCK * COLUMN_BLOCK..drawn.end.next_multiple_of(COLUMN_BLOCK).min(self.columns)
    }

    /// Whether the middle of a column can be seen.
    pub fn is_in_view(self, column: usize, left: f64) -> bool {
        (left..=left + self.width - self.number_width()).contains(&((column as f64 + 0.5) * self.column_width()))
    }

    pub fn position(self, first_row: usize) -> String {
        if self.last_start() == 0 {
            return format!("{}.", counted(self.rows, "row"));
        }
        let (from, to) = (first_row + 1, first_row + self.rows_in_view);
        format!("Rows {}–{} of {}. Scroll for more.", count(from), count(to), count(self.rows))
    }
}

/// The rows in view, and a block or more on each side.
pub fn fetched_rows(first_row: usize, rows_in_view: usize) -> Range<usize> {
    let block = first_row / ROW_BLOCK * ROW_BLOCK;
    block.saturating_sub(ROW_BLOCK)..block + 2 * ROW_BLOCK + rows_in_view
}

/// The index of the row whose number was typed, with or without thousands marks.
pub fn typed_row(text: &str, rows: usize) -> Option<usize> {
    text.replace([',', ' '], "").parse::<usize>().ok()?.checked_sub(1).filter(|row| *row < rows)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn grid(rows: usize, columns: usize) -> Geometry {
        Geometry { rows, rows_in_view: rows.min(13), columns, least_column_width: 160.0, width: 880.0 }
    }

    #[test]
    fn both_ends_of_any_list_can_be_reached() {
        for rows in [0, 1, 13, 14, 9_568, 67_000_000] {
            let grid = grid(rows, 5);
            assert!(grid.travel() <= LONGEST_TRAVEL);
            assert_eq!(grid.row_at(0.0), 0);
            assert_eq!(grid.row_at(grid.travel().floor()) + grid.rows_in_view, rows);
            assert_eq!(grid.row_at(grid.top_of(grid.last_start() / 2)), grid.last_start() / 2);
        }
    }

    #[test]
    fn a_wide_table_fetches_few_columns_and_all_that_are_in_view() {
        let grid = grid(100, 1657);
        for left in [0.0, 159.0, 100_000.0, grid.width_of(1657) - grid.width] {
            let drawn = grid.drawn_columns(left);
            let fetched = grid.fetched_columns(drawn.clone());
            assert!(fetched.len() <= 16 && fetched.start <= drawn.start && fetched.end >= drawn.end);
            assert!((0..1657).filter(|column| grid.is_in_view(*column, left)).all(|column| drawn.contains(&column)));
        }
    }

    #[test]
    fn a_typed_row_must_exist() {
        assert_eq!(
            ["1", "9,568", "0", "9569", "x"].map(|text| typed_row(text, 9568)),
            [Some(0), Some(9567), None, None, None]
        );
    }
}
