//! One module for each place that the top bar or an address leads to.

pub mod claim;
pub mod class;
pub mod data;
pub mod explore;
pub mod guide;
pub mod home;
pub mod models;
pub mod predict;
pub mod prepare;
pub mod results;
