//! Chooses how to read each column, from its own evidence and its neighbours'.
//!
//! A column has a type if all its values have it, and is otherwise text. Cells such as `1,250` and `01/02/2021` can be
//! read in two ways, so a file's [`Habits`] are first inferred from the columns that leave no doubt. The [`Judge`] then
//! applies them to the rest, and records a [`Doubt`] wherever the user should check the choice.

use kernelwood_schema::{ColumnType, DateOrder, ReadOptions};

use super::calendar::ORDERS;
use super::evidence::{Class, Evidence};
use super::mark::Mark;
use super::missing::MissingWords;
use super::reading::Reading;
use super::seen;

const NO_DELIMITER: u8 = 0;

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
        let is_comma = match options.decimal {
            Some(mark) => mark == ',',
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
            is_mark_known: options.decimal.is_some() || points + commas > 0,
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
}

impl Judge<'_> {
    /// `evidence` has an entry for each file.
    pub fn choose(&self, evidence: &[Evidence], forced: Option<ColumnType>) -> Choice {
        let all: Evidence = evidence.iter().sum();
        let is_empty = all.values() == 0 && all.words & self.missing_words.among_typed == 0;
        let seeming = Class::TYPED.into_iter().find(|&class| all.is_all(class));
        let typed = match (forced, seeming) {
            (Some(ColumnType::Integer | ColumnType::Number), _) | (None, Some(Class::Number)) => {
                self.numbers(evidence, &all, forced)
            }
            (Some(ColumnType::Date | ColumnType::Datetime), _) | (None, Some(Class::Date)) => {
                self.dates(evidence, forced)
            }
            (Some(ColumnType::Time), _) | (None, Some(Class::Time)) => Ok(self.alike(Reading::of(ColumnType::Time))),
            (Some(ColumnType::Boolean), _) | (None, Some(Class::Boolean)) => {
                Ok(self.alike(Reading::of(ColumnType::Boolean)))
            }
            (None, _) if is_empty => Ok(self.alike(Reading::of(ColumnType::Number))),
            _ => Ok(self.text(&all)),
        };
        let mut choice = typed.unwrap_or_else(|doubt| Choice { doubt: Some(doubt), ..self.text(&all) });
        choice.readings.iter_mut().for_each(|reading| reading.is_forced = forced.is_some());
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
        let kind = match forced {
            Some(kind) => kind,
            None if is_unwanted => return Ok(self.text(all)),
            None if all.has(seen::ZERO_PADDED) => return Err(Doubt::ZeroPadded),
            None if (all.seen >> seen::FIRST_UNIT).count_ones() > 1 => return Err(Doubt::MixedUnits),
            None if has_fractions => ColumnType::Number,
            None if all.has(seen::TOO_LONG) => return Err(Doubt::TooLong),
            None => ColumnType::Integer,
        };
        Ok(Choice { readings: marks.into_iter().map(|mark| Reading { mark, ..Reading::of(kind) }).collect(), doubt })
    }

    fn dates(&self, evidence: &[Evidence], forced: Option<ColumnType>) -> Result<Choice, Doubt> {
        let all: Evidence = evidence.iter().sum();
        let kind = forced.unwrap_or(if all.has(seen::CLOCK) { ColumnType::Datetime } else { ColumnType::Date });
        let mut choice = self.alike(Reading::of(kind));
        for ((evidence, habits), reading) in evidence.iter().zip(self.habits).zip(&mut choice.readings) {
            if !evidence.has(seen::ORDERED) {
                continue;
            }
            let is_european = evidence.has(seen::DOTTED) || habits.mark == Mark::Comma || habits.delimiter == b';';
            let likeliest = if is_european { DateOrder::Dmy } else { DateOrder::Mdy };
            let mut preferred = [habits.order, only_order(&all), Some(likeliest)].into_iter().flatten().chain(ORDERS);
            let order = match self.options.date_order {
                Some(order) => Some(order).filter(|&order| suits(evidence, order)),
                None => preferred.find(|&order| suits(evidence, order)),
            };
            reading.order = order.or(forced.and(habits.order.or(Some(likeliest)))).ok_or(Doubt::WrongOrder)?;
            if ![habits.order, only_order(&all), only_order(evidence)].contains(&Some(reading.order)) {
                choice.doubt = Some(Doubt::Order(reading.order));
            }
        }
        Ok(choice)
    }
}
