//! Opening an analysis that comes whole: from a link, a project or the browser's storage.

use std::sync::Arc;

use kernelwood_course::Assignment;
use kernelwood_schema::{Problem, Recipe};
use kernelwood_share::project::{LARGEST_HEAD, Project};
use kernelwood_share::ways_to_fill;
use leptos::prelude::*;
use web_sys::File;

use super::arrival::Arrival;
use super::open::Opener;
use super::refusal;
use super::refusal::Refusal;
use crate::client::Job;
use crate::platform::file::{bytes_of, file_of};
use crate::platform::route::Place;
use crate::state::inbox::ReceivedClaim;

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
    pub(super) async fn supply_stored(self, mut recipe: Recipe, data: Vec<File>) -> Result<(), Refusal> {
        let names: Vec<String> = data.iter().map(File::name).collect();
        if let Some(wanted) = self.arrival.with_value(|arrival| arrival.as_ref()?.main.clone()) {
            for way in ways_to_fill(recipe.main_source(), &names) {
                match self.job.imprint(&way, &data).await {
                    Ok(found) if found == wanted => {
                        recipe.sources[0] = way;
                        return self.open_recipe(recipe).await;
                    }
                    Err(problem) if problem.is_cancelled() => return Err(problem.into()),
                    _ => {}
                }
            }
        }
        self.stop_waiting();
        self.open_data(data).await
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
        let (Project { recipe, notes, claim, assignment }, contents) = match read(None) {
            // Only the remedy for this needs the engine, whose version it may name.
            Err(problem) if problem.code == "bad_project" => read(Job::new().engine_version().await.ok()),
            outcome => outcome,
        }?;
        let assignment = assignment.as_ref().and_then(Assignment::of);
        let mut files = Vec::new();
        for (name, range) in contents {
            let part = part(range.start, range.end)?;
            let is_copied = file.size() <= LARGEST_COPIED;
            let content = if is_copied { bytes_of(&part).await.ok_or_else(gone)?.into() } else { part.into() };
            files.extend(file_of(&name, &content));
        }
        match claim {
            Some(claim) => self.inbox.open(ReceivedClaim {
                claim: Arc::new(claim),
                files,
                draft: Some((recipe, notes)),
                assignment,
            }),
            None => {
                let then = move || {
                    self.editor.set_notes(notes);
                    self.editor.set_course_state(|course| course.assignment = assignment);
                    self.router.go(Place::Data);
                };
                self.open_with(recipe, files, Arrival { main: None, then: Box::new(then) }).await?;
            }
        }
        Ok(())
    }
}
