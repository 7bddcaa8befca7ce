//! Files that are only a sample of another, as data sets often include. Stacking them would repeat rows.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use kernelwood_schema::text::has_word;
use kernelwood_table::{File, Host, Result};
use xxhash_rust::xxh3::xxh3_64;

use super::ends::SAMPLE_BYTES;
use crate::bytes::read_range;
use crate::records::syntax::is_line_end;

const PIECE_BYTES: u64 = 8 << 20;
const FEWEST_LINES: usize = 4;
const SAMPLE_WORDS: [&str; 9] = ["sample", "subset", "small", "mini", "head", "preview", "example", "demo", "percent"];
const WHOLE_WORDS: [&str; 3] = ["full", "all", "complete"];

/// For each file of one table, whether all of its first lines are also in the largest.
pub fn samples(files: &[Arc<dyn File>], host: &dyn Host) -> Result<Vec<bool>> {
    let Some(whole) = (0..files.len()).rev().max_by_key(|&at| files[at].size()) else { return Ok(Vec::new()) };
    let (mut sought, mut unfound) = (HashMap::<u64, Vec<usize>>::new(), vec![usize::MAX; files.len()]);
    for (index, file) in files.iter().enumerate().filter(|(index, _)| *index != whole) {
        // Parts of like sizes are spared the pass.
        if 2 * file.size() > files[whole].size() && file.size() != files[whole].size() {
            continue;
        }
        let head = read_range(&**file, 0..SAMPLE_BYTES as u64)?;
        let all: Vec<u64> = lines(&head[..whole_lines(&head, file.size() <= SAMPLE_BYTES as u64)]).collect();
        let distinct: HashSet<u64> = all.iter().copied().collect();
        // Rows that repeat by chance are in any other part too, so then the names must say it.
        let is_named = has_word(file.name(), &SAMPLE_WORDS) != has_word(files[whole].name(), &SAMPLE_WORDS)
            || has_word(file.name(), &WHOLE_WORDS) != has_word(files[whole].name(), &WHOLE_WORDS);
        let is_telling = all.len() >= 5 * FEWEST_LINES && 10 * distinct.len() >= 9 * all.len();
        if all.len() >= FEWEST_LINES && (is_named || is_telling) {
            unfound[index] = distinct.len();
            distinct.into_iter().for_each(|line| sought.entry(line).or_default().push(index));
        }
    }
    let (file, mut offset) = (&*files[whole], 0);
    while offset < file.size() && !sought.is_empty() {
        host.check_cancelled()?;
        let piece = read_range(file, offset..offset + PIECE_BYTES)?;
        let len = whole_lines(&piece, offset + PIECE_BYTES >= file.size());
        lines(&piece[..len]).filter_map(|line| sought.remove(&line)).flatten().for_each(|index| unfound[index] -= 1);
        offset += len as u64;
    }
    Ok(unfound.into_iter().map(|lines| lines == 0).collect())
}

fn whole_lines(text: &[u8], is_last: bool) -> usize {
    text.iter().rposition(|&byte| is_line_end(byte)).filter(|_| !is_last).map_or(text.len(), |end| end + 1)
}

/// Their hashes.
fn lines(text: &[u8]) -> impl Iterator<Item = u64> {
    let text = text.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(text);
    let ends = memchr::memchr2_iter(b'\n', b'\r', text).chain([text.len()]);
    let lines = ends.scan(0, |start, end| Some(&text[std::mem::replace(start, end + 1)..end]));
    lines.filter(|line| !line.is_empty()).map(xxh3_64)
}
