//! Queries: `WITH`, `SELECT`, the operators between selects, `ORDER BY` and `LIMIT`, and subqueries as values.

use kernelwood_schema::Problem;
use kernelwood_schema::text::{count, counted};
use kernelwood_table::Result;
use sqlparser::ast::{
    self, GroupByExpr, LimitClause, OrderByKind, SelectItem, SelectItemQualifiedWildcardKind, SetExpr, SetOperator,
};

use super::aggregates::{group, key_of, single};
use super::compare::{IS_NOT_NULL, negated};
use super::convert::as_result;
use super::tables::result_columns;
use super::{Binder, CommonTable, Scope, named, unsupported};
use crate::sql::problems::{bad_sql, read_only};
use crate::sql::rules::MOST_COLUMNS;
use crate::sql::tree::{Body, Common, Expr, Form, From, Key, Node, Query, Select, Type};

impl Binder<'_> {
    pub fn query(&mut self, written: &mut ast::Query) -> Result<Query> {
        let (commons, mut with) = (self.commons.len(), Vec::new());
        if let Some(ast::With { recursive, cte_tables, .. }) = &mut written.with {
            for table in cte_tables {
                with.push(self.common(table, *recursive)?);
            }
        }
        let keys = match &mut written.order_by {
            None => &mut [][..],
            Some(ast::OrderBy { kind: OrderByKind::Expressions(keys), .. }) => keys,
            Some(other) => return Err(unsupported(other)),
        };
        let (body, order) = match &mut *written.body {
            SetExpr::Select(select) => {
                self.select(select, keys).map(|(it, order)| (Body::Select(Box::new(it)), order))?
            }
            other => {
                let whole = Query { body: self.body(other)?, ..Query::of(Select::default()) };
                let results: Vec<_> = whole.results().into_iter().map(|(name, value)| (name, value.clone())).collect();
                let key = |key: &mut ast::OrderByExpr| {
                    let message = format!("After UNION and the like, ORDER BY cannot use {}.", key.expr);
                    let place = result_place(&key.expr, &results)?
                        .ok_or_else(|| bad_sql(message, "Name a result, or give its number."))?;
                    Ok(key_of(Expr::integer(place as i64 + 1), &key.options))
                };
                (whole.body, keys.iter_mut().map(key).collect::<Result<_>>()?)
            }
        };
        let (limit, offset) = match &mut written.limit_clause {
            None => (None, None),
            Some(LimitClause::LimitOffset { limit, offset, .. }) => {
                (limit.as_mut(), offset.as_mut().map(|it| &mut it.value))
            }
            Some(LimitClause::OffsetCommaLimit { offset, limit }) => (Some(limit), Some(offset)),
        };
        let mut whole = |value: Option<&mut ast::Expr>| {
            value.map(|it| self.expression(it).and_then(|it| self.convert(it, Type::Integer))).transpose()
        };
        let (limit, offset) = (whole(limit)?, whole(offset)?);
        self.commons.truncate(commons);
        Ok(Query { with, body, order, limit, offset })
    }

    /// A recursive table has the types of its first part, widened until the later parts change them no more.
    fn common(&mut self, table: &mut ast::Cte, is_declared_recursive: bool) -> Result<Common> {
        let (id, name) = (self.new_relation(), table.alias.name.value.clone());
        let names: Vec<String> = table.alias.columns.iter().map(|column| column.name.value.clone()).collect();
        let columns_of = |query: &Query| -> Vec<(String, Expr)> {
            let results = query.results().into_iter().enumerate();
            results.map(|(place, (own, value))| (names.get(place).cloned().unwrap_or(own), value.clone())).collect()
        };
        let is_stored = self.catalogue.is_some_and(|it| it.names.iter().any(|known| known.eq_ignore_ascii_case(&name)));
        let mut first = &mut *table.query.body;
        let may_recur = matches!(first, SetExpr::SetOperation { .. }) && (is_declared_recursive || !is_stored);
        while let SetExpr::SetOperation { left, .. } = first {
            first = left;
        }
        if !may_recur {
            let query = self.query(&mut table.query)?;
            self.commons.push(CommonTable { id, name, columns: columns_of(&query), is_used: false });
            return Ok(Common { id, is_recursive: false, query });
        }
        let mut columns = columns_of(&Query::of(self.part(first)?));
        loop {
            let kinds: Vec<Type> = columns.iter().map(|column| column.1.kind).collect();
            let place = self.commons.len();
            self.commons.push(CommonTable { id, name: name.clone(), columns, is_used: false });
            let query = self.query(&mut table.query)?;
            let is_recursive = self.commons[place].is_used;
            columns = columns_of(&query);
            if !is_recursive || columns.iter().map(|column| column.1.kind).eq(kinds) {
                self.commons[place].columns = columns;
                return Ok(Common { id, is_recursive, query });
            }
            self.commons.truncate(place);
        }
    }

    fn body(&mut self, written: &mut SetExpr) -> Result<Body> {
        if let SetExpr::Values(values) = written {
            let mut rows =
                values.rows.iter_mut().map(|row| self.expressions(&mut row.content)).collect::<Result<Vec<_>>>()?;
            self.unify_columns(rows.iter_mut().map(|row| row.iter_mut().collect()).collect())?;
            return Ok(Body::Values(rows));
        }
        let (mut rest, mut links) = (written, Vec::new());
        while let SetExpr::SetOperation { left, op, set_quantifier, right } = rest {
            let operator = match (op, *set_quantifier == ast::SetQuantifier::All) {
                (SetOperator::Union, true) => "UNION ALL",
                (SetOperator::Union, false) => "UNION",
                (SetOperator::Except, false) => "EXCEPT",
                (SetOperator::Intersect, false) => "INTERSECT",
                (op, _) => return Err(unsupported(format!("{op} ALL"))),
            };
            links.push((operator, right));
            rest = left;
        }
        let mut first = self.part(rest)?;
        let others = links.into_iter().rev().map(|(operator, part)| Ok((operator, self.part(part)?)));
        let mut others = others.collect::<Result<Vec<_>>>()?;
        let parts = [&mut first].into_iter().chain(others.iter_mut().map(|other| &mut other.1));
        self.unify_columns(parts.map(|part| part.results.iter_mut().map(|result| &mut result.1).collect()).collect())?;
        Ok(Body::Compound(Box::new(first), others))
    }

    /// One side of a `UNION` or the like.
    fn part(&mut self, written: &mut SetExpr) -> Result<Select> {
        let query = match written {
            SetExpr::Select(select) => return Ok(self.select(select, &mut [])?.0),
            SetExpr::Query(query) => self.query(query)?,
            SetExpr::Values(_) | SetExpr::SetOperation { .. } => {
                Query { body: self.body(written)?, ..Query::of(Select::default()) }
            }
            _ => return Err(read_only("That statement")),
        };
        Ok(self.all_of(query))
    }

    fn unify_columns(&self, mut rows: Vec<Vec<&mut Expr>>) -> Result<()> {
        let width = rows[0].len();
        if let Some(other) = rows.iter().find(|row| row.len() != width || row.is_empty()) {
            let message = format!("One part of the SQL has {}, and another {}.", counted(width, "column"), other.len());
            return Err(bad_sql(message, "Give each the same columns."));
        }
        for place in 0..width {
            let (values, _) = self.unified(rows.iter().map(|row| row[place].clone()).collect())?;
            rows.iter_mut().zip(values).for_each(|(row, value)| *row[place] = value);
        }
        Ok(())
    }

    /// `SELECT * FROM (query)`.
    fn all_of(&mut self, query: Query) -> Select {
        let relation = self.new_relation();
        let results = result_columns(relation, "", query.results()).into_iter().map(|it| (it.name, it.value)).collect();
        Select { results, from: Some(From::Query { relation, query: Box::new(query) }), ..Select::default() }
    }

    fn select(&mut self, written: &mut ast::Select, keys: &mut [ast::OrderByExpr]) -> Result<(Select, Vec<Key>)> {
        self.scopes.push(Scope { windows: written.named_window.clone(), ..Scope::default() });
        let mut select =
            Select { from: self.from(&mut written.from)?, results: self.results(written)?, ..Select::default() };
        select.is_distinct = match &written.distinct {
            Some(on @ ast::Distinct::On(_)) => return Err(unsupported(on)),
            other => *other == Some(ast::Distinct::Distinct),
        };
        select.filter = written.selection.as_mut().map(|filter| self.condition(filter)).transpose()?;
        if select.filter.as_ref().is_some_and(Expr::sees_other_rows) {
            let remedy = "Test a total after HAVING, or get it from a subquery, as in x > (SELECT avg(x) FROM data).";
            return Err(bad_sql("WHERE has a total or a window.", remedy));
        }
        let GroupByExpr::Expressions(groups, _) = &mut written.group_by else {
            return Err(unsupported("GROUP BY ALL"));
        };
        for key in groups {
            // In `SELECT year(day) AS day … GROUP BY day`, the result is meant.
            let named = if let ast::Expr::Identifier(_) = key { result_place(key, &select.results)? } else { None };
            let named = named.map(|place| &select.results[place].1).filter(|it| !it.sees_other_rows());
            let value = match named {
                Some(result) if !self.is_upgrading && result.as_column().is_none() && !result.is_constant() => {
                    result.clone()
                }
                _ => self.variable(key)?,
            };
            let numbered =
                value.as_integer().map(|number| numbered_result(number, select.results.len())).transpose()?;
            select.groups.push(numbered.map_or(value, |place| select.results[place].1.clone()));
        }
        self.scope().prefers_totals = true;
        select.having = written.having.as_mut().map(|having| self.condition(having)).transpose()?;
        let mut order = Vec::new();
        for key in keys {
            let place = result_place(&key.expr, &select.results)?;
            let value = if place.is_none() { as_result(self.variable(&mut key.expr)?) } else { Expr::null() };
            let place = place.or_else(|| select.results.iter().position(|result| result.1 == value));
            let numbers = self.numbers_among_words(place.map_or(&value, |place| &select.results[place].1))?;
            let result = place.map(|place| Expr::integer(place as i64 + 1));
            order.push(key_of(numbers.or(result).unwrap_or(value), &key.options));
        }
        let scope = self.scopes.pop().unwrap_or_default();
        let values = select.results.iter_mut().map(|result| &mut result.1).chain(&mut select.having);
        let values: Vec<&mut Expr> = values.chain(order.iter_mut().map(|key| &mut key.value)).collect();
        if !select.groups.is_empty() || values.iter().any(|value| !value.totals().is_empty()) {
            let mut relations: Vec<usize> =
                scope.columns.iter().filter_map(|it| it.value.as_column()?.relation).collect();
            relations.dedup();
            group(values, &select.groups, &relations);
        }
        Ok((select, order))
    }

    fn results(&mut self, written: &mut ast::Select) -> Result<Vec<(String, Expr)>> {
        let is_unnamed =
            |item: &SelectItem| matches!(item, SelectItem::UnnamedExpr(it) if !matches!(it, ast::Expr::Identifier(_)));
        let typed =
            if written.projection.iter().any(is_unnamed) { self.source.typed_results(written) } else { Vec::new() };
        let mut results = Vec::new();
        for (place, item) in written.projection.iter_mut().enumerate() {
            let upgrades = self.upgrades.len();
            match item {
                SelectItem::ExprWithAlias { expr, alias } => {
                    let value = as_result(self.expression(expr)?);
                    self.scope().aliases.push((alias.value.clone(), value.clone()));
                    results.push((alias.value.clone(), value));
                }
                SelectItem::UnnamedExpr(expr) => {
                    let value = as_result(self.variable(expr)?);
                    let name = match (&*expr, value.as_column()) {
                        (ast::Expr::Identifier(name), _) => self.own_name(&name.value),
                        (ast::Expr::CompoundIdentifier(_) | ast::Expr::Nested(_), Some(column)) => {
                            column.name.to_string()
                        }
                        _ => typed.get(place).copied().unwrap_or_default().to_owned(),
                    };
                    // Later steps know the column by its old spelling.
                    if self.upgrades.len() > upgrades {
                        *item =
                            SelectItem::ExprWithAlias { expr: expr.clone(), alias: ast::Ident::with_quote('"', &name) };
                    }
                    results.push((name, value));
                }
                SelectItem::Wildcard(_) => results.extend(self.star(None)?),
                SelectItem::QualifiedWildcard(SelectItemQualifiedWildcardKind::ObjectName(table), _) => {
                    results.extend(self.star(table.0.last().and_then(|part| part.as_ident()).map(|it| &*it.value))?);
                }
                other => return Err(unsupported(other)),
            }
            if results.len() > MOST_COLUMNS {
                let message = format!(
                    "The result has {}, and SQL can use {} at once.",
                    counted(results.len(), "column"),
                    count(MOST_COLUMNS)
                );
                return Err(Problem::new(
                    "too_many_columns",
                    message,
                    "Name the columns that you need, in place of *.",
                ));
            }
        }
        Ok(results)
    }

    /// A column's name with the capitals that its table gives it.
    fn own_name(&mut self, written: &str) -> String {
        named(self.scope().columns.iter(), |it| &it.name, written).first().map_or(written, |it| &it.name).to_owned()
    }

    fn star(&mut self, table: Option<&str>) -> Result<Vec<(String, Expr)>> {
        let columns = self.scope().columns.iter();
        let columns = columns.filter(|it| table.map_or(!it.is_shadowed, |table| it.table.eq_ignore_ascii_case(table)));
        let all: Vec<_> = columns.map(|it| (it.name.clone(), it.value.clone())).collect();
        if all.is_empty() { Err(bad_sql("The * stands for no column.", "Name its table after FROM.")) } else { Ok(all) }
    }

    /// SQLite would take the first of several rows, and say nothing.
    pub(super) fn scalar_subquery(&mut self, written: &mut ast::Query) -> Result<Expr> {
        let mut query = self.subquery_of_width(written, 1)?;
        let is_one_total =
            matches!(&query.body, Body::Select(it) if it.groups.is_empty() && !it.results[0].1.totals().is_empty());
        if !is_one_total && query.limit.as_ref().and_then(Expr::as_integer) != Some(1) {
            let mut select = self.all_of(query);
            let (message, remedy) = (
                "A subquery gives several values where the SQL needs one.",
                "Take a total such as max(), add LIMIT 1, or write IN.",
            );
            select.results[0].1 = single(select.results[0].1.clone(), message.to_owned(), remedy.to_owned());
            query = Query::of(select);
        }
        let kind = query.results()[0].1.kind;
        Ok(Expr::new(Node::Query(Box::new(query)), kind))
    }

    /// Missing values are left out of the list, since one would make `NOT IN` hold in no row.
    pub(super) fn in_subquery(
        &mut self,
        values: Vec<Expr>,
        written: &mut ast::Query,
        is_negated: bool,
    ) -> Result<Expr> {
        let query = self.subquery_of_width(written, values.len())?;
        let (mut select, mut sought) = (self.all_of(query), Vec::new());
        let present =
            select.results.iter().filter(|_| is_negated).map(|it| IS_NOT_NULL.call(Type::Boolean, [it.1.clone()]));
        select.filter = present.reduce(|all, test| Form::AND.call(Type::Boolean, [all, test]));
        for (value, result) in values.into_iter().zip(&mut select.results) {
            let [value, offered] = self.comparable(value, result.1.clone(), false)?;
            result.1 = offered;
            sought.push(value);
        }
        let sought = if sought.len() == 1 { sought.remove(0) } else { Form::same("($*)").call(Type::Null, sought) };
        let query = Expr::new(Node::Query(Box::new(Query::of(select))), Type::Null);
        Ok(negated(Form::same("$0 IN $1").call(Type::Boolean, [sought, query]), is_negated))
    }

    fn subquery_of_width(&mut self, written: &mut ast::Query, width: usize) -> Result<Query> {
        let query = self.query(written)?;
        match query.results().len() {
            own if own == width => Ok(query),
            own => Err(bad_sql(
                format!("A subquery has {}, where the SQL needs {width}.", counted(own, "column")),
                "Select just what is compared.",
            )),
        }
    }
}

/// The place of the result that a key of `ORDER BY` names or numbers. There, a result comes before a column.
fn result_place(key: &ast::Expr, results: &[(String, Expr)]) -> Result<Option<usize>> {
    match key {
        ast::Expr::Identifier(name) => {
            let places: Vec<(usize, String)> = results.iter().map(|result| result.0.clone()).enumerate().collect();
            Ok(named(places.iter(), |it| &it.1, &name.value).first().map(|it| it.0))
        }
        ast::Expr::Value(value) => {
            value.to_string().parse().ok().map(|it| numbered_result(it, results.len())).transpose()
        }
        _ => Ok(None),
    }
}

fn numbered_result(number: i64, results: usize) -> Result<usize> {
    let place = usize::try_from(number).ok().and_then(|number| number.checked_sub(1)).filter(|place| *place < results);
    place.ok_or_else(|| {
        bad_sql(format!("The query has no result number {number}."), format!("Give one from 1 to {results}."))
    })
}
