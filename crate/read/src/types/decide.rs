//! Chooses how to read each column, from its own evidence and its neighbours'.
//!
//! A column has a type if all its values have it, and is otherwise text. Cells such as `1,250` and `01/02/2021` can be
//! read in two ways, so a file's [`Habits`] are first inferred from the columns that leave no doubt. The [`Judge`] then
//! applies them to the rest, and records a [`Doubt`] wherever the user should check the choice.

use kernelwood_schema::text::has_word;
use kernelwood_schema::{ColumnType, DateOrder, ReadOptions};

use super::calendar::ORDERS;
use super::convention::Convention;
use super::duration::Pair;
use super::evidence::{Class, Evidence};
use super::mark::Mark;
use super::missing::MissingWords;
use super::reading::Reading;
use super::seen;

const NO_DELIMITER: u8 = 0;
/// In a column with such a name, `60:40` is no length of time.
const RATIO_WORDS: [&str; 10] =
    ["ratio", "odds", "score", "verse", "ref", "reference", "mix", "aspect", "scale", "share"];

/// How one file writes its numbers and dates. Model files hold it.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Habits {
    pub mark: Mark,
    /// Whether the user or some column settles the mark.
    is_mark_known: bool,
    /// The order that the user or some column settles.
    order: Option<DateOrder>,
    delimiter: u8,
}

/// Something about the choice that the user should hear.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Doubt {
    /// The mark that is written may part thousands or decimals.
    Mark {
        written: Mark,
        decimal: Mark,
    },
    /// Numbers with points, in a file of decimal commas.
    OtherMark,
    /// Left as text: its numbers don't all have the file's decimal mark.
    WrongMark,
    MixedUnits,
    ZeroPadded,
    /// Left as text: its cells hold several values, like `+0150,1`.
    Packed,
    TooLong,
    /// The order that was taken, where others suit too.
    Order(DateOrder),
    /// Left as text: no allowed order suits all its dates.
    WrongOrder,
}

pub struct Choice {
    /// One for each file.
    pub readings: Vec<Reading>,
    pub doubt: Option<Doubt>,
}

impl Habits {
    /// `columns` are the file's, each with the type that the user set.
    pub fn infer(columns: &[(Evidence, Option<ColumnType>)], delimiter: u8, options: &ReadOptions) -> Self {
        let numeric = || {
            columns.iter().filter_map(|(evidence, forced)| {
                let seems_so = evidence.is_all(Class::Number) && !evidence.has(seen::ZERO_PADDED);
                forced.map_or(seems_so, ColumnType::is_numeric).then_some(evidence)
            })
        };
        let votes = |mark| numeric().filter(|evidence| only_mark(evidence) == Some(mark)).count();
        let (points, commas) = (votes(Mark::Point), votes(Mark::Comma));
        let has_packed = delimiter == b',' && columns.iter().any(|(evidence, _)| is_packed(evidence));
        let is_comma = match options.decimal {
            Some(mark) => mark == ',',
            None if has_packed => false,
            None if points + commas == 0 => {
                (delimiter == b';' || options.thousands == Some(false))
                    && numeric().any(|it| it.has(seen::DOUBTFUL_COMMA))
            }
            None => points == 0 || (delimiter != b',' && commas > points) || (delimiter == b';' && commas == points),
        };
        let dated = columns.iter().filter(|(evidence, _)| evidence.is_all(Class::Date));
        let settled: Vec<_> = dated.filter_map(|(evidence, _)| only_order(evidence)).collect();
        let shared = settled.first().copied().filter(|first| settled.iter().all(|order| order == first));
        Self {
            mark: if is_comma { Mark::Comma } else { Mark::Point },
            is_mark_known: options.decimal.is_some() || points + commas > 0 || has_packed,
            order: options.date_order.or(shared),
            delimiter,
        }
    }

    /// With what one more column settles, where the file's own columns had left that open.
    pub fn along_with(self, evidence: Evidence, forced: Option<ColumnType>, options: &ReadOptions) -> Self {
        let own = Self::infer(&[(evidence, forced)], self.delimiter, options);
        Self { order: self.order.or(own.order), ..if self.is_mark_known { self } else { own } }
    }

    /// With those of an earlier file of the same table, where this one leaves them open or `kept` states them.
    pub fn or(self, earlier: Self, kept: &ReadOptions) -> Self {
        let is_open = !self.is_mark_known && self.is_delimited_like(earlier);
        let of_mark = if is_open || kept.decimal.is_some() { earlier } else { self };
        Self { order: kept.date_order.or(self.order).or(earlier.order), ..of_mark }
    }

    pub fn is_delimited_like(self, other: Self) -> bool {
        self.delimiter == other.delimiter || self.delimiter == NO_DELIMITER
    }

