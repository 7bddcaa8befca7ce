//! The rules of quotes and line ends, and the cutting of text into chunks of whole records.

use memchr::{memchr, memchr2, memchr2_iter};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Syntax {
    /// A space stands for any run of spaces and tabs.
    pub delimiter: u8,
    pub quote: u8,
    /// Whether a backslash in a quoted cell protects a quote or another backslash.
    pub has_escapes: bool,
    /// Whether `\n`, `\r` and `\t` are escapes too, so that each row of a sheet is one line.
    pub is_sheet: bool,
}

#[inline]
pub fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

/// The place after the line end at `place`, which is two bytes for CR LF.
#[inline]
pub fn past_line_end(text: &[u8], place: usize) -> usize {
    place + 1 + usize::from(text[place] == b'\r' && text.get(place + 1) == Some(&b'\n'))
}

/// The place after each line end.
pub fn line_starts(text: &[u8]) -> impl Iterator<Item = usize> {
    memchr2_iter(b'\n', b'\r', text).filter(|&end| past_line_end(text, end) == end + 1).map(|end| end + 1)
}

impl Syntax {
    pub const SHEET: Self = Self { delimiter: b'\t', quote: b'"', has_escapes: true, is_sheet: true };

    pub fn with_delimiter(delimiter: u8) -> Self {
        Self { delimiter, quote: b'"', has_escapes: false, is_sheet: false }
    }

    /// Whether a `'` that starts a cell may be the formula guard of a CSV writer.
    pub fn may_have_guards(self) -> bool {
        !self.is_sheet && self.quote != b'\''
    }

    pub fn is_aligned(self) -> bool {
        self.delimiter == b' '
    }

    #[inline]
    pub fn ends_cell(self, byte: u8) -> bool {
        byte == self.delimiter || is_line_end(byte) || (self.is_aligned() && byte == b'\t')
    }

    /// Padding stands around a cell and is no part of it.
    #[inline]
    pub fn is_padding(self, byte: u8) -> bool {
        matches!(byte, b' ' | b'\t' | 0) && !self.ends_cell(byte)
    }

    /// Where the quoted cell that opens at `open` closes.
    #[inline]
    pub fn closing_quote(self, text: &[u8], open: usize) -> Option<usize> {
        let escape = if self.has_escapes { b'\\' } else { self.quote };
        let mut place = open + 1;
        loop {
            place += memchr2(self.quote, escape, text.get(place..)?)?;
            if text[place] == self.quote && text.get(place + 1) != Some(&self.quote) {
                return Some(place);
            }
            place += 2;
        }
    }

    /// A quote opens a cell only at its start. Anywhere else it is a character, such as an inch mark.
    fn opening_quote(self, text: &[u8], mut from: usize) -> Option<usize> {
        loop {
            let place = from + memchr(self.quote, &text[from..])?;
            if text[..place].iter().rfind(|&&byte| !self.is_padding(byte)).is_none_or(|&byte| self.ends_cell(byte)) {
                return Some(place);
            }
            from = place + 1;
        }
    }

    /// Record ends that are more than `least` bytes apart. `text` starts with a record and may stop anywhere.
    pub fn chunk_ends(self, text: &[u8], least: usize) -> Vec<usize> {
        let (mut ends, mut from, mut due) = (Vec::new(), 0, least);
        loop {
            let open = self.opening_quote(text, from);
            // A final CR may be half of a line end.
            let until = open.unwrap_or(text.len() - usize::from(text.ends_with(b"\r")));
            while due < until
                && let Some(distance) = memchr2(b'\n', b'\r', &text[due.max(from)..until])
            {
                let end = past_line_end(text, due.max(from) + distance);
                ends.push(end);
                due = end + least;
            }
            match open.and_then(|open| self.closing_quote(text, open)) {
                Some(close) => from = close + 1,
                None => return ends,
            }
        }
    }
}
