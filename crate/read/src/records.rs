//! From bytes to records and cells: encodings, the rules of quotes and line ends, and the splitter.

pub mod encoding;
pub mod split;
pub mod syntax;
