//! The link or project that has been opened. Nothing in it reaches the engine until the user asks.

use std::sync::Arc;

use kernelwood_course::Assignment;
use kernelwood_schema::{Problem, Recipe};
use kernelwood_share::link::Link;
use kernelwood_share::{Claim, link};
use leptos::prelude::*;
use leptos::task::spawn_local;
use web_sys::File;

use super::stored_work::StoredWork;
use crate::client::Job;
use crate::platform::file::file_of;
use crate::platform::route::{Place, Router};

/// The code of the problem with a link that unpacks, but holds what this page does not understand.
const NOT_UNDERSTOOD: &str = "bad_link";

/// A project's analysis as it was last edited, which may be after its claim.
#[derive(Clone)]
pub struct ProjectDraft {
    pub recipe: Recipe,
    pub notes: String,
    pub work: Option<Arc<StoredWork>>,
}

#[derive(Clone)]
pub struct ReceivedClaim {
    pub claim: Arc<Claim>,
    /// The data that came with it.
    pub files: Vec<File>,
    /// If it came in a project.
    pub draft: Option<ProjectDraft>,
    /// The one that the link sets, or that the project is work on.
    pub assignment: Option<Assignment>,
}

impl From<Link> for ReceivedClaim {
    fn from(Link { claim, files }: Link) -> Self {
        let file = |(name, content): (String, Vec<u8>)| file_of(&name, &js_sys::Uint8Array::from(&content[..]));
        let (files, assignment) = (files.into_iter().filter_map(file).collect(), Assignment::of(&claim));
        Self { claim: Arc::new(claim), files, draft: None, assignment }
    }
}

#[derive(Clone, Copy)]
pub struct Inbox {
    received: RwSignal<Option<Result<ReceivedClaim, Problem>>, LocalStorage>,
    /// What the user has chosen as its data, oldest first.
    offered: RwSignal<Vec<File>, LocalStorage>,
    /// Files of several hand-ins that were chosen elsewhere, until the class page takes them.
    pub hand_ins: RwSignal<Vec<File>, LocalStorage>,
    router: Router,
}

impl Inbox {
    pub fn new(router: Router) -> Self {
        let inbox = Self {
            received: RwSignal::new_local(None),
            offered: RwSignal::new_local(Vec::new()),
            hand_ins: RwSignal::new_local(Vec::new()),
            router,
        };
        let is_link = move |fragment: &String| router.place() == Place::Claim && fragment != Place::Claim.href();
        // A look at the Guide is not a new arrival.
        let link = Memo::new(move |last: Option<&Option<String>>| match router.place() {
            Place::Guide => last.cloned().flatten(),
            _ => Some(router.fragment()).filter(is_link),
        });
        let follow = move |fragment: &Option<String>| {
            let Some(fragment) = fragment.clone() else { return };
            match Link::read(&fragment) {
                Err(problem) if problem.code == NOT_UNDERSTOOD => {
                    inbox.received.set(None);
                    spawn_local(async move {
                        let outcome = read_link(&fragment).await;
                        if link.get_untracked() == Some(fragment) {
                            inbox.put(outcome.map(ReceivedClaim::from));
                        }
                    });
                }
                outcome => inbox.put(outcome.map(ReceivedClaim::from)),
            }
        };
        follow(&link.get_untracked());
        Effect::watch(move || link.get(), move |fragment, _, _| follow(fragment), false);
        inbox
    }

    pub fn parcel(self) -> Option<ReceivedClaim> {
        self.received.get()?.ok()
    }

    /// Why the link in the address could not be read.
    pub fn problem(self) -> Option<Problem> {
        self.received.get()?.err()
    }

    pub fn offered(self) -> Vec<File> {
        self.offered.get()
    }

    pub(super) fn takes_files(self) -> bool {
        untrack(|| self.router.place() == Place::Claim && self.parcel().is_some())
    }

    pub(super) fn offer(self, files: Vec<File>) {
        self.offered.write().extend(files);
    }

    pub(super) fn open(self, project: ReceivedClaim) {
        self.put(Ok(project));
        self.router.go(Place::Claim);
    }

    /// It goes into the address, so that a reload keeps it.
    pub(super) async fn open_pasted(self, text: &str) -> Result<(), Problem> {
        read_link(text).await?;
        self.router.go_to(&link::pack(&link::unpack(text)?));
        Ok(())
    }

    fn put(self, received: Result<ReceivedClaim, Problem>) {
        self.offered.set(Vec::new());
        self.received.set(Some(received));
    }
}

/// Asks the engine only about a link that is not understood, since the remedy for that may name its version.
async fn read_link(text: &str) -> Result<Link, Problem> {
    match Link::read(text) {
        Err(problem) if problem.code == NOT_UNDERSTOOD => {
            Link::read_with_version(text, Job::new().engine_version().await.ok())
        }
        outcome => outcome,
    }
}
