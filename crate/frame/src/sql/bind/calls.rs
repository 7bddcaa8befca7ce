//! Calls of functions of one row: those whose type depends on their arguments, and then those of the library.

use kernelwood_schema::Problem;
use kernelwood_schema::text::quoted;
use kernelwood_table::Result;
use rusqlite::types::Value;
use sqlparser::ast::{self, FunctionArg, FunctionArgExpr, FunctionArguments};

use super::compare::{Comparison, IS_NOT_NULL, IS_NULL};
use super::convert::{checked, mismatch};
use super::library::{FUNCTIONS, Param, UNREPEATABLE, total_names};
use super::{Binder, unsupported};
use crate::sql::dates;
use crate::sql::problems::{bad_sql, not_repeatable, wrong_count};
use crate::sql::rules::Mode;
use crate::sql::tree::{Expr, Form, Node, Type};

/// The functions that [`Binder::call`] builds from others.
const BUILT: &str = "coalesce date_format date_part date_trunc greatest if ifnull iif isnotnull isnull least like \
    likelihood likely max min nullif nvl unlikely";
/// Their first argument may well be constant text.
const TAKE_LABELS: &str = "coalesce concat concat_ws date_part date_trunc format format_string glob json_array \
    json_object like printf strftime";
/// The fields that `strftime` and Spark's `date_format` share, the longer patterns first.
const FIELDS: [(&str, &str); 7] =
    [("%Y", "yyyy"), ("%j", "DDD"), ("%m", "MM"), ("%d", "dd"), ("%H", "HH"), ("%M", "mm"), ("%S", "ss")];

