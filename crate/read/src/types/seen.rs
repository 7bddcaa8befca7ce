//! What the spelling of a cell shows. A column's evidence is the union over its cells, so order doesn't matter.

pub type Seen = u64;

/// A number that is not a bare whole number, so that its value doesn't give back its text.
pub const SPELLED: Seen = 1 << 0;
/// A number that is none if the decimal mark is a point.
pub const NOT_POINT: Seen = 1 << 1;
pub const NOT_COMMA: Seen = 1 << 2;
/// A number that has decimals or an exponent if the decimal mark is a point.
pub const POINT_FRACTION: Seen = 1 << 3;
pub const COMMA_FRACTION: Seen = 1 << 4;
/// Like `1.250`, where the mark may part thousands or decimals.
pub const DOUBTFUL_POINT: Seen = 1 << 5;
pub const DOUBTFUL_COMMA: Seen = 1 << 6;
/// Like `00501`.
pub const ZERO_PADDED: Seen = 1 << 7;
/// A whole number with more digits than an `f64` keeps.
pub const TOO_LONG: Seen = 1 << 8;
/// A negative amount, like `(12.50)`.
pub const BRACKETED: Seen = 1 << 9;

/// A date whose meaning depends on the order of day, month and year.
pub const ORDERED: Seen = 1 << 10;

/// A date that is none in each of [`crate::types::calendar::ORDERS`].
pub const NOT_ORDER: [Seen; 3] = [1 << 11, 1 << 12, 1 << 13];
/// Like `1.3.2021`, which is not written month first.
pub const DOTTED: Seen = 1 << 14;
/// A date with a time of day.
pub const CLOCK: Seen = 1 << 15;
/// A time that is ahead of or behind UTC.
pub const ZONED: Seen = 1 << 16;

/// A word that is not two capital letters.
pub const NOT_CODE: Seen = 1 << 17;

/// Like `1,250,000`, where the comma can only part thousands.
pub const COMMA_GROUPED: Seen = 1 << 18;
pub const POINT_GROUPED: Seen = 1 << 19;
pub const SPACE_GROUPED: Seen = 1 << 20;
pub const APOSTROPHE_GROUPED: Seen = 1 << 21;

/// A date whose year has two digits.
pub const SHORT_YEAR: Seen = 1 << 22;
/// A date with a time of day other than midnight.
pub const PAST_MIDNIGHT: Seen = 1 << 23;
/// A month with no day, like `2020-01`.
pub const MONTH: Seen = 1 << 24;
/// A month that can't be a season, as `2010-11` can.
pub const NOT_SEASON: Seen = 1 << 25;

/// Like `$(12.50)`, or `$-` for zero.
pub const ACCOUNTING: Seen = 1 << 26;

/// A time or a duration of three parts, like `1:02:03`.
pub const WITH_SECONDS: Seen = 1 << 27;
/// A duration that is no time of day: like `26:30`, and like `26:30:00`.
pub const LONG_PAIR: Seen = 1 << 28;
pub const LONG_TRIPLE: Seen = 1 << 29;
pub const DURATION: Seen = LONG_PAIR | LONG_TRIPLE;

/// From this bit up, one for each of [`crate::types::number::UNITS`].
pub const FIRST_UNIT: u32 = 32;
