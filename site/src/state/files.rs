//! The files that the user has opened. A recipe finds them by base name.

use kernelwood_course::Bundled;
use kernelwood_schema::{Recipe, base_name};
use leptos::prelude::*;
use web_sys::File;

/// Files are only ever added, so that undo and earlier runs still find theirs.
/// An *edition* is how many there were at some moment. A file hides earlier ones of its name.
#[derive(Clone, Copy)]
pub struct Files {
    opened: RwSignal<Vec<File>, LocalStorage>,
}

impl Files {
    pub fn new() -> Self {
        Self { opened: RwSignal::new_local(Vec::new()) }
    }

    pub fn edition(self) -> usize {
        self.opened.with(Vec::len)
    }

    pub fn add(self, files: &[File]) {
        if !files.is_empty() {
            self.opened.write().extend_from_slice(files);
        }
    }

    pub fn find(self, path: &str) -> Option<File> {
        self.opened.with(|opened| opened.iter().rfind(|file| file.name() == base_name(path)).cloned())
    }

    pub fn as_of(self, edition: usize) -> Vec<File> {
        self.opened.with_untracked(|opened| unhidden(opened.iter().take(edition)))
    }

    /// The recipe's files as they were at that edition, each once, without those that every Kernelwood has.
    pub fn own(self, recipe: &Recipe, edition: usize) -> Vec<File> {
        let is_named = |file: &File| file_names(recipe).any(|name| name == file.name());
        self.as_of(edition).into_iter().rev().filter(|file| is_named(file) && !is_bundled(file)).collect()
    }

    /// The files as they would be once `more` were added.
    pub fn along_with(self, more: &[File]) -> Vec<File> {
        self.opened.with_untracked(|opened| unhidden(opened.iter().chain(more)))
    }

    /// Whether any of the recipe's files has been replaced since that edition.
    pub fn have_changed(self, recipe: &Recipe, edition: usize) -> bool {
        !self.replaced(recipe, edition).is_empty()
    }

    /// Brings back the recipe's files as they were at that edition.
    pub fn reinstate(self, recipe: &Recipe, edition: usize) {
        self.add(&untrack(|| self.replaced(recipe, edition)));
    }

    fn replaced(self, recipe: &Recipe, edition: usize) -> Vec<File> {
        let stamp = |file: &File| (file.size(), file.last_modified());
        let of_then =
            |name: &str| self.opened.with(|opened| opened[..edition].iter().rfind(|file| file.name() == name).cloned());
        let is_replaced = |then: &File| self.find(&then.name()).is_some_and(|now| stamp(&now) != stamp(then));
        file_names(recipe).filter_map(of_then).filter(is_replaced).collect()
    }
}

pub fn file_names(recipe: &Recipe) -> impl Iterator<Item = &str> {
    recipe.sources.iter().flat_map(|source| &source.files).map(|path| base_name(path))
}

pub fn total_size(files: &[File]) -> u64 {
    files.iter().map(|file| file.size() as u64).sum()
}

pub fn unhidden<'a>(files: impl DoubleEndedIterator<Item = &'a File>) -> Vec<File> {
    let mut names = std::collections::HashSet::new();
    files.rev().filter(|file| names.insert(file.name())).cloned().collect()
}

/// The files that come with the site are known by their times, which no user's file has.
pub const TIME_OF_BUNDLED: f64 = 0.0;
pub const TIME_OF_COURSE: f64 = 1.0;

/// Any Kernelwood has it.
pub fn is_bundled(file: &File) -> bool {
    file.last_modified() == TIME_OF_BUNDLED && Bundled::named(&file.name()).is_some()
}

/// This copy of Kernelwood has it.
pub fn is_of_course(file: &File) -> bool {
    file.last_modified() == TIME_OF_COURSE
}
