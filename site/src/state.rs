//! The page's state, as a few small contexts. Each is `Copy`; get one with `expect_context`.
//! Methods that read track, as signals do.

mod applying;
mod editor;
mod files;
mod opener;
mod prepared;
mod runs;
mod table;
mod training;

use leptos::prelude::*;

pub use applying::Applying;
pub use editor::Editor;
pub use files::{Files, file_names};
pub use opener::{Opener, PASTED_FILE, RecipeText};
pub use prepared::Prepared;
pub use runs::{Run, Runs};
pub use table::Table;
pub use training::Training;

use crate::engine::Engine;
use crate::route::Router;

pub fn provide() {
    let (router, files) = (Router::new(), Files::new());
    let editor = Editor::new(files);
    let runs = Runs::new(editor, files);
    provide_context(router);
    provide_context(editor);
    provide_context(files);
    provide_context(runs);
    let applying = Applying::new(files);
    provide_context(applying);
    provide_context(Engine::new(files, runs, applying));
    let training = Training::new(router, editor, files, runs);
    provide_context(training);
    let table = Table::new(editor);
    provide_context(table);
    provide_context(Prepared::new(editor, table));
    provide_context(Opener::new(router, editor, files, runs, table, training, applying));
}
