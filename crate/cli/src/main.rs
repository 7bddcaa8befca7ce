//! Kernelwood on the command line.
//!
//! It is a thin client of the engine, as the page is: `arguments` turns a command into a recipe, `host` lends the
//! engine files and a progress line, and each command sends requests and prints what comes back. Nothing is computed
//! here, which is why the command line and the site give the same digest.

mod arguments;
mod explain;
mod export;
mod host;
mod lesson;
mod link;
mod models;
mod print;
mod query;
mod verify;

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use kernelwood_engine::{Result, Workbench};
use kernelwood_schema::{
    ForecastAsk, Notice, OutputColumns, Problem, Recipe, Request, Response, Source, Submitted, View,
};

use crate::arguments::{Answer, Arguments, Command};
use crate::host::{DiskHost, unreadable};

const BAD_INPUT: u8 = 2;
/// As in the browser. The longest chain of operators that SQL may have needs it.
const STACK_BYTES: usize = 8 << 20;

enum Failure {
    Input(Problem),
    Output(io::Error),
    /// Why has been printed.
    NotReproduced,
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Self {
        Self::Input(problem)
    }
}

fn main() -> ExitCode {
    match carry_out(&Arguments::parse()) {
        Err(Failure::Input(problem)) => {
            say(&format!("error: {}\n{}", print::printable(&problem.message), print::printable(&problem.remedy)));
            ExitCode::from(BAD_INPUT)
        }
        // A reader that stops early, such as `head`, has all that it wants.
        Err(Failure::Output(error)) if error.kind() != io::ErrorKind::BrokenPipe => {
            say(&format!("error: The results could not be written: {error}."));
            ExitCode::FAILURE
        }
        Err(Failure::NotReproduced) => ExitCode::FAILURE,
        _ => ExitCode::SUCCESS,
    }
}

/// The engine, with its threads and files.
struct Engine {
    workbench: Workbench,
    pool: rayon::ThreadPool,
    host: DiskHost,
}

impl Engine {
    /// A recipe's files are looked for in `folder`.
    fn new(arguments: &Arguments, folder: Option<&Path>) -> Result<Self> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(arguments.threads.map_or(0, usize::from));
        let pool = pool.stack_size(STACK_BYTES).build();
        let pool = pool.map_err(|error| {
            Problem::new(
                "no_threads",
                format!("The threads could not be started: {error}."),
                "Try a smaller --threads.",
            )
        })?;
        Ok(Self { workbench: Workbench::new(arguments.budget()), pool, host: DiskHost::new(folder) })
    }

    fn ask(&self, request: &Request) -> Result<Response> {
        let answer = self.pool.install(|| self.workbench.answer(request, &self.host));
        self.host.hide_progress();
        answer
    }
}

fn carry_out(arguments: &Arguments) -> std::result::Result<(), Failure> {
    let source = |file: &Path| Source::of_file(&file.to_string_lossy());
    match &arguments.command {
        Command::Inspect { file } => {
            let Response::Summary(summary) =
                Engine::new(arguments, None)?.ask(&Request::Inspect { source: source(file) })?
            else {
                unreachable!("a summary was asked for")
            };
            tell(&summary.notices);
            write_line(&if arguments.json {
                json(serde_json::to_string_pretty(&summary))
            } else {
                print::summary(&summary)
            })
        }
        Command::Train { file, target, auto, save } => {
            let mut recipe = Recipe::new(source(file), target);
            if *auto {
                recipe.add_search();
            }
            run(arguments, recipe, None, save.as_deref())
        }
        Command::Run { recipe, data, save } => {
            run(arguments, read_recipe(recipe)?, data.as_deref().or(recipe.parent()), save.as_deref())
        }
        Command::Predict { model, file, keep, name, no_probabilities, interval, keep_id, like, submit } => {
            let submit = submit.map(|answer| match answer {
                Answer::Class => Submitted::Class,
                Answer::Probability => Submitted::Probability,
            });
            let output = OutputColumns {
                keep: keep.clone(),
                name: name.clone(),
                probabilities: !no_probabilities,
                keep_id: *keep_id,
                interval: *interval,
                like: like.as_deref().map(source).map(Box::new),
                submit,
            };
            models::predict(arguments, model, &source(file), &output)
        }
        Command::Forecast { model, periods, interval, set } => {
            let mut ask = ForecastAsk { periods: *periods, interval: *interval, ..ForecastAsk::default() };
            set.iter().for_each(|(name, value)| ask.given.entry(name.clone()).or_default().push(value.as_str().into()));
            models::forecast(arguments, model, ask)
        }
        Command::Explain { recipe, data, model, class, row } => {
            let engine = Engine::new(arguments, data.as_deref().or(recipe.parent()))?;
            let view = View::Overview { class: class.as_deref().map(Into::into), row: *row };
            explain::print(&engine, read_recipe(recipe)?, model.as_deref(), view, arguments.json)
        }
        Command::Link { recipe, data, notes, with_rows, site } => {
            let engine = Engine::new(arguments, data.as_deref().or(recipe.parent()))?;
            link::print(&engine, &read_recipe(recipe)?, notes.as_deref().unwrap_or_default(), *with_rows, site)
        }
        Command::Verify { link, data } => verify::print(arguments, link, data.as_deref()),
        Command::Lesson { lesson, data, on } => lesson::print(arguments, lesson, data.as_deref(), on),
        Command::Export { recipe, data, to } => {
            export::print(&Engine::new(arguments, data.as_deref().or(recipe.parent()))?, &read_recipe(recipe)?, *to)
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "kernelwood", &mut script);
            io::stdout().write_all(&script).map_err(Failure::Output)
        }
        Command::Sql { query, files, data } => query::print(arguments, query, files, data.as_deref()),
    }
}

