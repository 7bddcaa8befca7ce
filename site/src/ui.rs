//! Controls that several places share.

mod answer;
mod columns_field;
mod download;
mod field;
mod grid;
mod icon;
mod notice;
mod picker;
mod save_model;
mod work;

pub use answer::{trouble, work};
pub use columns_field::ColumnsField;
pub use download::{blob_of, download, file_stem, file_words};
pub use field::{Draft, Select, SelectField, TextField, options, unique_id};
pub use grid::{GridColumn, RowGrid, Stretch};
pub use icon::{Glyph, Icon};
pub use notice::{NoticeList, ProblemBox};
pub use picker::{FilePicker, listed_files};
pub use save_model::SaveModel;
pub use work::{TrainControl, Work};
