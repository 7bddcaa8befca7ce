//! What goes wrong, in words for the user.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::text::quoted;

/// Why a request could not be met, and what to do about it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Problem {
    /// A stable `snake_case` name for programs.
    pub code: String,
    /// The cause, in whole sentences.
    pub message: String,
    /// What to do, in whole sentences.
    pub remedy: String,
}

impl Problem {
    pub const CANCELLED: &str = "cancelled";

    pub fn new(code: &str, message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { code: code.to_owned(), message: message.into(), remedy: remedy.into() }
    }

    pub fn cancelled() -> Self {
        Self::new(Self::CANCELLED, "The work was cancelled.", "Start it again when you are ready.")
    }

    pub fn is_cancelled(&self) -> bool {
        self.code == Self::CANCELLED
    }

    /// A name that is not among `known`. The remedy names the nearest one.
    pub fn unknown_name<'a>(code: &str, message: String, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        const MOST_LISTED: usize = 16;
        let known: Vec<&str> = known.into_iter().collect();
        let remedy = match nearest(name, &known) {
            None => "Remove it.".to_owned(),
            Some(near) if (2..=MOST_LISTED).contains(&known.len()) => {
                format!("Did you mean {}? The choices are: {}.", quoted(near), known.join(", "))
            }
            Some(near) => format!("Did you mean {}?", quoted(near)),
        };
        Self::new(code, message, remedy)
    }
}

fn nearest<'a>(name: &str, known: &[&'a str]) -> Option<&'a str> {
    // Comparing is quadratic in length, and the start of a name is enough to tell.
    let fold = |text: &str| text.chars().take(80).collect::<String>().to_lowercase();
    let name = fold(name);
    let likeness = |other: &str| {
        let other = fold(other);
        strsim::jaro_winkler(&name, &other) + strsim::normalized_damerau_levenshtein(&name, &other)
    };
    let scored = known.iter().map(|other| (*other, likeness(other)));
    scored.reduce(|best, next| if next.1 > best.1 { next } else { best }).map(|best| best.0)
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.message, self.remedy)
    }
}

impl std::error::Error for Problem {}
