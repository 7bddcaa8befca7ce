//! The [`Opener`], and the opening of data files and recipes.

use std::collections::HashSet;
use std::rc::Rc;

use kernelwood_schema::text::has_word;
use kernelwood_schema::{
    ColumnProfile, ColumnSummary, ColumnType, Problem, Recipe, Request, Shape, Source, Summary, base_name,
};
use kernelwood_share::link::Link;
use leptos::prelude::*;
use leptos::task::spawn_local;
use web_sys::File;

use super::arrival::{Arrival, Lender, hand_ins_among, is_project};
use super::correction::Correction;
use super::refusal;
use super::refusal::{Refusal, WayOut};
use crate::client::{Job, next_task};
use crate::platform::file::{file_of, text_of};
use crate::platform::route::{Place, Router};
use crate::state::analysis::predict::PredictInputs;
use crate::state::columns;
use crate::state::editor::Editor;
use crate::state::files::{Files, file_names};
use crate::state::inbox::{Inbox, ReceivedClaim};
use crate::state::library::Library;
use crate::state::runs::Runs;
use crate::state::table::Table;
use crate::state::training::Training;

pub const PASTED_FILE: &str = "pasted.tsv";

/// What the JSON editor starts from.
#[derive(Clone, PartialEq)]
pub struct RecipeText {
    pub text: String,
    /// Whether it is a file that could not be opened, and not the present recipe.
    pub is_from_file: bool,
}

#[derive(Clone, Copy)]
pub struct Opener {
    pub job: Job,
    /// Why the last attempt failed, until the next attempt, edit or move to another place.
    pub refusal: RwSignal<Option<Refusal>>,
    /// What is in Home's box, and has not been opened.
    pub pasted: RwSignal<String>,
    /// With the analysis that it lent its data to.
    pub lender: RwSignal<Option<(usize, Lender)>, LocalStorage>,
    /// The JSON editor is open while this is `Some`.
    pub recipe_text: RwSignal<Option<RecipeText>>,
    /// While a view that wants them is shown, it is given the chosen files first.
    pub(super) taker: StoredValue<Option<Callback<(Vec<File>,)>>>,
    /// A recipe that lacks some of its files.
    pub(super) waiting: RwSignal<Option<Recipe>>,
    /// What follows once that recipe, or the one being opened, is open.
    pub(super) arrival: StoredValue<Option<Arrival>, LocalStorage>,
    /// Files that were chosen, and are not yet part of the analysis.
    pub(super) held: RwSignal<Vec<File>, LocalStorage>,
    /// What the shown table is being read with.
    pub(super) correction: StoredValue<Option<Rc<Correction>>, LocalStorage>,
    /// The table that was last chosen on Data, which undo may since have taken away.
    pub(super) asked_for: RwSignal<usize>,
    pub(super) shown: Memo<usize>,
    /// The shown table, unless that is the main one.
    pub(super) look_up: Table,
    pub(super) router: Router,
    pub(super) editor: Editor,
    pub(super) files: Files,
    pub(super) runs: Runs,
    pub(super) table: Table,
    pub(super) training: Training,
    pub(super) inbox: Inbox,
    pub(super) library: Library,
}

impl Opener {
    pub fn new() -> Self {
        let (router, editor) = (expect_context::<Router>(), expect_context::<Editor>());
        let refusal = RwSignal::new(None);
        let place = Memo::new(move |_| router.place());
        Effect::watch(move || (editor.recipe(), place.get()), move |_, _, _| refusal.set(None), false);
        Effect::watch(move || editor.forbidden.get(), move |it, _, _| refusal.set(it.clone().map(Into::into)), false);
        let (recipe_text, waiting, held) = (RwSignal::new(None), RwSignal::new(None), RwSignal::new_local(Vec::new()));
        let asked_for = RwSignal::new(0);
        Effect::watch(move || place.get(), move |_, _, _| asked_for.set(0), false);
        let is_there = move |position: &usize| place.get() == Place::Data && *position < editor.recipe().sources.len();
        let shown = Memo::new(move |_| Some(asked_for.get()).filter(is_there).unwrap_or(0));
        let look_up =
            Table::of(move || editor.recipe().sources.get(Some(shown.get()).filter(|shown| *shown > 0)?).cloned());
        let opener = Self {
            job: Job::new(),
            refusal,
            recipe_text,
            taker: StoredValue::new(None),
            waiting,
            arrival: StoredValue::new_local(None),
            lender: RwSignal::new_local(None),
            pasted: RwSignal::default(),
            held,
            correction: StoredValue::new_local(None),
            asked_for,
            shown,
            look_up,
            router,
            editor,
            files: expect_context(),
            runs: expect_context(),
            table: expect_context(),
            training: expect_context(),
            inbox: expect_context(),
            library: expect_context(),
        };
        // A link's rows reach the engine unasked only where it names the very cells that stored work waits for.
        Effect::new(move || {
            let is_wanted =
                |parcel: &ReceivedClaim| opener.wanted_imprint().is_some_and(|it| parcel.claim.data.contains(&it));
            if let Some(parcel) = opener.inbox.parcel().filter(is_wanted) {
                opener.attempt(async move {
                    opener
                        .borrow(&parcel.files, parcel.assignment.as_ref(), Lender::Link(Box::new(parcel.clone())))
                        .await
                        .map(drop)
                });
            }
        });
        opener
    }

