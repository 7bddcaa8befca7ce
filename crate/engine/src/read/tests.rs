mod shared;

use kernelwood_schema::Source;
use serde_json::{Value, json};

use super::*;
use crate::{MemoryFile, MemoryHost};

fn source(files: &[&str], read: Value) -> Source {
    serde_json::from_value(json!({"files": files, "read": read})).unwrap()
}

fn host_of(bytes: impl AsRef<[u8]>) -> MemoryHost {
    MemoryHost::new([MemoryFile::new("data.csv", bytes.as_ref())])
}

fn try_read(bytes: impl AsRef<[u8]>, read: Value) -> Result<Table> {
    Table::scan(&source(&["data.csv"], read), usize::MAX, &host_of(bytes))
}

fn read(bytes: impl AsRef<[u8]>) -> Summary {
    try_read(bytes, json!({})).unwrap().summary
}

/// Each column's type, with a space between.
fn kinds(summary: &Summary) -> String {
    summary.columns.iter().map(|column| column.kind.name()).collect::<Vec<_>>().join(" ")
}

fn codes(summary: &Summary) -> String {
    summary.notices.iter().map(|notice| &*notice.code).collect::<Vec<_>>().join(" ")
}
