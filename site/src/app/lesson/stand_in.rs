//! Runs a lesson on the real files, in place of its simulated ones.

use kernelwood_course::Bundled;
use kernelwood_course::lesson::Lesson;
use kernelwood_schema::{ColumnSummary, ColumnType, Problem, Source};
use leptos::prelude::*;
use web_sys::File;

use crate::state::analysis::course::Bookmark;
use crate::state::{Library, Opener, Tutor};

#[derive(Clone, Copy)]
pub struct StandIn {
    /// By source, while some are still lacking.
    offered: RwSignal<Vec<Option<File>>, LocalStorage>,
    tutor: Tutor,
    opener: Opener,
    library: Library,
}

impl StandIn {
    /// It is given the chosen files while the present view lasts.
    pub fn new() -> Self {
        let offered = RwSignal::new_local(Vec::new());
        let stand_in = Self { offered, tutor: expect_context(), opener: expect_context(), library: expect_context() };
        let take = move |files| stand_in.opener.attempt(async move { Ok(stand_in.take(files).await?) });
        stand_in.opener.hand_files_to(take.into());
        stand_in
    }

    /// The names of the tables that still need a file, once another has one.
    pub fn lacking(self, lesson: &Lesson) -> Vec<String> {
        let sources = lesson.steps[0].recipe.sources.iter().zip(self.offered.get());
        sources.filter(|(_, file)| file.is_none()).map(|(source, _)| source.name.clone()).collect()
    }

    /// Files that are not the lesson's open as they would with no lesson.
    async fn take(self, chosen: Vec<File>) -> Result<(), Problem> {
        let Some((lesson, bookmark)) = self.tutor.lesson.get_untracked() else { return Ok(()) };
        let (recipe, mut offered) = (&lesson.steps[0].recipe, self.offered.get_untracked());
        let (own, mut is_any_taken) = (self.library.files_for(recipe).await?, false);
        offered.resize(recipe.sources.len(), None);
        for ((source, needs), place) in recipe.sources.iter().zip(&lesson.needs).zip(&mut offered) {
            let usual = self.opener.inspect(source, &own).await?.columns;
            for file in chosen.iter().filter(|file| Bundled::named(&file.name()).is_none()) {
                match self.opener.inspect(&Source { files: vec![file.name()], ..source.clone() }, &chosen).await {
                    Ok(found) if needs.iter().all(|name| suits(name, &found.columns, &usual)) => {
                        (*place, is_any_taken) = (Some(file.clone()), true);
                        break;
                    }
                    Err(problem) if problem.is_cancelled() => return Err(problem),
                    _ => {}
                }
            }
        }
        match offered.iter().cloned().collect::<Option<Vec<File>>>() {
            _ if !is_any_taken => self.opener.open_untaken(chosen),
            None => _ = self.offered.try_set(offered),
            Some(files) => {
                self.offered.try_set(Vec::new());
                let names = files.iter().map(|file| vec![file.name()]).collect();
                self.tutor.begin(&lesson, Bookmark { files: names, ..bookmark }, files).await?;
            }
        }
        Ok(())
    }
}

/// A source that names its own columns would take any file of its width, so dates and times must be there too.
fn suits(name: &str, found: &[ColumnSummary], usual: &[ColumnSummary]) -> bool {
    let kind = |columns: &[ColumnSummary]| columns.iter().find(|column| column.name == name).map(|column| column.kind);
    match kind(usual) {
        usual @ Some(ColumnType::Date | ColumnType::Time | ColumnType::Datetime) => kind(found) == usual,
        _ => kind(found).is_some(),
    }
}
