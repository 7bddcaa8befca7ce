//! Sorts what the teacher drops into assignments, hand-ins and data.

use std::sync::Arc;

use kernelwood_course::Assignment;
use kernelwood_course::gather::{
    Gathered, LARGEST_ARCHIVE, LARGEST_TEXT, ONLY_ASSIGNMENT, Sighting, is_archive, too_large,
};
use kernelwood_share::link::Link;
use leptos::prelude::*;
use leptos::task::spawn_local;
use web_sys::File;

use super::hand_in::{HandIn, Mark, Standing};
use super::room::Classroom;
use crate::client::Job;
use crate::platform::file::{bytes_of, file_of};
use crate::state::ReceivedClaim;

const MOST_HAND_INS: usize = 2000;
const NO_TABLES: [&str; 7] = [".pdf", ".docx", ".odt", ".png", ".jpg", ".eml", ".html"];

impl Classroom {
    pub(super) fn take(self, files: Vec<File>) {
        self.is_taking.set(true);
        self.problem.set(None);
        spawn_local(async move {
            let (before, is_alone) = (untrack(|| self.assignment()), files.len() == 1);
            for file in files {
                let Some(name) = self.name_apart(&file) else { continue };
                let Gathered { sightings, mut barren, tables, .. } = gather(&file, &name).await;
                tables.into_iter().for_each(|(name, content)| self.keep_table(name, &content));
                // Pasted text has no time but the present.
                let changed = Some(file.last_modified()).filter(|_| file.name() != "pasted text");
                if sightings.is_empty() && !NO_TABLES.iter().any(|ending| name.to_lowercase().ends_with(ending)) {
                    self.spare.write_value().push(file);
                }
                // The teacher's own, given by itself.
                barren.retain(|(place, why)| !(is_alone && *place == name && why == ONLY_ASSIGNMENT));
                barren.retain(|it| !self.barren.read_untracked().contains(it));
                self.barren.write().extend(barren);
                let mut hand_ins = self.hand_ins.write();
                sightings.into_iter().for_each(|sighting| self.note(sighting, changed, &mut hand_ins));
            }
            self.is_taking.set(false);
            self.reconsider(untrack(|| self.assignment()) != before).await;
        });
    }

    /// Students' copies of the data may differ, and have one name.
    fn keep_table(self, mut name: String, content: &[u8]) {
        let mut spare = self.spare.write_value();
        while spare.iter().any(|file| file.name() == name) {
            name = format!("other {name}");
        }
        spare.extend(file_of(&name, &js_sys::Uint8Array::from(content)));
    }

    /// `None` for a file that has been taken before. Files from different folders may share a name.
    fn name_apart(self, file: &File) -> Option<String> {
        let (stamp, mut taken) = ((file.name(), file.size(), file.last_modified()), self.taken.write_value());
        if taken.contains(&stamp) {
            return None;
        }
        let namesakes = taken.iter().filter(|other| other.0 == stamp.0).count();
        taken.push(stamp);
        Some(if namesakes == 0 { file.name() } else { format!("({}) {}", namesakes + 1, file.name()) })
    }

    /// It comes first, so that none among the hand-ins is taken for it.
    pub(super) fn take_the_courses_assignment(self) {
        spawn_local(async move {
            let link =
                self.library.load().await.course.as_ref().and_then(|it| Link::read(it.assignment.as_ref()?).ok());
            if let Some(link) = link.filter(|_| self.assignments.read_untracked().is_empty()) {
                self.note_assignment(link);
                self.reconsider(true).await;
            }
        });
    }

    pub(super) fn choose(self, assignment: usize) {
        self.chosen.set(assignment);
        spawn_local(self.reconsider(true));
    }

    pub(super) fn note_assignment(self, link: Link) {
        let text = link.fragment().ok().filter(|text| !self.assignment_links.read_untracked().contains(text));
        self.assignment_links.write().extend(text);
        let (parcel, mut known) = (ReceivedClaim::from(link), self.assignments.write());
        match known.iter_mut().find(|known| known.assignment == parcel.assignment) {
            Some(known) => known.files.extend(parcel.files),
            None => known.extend(parcel.assignment.is_some().then_some(parcel)),
        }
    }

    fn note(self, Sighting { file, line, lead, link, time }: Sighting, changed: Option<f64>, all: &mut Vec<HandIn>) {
        let place = format!("{file}, line {line}");
        let (link, mark) = match link {
            Ok(link) if Assignment::of(&link.claim).is_some() => return self.note_assignment(link),
            Ok(link) => (Some(Arc::new(link)), Mark::default()),
            Err(problem) => (None, Mark { standing: Standing::Damaged, why: problem.message, ..Mark::default() }),
        };
        let lead = if lead.is_empty() { file.split_once('/').map_or(&*file, |it| it.1).to_owned() } else { lead };
        let is_same = |known: &&mut HandIn| {
            known.link == link && (link.is_some() || (known.places[0] == place && known.lead == lead))
        };
        let time = time.map(|time| js_sys::Date::parse(&time)).filter(|time| time.is_finite()).or(changed);
        let is_full = all.len() >= MOST_HAND_INS;
        match all.iter_mut().find(is_same) {
            Some(known) if known.places.contains(&place) => {}
            Some(known) => {
                known.places.push(place);
                known.time = known.time.into_iter().chain(time).reduce(f64::min);
            }
            None if is_full => {
                let message = format!("The page holds {MOST_HAND_INS} hand-ins, and the rest were left out.");
                self.problem.set(Some(kernelwood_schema::Problem::new(
                    "too_many",
                    message,
                    "Check them in another tab.",
                )));
            }
            None => {
                let fragment = link.as_ref().and_then(|link| link.fragment().ok()).map(Into::into);
                all.push(HandIn { link, fragment, time, places: vec![place], lead, mark, is_patient: false });
            }
        }
    }
}

async fn gather(file: &File, name: &str) -> Gathered {
    let read = async |end: f64| Some(bytes_of(&file.slice_with_f64_and_f64(0.0, end).ok()?).await?.to_vec());
    let limit = if read(4.0).await.is_some_and(|start| is_archive(&start)) { LARGEST_ARCHIVE } else { LARGEST_TEXT };
    if file.size() > limit as f64 {
        return Gathered::nothing(name, too_large(limit));
    }
    match read(file.size()).await {
        Some(content) => Gathered::of(name, &content, Job::new().engine_version().await.ok()),
        None => Gathered::nothing(name, "It could not be read. If it is a folder, drop its files.".to_owned()),
    }
}
