//! Numbers as programs and people write them.

use kernelwood_table::LARGEST_EXACT;

use super::mark::Mark;
use super::plain::{LONGEST, finite, plain};
use super::seen;
use super::seen::Seen;

/// Signs that may stand before or after a number. One that contains another comes first.
pub const UNITS: [&str; 18] =
    ["%", "US$", "R$", "$", "€", "£", "¥", "￥", "₹", "₩", "₽", "₺", "kr", "zł", "CHF", "EUR", "USD", "GBP"];
/// Seen in a number with the first of the [`UNITS`].
pub const PERCENT: Seen = 1 << seen::FIRST_UNIT;
const SPACES: [&str; 4] = [" ", "\u{A0}", "\u{202F}", "\u{2009}"];
/// The first byte of the full-width characters that East Asian keyboards type.
pub const WIDE_LEAD: u8 = 0xEF;

/// The currency and percent signs among what was `found`.
pub fn units(found: Seen) -> impl Iterator<Item = &'static str> {
    UNITS.into_iter().zip(seen::FIRST_UNIT..).filter_map(move |(unit, bit)| (found >> bit & 1 == 1).then_some(unit))
}

/// What the cell shows, if it is a number with either decimal mark.
pub fn examine(cell: &[u8]) -> Option<Seen> {
    let found = match (parse(cell, Mark::Point), parse(cell, Mark::Comma)) {
        (None, None) => return None,
        (Some((_, point)), None) => point | seen::NOT_COMMA,
        (None, Some((_, comma))) => comma | seen::NOT_POINT,
        (Some((_, point)), Some((_, comma))) => {
            let is_written = |mark: &Mark| cell.contains(&mark.byte()) || (point | comma) & mark.grouped() != 0;
            let marks = [Mark::Point, Mark::Comma].into_iter().filter(is_written);
            let certain = (point | comma) & !(seen::COMMA_GROUPED | seen::POINT_GROUPED);
            marks.fold(certain, |found, mark| found | mark.doubtful())
        }
    };
    let is_bare = matches!(plain(cell, Mark::Point), Some((_, 0)));
    Some(if is_bare { found } else { found | seen::SPELLED })
}

/// What the cell shows, if it is an accountant's zero: a dash with a currency sign, like `$ -`.
#[inline]
pub fn dashed_zero(cell: &[u8]) -> Option<Seen> {
    let mut rest = trim(cell.strip_prefix(b"-").or_else(|| cell.strip_suffix(b"-"))?);
    take_unit(&mut rest).filter(|_| rest.is_empty()).map(|unit| unit | seen::ACCOUNTING | seen::SPELLED)
}

/// Any spelling, with thousands marks, a currency or a percent sign.
pub fn parse(cell: &[u8], mark: Mark) -> Option<(f64, Seen)> {
    if !cell.contains(&WIDE_LEAD) {
        return parse_narrow(cell, mark);
    }
    parse_narrow(narrowed(cell)?.bytes(), mark)
}

/// With ASCII in place of its full-width forms.
fn narrowed(mut rest: &[u8]) -> Option<Digits> {
    let mut narrow = Digits { bytes: [0; LONGEST], len: 0 };
    loop {
        let byte;
        (byte, rest) = match rest {
            [WIDE_LEAD, 0xBC, wide @ 0x81..=0xBF, rest @ ..] => (wide - 0x60, rest),
            [byte, rest @ ..] => (*byte, rest),
            [] => return Some(narrow),
        };
        narrow.push(&[byte])?;
    }
}

fn parse_narrow(cell: &[u8], mark: Mark) -> Option<(f64, Seen)> {
    let (mut rest, mut found) = (trim(cell), 0);
    if let Some((inner, unit)) = bracketed(rest) {
        (rest, found) = (inner, seen::BRACKETED | unit.map_or(0, |unit| unit | seen::ACCOUNTING));
    }
    let mut sign = take_sign(&mut rest);
    if found >> seen::FIRST_UNIT == 0
        && let Some(unit) = take_unit(&mut rest)
    {
        found |= unit;
        sign = sign.or_else(|| take_sign(&mut rest));
    }
    if !matches!(rest.first()?, b'0'..=b'9' | b'.' | b',') || (found & seen::BRACKETED != 0 && sign.is_some()) {
        return None;
    }
    let mut digits = Digits { bytes: [0; LONGEST], len: 0 };
    let is_padded = matches!(rest, [b'0', b'0'..=b'9', ..]);
    let grouping = digits.take_grouped(&mut rest, mark)?;
    let (whole, is_grouped) = (digits.len, grouping != 0);
    found |= grouping;
    let has_mark = take(&mut rest, &[mark.byte()]);
    if has_mark {
        digits.push(b".")?;
        digits.take(&mut rest)?;
    }
    if !is_grouped && let [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] = rest {
        digits.push(&rest[..2])?;
        rest = &rest[2..];
        digits.take(&mut rest)?;
    }
    // Ledgers write the minus last. `5-` may be a school grade, so only amounts with decimals count.
    if has_mark && sign.is_none() && rest == b"-" {
        sign = take_sign(&mut rest);
    }
    rest = trim(rest);
    if found >> seen::FIRST_UNIT == 0 {
        found |= take_unit(&mut rest).unwrap_or(0);
    }
    // `(1,2)` is a pair, and `5,` the start of a list.
    let is_list = mark == Mark::Comma && has_mark && (found == seen::BRACKETED || digits.len == whole + 1);
    let value = finite(digits.bytes()).filter(|_| rest.is_empty() && !is_list)?;
    let is_whole = digits.len == whole;
    if !is_whole {
        found |= mark.fraction();
    } else if value >= LARGEST_EXACT as f64 {
        found |= seen::TOO_LONG;
    }
    if is_padded && if is_whole { sign.is_none() } else { mark == Mark::Comma && has_mark } {
        found |= seen::ZERO_PADDED;
    }
    Some((if sign == Some(Sign::Minus) || found & seen::BRACKETED != 0 { 0.0 - value } else { value }, found))
}

