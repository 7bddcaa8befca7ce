//! The Share dialog's link that sets the analysis as an assignment.

use kernelwood_charts::text::names::with_capital;
use kernelwood_course::Assignment;
use kernelwood_schema::{Plan, Problem, Recipe, Request};
use kernelwood_share::{Claim, LONGEST_NOTES};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::address::address_form;
use super::claim_maker::ClaimMaker;
use crate::state::Editor;
use crate::ui::{Glyph, Icon, Work, long_field, retry};

impl ClaimMaker {
    /// Of the present recipe, with the instructions as they stand.
    pub(super) async fn assignment(self) -> Result<Assignment, Problem> {
        let (recipe, files) = (Recipe::clone(&untrack(|| self.editor.recipe())), self.files.along_with(&[]));
        let plan: Plan = self.job.ask(&Request::Plan { recipe: recipe.clone() }, files.clone(), drop).await?;
        let seal = self.job.ask(&Request::Seal { recipe: recipe.clone() }, files.clone(), drop).await?;
        let mut data = Vec::new();
        for source in &recipe.sources {
            data.push(self.job.imprint(source, &files).await?);
        }
        Ok(Assignment::new(self.job.engine_version().await?, &recipe, data, plan.task, seal))
    }
}

pub fn instructed(assignment: &Assignment, editor: Editor) -> Claim {
    Claim { notes: editor.course_state(|course| course.instructions.trim().to_owned()), ..assignment.claim().clone() }
}

pub fn instructions_field(editor: Editor) -> AnyView {
    let text = Signal::stored(untrack(|| editor.course_state(|course| course.instructions.clone())));
    let set = move |text: String| editor.set_course_state(|course| course.instructions = text);
    long_field("Instructions", "What to do, and how to hand it in", LONGEST_NOTES, text, set.into())
}

pub fn assign_dialog() -> AnyView {
    let (maker, made) = (ClaimMaker::new(), RwSignal::new(None::<Result<Assignment, Problem>>));
    let ClaimMaker { editor, job, files } = maker;
    let make = move || {
        made.set(None);
        spawn_local(async move { _ = made.try_set(Some(maker.assignment().await)) });
    };
    make();
    let form = move |assignment: Assignment| {
        let (locks, own_files) = (with_capital(&assignment.locks()), files.own(&editor.recipe(), files.edition()));
        let claim = Signal::derive(move || instructed(&assignment, editor));
        view! {
            <div class="card notice">
                <Icon glyph=Glyph::Lock />
                <div>
                    <p class="finding">"Locked for students"</p>" "<p>{locks}</p>" "
                    <p>"They start from your steps, features and models, so take out what gives the answer away. Keep the link: "<strong>"Check hand-ins"</strong>" on Home asks for it."</p>
                </div>
            </div>
            {address_form(claim, own_files, instructions_field(editor), true.into(), |_, _| ().into_any())}
        }
        .into_any()
    };
    let content = move || {
        match made.get() {
        Some(Ok(assignment)) => untrack(|| form(assignment)),
        Some(Err(problem)) => retry(problem, make),
        None => view! { <Work label="Finding the test rows" progress=Signal::derive(move || job.progress()) cancel=move || job.cancel() /> }.into_any(),
    }
    };
    content.into_any()
}
