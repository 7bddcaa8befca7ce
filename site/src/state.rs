//! The page's state, as a few small contexts. Each is `Copy`; get one with `expect_context`.
//! Methods that read track, as signals do.

mod applying;
mod editor;
mod files;
mod inbox;
mod keeper;
mod library;
mod opener;
mod prepared;
mod rerun;
mod runs;
mod schooling;
mod table;
mod training;

use leptos::prelude::*;

pub use applying::Applying;
pub use editor::Editor;
pub use files::{Files, file_names, total_size, unhidden};
pub use inbox::{Inbox, Parcel};
pub use keeper::{Keeper, Kept, LARGEST_KEPT, Recent};
pub use library::{Card, Catalogue, Library};
pub use opener::{Arrival, Opener, PASTED_FILE, RecipeText};
pub use prepared::Prepared;
pub use rerun::{Find, Rerun, find};
pub use runs::{Checked, Run, Runs};
pub use schooling::{Bookmark, Schooling};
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
    provide_context(Inbox::new(router));
    provide_context(Library::new());
    // These three draw on most of the others, which they take from the context.
    provide_context(Opener::new());
    provide_context(Rerun::new());
    provide_context(Keeper::new());
}
