//! What must hold of any file: it is read or refused, and the same whether its columns are kept or read again.

use std::sync::Once;

use kernelwood_engine::{MemoryFile, MemoryHost, Workbench};
use kernelwood_schema::{ReadOptions, Request, Response, Source};

/// Coverage is counted in one place for all threads.
pub fn stay_on_this_thread() {
    static POOL: Once = Once::new();
    POOL.call_once(|| rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap());
}

pub fn check_reading(bytes: &[u8], read: ReadOptions) {
    stay_on_this_thread();
    let host = MemoryHost::new([MemoryFile::new("data", bytes)]);
    let inspect = |read: &ReadOptions, budget| {
        let source = Source { read: read.clone(), ..Source::of_file("data") };
        Workbench::new(budget).answer(&Request::Inspect { source }, &host)
    };
    let Ok(Response::Summary(summary)) = inspect(&read, 1 << 30) else { return };
    assert_eq!(inspect(&read, 0), Ok(Response::Summary(summary.clone())));
    if let Some(other) = summary.notices.into_iter().find_map(|notice| notice.alternative) {
        let mut read = read;
        read.amend(other.read);
        _ = inspect(&read, 1 << 30);
    }
}
