//! Levels that are spelt in several ways.
//!
//! In training, [`Merged`] makes one level of those that differ only in case, outer spaces or Unicode form. For new rows,
//! [`LevelFinder`] also knows a level as another program would write it.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use kernelwood_schema::Pairs;
use kernelwood_schema::text::{boolean, exact};
use kernelwood_table::{Column, Host, Levels, Result};
use unicode_normalization::UnicodeNormalization;

/// The same for all spellings of a level. Short codes such as `Aa` and `aa` may mean different things, so they keep
/// their case.
fn key(text: &str) -> String {
    let composed: String = text.trim().nfc().collect();
    let is_code = composed.chars().nth(2).is_none() && !composed.eq_ignore_ascii_case("no");
    if is_code { composed } else { composed.to_lowercase() }
}

/// The same for `A` and `a`, for `1.0`, `01`, `True` and `yes`, and with or without a formula guard.
fn loose_key(text: &str) -> String {
    let text = key(text.trim_start_matches('\'')).to_lowercase();
    let flag = boolean(text.as_bytes()).or(boolean(text.to_uppercase().as_bytes()));
    let flag = flag.or(["no", "yes"].iter().position(|word| *word == text).map(|at| at == 1));
    // Longer codes would lose digits, and others with an `e` in them are no numbers.
    let is_plain = text.len() <= 15 && text.bytes().all(|byte| byte.is_ascii_digit() || b"+-.".contains(&byte));
    let number = flag.map(f64::from).or_else(|| text.parse().ok().filter(|_| is_plain));
    number.map_or(text, |number| exact(number + 0.0))
}

/// A text column with each level in its commonest spelling.
pub struct Merged {
    pub column: Arc<Column>,
    /// Each spelling that was replaced, and what by.
    pub respellings: Pairs<String>,
}

impl Merged {
    /// `None` if every level has one spelling.
    pub fn of(column: &Arc<Column>, host: &dyn Host) -> Result<Option<Self>> {
        let Some(levels) = column.levels() else { return Ok(None) };
        let mut groups = HashMap::<String, usize>::new();
        let mut group_of = Vec::with_capacity(levels.len());
        for level in levels.iter() {
            host.check_cancelled()?;
            let count = groups.len();
            group_of.push(*groups.entry(key(level)).or_insert(count));
        }
        if groups.len() == levels.len() {
            return Ok(None);
        }
        let mut rows = vec![0_usize; levels.len()];
        column.visit_present(host, |level| rows[level as usize] += 1)?;
        let mut commonest = vec![None::<usize>; groups.len()];
        let rank = |level: usize| (levels.get(level).trim() == levels.get(level), rows[level]);
        for (level, group) in group_of.iter().enumerate() {
            if commonest[*group].is_none_or(|best| rank(level) > rank(best)) {
                commonest[*group] = Some(level);
            }
        }
        let spelt = || group_of.iter().map(|group| commonest[*group].map(|level| levels.get(level)));
        let changed = levels.iter().zip(spelt().flatten()).filter(|(old, new)| old != new);
        Ok(Some(Self {
            column: Arc::new(Column::try_at_rows(&Column::from_texts(spelt()), column, host)?),
            respellings: changed.map(|(old, new)| (old.to_owned(), new.to_owned())).collect(),
        }))
    }
}

/// Finds a text among the levels: as it is, or else in a spelling that only one of them has.
pub struct LevelFinder<'a> {
    levels: &'a Levels,
    /// For each kind of key. They are made only when a text is not found as it is.
    by_key: OnceLock<[HashMap<String, Option<usize>>; 2]>,
}

impl<'a> LevelFinder<'a> {
    const KEYS: [fn(&str) -> String; 2] = [key, loose_key];

    pub fn new(levels: &'a Levels) -> Self {
        Self { levels, by_key: OnceLock::new() }
    }

    pub fn find(&self, text: &str) -> Option<usize> {
        let index = |key: fn(&str) -> String| {
            let mut index = HashMap::new();
            for (level, text) in self.levels.iter().enumerate() {
                index.entry(key(text)).and_modify(|shared| *shared = None).or_insert(Some(level));
            }
            index
        };
        self.levels.find(text).or_else(|| self.levels.find(text.trim())).or_else(|| {
            let indexes = self.by_key.get_or_init(|| Self::KEYS.map(index));
            Self::KEYS.iter().zip(indexes).find_map(|(key, index)| *index.get(&key(text))?)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::HOST;

    fn column(texts: &[&str]) -> Arc<Column> {
        Arc::new(Column::from_texts(texts.iter().map(|text| Some(*text).filter(|text| !text.is_empty()))))
    }

    #[test]
    fn spellings_become_the_commonest_and_short_codes_stay_apart() {
        let texts = ["Yes", "yes", "yes", "NO", "no ", "no ", "", "Aa", "aa", "AA ", "AA", "Malmo\u{308}", "MALMÖ"];
        let merged = Merged::of(&column(&texts), &*HOST).unwrap().unwrap().column;
        let expected = ["yes", "yes", "yes", "NO", "NO", "NO", "", "Aa", "aa", "AA", "AA", "MALMÖ", "MALMÖ"];
        assert_eq!(merged.texts(), column(&expected).texts());
        assert!(Merged::of(&column(&["a", "A", "oak"]), &*HOST).unwrap().is_none());
    }

    #[test]
    fn a_level_is_found_as_other_programs_write_it() {
        let trained = column(&["0", "020", "1", "3+", "Aa", "M", "aa", "clay"]);
        let levels = trained.levels().unwrap();
        let found = |text| LevelFinder::new(levels).find(text).map(|level| levels.get(level));
        for (text, level) in
            [("1.0", "1"), ("20", "020"), ("True", "1"), ("FALSE", "0"), (" CLAY ", "clay"), ("m", "M")]
        {
            assert_eq!(found(text), Some(level), "{text}");
        }
        assert_eq!(["aa ", "AA", "3", "sand", "2e1"].map(found), [Some("aa"), None, None, None, None]);
    }
}
