//! Running a claim again: finding its data, training, and checking what comes out.

use std::sync::Arc;

use kernelwood_schema::text::quoted;
use kernelwood_schema::{Problem, Recipe, Source};
use kernelwood_share::{Check, Claim, Imprint, are_namesakes, other_reading, ways_to_fill};
use leptos::prelude::*;
use leptos::task::spawn_local;
use web_sys::File;

use super::analysis::AwaitedClaim;
use super::editor::Editor;
use super::files::{Files, file_names, unhidden};
use super::inbox::{Inbox, ReceivedClaim};
use super::library::Library;
use super::opener::{Arrival, Opener};
use super::runs::{Checked, Run, Runs};
use super::training::Training;
use crate::client::Job;
use crate::platform::route::{Place, Router};

/// What was found for one of a claim's sources.
#[derive(Clone, Debug, PartialEq)]
pub enum Find {
    Nothing,
    Same(Source),
    /// With how it differs, in a sentence.
    Other(Source, String),
}

#[derive(Clone, Copy)]
pub struct Rerun {
    /// One for each source, once files have been read.
    pub finds: RwSignal<Vec<Find>>,
    /// Why no data was found.
    pub refusal: RwSignal<Option<Problem>>,
    /// Why the last run could not be checked.
    pub failure: RwSignal<Option<Problem>>,
    pub checking: Job,
    inbox: Inbox,
    library: Library,
    opener: Opener,
    router: Router,
    editor: Editor,
    files: Files,
    runs: Runs,
    training: Training,
}

impl Rerun {
    pub fn new() -> Self {
        let rerun = Self {
            finds: RwSignal::default(),
            refusal: RwSignal::default(),
            failure: RwSignal::default(),
            checking: Job::new(),
            inbox: expect_context(),
            library: expect_context(),
            opener: expect_context(),
            router: expect_context(),
            editor: expect_context(),
            files: expect_context(),
            runs: expect_context(),
            training: expect_context(),
        };
        Effect::new(move || {
            rerun.finds.set(Vec::new());
            rerun.refusal.set(None);
            if !rerun.inbox.offered().is_empty() {
                untrack(|| rerun.start());
            }
        });
        let unchecked = Memo::new(move |_| rerun.runs.shown().filter(|run| rerun.claim_for(run).is_some()));
        Effect::new(move || {
            rerun.failure.set(None);
            unchecked.get().into_iter().for_each(|run| spawn_local(rerun.check(run)));
        });
        rerun
    }

    /// Whether the open analysis came with a claim that has not been checked.
    pub fn has_unchecked_claim(self) -> bool {
        self.editor.analysis().awaited.read().is_some() && self.runs.all().iter().all(|run| run.checked.is_none())
    }

    /// Whether the open analysis came with a claim, and has not been edited here.
    pub fn is_as_received(self) -> bool {
        self.editor.analysis().awaited.read().as_ref().is_some_and(|it| it.received.runs_as(&self.editor.recipe()))
    }

    /// Trains the recipe of the open analysis's claim, and leaves the present one as it is.
    pub fn run_claim(self) {
        if let Some(awaited) = untrack(|| self.editor.analysis().awaited.get()) {
            self.training.start_on(Arc::new(awaited.recipe), Some(Place::Results));
        }
    }

    /// Whether each file is here already, going by its name.
    pub fn has_data(self, parcel: &ReceivedClaim) -> bool {
        let is_here = |name: &str| {
            self.library.has(name)
                || parcel.files.iter().any(|file| file.name() == name)
                || self.files.find(name).is_some()
        };
        file_names(&parcel.claim.recipe).all(is_here)
    }

    /// Looks for the data among the files at hand, and runs the claim if it is all there.
    pub fn start(self) {
        let Some(parcel) = self.inbox.parcel() else { return };
        spawn_local(async move {
            let outcome = self.search(&parcel).await;
            if untrack(|| self.inbox.takes_files() && self.inbox.parcel().is_some_and(|now| now.claim == parcel.claim))
            {
                match outcome {
                    Ok(finds) => {
                        let is_complete = finds.iter().all(|find| matches!(find, Find::Same(_)));
                        self.finds.set(finds);
                        if is_complete {
                            untrack(|| self.run());
                        }
                    }
                    Err(problem) => self.refusal.set(Some(problem).filter(|problem| !problem.is_cancelled())),
                }
            }
        });
    }

    /// Runs it on what was found, the same or not.
    pub fn run(self) {
        let source = |find: Find| match find {
            Find::Same(source) | Find::Other(source, _) => Some(source),
            Find::Nothing => None,
        };
        if self.training.is_running() {
            let remedy = "Wait until they are done, or cancel them, and try again.";
            self.refusal.set(Some(Problem::new("busy", "This tab is training other models.", remedy)));
        } else if let Some(sources) = self.finds.get().into_iter().map(source).collect() {
            self.open(sources, true);
        }
    }

    /// Opens a project's analysis as it was left.
    pub fn open_untrained(self) {
        self.inbox.parcel().into_iter().for_each(|parcel| self.open(parcel.claim.recipe.sources.clone(), false));
    }

