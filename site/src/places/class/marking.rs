//! Runs the hand-ins again, one after another.

use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use kernelwood_course::{Assignment, Lock};
use kernelwood_schema::text::quoted;
use kernelwood_schema::{Finding, Problem, Recipe, Request, Source, Summary};
use kernelwood_share::link::Link;
use kernelwood_share::{Check, Claim, Imprint};
use leptos::prelude::*;
use leptos::task::spawn_local;
use web_sys::File;

use super::hand_in::{Mark, Standing};
use super::memory::{Interruption, Outcome};
use super::room::Classroom;
use crate::client::Job;
use crate::state::verdict::contender;
use crate::state::{Find, ReceivedClaim, Run, find, unhidden};

/// So that one endless recipe does not hold up a class.
const LIMIT_SECONDS: u64 = 60;

impl Classroom {
    /// After new files or with another assignment: looks for the data, and goes on checking if it may.
    pub(super) async fn reconsider(self, is_other_assignment: bool) {
        if is_other_assignment {
            self.interrupt(Interruption::Restart);
            self.lacking.set(None);
        }
        self.memory.write_value().sources.clear();
        for hand_in in self.hand_ins.write().iter_mut().filter(|hand_in| hand_in.link.is_some()) {
            if is_other_assignment || [Standing::OtherData, Standing::WrongData].contains(&hand_in.mark.standing) {
                hand_in.mark = Mark::default();
            }
        }
        let Some(parcel) = untrack(|| self.parcel()) else { return };
        match self.sources_for(&parcel.claim, self.search).await {
            Ok((sources, _)) => {
                let mut lacking = Vec::new();
                for place in (0..sources.len()).filter(|place| sources[*place].is_none()) {
                    lacking.push((place, self.nearest_miss(&parcel.claim, place).await));
                }
                let may_start = lacking.is_empty() && !self.was_stopped.get_untracked();
                self.lacking.set(Some(lacking));
                if may_start {
                    self.start();
                }
            }
            Err(problem) => self.problem.set(Some(problem).filter(|problem| !problem.is_cancelled())),
        }
    }

    /// How a file that the teacher has given as that source differs from it.
    async fn nearest_miss(self, claim: &Claim, place: usize) -> Option<String> {
        let (files, is_only) = (unhidden(self.spare.get_value().iter()), claim.data.len() == 1);
        match find(self.search, &claim.recipe.sources[place], &claim.data[place], &files, is_only).await {
            Ok(Find::Other(_, how)) => Some(how),
            _ => None,
        }
    }

    pub(super) fn start(self) {
        self.was_stopped.set(false);
        if let Some(first) = self.next().filter(|_| self.at_work.read_untracked().is_none()) {
            self.at_work.set(Some(first));
            spawn_local(self.mark_all());
        }
    }

    pub(super) fn stop(self) {
        self.was_stopped.set(self.was_stopped.get_untracked() || self.at_work.read_untracked().is_some());
        self.interrupt(Interruption::Stop);
    }

    pub(super) fn skip(self) {
        self.interrupt(Interruption::Skip);
    }

    /// With no time limit.
    pub(super) fn run_again(self, id: usize) {
        self.hand_ins.update(|all| (all[id].mark, all[id].is_patient) = (Mark::default(), true));
        self.start();
    }

    fn interrupt(self, why: Interruption) {
        self.interruption.set_value(Some(why));
        self.job.cancel();
    }

    fn next(self) -> Option<usize> {
        self.hand_ins.read_untracked().iter().position(|hand_in| hand_in.mark.standing == Standing::Waiting)
    }

    async fn mark_all(self) {
        while let Some(id) = self.next().filter(|_| !self.was_stopped.get_untracked()) {
            let hand_in = self.hand_ins.read_untracked()[id].clone();
            let (Some(link), assignment) = (hand_in.link, untrack(|| self.assignment())) else { break };
            self.at_work.set(Some(id));
            self.interruption.set_value(None);
            let time_up = move || self.interrupt(Interruption::TimeUp);
            let timer =
                (!hand_in.is_patient).then(|| set_timeout_with_handle(time_up, Duration::from_secs(LIMIT_SECONDS)));
            let outcome = self.mark(&link, assignment.as_ref()).await;
            timer.into_iter().flatten().for_each(|timer| timer.clear());
            let Claim { recipe, data, .. } = &link.claim;
            let breaches = assignment.map(|it| it.breaches(recipe, data, None, None)).unwrap_or_default();
            let unrun = |standing, why: String| Mark { standing, why, breaches, ..Mark::default() };
            let mark = match (outcome, self.interruption.get_value()) {
                (_, Some(Interruption::Restart)) | (Err(_), Some(Interruption::Stop)) => continue,
                (Ok(Ok(mark)), _) => mark,
                (Ok(Err((standing, why))), _) => unrun(standing, why),
                (Err(_), Some(Interruption::Skip)) => unrun(Standing::Skipped, "You skipped it.".to_owned()),
                (Err(_), Some(Interruption::TimeUp)) => {
                    unrun(Standing::Skipped, format!("It took over {LIMIT_SECONDS} seconds."))
                }
                (Err(problem), None) => unrun(Standing::Failed, problem.message),
            };
            self.hand_ins.write()[id].mark = mark;
        }
        self.at_work.set(None);
    }

