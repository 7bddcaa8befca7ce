//! Writes the typed tree as SQLite's SQL or as Spark's.
//!
//! Every column has its relation's name before it, and every result a numbered alias, so neither system has a name left
//! to resolve by its own rules. Brackets are written only where precedence needs them, since a script is read by people.

use std::collections::BTreeSet;

use kernelwood_schema::{Pairs, SparkSql};
use kernelwood_table::Result;

use super::problems::too_deep;
use super::rules::LONGEST_SQL;
use super::tables::Opened;
use super::tree::{Aggregate, Body, Column, Expr, Form, From, Key, Node, Query, Select, Type};
use crate::frame::free_name;

/// How tightly a piece of SQL holds together, from the loosest. Both dialects agree on these.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Or,
    And,
    /// Also any operator whose precedence the dialects dispute.
    Comparison,
    Sum,
    Product,
    Atom,
}

type Piece = (String, Binding);

pub struct Writer<'a> {
    is_spark: bool,
    /// The number of the step, which keeps its views in Spark apart from other steps'.
    pub step: usize,
    tables: &'a [Opened],
    /// For each table, the columns that have been written: each one's name in the table, and in the SQL.
    pub reads: Vec<Pairs<String>>,
    borrowed: BTreeSet<&'static str>,
    doubts: BTreeSet<&'static str>,
    unsupported: Option<&'static str>,
    /// Some templates repeat an operand, so a chain of them doubles in length at each link.
    is_too_long: bool,
}

impl<'a> Writer<'a> {
    pub fn new(tables: &'a [Opened], is_spark: bool) -> Self {
        let (borrowed, doubts, reads) = (BTreeSet::new(), BTreeSet::new(), vec![Vec::new(); tables.len()]);
        Self { is_spark, step: 0, tables, reads, borrowed, doubts, unsupported: None, is_too_long: false }
    }

    pub fn checked(&self, sql: String) -> Result<String> {
        if self.is_too_long { Err(too_deep()) } else { Ok(sql) }
    }

    /// With what it has had to say while it wrote `sql`.
    pub fn for_spark(self, sql: String) -> SparkSql {
        let owned = |all: BTreeSet<&str>| all.into_iter().map(str::to_owned).collect();
        let unsupported = self.unsupported.or(self.is_too_long.then_some("a very long expression")).map(str::to_owned);
        SparkSql { sql, borrowed: owned(self.borrowed), doubts: owned(self.doubts), unsupported }
    }

    pub fn view(&self, table: &Opened) -> String {
        format!("step_{}_table_{}", self.step, table.index + 1)
    }

    pub fn value(&mut self, value: &Expr) -> String {
        self.piece(value).0
    }

    fn piece(&mut self, value: &Expr) -> Piece {
        let piece = match &value.node {
            Node::Call(form, operands) => self.call(form, operands, value.kind),
            _ => self.other(value),
        };
        self.is_too_long |= piece.0.len() > 16 * LONGEST_SQL;
        if self.is_too_long { (String::new(), Binding::Atom) } else { piece }
    }

    #[inline(never)]
    fn other(&mut self, value: &Expr) -> Piece {
        let text = match (&value.node, self.is_spark, value.kind) {
            (Node::Null | Node::Call(..), ..) => "NULL".to_owned(),
            (Node::Integer(flag), true, Type::Boolean) => (*flag != 0).to_string(),
            // Spark would take these for numbers of 32 bits, and for decimals.
            (Node::Integer(whole), true, _) if whole.unsigned_abs() > 999_999 => format!("{whole}L"),
            (Node::Number(number), true, _) => format!("{number:?}D"),
            (Node::Integer(whole), ..) => whole.to_string(),
            (Node::Number(number), ..) => format!("{number:?}"),
            (Node::Text(text), true, Type::Date) => format!("DATE '{text}'"),
            (Node::Text(text), true, Type::Datetime) => format!("TIMESTAMP_NTZ '{text}'"),
            (Node::Text(text), ..) => self.string(text),
            (Node::Column(column), ..) => self.column(column),
            (Node::Case(parts), ..) => {
                let branch = |pair: &[Expr]| match pair {
                    [condition, result] => format!("WHEN {} THEN {}", self.value(condition), self.value(result)),
                    rest => format!("ELSE {}", self.list(rest)),
                };
                format!("CASE {} END", parts.chunks(2).map(branch).collect::<Vec<_>>().join(" "))
            }
            (Node::Aggregate(aggregate), ..) => self.aggregate(aggregate),
            (Node::Query(query), ..) => format!("({})", self.query(query)),
        };
        if value.kind == Type::Mixed {
            self.doubts.insert("a value that is a number in some rows and text in others is text in all.");
        }
        let binding = if text.starts_with('-') { Binding::Product } else { Binding::Atom };
        (text, binding)
    }

