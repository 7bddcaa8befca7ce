//! Which features a model leans on.

use kernelwood_learn::evaluate::{mean_and_sd, score};
use kernelwood_schema::{Share, Shares};
use kernelwood_table::Result;
use kernelwood_trees::{Combine, Ensemble, Fork, Tree};

use super::probe::{Probe, unexplainable};

const SHUFFLES: usize = 5;
/// The least that give a deviation.
const FEWEST_SHUFFLES: usize = 2;
const MOST_ROWS: usize = 2000;
const FEWEST_ROWS: usize = 50;

impl Probe<'_> {
    pub fn permutation(&self) -> Result<Shares> {
        let affordable = self.affordable() / (FEWEST_ROWS * self.used_features().len().max(1));
        self.shuffled(affordable.clamp(FEWEST_SHUFFLES, SHUFFLES))
    }

    /// Shuffling one that no tree splits on changes nothing.
    fn used_features(&self) -> Vec<usize> {
        let (mut is_used, sources) = (vec![self.ensemble().is_none(); self.features.len()], self.sources());
        for tree in self.ensemble().map_or(&[][..], |ensemble| &ensemble.trees[..ensemble.count]) {
            (0..tree.node_count() as u32)
                .filter_map(|node| tree.fork(node))
                .for_each(|fork| is_used[sources[fork.feature]] = true);
        }
        (0..is_used.len()).filter(|feature| is_used[*feature]).collect()
    }

    pub(super) fn shuffled(&self, shuffles: usize) -> Result<Shares> {
        let used = self.used_features();
        let (passes, width, mut draws) = (shuffles * used.len() + 1, self.target.outputs(), self.draws());
        let drawn = draws.spread(self.parts.scored(), (self.affordable() / passes).clamp(FEWEST_ROWS, MOST_ROWS));
        let (all, share) = (self.cells(&drawn), 1.0 / passes as f64);
        let plain = self.outputs(drawn.len(), share, &|row, feature| all[feature][row])?;
        let kept: Vec<usize> = (0..drawn.len()).filter(|row| !plain[row * width].is_nan()).collect();
        let rows: Vec<u32> = kept.iter().map(|place| drawn[*place]).collect();
        let of_kept = |place: usize| plain[kept[place / width] * width + place % width];
        let scored = |outputs: Vec<f64>| score(self.dataset(&rows), &outputs, self.metric);
        let Some(base) = scored((0..rows.len() * width).map(of_kept).collect())? else {
            return Err(unexplainable("These rows have no score for shuffling to worsen.", "Hold out more test rows."));
        };
        let (mut worsenings, mut order) = (vec![Vec::new(); self.features.len()], kept.clone());
        let in_order = |feature: usize, order: &[usize]| {
            self.features[feature].with_values(&order.iter().map(|row| all[feature][*row]).collect::<Vec<_>>())
        };
        let mut made: Vec<_> = (0..self.features.len()).map(|feature| in_order(feature, &kept)).collect();
        let places: Vec<u32> = (0..rows.len() as u32).collect();
        for _ in 0..shuffles {
            draws.shuffle(&mut order, self.job.host)?;
            for &feature in &used {
                let own = std::mem::replace(&mut made[feature], in_order(feature, &order));
                let mut outputs = self.model.predict(&made, &places, self.job.host)?;
                made[feature] = own;
                self.job.advance(share)?;
                outputs.iter_mut().enumerate().filter(|it| it.1.is_nan()).for_each(|(place, it)| *it = of_kept(place));
                worsenings[feature]
                    .push(scored(outputs)?.map(|score| self.metric.loss(score) - self.metric.loss(base)));
            }
        }
        let shares = self.shares(|feature| {
            if worsenings[feature].is_empty() {
                return Share::default();
            }
            let (amount, spread) = mean_and_sd(&worsenings[feature]);
            Share { amount: amount.unwrap_or(f64::MAX), spread: spread.unwrap_or(0.0), ..Share::default() }
        });
        Ok(Shares { shares, rows: rows.len(), metric: Some(self.metric), base, ..Shares::default() })
    }

    /// For each feature that its trees split on, the place of the user's column behind it.
    pub(super) fn sources(&self) -> Vec<usize> {
        self.model.derivation().map_or_else(|| (0..self.features.len()).collect(), |derivation| derivation.sources())
    }

    /// Its trees, unless they split on principal components.
    pub(super) fn ensemble(&self) -> Option<&Ensemble> {
        self.model.ensemble().filter(|_| self.model.components().is_none())
    }

    /// A split gains the squared distance of its children's values from their mean, times their rows.
    pub fn splits(&self) -> Result<Shares> {
        let ensemble = self.ensemble().ok_or_else(|| {
            unexplainable("The model has no trees that split on its features.", "Use permutation importance.")
        })?;
        let sources = self.sources();
        let (mut gains, mut apart) = (vec![0.0; self.features.len()], vec![0.0; self.target.outputs()]);
        for tree in &ensemble.trees[..ensemble.count] {
            let mut open = vec![(0, 0)];
            while let Some((node, depth)) = open.pop() {
                let Some(fork) = tree.fork(node).filter(|_| depth < ensemble.depth) else { continue };
                let [left, right] = [fork.left, fork.right].map(|child| tree.rows(child) as f64);
                gains[sources[fork.feature]] +=
                    left * right / (left + right) * distance(ensemble, tree, &fork, &mut apart);
                open.extend([(fork.left, depth + 1), (fork.right, depth + 1)]);
            }
            self.job.advance(1.0 / ensemble.count as f64)?;
        }
        let whole = gains.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let shares = self.shares(|feature| Share { amount: gains[feature] / whole, ..Share::default() });
        Ok(Shares { shares, rows: self.parts.train.len(), ..Shares::default() })
    }
}

/// Squared, between the children's values.
fn distance(ensemble: &Ensemble, tree: &Tree, fork: &Fork, apart: &mut [f64]) -> f64 {
    apart.fill(0.0);
    for (child, sign) in [(fork.left, 1.0), (fork.right, -1.0)] {
        match ensemble.combine {
            Combine::AverageShares(_) => {
                tree.shares(child).iter().for_each(|it| apart[usize::from(it.0)] += sign * it.1)
            }
            _ => apart[0] += sign * tree.leaf_value(child),
        }
    }
    apart.iter().map(|apart| apart * apart).sum()
}
