//! A column's range, mean and deviation, and the part of the range that is worth drawing.
//!
//! The first pass finds the range, a rough mean and a sample, which sets the fences for outliers. The second sums the
//! distances from that mean, for an accurate mean and variance, and finds the range inside the fences.

use kernelwood_table::sort::sort_few_numbers;
use kernelwood_table::{Column, Host, Result, range};

use super::pass::{in_pieces, sampler};

const SAMPLED_VALUES: usize = 4096;
/// A value is far if it is this many times the width of the bulk away from it.
const REACH: f64 = 5.0;

#[derive(Clone, Copy, Debug)]
pub struct Survey {
    pub least: f64,
    pub greatest: f64,
    pub mean: f64,
    pub sd: Option<f64>,
    pub is_whole: bool,
    /// The step in which the values come, if they repeat much, and otherwise 0.
    pub grain: f64,
    /// The range without the far values.
    pub core: (f64, f64),
    /// The values next to the core, below and above it.
    pub beyond: (f64, f64),
}

const NO_RANGE: (f64, f64) = (f64::INFINITY, f64::NEG_INFINITY);

fn joined(a: (f64, f64), b: (f64, f64)) -> (f64, f64) {
    (a.0.min(b.0), a.1.max(b.1))
}

/// What the first pass finds.
struct Glance {
    range: (f64, f64),
    mean: f64,
    sample: Vec<f64>,
}

/// What the second does.
#[derive(Clone, Copy)]
struct Look {
    distances: f64,
    squares: f64,
    is_whole: bool,
    core: (f64, f64),
    beyond: (f64, f64),
}

impl Survey {
    /// `None` if every value is missing.
    pub fn of(column: &Column, host: &dyn Host) -> Result<Option<Self>> {
        let present = column.len() - column.missing();
        if present == 0 {
            return Ok(None);
        }
        let Glance { range: (least, greatest), mean, mut sample } = glance(column, present, host)?;
        sort_few_numbers(&mut sample);
        let grain = grain(&sample);
        sample.dedup();

        let (unit, count) = (unit_of(least, greatest), present as f64);
        let origin = mean.clamp(least, greatest) / unit;
        let look = look(column, unit, origin, fences(&sample), host)?;
        let variance = (look.squares - look.distances * look.distances / count).max(0.0) / (count - 1.0);
        // Setting values apart must at least double the room of the others.
        let is_worth_it = look.core.1 / 2.0 - look.core.0 / 2.0 < greatest / 4.0 - least / 4.0;
        Ok(Some(Self {
            least,
            greatest,
            mean: ((origin + look.distances / count) * unit).clamp(least, greatest),
            sd: Some(variance.sqrt() * unit).filter(|sd| sd.is_finite()),
            is_whole: look.is_whole,
            grain,
            core: if is_worth_it { look.core } else { (least, greatest) },
            beyond: look.beyond,
        }))
    }

    /// Values divided by this can be squared and summed. It is a power of two, so they lose no digit.
    pub fn unit(&self) -> f64 {
        unit_of(self.least, self.greatest)
    }
}

fn unit_of(least: f64, greatest: f64) -> f64 {
    const LARGEST_POWER: i32 = 400;
    let power = libm::frexp(greatest.max(-least)).1;
    libm::scalbn(1.0, power - power.clamp(-LARGEST_POWER / 2, LARGEST_POWER))
}

fn glance(column: &Column, present: usize, host: &dyn Host) -> Result<Glance> {
    let (is_sampled, share) = (sampler(SAMPLED_VALUES, present), 1.0 / present as f64);
    let start = || Glance { range: NO_RANGE, mean: 0.0, sample: Vec::new() };
    let visit = |glance: &mut Glance, first: usize, blocks: &[Vec<f64>]| {
        let values = || (first..).zip(&blocks[0]).filter(|(_, value)| !value.is_nan());
        glance.range = joined(glance.range, range(&blocks[0]));
        glance.mean += values().map(|(_, value)| value * share).sum::<f64>();
        glance.sample.extend(values().filter(|(row, _)| is_sampled(*row)).map(|(_, value)| value));
    };
    Ok(in_pieces(&[column], host, start, visit)?.into_iter().fold(start(), |mut all, piece| {
        all.sample.extend(piece.sample);
        Glance { range: joined(all.range, piece.range), mean: all.mean + piece.mean, ..all }
    }))
}

/// The least step between values that repeat much. A few readings off the hour don't change it.
fn grain(sorted: &[f64]) -> f64 {
    let runs: Vec<&[f64]> = sorted.chunk_by(|a, b| a == b).collect();
    if 4 * runs.len() > sorted.len() {
        return 0.0;
    }
    let common: Vec<&[f64]> = runs.iter().copied().filter(|run| 4 * run.len() * runs.len() >= sorted.len()).collect();
    let telling = if common.len() >= 8 { common } else { runs };
    telling.windows(2).map(|pair| pair[1][0] - pair[0][0]).reduce(f64::min).unwrap_or(0.0)
}

/// The bulk is the shortest range with three quarters of the different values. So a code such as 9999 counts once,
/// however many rows have it.
fn fences(different: &[f64]) -> (f64, f64) {
    let bulks = different.windows((different.len() * 3 / 4).max(2)).map(|run| (run[0], run[run.len() - 1]));
    match bulks.min_by(|a, b| (a.1 - a.0).total_cmp(&(b.1 - b.0))) {
        Some((low, high)) => (low - REACH * (high - low), high + REACH * (high - low)),
        None => (f64::NEG_INFINITY, f64::INFINITY),
    }
}

fn look(column: &Column, unit: f64, origin: f64, fences: (f64, f64), host: &dyn Host) -> Result<Look> {
    let beyond = (f64::NEG_INFINITY, f64::INFINITY);
    let (start, per_unit) = (Look { distances: 0.0, squares: 0.0, is_whole: true, core: NO_RANGE, beyond }, 1.0 / unit);
    let merge = |a: Look, b: Look| Look {
        distances: a.distances + b.distances,
        squares: a.squares + b.squares,
        is_whole: a.is_whole && b.is_whole,
        core: joined(a.core, b.core),
        beyond: (a.beyond.0.max(b.beyond.0), a.beyond.1.min(b.beyond.1)),
    };
    let visit = |piece: &mut Look, _, blocks: &[Vec<f64>]| {
        let mut look = start;
        for &value in blocks[0].iter().filter(|value| !value.is_nan()) {
            let distance = value * per_unit - origin;
            look.distances += distance;
            look.squares += distance * distance;
            look.is_whole = look.is_whole && value == value.floor();
            if value < fences.0 {
                look.beyond.0 = look.beyond.0.max(value);
            } else if value > fences.1 {
                look.beyond.1 = look.beyond.1.min(value);
            } else if value < look.core.0 || value > look.core.1 {
                look.core = joined(look.core, (value, value));
            }
        }
        *piece = merge(*piece, look);
    };
    Ok(in_pieces(&[column], host, || start, visit)?.into_iter().fold(start, merge))
}
