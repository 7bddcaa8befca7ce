//! Sorts the files that a user has chosen into sources.

use kernelwood_schema::Source;
use kernelwood_table::{Host, Result};

use crate::container::Contents;
use crate::detect::outline::tables;

/// One source for each table among the files, the largest first. A file that can't be read is a source by itself, so
/// that reading it says why.
pub fn group(paths: &[String], host: &dyn Host) -> Result<Vec<Source>> {
    let mut files = Vec::new();
    for path in paths {
        let (file, glimpse) = (host.open(path)?, Contents::glimpse(path, host));
        host.check_cancelled()?;
        files.push(match glimpse {
            Ok((outline, size)) => (Some(outline), size),
            Err(_) => (None, file.size()),
        });
    }
    let mut sources = Vec::new();
    for table in tables(&files) {
        let files: Vec<String> = table.iter().map(|&position| paths[position].clone()).collect();
        let source = Source::of_file(&files[0]).named_apart_from(&sources);
        sources.push(Source { files, ..source });
    }
    Ok(sources)
}