    fn string(&self, text: &str) -> String {
        match self.is_spark {
            true => format!("'{}'", text.replace('\\', "\\\\").replace('\'', "\\'")),
            false => format!("'{}'", text.replace('\'', "''")),
        }
    }

    fn name(&self, name: &str) -> String {
        if self.is_spark {
            format!("`{}`", name.replace('`', "``"))
        } else {
            format!("\"{}\"", name.replace('"', "\"\""))
        }
    }

    fn column(&mut self, column: &Column) -> String {
        let name = match (column.result, column.stored) {
            (Some(place), _) => format!("_{}", place + 1),
            (None, Some((table, position))) => {
                let (own, reads) = (&self.tables[table].frame.fields()[position].name, &mut self.reads[table]);
                let place = reads.iter().position(|read| read.0 == *own).unwrap_or_else(|| {
                    // SQLite takes `t` and `T` for one name.
                    let is_taken = |name: &str| reads.iter().any(|read| read.1.eq_ignore_ascii_case(name));
                    reads.push((own.clone(), free_name(&own.replace('\0', " "), is_taken)));
                    reads.len() - 1
                });
                self.name(if self.is_spark { own } else { &self.reads[table][place].1 })
            }
            (None, None) => {
                self.unsupported = Some("rowid");
                "_rowid_".to_owned()
            }
        };
        column.relation.map_or(name.clone(), |relation| format!("t{relation}.{name}"))
    }

    fn call(&mut self, form: &Form, operands: &[Expr], kind: Type) -> Piece {
        let Some(template) = (if self.is_spark { form.spark } else { Some(form.sqlite) }) else {
            return self.borrow(form, operands, kind);
        };
        let is_used = |place: usize| template.contains(['*', '|']) || template.contains(&format!("${place}"));
        let unused = || (String::new(), Binding::Atom);
        let pieces: Vec<Piece> =
            operands.iter().enumerate().map(|(at, it)| if is_used(at) { self.piece(it) } else { unused() }).collect();
        filled(template, form.name, &pieces)
    }

    /// Has SQLite compute it on Spark's workers.
    #[inline(never)]
    fn borrow(&mut self, form: &Form, operands: &[Expr], kind: Type) -> Piece {
        self.borrowed.insert(form.name);
        let parameters: Vec<Piece> = (1..=operands.len()).map(|place| (format!("?{place}"), Binding::Atom)).collect();
        let mut arguments = self.string(&filled(form.sqlite, form.name, &parameters).0);
        for operand in operands {
            let value = self.value(operand);
            arguments += &match operand.kind {
                Type::Boolean => format!(", CAST({value} AS BIGINT)"),
                Type::Date | Type::Datetime => format!(", CAST({value} AS STRING)"),
                _ => format!(", {value}"),
            };
        }
        let text = match kind {
            Type::Boolean => format!("CAST(sqlite_integer({arguments}) AS BOOLEAN)"),
            Type::Integer => format!("sqlite_integer({arguments})"),
            Type::Number => format!("sqlite_real({arguments})"),
            Type::Date => format!("CAST(sqlite_text({arguments}) AS DATE)"),
            Type::Datetime => format!("CAST(sqlite_text({arguments}) AS TIMESTAMP_NTZ)"),
            _ => format!("sqlite_text({arguments})"),
        };
        (text, Binding::Atom)
    }

