//! The page's state, as a few small contexts. Each is `Copy`; get one with `expect_context`.
//! Methods that read track, as signals do.

mod applying;
pub mod columns;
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

use crate::client::Engine;
use crate::platform::route::Router;

pub use self::applying::Applying;
pub use self::editor::Editor;
pub use self::files::{Files, file_names, total_size, unhidden};
pub use self::inbox::{Inbox, Parcel};
pub use self::keeper::{Keeper, Kept, LARGEST_KEPT, Recent};
pub use self::library::{Card, Catalogue, Library};
pub use self::opener::{Arrival, Opener, PASTED_FILE, RecipeText};
pub use self::prepared::Prepared;
pub use self::rerun::{Find, Rerun, find};
pub use self::runs::{Run, Runs};
pub use self::schooling::Bookmark;
pub use self::table::Table;
pub use self::training::Training;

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
