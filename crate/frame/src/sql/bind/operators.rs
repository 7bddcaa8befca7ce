//! Arithmetic, of numbers and of dates, and the operators that join conditions or texts.

use kernelwood_schema::Problem;
use kernelwood_table::Result;
use sqlparser::ast::{self, BinaryOperator as Op};

use super::compare::{Comparison, OR, negated};
use super::convert::{checked, constant};
use super::{Binder, unsupported};
use crate::sql::problems::bad_sql;
use crate::sql::tree::{Expr, Form, Node, Type};

pub const NEGATIVE: Form = Form::same("-$0");
pub const JOINED: Form = Form::new("$|", "concat($*)");
pub const DAYS_BETWEEN: Form = Form::new("date_field('days', $0) - date_field('days', $1)", "datediff($0, $1)");
pub const ADD_DAYS: Form = Form::new("add_seconds($0, $1 * 86400)", "date_add($0, CAST($1 AS INT))");
pub const ADD_MONTHS: Form = Form::new("add_months($0, $1)", "$0 + make_ym_interval(0, CAST($1 AS INT))");
const ADD_SECONDS: Form = Form::new("add_seconds($0, $1)", "$0 + make_dt_interval(0, 0, 0, $1)");
const TIMES: Form = Form::same("$0 * $1");

fn comparison(op: &Op) -> Option<Comparison> {
    Some(match op {
        Op::Eq => Comparison::Equal,
        Op::NotEq => Comparison::Unequal,
        Op::Lt => Comparison::Less,
        Op::LtEq => Comparison::AtMost,
        Op::Gt => Comparison::Greater,
        Op::GtEq => Comparison::AtLeast,
        Op::Spaceship | Op::Is | Op::IsNot => Comparison::Same,
        _ => return None,
    })
}

