//! A weighted mean of some models' predictions or probabilities.

use std::sync::Arc;

use kernelwood_learn::dataset::{Dataset, Feature};
use kernelwood_learn::job::Job;
use kernelwood_learn::saved::{Shape, damaged, pack, require, unpack};
use kernelwood_schema::{Learnt, MOST_MEMBERS, Member, MemberReport, Notice};
use kernelwood_table::parallel::{in_lanes, lanes_within};
use kernelwood_table::{Host, Result};

use crate::{Model, fit_one, learner};

/// The weights add up to 1.
pub struct Blend(Vec<(Member, Arc<dyn Model>)>);

/// Each member as JSON, with whether its model starts with a derivation, and that model's own bytes.
type Saved = Vec<(String, bool, Vec<u8>)>;

impl Blend {
    pub fn fit(dataset: Dataset, members: &[Member], job: Job) -> Result<Self> {
        let effort = |member: &Member| learner(member.kind).effort(&[member.all_params()]).max(1.0);
        let (whole, all_weight): (f64, f64) =
            (members.iter().map(effort).sum(), members.iter().map(|it| it.weight).sum());
        let largest = members.iter().map(|it| learner(it.kind).peak_bytes(dataset, &it.all_params())).fold(0, u64::max);
        let lanes = lanes_within(job.budget.min(super::search::MOST_BYTES_AT_ONCE), largest);
        let fit = |(): &mut (), at: usize| {
            let (member, job) = (&members[at], job.part(effort(&members[at]) / whole, lanes));
            let model = fit_one(member.kind, dataset, &member.all_params(), job)?;
            Ok((Member { weight: member.weight / all_weight, ..member.clone() }, model))
        };
        in_lanes(members.len(), lanes, || (), fit).map(Self)
    }

    pub fn load(saved: &[u8], shape: Shape, host: &dyn Host) -> Result<Self> {
        let saved: Saved = unpack(saved)?;
        require((1..=MOST_MEMBERS).contains(&saved.len()))?;
        let load = |(json, is_derived, bytes): (String, bool, Vec<u8>)| {
            let member: Member = serde_json::from_str(&json).map_err(|_| damaged())?;
            require(Member::may_be(member.kind))?;
            let model =
                learner(member.kind).load(&bytes, Shape { params: &member.all_params(), is_derived, ..shape }, host)?;
            Ok((member, model))
        };
        saved.into_iter().map(load).collect::<Result<_>>().map(Self)
    }
}

impl Model for Blend {
    fn predict(&self, features: &[Feature], rows: &[u32], host: &dyn Host) -> Result<Vec<f64>> {
        let mut sums = Vec::new();
        for (member, model) in &self.0 {
            let outputs = model.predict(features, rows, host)?;
            sums.resize(outputs.len(), 0.0);
            sums.iter_mut().zip(outputs).for_each(|(sum, output)| *sum += member.weight * output);
        }
        Ok(sums)
    }

    fn save(&self) -> Vec<u8> {
        let saved = |(member, model): &(Member, Arc<dyn Model>)| {
            (
                serde_json::to_string(member).expect("a member has only text keys"),
                model.derivation().is_some(),
                model.save(),
            )
        };
        pack(&self.0.iter().map(saved).collect::<Saved>())
    }

    fn holds_rows(&self) -> bool {
        self.0.iter().any(|(_, model)| model.holds_rows())
    }

    fn bytes(&self) -> usize {
        self.0.iter().map(|(_, model)| model.bytes()).sum()
    }

    /// What was learnt of a distance or of words is that of the heaviest member that has any.
    fn tell(&self, features: &[Feature], learnt: &mut Learnt) {
        let mut by_weight: Vec<_> = self.0.iter().collect();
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
        learnt.members = (1..).zip(&self.0).map(report).collect();
    }

    /// Those of the features that were derived, each once. A member's other notices are not the user's to act on.
    fn notices(&self, features: &[Feature]) -> Vec<Notice> {
        let mut notices = Vec::new();
        for notice in self.0.iter().filter_map(|(_, model)| model.derivation()).flat_map(|it| it.notices(features)) {
            if !notices.contains(&notice) {
                notices.push(notice);
            }
        }
        notices
    }

    fn most_scored(&self) -> usize {
        self.0.iter().map(|(_, model)| model.most_scored()).fold(usize::MAX, usize::min)
    }
}