    /// The inner error is why it is not run.
    async fn mark(
        self,
        link: &Link,
        assignment: Option<&Assignment>,
    ) -> Result<Result<Mark, (Standing, String)>, Problem> {
        let claim = &link.claim;
        if claim.results.is_none() {
            return Ok(Err((Standing::NoResults, "It was sent before anything was trained.".to_owned())));
        }
        let (mut sources, mut files) = self.sources_for(claim, self.job).await?;
        let has_own_rows = sources.contains(&None) && !link.files.is_empty();
        if has_own_rows {
            files = unhidden(files.iter().chain(&ReceivedClaim::from(link.clone()).files));
            sources.clear();
            for (source, wanted) in claim.recipe.sources.iter().zip(&claim.data) {
                sources.push(same(find(self.job, source, wanted, &files, false).await)?);
            }
        }
        if let Some(place) = sources.iter().position(Option::is_none) {
            let breaches = assignment.map(|it| it.breaches(&claim.recipe, &claim.data, None, None)).unwrap_or_default();
            if breaches.iter().any(|breach| breach.lock == Lock::Data) {
                return Ok(Err((Standing::WrongData, "It was not made on the assignment’s data.".to_owned())));
            }
            let (name, size) = (quoted(&claim.recipe.sources[place].files.join(", ")), claim.data[place].size());
            return Ok(Err((Standing::OtherData, format!("No file here has the cells of its {name}, with {size}."))));
        }
        let recipe = claim.recipe_for(sources.into_iter().flatten().collect());
        let is_alike =
            |(other, outcome): &&(Recipe, Rc<Outcome>)| other.runs_as(&recipe) && outcome.claim.data == claim.data;
        let outcome =
            match self.memory.with_value(|memory| memory.outcomes.iter().find(is_alike).map(|it| it.1.clone())) {
                Some(outcome) => outcome,
                None => {
                    let outcome = Rc::new(self.run(&recipe, claim.data.clone(), files).await?);
                    self.memory.write_value().outcomes.push((recipe, outcome.clone()));
                    outcome
                }
            };
        Ok(Ok(judge(claim, &outcome, assignment)))
    }

    async fn run(self, recipe: &Recipe, data: Vec<Imprint>, files: Vec<File>) -> Result<Outcome, Problem> {
        let go_on = || self.interruption.get_value().map_or(Ok(()), |_| Err(Problem::cancelled()));
        go_on()?;
        let engine = self.job.engine_version().await?;
        go_on()?;
        let seal = self.job.ask(&Request::Seal { recipe: recipe.clone() }, files.clone(), drop).await?;
        go_on()?;
        let report = self.job.ask(&Request::Run { recipe: recipe.clone() }, files.clone(), drop).await?;
        let main: Summary =
            self.job.ask(&Request::Inspect { source: recipe.main_source().clone() }, files.clone(), drop).await?;
        let columns = main.columns.into_iter().map(|column| column.name).collect();
        let run = Run { data, ..Run::loose(engine, Arc::new(recipe.clone()), report) };
        Ok(Outcome { claim: run.claim_on(self.job, &files).await?, report: run.report, seal, columns })
    }

    /// For each of the claim's sources, the teacher's files that have its cells. Then all of the teacher's files.
    async fn sources_for(self, claim: &Claim, job: Job) -> Result<(Vec<Option<Source>>, Vec<File>), Problem> {
        let (mut files, parcel) = (self.files.along_with(&[]), untrack(|| self.parcel()));
        for recipe in [&claim.recipe].into_iter().chain(parcel.as_ref().map(|parcel| &parcel.claim.recipe)) {
            files.extend(self.library.files_for(recipe).await?);
        }
        files.extend(self.spare.get_value().into_iter().chain(parcel.into_iter().flat_map(|parcel| parcel.files)));
        let (files, mut sources) = (unhidden(files.iter()), Vec::new());
        for key in claim.recipe.sources.iter().cloned().zip(claim.data.iter().cloned()) {
            let known =
                self.memory.with_value(|memory| memory.sources.iter().find(|it| it.0 == key).map(|it| it.1.clone()));
            let found = match known {
                Some(found) => found,
                None => {
                    let found = same(find(job, &key.0, &key.1, &files, false).await)?;
                    self.memory.write_value().sources.push((key, found.clone()));
                    self.used.write().extend(found.iter().flat_map(|source| source.files.clone()));
                    found
                }
            };
            sources.push(found);
        }
        Ok((sources, files))
    }
}

/// A file that can't be read is simply not the data.
fn same(found: Result<Find, Problem>) -> Result<Option<Source>, Problem> {
    match found {
        Ok(Find::Same(source)) => Ok(Some(source)),
        Err(problem) if problem.is_cancelled() => Err(problem),
        _ => Ok(None),
    }
}

fn judge(
    claim: &Claim,
    Outcome { claim: found, report, seal, columns }: &Outcome,
    assignment: Option<&Assignment>,
) -> Mark {
    let (check, metric) = (Check::of(claim, found), assignment.map_or(report.metric, Assignment::metric));
    let model = contender(report).or(report.models.first());
    let score = model.and_then(|model| match &model.test {
        Some(test) => test.get(metric),
        None => model.score(metric).filter(|_| metric == report.metric),
    });
    let breaches =
        assignment.map(|it| it.breaches(&claim.recipe, &claim.data, Some(seal), Some(report))).unwrap_or_default();
    let first = check.differences.first().map(|difference| {
        let [claimed, found, _] = difference.texts();
        format!(" The {} was claimed as {claimed}, and is {found}.", difference.name())
    });
    Mark {
        standing: if check.reproduced { Standing::Reproduced } else { Standing::Differs },
        why: check.finding() + &first.unwrap_or_default(),
        score,
        model: model.map(|model| model.name.clone()).unwrap_or_default(),
        breaches,
        left_out: assignment.map(|it| it.left_out_in_use(columns, &claim.recipe, report)).unwrap_or_default(),
        checks: report.checks.iter().filter(|check| check.finding == Finding::Fired).cloned().collect(),
        digest: Some(report.digest.clone()),
    }
}
