//! The steps that hold SQL. The engine has written it for Spark, and for SQLite, which runs it beside pandas.

use kernelwood_schema::{ColumnHead, ColumnType, ScriptSql, SparkSql, TableRead};

use crate::Writer;
use crate::python::{Py, call, code, dict, group, long_text, text, texts};
use crate::values::{as_kind, kind_in};

/// The columns of a pandas table that some SQL reads, under the names that it has for them.
fn columns_read(table: &str, TableRead { columns, .. }: &TableRead) -> Py {
    let own = group(format!("{table}["), [texts(columns.iter().map(|column| &column.0))], "]");
    match columns.iter().all(|(own, in_sql)| own == in_sql) {
        true => own,
        false => call("pd.DataFrame.set_axis", [own, texts(columns.iter().map(|column| &column.1)), code("axis=1")]),
    }
}

impl Writer<'_> {
    fn sql_of(&self, step: usize) -> ScriptSql {
        self.blueprint.steps[step].sql.clone().unwrap_or_default()
    }

    fn in_sqlite(&self, function: &str, step: usize) -> Py {
        let sql = self.sql_of(step);
        call(function, [long_text(&sql.sqlite)].into_iter().chain(sql.reads.iter().map(|it| columns_read("table", it))))
    }

    pub(super) fn derive(&mut self, step: usize, name: &str) -> Vec<Py> {
        let kind = kind_in(self.columns_after(step + 1), name);
        let assign = |writer: &Self, value| writer.with_columns(dict([(text(name), as_kind(value, kind))]));
        if !self.is_spark() {
            return vec![assign(self, self.in_sqlite("evaluate", step)).after("table = ")];
        }
        self.with_spark_sql(step, |writer, sql| assign(writer, call("F.expr", [sql])))
    }

    pub(super) fn filter(&mut self, step: usize) -> Vec<Py> {
        if !self.is_spark() {
            return vec![group("table = table[", [self.in_sqlite("holds", step)], "]")];
        }
        self.with_spark_sql(step, |_, sql| call("table.filter", [sql]))
    }

    pub(super) fn select(&mut self, step: usize) -> Vec<Py> {
        let (recipe, sql, after) = (self.recipe, self.sql_of(step), self.columns_after(step + 1));
        let mut given = Vec::new();
        for read in &sql.reads {
            let source = &recipe.sources[read.source];
            let table = match recipe.used_sources().position(|used| used == source) {
                None | Some(0) => "table".to_owned(),
                Some(index) => format!("{}(folder)", self.loader(index)),
            };
            given.push(match self.is_spark() {
                true => (text(&read.view), code(table)),
                false => (text(&source.name), columns_read(&table, read)),
            });
        }
        self.note("An SQL step may give its rows in another order than in Kernelwood. For the split file to fit, end it in an ORDER BY with no ties.");
        let run = |sql| call("run_sql", [sql, dict(given), texts(after.iter().map(|column| &column.name))]);
        let mut lines = match self.is_spark() {
            true => self.with_spark_sql(step, |_, sql| run(sql)),
            false => vec![run(long_text(&sql.sqlite)).after("table = ")],
        };
        let kinds = dict(after.iter().map(|ColumnHead { name, kind }| (text(name), text(ColumnType::name(*kind)))));
        let each = code(format!(
            "{{name: as_kind({}, kind) for name, kind in kinds.items()}}",
            self.cell(code("name")).flat()
        ));
        lines.extend([kinds.after("kinds = "), self.with_columns(each).after("table = ")]);
        lines
    }

    /// `statement` gives the new table from the Spark SQL.
    fn with_spark_sql(&mut self, step: usize, statement: impl FnOnce(&Self, Py) -> Py) -> Vec<Py> {
        let (name, SparkSql { sql, borrowed, doubts, unsupported }) =
            (format!("Step {}", step + 1), self.sql_of(step).spark);
        if let Some(what) = unsupported {
            let note = format!(
                "{name} has {what}, which has no equal in Spark SQL. The script stops there until you rewrite it."
            );
            self.note(&note);
            return vec![
                group("sql = (", [long_text(&sql)], ")"),
                call("sys.exit", [long_text(&(note + "\n"))].map(|it| it.before(" + sql"))),
            ];
        }
        doubts.iter().for_each(|doubt| self.note(format!("{name}: {doubt}")));
        let mut lines = Vec::new();
        if !borrowed.is_empty() {
            let borrowed = borrowed.join(", ");
            self.note(format!("{name}: Spark has no exact equal of {borrowed} here, so SQLite computes that on the workers, more slowly."));
            lines.push(code("register_sqlite()"));
        }
        lines.push(statement(self, long_text(&sql)).after("table = "));
        lines
    }
}