    /// For a file of one column, whose delimiter says nothing about it.
    pub fn undelimited(self) -> Self {
        Self { delimiter: NO_DELIMITER, ..self }
    }

    pub fn is_mark_known(self) -> bool {
        self.is_mark_known
    }

    pub fn order(self) -> Option<DateOrder> {
        self.order
    }

    /// The mark for numbers with this evidence, unless they are better left as text.
    fn mark_for(&self, evidence: &Evidence, options: &ReadOptions) -> (Option<Mark>, Option<Doubt>) {
        if !evidence.has(self.mark.ruled_out()) {
            let is_clear = evidence.has(self.mark.other().ruled_out());
            let is_usual = self.is_mark_known || (self.mark == Mark::Point && self.delimiter != b';');
            let doubted = [self.mark.other(), self.mark]
                .into_iter()
                .find(|&mark| evidence.has(mark.doubtful()) && !(mark == self.mark && is_usual));
            (
                Some(self.mark),
                doubted
                    .filter(|_| !is_clear && options.decimal.is_none())
                    .map(|written| Doubt::Mark { written, decimal: self.mark }),
            )
        } else if only_mark(evidence) == Some(Mark::Point) && options.decimal.is_none() {
            (Some(Mark::Point), Some(Doubt::OtherMark))
        } else {
            (None, Some(Doubt::WrongMark))
        }
    }
}

/// No decimal number is padded with zeros, as `+0150,1` is.
pub fn is_packed(evidence: &Evidence) -> bool {
    evidence.is_all(Class::Number)
        && evidence.has(seen::ZERO_PADDED)
        && only_mark(evidence) == Some(Mark::Comma)
        && evidence.has(seen::COMMA_FRACTION)
}

fn only_mark(evidence: &Evidence) -> Option<Mark> {
    let is_only = |mark: &Mark| !evidence.has(mark.ruled_out()) && evidence.has(mark.other().ruled_out());
    [Mark::Point, Mark::Comma].into_iter().find(is_only)
}

pub fn suits(evidence: &Evidence, order: DateOrder) -> bool {
    !evidence.has(seen::NOT_ORDER[order as usize])
}

fn only_order(evidence: &Evidence) -> Option<DateOrder> {
    let mut possible = ORDERS.into_iter().filter(|&order| suits(evidence, order));
    possible.next().filter(|_| possible.next().is_none())
}

pub struct Judge<'a> {
    /// One for each file.
    pub habits: &'a [Habits],
    pub options: &'a ReadOptions,
    pub missing_words: &'a MissingWords,
    /// What is settled already.
    pub convention: Convention,
}

