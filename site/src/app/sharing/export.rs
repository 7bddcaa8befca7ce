//! The Export dialog: the files that hold a whole analysis.

use kernelwood_charts::Holds;
use kernelwood_schema::text::bytes;
use kernelwood_schema::{Problem, Recipe};
use kernelwood_share::Claim;
use kernelwood_share::link::Link;
use kernelwood_share::project::{EXTENSION, Entry, Project};
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen::JsValue;
use web_sys::File;

use super::claim_maker::{ClaimMaker, notes_field};
use crate::places::results::printed_report;
use crate::platform::assets::link_address;
use crate::platform::file::{bytes_of, gone};
use crate::state::{Autosave, Run, Runs, total_size};
use crate::ui::chart::LabelEdits;
use crate::ui::{Glyph, Icon, ProblemBox, Work, download, title_stem};

#[derive(Clone, Copy)]
struct Exporter {
    maker: ClaimMaker,
    autosave: Autosave,
    edits: LabelEdits,
    /// The shown run, if it is finished.
    run: Memo<Option<Run>>,
    /// The same, if the project's files are enough to run it again.
    project_run: Memo<Option<Run>>,
}

pub fn export_dialog() -> AnyView {
    let runs = expect_context::<Runs>();
    let run = Memo::new(move |_| runs.shown().filter(|run| run.is_finished));
    let project_run = Memo::new(move |_| run.get().filter(|run| runs.is_of_present_data(run)));
    let exporter =
        Exporter { maker: ClaimMaker::new(), autosave: expect_context(), edits: expect_context(), run, project_run };
    let (job, problem) = (exporter.maker.job, RwSignal::new(None::<Problem>));
    let press = move |is_project: bool| {
        problem.set(None);
        spawn_local(async move {
            let outcome = if is_project { exporter.project().await } else { exporter.report().await };
            problem.try_set(outcome.err().filter(|problem| !problem.is_cancelled()));
        });
    };
    let of_project = Signal::derive(move || {
        let results = if project_run.read().is_some() {
            "its data and its runs"
        } else {
            "and its data, with no results to verify"
        };
        let rows = match &exporter.files()[..] {
            [] => "It holds no rows: every Kernelwood has this data.".to_owned(),
            files => format!("It holds every row of your data, {}.", bytes(total_size(files))),
        };
        format!(
            "The recipe, all that you have typed and chosen, {results}, to open here or to verify on the command line. {rows}"
        )
    });
    let of_report = Signal::derive(move || match run.read().is_some() {
        true => {
            let age = if runs.is_outdated() { ", from before your last edit" } else { "" };
            format!(
                "One page to read or print: scores, charts, your notes and the recipe{age}. It holds no rows, but it names classes and categories, and a notice may quote a cell."
            )
        }
        false => "One page to read or print. Train first.".to_owned(),
    });
    let is_working = Memo::new(move |_| job.progress().is_some());
    let work = move || view! { <Work label="Gathering the results" progress=Signal::derive(move || job.progress()) cancel=move || job.cancel() /> };
    view! {
        <ul class="exports">
            {offer("Project", of_project, Signal::stored(false), Box::new(move || press(true)))}
            {offer("Report", of_report, Signal::derive(move || run.read().is_none()), Box::new(move || press(false)))}
        </ul>
        {move || is_working.get().then(work)}
        {move || problem.get().map(|problem| view! { <ProblemBox problem /> })}
        {notes_field()}
    }
    .into_any()
}

/// One file of the list.
pub fn offer(name: &'static str, line: Signal<String>, is_disabled: Signal<bool>, press: Box<dyn Fn()>) -> AnyView {
    view! {
        <li>
            <div><h3>{name}</h3><p class="note">{line}</p></div>
            <button class="button" aria-label=format!("Download the {}", name.to_lowercase()) disabled=is_disabled on:click=move |_| press()>
                <Icon glyph=Glyph::Download />"Download"
            </button>
        </li>
    }
    .into_any()
}

impl Exporter {
    fn files(self) -> Vec<File> {
        self.autosave.own_files().into_iter().chain(self.autosave.predict_files().into_iter().flatten()).collect()
    }

    async fn claim(self, run: &Run) -> Result<Claim, Problem> {
        let notes = untrack(|| self.maker.editor.notes());
        Ok(Claim { notes, ..self.maker.claim(Some(run)).await? })
    }

    async fn project(self) -> Result<(), Problem> {
        let editor = self.maker.editor;
        let (recipe, notes, files) = untrack(|| (Recipe::clone(&editor.recipe()), editor.notes(), self.files()));
        let work = serde_json::to_value(untrack(|| self.autosave.snapshot(true))).ok();
        let claim = match self.project_run.get_untracked() {
            Some(run) => Some(self.claim(&run).await?),
            None => None,
        };
        // Otherwise the download would fail later, where the page cannot say why.
        for file in &files {
            let first_byte = file.slice_with_i32_and_i32(0, 1).unwrap_or_else(|_| file.clone().into());
            bytes_of(&first_byte).await.ok_or_else(|| gone(&file.name()))?;
        }
        let assignment = untrack(|| editor.course_state(|course| course.assignment.clone())).map(Into::into);
        let entries: Vec<_> = files.iter().map(|file| Entry { name: file.name(), size: file.size() as u64 }).collect();
        let name = format!("{}.{EXTENSION}", stem(&recipe));
        let head = JsValue::from(Project { recipe, notes, claim, assignment, work }.head(&entries)?);
        let holds = if files.is_empty() { Holds::NoRows } else { Holds::Rows };
        download(&name, "application/octet-stream", holds, [head].into_iter().chain(files.into_iter().map(Into::into)));
        Ok(())
    }

    async fn report(self) -> Result<(), Problem> {
        let Some(run) = self.run.get_untracked() else { return Ok(()) };
        let link = Link { claim: self.claim(&run).await?, files: Vec::new() };
        let address = link.fragment().ok().map(|fragment| link_address() + &fragment);
        let page = untrack(|| printed_report(&run, &link.claim, address.as_deref(), self.edits));
        download(&format!("{}-report.html", stem(&link.claim.recipe)), "text/html", Holds::NoRows, [page]);
        Ok(())
    }
}

pub fn stem(recipe: &Recipe) -> String {
    title_stem(recipe.shown_title())
}
