//! Conversions between types: those that `CAST` asks for, and those that an operator or a function needs.
//!
//! Constants are converted here and now. Other text is converted as the query runs, and a cell that is not of the
//! wanted type stops it. `TRY_CAST` makes a missing value of such a cell instead.

use kernelwood_read::Spelling;
use kernelwood_schema::Problem;
use kernelwood_schema::text::{any_boolean, cell_text, quoted};
use kernelwood_table::Result;

use super::Binder;
use crate::sql::problems::bad_sql;
use crate::sql::tree::{Expr, Form, Node, Type};
use crate::sql::values::parse_number;

const BOOLEAN_AS_INTEGER: Form = Form::new("$0", "CAST($0 AS BIGINT)");
const TRUNCATED: Form = Form::new("CAST($0 AS INTEGER)", "CAST($0 AS BIGINT)");
const IS_NOT_ZERO: Form = Form::same("$0 <> 0");
pub const TEXT_AS_NUMBER: Form = Form::new(
    "try_number($0)",
    r"CAST(regexp_extract($0, '^ *([-+]?(\\d+\\.?\\d*|\\.\\d+)([eE][-+]?\\d+)?) *$', 1) AS DOUBLE)",
);
const TEXT_AS_BOOLEAN: Form = Form::new(
    "CASE WHEN lower($0) IN ('true', 't', 'yes', 'y', '1') THEN 1 WHEN lower($0) IN ('false', 'f', 'no', 'n', '0') THEN 0 END",
    "CASE WHEN lower($0) IN ('true', 't', 'yes', 'y', '1') THEN true WHEN lower($0) IN ('false', 'f', 'no', 'n', '0') THEN false END",
);
/// Stops the query where the first operand is missing and the second is not. A script has no need of that, since it is
/// only written for data that have passed.
const CHECKED: Form = Form::new("checked($0, $1, $2)", "$0");

