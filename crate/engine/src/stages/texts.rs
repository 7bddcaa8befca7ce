//! What models make of a column of text: its levels as they are, with their spellings merged, or its numbers.

use std::sync::Arc;

use kernelwood_frame::Field;
use kernelwood_learn::dataset::{Amounts, Merged};
use kernelwood_schema::text::{counted, listed, quoted};
use kernelwood_schema::{Notice, Recipe};
use kernelwood_table::{Column, Result};

use crate::cache::{Kept, Key};
use crate::context::Context;

pub enum TextUse {
    AsItIs,
    Merged(Merged),
    Amounts(Amounts),
}

/// Any other column is used as it is.
pub fn use_of(context: &Context, recipe: &Recipe, field: &Field, column: &Arc<Column>) -> Result<Arc<TextUse>> {
    let Some(levels) = column.levels() else { return Ok(Arc::new(TextUse::AsItIs)) };
    // A word among a target's numbers is for the user to decide about.
    let may_be_amounts = field.name != recipe.target && !recipe.categorical.contains(&field.name);
    context.kept(Key::of(("text use", column.id(), may_be_amounts, recipe.merge_spellings)), || {
        context.work_on(column.len() + 32 * levels.len(), 1)?;
        if may_be_amounts && let Some(amounts) = Amounts::of(field, column, context.host)? {
            return Ok(TextUse::Amounts(amounts));
        }
        let merged = if recipe.merge_spellings { Merged::of(column, context.host)? } else { None };
        Ok(merged.map_or(TextUse::AsItIs, TextUse::Merged))
    })
}

impl TextUse {
    fn made(&self) -> Option<&Arc<Column>> {
        match self {
            Self::AsItIs => None,
            Self::Merged(Merged { column, .. }) | Self::Amounts(Amounts { column, .. }) => Some(column),
        }
    }

    /// What takes the place of the table's own.
    pub fn column(&self, own: Arc<Column>) -> Arc<Column> {
        self.made().cloned().unwrap_or(own)
    }

    pub fn notice(&self, name: &str) -> Option<Notice> {
        let name = quoted(name);
        match self {
            Self::AsItIs => None,
            Self::Merged(Merged { respellings, .. }) => {
                let ((old, new), spellings) = (respellings.first()?, counted(respellings.len(), "spelling"));
                let (old, new) = (quoted(old), quoted(new));
                Some(Notice::new(
                    "merged_spellings",
                    format!("Merged {spellings} in {name} into others, such as {old} into {new}."),
                ))
            }
            Self::Amounts(Amounts { bound, word, .. }) => {
                let bound = bound.as_deref().map(|bound| format!("a bound such as {} as its number", quoted(bound)));
                let word = word.as_deref().map(|word| format!("a word such as {} as a missing value", quoted(word)));
                let counts = listed(&bound.into_iter().chain(word).collect::<Vec<_>>());
                Some(Notice::new("text_as_numbers", format!("{name} is used as numbers, with {counts}.")))
            }
        }
    }
}

impl Kept for TextUse {
    fn bytes(&self) -> usize {
        self.made().map_or(0, |column| column.bytes())
    }

    fn is_lent(&self) -> bool {
        self.made().is_some_and(|column| Arc::strong_count(column) > 1)
    }
}