    pub(super) fn predict_inputs(self) -> PredictInputs {
        untrack(|| self.editor.analysis()).predict
    }

    /// Until the present view goes.
    pub fn hand_files_to(self, taker: Callback<(Vec<File>,)>) {
        self.taker.set_value(Some(taker));
        on_cleanup(move || _ = self.taker.write_value().take_if(|present| present.matches(&taker)));
    }

    pub fn open(self, chosen: Vec<File>) {
        match self.taker.get_value() {
            Some(taker) => taker.run((chosen,)),
            None => self.open_untaken(chosen),
        }
    }

    /// Opens data files as one table or several, or a recipe, or a recipe with its files, a model file or a
    /// project. Beside a claim, data files are for running that again.
    pub fn open_untaken(self, chosen: Vec<File>) {
        if let Some(project) = chosen.iter().find(|file| is_project(file)) {
            return self.attempt(self.open_project(project.clone(), chosen.len()));
        }
        if self.inbox.takes_files() && !chosen.iter().any(|file| is_recipe(file) || PredictInputs::is_model(file)) {
            return self.inbox.offer(chosen);
        }
        let has_only_a_model = untrack(|| !self.editor.is_open()) && self.predict_inputs().is_shown.get_value();
        if chosen.iter().any(PredictInputs::is_model) || (has_only_a_model && !chosen.iter().any(is_recipe)) {
            return self.predict(chosen);
        }
        let (recipes, data): (Vec<_>, Vec<_>) = chosen.into_iter().partition(is_recipe);
        self.attempt(async move {
            refusal::check_names(data.iter().map(File::name))?;
            match &hand_ins_among(&data).await[..] {
                [] => {}
                [Ok(link)] => return Ok(self.inbox.open_pasted(&link.fragment()?).await?),
                [Err(problem)] => return Err(problem.clone().into()),
                _ => {
                    self.inbox.hand_ins.set(data);
                    self.router.go(Place::Class);
                    return Ok(());
                }
            }
            match (recipes.as_slice(), self.waiting.get_untracked()) {
                ([], Some(recipe)) => self.supply(recipe, data).await,
                ([], None) => self.open_data(data).await,
                ([file], _) => {
                    self.stop_waiting();
                    self.held.set(data);
                    self.open_recipe(read_recipe(file).await?).await
                }
                _ => Err(refusal::several_recipes()),
            }
        });
    }

    /// The same, but beside a model a table is one to predict.
    pub fn open_dropped(self, chosen: Vec<File>) {
        match self.predict_inputs().is_shown.get_value() && !chosen.iter().any(|it| is_recipe(it) || is_project(it)) {
            true => self.predict(chosen),
            false => self.open(chosen),
        }
    }

    pub fn predict(self, chosen: Vec<File>) {
        let models = chosen.iter().filter(|file| PredictInputs::is_model(file)).count();
        if models > 1 || chosen.len() - models > 1 {
            let message = "Predict takes one model file and one table at a time.";
            let remedy = "Choose them one after another, or put the tables in one zip archive.";
            return self.refusal.set(Some(Problem::new("several_files", message, remedy).into()));
        }
        self.refusal.set(None);
        self.predict_inputs().take(chosen);
        self.router.go(Place::Predict);
    }

    /// Opens a pasted link, or pasted cells or a pasted recipe as a file that exists only on this page.
    pub fn open_text(self, text: &str) {
        if untrack(|| self.router.place()) == Place::Class {
            return self.open(file_of("pasted text", &text.into()).into_iter().collect());
        }
        let is_recipe = text.trim_start().starts_with('{');
        // A spreadsheet may have a column of links.
        if !is_recipe && !text.lines().any(|line| line.trim().contains('\t')) && Link::is_in(text) {
            let text = text.to_owned();
            return spawn_local(
                async move { self.refusal.set(self.inbox.open_pasted(&text).await.err().map(Into::into)) },
            );
        }
        if !is_recipe && text.trim().lines().count() < 2 {
            return self.refusal.set(Some(refusal::nothing_pasted()));
        }
        let name = if is_recipe { "pasted.json" } else { PASTED_FILE };
        self.open(file_of(name, &text.into()).into_iter().collect());
    }