impl Binder<'_> {
    pub(super) fn function(&mut self, function: &mut ast::Function) -> Result<Expr> {
        let name = function.name.to_string().to_ascii_lowercase();
        let (FunctionArguments::List(list), FunctionArguments::None) = (&mut function.args, &function.parameters)
        else {
            return Err(unsupported(function));
        };
        let is_total =
            total_names().any(|known| known == name) && (list.args.len() < 2 || !matches!(&*name, "min" | "max"));
        if is_total {
            return self.aggregate(&name, function);
        }
        if list.duplicate_treatment.is_some()
            || !list.clauses.is_empty()
            || function.over.is_some()
            || function.filter.is_some()
        {
            return Err(unknown(&name).unwrap_or_else(|| unsupported(function)));
        }
        let operands = self.arguments(list)?;
        self.call(&name, operands)
    }

    pub(super) fn arguments(&mut self, list: &mut ast::FunctionArgumentList) -> Result<Vec<Expr>> {
        let argument = |argument: &mut FunctionArg| match argument {
            FunctionArg::Unnamed(FunctionArgExpr::Expr(value)) => self.expression(value),
            other => Err(unsupported(other)),
        };
        list.args.iter_mut().map(argument).collect()
    }

    pub(super) fn call(&mut self, name: &str, mut operands: Vec<Expr>) -> Result<Expr> {
        if let Some(first) = operands.first().filter(|_| !TAKE_LABELS.split(' ').any(|it| it == name)) {
            self.refuse_quoted_name(first)?;
        }
        if UNREPEATABLE.contains(&name) && self.mode == Mode::Repeatable {
            return Err(not_repeatable(&format!("{name}()")));
        }
        let unified =
            |this: &Self, form: Form, operands| this.unified(operands).map(|(all, kind)| form.call(kind, all));
        match (name, &mut operands[..]) {
            ("coalesce" | "ifnull" | "nvl", [first, _, ..]) => {
                self.refuse_quoted_name(first)?;
                unified(self, Form::same("coalesce($*)"), operands)
            }
            ("iif" | "if", [_, _, ..]) => self.choice(operands),
            ("nullif", [value, other]) => {
                let is_same = self.compare(Comparison::Same, value.clone(), other.clone());
                // No cell is empty, so there is then nothing to do.
                if other.as_text() == Some("") && !value.kind.is_text() {
                    return Ok(value.clone());
                }
                self.choice(vec![is_same?, Expr::null(), value.clone()])
            }
            // These give a missing value if any argument is one, and `least` and `greatest` pass over it.
            ("min" | "max" | "least" | "greatest", [_, _, ..]) => {
                let is_numeric = operands.iter().any(|it| it.kind.is_number());
                let operands = operands.into_iter().map(|it| if is_numeric { self.as_number(it) } else { Ok(it) });
                let form = match name {
                    "min" => Form::new("min($*)", "if(exists(array($*), x -> x IS NULL), NULL, least($*))"),
                    "max" => Form::new("max($*)", "if(exists(array($*), x -> x IS NULL), NULL, greatest($*))"),
                    "least" => Form::same("least($*)"),
                    _ => Form::same("greatest($*)"),
                };
                unified(self, form, operands.collect::<Result<_>>()?)
            }
            ("isnull", [_]) => Ok(IS_NULL.call(Type::Boolean, operands)),
            ("isnotnull", [_]) => Ok(IS_NOT_NULL.call(Type::Boolean, operands)),
            ("likely" | "unlikely" | "likelihood", [value, ..]) => Ok(value.clone()),
            ("like", [pattern, value, escape @ ..]) => {
                self.like(value.clone(), pattern.clone(), escape.first().cloned())
            }
            ("substr" | "substring", [_, start, ..]) => {
                // Positions count from 1, and Spark takes 0 for that too.
                if start.as_integer() == Some(0) {
                    *start = Expr::integer(1);
                }
                let is_plain = operands[1..].iter().all(|it| it.as_integer().is_some_and(|whole| whole >= 0));
                let mut part = self.of_library(name, operands)?;
                if let (Node::Call(form, _), true) = (&mut part.node, is_plain) {
                    *form = Form::same("substr($*)");
                }
                Ok(part)
            }
            // Version 1 rounded the binary value, in which 2.675 is a little less.
            ("round", [value, digits]) if self.is_upgrading && digits.as_integer().is_none_or(|it| it >= 0) => {
                let operands =
                    [self.convert(value.clone(), Type::Number)?, self.convert(digits.clone(), Type::Integer)?];
                Ok(Form::of_sqlite("round", "round($0, $1)").call(Type::Number, operands))
            }
            ("format" | "printf" | "format_string", [format, _, ..])
                if format.kind != Type::Text || format.as_text().is_some_and(|text| !text.contains('%')) =>
            {
                let remedy = "Write it like format('%.2f', price). For a date, write date_format(day, 'yyyy-MM').";
                Err(bad_sql(format!("{name} takes a format first."), remedy))
            }
            ("date_format", [_, pattern])
                if pattern
                    .as_text()
                    .is_some_and(|it| it.contains("mm") && it.contains(['y', 'd']) && !it.contains('H')) =>
            {
                Err(bad_sql("In a pattern of date_format, mm is the minute.", "Write MM for the month."))
            }
            ("date_part", [field, value]) => {
                let field = field.as_text().unwrap_or_default().to_ascii_lowercase();
                let function = match field.trim_end_matches('s') {
                    "dow" => "dayofweek",
                    "doy" => "dayofyear",
                    "week" => "weekofyear",
                    own @ ("year" | "quarter" | "month" | "day" | "dayofweek" | "hour" | "minute" | "second") => own,
                    _ => {
                        return Err(bad_sql(
                            format!("A date has no part {}.", quoted(&field)),
                            "Name one such as YEAR, MONTH or HOUR.",
                        ));
                    }
                };
                self.of_library(function, vec![value.clone()])
            }
            ("date_trunc", [unit, value]) => self.period_start(value.clone(), unit),
            ("trunc", [value, unit]) => {
                self.period_start(value.clone(), unit).and_then(|it| self.convert(it, Type::Date))
            }
            ("date_format", [value, pattern]) => {
                let format = translated(pattern, FIELDS.map(|(own, spark)| (spark, own))).ok_or_else(|| {
                    bad_sql(
                        "date_format takes a pattern of yyyy, MM, dd, HH, mm and ss.",
                        "For other fields, use strftime.",
                    )
                })?;
                Ok(formatted([Expr::text(format), self.as_day(value.clone())?, pattern.clone()]))
            }
            ("strftime", [format, Expr { kind: Type::Date | Type::Datetime, .. }])
                if translated(format, FIELDS).is_some() =>
            {
                let pattern = Expr::text(translated(format, FIELDS).unwrap_or_default());
                Ok(formatted([operands.remove(0), operands.remove(0), pattern]))
            }
            _ => {
                if dates::FUNCTIONS.contains(&name) {
                    self.check_date_arguments(name, &operands)?;
                    operands = with_checked_moments(name, operands);
                }
                self.of_library(name, operands)
            }
        }
    }

    fn of_library(&self, name: &str, operands: Vec<Expr>) -> Result<Expr> {
        let kinds: Vec<Type> = operands.iter().map(|it| it.kind).collect();
        let found = FUNCTIONS.iter().find_map(|function| {
            Some((function.names.split(' ').find(|own| *own == name)?, function, function.params_for(&kinds)?))
        });
        let (name, function, params) =
            found.ok_or_else(|| unknown(name).unwrap_or_else(|| wrong_count(name, kinds.len())))?;
        let argument = |(value, param): (Expr, Param)| match param {
            Param::As(kind) => self.convert(value, kind),
            Param::Numeric => self.as_number(value),
            Param::Only(_) | Param::Any | Param::More => Ok(value),
        };
        let operands = operands.into_iter().zip(params).map(argument).collect::<Result<Vec<_>>>()?;
        Ok(Form { name, ..function.form }.call(function.gives, operands))
    }

    fn period_start(&self, value: Expr, unit: &Expr) -> Result<Expr> {
        let form = match &*unit.as_text().unwrap_or_default().to_ascii_lowercase() {
            "year" | "yyyy" | "yy" => {
                Form::new("substr($0, 1, 4) || '-01-01 00:00:00'", "CAST(date_trunc('YEAR', $0) AS TIMESTAMP_NTZ)")
            }
            "month" | "mon" | "mm" => {
                Form::new("substr($0, 1, 7) || '-01 00:00:00'", "CAST(date_trunc('MONTH', $0) AS TIMESTAMP_NTZ)")
            }
            "week" => Form::new(
                "add_seconds(substr($0, 1, 10), date_field('weekday', $0) * -86400) || ' 00:00:00'",
                "CAST(date_trunc('WEEK', $0) AS TIMESTAMP_NTZ)",
            ),
            "day" | "dd" => {
                Form::new("substr($0, 1, 10) || ' 00:00:00'", "CAST(date_trunc('DAY', $0) AS TIMESTAMP_NTZ)")
            }
            "hour" => Form::new("substr($0, 1, 13) || ':00:00'", "CAST(date_trunc('HOUR', $0) AS TIMESTAMP_NTZ)"),
            _ => {
                let remedy = "Write date_trunc('month', day), or round(x, 2) for a number.";
                return Err(bad_sql("A date is cut to 'year', 'month', 'week', 'day' or 'hour'.", remedy));
            }
        };
        Ok(form.call(Type::Datetime, [self.convert(value, Type::Datetime)?]))
    }

    /// SQLite's date functions give NULL for a wrong format or modifier, and take any number for a Julian day.
    fn check_date_arguments(&self, name: &str, operands: &[Expr]) -> Result<()> {
        let place = usize::from(name == "strftime");
        if place == 1
            && operands
                .first()
                .is_some_and(|it| it.kind != Type::Text || it.as_text().is_some_and(|text| !text.contains('%')))
        {
            return Err(bad_sql("strftime takes a format first.", "Write it like strftime('%Y-%m', day)."));
        }
        let Some((moment, modifiers)) = operands.get(place..).and_then(<[Expr]>::split_first) else { return Ok(()) };
        self.refuse_quoted_name(moment)?;
        if moment.kind == Type::Integer && moment.as_column().is_some() && modifiers.is_empty() {
            return Err(mismatch(moment, Type::Date));
        }
        if modifiers.iter().any(|it| it.kind.is_number()) {
            let remedy = "Write make_date(year, month, day) to make a date, and day + 7 for a later one.";
            return Err(bad_sql(format!("{name}() takes a date, and then modifiers like '+1 month'."), remedy));
        }
        let constant = |(at, value): (usize, &Expr)| match &value.node {
            Node::Text(text) => Some(Value::Text(text.clone())),
            _ if at == place && value.kind.is_number() => Some(Value::Integer(2_451_545)),
            _ if at == place => Some(Value::Text("2001-02-03 04:05:06".to_owned())),
            _ => None,
        };
        match operands.iter().enumerate().map(constant).collect::<Option<Vec<_>>>() {
            Some(constants) if !dates::has_value(name, &constants) => Err(bad_sql(
                format!("{name}() cannot read its constants, and would give no value in any row."),
                "Write dates like '2024-06-30', modifiers like '+1 month', and formats like '%Y-%m'.",
            )),
            _ => Ok(()),
        }
    }
}

