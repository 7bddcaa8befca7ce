//! A kernel term's weight, and its name and unit in words.

use kernelwood_schema::Term;

use crate::text::units::short;

pub fn weight(distance: f64, width: f64) -> f64 {
    (-(distance / width).powi(2)).exp()
}

#[derive(Clone, Debug, PartialEq)]
pub struct Wording {
    pub name: String,
    /// Empty for a number.
    pub unit: &'static str,
    pub axis: String,
}

impl Wording {
    pub fn of(term: &Term) -> Self {
        let (name, unit, axis) = match term {
            Term::Distance { .. } => ("Distance", "km", "Kilometres away".to_owned()),
            Term::Date { .. } if is_yearly(term) => ("Day of year", "days", "Days apart".to_owned()),
            Term::Date { .. } => ("Date", "days", "Days apart".to_owned()),
            Term::Hour { .. } => ("Hour", "hours", "Hours apart".to_owned()),
            Term::Number { column, .. } => (column.as_str(), "", format!("Difference in {column}")),
        };
        Self { name: name.to_owned(), unit, axis }
    }

    /// `15 days`.
    pub fn amount(&self, value: f64) -> String {
        match (short(value), self.unit) {
            (number, "") => number,
            (number, unit) if number == "1" => format!("1\u{a0}{}", unit.trim_end_matches('s')),
            (number, unit) => format!("{number}\u{a0}{unit}"),
        }
    }
}

pub fn is_yearly(term: &Term) -> bool {
    matches!(term, Term::Date { period: Some(365.0..=366.0), .. })
}
