//! Tests of the crates below, as requests reach them.

mod explore;
mod kernel;
mod splits;
mod sql;
mod sql_types;
mod steps;
