//! The Share dialog's course pack: the offline copy, with the teacher's data, lesson and assignment inside.

use kernelwood_charts::Holds;
use kernelwood_course::lesson::Lesson;
use kernelwood_course::pack::{Course, LARGEST, VERSION, stored_name};
use kernelwood_schema::text::{bytes, counted};
use kernelwood_schema::{Problem, Recipe};
use kernelwood_share::link::{Link, OFFLINE_COPY};
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde_json::{Map, Value, json};
use wasm_bindgen::prelude::*;
use web_sys::File;

use super::assign::{instructed, instructions_field};
use super::claim_maker::ClaimMaker;
use super::export::stem;
use crate::platform::assets;
use crate::platform::file::{file_of, gone};
use crate::platform::route::Router;
use crate::state::total_size;
use crate::ui::{Glyph, Icon, ProblemBox, Work, download, long_field};

#[wasm_bindgen(module = "/js/pack.js")]
extern "C" {
    #[wasm_bindgen(catch, js_name = withCourse)]
    async fn with_course(page: &str, files: Vec<File>) -> Result<JsValue, JsValue>;
}

const LONGEST_LESSON: usize = 50_000;
const EXAMPLE: &str = "## A first model\nNotice: The best is {best/name}.\nTry: Add a tree on Models.\nQuestion: Why does it lose?\nAnswer: It has few leaves.";

pub fn pack_dialog() -> AnyView {
    let (maker, router) = (ClaimMaker::new(), expect_context::<Router>());
    let editor = maker.editor;
    let text = Memo::new(move |_| editor.course_state(|course| course.lesson_text.clone()));
    let set_text = move |text: String| editor.set_course_state(|course| course.lesson_text = text);
    let lesson = Memo::new(move |_| {
        text.with(|text| {
            (!text.trim().is_empty()).then(|| Lesson::read(text, Some(&editor.recipe())).map(|it| it.steps.len()))
        })
    });
    let add_step = move |_| {
        let (before, step) = (text.get(), step_text(&editor.recipe(), router.place().label()));
        set_text(format!("{}\n\n{step}", before.trim_end()).trim_start().to_owned());
    };
    let reading = move || match lesson.get() {
        None => "With no text, the pack has no lesson.".to_owned(),
        Some(Ok(steps)) => format!("{}. A line that starts with ## begins another.", counted(steps, "step")),
        Some(Err(problem)) => problem.to_string(),
    };
    let has_assignment = RwSignal::new(untrack(|| editor.course_state(|course| !course.instructions.is_empty())));
    let (is_working, problem) = (RwSignal::new(false), RwSignal::new(None::<Problem>));
    let save = move |_| {
        problem.set(lesson.get().and_then(Result::err));
        if !is_working.get() && problem.read().is_none() {
            is_working.set(true);
            spawn_local(async move {
                problem
                    .try_set(pack(maker, has_assignment.get_untracked()).await.err().filter(|it| !it.is_cancelled()));
                is_working.try_set(false);
            });
        }
    };
    let (job, is_reading) = (maker.job, Memo::new(move |_| maker.job.progress().is_some()));
    let work = move || view! { <Work label="Finding the test rows" progress=Signal::derive(move || job.progress()) cancel=move || job.cancel() /> };
    let rows = match &untrack(|| maker.files.own(&editor.recipe(), maker.files.edition()))[..] {
        [] => "It holds no rows of yours.".to_owned(),
        files => format!("Whoever has it can read every row of your data, {}.", bytes(total_size(files))),
    };
    view! {
        <p class="note">"All of Kernelwood as one file that opens from a USB stick, with this data and recipe on its Home. "<strong>{rows}</strong></p>
        <div class="stack tight lesson-text">
            {long_field("Lesson text", EXAMPLE, LONGEST_LESSON, text.into(), set_text.into())}
            <div class="row spread wrap">
                <p class="hint" class:mistake=move || matches!(lesson.get(), Some(Err(_))) aria-live="polite">{reading}</p>
                <button class="link" on:click=add_step>"Add this page as a step"</button>
            </div>
        </div>
        <label class="check">
            <input type="checkbox" prop:checked=has_assignment on:change=move |event| has_assignment.set(event_target_checked(&event)) />
            "Set it as an assignment too"
        </label>
        {move || has_assignment.get().then(|| instructions_field(editor))}
        {move || is_reading.get().then(work)}
        {move || problem.get().map(|problem| view! { <ProblemBox problem /> })}
        <div class="row">
            <button class="button primary" aria-disabled=move || is_working.get().then_some("true") on:click=save>
                <Icon glyph=Glyph::Download />{move || if is_working.get() { "Packing…" } else { "Download the pack" }}
            </button>
        </div>
    }
    .into_any()
}

/// A step that sets all of the recipe but its data, whatever the step before has set.
fn step_text(recipe: &Recipe, place: &str) -> String {
    let keys = Recipe::KEYS.into_iter().filter(|key| !["version", "title", "sources"].contains(key));
    let all = json!(recipe);
    let changes: Map<String, Value> = keys.map(|key| (key.to_owned(), all[key].clone())).collect();
    format!("## A new step\nPlace: {place}\n```json\n{}\n```\nNotice: ", Value::from(changes))
}

async fn pack(maker: ClaimMaker, has_assignment: bool) -> Result<(), Problem> {
    let ClaimMaker { editor, files, .. } = maker;
    let (recipe, text) =
        untrack(|| (Recipe::clone(&editor.recipe()), editor.course_state(|it| it.lesson_text.clone())));
    recipe.validate()?;
    let data = untrack(|| files.own(&recipe, files.edition()));
    if total_size(&data) > LARGEST {
        let message =
            format!("The data takes {}, and a course pack holds at most {}.", bytes(total_size(&data)), bytes(LARGEST));
        return Err(Problem::new(
            "too_large",
            message,
            "Use a compressed file or a sample, or hand the data out beside the pack.",
        ));
    }
    let mut course = Course {
        version: VERSION,
        title: recipe.shown_title().to_owned(),
        files: data.iter().map(File::name).collect(),
        lessons: Some(text).filter(|text| !text.trim().is_empty()).into_iter().collect(),
        recipe: Some(recipe.clone()),
        assignment: None,
    };
    if has_assignment {
        let assignment = maker.assignment().await?;
        course.assignment =
            Some(Link { claim: untrack(|| instructed(&assignment, editor)), files: Vec::new() }.fragment()?);
    }
    let stored = data.iter().enumerate().map(|(place, file)| file_of(&stored_name(place), file));
    let stored = stored.chain([file_of("course.json", &json!(course).to_string().into())]).flatten().collect();
    let page = assets::fetch_text(OFFLINE_COPY).await.ok_or_else(|| assets::unfetched("The offline copy"))?;
    let packed = with_course(&page, stored).await.map_err(|_| gone(&course.files.join(", ")))?;
    let holds = if data.is_empty() { Holds::NoRows } else { Holds::Rows };
    download(&format!("{}-course.html", stem(&recipe)), "text/html", holds, [packed]);
    Ok(())
}
