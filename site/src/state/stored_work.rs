//! One analysis as it is stored, in the browser and in a project. This format must stay readable.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use kernelwood_charts::text::names::brief;
use kernelwood_schema::text::counted;
use kernelwood_schema::{Problem, Recipe, Report, base_name};
use kernelwood_share::Imprint;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::{Map, Value};
use web_sys::File;

use crate::state::analysis::course::CourseState;
use crate::state::runs::Checked;
use crate::state::verdict::headline;

pub const VERSION: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredWork {
    pub version: u32,
    #[serde(deserialize_with = "draft")]
    pub recipe: Recipe,
    pub notes: String,
    #[serde(default, rename = "schooling")]
    pub course: CourseState,
    /// Whether or not they are stored too.
    pub files: Vec<FileStamp>,
    /// Of the main table, once that has been read.
    pub main: Option<Imprint>,
    pub runs: Vec<StoredRun>,
    /// Among `runs`.
    pub shown: Option<usize>,
    /// See [`crate::state::analysis::Analysis::stored_choices`].
    #[serde(default)]
    pub choices: Map<String, Value>,
    /// Predict's model file and file to predict, if they are stored. The work opens without them.
    #[serde(default)]
    pub predict_files: Vec<Option<FileStamp>>,
}

/// A file with the same one is taken for the same without being read.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FileStamp {
    name: String,
    size: f64,
    modified: f64,
}

impl FileStamp {
    pub fn of(file: &File) -> Self {
        Self { name: file.name(), size: file.size(), modified: file.last_modified() }
    }

    /// A file from a project has lost its time.
    pub fn has_name_and_size_of(&self, file: &File) -> bool {
        self.name == file.name() && self.has_size_of(file)
    }

    pub fn has_size_of(&self, file: &File) -> bool {
        self.size == file.size()
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredRun {
    pub number: Option<usize>,
    pub recipe: Arc<Recipe>,
    pub report: Arc<Report>,
    pub data: Vec<Imprint>,
    pub engine: String,
    pub checked: Option<Checked>,
    #[serde(default)]
    pub is_claimed: bool,
}

/// A work's line in the list on Home. The store adds `id` and `changed`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct RecentLabel {
    #[serde(skip_serializing)]
    pub id: String,
    /// In milliseconds since 1970.
    #[serde(skip_serializing)]
    pub changed: f64,
    pub title: String,
    pub data: String,
    pub result: String,
    pub is_outdated: bool,
    pub is_reproduced: Option<bool>,
    /// What sets it apart from other work on the same data.
    pub about: String,
    pub main: Option<Imprint>,
    /// The title of the one that it is work on.
    pub assignment: Option<String>,
}

fn draft<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Recipe, D::Error> {
    Recipe::draft(&Value::deserialize(deserializer)?).map_err(serde::de::Error::custom)
}

impl StoredWork {
    pub fn from_json(json: &str) -> Result<Self, Problem> {
        let parsed = json.parse::<Value>();
        if let Some(version) = parsed.iter().find_map(|json| json["version"].as_u64()).filter(|it| *it > VERSION.into())
        {
            let message =
                format!("That work is stored in version {version}, and this Kernelwood reads version {VERSION}.");
            return Err(Problem::new(
                "newer_version",
                message,
                "Open it with the newer Kernelwood. It is left as it is.",
            ));
        }
        parsed.and_then(serde_json::from_value).map_err(|error| {
            let remedy = "Open its project file or its recipe, if you have one. It is left as it is.";
            Problem::new("damaged_work", format!("That work could not be read: {error}."), remedy)
        })
    }

    /// As it comes in a project, whose results nobody has seen come out here.
    pub fn received(json: &Value) -> Result<Self, Problem> {
        let mut work = Self::from_json(&json.to_string())?;
        work.files.clear();
        work.runs.iter_mut().for_each(|run| (run.checked, run.is_claimed) = (None, true));
        Ok(work)
    }

    /// Equal for works that differ only in their times and in what is being looked at, of which one is enough.
    pub fn identity(&self) -> String {
        let Self { recipe, notes, course, main, choices, predict_files, .. } = self;
        let runs: Vec<_> = self.runs.iter().map(|run| (&run.report.digest, &run.checked, run.is_claimed)).collect();
        let files: Vec<_> = self.files.iter().map(|file| (&file.name, file.size)).collect();
        let mut hasher = DefaultHasher::new();
        let is_a_view =
            |name: &str| name.starts_with("results_") || name.starts_with("explain_") || name == "explore_tab";
        let choices: Vec<_> = choices.iter().filter(|choice| !is_a_view(choice.0)).collect();
        let parts = (recipe, notes, course, files, main, runs, choices, Vec::from_iter(predict_files.iter().flatten()));
        serde_json::to_string(&parts).unwrap_or_default().hash(&mut hasher);
        format!("{:x}", hasher.finish())
    }

    fn about(&self) -> String {
        let some = |number: usize, noun: &str| (number > 0).then(|| counted(number, noun));
        let parts = [
            Some(self.course.student.trim().to_owned()).filter(|name| !name.is_empty()),
            Some(format!("Target {}", brief(&self.recipe.target))),
            self.course.bookmark.as_ref().map(|at| format!("lesson at step {}", at.step + 1)),
            some(self.recipe.steps.len(), "step").filter(|_| self.course.bookmark.is_none()),
            some(self.runs.len(), "run"),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(" · ")
    }

    pub fn label(&self) -> RecentLabel {
        let files = match &self.recipe.sources.iter().flat_map(|source| &source.files).collect::<Vec<_>>()[..] {
            [only] => base_name(only).to_owned(),
            several => counted(several.len(), "file"),
        };
        let run = self.shown.and_then(|shown| self.runs.get(shown));
        RecentLabel {
            title: self.recipe.shown_title().to_owned(),
            data: self.main.iter().fold(files, |files, main| format!("{files}, {}", counted(main.rows, "row"))),
            result: run.map(|run| headline(&run.report)).unwrap_or_default(),
            is_outdated: run.is_some_and(|run| !run.recipe.runs_as(&self.recipe)),
            is_reproduced: run.and_then(|run| Some(run.checked.as_ref()?.check.reproduced)),
            about: self.about(),
            main: self.main.clone(),
            assignment: self.course.assignment.as_ref().map(|it| it.title().to_owned()),
            ..RecentLabel::default()
        }
    }
}

#[cfg(test)]
mod tests {
    use kernelwood_schema::{Folds, Source};

    use super::*;

    #[test]
    fn a_recipe_that_cannot_run_yet_comes_back_and_a_newer_work_is_left_alone() {
        let mut recipe = Recipe { folds: Folds::None, ..Recipe::new(Source::of_file("a.csv"), "y") };
        recipe.models[0].state("lambda", vec![1.into(), 2.into()]);
        assert!(recipe.validate().is_err());
        let work = StoredWork {
            version: VERSION,
            recipe,
            notes: String::new(),
            course: CourseState::default(),
            files: vec![],
            main: None,
            runs: vec![],
            shown: None,
            choices: Map::new(),
            predict_files: Vec::new(),
        };
        assert_eq!(StoredWork::from_json(&serde_json::to_string(&work).unwrap()), Ok(work));
        assert_eq!(StoredWork::from_json(r#"{"version": 2}"#).unwrap_err().code, "newer_version");
        assert_eq!(StoredWork::from_json("{").unwrap_err().code, "damaged_work");
    }
}