    fn list<'e>(&mut self, values: impl IntoIterator<Item = &'e Expr>) -> String {
        values.into_iter().map(|value| self.value(value)).collect::<Vec<_>>().join(", ")
    }

    /// Empty if there are none, and otherwise with a space before it.
    fn order(&mut self, keys: &[Key]) -> String {
        let key = |key: &Key| {
            let nulls = key.nulls_first.map_or("", |is_first| if is_first { " NULLS FIRST" } else { " NULLS LAST" });
            format!("{}{}{nulls}", self.value(&key.value), if key.is_descending { " DESC" } else { "" })
        };
        clause("ORDER BY", keys.iter().map(key).collect::<Vec<_>>().join(", "))
    }

    fn aggregate(&mut self, Aggregate { names, is_distinct, operands, order, filter, window }: &Aggregate) -> String {
        let name = names[usize::from(self.is_spark)];
        let operands = match name {
            "first" => &operands[..1],
            // SQLite takes no separator after DISTINCT.
            "group_concat" if operands[1].as_text() == Some(",") => &operands[..1],
            _ => operands,
        };
        let arguments = if name == "count" && operands.is_empty() { "*".to_owned() } else { self.list(operands) };
        let (distinct, order) = (if *is_distinct { "DISTINCT " } else { "" }, self.order(order));
        let mut text = match self.is_spark && !order.is_empty() {
            true => format!("{name}({distinct}{arguments}) WITHIN GROUP ({})", order.trim_start()),
            false => format!("{name}({distinct}{arguments}{order})"),
        };
        if order.is_empty() && (names[0] == "group_concat" || names[0] == "first_of") {
            self.doubts.insert("Spark may take the rows of a group in another order.");
        }
        text.extend(filter.as_ref().map(|filter| format!(" FILTER (WHERE {})", self.value(filter))));
        if let Some(window) = window {
            let needs_order =
                operands.is_empty() && name != "count" || matches!(name, "lag" | "lead" | "nth_value" | "ntile");
            if needs_order && window.order.is_empty() {
                self.unsupported = Some("a window with no ORDER BY");
            }
            let parts = clause("PARTITION BY", self.list(&window.partition)) + &self.order(&window.order);
            text += &format!(" OVER ({})", format!("{parts} {}", window.frame.as_deref().unwrap_or_default()).trim());
        }
        text
    }

    pub fn query(&mut self, Query { with, body, order, limit, offset }: &Query) -> String {
        let mut text = String::new();
        for (place, common) in with.iter().enumerate() {
            let is_recursive = with.iter().any(|common| common.is_recursive);
            self.unsupported = self.unsupported.or(is_recursive.then_some("WITH RECURSIVE"));
            text += if place > 0 {
                ", "
            } else if is_recursive {
                "WITH RECURSIVE "
            } else {
                "WITH "
            };
            text += &format!("__with_{} AS ({}) ", common.id, self.query(&common.query));
        }
        text += &match body {
            Body::Select(select) => self.select(select),
            Body::Compound(first, others) => others.iter().fold(self.select(first), |left, (operator, select)| {
                // SQLite takes them from left to right, and Spark an INTERSECT first.
                let left = if self.is_spark && *operator == "INTERSECT" { format!("({left})") } else { left };
                format!("{left} {operator} {}", self.select(select))
            }),
            Body::Values(rows) => {
                let prefix = if self.is_spark { "col" } else { "column" };
                let results: Vec<_> = (1..=rows[0].len()).map(|place| format!("{prefix}{place} AS _{place}")).collect();
                let rows: Vec<_> = rows.iter().map(|row| format!("({})", self.list(row))).collect();
                format!("SELECT {} FROM (VALUES {})", results.join(", "), rows.join(", "))
            }
        };
        text += &self.order(order);
        if limit.iter().chain(offset).any(|count| count.as_integer().is_none()) {
            self.unsupported = Some("a computed LIMIT");
        }
        let limit = limit.as_ref().filter(|limit| limit.as_integer().is_none_or(|rows| rows >= 0));
        let is_endless = limit.is_none() && offset.is_some() && !self.is_spark;
        text += &clause("LIMIT", if is_endless { "-1".to_owned() } else { self.list(limit) });
        text + &clause("OFFSET", self.list(offset))
    }

    fn select(&mut self, Select { is_distinct, results, from, filter, groups, having }: &Select) -> String {
        let listed: Vec<_> =
            (1..).zip(results).map(|(place, it)| format!("{} AS _{place}", self.value(&it.1))).collect();
        let key = |key: &Expr| match results.iter().position(|result| result.1 == *key) {
            Some(place) => (place + 1).to_string(),
            None => self.value(key),
        };
        let groups = groups.iter().map(key).collect::<Vec<_>>().join(", ");
        [
            format!("SELECT {}{}", if *is_distinct { "DISTINCT " } else { "" }, listed.join(", ")),
            clause("FROM", from.as_ref().map(|from| self.from(from)).unwrap_or_default()),
            clause("WHERE", self.list(filter)),
            clause("GROUP BY", groups),
            clause("HAVING", self.list(having)),
        ]
        .concat()
    }

    fn from(&mut self, from: &From) -> String {
        match from {
            From::Table { relation, table } if self.is_spark => {
                format!("{} AS t{relation}", self.view(&self.tables[*table]))
            }
            From::Table { relation, table } => format!("{} AS t{relation}", self.name(&self.tables[*table].name)),
            From::Common { relation, id } => format!("__with_{id} AS t{relation}"),
            From::Query { relation, query } => format!("({}) AS t{relation}", self.query(query)),
            From::Join { left, kind, right, on } => {
                let (left, inner) = (self.from(left), self.from(right));
                let right = if matches!(**right, From::Join { .. }) { format!("({inner})") } else { inner };
                format!("{left} {kind} {right}{}", clause("ON", self.list(on)))
            }
        }
    }
}

