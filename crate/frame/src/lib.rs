//! Frames, and the steps, SQL and summaries that work on them.
//!
//! A [`Frame`] is a table of named columns that are loaded lazily. Each [`Field`] records where its values come from: a
//! file, a column that a step made, or other rows of another field. So filtering or joining a wide table copies
//! nothing, and only the columns that a model uses are ever read. Frames are immutable, and cheap to clone.
//!
//! | Module | Job |
//! | --- | --- |
//! | [`sql`] | Parses and types SQL, and has SQLite run it over frames |
//! | [`steps`] | Applies a recipe's preparation steps, and suggests new ones |
//! | [`series`] | Puts rows in series and periods, for lags and forecasts |
//! | [`explore`] | Sorts, describes and relates columns, for the page's charts |
//!
//! This crate keeps nothing itself. Columns come from a [`Supply`], which the engine implements with its cache and
//! memory budget. When you add a step, load only the columns that it reads, and work on a column's
//! [distinct values](kernelwood_table::Distinct) where the result depends on that column alone.

pub mod explore;
mod frame;
pub mod series;
pub mod sql;
pub mod steps;
mod supply;

pub use self::frame::*;
pub use self::supply::Supply;
