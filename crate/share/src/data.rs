//! Knowing a table again without holding it.

use kernelwood_schema::text::{counted, quoted};
use kernelwood_schema::{Source, Summary, base_name};
use serde::{Deserialize, Serialize};

/// What the names of data files usually end in.
pub const TABLE_ENDINGS: [&str; 10] = ["csv", "tsv", "txt", "dat", "data", "gz", "bz2", "zip", "xlsx", "ods"];

/// Each way means reading files, and a stack's files can come in many orders.
const MOST_WAYS: usize = 48;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Imprint {
    /// Of the parsed cells, so neither the file's name nor its dialect counts.
    pub fingerprint: String,
    pub rows: usize,
    pub columns: usize,
}

impl Imprint {
    pub fn of(summary: &Summary) -> Self {
        Self { fingerprint: summary.fingerprint.clone(), rows: summary.rows, columns: summary.columns.len() }
    }

    /// `9,568 rows and 5 columns`.
    pub fn size(&self) -> String {
        format!("{} and {}", counted(self.rows, "row"), counted(self.columns, "column"))
    }

    /// How what was `found` in a source differs from this, in a sentence.
    pub fn difference(&self, found: &Self, source: &Source) -> Option<String> {
        let name = match &source.files[..] {
            [file] => quoted(base_name(file)),
            _ => format!("The table {}", quoted(&source.name)),
        };
        (self != found).then(|| match (self.rows, self.columns) == (found.rows, found.columns) {
            true => format!(
                "{name} has the same {}, but a cell, a column's name or the order of the rows differs.",
                self.size()
            ),
            false => format!("{name} has {}, where the original had {}.", found.size(), self.size()),
        })
    }
}

/// What to add to a [difference](Imprint::difference) between the tables of two versions of the engine.
pub fn other_reading(claimed_engine: &str, engine: &str) -> Option<String> {
    (claimed_engine != engine).then(|| {
        format!("It was made by version {claimed_engine}, and this is version {engine}, which may read the same file differently.")
    })
}

/// Whether two sources' files have the same names, whatever their folders.
pub fn are_namesakes(a: &Source, b: &Source) -> bool {
    a.files.iter().map(|path| base_name(path)).eq(b.files.iter().map(|path| base_name(path)))
}

/// The source with its files replaced by `offered` ones, in each way that is worth reading, the likeliest first.
pub fn ways_to_fill(source: &Source, offered: &[String]) -> Vec<Source> {
    let namesake = |path: &String| {
        let by_base_name = || offered.iter().find(|other| base_name(other) == base_name(path));
        offered.iter().find(|other| *other == path).or_else(by_base_name)
    };
    let by_name: Vec<Option<&String>> = source.files.iter().map(namesake).collect();
    let mut ways = Vec::new();
    complete(by_name, offered, &mut ways);
    // A renamed file, or a whole stack in one.
    let alone: Vec<_> = offered.iter().map(|file| vec![file.clone()]).filter(|way| !ways.contains(way)).collect();
    let ways = ways.into_iter().chain(alone.into_iter().take(MOST_WAYS));
    ways.map(|files| Source { files, ..source.clone() }).collect()
}

fn complete(chosen: Vec<Option<&String>>, offered: &[String], ways: &mut Vec<Vec<String>>) {
    let free: Vec<&String> = offered.iter().filter(|file| !chosen.contains(&Some(file))).collect();
    let Some(open) = chosen.iter().position(Option::is_none) else {
        return ways.push(chosen.into_iter().flatten().cloned().collect());
    };
    if free.len() < chosen.iter().filter(|file| file.is_none()).count() {
        return;
    }
    for file in free {
        if ways.len() < MOST_WAYS {
            let mut next = chosen.clone();
            next[open] = Some(file);
            complete(next, offered, ways);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ways(files: &str, offered: &str) -> Vec<String> {
        let list = |names: &str| names.split_whitespace().map(str::to_owned).collect::<Vec<_>>();
        let source = Source { files: list(files), ..Source::of_file("data") };
        ways_to_fill(&source, &list(offered)).iter().map(|way| way.files.join("+")).collect()
    }

    #[test]
    fn namesakes_come_first_and_every_file_gets_a_turn() {
        assert_eq!(ways("in/a", "x a in/a"), ["in/a", "x", "a"]);
        assert_eq!(ways("../../a", "x y"), ["x", "y"]);
        assert_eq!(ways("a b c", "x b y")[..3], ["x+b+y", "y+b+x", "x"]);
        assert_eq!(ways("a b", "x"), ["x"]);
        assert!(ways("a", "").is_empty());
    }

    #[test]
    fn a_long_stack_of_renamed_files_is_not_tried_in_every_order() {
        let names = |letter: char| (0..30).map(|number| format!("{letter}{number} ")).collect::<String>();
        assert_eq!(ways(&names('a'), &names('b')).len(), MOST_WAYS + 30);
        assert_eq!(ways(&(names('a') + "a"), &names('b')).len(), 30);
    }
}
