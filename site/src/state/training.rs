//! Running the recipe. Its reports, partial and whole, go to [`Runs`].

use std::sync::Arc;

use kernelwood_schema::text::counted;
use kernelwood_schema::{Live, Plan, Problem, Progress, Recipe, Report, Request, SlowModel, param};
use kernelwood_share::Imprint;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::editor::Editor;
use super::files::Files;
use super::runs::{Run, Runs};
use crate::client::Job;
use crate::platform::route::{Place, Router};

#[derive(Clone, Copy)]
pub struct Training {
    job: Job,
    /// The recipe being trained.
    recipe: RwSignal<Option<Arc<Recipe>>>,
    /// The one that it is trained in.
    analysis: StoredValue<usize>,
    problem: RwSignal<Option<Problem>>,
    /// The models that stopped it by being slow, and the training rows.
    slow: RwSignal<(Vec<SlowModel>, usize)>,
    /// How many changes to the source are being read, and whether Train was pressed meanwhile.
    holds: StoredValue<(usize, bool)>,
    /// The search that Stop is ending, and how many models it had tried.
    stopped: StoredValue<Option<(String, usize)>>,
    router: Router,
    editor: Editor,
    files: Files,
    runs: Runs,
}

impl Training {
    pub fn new(router: Router, editor: Editor, files: Files, runs: Runs) -> Self {
        let problem = RwSignal::new(None);
        Effect::watch(move || (editor.recipe(), files.edition()), move |_, _, _| problem.set(None), false);
        let (job, recipe) = (Job::new(), RwSignal::new(None::<Arc<Recipe>>));
        // After an undo that leads to other data, this run would be taken for that data's.
        let (analysis, trained) = (Memo::new(move |_| editor.analysis_number()), StoredValue::new(0));
        let cancel_if_left = move |now: usize| {
            if recipe.read_untracked().is_some() && now != trained.get_value() {
                job.cancel();
            }
        };
        Effect::watch(move || analysis.get(), move |now, _, _| cancel_if_left(*now), false);
        Self {
            job,
            recipe,
            analysis: trained,
            problem,
            slow: RwSignal::default(),
            holds: StoredValue::default(),
            stopped: StoredValue::default(),
            router,
            editor,
            files,
            runs,
        }
    }

    pub fn is_running(self) -> bool {
        self.recipe.with(Option::is_some)
    }

    /// The recipe being trained, which later edits leave alone.
    pub fn recipe(self) -> Option<Arc<Recipe>> {
        self.recipe.get()
    }

    pub fn progress(self) -> Option<Progress> {
        self.job.progress()
    }

    /// What stopped the last run, until the next edit. The frame shows it, on every place.
    pub fn problem(self) -> Option<Problem> {
        self.problem.get()
    }

    pub fn cancel(self) {
        self.job.cancel();
    }

    pub fn live(self) -> Option<(String, Live)> {
        self.job.live()
    }

    /// Whether a search is under way that has a blend to keep, and models left to try.
    pub fn can_stop(self) -> bool {
        matches!(self.live(), Some((_, Live::Search(search))) if search.tried < search.planned)
    }

    /// Ends a search with the models that it has tried. The recipe records how many, so that it gives this blend again.
    pub fn stop(self) {
        if let Some((model, Live::Search(search))) = untrack(|| self.live()) {
            self.stopped.set_value(Some((model, search.tried)));
            self.job.cancel();
        }
    }

    /// Trains the present recipe with a search for the best blend.
    pub fn find_best(self) {
        self.editor.edit(|recipe| self.editor.analysis().results.model.set(Some(recipe.add_search())));
        self.start();
    }

    /// A correction joins the recipe only once it has been read, so until its release, Train waits.
    pub(super) fn hold(self) {
        self.holds.write_value().0 += 1;
    }

    /// Training goes ahead only if the last change was made.
    pub(super) fn release(self, was_made: bool) {
        let (holds, is_wanted) = self.holds.get_value();
        self.holds.set_value((holds - 1, is_wanted && holds > 1));
        if holds == 1 && is_wanted && was_made {
            self.start();
        }
    }

    /// Trains the present recipe, and leads to Results.
    pub fn start(self) {
        self.start_towards(Some(Place::Results));
    }

