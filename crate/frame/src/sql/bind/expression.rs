//! Each kind of expression that the parser gives.

use kernelwood_table::Result;
use sqlparser::ast::{self, BinaryOperator, CastKind, Expr as Ast, InTarget, UnaryOperator, Value};

use super::compare::{Comparison, IS_NOT_NULL, IS_NULL, negated};
use super::operators::{NEGATIVE, refuse_joined_conditions};
use super::{Binder, unsupported};
use crate::sql::problems::{bad_sql, too_deep};
use crate::sql::rules::{DEEPEST, MOST_NODES};
use crate::sql::tree::{Expr, Form, Node, Type};

impl Binder<'_> {
    pub(super) fn expression(&mut self, written: &mut Ast) -> Result<Expr> {
        let mut value = match written {
            Ast::BinaryOp { left, op, right } => self.binary(left, op, right)?,
            _ => self.other(written)?,
        };
        if self.is_upgrading {
            value = self.upgraded(written, value)?;
        }
        self.charge(1)?;
        // Conversions add levels to those that were typed.
        if value.size > MOST_NODES || value.depth > 2 * DEEPEST { Err(too_deep()) } else { Ok(value) }
    }

    pub(super) fn charge(&mut self, nodes: usize) -> Result<()> {
        self.work += nodes;
        if self.work > 4 * MOST_NODES { Err(too_deep()) } else { Ok(()) }
    }

    pub(super) fn expressions<'e>(&mut self, all: impl IntoIterator<Item = &'e mut Ast>) -> Result<Vec<Expr>> {
        all.into_iter().map(|written| self.expression(written)).collect()
    }

    pub(super) fn condition(&mut self, written: &mut Ast) -> Result<Expr> {
        let value = self.expression(written)?;
        self.as_condition(value)
    }

    /// A value in a place where constant text would make no sense.
    pub(super) fn variable(&mut self, written: &mut Ast) -> Result<Expr> {
        let value = self.expression(written)?;
        self.refuse_quoted_name(&value).map(|()| value)
    }

    #[inline(never)]
    fn other(&mut self, written: &mut Ast) -> Result<Expr> {
        let test = |this: &mut Self, value: &mut Ast, holds: bool, is_negated: bool| {
            let condition = this.condition(value)?;
            Ok(negated(this.compare(Comparison::Same, condition, Expr::boolean(holds))?, is_negated))
        };
        match &*written {
            Ast::IsNull(expr) | Ast::IsNotNull(expr) | Ast::In { expr, .. } => refuse_joined_conditions(expr, None)?,
            Ast::Like { expr, pattern: last, .. }
            | Ast::ILike { expr, pattern: last, .. }
            | Ast::Between { expr, high: last, .. } => refuse_joined_conditions(expr, Some(last))?,
            _ => {}
        }
        match written {
            Ast::Nested(inner) => self.expression(inner),
            Ast::Value(value) => literal(&value.value),
            Ast::Identifier(name) => self.name(None, name),
            Ast::CompoundIdentifier(names) if names.len() == 2 => self.name(Some(&names[0].value), &names[1]),
            Ast::UnaryOp { op, expr } => self.unary(*op, expr),
            Ast::IsNull(value) => Ok(IS_NULL.call(Type::Boolean, [self.variable(value)?])),
            Ast::IsNotNull(value) => Ok(IS_NOT_NULL.call(Type::Boolean, [self.variable(value)?])),
            Ast::IsTrue(value) => test(self, value, true, false),
            Ast::IsNotTrue(value) => test(self, value, true, true),
            Ast::IsFalse(value) => test(self, value, false, false),
            Ast::IsNotFalse(value) => test(self, value, false, true),
            Ast::IsDistinctFrom(left, right) => self.binary(left, &BinaryOperator::IsNot, right),
            Ast::IsNotDistinctFrom(left, right) => self.binary(left, &BinaryOperator::Is, right),
            Ast::In { expr, target: InTarget::List(options), negated: is_negated, .. } => {
                let (value, options) = (self.expression(expr)?, self.expressions(options)?);
                Ok(negated(self.membership(value, options)?, *is_negated))
            }
            Ast::In { expr, target: InTarget::Subquery(query), negated: is_negated, .. } => {
                let values = match &mut **expr {
                    Ast::Tuple(values) => self.expressions(values)?,
                    value => vec![self.variable(value)?],
                };
                self.in_subquery(values, query, *is_negated)
            }
            Ast::Between { expr, negated: is_negated, low, high } => {
                let (value, low, high) = (self.expression(expr)?, self.expression(low)?, self.expression(high)?);
                Ok(negated(self.between(value, low, high)?, *is_negated))
            }
            Ast::Like { negated: is_negated, expr, pattern, escape_char, .. }
            | Ast::ILike { negated: is_negated, expr, pattern, escape_char, .. } => {
                let (value, pattern) = (self.expression(expr)?, self.expression(pattern)?);
                let escape = self.expressions(escape_char.as_deref_mut())?.pop();
                Ok(negated(self.like(value, pattern, escape)?, *is_negated))
            }
            Ast::Cast { kind, expr, data_type, .. } => {
                let value = self.variable(expr)?;
                self.cast(value, &data_type.to_string(), *kind == CastKind::TryCast)
            }
            Ast::TypedString(typed) => self.cast(literal(&typed.value.value)?, &typed.data_type.to_string(), false),
            Ast::Extract { field, expr, .. } => {
                let value = self.variable(expr)?;
                self.call("date_part", vec![Expr::text(field.to_string()), value])
            }
            Ast::Substring { expr, substring_from, substring_for, .. } => {
                let operands = self.expressions(
                    [&mut **expr].into_iter().chain(substring_from.as_deref_mut()).chain(substring_for.as_deref_mut()),
                )?;
                self.call("substr", operands)
            }
            Ast::Collate { expr, collation } => {
                let form = match &*collation.to_string().to_ascii_uppercase() {
                    "BINARY" => return self.expression(expr),
                    "NOCASE" => Form::new("$0 COLLATE NOCASE", "collate($0, 'UTF8_LCASE')"),
                    "RTRIM" => Form::new("$0 COLLATE RTRIM", "collate($0, 'UTF8_BINARY_RTRIM')"),
                    _ => return Err(unsupported(collation)),
                };
                self.expression(expr).map(|it| if it.kind == Type::Text { form.call(Type::Text, [it]) } else { it })
            }
            Ast::Function(function) => self.function(function),
            Ast::Case { operand, conditions, else_result, .. } => {
                self.case(operand.as_deref_mut(), conditions, else_result.as_deref_mut())
            }
            Ast::Exists { subquery, negated: is_negated } => {
                let query = Expr::new(Node::Query(Box::new(self.query(subquery)?)), Type::Null);
                Ok(negated(Form::same("EXISTS $0").call(Type::Boolean, [query]), *is_negated))
            }
            Ast::Subquery(query) => self.scalar_subquery(query),
            Ast::Tuple(_) => {
                Err(bad_sql("The SQL has a comma where it needs one value.", "Write decimals with a point, as in 1.5."))
            }
            Ast::Interval(_) => {
                Err(bad_sql("An INTERVAL stands alone.", "Add it to a date, as in day + INTERVAL 1 MONTH."))
            }
            other => Err(unsupported(other)),
        }
    }

    fn name(&mut self, table: Option<&str>, name: &ast::Ident) -> Result<Expr> {
        let value = self.column(table, name).or_else(|problem| match &*name.value.to_ascii_lowercase() {
            clock @ ("current_date" | "current_time" | "current_timestamp") => self.call(clock, Vec::new()),
            _ => Err(problem),
        })?;
        self.charge(value.size).map(|()| value)
    }

    fn unary(&mut self, op: UnaryOperator, written: &mut Ast) -> Result<Expr> {
        let value = self.expression(written)?;
        Ok(match (op, &value.node) {
            (UnaryOperator::Not, _) => negated(self.as_condition(value)?, true),
            (UnaryOperator::Plus, _) => value,
            (UnaryOperator::Minus, Node::Integer(whole)) => Expr::integer(whole.wrapping_neg()),
            (UnaryOperator::Minus, Node::Number(number)) => Expr::new(Node::Number(-number), Type::Number),
            (UnaryOperator::Minus, _) => self.as_number(value).map(|it| NEGATIVE.call(it.kind, [it]))?,
            (UnaryOperator::BitwiseNot, _) if value.kind == Type::Boolean => {
                return Err(bad_sql("In SQL, ~ does not turn a condition round.", "Write NOT in its place."));
            }
            (UnaryOperator::BitwiseNot, _) => {
                Form::same("~$0").call(Type::Integer, [self.convert(value, Type::Integer)?])
            }
            _ => return Err(unsupported(op)),
        })
    }

    fn case(
        &mut self,
        subject: Option<&mut Ast>,
        branches: &mut [ast::CaseWhen],
        otherwise: Option<&mut Ast>,
    ) -> Result<Expr> {
        let subject = subject.map(|subject| self.variable(subject)).transpose()?;
        let mut parts = Vec::new();
        for ast::CaseWhen { condition, result } in branches {
            let when = self.expression(condition)?;
            parts.push(match &subject {
                Some(subject) => {
                    self.charge(subject.size).and_then(|()| self.compare(Comparison::Equal, subject.clone(), when))?
                }
                None => when,
            });
            parts.push(self.expression(result)?);
        }
        parts.extend(self.expressions(otherwise)?);
        self.choice(parts)
    }

    /// From conditions that are each followed by a result, and perhaps a last result for the other rows.
    pub(super) fn choice(&self, mut parts: Vec<Expr>) -> Result<Expr> {
        let otherwise = if parts.len() % 2 == 1 { parts.remove(parts.len() - 1) } else { Expr::null() };
        let (mut conditions, mut results, mut parts) = (Vec::new(), Vec::new(), parts.into_iter());
        while let Some((condition, result)) = parts.next().zip(parts.next()) {
            conditions.push(self.as_condition(condition)?);
            results.push(result);
        }
        results.push(otherwise);
        let (results, kind) = self.unified(results)?;
        let mut conditions = conditions.into_iter();
        let parts = results.into_iter().flat_map(|result| conditions.next().into_iter().chain([result]));
        Ok(Expr::new(Node::Case(parts.collect()), kind))
    }

    fn cast(&mut self, value: Expr, type_name: &str, is_lenient: bool) -> Result<Expr> {
        let type_name = type_name.to_ascii_uppercase();
        let (name, sizes) = type_name.split_once('(').unwrap_or((&type_name, ""));
        let to = match name.trim() {
            "INT" | "INTEGER" | "BIGINT" | "SMALLINT" | "TINYINT" | "LONG" | "SHORT" => Type::Integer,
            "REAL" | "FLOAT" | "DOUBLE" | "DECIMAL" | "NUMERIC" => Type::Number,
            "STRING" | "TEXT" | "VARCHAR" | "CHAR" => Type::Text,
            "BOOLEAN" | "BOOL" => Type::Boolean,
            "DATE" => Type::Date,
            "TIME" => Type::Time,
            "TIMESTAMP" | "TIMESTAMP_NTZ" | "DATETIME" => Type::Datetime,
            _ => {
                let remedy = "The types are INT, DOUBLE, STRING, BOOLEAN, DATE, TIME and TIMESTAMP.";
                return Err(bad_sql(format!("There is no type {type_name}."), remedy));
            }
        };
        if (value.kind, name) == (Type::Boolean, "STRING") {
            return Ok(
                Form::new("CASE $0 WHEN 1 THEN 'true' WHEN 0 THEN 'false' END", "CAST($0 AS STRING)").call(to, [value])
            );
        }
        if name == "NUMERIC" && sizes.is_empty() && !is_lenient {
            return self.as_number(value);
        }
        let value = if is_lenient { self.try_convert(value, to)? } else { self.convert(value, to)? };
        let decimals = sizes.split_once(',').and_then(|(_, scale)| scale.trim_matches([' ', ')']).parse().ok());
        match (to, decimals) {
            (Type::Number, Some(decimals)) => self.call("round", vec![value, Expr::integer(decimals)]),
            (Type::Number, None) => Ok(Form::new("CAST($0 AS REAL)", "$0").call(to, [value])),
            _ => Ok(value),
        }
    }
}

fn literal(value: &Value) -> Result<Expr> {
    let number = match value {
        Value::Null => return Ok(Expr::null()),
        Value::Boolean(holds) => return Ok(Expr::boolean(*holds)),
        Value::SingleQuotedString(text) => return Ok(Expr::text(text)),
        Value::HexStringLiteral(digits) => i64::from_str_radix(digits, 16).ok().map(Expr::integer),
        Value::Number(digits, _) => {
            let digits = digits.replace('_', "");
            let real = || {
                digits
                    .parse()
                    .ok()
                    .filter(|it: &f64| it.is_finite())
                    .map(|it| Expr::new(Node::Number(it), Type::Number))
            };
            digits.parse().ok().map(Expr::integer).or_else(real)
        }
        Value::Placeholder(_) => {
            let remedy = "Write the value itself. A column's name with a ?, :, @ or $ goes in double quotes.";
            return Err(bad_sql("The SQL has a parameter, and nothing gives it a value.", remedy));
        }
        _ => None,
    };
    number.ok_or_else(|| unsupported(value))
}
