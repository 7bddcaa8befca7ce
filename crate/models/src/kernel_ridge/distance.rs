//! The distance between rows, as a linear map after which it is Euclidean, and how a fit teaches a better one.

use kernelwood_learn::algebra::{View, dot, eigenvectors, product};
use kernelwood_learn::saved::require;
use kernelwood_schema::{Direction, DistanceForm, LearntDistance, Weighted};
use kernelwood_table::{Host, Result};
use serde::{Deserialize, Serialize};

use super::leaf::{Kernel, Leaf};

/// With more coordinates the distance is diagonal, since eigenvectors are cubic in them.
const MOST_FULL_WIDTH: usize = 300;
/// A direction with less of the first one's eigenvalue is dropped.
const LEAST_EIGENVALUE: f64 = 1e-8;
/// If nothing were explained, the plain distance would be added with this weight, and a coordinate would need this many
/// rows for half of its correlations with the others to be believed.
const FLOOR: f64 = 0.4;
const DOUBT: f64 = 30.0;
const LISTED_FEATURES: usize = 30;
const LISTED_DIRECTIONS: usize = 3;
const LISTED_LOADINGS: usize = 8;

/// Model files hold it.
#[derive(Clone, Serialize, Deserialize)]
pub enum Distance {
    /// A factor for each coordinate.
    Diagonal(Vec<f64>),
    /// One direction after another, each of `width` entries and as long as it stretches. The longest is first.
    Full { directions: Vec<f64>, width: usize },
}

impl Distance {
    pub fn plain(width: usize) -> Self {
        Self::Diagonal(vec![1.0; width])
    }

    /// How many coordinates a stretched point has.
    pub fn rank(&self) -> usize {
        match self {
            Self::Diagonal(factors) => factors.len(),
            Self::Full { directions, width } => directions.len() / width,
        }
    }

    pub fn stretch(&self, points: &[f64], host: &dyn Host) -> Result<Vec<f64>> {
        match self {
            Self::Diagonal(factors) => Ok(points.iter().zip(factors.iter().cycle()).map(|(a, b)| a * b).collect()),
            Self::Full { directions, width } => {
                product(View::new(points, *width), View::new(directions, *width).transposed(), host)
            }
        }
    }

    /// The distance whose matrix is the mean outer product of the fit's gradients. It stays as it is if the fit is flat.
    /// `unexplained` is the share of the targets' variance that looks like noise.
    pub fn learnt(
        &self,
        leaves: &[Leaf],
        kernel: Kernel,
        form: DistanceForm,
        unexplained: f64,
        host: &dyn Host,
    ) -> Result<Self> {
        let width = if let Self::Full { width, .. } = self { *width } else { self.rank() };
        let is_full = form == DistanceForm::Full && width <= MOST_FULL_WIDTH;
        let mut sums = vec![0.0; if is_full { width * width } else { width }];
        for leaf in leaves {
            // They are gradients in the stretched coordinates, which the chain rule takes back to the features.
            let stretched = leaf.gradients(kernel, host)?;
            let gradients = match self {
                Self::Diagonal(_) => self.stretch(&stretched, host)?,
                Self::Full { directions, .. } => {
                    product(View::new(&stretched, self.rank()), View::new(directions, width), host)?
                }
            };
            if is_full {
                let outer = product(View::new(&gradients, width).transposed(), View::new(&gradients, width), host)?;
                sums.iter_mut().zip(outer).for_each(|(sum, more)| *sum += more);
            } else {
                gradients.iter().zip((0..width).cycle()).for_each(|(slope, at)| sums[at] += slope * slope);
            }
        }
        let trace: f64 = sums.iter().step_by(if is_full { width + 1 } else { 1 }).sum();
        if !trace.is_normal() {
            return Ok(self.clone());
        }
        // Gradients of a noisy fit point anywhere, so the matrix is shrunk in two ways: towards the plain distance, and,
        // the fewer rows there are for each coordinate, towards its own diagonal.
        let rows = leaves.iter().map(Leaf::rows).sum::<usize>() as f64;
        let (floor, off_diagonal) =
            (FLOOR * unexplained / width as f64, rows / (rows + DOUBT * width as f64 * unexplained));
        let shrunk = |(at, sum): (usize, f64)| match !is_full || at.is_multiple_of(width + 1) {
            true => sum / trace + floor,
            false => sum / trace * off_diagonal,
        };
        let sums: Vec<f64> = sums.into_iter().enumerate().map(shrunk).collect();
        if !is_full {
            return Ok(Self::Diagonal(sums.into_iter().map(f64::sqrt).collect()));
        }
        let Some(axes) = eigenvectors(sums.chunks(width).map(<[f64]>::to_vec).collect(), host)? else {
            return Ok(self.clone());
        };
        let kept = axes.iter().take_while(|(value, _)| *value > LEAST_EIGENVALUE * axes[0].0);
        let directions = kept.flat_map(|(value, axis)| axis.iter().map(move |entry| entry * value.sqrt())).collect();
        Ok(Self::Full { directions, width })
    }

    /// `coordinates` has the name of each, and the place of its feature among `features`.
    pub fn describe(&self, coordinates: &[(String, usize)], features: Vec<String>) -> LearntDistance {
        let (cells, directions) = match self {
            Self::Diagonal(factors) => (factors, Vec::new()),
            Self::Full { directions, width } => {
                (directions, directions.chunks(*width).take(LISTED_DIRECTIONS).collect())
            }
        };
        let (trace, mut shares) = (dot(cells, cells), vec![0.0; features.len()]);
        cells
            .iter()
            .zip(coordinates.iter().cycle())
            .for_each(|(cell, (_, feature))| shares[*feature] += cell * cell / trace);
        let direction = |entries: &[f64]| {
            let (square, names) = (dot(entries, entries), coordinates.iter().map(|(name, _)| name.clone()));
            let mut loadings =
                Weighted::largest(names.zip(entries.iter().map(|it| it / square.sqrt())), LISTED_LOADINGS);
            let sign = loadings.first().map_or(1.0, |largest| largest.weight.signum());
            loadings.iter_mut().for_each(|loading| loading.weight *= sign);
            Direction { share: square / trace, loadings }
        };
        LearntDistance {
            features: Weighted::largest(features.into_iter().zip(shares), LISTED_FEATURES),
            directions: directions.into_iter().map(direction).collect(),
        }
    }

    /// For one from a file, whose points have `expected` coordinates.
    pub fn check(&self, expected: usize) -> Result<()> {
        require(match self {
            Self::Diagonal(factors) => factors.len() == expected,
            Self::Full { directions, width } => {
                *width == expected && !directions.is_empty() && directions.len().is_multiple_of(expected)
            }
        })
    }
}
