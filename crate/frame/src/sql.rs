//! SQL over frames: queries, and expressions of one row. It reads the columns in place, and can change nothing.
//!
//! The language follows Spark SQL, and SQLite runs it. SQLite has no types for dates or conditions, and compares any
//! two values without a word, so what is typed is never given to it directly:
//!
//! 1. `parse` has `sqlparser` read one query or expression.
//! 2. `bind` resolves its names and gives every expression a type, in the `tree`. It refuses what has no evident meaning.
//! 3. `write` writes that tree as SQLite's SQL, or as Spark's for an exported script.
//! 4. `session` opens a guarded connection with our `functions`, attaches each frame as a `virtual_table`, and has
//!    `collect` build columns from the rows.
//!
//! To add a function, add a row to `bind/library.rs`. If SQLite needs a helper for it, write that in `functions` and in
//! the scripts' `sqlite.py`, and never change what an existing helper does: model files call them.

mod bind;
mod collect;
mod dates;
mod errors;
mod formula;
mod functions;
mod lineage;
mod parse;
mod problems;
mod rules;
mod session;
mod tables;
mod totals;
mod tree;
mod values;
mod virtual_table;
mod write;

use std::collections::HashSet;

use kernelwood_schema::text::listed;
use kernelwood_schema::{Notice, ScriptSql, TableRead};
use kernelwood_table::Result;

use self::bind::Binder;
use self::formula::declared_type;
pub use self::formula::{Computed, Formula};
use self::parse::{Source, Statement};
pub use self::rules::Mode;
use self::session::Session;
pub use self::tables::Catalogue;
use self::tables::Opened;
use self::tree::{Body, Expr, Node, Query, Select, Type};
use self::write::Writer;
use crate::frame::{Field, Frame, free_name};
use crate::supply::Supply;

/// SQL that has been checked against its tables.
pub struct Compiled<Tree> {
    tree: Tree,
    tables: Vec<Opened>,
    pub notices: Vec<Notice>,
    /// A version 1 recipe's SQL in today's spelling, if that is another.
    pub upgraded: Option<String>,
}

pub type CompiledExpression = Compiled<Expr>;
pub type CompiledQuery = Compiled<Query>;

impl<Tree> Compiled<Tree> {
    fn new(tree: Tree, binder: Binder, written: impl FnOnce() -> String) -> Self {
        let Binder { tables, mut notices, upgrades, .. } = binder;
        let upgraded = (!upgrades.is_empty()).then(written);
        if let Some(sql) = &upgraded {
            let mut seen = HashSet::new();
            let reasons: Vec<String> =
                upgrades.into_iter().filter(|why| seen.insert(*why)).map(str::to_owned).collect();
            let message = format!(
                "This SQL is from an earlier version, and {}. To keep its meaning, it is run as: {sql}",
                listed(&reasons)
            );
            notices.push(Notice::new("sql_upgraded", message));
        }
        Self { tree, tables, notices, upgraded }
    }

    fn script(&self, step: usize, write: impl Fn(&mut Writer, &Tree) -> String) -> Result<ScriptSql> {
        let [mut for_sqlite, mut for_spark] = [false, true].map(|is_spark| Writer::new(&self.tables, is_spark));
        for_spark.step = step;
        let (sqlite, spark) = (write(&mut for_sqlite, &self.tree), write(&mut for_spark, &self.tree));
        let sqlite = for_sqlite.checked(sqlite)?;
        let read =
            |(table, columns): (&Opened, _)| TableRead { source: table.index, view: for_spark.view(table), columns };
        let reads = self.tables.iter().zip(for_sqlite.reads).map(read).collect();
        Ok(ScriptSql { sqlite, spark: for_spark.for_spark(spark), reads })
    }
}

impl CompiledExpression {
    pub fn of(sql: &str, is_version_1: bool, is_condition: bool, frame: &Frame) -> Result<Self> {
        let source = Source::new(sql)?;
        let (mut written, mut binder) = (source.expression()?, Binder::new(&source, None, Mode::Repeatable));
        binder.is_upgrading = is_version_1;
        let value = binder.of_row(
            &mut written,
            Opened { index: 0, name: String::new(), frame: frame.clone() },
            is_condition,
        )?;
        Ok(Self::new(value, binder, || written.to_string()))
    }

