//! Runs a link or a project again, and says whether its results hold.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use kernelwood_course::Bundled;
use kernelwood_engine::{File, MemoryFile, Result};
use kernelwood_schema::text::quoted;
use kernelwood_schema::{Notice, Problem, Source, base_name};
use kernelwood_share::link::{LONGEST_TEXT, Link};
use kernelwood_share::project::{LARGEST_HEAD, Project};
use kernelwood_share::{Check, Claim, Imprint, TABLE_ENDINGS, are_namesakes, ways_to_fill};

use crate::arguments::Arguments;
use crate::host::{open_file, unreadable};
use crate::link::{claim, imprint};
use crate::print::printable;
use crate::{Engine, Failure, json, tell, write_line};

const MOST_PRINTED: usize = 20;

pub fn print(arguments: &Arguments, given: &str, data: Option<&Path>) -> std::result::Result<(), Failure> {
    let (claimed, held) = open(given)?;
    if claimed.results.is_none() {
        return Err(no_results("link").into());
    }
    let folder = data.unwrap_or(Path::new("."));
    let engine = Engine::new(arguments, Some(folder))?;
    let held_names: Vec<String> = held.iter().map(|file| file.name().to_owned()).collect();
    held.into_iter().for_each(|file| engine.host.lend(file));

    let (mut sources, mut imprints) = (Vec::new(), Vec::new());
    for (source, wanted) in claimed.recipe.sources.iter().zip(&claimed.data) {
        let offered = if held_names.is_empty() { offered_in(folder, source)? } else { held_names.clone() };
        let (found, imprint) =
            find(&engine, source, wanted, &offered)?.ok_or_else(|| missing(source, wanted, folder))?;
        if !are_namesakes(&found, source) {
            tell(&[Notice::new("renamed", format!("{} stands for {}.", file_names(&found), file_names(source)))]);
        }
        sources.push(found);
        imprints.push(imprint);
    }
    let recipe = claimed.recipe_for(sources);
    let found = match claim(&engine, &recipe) {
        Ok(found) => found,
        // Other data may not run at all, and that it is other data is the answer.
        Err(_) if imprints != claimed.data => Claim { recipe, data: imprints, results: None, ..claimed.clone() },
        Err(problem) => return Err(problem.into()),
    };
    let check = Check::of(&claimed, &found);
    let written = write_line(&if arguments.json { json(serde_json::to_string_pretty(&check)) } else { words(&check) });
    if check.reproduced { written } else { Err(Failure::NotReproduced) }
}

fn words(check: &Check) -> String {
    let mut lines =
        vec![format!("{} {}", if check.reproduced { "Reproduced." } else { "Does not match." }, check.finding())];
    for difference in check.differences.iter().take(MOST_PRINTED) {
        let [claimed, found, gap] = difference.texts();
        let gap = if gap.is_empty() { gap } else { format!(" ({gap})") };
        lines.push(format!("  {}: claimed {claimed}, found {found}{gap}", difference.name()));
    }
    lines.extend((check.differing > MOST_PRINTED).then(|| format!("  and {} more", check.differing - MOST_PRINTED)));
    lines.iter().map(|line| printable(line)).collect::<Vec<_>>().join("\n")
}

/// The claim, and the data that came with it.
fn open(given: &str) -> Result<(Claim, Vec<Arc<dyn File>>)> {
    let of_link = |text: &str| {
        let Link { claim, files } = Link::read_with_version(text, Some(kernelwood_engine::VERSION))?;
        let file = |(name, content): (String, Vec<u8>)| Arc::new(MemoryFile::new(&name, content)) as Arc<dyn File>;
        Ok((claim, files.into_iter().map(file).collect()))
    };
    if Link::is_in(given) || given.contains("://") {
        return of_link(given);
    }
    let whole = open_file(Path::new(given), given).map_err(|error| Problem {
        remedy: "Give a whole link in quotes, a text file that holds one, or a project file.".to_owned(),
        ..unreadable(&quoted(given), &error)
    })?;
    let mut start = vec![0; whole.size().min(LARGEST_HEAD) as usize];
    whole.read_at(0, &mut start)?;
    if !Project::begins(&start) {
        return of_link(&encoding_rs::UTF_8.decode(&start[..start.len().min(LONGEST_TEXT / 3)]).0);
    }
    let (project, contents) = Project::read(given, &start, whole.size(), Some(kernelwood_engine::VERSION))?;
    let part = |(name, range)| Arc::new(ProjectEntry { name, range, whole: whole.clone() }) as Arc<dyn File>;
    Ok((project.claim.ok_or_else(|| no_results("project"))?, contents.into_iter().map(part).collect()))
}

