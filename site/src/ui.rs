//! Controls that several places share.

mod answer;
mod download;
mod field;
mod grid;
mod icon;
mod notice;
mod picker;
mod work;

pub use answer::{trouble, work};
pub use download::{download, file_stem, file_words};
pub use field::{Draft, Select, SelectField, TextField, options, unique_id};
pub use grid::{GridColumn, RowGrid, Stretch};
pub use icon::{Glyph, Icon};
pub use notice::{NoticeList, ProblemBox};
pub use picker::{FilePicker, listed_files};
pub use work::{TrainControl, Work};
