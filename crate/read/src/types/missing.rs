//! The words that stand for a missing value.

/// Missing in any column.
const USUAL: [&str; 9] = ["NA", "N/A", "NaN", "null", "?", "n/a", "nan", "NULL", "#N/A"];
/// Missing among numbers, dates, times and booleans, but values among text.
#[rustfmt::skip]
const AMONG_TYPED: [&str; 30] = [
    "missing", "Missing", "MISSING", "None", "none", "nil", "Null", "na", "NAN", "-nan", "n.a.", "N.A.", "<NA>", "NaT",
    "\\N", "-", "--", "---", "–", "—", ".", "..",
    "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?", "#NULL!", "#NV", "#WERT!",
];
/// Like those, but among numbers they lie beyond all the others.
#[rustfmt::skip]
const INFINITE: [&str; 15] = [
    "inf", "-inf", "+inf", "Inf", "-Inf", "+Inf", "INF", "-INF", "Infinity", "-Infinity", "+Infinity", "infinity",
    "-infinity", "∞", "-∞",
];
const DASHES: [&str; 3] = ["-", "–", "—"];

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
    /// Those of them that are infinity, and those that accountants write for zero.
    pub infinite: WordSet,
    pub dashes: WordSet,
    /// `NA`, which is a value among other two-letter codes.
    pub code: WordSet,
    /// Whether a word may look like a value, as `-999` does.
    has_digits: bool,
}

impl MissingWords {
    /// The user's words replace the usual ones.
    pub fn new(chosen: Option<&[String]>) -> Self {
        let own: Vec<&str> = chosen.map_or(USUAL.to_vec(), |words| words.iter().map(|word| word.trim()).collect());
        // These come first, so that each has a bit of its own.
        let mut words: Vec<&str> = INFINITE.into_iter().filter(|word| !own.contains(word)).collect();
        let infinite = word_bit(words.len()) - 1;
        words.extend(if chosen.is_none() { &AMONG_TYPED[..] } else { &[] });
        let among_typed = word_bit(words.len()) - 1;
        let dashes = words.iter().enumerate().filter(|(_, word)| DASHES.contains(word)).map(|it| word_bit(it.0)).sum();
        let code = if chosen.is_none() { word_bit(words.len()) } else { 0 };
        let words: Vec<String> = words.into_iter().chain(own).map(str::to_owned).collect();
        let mut lengths = Box::new([0; 256]);
        for word in words.iter().map(String::as_bytes).filter(|word| !word.is_empty()) {
            lengths[usize::from(word[0])] |= length_bit(word);
        }
        let has_digits = chosen.is_some() && words.iter().any(|word| word.bytes().any(|byte| byte.is_ascii_digit()));
        Self { words, lengths, among_typed, infinite, dashes, code, has_digits }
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

    /// Whether a cell that looks like a value is one of the words.
    #[inline]
    pub fn is_like_value(&self, cell: &[u8]) -> bool {
        self.has_digits && self.find(cell).is_some()
    }

    pub fn spell(&self, set: WordSet) -> impl Iterator<Item = &str> {
        let first_own = self.among_typed.count_ones() as usize;
        let places = (first_own..self.words.len()).chain(0..first_own);
        places.filter(move |place| set & word_bit(*place) != 0).map(|place| &*self.words[place])
    }
}

fn word_bit(place: usize) -> WordSet {
    1 << place.min(63)
}

fn length_bit(word: &[u8]) -> u32 {
    1 << word.len().min(31)
}