impl Binder<'_> {
    pub(super) fn binary(&mut self, left: &mut ast::Expr, op: &Op, right: &mut ast::Expr) -> Result<Expr> {
        if let Some(how) = comparison(op) {
            refuse_joined_conditions(left, Some(right))?;
            if how != Comparison::Same {
                refuse_chain(left)?;
            }
        }
        match (&mut *left, op, &mut *right) {
            (moment, Op::Plus | Op::Minus, ast::Expr::Interval(interval))
            | (ast::Expr::Interval(interval), Op::Plus, moment) => {
                let moment = self.expression(moment)?;
                self.shifted(moment, interval, *op == Op::Minus)
            }
            _ => {
                let own = self.expression(left)?;
                let other = self.expression(right).map_err(|problem| hint_at_quotes(problem, op, right))?;
                self.operation(own, op, other)
            }
        }
    }

    /// Apart from [`Self::binary`], whose stack frame is repeated for each link of a long chain.
    #[inline(never)]
    fn operation(&mut self, left: Expr, op: &Op, right: Expr) -> Result<Expr> {
        if let Some(how) = comparison(op) {
            // `n IS TRUE` asks whether it holds, and not whether it is 1.
            let is_test = how == Comparison::Same && right.kind == Type::Boolean && right.is_constant();
            let left = if is_test { self.as_condition(left)? } else { left };
            return Ok(negated(self.compare(how, left, right)?, *op == Op::IsNot));
        }
        // Version 1 joined a column of true and false to text.
        let is_condition = |it: &Expr| {
            it.kind == Type::Boolean && !(self.is_upgrading && *op == Op::StringConcat && it.as_column().is_some())
        };
        let are_conditions = is_condition(&left) || is_condition(&right);
        let bits = |this: &Self, form: Form, left, right| {
            Ok(form.call(Type::Integer, [this.convert(left, Type::Integer)?, this.convert(right, Type::Integer)?]))
        };
        match op {
            Op::BitwiseAnd | Op::BitwiseOr | Op::StringConcat if are_conditions => Err(not_logic(op)),
            Op::And => {
                Ok(Form::AND.call(Type::Boolean, [self.as_operand(left, false)?, self.as_operand(right, true)?]))
            }
            Op::Or => Ok(OR.call(Type::Boolean, [self.as_operand(left, false)?, self.as_operand(right, true)?])),
            Op::StringConcat => {
                let mut parts = match left.node {
                    Node::Call(JOINED, parts) => parts,
                    _ => vec![self.convert(left, Type::Text)?],
                };
                parts.push(self.convert(right, Type::Text)?);
                Ok(JOINED.call(Type::Text, parts))
            }
            Op::BitwiseAnd => bits(self, Form::same("$0 & $1"), left, right),
            Op::BitwiseOr => bits(self, Form::same("$0 | $1"), left, right),
            Op::PGBitwiseShiftLeft => bits(self, Form::of_sqlite("<<", "$0 << $1"), left, right),
            Op::PGBitwiseShiftRight => bits(self, Form::of_sqlite(">>", "$0 >> $1"), left, right),
            Op::Glob => self.call("glob", vec![right, left]),
            Op::Arrow => Ok(Form::of_sqlite("->", "$0 -> $1").call(Type::Text, [left, right])),
            Op::LongArrow => Ok(Form::of_sqlite("->>", "$0 ->> $1").call(Type::Mixed, [left, right])),
            Op::Plus | Op::Minus if left.kind.is_moment() || right.kind.is_moment() => {
                self.of_moments(left, *op == Op::Minus, right)
            }
            _ => self.arithmetic(left, op, right),
        }
    }

    fn arithmetic(&self, left: Expr, op: &Op, right: Expr) -> Result<Expr> {
        let operands = [self.as_number(left)?, self.as_number(right)?];
        let is_whole = operands.iter().all(|it| it.kind != Type::Number);
        let kind = if is_whole { Type::Integer } else { Type::Number };
        let (form, kind) = match op {
            Op::Plus => (Form::same("$0 + $1"), kind),
            Op::Minus => (Form::same("$0 - $1"), kind),
            // In Spark, a small constant or a year has 32 bits, and a column 64.
            Op::Multiply
                if is_whole && operands.iter().all(|it| it.as_column().is_none_or(|it| it.stored.is_none())) =>
            {
                (Form::new("$0 * $1", "CAST($0 AS BIGINT) * $1"), kind)
            }
            Op::Multiply => (TIMES, kind),
            Op::Divide => (Form::new("CAST($0 AS REAL) / $1", "$0 / $1"), Type::Number),
            Op::MyIntegerDivide if is_whole => (Form::new("CAST($0 / $1 AS INTEGER)", "$0 DIV $1"), Type::Integer),
            Op::MyIntegerDivide => (Form::new("CAST($0 / $1 AS INTEGER)", "CAST($0 / $1 AS BIGINT)"), Type::Integer),
            Op::Modulo => (Form::new("remainder($0, $1)", "$0 % $1"), kind),
            _ => return Err(unsupported(op)),
        };
        Ok(form.call(kind, operands))
    }

    /// One side of `AND` or `OR`. In `age = 18 OR 19` and `rooms AND area > 3`, a comparison has been left out.
    fn as_operand(&self, value: Expr, is_last: bool) -> Result<Expr> {
        let is_number = matches!(value.kind, Type::Integer | Type::Number);
        if is_number && value.is_constant() && is_last {
            let remedy = "Write each comparison in full, as in age = 18 OR age = 19, or write age IN (18, 19).";
            return Err(bad_sql("AND or OR is followed by a number, where it needs a condition.", remedy));
        }
        if is_number && value.as_column().is_some() {
            let flag =
                Form::new("CASE $0 WHEN 1 THEN 1 WHEN 0 THEN 0 END", "$0 <> 0").call(Type::Boolean, [value.clone()]);
            return Ok(checked(flag, value, "1 or 0, or be compared with something,"));
        }
        self.as_condition(value)
    }

    /// A date plus or minus days, or the days between two dates.
    fn of_moments(&self, left: Expr, is_minus: bool, right: Expr) -> Result<Expr> {
        let as_date = |value: Expr| value.as_text().and_then(|text| constant(text, Type::Date)).unwrap_or(value);
        let (left, right) = (as_date(left), as_date(right));
        let (moment, other) = if left.kind.is_moment() || is_minus { (left, right) } else { (right, left) };
        let (one, another) = (moment.spelling(), other.spelling());
        match (moment.kind, other.kind) {
            (Type::Date, Type::Date) if is_minus => Ok(DAYS_BETWEEN.call(Type::Integer, [moment, other])),
            (own, kind) if own.is_moment() && kind.is_moment() && is_minus => Err(bad_sql(
                "The time between two moments needs a unit.",
                match own == Type::Time {
                    true => format!("For seconds, write unixepoch({one}) - unixepoch({another})."),
                    false => format!(
                        "For days, write datediff({one}, {another}). For seconds, write unix_timestamp({one}) - \
                         unix_timestamp({another})."
                    ),
                },
            )),
            (Type::Date, Type::Time) | (Type::Time, Type::Date) if !is_minus => {
                let (day, time) = if moment.kind == Type::Date { (moment, other) } else { (other, moment) };
                let seconds = Form::new(
                    "substr($0, 1, 2) * 3600 + substr($0, 4, 2) * 60 + substr($0, 7)",
                    "substr($0, 1, 2) * 3600 + substr($0, 4, 2) * 60 + substr($0, 7)",
                );
                let operands = [self.convert(day, Type::Datetime)?, seconds.call(Type::Number, [time])];
                Ok(ADD_SECONDS.call(Type::Datetime, operands))
            }
            (Type::Date | Type::Datetime, kind) if !kind.is_moment() => {
                let days = self.as_number(other)?;
                self.later(moment, if is_minus { NEGATIVE.call(days.kind, [days]) } else { days }, 86_400)
            }
            // This refuses whichever is a date or a time.
            _ => self.arithmetic(moment, &Op::Plus, other),
        }
    }

    /// A date stays one if whole days are added.
    fn later(&self, moment: Expr, amount: Expr, unit_seconds: i64) -> Result<Expr> {
        let times = |factor: i64| {
            if factor == 1 { amount.clone() } else { TIMES.call(amount.kind, [amount.clone(), Expr::integer(factor)]) }
        };
        if moment.kind == Type::Date && amount.kind != Type::Number && unit_seconds % 86_400 == 0 {
            return Ok(ADD_DAYS.call(Type::Date, [moment, times(unit_seconds / 86_400)]));
        }
        Ok(ADD_SECONDS.call(Type::Datetime, [self.convert(moment, Type::Datetime)?, times(unit_seconds)]))
    }

    /// `day + INTERVAL 1 MONTH`, or `INTERVAL '1 month'`.
    #[inline(never)]
    fn shifted(&self, moment: Expr, interval: &ast::Interval, is_minus: bool) -> Result<Expr> {
        let unit = interval.leading_field.as_ref().map(ToString::to_string).unwrap_or_default();
        let written = format!("{} {unit}", interval.value).replace('\'', "").to_ascii_lowercase();
        let unclear =
            || bad_sql(format!("The SQL has {interval}."), "Write a whole number and a unit, like INTERVAL 3 DAYS.");
        let [amount, unit] = written.split_whitespace().collect::<Vec<_>>()[..] else { return Err(unclear()) };
        let amount = i64::from(amount.parse::<i32>().map_err(|_| unclear())?) * if is_minus { -1 } else { 1 };
        let moment = self.as_day(moment)?;
        let seconds = match unit.trim_end_matches('s') {
            "year" => return Ok(ADD_MONTHS.call(moment.kind, [moment, Expr::integer(12 * amount)])),
            "month" => return Ok(ADD_MONTHS.call(moment.kind, [moment, Expr::integer(amount)])),
            "week" => 604_800,
            "day" => 86_400,
            "hour" => 3_600,
            "minute" => 60,
            "second" => 1,
            _ => return Err(unclear()),
        };
        self.later(moment, Expr::integer(amount), seconds)
    }

    /// A date or a datetime.
    pub(super) fn as_day(&self, value: Expr) -> Result<Expr> {
        let value = value.as_text().and_then(|text| constant(text, Type::Date)).unwrap_or(value);
        if value.kind == Type::Date { Ok(value) } else { self.convert(value, Type::Datetime) }
    }
}

