//! The features in order of importance, for Effects to open on.

use kernelwood_schema::{Explain, Explanation, Shares};
use leptos::prelude::*;

use super::study::Study;
use crate::client::{Answer, use_answer};
use crate::state::analysis::results::Ranked;
use crate::ui::{ProblemBox, while_working};

#[derive(Clone, Copy)]
pub struct Ranking {
    pub answer: Answer<Shares>,
    /// `None` until all the model's features have been ranked.
    known: Memo<Option<Vec<String>>>,
    study: Study,
}

impl Ranking {
    pub fn new(study: Study) -> Self {
        let ranked = study.choices.explaining.ranked;
        let known = Memo::new(move |_| {
            let (subject, ranked) = (study.subject.read(), ranked.read());
            let (recipe, features) = (&subject.run.recipe, &subject.model().features);
            if features.len() < 2 {
                return Some(Vec::new());
            }
            let ranked = ranked.as_ref().filter(|it| it.sources == recipe.sources && it.target == recipe.target)?;
            features.iter().all(|it| ranked.features.contains(it)).then(|| ranked.features.clone())
        });
        let answer = use_answer::<Shares>(move || {
            let about = Explain { what: Explanation::Permutation, ..Explain::default() };
            (known.read().is_none() && is_open(study, &[0, 1, 2])).then(|| study.request(about))
        });
        Effect::new(move || {
            if let Some(shares) = answer.fresh() {
                keep(study, shares.shares.iter().map(|share| share.feature.clone()).collect());
            }
        });
        Self { answer, known, study }
    }

    pub fn features(self) -> Vec<String> {
        self.known.get().unwrap_or_default()
    }

    /// Its progress, and after a cancel the ways on.
    pub fn status(self) -> AnyView {
        let skip = move |_| keep(self.study, self.study.subject.with_untracked(|it| it.model().features.clone()));
        let ways_on = move || {
            let problem = self.answer.problem().filter(|_| self.answer.is_stopped())?;
            Some(view! {
                <ProblemBox problem>
                    <button class="button" on:click=move |_| self.answer.ask_again()>"Try again"</button>
                    <button class="button" on:click=skip>"Use the first features"</button>
                </ProblemBox>
            })
        };
        (ways_on, while_working(self.answer, "Ranking the features", "")).into_any()
    }

    /// A model that can't be ranked goes on in the table's order. A cancel starts nothing new.
    pub fn is_awaited(self, slots: &[usize]) -> bool {
        let has_failed = !self.answer.is_pending() && self.answer.problem().is_some_and(|it| !it.is_cancelled());
        self.known.read().is_none() && is_open(self.study, slots) && !has_failed
    }
}

fn keep(study: Study, features: Vec<String>) {
    let recipe = study.subject.read_untracked().run.recipe.clone();
    let (sources, target) = (recipe.sources.clone(), recipe.target.clone());
    study.choices.explaining.ranked.set(Some(Ranked { sources, target, features }));
}

/// Whether the user has yet to choose one of the model's features for any of these.
fn is_open(study: Study, slots: &[usize]) -> bool {
    let chosen = study.choices.explaining.features;
    slots.iter().any(|slot| !study.subject.read().model().features.contains(&chosen[*slot].read()))
}
