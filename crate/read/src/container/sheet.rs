//! Writes a sheet's cells as text in [`Syntax::SHEET`](crate::records::syntax::Syntax::SHEET), each in a spelling that
//! reads back as its type and value. Line 7 of the text is row 7 of the sheet.

use std::io::Write;

use kernelwood_schema::text::{bytes, count, counted, quoted};
use kernelwood_schema::{ColumnType, Notice, Problem};
use kernelwood_table::{Result, SECONDS_PER_DAY, cell_of};
use miniz_oxide::deflate::compress_to_vec;
use miniz_oxide::inflate::decompress_to_vec;

use super::blocks::{Blocks, Gatherer, Origin};
use super::problems::damaged;
use super::unpacker::Unpacker;
use crate::detect::ends::SAMPLE_BYTES;
use crate::limits::{LONGEST_ROW, MOST_COLUMNS, MOST_SHEET_CELLS, MOST_SHEET_ROWS};

/// Written without an exponent, a number from here on would be taken for a code.
const LARGE: f64 = 9e15;

#[derive(Clone, Copy)]
pub enum Value<'a> {
    Number(f64),
    Boolean(bool),
    Text(&'a str),
    /// Seconds since 1970.
    Moment(f64),
    /// Seconds since midnight, or a length of time.
    Clock(f64),
    Error(&'a str),
}

pub struct SheetText<'a> {
    unpacker: Unpacker<'a>,
    pub name: String,
    /// Whole lines, deflated. They end at their last value, since the sheet's width is known only in the end.
    written: Vec<Vec<u8>>,
    size: u64,
    lines: Vec<u8>,
    line_start: usize,
    /// Of the last value.
    row: u64,
    column: Option<u64>,
    /// From the first to past the last that has a value in any row.
    columns: (u64, u64),
    values: u64,
    rows_with_values: u64,
    values_in_row: u64,
    rows_of_several: u64,
    pub has_fractions: bool,
    errors: usize,
    first_error: Option<(String, u64)>,
}

impl<'a> SheetText<'a> {
    pub fn new(unpacker: Unpacker<'a>, name: String) -> Self {
        Self {
            unpacker,
            name,
            written: Vec::new(),
            size: 0,
            lines: Vec::new(),
            line_start: 0,
            row: 0,
            column: None,
            columns: (u64::MAX, 0),
            values: 0,
            rows_with_values: 0,
            values_in_row: 0,
            rows_of_several: 0,
            has_fractions: false,
            errors: 0,
            first_error: None,
        }
    }

    pub fn values(&self) -> u64 {
        self.values
    }

    /// The sheet's column that is the text's first.
    pub fn first_column(&self) -> u64 {
        self.columns.0
    }

    /// Gives back the memory that it holds.
    pub fn discard(self) {
        self.written.iter().for_each(|packed| self.unpacker.meter.release(packed.len() as u64));
    }

    pub fn is_table(&self) -> bool {
        self.rows_of_several > 2
    }

    pub fn is_glimpse(&self) -> bool {
        self.unpacker.is_glimpse
    }

    pub fn has_enough(&self) -> bool {
        self.unpacker.is_glimpse && self.size > SAMPLE_BYTES as u64
    }

    /// Refuses a sheet that would reach this many `rows` and `columns`, with `more_rows` that have values.
    pub fn check_reach(&self, rows: u64, columns: u64, more_rows: u64) -> Result<()> {
        let width = columns.max(self.columns.1) - if self.values == 0 { 0 } else { self.columns.0 };
        let (code, limit) = if columns > MOST_COLUMNS as u64 {
            ("too_many_columns", counted(MOST_COLUMNS, "column"))
        } else if rows > MOST_SHEET_ROWS {
            ("too_many_rows", counted(MOST_SHEET_ROWS as usize, "row"))
        } else if (self.rows_with_values + more_rows) * width + self.errors as u64 > MOST_SHEET_CELLS {
            ("too_many_cells", counted(MOST_SHEET_CELLS as usize, "cell"))
        } else {
            return Ok(());
        };
        let remedy = "Delete any cells that lie far from the table, or save it as CSV.";
        Err(Problem::new(code, format!("{} goes past the limit of {limit} for a sheet.", self.name), remedy))
    }

