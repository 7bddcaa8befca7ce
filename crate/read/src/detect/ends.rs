//! The lines at a file's two ends.

use kernelwood_schema::ReadOptions;
use kernelwood_table::{File, Result};

use super::footer::Footer;
use super::format;
use crate::bytes::read_range;
use crate::limits::LONGEST_ROW;
use crate::records::encoding::Charset;
use crate::records::syntax::line_starts;

pub const SAMPLE_BYTES: usize = 256 << 10;
const SAMPLE_LINES: usize = 30;

/// Refuses what is not text, and otherwise gives its charset.
pub fn check_start(file: &str, raw: &[u8], options: &ReadOptions, charset: Option<Charset>) -> Result<Charset> {
    format::check_bytes(file, raw)?;
    let charset = charset.map_or_else(|| Charset::detect(raw, options.encoding.as_deref()), Ok)?;
    let mut text = Vec::new();
    charset.decode(&raw[charset.mark_bytes..], &mut text);
    format::check_text(file, &text)?;
    Ok(charset)
}

/// The whole lines at the start of a file.
pub struct Head {
    pub charset: Charset,
    /// Where in the file each line starts, and where the last ends.
    starts: Vec<u64>,
    raw: Vec<u8>,
}

impl Head {
    pub fn read(file: &dyn File, options: &ReadOptions, charset: Option<Charset>) -> Result<Self> {
        let mut raw = read_range(file, 0..SAMPLE_BYTES as u64)?;
        let charset = check_start(file.name(), &raw, options, charset)?;
        loop {
            let skeleton = charset.skeleton(&raw[charset.mark_bytes..]);
            let is_whole = raw.len() as u64 == file.size();
            // A final CR may be half of a line end.
            let starts = [0].into_iter().chain(line_starts(&skeleton)).filter(|&start| start < skeleton.len());
            let mut starts: Vec<u64> =
                starts.map(|start| (charset.mark_bytes + start * charset.unit_bytes()) as u64).collect();
            let lines = starts.len().saturating_sub(options.skip.unwrap_or(0));
            let is_enough = lines > SAMPLE_LINES || (lines > 3 && raw.len() >= 16 * SAMPLE_BYTES);
            if is_whole || (!is_enough && raw.len() > 4 * LONGEST_ROW) {
                starts.push(raw.len() as u64);
            } else if !is_enough {
                raw.extend(read_range(file, raw.len() as u64..4 * raw.len() as u64)?);
                continue;
            }
            return Ok(Self { charset, starts, raw });
        }
    }

    /// The same, with enough lines after so many.
    pub fn through(&self, file: &dyn File, lines: usize) -> Result<Self> {
        Self::read(file, &ReadOptions { skip: Some(lines), ..ReadOptions::default() }, Some(self.charset))
    }

    /// Where the line after `lines` line ends starts.
    pub fn offset(&self, lines: usize) -> u64 {
        self.starts[lines.min(self.starts.len() - 1)]
    }

    pub fn text_after(&self, lines: usize) -> Vec<u8> {
        let mut text = Vec::new();
        self.charset.decode(&self.raw[self.offset(lines) as usize..self.offset(usize::MAX) as usize], &mut text);
        text
    }
}

/// Where the data that starts at `start` ends, and what lies below it.
pub fn find_end(
    file: &dyn File,
    start: u64,
    charset: Charset,
    find: impl FnOnce(&[u8]) -> Footer,
) -> Result<(u64, Footer)> {
    let unit = charset.unit_bytes() as u64;
    let from = start + (file.size() - start).saturating_sub(SAMPLE_BYTES as u64) / unit * unit;
    let raw = read_range(file, from..file.size())?;
    let skeleton = charset.skeleton(&raw);
    let starts = (from == start).then_some(0).into_iter().chain(line_starts(&skeleton));
    let starts: Vec<usize> =
        starts.filter(|&start| start < skeleton.len()).map(|start| start * unit as usize).collect();
    let mut text = Vec::new();
    charset.decode(&raw[starts.first().copied().unwrap_or(raw.len())..], &mut text);
    let footer = find(&text);
    let end = starts.get(starts.len().saturating_sub(footer.lines)).copied().unwrap_or(raw.len());
    Ok((from + end as u64, footer))
}
