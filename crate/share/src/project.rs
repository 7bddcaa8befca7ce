//! A project file: a line that names the format, a line of JSON, and then each data file as it is.
//!
//! Nothing is packed, so a file of gigabytes is saved and opened without being read into memory.

use std::ops::Range;

use kernelwood_schema::text::quoted;
use kernelwood_schema::{Problem, Recipe, base_name};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::claim::{Claim, LONGEST_NOTES, UPDATE};

pub const VERSION: u32 = 1;
pub const EXTENSION: &str = "kwproject";
/// How much of a file's start [`Project::read`] may need.
pub const LARGEST_HEAD: u64 = 20_000_000;

const MARK: &str = "Kernelwood project ";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    pub name: String,
    pub size: u64,
}

/// The name of each data file, and where its bytes lie.
pub type Contents = Vec<(String, Range<u64>)>;

#[derive(Clone, Debug, PartialEq)]
pub struct Project {
    /// As it was last edited, which may be after the run.
    pub recipe: Recipe,
    pub notes: String,
    /// Of the last run.
    pub claim: Option<Claim>,
    /// The claim of the assignment that it is work on.
    pub assignment: Option<Claim>,
    /// All that the site stores of the analysis, in the format of its saved work. Only the site reads it.
    pub work: Option<Value>,
}

impl Project {
    /// What goes before those files.
    pub fn head(&self, files: &[Entry]) -> Result<String, Problem> {
        self.claim.iter().try_for_each(|claim| claim.check_size("project"))?;
        let mut json = json!({"recipe": self.recipe, "notes": self.notes, "claim": self.claim, "files": files});
        self.assignment.iter().for_each(|assignment| json["assignment"] = json!(assignment));
        self.work.iter().for_each(|work| json["work"] = work.clone());
        Some(format!("{MARK}{VERSION}\n{json}\n")).filter(|head| head.len() as u64 <= LARGEST_HEAD).ok_or_else(|| {
            let remedy = "Download the recipe and the report by themselves.";
            Problem::new("too_large", "The recipe and its results are too large for a project file.", remedy)
        })
    }

    pub fn begins(start: &[u8]) -> bool {
        start.starts_with(MARK.as_bytes())
    }

    /// `start` is the beginning of a file of `size` bytes. `engine` is the version of the reader's engine: if the
    /// project is of another and cannot be understood (the problem `bad_project`), the remedy names both.
    pub fn read(name: &str, start: &[u8], size: u64, engine: Option<&str>) -> Result<(Self, Contents), Problem> {
        let name = quoted(name);
        let damaged =
            || Problem::new("damaged_project", format!("{name} is cut off or damaged."), "Copy or download it again.");
        let mut lines = start.splitn(3, |byte| *byte == b'\n');
        let first = lines.next().unwrap_or_default();
        let version =
            first.strip_prefix(MARK.as_bytes()).and_then(|rest| str::from_utf8(rest).ok()?.trim().parse().ok());
        match version {
            Some(VERSION) => {}
            Some(newer) if newer > VERSION => {
                let message = format!("{name} has version {newer}, and this Kernelwood reads version {VERSION}.");
                return Err(Problem::new("newer_version", message, UPDATE));
            }
            _ => {
                let remedy = "Choose a file that was saved with Export.";
                return Err(Problem::new("not_a_project", format!("{name} is not a Kernelwood project."), remedy));
            }
        }
        let second = lines.next().ok_or_else(damaged)?;
        let mut head: Value = serde_json::from_slice(second).map_err(|_| damaged())?;
        let contents = entries(&head, (first.len() + second.len() + 2) as u64, size).ok_or_else(damaged)?;
        let notes = head["notes"].as_str().unwrap_or_default().chars().take(LONGEST_NOTES).collect();
        let recipe = Recipe::draft(&head["recipe"])?;
        let mut claim_at = |key: &str| {
            let json = head.get_mut(key).map(Value::take).filter(|claim| !claim.is_null());
            json.map(|claim| Claim::from_json(claim, "project", engine)).transpose()
        };
        let (claim, assignment) = (claim_at("claim")?, claim_at("assignment")?);
        let work = head.get_mut("work").map(Value::take);
        Ok((Self { recipe, notes, claim, assignment, work }, contents))
    }
}

/// The files that a head lists, if they fill the bytes from `start` to `end`.
pub(crate) fn entries(head: &Value, start: u64, end: u64) -> Option<Contents> {
    let listed = head.get("files").map_or(Ok(Vec::new()), Vec::<Entry>::deserialize).ok()?;
    let (mut contents, mut at) = (Vec::new(), start);
    for Entry { name, size } in listed {
        let from = at;
        at = at.checked_add(size)?;
        contents.push((base_name(&name).to_owned(), from..at));
    }
    (at == end).then_some(contents)
}
