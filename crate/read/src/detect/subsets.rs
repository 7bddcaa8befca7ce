//! Files that are only a sample of another, as data sets often include. Stacking them would repeat rows.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use kernelwood_schema::text::has_word;
use kernelwood_table::{File, Host, Result};

use super::ends::SAMPLE_BYTES;
use crate::bytes::read_range;
use crate::records::syntax::is_line_end;

const PIECE_BYTES: u64 = 8 << 20;
const FEWEST_LINES: usize = 4;
const SAMPLE_WORDS: [&str; 12] =
    ["first", "top", "excerpt", "sample", "subset", "small", "mini", "head", "preview", "example", "demo", "percent"];
const WHOLE_WORDS: [&str; 3] = ["full", "all", "complete"];

/// For each file of one table, whether all of its first lines are also in the largest, or if it is named like a sample, in
/// any of the others.
pub fn samples(files: &[Arc<dyn File>], host: &dyn Host) -> Result<Vec<bool>> {
    let Some(largest) = (0..files.len()).rev().max_by_key(|&at| files[at].size()) else { return Ok(Vec::new()) };
    let whole = &*files[largest];
    let is_named = |file: &dyn File| {
        let has = |file: &dyn File, words: &[&str]| has_word(&file.name().replace(char::is_numeric, " "), words);
        [&SAMPLE_WORDS[..], &WHOLE_WORDS].iter().any(|words| has(file, words) != has(whole, words))
    };
    let (mut sought, mut unfound) = (HashMap::<u64, Vec<usize>>::new(), vec![usize::MAX; files.len()]);
    let has_index = read_range(whole, 0..1)?.starts_with(b",");
    for (index, file) in files.iter().enumerate().filter(|(index, _)| *index != largest) {
        // Parts of like sizes are spared the pass.
        if 2 * file.size() > whole.size() && file.size() != whole.size() && !is_named(&**file) {
            continue;
        }
        let head = read_range(&**file, 0..SAMPLE_BYTES as u64)?;
        let adds_index = head.starts_with(b",") && !has_index;
        let all: Vec<u64> =
            lines(&head[..whole_lines(&head, file.size() <= SAMPLE_BYTES as u64)], adds_index).collect();
        let distinct: HashSet<u64> = all.iter().copied().collect();
        // Rows that repeat by chance are in any other part too, so then the names must say it.
        let is_telling = all.len() >= 5 * FEWEST_LINES && 10 * distinct.len() >= 9 * all.len();
        if all.len() >= FEWEST_LINES && (is_named(&**file) || is_telling) {
            unfound[index] = distinct.len();
            distinct.into_iter().for_each(|line| sought.entry(line).or_default().push(index));
        }
    }
    let others = files.iter().enumerate().filter(|(index, file)| *index != largest && !is_named(&***file));
    let has_named = files.iter().any(|file| is_named(&**file));
    for (own, file) in [(largest, &files[largest])].into_iter().chain(others.filter(|_| has_named)) {
        let mut offset = 0;
        while offset < file.size() && !sought.is_empty() {
            host.check_cancelled()?;
            let piece = read_range(&**file, offset..offset + PIECE_BYTES)?;
            let len = whole_lines(&piece, offset + PIECE_BYTES >= file.size());
            let found = lines(&piece[..len], false).filter_map(|line| sought.remove(&line)).flatten();
            found.filter(|index| own == largest || is_named(&*files[*index])).for_each(|index| unfound[index] -= 1);
            offset += len as u64;
        }
    }
    Ok(unfound.into_iter().map(|lines| lines == 0).collect())
}

fn whole_lines(text: &[u8], is_last: bool) -> usize {
    text.iter().rposition(|&byte| is_line_end(byte)).filter(|_| !is_last).map_or(text.len(), |end| end + 1)
}

/// Their hashes, to which quotes and the choice of delimiter make no difference.
fn lines(text: &[u8], without_first_cell: bool) -> impl Iterator<Item = u64> {
    let text = text.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(text);
    let ends = memchr::memchr2_iter(b'\n', b'\r', text).chain([text.len()]);
    let lines = ends.scan(0, |start, end| Some(&text[std::mem::replace(start, end + 1)..end]));
    lines.filter(|line| !line.is_empty()).map(move |line| {
        let start = memchr::memchr(b',', line).filter(|_| without_first_cell).map_or(0, |comma| comma + 1);
        let bytes = line[start..].iter().filter(|byte| **byte != b'"');
        let bytes = bytes.map(|&byte| if byte == b';' || byte < b' ' { b',' } else { byte });
        bytes.fold(0_u64, |hash, byte| (hash.rotate_left(5) ^ u64::from(byte)).wrapping_mul(0x517c_c1b7_2722_0a95))
    })
}