    pub fn start_towards(self, place: Option<Place>) {
        if untrack(|| self.is_running()) {
            return;
        }
        if self.holds.get_value().0 > 0 {
            return self.holds.update_value(|holds| holds.1 = true);
        }
        self.start_on(untrack(|| self.editor.recipe()), place);
    }

    /// Trains a recipe of the open analysis, which need not be the present one.
    pub(super) fn start_on(self, recipe: Arc<Recipe>, place: Option<Place>) {
        if untrack(|| self.is_running()) {
            return;
        }
        self.recipe.set(Some(recipe.clone()));
        self.analysis.set_value(untrack(|| self.editor.analysis_number()));
        self.problem.set(None);
        spawn_local(async move {
            let outcome = self.train(recipe, place).await;
            self.problem.set(outcome.err().filter(|problem| !problem.is_cancelled()));
            self.recipe.set(None);
        });
    }

    /// Goes on after the problem `too_slow`: on samples, or on all rows.
    pub fn start_slow(self, is_sampled: bool) {
        let (slow, all_rows) = self.slow.get_untracked();
        self.editor.edit(|recipe| {
            for model in &mut recipe.models {
                if let Some(slow) = slow.iter().find(|slow| slow.model == model.name) {
                    model.state(
                        param::SAMPLE_ROWS.name,
                        vec![if is_sampled { slow.sample_rows } else { all_rows }.into()],
                    );
                }
            }
        });
        self.start();
    }

    /// Whoever trains wants to use what comes out, and a class of one target is none of another.
    fn forget_stale_choices(self, recipe: &Recipe, data: &[Imprint]) {
        let analysis = self.editor.analysis();
        analysis.predict.model_file.set(None);
        if self.runs.shown().is_some_and(|run| run.recipe.target != recipe.target || run.data.first() != data.first()) {
            analysis.results.forget_subject();
        }
    }

    async fn train(self, mut recipe: Arc<Recipe>, place: Option<Place>) -> Result<(), Problem> {
        let (edition, analysis) = (untrack(|| self.files.edition()), self.analysis.get_value());
        let files = self.files.as_of(edition);
        // A recipe that cannot run is refused on the place where it can be mended.
        let Plan { mut slow, rows, .. } =
            self.job.ask(&Request::Plan { recipe: Recipe::clone(&recipe) }, files.clone(), drop).await?;
        let is_undecided = |name: &str| {
            recipe.models.iter().any(|it| it.name == name && it.stated(param::SAMPLE_ROWS.name).is_empty())
        };
        slow.retain(|slow| slow.is_refused || is_undecided(&slow.model));
        if let Some(least) = slow.iter().map(|slow| slow.sample_rows).min() {
            let message = slow.iter().map(|slow| &*slow.message).collect::<Vec<_>>().join(" ");
            self.slow.set((slow, rows.train));
            return Err(Problem::new(
                "too_slow",
                message,
                format!("A sample of {} takes seconds.", counted(least, "row")),
            ));
        }
        let data = self.job.imprints(&recipe, &files).await?;
        let engine = self.job.engine_version().await?;
        place.into_iter().for_each(|place| self.router.go(place));

        let number = self.runs.next_number(analysis);
        if place.is_some() {
            untrack(|| self.forget_stale_choices(&recipe, &data));
        }
        loop {
            let (request, data, trained) =
                (Request::Run { recipe: Recipe::clone(&recipe) }, data.clone(), recipe.clone());
            let record = move |report: Report, is_finished| {
                let loose = Run::loose(engine, trained.clone(), report);
                self.runs.record(Run { number, is_finished, edition, analysis, data: data.clone(), ..loose });
            };
            let record_partial = record.clone();
            let outcome = self.job.ask(&request, files.clone(), move |report| record_partial(report, false)).await;
            let Some((model, tried)) = self.stopped.write_value().take().filter(|_| outcome.is_err()) else {
                return outcome.map(|report| record(report, true));
            };
            // The engine still has what was tried, so the same run goes on from there.
            let end_search = |recipe: &mut Recipe| {
                let searches =
                    recipe.models.iter_mut().filter(|it| it.name == model && it.kind.takes(&param::MAX_MEMBERS));
                searches.for_each(|search| search.state(param::MAX_MEMBERS.name, vec![tried.into()]));
            };
            self.editor.edit(end_search);
            end_search(Arc::make_mut(&mut recipe));
            self.recipe.set(Some(recipe.clone()));
        }
    }
}
