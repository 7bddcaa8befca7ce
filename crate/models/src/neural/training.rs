//! The epochs: shuffled batches, Adam's steps, and the running average of the weights.
//!
//! A large batch is cut into shards of a fixed size, whose gradients threads compute apart and which are added in order.
//! So the number of threads changes no bit.

use kernelwood_learn::algebra::Real;
use kernelwood_learn::dataset::{BLOCK_ROWS, Dataset};
use kernelwood_learn::encode::{Scale, SoftEncoder};
use kernelwood_learn::job::Job;
use kernelwood_schema::ClassWeight;
use kernelwood_table::random::{Draws, Purpose, Seed};
use kernelwood_table::{Host, Result, parallel};

use super::network::{Network, Pass};

pub const SHARD: usize = 128;
/// A batch is about this share of the rows, within these sizes.
const BATCHES_PER_EPOCH: usize = 32;
const BATCH_SIZES: (usize, usize) = (32, 4 * SHARD);
const MOMENTUM: f32 = 0.9;
const MEMORY_OF_SQUARES: f32 = 0.99;
/// The average rests mostly on the last steps, of which it spans about one in this many.
const AVERAGED_PART: f32 = 6.0;
/// The log odds that a class with no rows starts from.
const NEVER: f64 = -100.0;

/// The training rows, encoded.
pub struct Rows {
    inputs: Vec<f32>,
    width: usize,
    /// Standardised numbers, or labels.
    targets: Vec<f64>,
    /// With a mean of 1. Empty if all weigh alike.
    weights: Vec<f64>,
    /// Empty for numbers.
    class_weights: Vec<f64>,
    /// The outputs that suit a row of which nothing is known.
    pub starts: Vec<f64>,
}

/// An input stops where its square is still an `f32`.
pub fn narrowed(input: f64) -> f32 {
    input.clamp(-1e15, 1e15) as f32
}

impl Rows {
    pub fn new(
        dataset: Dataset,
        encoder: &SoftEncoder,
        scale: Option<Scale>,
        class_weight: ClassWeight,
    ) -> Result<Self> {
        let (width, mut inputs) = (encoder.width(), vec![0.0; dataset.rows.len() * encoder.width()]);
        parallel::each(
            inputs.chunks_mut(BLOCK_ROWS * width).zip(dataset.rows.chunks(BLOCK_ROWS)),
            |(inputs, rows)| {
                inputs
                    .iter_mut()
                    .zip(encoder.encode(dataset.features, rows))
                    .for_each(|(input, it)| *input = narrowed(it));
                dataset.host.check_cancelled()
            },
        )?;
        let (mut targets, class_weights) = (dataset.targets()?, dataset.weight_of_each_class(class_weight)?);
        scale.into_iter().for_each(|scale| targets.iter_mut().for_each(|target| *target = scale.apply(*target)));
        let (mut weights, total) = (dataset.listed_weights().unwrap_or_default(), dataset.total_weight());
        weights.iter_mut().for_each(|weight| *weight *= targets.len() as f64 / total);
        let start = |(rows, weight): (f64, &f64)| libm::log(rows * weight / total).max(NEVER);
        let starts = match scale {
            Some(_) => vec![0.0],
            None => dataset.weight_by_class()?.into_iter().zip(&class_weights).map(start).collect(),
        };
        Ok(Self { inputs, width, targets, weights, class_weights, starts })
    }

    pub fn len(&self) -> usize {
        self.targets.len()
    }

    /// The summed loss of the rows at these places: half the squared error, or the log loss. The pass is left ready to
    /// go backward.
    pub fn loss<T: Real>(&self, network: &Network<T>, places: &[u32], pass: &mut Pass<T>) -> f64 {
        let inputs = places.iter().flat_map(|place| &self.inputs[*place as usize * self.width..][..self.width]);
        let outputs = pass.forward(network, inputs.map(|input| T::of(f64::from(*input))));
        let of_row = |(outputs, place): (&mut [T], &u32)| {
            let target = self.targets[*place as usize];
            let own_weight = self.weights.get(*place as usize).copied().unwrap_or(1.0);
            let Some(weight) = self.class_weights.get(target as usize).map(|of_class| own_weight * of_class) else {
                let error = outputs[0].into() - target;
                outputs[0] = T::of(own_weight * error);
                return own_weight * error * error / 2.0;
            };
            let highest = outputs.iter().fold(f64::NEG_INFINITY, |highest, score| highest.max((*score).into()));
            let own = outputs[target as usize].into() - highest;
            // A chance below exp(−30) counts as none, which keeps the arithmetic clear of subnormal numbers.
            let lifted = |score: f64| if score > -30.0 { libm::exp(score) } else { 0.0 };
            outputs.iter_mut().for_each(|score| *score = T::of(lifted((*score).into() - highest)));
            let sum: f64 = outputs.iter().map(|lifted| (*lifted).into()).sum();
            for (class, slope) in outputs.iter_mut().enumerate() {
                *slope = T::of(weight * ((*slope).into() / sum - f64::from(class == target as usize)));
            }
            weight * (libm::log(sum) - own)
        };
        outputs.chunks_exact_mut(network.outputs()).zip(places).map(of_row).sum()
    }
}

