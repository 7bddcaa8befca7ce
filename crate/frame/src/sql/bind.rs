//! From `sqlparser`'s tree to the typed one: resolves each name, gives each expression a type, and either converts
//! between types or refuses.
//!
//! The rule throughout is that SQL has its evident meaning, or none. Where a person could mean two things, or where
//! SQLite would compare a date with a number and say nothing, the refusal shows the right spelling.

mod aggregates;
mod calls;
mod compare;
mod convert;
mod expression;
mod library;
mod operators;
mod query;
mod tables;
mod version_1;

use kernelwood_schema::text::{quoted, sql_name};
use kernelwood_schema::{Notice, Problem};
use kernelwood_table::Result;
use sqlparser::ast;

pub use self::version_1::with_constants_respelt;
use super::parse::Source;
use super::problems::{QUOTES, bad_sql, not_of_one_row};
use super::rules::Mode;
use super::tables::{Catalogue, Opened};
use super::tree::{Expr, Type};

pub struct Binder<'a> {
    source: &'a Source<'a>,
    /// `None` for an expression of one row, which can name no table.
    catalogue: Option<&'a Catalogue<'a>>,
    mode: Mode,
    /// Whether the SQL is a version 1 recipe's, and so is rewritten as it is bound.
    pub is_upgrading: bool,
    /// What that has changed.
    pub upgrades: Vec<&'static str>,
    pub tables: Vec<Opened>,
    pub notices: Vec<Notice>,
    /// The tables of the `WITH` clauses that are in force, the innermost last.
    commons: Vec<CommonTable>,
    /// The innermost query's last.
    scopes: Vec<Scope>,
    relations: usize,
    /// Counts the expressions that have been bound, since some are bound more than once.
    work: usize,
}

struct CommonTable {
    id: usize,
    name: String,
    columns: Vec<(String, Expr)>,
    is_used: bool,
}

/// What the expressions of one `SELECT` can name.
#[derive(Default)]
struct Scope {
    columns: Vec<Visible>,
    aliases: Vec<(String, Expr)>,
    windows: Vec<ast::NamedWindowDefinition>,
    /// In `HAVING x > 1`, a result `sum(x) AS x` is meant, and not the column.
    prefers_totals: bool,
}

struct Visible {
    table: String,
    name: String,
    value: Expr,
    /// The second of a pair in `USING` needs its table's name, and is no part of `*`.
    is_shadowed: bool,
}

impl<'a> Binder<'a> {
    pub fn new(source: &'a Source<'a>, catalogue: Option<&'a Catalogue<'a>>, mode: Mode) -> Self {
        Self {
            source,
            catalogue,
            mode,
            is_upgrading: false,
            upgrades: Vec::new(),
            tables: Vec::new(),
            notices: Vec::new(),
            commons: Vec::new(),
            scopes: Vec::new(),
            relations: 0,
            work: 0,
        }
    }

    /// An expression of one row of `table`. A condition gives 1 where it holds, and otherwise 0.
    pub fn of_row(&mut self, expression: &mut ast::Expr, table: Opened, is_condition: bool) -> Result<Expr> {
        self.tables.push(table);
        self.scopes.push(Scope { columns: self.stored_columns(0, None, ""), ..Scope::default() });
        let value = self.expression(expression)?;
        self.refuse_quoted_name(&value)?;
        if value.sees_other_rows() {
            return Err(not_of_one_row("The expression has a total or a window."));
        }
        if is_condition { self.as_condition(value) } else { Ok(convert::as_result(value)) }
    }

    fn scope(&mut self) -> &mut Scope {
        if self.scopes.is_empty() {
            self.scopes.push(Scope::default());
        }
        let last = self.scopes.len() - 1;
        &mut self.scopes[last]
    }

