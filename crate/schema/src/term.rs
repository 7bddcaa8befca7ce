//! The terms of a kernel model: the ways in which a row can be near a query.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::json::Place;
use crate::text::exact;
use crate::{ColumnType, Problem};

pub const EARTH_RADIUS_KM: f64 = 6371.0;
pub const DAYS_IN_YEAR: f64 = 365.25;
pub const HOURS_IN_DAY: f64 = 24.0;

/// A row at distance `d` from the query gets the weight `exp(−(d / width)²)`. With a `period`, distances wrap.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case", try_from = "Value")]
pub enum Term {
    /// In kilometres over a sphere.
    Distance { latitude: String, longitude: String, width: f64, radius_km: f64 },
    /// In whole days, of a column of dates or datetimes.
    Date { column: String, width: f64, period: Option<f64> },
    /// In fractional hours, of a column of times, datetimes or numbers of hours.
    Hour { column: String, width: f64, period: Option<f64> },
    /// In the column's own units.
    Number { column: String, width: f64, period: Option<f64> },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TermKind {
    Distance,
    Date,
    Hour,
    Number,
}

/// How the terms' weights make a row's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Combine {
    #[default]
    Product,
    Sum,
}

impl TermKind {
    pub const ALL: [Self; 4] = [Self::Distance, Self::Date, Self::Hour, Self::Number];

    pub fn name(self) -> &'static str {
        match self {
            Self::Distance => "distance",
            Self::Date => "date",
            Self::Hour => "hour",
            Self::Number => "number",
        }
    }

    /// Of its width. A number's is its column's.
    pub fn unit(self) -> Option<&'static str> {
        match self {
            Self::Distance => Some("km"),
            Self::Date => Some("days"),
            Self::Hour => Some("hours"),
            Self::Number => None,
        }
    }

    /// Whether a term of this kind can use such a column.
    pub fn suits(self, column: ColumnType) -> bool {
        match self {
            Self::Distance => column.is_numeric(),
            Self::Date => matches!(column, ColumnType::Date | ColumnType::Datetime),
            Self::Hour => column.is_numeric() || matches!(column, ColumnType::Time | ColumnType::Datetime),
            Self::Number => column != ColumnType::Text,
        }
    }

    pub fn usual_period(self) -> Option<f64> {
        match self {
            Self::Date => Some(DAYS_IN_YEAR),
            Self::Hour => Some(HOURS_IN_DAY),
            Self::Distance | Self::Number => None,
        }
    }

    /// The keys that hold numbers, which a grid may vary.
    pub fn settings(self) -> [&'static str; 2] {
        ["width", if self == Self::Distance { "radius_km" } else { "period" }]
    }
}

impl Term {
    pub fn kind(&self) -> TermKind {
        match self {
            Self::Distance { .. } => TermKind::Distance,
            Self::Date { .. } => TermKind::Date,
            Self::Hour { .. } => TermKind::Hour,
            Self::Number { .. } => TermKind::Number,
        }
    }

    /// One, or the latitude and the longitude.
    pub fn columns(&self) -> Vec<&String> {
        match self {
            Self::Distance { latitude, longitude, .. } => vec![latitude, longitude],
            Self::Date { column, .. } | Self::Hour { column, .. } | Self::Number { column, .. } => vec![column],
        }
    }

    pub fn width(&self) -> f64 {
        let (Self::Distance { width, .. }
        | Self::Date { width, .. }
        | Self::Hour { width, .. }
        | Self::Number { width, .. }) = self;
        *width
    }

    pub fn with_width(&self, new: f64) -> Self {
        let mut term = self.clone();
        let (Self::Distance { width, .. }
        | Self::Date { width, .. }
        | Self::Hour { width, .. }
        | Self::Number { width, .. }) = &mut term;
        *width = new;
        term
    }

    pub fn period(&self) -> Option<f64> {
        match self {
            Self::Distance { .. } => None,
            Self::Date { period, .. } | Self::Hour { period, .. } | Self::Number { period, .. } => *period,
        }
    }

    pub fn radius_km(&self) -> Option<f64> {
        if let Self::Distance { radius_km, .. } = self { Some(*radius_km) } else { None }
    }

    /// `100 km`.
    pub fn width_text(&self) -> String {
        match self.kind().unit() {
            Some(unit) if self.width() == 1.0 => format!("1 {}", unit.trim_end_matches('s')),
            Some(unit) => format!("{} {unit}", exact(self.width())),
            None => exact(self.width()),
        }
    }

    /// As a model's parameter `terms`, with whole numbers written without a point.
    pub fn list_value(terms: &[Self]) -> Value {
        let value = |term: &Self| {
            let mut value = serde_json::to_value(term).expect("a term has only text keys");
            for key in term.kind().settings() {
                value[key] = value[key].as_f64().map_or(Value::Null, crate::json_number);
            }
            value
        };
        terms.iter().map(value).collect()
    }

    pub(crate) fn parse(place: &Place) -> Result<Self, Problem> {
        let kinds = TermKind::ALL.map(|kind| (kind.name(), kind));
        let kind = place.required("kind", "\"distance\"", |kind| kind.choice(&kinds))?;
        let columns: &[&str] = if kind == TermKind::Distance { &["latitude", "longitude"] } else { &["column"] };
        place.only_keys(&[&["kind"], columns, &kind.settings()].concat())?;
        let column = |key: &str| place.required(key, "\"the name of a column\"", Place::text);
        let size = |at: &Place| at.number("a number above 0", |size| size > 0.0);
        let width = place.required("width", "10", size)?;
        // Null is no wrapping, which differs from leaving it out.
        let period = place.value.get("period").map_or(Ok(kind.usual_period()), |_| place.optional("period", size))?;
        Ok(match kind {
            TermKind::Distance => Self::Distance {
                latitude: column("latitude")?,
                longitude: column("longitude")?,
                width,
                radius_km: place.optional("radius_km", size)?.unwrap_or(EARTH_RADIUS_KM),
            },
            TermKind::Date => Self::Date { column: column("column")?, width, period },
            TermKind::Hour => Self::Hour { column: column("column")?, width, period },
            TermKind::Number => Self::Number { column: column("column")?, width, period },
        })
    }
}

impl TryFrom<Value> for Term {
    type Error = Problem;

    fn try_from(value: Value) -> Result<Self, Problem> {
        Self::parse(&Place::root(&value))
    }
}

/// A number inside one of a model's terms, which a grid names as `terms.0.width`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TermPath<'a> {
    pub term: usize,
    pub key: &'a str,
}

impl<'a> TermPath<'a> {
    pub fn parse(path: &'a str) -> Option<Self> {
        let (term, key) = path.strip_prefix("terms.")?.split_once('.')?;
        Some(Self { term: term.parse().ok()?, key }).filter(|parsed| parsed.to_string() == path)
    }

    pub(crate) fn find(self, terms: &Value) -> Option<&Value> {
        terms.get(self.term)?.get(self.key)
    }

    pub(crate) fn set(self, terms: &mut Value, value: Value) {
        if let Some(slot) = terms.get_mut(self.term).and_then(|term| term.get_mut(self.key)) {
            *slot = value;
        }
    }
}

impl std::fmt::Display for TermPath<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "terms.{}.{}", self.term, self.key)
    }
}
