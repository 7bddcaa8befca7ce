//! Controls that several places share.

mod answer;
pub mod chart;
mod columns_field;
mod copy;
mod dialog;
mod download;
mod field;
mod focus;
mod grid;
mod icon;
mod notice;
pub mod number;
mod picker;
mod progress;
mod save_model;
pub mod search;
mod segmented;
mod table;
pub mod words;
mod zoom;

pub use self::answer::{retry, trouble, while_working, work};
pub use self::columns_field::ColumnsField;
pub use self::copy::copy_button;
pub use self::dialog::Dialog;
pub use self::download::{Downloaded, Holds, blob_of, download, file_stem, file_words, title_stem};
pub use self::field::{Draft, Select, SelectField, TextField, long_field, options, unique_id};
pub use self::focus::{focus, focus_soon, go_to_top, lead_to};
pub use self::grid::{GridColumn, RowGrid, Stretch};
pub use self::icon::{Glyph, Icon};
pub use self::notice::{NoticeList, ProblemBox};
pub use self::picker::{FilePicker, bytes_of, file_of, gone, listed_files, text_of};
pub use self::progress::{TrainControl, Work};
pub use self::save_model::SaveModel;
pub use self::segmented::{segmented, segments};
pub use self::table::table_head;
pub use self::zoom::point_in;
