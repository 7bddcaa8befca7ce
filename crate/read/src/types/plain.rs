//! The fast path for numbers such as `-12` and `3.25`, which are most cells of most files.

use kernelwood_table::{LARGEST_EXACT, POWERS_OF_TEN};

use super::mark::Mark;
use super::seen;
use super::seen::Seen;

/// In bytes. Anything longer is text.
pub const LONGEST: usize = 96;

/// Times a byte, that byte in each of eight lanes.
const LANES: u64 = u64::MAX / 0xFF;
const ZEROS: u64 = LANES * b'0' as u64;

/// Digits with at most one decimal mark among them.
struct Decimal {
    mantissa: u64,
    whole: usize,
    /// `None` if there is no mark.
    decimals: Option<usize>,
}

/// Where it answers, it agrees with [`crate::types::number::parse`] and [`crate::types::number::examine`].
#[inline(always)]
pub fn plain(cell: &[u8], mark: Mark) -> Option<(f64, Seen)> {
    if let [digit @ b'0'..=b'9'] = cell {
        return Some((f64::from(digit - b'0'), 0));
    }
    let is_negative = *cell.first()? == b'-';
    let digits = &cell[usize::from(is_negative)..];
    let decimal = if (4..=8).contains(&digits.len()) { in_one_word(digits, mark) } else { in_turn(digits, mark) };
    let Some(Decimal { mantissa, whole, decimals }) = decimal else { return long(cell, digits, mark) };
    let starts_with_zero = digits.first() == Some(&b'0');
    if (whole == 0) | ((whole > 1) & starts_with_zero) {
        return None;
    }
    let signed = |value: f64| f64::from_bits(value.to_bits() | u64::from(is_negative) << 63) + 0.0;
    let Some(decimals) = decimals else {
        return (whole <= 15 && mantissa != 0).then(|| (signed(mantissa as i64 as f64), 0));
    };
    let is_doubtful = (decimals == 3) & (whole <= 3) & !starts_with_zero;
    let found = seen::SPELLED | mark.fraction() | if is_doubtful { mark.doubtful() } else { mark.other().ruled_out() };
    // Both operands are exact, so the quotient is correctly rounded.
    (decimals > 0 || mark == Mark::Point).then(|| (signed(mantissa as i64 as f64 / POWERS_OF_TEN[decimals]), found))
}

/// Four to eight bytes, with no branch on where the mark is.
#[inline(always)]
fn in_one_word(digits: &[u8], mark: Mark) -> Option<Decimal> {
    let len = digits.len();
    let (head, tail) = (u32::from_le_bytes(*digits.first_chunk()?), u32::from_le_bytes(*digits.last_chunk()?));
    // The last digit is in the highest lane, and zeros stand before the first.
    let word = ((u64::from(head) | u64::from(tail) << (8 * (len - 4))) ^ ZEROS) << (8 * (8 - len));
    let others = non_digits(word);
    if others == 0 {
        return Some(Decimal { mantissa: eight_digits(word), whole: len, decimals: None });
    }
    let lane = others.trailing_zeros() as usize / 8;
    if others & (others - 1) != 0 || (word >> (8 * lane)) as u8 != mark.byte() ^ b'0' {
        return None;
    }
    let before = (1 << (8 * lane)) - 1;
    let mantissa = eight_digits((word & before) << 8 | (word & !before << 8));
    Some(Decimal { mantissa, whole: lane + len - 8, decimals: Some(7 - lane) })
}

/// The top bit of each lane that is over 9. Lanes above one that is over 127 may be marked too.
#[inline(always)]
fn non_digits(word: u64) -> u64 {
    (word.wrapping_add(LANES * 0x76) | word) & (LANES * 0x80)
}

/// Joins the lanes in pairs, then fours, then all eight. The lowest holds the first digit.
#[inline(always)]
fn eight_digits(word: u64) -> u64 {
    let pairs = (word.wrapping_mul(10 << 8 | 1) >> 8) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_FFFF_0000_FFFF;
    fours.wrapping_mul(10_000 << 32 | 1) >> 32
}

#[inline(always)]
fn in_turn(digits: &[u8], mark: Mark) -> Option<Decimal> {
    // More digits than this are seldom exact.
    if digits.len() > 17 {
        return None;
    }
    let (mut mantissa, whole) = append_digits(0, digits);
    let decimals = match &digits[whole..] {
        [] => None,
        [first, rest @ ..] => {
            let count;
            (mantissa, count) = append_digits(mantissa, rest);
            Some((*first == mark.byte() && count == rest.len()).then_some(count)?)
        }
    };
    (mantissa <= LARGEST_EXACT).then_some(Decimal { mantissa, whole, decimals })
}

/// `number` with the leading digits of `text` appended, and their count.
#[inline(always)]
fn append_digits(mut number: u64, text: &[u8]) -> (u64, usize) {
    let mut count = 0;
    while let Some(digit) = text.get(count).map(|byte| byte.wrapping_sub(b'0')).filter(|&digit| digit < 10) {
        (number, count) = (10 * number + u64::from(digit), count + 1);
    }
    (number, count)
}

/// A number with a point, and an exponent or all the digits of an `f64`. `digits` is `cell` without its minus.
fn long(cell: &[u8], digits: &[u8], mark: Mark) -> Option<(f64, Seen)> {
    let whole = digits.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let is_plain = digits.get(whole) == Some(&b'.') && (whole == 1 || (whole > 1 && digits[0] != b'0'));
    let value = (is_plain && mark == Mark::Point && cell.len() <= LONGEST).then(|| finite(cell))??;
    Some((value, seen::SPELLED | seen::POINT_FRACTION | seen::NOT_COMMA))
}

pub fn finite(text: &[u8]) -> Option<f64> {
    fast_float2::parse::<f64, _>(text).ok().filter(|value| value.is_finite()).map(|value| value + 0.0)
}
