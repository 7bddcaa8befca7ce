//! What models make of a column of text: its levels as they are, with their spellings merged, its numbers or its words.

use std::sync::Arc;

use kernelwood_frame::Field;
use kernelwood_frame::Frame;
use kernelwood_learn::dataset::{Amounts, Merged};
use kernelwood_learn::dataset::{Documents, Usage, looks_like_text};
use kernelwood_schema::text::{counted, listed, quoted};
use kernelwood_schema::{ColumnType, Problem};
use kernelwood_schema::{Notice, Recipe};
use kernelwood_table::{Column, Result};

use crate::cache::{Kept, Key};
use crate::context::Context;

pub enum TextUse {
    AsItIs,
    Merged(Merged),
    Amounts(Amounts),
    Words(Arc<Documents>),
}

/// Any other column is used as it is.
pub fn use_of(context: &Context, recipe: &Recipe, field: &Field, column: &Arc<Column>) -> Result<Arc<TextUse>> {
    let Some(levels) = column.levels() else { return Ok(Arc::new(TextUse::AsItIs)) };
    // A word among a target's numbers is for the user to decide about.
    let may_be_amounts = field.name != recipe.target && !recipe.categorical.contains(&field.name);
    let is_text = (recipe.text.as_ref().map(|names| names.contains(&field.name)), &field.name);
    context.kept(Key::of(("text use", column.id(), may_be_amounts, recipe.merge_spellings, is_text)), || {
        context.work_on(column.len() + 32 * levels.len(), 1)?;
        if is_free_text(recipe, &field.name, column) {
            context.work_on(levels.bytes(), 16)?;
            return Ok(TextUse::Words(Arc::new(Documents::of(column, context.host)?)));
        }
        if may_be_amounts && let Some(amounts) = Amounts::of(field, column, context.host)? {
            return Ok(TextUse::Amounts(amounts));
        }
        let merged = if recipe.merge_spellings { Merged::of(column, context.host)? } else { None };
        Ok(merged.map_or(TextUse::AsItIs, TextUse::Merged))
    })
}

/// Whether a column is used through its words.
pub fn is_free_text(recipe: &Recipe, name: &str, column: &Column) -> bool {
    let is_among = |names: &[String]| names.iter().any(|other| other == name);
    match &recipe.text {
        _ if name == recipe.target || column.levels().is_none() => false,
        Some(names) => is_among(names),
        None => !is_among(&recipe.categorical) && looks_like_text(name, column),
    }
}

/// Refuses a recipe whose `text` names a column that the table lacks, or that holds no text.
pub fn check_stated(recipe: &Recipe, table: &Frame) -> Result<()> {
    recipe.text.iter().flatten().try_for_each(|name| match table.field(name)?.kind {
        ColumnType::Text => Ok(()),
        kind => Err(Problem::new(
            "wrong_type",
            format!("{} is listed as free text, and has the type {}.", quoted(name), kind.name()),
            "Take it out of the recipe's \"text\", or set its type to text.",
        )),
    })
}

impl TextUse {
    /// `None` for a category.
    pub fn usage(&self) -> Option<Usage> {
        match self {
            Self::AsItIs | Self::Merged(_) => None,
            Self::Amounts(_) => Some(Usage::AsItIs),
            Self::Words(documents) => Some(Usage::Text(Some(documents.clone()))),
        }
    }

    fn made(&self) -> Option<&Arc<Column>> {
        match self {
            Self::AsItIs | Self::Words(_) => None,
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
            Self::AsItIs | Self::Words(_) => None,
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
        if let Self::Words(documents) = self {
            documents.bytes()
        } else {
            self.made().map_or(0, |column| column.bytes())
        }
    }

    fn is_lent(&self) -> bool {
        self.made().is_some_and(|column| Arc::strong_count(column) > 1)
    }
}
