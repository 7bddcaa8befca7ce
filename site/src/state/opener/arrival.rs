//! What comes whole: how it is told from plain data, and what follows its opening.

use kernelwood_course::Assignment;
use kernelwood_course::gather::Gathered;
use kernelwood_schema::Problem;
use kernelwood_share::Imprint;
use kernelwood_share::link::{HAND_IN, Link};
use kernelwood_share::project::EXTENSION;
use web_sys::File;

use crate::platform::file::bytes_of;
use crate::state::ReceivedClaim;

pub struct Arrival {
    /// By this, the main table is known under another name.
    pub main: Option<Imprint>,
    /// The one that stored work is on.
    pub assignment: Option<Assignment>,
    /// Is called in place of going to Data.
    pub then: Box<dyn FnOnce()>,
}

impl Arrival {
    pub fn then(then: impl FnOnce() + 'static) -> Self {
        Self { main: None, assignment: None, then: Box::new(then) }
    }
}

/// A link or project that was not opened, because stored work was waiting for its data.
#[derive(Clone)]
pub enum Lender {
    Link(Box<ReceivedClaim>),
    Project(File),
}

pub fn is_project(file: &File) -> bool {
    file.name().to_lowercase().rsplit_once('.').is_some_and(|(_, ending)| ending == EXTENSION)
}

/// The different links in these files, if they are hand-ins and not data.
pub async fn hand_ins_among(files: &[File]) -> Vec<Result<Link, Problem>> {
    // Searching holds the page up, and a large table is no hand-in.
    let largest = |file: &File| if file.name().to_lowercase().ends_with(".eml") { 2e7 } else { 3e5 };
    let mut links = Vec::new();
    for file in files.iter().filter(|file| file.size() <= largest(file)) {
        let Some(content) = bytes_of(file).await.map(|bytes| bytes.to_vec()) else { continue };
        let sightings = Gathered::of(&file.name(), &content, None).sightings;
        // A table may hold addresses that only resemble links.
        let is_marked = String::from_utf8_lossy(&content[..content.len().min(200)]).contains(HAND_IN);
        for link in sightings.into_iter().map(|it| it.link).filter(|link| link.is_ok() || is_marked) {
            links.extend((!links.contains(&link)).then_some(link));
        }
    }
    links
}
