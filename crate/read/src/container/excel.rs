//! Excel's workbooks, through calamine.

use calamine::{Data, DataRef, Reader, SheetType, SheetVisible, Xlsx, XlsxError};
use kernelwood_schema::Problem;
use kernelwood_table::{File, Result, SECONDS_PER_DAY};

use super::input::Metered;
use super::meter::Meter;
use super::problems::{damaged, encrypted};
use super::sheet::{SheetText, Value};
use super::workbook::{Sheet, Workbook};
use super::zip_file::Member;
use crate::detect::format::{SAVE_AGAIN, refusal};

/// An xlsx file, whose sheets are read as streams.
pub struct Book<'a> {
    book: Xlsx<Metered<'a>>,
    file: &'a str,
    meter: &'a Meter<'a>,
}

impl<'a> Book<'a> {
    pub fn open(file: &'a dyn File, meter: &'a Meter<'a>, members: &[Member]) -> Result<Self> {
        // The texts of all the sheets are listed in one part, which is held in memory.
        let texts = members.iter().filter(|member| member.name.to_lowercase().ends_with("sharedstrings.xml"));
        texts.map(|member| member.size).try_for_each(|size| meter.hold(size))?;
        let book = Xlsx::new(Metered::new(file, meter)).map_err(|_| unreadable(file.name(), meter))?;
        Ok(Self { book, file: file.name(), meter })
    }
}

impl Workbook for Book<'_> {
    fn format(&self) -> &'static str {
        "xlsx"
    }

    fn sheets(&self) -> Vec<Sheet> {
        worksheets(self.book.sheets_metadata())
    }

    fn read(&mut self, sheet: &str, text: &mut SheetText) -> Result<()> {
        let (is_1904, failed) = (self.book.has_1904_epoch(), |_| unreadable(self.file, self.meter));
        let mut cells = self.book.worksheet_cells_reader(sheet).map_err(failed)?;
        while let Some(cell) = cells.next_cell().map_err(failed)?.filter(|_| !text.has_enough()) {
            let (row, column) = cell.get_position();
            match cell.get_value() {
                DataRef::SharedString(shared) => text.put(row.into(), column.into(), &Value::Text(shared))?,
                other => put(text, row.into(), column.into(), &other.clone().into(), is_1904)?,
            }
        }
        Ok(())
    }
}

/// Why a file with the outside of an old Office document is refused. An xlsx file with a password has that too.
/// Calamine reads xls, but panics on a damaged one, and in a browser a panic can't be caught.
pub fn refusal_of_compound(file: &dyn File, meter: &Meter) -> Problem {
    match Xlsx::new(Metered::new(file, meter)) {
        Err(XlsxError::Password) => encrypted(file.name()),
        _ => meter.cause_or(refusal(file.name(), "an old Excel workbook (xls) or another Office document", SAVE_AGAIN)),
    }
}

fn unreadable(file: &str, meter: &Meter) -> Problem {
    meter.cause_or(damaged(file, "its sheets can't be read"))
}

fn worksheets(all: &[calamine::Sheet]) -> Vec<Sheet> {
    let sheets = all.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    sheets.map(|sheet| Sheet { name: sheet.name.clone(), is_hidden: sheet.visible != SheetVisible::Visible }).collect()
}

fn put(text: &mut SheetText, row: u64, column: u64, data: &Data, is_1904: bool) -> Result<()> {
    let value = match data {
        Data::Empty => return Ok(()),
        Data::Int(number) => Value::Number(*number as f64),
        Data::Float(number) => Value::Number(*number),
        Data::Bool(is_true) => Value::Boolean(*is_true),
        Data::String(words) | Data::DateTimeIso(words) | Data::DurationIso(words) => Value::Text(words),
        Data::DateTime(days) => dated(days.as_f64(), days.is_duration(), is_1904),
        Data::Error(error) => Value::Error(&error.to_string()),
    };
    text.put(row, column, &value)
}

/// Excel counts days, and keeps time to the millisecond.
fn dated(days: f64, is_duration: bool, is_1904: bool) -> Value<'static> {
    const YEARS_1_TO_9999: std::ops::Range<f64> = -719_162.0..2_932_897.0;
    let seconds = (days * SECONDS_PER_DAY * 1000.0).round() / 1000.0;
    let epoch = match is_1904 {
        true => -24_107.0,
        // It takes 1900 for a leap year.
        false if (1.0..60.0).contains(&days) => -25_568.0,
        false => -25_569.0,
    };
    if !YEARS_1_TO_9999.contains(&(epoch + days)) {
        Value::Number(days)
    } else if is_duration || (0.0..1.0).contains(&days) {
        Value::Clock(seconds)
    } else {
        Value::Moment(((seconds + epoch * SECONDS_PER_DAY) * 1000.0).round() / 1000.0)
    }
}
