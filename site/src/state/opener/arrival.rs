//! What comes whole: how it is told from plain data, and what follows its opening.

use kernelwood_share::Imprint;
use kernelwood_share::link::{HAND_IN, LONGEST};
use kernelwood_share::project::EXTENSION;
use web_sys::File;

use crate::platform::file::text_of;

pub struct Arrival {
    /// By this, the main table is known under another name.
    pub main: Option<Imprint>,
    /// Is called in place of going to Data.
    pub then: Box<dyn FnOnce()>,
}

pub fn is_project(file: &File) -> bool {
    file.name().to_lowercase().rsplit_once('.').is_some_and(|(_, ending)| ending == EXTENSION)
}

/// The text of the one file, if that is a hand-in.
pub async fn hand_in_among(files: &[File]) -> Option<String> {
    let [file] = files else { return None };
    let may_be = file.name().to_lowercase().ends_with(".txt") && file.size() < 2.0 * LONGEST as f64;
    text_of(may_be.then_some(file)?).await.filter(|text| text.starts_with(HAND_IN))
}
