//! A lesson and its steps, as they are once read.

use kernelwood_schema::Recipe;

use super::paths::is_of_report;
use super::spans::Span;
use crate::bundled::Bundled;

pub const VERSION: u32 = 2;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Lesson {
    pub title: String,
    pub summary: String,
    /// A few words for its data.
    pub data: String,
    /// Where the real file is published, if the lesson's own is simulated.
    pub real: Vec<Span>,
    /// For each source, the columns that a file must have to stand in for it.
    pub needs: Vec<Vec<String>>,
    /// Never empty.
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    pub title: String,
    pub recipe: Recipe,
    /// One of [`PLACES`].
    pub place: &'static str,
    /// The name of a tab of that place.
    pub tab: Option<String>,
    /// The one to show in detail.
    pub model: Option<String>,
    /// A file to predict.
    pub file: Option<String>,
    pub paragraphs: Vec<(Role, Vec<Span>)>,
}

pub const PLACES: [&str; 6] = ["Data", "Prepare", "Explore", "Models", "Results", "Predict"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Plain,
    Notice,
    Try,
    Question,
    Answer,
}

impl Role {
    pub fn label(self) -> Option<&'static str> {
        match self {
            Self::Plain => None,
            Self::Notice => Some("Notice"),
            Self::Try => Some("Try"),
            Self::Question => Some("Question"),
            Self::Answer => Some("Answer"),
        }
    }
}

impl Step {
    /// With these files for its first sources. If they are simulated, its title says so wherever that goes.
    pub fn on(&self, files: &[Vec<String>]) -> Self {
        let mut recipe = self.recipe.clone();
        recipe.sources.iter_mut().zip(files).for_each(|(source, files)| source.files.clone_from(files));
        if recipe.main_source().files.iter().any(|path| Bundled::is_simulated(path)) {
            recipe.title = Some(format!("{} (simulated)", recipe.shown_title()));
        }
        Self { recipe, ..self.clone() }
    }

    pub fn trains(&self) -> bool {
        self.place == "Results" || self.file.is_some() || self.paths().any(is_of_report)
    }

    pub(super) fn paths(&self) -> impl Iterator<Item = &str> {
        self.paragraphs.iter().flat_map(|paragraph| &paragraph.1).filter_map(|span| match span {
            Span::Figure { path, .. } => Some(path.as_str()),
            _ => None,
        })
    }
}
