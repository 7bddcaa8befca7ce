//! An expression of one row, ready for SQLite. A model file holds its steps' SQL in this form, so that no later change
//! to the dialect can change its predictions.

use std::sync::Arc;

use kernelwood_read::Spelling;
use kernelwood_schema::{ColumnType, Notice, Pairs};
use kernelwood_table::{Column, Distinct, Result};
use serde::{Deserialize, Serialize};

use super::bind::with_constants_respelt;
use super::parse::Source;
use super::problems::not_of_one_row;
use super::rules::Mode;
use super::session::Session;
use super::tables::Opened;
use super::tree::{Expr, Form, Node, Type};
use super::write::Writer;
use crate::frame::{Field, Frame};
use crate::supply::Supply;

#[derive(Clone, Serialize, Deserialize)]
pub struct Formula {
    pub sqlite: String,
    /// Each column's name in the table, and in that SQL.
    pub reads: Pairs<String>,
    /// Without one, the values decide.
    #[serde(rename = "type")]
    kind: Option<ColumnType>,
}

/// A formula's value in each row.
pub struct Computed {
    pub column: Column,
    /// Of the texts that it may have been made from.
    pub spelling: Spelling,
    pub notices: Vec<Notice>,
}

/// The type of a result's column. Text that is put together may turn out to be dates.
pub fn declared_type(value: &Expr) -> Option<ColumnType> {
    match &value.node {
        Node::Column(column) if column.stored.is_some() => value.kind.of_column(),
        Node::Call(Form::MOMENT_AS_TEXT, _) => value.kind.of_column(),
        _ => value.kind.of_column().filter(|_| value.kind != Type::Text),
    }
}

impl Formula {
    /// `value` reads only the table at that place.
    pub(super) fn new(value: &Expr, tables: &[Opened], table: usize) -> Result<Self> {
        let mut writer = Writer::new(tables, false);
        let sqlite = writer.value(value);
        Ok(Self { sqlite: writer.checked(sqlite)?, reads: writer.reads.swap_remove(table), kind: declared_type(value) })
    }

    /// A column as it is.
    pub fn copying(field: &Field) -> Self {
        Self { sqlite: "\"x\"".to_owned(), reads: vec![(field.name.clone(), "x".to_owned())], kind: Some(field.kind) }
    }

    /// The column that it copies, if that is all it does.
    pub fn copied(&self) -> Option<&String> {
        let [(column, in_sql)] = &self.reads[..] else { return None };
        (self.sqlite == format!("\"{}\"", in_sql.replace('"', "\"\""))).then_some(column)
    }

    /// An expression of a version 1 model file, with the meaning that it had.
    pub fn of_version_1(sql: &str, table: &Frame) -> Result<Self> {
        let field =
            |name: &str| table.field(name).ok().or(table.fields().iter().find(|it| it.name.eq_ignore_ascii_case(name)));
        let mut reads: Pairs<String> = Vec::new();
        for Field { name, .. } in Source::new(sql)?.words().filter_map(field) {
            reads.extend(
                reads.iter().all(|read| !read.0.eq_ignore_ascii_case(name)).then(|| (name.clone(), name.clone())),
            );
        }
        let sqlite = with_constants_respelt(sql, &|name| field(name).map(|field| Type::of(field.kind)))?;
        let copy = Source::new(sql)?.expression().ok().filter(|it| matches!(it, sqlparser::ast::Expr::Identifier(_)));
        let kind = copy.and_then(|_| Some(field(&reads.first()?.0)?.kind));
        Ok(Self { sqlite, reads, kind })
    }

    /// One that reads a single column is evaluated once for each of that column's distinct values. `on_progress` is
    /// told the share that is done.
    pub fn evaluate(&self, frame: &Frame, supply: &dyn Supply, on_progress: &dyn Fn(f64)) -> Result<Computed> {
        let distinct = match &self.reads[..] {
            [(only, _)] => Some((frame.field(only)?, Distinct::of(&frame.column(only, supply)?, supply.host())?)),
            _ => None,
        };
        let of_values = distinct.as_ref().map(|(field, Distinct { values, .. })| {
            Frame::new(values.len(), vec![Field::shared(&field.name, Arc::clone(values)).spelt(&field.spelling)])
        });
        let rows = of_values.as_ref().unwrap_or(frame);
        let mut session = Session::new(Mode::Repeatable, supply)?;
        session.attach("__rows", rows, &self.reads)?;
        let on_row = |row: usize| on_progress(row as f64 / rows.rows() as f64);
        let sql = format!("SELECT ({}\n) FROM __rows", self.sqlite);
        let (mut columns, notices) = session.run(&sql, vec![("result".to_owned(), self.kind)], &on_row)?;
        let (_, values) = columns.remove(0);
        if values.len() != rows.rows() {
            return Err(not_of_one_row("The expression looks at several rows."));
        }
        let column = match distinct {
            Some((_, distinct)) => distinct.spread(values),
            None => values,
        };
        Ok(Computed { column, spelling: session.spelling(), notices })
    }
}
