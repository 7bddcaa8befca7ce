//! Arithmetic, comparisons and patterns.

use super::Translator;
use super::value::{Binding, Kind, Sql, joined};

impl Translator {
    pub(super) fn arithmetic(&mut self, sign: &str, left: Sql, right: Sql) -> Sql {
        let (left, right) = (self.as_number(left), self.as_number(right));
        let is_whole = |it: &Sql| matches!(it.kind, Kind::Integer | Kind::Null);
        let kind = match (&left.kind, &right.kind) {
            _ if is_whole(&left) && is_whole(&right) => Kind::Integer,
            (Kind::Real, _) | (_, Kind::Real) => Kind::Real,
            _ => Kind::Either(left.wholeness().zip(right.wholeness()).map(|(left, right)| match (&*left, &*right) {
                ("true", only) | (only, "true") => only.to_owned(),
                _ => format!("{left} AND {right}"),
            })),
        };
        let (binding, tighter) = match sign {
            "+" | "-" => (Binding::Sum, Binding::Product),
            _ => (Binding::Product, Binding::Sign),
        };
        let whole = |it: &Sql| if it.kind == Kind::Integer { it.clone() } else { it.cast("BIGINT", Kind::Integer) };
        let write = |sign: &str, left: &Sql, right: &Sql| format!("{} {sign} {}", left.at(binding), right.at(tighter));
        let text = match (sign, &kind) {
            ("/", Kind::Integer) => write("DIV", &whole(&left), &whole(&right)),
            ("/", Kind::Either(Some(is_whole))) => {
                let [whole, real] = [write("DIV", &whole(&left), &whole(&right)), write("/", &left, &right)];
                return Sql::atom(format!("if({is_whole}, {whole}, {real})"), kind);
            }
            ("/", Kind::Either(None)) => {
                self.doubts.insert("a value that may be a whole number in some rows is divided as a decimal in all.");
                write("/", &left, &right)
            }
            // SQLite cuts both sides to whole numbers first.
            ("%", Kind::Integer) => write("%", &left, &right),
            ("%", _) => {
                return Sql::atom(format!("CAST({} AS DOUBLE)", write("%", &whole(&left), &whole(&right))), kind);
            }
            // Two small literals are 32 bits wide in Spark.
            ("*", Kind::Integer) if !left.has_affinity && !right.has_affinity => {
                write("*", &left.cast("BIGINT", Kind::Integer), &right)
            }
            _ => write(sign, &left, &right),
        };
        Sql::new(text, kind, binding)
    }

    /// What a column's type makes of a value that it is compared with.
    fn beside(&mut self, column: &Sql, value: Sql) -> Sql {
        match &value.constant {
            _ if !column.has_affinity => value,
            Some(constant) if column.is_text() && value.is_number() => Sql::string(constant),
            Some(constant) if column.is_number() && value.is_text() => Sql::number(constant.trim()).unwrap_or(value),
            _ if column.is_text() && value.is_number() && !value.has_affinity => self.as_text(value),
            _ => value,
        }
    }

    /// `sign` is Spark's.
    pub(super) fn comparison(&mut self, sign: &str, left: Sql, right: Sql) -> Sql {
        let right = self.beside(&left, right).value();
        let left = self.beside(&right, left).value();
        let write = |left: &Sql, right: &Sql| format!("{} {sign} {}", left.at(Binding::Sum), right.at(Binding::Sum));
        let (number, text) = match (left.is_text(), right.is_text()) {
            (true, false) if right.is_number() => (&right, &left),
            (false, true) if left.is_number() => (&left, &right),
            _ => return Sql::truth(write(&left, &right)),
        };
        // Text comes after every number, unless a column of numbers makes a number of it.
        let last = format!("nvl2({}, CAST('Infinity' AS DOUBLE), NULL)", text.text);
        let place =
            if number.has_affinity { format!("coalesce(try_cast({} AS DOUBLE), {last})", text.text) } else { last };
        let place = Sql::atom(place, Kind::Real);
        Sql::truth(if left.is_text() { write(&place, &right) } else { write(&left, &place) })
    }

