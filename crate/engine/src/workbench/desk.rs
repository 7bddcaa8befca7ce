//! A workbench with a few small files, for the tests of steps and SQL.

use kernelwood_schema::{
    Cell, Outline, Preparation, Problem, Query, Request, Response, Source, Suggestion, TableRef, Trace,
};
use kernelwood_table::{MemoryFile, MemoryHost, Result};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::Workbench;

pub struct Desk {
    pub workbench: Workbench,
    pub host: MemoryHost,
    pub sources: Vec<Source>,
}

impl Desk {
    /// Each table is a name and the text of its file.
    pub fn new(tables: &[(&str, &str)]) -> Self {
        let file = |name: &str| format!("{name}.csv");
        let source = |name: &str| Source { name: name.to_owned(), ..Source::of_file(&file(name)) };
        Self {
            workbench: Workbench::new(1 << 28),
            host: MemoryHost::new(tables.iter().map(|(name, text)| MemoryFile::new(&file(name), *text))),
            sources: tables.iter().map(|(name, _)| source(name)).collect(),
        }
    }

    pub fn of(text: &str) -> Self {
        Self::new(&[("data", text)])
    }

    pub fn ask<T: DeserializeOwned>(&self, request: Request) -> Result<T> {
        let response: Response = self.workbench.answer(&request, &self.host)?;
        Ok(serde_json::from_value(serde_json::to_value(response).unwrap()["value"].take()).unwrap())
    }

    pub fn preparation(&self, steps: Value) -> Preparation {
        Preparation { sources: self.sources.clone(), steps: serde_json::from_value(steps).unwrap(), seed: 1 }
    }

    pub fn query(&self, sql: &str) -> TableRef {
        TableRef::Query(Box::new(Query {
            sql: sql.to_owned(),
            preparation: self.preparation(json!([])),
            run: None,
            attempt: 0,
        }))
    }

    pub fn csv(&self, table: TableRef) -> Result<String> {
        self.ask(Request::Csv { table, start: 0, count: usize::MAX })
    }

    /// The table after the steps, as CSV.
    pub fn after(&self, steps: Value) -> String {
        self.csv(self.preparation(steps).into()).unwrap()
    }

    pub fn refusal(&self, steps: Value) -> Problem {
        self.csv(self.preparation(steps).into()).unwrap_err()
    }

    pub fn trace(&self, steps: Value) -> Trace {
        self.ask(Request::Trace { preparation: self.preparation(steps) }).unwrap()
    }

    /// All that the steps have to say.
    pub fn notices(&self, steps: Value) -> String {
        self.trace(steps).effects.into_iter().flat_map(|effect| effect.notices).map(|notice| notice.message).collect()
    }

    /// The columns' types, with spaces between.
    pub fn types(&self, table: impl Into<TableRef>) -> String {
        let outline: Outline = self.ask(Request::Outline { table: table.into() }).unwrap();
        outline.columns.iter().map(|column| column.kind.name()).collect::<Vec<_>>().join(" ")
    }

    pub fn rows(&self, table: impl Into<TableRef>) -> Vec<Vec<Cell>> {
        let table = table.into();
        let outline: Outline = self.ask(Request::Outline { table: table.clone() }).unwrap();
        let columns = outline.columns.into_iter().map(|column| column.name).collect();
        let mut page: Value = self.ask(Request::Rows { table, columns, start: 0, count: usize::MAX }).unwrap();
        serde_json::from_value(page["rows"].take()).unwrap()
    }

    pub fn suggestions(&self, steps: Value) -> Vec<Suggestion> {
        let mut found: Value = self.ask(Request::Suggest { preparation: self.preparation(steps) }).unwrap();
        serde_json::from_value(found["list"].take()).unwrap()
    }
}
