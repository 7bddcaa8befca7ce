//! Controls and figures that several places share.
//!
//! They may read the page's state and ask the engine, but know of no place. The arithmetic of a chart is in
//! `kernelwood-charts`; [`chart`] only mounts it.

mod answer;
pub mod chart;
mod columns_field;
mod copy;
mod cost_fields;
mod dialog;
mod download;
mod field;
mod focus;
mod grid;
mod icon;
mod lockable;
mod notice;
mod picker;
mod predicting;
mod progress;
mod save_model;
pub mod search;
mod segmented;
mod series_chooser;
mod submission;
mod table;
mod target_field;
mod while_some;
mod zoom;

pub use self::answer::{retry, trouble, while_working, work};
pub use self::columns_field::ColumnsField;
pub use self::copy::copy_button;
pub use self::cost_fields::CostFields;
pub use self::dialog::Dialog;
pub use self::download::{Downloaded, blob_of, download, file_stem, file_words, title_stem};
pub use self::field::{Draft, Select, SelectField, TextField, long_field, options, unique_id};
pub use self::focus::{focus, focus_soon, go_to_top, lead_to};
pub use self::grid::column::GridColumn;
pub use self::grid::{RowGrid, Stretch};
pub use self::icon::{Glyph, Icon};
pub use self::lockable::Lockable;
pub use self::notice::{NoticeList, ProblemBox};
pub use self::picker::FilePicker;
pub use self::predicting::Predicting;
pub use self::progress::{FindBest, TrainControl, Work};
pub use self::save_model::SaveModel;
pub use self::segmented::{segmented, segments};
pub use self::series_chooser::series_chooser;
pub use self::submission::NewFileOffer;
pub use self::table::table_head;
pub use self::target_field::TargetField;
pub use self::while_some::while_some;
pub use self::zoom::point_in;
