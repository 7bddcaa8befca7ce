//! The browser, as the rest of the page needs it: addresses, files, storage and the site's own assets.
//!
//! This is the lowest layer. The page's folders are `platform`, `client`, `state`, `ui`, `places` and `app`, and each
//! uses only those before it.

pub mod assets;
pub mod early_files;
pub mod file;
pub mod route;
pub mod store;
