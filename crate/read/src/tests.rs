mod alternatives;
mod archives;
mod csv_twin;
mod everyday;
mod layouts;
mod memory;
mod packing;
mod refusals;
mod round_trip;
mod shared;
mod twins;
mod types;
mod workbooks;

use std::sync::{Arc, Mutex};

use kernelwood_schema::{Source, Summary};
use kernelwood_table::{Host, MemoryFile, MemoryHost, Result};
use rand_pcg::Pcg64Mcg;
use rand_pcg::rand_core::Rng;
use serde_json::{Value, json};

use crate::limits::Sizes;
use crate::{Table, group};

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

/// Takes the other reading that the notice with this code offers.
fn read_otherwise(bytes: impl AsRef<[u8]>, code: &str) -> Summary {
    let notice = read(&bytes).notices.into_iter().find(|notice| notice.code == code);
    let alternative = notice.and_then(|notice| notice.alternative).unwrap_or_else(|| panic!("no {code} offers one"));
    try_read(bytes, json!(alternative.read)).unwrap().summary
}

/// Each column's type, with a space between.
fn kinds(summary: &Summary) -> String {
    summary.columns.iter().map(|column| column.kind.name()).collect::<Vec<_>>().join(" ")
}

fn codes(summary: &Summary) -> String {
    summary.notices.iter().map(|notice| &*notice.code).collect::<Vec<_>>().join(" ")
}

fn names(summary: &Summary) -> String {
    summary.columns.iter().map(|column| &*column.name).collect::<Vec<_>>().join("|")
}

fn messages(summary: &Summary) -> String {
    summary.notices.iter().map(|notice| &*notice.message).collect::<Vec<_>>().join(" ")
}

struct Dice(Pcg64Mcg);

impl Dice {
    fn new(seed: u64) -> Self {
        Self(Pcg64Mcg::new(u128::from(seed) << 1))
    }

    fn below(&mut self, limit: usize) -> usize {
        (self.0.next_u64() % limit as u64) as usize
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// Up to `most` of the pieces, end to end.
    fn text(&mut self, pieces: &[&str], most: usize) -> String {
        (0..self.below(most + 1)).map(|_| self.pick(pieces)).collect()
    }
}
