//! A piece of Spark SQL, with the type that its value has in SQLite.

use kernelwood_schema::ColumnType;

use super::Translator;

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Null,
    /// A boolean in Spark, and 1 or 0 in SQLite.
    Truth,
    Integer,
    Real,
    /// Whole in some rows only, as `coalesce(weight, 1)` is. It holds the condition for that, where it is known.
    Either(Option<String>),
    Text,
    /// Text that is known to be an ISO date or datetime.
    Moment,
}

/// How tightly Spark binds a piece, from the loosest.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Binding {
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Sign,
    Atom,
}

#[derive(Clone, Debug)]
pub struct Sql {
    pub text: String,
    pub kind: Kind,
    pub binding: Binding,
    /// Whether SQLite converts what it is compared with to its type, as it does for a column.
    pub has_affinity: bool,
    /// A literal's value, as text.
    pub constant: Option<String>,
}

pub fn quoted_name(name: &str) -> String {
    format!("`{}`", name.replace('`', "``"))
}

pub fn joined(values: &[Sql]) -> String {
    values.iter().map(|value| &*value.text).collect::<Vec<_>>().join(", ")
}

impl Sql {
    pub fn new(text: String, kind: Kind, binding: Binding) -> Self {
        Self { text, kind, binding, has_affinity: false, constant: None }
    }

    pub fn atom(text: String, kind: Kind) -> Self {
        Self::new(text, kind, Binding::Atom)
    }

    pub fn call(function: &str, arguments: &[Self], kind: Kind) -> Self {
        Self::atom(format!("{function}({})", joined(arguments)), kind)
    }

    pub fn truth(text: String) -> Self {
        Self::new(text, Kind::Truth, Binding::Comparison)
    }

    pub fn column(name: String, kind: ColumnType) -> Self {
        let (text, kind) = match kind {
            ColumnType::Integer => (name, Kind::Integer),
            ColumnType::Number => (name, Kind::Real),
            ColumnType::Boolean => (name, Kind::Truth),
            ColumnType::Text | ColumnType::Time => (name, Kind::Text),
            ColumnType::Date | ColumnType::Datetime => (format!("CAST({name} AS STRING)"), Kind::Moment),
        };
        Self { has_affinity: true, ..Self::atom(text, kind) }
    }

    pub fn string(text: &str) -> Self {
        let literal = format!("'{}'", text.replace('\\', "\\\\").replace('\'', "\\'"));
        Self { constant: Some(text.to_owned()), ..Self::atom(literal, Kind::Text) }
    }

    /// Spark would take a literal for a decimal, or for a whole number of 32 bits.
    pub fn number(written: &str) -> Option<Self> {
        let digits = written.replace('_', "").to_ascii_lowercase();
        let whole = digits.strip_prefix("0x").map_or(digits.parse::<i64>(), |hex| i64::from_str_radix(hex, 16));
        let (text, kind, constant) = match whole {
            Ok(whole @ -999..=999) => (whole.to_string(), Kind::Integer, whole.to_string()),
            Ok(whole) => (format!("{whole}L"), Kind::Integer, whole.to_string()),
            Err(_) => {
                let real = serde_json::Number::from_f64(digits.parse().ok()?)?.to_string();
                (format!("{real}D"), Kind::Real, real)
            }
        };
        let binding = if text.starts_with('-') { Binding::Sign } else { Binding::Atom };
        Some(Self { constant: Some(constant), ..Self::new(text, kind, binding) })
    }

    pub fn whole_constant(&self) -> Option<i64> {
        self.constant.as_ref().filter(|_| self.kind == Kind::Integer)?.parse().ok()
    }

    pub fn is_text(&self) -> bool {
        matches!(self.kind, Kind::Text | Kind::Moment)
    }

    pub fn is_number(&self) -> bool {
        !self.is_text() && self.kind != Kind::Null
    }

    /// In brackets unless it binds at least so tightly.
    pub fn at(&self, binding: Binding) -> String {
        if self.binding >= binding { self.text.clone() } else { format!("({})", self.text) }
    }

