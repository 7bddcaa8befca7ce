//! Kernelwood on the command line.

mod arguments;
mod host;
mod print;
mod query;

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::Parser;
use kernelwood_engine::{Result, Workbench};
use kernelwood_schema::{Notice, Problem, Recipe, Request, Response, Source};

use crate::arguments::{Arguments, Command};
use crate::host::{DiskHost, unreadable};

const BAD_INPUT: u8 = 2;

enum Failure {
    Input(Problem),
    Output(io::Error),
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Self {
        Self::Input(problem)
    }
}

fn main() -> ExitCode {
    match carry_out(&Arguments::parse()) {
        Err(Failure::Input(problem)) => {
            eprintln!("error: {}\n{}", print::printable(&problem.message), print::printable(&problem.remedy));
            ExitCode::from(BAD_INPUT)
        }
        // A reader that stops early, such as `head`, has all that it wants.
        Err(Failure::Output(error)) if error.kind() != io::ErrorKind::BrokenPipe => {
            eprintln!("error: The results could not be written: {error}.");
            ExitCode::FAILURE
        }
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
        let pool = rayon::ThreadPoolBuilder::new().num_threads(arguments.threads.map_or(0, usize::from)).build();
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
    let (request, folder) = match &arguments.command {
        Command::Inspect { file } => (Request::Inspect { source: source(file) }, None),
        Command::Train { file, target } => (Request::Run { recipe: Recipe::new(source(file), target) }, None),
        Command::Run { recipe, data } => {
            (Request::Run { recipe: read_recipe(recipe)? }, data.as_deref().or(recipe.parent()))
        }
        Command::Sql { query, files, data } => return query::print(arguments, query, files, data.as_deref()),
    };
    let json = |value: serde_json::Result<String>| value.expect("answers have only text keys");
    let (output, notices) = match Engine::new(arguments, folder)?.ask(&request)? {
        Response::Summary(summary) if arguments.json => (json(serde_json::to_string_pretty(&summary)), summary.notices),
        Response::Summary(summary) => (print::summary(&summary), summary.notices),
        Response::Report(report) if arguments.json => (json(serde_json::to_string_pretty(&report)), report.notices),
        Response::Report(report) => (print::report(&report), report.notices),
        _ => unreachable!("no command asks for anything else"),
    };
    tell(&notices);
    writeln!(io::stdout(), "{output}").map_err(Failure::Output)
}

fn tell(notices: &[Notice]) {
    notices.iter().for_each(|notice| eprintln!("note: {}", print::printable(&notice.message)));
}

fn read_recipe(path: &Path) -> Result<Recipe> {
    let name = path.to_string_lossy();
    let named = |problem: Problem| Problem { message: format!("{name}: {}", problem.message), ..problem };
    Recipe::check_size(std::fs::metadata(path).map_err(|error| unreadable(&name, &error))?.len()).map_err(named)?;
    let bytes = std::fs::read(path).map_err(|error| unreadable(&name, &error))?;
    // Windows tools save text as UTF-16, with a byte order mark.
    let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
    Recipe::from_json(&text).map_err(named)
}