    /// For a recipe whose files come with the site.
    pub fn open_included(self, recipe: Recipe) {
        self.stop_waiting();
        self.attempt(async move {
            self.held.set(self.library.files_for(&recipe).await?);
            self.open_recipe(recipe).await
        });
    }

    /// Takes a recipe from the JSON editor.
    pub fn apply(self, recipe: Recipe) {
        let is_from_file = self.recipe_text.write().take().is_some_and(|text| text.is_from_file);
        if is_from_file {
            return self.attempt(self.open_recipe(recipe));
        }
        self.held.set(Vec::new());
        if untrack(|| self.lacking(&recipe).is_empty()) {
            self.editor.replace(recipe);
        } else {
            self.stop_waiting();
            self.attempt(self.open_recipe(recipe));
        }
    }

    /// The title of the recipe that waits for files, and their names.
    pub fn wanted(self) -> Option<(String, Vec<String>)> {
        self.waiting.get().map(|recipe| (recipe.shown_title().to_owned(), self.lacking(&recipe)))
    }

    pub fn stop_waiting(self) {
        self.waiting.set(None);
        self.arrival.set_value(None);
        self.refusal.set(None);
    }

    pub fn take(self, way_out: WayOut) {
        match way_out {
            WayOut::Mend(text) => {
                self.refusal.set(None);
                self.recipe_text.set(Some(RecipeText { text, is_from_file: true }));
            }
            WayOut::SetDialect(recipe) => self.begin(*recipe),
            WayOut::Substitute(recipe) => self.attempt(self.open_recipe(*recipe)),
        }
    }

    pub fn attempt(self, work: impl Future<Output = Result<(), Refusal>> + 'static) {
        self.refusal.set(None);
        self.training.hold();
        spawn_local(async move {
            let outcome = work.await;
            self.training.release(outcome.is_ok());
            if let Some(refusal) = outcome.err().filter(|refusal| !refusal.problem.is_cancelled()) {
                self.refusal.set(Some(refusal));
            }
        });
    }

    pub async fn inspect(self, source: &Source, more: &[File]) -> Result<Summary, Problem> {
        let summary =
            self.job.ask(&Request::Inspect { source: source.clone() }, self.files.along_with(more), drop).await;
        // Decoding a wide table's summary and drawing Data would together block the page.
        next_task().await;
        summary
    }

    pub(super) async fn open_data(self, data: Vec<File>) -> Result<(), Refusal> {
        let names: Vec<String> = data.iter().map(File::name).collect();
        if names.is_empty() {
            return Ok(());
        }
        self.held.set(data.clone());

        // A file that was edited and chosen again keeps its analysis, if it still has most of its columns.
        let (present, before) = untrack(|| (self.editor.recipe(), self.table.summary()));
        if let Some(before) = before.filter(|_| names.iter().all(|name| file_names(&present).any(|used| used == name)))
        {
            let is_akin = |now: &Summary| {
                let names: HashSet<&String> = now.columns.iter().map(|column| &column.name).collect();
                2 * before.columns.iter().filter(|column| names.contains(&column.name)).count() > before.columns.len()
            };
            match self.inspect(present.main_source(), &data).await {
                Ok(now) if is_akin(&now) => {
                    self.files.add(&data);
                    // Even where the recipe stays, the new file is a step that can be undone.
                    self.editor.edit(|recipe| self.follow_columns(recipe, 0, &before.columns, &now.columns, false));
                    self.router.go(Place::Data);
                    return Ok(());
                }
                Err(problem) if problem.is_cancelled() => return Err(problem.into()),
                _ => {}
            }
        }
        if let Some(competition) = self.competition(&data).await? {
            return self.open_competition(competition).await;
        }
        let sources = self.group(&data).await?;
        let mut recipe = Recipe { sources: sources.clone(), ..Recipe::new(sources[0].clone(), "") };
        for (position, source) in sources.iter().enumerate() {
            let summary = self.inspect(source, &data).await.map_err(|why| refusal::unreadable(why, &recipe))?;
            if position == 0 {
                recipe.target = self.likely_target(source, &summary, &data).await?;
            }
        }
        self.begin(recipe);
        Ok(())
    }

