//! What an analysis has to do with a class. It is no part of the recipe, and undo leaves it alone.

use kernelwood_course::{Assignment, Lock};
use kernelwood_schema::{Problem, Recipe, Source};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct CourseState {
    pub bookmark: Option<Bookmark>,
    /// The one that is being done, and by whom.
    pub assignment: Option<Assignment>,
    pub student: String,
    /// What a teacher has written for an assignment, and for a course pack.
    pub instructions: String,
    pub lesson_text: String,
}

/// How far a lesson has come.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bookmark {
    pub lesson: String,
    /// From 0.
    pub step: usize,
    /// For each of the lesson's sources, its files or those that stand in for them.
    pub files: Vec<Vec<String>>,
}

impl CourseState {
    /// Refuses an edit that the assignment forbids.
    pub fn allow(&self, before: &Recipe, after: &Recipe) -> Result<(), Problem> {
        let Some(assignment) = &self.assignment else { return Ok(()) };
        let is_alike = |a: &Source, b: &Source| (&a.files, &a.read) == (&b.files, &b.read);
        let has_same_data = before.sources.len() == after.sources.len()
            && before.sources.iter().zip(&after.sources).all(|(a, b)| is_alike(a, b));
        let known = assignment.broken_by(before);
        let broken = assignment.broken_by(after).into_iter().find(|breach| !known.contains(breach)).map(|it| it.lock);
        broken.or((!has_same_data).then_some(Lock::Data)).map_or(Ok(()), |lock| {
            let message = format!("The assignment locks the {}, so that change was not made.", lock.name());
            Err(Problem::new("locked", message, "Change the steps, the features or the models instead."))
        })
    }
}
