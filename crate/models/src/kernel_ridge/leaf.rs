//! One kernel ridge fit, to rows that are few enough to solve for exactly.

use kernelwood_learn::algebra::{Cholesky, View, Workspace, decay_each, dot};
use kernelwood_schema::KernelShape;
use kernelwood_table::{Host, Result, parallel};
use serde::{Deserialize, Serialize};

use super::examples::{Examples, Judged};

/// Kernels are computed for this many rows at a time.
const BLOCK: usize = 64;
/// The leave-one-out errors of this many rows cost little beside the fit.
const MOST_LEFT_OUT: usize = 400;
/// A squared distance below this share of the squared lengths is rounding, so the two points are the same.
const ROUNDING: f64 = 1e-14;
/// Of more classes, the gradients are those of a spread of this many.
const MOST_GRADIENTS: usize = 8;

/// `exp(−d / width)`, or for the Gaussian shape `exp(−(d / width)²)`.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Kernel {
    pub shape: KernelShape,
    pub width: f64,
}

/// Model files hold it.
#[derive(Serialize, Deserialize)]
pub struct Leaf {
    /// Point after point.
    pub points: Vec<f64>,
    /// For each output in turn, a weight for each point.
    pub weights: Vec<f64>,
    /// Each output's, which is the prediction far from every point.
    pub means: Vec<f64>,
}

/// A leaf's rows with their kernel matrix, which serves every λ.
pub struct System {
    examples: Examples,
    /// So many of the rows, the last, lie within the leaf's own borders.
    own: usize,
    matrix: Vec<f64>,
}

/// Some points and their squared lengths.
struct Centres<'a> {
    points: View<'a, f64>,
    squares: Vec<f64>,
}

impl<'a> Centres<'a> {
    fn new(points: &'a [f64], width: usize) -> Self {
        Self { points: View::new(points, width), squares: points.chunks_exact(width).map(|it| dot(it, it)).collect() }
    }

    /// Fills the first `count` cells of each row of `out` with the exponents of the kernels between one of `points`
    /// and the first `count` centres.
    fn exponents(&self, kernel: Kernel, points: &[f64], count: usize, out: &mut [f64], workspace: &mut Workspace<f64>) {
        let (width, stride) = (self.points.columns, self.squares.len());
        out.chunks_exact_mut(stride).for_each(|row| row[..count].fill(0.0));
        workspace.add_product(
            out,
            stride,
            -2.0,
            View::new(points, width),
            self.points.part(0..count, 0..width).transposed(),
        );
        let per_square = 1.0 / (kernel.width * kernel.width);
        for (row, point) in out.chunks_exact_mut(stride).zip(points.chunks_exact(width)) {
            let (row, own) = (&mut row[..count], dot(point, point));
            for (cell, other) in row.iter_mut().zip(&self.squares) {
                let (lengths, squared) = (own + other, own + other + *cell);
                *cell = if squared <= ROUNDING * lengths { 0.0 } else { squared * per_square };
            }
            if kernel.shape == KernelShape::Laplace {
                row.iter_mut().for_each(|cell| *cell = cell.sqrt());
            }
        }
    }
}

impl System {
    pub fn new(examples: Examples, own: usize, kernel: Kernel, host: &dyn Host) -> Result<Self> {
        let (rows, centres) = (examples.len(), Centres::new(&examples.points, examples.width));
        let mut matrix = vec![0.0; rows * rows];
        let blocks = matrix.chunks_mut(BLOCK * rows).zip(examples.points.chunks(BLOCK * examples.width)).enumerate();
        parallel::each_in_lanes(blocks, usize::MAX, Workspace::default, |workspace, (block, (out, points))| {
            let below_diagonal = rows.min((block + 1) * BLOCK);
            centres.exponents(kernel, points, below_diagonal, out, workspace);
            out.chunks_exact_mut(rows).for_each(|row| decay_each(&mut row[..below_diagonal]));
            host.check_cancelled()
        })?;
        Ok(Self { examples, own, matrix })
    }