    pub(super) fn membership(&mut self, value: Sql, options: Vec<Sql>) -> Sql {
        let options: Vec<Sql> =
            options.into_iter().map(|it| self.beside(&value, Sql { has_affinity: false, ..it }).value()).collect();
        if !options.is_empty() && options.iter().all(|it| it.is_text() == value.is_text() || it.kind == Kind::Null) {
            return Sql::truth(format!("{} IN ({})", value.value().at(Binding::Sum), joined(&options)));
        }
        let tests = options.into_iter().map(|option| self.comparison("=", value.clone(), option).text);
        Sql::new(
            ["false".to_owned()].into_iter().chain(tests).collect::<Vec<_>>().join(" OR "),
            Kind::Truth,
            Binding::Or,
        )
    }

    /// SQLite ignores the capitals of ASCII alone, and has no escape unless one is named.
    pub(super) fn like(&mut self, value: Sql, pattern: Sql, escape: Option<Sql>) -> Sql {
        match (&pattern.constant, escape) {
            (Some(constant), None) if constant.is_ascii() => {
                let pattern = Sql::string(&constant.replace('\\', "\\\\"));
                Sql::truth(format!("{} ILIKE {}", self.as_text(value).at(Binding::Atom), pattern.text))
            }
            (_, None) => self.borrow("LIKE", "? LIKE ?", &[value, pattern], Kind::Integer),
            (_, Some(escape)) => self.borrow("LIKE", "? LIKE ? ESCAPE ?", &[value, pattern, escape], Kind::Integer),
        }
    }

    pub(super) fn logic(&mut self, word: &str, left: Sql, right: Sql) -> Sql {
        let binding = if word == "AND" { Binding::And } else { Binding::Or };
        let text = format!("{} {word} {}", self.as_truth(left).at(binding), self.as_truth(right).at(binding));
        Sql::new(text, Kind::Truth, binding)
    }

    pub(super) fn negation(&mut self, value: Sql) -> Sql {
        Sql::new(format!("NOT {}", self.as_truth(value).at(Binding::Atom)), Kind::Truth, Binding::Not)
    }

    /// `results` has one more than `conditions`: what is left for the other rows.
    pub(super) fn choice(&mut self, conditions: Vec<Sql>, results: Vec<Sql>) -> Sql {
        let write = |results: Vec<String>| {
            let branch = |(condition, result): (&Sql, &String)| format!("WHEN {} THEN {result} ", condition.text);
            format!(
                "CASE {}ELSE {} END",
                conditions.iter().zip(&results).map(branch).collect::<String>(),
                results[conditions.len()]
            )
        };
        let (results, kind) = self.unified(results, |_, others| write(others));
        Sql::atom(write(results.into_iter().map(|it| it.text).collect()), kind)
    }

    pub(super) fn conversion(&mut self, value: Sql, type_name: &str) -> Sql {
        let has = |parts: &[&str]| parts.iter().any(|part| type_name.to_ascii_uppercase().contains(part));
        let converted = match () {
            _ if has(&["INT"]) && value.is_text() => {
                let start = format!(r"regexp_extract({}, '^\\s*([-+]?\\d+)?', 1)", value.text);
                Sql::atom(format!("CAST(regexp_replace({start}, '^$', '0') AS BIGINT)"), Kind::Integer)
            }
            _ if has(&["INT"]) => value.cast("BIGINT", Kind::Integer),
            _ if has(&["CHAR", "CLOB", "TEXT"]) => self.as_text(value),
            _ if has(&["REAL", "FLOA", "DOUB"]) => self.as_number(value).cast("DOUBLE", Kind::Real),
            _ if value.is_text() => {
                let number = self.as_number(value).text;
                Sql::atom(number.clone(), Kind::Either(Some(format!("{number} = rint({number})"))))
            }
            _ => value.value(),
        };
        Sql { has_affinity: true, constant: None, ..converted }
    }
}
