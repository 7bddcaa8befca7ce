//! The recipe, with undo and redo.

use std::sync::Arc;

use kernelwood_schema::{Recipe, Source};
use leptos::prelude::*;

const MOST_UNDO_STEPS: usize = 500;

#[derive(Clone, Copy)]
pub struct Editor {
    history: RwSignal<History>,
}

impl Editor {
    pub fn new() -> Self {
        Self { history: RwSignal::default() }
    }

    /// Whether there is an analysis. Only Home is shown until there is.
    pub fn is_open(self) -> bool {
        self.history.with(|history| !history.done.is_empty())
    }

    /// The recipe, or a blank one while nothing is open.
    pub fn recipe(self) -> Arc<Recipe> {
        let present = self.history.with(|history| history.done.last().cloned());
        present.unwrap_or_else(|| Arc::new(Recipe::new(Source::of_file(""), "")))
    }

    /// A part of the recipe, which notifies only when that part changes.
    pub fn select<T>(self, part: impl Fn(&Recipe) -> T + Send + Sync + 'static) -> Memo<T>
    where
        T: PartialEq + Send + Sync + 'static,
    {
        Memo::new(move |_| part(&self.recipe()))
    }

    /// Makes one step that can be undone, unless nothing changes.
    pub fn edit(self, change: impl FnOnce(&mut Recipe)) {
        let mut recipe = Recipe::clone(&untrack(|| self.recipe()));
        change(&mut recipe);
        self.replace(recipe);
    }

    pub fn replace(self, recipe: Recipe) {
        self.history.maybe_update(|history| history.push(recipe));
    }

    pub fn can_undo(self) -> bool {
        self.history.with(History::can_undo)
    }

    pub fn can_redo(self) -> bool {
        self.history.with(|history| !history.undone.is_empty())
    }

    pub fn undo(self) {
        self.history.update(History::undo);
    }

    pub fn redo(self) {
        self.history.update(History::redo);
    }
}

#[derive(Default)]
struct History {
    /// The present recipe is the last.
    done: Vec<Arc<Recipe>>,
    undone: Vec<Arc<Recipe>>,
}

impl History {
    fn push(&mut self, recipe: Recipe) -> bool {
        if self.done.last().is_some_and(|present| **present == recipe) {
            return false;
        }
        if self.done.len() > MOST_UNDO_STEPS {
            self.done.remove(0);
        }
        self.done.push(Arc::new(recipe));
        self.undone.clear();
        true
    }

    fn can_undo(&self) -> bool {
        self.done.len() > 1
    }

    fn undo(&mut self) {
        if self.can_undo() {
            self.undone.extend(self.done.pop());
        }
    }

    fn redo(&mut self) {
        self.done.extend(self.undone.pop());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn undo_stops_at_the_first_recipe_and_an_edit_ends_redo() {
        let recipe = |target: &str| Recipe::new(Source::of_file("a.csv"), target);
        let targets = |history: &History| history.done.iter().map(|recipe| recipe.target.as_str()).collect::<String>();
        let mut history = History::default();
        assert_eq!(["a", "b", "b", "c"].map(|target| history.push(recipe(target))), [true, true, false, true]);
        (0..5).for_each(|_| history.undo());
        assert_eq!(targets(&history), "a");
        history.redo();
        history.push(recipe("d"));
        history.redo();
        assert_eq!(targets(&history), "abd");
    }
}