fn clause(keyword: &str, content: String) -> String {
    if content.is_empty() { content } else { format!(" {keyword} {content}") }
}

/// A [`Form`]'s template with its operands.
fn filled(template: &str, name: &str, operands: &[Piece]) -> Piece {
    if template == "$0" {
        return operands[0].clone();
    }
    let infix =
        template.strip_prefix("$0 ").and_then(|rest| rest.strip_suffix(" $1")).and_then(|operator| match operator {
            "OR" => Some(Binding::Or),
            "AND" => Some(Binding::And),
            "=" | "<>" | "<" | "<=" | ">" | ">=" => Some(Binding::Comparison),
            "+" | "-" => Some(Binding::Sum),
            "*" | "/" | "%" | "DIV" => Some(Binding::Product),
            _ => None,
        });
    let bracketed = |(text, binding): &Piece, is_leftmost: bool| {
        let holds =
            infix.is_some_and(|own| *binding > own || (*binding == own && is_leftmost && own != Binding::Comparison));
        if holds || *binding == Binding::Atom { text.clone() } else { format!("({text})") }
    };
    let rest = &operands[usize::from(template.contains("$0")).min(operands.len())..];
    let (mut text, mut open) = (String::new(), template);
    while let Some((before, after)) = open.split_once('$') {
        text += before;
        let (mark, after) = after.split_at(after.len().min(1));
        match (mark, mark.parse::<usize>()) {
            (_, Ok(place)) => {
                let is_enclosed = ["(", ", "].iter().any(|it| before.ends_with(it))
                    && [")", ",", " AS "].iter().any(|it| after.starts_with(it));
                text += &if is_enclosed { operands[place].0.clone() } else { bracketed(&operands[place], place == 0) };
            }
            ("*", _) => text += &rest.iter().map(|it| &*it.0).collect::<Vec<_>>().join(", "),
            ("|", _) => text += &rest.iter().map(|it| bracketed(it, false)).collect::<Vec<_>>().join(" || "),
            ("f", _) => text += name,
            _ => text += &format!("${mark}"),
        }
        open = after;
    }
    (text + open, infix.unwrap_or(if is_one_call(template) { Binding::Atom } else { Binding::Comparison }))
}

/// Whether a template is a `CASE`, or has nothing outside its brackets but a function's name.
fn is_one_call(template: &str) -> bool {
    let mut depth = 0;
    let mut outside = template.chars().filter(|letter| {
        depth += i32::from(*letter == '(') - i32::from(*letter == ')');
        depth == 0
    });
    template.starts_with("CASE ") || !outside.any(|letter| matches!(letter, ' ' | '-' | '~' | '|'))
}
