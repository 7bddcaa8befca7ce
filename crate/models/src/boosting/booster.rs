//! One run of boosting, a round at a time.

use kernelwood_learn::dataset::Dataset;
use kernelwood_learn::job::Job;
use kernelwood_schema::{RegressionLoss, Task};
use kernelwood_table::random::{Purpose, Seed};
use kernelwood_table::watch::Watch;
use kernelwood_table::{Host, Result};
use kernelwood_trees::{Binned, Combine, FeatureDraw, Grower, Targets, Tree, WeightSteps, drawn_rows};

use super::log_loss::LogLoss;
use super::loss::Loss;
use super::number_losses::{Pinball, Poisson, SquaredError};
use super::settings::Settings;
use super::update::{subtract_by_walking, subtract_leaves};

pub struct Booster<'a> {
    binned: &'a Binned,
    settings: &'a Settings,
    seed: i64,
    /// How many trees a round has.
    parts: usize,
    loss: Box<dyn Loss>,
    weights: Option<WeightSteps>,
    grower: Grower<'a>,
    /// The places of the rows that only judge the rounds, in ascending order.
    held_back: Vec<u32>,
    is_drawn: Vec<u8>,
    trees: Vec<Tree>,
}

impl<'a> Booster<'a> {
    pub fn new(
        dataset: Dataset<'a>,
        binned: &'a Binned,
        settings: &'a Settings,
        held_back: Vec<u32>,
        seed: i64,
    ) -> Result<Self> {
        let loss: Box<dyn Loss> = match settings.loss {
            _ if dataset.target.task() == Task::Classification => Box::new(LogLoss::new(dataset, settings)?),
            RegressionLoss::Squared => Box::new(SquaredError::new(dataset, settings)?),
            RegressionLoss::Absolute => Box::new(Pinball::new(dataset, settings, 0.5)?),
            RegressionLoss::Quantile => Box::new(Pinball::new(dataset, settings, settings.quantile)?),
            RegressionLoss::Poisson => Box::new(Poisson::new(dataset, settings)?),
        };
        let weights = WeightSteps::of(dataset);
        let (parts, grower) = (
            dataset.target.kind().scores_per_row(),
            Grower::new(binned, settings.limits, dataset.host).keeping_leaves(),
        );
        Ok(Self {
            binned,
            settings,
            seed,
            parts,
            loss,
            weights,
            grower,
            held_back,
            is_drawn: Vec::new(),
            trees: Vec::new(),
        })
    }

    pub fn finish(self) -> (Combine, Vec<Tree>) {
        (self.loss.combine(), self.trees)
    }

    /// Marks the rows that this round's trees are fitted to, if those are not all, and says how many they are.
    fn draw_rows(&mut self, round: usize, host: &dyn Host) -> Result<usize> {
        let (rows, usable) = (self.binned.rows, self.binned.rows - self.held_back.len());
        let drawn = drawn_rows(usable, self.settings.subsample);
        if drawn < usable || (drawn < rows && round == 0) {
            let mut choices = Seed::new(self.seed, Purpose::TreeRows).child(round).draws().choose(drawn, usable);
            let mut held = self.held_back.iter().peekable();
            let is_chosen = |row: u32| held.next_if_eq(&&row).is_none() && choices.next() == Some(true);
            self.is_drawn.clear();
            self.is_drawn.reserve_exact(rows);
            (0..rows as u32).map(is_chosen).visit(host, |is_chosen| self.is_drawn.push(u8::from(is_chosen)))?;
        }
        Ok(drawn)
    }

    fn held_back_loss(&self, host: &dyn Host) -> Result<f64> {
        let (rows, mut scratch) =
            (self.held_back.iter().until_cancelled(host).map(|place| *place as usize), Vec::new());
        let total = rows.map(|row| weight_of(self.weights.as_ref(), row) * self.loss.of_row(row, &mut scratch)).sum();
        host.check_cancelled().map(|()| total)
    }

    fn add_round(&mut self, round: usize, job: Job) -> Result<()> {
        let drawn = self.draw_rows(round, job.host)?;
        let Self { binned, settings, seed, parts, loss, weights, grower, is_drawn, trees, .. } = self;
        let has_all_rows = drawn == binned.rows;
        let (weights, weight) = (weights.as_ref(), |row| weight_of(weights.as_ref(), row));
        let drawn = weights.map_or(drawn as f64, |weights| weights.total(None));
        for part in 0..*parts {
            let (targets, factor) = loss.targets(round, part, drawn, job.host)?;
            let targets = Targets { repeats: (!has_all_rows).then_some(is_drawn), weights, ..targets };
            let seed = Seed::new(*seed, Purpose::TreeNodes).child(trees.len());
            let mut tree =
                grower.grow(&targets, FeatureDraw { per_split: settings.features_per_split, seed }, factor)?;
            let mut leaves = grower.leaves();
            let renewed = leaves.iter().map(|leaf| loss.leaf_value(leaf.rows, &weight, job.host));
            if let Some(values) = renewed.collect::<Result<Option<Vec<f64>>>>()? {
                leaves.iter_mut().zip(values).for_each(|(leaf, value)| leaf.leaf_value = value);
                tree.revalue(leaves.iter().map(|leaf| (leaf.node, leaf.leaf_value)));
            }
            loss.update(part, &|values| match has_all_rows {
                true => subtract_leaves(values, &leaves, job.host),
                false => subtract_by_walking(values, &tree, binned, job.host),
            })?;
            trees.push(tree);
            job.advance(1.0 / *parts as f64)?;
        }
        Ok(())
    }
}

fn weight_of(weights: Option<&WeightSteps>, row: usize) -> f64 {
    weights.map_or(1.0, |weights| weights.weight(row))
}

/// Takes the boosters through at most `rounds` side by side. With `patience`, it gives the loss of all their held-back
/// rows after each round, and stops when that many rounds have brought no gain.
pub fn run(boosters: &mut [Booster], rounds: usize, patience: Option<usize>, job: Job) -> Result<Vec<f64>> {
    let (mut losses, mut best) = (Vec::new(), (f64::INFINITY, 0));
    let of_each = job.part(1.0 / (rounds * boosters.len().max(1)) as f64, 1);
    for round in 0..rounds {
        boosters.iter_mut().try_for_each(|booster| booster.add_round(round, of_each))?;
        let Some(patience) = patience else { continue };
        losses.push(boosters.iter().map(|it| it.held_back_loss(job.host)).sum::<Result<f64>>()?);
        best = if losses[round] < best.0 { (losses[round], round) } else { best };
        if round - best.1 >= patience {
            job.advance((rounds - round - 1) as f64 / rounds as f64)?;
            break;
        }
    }
    Ok(losses)
}
