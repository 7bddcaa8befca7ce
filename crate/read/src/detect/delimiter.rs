//! Guesses the delimiter and the kind of quotes from the start of a file.
//!
//! The sample is split with each candidate. A candidate scores well if the rows have equally many cells, if many cells
//! are numbers or dates, and if few hold another delimiter. Spaces need stronger evidence, as they are common in cells.

use memchr::memmem;

use super::sample::{Row, Sample, usual_len};
use crate::records::split::Fault;
use crate::records::syntax::Syntax;
use crate::types::evidence::Class;
use crate::types::missing::MissingWords;
use crate::types::number;

/// On a tie the first wins: the rarer a character is in text, the likelier it is meant as a delimiter.
const DELIMITERS: [u8; 5] = [b'\t', b';', b'|', b',', b' '];

pub struct Guess {
    pub syntax: Syntax,
    /// Whether the file is taken for one column of numbers with commas in them, though it could be two columns.
    pub is_doubtful: bool,
}

/// The delimiter that a first line such as `sep=;` names.
pub fn declared(text: &[u8]) -> Option<u8> {
    let line = text.split(|byte| b"\r\n".contains(byte)).next()?;
    let (key, value) = line.strip_prefix(b"\"").unwrap_or(line).split_at_checked(4)?;
    let (&delimiter, rest) = value.split_first()?;
    let is_bare = rest.iter().all(|&byte| byte == delimiter || byte == b'"');
    (key.eq_ignore_ascii_case(b"sep=") && is_bare && delimiter.is_ascii() && delimiter != b'"').then_some(delimiter)
}

pub fn guess(text: &[u8], known: Option<u8>, missing_words: &MissingWords) -> Guess {
    if let Some(delimiter) = known {
        return Guess { syntax: quoting(text, delimiter, missing_words), is_doubtful: false };
    }
    let (mut best, mut is_doubtful) = (None::<(Syntax, Fit)>, false);
    for delimiter in DELIMITERS.into_iter().filter(|delimiter| text.contains(delimiter)) {
        let syntax = quoting(text, delimiter, missing_words);
        let sample = Sample::split(text, syntax, missing_words);
        let rows = sample.body();
        if delimiter == b',' && is_one_column_of_numbers(&rows) {
            is_doubtful = true;
        } else if let Some(fit) = Fit::of(&rows, delimiter, missing_words)
            && best.as_ref().is_none_or(|(_, rival)| fit.beats(rival, syntax))
        {
            best = Some((syntax, fit));
        }
    }
    if let Some((syntax, _)) = best {
        return Guess { syntax, is_doubtful: false };
    }
    let leaves_whole = |&delimiter: &u8| {
        Sample::split(text, Syntax::with_delimiter(delimiter), missing_words).body().iter().all(|row| row.len() == 1)
    };
    Guess { syntax: Syntax::with_delimiter(b",;\t|".iter().copied().find(leaves_whole).unwrap_or(b',')), is_doubtful }
}

/// How much like a table the text looks with one delimiter.
struct Fit {
    score: f64,
    first_row_agrees: bool,
    is_first_row_whole: bool,
    /// Whether all the rows from the first have equally many cells, but for a few notes at the end.
    is_even: bool,
    /// Whether no cell holds another delimiter outside quotes.
    is_clean: bool,
}