pub struct Trainer {
    network: Network<f32>,
    average: Network<f32>,
    /// The places of the rows that it learns from, in the last epoch's order.
    order: Vec<u32>,
    draws: Draws,
    batch: usize,
    /// For each shard of a batch, its pass and its gradient.
    shards: Vec<(Pass<f32>, Vec<f32>)>,
    /// For each weight, the running means of its gradient and of that gradient's square.
    moments: [Vec<f32>; 2],
    /// What is left of those means' starts at 0.
    remains: [f32; 2],
    steps: f32,
    rate: f32,
    lambda: f32,
}

impl Trainer {
    pub fn new(network: Network<f32>, order: Vec<u32>, rate: f64, lambda: f64, seed: i64) -> Self {
        let batch = (order.len() / BATCHES_PER_EPOCH).next_power_of_two().clamp(BATCH_SIZES.0, BATCH_SIZES.1);
        let zeros = || vec![0.0; network.weights.len()];
        Self {
            average: network.clone(),
            order,
            draws: Seed::new(seed, Purpose::Points).draws(),
            batch,
            shards: (0..batch.div_ceil(SHARD)).map(|_| (Pass::default(), zeros())).collect(),
            moments: [zeros(), zeros()],
            remains: [1.0; 2],
            steps: 0.0,
            rate: rate as f32,
            lambda: lambda.min(1e6) as f32,
            network,
        }
    }

    pub fn average(&self) -> &Network<f32> {
        &self.average
    }

    /// The averaged network's mean loss on the rows at these places.
    pub fn loss(&mut self, rows: &Rows, places: &[u32], host: &dyn Host) -> Result<f64> {
        let of_shard =
            |places| host.check_cancelled().map(|()| rows.loss(&self.average, places, &mut self.shards[0].0));
        Ok(places.chunks(SHARD).map(of_shard).sum::<Result<f64>>()? / places.len() as f64)
    }

    pub fn run_epoch(&mut self, rows: &Rows, job: Job) -> Result<()> {
        let mut order = std::mem::take(&mut self.order);
        self.draws.shuffle(&mut order, job.host)?;
        // Batches of nearly equal size, since a last one of a few rows would take a wild step.
        for batch in order.chunks(order.len().div_ceil(order.len().div_ceil(self.batch))) {
            let (network, shards) = (&self.network, &mut self.shards[..batch.len().div_ceil(SHARD)]);
            parallel::each(shards.iter_mut().zip(batch.chunks(SHARD)), |((pass, gradient), places)| {
                gradient.fill(0.0);
                rows.loss(network, places, pass);
                pass.backward(network, gradient);
                Ok(())
            })?;
            if let [(_, sum), others @ ..] = shards {
                others.iter().for_each(|(_, more)| sum.iter_mut().zip(more).for_each(|(sum, more)| *sum += more));
            }
            self.step(batch.len());
            job.advance(batch.len() as f64 / order.len() as f64)?;
        }
        self.order = order;
        Ok(())
    }

    /// Adam's step, from the summed gradient of so many rows in the first shard.
    fn step(&mut self, rows: usize) {
        /// Added to what would otherwise decay into subnormal numbers, which are slow.
        const TRACE: f32 = 1e-15;
        let (gradient, weights, per_row) = (&mut self.shards[0].1, &mut self.network, 1.0 / rows as f32);
        gradient.iter_mut().for_each(|slope| *slope = *slope * per_row + TRACE);
        for layer in weights.layers() {
            let pairs = gradient[layer.weights.clone()].iter_mut().zip(&weights.weights[layer.weights]);
            pairs.for_each(|(slope, weight)| *slope += self.lambda * weight);
        }
        self.remains = [self.remains[0] * MOMENTUM, self.remains[1] * MEMORY_OF_SQUARES].map(|it| it.max(TRACE));
        let rate = self.rate * (1.0 - self.remains[1]).sqrt() / (1.0 - self.remains[0]);
        let share = AVERAGED_PART / (AVERAGED_PART + self.steps);
        self.steps += 1.0;
        let [means, squares] = &mut self.moments;
        let moments = means.iter_mut().zip(squares).zip(&*gradient);
        for ((weight, average), ((mean, square), slope)) in
            weights.weights.iter_mut().zip(&mut self.average.weights).zip(moments)
        {
            *mean = MOMENTUM * *mean + (1.0 - MOMENTUM) * slope;
            *square = MEMORY_OF_SQUARES * *square + (1.0 - MEMORY_OF_SQUARES) * (slope * slope + TRACE);
            *weight -= rate * *mean / square.sqrt();
            *average += share * (*weight - *average);
        }
    }
}
