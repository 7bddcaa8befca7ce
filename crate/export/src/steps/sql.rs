//! The steps that hold SQL. With pandas, SQLite runs it as it is; for Spark it is translated.

use kernelwood_schema::{ColumnHead, ColumnType};

use crate::Writer;
use crate::mentions::{mentioned, selected};
use crate::python::{Py, call, code, dict, group, long_text, text, texts};
use crate::spark_sql::{self, Table, Translation, Unsupported};
use crate::values::{as_kind, kind_in};

impl<'a> Writer<'a> {
    fn sql_of(&self, step: usize) -> &'a str {
        self.blueprint.steps[step].sql.as_deref().unwrap_or_default()
    }

    fn in_sqlite(&self, function: &str, step: usize) -> Py {
        let columns = texts(mentioned(self.sql_of(step), self.columns_after(step)));
        call(function, [long_text(self.sql_of(step)), group("table[", [columns], "]")])
    }

    pub(super) fn derive(&mut self, step: usize, name: &str) -> Vec<Py> {
        let kind = kind_in(self.columns_after(step + 1), name);
        let assign = |writer: &Self, value| writer.with_columns(dict([(text(name), as_kind(value, kind))]));
        if !self.is_spark() {
            return vec![assign(self, self.in_sqlite("evaluate", step)).after("table = ")];
        }
        let translation = spark_sql::value(self.sql_of(step), self.columns_after(step));
        self.translated(step, translation, |writer, sql| assign(writer, call("F.expr", [sql])))
    }

    pub(super) fn filter(&mut self, step: usize) -> Vec<Py> {
        if !self.is_spark() {
            return vec![group("table = table[", [self.in_sqlite("holds", step)], "]")];
        }
        let translation = spark_sql::condition(self.sql_of(step), self.columns_after(step));
        self.translated(step, translation, |_, sql| call("table.filter", [sql]))
    }

    pub(super) fn select(&mut self, step: usize) -> Vec<Py> {
        let (recipe, sql, after) = (self.recipe, self.sql_of(step), self.columns_after(step + 1));
        let (mut tables, mut given) = (Vec::new(), Vec::new());
        for (index, source) in recipe.used_sources().enumerate() {
            let (columns, table): (&[ColumnHead], _) = match index {
                0 => (self.columns_after(step), "table".to_owned()),
                _ if recipe.steps[step].may_use(source) => {
                    (&self.blueprint.sources[index].columns, format!("{}(folder)", self.loader(index)))
                }
                _ => continue,
            };
            let view = format!("step_{}_table_{}", step + 1, index + 1);
            given.push(match self.is_spark() {
                true => (text(&view), code(table)),
                false => (text(&source.name), group(format!("{table}["), [texts(selected(sql, columns))], "]")),
            });
            tables.push(Table { name: &source.name, view, columns });
        }
        self.note("An SQL step may give its rows in another order than in Kernelwood. For the split file to fit, end it in an ORDER BY with no ties.");
        let run = |sql| call("run_sql", [sql, dict(given), texts(after.iter().map(|column| &column.name))]);
        let mut lines = match self.is_spark() {
            true => self.translated(step, spark_sql::select(sql, &tables), |_, sql| run(sql)),
            false => vec![run(long_text(sql)).after("table = ")],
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
    fn translated(
        &mut self,
        step: usize,
        translation: Result<Translation, Unsupported>,
        statement: impl FnOnce(&Self, Py) -> Py,
    ) -> Vec<Py> {
        let name = format!("Step {}", step + 1);
        let Translation { sql, borrowed, doubts } = match translation {
            Ok(translation) => translation,
            Err(Unsupported(what)) => {
                let note = format!(
                    "{name} has {what}, which has no equal in Spark SQL. The script stops there until you rewrite it."
                );
                self.note(&note);
                return vec![
                    group("sqlite_sql = (", [long_text(self.sql_of(step))], ")"),
                    call("sys.exit", [long_text(&(note + "\n"))].map(|it| it.before(" + sqlite_sql"))),
                ];
            }
        };
        doubts.iter().for_each(|doubt| self.note(format!("{name}: {doubt}")));
        let mut lines = Vec::new();
        if !borrowed.is_empty() {
            let borrowed = Vec::from_iter(borrowed).join(", ");
            self.note(format!("{name}: Spark has no exact equal of {borrowed} here, so SQLite computes that on the workers, more slowly."));
            lines.push(code("register_sqlite()"));
        }
        lines.push(statement(self, long_text(&sql)).after("table = "));
        lines
    }
}
