//! What a sender says: this recipe, on this data, gave these results.

use kernelwood_schema::{Metric, Problem, Recipe, Report, Residuals, Seal, Source, Task, base_name};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::data::Imprint;
use crate::defaults;
use crate::results::Results;

/// In characters.
pub const LONGEST_NOTES: usize = 2000;
/// Of a student, in characters.
pub const LONGEST_NAME: usize = 100;
/// The page draws a claim before anyone has asked for anything.
const MOST_MODELS: usize = 200;
const MOST_FILES: usize = 2000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Claim {
    /// The version of the engine that made it.
    pub engine: String,
    /// With its defaults written out, and without the sources that no step reads.
    #[serde(serialize_with = "defaults::serialize")]
    pub recipe: Recipe,
    /// One for each source.
    pub data: Vec<Imprint>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub notes: String,
    /// `None` if nothing has been trained.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub results: Option<Results>,
    /// It makes the claim an assignment.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub seal: Option<Seal>,
    /// The name that a hand-in is under.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub student: String,
}

impl Claim {
    /// `data` has an imprint for each of [`Recipe::used_sources`], and `residuals` the answers to [`crate::charted`].
    pub fn of_run(
        engine: &str,
        recipe: &Recipe,
        data: Vec<Imprint>,
        report: &Report,
        residuals: &[(String, Residuals)],
    ) -> Self {
        let results = Some(Results::new(recipe, report, residuals));
        Self { results, ..Self::untrained(engine, recipe, data, report.task, &report.features) }
    }

    /// The task and the features are those that the engine has chosen for the recipe.
    pub fn untrained(engine: &str, recipe: &Recipe, data: Vec<Imprint>, task: Task, features: &[String]) -> Self {
        let recipe = written_out(recipe, task, recipe.metric_for(task), features);
        let (engine, notes, student) = (engine.to_owned(), String::new(), String::new());
        Self { engine, recipe, data, notes, results: None, seal: None, student }
    }

    /// Its results, as far as it carries them.
    pub fn report(&self) -> Option<Report> {
        Some(self.results.as_ref()?.report(&self.recipe))
    }

    /// The recipe to run again, on these sources in place of its own.
    pub fn recipe_for(&self, sources: Vec<Source>) -> Recipe {
        let mut recipe = Recipe { sources, ..self.recipe.clone() };
        recipe.models.iter_mut().for_each(defaults::leave_out);
        recipe.metric.take_if(|metric| *metric == self.recipe.usual_metric(metric.task()));
        recipe
    }

    /// Whether that recipe, with the choices made that it leaves open, is this claim's.
    pub fn is_about(&self, other: &Recipe) -> bool {
        let Recipe { task: Some(task), features: Some(features), .. } = &self.recipe else { return false };
        let (task, features) = (other.task.unwrap_or(*task), other.features.as_ref().unwrap_or(features));
        // A claim of an earlier release does not state the parameters that have come since.
        let mut own = self.recipe.clone();
        own.models.iter_mut().for_each(|model| defaults::write_out(model, task));
        written_out(other, task, other.metric_for(task), features).runs_as(&own)
    }

    /// `holder` is what it came in: `link` or `project`. `own_engine` is the version of the reader's engine.
    pub(crate) fn from_json(json: Value, holder: &str, own_engine: Option<&str>) -> Result<Self, Problem> {
        let engine = json["engine"].as_str().map(shown_version);
        let claim: Self = serde_json::from_value(json).map_err(|error| {
            let reason: String = error.to_string().chars().take(300).collect();
            let message = format!("The {holder} holds something that this Kernelwood does not understand: {reason}");
            let remedy = match engine.zip(own_engine).filter(|(engine, own)| engine != own) {
                Some((engine, own)) => format!("It was made by version {engine}, and this is {own}. {UPDATE}"),
                None => "Ask the sender for a new one.".to_owned(),
            };
            Problem::new(&format!("bad_{holder}"), message.trim_end_matches('.').to_owned() + ".", remedy)
        })?;
        claim.check_size(holder)?;
        let fits = claim.results.as_ref().is_none_or(|results| results.fits(&claim.recipe));
        if !fits || claim.data.len() != claim.recipe.sources.len() {
            let message = format!("The results in the {holder} do not belong to its recipe, so it has been altered.");
            return Err(Problem::new(&format!("bad_{holder}"), message, "Ask the sender for a new one."));
        }
        Ok(Self { engine: shown_version(&claim.engine), ..claim })
    }

    pub fn check_size(&self, holder: &str) -> Result<(), Problem> {
        let files = self.recipe.sources.iter().map(|source| source.files.len()).sum();
        let limits = [
            (self.recipe.models.len(), MOST_MODELS, "models"),
            (files, MOST_FILES, "files"),
            (self.notes.chars().count(), LONGEST_NOTES, "characters of notes"),
            (self.student.chars().count(), LONGEST_NAME, "characters of a name"),
        ];
        limits.into_iter().find(|(has, most, _)| has > most).map_or(Ok(()), |(has, most, what)| {
            let message = format!("A {holder} holds at most {most} {what}, and this has {has}.");
            Err(Problem::new("too_large", message, "Send fewer, or send the recipe and its data as files."))
        })
    }
}

/// The remedy for anything that a newer Kernelwood has made.
pub const UPDATE: &str = "Open it with a newer Kernelwood: close the site's tabs and open it again with a network, or \
                          get a new copy of it.";

fn written_out(recipe: &Recipe, task: Task, metric: Metric, features: &[String]) -> Recipe {
    let mut full = Recipe {
        title: Some(recipe.shown_title().to_owned()),
        sources: recipe.used_sources().cloned().collect(),
        task: Some(task),
        positive_is_second: recipe.positive_is_second && task == Task::Classification,
        metric: Some(metric),
        features: Some(features.to_vec()),
        ..recipe.clone()
    };
    full.models.iter_mut().for_each(|model| defaults::write_out(model, task));
    shorten_paths(&mut full.sources);
    full
}

/// A whole path may hold the sender's name, and means nothing on another computer.
pub fn shorten_paths(sources: &mut [Source]) {
    for path in sources.iter_mut().flat_map(|source| &mut source.files) {
        if path.starts_with(['/', '\\', '.', '~']) || path.contains(':') {
            *path = base_name(path).to_owned();
        }
    }
}

/// A version stands in Kernelwood's own sentences, where a stranger's words must not.
fn shown_version(version: &str) -> String {
    version.chars().filter(|letter| letter.is_ascii_alphanumeric() || ".+-".contains(*letter)).take(32).collect()
}