    /// The innermost column of that name, or else a result that has been given it.
    fn column(&self, table: Option<&str>, name: &ast::Ident) -> Result<Expr> {
        for scope in self.scopes.iter().rev() {
            let alias = named(scope.aliases.iter().filter(|_| table.is_none()), |it| &it.0, &name.value);
            let alias = alias.first().map(|alias| &alias.1);
            if let Some(total) = alias.filter(|it| scope.prefers_totals && !it.totals().is_empty()) {
                return Ok(total.clone());
            }
            let is_reachable =
                |it: &&Visible| table.map_or(!it.is_shadowed, |table| it.table.eq_ignore_ascii_case(table));
            match (&named(scope.columns.iter().filter(is_reachable), |it| &it.name, &name.value)[..], alias) {
                ([first, second, ..], _) if first.table != second.table => {
                    let [first, second] =
                        [first, second].map(|it| format!("{}.{}", sql_name(&it.table), sql_name(&it.name)));
                    let message = format!("More than one table has a column {}.", quoted(&name.value));
                    return Err(bad_sql(message, format!("Write {first} or {second}.")));
                }
                ([first, second, ..], _) if first.name != second.name => {
                    let message = format!(
                        "{} could be {} or {}.",
                        quoted(&name.value),
                        quoted(&first.name),
                        quoted(&second.name)
                    );
                    return Err(bad_sql(message, "Spell it with the column's own capitals."));
                }
                ([first, ..], _) => return Ok(first.value.clone()),
                ([], Some(alias)) => return Ok(alias.clone()),
                ([], None) => {}
            }
        }
        self.row_number(table, &name.value)?.ok_or_else(|| self.unknown_column(table, name))
    }

    fn visible_names(&self) -> impl Iterator<Item = &str> {
        self.scopes.iter().flat_map(|scope| &scope.columns).map(|column| &*column.name)
    }

    fn unknown_column(&self, table: Option<&str>, name: &ast::Ident) -> Problem {
        let written = table.map_or(name.value.clone(), |table| format!("{table}.{}", name.value));
        let message = format!("The SQL names a column {}, and there is none.", quoted(&written));
        let sought = if self.visible_names().any(|known| known == written) { &written } else { &name.value };
        let mut problem = Problem::unknown_name("unknown_column", message, sought, self.visible_names());
        if name.value.starts_with(['‘', '’', '“', '”']) {
            problem.remedy = "Type straight quotes, ' or \", in place of the curly ones.".to_owned();
        } else {
            problem.remedy = format!("{} {QUOTES}", problem.remedy);
        }
        problem
    }

    /// For places where constant text makes no sense, and a column of that name was evidently meant.
    fn refuse_quoted_name(&self, value: &Expr) -> Result<()> {
        let text = value.as_text();
        match text.and_then(|text| self.visible_names().find(|name| name.eq_ignore_ascii_case(text))) {
            None => Ok(()),
            Some(name) => Err(bad_sql(
                format!("In single quotes, '{name}' is text, and not the column."),
                format!("To mean the column, write {}.", sql_name(name)),
            )),
        }
    }

    /// A column of text that is ordered beside digits is often one of numbers with a stray word.
    fn note_text_order(&mut self, column: &Expr, constant: &Expr) {
        let is_digits = constant.as_text().is_some_and(|text| text.parse::<f64>().is_ok() && !text.starts_with('0'));
        if is_digits && column.kind == Type::Text && column.as_column().is_some() {
            let message = format!(
                "{} is compared as text, in which '10' comes before '9'. To compare numbers, leave out the quotes.",
                column.subject()
            );
            let notice = Notice::new("text_as_number", message);
            self.notices.extend((!self.notices.contains(&notice)).then_some(notice));
        }
    }
}

/// Those with exactly that name, or else those that differ from it only in their capitals.
fn named<'t, T>(all: impl Iterator<Item = &'t T>, name_of: impl Fn(&T) -> &String, name: &str) -> Vec<&'t T> {
    let is_alike =
        |own: &str| own.eq_ignore_ascii_case(name) || (!name.is_ascii() && own.to_lowercase() == name.to_lowercase());
    let alike: Vec<&T> = all.filter(|it| is_alike(name_of(it))).collect();
    let exact: Vec<&T> = alike.iter().copied().filter(|it| name_of(it) == name).collect();
    if exact.is_empty() { alike } else { exact }
}

/// The refusal of what the parser takes, and this SQL does not have.
fn unsupported(what: impl std::fmt::Display) -> Problem {
    bad_sql(
        format!("SQL here has nothing like {}.", quoted(&what.to_string())),
        "The guide's page on SQL lists what it has.",
    )
}
