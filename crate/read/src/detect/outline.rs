//! Which files are parts of one table, judged from their first rows.

use std::cmp::Reverse;
use std::collections::HashSet;

use kernelwood_schema::ReadOptions;
use kernelwood_table::{File, Result};

use super::layout::{Known, Layout};
use crate::types::evidence::Class;
use crate::types::missing::MissingWords;

pub struct Outline {
    /// In lower case. Empty if there is no header.
    names: HashSet<String>,
    types: Vec<Option<Class>>,
}

impl Outline {
    pub fn of(file: &dyn File, known: Known) -> Result<Self> {
        let layout = Layout::detect(file, &ReadOptions::default(), &MissingWords::new(None), known)?;
        let names = layout.names.iter().filter(|name| !name.is_empty()).map(|name| name.to_lowercase()).collect();
        Ok(Self { names, types: layout.types })
    }

    /// Prose and lists have one column, or no column with a type.
    pub fn is_plainly_a_table(&self) -> bool {
        self.types.len() > 1 && self.types.iter().any(Option::is_some)
    }

    /// Files of one kind often differ in a few columns, and wide ones in many. A look-up table shares only its keys.
    fn is_like(&self, other: &Self) -> bool {
        if self.names.is_empty() && other.names.is_empty() {
            let differ = self.types.iter().zip(&other.types).filter(|(own, others)| own != others).count();
            return self.types.len() == other.types.len() && 4 * differ <= self.types.len();
        }
        let (common, counts) = (self.names.intersection(&other.names).count(), [self.names.len(), other.names.len()]);
        let is_most_of = |count: &usize| 3 * common > 2 * count;
        counts.iter().all(is_most_of) || (common >= 10 && counts.iter().any(is_most_of))
    }
}

/// The positions of the files of each table, the largest table first. Each file comes with its size, and one with no
/// outline stays alone.
pub fn tables(files: &[(Option<Outline>, u64)]) -> Vec<Vec<usize>> {
    let mut tables: Vec<Vec<usize>> = Vec::new();
    for (position, (outline, _)) in files.iter().enumerate() {
        let is_like = |table: &&mut Vec<usize>| {
            outline.as_ref().zip(files[table[0]].0.as_ref()).is_some_and(|(own, first)| own.is_like(first))
        };
        match tables.iter_mut().find(is_like) {
            Some(table) => table.push(position),
            None => tables.push(vec![position]),
        }
    }
    tables.sort_by_key(|table| Reverse(table.iter().fold(0_u64, |size, &it| size.saturating_add(files[it].1))));
    tables
}
