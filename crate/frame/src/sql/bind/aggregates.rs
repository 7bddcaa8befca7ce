//! Functions of many rows, and what a column means beside them.

use kernelwood_schema::text::sql_name;
use kernelwood_table::Result;
use sqlparser::ast::{
    self, DuplicateTreatment, FunctionArg, FunctionArgExpr, FunctionArgumentClause, FunctionArguments, NamedWindowExpr,
    WindowFrameBound, WindowType,
};

use super::convert::as_result;
use super::library::{TOTALS, Total};
use super::{Binder, unsupported};
use crate::sql::problems::{bad_sql, wrong_count};
use crate::sql::tree::{Aggregate, Expr, Form, Key, Node, Type, Window};

impl Binder<'_> {
    pub(super) fn aggregate(&mut self, name: &str, function: &mut ast::Function) -> Result<Expr> {
        let found = TOTALS.iter().find_map(|(names, others, total)| {
            names.split(' ').find(|own| *own == name).map(|own| (others.unwrap_or([own; 2]), *total))
        });
        let (Some((names, total)), FunctionArguments::List(list)) = (found, &mut function.args) else {
            return Err(unsupported(name));
        };
        // Inside `sum(x)`, `x` is the column even if the sum has that name too.
        let preferred = self.scope().prefers_totals;
        self.scope().prefers_totals &= function.over.is_some();
        let operands = match &list.args[..] {
            [FunctionArg::Unnamed(FunctionArgExpr::Wildcard)] if total == Total::Count => Vec::new(),
            _ => self.arguments(list)?,
        };
        let order = match &mut list.clauses[..] {
            [] => Vec::new(),
            [FunctionArgumentClause::OrderBy(keys)] => self.keys(keys)?,
            [other, ..] => return Err(unsupported(other)),
        };
        let is_distinct = list.duplicate_treatment == Some(DuplicateTreatment::Distinct);
        let filter = function.filter.as_deref_mut().map(|filter| self.condition(filter)).transpose()?;
        let window = function.over.as_mut().map(|over| self.window(over)).transpose()?;
        self.scope().prefers_totals = preferred;
        let (operands, kind) = self.typed_total(name, total, operands)?;
        let aggregate = Aggregate { names, is_distinct, operands, order, filter, window };
        let value = Expr::new(Node::Aggregate(Box::new(aggregate)), kind);
        Ok(match name {
            "total" => Form::new("CAST(coalesce($0, 0) AS REAL)", "CAST(coalesce($0, 0) AS DOUBLE)")
                .call(Type::Number, [value]),
            "count_if" => Form::same("coalesce($0, 0)").call(kind, [value]),
            _ => value,
        })
    }

    fn typed_total(&self, name: &str, total: Total, mut operands: Vec<Expr>) -> Result<(Vec<Expr>, Type)> {
        operands.first().map_or(Ok(()), |first| self.refuse_quoted_name(first))?;
        match (total, operands.len()) {
            (Total::Count, 0 | 1) => Ok((operands, Type::Integer)),
            (Total::Sum | Total::Statistic, 1) => {
                let value = operands.remove(0);
                let value = self.as_number(if name == "count_if" { self.as_condition(value)? } else { value })?;
                let kind = if total == Total::Sum { value.kind } else { Type::Number };
                Ok((vec![value], kind))
            }
            (Total::Pick, 1) | (Total::Shift, 1..=3) => {
                if matches!(name, "min" | "max") {
                    operands = vec![self.as_it_seems(operands.remove(0))?];
                }
                if operands.len() == 3 {
                    let (values, _) = self.unified(vec![operands.remove(0), operands.remove(1)])?;
                    operands = vec![values[0].clone(), operands.remove(0), values[1].clone()];
                }
                let kind = operands[0].kind;
                Ok((operands, kind))
            }
            (Total::List, 1 | 2) => {
                operands.resize(2, Expr::text(","));
                Ok((operands.into_iter().map(|it| self.convert(it, Type::Text)).collect::<Result<_>>()?, Type::Text))
            }
            (Total::Rank(kind), count) if count == usize::from(name == "ntile") => Ok((operands, kind)),
            (_, count) => Err(wrong_count(name, count)),
        }
    }

    fn window(&mut self, over: &mut WindowType) -> Result<Window> {
        let spec = match over {
            WindowType::NamedWindow(name) => return self.named_window(name),
            WindowType::WindowSpec(spec) => spec,
        };
        let mut window = spec.window_name.as_ref().map_or(Ok(Window::default()), |name| self.named_window(name))?;
        for value in &mut spec.partition_by {
            window.partition.push(self.variable(value)?);
        }
        window.order.extend(self.keys(&mut spec.order_by)?);
        if let Some(ast::WindowFrame { units, start_bound, end_bound }) = &spec.window_frame {
            let end = end_bound.as_ref().unwrap_or(&WindowFrameBound::CurrentRow);
            let mut has_offset = false;
            for bound in [start_bound, end] {
                if let WindowFrameBound::Preceding(Some(offset)) | WindowFrameBound::Following(Some(offset)) = bound {
                    has_offset = true;
                    if !matches!(&**offset, ast::Expr::Value(it) if matches!(it.value, ast::Value::Number(_, false))) {
                        return Err(bad_sql(
                            format!("A window reaches {bound}."),
                            "Write a number, as in 6 PRECEDING.",
                        ));
                    }
                }
            }
            if let ([key], true) = (&mut window.order[..], has_offset && *units == ast::WindowFrameUnits::Range) {
                // A range of dates is one of days.
                key.value = match key.value.kind {
                    Type::Date => {
                        Form::new("date_field('days', $0)", "unix_date($0)").call(Type::Integer, [key.value.clone()])
                    }
                    _ => self.as_number(key.value.clone())?,
                };
            }
            window.frame = Some(format!("{units} BETWEEN {start_bound} AND {end}"));
        }
        Ok(window)
    }

    /// A definition is taken out while it is bound, so that it cannot refer to itself.
    fn named_window(&mut self, name: &ast::Ident) -> Result<Window> {
        let place = self.scope().windows.iter().position(|it| it.0.value.eq_ignore_ascii_case(&name.value));
        let place = place.ok_or_else(|| {
            bad_sql(format!("There is no window {name}."), "Define it, as in WINDOW w AS (ORDER BY day).")
        })?;
        let definition = self.scope().windows.remove(place);
        let window = self.window(&mut match definition.1.clone() {
            NamedWindowExpr::NamedWindow(other) => WindowType::NamedWindow(other),
            NamedWindowExpr::WindowSpec(spec) => WindowType::WindowSpec(spec),
        });
        self.scope().windows.insert(place, definition);
        window
    }

    fn keys(&mut self, keys: &mut [ast::OrderByExpr]) -> Result<Vec<Key>> {
        let key = |key: &mut ast::OrderByExpr| {
            let value = self.variable(&mut key.expr)?;
            Ok(key_of(self.numbers_among_words(&value)?.unwrap_or(value), &key.options))
        };
        keys.iter_mut().map(key).collect()
    }

    /// What a column of numbers with a few words among them is sorted by.
    pub(super) fn numbers_among_words(&self, value: &Expr) -> Result<Option<Expr>> {
        let kind = self.seeming_type(value).filter(|kind| kind.is_number());
        kind.map(|kind| self.try_convert(value.clone(), kind)).transpose()
    }
}

