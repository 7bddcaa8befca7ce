//! Numbers as they are set in charts and tables: rounded, grouped, and with a true minus sign.

use kernelwood_schema::text::significant;

/// Stands for a number that has no value.
pub const ABSENT: &str = "–";

/// To `digits` significant digits: `−4.43`, `68,123`, `1.23e−9`.
pub fn rounded(value: f64, digits: usize) -> String {
    typeset(&significant(value, digits))
}

/// As [`rounded`], but a whole number keeps all its digits.
pub fn whole_or_rounded(value: f64, digits: usize) -> String {
    if value.fract() == 0.0 && value.abs() < 1e15 { fixed(value, 0) } else { rounded(value, digits) }
}

/// As [`rounded`], with a plus sign above zero.
pub fn signed(value: f64, digits: usize) -> String {
    with_plus(value, rounded(value, digits))
}

pub fn with_plus(value: f64, text: String) -> String {
    if value > 0.0 { format!("+{text}") } else { text }
}

pub fn fixed(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    let is_zero = text.bytes().all(|byte| b"-0.".contains(&byte));
    typeset(if is_zero { text.trim_start_matches('-') } else { &text })
}

/// A share as `74 %`. Only none of the whole reads 0 %, and only all of it 100 %.
pub fn percent(part: usize, whole: usize, decimals: usize) -> String {
    let least = 0.1_f64.powi(decimals as i32);
    let text = match 100.0 * part as f64 / whole.max(1) as f64 {
        share if part > 0 && share < least / 2.0 => format!("<\u{a0}{}", fixed(least, decimals)),
        share if part < whole && share >= 100.0 - least / 2.0 => format!(">\u{a0}{}", fixed(100.0 - least, decimals)),
        share => fixed(share, decimals),
    };
    format!("{text}\u{a0}%")
}

/// The same of a share from 0 to 1.
pub fn share(share: f64, decimals: usize) -> String {
    const WHOLE: f64 = 1e9;
    percent((share.clamp(0.0, 1.0) * WHOLE).ceil() as usize, WHOLE as usize, decimals)
}

/// A number with a decimal point or comma, and either minus sign.
pub fn decimal_number(text: &str) -> Option<f64> {
    text.trim().replace('−', "-").replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite())
}

/// The same where it may be large. `1,000` could then mean two things, and is refused.
pub fn typed_number(text: &str) -> Option<f64> {
    let has_three_decimals = text.trim().split_once(',').is_some_and(|(_, rest)| rest.len() == 3);
    decimal_number(text).filter(|number| !(has_three_decimals && (1.0..1000.0).contains(&number.abs())))
}

/// A whole number, in which a comma or a space may stand only between thousands.
pub fn typed_count(text: &str) -> Option<u32> {
    let groups: Vec<&str> = text.trim().split([',', ' ', '\u{a0}']).collect();
    let is_grouped = groups.len() == 1 || (groups[0].len() <= 3 && groups[1..].iter().all(|group| group.len() == 3));
    groups.concat().parse().ok().filter(|_| is_grouped)
}

/// The power of ten of a number's first digit.
pub fn magnitude(value: f64) -> i32 {
    format!("{value:e}").rsplit('e').next().and_then(|exponent| exponent.parse().ok()).unwrap_or(0)
}

/// The significant digits that `value` needs for a change of `step` to show in its last two.
pub fn digits_to_resolve(value: f64, step: f64) -> usize {
    if step == 0.0 { 6 } else { (magnitude(value) - magnitude(step) + 2).clamp(2, 15) as usize }
}

/// Groups the thousands of a number that Rust has written, from five digits up so that years stay years.
pub fn typeset(plain: &str) -> String {
    let (sign, unsigned) = plain.strip_prefix('-').map_or(("", plain), |rest| ("−", rest));
    let whole = unsigned.bytes().take_while(u8::is_ascii_digit).count();
    let mut text = sign.to_owned();
    for (place, character) in unsigned.chars().enumerate() {
        if whole > 4 && (1..whole).contains(&place) && (whole - place).is_multiple_of(3) {
            text.push(',');
        }
        text.push(if character == '-' { '−' } else { character });
    }
    text
}

pub fn r_text(r: f64) -> String {
    with_plus(r - 0.005, fixed(r, 2))
}

/// The least and greatest of the finite values, or zeros.
pub fn extent(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let ranges = values.into_iter().filter(|value| value.is_finite()).map(|value| (value, value));
    ranges.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_rounded_grouped_and_signed() {
        assert_eq!(rounded(-68_123.4, 3), "−68,123");
        assert_eq!(rounded(2024.0, 3), "2024");
        assert_eq!(rounded(1.234e-9, 3), "1.23e−9");
        assert_eq!([1_499_000_000.0, 3.0, 2.74].map(|it| whole_or_rounded(it, 2)), ["1,499,000,000", "3", "2.7"]);
        assert_eq!(signed(1e12, 2), "+1.0e12");
        assert_eq!(signed(0.0, 2), "0");
        assert_eq!(fixed(-0.0001, 3), "0.000");
        assert_eq!(rounded(454.321, digits_to_resolve(454.321, 2.9)), "454.3");
    }

    #[test]
    fn a_comma_is_a_decimal_mark_unless_it_may_part_thousands() {
        assert_eq!(["−3,5", " 2 ", "0,125", "58,4274"].map(typed_number), [-3.5, 2.0, 0.125, 58.4274].map(Some));
        assert_eq!(["inf", "", "1,000", "-12,500", "1,000,000"].map(typed_number), [None; 5]);
    }

    #[test]
    fn a_share_is_never_rounded_to_none_or_all() {
        let shares = [0, 1, 740, 999, 1000].map(|part| percent(part, 1000, 0).replace('\u{a0}', " "));
        assert_eq!(shares, ["0 %", "< 1 %", "74 %", "> 99 %", "100 %"]);
    }
}