impl Binder<'_> {
    /// For arithmetic. A whole number stays one.
    pub(super) fn as_number(&self, value: Expr) -> Result<Expr> {
        match value.kind {
            Type::Null | Type::Integer | Type::Number => Ok(value),
            Type::Boolean => self.convert(value, Type::Integer),
            _ if gives_digits(&value) => self.convert(value, Type::Integer),
            _ => match value.as_text().and_then(|text| text.trim().parse().ok()) {
                Some(whole) => Ok(Expr::integer(whole)),
                None => self.convert(value, Type::Number),
            },
        }
    }

    /// The type that a column of text would have but for a few words.
    pub(super) fn seeming_type(&self, value: &Expr) -> Option<Type> {
        let (table, position) = value.as_column().filter(|_| value.kind == Type::Text)?.stored?;
        self.tables[table].frame.fields()[position].spelling.seeming_type().map(Type::of)
    }

    /// For where order matters: as text, 10 would come before 9.
    pub(super) fn as_it_seems(&self, value: Expr) -> Result<Expr> {
        match self.seeming_type(&value) {
            Some(kind) => self.convert(value, kind),
            None => Ok(value),
        }
    }

    /// A number holds where it is not 0.
    pub(super) fn as_condition(&self, value: Expr) -> Result<Expr> {
        self.refuse_quoted_name(&value)?;
        if value.kind.is_moment() || (value.as_text().is_some()) {
            let message = format!("{} is {}, where the SQL needs a condition.", value.subject(), value.kind.noun());
            return Err(bad_sql(message, "Compare it with something, or list values as in town IN ('Lund', 'Ystad')."));
        }
        self.convert(value, Type::Boolean)
    }

    pub(super) fn convert(&self, value: Expr, to: Type) -> Result<Expr> {
        if !value.kind.is_text() || to.is_text() || value.is_constant() {
            return self.try_convert(value, to);
        }
        Ok(checked(self.try_convert(value.clone(), to)?, value, to.noun()))
    }

    /// Text that is not of the wanted type becomes missing, unless it is a constant.
    pub(super) fn try_convert(&self, value: Expr, to: Type) -> Result<Expr> {
        use Type::{Boolean, Date, Datetime, Integer, Mixed, Null, Number, Text, Time};
        if let Some(text) = value.as_text().filter(|_| !to.is_text()) {
            let constant = constant(text, to)
                .ok_or_else(|| self.refuse_quoted_name(&value).err().unwrap_or_else(|| unreadable(text, to)));
            return self.try_convert(constant?, to);
        }
        let form = match (value.kind, to) {
            (from, _) if from == to => return Ok(value),
            (Null, _) | (Text, Mixed) => return Ok(Expr { kind: to, ..value }),
            (Boolean, Integer) if value.is_constant() => return Ok(Expr { kind: to, ..value }),
            (Boolean, Integer) => BOOLEAN_AS_INTEGER,
            (Boolean, Number | Text | Mixed) => return self.try_convert(self.try_convert(value, Integer)?, to),
            (Integer | Number, Boolean) => IS_NOT_ZERO,
            (Integer, Number) => Form::new("$0", "CAST($0 AS DOUBLE)"),
            (Number, Integer) => TRUNCATED,
            (Number, Text) if is_rounded(&value) && !self.is_upgrading => {
                return self.try_convert(self.try_convert(value, Integer)?, to);
            }
            (Integer, Text) => Form::new("CAST($0 AS TEXT)", "CAST($0 AS STRING)"),
            (Number, Text) => Form::of_sqlite("a decimal as text", "as_text(CAST($0 AS REAL))"),
            (Mixed, Text) => Form::new("as_text($0)", "$0"),
            (Integer | Number | Date | Time | Datetime, Mixed) | (Date | Time | Datetime, Text) => Form::MOMENT_AS_TEXT,
            (Text | Mixed, Number) => TEXT_AS_NUMBER,
            (Text | Mixed, Integer) => return self.try_convert(self.try_convert(value, Number)?, to),
            (Text | Mixed, Boolean) => TEXT_AS_BOOLEAN,
            (Text | Mixed, Datetime) => Form::new(
                "try_datetime($0)",
                r"CAST(regexp_extract($0, '^\\d{4}-\\d\\d-\\d\\d([ T]\\d\\d:\\d\\d(:\\d\\d(\\.\\d{1,6})?)?)?$', 0) AS TIMESTAMP_NTZ)",
            ),
            (Text | Mixed, Date) => return self.try_convert(self.try_convert(value, Datetime)?, to),
            (Text | Mixed, Time) => {
                let on_a_day = Form::new("'2000-01-01 ' || $0", "concat('2000-01-01 ', $0)").call(Text, [value]);
                return self.try_convert(self.try_convert(on_a_day, Datetime)?, to);
            }
            (Date, Datetime) => Form::new("$0 || ' 00:00:00'", "CAST($0 AS TIMESTAMP_NTZ)"),
            (Datetime, Date) => Form::new("substr($0, 1, 10)", "CAST($0 AS DATE)"),
            (Datetime, Time) => Form::new("substr($0, 12)", "substr(CAST($0 AS STRING), 12)"),
            _ => return Err(mismatch(&value, to)),
        };
        Ok(form.call(to, [value]))
    }

    /// Gives the branches of a choice, or the parts of a `UNION`, one type.
    pub(super) fn unified(&self, values: Vec<Expr>) -> Result<(Vec<Expr>, Type)> {
        let beside = values.iter().map(|value| value.kind).find(|kind| kind.is_moment());
        let adapted = |value: Expr| beside.and_then(|kind| constant(value.as_text()?, kind)).unwrap_or(value);
        let values: Vec<Expr> = values.into_iter().map(adapted).collect();
        let mut kind = Type::Null;
        for value in &values {
            kind = common_type(kind, value.kind).ok_or_else(|| {
                let message =
                    format!("The SQL gives {} in some rows and {} in others.", kind.noun(), value.kind.noun());
                bad_sql(message, "Give them one type, or write NULL for a missing value.")
            })?;
        }
        Ok((values.into_iter().map(|value| self.convert(value, kind)).collect::<Result<_>>()?, kind))
    }
}

