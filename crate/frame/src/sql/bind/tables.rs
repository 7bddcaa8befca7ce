//! The `FROM` clause: tables, subqueries and joins, and the columns that they bring into scope.

use kernelwood_schema::Problem;
use kernelwood_schema::text::quoted;
use kernelwood_table::Result;
use sqlparser::ast::{self, JoinConstraint, JoinOperator, TableFactor};

use super::compare::Comparison;
use super::{Binder, Visible, named, unsupported};
use crate::sql::problems::{bad_sql, not_of_one_row};
use crate::sql::rules::MOST_JOINED;
use crate::sql::tables::Opened;
use crate::sql::tree::{Column, Expr, Form, From, Node, Type};

impl Binder<'_> {
    pub(super) fn from(&mut self, tables: &mut [ast::TableWithJoins]) -> Result<Option<From>> {
        let mut all: Option<From> = None;
        for ast::TableWithJoins { relation, joins } in tables {
            let mut left = match all {
                None => self.relation(relation)?,
                Some(left) => self.join(left, "JOIN", relation, &mut JoinConstraint::None)?,
            };
            for ast::Join { relation, join_operator, .. } in joins {
                let (kind, constraint) = match join_operator {
                    JoinOperator::Join(on) | JoinOperator::Inner(on) => ("JOIN", on),
                    JoinOperator::Left(on) | JoinOperator::LeftOuter(on) => ("LEFT JOIN", on),
                    JoinOperator::Right(on) | JoinOperator::RightOuter(on) => ("RIGHT JOIN", on),
                    JoinOperator::FullOuter(on) => ("FULL JOIN", on),
                    JoinOperator::CrossJoin(on) => ("CROSS JOIN", on),
                    _ => {
                        return Err(bad_sql(
                            "SQL here has no such join.",
                            "Write WHERE EXISTS (…), or WHERE NOT EXISTS (…).",
                        ));
                    }
                };
                left = self.join(left, kind, relation, constraint)?;
            }
            all = Some(left);
        }
        Ok(all)
    }

    fn join(
        &mut self,
        left: From,
        kind: &'static str,
        right: &mut TableFactor,
        on: &mut JoinConstraint,
    ) -> Result<From> {
        if left.parts().len() > 2 * MOST_JOINED {
            return Err(bad_sql(format!("A query can join {MOST_JOINED} tables."), "Join them in several steps."));
        }
        let known = self.scope().columns.len();
        let right = self.relation(right)?;
        let (own, others) = self.scope().columns.split_at(known);
        let shared: Vec<String> = match on {
            JoinConstraint::Using(names) => {
                names.iter().filter_map(|name| Some(name.0.first()?.as_ident()?.value.clone())).collect()
            }
            JoinConstraint::Natural => {
                let is_shared =
                    |it: &&Visible| !it.is_shadowed && own.iter().any(|own| own.name.eq_ignore_ascii_case(&it.name));
                others.iter().filter(is_shared).map(|it| it.name.clone()).collect()
            }
            _ => Vec::new(),
        };
        let mut tests =
            if let JoinConstraint::On(condition) = on { vec![self.condition(condition)?] } else { Vec::new() };
        for name in shared {
            tests.push(self.shared_key(&name, known, kind)?);
        }
        let on = tests.into_iter().reduce(|all, test| Form::AND.call(Type::Boolean, [all, test]));
        Ok(From::Join { left: Box::new(left), kind, right: Box::new(right), on })
    }

    /// The test that a column of `USING` is equal on both sides. Its bare name then means the side that is always there.
    fn shared_key(&mut self, name: &str, known: usize, kind: &str) -> Result<Expr> {
        let columns = &self.scope().columns;
        let find = |range: std::ops::Range<usize>| {
            let places: Vec<(usize, String)> =
                range.filter(|at| !columns[*at].is_shadowed).map(|at| (at, columns[at].name.clone())).collect();
            named(places.iter(), |it| &it.1, name).first().map(|it| it.0)
        };
        let Some((own, other)) = find(0..known).zip(find(known..columns.len())) else {
            let message = format!("USING names {}, which is not in both tables.", quoted(name));
            return Err(Problem::new("unknown_column", message, "Name the two keys, as in ON a.station = b.id."));
        };
        let (left, right) = (columns[own].value.clone(), columns[other].value.clone());
        let test = self.compare(Comparison::Equal, left.clone(), right.clone())?;
        self.scope().columns[other].is_shadowed = true;
        if matches!(kind, "RIGHT JOIN" | "FULL JOIN") {
            let value = if kind == "FULL JOIN" { self.call("coalesce", vec![left, right])? } else { right };
            let columns = &mut self.scope().columns;
            let merged = Visible { table: String::new(), name: columns[own].name.clone(), value, is_shadowed: false };
            let hidden = Visible { is_shadowed: true, ..std::mem::replace(&mut columns[own], merged) };
            columns.push(hidden);
        }
        Ok(test)
    }

    fn relation(&mut self, written: &mut TableFactor) -> Result<From> {
        let relation = self.new_relation();
        let (from, mut columns, alias) = match written {
            TableFactor::Table { name, alias, args: None, .. } => {
                let name =
                    name.0.iter().filter_map(|part| Some(&*part.as_ident()?.value)).collect::<Vec<_>>().join(".");
                match self.commons.iter_mut().rfind(|common| common.name.eq_ignore_ascii_case(&name)) {
                    Some(common) => {
                        common.is_used = true;
                        let results = common.columns.iter().map(|(name, value)| (name.clone(), value));
                        (From::Common { relation, id: common.id }, result_columns(relation, &name, results), alias)
                    }
                    None => {
                        let table = self.open(&name)?;
                        (From::Table { relation, table }, self.stored_columns(table, Some(relation), &name), alias)
                    }
                }
            }
            TableFactor::Derived { subquery, alias, .. } => {
                // A subquery cannot see the tables beside it.
                let beside = std::mem::take(self.scope());
                let query = self.query(subquery)?;
                *self.scope() = beside;
                let columns = result_columns(relation, &format!("subquery {relation}"), query.results());
                (From::Query { relation, query: Box::new(query) }, columns, alias)
            }
            TableFactor::NestedJoin { table_with_joins, alias: None } => {
                return self.from(std::slice::from_mut(table_with_joins))?.ok_or_else(|| unsupported("()"));
            }
            other => return Err(unsupported(other)),
        };
        if let Some(alias) = alias {
            columns.iter_mut().for_each(|column| column.table.clone_from(&alias.name.value));
            columns.iter_mut().zip(&alias.columns).for_each(|(column, new)| column.name.clone_from(&new.name.value));
        }
        self.charge(columns.len())?;
        self.scope().columns.extend(columns);
        Ok(from)
    }

    pub(super) fn new_relation(&mut self) -> usize {
        self.relations += 1;
        self.relations
    }

    /// Its place in [`Self::tables`]. Opening one may be long work, so only those that are named are opened.
    pub fn open(&mut self, name: &str) -> Result<usize> {
        let catalogue = self
            .catalogue
            .ok_or_else(|| not_of_one_row(&format!("The expression names the table {}.", quoted(name))))?;
        let index = catalogue.names.iter().position(|known| known.eq_ignore_ascii_case(name)).ok_or_else(|| {
            let message = format!("There is no table {}.", quoted(name));
            Problem::unknown_name("unknown_table", message, name, catalogue.names.iter().map(|it| &**it))
        })?;
        if let Some(place) = self.tables.iter().position(|table| table.index == index) {
            return Ok(place);
        }
        self.tables.push(Opened { index, name: catalogue.names[index].clone(), frame: (catalogue.open)(index)? });
        Ok(self.tables.len() - 1)
    }

    pub(super) fn stored_columns(&self, table: usize, relation: Option<usize>, table_name: &str) -> Vec<Visible> {
        let fields = self.tables[table].frame.fields().iter().enumerate();
        let visible = fields.map(|(position, field)| {
            let column =
                Column { name: field.name.as_str().into(), relation, result: None, stored: Some((table, position)) };
            let value = Expr::new(Node::Column(column), Type::of(field.kind));
            Visible { table: table_name.to_owned(), name: field.name.clone(), value, is_shadowed: false }
        });
        visible.collect()
    }

    /// SQLite's `rowid`: a row's place in a stored table, from 1.
    pub(super) fn row_number(&self, table: Option<&str>, name: &str) -> Result<Option<Expr>> {
        if !["rowid", "oid", "_rowid_"].iter().any(|it| it.eq_ignore_ascii_case(name)) {
            return Ok(None);
        }
        let columns = self.scopes.iter().rev().flat_map(|scope| &scope.columns);
        let mut columns = columns.filter(|it| table.is_none_or(|table| it.table.eq_ignore_ascii_case(table)));
        match columns.find_map(|it| it.value.as_column().filter(|column| column.result.is_none())) {
            Some(Column { relation: None, .. }) => Err(not_of_one_row("An expression cannot use the row's number.")),
            column => Ok(column.map(|it| {
                Expr::new(Node::Column(Column { name: name.into(), stored: None, ..it.clone() }), Type::Integer)
            })),
        }
    }
}

/// A query's results, as the query around it sees them.
pub fn result_columns<'e>(
    relation: usize,
    table: &str,
    results: impl IntoIterator<Item = (String, &'e Expr)>,
) -> Vec<Visible> {
    let visible = |(place, (name, value)): (usize, (String, &Expr))| {
        let stored = value.as_column().and_then(|column| column.stored);
        let column = Column { name: name.as_str().into(), relation: Some(relation), result: Some(place), stored };
        Visible {
            table: table.to_owned(),
            name,
            value: Expr::new(Node::Column(column), value.kind),
            is_shadowed: false,
        }
    };
    results.into_iter().enumerate().map(visible).collect()
}