    pub fn cast(&self, spark_type: &str, kind: Kind) -> Self {
        Self::atom(format!("CAST({} AS {spark_type})", self.text), kind)
    }

    /// With 1 and 0 for true and false.
    pub fn value(self) -> Self {
        match self.kind {
            Kind::Truth => Self { has_affinity: self.has_affinity, ..self.cast("BIGINT", Kind::Integer) },
            _ => self,
        }
    }

    /// The condition on which it is a whole number, if that is known.
    pub fn wholeness(&self) -> Option<String> {
        match &self.kind {
            Kind::Either(condition) => condition.clone(),
            Kind::Real => Some("false".to_owned()),
            _ => Some("true".to_owned()),
        }
    }
}

impl Translator {
    /// Has SQLite itself compute `expression`, which has a `?` for each argument.
    pub(super) fn borrow(&mut self, what: &str, expression: &str, arguments: &[Sql], kind: Kind) -> Sql {
        self.borrowed.insert(what.to_owned());
        let function = match kind {
            Kind::Text | Kind::Moment => "sqlite_text",
            Kind::Integer => "sqlite_integer",
            _ => "sqlite_real",
        };
        let all: Vec<_> =
            [Sql::string(expression)].into_iter().chain(arguments.iter().cloned().map(Sql::value)).collect();
        Sql::call(function, &all, kind)
    }

    /// Text counts as the number that it starts with, or 0.
    pub(super) fn as_number(&mut self, value: Sql) -> Sql {
        if !value.is_text() {
            return value.value();
        }
        let start =
            format!(r"regexp_extract({}, '^\\s*([-+]?(\\d+\\.?\\d*|\\.\\d+)([eE][-+]?\\d+)?)?', 1)", value.text);
        let kind = Kind::Either(Some(format!("NOT rlike({start}, '[.eE]')")));
        Sql::atom(format!("CAST(regexp_replace({start}, '^$', '0') AS DOUBLE)"), kind)
    }

    pub(super) fn as_text(&mut self, value: Sql) -> Sql {
        let value = value.value();
        match &value.kind {
            Kind::Text | Kind::Moment => value,
            Kind::Integer | Kind::Null => value.cast("STRING", Kind::Text),
            Kind::Either(Some(is_whole)) => {
                let (whole, is_whole) =
                    (value.cast("BIGINT", Kind::Integer).cast("STRING", Kind::Text), is_whole.clone());
                let real = self.as_text(Sql { kind: Kind::Real, ..value });
                Sql::atom(format!("if({is_whole}, {}, {})", whole.text, real.text), Kind::Text)
            }
            _ => self.borrow("a decimal as text", "CAST(? AS TEXT)", &[value], Kind::Text),
        }
    }

    pub(super) fn as_truth(&mut self, value: Sql) -> Sql {
        match value.kind {
            Kind::Truth => value,
            _ => Sql::truth(format!("{} <> 0", self.as_number(value).at(Binding::Sum))),
        }
    }

    /// Gives the branches of a choice one type. `choose` writes the same choice among other values.
    pub(super) fn unified(
        &mut self,
        branches: Vec<Sql>,
        choose: impl Fn(&[Sql], Vec<String>) -> String,
    ) -> (Vec<Sql>, Kind) {
        let branches: Vec<Sql> = branches.into_iter().map(Sql::value).collect();
        let mut kinds = branches.iter().map(|it| &it.kind).filter(|kind| **kind != Kind::Null);
        let first = kinds.next().cloned().unwrap_or(Kind::Null);
        if !matches!(first, Kind::Either(_)) && kinds.all(|kind| *kind == first) {
            return (branches, first);
        }
        if branches.iter().any(Sql::is_text) {
            if branches.iter().any(Sql::is_number) {
                self.doubts.insert("a value that is a number in some rows and text in others is text in all.");
            }
            return (branches.into_iter().map(|it| self.as_text(it)).collect(), Kind::Text);
        }
        let is_whole =
            branches.iter().map(Sql::wholeness).collect::<Option<Vec<_>>>().map(|all| choose(&branches, all));
        (branches, Kind::Either(is_whole))
    }
}
