//! Groups a column's values into the slots of a chart: round bins, or the commonest levels.

use std::cmp::Reverse;
use std::collections::HashMap;

use kernelwood_schema::text::cell_text;
use kernelwood_schema::{Bins, ColumnType, Far, Scale, Slots};
use kernelwood_table::sort::sort_few_numbers;
use kernelwood_table::{Column, Host, Result, SECONDS_PER_DAY, cell_of};

use super::pass::in_order;
use super::survey::Survey;

const MOST_LEVELS: usize = 20;
/// Numbers with more different values than this are drawn as numbers, even if they are said to be codes.
const MOST_CODES: usize = 1 << 17;

/// What is learnt about a column once, for every chart of it.
pub struct Outlook {
    /// `None` for text, and where every value is missing.
    pub survey: Option<Survey>,
    /// The values that get a slot each, and how many others there are.
    levels: Option<(Vec<f64>, usize)>,
}

impl Outlook {
    pub fn of(column: &Column, is_category: bool, host: &dyn Host) -> Result<Self> {
        if let Some(levels) = column.levels() {
            let mut counts = vec![0_u32; levels.len()];
            in_order(&[column], host, |_, blocks| {
                blocks[0].iter().filter(|code| !code.is_nan()).for_each(|&code| counts[code as usize] += 1);
            })?;
            let counted = counts.into_iter().enumerate().map(|(code, rows)| (code as f64, rows));
            return Ok(Self { survey: None, levels: Some(commonest(counted)) });
        }
        let levels = match column.kind() {
            ColumnType::Boolean => Some((vec![0.0, 1.0], 0)),
            _ if is_category => codes(column, host)?,
            _ => None,
        };
        Ok(Self { survey: Survey::of(column, host)?, levels })
    }
}

fn codes(column: &Column, host: &dyn Host) -> Result<Option<(Vec<f64>, usize)>> {
    let mut counts = HashMap::<u64, u32>::new();
    in_order(&[column], host, |_, blocks| {
        if counts.len() <= MOST_CODES {
            let present = blocks[0].iter().filter(|value| !value.is_nan());
            present.for_each(|value| *counts.entry(value.to_bits()).or_default() += 1);
        }
    })?;
    let counted = counts.iter().map(|(bits, rows)| (f64::from_bits(*bits), *rows));
    let mut levels = (counts.len() <= MOST_CODES).then(|| commonest(counted));
    levels.iter_mut().for_each(|(values, _)| sort_few_numbers(values));
    Ok(levels)
}

fn commonest(counted: impl ExactSizeIterator<Item = (f64, u32)>) -> (Vec<f64>, usize) {
    // A slot for one other would only hide its name.
    let (total, mut best) = (counted.len(), Vec::new());
    let kept = if total <= MOST_LEVELS + 1 { total } else { MOST_LEVELS };
    for entry in counted.map(|(value, rows)| (Reverse(rows), value)) {
        best.insert(best.partition_point(|other| *other < entry), entry);
        best.truncate(kept);
    }
    (best.into_iter().map(|(_, value)| value).collect(), total - kept)
}

pub struct Grouping {
    pub scale: Scale,
    /// The value of each named level.
    values: Vec<f64>,
}

impl Grouping {
    /// `value` is not missing.
    #[inline]
    pub fn slot(&self, value: f64) -> usize {
        match &self.scale.slots {
            Slots::Bins(bins) => bins.slot(value),
            Slots::Levels { .. } => self.values.iter().position(|known| *known == value).unwrap_or(self.values.len()),
        }
    }
}

/// A column, with what one needs to know to draw it.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub name: &'a str,
    pub column: &'a Column,
    pub outlook: &'a Outlook,
    pub has_full_range: bool,
}

