//! The class that is being checked. It outlasts a visit to another place, and a reload if the teacher agrees.

use kernelwood_course::Assignment;
use kernelwood_schema::Problem;
use leptos::prelude::*;
use web_sys::File;

use super::hand_in::HandIn;
use super::memory::{Interruption, Memory};
use crate::client::Job;
use crate::state::{Files, Library, ReceivedClaim};

pub type Lack = (usize, Option<String>);

#[derive(Clone, Copy)]
pub struct Classroom {
    /// In the order in which they came. A place in it is a hand-in's id.
    pub(super) hand_ins: RwSignal<Vec<HandIn>>,
    pub(super) assignments: RwSignal<Vec<ReceivedClaim>, LocalStorage>,
    /// Their links, as text.
    pub(super) assignment_links: RwSignal<Vec<String>>,
    /// How often hand-ins have been removed, which gives the others new ids.
    pub(super) removals: RwSignal<usize>,
    /// Whether the class is stored in the browser. `None` until the teacher has said.
    pub(super) is_kept: RwSignal<Option<bool>>,
    pub(super) chosen: RwSignal<usize>,
    /// The places of the assignment's sources that no file has the cells of, each with how the nearest
    /// file differs. `None` until that is known.
    pub(super) lacking: RwSignal<Option<Vec<Lack>>>,
    /// The name, size and time of each file so far.
    pub(super) taken: StoredValue<Vec<(String, f64, f64)>>,
    /// Files that gave no link, each with the reason.
    pub(super) barren: RwSignal<Vec<(String, String)>>,
    /// Those of them that may be the data.
    pub(super) spare: StoredValue<Vec<File>, LocalStorage>,
    /// The names of those that are.
    pub(super) used: RwSignal<Vec<String>>,
    pub(super) is_taking: RwSignal<bool>,
    pub(super) at_work: RwSignal<Option<usize>>,
    pub(super) was_stopped: RwSignal<bool>,
    pub(super) interruption: StoredValue<Option<Interruption>>,
    pub(super) memory: StoredValue<Memory, LocalStorage>,
    pub(super) problem: RwSignal<Option<Problem>>,
    pub(super) job: Job,
    /// Looks for the assignment's data.
    pub(super) search: Job,
    pub(super) library: Library,
    pub(super) files: Files,
}

impl Classroom {
    pub fn new() -> Self {
        Self {
            hand_ins: RwSignal::default(),
            assignments: RwSignal::new_local(Vec::new()),
            assignment_links: RwSignal::default(),
            removals: RwSignal::default(),
            is_kept: RwSignal::default(),
            chosen: RwSignal::default(),
            lacking: RwSignal::default(),
            taken: StoredValue::default(),
            barren: RwSignal::default(),
            spare: StoredValue::new_local(Vec::new()),
            used: RwSignal::default(),
            is_taking: RwSignal::default(),
            at_work: RwSignal::default(),
            was_stopped: RwSignal::default(),
            interruption: StoredValue::default(),
            memory: StoredValue::new_local(Memory::default()),
            problem: RwSignal::default(),
            job: Job::new(),
            search: Job::new(),
            library: expect_context(),
            files: expect_context(),
        }
    }

    pub(super) fn parcel(self) -> Option<ReceivedClaim> {
        self.assignments.read().get(self.chosen.get()).cloned()
    }

    pub(super) fn assignment(self) -> Option<Assignment> {
        self.parcel()?.assignment
    }

    /// Not while they are being checked.
    pub(super) fn remove(self, id: usize) {
        self.hand_ins.write().remove(id);
        *self.removals.write() += 1;
        // Its file may be dropped again.
        self.taken.write_value().clear();
    }

    /// Empties the page for another class.
    pub(super) fn clear(self) {
        *self.removals.write() += 1;
        self.hand_ins.write().clear();
        self.assignments.write().clear();
        self.assignment_links.write().clear();
        self.barren.write().clear();
        self.used.write().clear();
        self.chosen.set(0);
        self.lacking.set(None);
        self.was_stopped.set(false);
        self.taken.write_value().clear();
        self.spare.write_value().clear();
        self.memory.set_value(Memory::default());
        self.is_kept.set(None);
    }

    /// The files that gave no link and are not the data.
    pub(super) fn unused(self) -> Vec<(String, String)> {
        let is_data = |name: &str| {
            self.used
                .read()
                .iter()
                .any(|used| name == used || name.ends_with(&format!(") {used}")) || name.ends_with(&format!("/{used}")))
        };
        self.barren.get().into_iter().filter(|(name, _)| !is_data(name)).collect()
    }
}
