//! The files of a source, with their columns matched by name.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use kernelwood_schema::text::quoted;
use kernelwood_schema::{ColumnType, Problem, Source};
use kernelwood_table::{File, Host, Result};

use super::chunk::{Chunk, Oddity, Wanted};
use super::pass::Pass;
use super::tally::ChunkPlace;
use crate::bytes::read_range;
use crate::container::{Content, Contents};
use crate::detect::layout::{Known, Layout};
use crate::limits::Sizes;
use crate::types::missing::MissingWords;
use crate::types::reading::Reading;

/// One file of a source, or of an archive in it.
pub struct StackedFile {
    pub content: Content,
    pub name: String,
    pub layout: Layout,
    /// One for each column of the stack.
    pub columns: Vec<Wanted>,
    pub chunks: Vec<ChunkPlace>,
    /// Among its rows, once they have been scanned.
    pub line_ends: u64,
    pub oddities: Vec<Oddity>,
}

impl StackedFile {
    pub fn open(&self, host: &dyn Host) -> Result<Arc<dyn File>> {
        self.content.open(host)
    }

    pub fn changed(&self) -> Problem {
        crate::container::changed(&self.name)
    }

    pub fn wanted(&self, columns: &[usize]) -> Vec<Wanted> {
        columns.iter().map(|&column| self.columns[column]).collect()
    }

    fn data_bytes(&self) -> u64 {
        self.layout.data.end - self.layout.data.start
    }
}

pub struct Heading {
    pub name: String,
    pub is_nameless: bool,
    /// The column whose name it repeats.
    pub repeats: Option<usize>,
    /// The type that the user set.
    pub forced: Option<ColumnType>,
}

pub struct Stack {
    pub contents: Arc<Contents>,
    pub parts: Vec<StackedFile>,
    pub headings: Vec<Heading>,
    pub missing_words: MissingWords,
    pub sizes: Sizes,
}

impl Stack {
    /// `known` has an entry for each of the `contents`. Every column starts out as text.
    pub fn open(
        source: &Source,
        contents: &Arc<Contents>,
        known: &[Known],
        sizes: Sizes,
        host: &dyn Host,
    ) -> Result<Self> {
        let missing_words = MissingWords::new(source.read.missing.as_deref());
        let mut stack =
            Self { contents: contents.clone(), parts: Vec::new(), headings: Vec::new(), missing_words, sizes };
        let mut positions = HashMap::new();
        let absent = (None, Reading::of(ColumnType::Text));
        for (content, &known) in contents.list.iter().zip(known) {
            host.check_cancelled()?;
            let file = content.open(host)?;
            let layout = Layout::detect(&*file, &source.read, &stack.missing_words, known)?;
            let mut columns = vec![absent; stack.headings.len()];
            let known = columns.len();
            for (place, name) in stack.as_named_before(unique_names(&layout.names)).into_iter().enumerate() {
                let written = &layout.names[place];
                let repeats = positions.get(written).copied().filter(|_| written.to_lowercase() != name.to_lowercase());
                let position = *positions.entry(name.clone()).or_insert_with(|| {
                    let declared = layout.categories.contains(&place).then_some(ColumnType::Text);
                    let forced = source.read.types.get(&name).copied().or(declared);
                    stack.headings.push(Heading { name, is_nameless: written.is_empty(), repeats, forced });
                    columns.push(absent);
                    columns.len() - 1
                });
                columns[position].0 = Some(place);
            }
            if known > 0 && columns[..known].iter().all(|(place, _)| place.is_none()) {
                return Err(Problem::new(
                    "unlike_files",
                    format!("{} has no column name in common with {}.", file.name(), stack.parts[0].name),
                    "Stack only files of one table, and give them all a header, or give Your names (names).",
                ));
            }
            let (content, name) = (content.clone(), file.name().to_owned());
            stack.parts.push(StackedFile {
                content,
                name,
                layout,
                columns,
                chunks: Vec::new(),
                line_ends: 0,
                oddities: Vec::new(),
            });
        }
        stack.parts.iter_mut().for_each(|part| part.columns.resize(stack.headings.len(), absent));
        if let Some(name) = source.read.types.keys().find(|name| !positions.contains_key(*name)) {
            let message =
                format!("A type is set for {}, but {} has no such column.", quoted(name), stack.parts[0].name);
            return Err(Problem::unknown_name(
                "unknown_column",
                message,
                name,
                stack.headings.iter().map(|it| &*it.name),
            ));
        }
        Ok(stack)
    }

