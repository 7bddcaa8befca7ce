//! Numbers, hours and dates as the kernel view writes them.

use jiff::civil::Date;
use kernelwood_schema::text::count;

use super::number::{fixed, magnitude, rounded};

/// Three digits at most, without zeros at the end: `100`, `2.5`.
pub fn short(value: f64) -> String {
    let text = rounded(value, 3);
    if text.contains('.') && !text.contains('e') {
        text.trim_end_matches('0').trim_end_matches('.').to_owned()
    } else {
        text
    }
}

/// Rounded to so many significant digits.
pub fn to_digits(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// A rough count, to two digits: `4,300`, `33`, `2.5`, `1`.
pub fn about(number: f64) -> String {
    let number = to_digits(number, 2);
    if number < 10.0 { short(number) } else { count(number as usize) }
}

/// Stands for the name of a place that has none.
pub fn coordinates(latitude: f64, longitude: f64) -> String {
    let side = |degrees: f64, [above, below]: [char; 2]| {
        format!("{}°{}", fixed(degrees.abs(), 3), if degrees < 0.0 { below } else { above })
    };
    format!("{} {}", side(latitude, ['N', 'S']), side(longitude, ['E', 'W']))
}

pub fn kilometres(km: f64) -> String {
    format!("{}\u{a0}km", fixed(km, usize::from(km < 9.95)))
}

/// `14:30`, and `24:00` for the end of the day.
pub fn clock(hour: f64) -> String {
    let minutes = (hour * 60.0).round() as i64;
    format!("{:02}:{:02}", minutes / 60, minutes % 60)
}

/// `12 August 2013`.
pub fn long_date(date: Date) -> String {
    let mut months = "January February March April May June July August September October November December".split(' ');
    format!("{} {} {}", date.day(), months.nth(date.month() as usize - 1).unwrap_or_default(), date.year())
}

/// Writes the target's values with the decimals that its spread can support.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rounding {
    spread: f64,
    decimals: usize,
}

impl Rounding {
    pub fn for_spread(spread: f64) -> Self {
        Self { spread, decimals: if spread > 0.0 { (1 - magnitude(spread / 3.0)).clamp(0, 12) as usize } else { 1 } }
    }

    /// Whether a difference is large enough, beside the spread, to be worth a claim.
    pub fn is_notable(self, difference: f64) -> bool {
        difference > 0.05 * self.spread
    }

    pub fn write(self, value: f64) -> String {
        if value.abs() < 1e12 { fixed(value, self.decimals) } else { rounded(value, 3) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_written_as_people_say_them() {
        assert_eq!([100.0, 2.5, 0.0123456, 1234.0].map(short), ["100", "2.5", "0.0123", "1234"]);
        assert_eq!([4.0, 13.999, 24.0].map(clock), ["04:00", "14:00", "24:00"]);
        assert_eq!(long_date(jiff::civil::date(2013, 8, 2)), "2 August 2013");
        assert_eq!([9.0, 0.05, 4e4].map(|spread| Rounding::for_spread(spread).write(1.23456)), ["1.2", "1.235", "1"]);
    }
}
