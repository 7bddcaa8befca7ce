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

/// From this bit up, one for each of [`crate::types::number::UNITS`].
pub const FIRST_UNIT: u32 = 32;
