//! The model that is shown in detail.

use kernelwood_charts::model::{Outcomes, Topic};
use kernelwood_schema::text::cell_text;
use kernelwood_schema::{Errors, ModelRef, ModelReport, Recipe, Report, Request, Task, View};

use crate::state::Run;
use crate::ui::{file_words, title_stem};

#[derive(Clone, Debug, PartialEq)]
pub struct Subject {
    pub run: Run,
    /// Among the report's models.
    pub index: usize,
}

impl Subject {
    pub fn new(run: Run, model: &str) -> Option<Self> {
        let index = run.report.models.iter().position(|known| known.name == model)?;
        Some(Self { run, index })
    }

    pub fn model(&self) -> &ModelReport {
        &self.run.report.models[self.index]
    }

    pub fn title(&self) -> String {
        self.model().title(self.run.report.task)
    }

    /// Asks with the run's own recipe, whatever has been edited since.
    pub fn request(&self, view: View) -> Request {
        Request::View { recipe: Recipe::clone(&self.run.recipe), model: self.model().name.clone(), view }
    }

    pub fn model_ref(&self) -> ModelRef {
        self.run.model_ref(&self.model().name)
    }

    pub fn scored_rows(&self) -> usize {
        self.run.report.scored_rows(self.model())
    }

    /// Why a kernel model has no errors to show, if it has none.
    pub fn why_unscored(&self) -> Option<&'static str> {
        self.model().shown_metrics().is_none().then_some(match self.run.report.rows.test {
            0 => "A kernel model is not scored on its own training rows. To see its errors, hold out some test rows.",
            _ => "No test row has an earlier training row, so there are no errors to show.",
        })
    }

    pub fn metrics(&self) -> Option<Errors> {
        self.model().shown_metrics()?.errors()
    }

    pub fn has_classes(&self) -> bool {
        self.run.report.task == Task::Classification
    }

    pub fn classes(&self) -> Vec<String> {
        self.run.report.classes.iter().map(cell_text).collect()
    }

    pub fn outcomes(&self) -> Option<Outcomes> {
        let confusion = self.model().shown_metrics()?.of_classes()?.confusion.clone();
        Some(Outcomes { topic: self.topic(), classes: self.classes(), confusion })
    }

    pub fn topic(&self) -> Topic {
        let noun = if self.run.report.rows.test > 0 { "test row" } else { "training row" };
        Topic { target: self.run.report.target.clone(), noun }
    }

    /// `ccpp-forest-residuals`.
    pub fn file_stem(&self, what: &str) -> String {
        run_stem(&self.run.report, &[&self.model().name, what])
    }
}

/// A file name, less its ending, that every system allows.
pub fn run_stem(report: &Report, parts: &[&str]) -> String {
    const LONGEST_PART: usize = 30;
    let title = title_stem(&report.title);
    let parts = [&*title].into_iter().chain(parts.iter().copied());
    let text = parts.map(|part| part.chars().take(LONGEST_PART).collect::<String>()).collect::<Vec<_>>().join(" ");
    file_words(&text).join("-")
}

#[cfg(test)]
mod tests {
    use kernelwood_charts::fixtures;

    use super::*;

    #[test]
    fn file_names_hold_only_words() {
        assert_eq!(run_stem(&fixtures::report(&[1.0]), &["../Tuned: ridge", "tree 2"]), "plant-tuned-ridge-tree-2");
    }
}