    /// That of a condition gives 1 where it holds, and otherwise 0.
    pub fn formula(&self, is_condition: bool) -> Result<Formula> {
        let flag = || Expr::new(Node::Case(vec![self.tree.clone(), Expr::integer(1), Expr::integer(0)]), Type::Integer);
        Formula::new(&if is_condition { flag() } else { self.tree.clone() }, &self.tables, 0)
    }

    pub fn for_scripts(&self, step: usize) -> Result<ScriptSql> {
        self.script(step, |writer, tree| writer.value(tree))
    }
}

impl CompiledQuery {
    pub fn of(sql: &str, is_version_1: bool, catalogue: &Catalogue, mode: Mode) -> Result<Self> {
        let source = Source::new(sql)?;
        let mut binder = Binder::new(&source, Some(catalogue), mode);
        binder.is_upgrading = is_version_1;
        match source.statement()? {
            Statement::Query(mut written) => Ok(Self::new(binder.query(&mut written)?, binder, || written.to_string())),
            Statement::Describe(name) => {
                let table = binder.open(&name)?;
                Ok(Self::new(description(&binder.tables[table].frame), binder, String::new))
            }
        }
    }

    /// Each result's name in the table that it makes.
    fn names(&self) -> Vec<String> {
        let mut taken = HashSet::new();
        let unique = |(name, _): (String, _)| {
            let name = free_name(if name.trim().is_empty() { "column" } else { &name }, |name| taken.contains(name));
            taken.insert(name.clone());
            name
        };
        self.tree.results().into_iter().map(unique).collect()
    }

    pub fn run(&self, mode: Mode, supply: &dyn Supply) -> Result<(Frame, Vec<Notice>)> {
        let (mut writer, mut session) = (Writer::new(&self.tables, false), Session::new(mode, supply)?);
        let sql = writer.query(&self.tree);
        let sql = writer.checked(sql)?;
        for (table, reads) in self.tables.iter().zip(&writer.reads) {
            session.attach(&table.name, &table.frame, reads)?;
        }
        let results = self.tree.results();
        let heads = self.names().into_iter().zip(results.iter().map(|(_, value)| declared_type(value))).collect();
        let (columns, notices) = session.run(&sql, heads, &|_| ())?;
        let (rows, spelling) = (columns.first().map_or(0, |(_, column)| column.len()), session.spelling());
        let fields = columns.into_iter().zip(results).map(|((name, column), (_, value))| {
            let stored = value.as_column().and_then(|column| column.stored);
            let own = stored.map(|(table, position)| &self.tables[table].frame.fields()[position].spelling);
            Field::of(name, column).spelt(own.unwrap_or(&spelling))
        });
        Ok((Frame::new(rows, fields.collect()), self.notices.iter().cloned().chain(notices).collect()))
    }

    /// The results that can be computed from one row of the catalogue's first table, or `None` if it doesn't read that.
    pub fn formulas(&self) -> Result<Option<Vec<(String, Formula)>>> {
        let Some(main) = self.tables.iter().position(|table| table.index == 0) else { return Ok(None) };
        let known = self
            .names()
            .into_iter()
            .zip(lineage::of_query(&self.tree, main))
            .filter_map(|(name, it)| Some((name, it?)));
        known
            .map(|(name, value)| Ok((name, Formula::new(&value, &self.tables, main)?)))
            .collect::<Result<_>>()
            .map(Some)
    }

    pub fn for_scripts(&self, step: usize) -> Result<ScriptSql> {
        self.script(step, |writer, tree| writer.query(tree))
    }
}

/// What `DESCRIBE` gives, under Spark's headings.
fn description(table: &Frame) -> Query {
    let row = |field: &Field| vec![Expr::text(&field.name), Expr::text(field.kind.name())];
    let values = Query { body: Body::Values(table.fields().iter().map(row).collect()), ..Query::of(Select::default()) };
    let result = |(place, name): (usize, &str)| {
        let column = tree::Column { name: name.into(), relation: Some(0), result: Some(place), stored: None };
        (name.to_owned(), Expr::new(Node::Column(column), Type::Text))
    };
    let results = ["col_name", "data_type"].into_iter().enumerate().map(result).collect();
    Query::of(Select {
        results,
        from: Some(tree::From::Query { relation: 0, query: Box::new(values) }),
        ..Select::default()
    })
}