    async fn likely_target(self, source: &Source, summary: &Summary, data: &[File]) -> Result<String, Problem> {
        // Counting levels reads the file again, which a guess is not worth on a long one.
        const MOST_COUNTED_ROWS: usize = 200_000;
        const MOST_CLASSES: usize = 20;
        // A file without a header has `column_5`, and by custom its class comes last.
        const CLASS_NAMES: [&str; 12] = [
            "class",
            "label",
            "target",
            "y",
            "outcome",
            "result",
            "diagnosis",
            "species",
            "variety",
            "type",
            "category",
            "column",
        ];
        let is_countable = |last: &&ColumnSummary| last.kind == ColumnType::Text && summary.rows <= MOST_COUNTED_ROWS;
        if let Some(last) = summary.columns.last().filter(is_countable) {
            let request = Request::Profile { table: source.clone().into(), columns: vec![last.name.clone()] };
            let profiles: Vec<ColumnProfile> = self.job.ask(&request, self.files.along_with(data), drop).await?;
            // A last column of several levels is as often a feature, such as a region, unless its name says otherwise.
            let is_named_as_class = has_word(&last.name, &CLASS_NAMES);
            let most = (if is_named_as_class { MOST_CLASSES } else { 2 }).min((summary.rows - last.missing) / 5);
            // In a log of readings, a last column of single letters flags their quality.
            let is_log = summary.columns.iter().any(|column| column.kind.is_moment());
            let is_flag = |it: &ColumnProfile| {
                is_log && matches!(&it.shape, Shape::Commonest(levels) if levels.iter().all(|level| level.0.len() == 1))
            };
            if 2 * last.missing < summary.rows
                && profiles.iter().any(|it| (2..=most).contains(&it.distinct) && !is_flag(it))
            {
                return Ok(last.name.clone());
            }
        }
        Ok(columns::default_target(&summary.columns))
    }

    /// Asks on Home for the files that the recipe lacks, if it lacks any.
    pub(super) async fn must_wait(self, recipe: &Recipe) -> Result<bool, Problem> {
        let lacking = untrack(|| self.lacking(recipe));
        if !lacking.is_empty() {
            let included = self.library.files(lacking.iter().map(String::as_str).collect()).await?;
            self.held.write().extend(included);
        }
        let must_wait = !untrack(|| self.lacking(recipe)).is_empty();
        if must_wait {
            self.waiting.set(Some(recipe.clone()));
            self.router.go(Place::Home);
        }
        Ok(must_wait)
    }

    pub(super) async fn open_recipe(self, recipe: Recipe) -> Result<(), Refusal> {
        if self.must_wait(&recipe).await? {
            return Ok(());
        }
        let held = self.held.get_untracked();
        if let Err(problem) = self.inspect(recipe.main_source(), &held).await {
            if self.waiting.with_untracked(Option::is_some) {
                // The recipe goes on waiting, and should say for what.
                self.held.set(Vec::new());
                return Err(problem.into());
            }
            return Err(refusal::unreadable(problem, &recipe));
        }
        self.begin(recipe);
        Ok(())
    }

    /// Gives files to the recipe that waits for them.
    pub(super) async fn supply(self, recipe: Recipe, data: Vec<File>) -> Result<(), Refusal> {
        let lacking = untrack(|| self.lacking(&recipe));
        let names: Vec<String> = data.iter().map(File::name).collect();
        self.held.write().extend(data.clone());
        if names.iter().any(|name| lacking.contains(name)) {
            self.open_recipe(recipe).await
        } else if self.is_resuming()
            && lacking.iter().any(|name| recipe.main_source().files.iter().any(|path| base_name(path) == name))
        {
            self.supply_stored(data).await
        } else {
            Err(refusal::other_files(recipe, &lacking, &names))
        }
    }

    pub(super) fn lacking(self, recipe: &Recipe) -> Vec<String> {
        let is_held = |name: &str| self.held.with(|held| held.iter().any(|file| file.name() == name));
        // What comes whole is given its files, and one that was open before may be another of the same name.
        let is_open = |name: &str| self.files.find(name).is_some() && !self.is_resuming();
        file_names(recipe).filter(|name| !is_held(name) && !is_open(name)).map(str::to_owned).collect()
    }

    pub(super) fn begin(self, recipe: Recipe) {
        self.files.add(&std::mem::take(&mut *self.held.write()));
        let arrival = self.arrival.write_value().take();
        self.stop_waiting();
        self.show(0);
        self.editor.begin(recipe);
        match arrival {
            Some(arrival) => (arrival.then)(),
            None => self.router.go(Place::Data),
        }
    }
}

fn is_recipe(file: &File) -> bool {
    file.name().to_lowercase().ends_with(".json")
}

async fn read_recipe(file: &File) -> Result<Recipe, Refusal> {
    Recipe::check_size(file.size() as u64)?;
    refusal::parse_recipe(&file.name(), text_of(file).await.ok_or_else(|| refusal::gone(&file.name()))?)
}
