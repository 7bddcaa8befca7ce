//! Comparisons, `IN` and `LIKE`: what it means to hold two values of different types against each other.

use kernelwood_read::Spelling;
use kernelwood_schema::ColumnType;
use kernelwood_table::Result;

use super::Binder;
use super::convert::{TEXT_AS_NUMBER, constant, mismatch};
use crate::sql::problems::bad_sql;
use crate::sql::tree::{Expr, Form, Node, Type};

#[derive(Clone, Copy, PartialEq)]
pub enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    /// Equal, or both missing.
    Same,
}

pub const NOT: Form = Form::same("NOT $0");
pub const OR: Form = Form::same("$0 OR $1");
pub const IS_NULL: Form = Form::same("$0 IS NULL");
pub const IS_NOT_NULL: Form = Form::same("$0 IS NOT NULL");

impl Comparison {
    fn form(self) -> Form {
        match self {
            Self::Equal => Form::EQUALS,
            Self::Unequal => Form::same("$0 <> $1"),
            Self::Less => Form::same("$0 < $1"),
            Self::AtMost => Form::same("$0 <= $1"),
            Self::Greater => Form::same("$0 > $1"),
            Self::AtLeast => Form::same("$0 >= $1"),
            Self::Same => Form::new("$0 IS $1", "$0 <=> $1"),
        }
    }

    fn is_order(self) -> bool {
        !matches!(self, Self::Equal | Self::Unequal | Self::Same)
    }
}

pub fn negated(condition: Expr, is_negated: bool) -> Expr {
    if is_negated { NOT.call(Type::Boolean, [condition]) } else { condition }
}

impl Binder<'_> {
    pub(super) fn compare(&mut self, how: Comparison, left: Expr, right: Expr) -> Result<Expr> {
        if left.is_constant() && right.is_constant() {
            self.refuse_quoted_name(&left).and(self.refuse_quoted_name(&right))?;
        }
        for (one, other) in [(&left, &right), (&right, &left)] {
            // An empty cell is a missing value.
            let is_empty_cell = is_empty_cell(one, other);
            match (how, other.node == Node::Null) {
                (Comparison::Same, true) => return Ok(IS_NULL.call(Type::Boolean, [one.clone()])),
                (_, true) => {
                    let remedy = format!("Write {0} IS NULL, or {0} IS NOT NULL.", one.spelling());
                    return Err(bad_sql("A comparison with NULL holds in no row.", remedy));
                }
                (Comparison::Equal, _) if is_empty_cell => return Ok(IS_NULL.call(Type::Boolean, [one.clone()])),
                (Comparison::Equal, _) if other.as_text() == Some("") && one.kind == Type::Text => {
                    return Ok(Form::same("coalesce($0, '') = ''").call(Type::Boolean, [one.clone()]));
                }
                (Comparison::Unequal, _) if is_empty_cell && one.kind != Type::Text => {
                    return Ok(IS_NOT_NULL.call(Type::Boolean, [one.clone()]));
                }
                _ if how.is_order() => self.note_text_order(one, other),
                _ => {}
            }
        }
        let [left, right] = match how.is_order() {
            true => [self.as_it_seems(left)?, self.as_it_seems(right)?],
            false => [left, right],
        };
        Ok(how.form().call(Type::Boolean, self.comparable(left, right, how.is_order())?))
    }

    /// From an evening to a morning, the times go round midnight.
    pub(super) fn between(&mut self, value: Expr, low: Expr, high: Expr) -> Result<Expr> {
        let time = |end: &Expr| constant(end.as_text()?, Type::Time).filter(|it| it.kind == Type::Time);
        let is_overnight = match [&low, &high].map(time).map(|end| end.map(|end| end.node)) {
            [Some(Node::Text(from)), Some(Node::Text(to))] => value.kind.is_moment() && from > to,
            _ => false,
        };
        let ends =
            [self.compare(Comparison::AtLeast, value.clone(), low)?, self.compare(Comparison::AtMost, value, high)?];
        Ok(if is_overnight { OR } else { Form::AND }.call(Type::Boolean, ends))
    }

    /// The two values with one type.
    pub(super) fn comparable(&self, left: Expr, right: Expr, is_order: bool) -> Result<[Expr; 2]> {
        let rank = |it: &Expr| (it.kind.is_text(), it.kind.is_number(), it.is_constant());
        if rank(&left) > rank(&right) {
            return self.comparable(right, left, is_order).map(|[right, left]| [left, right]);
        }
        // Now a date or time comes before a number, and a number before text.
        match (left.kind, right.kind) {
            (Type::Null, _) | (_, Type::Null) => Ok([left, right]),
            (Type::Mixed, Type::Mixed) if is_order => Ok([self.as_number(left)?, self.as_number(right)?]),
            (one, _) if one.is_text() => {
                let right = padded_like(&left, &right).unwrap_or(right);
                Ok([self.convert(left, Type::Text)?, self.convert(right, Type::Text)?])
            }
            (one, other) if one == other => Ok([left, right]),
            (one, other) if one.is_moment() && other.is_number() => Err(mismatch(&left, other)),
            (one, _) if one.is_moment() => self.beside_moment(left, right),
            (Type::Boolean, _)
                if right.is_constant() && right.kind.is_number() && !matches!(right.as_integer(), Some(0 | 1)) =>
            {
                Err(bad_sql(
                    "A condition is compared with a number that it can never be.",
                    "For a range, write x > 18 AND x < 65, or x BETWEEN 18 AND 65.",
                ))
            }
            (Type::Boolean, other) if other.is_text() => Ok([left, self.convert(right, Type::Boolean)?]),
            // A word equals no number, but it is neither above nor below one.
            (_, other) if other.is_text() && !is_order && !right.is_constant() => {
                let number = TEXT_AS_NUMBER.call(Type::Number, [right.clone()]);
                let or_word = Form::new("coalesce($0, $1)", "coalesce($0, nvl2($1, double('NaN'), NULL))");
                Ok([self.as_number(left)?, or_word.call(Type::Number, [number, right])])
            }
            _ => Ok([self.as_number(left)?, self.as_number(right)?]),
        }
    }

    /// The coarser of the two stands for its whole period: a date for its day, and `'2024-06'` for its month.
    fn beside_moment(&self, moment: Expr, other: Expr) -> Result<[Expr; 2]> {
        if let Some(text) = other.as_text() {
            if is_period(text, moment.kind) {
                let start = [self.convert(moment, Type::Text)?, Expr::integer(text.len() as i64)];
                return Ok([Form::same("substr($0, 1, $1)").call(Type::Text, start), other]);
            }
            if let Some(constant) = constant(text, moment.kind) {
                return self.beside_moment(moment, constant);
            }
        }
        let is_either = |kind: Type| moment.kind == kind || other.kind == kind;
        let kind = [Type::Date, Type::Time].into_iter().find(|kind| is_either(*kind)).unwrap_or(Type::Datetime);
        Ok([self.convert(moment, kind)?, self.convert(other, kind)?])
    }

    pub(super) fn membership(&mut self, value: Expr, options: Vec<Expr>) -> Result<Expr> {
        if options.iter().all(Expr::is_constant) {
            self.refuse_quoted_name(&value)?;
        }
        // The value may need another conversion for each option, so those that need the same share a list.
        let mut lists: Vec<Vec<Expr>> = Vec::new();
        let (empty, options): (Vec<_>, Vec<_>) = options.into_iter().partition(|it| is_empty_cell(&value, it));
        for option in options {
            if option.node == Node::Null {
                return Err(bad_sql(
                    "NULL in a list matches no row.",
                    format!("Write OR {} IS NULL.", value.spelling()),
                ));
            }
            self.charge(value.size)?;
            let [value, option] = self.comparable(value.clone(), option, false)?;
            match lists.iter_mut().find(|list| list[0] == value) {
                Some(list) => list.push(option),
                None => lists.push(vec![value, option]),
            }
        }
        let tests = lists.into_iter().map(|list| Form::same("$0 IN ($*)").call(Type::Boolean, list));
        let tests = tests.chain(empty.first().map(|_| IS_NULL.call(Type::Boolean, [value])));
        Ok(tests.reduce(|all, test| OR.call(Type::Boolean, [all, test])).unwrap_or(Expr::boolean(false)))
    }

    /// It ignores capitals, in any script, and has no escape character unless one is named.
    pub(super) fn like(&self, value: Expr, pattern: Expr, escape: Option<Expr>) -> Result<Expr> {
        if pattern.is_constant() {
            self.refuse_quoted_name(&value)?;
        }
        let is_ascii = pattern.as_text().is_some_and(str::is_ascii);
        let form = match escape {
            None if is_ascii => Form::new("$0 LIKE $1", r"$0 ILIKE replace($1, '\\', '\\\\')"),
            None => Form::new("lower_case($0) LIKE lower_case($1)", r"$0 ILIKE replace($1, '\\', '\\\\')"),
            Some(_) => Form::of_sqlite("LIKE", "lower_case($0) LIKE lower_case($1) ESCAPE lower_case($2)"),
        };
        let is_plain = is_ascii && escape.is_none() && pattern.as_text().is_some_and(|text| !text.contains('\\'));
        let form = if is_plain { Form::new("$0 LIKE $1", "$0 ILIKE $1") } else { form };
        let operands = [value, pattern].into_iter().chain(escape).map(|it| self.convert(it, Type::Text));
        Ok(form.call(Type::Boolean, operands.collect::<Result<Vec<_>>>()?))
    }
}

