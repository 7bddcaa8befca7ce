//! What the recipe's steps make of its table.

use std::sync::Arc;

use kernelwood_schema::{ColumnHead, Preparation, Problem, Request, TableRef, Trace};
use leptos::prelude::*;

use super::editor::Editor;
use super::table::Table;
use crate::client::{Answer, use_answer};

#[derive(Clone, Copy)]
pub struct Prepared {
    pub tracing: Answer<Trace>,
    /// The two change together, so that no request pairs one table with another's columns.
    traced: Memo<Option<(Preparation, Arc<Trace>)>>,
}

impl Prepared {
    pub fn new(editor: Editor, table: Table) -> Self {
        let preparation = editor.select(|recipe| recipe.preparation());
        // Asked after the reading, so that the progress of that is shown once.
        let is_read = Memo::new(move |_| table.reading.fresh().is_some());
        let tracing = use_answer(move || is_read.get().then(|| Request::Trace { preparation: preparation.get() }));
        let traced =
            Memo::new(move |before: Option<&Option<_>>| match tracing.is_pending() || table.reading.is_pending() {
                true => before.cloned().flatten(),
                false => Some((preparation.get(), tracing.get()?)),
            });
        Self { tracing, traced }
    }

    /// The steps that [`Self::trace`] describes. They lag behind the recipe's while those are being taken.
    pub fn preparation(self) -> Option<Preparation> {
        self.traced.with(|traced| Some(traced.as_ref()?.0.clone()))
    }

    pub fn trace(self) -> Option<Arc<Trace>> {
        self.traced.with(|traced| Some(traced.as_ref()?.1.clone()))
    }

    /// The table that [`Self::with_columns`] describes: after all steps, or before the first that fails.
    pub fn table(self) -> Option<TableRef> {
        self.traced
            .with(|traced| traced.as_ref().map(|(preparation, trace)| preparation.until(trace.effects.len()).into()))
    }

    pub fn with_columns<T>(self, read: impl FnOnce(&[ColumnHead]) -> T) -> T {
        read(self.trace().as_ref().map_or(&[], |trace| &trace.outline.columns))
    }

    /// The first step that fails, from 0, and why.
    pub fn failure(self) -> Option<(usize, Problem)> {
        let trace = self.trace()?;
        Some((trace.effects.len(), trace.problem.clone()?))
    }
}
