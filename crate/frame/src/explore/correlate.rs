//! Pearson's r for each two of some columns, over the rows that have both values.

use kernelwood_table::{Column, Host, Result};

use super::grouping::Subject;
use super::pass::in_pieces;

/// The means of two columns, and the sums of products of distances from them.
#[derive(Clone, Copy, Default)]
struct Comoments {
    rows: f64,
    x: f64,
    y: f64,
    xx: f64,
    yy: f64,
    xy: f64,
}

impl Comoments {
    fn of(xs: &[f64], ys: &[f64]) -> Self {
        let pairs = || xs.iter().zip(ys).filter(|(x, y)| !x.is_nan() && !y.is_nan());
        // Distances from one of the pairs keep large values from cancelling, and a constant exactly 0.
        let Some(origin) = pairs().next() else { return Self::default() };
        let (mut rows, mut x, mut y, mut xx, mut yy, mut xy) = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0);
        for (a, b) in pairs().map(|(a, b)| (a - origin.0, b - origin.1)) {
            (rows, x, y, xx, yy, xy) = (rows + 1.0, x + a, y + b, xx + a * a, yy + b * b, xy + a * b);
        }
        let (dx, dy) = (x / rows, y / rows);
        Self { rows, x: origin.0 + dx, y: origin.1 + dy, xx: xx - x * dx, yy: yy - y * dy, xy: xy - x * dy }
    }

    /// Chan, Golub and LeVeque's update.
    fn merge(&mut self, other: Self) {
        if other.rows == 0.0 {
            return;
        }
        let (dx, dy, share) = (other.x - self.x, other.y - self.y, other.rows / (self.rows + other.rows));
        let weight = self.rows * share;
        *self = Self {
            rows: self.rows + other.rows,
            x: self.x + dx * share,
            y: self.y + dy * share,
            xx: self.xx + other.xx + dx * dx * weight,
            yy: self.yy + other.yy + dy * dy * weight,
            xy: self.xy + other.xy + dx * dy * weight,
        };
    }

    fn correlation(self) -> Option<f64> {
        let r = self.xy / (self.xx.sqrt() * self.yy.sqrt());
        r.is_finite().then(|| r.clamp(-1.0, 1.0))
    }
}

/// One column's block, in a unit that can be squared.
#[derive(Clone, Default)]
struct ScaledValues {
    values: Vec<f64>,
    own: Comoments,
    /// The distances from the mean if no value is missing, since a pair of such blocks needs only their product.
    centred: Vec<f64>,
}

impl ScaledValues {
    fn fill(&mut self, values: &[f64], per_unit: f64) {
        self.values.clear();
        self.values.extend(values.iter().map(|value| value * per_unit));
        self.own = Comoments::of(&self.values, &self.values);
        self.centred.clear();
        if self.own.rows == values.len() as f64 {
            self.centred.extend(self.values.iter().map(|value| value - self.own.x));
        }
    }

    fn with(&self, other: &Self) -> Comoments {
        if self.centred.is_empty() || other.centred.is_empty() {
            return Comoments::of(&self.values, &other.values);
        }
        Comoments { y: other.own.y, yy: other.own.yy, xy: dot(&self.centred, &other.centred), ..self.own }
    }
}

fn dot(xs: &[f64], ys: &[f64]) -> f64 {
    const LANES: usize = 8;
    let ((xs, x_rest), (ys, y_rest)) = (xs.as_chunks::<LANES>(), ys.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (xs, ys) in xs.iter().zip(ys) {
        (0..LANES).for_each(|lane| sums[lane] += xs[lane] * ys[lane]);
    }
    sums.into_iter().chain(x_rest.iter().zip(y_rest).map(|(x, y)| x * y)).sum()
}

/// Row by row: r, and the rows behind it.
pub fn correlations(subjects: &[Subject], host: &dyn Host) -> Result<Vec<(Option<f64>, usize)>> {
    let (count, columns) = (subjects.len(), subjects.iter().map(|subject| subject.column).collect::<Vec<&Column>>());
    let surveys: Vec<_> = subjects.iter().map(|subject| subject.outlook.survey).collect();
    let start = || (vec![Comoments::default(); count * count], vec![ScaledValues::default(); count]);
    let visit = |(sums, scratch): &mut (Vec<Comoments>, Vec<ScaledValues>), _, blocks: &[Vec<f64>]| {
        for ((block, values), survey) in scratch.iter_mut().zip(blocks).zip(&surveys) {
            block.fill(values, survey.map_or(1.0, |survey| 1.0 / survey.unit()));
        }
        for (row, block) in scratch.iter().enumerate() {
            sums[row * count + row].merge(block.own);
            (0..row).for_each(|column| sums[row * count + column].merge(block.with(&scratch[column])));
        }
    };
    let pieces = in_pieces(&columns, host, start, visit)?;
    let cell = |index: usize| {
        let (row, column) = ((index / count).max(index % count), (index / count).min(index % count));
        let mut sums = Comoments::default();
        pieces.iter().for_each(|piece| sums.merge(piece.0[row * count + column]));
        let r = sums.correlation().filter(|_| surveys[row].is_some() && surveys[column].is_some());
        (r.map(|r| if row == column { 1.0 } else { r }), sums.rows as usize)
    };
    Ok((0..count * count).map(cell).collect())
}
