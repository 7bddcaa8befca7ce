//! The sums behind a weighted mean, scaled so that they never vanish.

use kernelwood_learn::algebra::decay;
use wide::f64x4;

/// Beside a total weight of this, what underflowed is nothing, in the squares too.
pub const FAINT: f64 = 1e-120;

/// Every weight in it has been multiplied by `exp(shift)`.
#[derive(Clone, Copy, Debug)]
pub struct Tally {
    pub shift: f64,
    pub weight: f64,
    /// Of weight times target.
    pub sum: f64,
    pub squares: f64,
}

impl Tally {
    pub const EMPTY: Self = Self::at(f64::INFINITY);

    pub const fn at(shift: f64) -> Self {
        Self { shift, weight: 0.0, sum: 0.0, squares: 0.0 }
    }

    /// Of cells, with the weight of one row of each.
    pub fn of(shift: f64, weights: &[f64], counts: &[f64], sums: &[f64]) -> Self {
        let mut lanes = [f64x4::ZERO; 3];
        let mut add = |weights: [f64; 4], counts: [f64; 4], sums: [f64; 4]| {
            let weights = f64x4::from(weights);
            let weighed = weights * f64x4::from(counts);
            lanes = [lanes[0] + weighed, lanes[1] + weights * f64x4::from(sums), lanes[2] + weighed * weights];
        };
        let [weights, counts, sums] = [weights, counts, sums].map(<[f64]>::as_chunks::<4>);
        weights.0.iter().zip(counts.0).zip(sums.0).for_each(|((weights, counts), sums)| add(*weights, *counts, *sums));
        let padded = |rest: &[f64]| std::array::from_fn(|lane| rest.get(lane).copied().unwrap_or(0.0));
        add(padded(weights.1), padded(counts.1), padded(sums.1));
        let [weight, sum, squares] = lanes.map(f64x4::to_array).map(|[a, b, c, d]| (a + b) + (c + d));
        Self { shift, weight, sum, squares }
    }

    /// Both must be [sound](Self::is_sound) or empty, or else have the same shift.
    pub fn plus(self, other: Self) -> Self {
        let (near, far) = if self.shift <= other.shift { (self, other) } else { (other, self) };
        let scale = if far.shift == near.shift { 1.0 } else { decay(far.shift - near.shift) };
        Self {
            shift: near.shift,
            weight: near.weight + far.weight * scale,
            sum: near.sum + far.sum * scale,
            squares: near.squares + far.squares * scale * scale,
        }
    }

    pub fn is_sound(self) -> bool {
        self.weight >= FAINT
    }

    /// `None` with no rows.
    pub fn mean(self) -> Option<f64> {
        (self.weight > 0.0).then(|| self.sum / self.weight)
    }

    pub fn effective_rows(self) -> Option<f64> {
        (self.weight > 0.0).then(|| self.weight * self.weight / self.squares)
    }
}
