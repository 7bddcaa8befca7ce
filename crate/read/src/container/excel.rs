//! Excel's workbooks, through calamine.

use calamine::{DataRef, Reader, SheetType, SheetVisible, Style, Xlsx, XlsxError};
use kernelwood_schema::Problem;
use kernelwood_table::{File, Result, SECONDS_PER_DAY};
use memchr::memmem;

use super::grid::Grid;
use super::input::Metered;
use super::meter::Meter;
use super::problems::{damaged, encrypted};
use super::sheet::Value;
use super::workbook::{Sheet, Workbook};
use super::zip_file::Member;
use crate::detect::format::{SAVE_AGAIN, refusal};

/// An xlsx file, whose sheets are read as streams.
pub struct Book<'a> {
    book: Xlsx<Metered<'a>>,
    file: &'a str,
    meter: &'a Meter<'a>,
    hints: Hints,
}

/// What is noticed in the parts' XML while their checksums are verified. Calamine would take another pass for it.
#[derive(Default)]
pub struct Hints {
    has_merges: bool,
    /// Programs that write formulas, but can't calculate them, ask for that.
    awaits_calculation: bool,
    /// The end of the block before, in which a word may start.
    carried: Vec<u8>,
}

impl Hints {
    pub fn look_through(&mut self, part: &str, block: &[u8]) {
        const LONGEST_WORD: usize = 24;
        self.carried.extend(block.iter().take(LONGEST_WORD));
        let has =
            |word: &str| [&self.carried[..], block].iter().any(|text| memmem::find(text, word.as_bytes()).is_some());
        let asks = |value| has(&format!("fullCalcOnLoad={value}"));
        self.has_merges = self.has_merges || has("mergeCell");
        self.awaits_calculation |= part.ends_with("workbook.xml") && ["\"1", "'1", "\"t", "'t"].into_iter().any(asks);
        self.carried = block[block.len().saturating_sub(LONGEST_WORD)..].to_vec();
    }
}

impl<'a> Book<'a> {
    pub fn open(file: &'a dyn File, meter: &'a Meter<'a>, members: &[Member], hints: Hints) -> Result<Self> {
        // The texts of all the sheets are listed in one part, which is held in memory.
        let texts = members.iter().filter(|member| member.name.to_lowercase().ends_with("sharedstrings.xml"));
        texts.map(|member| member.size).try_for_each(|size| meter.hold(size))?;
        let book = Xlsx::new(Metered::new(file, meter)).map_err(|_| unreadable(file.name(), meter))?;
        Ok(Self { book, file: file.name(), meter, hints })
    }
}

impl Workbook for Book<'_> {
    fn format(&self) -> &'static str {
        "xlsx"
    }

    fn sheets(&self) -> Vec<Sheet> {
        worksheets(self.book.sheets_metadata())
    }

    fn read(&mut self, sheet: &str, grid: &mut Grid) -> Result<()> {
        let (is_1904, failed) = (self.book.has_1904_epoch(), |_| unreadable(self.file, self.meter));
        if self.hints.has_merges {
            for area in self.book.merge_cells_by_sheet_name(sheet).map_err(failed)? {
                grid.merge_down(area.start.0.into(), area.start.1.into(), area.end.0.into());
            }
        }
        // Calamine gives a cell's style or its formula, and not both.
        let mut cells = self.book.worksheet_cells_reader(sheet).map_err(failed)?;
        let are_percent: Vec<bool> = cells.styles().iter().map(is_percent).collect();
        if are_percent.contains(&true) && !grid.text.is_glimpse() {
            while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(failed)? {
                if are_percent.get(style) == Some(&true)
                    && matches!(cell.get_value(), DataRef::Float(_) | DataRef::Int(_))
                {
                    grid.note_percent_cell(cell.get_position().1.into());
                }
            }
        }
        drop(cells);
        let mut cells = self.book.worksheet_cells_reader(sheet).map_err(failed)?;
        while let Some(cell) =
            cells.next_cell_with_formula_metadata().map_err(failed)?.filter(|_| !grid.text.has_enough())
        {
            let (row, column, mut error) = (cell.pos.0.into(), cell.pos.1.into(), String::new());
            match (value_of(&cell.value, is_1904, &mut error), cell.formula) {
                (result, Some(_)) => grid.put_result(row, column, result, self.hints.awaits_calculation)?,
                (Some(value), None) => grid.put(row, column, value)?,
                (None, None) => {}
            }
        }
        Ok(())
    }
}

/// A percent sign in quotes or after a backslash is only shown, and scales nothing.
fn is_percent(style: &Style) -> bool {
    let scales = |code: &str| code.split('"').step_by(2).any(|bare| bare.replace("\\%", "").contains('%'));
    style
        .number_format
        .as_ref()
        .is_some_and(|format| matches!(format.format_id, Some(9 | 10)) || scales(&format.format_code))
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

/// `error` is lent for the text of one.
fn value_of<'a>(data: &'a DataRef, is_1904: bool, error: &'a mut String) -> Option<Value<'a>> {
    Some(match data {
        DataRef::Empty => return None,
        DataRef::Int(number) => Value::Number(*number as f64),
        DataRef::Float(number) => Value::Number(*number),
        DataRef::Bool(is_true) => Value::Boolean(*is_true),
        DataRef::SharedString(words) => Value::Text(words),
        DataRef::String(words) | DataRef::DateTimeIso(words) | DataRef::DurationIso(words) => Value::Text(words),
        DataRef::DateTime(days) => dated(days.as_f64(), days.is_duration(), is_1904),
        DataRef::Error(kind) => {
            *error = kind.to_string();
            Value::Error(error)
        }
    })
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
