//! Chooses the sheet of a workbook.

use kernelwood_schema::text::{counted, quoted, some_of};
use kernelwood_schema::{Notice, Problem};
use kernelwood_table::Result;

use super::content::{Content, Inside, Opened, SheetFacts};
use super::grid::Grid;
use super::sheet::SheetText;
use super::unpacker::Unpacker;

/// How many sheets are looked at in search of a table.
const MOST_TRIED: usize = 20;
/// Sheets that are about the data.
#[rustfmt::skip]
const PREFACES: [&str; 13] = [
    "readme", "read me", "notes", "about", "info", "information", "cover", "contents", "instructions", "description",
    "metadata", "legend", "codebook",
];

pub struct Sheet {
    pub name: String,
    pub is_hidden: bool,
}

/// With its name.
type ReadSheet<'a> = (String, SheetText<'a>, SheetFacts);

pub trait Workbook {
    fn format(&self) -> &'static str;

    /// Those that have cells, unlike a sheet that is one chart.
    fn sheets(&self) -> Vec<Sheet>;

    /// Puts the cells row by row, until the text [has enough](SheetText::has_enough).
    fn read(&mut self, sheet: &str, grid: &mut Grid) -> Result<()>;
}

pub fn open(unpacker: Unpacker, content: &Content, book: &mut dyn Workbook, wanted: Option<&str>) -> Result<Opened> {
    let (file, sheets) = (&content.name, book.sheets());
    let names = || sheets.iter().map(|sheet| &*sheet.name);
    let mut read = |sheet: &str| {
        let text = || SheetText::new(unpacker, format!("{file} ({sheet})"));
        let mut grid = Grid::new(text());
        book.read(sheet, &mut grid)?;
        if grid.needs_second_reading() {
            grid = grid.again(text());
            book.read(sheet, &mut grid)?;
        }
        grid.finish().map(|(text, facts)| (sheet.to_owned(), text, facts))
    };
    let (sheet, text, facts) = match wanted {
        Some(wanted) => read(names().find(|name| *name == wanted).ok_or_else(|| {
            Problem::unknown_name("unknown_sheet", format!("{file} has no sheet {}.", quoted(wanted)), wanted, names())
        })?)?,
        None => first_table(&sheets, read)?.ok_or_else(|| {
            Problem::new(
                "empty_file",
                format!("{file} has no cells with values."),
                "Choose a workbook that holds a table.",
            )
        })?,
    };
    let mut notices = Vec::new();
    let others: Vec<&Sheet> = sheets.iter().filter(|other| other.name != sheet).collect();
    if let Some(next) = likeliest_first(others.iter().copied()).first().filter(|_| wanted.is_none()) {
        let message = format!(
            "Read the sheet {} of {file}, which has {}: {}. Set Sheet to choose another.",
            quoted(&sheet),
            counted(others.len(), "other"),
            some_of(others.iter().map(|other| &*other.name)),
        );
        notices.push(
            Notice::new("other_sheets", message)
                .offering("Read the next sheet", |read| read.sheet = Some(next.name.clone())),
        );
    }
    notices.extend(text.notice());
    let content = Content {
        is_sheet: true,
        sheet: facts.into(),
        ..content.unpacked_as(text.name.clone(), Some(&sheet), text.finish()?)
    };
    let sheets = names().map(str::to_owned).collect();
    Ok((vec![content], Inside { containers: vec![book.format()], sheet: Some(sheet), sheets, notices }))
}

fn likeliest_first<'a>(sheets: impl Iterator<Item = &'a Sheet>) -> Vec<&'a Sheet> {
    let mut sheets: Vec<&Sheet> = sheets.collect();
    sheets.sort_by_key(|sheet| (sheet.is_hidden, PREFACES.contains(&sheet.name.trim().to_lowercase().as_str())));
    sheets
}

/// The first sheet that has rows of several cells, or else the one with the most values.
fn first_table<'a>(
    sheets: &[Sheet],
    mut read: impl FnMut(&str) -> Result<ReadSheet<'a>>,
) -> Result<Option<ReadSheet<'a>>> {
    let mut best: Option<ReadSheet> = None;
    for sheet in likeliest_first(sheets.iter()).into_iter().take(MOST_TRIED) {
        if sheet.is_hidden && best.is_some() {
            break;
        }
        let (name, text, facts) = read(&sheet.name)?;
        let is_table = text.is_table();
        if text.values() > best.as_ref().map_or(0, |best| best.1.values()) {
            best = Some((name, text, facts));
        }
        if is_table {
            break;
        }
    }
    Ok(best)
}
