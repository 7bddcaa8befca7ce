//! Which results of a query follow from one row of the main table, and how.
//!
//! New rows are never dropped, sorted or grouped, so only a query's results matter to them. A result that is computed
//! from the row alone can be computed for a new row too. A total, a window or another table's column cannot.

use std::collections::HashMap;

use super::rules::{DEEPEST, MOST_NODES};
use super::tree::{Body, Column, Expr, Form, From, Node, Query, Select};

/// For each result, an expression of the main table's columns, if there is one.
pub type Lineage = Vec<Option<Expr>>;

/// `main` is the main table's place among those that the query opened.
pub fn of_query(query: &Query, main: usize) -> Lineage {
    Tracer { main, commons: HashMap::new() }.query(query)
}

struct Tracer {
    main: usize,
    commons: HashMap<usize, Lineage>,
}

/// The first relation of a `FROM` that comes from the main table. In a self-join, the others are other rows.
struct Row {
    relation: usize,
    /// `None` for the main table itself.
    results: Option<Lineage>,
    /// The columns that the joins make equal.
    equals: Vec<[Expr; 2]>,
}

impl Tracer {
    fn query(&mut self, query: &Query) -> Lineage {
        for common in query.with.iter().filter(|common| !common.is_recursive) {
            let lineage = self.query(&common.query);
            self.commons.insert(common.id, lineage);
        }
        match &query.body {
            Body::Select(select) => self.select(select),
            Body::Values(rows) => vec![None; rows[0].len()],
            // The parts that come from the main table must agree.
            Body::Compound(first, others) => {
                let parts: Vec<Lineage> =
                    [&**first].into_iter().chain(others.iter().map(|it| &it.1)).map(|it| self.select(it)).collect();
                let agreed = |place: usize| {
                    let mut known = parts.iter().filter_map(|part| part[place].as_ref());
                    known.next().filter(|first| known.all(|other| other == *first)).cloned()
                };
                (0..first.results.len()).map(agreed).collect()
            }
        }
    }

    fn select(&mut self, select: &Select) -> Lineage {
        let parts: Vec<&From> = select.from.iter().flat_map(From::parts).collect();
        let own = parts.iter().find_map(|part| {
            let (relation, results) = match part {
                From::Table { relation, table } => return (*table == self.main).then_some((*relation, None)),
                From::Common { relation, id } => (relation, self.commons.get(id)?.clone()),
                From::Query { relation, query } => (relation, self.query(query)),
                From::Join { .. } => return None,
            };
            results.iter().any(Option::is_some).then_some((*relation, Some(results)))
        });
        let Some((relation, results)) = own else { return vec![None; select.results.len()] };
        let mut open: Vec<&Expr> =
            parts.iter().filter_map(|part| if let From::Join { on, .. } = part { on.as_ref() } else { None }).collect();
        let mut equals = Vec::new();
        while let Some(test) = open.pop() {
            match &test.node {
                Node::Call(Form::AND, both) => open.extend(both),
                Node::Call(Form::EQUALS, both) => {
                    equals.extend([[0, 1], [1, 0]].map(|order| order.map(|at| both[at].clone())))
                }
                _ => {}
            }
        }
        let row = Row { relation, results, equals };
        select.results.iter().map(|(_, value)| row.traced(value)).collect()
    }
}

impl Row {
    fn traced(&self, value: &Expr) -> Option<Expr> {
        let traced = match &value.node {
            Node::Column(_) => {
                let twins = self.equals.iter().filter(|pair| pair[0] == *value).map(|pair| &pair[1]);
                return [value].into_iter().chain(twins).find_map(|it| self.column(it));
            }
            // A column that its whole group shares is that of any row there.
            Node::Aggregate(total) if total.names[0] == "single" => return self.traced(&total.operands[0]),
            Node::Aggregate(_) | Node::Query(_) => return None,
            Node::Call(form, operands) => {
                Node::Call(*form, operands.iter().map(|it| self.traced(it)).collect::<Option<_>>()?)
            }
            Node::Case(parts) => Node::Case(parts.iter().map(|it| self.traced(it)).collect::<Option<_>>()?),
            constant => constant.clone(),
        };
        Some(Expr::new(traced, value.kind)).filter(|it| it.size <= MOST_NODES && it.depth <= 2 * DEEPEST)
    }

    fn column(&self, value: &Expr) -> Option<Expr> {
        let column = value.as_column().filter(|column| column.relation == Some(self.relation))?;
        match &self.results {
            Some(results) => results[column.result?].clone(),
            None => {
                column.stored.map(|_| Expr::new(Node::Column(Column { relation: None, ..column.clone() }), value.kind))
            }
        }
    }
}
