//! Writes archives and workbooks for the tests.

use std::io::{Cursor, Write};

use quick_xml::escape::escape;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::*;

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let header = flate2::GzBuilder::new().filename("data.csv").comment("made up").extra(*b"BC\x02\0\0\0");
    let mut encoder = header.write(Vec::new(), flate2::Compression::best());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

/// In blocks of 100,000 bytes.
pub fn bzip2(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

pub fn zip_by<B: AsRef<[u8]>>(method: CompressionMethod, files: &[(&str, B)]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        writer.start_file(*name, SimpleFileOptions::default().compression_method(method)).unwrap();
        writer.write_all(bytes.as_ref()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

pub fn zip<B: AsRef<[u8]>>(files: &[(&str, B)]) -> Vec<u8> {
    zip_by(CompressionMethod::DEFLATE, files)
}

/// Overwrites a field in both headers of the only file of a zip archive. `offset` is from the first header's start.
pub fn with_field(mut zip: Vec<u8>, offset: usize, bytes: &[u8]) -> Vec<u8> {
    let listed = memchr::memmem::rfind(&zip, b"PK\x01\x02").unwrap() + 2;
    [0, listed].into_iter().for_each(|start| zip[start + offset..][..bytes.len()].copy_from_slice(bytes));
    zip
}

/// Each sheet is its name, which hides it if it starts with `_`, and its `<row>`s. Styles 1 to 5 are a date, a time, a
/// date with a time, a duration and a percentage. What follows a `</sheetData>` among the rows comes after them.
pub fn xlsx_of(sheets: &[(&str, String)], strings: &[&str], is_1904: bool) -> Vec<u8> {
    const TYPES: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link =
        |id: usize, kind: &str, to: &str| format!("<Relationship Id='r{id}' Type='{TYPES}/{kind}' Target='{to}'/>");
    let (mut listed, mut links, mut files) = (String::new(), String::new(), Vec::new());
    for (id, (name, rows)) in sheets.iter().enumerate() {
        let state = if name.starts_with('_') { "hidden" } else { "visible" };
        listed += &format!("<sheet name='{name}' sheetId='{id}' state='{state}' r:id='r{id}'/>");
        links += &link(id, "worksheet", &format!("worksheets/{id}.xml"));
        let end = if rows.contains("</sheetData>") { "" } else { "</sheetData>" };
        files.push((format!("xl/worksheets/{id}.xml"), format!("<worksheet><sheetData>{rows}{end}</worksheet>")));
    }
    let styles = [0, 14, 21, 22, 46, 9].map(|format| format!("<xf numFmtId='{format}'/>")).concat();
    let strings: String = strings.iter().map(|text| format!("<si><t>{text}</t></si>")).collect();
    let book = format!(
        "<workbook xmlns:r='{TYPES}'><workbookPr date1904='{is_1904}'/><sheets>{listed}</sheets><calcPr fullCalcOnLoad='1'/></workbook>"
    );
    let parts = [
        ("[Content_Types].xml", "<Types/>".to_owned()),
        ("_rels/.rels", format!("<Relationships>{}</Relationships>", link(0, "officeDocument", "xl/workbook.xml"))),
        ("xl/workbook.xml", book),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>")),
        ("xl/styles.xml", format!("<styleSheet><cellXfs>{styles}</cellXfs></styleSheet>")),
        ("xl/sharedStrings.xml", format!("<sst>{strings}</sst>")),
    ];
    zip(&files.iter().map(|(name, xml)| (&**name, xml.clone())).chain(parts).collect::<Vec<_>>())
}

/// As [`xlsx_of`], with `<table:table-row>`s.
pub fn ods_of(sheets: &[(&str, String)]) -> Vec<u8> {
    let table = |(name, rows): &(&str, String)| {
        let style = if name.starts_with('_') { "hidden" } else { "shown" };
        format!("<table:table table:name='{name}' table:style-name='{style}'>{rows}</table:table>")
    };
    let content = format!(
        "<office:document-content><style:style style:name='hidden'><style:table-properties table:display='false'/>\
         </style:style><office:spreadsheet>{}</office:spreadsheet></office:document-content>",
        sheets.iter().map(table).collect::<String>()
    );
    let kind = "application/vnd.oasis.opendocument.spreadsheet";
    zip(&[("mimetype", kind), ("META-INF/manifest.xml", "<manifest:manifest/>"), ("content.xml", &content)])
}

enum Typed<'a> {
    Empty,
    Number(f64),
    Boolean(bool),
    Text(&'a str),
    /// The ISO text, its days as Excel counts them, and its style.
    Dated(&'a str, f64, usize),
}

/// Text in ISO form stands for a date or a time.
fn typed(cell: &Value) -> Typed<'_> {
    let text = match cell {
        Value::String(text) => text,
        Value::Bool(is_true) => return Typed::Boolean(*is_true),
        _ => return cell.as_f64().map_or(Typed::Empty, Typed::Number),
    };
    let (iso, style) = match text.len() {
        8 => (format!("1899-12-30 {text}"), 2),
        len => (text.clone(), if len == 10 { 1 } else { 3 }),
    };
    let Ok(moment) = iso.parse::<jiff::civil::DateTime>() else { return Typed::Text(text) };
    let days = moment.duration_since(jiff::civil::datetime(1899, 12, 30, 0, 0, 0, 0)).as_secs_f64() / 86_400.0;
    Typed::Dated(text, if (1.0..61.0).contains(&days) { days - 1.0 } else { days }, style)
}

/// Each sheet is a name and a JSON list of rows.
fn spelt<'a>(sheets: &[(&'a str, Value)], row_tag: &str, cell: impl Fn(Typed) -> String) -> Vec<(&'a str, String)> {
    let row = |row: &Value| {
        format!("<{row_tag}>{}</{row_tag}>", row.as_array().unwrap().iter().map(typed).map(&cell).collect::<String>())
    };
    sheets.iter().map(|(name, rows)| (*name, rows.as_array().unwrap().iter().map(row).collect())).collect()
}

