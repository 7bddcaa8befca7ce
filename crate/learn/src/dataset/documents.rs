//! Free text as counts of its terms: words, and pairs of neighbouring words.
//!
//! Words are found by Unicode's rules (UAX #29), in any script. In Chinese and Japanese each ideograph is a word, so the
//! pairs stand in for their longer words. Counting uses no target, so it is done once for a column, outside the folds.

use std::collections::HashMap;

use kernelwood_schema::text::has_word;
use kernelwood_table::random::Seed;
use kernelwood_table::{Column, Host, Result};
use unicode_normalization::UnicodeNormalization;
use unicode_segmentation::UnicodeSegmentation;
use xxhash_rust::xxh3::xxh3_64;

/// The terms of each level of a column of text.
pub struct Documents {
    /// Each term's hash, and the first level that has it, from which its spelling can be found again.
    pub terms: Vec<(u64, u32)>,
    /// Level after level, its terms and how often it has each.
    counts: Vec<(u32, u32)>,
    ends: Vec<usize>,
}

impl Documents {
    pub fn of(column: &Column, host: &dyn Host) -> Result<Self> {
        let (mut all, mut places) = (Self { terms: Vec::new(), counts: Vec::new(), ends: Vec::new() }, HashMap::new());
        for (text, level) in column.levels().into_iter().flat_map(|levels| levels.iter()).zip(0..) {
            host.check_cancelled()?;
            for (hash, count) in term_counts(text) {
                let term = *places.entry(hash).or_insert_with(|| {
                    all.terms.push((hash, level));
                    all.terms.len() as u32 - 1
                });
                all.counts.push((term, count));
            }
            all.ends.push(all.counts.len());
        }
        Ok(all)
    }

    /// A missing value, which comes after the last level, has none.
    pub fn counts(&self, level: usize) -> &[(u32, u32)] {
        let Some(end) = self.ends.get(level) else { return &[] };
        &self.counts[level.checked_sub(1).map_or(0, |before| self.ends[before])..*end]
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.terms[..]) + size_of_val(&self.counts[..]) + size_of_val(&self.ends[..])
    }
}

/// Calls `visit` with each term's hash and its one or two words. Model files hold these hashes.
pub fn visit_terms(text: &str, mut visit: impl FnMut(u64, &[&str])) {
    let text = if text.is_ascii() { text.to_lowercase() } else { text.nfkc().collect::<String>().to_lowercase() };
    let mut before = None;
    for word in text.unicode_words() {
        let hash = xxh3_64(word.as_bytes());
        visit(hash, &[word]);
        if let Some((earlier, of_earlier)) = before.replace((word, hash)) {
            visit(Seed::mixed(of_earlier) ^ hash, &[earlier, word]);
        }
    }
}

/// In ascending order of their hashes.
pub fn term_counts(text: &str) -> Vec<(u64, u32)> {
    let mut hashes = Vec::new();
    visit_terms(text, |hash, _| hashes.push(hash));
    hashes.sort_unstable();
    hashes.chunk_by(|a, b| a == b).map(|run| (run[0], run.len() as u32)).collect()
}

/// Whether a column holds phrases or sentences, and not the levels of a category, names or identifiers.
pub fn looks_like_text(name: &str, column: &Column) -> bool {
    const NAMING_WORDS: [&str; 10] =
        ["name", "names", "id", "uuid", "address", "url", "link", "path", "file", "author"];
    const MOST_LEVELS_OF_CATEGORY: usize = 20;
    const LOOKED_AT: usize = 200;
    let is_varied = |levels: usize| levels > MOST_LEVELS_OF_CATEGORY && (10 * levels > column.len() || levels > 1000);
    let Some(levels) = column.levels().filter(|levels| is_varied(levels.len())) else { return false };
    let (mut texts, mut words, mut capitalised) = (0.0, 0.0, 0.0);
    for text in levels.iter().step_by(levels.len().div_ceil(LOOKED_AT)) {
        texts += 1.0;
        // Hyphens, dots and slashes join the parts of a code, so only spaces part words here.
        for word in text.split_whitespace() {
            let ideographs = word.chars().filter(|letter| letter.is_alphabetic() && is_unspaced(*letter)).count();
            let is_word = word.chars().any(char::is_alphabetic) && !word.chars().any(char::is_numeric);
            words += if ideographs > 0 { ideographs as f64 / 2.0 } else { f64::from(is_word) };
            capitalised +=
                f64::from(is_word && word.chars().find(|it| it.is_alphabetic()).is_some_and(char::is_uppercase));
        }
    }
    let may_be_names = has_word(name, &NAMING_WORDS) || capitalised > 0.8 * words;
    words / texts >= if may_be_names { 6.0 } else { 2.5 }
}

/// Thai, Lao, Burmese, Khmer, kana and ideographs, which are written without spaces.
fn is_unspaced(letter: char) -> bool {
    matches!(u32::from(letter), 0x0E00..=0x0EFF | 0x1000..=0x109F | 0x1780..=0x17FF | 0x3040..=0x9FFF | 0x2_0000..)
}
