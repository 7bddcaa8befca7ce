//! A competition's files: one to train on, one to predict, and a sample of the submission.

use kernelwood_schema::text::has_word;
use kernelwood_schema::{Recipe, Source, Step};
use leptos::prelude::Set;
use web_sys::File;

use super::Opener;
use super::refusal::Refusal;

pub struct Competition {
    /// The training file, and then any others, which may be joined to it.
    data: Vec<File>,
    test: File,
    sample: Option<File>,
    target: String,
    /// The training file's columns, if some besides the target are of no use because the test file lacks them.
    usable: Option<Vec<String>>,
}

impl Opener {
    /// The names suggest it, and the columns decide: the test file lacks one, or a sample names the target.
    pub(super) async fn competition(self, data: &[File]) -> Result<Option<Competition>, Refusal> {
        let mut others = data.to_vec();
        let mut take = |words: &[&str]| {
            let named = Vec::from_iter((0..others.len()).filter(|place| has_word(&others[*place].name(), words)));
            (named.len() == 1).then(|| others.remove(named[0]))
        };
        let sample = take(&["submission", "samplesubmission"]);
        let (Some(train), Some(test)) = (take(&["train", "training"]), take(&["test", "testing"])) else {
            return Ok(None);
        };
        let mut columns = Vec::new();
        for file in [&train, &test].into_iter().chain(&sample) {
            match self.inspect(&Source::of_file(&file.name()), data).await {
                Ok(summary) if summary.dialect.header => {
                    columns.push(Vec::from_iter(summary.columns.into_iter().map(|it| it.name)))
                }
                Err(problem) if problem.is_cancelled() => return Err(problem.into()),
                _ => return Ok(None),
            }
        }
        let (mut usable, lacking): (Vec<_>, Vec<_>) =
            columns[0].iter().cloned().partition(|name| columns[1].contains(name));
        let asked = columns.get(2).map_or(&[][..], Vec::as_slice);
        let target = lacking.iter().find(|name| asked.contains(name)).or(lacking.last());
        let target = target.or_else(|| asked.iter().skip(1).find(|name| usable.contains(name))).cloned();
        let Some(target) = target.filter(|_| !usable.is_empty()) else { return Ok(None) };
        usable.push(target.clone());
        others.insert(0, train);
        Ok(Some(Competition { data: others, test, sample, target, usable: (lacking.len() > 1).then_some(usable) }))
    }

    pub(super) async fn open_competition(
        self,
        Competition { data, test, sample, target, usable }: Competition,
    ) -> Result<(), Refusal> {
        let mut recipe = Recipe::new(Source::of_file(&data[0].name()), &target);
        if data.len() > 1 {
            for source in self.group(&data[1..]).await? {
                recipe.sources.push(source.named_apart_from(&recipe.sources));
            }
        }
        recipe.steps.extend(usable.map(|columns| Step::Select { columns }));
        self.held.set(data);
        self.begin(recipe);
        let inputs = self.predict_inputs();
        inputs.take(vec![test]);
        inputs.is_kernel.set(Some(false));
        sample.into_iter().for_each(|sample| inputs.take_sample(sample));
        Ok(())
    }
}
