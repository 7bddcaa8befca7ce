//! Takes the page through a lesson: each step's recipe, place and run.

use std::sync::Arc;

use kernelwood_course::lesson::{Lesson, Step};
use kernelwood_schema::text::quoted;
use kernelwood_schema::{Problem, Recipe};
use leptos::prelude::*;
use leptos::task::spawn_local;
use web_sys::File;

use super::analysis::course::Bookmark;
use super::editor::Editor;
use super::library::Library;
use super::opener::{Arrival, Opener};
use super::runs::{Run, Runs};
use super::training::Training;
use crate::platform::route::{Place, Router};

const ADDRESS: &str = "#/lesson/";

pub fn address_of(id: &str) -> String {
    format!("{ADDRESS}{id}")
}

#[derive(Clone, Copy)]
pub struct Tutor {
    /// That of the open analysis, with how far it has come.
    pub lesson: Memo<Option<(Arc<Lesson>, Bookmark)>>,
    pub step: Memo<Option<Arc<Step>>>,
    /// The step's own, whatever the user has tried since.
    pub run: Memo<Option<Run>>,
    /// A recipe to train as soon as the engine is free, if it is still the present one then.
    wanted: RwSignal<Option<Recipe>>,
    library: Library,
    opener: Opener,
    router: Router,
    editor: Editor,
    runs: Runs,
    training: Training,
}

impl Tutor {
    pub fn new() -> Self {
        let (editor, library, runs) =
            (expect_context::<Editor>(), expect_context::<Library>(), expect_context::<Runs>());
        let lesson = Memo::new(move |_| {
            let bookmark = editor.course_state(|course| course.bookmark.clone())?;
            let lesson = library.catalogue()?.lesson(&bookmark.lesson)?;
            // A later release's lesson may have fewer steps.
            let step = bookmark.step.min(lesson.steps.len() - 1);
            Some((lesson, Bookmark { step, ..bookmark }))
        });
        let step = Memo::new(move |_| lesson.get().map(|(lesson, at)| Arc::new(lesson.steps[at.step].on(&at.files))));
        let run = Memo::new(move |_| {
            let (step, analysis) = (step.get()?, editor.analysis_number());
            let is_own = |run: &Run| {
                run.analysis == analysis && run.recipe.runs_as(&step.recipe) && runs.is_of_present_data(run)
            };
            runs.all().into_iter().rfind(is_own)
        });
        let tutor = Self {
            lesson,
            step,
            run,
            wanted: RwSignal::new(None),
            library,
            opener: expect_context(),
            router: expect_context(),
            editor,
            runs,
            training: expect_context(),
        };
        Effect::new(move || tutor.asked_for().into_iter().for_each(|id| spawn_local(tutor.follow_address(id))));
        Effect::new(move || tutor.train_when_free());
        tutor
    }

    fn asked_for(self) -> Option<String> {
        self.router.fragment().strip_prefix(ADDRESS).map(str::to_owned)
    }

    pub fn is_opening(self, id: &str) -> bool {
        self.asked_for().as_deref() == Some(id)
    }

    async fn follow_address(self, id: String) {
        let opened = async {
            let catalogue = self.library.load().await;
            let unknown =
                || Problem::new("unknown_lesson", format!("There is no lesson {}.", quoted(&id)), "Choose one below.");
            let lesson =
                catalogue.lesson(&id).ok_or_else(|| catalogue.problems.first().cloned().unwrap_or_else(unknown))?;
            let (recipe, lesson_files) =
                (&lesson.steps[0].recipe, self.library.files_for(&lesson.steps[0].recipe).await?);
            let files = recipe.sources.iter().map(|source| source.files.clone()).collect();
            match untrack(|| self.is_opening(&id)) {
                true => self.begin(&lesson, Bookmark { lesson: id.clone(), step: 0, files }, lesson_files).await,
                false => Ok(()),
            }
        };
        if let Err(problem) = opened.await {
            self.router.redirect(Place::Home);
            self.opener.refusal.set(Some(problem.into()));
        }
    }

    /// As an analysis of its own.
    pub async fn begin(self, lesson: &Lesson, bookmark: Bookmark, files: Vec<File>) -> Result<(), Problem> {
        let (recipe, step) = (lesson.steps[bookmark.step].on(&bookmark.files).recipe, bookmark.step);
        let then = move || {
            self.editor.set_course_state(|course| course.bookmark = Some(bookmark));
            self.enter(step);
        };
        self.opener.open_with(recipe, files, Arrival::then(then)).await
    }

    /// Sets the page up as that step has it. Undo leads back to the user's own recipe.
    pub fn enter(self, number: usize) {
        self.editor.set_course_state(|course| course.bookmark.iter_mut().for_each(|at| at.step = number));
        let Some(step) = self.step.get_untracked() else { return };
        self.editor.replace(step.recipe.clone());
        let (place, tab) = (place_of(&step), step.tab.as_deref().unwrap_or_default());
        let analysis = untrack(|| self.editor.analysis());
        analysis.results.model.set(step.model.clone());
        match place {
            Place::Explore => analysis.explore.show_tab(tab),
            Place::Results => analysis.results.show_tab(tab),
            Place::Predict => analysis.predict.is_kernel.set(Some(tab == "Kernel map")),
            _ => {}
        }
        // Back must not lead to the address that starts the lesson anew.
        if untrack(|| self.asked_for()).is_some() {
            self.router.redirect(place)
        } else {
            self.router.go(place)
        }

        window().scroll_to_with_x_and_y(0.0, 0.0);

        let run = self.run.get_untracked();
        let is_under_way = untrack(|| self.training.recipe()).is_some_and(|recipe| recipe.runs_as(&step.recipe));
        if !is_under_way {
            self.training.cancel();
        }
        run.iter().for_each(|run| self.runs.show(run.number));
        self.wanted.set((step.trains() && run.is_none() && !is_under_way).then(|| step.recipe.clone()));
        if let Some(name) = step.file.clone() {
            spawn_local(async move {
                match self.library.files(vec![&name]).await {
                    Ok(files) => analysis.predict.take(files),
                    Err(problem) => self.opener.refusal.set(Some(problem.into())),
                }
            });
        }
    }

    fn train_when_free(self) {
        if let Some(recipe) = self.wanted.get().filter(|_| !self.training.is_running()) {
            self.wanted.set(None);
            if untrack(|| self.editor.recipe()).runs_as(&recipe) {
                self.training.start_towards(None);
            }
        }
    }

    /// Whether the step lacks its run, and none is coming.
    pub fn is_unrun(self) -> bool {
        let is_coming = self.training.is_running() || self.wanted.read().is_some();
        self.step.get().is_some_and(|step| step.trains()) && self.run.read().is_none() && !is_coming
    }

    /// The analysis stays.
    pub fn leave(self) {
        self.editor.set_course_state(|course| course.bookmark = None);
    }
}

fn place_of(step: &Step) -> Place {
    Place::OF_ANALYSIS.into_iter().find(|place| place.label() == step.place).unwrap_or(Place::Results)
}
