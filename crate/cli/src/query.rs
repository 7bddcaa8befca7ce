//! The `sql` command.

use std::path::{Path, PathBuf};

use kernelwood_engine::Result;
use kernelwood_schema::text::quoted;
use kernelwood_schema::{Outline, Preparation, Problem, Query, Request, Response, Source, TableRef};

use crate::arguments::Arguments;
use crate::{Engine, Failure, read_recipe, tell, write_csv};

const CELLS_AT_ONCE: usize = 1 << 18;

pub fn print(
    arguments: &Arguments,
    sql: &str,
    files: &[PathBuf],
    data: Option<&Path>,
) -> std::result::Result<(), Failure> {
    let (run, folder) = match files {
        [recipe] if recipe.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("json")) => {
            (Some(read_recipe(recipe)?), data.or(recipe.parent()))
        }
        _ => (None, data),
    };
    let preparation = match &run {
        Some(recipe) => recipe.preparation(),
        None => Preparation { sources: sources(files)?, steps: Vec::new(), seed: 1 },
    };
    let engine = Engine::new(arguments, folder)?;
    for source in preparation.sources.iter().cloned() {
        if let Response::Summary(summary) = engine.ask(&Request::Inspect { source })? {
            tell(&summary.notices);
        }
    }
    if !preparation.steps.is_empty()
        && let Response::Trace(trace) = engine.ask(&Request::Trace { preparation: preparation.clone() })?
    {
        trace.effects.iter().for_each(|effect| tell(&effect.notices));
    }
    let table = TableRef::Query(Box::new(Query { sql: sql.to_owned(), preparation, run, attempt: 0 }));
    let Response::Outline(Outline { rows, columns, notices }) =
        engine.ask(&Request::Outline { table: table.clone() })?
    else {
        unreachable!("an outline was asked for")
    };
    tell(&notices);
    let count = CELLS_AT_ONCE.div_ceil(columns.len());
    for start in (0..rows.max(1)).step_by(count) {
        let Response::Text(text) = engine.ask(&Request::Csv { table: table.clone(), start, count })? else {
            unreachable!("text was asked for")
        };
        write_csv(&text)?;
    }
    Ok(())
}

fn sources(files: &[PathBuf]) -> Result<Vec<Source>> {
    let mut sources: Vec<Source> = Vec::new();
    for file in files {
        let source = Source::of_file(&file.to_string_lossy());
        if let Some(other) = sources.iter().find(|other| other.name.eq_ignore_ascii_case(&source.name)) {
            let message =
                format!("{} and {} would both be the table {}.", other.files[0], source.files[0], quoted(&source.name));
            return Err(Problem::new("repeated_source", message, "Rename one of the files."));
        }
        sources.push(source);
    }
    Ok(sources)
}
