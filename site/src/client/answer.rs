//! An answer that follows its question.

use std::sync::Arc;

use kernelwood_schema::{KernelAsk, PredictAsk, Problem, Request, View};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::engine::Engine;
use super::job::Job;
use super::transport::{Reply, has_pool};

/// A request, and the edition of the files that it is about.
type Question = Option<(Request, usize)>;

/// See [`use_answer`]. Its methods track, as signals do.
pub struct Answer<T> {
    question: Memo<Question>,
    answered: RwSignal<Question>,
    outcome: RwSignal<Option<Result<Arc<T>, Problem>>>,
    is_asking: StoredValue<bool>,
    engine: Engine,
    pub job: Job,
}

impl<T> Clone for Answer<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Answer<T> {}

/// Asks the engine whenever `request` gives something new; `None` asks nothing and clears the answer.
/// One request is under way at a time, and an answer to a question that has since changed is not kept,
/// unless it [follows a slider](follows_a_slider).
pub fn use_answer<T: Reply>(request: impl Fn() -> Option<Request> + Send + Sync + 'static) -> Answer<T> {
    let engine = expect_context::<Engine>();
    let question = Memo::new(move |_| {
        let request = request()?;
        let edition = engine.edition_for(&request);
        Some((request, edition))
    });
    let answer = Answer {
        question,
        answered: RwSignal::new(None),
        outcome: RwSignal::new(None),
        is_asking: StoredValue::new(false),
        engine,
        job: Job::new(),
    };
    Effect::new(move || {
        if question.with(is_worth_cancelling) {
            answer.job.cancel();
        }
        answer.ask_again();
    });
    on_cleanup(move || {
        let is_a_refit = |question: &Question| matches!(question, Some((Request::View { .. }, _))) && has_pool();
        if question.try_with_untracked(|question| is_worth_cancelling(question) || is_a_refit(question)) == Some(true) {
            answer.job.cancel();
        }
    });
    answer
}

fn is_worth_cancelling(question: &Question) -> bool {
    match question {
        // The next page of a grid needs the columns that this one is loading.
        Some((Request::Rows { .. } | Request::SortedRows { .. } | Request::Profile { .. }, _)) => false,
        _ => !follows_a_slider(question) && has_pool(),
    }
}

/// A drag asks faster than any answer comes, so each that does come is shown.
fn follows_a_slider(question: &Question) -> bool {
    match question.as_ref().map(|question| &question.0) {
        Some(Request::Kernel { about, .. }) => matches!(about, KernelAsk::Curve { .. } | KernelAsk::Field { .. }),
        Some(Request::Predict { about, .. }) => matches!(about, PredictAsk::Row { .. }),
        Some(Request::View { view: View::Explain { about }, .. }) => !about.value.is_null(),
        _ => false,
    }
}

impl<T: Reply> Answer<T> {
    /// The latest answer. It stays while the next is on its way, so that nothing flickers.
    pub fn get(self) -> Option<Arc<T>> {
        self.outcome.get()?.ok()
    }

    /// The answer, only if it is to the present question.
    pub fn fresh(self) -> Option<Arc<T>> {
        self.get().filter(|_| !self.is_pending())
    }

    /// What [`Self::get`] is the answer to.
    pub fn asked(self) -> Option<Request> {
        self.answered.get().map(|(request, _)| request)
    }

    pub fn problem(self) -> Option<Problem> {
        self.outcome.get()?.err()
    }

    /// Whether the present question has failed or been cancelled, and is not being asked again.
    pub fn is_stopped(self) -> bool {
        self.problem().is_some() && !self.is_pending() && !self.job.is_running()
    }

    pub fn is_pending(self) -> bool {
        self.question.with(|question| self.answered.with(|answered| question != answered))
    }

    pub fn ask_again(self) {
        if !self.is_asking.get_value() {
            self.is_asking.set_value(true);
            spawn_local(self.catch_up());
        }
    }

    async fn catch_up(self) {
        while let Some(question) = self.question.try_get_untracked() {
            let outcome = match &question {
                Some((request, edition)) => {
                    Some(self.job.ask(request, self.engine.files_for(request, *edition), drop).await)
                }
                None => None,
            };
            let Some(is_present) = self.question.try_with_untracked(|present| *present == question) else { return };
            if is_present || (follows_a_slider(&question) && matches!(outcome, Some(Ok(_)))) {
                self.outcome.set(outcome.map(|outcome| outcome.map(Arc::new)));
                self.answered.set(question);
            }
            if is_present {
                self.is_asking.set_value(false);
                return;
            }
        }
    }
}
