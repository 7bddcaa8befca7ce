//! The different texts of a column, end to end in one buffer.

use hashbrown::HashTable;
use xxhash_rust::xxh3::xxh3_64;

use crate::Result;
use crate::host::Host;
use crate::sort::sort;
use crate::watch::Watch;

/// A text column's dictionary. Codes ascend in the byte order of the text.
#[derive(Debug)]
pub struct Levels {
    text: String,
    ends: Vec<usize>,
}

impl Levels {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    pub fn get(&self, code: usize) -> &str {
        &self.text[span(&self.ends, code)]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.len()).map(|code| self.get(code))
    }

    pub fn find(&self, text: &str) -> Option<usize> {
        let (mut from, mut to) = (0, self.len());
        while from < to {
            let middle = from.midpoint(to);
            match self.get(middle).cmp(text) {
                std::cmp::Ordering::Less => from = middle + 1,
                std::cmp::Ordering::Equal => return Some(middle),
                std::cmp::Ordering::Greater => to = middle,
            }
        }
        None
    }

    pub(super) fn only(&self, is_kept: &[bool]) -> Self {
        let mut kept = Self { text: String::new(), ends: Vec::new() };
        for (text, _) in self.iter().zip(is_kept).filter(|(_, is_kept)| **is_kept) {
            kept.text.push_str(text);
            kept.ends.push(kept.text.len());
        }
        kept
    }

    pub fn bytes(&self) -> usize {
        self.text.capacity() + self.ends.capacity() * size_of::<usize>()
    }
}

fn span(ends: &[usize], code: usize) -> std::ops::Range<usize> {
    code.checked_sub(1).map_or(0, |before| ends[before])..ends[code]
}

/// Gives texts codes in the order in which they are first met.
#[derive(Default)]
pub struct Interner {
    text: Vec<u8>,
    ends: Vec<usize>,
    codes: HashTable<u32>,
    last_byte: Option<(u8, u32)>,
}

impl Interner {
    #[inline]
    pub fn code(&mut self, text: &[u8]) -> u32 {
        if let [byte] = text {
            return self.code_of_byte(*byte);
        }
        self.look_up(text)
    }

    /// Flags and small counts are one byte long, and fill most of a wide table.
    #[inline]
    fn code_of_byte(&mut self, byte: u8) -> u32 {
        match self.last_byte {
            Some((last, code)) if last == byte => code,
            _ => {
                let code = self.look_up(&[byte]);
                self.last_byte = Some((byte, code));
                code
            }
        }
    }

    #[inline]
    fn look_up(&mut self, text: &[u8]) -> u32 {
        let hash = xxh3_64(text);
        if let Some(&code) = self.codes.find(hash, |&code| self.get(code) == text) {
            return code;
        }
        let code = self.ends.len() as u32;
        self.text.extend_from_slice(text);
        self.ends.push(self.text.len());
        self.codes.insert_unique(hash, code, |&code| xxh3_64(&self.text[span(&self.ends, code as usize)]));
        code
    }

    fn get(&self, code: u32) -> &[u8] {
        &self.text[span(&self.ends, code as usize)]
    }

    /// The memory that it needs at its peak, which is while it is sorted.
    pub fn bytes(&self) -> usize {
        self.text.capacity() + self.text.len() + self.ends.capacity() * size_of::<usize>() + self.ends.len() * 20
    }

    /// The sorted dictionary, and each old code's place in it.
    pub fn sort(mut self, host: &dyn Host) -> Result<(Levels, Vec<u32>)> {
        self.codes = HashTable::new();
        let order = self.order(host)?;
        let mut levels = Levels { text: String::with_capacity(self.text.len()), ends: Vec::with_capacity(order.len()) };
        let mut places = vec![0; order.len()];
        order.iter().zip(0..).visit(host, |(&code, place)| {
            places[code as usize] = place;
            levels.text.push_str(&String::from_utf8_lossy(self.get(code)));
            levels.ends.push(levels.text.len());
        })?;
        Ok((levels, places))
    }

    /// The codes in the order of their texts, which are compared a few bytes at a time, as numbers.
    fn order(&self, host: &dyn Host) -> Result<Vec<u32>> {
        const AT_ONCE: usize = 7;
        let mut order: Vec<(u64, u32)> = (0..self.ends.len() as u32).map(|code| (0, code)).collect();
        let mut ties = vec![(0..order.len(), 0)];
        while let Some((tie, passed)) = ties.pop() {
            let (mut start, tied) = (tie.start, &mut order[tie]);
            tied.iter_mut().visit(host, |(key, code)| {
                // The last byte puts a text before the longer ones that go on with zeros.
                let (rest, mut bytes) = (&self.get(*code)[passed..], [0; AT_ONCE + 1]);
                bytes.iter_mut().zip(rest).for_each(|(slot, byte)| *slot = *byte);
                bytes[AT_ONCE] = rest.len().min(AT_ONCE + 1) as u8;
                *key = u64::from_be_bytes(bytes);
            })?;
            sort(tied, host)?;
            for run in tied.chunk_by(|a, b| a.0 == b.0) {
                ties.extend((run.len() > 1).then_some((start..start + run.len(), passed + AT_ONCE)));
                start += run.len();
            }
        }
        Ok(order.iter().map(|(_, code)| *code).collect())
    }
}