impl Judge<'_> {
    /// `evidence` has an entry for each file.
    pub fn choose(&self, name: &str, evidence: &[Evidence], forced: Option<ColumnType>) -> Choice {
        let all: Evidence = evidence.iter().sum();
        let is_empty = all.values() == 0 && all.words & self.missing_words.among_typed == 0;
        let seeming = Class::TYPED.into_iter().find(|&class| all.is_all(class));
        let typed = match (forced, seeming) {
            (Some(ColumnType::Integer | ColumnType::Number), _) | (None, Some(Class::Number)) => {
                self.numbers(evidence, &all, forced)
            }
            (None, Some(Class::Date)) if all.has_seasons() => Ok(self.text(&all)),
            (Some(ColumnType::Date | ColumnType::Datetime), _) | (None, Some(Class::Date)) => {
                self.dates(name, evidence, forced)
            }
            (None, Some(Class::Time)) if all.has(seen::DURATION) && has_word(name, &RATIO_WORDS) => Ok(self.text(&all)),
            (None, Some(Class::Time)) if all.has(seen::DURATION) => self.numbers(evidence, &all, None),
            (Some(ColumnType::Time), _) | (None, Some(Class::Time)) => Ok(self.alike(Reading::of(ColumnType::Time))),
            (Some(ColumnType::Boolean), _) | (None, Some(Class::Boolean)) => {
                Ok(self.alike(Reading::of(ColumnType::Boolean)))
            }
            (None, _) if is_empty => Ok(self.alike(Reading::of(ColumnType::Number))),
            _ => Ok(self.text(&all)),
        };
        let mut choice = typed.unwrap_or_else(|doubt| Choice { doubt: Some(doubt), ..self.text(&all) });
        for reading in &mut choice.readings {
            reading.is_forced = forced.is_some();
            if self.convention.is_strict {
                let timed = if reading.kind == ColumnType::Date { seen::PAST_MIDNIGHT | seen::ZONED } else { 0 };
                reading.refused = seen::MONTH | seen::ACCOUNTING | timed;
            }
        }
        choice
    }

    fn alike(&self, reading: Reading) -> Choice {
        Choice { readings: vec![reading; self.habits.len()], doubt: None }
    }

    fn text(&self, all: &Evidence) -> Choice {
        let is_codes = all.is_all(Class::Word) && !all.has(seen::NOT_CODE);
        let kept_words = self.missing_words.among_typed | if is_codes { self.missing_words.code } else { 0 };
        self.alike(Reading { kept_words, ..Reading::of(ColumnType::Text) })
    }

    /// An error is the reason to read the column as text.
    fn numbers(&self, evidence: &[Evidence], all: &Evidence, forced: Option<ColumnType>) -> Result<Choice, Doubt> {
        let (mut marks, mut doubt, mut has_fractions) = (Vec::new(), None, false);
        let mut is_unwanted = self.options.signs == Some(false) && all.seen >> seen::FIRST_UNIT != 0;
        for (evidence, habits) in evidence.iter().zip(self.habits) {
            let (mark, its_doubt) = match habits.mark_for(evidence, self.options) {
                (Some(mark), doubt) => (mark, doubt),
                _ if forced.is_none() && is_packed(evidence) => return Err(Doubt::Packed),
                (None, _) if forced.is_none() => return Err(Doubt::WrongMark),
                (None, _) => {
                    (only_mark(evidence).filter(|_| self.options.decimal.is_none()).unwrap_or(habits.mark), None)
                }
            };
            doubt = doubt.or(its_doubt);
            is_unwanted |= self.options.thousands == Some(false) && mark.thousands(evidence.seen).next().is_some();
            has_fractions |= evidence.has(mark.fraction());
            marks.push(if evidence.has(seen::SPELLED) { mark } else { Mark::Point });
        }
        let is_duration = all.is_all(Class::Time) && !self.convention.is_strict;
        let duration = self.convention.duration.or(is_duration.then(|| Pair::of(all.seen)));
        let kind = match forced {
            Some(kind) => kind,
            None if is_duration => ColumnType::Number,
            None if is_unwanted => return Ok(self.text(all)),
            None if is_packed(all) => return Err(Doubt::Packed),
            None if all.has(seen::ZERO_PADDED) => return Err(Doubt::ZeroPadded),
            None if (all.seen >> seen::FIRST_UNIT).count_ones() > 1 => return Err(Doubt::MixedUnits),
            None if has_fractions => ColumnType::Number,
            None if all.has(seen::TOO_LONG) => return Err(Doubt::TooLong),
            None => ColumnType::Integer,
        };
        // Accountants who bracket their losses write a dash for zero.
        let is_dash_zero = self.convention.is_dash_zero.unwrap_or(all.has(seen::BRACKETED))
            && all.words & self.missing_words.dashes != 0;
        let reading = Reading { duration, is_dash_zero, infinities: self.convention.infinities, ..Reading::of(kind) };
        Ok(Choice { readings: marks.into_iter().map(|mark| Reading { mark, ..reading }).collect(), doubt })
    }

    fn dates(&self, name: &str, evidence: &[Evidence], forced: Option<ColumnType>) -> Result<Choice, Doubt> {
        let all: Evidence = evidence.iter().sum();
        let kind = forced.unwrap_or(if all.has(seen::CLOCK) { ColumnType::Datetime } else { ColumnType::Date });
        let mut choice = self.alike(Reading::of(kind));
        let (Convention { order: known, last_year, is_utc, is_strict, .. }, options) = (self.convention, self.options);
        let monthly = all.dates.monthly_order().filter(|_| !all.has(seen::PAST_MIDNIGHT) && !is_strict);
        for ((evidence, habits), Reading { calendar, .. }) in evidence.iter().zip(self.habits).zip(&mut choice.readings)
        {
            if evidence.has(seen::ORDERED) {
                let is_european = evidence.has(seen::DOTTED) || habits.mark == Mark::Comma || habits.delimiter == b';';
                let likeliest = if is_european { DateOrder::Dmy } else { DateOrder::Mdy };
                let preferred = [habits.order, only_order(&all), known, monthly, Some(likeliest)];
                let order = match options.date_order {
                    Some(order) => Some(order).filter(|&order| suits(evidence, order)),
                    None => preferred.into_iter().flatten().chain(ORDERS).find(|&order| suits(evidence, order)),
                };
                let otherwise = forced.and(habits.order.or(known).or(Some(likeliest)));
                calendar.order = order.or(otherwise).ok_or(Doubt::WrongOrder)?;
                if ![habits.order, only_order(&all), only_order(evidence)].contains(&Some(calendar.order)) {
                    choice.doubt = Some(Doubt::Order(calendar.order));
                }
            }
            if evidence.has(seen::SHORT_YEAR) {
                let stated = options.last_year.or(last_year);
                calendar.last_year = stated.unwrap_or_else(|| all.dates.last_year(calendar.order, name));
            }
            calendar.is_utc =
                evidence.has(seen::ZONED) && options.utc.or(is_utc).unwrap_or(!all.dates.are_of_one_place());
        }
        Ok(choice)
    }
}