fn run(
    arguments: &Arguments,
    recipe: Recipe,
    folder: Option<&Path>,
    save: Option<&Path>,
) -> std::result::Result<(), Failure> {
    let engine = Engine::new(arguments, folder)?;
    if let Response::Plan(plan) = engine.ask(&Request::Plan { recipe: recipe.clone() })? {
        let warned = plan.slow.iter().filter(|slow| !slow.is_refused);
        tell(
            &warned
                .map(|slow| Notice::new("slow_model", format!("{} {}", slow.message, slow.remedy())))
                .collect::<Vec<_>>(),
        );
    }
    // Before the training, which would otherwise be lost.
    save.map(models::make_folder).transpose()?;
    let Response::Report(report) = engine.ask(&Request::Run { recipe: recipe.clone() })? else {
        unreachable!("a report was asked for")
    };
    tell(&report.notices);
    let saved = save.map(|folder| models::save(&engine, &recipe, &report, folder)).transpose();
    write_line(&if arguments.json { json(serde_json::to_string_pretty(&report)) } else { print::report(&report) })?;
    Ok(saved.map(drop)?)
}

fn json(text: serde_json::Result<String>) -> String {
    text.expect("answers have only text keys")
}

fn write_line(text: &str) -> std::result::Result<(), Failure> {
    writeln!(io::stdout(), "{text}").map_err(Failure::Output)
}

/// Users' cells can't command a terminal, and reach a file unchanged.
fn write_csv(text: &str) -> std::result::Result<(), Failure> {
    let mut out = io::stdout().lock();
    match out.is_terminal() {
        true => text.lines().try_for_each(|line| writeln!(out, "{}", print::printable(line))),
        false => out.write_all(text.as_bytes()),
    }
    .map_err(Failure::Output)
}

fn tell(notices: &[Notice]) {
    notices.iter().for_each(|notice| say(&format!("note: {}", print::printable(&notice.message))));
}

/// Writes a line to standard error. If that is closed or full, the work goes on without it.
fn say(text: &str) {
    _ = writeln!(io::stderr(), "{text}");
}

fn read_recipe(path: &Path) -> Result<Recipe> {
    read_as(path, Recipe::from_json)
}

fn read_as<T>(path: &Path, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
    let name = path.to_string_lossy();
    let named = |problem: Problem| Problem { message: format!("{name}: {}", problem.message), ..problem };
    Recipe::check_size(std::fs::metadata(path).map_err(|error| unreadable(&name, &error))?.len()).map_err(named)?;
    let bytes = std::fs::read(path).map_err(|error| unreadable(&name, &error))?;
    // Windows tools save text as UTF-16, with a byte order mark.
    parse(&encoding_rs::UTF_8.decode(&bytes).0).map_err(named)
}
