//! One guarded connection, for one statement.

use std::collections::{HashMap, HashSet};
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use kernelwood_read::Spelling;
use kernelwood_schema::text::{count, quoted};
use kernelwood_schema::{ColumnType, Notice, Problem};
use kernelwood_table::Result;
use rusqlite::config::DbConfig;
use rusqlite::hooks::{AuthAction, AuthContext, Authorization};
use rusqlite::limits::Limit;
use rusqlite::{Connection, Error, Statement};

use super::collect::{Collector, Named};
use super::problems::bad_sql;
use super::rules::{HEAP_BYTES, LONGEST_VALUE, MOST_COLUMNS, Mode};
use super::tokens::Tokens;
use super::virtual_table::{Shown, ShownColumn};
use super::{comparisons, dates, errors, functions, problems, virtual_table};
use crate::frame::{Field, Frame, free_name};
use crate::supply::Supply;

/// Tables that a query may name. `open` is given the index of one only if the query does.
pub struct Catalogue<'a> {
    pub names: Vec<String>,
    pub open: Box<dyn Fn(usize) -> Result<Frame> + 'a>,
}

/// What the authoriser has seen.
#[derive(Default)]
struct Log {
    /// Tables and columns, in lower case.
    read: HashSet<(String, String)>,
    refusal: Option<Problem>,
}

struct Attached {
    name: String,
    frame: Frame,
    /// For each column that is shown, its position in the frame.
    positions: Vec<usize>,
    shown: Arc<Shown>,
}

pub struct Session<'a> {
    connection: Connection,
    tokens: &'a Tokens,
    supply: &'a dyn Supply,
    tables: Vec<Attached>,
    log: Arc<Mutex<Log>>,
    /// The names to offer for one that is misspelt.
    known_columns: Vec<String>,
}

