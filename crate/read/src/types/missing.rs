//! The words that stand for a missing value.

/// Missing in any column.
const USUAL: [&str; 9] = ["NA", "N/A", "NaN", "null", "?", "n/a", "nan", "NULL", "#N/A"];
/// Missing among numbers, dates, times and booleans, but values among text.
#[rustfmt::skip]
const AMONG_TYPED: [&str; 41] = [
    "missing", "Missing", "MISSING", "None", "none", "nil", "Null", "na", "NAN", "-nan", "n.a.", "N.A.", "<NA>", "NaT",
    "\\N", "-", "--", "---", "–", "—", ".", "..",
    "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?", "#NULL!", "#NV", "#WERT!",
    "inf", "-inf", "+inf", "Inf", "-Inf", "INF", "-INF", "Infinity", "-Infinity", "infinity", "-infinity",
];

/// A bit for each word of a [`MissingWords`]. The words from the 64th on share the last.
pub type WordSet = u64;

/// The words for missing of one source.
#[derive(Debug)]
pub struct MissingWords {
    words: Vec<String>,
    /// For each first byte, a bit for each length of a word that starts so.
    lengths: Box<[u32; 256]>,
    /// The words that are values in a text column.
    pub among_typed: WordSet,
    /// `NA`, which is a value among other two-letter codes.
    pub code: WordSet,
    /// Whether a word may look like a value, as `-999` does.
    pub has_digits: bool,
}

impl MissingWords {
    /// The user's words replace the usual ones.
    pub fn new(chosen: Option<&[String]>) -> Self {
        let (words, among_typed, code): (Vec<String>, _, _) = match chosen {
            Some(words) => (words.iter().map(|word| word.trim().to_owned()).collect(), 0, 0),
            None => (USUAL.iter().chain(&AMONG_TYPED).map(|&word| word.to_owned()).collect(), !0 << USUAL.len(), 1),
        };
        let mut lengths = Box::new([0; 256]);
        for word in words.iter().map(String::as_bytes).filter(|word| !word.is_empty()) {
            lengths[usize::from(word[0])] |= length_bit(word);
        }
        let has_digits = chosen.is_some() && words.iter().any(|word| word.bytes().any(|byte| byte.is_ascii_digit()));
        Self { words, lengths, among_typed, code, has_digits }
    }

    /// `None` for a value, the empty set for an empty cell, and otherwise the word.
    #[inline]
    pub fn find(&self, cell: &[u8]) -> Option<WordSet> {
        let Some(&first) = cell.first() else { return Some(0) };
        if self.lengths[usize::from(first)] & length_bit(cell) == 0 {
            return None;
        }
        self.words.iter().position(|word| word.as_bytes() == cell).map(word_bit)
    }

    pub fn spell(&self, set: WordSet) -> impl Iterator<Item = &str> {
        self.words.iter().enumerate().filter(move |(place, _)| set & word_bit(*place) != 0).map(|(_, word)| &**word)
    }
}

fn word_bit(place: usize) -> WordSet {
    1 << place.min(63)
}

fn length_bit(word: &[u8]) -> u32 {
    1 << word.len().min(31)
}
