//! Some of a table's rows, in their order: the result of a filter.
//!
//! It is a bitmap, with the position of every 64th chosen row, so that the n-th chosen row is found by counting bits
//! from the nearest of those. Where few rows are chosen it is a plain list, which is then smaller.

use crate::Result;
use crate::host::Host;
use crate::watch::Watch;

pub const WORD: usize = 64;

#[derive(Debug)]
pub struct Selection {
    len: usize,
    rows: Rows,
}

#[derive(Debug)]
enum Rows {
    /// Where few are chosen, this is the smaller.
    List(Vec<u32>),
    /// A bit for each row, and the row of every 64th chosen one.
    Bitmap { words: Vec<u64>, starts: Vec<u32> },
}

impl Selection {
    /// `is_chosen` has an entry for each row of the table.
    #[cfg(test)]
    pub fn new(is_chosen: impl IntoIterator<Item = bool>) -> Self {
        crate::watch::unwatched(|host| Self::try_new(is_chosen.into_iter(), host))
    }

    pub fn try_new(is_chosen: impl Iterator<Item = bool>, host: &dyn Host) -> Result<Self> {
        let (mut words, mut word) = (Vec::new(), 0);
        is_chosen.enumerate().visit(host, |(row, is_chosen)| {
            word |= u64::from(is_chosen) << (row % WORD);
            if row % WORD == WORD - 1 {
                words.push(std::mem::take(&mut word));
            }
        })?;
        words.push(word);
        Ok(Self::of_words(words))
    }

    pub(super) fn of_words(words: Vec<u64>) -> Self {
        let (mut starts, mut len) = (Vec::new(), 0_usize);
        for (index, word) in words.iter().enumerate() {
            let skipped = len.next_multiple_of(WORD) - len;
            if skipped < word.count_ones() as usize {
                starts.push(chosen_from(&words, (index * WORD) as u32, skipped));
            }
            len += word.count_ones() as usize;
        }
        let is_sparse = len < 2 * words.len();
        let bitmap = Self { len, rows: Rows::Bitmap { words, starts } };
        if is_sparse { Self { len, rows: Rows::List(bitmap.iter().collect()) } } else { bitmap }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn bytes(&self) -> usize {
        match &self.rows {
            Rows::List(rows) => size_of_val(&rows[..]),
            Rows::Bitmap { words, starts } => size_of_val(&words[..]) + size_of_val(&starts[..]),
        }
    }

    /// The row of the table that is chosen as number `place`.
    #[inline]
    pub fn row(&self, place: usize) -> u32 {
        match &self.rows {
            Rows::List(rows) => rows[place],
            Rows::Bitmap { words, starts } => chosen_from(words, starts[place / WORD], place % WORD),
        }
    }

    /// [`Self::row`] for each of `places`. Any order is right, and ascending is fastest.
    pub fn rows(&self, places: impl Iterator<Item = u32>) -> impl Iterator<Item = u32> {
        let mut last: Option<(u32, u32)> = None;
        places.map(move |place| {
            let row = match (&self.rows, last) {
                (Rows::Bitmap { words, .. }, Some((before, row))) if before <= place && place - before < 16 => {
                    chosen_from(words, row, (place - before) as usize)
                }
                _ => self.row(place as usize),
            };
            last = Some((place, row));
            row
        })
    }

    /// The same into `out`, and quicker where the places follow each other.
    pub(super) fn fill(&self, places: &[u32], out: &mut [u32]) {
        let Rows::Bitmap { words, .. } = &self.rows else {
            return out.iter_mut().zip(places).for_each(|(row, place)| *row = self.row(*place as usize));
        };
        // The place after the last one, and what that one's word has left.
        let (mut next, mut index, mut word) = (u64::MAX, 0, 0_u64);
        for (row, &place) in out.iter_mut().zip(places) {
            if !(next..next.saturating_add(16)).contains(&place.into()) {
                let first = self.row(place as usize) as usize;
                (next, index, word) = (place.into(), first / WORD, words[first / WORD] & !0 << (first % WORD));
            }
            while next <= place.into() {
                while word == 0 {
                    index += 1;
                    word = words[index];
                }
                *row = (index * WORD) as u32 + word.trailing_zeros();
                (next, word) = (next + 1, word & (word - 1));
            }
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = u32> {
        self.rows(0..self.len as u32)
    }

    /// What `next` chooses of these, as rows of the same table.
    #[cfg(test)]
    pub fn then(&self, next: &Self) -> Self {
        crate::watch::unwatched(|host| self.try_then(next, host))
    }

    pub fn try_then(&self, next: &Self, host: &dyn Host) -> Result<Self> {
        let mut words = vec![0; self.len.checked_sub(1).map_or(0, |last| self.row(last) as usize / WORD + 1)];
        self.rows(next.iter()).visit(host, |row| words[row as usize / WORD] |= 1 << (row as usize % WORD))?;
        Ok(Self::of_words(words))
    }
}

/// The first chosen row from `row` on, once `skipped` of them have been passed.
#[inline]
fn chosen_from(words: &[u64], row: u32, mut skipped: usize) -> u32 {
    let mut index = row as usize / WORD;
    let mut word = words[index] & !0 << (row as usize % WORD);
    while word.count_ones() as usize <= skipped {
        skipped -= word.count_ones() as usize;
        index += 1;
        word = words[index];
    }
    (0..skipped).for_each(|_| word &= word - 1);
    (index * WORD) as u32 + word.trailing_zeros()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Purpose, Seed};

    #[test]
    fn a_selection_finds_its_rows_in_any_order() {
        for (seed, one_in) in [(1, 1), (2, 2), (3, 20), (4, 40), (5, 900)] {
            let mut draws = Seed::new(seed, Purpose::Sample).draws();
            let flags: Vec<bool> =
                (0..9000).map(|row| draws.below(one_in) == 0 && !(3000..5000).contains(&row)).collect();
            let expected: Vec<u32> = (0..9000).filter(|row| flags[*row as usize]).collect();
            let selection = Selection::new(flags);
            let mut places: Vec<u32> = (0..expected.len() as u32).collect();
            assert_eq!(selection.iter().collect::<Vec<_>>(), expected);
            crate::watch::unwatched(|host| draws.shuffle(&mut places, host));
            assert!(selection.rows(places.iter().copied()).eq(places.iter().map(|place| expected[*place as usize])));
            let thirds = selection.then(&Selection::new((0..expected.len()).map(|place| place % 3 == 1)));
            assert!(thirds.iter().eq(expected.iter().copied().skip(1).step_by(3)));
        }
    }
}
