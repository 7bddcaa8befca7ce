//! Sorts the files that a user has chosen into sources.

use kernelwood_schema::Source;
use kernelwood_table::{Host, Result};

use crate::container::Contents;
use crate::detect::outline::tables;
use crate::detect::subsets;

/// One source for each table among the files, the largest first. A file that can't be read is a source by itself, so
/// that reading it says why. So is a sample of another.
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
    let (mut groups, mut samples) = (Vec::new(), Vec::new());
    for table in tables(&files) {
        let opened = table.iter().map(|&position| host.open(&paths[position])).collect::<Result<Vec<_>>>()?;
        let (own, parts): (Vec<_>, Vec<_>) = table.iter().zip(subsets::samples(&opened, host)?).partition(|it| it.1);
        groups.push(parts.into_iter().map(|(&position, _)| paths[position].clone()).collect::<Vec<_>>());
        samples.extend(own.into_iter().map(|(&position, _)| vec![paths[position].clone()]));
    }
    let mut sources = Vec::new();
    for files in groups.into_iter().chain(samples) {
        let source = Source::of_file(&files[0]).named_apart_from(&sources);
        sources.push(Source { files, ..source });
    }
    Ok(sources)
}