/// Stops the query at a cell that SQLite's date functions would pass over, or take for a day before the year 1.
fn with_checked_moments(name: &str, mut operands: Vec<Expr>) -> Vec<Expr> {
    let is_unit = |it: &Expr| it.as_text().is_some_and(|text| ["unixepoch", "auto"].contains(&&*text.to_lowercase()));
    let has_unit = operands.iter().any(is_unit);
    let (first, count) = (usize::from(name == "strftime"), 1 + usize::from(name == "timediff"));
    for moment in operands.iter_mut().skip(first).take(count) {
        if !(has_unit || moment.is_constant() || moment.kind.is_moment()) {
            let form = Form::new("CASE WHEN julianday($0) >= 1721425 THEN $0 END", "$0");
            *moment = checked(form.call(moment.kind, [moment.clone()]), moment.clone(), "a date like 2024-06-30");
        }
    }
    operands
}

/// From SQLite's format, the date, and Spark's pattern.
fn formatted(operands: [Expr; 3]) -> Expr {
    Form { name: "strftime", ..Form::new("strftime($0, $1)", "date_format($1, $2)") }.call(Type::Text, operands)
}

/// A constant pattern with each field in its other spelling, if it has only those and plain signs.
fn translated(pattern: &Expr, fields: [(&str, &str); 7]) -> Option<String> {
    let (mut rest, mut other, mut last) = (pattern.as_text()?, String::new(), "");
    while !rest.is_empty() {
        let sign = rest.get(..1).filter(|sign| "-/:. ".contains(sign)).map(|sign| (sign, sign));
        // Spark would read one field twice in a row as a longer one.
        let (own, theirs) = fields.into_iter().find(|(own, _)| rest.starts_with(own) && *own != last).or(sign)?;
        (rest, last) = (&rest[own.len()..], own);
        other += theirs;
    }
    other.contains(char::is_alphabetic).then_some(other)
}

fn unknown(name: &str) -> Option<Problem> {
    let names =
        || FUNCTIONS.iter().map(|it| it.names).chain([BUILT]).flat_map(|names| names.split(' ')).chain(total_names());
    let message = format!("SQL here has no function {}.", quoted(name));
    names().all(|known| known != name).then(|| Problem::unknown_name("unknown_function", message, name, names()))
}
