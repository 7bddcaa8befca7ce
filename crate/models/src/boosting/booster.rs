//! One run of boosting, a round at a time.

use kernelwood_learn::dataset::Dataset;
use kernelwood_learn::job::Job;
use kernelwood_schema::Task;
use kernelwood_table::random::{Purpose, Seed};
use kernelwood_table::watch::Watch;
use kernelwood_table::{Host, Result};
use kernelwood_trees::{Binned, Combine, FeatureDraw, Grower, Targets, Tree, drawn_rows};

use super::loss::{LogLoss, Loss, SquaredError};
use super::settings::Settings;
use super::update::{subtract_by_walking, subtract_leaves};

pub struct Booster<'a> {
    binned: &'a Binned,
    settings: &'a Settings,
    seed: i64,
    /// How many trees a round has.
    parts: usize,
    loss: Box<dyn Loss>,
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
        let loss: Box<dyn Loss> = match dataset.target.task() {
            Task::Regression => Box::new(SquaredError::new(dataset, settings)?),
            Task::Classification => Box::new(LogLoss::new(dataset, settings)?),
        };
        let (parts, grower) = (
            dataset.target.kind().scores_per_row(),
            Grower::new(binned, settings.limits, dataset.host).keeping_leaves(),
        );
        Ok(Self { binned, settings, seed, parts, loss, grower, held_back, is_drawn: Vec::new(), trees: Vec::new() })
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

    fn add_round(&mut self, round: usize, job: Job) -> Result<()> {
        let drawn = self.draw_rows(round, job.host)?;
        let Self { binned, settings, seed, parts, loss, grower, is_drawn, trees, .. } = self;
        let has_all_rows = drawn == binned.rows;
        for part in 0..*parts {
            let (targets, factor) = loss.targets(round, part, drawn, job.host)?;
            let targets = Targets { repeats: (!has_all_rows).then_some(is_drawn), ..targets };
            let seed = Seed::new(*seed, Purpose::TreeNodes).child(trees.len());
            let tree = grower.grow(&targets, FeatureDraw { per_split: settings.features_per_split, seed }, factor)?;
            loss.update(part, &|values| match has_all_rows {
                true => subtract_leaves(values, &grower.leaves(), job.host),
                false => subtract_by_walking(values, &tree, binned, job.host),
            })?;
            trees.push(tree);
            job.advance(1.0 / *parts as f64)?;
        }
        Ok(())
    }
}

/// Takes the boosters through at most `rounds` side by side. With `patience`, it gives the loss of all their held-back
/// rows after each round, and stops when that many rounds have brought no gain.
pub fn run(boosters: &mut [Booster], rounds: usize, patience: Option<usize>, job: Job) -> Result<Vec<f64>> {
    let (mut losses, mut best) = (Vec::new(), (f64::INFINITY, 0));
    let of_each = job.part(1.0 / (rounds * boosters.len().max(1)) as f64, 1);
    for round in 0..rounds {
        boosters.iter_mut().try_for_each(|booster| booster.add_round(round, of_each))?;
        let Some(patience) = patience else { continue };
        losses.push(boosters.iter().map(|it| it.loss.total(&it.held_back, job.host)).sum::<Result<f64>>()?);
        best = if losses[round] < best.0 { (losses[round], round) } else { best };
        if round - best.1 >= patience {
            job.advance((rounds - round - 1) as f64 / rounds as f64)?;
            break;
        }
    }
    Ok(losses)
}
