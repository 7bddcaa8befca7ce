//! Controls that several places share.

mod download;
mod field;
mod grid;
mod icon;
mod notice;
mod work;

pub use download::download;
pub use field::{Select, SelectField, TextField, unique_id};
pub use grid::{GridColumn, RowGrid, Stretch};
pub use icon::{Glyph, Icon};
pub use notice::{NoticeList, ProblemBox};
pub use work::{TrainControl, Work};