/// What is inside the brackets of a negative amount, and any currency sign outside them.
fn bracketed(cell: &[u8]) -> Option<(&[u8], Option<Seen>)> {
    let close = memchr::memrchr(b')', cell)?;
    let (mut before, mut after) = (&cell[..close], trim(&cell[close + 1..]));
    let unit = take_unit(&mut before).or_else(|| take_unit(&mut after));
    Some((trim(before.strip_prefix(b"(").filter(|_| after.is_empty())?), unit))
}

/// A number respelt for the float parser.
struct Digits {
    bytes: [u8; LONGEST],
    len: usize,
}

impl Digits {
    fn bytes(&self) -> &[u8] {
        &self.bytes[..self.len]
    }

    fn push(&mut self, bytes: &[u8]) -> Option<()> {
        self.bytes.get_mut(self.len..self.len + bytes.len())?.copy_from_slice(bytes);
        self.len += bytes.len();
        Some(())
    }

    /// Moves the leading digits of `rest` here, and counts them.
    fn take(&mut self, rest: &mut &[u8]) -> Option<usize> {
        let digits;
        (digits, *rest) = rest.split_at(rest.iter().take_while(|byte| byte.is_ascii_digit()).count());
        self.push(digits).map(|()| digits.len())
    }

    /// The same past thousands marks, which part groups of three digits, or as in India, twos and a last three.
    /// Gives the kind of mark.
    fn take_grouped(&mut self, rest: &mut &[u8], mark: Mark) -> Option<Seen> {
        let first = self.take(rest)?;
        let parts = |text: &[u8], by: &str| matches!(text.strip_prefix(by.as_bytes()), Some([b'0'..=b'9', ..]));
        let mut marks = [mark.pick(",", "."), "'", "’"].into_iter().chain(SPACES);
        let Some(thousands) = marks.find(|by| parts(rest, by)) else { return Some(0) };
        let (mut groups, mut pairs, mut last) = (0, 0, 0);
        while parts(rest, thousands) {
            *rest = &rest[thousands.len()..];
            last = self.take(rest).filter(|digits| (2..=3).contains(digits))?;
            (groups, pairs) = (groups + 1, pairs + usize::from(last == 2));
        }
        let is_regular = pairs == 0 || (pairs + 1 == groups && first <= 2 && thousands == ",");
        let kind = match thousands {
            "," => seen::COMMA_GROUPED,
            "." => seen::POINT_GROUPED,
            "'" | "’" => seen::APOSTROPHE_GROUPED,
            _ => seen::SPACE_GROUPED,
        };
        ((1..=3).contains(&first) && self.bytes[0] != b'0' && last == 3 && is_regular).then_some(kind)
    }
}

#[derive(PartialEq)]
enum Sign {
    Plus,
    Minus,
}

fn take(rest: &mut &[u8], start: &[u8]) -> bool {
    rest.strip_prefix(start).map(|after| *rest = after).is_some()
}

fn take_sign(rest: &mut &[u8]) -> Option<Sign> {
    if ["-", "−", "–"].iter().any(|minus| take(rest, minus.as_bytes())) {
        Some(Sign::Minus)
    } else {
        take(rest, b"+").then_some(Sign::Plus)
    }
}

fn take_unit(rest: &mut &[u8]) -> Option<Seen> {
    rest.first().filter(|byte| !byte.is_ascii_digit())?;
    let unit = UNITS.iter().position(|unit| take(rest, unit.as_bytes()))?;
    *rest = trim(rest);
    Some(1 << (seen::FIRST_UNIT + unit as u32))
}

/// Without spaces around it, no-break ones included.
#[inline]
pub fn trim(mut cell: &[u8]) -> &[u8] {
    loop {
        cell = match cell.trim_ascii() {
            [0xC2, 0xA0, inner @ ..] | [inner @ .., 0xC2, 0xA0] => inner,
            [0xE2, 0x80, 0xAF, inner @ ..] | [inner @ .., 0xE2, 0x80, 0xAF] => inner,
            trimmed => return trimmed,
        };
    }
}