impl Fit {
    fn of(rows: &[&Row], delimiter: u8, missing_words: &MissingWords) -> Option<Self> {
        let len = usual_len(rows)?;
        let usual: Vec<&Row> = rows.iter().copied().filter(|row| row.len() == len).collect();
        // Titles and notes around the table count for less than misfits inside it.
        let inside =
            rows.iter().rposition(|row| row.len() == len)? + 1 - rows.iter().position(|row| row.len() == len)?;
        let steadiness = usual.len() as f64 / (inside as f64 + 0.25 * (rows.len() - inside) as f64);

        let cells = || usual.iter().flat_map(|row| row.cells.iter().zip(&row.classes).zip(&row.are_quoted));
        let share = |count: usize| count as f64 / (usual.len() * len) as f64;
        let typed = share(cells().filter(|((_, class), _)| class.is_typed()).count());
        let others: &[char] = if delimiter == b' ' { &['\t', ';', '|', ','] } else { &['\t', ';', '|', '"'] };
        let bare_words = cells().filter(|((_, class), is_quoted)| **class == Class::Word && !**is_quoted);
        let mixed = share(bare_words.filter(|((cell, _), _)| cell.contains(others)).count());
        let first_row_agrees = rows[0].len().abs_diff(len) <= usize::from(rows[0].len() > 1);

        let is_plausible = if delimiter == b' ' {
            let is_one_value = |row: &&Row| Class::of(row.cells.join(" ").as_bytes(), missing_words) == Class::Date;
            let is_phrases = rows[0].len() == 1 && typed < 0.75;
            let is_grouped = rows[0].len() == 1 && rows[1..].iter().all(|row| is_number(row, " "));
            steadiness > 0.7 && typed > 0.0 && !is_phrases && !is_grouped && !usual.last().is_some_and(is_one_value)
        } else {
            let is_ragged = rows[0].len() > 1 && 2 * rows.iter().filter(|row| row.len() > 1).count() >= rows.len();
            steadiness > 0.5 || is_ragged
        };
        let weight = if first_row_agrees { 1.0 } else { 0.9 } * if delimiter == b' ' { 0.7 } else { 1.0 };
        let score = weight * steadiness * (1.0 + typed) * (1.0 - mixed / 2.0);
        let is_clean = mixed < 0.01;
        let has_few_notes = rows[0].len() == len && 5 * (rows.len() - inside) <= inside;
        let is_even = usual.len() == inside && has_few_notes && (is_clean || delimiter != b' ');
        is_plausible.then_some(Self {
            score,
            first_row_agrees,
            is_first_row_whole: rows[0].len() == 1,
            is_even,
            is_clean,
        })
    }

    fn beats(&self, rival: &Self, syntax: Syntax) -> bool {
        // A character that the header lacks parts the items of a list inside one column.
        if (self.is_even && rival.is_first_row_whole) || (rival.is_even && self.is_first_row_whole) {
            return self.is_even;
        }
        // Spaces are common inside cells, so they must explain the file fully to win.
        let is_convincing = self.is_clean && (self.first_row_agrees || !rival.first_row_agrees);
        self.score > rival.score && (!syntax.is_aligned() || is_convincing || 2.0 * rival.score < self.score - 0.5)
    }
}

fn is_number(row: &Row, delimiter: &str) -> bool {
    row.classes == [Class::Missing] || number::examine(row.cells.join(delimiter).as_bytes()).is_some()
}

/// One name over numbers such as `1,5`.
fn is_one_column_of_numbers(rows: &[&Row]) -> bool {
    let Some((name, below)) = rows.split_first() else { return false };
    name.classes == [Class::Word]
        && below.iter().any(|row| row.len() > 1)
        && below.iter().all(|row| is_number(row, ","))
}

/// Double quotes that are doubled inside a cell, unless the text plainly follows another habit.
fn quoting(text: &[u8], delimiter: u8, missing_words: &MissingWords) -> Syntax {
    let usual = Syntax::with_delimiter(delimiter);
    let other = if memmem::find(text, b"\\\"").is_some() {
        Syntax { has_escapes: true, ..usual }
    } else if text.contains(&b'\'') && !text.contains(&b'"') {
        Syntax { quote: b'\'', ..usual }
    } else {
        return usual;
    };
    // Cells that still start with the quote were not understood as quoted.
    let strays = |syntax| {
        let sample = Sample::split(text, syntax, missing_words);
        let cells = sample.rows.iter().flat_map(|row| &row.cells);
        let is_stray = |cell: &&String| cell.as_bytes().first() == Some(&other.quote) || cell.contains("\\\"");
        let has_joined_lines = other.quote == b'\'' && sample.rows.iter().any(|row| row.next_line > row.line + 1);
        let is_broken = has_joined_lines || matches!(sample.fault, Some(Fault::UnclosedQuote(_)));
        (is_broken, cells.filter(is_stray).count(), sample.rows.len())
    };
    let ((was_broken, before, rows), (is_broken, after, _)) = (strays(usual), strays(other));
    let is_habit = other.has_escapes || 2 * before >= rows;
    if !is_broken && is_habit && (was_broken || (before > 0 && after == 0)) { other } else { usual }
}
