//! The recipe's steps as the page knows them: their kinds, their drafts, and their summaries in words.

pub mod draft;
pub mod ops;
pub mod summary;