/// The files in the folder and in its own folders that may be the source's. A link's paths are a stranger's, so they
/// choose among these. One that lies deeper is offered only if it cannot lead out of the folder.
fn offered_in(folder: &Path, source: &Source) -> Result<Vec<String>> {
    let ending = |path: &str| Path::new(path).extension().map(|ending| ending.to_string_lossy().to_lowercase());
    let is_likely = |path: &String| {
        let is_like = |file: &String| {
            base_name(file) == base_name(path) || ending(file).is_some_and(|it| Some(it) == ending(path))
        };
        source.files.iter().any(is_like) || ending(path).is_some_and(|ending| TABLE_ENDINGS.contains(&&*ending))
    };
    let mut paths = list(folder, "").map_err(|error| unreadable(&folder.to_string_lossy(), &error))?;
    let inner: Vec<_> = paths.iter().flat_map(|name| list(folder, &format!("{name}/")).unwrap_or_default()).collect();
    paths.extend(inner);
    let is_plain =
        |path: &&String| !path.contains(['\\', ':']) && path.split('/').all(|part| !["", ".", ".."].contains(&part));
    paths.extend(source.files.iter().filter(is_plain).filter(|path| path.matches('/').count() > 1).cloned());
    paths.retain(|path| is_likely(path) && folder.join(path).is_file());
    paths.extend(source.files.iter().filter(|path| Bundled::named(path).is_some()).map(|it| base_name(it).to_owned()));
    Ok(paths)
}

fn list(folder: &Path, prefix: &str) -> std::io::Result<Vec<String>> {
    let names = folder.join(prefix).read_dir()?.filter_map(|entry| entry.ok()?.file_name().into_string().ok());
    let mut paths: Vec<String> =
        names.filter(|name| !name.starts_with('.')).map(|name| format!("{prefix}{name}")).collect();
    paths.sort();
    Ok(paths)
}

/// The way to fill the source that gives the sender's cells, or else its namesakes, or else a table of the same size.
fn find(engine: &Engine, source: &Source, wanted: &Imprint, offered: &[String]) -> Result<Option<(Source, Imprint)>> {
    let mut nearest = None;
    for way in ways_to_fill(source, offered) {
        let is_namesake = are_namesakes(&way, source);
        match imprint(engine, &way) {
            Ok(found) if found == *wanted => return Ok(Some((way, found))),
            Ok(found) if is_namesake || found.size() == wanted.size() => _ = nearest.get_or_insert(Ok((way, found))),
            Err(problem) if is_namesake => _ = nearest.get_or_insert(Err(problem)),
            _ => {}
        }
    }
    nearest.transpose()
}

fn file_names(source: &Source) -> String {
    source.files.iter().map(|file| quoted(file)).collect::<Vec<_>>().join(", ")
}

fn missing(source: &Source, wanted: &Imprint, folder: &Path) -> Problem {
    let message = format!(
        "The link needs {}, with {}, and no file in {} has its cells.",
        file_names(source),
        wanted.size(),
        quoted(&folder.to_string_lossy())
    );
    Problem::new("missing_file", message, "Give the folder that holds it with --data. The file may have another name.")
}

fn no_results(holder: &str) -> Problem {
    let message = format!("The {holder} holds a recipe, but no results to check.");
    Problem::new("no_results", message, "Ask the sender to train first, and then to send it again.")
}

/// A data file inside a project.
struct ProjectEntry {
    name: String,
    range: Range<u64>,
    whole: Arc<dyn File>,
}

impl File for ProjectEntry {
    fn name(&self) -> &str {
        &self.name
    }

    fn identity(&self) -> String {
        format!("{} at {}", self.whole.identity(), self.range.start)
    }

    fn size(&self) -> u64 {
        self.range.end - self.range.start
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        self.whole.read_at(self.range.start + offset, buffer)
    }
}