fn locked(log: &Mutex<Log>) -> MutexGuard<'_, Log> {
    log.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Session<'a> {
    pub fn new(mode: Mode, tokens: &'a Tokens, supply: &'a dyn Supply) -> Result<Self> {
        let log = Arc::<Mutex<Log>>::default();
        let connection = connect(mode, log.clone(), supply).map_err(|error| errors::of_error(&error, &[], tokens))?;
        Ok(Self { connection, tokens, supply, tables: Vec::new(), log, known_columns: Vec::new() })
    }

    pub fn suggest_columns_of(&mut self, frame: &Frame) {
        self.known_columns.extend(frame.fields().iter().map(|field| field.name.clone()));
    }

    /// Opens the tables that SQLite misses, one after another, since opening one may be long work.
    pub fn attach_named(&mut self, sql: &str, catalogue: &Catalogue) -> Result<()> {
        while let Some(name) = self.connection.prepare(sql).err().and_then(|error| errors::absent_table(&error)) {
            let is_it = |known: &String| known.eq_ignore_ascii_case(&name);
            let index =
                catalogue.names.iter().position(is_it).filter(|_| !self.tables.iter().any(|it| is_it(&it.name)));
            let Some(index) = index else {
                let message = format!("There is no table {}.", quoted(&name));
                return Err(Problem::unknown_name(
                    "unknown_table",
                    message,
                    &name,
                    catalogue.names.iter().map(|it| &**it),
                ));
            };
            let frame = (catalogue.open)(index)?;
            self.suggest_columns_of(&frame);
            self.attach(&catalogue.names[index], frame)?;
        }
        Ok(())
    }

    pub fn attach(&mut self, name: &str, frame: Frame) -> Result<()> {
        let mut positions: Vec<usize> = (0..frame.fields().len()).collect();
        if positions.len() > MOST_COLUMNS {
            positions.retain(|&position| self.tokens.mentions(&frame.fields()[position].name));
            if self.tokens.has_star() || positions.len() > MOST_COLUMNS {
                let (columns, limit) = (count(frame.fields().len()), count(MOST_COLUMNS));
                let message = format!("{} has {columns} columns, and SQL can use {limit} at once.", quoted(name));
                return Err(Problem::new(
                    "too_many_columns",
                    message,
                    "Name the columns that you need, in place of *.",
                ));
            }
        }
        let names = self.names_in_sql(positions.iter().map(|&position| &*frame.fields()[position].name).collect())?;
        let column = |(name, &position): (String, &usize)| ShownColumn::new(name, frame.fields()[position].kind);
        let shown =
            Arc::new(Shown { rows: frame.rows(), columns: names.into_iter().zip(&positions).map(column).collect() });
        virtual_table::register(&self.connection, name, shown.clone()).map_err(|error| self.problem(&error))?;
        self.tables.push(Attached { name: name.to_owned(), frame, positions, shown });
        Ok(())
    }

    /// SQLite takes `a` and `A` for one name. Of such twins, the one that the SQL spells keeps it.
    fn names_in_sql(&self, names: Vec<&str>) -> Result<Vec<String>> {
        let fold = |name: &str| name.replace('\0', " ").to_ascii_lowercase();
        let mut owners: HashMap<String, &str> = HashMap::new();
        for &name in &names {
            let owner = owners.entry(fold(name)).or_insert(name);
            if *owner != name && self.tokens.spells_exactly(name) {
                if self.tokens.spells_exactly(owner) {
                    let message = format!("SQL cannot tell the columns {} and {} apart.", quoted(owner), quoted(name));
                    return Err(bad_sql(message, "Rename one of them in a step before."));
                }
                *owner = name;
            }
        }
        let mut taken: HashSet<String> = owners.keys().cloned().collect();
        let in_sql = |name: &str| {
            let is_owner = owners[&fold(name)] == name;
            let name = free_name(&name.replace('\0', " "), |name| !is_owner && taken.contains(&fold(name)));
            taken.insert(fold(&name));
            name
        };
        Ok(names.into_iter().map(in_sql).collect())
    }

    /// The attached fields, each with its name in SQL and what SQLite has been given of it.
    fn fields(&self) -> impl Iterator<Item = (&ShownColumn, &Field)> {
        self.tables.iter().flat_map(|table| {
            table.shown.columns.iter().zip(table.positions.iter().map(|&at| &table.frame.fields()[at]))
        })
    }

    /// See [`comparisons::respell`].
    pub fn respell(&self, sql: &str) -> Result<(String, Vec<Notice>)> {
        comparisons::respell(sql, self.tokens, &|name| self.kind_of(name))
    }

    /// The type of all the columns that have this name, if they agree.
    fn kind_of(&self, name: &str) -> Option<ColumnType> {
        let mut kinds =
            self.fields().filter(|(shown, _)| shown.name.eq_ignore_ascii_case(name)).map(|(_, field)| field.kind);
        kinds.next().filter(|first| kinds.all(|kind| kind == *first))
    }

    /// The one field that a result's column of this name would be.
    pub fn field_shown_as(&self, name: &str) -> Option<&Field> {
        let mut fields = self.fields().filter(|(shown, _)| shown.name == name).map(|(_, field)| field);
        fields.next().filter(|_| fields.next().is_none())
    }

    /// Of the text that the statement has read.
    pub fn spelling(&self) -> Spelling {
        let read =
            self.fields().filter(|(shown, field)| field.kind == ColumnType::Text && shown.values.get().is_some());
        Spelling::of_any(read.map(|(_, field)| &field.spelling))
    }

    pub fn check(&self, sql: &str) -> Result<()> {
        self.prepare(sql).map(drop)
    }

    fn prepare(&self, sql: &str) -> Result<Statement<'_>> {
        let statement = self.connection.prepare(sql).map_err(|error| self.problem(&error))?;
        if !statement.readonly() || statement.column_count() == 0 {
            return Err(problems::read_only("That statement"));
        }
        if statement.parameter_count() > 0 {
            let remedy = "Write the value itself. A column's name with a ?, :, @ or $ goes in double quotes.";
            return Err(bad_sql("The SQL has a parameter, and nothing gives it a value.", remedy));
        }
        Ok(statement)
    }

    /// The result's columns with their names. `on_rows` is told now and then how many rows have come.
    pub fn run(&self, sql: &str, on_rows: &dyn Fn(usize)) -> Result<(Named, Vec<Notice>)> {
        let mut statement = self.prepare(sql)?;
        self.load_columns()?;
        let mut collector = Collector::new(&statement, self.supply.room());
        let mut rows = statement.raw_query();
        while let Some(row) = rows.next().map_err(|error| self.problem(&error))? {
            if collector.add(row)? {
                self.supply.host().check_cancelled()?;
                on_rows(collector.rows());
            }
        }
        collector.finish(&self.spelling(), self.supply.host())
    }

    fn load_columns(&self) -> Result<()> {
        let read = locked(&self.log).read.clone();
        let is_in =
            |table: &Attached, name: &str| table.shown.columns.iter().any(|it| it.name.eq_ignore_ascii_case(name));
        for table in &self.tables {
            // The authoriser is not told of the columns that USING and NATURAL compare.
            let is_shared =
                |name: &str| self.tables.len() == 1 || self.tables.iter().filter(|it| is_in(it, name)).count() > 1;
            let is_needed = |name: &str| {
                read.contains(&(table.name.to_ascii_lowercase(), name.to_ascii_lowercase()))
                    || self.tokens.mentions(name)
                    || (self.tokens.mentions("natural") && is_shared(name))
            };
            let (needed, positions): (Vec<_>, Vec<usize>) =
                table.shown.columns.iter().zip(&table.positions).filter(|(column, _)| is_needed(&column.name)).unzip();
            for (shown, column) in needed.into_iter().zip(table.frame.columns(&positions, self.supply)?) {
                shown.values.get_or_init(|| column);
            }
        }
        Ok(())
    }

    fn problem(&self, error: &Error) -> Problem {
        locked(&self.log).refusal.take().unwrap_or_else(|| errors::of_error(error, &self.known_columns, self.tokens))
    }
}

fn connect(mode: Mode, log: Arc<Mutex<Log>>, supply: &dyn Supply) -> rusqlite::Result<Connection> {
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
    if mode != Mode::Free {
        dates::forbid_the_clock(&connection)?;
    }
    let is_cancelled = supply.host().cancel_flag();
    connection.progress_handler(1000, Some(move || is_cancelled.load(Ordering::Relaxed)))?;
    connection.authorizer(Some(move |context: AuthContext<'_>| {
        let mut log = locked(&log);
        let verdict = authorise(context.action, mode, &mut log.read);
        verdict.map_or_else(|refusal| (log.refusal = Some(refusal), Authorization::Deny).1, |()| Authorization::Allow)
    }))?;
    Ok(connection)
}

fn authorise(action: AuthAction, mode: Mode, read: &mut HashSet<(String, String)>) -> Result<()> {
    match action {
        AuthAction::Select | AuthAction::Recursive => Ok(()),
        AuthAction::Function { function_name } => functions::check_allowed(function_name, mode),
        AuthAction::Read { table_name, column_name } => {
            read.insert((table_name.to_ascii_lowercase(), column_name.to_ascii_lowercase()));
            Ok(())
        }
        _ => Err(problems::read_only("That statement")),
    }
}
