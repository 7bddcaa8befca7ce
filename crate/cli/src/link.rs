//! Runs a recipe, and makes a link of it.

use kernelwood_engine::{Host, Result};
use kernelwood_schema::text::quoted;
use kernelwood_schema::{Notice, Problem, Recipe, Request, Response, Source, base_name};
use kernelwood_share::link::{LARGEST, Link, too_long};
use kernelwood_share::{Claim, Imprint, charted};

use crate::{Engine, Failure, tell, write_line};

pub fn print(
    engine: &Engine,
    recipe: &Recipe,
    notes: &str,
    with_rows: bool,
    site: &str,
) -> std::result::Result<(), Failure> {
    let paths = paths(recipe)?;
    let files = if with_rows { contents(engine, &paths)? } else { Vec::new() };
    let link = Link { claim: Claim { notes: notes.to_owned(), ..claim(engine, recipe)? }, files };
    let fragment = link.fragment()?;
    let holds = if with_rows { "every row of the data" } else { "no rows" };
    tell(&[Notice::new("link", format!("The link holds the recipe, the scores and {holds}."))]);
    write_line(&format!("{}{fragment}", site.split('#').next().unwrap_or_default()))
}

pub fn claim(engine: &Engine, recipe: &Recipe) -> Result<Claim> {
    let Response::Report(report) = engine.ask(&Request::Run { recipe: recipe.clone() })? else {
        unreachable!("a report was asked for")
    };
    let data = recipe.used_sources().map(|source| imprint(engine, source)).collect::<Result<_>>()?;
    let mut residuals = Vec::new();
    for (model, request) in charted(recipe, &report) {
        let Response::Residuals(found) = engine.ask(&request)? else { unreachable!("residuals were asked for") };
        residuals.push((model, found));
    }
    Ok(Claim::of_run(kernelwood_engine::VERSION, recipe, data, &report, &residuals))
}

pub fn imprint(engine: &Engine, source: &Source) -> Result<Imprint> {
    match engine.ask(&Request::Inspect { source: source.clone() })? {
        Response::Summary(summary) => Ok(Imprint::of(&summary)),
        _ => unreachable!("a summary was asked for"),
    }
}

/// Each file once. A link's files are told apart by name alone, as the site's are.
fn paths(recipe: &Recipe) -> Result<Vec<&String>> {
    let mut paths: Vec<&String> = recipe.used_sources().flat_map(|source| &source.files).collect();
    paths.sort_by_key(|path| (base_name(path), *path));
    paths.dedup();
    match paths.windows(2).find(|pair| base_name(pair[0]) == base_name(pair[1])) {
        Some(pair) => {
            let message =
                format!("{} and {} have the same name, and a link has no folders.", quoted(pair[0]), quoted(pair[1]));
            Err(Problem::new("repeated_file", message, "Rename one of them."))
        }
        None => Ok(paths),
    }
}

fn contents(engine: &Engine, paths: &[&String]) -> Result<Vec<(String, Vec<u8>)>> {
    let (mut files, mut size) = (Vec::new(), 0);
    for path in paths {
        let file = engine.host.open(path)?;
        size += file.size();
        if size > LARGEST as u64 {
            return Err(too_long(true));
        }
        let mut content = vec![0; file.size() as usize];
        file.read_at(0, &mut content)?;
        files.push((base_name(path).to_owned(), content));
    }
    Ok(files)
}
