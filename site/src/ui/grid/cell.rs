//! The text of a grid's cells.

use std::sync::Arc;

use kernelwood_schema::text::exact;
use kernelwood_schema::{Cell, RowPage, SortedPage};
use serde::Deserialize;

use super::column::GridColumn;

/// Numbers with more decimals than this are not padded to line up.
const MOST_PADDED_DECIMALS: usize = 6;

/// A page of rows, sorted or not.
#[derive(PartialEq, Deserialize)]
#[serde(from = "AnyPage")]
pub struct Fetched {
    pub page: Arc<RowPage>,
    /// The rows' own numbers, if they are sorted.
    numbers: Option<Vec<u32>>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum AnyPage {
    Sorted(SortedPage),
    Plain(RowPage),
}

impl From<AnyPage> for Fetched {
    fn from(page: AnyPage) -> Self {
        match page {
            AnyPage::Sorted(SortedPage { page, numbers }) => Self { page: Arc::new(page), numbers: Some(numbers) },
            AnyPage::Plain(page) => Self { page: Arc::new(page), numbers: None },
        }
    }
}

#[derive(PartialEq)]
pub struct Page {
    page: Arc<RowPage>,
    numbers: Option<Vec<u32>>,
    leading: usize,
    /// For each of the page's columns, the most decimals that a cell has.
    decimals: Vec<usize>,
}

impl Page {
    pub fn new(fetched: &Fetched, leading: usize) -> Self {
        let (page, numbers) = (fetched.page.clone(), fetched.numbers.clone());
        let decimals = |cell: &Cell| Some(exact(cell.as_f64()?).split_once('.')?.1.len());
        let most = |column: usize| page.rows.iter().filter_map(|row| decimals(row.get(column)?)).max().unwrap_or(0);
        Self { decimals: (0..page.columns.len()).map(most).collect(), page, numbers, leading }
    }

    fn row(&self, row: usize) -> Option<&[Cell]> {
        self.page.rows.get(row.checked_sub(self.page.start)?).map(Vec::as_slice)
    }

    pub fn number(&self, row: usize) -> Option<usize> {
        match &self.numbers {
            Some(numbers) => numbers.get(row.checked_sub(self.page.start)?).map(|number| *number as usize),
            None if self.leading == 0 => Some(row + 1),
            None => self.row(row)?.first()?.as_u64().map(|number| number as usize),
        }
    }

    /// `None` if it is not on this page, and `Some(None)` if it is missing.
    pub fn cell(&self, row: usize, index: usize, column: &GridColumn) -> Option<Option<String>> {
        let by_name =
            || Some(self.leading + self.page.columns.iter().skip(self.leading).position(|n| *n == column.name)?);
        let place = if index + 1 < self.leading { index + 1 } else { by_name()? };
        Some(match self.row(row)?.get(place)? {
            Cell::Null => None,
            Cell::String(text) => Some(text.clone()),
            Cell::Number(number) => Some(match column.decimals.zip(number.as_f64()) {
                Some((decimals, value)) => format!("{value:.decimals$}"),
                None => padded(number, self.decimals.get(place).copied().unwrap_or(0)),
            }),
            other => Some(other.to_string()),
        })
    }
}

/// Adds zeros so that the points line up, and never changes a digit.
fn padded(number: &serde_json::Number, decimals: usize) -> String {
    let text = number.as_f64().filter(|_| number.is_f64()).map_or_else(|| number.to_string(), exact);
    if decimals == 0 || decimals > MOST_PADDED_DECIMALS || text.contains('e') {
        return text;
    }
    let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
    format!("{whole}.{fraction:0<decimals$}")
}

/// A number too long for its cell is cut off at the end, so its size must not depend on that end.
pub fn fitted(text: &str) -> String {
    const MOST_LETTERS: usize = 15;
    let size_is_at_end = text.contains('e') || text.split('.').next().is_some_and(|whole| whole.len() > MOST_LETTERS);
    let value = text.parse::<f64>().ok().filter(|_| size_is_at_end && text.len() > MOST_LETTERS);
    match value.map(|value| format!("{value:e}")).as_ref().and_then(|scientific| scientific.split_once('e')) {
        Some((digits, power)) if digits.len() > 8 => format!("{}…e{power}", &digits[..8]),
        Some((digits, power)) => format!("{digits}e{power}"),
        None => text.to_owned(),
    }
}

pub fn class(column: &GridColumn) -> String {
    let classes = [("text", column.is_text), ("marked", column.is_marked)];
    classes.iter().filter(|class| class.1).map(|class| class.0).collect::<Vec<_>>().join(" ")
}

/// The column with this name, or else the first whose name contains it, in any case.
pub fn find_column(columns: &[GridColumn], text: &str) -> Option<usize> {
    let text = text.trim().to_lowercase();
    let names = || columns.iter().map(|column| column.name.to_lowercase());
    names().position(|name| name == text).or_else(|| names().position(|name| name.contains(&text)))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn column(name: &str) -> GridColumn {
        GridColumn { name: name.to_owned(), ..GridColumn::default() }
    }

    fn page(page: serde_json::Value, leading: usize) -> Page {
        Page::new(&Fetched { page: Arc::new(serde_json::from_value(page).unwrap()), numbers: None }, leading)
    }

    #[test]
    fn points_line_up_and_no_digit_changes() {
        let rows = json!([[39.4, 9007199254740993_u64], [5.0, null], [1.25, 7]]);
        let page = page(json!({"total": 99, "start": 10, "columns": ["v", "id"], "rows": rows}), 0);
        let text = |row, name| page.cell(row, 0, &column(name));
        assert_eq!([10, 11, 12].map(|row| text(row, "v").unwrap().unwrap()), ["39.40", "5.00", "1.25"]);
        assert_eq!(text(10, "id").unwrap().unwrap(), "9007199254740993");
        assert_eq!([text(11, "id"), text(9, "v"), text(13, "v"), text(10, "w")], [Some(None), None, None, None]);
    }

    #[test]
    fn a_feature_may_share_the_name_of_a_leading_column() {
        let columns = ["row", "actual", "actual"];
        let page = page(json!({"total": 1, "start": 0, "columns": columns, "rows": [[7, 1.256, "x"]]}), 2);
        let rounded = GridColumn { decimals: Some(2), ..column("actual") };
        assert_eq!(page.number(0), Some(7));
        assert_eq!(page.cell(0, 0, &rounded).unwrap().unwrap(), "1.26");
        assert_eq!(page.cell(0, 1, &column("actual")).unwrap().unwrap(), "x");
    }

    #[test]
    fn a_long_number_keeps_its_size() {
        let long = ["2.7160719985051234e-8", "100000000000000000000", "0.30000000000000004", "1e-9"];
        assert_eq!(long.map(fitted), ["2.716071…e-8", "1e20", "0.30000000000000004", "1e-9"]);
    }

    #[test]
    fn a_whole_name_is_found_before_a_part() {
        let columns = ["x10", "X1"].map(column);
        assert_eq!([" x1", "0", "y"].map(|text| find_column(&columns, text)), [Some(1), Some(0), None]);
    }
}
