//! The fold in which each training row is scored.

use kernelwood_schema::FoldSize;
use kernelwood_table::random::{Purpose, Seed};
use kernelwood_table::watch::{Watch, in_stretches};
use kernelwood_table::{Host, Result};

use super::parts::Parts;
use super::tally::Tally;

/// In place of a fold, for a row that every fold's model learns from.
pub const NEVER_SCORED: u16 = u16::MAX;

/// The default is no folds.
#[derive(Default)]
pub struct FoldOfRow {
    folds: Vec<u16>,
    count: usize,
    /// For folds that go forward in time: for each row, the first fold whose model learns from it.
    first_learners: Option<Vec<u16>>,
}

impl FoldOfRow {
    /// Sizes differ by at most one.
    pub fn random(rows: usize, count: usize, seed: i64, host: &dyn Host) -> Result<Self> {
        let mut folds = (0..count).cycle().take(rows).map(|fold| fold as u16).listed(rows, host)?;
        Seed::new(seed, Purpose::Folds).draws().shuffle(&mut folds, host)?;
        Ok(Self::dealt(folds, count))
    }

    pub(super) fn dealt(folds: Vec<u16>, count: usize) -> Self {
        Self { folds, count, first_learners: None }
    }

    pub(super) fn by_value(tally: &Tally, train: &[u32], fold_of_place: &[u16]) -> Result<Self> {
        let last = fold_of_place.iter().filter(|fold| **fold != NEVER_SCORED).max();
        let folds = tally.label(train, fold_of_place)?;
        Ok(Self::dealt(folds, last.map_or(0, |last| usize::from(*last) + 1)))
    }

    pub(super) fn forward_only(self) -> Self {
        let next = self.folds.iter().map(|fold| fold.wrapping_add(1)).collect();
        self.known_from(next)
    }

    pub(super) fn known_from(self, first_learners: Vec<u16>) -> Self {
        Self { first_learners: Some(first_learners), ..self }
    }

    pub fn goes_forward(&self) -> bool {
        self.first_learners.is_some()
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// For each training row in turn.
    pub fn folds(&self) -> &[u16] {
        &self.folds
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.folds[..]) * (1 + usize::from(self.goes_forward()))
    }

    /// The fold's rows as the test, and those that its model may learn from as training.
    pub fn parts(&self, train: &[u32], fold: usize, host: &dyn Host) -> Result<Parts> {
        let (size, fold) = (self.sizes(host)?.swap_remove(fold), fold as u16);
        let mut parts = Parts { train: Vec::with_capacity(size.train), test: Vec::with_capacity(size.test) };
        let is_learnt = |place: usize| self.first_learners.as_ref().is_none_or(|firsts| firsts[place] <= fold);
        train.iter().zip(&self.folds).enumerate().visit(host, |(place, (&row, &of))| match of == fold {
            true => parts.test.push(row),
            false if is_learnt(place) => parts.train.push(row),
            false => {}
        })?;
        Ok(parts)
    }

    pub(super) fn sizes(&self, host: &dyn Host) -> Result<Vec<FoldSize>> {
        let mut scored = vec![0; self.count];
        in_stretches(self.folds.len(), host, &mut |stretch| {
            self.folds[stretch]
                .iter()
                .filter(|fold| **fold != NEVER_SCORED)
                .for_each(|fold| scored[usize::from(*fold)] += 1);
        })?;
        let mut first_learnt = vec![0; self.count + 1];
        self.first_learners.iter().flatten().visit(host, |first| first_learnt[usize::from(*first)] += 1)?;
        let size = |fold: usize| {
            let unseen = if self.goes_forward() { first_learnt[fold + 1..].iter().sum() } else { scored[fold] };
            FoldSize { train: self.folds.len() - unseen, test: scored[fold] }
        };
        Ok((0..self.count).map(size).collect())
    }
}

/// The sizes of random folds.
pub fn even_sizes(rows: usize, count: usize) -> Vec<FoldSize> {
    let scored = (0..count).map(|fold| rows / count + usize::from(fold < rows % count));
    scored.map(|test| FoldSize { train: rows - test, test }).collect()
}
