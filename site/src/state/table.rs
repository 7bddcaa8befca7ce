//! What the engine found in a source. The one in the context is the recipe's main source, except inside Data.

use std::sync::Arc;

use kernelwood_schema::{ColumnSummary, Request, Source, Summary};
use leptos::prelude::*;

use super::editor::Editor;
use crate::client::{Answer, use_answer};

#[derive(Clone, Copy)]
pub struct Table {
    pub reading: Answer<Summary>,
    /// The two change together, so that no request pairs one source with another's columns.
    read: Memo<Option<(Source, Arc<Summary>)>>,
}

impl Table {
    pub fn new(editor: Editor) -> Self {
        Self::of(move || editor.is_open().then(|| editor.recipe().main_source().clone()))
    }

    pub fn of(source: impl Fn() -> Option<Source> + Copy + Send + Sync + 'static) -> Self {
        let reading = use_answer(move || Some(Request::Inspect { source: source()? }));
        let read =
            Memo::new(
                move |before: Option<&Option<_>>| {
                    if reading.is_pending() { before.cloned().flatten() } else { Some((source()?, reading.get()?)) }
                },
            );
        Self { reading, read }
    }

    /// The source that [`Self::summary`] describes. It lags behind the recipe's while that is being read.
    pub fn source(self) -> Option<Source> {
        self.read.with(|read| Some(read.as_ref()?.0.clone()))
    }

    pub fn summary(self) -> Option<Arc<Summary>> {
        self.read.with(|read| Some(read.as_ref()?.1.clone()))
    }

    pub fn with_columns<T>(self, read: impl FnOnce(&[ColumnSummary]) -> T) -> T {
        read(self.summary().as_ref().map_or(&[], |summary| &summary.columns))
    }
}
