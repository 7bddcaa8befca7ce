//! The one writer of CSV, for the engine, the command line and the page.
//!
//! It adds two rules to the `csv` crate's. Text that a spreadsheet would run as a formula gets a leading `'`, which
//! the reader takes off again. And a cell is quoted if it holds a semicolon or a tab, since a spreadsheet may split there too.
//!
//! ```
//! use kernelwood_schema::csv::CsvWriter;
//!
//! let mut csv = CsvWriter::default();
//! csv.text_row(["name", "change"]);
//! csv.row(["=1+1".into(), serde_json::json!(-1.5)]);
//! assert_eq!(csv.finish(), "name,change\n'=1+1,-1.5\n");
//! ```

use std::borrow::Borrow;

use csv::{QuoteStyle, Writer, WriterBuilder};

use crate::Cell;
use crate::text::cell_text;

const IN_MEMORY: &str = "writing to memory cannot fail";

/// Use one for all the rows of a text.
pub struct CsvWriter {
    rows: Writer<Vec<u8>>,
    /// Quotes single cells for `rows`, because `csv` cannot be told which characters call for quotes.
    quoter: Writer<Vec<u8>>,
}

impl Default for CsvWriter {
    fn default() -> Self {
        let writer = |style| WriterBuilder::new().flexible(true).quote_style(style).from_writer(Vec::new());
        Self { rows: writer(QuoteStyle::Never), quoter: writer(QuoteStyle::Always) }
    }
}

impl CsvWriter {
    /// A missing value is an empty cell. A row of just one is written as `""`, since readers skip blank lines.
    pub fn row(&mut self, cells: impl IntoIterator<Item = impl Borrow<Cell>>) {
        for cell in cells {
            match cell.borrow() {
                Cell::String(text) => self.text(text),
                number @ Cell::Number(_) => self.rows.write_field(cell_text(number)).expect(IN_MEMORY),
                other => self.text(&cell_text(other)),
            }
        }
        self.end_row();
    }

    pub fn text_row(&mut self, cells: impl IntoIterator<Item = impl AsRef<str>>) {
        cells.into_iter().for_each(|cell| self.text(cell.as_ref()));
        self.end_row();
    }

    /// The rows so far.
    pub fn as_str(&self) -> &str {
        str::from_utf8(self.rows.get_ref()).expect("every cell is UTF-8")
    }

    pub fn finish(self) -> String {
        String::from_utf8(self.rows.into_inner().expect(IN_MEMORY)).expect("every cell is UTF-8")
    }

    fn text(&mut self, text: &str) {
        // Text that only looks guarded is guarded too, or it would come back without its `'`.
        let text = if is_formula(text) || is_guarded(text.as_bytes()) { &format!("'{text}") } else { text };
        let mut field = text.as_bytes();
        if field.iter().any(|byte| matches!(byte, b',' | b';' | b'"' | b'\n' | b'\r' | b'\t')) {
            let start = self.quoter.get_ref().len();
            self.quoter.write_record([text]).expect(IN_MEMORY);
            self.quoter.flush().expect(IN_MEMORY);
            // Without the line end after the closing quote.
            field = self.quoter.get_ref()[start..].trim_ascii_end();
        }
        self.rows.write_field(field).expect(IN_MEMORY);
    }

    fn end_row(&mut self) {
        self.rows.write_record(None::<&[u8]>).expect(IN_MEMORY);
        self.rows.flush().expect(IN_MEMORY);
    }
}

const FORMULA_STARTS: [u8; 6] = *b"=+-@\t\r";

/// Whether a spreadsheet would run it. It takes signs alone, such as `+` and `+/-`, for text, and `-5%` for a number.
fn is_formula(text: &str) -> bool {
    let is_signs = text.bytes().all(|byte| b"+-/ ".contains(&byte)) || text == "=" || text == "@";
    let is_amount = |rest: &str| rest.chars().all(|letter| letter.is_ascii_digit() || ".,%$€£".contains(letter));
    let is_number = text.parse::<f64>().is_ok() || text.strip_prefix(['+', '-']).is_some_and(is_amount);
    text.bytes().next().is_some_and(|first| FORMULA_STARTS.contains(&first)) && !is_signs && !is_number
}

/// Whether the cell's first byte is the formula guard.
#[inline]
pub fn is_guarded(cell: &[u8]) -> bool {
    cell.first() == Some(&b'\'')
        && cell.iter().find(|&&byte| byte != b'\'').is_some_and(|it| FORMULA_STARTS.contains(it))
}

/// All the rows, as [`CsvWriter::row`] writes them.
pub fn csv_text(rows: impl IntoIterator<Item = impl IntoIterator<Item = impl Borrow<Cell>>>) -> String {
    let mut csv = CsvWriter::default();
    rows.into_iter().for_each(|row| csv.row(row));
    csv.finish()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn csv_cells_stay_text() {
        let line = |text: &str| csv_text([[json!(text)]]);
        assert_eq!(line("=1+1"), "'=1+1\n");
        for harmless in ["-1.5", "+", "-", "++", "+/-", "=", "-5%", "-$5", "A+", "'tis"] {
            assert_eq!(line(harmless), format!("{harmless}\n"));
        }
        for guarded in ["-5-3", "+A1", "-cmd|x", "==1", "'=1"] {
            assert_eq!(line(guarded), format!("'{guarded}\n"));
        }
        assert_eq!(line("@a,\"b\""), "\"'@a,\"\"b\"\"\"\n");
    }

    #[test]
    fn any_delimiter_is_quoted_and_no_row_is_blank() {
        let rows = [json!(["a;b", "c\td", " e\n", -1e-7, true]), json!([null]), json!([]), json!([null, ""])];
        let text = csv_text(rows.iter().filter_map(Cell::as_array));
        assert_eq!(text, "\"a;b\",\"c\td\",\" e\n\",-1e-7,true\n\"\"\n\"\"\n,\n");
    }
}