fn common_type(one: Type, other: Type) -> Option<Type> {
    let is_either = |test: fn(Type) -> bool| test(one) || test(other);
    Some(match (one, other) {
        (Type::Null, kind) | (kind, Type::Null) => kind,
        _ if one == other => one,
        _ if is_either(|kind| kind == Type::Mixed) || (is_either(Type::is_text) && is_either(Type::is_number)) => {
            Type::Mixed
        }
        _ if is_either(Type::is_text) => Type::Text,
        (Type::Date, Type::Datetime) | (Type::Datetime, Type::Date) => Type::Datetime,
        _ if is_either(Type::is_moment) => return None,
        _ if is_either(|kind| kind == Type::Number) => Type::Number,
        _ => Type::Integer,
    })
}

/// `converted`, or an error that names the first cell of `original` which is not `what`.
pub fn checked(converted: Expr, original: Expr, what: &str) -> Expr {
    let message = Expr::text(format!("{} must be {what} here", original.subject()));
    CHECKED.call(converted.kind, [converted, original, message])
}

/// A computed condition is stored as 1 or 0. Only a column of true and false stays one.
pub fn as_result(value: Expr) -> Expr {
    match value.kind {
        Type::Boolean if value.as_column().is_none() => BOOLEAN_AS_INTEGER.call(Type::Integer, [value]),
        _ => value,
    }
}

/// Text in any clear spelling, as a constant like `kind`. Any date or time is like any other.
pub fn constant(text: &str, kind: Type) -> Option<Expr> {
    match kind {
        Type::Boolean => any_boolean(text.trim().as_bytes()).map(Expr::boolean),
        Type::Integer | Type::Number => {
            parse_number(text.as_bytes()).map(|it| Expr::new(Node::Number(it), Type::Number))
        }
        _ => {
            let (spelling, texts) = (Spelling::of_programs(), [Some(text.trim())]);
            let read = spelling.typed(&texts);
            let is_clear = read.kind().is_moment() && read.missing() == 0 && spelling.doubt("", &texts).is_none();
            // A month is a period, which a file's column would take for its first day.
            let is_month = read.kind() != kernelwood_schema::ColumnType::Time
                && text.split(|letter: char| !letter.is_alphanumeric()).filter(|part| !part.is_empty()).count() < 3;
            (is_clear && !is_month).then(|| Expr::new(Node::Text(cell_text(&read.cell(0))), Type::of(read.kind())))
        }
    }
}

/// Whether it is made of `floor`, `ceil` and whole numbers, which Spark writes without a point.
fn is_rounded(value: &Expr) -> bool {
    let Node::Call(form, operands) = &value.node else { return false };
    let is_whole = |it: &Expr| it.kind == Type::Integer || is_rounded(it);
    matches!(form.name, "floor" | "ceil" | "ceiling")
        || (matches!(form.sqlite, "$0 + $1" | "$0 - $1" | "$0 * $1") && operands.iter().all(is_whole))
}

/// Whether it is a `strftime` that gives one whole number, such as a year.
fn gives_digits(value: &Expr) -> bool {
    let Node::Call(Form { name: "strftime", .. }, operands) = &value.node else { return false };
    operands[0].as_text().is_some_and(|format| !format.contains(['f', 'J', '.']))
}

pub fn unreadable(text: &str, kind: Type) -> Problem {
    let remedy = match kind {
        Type::Boolean => "Write true or false.",
        Type::Time => "Write it like '14:30'.",
        Type::Date | Type::Datetime => "Write a day that exists, with the year first, like '2024-06-30'.",
        _ => "Write a number like 1.5. To join texts, write a || b.",
    };
    bad_sql(format!("{} is not clearly {}.", quoted(text), kind.noun()), remedy)
}

pub fn mismatch(value: &Expr, wanted: Type) -> Problem {
    let name = value.spelling();
    let remedy = match (value.kind, wanted.is_number()) {
        (Type::Time, true) => {
            format!("Take a part of it, as in hour({name}), or compare it with a time, like '06:00'.")
        }
        (Type::Date | Type::Datetime, true) => format!(
            "Take a part of it, as in year({name}), or compare it with a date in single quotes, like '2024-06-30'."
        ),
        (Type::Integer | Type::Number, _) => {
            format!("Make a date with make_date(year, month, day), or from seconds with from_unixtime({name}).")
        }
        _ => "Use a column of that type.".to_owned(),
    };
    bad_sql(format!("{} is {}, where the SQL needs {}.", value.subject(), value.kind.noun(), wanted.noun()), remedy)
}
