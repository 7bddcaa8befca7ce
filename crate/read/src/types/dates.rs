//! What a column's dates show only together: their century, whether they are monthly, and whether their offsets from UTC
//! are one place's.

use kernelwood_schema::DateOrder;
use kernelwood_schema::text::words_of;

/// The latest years that two digits stand for, unless a column shows otherwise. They must not follow the clock, or a
/// file would have other cells next year.
pub const LAST_YEAR: i16 = 2039;
const LAST_YEAR_OF_BIRTH: i16 = 2029;
/// A run of years that starts before [`LAST_YEAR`] may go on to this one.
const LATEST_YEAR: i16 = 2068;
const BIRTH_WORDS: [&str; 7] = ["birth", "born", "dob", "bday", "geburt", "naissance", "nacimiento"];

/// Sets of small numbers, each with a bit for a member. A column's are the unions of its cells'.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DateSets {
    /// The years' last two digits: where the year comes last, and where it comes first.
    pub years: [u128; 2],
    /// The first and the second part of dates such as `01/02/2021`.
    pub parts: [u32; 2],
    /// In quarters of an hour, from 15 hours behind UTC.
    pub offsets: u128,
}

impl DateSets {
    #[inline]
    pub fn add(&mut self, other: &Self) {
        self.years = [0, 1].map(|at| self.years[at] | other.years[at]);
        self.parts = [0, 1].map(|at| self.parts[at] | other.parts[at]);
        self.offsets |= other.offsets;
    }

    /// Whether the offsets are two at most, an hour apart, as summer time makes them.
    pub fn are_of_one_place(&self) -> bool {
        matches!(self.offsets.checked_shr(self.offsets.trailing_zeros()), None | Some(0b1 | 0b10001))
    }

    /// The order in which the dates fall on one day of each month: the first, or over several years any.
    pub fn monthly_order(&self) -> Option<DateOrder> {
        let is_monthly = |day: u32, month: u32| {
            day.count_ones() == 1 && month.count_ones() > 1 && (day == 1 << 1 || self.years[0].count_ones() > 1)
        };
        let [first, second] = self.parts;
        (is_monthly(first, second).then_some(DateOrder::Dmy)).or(is_monthly(second, first).then_some(DateOrder::Mdy))
    }

    pub fn years_in(&self, order: DateOrder) -> impl Iterator<Item = i16> + use<> {
        let years = self.years[usize::from(order == DateOrder::Ymd)];
        (0..100).filter(move |year| years >> year & 1 == 1)
    }

    /// The latest year that two digits stand for in the column of this name.
    ///
    /// It is the usual one, unless that would cut a run of years in two. The century then turns where the run ends.
    pub fn last_year(&self, order: DateOrder, name: &str) -> i16 {
        let usual = usual_last_year(name);
        let mut years: Vec<i16> = self.years_in(order).map(|year| full_year(year, usual)).collect();
        years.sort_unstable();
        let Some(widest) = years.windows(2).max_by_key(|pair| pair[1] - pair[0]) else { return usual };
        let (end, gap) = (widest[0], widest[1] - widest[0]);
        let gap_at_turn = years[0] + 100 - years[years.len() - 1];
        if gap <= 3 * gap_at_turn {
            usual
        } else if usual == LAST_YEAR && end + 100 <= LATEST_YEAR {
            (end + 100 + gap / 2).min(2099)
        } else if widest[1] > 2000 {
            (end + gap / 2).max(2000)
        } else {
            usual
        }
    }
}

pub fn usual_last_year(name: &str) -> i16 {
    let is_of_birth = words_of(name).iter().any(|word| BIRTH_WORDS.iter().any(|birth| word.contains(birth)));
    if is_of_birth { LAST_YEAR_OF_BIRTH } else { LAST_YEAR }
}

/// The year that two digits stand for. `last_year` is from 2000 to 2099.
#[inline]
pub fn full_year(digits: i16, last_year: i16) -> i16 {
    digits + if 2000 + digits <= last_year { 2000 } else { 1900 }
}