    /// Rows and columns count from 0.
    pub fn put(&mut self, row: u64, column: u64, value: &Value) -> Result<()> {
        match value {
            Value::Text("") => return Ok(()),
            Value::Error(error) => {
                self.errors += 1;
                self.first_error.get_or_insert_with(|| ((*error).to_owned(), row));
                return Ok(());
            }
            _ if (row, Some(column)) <= (self.row, self.column) => {
                return Err(damaged(&self.name, "its cells are out of order"));
            }
            _ => {}
        }
        if row > self.row || self.column.is_none() || column >= self.columns.1 {
            self.columns.0 = self.columns.0.min(column);
            self.check_reach(row + 1, column + 1, u64::from(row > self.row || self.column.is_none()))?;
            self.columns.1 = self.columns.1.max(column + 1);
        }
        if row > self.row {
            self.end_lines((row - self.row) as usize)?;
            (self.row, self.column, self.values_in_row) = (row, None, 0);
        }
        self.lines.extend(std::iter::repeat_n(b'\t', (column - self.column.unwrap_or(0)) as usize));
        (self.column, self.values, self.values_in_row) = (Some(column), self.values + 1, self.values_in_row + 1);
        self.rows_with_values += u64::from(self.values_in_row == 1);
        self.rows_of_several += u64::from(self.values_in_row == 2);
        self.has_fractions |= matches!(*value, Value::Number(number) if number.fract() != 0.0 || number.abs() >= LARGE);
        write(value, self.unpacker.options.decimal == Some(','), &mut self.lines);
        if self.lines.len() - self.line_start > LONGEST_ROW {
            let (row, limit) = (count(row as usize + 1), bytes(LONGEST_ROW as u64));
            let message = format!("In {}, row {row} is longer than the limit of {limit}.", self.name);
            return Err(Problem::new("row_too_long", message, "Leave out the longest cells."));
        }
        Ok(())
    }

    fn end_lines(&mut self, lines: usize) -> Result<()> {
        self.lines.extend(std::iter::repeat_n(b'\n', lines));
        self.size += (self.lines.len() - self.line_start) as u64;
        if self.lines.len() >= self.unpacker.sizes.block() {
            self.put_away()?;
        }
        self.line_start = self.lines.len();
        Ok(())
    }

    fn put_away(&mut self) -> Result<()> {
        let packed = compress_to_vec(&self.lines, 1);
        self.unpacker.meter.count(0, self.lines.len() as u64)?;
        self.unpacker.meter.hold(packed.len() as u64)?;
        self.written.push(packed);
        self.lines.clear();
        Ok(())
    }

    pub fn notice(&self) -> Option<Notice> {
        let ((error, row), cells) = (self.first_error.as_ref()?, counted(self.errors, "cell"));
        let (name, error, row) = (&self.name, quoted(error), count(*row as usize + 1));
        let message = format!("Made {cells} of {name} missing for holding an error, such as {error} in row {row}.");
        Some(Notice::new("error_cells", message))
    }

    /// Gives every line the same count of cells, without the empty columns at the left.
    pub fn finish(mut self) -> Result<Blocks> {
        self.end_lines(usize::from(self.column.is_some()))?;
        self.put_away()?;
        let (mut gatherer, mut block) = (Gatherer::new(self.unpacker, &self.name), Vec::new());
        let mut push = |block: &mut Vec<u8>| {
            self.unpacker.meter.host.check_cancelled()?;
            gatherer.push(Origin::held(block), std::mem::take(block))
        };
        for packed in self.written {
            self.unpacker.meter.release(packed.len() as u64);
            let lines = decompress_to_vec(&packed).expect("it was deflated here");
            for line in lines.split_inclusive(|&byte| byte == b'\n').map(|line| &line[..line.len() - 1]) {
                if !line.is_empty() {
                    let cells = memchr::memchr_iter(b'\t', line).count() + 1;
                    block.extend_from_slice(&line[self.columns.0 as usize..]);
                    block.extend(std::iter::repeat_n(b'\t', self.columns.1 as usize - cells));
                }
                block.push(b'\n');
                if block.len() >= self.unpacker.sizes.block() {
                    push(&mut block)?;
                }
            }
        }
        push(&mut block)?;
        Ok(gatherer.finish())
    }
}

fn write(value: &Value, has_comma: bool, out: &mut Vec<u8>) {
    let mut write_as = |kind, value| out.extend(cell_of(kind, value).as_str().unwrap_or_default().bytes());
    match *value {
        Value::Moment(seconds) if seconds % SECONDS_PER_DAY == 0.0 => {
            write_as(ColumnType::Date, seconds / SECONDS_PER_DAY)
        }
        Value::Moment(seconds) => write_as(ColumnType::Datetime, seconds),
        Value::Clock(seconds) => {
            out.extend((seconds < 0.0).then_some(b'-'));
            out.extend(cell_of(ColumnType::Time, seconds.abs()).as_str().unwrap_or_default().bytes());
        }
        Value::Boolean(is_true) => _ = write!(out, "{is_true}"),
        Value::Number(number) => {
            let start = out.len();
            let is_short = number == 0.0 || (1e-6..LARGE).contains(&number.abs());
            _ = if is_short { write!(out, "{number}") } else { write!(out, "{number:e}") };
            out[start..].iter_mut().filter(|byte| has_comma && **byte == b'.').for_each(|point| *point = b',');
        }
        Value::Text(text) | Value::Error(text) => {
            out.push(b'"');
            for byte in text.bytes() {
                match byte {
                    b'"' | b'\\' => out.extend([byte, byte]),
                    b'\n' => out.extend(b"\\n"),
                    b'\r' => out.extend(b"\\r"),
                    b'\t' => out.extend(b"\\t"),
                    _ => out.push(byte),
                }
            }
            out.push(b'"');
        }
    }
}
