//! The SQL of version 1, which was SQLite's own.
//!
//! In a recipe, what has changed its meaning is rewritten to keep it, as soon as the types of its operands are known.
//! A model file must give its old digits even where they were wrong, so SQLite runs its expressions as they are.

use std::cmp::Reverse;

use kernelwood_table::Result;
use sqlparser::ast::{BinaryOperator as Op, Expr as Ast, FunctionArguments, Value};

use super::Binder;
use super::convert::constant;
use crate::sql::parse::Source;
use crate::sql::tree::{Expr, Node, Type};

impl Binder<'_> {
    /// `value` is what `written` would mean today.
    #[inline(never)]
    pub(super) fn upgraded(&mut self, written: &mut Ast, value: Expr) -> Result<Expr> {
        let operands = value.operands();
        let are_all = |test: fn(&Expr) -> bool| operands.iter().all(|it| test(it));
        let part = |text: &dyn ToString, start: &Ast, length: &dyn ToString| {
            (start.to_string() == "0").then(|| format!("substr({}, 1, ({}) - 1)", text.to_string(), length.to_string()))
        };
        let (new, why) = match &*written {
            Ast::BinaryOp { left, op: Op::Divide, right } if are_all(|it| it.kind == Type::Integer) => {
                (Some(format!("{left} DIV {right}")), "/ now divides exactly")
            }
            // Text was divided as the kind of number that it spelt.
            Ast::BinaryOp { left, op: Op::Divide, right }
                if are_all(|it| it.kind == Type::Integer || is_from_text(it))
                    && ![left, right].iter().any(|it| matches!(***it, Ast::Cast { .. })) =>
            {
                let new = format!("iif(instr(({left}) || ({right}), '.') > 0, {left} / {right}, {left} DIV {right})");
                (Some(new), "/ now divides exactly")
            }
            Ast::BinaryOp { left, op: Op::Divide, right } if are_all(may_be_whole) => {
                let new =
                    format!("iif(typeof(({left}) * ({right})) = 'integer', {left} DIV {right}, {left} / {right})");
                (Some(new), "/ now divides exactly")
            }
            Ast::Cast { expr, data_type, .. }
                if ["DECIMAL", "NUMERIC("].iter().any(|it| data_type.to_string().to_uppercase().starts_with(it)) =>
            {
                (Some(format!("CAST({expr} AS NUMERIC)")), "a DECIMAL now has its decimals")
            }
            Ast::BinaryOp { left, op: Op::Modulo, right } if value.kind == Type::Number => {
                (Some(format!("trunc({left}) % trunc({right})")), "% now takes fractions")
            }
            Ast::Substring { expr, substring_from: Some(start), substring_for: Some(length), .. } => {
                (part(expr, start, length), "substr now takes 0 for 1")
            }
            Ast::Function(function) => match (&*function.name.to_string().to_ascii_lowercase(), &function.args) {
                ("log", FunctionArguments::List(list)) if list.args.len() == 1 => {
                    (Some(format!("log10({list})")), "log is now the natural logarithm")
                }
                ("substr", FunctionArguments::List(list)) if list.args.len() == 3 => {
                    let start = Source::new(&list.args[1].to_string())?.expression()?;
                    (part(&list.args[0], &start, &list.args[2]), "substr now takes 0 for 1")
                }
                _ => (None, ""),
            },
            _ => (None, ""),
        };
        let Some(new) = new else { return Ok(value) };
        *written = Source::new(&new)?.expression()?;
        self.upgrades.push(why);
        self.is_upgrading = false;
        let value = self.expression(written);
        self.is_upgrading = true;
        value
    }
}

/// SQLite types each value by itself, so `iif(x > 0, 1, 0.5)` is whole in some rows.
fn may_be_whole(value: &Expr) -> bool {
    match &value.node {
        _ if value.kind == Type::Integer || is_from_text(value) => true,
        Node::Case(parts) => parts.iter().skip(1).step_by(2).chain(parts.last()).any(may_be_whole),
        Node::Call(form, operands) => match form.sqlite {
            "$0" | "-$0" | "abs($0)" | "$0 + $1" | "$0 - $1" | "$0 * $1" => operands.iter().all(may_be_whole),
            "coalesce($*)" | "min($*)" | "max($*)" => operands.iter().any(may_be_whole),
            _ => false,
        },
        _ => false,
    }
}

fn is_from_text(value: &Expr) -> bool {
    matches!(&value.node, Node::Call(form, operands) if form.sqlite.starts_with("checked(") && operands[1].kind.is_text())
}

/// A version 1 expression as SQLite ran it: a constant beside a column of dates, times or flags is spelt as its cells.
pub fn with_constants_respelt(sql: &str, kind_of: &dyn Fn(&str) -> Option<Type>) -> Result<String> {
    let source = Source::new(sql)?;
    let (whole, mut changes) = (source.expression().ok(), Vec::new());
    let mut open: Vec<&Ast> = whole.iter().collect();
    while let Some(part) = open.pop() {
        let (inside, is_comparison) = parts_of(part);
        let kind =
            inside.iter().find_map(|it| if let Ast::Identifier(name) = it { kind_of(&name.value) } else { None });
        let kind = kind.filter(|kind| is_comparison && (kind.is_moment() || *kind == Type::Boolean));
        for (value, kind) in
            inside.iter().filter_map(|it| if let Ast::Value(value) = it { Some((value, kind?)) } else { None })
        {
            let Value::SingleQuotedString(text) = &value.value else { continue };
            let new = constant(text, kind).and_then(|it| match it.node {
                Node::Text(cell) => Some(format!("'{cell}'")),
                Node::Integer(flag) => Some(flag.to_string()),
                _ => None,
            });
            changes.extend(new.map(|new| (source.offset(value.span.start)..source.offset(value.span.end), new)));
        }
        open.extend(inside);
    }
    changes.sort_by_key(|(span, _)| Reverse(span.start));
    let mut sql = sql.to_owned();
    changes.into_iter().for_each(|(span, new)| sql.replace_range(span, &new));
    Ok(sql)
}

/// The expressions directly inside one, and whether it compares them.
fn parts_of(whole: &Ast) -> (Vec<&Ast>, bool) {
    use sqlparser::ast::{FunctionArg, FunctionArgExpr, InTarget};
    match whole {
        Ast::BinaryOp { left, op, right } => (
            vec![left, right],
            matches!(op, Op::Eq | Op::NotEq | Op::Lt | Op::LtEq | Op::Gt | Op::GtEq | Op::Is | Op::IsNot),
        ),
        Ast::Between { expr, low, high, .. } => (vec![expr, low, high], true),
        Ast::In { expr, target: InTarget::List(options), .. } => (options.iter().chain([&**expr]).collect(), true),
        Ast::Nested(expr) | Ast::UnaryOp { expr, .. } | Ast::Cast { expr, .. } => (vec![expr], false),
        Ast::Case { conditions, else_result, .. } => (
            conditions.iter().flat_map(|it| [&it.condition, &it.result]).chain(else_result.as_deref()).collect(),
            false,
        ),
        Ast::Function(function) => {
            let FunctionArguments::List(list) = &function.args else { return (Vec::new(), false) };
            let values = list.args.iter().filter_map(|it| {
                if let FunctionArg::Unnamed(FunctionArgExpr::Expr(it)) = it { Some(it) } else { None }
            });
            (values.collect(), false)
        }
        _ => (Vec::new(), false),
    }
}
