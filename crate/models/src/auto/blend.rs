//! A weighted mean of some models' predictions or probabilities.
//!
//! For a row far from all training rows, one member that extrapolates could throw that mean anywhere. So a predicted
//! number counts only up to one standard deviation of the target from the members' weighted median.

use std::sync::Arc;

use kernelwood_learn::dataset::{Dataset, Feature};
use kernelwood_learn::encode::Spread;
use kernelwood_learn::job::Job;
use kernelwood_learn::saved::{Shape, damaged, pack, require, unpack};
use kernelwood_schema::{Learnt, MOST_MEMBERS, Member, MemberReport, Notice};
use kernelwood_schema::{Scaling, Task};
use kernelwood_table::parallel::{in_lanes, lanes_within};
use kernelwood_table::{Host, Result};
use serde::{Deserialize, Serialize};

use crate::Model;
use crate::any::Learners;

/// Fits run side by side only within this much memory. One fit to a table so large keeps every thread busy anyway.
pub const MOST_BYTES_AT_ONCE: usize = 512 << 20;

pub struct Blend {
    /// Their weights add up to 1.
    members: Vec<(Member, Arc<dyn Model>)>,
    reach: Reach,
}

/// How far from the weighted median a member's number may lie. `None` for probabilities, which can't be wild.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Reach(Option<f64>);

impl Reach {
    pub fn of(dataset: Dataset) -> Result<Self> {
        let deviation = || Ok(Spread::of_target(dataset)?.scale(Scaling::Standard).unit);
        (dataset.target.task() == Task::Regression).then(deviation).transpose().map(Self)
    }

    /// Of each member's weight and outputs.
    pub fn blend(self, members: &[(f64, Vec<f64>)]) -> Vec<f64> {
        let mut sorted = Vec::new();
        let blended = |at: usize| {
            let all = || members.iter().map(|(weight, outputs)| (*weight, outputs[at]));
            let Some(reach) = self.0 else { return all().map(|(weight, output)| weight * output).sum::<f64>() };
            sorted.clear();
            sorted.extend(all());
            sorted.sort_by(|a, b| a.1.total_cmp(&b.1));
            // Where the weights part in equal halves, the median is midway between them.
            let median = middle(sorted.iter()).midpoint(middle(sorted.iter().rev()));
            all().map(|(weight, output)| weight * output.max(median - reach).min(median + reach)).sum()
        };
        (0..members[0].1.len()).map(blended).collect()
    }
}

/// The first of some weighted values with which they reach half of the weight.
fn middle<'a>(mut sorted: impl Iterator<Item = &'a (f64, f64)>) -> f64 {
    let mut passed = 0.0;
    let is_middle = |(weight, _): &&(f64, f64)| {
        passed += weight;
        passed >= 0.5 - 1e-9
    };
    sorted.find(is_middle).map_or(f64::NAN, |it| it.1)
}

/// Each member as JSON, with whether its model starts with a derivation, and that model's own bytes.
type Saved = (Vec<(String, bool, Vec<u8>)>, Reach);

impl Blend {
    pub fn fit(dataset: Dataset, members: &[Member], learner: Learners, job: Job) -> Result<Self> {
        let effort = |member: &Member| learner(member.kind).effort(&[member.all_params()]).max(1.0);
        let (whole, all_weight): (f64, f64) =
            (members.iter().map(effort).sum(), members.iter().map(|it| it.weight).sum());
        let largest = members.iter().map(|it| learner(it.kind).peak_bytes(dataset, &it.all_params())).fold(0, u64::max);
        let lanes = lanes_within(job.budget.min(MOST_BYTES_AT_ONCE), largest);
        let fit = |(): &mut (), at: usize| {
            let (member, job) = (&members[at], job.part(effort(&members[at]) / whole, lanes));
            let model = learner(member.kind).fit_one(dataset, &member.all_params(), job)?;
            Ok((Member { weight: member.weight / all_weight, ..member.clone() }, model))
        };
        Ok(Self { members: in_lanes(members.len(), lanes, || (), fit)?, reach: Reach::of(dataset)? })
    }

    pub fn load(saved: &[u8], shape: Shape, learner: Learners, host: &dyn Host) -> Result<Self> {
        let (saved, reach): Saved = unpack(saved)?;
        require((1..=MOST_MEMBERS).contains(&saved.len()))?;
        let load = |(json, is_derived, bytes): (String, bool, Vec<u8>)| {
            let member: Member = serde_json::from_str(&json).map_err(|_| damaged())?;
            require(Member::may_be(member.kind))?;
            let model =
                learner(member.kind).load(&bytes, Shape { params: &member.all_params(), is_derived, ..shape }, host)?;
            Ok((member, model))
        };
        Ok(Self { members: saved.into_iter().map(load).collect::<Result<_>>()?, reach })
    }
}

impl Model for Blend {
    fn predict(&self, features: &[Feature], rows: &[u32], host: &dyn Host) -> Result<Vec<f64>> {
        let predict =
            |(member, model): &(Member, Arc<dyn Model>)| Ok((member.weight, model.predict(features, rows, host)?));
        Ok(self.reach.blend(&self.members.iter().map(predict).collect::<Result<Vec<_>>>()?))
    }

    fn save(&self) -> Vec<u8> {
        let saved = |(member, model): &(Member, Arc<dyn Model>)| {
            (
                serde_json::to_string(member).expect("a member has only text keys"),
                model.derivation().is_some(),
                model.save(),
            )
        };
        let saved: Saved = (self.members.iter().map(saved).collect(), self.reach);
        pack(&saved)
    }

    fn holds_rows(&self) -> bool {
        self.members.iter().any(|(_, model)| model.holds_rows())
    }

    fn bytes(&self) -> usize {
        self.members.iter().map(|(_, model)| model.bytes()).sum()
    }

    /// What was learnt of a distance or of words is that of the heaviest member that has any.
    fn tell(&self, features: &[Feature], learnt: &mut Learnt) {
        let mut by_weight: Vec<_> = self.members.iter().collect();
        by_weight.sort_by(|a, b| b.0.weight.total_cmp(&a.0.weight));
        for (_, model) in by_weight {
            let mut own = Learnt::default();
            model.tell(features, &mut own);
            learnt.distance = learnt.distance.take().or(own.distance);
            if learnt.words.is_empty() {
                learnt.words = own.words;
            }
        }
        let report = |(number, (Member { kind, params, weight }, _)): (usize, &(Member, _))| MemberReport {
            name: format!("{} {number}", kind.name()),
            kind: *kind,
            params: params.clone(),
            weight: *weight,
            cv: None,
        };
        learnt.members = (1..).zip(&self.members).map(report).collect();
    }

    /// Those of the features that were derived, each once. A member's other notices are not the user's to act on.
    fn notices(&self, features: &[Feature]) -> Vec<Notice> {
        let mut notices = Vec::new();
        for notice in
            self.members.iter().filter_map(|(_, model)| model.derivation()).flat_map(|it| it.notices(features))
        {
            if !notices.contains(&notice) {
                notices.push(notice);
            }
        }
        notices
    }

    fn work_per_row(&self) -> usize {
        self.members.iter().map(|(_, model)| model.work_per_row()).sum()
    }

    fn most_scored(&self) -> usize {
        self.members.iter().map(|(_, model)| model.most_scored()).fold(usize::MAX, usize::min)
    }
}
