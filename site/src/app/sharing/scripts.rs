//! The Export dialog's tabs for PySpark and scikit-learn.

use kernelwood_charts::Holds;
use kernelwood_export::{Script, Target, export};
use kernelwood_schema::{Blueprint, Problem, Recipe, Request};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::claim_maker::ClaimMaker;
use super::export::{offer, stem};
use crate::state::{Autosave, file_names};
use crate::ui::{ProblemBox, Work, blob_of, download, retry};

const ROWS_AT_ONCE: usize = 100_000;

pub fn pyspark_dialog() -> AnyView {
    script_dialog(Target::PySpark)
}

pub fn sklearn_dialog() -> AnyView {
    script_dialog(Target::ScikitLearn)
}

#[derive(Clone, Copy)]
struct Scripter {
    maker: ClaimMaker,
    recipe: StoredValue<Recipe>,
    problem: RwSignal<Option<Problem>>,
}

fn script_dialog(target: Target) -> AnyView {
    let maker = ClaimMaker::new();
    let recipe = StoredValue::new(untrack(|| Recipe::clone(&maker.editor.recipe())));
    let (scripter, job) = (Scripter { maker, recipe, problem: RwSignal::new(None) }, maker.job);
    // The script, and the rows of the prepared table.
    let made = RwSignal::new(None::<(Script, usize)>);
    let make = move || {
        let (recipe, files) = (recipe.get_value(), untrack(|| maker.files.along_with(&[])));
        scripter.problem.set(None);
        spawn_local(async move {
            match job.ask::<Blueprint>(&Request::Blueprint { recipe: recipe.clone() }, files, drop).await {
                Ok(blueprint) => _ = made.try_set(Some((export(&recipe, &blueprint, target), blueprint.prepared_rows))),
                Err(problem) => _ = scripter.problem.try_set(Some(problem)),
            }
        });
    };
    make();
    let is_working = Memo::new(move |_| job.is_running() && (made.read().is_none() || job.progress().is_some()));
    let work = move || view! { <Work label="Looking at the data" progress=Signal::derive(move || job.progress()) cancel=move || job.cancel() /> };
    let failure = move |problem| {
        if made.read().is_none() { retry(problem, make) } else { view! { <ProblemBox problem /> }.into_any() }
    };
    view! {
        {move || made.get().map(|(script, rows)| untrack(|| scripter.offers(script, rows, target)))}
        {move || is_working.get().then(work)}
        {move || scripter.problem.get().map(failure)}
    }
    .into_any()
}

impl Scripter {
    fn offers(self, script: Script, rows: usize, target: Target) -> AnyView {
        let recipe = self.recipe.get_value();
        let (stem, notes) = (stem(&recipe), script.notes.clone());
        let (program, library) =
            if target == Target::PySpark { ("spark-submit", "pyspark") } else { ("python", "sklearn") };
        let (name, split_name) = (format!("{stem}-{library}.py"), format!("{stem}-split.csv"));
        let command = format!("{program} {name} FOLDER --split {split_name}");
        let always = |name, line: &str, press: Box<dyn Fn()>| {
            offer(name, Signal::stored(line.to_owned()), Signal::stored(false), press)
        };
        let saving = |name: String, mime, text: String| Box::new(move || download(&name, mime, Holds::NoRows, [&text]));
        let line = "Reads, prepares, trains and scores as the recipe does. It holds your columns’ names and your queries, and no rows.";
        let mut offers = vec![always("Script", line, saving(name, "text/x-python", script.text()))];
        if target == Target::ScikitLearn {
            let save = saving(format!("{stem}.ipynb"), "application/x-ipynb+json", script.notebook());
            offers.push(always("Notebook", "The same in cells, for Jupyter.", save));
        }
        let save_split = move || {
            let name = split_name.clone();
            spawn_local(async move {
                let outcome = self.save_split(&name, rows).await;
                self.problem.try_set(outcome.err().filter(|problem| !problem.is_cancelled()));
            });
        };
        let line =
            "Each row’s number, part and fold, and none of its cells. With it, the script scores the very same rows.";
        offers.push(always("Split file", line, Box::new(save_split)));
        let own = expect_context::<Autosave>().own_files();
        let bundled: Vec<_> = file_names(&recipe)
            .filter_map(|name| self.maker.files.find(name))
            .filter(|file| !own.contains(file))
            .collect();
        if !bundled.is_empty() {
            let save = move || bundled.iter().for_each(|file| download(&file.name(), "text/csv", Holds::Rows, [file]));
            offers.push(always(
                "Data",
                "The rows that came with Kernelwood, which the script needs as files.",
                Box::new(save),
            ));
        }
        let differences = (!notes.is_empty()).then(|| {
            let notes = notes.into_iter().map(|note| view! { <li>{note}</li> }).collect_view();
            view! { <div><h3>"Where it differs from Kernelwood"</h3><ul class="differences">{notes}</ul></div> }
        });
        view! {
            <ul class="exports">{offers}</ul>
            <div>
                <h3>"To run it"</h3>
                <p class="command"><code>{command}</code></p>
                <p class="note">"FOLDER holds your data files. The split file is optional."</p>
            </div>
            {differences}
        }
        .into_any()
    }

    async fn save_split(self, name: &str, rows: usize) -> Result<(), Problem> {
        let (recipe, files) = (self.recipe.get_value(), untrack(|| self.maker.files.along_with(&[])));
        let mut parts = Vec::new();
        for start in (0..rows).step_by(ROWS_AT_ONCE) {
            // The dialog may have been closed.
            self.problem.try_get_untracked().ok_or_else(Problem::cancelled)?;
            let request = Request::SplitCsv { recipe: recipe.clone(), start, count: ROWS_AT_ONCE };
            parts.push(blob_of(self.maker.job.ask(&request, files.clone(), drop).await?));
        }
        download(name, "text/csv", Holds::NoRows, parts);
        Ok(())
    }
}