fn is_empty_cell(column: &Expr, constant: &Expr) -> bool {
    constant.as_text() == Some("") && column.as_column().is_some_and(|it| it.stored.is_some())
}

/// A formatted date has two digits for a month or an hour, so beside one `'6'` is `'06'`, and `'9:00'` is `'09:00'`.
fn padded_like(formatted: &Expr, constant: &Expr) -> Option<Expr> {
    let Node::Call(Form { name: "strftime", .. }, operands) = &formatted.node else { return None };
    let format = operands[0].as_text()?;
    let is_usual = |field: &str| field.starts_with(['Y', 'm', 'd', 'H', 'M', 'S', 'W']);
    let has_only_fields = format.split('%').skip(1).all(is_usual) && !format.contains(|it: char| it.is_ascii_digit());
    let runs = constant.as_text()?.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let padded = runs.flat_map(|run| matches!(run, [b'0'..=b'9']).then_some(b'0').into_iter().chain(run.to_vec()));
    String::from_utf8(padded.collect()).ok().filter(|_| has_only_fields).map(Expr::text)
}

/// Whether it is a year, a month, or an hour.
fn is_period(text: &str, kind: Type) -> bool {
    let (first, kind, lengths): (_, _, &[usize]) = match kind {
        Type::Time => ("00:00:00", ColumnType::Time, &[2]),
        Type::Date => ("0000-01-01", ColumnType::Date, &[4, 7]),
        _ => ("0000-01-01 00:00:00", ColumnType::Datetime, &[4, 7, 13]),
    };
    lengths.contains(&text.len())
        && Spelling::iso_value(kind, format!("{text}{}", &first[text.len()..]).as_bytes()).is_some()
}
