//! One hand-in, and what checking it has found.

use std::sync::Arc;

use kernelwood_course::Breach;
use kernelwood_schema::{Check, Concern};
use kernelwood_share::link::Link;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Standing {
    Differs,
    Damaged,
    NoResults,
    WrongData,
    OtherData,
    Failed,
    Skipped,
    #[default]
    Waiting,
    Reproduced,
}

impl Standing {
    pub const FAULTS: [Self; 7] =
        [Self::Differs, Self::Damaged, Self::NoResults, Self::WrongData, Self::OtherData, Self::Failed, Self::Skipped];

    pub fn label(self) -> &'static str {
        match self {
            Self::Differs => "Does not match",
            Self::Damaged => "Damaged link",
            Self::NoResults => "No results",
            Self::WrongData => "Wrong data",
            Self::OtherData => "Data not here",
            Self::Failed => "Does not run",
            Self::Skipped => "Skipped",
            Self::Waiting => "Waiting",
            Self::Reproduced => "Reproduced",
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Mark {
    pub standing: Standing,
    /// In sentences. Empty where the standing says it all.
    pub why: String,
    /// As it came out here, never as it was claimed.
    pub score: Option<f64>,
    /// The one that leads its table, whose score that is.
    pub model: String,
    pub breaches: Vec<Breach>,
    /// Those that fired.
    pub checks: Vec<Check>,
    /// The columns that it uses, and that the teacher left out.
    pub left_out: Vec<String>,
    /// Of the run here.
    pub digest: Option<String>,
}

impl Mark {
    pub fn leaks(&self) -> bool {
        self.checks.iter().any(|check| check.code == Concern::Leakage)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct HandIn {
    /// `None` if it is damaged.
    #[serde(skip)]
    pub link: Option<Arc<Link>>,
    /// The same as text.
    pub fragment: Option<Arc<str>>,
    /// When it was first sent, as its mail, archive or file tells, in milliseconds since 1970.
    pub time: Option<f64>,
    /// Each file and line that has it.
    pub places: Vec<String>,
    /// What stood before it on its line, or else its file's name.
    pub lead: String,
    pub mark: Mark,
    /// Whether the teacher has lifted the time limit.
    pub is_patient: bool,
}

impl HandIn {
    pub fn student(&self) -> Option<&str> {
        self.link.as_ref().map(|link| link.claim.student.trim()).filter(|name| !name.is_empty())
    }

    pub fn name(&self) -> String {
        self.student().unwrap_or(&self.lead).to_owned()
    }

    /// `2026-03-01 14:05`, in the teacher's time zone.
    pub fn time_text(&self) -> String {
        let text = |time: js_sys::Date| {
            let (year, month, day) = (time.get_full_year(), time.get_month() + 1, time.get_date());
            format!("{year}-{month:02}-{day:02} {:02}:{:02}", time.get_hours(), time.get_minutes())
        };
        self.time.map(|time| text(js_sys::Date::new(&time.into()))).unwrap_or_default()
    }

    /// How it stands to the others, among which it is.
    pub fn remarks(&self, all: &[Self]) -> Vec<String> {
        let key = |hand_in: &Self| hand_in.student().map(str::to_lowercase);
        let (own, has_same_result) =
            (key(self), |other: &&Self| self.mark.digest.is_some() && other.mark.digest == self.mark.digest);
        let namesakes = all.iter().filter(|other| own.is_some() && key(other) == own).count();
        let twins = all
            .iter()
            .filter(has_same_result)
            .filter(|other| !std::ptr::eq(*other, self) && (own.is_none() || key(other) != own))
            .count();
        let remarks = [
            (self.student().is_none(), "Name not from the link".to_owned()),
            (self.places.len() > 1, format!("Sent {} times", self.places.len())),
            (namesakes > 1, format!("One of {namesakes} under this name")),
            (twins > 0, format!("Same result as {}", kernelwood_schema::text::counted(twins, "other"))),
        ];
        remarks.into_iter().filter_map(|(applies, words)| applies.then_some(words)).collect()
    }
}
