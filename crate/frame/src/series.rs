//! A table's rows as series in time, for the `lag` step and for forecasts.
//!
//! `calendar` finds the spacing of a column of times, and numbers its periods. `keys` finds the columns that tell one
//! series from another. A [`History`] then holds each series' values by period. Earlier values are looked up by period,
//! and not by counting rows, so neither the order of the rows nor a missing one can shift them.

mod calendar;
mod history;
mod keys;
mod plan;

pub use self::calendar::{period_of, time_of};
pub use self::history::{History, Places, Series, name_of};
pub use self::plan::plan;
