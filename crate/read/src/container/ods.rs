//! OpenDocument spreadsheets, read as a stream. Calamine would hold every cell of every sheet, and a file of a few
//! hundred bytes can repeat a cell until memory runs out.

use std::collections::HashSet;
use std::io::{BufReader, Read};

use kernelwood_schema::Problem;
use kernelwood_table::{Result, SECONDS_PER_DAY};
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::grid::Grid;
use super::meter::Meter;
use super::problems::{damaged, encrypted};
use super::sheet::Value;
use super::workbook::{Sheet, Workbook};
use super::zip_file::{Member, ZipFile};
use crate::detect::format::{EXPORT, refusal};
use crate::limits::LONGEST_ROW;

pub fn check_not_encrypted(manifest: impl Read, file: &str, meter: &Meter) -> Result<()> {
    let mut xml = Xml::new(manifest, file, meter);
    while let Some(tag) = xml.next_tag()? {
        if tag.local_name().as_ref() == "encryption-data" {
            return Err(encrypted(file));
        }
    }
    Ok(())
}

pub struct Book<'a> {
    zip: ZipFile<'a>,
    cells: &'a Member,
    file: &'a str,
    meter: &'a Meter<'a>,
    /// Each one's name, and whether it is hidden.
    sheets: Vec<(String, bool)>,
}

impl<'a> Book<'a> {
    pub fn open(mut zip: ZipFile<'a>, cells: &'a Member, file: &'a str, meter: &'a Meter<'a>) -> Result<Self> {
        let (mut sheets, mut hidden_styles, mut style, mut is_spreadsheet) = (Vec::new(), HashSet::new(), None, false);
        let mut xml = Xml::new(zip.reader(cells)?, file, meter);
        while let Some(tag) = xml.next_tag()? {
            match tag.local_name().as_ref() {
                "spreadsheet" => is_spreadsheet = true,
                "style" => style = attribute(&tag, "name"),
                "table-properties" if attribute(&tag, "display").as_deref() == Some("false") => {
                    hidden_styles.extend(style.take());
                }
                "table" => {
                    let is_hidden = attribute(&tag, "style-name").is_some_and(|style| hidden_styles.contains(&style));
                    sheets.extend(attribute(&tag, "name").map(|name| (name, is_hidden)));
                    xml.skip(&tag)?;
                }
                _ => {}
            }
        }
        drop(xml);
        if !is_spreadsheet {
            return Err(refusal(file, "a text document, presentation or drawing", EXPORT));
        }
        Ok(Self { zip, cells, file, meter, sheets })
    }
}

impl Workbook for Book<'_> {
    fn format(&self) -> &'static str {
        "ods"
    }

    fn sheets(&self) -> Vec<Sheet> {
        self.sheets.iter().cloned().map(|(name, is_hidden)| Sheet { name, is_hidden }).collect()
    }

    fn read(&mut self, sheet: &str, grid: &mut Grid) -> Result<()> {
        let mut xml = Xml::new(self.zip.reader(self.cells)?, self.file, self.meter);
        while let Some(tag) = xml.next_tag()? {
            if tag.local_name().as_ref() == "table" {
                if attribute(&tag, "name").as_deref() == Some(sheet) {
                    return xml.read_rows(grid);
                }
                xml.skip(&tag)?;
            }
        }
        Ok(())
    }
}

/// A cell with a value, and the columns that it fills.
struct Cell {
    columns: std::ops::Range<u64>,
    kind: String,
    content: String,
}

impl Cell {
    fn value(&self) -> Value<'_> {
        let typed = match self.kind.as_str() {
            "float" | "percentage" | "currency" => self.content.parse().ok().map(Value::Number),
            "boolean" => Some(Value::Boolean(self.content.eq_ignore_ascii_case("true") || self.content == "1")),
            "time" => seconds_of(&self.content).map(Value::Clock),
            "error" => Some(Value::Error(&self.content)),
            // Dates are ISO text already.
            _ => None,
        };
        typed.unwrap_or(Value::Text(&self.content))
    }
}

/// `PT09H05M30.25S`.
fn seconds_of(duration: &str) -> Option<f64> {
    let (sign, duration) = duration.strip_prefix('-').map_or((1.0, duration), |rest| (-1.0, rest));
    let (mut rest, mut seconds) = (duration.strip_prefix('P')?, 0.0);
    for (letter, unit) in [('D', SECONDS_PER_DAY), ('T', 0.0), ('H', 3600.0), ('M', 60.0), ('S', 1.0)] {
        if let Some((count, after)) = rest.split_once(letter) {
            seconds += if count.is_empty() { 0.0 } else { unit * count.parse::<f64>().ok()? };
            rest = after;
        }
    }
    (rest.is_empty() && seconds.abs() < 1e12).then_some(sign * seconds)
}

fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let mut attributes = tag.attributes();
    let found =
        attributes.with_checks(false).map_while(|it| it.ok()).find(|it| it.key.local_name().as_ref() == name)?;
    Some(found.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
}

fn repeats(tag: &BytesStart, name: &str) -> u64 {
    attribute(tag, name).and_then(|count| count.parse::<u32>().ok()).map_or(1, u64::from)
}

struct Xml<'a, R> {
    reader: Reader<BufReader<R>>,
    buffer: Vec<u8>,
    file: &'a str,
    meter: &'a Meter<'a>,
}

impl<'a, R: Read> Xml<'a, R> {
    fn new(bytes: R, file: &'a str, meter: &'a Meter<'a>) -> Self {
        let mut reader = Reader::from_reader(BufReader::with_capacity(64 << 10, bytes));
        reader.config_mut().expand_empty_elements = true;
        Self { reader, buffer: Vec::new(), file, meter }
    }

