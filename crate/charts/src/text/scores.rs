//! Scores, times and parameters in words.

use std::cmp::Ordering;

use kernelwood_schema::text::{count, exact, spelt};
use kernelwood_schema::{Cell, Kind, Term, TermPath};
use serde_json::Value;

use super::names::brief;
use super::number::{ABSENT, extent, fixed, magnitude, rounded};
use super::typeset::text_width;

/// How a set of scores is rounded, so that they line up and can be compared.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Precision {
    Decimals(usize),
    Significant(usize),
}

impl Precision {
    pub const FULL: Self = Self::Significant(8);

    /// Gives the least of the scores `digits` significant digits.
    pub fn of(scores: impl IntoIterator<Item = f64>, digits: usize) -> Self {
        let (least, most) = extent(scores.into_iter().map(f64::abs).filter(|score| *score > 0.0));
        match digits as i32 - 1 - magnitude(least) {
            decimals @ ..=6 if most < 1e9 => Self::Decimals(decimals.max(0) as usize),
            _ => Self::Significant(digits),
        }
    }

    /// Three digits, or up to six if the scores are too close for three.
    pub fn to_tell_apart(scores: impl IntoIterator<Item = f64>) -> Self {
        let (least, most) = extent(scores);
        let digits = if most > least { magnitude(most) - magnitude(most - least) + 2 } else { 3 };
        Self::of([least, most], digits.clamp(3, 6) as usize)
    }

    pub fn text(self, score: impl Into<Option<f64>>) -> String {
        match (score.into(), self) {
            (None, _) => ABSENT.to_owned(),
            (Some(score), Self::Decimals(decimals)) if score.abs() < 1e9 => fixed(score, decimals),
            (Some(score), Self::Decimals(_)) => rounded(score, 3),
            (Some(score), Self::Significant(digits)) => rounded(score, digits),
        }
    }
}

pub fn duration(seconds: f64) -> String {
    match seconds {
        ..10.0 => format!("{seconds:.2}\u{a0}s"),
        ..100.0 => format!("{seconds:.1}\u{a0}s"),
        _ => format!("{}\u{a0}min {}\u{a0}s", seconds as u64 / 60, seconds as u64 % 60),
    }
}

pub fn param_label(kind: Kind, param: &str) -> String {
    match TermPath::parse(param) {
        Some(TermPath { term, key }) => format!("Term {}’s {}", term + 1, key.trim_end_matches("_km")),
        None => kind.param(param).map_or(param, |spec| spec.label).to_owned(),
    }
}

pub fn param_text(value: &Value) -> String {
    match value {
        Value::Null => "no limit".to_owned(),
        Value::Bool(flag) => if *flag { "on" } else { "off" }.to_owned(),
        Value::String(word) => word.clone(),
        Value::Array(widths) if widths.iter().all(Value::is_number) => widths
            .iter()
            .map(Value::to_string)
            .reduce(|all, width| format!("{all}×{width}"))
            .unwrap_or_else(|| "none".to_owned()),
        Value::Array(terms) => terms
            .iter()
            .filter_map(|term| Term::try_from(term.clone()).ok())
            .map(term_text)
            .collect::<Vec<_>>()
            .join("; "),
        other => other.as_f64().map_or_else(|| other.to_string(), exact),
    }
}

/// `date 15 days, period 365`.
fn term_text(term: Term) -> String {
    let columns = term.columns().into_iter().map(|name| brief(name)).collect::<Vec<_>>().join(" and ");
    let settings = [("period", term.period()), ("radius", term.radius_km())];
    let settings = settings.into_iter().filter_map(|(name, value)| Some(format!(", {name} {}", exact(value?))));
    format!("{columns} {}{}", term.width_text(), settings.collect::<String>())
}

/// Numbers from the least, then words, then no limit.
pub fn value_order(a: &Value, b: &Value) -> Ordering {
    let size = |value: &Value| value.as_f64().unwrap_or(if value.is_null() { f64::INFINITY } else { f64::MAX });
    size(a).total_cmp(&size(b)).then_with(|| param_text(a).cmp(&param_text(b)))
}

/// A name where there is room for it whole, or else a word that stands for it.
pub fn short_or(name: &str, word: &str) -> String {
    if text_width(name) <= 80.0 { name } else { word }.to_owned()
}

/// `a`, `a or missing`, `a, b, c or 7 others`.
pub fn any_of(cells: &[Cell]) -> String {
    let shown = if cells.len() > 4 { 3 } else { cells.len() };
    let text = |cell: &Cell| if cell.is_null() { "missing".to_owned() } else { brief(&spelt(cell)) };
    let mut items: Vec<String> = cells[..shown].iter().map(text).collect();
    items.extend((cells.len() > shown).then(|| format!("{} others", count(cells.len() - shown))));
    match &items[..] {
        [most @ .., last] if !most.is_empty() => format!("{} or {last}", most.join(", ")),
        _ => items.concat(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn column(scores: &[f64]) -> Vec<String> {
        let precision = Precision::of(scores.iter().copied(), 3);
        scores.iter().map(|score| precision.text(*score)).collect()
    }

    #[test]
    fn a_column_shares_its_decimals_where_it_can() {
        assert_eq!(column(&[3.2312, 17.009, 0.0]), ["3.23", "17.01", "0.00"]);
        assert_eq!(column(&[48_123.4, 115_000.0]), ["48,123", "115,000"]);
        assert_eq!(column(&[1.5e-14, 17.009]), ["1.50e−14", "17.0"]);
        assert_eq!(column(&[1.234e12]), ["1.23e12"]);
        assert_eq!(Precision::FULL.text(4.426_730_537), "4.4267305");
        assert_eq!(Precision::FULL.text(None), "–");
        assert_eq!(Precision::to_tell_apart([4.5912, 4.5938]).text(4.5912), "4.5912");
    }

    #[test]
    fn a_long_time_has_minutes() {
        assert_eq!(duration(125.2).replace('\u{a0}', " "), "2 min 5 s");
    }
}
