//! The page's state, as a few small contexts. Each is `Copy`; get one with `expect_context`.
//! Methods that read track, as signals do.

mod editor;
mod files;
mod opener;
mod runs;
mod table;
mod training;

use leptos::prelude::*;

pub use editor::Editor;
pub use files::{Files, file_names};
pub use opener::{Opener, RecipeText};
pub use runs::{Run, Runs};
pub use table::Table;
pub use training::Training;

use crate::engine::Engine;
use crate::route::Router;

pub fn provide() {
    let (router, editor, files) = (Router::new(), Editor::new(), Files::new());
    let runs = Runs::new(editor, files);
    provide_context(router);
    provide_context(editor);
    provide_context(files);
    provide_context(runs);
    provide_context(crate::chart::LabelEdits::default());
    provide_context(Engine::new(files, runs));
    provide_context(Training::new(router, editor, files, runs));
    let table = Table::new(editor);
    provide_context(table);
    provide_context(Opener::new(router, editor, files, runs, table));
}