    /// With `judges`, it also predicts some of its own rows, each as if it had been left out.
    pub fn solve(&self, lambda: f64, judges: bool, host: &dyn Host) -> Result<(Leaf, Judged)> {
        // A row of weight 3 needs a third of the penalty to pull as three rows do.
        let mut matrix = self.matrix.clone();
        matrix
            .iter_mut()
            .step_by(self.examples.len() + 1)
            .zip(&self.examples.weights)
            .for_each(|(cell, weight)| *cell += lambda / weight);
        let Some(cholesky) = Cholesky::new(matrix, 0.0, host)? else {
            // Rows that repeat make the matrix singular, and the least penalty that mends that changes little.
            return self.solve((10.0 * lambda).max(1e-12), judges, host);
        };
        let (Examples { points, targets, outputs, .. }, rows) = (&self.examples, self.examples.len());
        let (mut weights, mut means) = (vec![0.0; rows * outputs], vec![0.0; *outputs]);
        for (output, (weights, mean)) in weights.chunks_exact_mut(rows).zip(&mut means).enumerate() {
            let own = || targets.iter().skip(output).step_by(*outputs);
            *mean = self.examples.mean(output);
            weights.iter_mut().zip(own()).for_each(|(weight, target)| *weight = target - *mean);
            if weights.iter().any(|weight| *weight != 0.0) {
                cholesky.solve(weights);
                host.check_cancelled()?;
            }
        }
        let mut judged = Judged::default();
        if judges {
            let count = self.own.min(MOST_LEFT_OUT);
            judged.targets = targets[(rows - count) * outputs..].to_vec();
            judged.weights = self.examples.weights[rows - count..].to_vec();
            for (row, diagonal) in (rows - count..).zip(cholesky.last_of_inverse_diagonal(count)) {
                let score = |output: usize| targets[row * outputs + output] - weights[output * rows + row] / diagonal;
                judged.scores.extend((0..*outputs).map(score));
            }
        }
        Ok((Leaf { points: points.clone(), weights, means }, judged))
    }
}

impl Leaf {
    pub fn rows(&self) -> usize {
        self.weights.len() / self.means.len()
    }

    /// Point after point, each with its outputs.
    pub fn predict(&self, kernel: Kernel, points: &[f64], host: &dyn Host) -> Result<Vec<f64>> {
        let (rows, width) = (self.rows(), self.points.len() / self.rows());
        let (centres, mut all) = (Centres::new(&self.points, width), self.means.repeat(points.len() / width));
        let blocks = all.chunks_mut(BLOCK * self.means.len()).zip(points.chunks(BLOCK * width));
        let scratch = || (Workspace::default(), vec![0.0; BLOCK.min(points.len() / width) * rows]);
        parallel::each_in_lanes(blocks, usize::MAX, scratch, |(workspace, kernels), (out, points)| {
            let kernels = &mut kernels[..points.len() / width * rows];
            centres.exponents(kernel, points, rows, kernels, workspace);
            decay_each(kernels);
            for (out, kernels) in out.chunks_exact_mut(self.means.len()).zip(kernels.chunks_exact(rows)) {
                out.iter_mut()
                    .zip(self.weights.chunks_exact(rows))
                    .for_each(|(out, weights)| *out += dot(kernels, weights));
            }
            host.check_cancelled()
        })?;
        Ok(all)
    }

    /// The gradients of the outputs at the leaf's own points, one after another, up to a common factor. A point's own
    /// kernel has no slope there, and is left out.
    pub fn gradients(&self, kernel: Kernel, host: &dyn Host) -> Result<Vec<f64>> {
        let (rows, width) = (self.rows(), self.points.len() / self.rows());
        let outputs: Vec<&[f64]> =
            self.weights.chunks_exact(rows).step_by(self.means.len().div_ceil(MOST_GRADIENTS)).collect();
        // For each point and output: its weight times the point, and then its weight.
        let (mut weighed, columns) = (Vec::new(), outputs.len() * (width + 1));
        for (row, point) in self.points.chunks_exact(width).enumerate() {
            for weight in outputs.iter().map(|weights| weights[row]) {
                weighed.extend(point.iter().map(|it| weight * it).chain([weight]));
            }
        }
        let (centres, mut all) = (Centres::new(&self.points, width), vec![0.0; self.points.len() * outputs.len()]);
        let blocks = all.chunks_mut(BLOCK * width * outputs.len()).zip(self.points.chunks(BLOCK * width));
        let scratch = || (Workspace::default(), vec![0.0; BLOCK * rows], Vec::new(), Vec::new());
        parallel::each_in_lanes(blocks, usize::MAX, scratch, |(workspace, exponents, slopes, sums), (out, points)| {
            let exponents = &mut exponents[..points.len() / width * rows];
            centres.exponents(kernel, points, rows, exponents, workspace);
            slopes.clear();
            slopes.extend_from_slice(exponents);
            decay_each(slopes);
            if kernel.shape == KernelShape::Laplace {
                slopes.iter_mut().zip(&*exponents).for_each(|(it, d)| *it = if *d > 0.0 { *it / d } else { 0.0 });
            }
            sums.clear();
            sums.resize(points.len() / width * columns, 0.0);
            workspace.add_product(sums, columns, 1.0, View::new(slopes, rows), View::new(&weighed, columns));
            for (at, (gradient, sums)) in out.chunks_exact_mut(width).zip(sums.chunks_exact(width + 1)).enumerate() {
                let point = &points[at / outputs.len() * width..];
                gradient.iter_mut().zip(sums).zip(point).for_each(|((it, sum), own)| *it = sum - sums[width] * own);
            }
            host.check_cancelled()
        })?;
        Ok(all)
    }
}
