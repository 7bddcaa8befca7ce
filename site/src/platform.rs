//! The browser, as the rest of the page needs it: addresses, storage and the site's own files.

pub mod assets;
pub mod early_files;
pub mod route;
pub mod store;
