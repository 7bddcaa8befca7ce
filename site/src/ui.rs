//! Controls that several places share.

mod answer;
mod columns_field;
mod copy;
mod dialog;
mod download;
mod field;
mod focus;
mod grid;
mod icon;
mod notice;
mod picker;
mod save_model;
mod segmented;
mod table;
mod work;
mod zoom;

pub use answer::{retry, trouble, while_working, work};
pub use columns_field::ColumnsField;
pub use copy::copy_button;
pub use dialog::Dialog;
pub use download::{Downloaded, Holds, blob_of, download, file_stem, file_words, title_stem};
pub use field::{Draft, Select, SelectField, TextField, long_field, options, unique_id};
pub use focus::{focus, focus_soon, go_to_top, lead_to};
pub use grid::{GridColumn, RowGrid, Stretch};
pub use icon::{Glyph, Icon};
pub use notice::{NoticeList, ProblemBox};
pub use picker::{FilePicker, bytes_of, file_of, gone, listed_files, text_of};
pub use save_model::SaveModel;
pub use segmented::{segmented, segments};
pub use table::table_head;
pub use work::{TrainControl, Work};
pub use zoom::{extent_of, point_in, zoom_of};
