//! The model that is being explained, and the questions that are asked about it.

use kernelwood_charts::model::About;
use kernelwood_charts::text::names::brief;
use kernelwood_schema::{Explain, Request, View};
use leptos::prelude::*;

use crate::places::results::subject::Subject;
use crate::state::analysis::results::ResultsChoices;

#[derive(Clone, Copy)]
pub struct Study {
    pub subject: Memo<Subject>,
    pub choices: ResultsChoices,
}

impl Study {
    pub fn plain(self, is_of_class: bool) -> Explain {
        Explain {
            class: if is_of_class { self.choices.class_of(&self.subject.read().run.report) } else { 0 },
            ..Explain::default()
        }
    }

    pub fn request(self, about: Explain) -> Request {
        self.subject.read().request(View::Explain { about })
    }

    /// Of the question that was answered, which may no longer be the one that is chosen.
    pub fn about(self, asked: &Request) -> About {
        let subject = self.subject.read();
        let class = if let Request::View { view: View::Explain { about }, .. } = asked { about.class } else { 0 };
        About { topic: subject.topic(), class: subject.classes().get(class).map(|class| brief(class)) }
    }
}
