//! Recognises files that hold no table that can be read, to refuse them by name.

use kernelwood_schema::{MODEL_SIGNATURE, Problem};
use kernelwood_table::Result;

const UNPACK: &str = "Unpack it, and choose the CSV file inside.";
pub const SAVE_SHEET: &str = "Open it in a spreadsheet program, save the sheet as CSV, and choose that file.";
pub const SAVE_AGAIN: &str = "Save it as xlsx or CSV, and choose that file.";
pub const EXPORT: &str = "Export the table as CSV, and choose that file.";
const CHOOSE_TEXT: &str = "Choose a CSV file: plain text with one row of the table on each line.";

/// First bytes, what they mean, and the remedy.
const SIGNATURES: &[(&[u8], &str, &str)] = &[
    (b"\xFD7zXZ\0", "an xz archive", UNPACK),
    (b"\x28\xB5\x2F\xFD", "a Zstandard archive", UNPACK),
    (b"7z\xBC\xAF\x27\x1C", "a 7-Zip archive", UNPACK),
    (b"Rar!\x1A\x07", "a RAR archive", UNPACK),
    (b"\x89PNG", "a picture (PNG)", CHOOSE_TEXT),
    (b"\xFF\xD8\xFF", "a picture (JPEG)", CHOOSE_TEXT),
    (b"GIF87a", "a picture (GIF)", CHOOSE_TEXT),
    (b"GIF89a", "a picture (GIF)", CHOOSE_TEXT),
    (b"II*\0", "a picture (TIFF)", CHOOSE_TEXT),
    (b"MM\0*", "a picture (TIFF)", CHOOSE_TEXT),
    (b"%PDF-", "a PDF document", CHOOSE_TEXT),
    (b"{\\rtf", "a rich text document", "Save it as plain text, and choose that file."),
    (b"PAR1\x15", "a Parquet file", EXPORT),
    (b"ARROW1\0", "an Arrow file", EXPORT),
    (&MODEL_SIGNATURE, "a saved model", "Open it under Predict, or give it to kernelwood predict."),
    (b"SQLite format 3\0", "an SQLite database", EXPORT),
    (b"\xFF\xFE\0\0", "UTF-32 text", "Save it as UTF-8."),
    (b"\0\0\xFE\xFF", "UTF-32 text", "Save it as UTF-8."),
];

/// Looks at the first bytes as they are in the file.
pub fn check_bytes(file: &str, head: &[u8]) -> Result<()> {
    let holds_at = |place: usize, bytes: &[u8]| head.get(place..).is_some_and(|rest| rest.starts_with(bytes));
    let (what, remedy) = match SIGNATURES.iter().find(|(start, ..)| head.starts_with(start)) {
        Some(&(_, what, remedy)) => (what, remedy),
        None if holds_at(257, b"ustar") && head.contains(&0) => ("a tar archive", UNPACK),
        None if holds_at(0, b"RIFF") && holds_at(8, b"WEBP") => ("a picture (WebP)", CHOOSE_TEXT),
        None => return Ok(()),
    };
    Err(refusal(file, what, remedy))
}

/// Looks at the start of the decoded text.
pub fn check_text(file: &str, text: &[u8]) -> Result<()> {
    // Delimiters, terminal colours, an end-of-file mark and NULs that pad cells all occur in tables.
    let is_odd = |byte: &&u8| matches!(byte, 1..=8 | 14..=25);
    let count_of_nuls = text.iter().filter(|&&byte| byte == 0).count();
    if 50 * text.iter().filter(is_odd).count() > text.len() || 2 * count_of_nuls > text.len() {
        return Err(refusal(file, "a binary file", CHOOSE_TEXT));
    }
    let start: Vec<u8> =
        text.iter().filter(|byte| !byte.is_ascii_whitespace()).take(16).map(u8::to_ascii_lowercase).collect();
    let starts_with_any = |starts: &[&str]| starts.iter().any(|other| start.starts_with(other.as_bytes()));
    if starts_with_any(&["{\"", "[{", "[[", "[\""]) || start == b"{}" || start == b"[]" {
        Err(refusal(file, "JSON", EXPORT))
    } else if starts_with_any(&["<!doctype", "<html", "<table"]) {
        Err(refusal(file, "a web page", "Download the raw CSV file rather than the page that shows it."))
    } else if starts_with_any(&["<svgxmlns", "<svgwidth", "<svgviewbox"]) {
        Err(refusal(file, "a picture (SVG)", CHOOSE_TEXT))
    } else if starts_with_any(&["<?xml"]) {
        Err(refusal(file, "XML", EXPORT))
    } else {
        Ok(())
    }
}

pub fn refusal(file: &str, what: &str, remedy: &str) -> Problem {
    Problem::new("not_a_table", format!("{file} is {what}, which Kernelwood can't read as a table."), remedy)
}
