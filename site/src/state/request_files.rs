//! Which files go to the engine with a request.

use kernelwood_schema::{ModelRef, Request};
use leptos::prelude::untrack;
use web_sys::File;

use super::editor::Editor;
use super::files::Files;
use super::runs::Runs;
use crate::client::FileSupply;

pub struct RequestFiles {
    pub files: Files,
    pub runs: Runs,
    pub editor: Editor,
}

impl FileSupply for RequestFiles {
    fn files_for(&self, request: &Request, edition: usize) -> Vec<File> {
        let inputs = || untrack(|| self.editor.analysis()).predict.files();
        match request.model() {
            Some(ModelRef::File(_)) => inputs(),
            Some(ModelRef::Trained { .. }) => [self.files.as_of(edition), inputs()].concat(),
            None => self.files.as_of(edition),
        }
    }

    /// A view or a trained model belongs to the shown run, whose files may have been replaced since.
    fn edition_for(&self, request: &Request) -> usize {
        let run =
            (matches!(request, Request::View { .. }) || request.model().is_some()).then(|| self.runs.shown()).flatten();
        run.map_or_else(|| self.files.edition(), |run| run.edition)
    }
}
