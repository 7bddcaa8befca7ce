//! A network's layers, and the passes forward and back through them. Each layer is one matrix product.

use std::ops::Range;

use kernelwood_learn::algebra::{Real, View, Workspace};
use kernelwood_learn::saved::require;
use kernelwood_schema::Activation;
use kernelwood_table::Result;
use kernelwood_table::random::{Purpose, Seed};
use serde::{Deserialize, Serialize};

/// Model files hold it. Only the test of the gradients has another type than `f32`.
#[derive(Clone, Serialize, Deserialize)]
pub struct Network<T> {
    /// The inputs, each hidden layer's units, and the outputs.
    sizes: Vec<usize>,
    activation: Activation,
    /// For each layer in turn: a row of weights for each of its inputs, and then a row of biases.
    pub weights: Vec<T>,
}

/// Where a layer lies among the weights.
pub struct Layer {
    inputs: usize,
    units: usize,
    pub weights: Range<usize>,
    pub biases: Range<usize>,
}

impl<T: Real> Network<T> {
    /// The hidden layers start at random. The last starts by giving every row the outputs `starts`.
    pub fn new(sizes: Vec<usize>, activation: Activation, starts: &[f64], seed: i64) -> Self {
        const STEPS: usize = 1 << 20;
        let (mut draws, mut weights) = (Seed::new(seed, Purpose::Weights).draws(), Vec::new());
        for (layer, pair) in sizes.windows(2).enumerate() {
            let reach = (3.0 / pair[0] as f64).sqrt();
            let mut uniform = || T::of(reach * (2.0 * draws.below(STEPS) as f64 / STEPS as f64 - 1.0));
            if layer + 2 < sizes.len() {
                weights.extend((0..(pair[0] + 1) * pair[1]).map(|_| uniform()));
            } else {
                weights.extend(std::iter::repeat_n(0.0, pair[0] * pair[1]).chain(starts.iter().copied()).map(T::of));
            }
        }
        Self { sizes, activation, weights }
    }

    pub fn outputs(&self) -> usize {
        self.sizes[self.sizes.len() - 1]
    }

    pub fn layers(&self) -> impl DoubleEndedIterator<Item = Layer> + ExactSizeIterator {
        (0..self.sizes.len() - 1).map(|layer| {
            let first: usize = self.sizes[..=layer].windows(2).map(|pair| (pair[0] + 1) * pair[1]).sum();
            let (inputs, units) = (self.sizes[layer], self.sizes[layer + 1]);
            let biases = first + inputs * units;
            Layer { inputs, units, weights: first..biases, biases: biases..biases + units }
        })
    }

    pub fn is_finite(&self) -> bool {
        self.weights.iter().all(|weight| f64::is_finite((*weight).into()))
    }

    /// For one from a file.
    pub fn check(&self, inputs: usize, outputs: usize) -> Result<()> {
        require(self.sizes.len() >= 2 && self.sizes.iter().all(|size| (1..=self.weights.len()).contains(size)))?;
        let weights =
            self.sizes.windows(2).map(|pair| (pair[0] as u64 + 1) * pair[1] as u64).fold(0, u64::saturating_add);
        require(self.sizes[0] == inputs && self.outputs() == outputs && weights == self.weights.len() as u64)
    }
}

/// Some rows' way through a network. It keeps its memory for the next rows.
pub struct Pass<T: Real> {
    /// The inputs, and then each layer's values, row after row.
    values: Vec<Vec<T>>,
    /// The loss's derivatives by one layer's sums, and by those of the layer before.
    slopes: [Vec<T>; 2],
    workspace: Workspace<T>,
}

impl<T: Real> Default for Pass<T> {
    fn default() -> Self {
        Self { values: Vec::new(), slopes: Default::default(), workspace: Workspace::default() }
    }
}

impl<T: Real> Pass<T> {
    /// The outputs of some rows, whose inputs come one after another.
    pub fn forward(&mut self, network: &Network<T>, inputs: impl Iterator<Item = T>) -> &mut [T] {
        self.values.resize_with(network.sizes.len(), Vec::new);
        self.values[0].clear();
        inputs.for_each(|input| self.values[0].push(input));
        let (rows, last) = (self.values[0].len() / network.sizes[0], network.sizes.len() - 1);
        for (place, layer) in network.layers().enumerate() {
            let (before, after) = self.values.split_at_mut(place + 1);
            let (inputs, sums) = (View::new(&before[place], layer.inputs), &mut after[0]);
            sums.clear();
            (0..rows).for_each(|_| sums.extend_from_slice(&network.weights[layer.biases.clone()]));
            let weights = View::new(&network.weights[layer.weights], layer.units);
            self.workspace.add_product(sums, layer.units, T::of(1.0), inputs, weights);
            if place + 1 < last {
                activate(network.activation, sums);
            }
        }
        &mut self.values[last]
    }

    /// Adds the loss's gradient to `gradient`. The outputs that [`Self::forward`] gave must have been replaced with the
    /// loss's derivatives by them.
    pub fn backward(&mut self, network: &Network<T>, gradient: &mut [T]) {
        let [slopes, earlier] = &mut self.slopes;
        slopes.clone_from(&self.values[network.sizes.len() - 1]);
        for (place, layer) in network.layers().enumerate().rev() {
            let (inputs, by_sums) = (View::new(&self.values[place], layer.inputs), View::new(slopes, layer.units));
            let of_weights = &mut gradient[layer.weights.clone()];
            self.workspace.add_product(of_weights, layer.units, T::of(1.0), inputs.transposed(), by_sums);
            for row in slopes.chunks_exact(layer.units) {
                gradient[layer.biases.clone()].iter_mut().zip(row).for_each(|(sum, slope)| *sum += *slope);
            }
            if place > 0 {
                earlier.clear();
                earlier.resize(self.values[place].len(), T::of(0.0));
                let weights = View::new(&network.weights[layer.weights], layer.units).transposed();
                self.workspace.add_product(earlier, layer.inputs, T::of(1.0), by_sums, weights);
                through_activation(network.activation, &self.values[place], earlier);
                std::mem::swap(slopes, earlier);
            }
        }
    }
}

/// Squareplus (Barron, 2021) is `(x + √(x² + 4b²)) / 2`. This is `b²`, the square of its value at 0.
const BEND: f64 = 0.0625;

fn activate<T: Real>(activation: Activation, sums: &mut [T]) {
    let (zero, half, bend) = (T::of(0.0), T::of(0.5), T::of(4.0 * BEND));
    match activation {
        Activation::Relu => sums.iter_mut().for_each(|x| *x = if *x > zero { *x } else { zero }),
        Activation::Squareplus => sums.iter_mut().for_each(|x| *x = half * (*x + (*x * *x + bend).root())),
        Activation::Tanh => sums.iter_mut().for_each(|x| *x = T::of(libm::tanh((*x).into()))),
    }
}

/// Multiplies each slope by the activation's derivative, which follows from its value.
fn through_activation<T: Real>(activation: Activation, values: &[T], slopes: &mut [T]) {
    let (zero, one, bend, pairs) = (T::of(0.0), T::of(1.0), T::of(BEND), slopes.iter_mut().zip(values));
    match activation {
        Activation::Relu => pairs.for_each(|(slope, y)| *slope = if *y > zero { *slope } else { zero }),
        Activation::Squareplus => pairs.for_each(|(slope, y)| *slope = *slope * (*y * *y / (*y * *y + bend))),
        Activation::Tanh => pairs.for_each(|(slope, y)| *slope = *slope * (one - *y * *y)),
    }
}