pub fn key_of(value: Expr, options: &ast::OrderByOptions) -> Key {
    Key { value, is_descending: options.sort == Some(ast::OrderBySort::Desc), nulls_first: options.nulls_first }
}

/// The one value that a group or a subquery has. The query stops if it has several, and the problem has these words.
pub fn single(value: Expr, message: String, remedy: String) -> Expr {
    let (kind, operands) = (value.kind, vec![value, Expr::text(message), Expr::text(remedy)]);
    let total = Aggregate {
        names: ["single", "first"],
        is_distinct: false,
        operands,
        order: Vec::new(),
        filter: None,
        window: None,
    };
    Expr::new(Node::Aggregate(Box::new(total)), kind)
}

/// Gives a meaning to each column that stands outside both the totals and the `GROUP BY`. Beside one `min` or `max`,
/// it is that of the row which has the extreme. Otherwise the whole group must have one value of it.
pub fn group(values: Vec<&mut Expr>, groups: &[Expr], relations: &[usize]) {
    let mut extremes: Vec<Aggregate> = Vec::new();
    for total in values.iter().flat_map(|value| value.totals()) {
        extremes.extend((matches!(total.names[0], "min" | "max") && !extremes.contains(total)).then(|| total.clone()));
    }
    let extreme = if let [only] = &extremes[..] { Some(only) } else { None };
    let mut open = values;
    while let Some(value) = open.pop() {
        let is_total = matches!(&value.node, Node::Aggregate(total) if total.window.is_none());
        let is_own = value.as_column().and_then(|it| it.relation).is_some_and(|it| relations.contains(&it));
        if is_total
            || groups.iter().any(|key| key == value || as_result(key.clone()) == *value || key.is_collation_of(value))
        {
            continue;
        } else if !is_own {
            open.extend(value.operands_mut());
        } else if let Some(extreme) = extreme {
            let form = Form::new("$0", if extreme.names[0] == "min" { "min_by($0, $1)" } else { "max_by($0, $1)" });
            *value = form.call(value.kind, [value.clone(), extreme.operands[0].clone()]);
        } else {
            let name = value.as_column().map(|column| sql_name(&column.name)).unwrap_or_default();
            let remedy = format!("Add it to the GROUP BY, or say which you want, as in max({name}) or first({name}).");
            *value = single(value.clone(), format!("{} has several values in one group.", value.subject()), remedy);
        }
    }
}

impl Expr {
    fn is_collation_of(&self, value: &Self) -> bool {
        matches!(&self.node, Node::Call(form, operands) if form.sqlite.contains("COLLATE") && operands[0] == *value)
    }
}
