//! Numbers, scores and names as they are written, in charts and in the page's tables and sentences.

pub mod names;
pub mod number;
pub mod scores;
pub mod typeset;
pub mod units;
