//! Exact Shapley values of trees, by the algorithm of Lundberg, Erion and Lee (2018). Where a feature is taken to be
//! unknown, a row goes down both sides of its splits, in the shares of the training rows.

use kernelwood_learn::job::Job;
use kernelwood_table::Result;
use kernelwood_trees::{Combine, Ensemble, Tree};

/// A feature on the way to a node.
#[derive(Clone, Copy)]
struct Passed {
    feature: usize,
    /// The share of the row that comes this way with the feature unknown, and with it known.
    unknown: f64,
    known: f64,
    /// Of the sets of known features that are as large as this entry's place.
    weight: f64,
}

struct Walk<'a> {
    ensemble: &'a Ensemble,
    tree: &'a Tree,
    bins: &'a [u8],
    class: usize,
    /// The way to each node above the present one, one after the other.
    ways: Vec<Passed>,
    base: f64,
    values: Vec<f64>,
}

/// The mean prediction, and what each feature adds to it for a row with these bins. For boosted classes, both are
/// scores.
pub fn shapley_values(ensemble: &Ensemble, bins: &[u8], class: usize, job: Job) -> Result<(f64, Vec<f64>)> {
    let per_round = ensemble.trees_per_round();
    let (start, factor) = match &ensemble.combine {
        Combine::AddTo(start) => (*start, 1.0),
        Combine::AddToScores(starts) if per_round == 1 && class == 0 => (-starts[0], -1.0),
        Combine::AddToScores(starts) => (starts[class % per_round], 1.0),
        Combine::AverageOfSecond if class == 0 => (1.0, -1.0 / ensemble.count as f64),
        _ => (0.0, 1.0 / ensemble.count as f64),
    };
    let (tree, values) = (&Tree::default(), vec![0.0; bins.len()]);
    let mut walk = Walk { ensemble, tree, bins, class, ways: Vec::new(), base: 0.0, values };
    for tree in ensemble.trees[..ensemble.count].iter().skip(class % per_round).step_by(per_round) {
        walk.tree = tree;
        walk.descend(0, 0, 0, Passed { feature: usize::MAX, unknown: 1.0, known: 1.0, weight: 1.0 });
        job.advance(per_round as f64 / ensemble.count as f64)?;
    }
    Ok((start + factor * walk.base, walk.values.iter().map(|value| factor * value).collect()))
}

/// The value of a node, as far as it concerns the class.
pub fn leaf_value(ensemble: &Ensemble, tree: &Tree, node: u32, class: usize) -> f64 {
    match ensemble.combine {
        Combine::AverageShares(_) => {
            tree.shares(node).iter().find(|it| usize::from(it.0) == class).map_or(0.0, |it| it.1)
        }
        _ => tree.leaf_value(node),
    }
}

impl Walk<'_> {
    /// The way to the parent is the end of `ways`, from `parent` on.
    fn descend(&mut self, node: u32, depth: usize, parent: usize, step: Passed) {
        let start = self.ways.len();
        self.ways.extend_from_within(parent..);
        self.ways.push(Passed { weight: if start == parent { 1.0 } else { 0.0 }, ..step });
        extend(&mut self.ways[start..]);
        if let Some(fork) = self.tree.fork(node).filter(|_| depth < self.ensemble.depth) {
            let mut before = Passed { feature: fork.feature, unknown: 1.0, known: 1.0, weight: 0.0 };
            if let Some(place) = self.ways[start..].iter().position(|passed| passed.feature == fork.feature) {
                before = self.ways[start + place];
                remove(&mut self.ways[start..], place);
                self.ways.pop();
            }
            let rows = (self.tree.rows(fork.left) + self.tree.rows(fork.right)) as f64;
            let taken = if fork.rule.sends_left(self.bins[fork.feature]) { fork.left } else { fork.right };
            for child in [fork.left, fork.right] {
                let unknown = before.unknown * self.tree.rows(child) as f64 / rows;
                let known = if child == taken { before.known } else { 0.0 };
                if unknown + known > 0.0 {
                    self.descend(child, depth + 1, start, Passed { unknown, known, ..before });
                }
            }
        } else {
            let (way, leaf_value) = (&self.ways[start..], leaf_value(self.ensemble, self.tree, node, self.class));
            self.base += leaf_value * way.iter().map(|passed| passed.unknown).product::<f64>();
            for (place, passed) in way.iter().enumerate().skip(1) {
                let weight: f64 = weights_without(way, place).sum();
                self.values[passed.feature] += weight * (passed.known - passed.unknown) * leaf_value;
            }
        }
        self.ways.truncate(start);
    }
}

/// Counts the way's last feature into the weights.
fn extend(way: &mut [Passed]) {
    let (Passed { unknown, known, .. }, len) = (way[way.len() - 1], way.len() as f64);
    for size in (0..way.len() - 1).rev() {
        way[size + 1].weight += known * way[size].weight * (size + 1) as f64 / len;
        way[size].weight *= unknown * (len - 1.0 - size as f64) / len;
    }
}

/// The weights as they would be had that feature never been passed, from the largest sets down.
fn weights_without(way: &[Passed], place: usize) -> impl Iterator<Item = f64> {
    let (Passed { unknown, known, .. }, len) = (way[place], way.len() as f64);
    let mut rest = way[way.len() - 1].weight;
    (0..way.len() - 1).rev().map(move |size| {
        let kept = unknown * (len - 1.0 - size as f64) / len;
        if known == 0.0 {
            return way[size].weight / kept;
        }
        let weight = rest * len / (size + 1) as f64;
        rest = way[size].weight - weight * kept;
        weight
    })
}

/// Leaves the last entry over.
fn remove(way: &mut [Passed], place: usize) {
    let weights: Vec<f64> = weights_without(way, place).collect();
    way.copy_within(place + 1.., place);
    way.iter_mut().zip(weights.into_iter().rev()).for_each(|(passed, weight)| passed.weight = weight);
}
