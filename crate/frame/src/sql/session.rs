//! One guarded connection, for one statement.
//!
//! The SQL that reaches it is our own writer's, or else a model file's. The guards are for the latter, which anyone can edit.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use kernelwood_read::Spelling;
use kernelwood_schema::{ColumnType, Notice, Pairs};
use kernelwood_table::Result;
use rusqlite::Connection;
use rusqlite::config::DbConfig;
use rusqlite::hooks::{AuthAction, AuthContext, Authorization};
use rusqlite::limits::Limit;

use super::collect::{Collector, Named};
use super::errors::problem_of;
use super::rules::{HEAP_BYTES, LONGEST_VALUE, Mode};
use super::virtual_table::{Shown, ShownColumn};
use super::{dates, functions, problems, virtual_table};
use crate::frame::Frame;
use crate::supply::Supply;

pub struct Session<'a> {
    connection: Connection,
    supply: &'a dyn Supply,
    /// Of the columns of text that are attached.
    spellings: Vec<Spelling>,
}

impl<'a> Session<'a> {
    pub fn new(mode: Mode, supply: &'a dyn Supply) -> Result<Self> {
        Ok(Self { connection: connect(mode, supply).map_err(problem_of)?, supply, spellings: Vec::new() })
    }

    /// Loads the columns that the statement reads. `reads` has each one's name in the frame, and in the SQL.
    pub fn attach(&mut self, name: &str, frame: &Frame, reads: &Pairs<String>) -> Result<()> {
        let positions = frame.positions(reads.iter().map(|read| &read.0))?;
        let fields = positions.iter().map(|position| &frame.fields()[*position]);
        self.spellings
            .extend(fields.filter(|field| field.kind == ColumnType::Text).map(|field| field.spelling.clone()));
        let columns = reads.iter().zip(frame.columns(&positions, self.supply)?);
        let columns = columns.map(|(read, values)| ShownColumn::new(read.1.clone(), values)).collect();
        virtual_table::register(&self.connection, name, Arc::new(Shown { rows: frame.rows(), columns }))
            .map_err(problem_of)
    }

    /// Of the text that the statement reads.
    pub fn spelling(&self) -> Spelling {
        Spelling::of_any(self.spellings.iter())
    }

    /// `heads` has each result's name, and its type if that is known. `on_rows` is told now and then how many rows have come.
    pub fn run(
        &self,
        sql: &str,
        heads: Vec<(String, Option<ColumnType>)>,
        on_rows: &dyn Fn(usize),
    ) -> Result<(Named, Vec<Notice>)> {
        let mut statement = self.connection.prepare(sql).map_err(problem_of)?;
        if !statement.readonly() || statement.column_count() != heads.len() {
            return Err(problems::read_only("That statement"));
        }
        let mut collector = Collector::new(heads, self.supply.room());
        let mut rows = statement.raw_query();
        while let Some(row) = rows.next().map_err(problem_of)? {
            if collector.add(row)? {
                self.supply.host().check_cancelled()?;
                on_rows(collector.rows());
            }
        }
        collector.finish(&self.spelling(), self.supply.host())
    }
}

fn connect(mode: Mode, supply: &dyn Supply) -> rusqlite::Result<Connection> {
    let mut connection = Connection::open_in_memory()?;
    connection.pragma_update(None, "temp_store", "memory")?;
    connection.pragma_update_and_check(None, "hard_heap_limit", HEAP_BYTES as i64, |_| Ok(()))?;
    connection.pragma_update(None, "query_only", true)?;
    // Otherwise a misspelt "name" would be taken for text.
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_DQS_DML, false)?;
    connection.set_limit(Limit::SQLITE_LIMIT_ATTACHED, 0)?;
    connection.set_limit(Limit::SQLITE_LIMIT_LENGTH, LONGEST_VALUE as i32)?;
    connection.set_limit(Limit::SQLITE_LIMIT_LIKE_PATTERN_LENGTH, 1000)?;
    functions::register(&connection)?;
    dates::register(&connection)?;
    if mode != Mode::Free {
        dates::forbid_the_clock(&connection)?;
    }
    let is_cancelled = supply.host().cancel_flag();
    connection.progress_handler(1000, Some(move || is_cancelled.load(Ordering::Relaxed)))?;
    connection.authorizer(Some(move |context: AuthContext<'_>| match context.action {
        AuthAction::Select | AuthAction::Recursive | AuthAction::Read { .. } => Authorization::Allow,
        AuthAction::Function { function_name } if functions::is_allowed(function_name, mode) => Authorization::Allow,
        _ => Authorization::Deny,
    }))?;
    Ok(connection)
}
