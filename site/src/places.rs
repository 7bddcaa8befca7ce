//! One module for each place that the top bar or an address leads to.
//!
//! No place uses another. What two of them need goes into `ui` if it is a view, and into `state` if not. A place is built
//! anew on each visit, so what must outlast one is kept in a context.

pub mod class;
pub mod data;
pub mod explore;
pub mod guide;
pub mod home;
pub mod models;
pub mod predict;
pub mod prepare;
pub mod results;
