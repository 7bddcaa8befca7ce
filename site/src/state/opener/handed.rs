//! Opening an analysis that comes whole: from a link, a project or the browser's storage.

use std::sync::Arc;

use kernelwood_course::Assignment;
use kernelwood_schema::{Problem, Recipe};
use kernelwood_share::project::{LARGEST_HEAD, Project};
use kernelwood_share::{Imprint, ways_to_fill};
use leptos::prelude::*;
use leptos::task::spawn_local;
use web_sys::File;

use super::arrival::{Arrival, Lender};
use super::open::Opener;
use super::refusal;
use super::refusal::Refusal;
use crate::client::Job;
use crate::platform::file::{bytes_of, file_of};
use crate::platform::route::Place;
use crate::state::inbox::{ProjectDraft, ReceivedClaim};
use crate::state::stored_work::StoredWork;

/// Up to this size a project's files are copied, so that saving over the project does not take them away.
const LARGEST_COPIED: f64 = 64e6;

impl Opener {
    /// Begins an analysis, at once if no file is lacking.
    pub async fn open_with(self, recipe: Recipe, files: Vec<File>, arrival: Arrival) -> Result<(), Problem> {
        self.stop_waiting();
        self.held.set(files);
        self.arrival.set_value(Some(arrival));
        if !self.must_wait(&recipe).await.inspect_err(|_| self.stop_waiting())? {
            self.begin(recipe);
        }
        Ok(())
    }

    /// Whether the recipe that waits for its files is stored work.
    pub fn is_resuming(self) -> bool {
        self.arrival.with_value(Option::is_some)
    }

    /// Files of other names are the stored work's if they have its cells. If not, the work stays where it is stored.
    pub(super) async fn supply_stored(self, data: Vec<File>) -> Result<(), Refusal> {
        if !self.resume_with(&data).await? {
            self.stop_waiting();
            self.open_data(data).await?;
        }
        Ok(())
    }

    /// Stored work that waits for its data takes it from these files, if it is among them.
    pub(in crate::state) fn offer_to_waiting(self, files: Vec<File>) {
        if !files.is_empty() && self.wanted_imprint().is_some() {
            self.attempt(async move { self.resume_with(&files).await.map(drop) });
        }
    }

    /// The same for the files of a link or project, unless that is of another assignment. Gives whether they were taken.
    pub(super) async fn borrow(
        self,
        files: &[File],
        assignment: Option<&Assignment>,
        lender: Lender,
    ) -> Result<bool, Refusal> {
        let is_same = self.arrival.with_value(|it| it.as_ref().is_some_and(|it| it.assignment.as_ref() == assignment));
        let is_taken = (is_same || assignment.is_none()) && !files.is_empty() && self.resume_with(files).await?;
        if is_taken && assignment.is_none() {
            self.lender.set(Some((untrack(|| self.editor.analysis_number()), lender)));
        }
        Ok(is_taken)
    }

    pub fn open_lender(self) {
        match self.lender.try_update(Option::take).flatten() {
            Some((_, Lender::Link(parcel))) => self.inbox.open(*parcel),
            Some((_, Lender::Project(file))) => self.open_untaken(vec![file]),
            None => {}
        }
    }

    /// Of the main table of the stored work that waits for its data.
    pub(super) fn wanted_imprint(self) -> Option<Imprint> {
        self.waiting.read_untracked().as_ref()?;
        self.arrival.with_value(|arrival| arrival.as_ref()?.main.clone())
    }

    /// Gives whether stored work was waiting for cells that are in these files.
    async fn resume_with(self, files: &[File]) -> Result<bool, Refusal> {
        let Some((mut recipe, wanted)) = self.waiting.get_untracked().zip(self.wanted_imprint()) else {
            return Ok(false);
        };
        for way in ways_to_fill(recipe.main_source(), &files.iter().map(File::name).collect::<Vec<_>>()) {
            match self.job.imprint(&way, files).await {
                Ok(found) if found == wanted => {
                    recipe.sources[0] = way;
                    self.held.write().extend_from_slice(files);
                    return self.open_recipe(recipe).await.map(|()| true);
                }
                Err(problem) if problem.is_cancelled() => return Err(problem.into()),
                _ => {}
            }
        }
        Ok(false)
    }

    /// Gives the analysis that a project has just begun the rest of that project.
    pub(in crate::state) async fn restore_project(self, draft: &ProjectDraft, files: &[File]) {
        self.editor.set_notes(draft.notes.clone());
        if let Some(work) = &draft.work {
            self.restore_choices(work, files);
            self.restore_runs(untrack(|| self.editor.analysis_number()), work, false).await;
        }
    }

    pub(super) async fn open_project(self, file: File, chosen: usize) -> Result<(), Refusal> {
        if chosen > 1 {
            let message = "A project holds its own data, and was chosen with other files.";
            return Err(Problem::new("several_files", message, "Choose it by itself.").into());
        }
        let gone = || refusal::gone(&file.name());
        let part = |from: u64, to: u64| file.slice_with_f64_and_f64(from as f64, to as f64).map_err(|_| gone());
        let start = bytes_of(&part(0, LARGEST_HEAD)?).await.ok_or_else(gone)?;
        let (name, start) = (file.name(), start.to_vec());
        let read = |engine| Project::read(&name, &start, file.size() as u64, engine);
        let (Project { recipe, notes, claim, assignment, work }, contents) = match read(None) {
            // Only the remedy for this needs the engine, whose version it may name.
            Err(problem) if problem.code == "bad_project" => read(Job::new().engine_version().await.ok()),
            outcome => outcome,
        }?;
        let assignment = assignment.as_ref().and_then(Assignment::of);
        let draft =
            ProjectDraft { recipe, notes, work: work.as_ref().map(StoredWork::received).transpose()?.map(Arc::new) };
        let mut files = Vec::new();
        for (name, range) in contents {
            let part = part(range.start, range.end)?;
            let is_copied = file.size() <= LARGEST_COPIED;
            let content = if is_copied { bytes_of(&part).await.ok_or_else(gone)?.into() } else { part.into() };
            files.extend(file_of(&name, &content));
        }
        if self.borrow(&files, assignment.as_ref(), Lender::Project(file)).await? {
            return Ok(());
        }
        match claim {
            Some(claim) => {
                self.inbox.open(ReceivedClaim { claim: Arc::new(claim), files, draft: Some(draft), assignment })
            }
            None => {
                let (recipe, own_files) = (draft.recipe.clone(), files.clone());
                let then = move || {
                    self.editor.set_course_state(|course| course.assignment = assignment);
                    self.router.go(Place::Data);
                    spawn_local(async move { self.restore_project(&draft, &own_files).await });
                };
                self.open_with(recipe, files, Arrival::then(then)).await?;
            }
        }
        Ok(())
    }
}
