//! Weka's ARFF, which names its columns in `@attribute` lines above rows of comma-separated values.

use kernelwood_schema::{Problem, ReadOptions};
use kernelwood_table::{File, Result};

use super::ends::Head;
use super::format::EXPORT;
use crate::records::syntax::{Syntax, line_starts};

pub struct Arff {
    pub names: Vec<String>,
    /// The places of the nominal attributes whose values look like numbers.
    pub categories: Vec<usize>,
    /// Those down to `@data`.
    pub lines: usize,
}

impl Arff {
    /// `None` for any other file. `head` is read on until it has the first rows.
    pub fn find(file: &dyn File, head: &mut Head) -> Result<Option<Self>> {
        let mut known = 0;
        loop {
            let text = head.text_after(0);
            let starts: Vec<usize> = [0].into_iter().chain(line_starts(&text)).chain([text.len()]).collect();
            let (mut arff, mut has_relation) = (Self { names: Vec::new(), categories: Vec::new(), lines: 0 }, false);
            for (line, ends) in starts.windows(2).enumerate() {
                let text = String::from_utf8_lossy(text[ends[0]..ends[1]].trim_ascii());
                let (keyword, rest) = text.split_once([' ', '\t']).unwrap_or((&text, ""));
                match &*keyword.to_ascii_lowercase() {
                    word if word.is_empty() || word.starts_with('%') => {}
                    "@relation" => has_relation = true,
                    _ if !has_relation => return Ok(None),
                    "@attribute" => arff.declare(rest.trim_start()),
                    "@data" => {
                        *head = head.through(file, line + 1)?;
                        return Ok(Some(Self { lines: line + 1, ..arff }));
                    }
                    // A list of values may go on over several lines, and KEEL adds keywords.
                    _ => {}
                }
            }
            if !has_relation || std::mem::replace(&mut known, starts.len()) == starts.len() {
                return Ok(None);
            }
            *head = head.through(file, starts.len())?;
        }
    }

    fn declare(&mut self, declaration: &str) {
        let (name, kind) = match declaration.chars().next() {
            Some(quote @ ('\'' | '"')) => {
                let mut is_escaped = false;
                let closes = |letter: char| !std::mem::replace(&mut is_escaped, letter == '\\') && letter == quote;
                declaration[1..].split_once(closes).unwrap_or((&declaration[1..], ""))
            }
            _ => declaration.split_at(declaration.find([' ', '\t', '{']).unwrap_or(declaration.len())),
        };
        let values =
            kind.trim().strip_prefix('{').map_or(Vec::new(), |list| list.trim_end_matches('}').split(',').collect());
        let is_number = |value: &&str| value.trim_matches([' ', '\'', '"']).parse::<f64>().is_ok();
        // Two values serve as well as numbers.
        self.categories.extend((values.len() > 2 && values.iter().all(is_number)).then_some(self.names.len()));
        self.names.push(name.replace('\\', ""));
    }

    /// The user's options, with what the header settles.
    pub fn options(&self, stated: &ReadOptions) -> ReadOptions {
        let names = stated.names.clone().or_else(|| Some(self.names.clone()));
        ReadOptions { skip: Some(self.lines), header: Some(false), names, ..stated.clone() }
    }

    /// Of the rows, which start `text`.
    pub fn syntax(file: &str, text: &[u8]) -> Result<Syntax> {
        if text.trim_ascii_start().starts_with(b"{") {
            return Err(Problem::new(
                "not_a_table",
                format!("{file} is sparse ARFF, which Kernelwood can't read."),
                EXPORT,
            ));
        }
        let quote = text.iter().copied().find(|byte| b"'\"".contains(byte)).unwrap_or(b'\'');
        let delimiter = b",\t ".iter().copied().find(|byte| text.contains(byte)).unwrap_or(b',');
        Ok(Syntax { quote, has_escapes: true, ..Syntax::with_delimiter(delimiter) })
    }
}
