//! A stored number as the cell that it stands for.

use kernelwood_schema::{Cell, ColumnType};

pub const SECONDS_PER_DAY: f64 = 86_400.0;
/// Beyond it, an `f64` lacks some whole numbers.
pub const LARGEST_EXACT: u64 = 1 << 53;
const MICROS_PER_SECOND: i64 = 1_000_000;

/// The cell for a value of [`Column::number`](crate::column::store::Column::number). For text that would be only the code.
pub fn cell_of(kind: ColumnType, value: f64) -> Cell {
    if !value.is_finite() {
        return Cell::Null;
    }
    match kind {
        ColumnType::Integer if value.fract() == 0.0 && value.abs() <= LARGEST_EXACT as f64 => (value as i64).into(),
        ColumnType::Integer | ColumnType::Number | ColumnType::Text => value.into(),
        ColumnType::Boolean => (value != 0.0).into(),
        ColumnType::Date => date(value.floor() as i64).into(),
        ColumnType::Time => clock(micros(value)).into(),
        ColumnType::Datetime => {
            const DAY: i64 = SECONDS_PER_DAY as i64 * MICROS_PER_SECOND;
            let micros = micros(value);
            date(micros.div_euclid(DAY)).map(|date| format!("{date} {}", clock(micros.rem_euclid(DAY)))).into()
        }
    }
}

fn micros(seconds: f64) -> i64 {
    let whole = seconds.floor();
    let fraction = ((seconds - whole) * MICROS_PER_SECOND as f64).round();
    (whole as i64).saturating_mul(MICROS_PER_SECOND).saturating_add(fraction as i64)
}

fn date(days: i64) -> Option<String> {
    let epoch = jiff::civil::date(1970, 1, 1);
    Some(epoch.checked_add(jiff::Span::new().try_days(days).ok()?).ok()?.to_string())
}

fn clock(micros: i64) -> String {
    let (seconds, fraction) = (micros / MICROS_PER_SECOND, micros % MICROS_PER_SECOND);
    let whole = format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    if fraction == 0 { whole } else { format!("{whole}.{fraction:06}").trim_end_matches('0').to_owned() }
}
