//! The Share dialog's link to the results, which for an assignment is a hand-in.

use kernelwood_charts::Holds;
use kernelwood_schema::Problem;
use kernelwood_share::link::HAND_IN;
use kernelwood_share::{Claim, LONGEST_NAME};
use leptos::prelude::*;
use leptos::task::spawn_local;
use web_sys::File;

use super::address::address_form;
use super::claim_maker::{ClaimMaker, notes_field};
use crate::app::breaches::{breach_notice, breaches_of};
use crate::state::{Runs, Training};
use crate::ui::{Glyph, Icon, ProblemBox, Work, download, file_stem, retry, unique_id};

pub fn share_dialog() -> AnyView {
    let (runs, training, maker) = (expect_context::<Runs>(), expect_context::<Training>(), ClaimMaker::new());
    // `None` while training, and then the run if there is one.
    let subject = Memo::new(move |_| (!training.is_running()).then(|| runs.shown().filter(|run| run.is_finished)));
    let made = RwSignal::new(None::<Result<Claim, Problem>>);
    let make = move || {
        made.set(None);
        let Some(run) = subject.get() else { return };
        spawn_local(async move {
            let claim = maker.claim(run.as_ref()).await;
            if subject.try_get_untracked() == Some(Some(run)) {
                made.set(Some(claim));
            }
        });
    };
    Effect::new(make);
    let content = move || match made.get() {
        Some(Ok(claim)) => {
            let edition =
                subject.get_untracked().flatten().map_or(untrack(|| maker.files.edition()), |run| run.edition);
            let own_files = maker.files.own(&claim.recipe, edition);
            untrack(|| form(maker, claim, own_files, edition))
        }
        Some(Err(problem)) => retry(problem, move || untrack(make)),
        None => {
            let progress = Signal::derive(move || training.progress().or(maker.job.progress()));
            let cancel = move || if training.is_running() { training.cancel() } else { maker.job.cancel() };
            view! { <Work label="Gathering the results" progress cancel /> }.into_any()
        }
    };
    let caution = move || {
        let (finding, line) = match subject.get()? {
            None => ("There are no results yet.", "The link holds only the recipe."),
            Some(_) if runs.is_outdated() => {
                ("The results are from before your last edit.", "The link holds them, with the recipe that gave them.")
            }
            Some(_) => return None,
        };
        Some(view! {
            <div class="card notice warn">
                <Icon glyph=Glyph::Warning />
                <div><p class="finding">{finding}</p>" "<p>{line}</p></div>
                <button class="button" on:click=move |_| training.start()>"Train first"</button>
            </div>
        })
    };
    view! { {caution}{move || training.problem().map(|problem| view! { <ProblemBox problem /> })}{content} }.into_any()
}

fn form(maker: ClaimMaker, made: Claim, own_files: Vec<File>, edition: usize) -> AnyView {
    let ClaimMaker { editor, job, files } = maker;
    let (assignment, breaches) = (editor.course_state(|it| it.assignment.clone()), RwSignal::new(Ok(Vec::new())));
    let (is_hand_in, recipe, report) = (assignment.is_some(), made.recipe.clone(), made.report());
    let claim = Signal::derive(move || {
        let student = editor.course_state(|it| if is_hand_in { it.student.trim().to_owned() } else { String::new() });
        Claim { notes: editor.notes().trim().to_owned(), student, ..made.clone() }
    });
    let Some(assignment) = assignment else {
        return address_form(claim, own_files, notes_field(), true.into(), |_, _| ().into_any());
    };
    spawn_local(async move {
        breaches.try_set(breaches_of(&assignment, &recipe, report.as_ref(), job, &files.as_of(edition)).await);
    });
    let locks = move || match breaches.get() {
        Ok(all) => (!all.is_empty())
            .then(|| breach_notice(&all, "You can hand it in, and your teacher will see this."))
            .into_any(),
        Err(problem) => {
            let message = format!("The assignment’s locks could not be checked. {}", problem.message);
            view! { <ProblemBox problem=Problem::new("locks_unchecked", message, problem.remedy) /> }.into_any()
        }
    };
    let (id, hint_id) = (unique_id(), unique_id());
    let is_named = Signal::derive(move || editor.course_state(|course| !course.student.trim().is_empty()));
    view! {
        {locks}
        <div class="field">
            <label for=id.clone()>"Your name"</label>
            <input
                id=id
                class="input"
                dir="auto"
                autocomplete="name"
                maxlength=LONGEST_NAME
                aria-describedby=hint_id.clone()
                prop:value=editor.course_state(|course| course.student.clone())
                on:input=move |event| editor.set_course_state(|course| course.student = event_target_value(&event))
            />
            <p class="hint" id=hint_id>"As your teacher knows you. The link is made once it has a name."</p>
        </div>
        {address_form(claim, own_files, notes_field(), is_named, file_button)}
    }
    .into_any()
}

fn file_button(claim: &Claim, address: String) -> AnyView {
    let name = format!("{}.txt", file_stem(&format!("{} {}", claim.student, claim.recipe.shown_title())));
    let save = move |_| {
        let has_rows = kernelwood_share::link::Link::read(&address).is_ok_and(|link| !link.files.is_empty());
        download(
            &name,
            "text/plain",
            if has_rows { Holds::Rows } else { Holds::NoRows },
            [format!("{HAND_IN}\n{address}\n")],
        );
    };
    view! { <button class="button" on:click=save><Icon glyph=Glyph::Download />"As a file"</button> }.into_any()
}
