//! What a teacher has put into a copy of Kernelwood. The site finds it as `course.json`.

use kernelwood_schema::{Problem, Recipe};
use kernelwood_share::UPDATE;
use serde::{Deserialize, Serialize};
use serde_json::Value;

pub const VERSION: u32 = 1;
/// In bytes, of all its data. The single file is held in memory several times over as it opens.
pub const LARGEST: u64 = 100_000_000;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Course {
    pub version: u32,
    pub title: String,
    /// The data's names. Each file is kept under [`stored_name`] of its place here.
    pub files: Vec<String>,
    /// What the data opens with, and what a lesson starts from unless it has its own.
    pub recipe: Option<Recipe>,
    /// Their texts.
    pub lessons: Vec<String>,
    /// A link.
    pub assignment: Option<String>,
}

impl Course {
    pub fn from_json(json: &str) -> Result<Option<Self>, Problem> {
        let parsed = json.parse::<Value>();
        if let Some(newer) = parsed.iter().find_map(|json| json["version"].as_u64()).filter(|it| *it > VERSION.into()) {
            let message = format!("The course has version {newer}, and this Kernelwood reads version {VERSION}.");
            return Err(Problem::new("newer_version", message, UPDATE));
        }
        parsed.map(with_versioned_lessons).and_then(serde_json::from_value).map_err(|error| {
            Problem::new(
                "bad_course",
                format!("The course could not be read: {error}"),
                "Ask its teacher for a new copy.",
            )
        })
    }
}

/// The lessons change the course's recipe, so they are of its version.
fn with_versioned_lessons(mut course: Value) -> Value {
    if course["recipe"]["version"] == 1 {
        for lesson in course.get_mut("lessons").and_then(Value::as_array_mut).into_iter().flatten() {
            if let Value::String(text) = lesson {
                *text = format!("Version: 1\n\n{}", text.trim_start_matches('\u{feff}'));
            }
        }
    }
    course
}

/// A host may not serve the file's own name, or may change its bytes because of it.
pub fn stored_name(place: usize) -> String {
    format!("course-{place}.data")
}
