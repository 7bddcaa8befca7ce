//! Stores the class in the browser, once the teacher has agreed: it holds students' names.

use std::sync::Arc;

use kernelwood_share::link::Link;
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde::{Deserialize, Serialize};

use super::hand_in::HandIn;
use super::room::Classroom;
use crate::platform::route::{Place, Router};
use crate::platform::store;
use crate::state::{Autosave, LARGEST_KEPT, total_size};
use crate::ui::{Glyph, Icon};

#[derive(Default, Serialize, Deserialize)]
struct StoredClass {
    hand_ins: Vec<HandIn>,
    assignment_links: Vec<String>,
    chosen: usize,
    barren: Vec<(String, String)>,
}

impl StoredClass {
    fn read(json: &str) -> Option<Self> {
        let mut class: Self = serde_json::from_str(json).ok()?;
        for hand_in in &mut class.hand_ins {
            hand_in.link = hand_in.fragment.as_deref().and_then(|text| Link::read(text).ok()).map(Arc::new);
        }
        Some(class)
    }
}

impl Classroom {
    /// Brings back the stored class, and from then on stores each change.
    pub fn remembered(self) -> Self {
        let (is_saved, changes) = (RwSignal::new(false), StoredValue::new(0));
        expect_context::<Autosave>()
            .mind("the class table", move || !self.hand_ins.read().is_empty() && !is_saved.get());
        spawn_local(self.bring_back(expect_context()));
        Effect::new(move |was_kept: Option<bool>| {
            let is_kept = self.is_kept.get() == Some(true);
            if !is_kept && was_kept != Some(true) {
                return false;
            }
            let json = is_kept.then(|| self.json());
            let mut files = self.spare.get_value();
            files.retain(|file| is_kept && self.used.read().contains(&file.name()));
            let fits = total_size(&files) <= LARGEST_KEPT;
            files.retain(|_| fits);
            is_saved.set(false);
            *changes.write_value() += 1;
            let change = changes.get_value();
            spawn_local(async move {
                match store::save_class(json.as_deref(), files).await {
                    Ok(Some([seen, stored])) => self.take_in(&seen, &stored),
                    Ok(None) if change == changes.get_value() => is_saved.set(is_kept),
                    Ok(None) => {}
                    Err(problem) => self.problem.set(Some(problem)),
                }
            });
            is_kept
        });
        self
    }

    fn json(self) -> String {
        let (hand_ins, assignment_links) = (self.hand_ins.get(), self.assignment_links.get());
        let class = StoredClass { hand_ins, assignment_links, chosen: self.chosen.get(), barren: self.barren.get() };
        serde_json::to_string(&class).unwrap_or_default()
    }

    /// Adds the hand-ins that another tab has stored since this one last looked. That change saves the class again.
    fn take_in(self, seen: &str, stored: &str) {
        let [seen, stored] = [seen, stored].map(|json| StoredClass::read(json).unwrap_or_default());
        stored.assignment_links.iter().flat_map(|text| Link::read(text)).for_each(|link| self.note_assignment(link));
        let is_among = |all: &[HandIn], one: &HandIn| {
            all.iter().any(|it| it.fragment == one.fragment && (it.fragment.is_some() || it.lead == one.lead))
        };
        let mut own = self.hand_ins.write();
        let added: Vec<_> =
            stored.hand_ins.into_iter().filter(|it| !is_among(&seen.hand_ins, it) && !is_among(&own, it)).collect();
        own.extend(added);
    }

    async fn bring_back(self, router: Router) {
        let Some((json, files)) = store::load_class().await else { return };
        let Some(class) = StoredClass::read(&json) else { return };
        class.assignment_links.iter().flat_map(|text| Link::read(text)).for_each(|link| self.note_assignment(link));
        self.chosen.set(class.chosen);
        self.used.set(files.iter().map(web_sys::File::name).collect());
        self.spare.write_value().extend(files);
        self.barren.write().extend(class.barren);
        self.hand_ins.write().extend(class.hand_ins);
        self.is_kept.set(Some(true));
        if untrack(|| router.place()) == Place::Class {
            self.reconsider(false).await;
        }
    }
}

pub fn keeping(room: Classroom) -> AnyView {
    let line = move || match room.is_kept.get() {
        _ if !store::is_private() => "This copy stores no names, so download the CSV before you leave.",
        None => {
            "Keep this class in this browser, so that a reload does not lose it? It holds students’ names and the assignment’s rows."
        }
        Some(true) => "This class is saved in this browser.",
        Some(false) => "This class is not saved, so download the CSV before you leave.",
    };
    let answer = move |label: &'static str, keeps: bool| {
        let is_hidden = move || !store::is_private() || room.is_kept.get() == Some(keeps);
        view! { <button class="button" hidden=is_hidden on:click=move |_| room.is_kept.set(Some(keeps))>{label}</button> }
    };
    let is_sure = RwSignal::new(false);
    view! {
        <section class="card notice slim" aria-label="Saving the class">
            <Icon glyph=Glyph::Info />
            <p aria-live="polite">{line}</p>
            <div class="row wrap">
                {answer("Keep it", true)}
                {answer("Don’t keep it", false)}
                <button class="link" hidden=move || room.at_work.read().is_some() on:blur=move |_| _ = is_sure.try_set(false)
                    on:click=move |_| if is_sure.get() { room.clear() } else { is_sure.set(true) }>
                    {move || if is_sure.get() { "Really clear the class" } else { "Clear the class" }}
                </button>
            </div>
        </section>
    }
    .into_any()
}