    /// Gives a name the case that it has in an earlier file, unless this file has it in that case too.
    fn as_named_before(&self, mut names: Vec<String>) -> Vec<String> {
        let own: HashSet<&String> = names.iter().collect();
        let unmatched = self.headings.iter().map(|heading| &heading.name).filter(|name| !own.contains(name));
        let mut unmatched: HashMap<String, &String> = unmatched.rev().map(|name| (name.to_lowercase(), name)).collect();
        let earlier: HashSet<&String> = self.headings.iter().map(|heading| &heading.name).collect();
        for name in names.iter_mut().filter(|name| !earlier.contains(&**name)) {
            unmatched.remove(&name.to_lowercase()).into_iter().for_each(|earlier| name.clone_from(earlier));
        }
        names
    }

    pub fn kind(&self, column: usize) -> ColumnType {
        self.parts[0].columns[column].1.kind
    }

    /// The bytes of data in the files before `part`.
    pub fn bytes_before(&self, part: usize) -> u64 {
        self.parts[..part].iter().map(StackedFile::data_bytes).sum()
    }

    pub fn data_bytes(&self) -> u64 {
        self.bytes_before(self.parts.len())
    }

    /// Reads one whole file.
    pub fn pass(
        &self,
        part: usize,
        wanted: &[Wanted],
        host: &dyn Host,
        absorb: impl FnMut(&[Chunk]) -> Result<()> + Send,
    ) -> Result<()> {
        let share = |part| self.bytes_before(part) as f64 / self.data_bytes().max(1) as f64;
        let (file, layout) = (&*self.parts[part].open(host)?, &self.parts[part].layout);
        let progress = share(part)..share(part + 1);
        Pass { file, layout, wanted, missing_words: &self.missing_words, sizes: self.sizes, host, progress }.run(absorb)
    }

    /// Parses only the chunks that hold `rows`, and gives `visit` each with its rows among them.
    pub fn visit_rows(
        &self,
        mut rows: Range<usize>,
        columns: &[usize],
        host: &dyn Host,
        mut visit: impl FnMut(&Chunk, &[Wanted], Range<usize>),
    ) -> Result<()> {
        let (mut chunk, mut rows_before) = (Chunk::default(), 0);
        for part in &self.parts {
            let first = part.chunks.partition_point(|place| place.end_row <= rows.start);
            rows_before = part.chunks[..first].last().map_or(rows_before, |place| place.end_row);
            if rows.is_empty() || first == part.chunks.len() {
                continue;
            }
            let (file, wanted) = (part.open(host)?, part.wanted(columns));
            for place in &part.chunks[first..] {
                host.check_cancelled()?;
                let raw = read_range(&*file, place.offset..place.offset + place.len as u64)?;
                chunk.parse(&raw, place.offset, &part.layout, &wanted, &self.missing_words);
                if rows_before + chunk.rows() != place.end_row {
                    return Err(part.changed());
                }
                let end = rows.end.min(place.end_row);
                visit(&chunk, &wanted, rows.start - rows_before..end - rows_before);
                (rows.start, rows_before) = (end, place.end_row);
                if rows.is_empty() {
                    break;
                }
            }
        }
        Ok(())
    }
}

/// A nameless column is named by its position, and a repeat gets the next free number.
fn unique_names(written: &[String]) -> Vec<String> {
    let mut taken: HashSet<String> = written.iter().cloned().collect();
    let mut uses: HashMap<&str, usize> = HashMap::new();
    let name = |(place, name): (usize, &'_ String)| {
        let used = uses.entry(&written[place]).or_insert(0);
        *used += 1;
        let base = if name.is_empty() { format!("column_{}", place + 1) } else { name.clone() };
        if if name.is_empty() { taken.insert(base.clone()) } else { *used == 1 } {
            return base;
        }
        let from = if name.is_empty() { 2 } else { *used };
        (from..).map(|number| format!("{base}_{number}")).find(|name| taken.insert(name.clone())).unwrap_or(base)
    };
    written.iter().enumerate().map(name).collect()
}
