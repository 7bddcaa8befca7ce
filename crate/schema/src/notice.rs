//! What is worth knowing, in words for the user.

use serde::{Deserialize, Serialize};

use crate::ReadOptions;

/// Something that the user should know, though the work went on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Notice {
    pub code: String,
    pub message: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub alternative: Option<Box<Alternative>>,
}

/// Another way to read a file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Alternative {
    /// A few words for a button.
    pub label: String,
    /// What to [amend](ReadOptions::amend) the source's `read` with.
    pub read: ReadOptions,
}

impl Notice {
    pub fn new(code: &str, message: impl Into<String>) -> Self {
        Self { code: code.to_owned(), message: message.into(), alternative: None }
    }

    pub fn offering(self, label: impl Into<String>, change: impl FnOnce(&mut ReadOptions)) -> Self {
        let mut read = ReadOptions::default();
        change(&mut read);
        Self { alternative: Some(Box::new(Alternative { label: label.into(), read })), ..self }
    }
}