/// `18 < age < 65` would compare a condition with 65.
fn refuse_chain(left: &ast::Expr) -> Result<()> {
    let ast::Expr::BinaryOp { op, right: middle, .. } = left else { return Ok(()) };
    if comparison(op).is_none() {
        return Ok(());
    }
    Err(bad_sql("SQL cannot chain comparisons.", format!("Join them with AND, as in {left} AND {middle} …")))
}

/// `&`, `|` and `||` bind more tightly than a test does, so `a > 1 & b > 2` would test `a > (1 & b)`. These are the two
/// sides of a test.
pub fn refuse_joined_conditions(left: &ast::Expr, right: Option<&ast::Expr>) -> Result<()> {
    use ast::Expr::{Between, BinaryOp, ILike, Like};
    let is_bits = |op: &&Op| matches!(op, Op::BitwiseAnd | Op::BitwiseOr);
    let in_left = match left {
        BinaryOp { op, right: last, .. } if comparison(op).is_some() => joiner(last),
        Like { pattern: last, .. } | ILike { pattern: last, .. } | Between { high: last, .. } => joiner(last),
        // `flags & 4 > 0` does mean bits.
        BinaryOp { op, right: last, .. } => Some(op).filter(is_bits).filter(|_| !matches!(**last, ast::Expr::Value(_))),
        _ => None,
    };
    in_left.or(right.and_then(joiner).filter(is_bits)).map_or(Ok(()), |op| Err(not_logic(op)))
}

/// An operator outside all brackets that may have been meant to join conditions.
fn joiner(mut part: &ast::Expr) -> Option<&Op> {
    while let ast::Expr::BinaryOp { op, left, .. } = part {
        if matches!(op, Op::BitwiseAnd | Op::BitwiseOr | Op::StringConcat) {
            return Some(op);
        }
        part = left;
    }
    None
}

fn not_logic(op: &Op) -> Problem {
    let word = if *op == Op::BitwiseAnd { "AND" } else { "OR" };
    let otherwise = match op {
        Op::StringConcat => "To join a condition to text, write CAST(x AS STRING).",
        _ => "To work on the bits of whole numbers, put them in brackets.",
    };
    bad_sql(format!("In SQL, {op} does not join conditions."), format!("Write {word} in its place. {otherwise}"))
}

/// In `sex = male` and `sex = "male"`, the unknown column is probably text.
#[inline(never)]
fn hint_at_quotes(mut problem: Problem, op: &Op, right: &ast::Expr) -> Problem {
    if let (ast::Expr::Identifier(name), Some(_), "unknown_column") = (right, comparison(op), &*problem.code) {
        problem.remedy = format!("If it is text, write '{}', in single quotes. {}", name.value, problem.remedy);
    }
    problem
}
