//! The page's state, with no views. The page holds a recipe and file handles, and never a table.
//!
//! [`Editor`] holds the recipe with its undo history, and [`Files`] what it reads. [`Table`] and [`Prepared`] follow the
//! recipe with the engine's answers. [`Training`] runs it into [`Runs`]. [`Opener`] begins a new [analysis] from whatever
//! the user gives it, and [`Autosave`] stores each one in the browser.
//!
//! Each is `Copy`; get one with `expect_context`. Methods that read track, as signals do.

pub mod analysis;
mod autosave;
pub mod columns;
mod editor;
mod files;
mod inbox;
mod library;
mod offline;
mod opener;
mod prepared;
mod request_files;
mod rerun;
mod runs;
pub mod steps;
mod stored_work;
mod table;
mod training;
mod tutor;
pub mod verdict;

use leptos::prelude::*;

use self::request_files::RequestFiles;
use crate::client::Engine;
use crate::platform::route::Router;

pub use self::autosave::{Autosave, LARGEST_KEPT, SaveStatus};
pub use self::editor::{Editor, use_analysis};
pub use self::files::{Files, file_names, is_bundled, total_size, unhidden};
pub use self::inbox::{Inbox, ReceivedClaim};
pub use self::library::{Card, Catalogue, Library};
pub use self::offline::Offline;
pub use self::opener::{Lender, Opener, PASTED_FILE, RecipeText};
pub use self::prepared::Prepared;
pub use self::rerun::{Find, Rerun, find};
pub use self::runs::{Run, Runs};
pub use self::stored_work::RecentLabel;
pub use self::table::Table;
pub use self::training::Training;
pub use self::tutor::{Tutor, address_of};

pub fn provide() {
    let (router, files) = (Router::new(), Files::new());
    let editor = Editor::new(files);
    let runs = Runs::new(editor, files);
    provide_context(router);
    provide_context(editor);
    provide_context(files);
    provide_context(runs);
    provide_context(Engine::new(RequestFiles { editor, files, runs }));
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
    provide_context(Autosave::new());
}
