//! Budgets, progress and cancelling.

use std::sync::atomic::{AtomicU64, Ordering};

use kernelwood_schema::Event;
use kernelwood_table::File;

use super::*;

/// Four columns of 100,000 rows, at two bytes a row.
fn host() -> MemoryHost {
    let row = |row: usize| format!("{},{},{},w{}\n", row % 1000, row % 999, row % 998, row % 997);
    host_of(format!("a,b,c,d\n{}", (0..100_000).map(row).collect::<String>()))
}

#[test]
fn columns_come_and_go_within_the_budget() {
    let (host, budget) = (host(), 500_000);
    let table = Table::scan(&source(&["data.csv"], json!({})), budget, &host).unwrap();
    assert!((200_000..=budget).contains(&table.bytes()) && table.resident(&[0, 1, 2, 3]).is_none());

    let held = table.columns(&[3, 2, 3], budget, &host).unwrap();
    assert_eq!((held[0].cell(99_999), held[1].number(99_999)), (json!("w299"), 199.0));
    assert!(Arc::ptr_eq(&held[0], &held[2]) && table.bytes() <= budget && table.resident(&[0]).is_none());

    let problem = table.columns(&[0], budget, &host).unwrap_err();
    assert!(problem.code == "out_of_memory" && problem.message.contains("about 201 KB"), "{problem}");
    table.shrink(0);
    assert!(table.resident(&[2, 3]).is_some());
    drop(held);
    assert_eq!(table.columns(&[0], budget, &host).unwrap()[0].number(1_234), 234.0);
    table.shrink(0);
    assert_eq!(table.bytes(), 0);
    assert_eq!(table.columns(&[0], budget, &host_of("a\n1\n")).unwrap_err().code, "file_changed");
}

pub struct Watcher {
    files: MemoryHost,
    pub fractions: Mutex<Vec<f64>>,
    pub bytes_read: Arc<AtomicU64>,
    cancel_at: f64,
}

impl Watcher {
    pub fn new(files: MemoryHost, cancel_at: f64) -> Self {
        Self { files, fractions: Mutex::default(), bytes_read: Arc::default(), cancel_at }
    }
}

impl Host for Watcher {
    fn open(&self, path: &str) -> Result<Arc<dyn File>> {
        Ok(Arc::new(Counted(self.files.open(path)?, self.bytes_read.clone())))
    }

    fn now(&self) -> f64 {
        0.0
    }

    fn emit(&self, event: Event) {
        let Event::Progress(progress) = event else { panic!("reading has only progress to report") };
        self.fractions.lock().unwrap().push(progress.fraction);
    }

    fn is_cancelled(&self) -> bool {
        self.fractions.lock().unwrap().last().is_some_and(|&fraction| fraction > self.cancel_at)
    }
}

#[test]
fn progress_rises_to_one_unless_the_scan_is_cancelled() {
    for cancel_at in [1.0, 0.3] {
        let host = Watcher::new(host(), cancel_at);
        let sizes = Sizes { slice: 100_000, chunk: 10_000 };
        let outcome = Table::scan_in(sizes, &source(&["data.csv"], json!({})), usize::MAX, &host);
        let fractions = host.fractions.into_inner().unwrap();
        assert!(fractions.is_sorted() && (cancel_at..cancel_at + 0.1).contains(fractions.last().unwrap()));
        assert_eq!(outcome.is_err_and(|problem| problem.is_cancelled()), cancel_at < 1.0);
    }
}

struct Counted(Arc<dyn File>, Arc<AtomicU64>);

impl File for Counted {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn identity(&self) -> String {
        self.0.identity()
    }

    fn size(&self) -> u64 {
        self.0.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        self.1.fetch_add(buffer.len() as u64, Ordering::Relaxed);
        self.0.read_at(offset, buffer)
    }
}

#[test]
fn a_page_reads_only_the_chunk_that_holds_it() {
    let host = Watcher::new(host(), 1.0);
    let table = Table::scan(&source(&["data.csv"], json!({})), 0, &host).unwrap();
    host.bytes_read.store(0, Ordering::Relaxed);
    assert_eq!(json!(table.page(&[3, 0], 50_001, 1, &host).unwrap().rows), json!([["w151", 1]]));
    assert!(host.bytes_read.load(Ordering::Relaxed) < Sizes::default().chunk as u64 + 100);
    assert!(table.page(&[0], 200_000, 5, &host).unwrap().rows.is_empty());
}