impl Subject<'_> {
    /// Whether a mean of its values means something.
    pub(super) fn is_amount(&self, slots: &Slots) -> bool {
        matches!(slots, Slots::Bins(_)) || self.column.kind() == kernelwood_schema::ColumnType::Boolean
    }

    pub(super) fn grouping(&self, most_bins: usize) -> Grouping {
        let kind = self.column.kind();
        let name = |value: &f64| match self.column.levels() {
            Some(levels) => levels.get(*value as usize).to_owned(),
            None => cell_text(&cell_of(kind, *value)),
        };
        let (values, others) = self.outlook.levels.clone().unwrap_or_default();
        let slots = match &self.outlook.survey {
            Some(survey) if self.outlook.levels.is_none() => {
                Slots::Bins(bins(survey, kind, most_bins, self.has_full_range))
            }
            _ => Slots::Levels { names: values.iter().map(name).collect(), others },
        };
        Grouping { scale: Scale { name: self.name.to_owned(), kind, slots }, values }
    }
}

fn bins(survey: &Survey, kind: ColumnType, most: usize, has_full_range: bool) -> Bins {
    // An edge beyond this might not be finite.
    const LARGEST: f64 = 1e305;
    let (low, high) = if has_full_range { (survey.least, survey.greatest) } else { survey.core };
    let (low, high) = (low.clamp(-LARGEST, LARGEST), high.clamp(-LARGEST, LARGEST));
    let size = high.max(-low);
    let finest = match kind {
        ColumnType::Number if !survey.is_whole && low == high => size / 100.0,
        ColumnType::Number if !survey.is_whole => 0.0,
        _ => 1.0,
    };
    // Bins narrower than the step between values would look like a comb. A few values keep a bin each.
    let grain = if survey.is_whole && high - low < most as f64 { 0.0 } else { survey.grain.min((high - low) / 8.0) };
    let least = [(high - low) / (most - 1) as f64, finest, grain, size * 1e-13].into_iter().fold(1e-300, f64::max);
    let width = match kind {
        ColumnType::Date => round_duration(least * SECONDS_PER_DAY) / SECONDS_PER_DAY,
        ColumnType::Time | ColumnType::Datetime => round_duration(least),
        _ => round_step(least),
    };
    let first = (low / width).floor() - 1.0;
    let wide = Bins { first, width, count: most + 4, is_whole: survey.is_whole, below: None, above: None };
    let (from, to) = (wide.slot(low), wide.slot(high));
    let bins = Bins { first: first + from as f64 - 1.0, count: to - from + 1, ..wide };
    let far = |slot: usize, edge: f64, next: f64, farthest: f64| {
        let nearest = if next.is_finite() && bins.slot(next) == slot { next } else { edge };
        (bins.slot(farthest) == slot).then_some(Far { nearest, farthest })
    };
    Bins {
        below: far(0, bins.edge(1), survey.beyond.0, survey.least),
        above: far(bins.count + 1, bins.edge(bins.count + 1), survey.beyond.1, survey.greatest),
        ..bins
    }
}

/// The first of 1, 2, 5, 10… (or a tenth of them, and so on) that is about `least` or more.
fn round_step(least: f64) -> f64 {
    let power = libm::log10(least).floor();
    let mut steps = [1, 2, 5, 10, 20].into_iter().filter_map(|digits| format!("{digits}e{power}").parse::<f64>().ok());
    steps.find(|step| *step >= least * (1.0 - 1e-9)).unwrap_or(least)
}

/// The same for seconds, in the steps of the clock and the calendar.
fn round_duration(least: f64) -> f64 {
    const YEAR: f64 = 365.25 * SECONDS_PER_DAY;
    let units = [
        (1.0, &[1, 2, 5, 10, 15, 30][..]),
        (60.0, &[1, 2, 5, 10, 15, 30]),
        (3600.0, &[1, 2, 3, 6, 12]),
        (SECONDS_PER_DAY, &[1, 2, 4, 7, 14]),
        (YEAR / 12.0, &[1, 2, 3, 6, 12]),
    ];
    let mut steps = units.iter().flat_map(|(unit, counts)| counts.iter().map(move |count| unit * f64::from(*count)));
    steps.find(|step| *step >= least).unwrap_or_else(|| YEAR * round_step(least / YEAR))
}