fn escaped(text: &str) -> String {
    escape(text).replace('\r', "&#13;")
}

pub fn xlsx(sheets: &[(&str, Value)]) -> Vec<u8> {
    let cell = |cell: Typed| match cell {
        Typed::Empty => "<c/>".to_owned(),
        Typed::Number(number) => format!("<c><v>{number:e}</v></c>"),
        Typed::Boolean(is_true) => format!("<c t='b'><v>{}</v></c>", u8::from(is_true)),
        Typed::Text(text) => format!("<c t='inlineStr'><is><t xml:space='preserve'>{}</t></is></c>", escaped(text)),
        Typed::Dated(_, days, style) => format!("<c s='{style}'><v>{days}</v></c>"),
    };
    xlsx_of(&spelt(sheets, "row", cell), &[], false)
}

pub fn ods(sheets: &[(&str, Value)]) -> Vec<u8> {
    let valued = |kind: &str, key: &str, value: String| {
        format!(
            "<table:table-cell office:value-type='{kind}' office:{key}='{value}'><text:p>###</text:p></table:table-cell>"
        )
    };
    let cell = |cell: Typed| match cell {
        Typed::Empty => "<table:table-cell/>".to_owned(),
        Typed::Number(number) => valued("float", "value", number.to_string()),
        Typed::Boolean(is_true) => valued("boolean", "boolean-value", is_true.to_string()),
        Typed::Dated(iso, _, 2) => {
            valued("time", "time-value", format!("PT{}H{}M{}S", &iso[..2], &iso[3..5], &iso[6..]))
        }
        Typed::Dated(iso, ..) => valued("date", "date-value", iso.replace(' ', "T")),
        Typed::Text(text) => {
            let text =
                escaped(text).replace(' ', "<text:s/>").replace('\t', "<text:tab/>").replace('\n', "</text:p><text:p>");
            format!("<table:table-cell office:value-type='string'><text:p>{text}</text:p></table:table-cell>")
        }
    };
    ods_of(&spelt(sheets, "table:table-row", cell))
}

/// An old Office file with one stream.
pub fn compound(stream: &str, bytes: &[u8]) -> Vec<u8> {
    let mut file = cfb::CompoundFile::create_with_version(cfb::Version::V3, Cursor::new(Vec::new())).unwrap();
    file.create_stream(stream).unwrap().write_all(bytes).unwrap();
    file.into_inner().into_inner()
}
