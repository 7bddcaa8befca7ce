//! The numbers behind a chart, as CSV.

use kernelwood_schema::csv::CsvWriter;
use kernelwood_schema::text::exact;

/// The text of a CSV download, built a row at a time.
pub struct Csv(CsvWriter);

impl Csv {
    pub fn new<'a>(header: impl IntoIterator<Item = &'a str>) -> Self {
        let mut csv = Self(CsvWriter::default());
        csv.0.text_row(header);
        csv
    }

    pub fn push(&mut self, cells: impl IntoIterator<Item = String>) {
        self.0.text_row(cells);
    }

    /// A cell with every digit, or an empty one.
    pub fn number(value: impl Into<Option<f64>>) -> String {
        value.into().map(exact).unwrap_or_default()
    }

    pub fn text(&self) -> &str {
        self.0.as_str()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_csv_keeps_names_as_text_and_numbers_whole() {
        let mut csv = Csv::new(["=cmd", "a,b", "gap"]);
        csv.push([Csv::number(-1e-9), Csv::number(0.1 + 0.2), Csv::number(None)]);
        assert_eq!(csv.text(), "'=cmd,\"a,b\",gap\n-1e-9,0.30000000000000004,\n");
    }
}