    fn unreadable(&self) -> Problem {
        self.meter.cause_or(damaged(self.file, "its sheets can't be read"))
    }

    fn next(&mut self) -> Result<Event<'static>> {
        self.buffer.clear();
        self.reader.read_event_into(&mut self.buffer).map(Event::into_owned).map_err(|_| self.unreadable())
    }

    /// The next tag that opens, at any depth.
    fn next_tag(&mut self) -> Result<Option<BytesStart<'static>>> {
        loop {
            match self.next()? {
                Event::Start(tag) => return Ok(Some(tag)),
                Event::Eof => return Ok(None),
                _ => {}
            }
        }
    }

    fn skip(&mut self, tag: &BytesStart) -> Result<()> {
        self.reader.read_to_end_into(tag.name(), &mut self.buffer).map(drop).map_err(|_| self.unreadable())
    }

    /// Reads to the end of a table.
    fn read_rows(&mut self, grid: &mut Grid) -> Result<()> {
        let (mut rows, mut cells, mut column, mut row_bytes) = (0..0_u64, Vec::new(), 0_u64, 0);
        while !grid.text.has_enough() {
            match self.next()? {
                Event::Start(tag) => match tag.local_name().as_ref() {
                    "table-row" => {
                        rows = rows.end..rows.end.saturating_add(repeats(&tag, "number-rows-repeated"));
                        (column, row_bytes) = (0, 0);
                    }
                    "table-cell" => {
                        let columns = column..column.saturating_add(repeats(&tag, "number-columns-repeated"));
                        let (kind, content) = self.read_cell(&tag)?;
                        column = columns.end;
                        // Past the longest row, `put` refuses what there is.
                        if !content.is_empty() && !columns.is_empty() && row_bytes <= LONGEST_ROW {
                            grid.text.check_reach(rows.end, column, rows.end - rows.start)?;
                            let last_row = (rows.start + repeats(&tag, "number-rows-spanned")).saturating_sub(1);
                            grid.merge_down(rows.start, columns.start, last_row);
                            columns.clone().filter(|_| kind == "percentage").for_each(|at| grid.note_percent_cell(at));
                            row_bytes += if kind == "string" { content.len() } else { 0 };
                            cells.push(Cell { columns, kind, content });
                        } else if attribute(&tag, "formula").is_some() && attribute(&tag, "value-type").is_none() {
                            grid.put_result(rows.start, columns.start, None, false)?;
                        }
                    }
                    "covered-table-cell" => {
                        column = column.saturating_add(repeats(&tag, "number-columns-repeated"));
                        self.skip(&tag)?;
                    }
                    "shapes" => self.skip(&tag)?,
                    _ => {}
                },
                Event::End(tag) if tag.local_name().as_ref() == "table-row" && !cells.is_empty() => {
                    let values: Vec<Value> = cells.iter().map(Cell::value).collect();
                    for row in rows.clone() {
                        self.meter.host.check_cancelled()?;
                        for (cell, value) in cells.iter().zip(&values) {
                            cell.columns.clone().try_for_each(|column| grid.put(row, column, *value))?;
                        }
                    }
                    cells.clear();
                }
                Event::End(tag) if tag.local_name().as_ref() == "table" => break,
                Event::Eof => return Err(self.unreadable()),
                _ => {}
            }
        }
        Ok(())
    }

    /// Its type, and its value as written.
    fn read_cell(&mut self, tag: &BytesStart) -> Result<(String, String)> {
        let (mut kind, mut stated) = (String::from("string"), None);
        for found in tag.attributes().with_checks(false).map_while(|it| it.ok()) {
            let value =
                || found.normalized_value(XmlVersion::Implicit1_0).map(String::from).map_err(|_| self.unreadable());
            match found.key.local_name().as_ref() {
                // LibreOffice marks an error in a second attribute of this name.
                "value-type" if kind != "error" => kind = value()?,
                "value" | "date-value" | "time-value" | "boolean-value" | "string-value" => stated = Some(value()?),
                _ => {}
            }
        }
        match stated.filter(|_| kind != "error") {
            Some(content) => self.skip(tag).map(|()| (kind, content)),
            None => Ok((kind, self.read_paragraphs()?)),
        }
    }

    /// Reads to the end of a cell, past its comments and drawings.
    fn read_paragraphs(&mut self) -> Result<String> {
        let (mut words, mut depth, mut is_first) = (String::new(), 0, true);
        loop {
            let is_wanted = depth > 0 && words.len() <= LONGEST_ROW;
            match self.next()? {
                Event::Start(tag) => {
                    match tag.local_name().as_ref() {
                        "p" | "h" if depth == 0 => words.extend((!std::mem::take(&mut is_first)).then_some('\n')),
                        name if !is_wanted || name == "annotation" => {
                            self.skip(&tag)?;
                            continue;
                        }
                        "s" => words.push_str(&" ".repeat(repeats(&tag, "c").min(LONGEST_ROW as u64 + 1) as usize)),
                        "tab" => words.push('\t'),
                        "line-break" => words.push('\n'),
                        _ => {}
                    }
                    depth += 1;
                }
                Event::End(_) if depth == 0 => return Ok(words),
                Event::End(_) => depth -= 1,
                Event::Text(text) if is_wanted => words.push_str(&text.xml10_content()),
                Event::CData(text) if is_wanted => words.push_str(&text.xml10_content()),
                Event::GeneralRef(name) if is_wanted => match name.resolve_char_ref() {
                    Ok(Some(letter)) => words.push(letter),
                    _ => words.push_str(resolve_xml_entity(&name).ok_or_else(|| self.unreadable())?),
                },
                Event::Eof => return Err(self.unreadable()),
                _ => {}
            }
        }
    }
}
