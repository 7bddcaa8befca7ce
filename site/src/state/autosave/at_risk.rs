//! What leaving the page would lose, because it is neither stored nor in a file that can be chosen again.

use kernelwood_schema::text::listed;
use std::collections::BTreeSet;

use leptos::prelude::*;

use super::save::{Autosave, SaveStatus};
use crate::platform::store;
use crate::state::opener::PASTED_FILE;

impl Autosave {
    /// Until the present view goes, `what` is at risk whenever `is_unsaved` holds.
    pub fn mind(self, what: &'static str, is_unsaved: impl Fn() -> bool + Send + Sync + 'static) {
        let is_unsaved = Memo::new(move |_| is_unsaved());
        let mark = move |is_so: bool| {
            self.at_risk.try_update(|all| if is_so { all.insert(what) } else { all.remove(what) });
        };
        Effect::new(move || mark(is_unsaved.get()));
        on_cleanup(move || mark(false));
    }

    /// In words, if there is anything.
    pub fn losses(self) -> Option<String> {
        let all: Vec<String> = self.at_risk.read().iter().map(|what| (*what).to_owned()).collect();
        (!all.is_empty()).then(|| listed(&all))
    }

    pub(super) fn warn_before_leaving(self) {
        let is = move |status: SaveStatus| self.editor.is_open() && self.status.get() == status;
        let lacks_rows = move || is(SaveStatus::WithoutRows);
        self.mind("the open analysis", move || is(SaveStatus::Nothing));
        // An analysis that was left stays at risk, since undo is the only way back to its cells.
        let of_any_analysis = move |what, has_cells: fn(Self) -> bool| {
            let analyses = Memo::new(move |known: Option<&BTreeSet<usize>>| {
                let (mut known, open) = (known.cloned().unwrap_or_default(), self.editor.analysis_number());
                known.remove(&open);
                known.extend((lacks_rows() && has_cells(self)).then_some(open));
                known
            });
            self.mind(what, move || !analyses.read().is_empty());
        };
        of_any_analysis("the cells that you typed", |it| it.editor.analysis().has_typed_cells());
        of_any_analysis("the cells that you pasted", |it| it.own_files().iter().any(|file| file.name() == PASTED_FILE));
        self.mind("the pasted text", move || !self.opener.pasted.read().trim().is_empty());
        Effect::new(move || store::ask_before_leaving(is(SaveStatus::Saving) || !self.at_risk.read().is_empty()));
    }
}