    fn open(self, sources: Vec<Source>, trains: bool) {
        let Some(parcel) = self.inbox.parcel() else { return };
        let ReceivedClaim { claim, draft, assignment, files } = parcel.clone();
        let is_as_run = |draft: &Recipe| {
            claim.is_about(draft) && sources.iter().zip(&claim.recipe.sources).all(|(a, b)| are_namesakes(a, b))
        };
        let edited = draft.as_ref().map(|draft| draft.recipe.clone());
        let mut recipe = edited.clone().filter(is_as_run).unwrap_or_else(|| claim.recipe_for(sources));
        let has_results = claim.results.is_some();
        if assignment.is_some() && !has_results {
            // Whatever rows the student's steps drop, the others stay on their side of the split.
            recipe.split_after.get_or_insert(recipe.steps.len());
        }
        let first = edited.unwrap_or_else(|| recipe.clone());
        let received = first.clone();
        let then = move || {
            // Notes on results are shown beside their check.
            if !has_results && assignment.is_none() {
                self.editor.set_notes(claim.notes.clone());
            }
            self.editor.set_course_state(|course| course.assignment = assignment);
            let has_runs = draft.as_ref().and_then(|it| it.work.as_ref()).is_some_and(|work| !work.runs.is_empty());
            self.router.go(if has_runs || (trains && has_results) { Place::Results } else { Place::Data });
            let (analysis, number) = untrack(|| (self.editor.analysis(), self.editor.analysis_number()));
            spawn_local(async move {
                if let Some(draft) = draft {
                    self.opener.restore_project(&draft, &files).await;
                }
                analysis.awaited.set(has_results.then_some(AwaitedClaim { claim, recipe, received }));
                if trains && number == untrack(|| self.editor.analysis_number()) {
                    self.run_claim();
                }
            });
        };
        spawn_local(async move {
            let arrival = Arrival::then(then);
            let opened = async { self.opener.open_with(first, self.at_hand(&parcel).await?, arrival).await };
            self.refusal.set(opened.await.err());
        });
    }

    /// What the user has chosen hides what came with the claim, and that hides what was open before.
    async fn at_hand(self, parcel: &ReceivedClaim) -> Result<Vec<File>, Problem> {
        let (recipe, included) = (&parcel.claim.recipe, self.library.files_for(&parcel.claim.recipe).await?);
        let open = file_names(recipe).filter_map(|name| untrack(|| self.files.find(name)));
        let all: Vec<File> =
            open.chain(included).chain(parcel.files.clone()).chain(untrack(|| self.inbox.offered())).collect();
        Ok(unhidden(all.iter()))
    }

    async fn search(self, parcel: &ReceivedClaim) -> Result<Vec<Find>, Problem> {
        let Claim { recipe, data, engine, .. } = &*parcel.claim;
        let files = self.at_hand(parcel).await?;
        let mut finds = Vec::new();
        for (source, wanted) in recipe.sources.iter().zip(data) {
            let mut found = find(self.opener.job, source, wanted, &files, data.len() == 1).await?;
            if let Find::Other(_, how) = &mut found {
                how.extend(other_reading(engine, self.opener.job.engine_version().await?).map(|why| format!(" {why}")));
            }
            finds.push(found);
        }
        let last = untrack(|| self.inbox.offered()).pop().map(|file| file.name());
        let uses =
            |find: &Find, name: &String| matches!(find, Find::Same(it) | Find::Other(it, _) if it.files.contains(name));
        let is_in_a_stack = recipe.sources.iter().any(|source| source.files.len() > 1);
        if let Some(name) = last.filter(|name| !is_in_a_stack && !finds.iter().any(|find| uses(find, name))) {
            let message = format!("{} has the cells of none of the tables.", quoted(&name));
            self.refusal.set(Some(Problem::new("other_data", message, "Choose the files that are still needed.")));
        }
        Ok(finds)
    }

    fn claim_for(self, run: &Run) -> Option<Arc<Claim>> {
        let AwaitedClaim { claim, recipe, .. } = self.editor.analysis().awaited.get()?;
        (run.is_finished && run.checked.is_none() && !run.is_claimed && run.recipe.runs_as(&recipe)).then_some(claim)
    }

    async fn check(self, run: Run) {
        let Some(claim) = untrack(|| self.claim_for(&run)) else { return };
        match run.claim(self.checking, self.files).await {
            Ok(found) => {
                let checked = Checked { check: Check::of(&claim, &found), notes: claim.notes.clone() };
                self.runs.record(Run { checked: Some(Arc::new(checked)), ..run });
            }
            Err(problem) => self.failure.set(Some(problem).filter(|problem| !problem.is_cancelled())),
        }
    }
}

/// Looks among the files for the cells that are wanted. `is_only` if the claim has no other source.
pub async fn find(job: Job, source: &Source, wanted: &Imprint, files: &[File], is_only: bool) -> Result<Find, Problem> {
    let mut nearest = None;
    for way in ways_to_fill(source, &files.iter().map(File::name).collect::<Vec<_>>()) {
        let is_meant = are_namesakes(&way, source) || (is_only && way.files.len() == source.files.len());
        match job.imprint(&way, files).await {
            Ok(found) => match wanted.difference(&found, &way) {
                None => return Ok(Find::Same(way)),
                Some(how) if is_meant || found.size() == wanted.size() => {
                    _ = nearest.get_or_insert(Ok(Find::Other(way, how)))
                }
                Some(_) => {}
            },
            Err(problem) if problem.is_cancelled() => return Err(problem),
            Err(problem) if is_meant => _ = nearest.get_or_insert(Err(problem)),
            Err(_) => {}
        }
    }
    nearest.unwrap_or(Ok(Find::Nothing))
}
