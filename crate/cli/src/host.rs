//! Lends the engine the disk, the clock and a progress bar.

use std::collections::HashMap;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use kernelwood_course::Bundled;
use kernelwood_engine::{File, Host, MemoryFile, Result};
use kernelwood_schema::{Event, Problem, base_name};

use crate::print::printable;

const BAR_STEPS: u64 = 1000;

pub struct DiskHost {
    /// Where a recipe's files are. `None` when the user named the file itself.
    folder: Option<PathBuf>,
    /// Each file is opened once, so that it stays the same file, and a pipe is drained only once.
    opened: Mutex<HashMap<String, Arc<dyn File>>>,
    started: Instant,
    /// Draws on standard error, and only if that is a terminal.
    bar: ProgressBar,
}

impl DiskHost {
    pub fn new(folder: Option<&Path>) -> Self {
        let style = ProgressStyle::with_template("{bar:30.cyan/dim} {percent:>3} %  {wide_msg}");
        let bar = ProgressBar::new(BAR_STEPS).with_style(style.expect("the template is valid"));
        let bar = bar.with_finish(ProgressFinish::AndClear);
        Self { folder: folder.map(Path::to_owned), opened: Mutex::default(), started: Instant::now(), bar }
    }

    /// Makes a file that is not on the disk, or not on its own, open under its name.
    pub fn lend(&self, file: Arc<dyn File>) {
        self.opened.lock().unwrap_or_else(PoisonError::into_inner).insert(file.name().to_owned(), file);
    }

    /// Until the next event.
    pub fn hide_progress(&self) {
        self.bar.finish_and_clear();
    }

    /// A recipe names `ccpp/CCPP.csv`, but on the site only the base name counts, so that works here too.
    fn locate(&self, path: &str) -> PathBuf {
        let Some(folder) = &self.folder else { return path.into() };
        let (whole, by_base_name) = (folder.join(path), folder.join(base_name(path)));
        if !whole.exists() && by_base_name.exists() { by_base_name } else { whole }
    }
}

impl Host for DiskHost {
    fn open(&self, path: &str) -> Result<Arc<dyn File>> {
        let mut opened = self.opened.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(file) = opened.get(path) {
            return Ok(file.clone());
        }
        let located = self.locate(path);
        let name = located.to_string_lossy();
        let file = open_file(&located, &name).or_else(|error| bundled(path, error)).map_err(|error| {
            let mut problem = unreadable(&name, &error);
            if self.folder.is_some() {
                problem.remedy += " A recipe's files are looked for under --data, or else beside the recipe.";
            }
            problem
        })?;
        opened.insert(path.to_owned(), file.clone());
        Ok(file)
    }

    fn now(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    fn emit(&self, event: Event) {
        if let Event::Progress(progress) = event {
            if self.bar.is_finished() {
                self.bar.reset();
            }
            self.bar.set_message(printable(&progress.label()));
            self.bar.set_position((progress.fraction * BAR_STEPS as f64) as u64);
        }
    }

    fn is_cancelled(&self) -> bool {
        false
    }
}

/// A recipe may name the site's example or a lesson's data.
fn bundled(path: &str, error: io::Error) -> io::Result<Arc<dyn File>> {
    let text = (error.kind() == io::ErrorKind::NotFound).then(|| Bundled::text(path)).flatten();
    Ok(Arc::new(MemoryFile::new(base_name(path), text.ok_or(error)?)))
}

pub fn open_file(path: &Path, name: &str) -> io::Result<Arc<dyn File>> {
    let mut file = std::fs::File::open(path)?;
    let metadata = file.metadata()?;
    if metadata.is_file() {
        return Ok(Arc::new(DiskFile { name: name.to_owned(), size: metadata.len(), file: Mutex::new(file) }));
    }
    // A pipe can't be read at an offset.
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    Ok(Arc::new(MemoryFile::new(name, bytes)))
}

pub fn unreadable(name: &str, error: &io::Error) -> Problem {
    match error.kind() {
        io::ErrorKind::NotFound => Problem::new("missing_file", format!("There is no file {name}."), "Check the path."),
        _ => Problem::new(
            "unreadable_file",
            format!("{name} could not be read: {error}."),
            "Check that it is a file that you may read, and that nothing is changing it.",
        ),
    }
}

struct DiskFile {
    name: String,
    size: u64,
    file: Mutex<std::fs::File>,
}

impl File for DiskFile {
    fn name(&self) -> &str {
        &self.name
    }

    fn identity(&self) -> String {
        self.name.clone()
    }

    fn size(&self) -> u64 {
        self.size
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        let read = file.seek(SeekFrom::Start(offset)).and_then(|_| file.read_exact(buffer));
        read.map_err(|error| unreadable(&self.name, &error))
    }
}
