//! Logistic regression: one equation of log odds for two classes, and a softmax of one for each of more.
//!
//! The fit minimises the log loss plus the penalty. Small problems use Newton's method, and larger ones a method that
//! needs only gradients, since a Newton step is cubic in the number of coefficients.

use std::sync::Arc;

use kernelwood_learn::algebra::Matrix;
use kernelwood_learn::dataset::Dataset;
use kernelwood_learn::encode::Spread;
use kernelwood_learn::job::Job;
use kernelwood_schema::{Notice, Scaling};
use kernelwood_table::Result;

use super::Settings;
use super::basis::Basis;
use super::descent::{Ending, Local, Objective, descend};
use super::design::Design;
use super::line::Line;
use super::lines::Lines;
use super::moments::Moments;
use super::pass::{BLOCK, DesignRows, FIRST, Pass};

/// Newton's method takes few steps, but each is cubic in the coefficients and its pass quadratic in the numbers.
const MOST_FOR_NEWTON: usize = 600;
const MOST_DENSE_FOR_NEWTON: usize = 200;

pub fn fit(
    dataset: Dataset,
    design: &Arc<Design>,
    moments: &Moments,
    basis: &Basis,
    params: &Settings,
    job: Job,
) -> Result<Lines> {
    let (classes, counts) = (dataset.outputs(), dataset.weight_by_class()?);
    let present: Vec<usize> = (0..classes).filter(|class| counts[*class] > 0.0).collect();
    // A class with no rows gets no equation to fit, and a probability of 0.
    let fitted = match present.len() {
        1 => &[],
        _ if classes == 2 => &present[1..],
        _ => &present[..],
    };
    let class_weights = dataset.weight_of_each_class(params.class_weight)?;
    let mut terms = basis.in_block();
    terms.push(vec![(0, 1.0)]);
    let (lambda, l1_ratio, width) = (params.lambda.min(1e100), params.l1_ratio, terms.len());
    let pass = Pass { dataset, design, target: Spread::default().scale(Scaling::None) };
    let loss = LogLoss {
        pass,
        fitted,
        class_weights: &class_weights,
        terms,
        rows: dataset.total_weight(),
        ridge: lambda * (1.0 - l1_ratio),
        job,
    };

    let log_weight = |class: &usize| libm::log(counts[*class] * class_weights[*class]);
    let centre = match fitted {
        [_] => log_weight(&0),
        _ => fitted.iter().map(log_weight).sum::<f64>() / fitted.len() as f64,
    };
    let mut point = vec![0.0; fitted.len() * width];
    point.chunks_mut(width).zip(fitted).for_each(|(part, class)| part[width - 1] = log_weight(class) - centre);
    let lasso: Vec<f64> =
        (0..point.len()).map(|at| if at % width == width - 1 { 0.0 } else { lambda * l1_ratio }).collect();
    let is_small = point.len() <= MOST_FOR_NEWTON && fitted.len() * design.dense() <= MOST_DENSE_FOR_NEWTON;
    let ending =
        if fitted.is_empty() { Ending::Settled } else { descend(&loss, &mut point, &lasso, is_small, job.host)? };

    let line = |class: usize| match fitted.binary_search(&class) {
        Ok(part) => {
            let (coefficients, intercept) = point[part * width..][..width].split_at(width - 1);
            Line::new(design, moments, basis, coefficients, intercept[0])
        }
        Err(_) => {
            let certain = if classes == 2 { f64::INFINITY } else { 0.0 };
            let score = if counts[class] > 0.0 { certain } else { f64::NEG_INFINITY };
            Line::new(design, moments, basis, &vec![0.0; width - 1], score)
        }
    };
    let lines = (classes - dataset.target.kind().scores_per_row()..classes).map(line).collect();
    let notice = match ending {
        Ending::Receding if lambda == 0.0 => Some(Notice::new(
            "separable_classes",
            "The features tell some rows' class for certain, so some coefficients would grow for ever. Their size \
             means nothing, and a small λ settles them.",
        )),
        Ending::Unsettled => {
            Some(Notice::new("not_converged", "The coefficients had not quite settled. A larger λ helps."))
        }
        Ending::Settled | Ending::Receding => None,
    };
    Ok(Lines { lines, target: dataset.target.kind(), notice, chosen: None })
}

/// The mean log loss and the ridge penalty. A point has a part for each fitted class, with a coefficient for each term.
struct LogLoss<'a> {
    pass: Pass<'a>,
    fitted: &'a [usize],
    class_weights: &'a [f64],
    /// As weights of a block's columns. The last is the intercept's.
    terms: Vec<Vec<(usize, f64)>>,
    /// How many the rows count as.
    rows: f64,
    ridge: f64,
    job: Job<'a>,
}

/// Sums over some rows, in a block's columns.
struct Totals {
    loss: f64,
    gradients: Vec<Vec<f64>>,
    /// For each pair of parts, in the order of a lower triangle.
    curvatures: Vec<Matrix>,
    /// Scratch: each part's scores, and then its probabilities.
    shares: Vec<[f64; BLOCK]>,
}

impl LogLoss<'_> {
    fn add(&self, totals: &mut Totals, block: &DesignRows, slopes: &[Vec<f64>]) {
        let Totals { loss, gradients, curvatures, shares } = totals;
        slopes.iter().zip(&mut *shares).for_each(|(slopes, scores)| block.times(slopes, scores));
        let labels = || block.targets().iter().map(|label| *label as usize).enumerate();
        let weight = |row: usize, label: usize| block.weights()[row] * self.class_weights[label];
        // With one part, the other class has a score of 0.
        let other = (shares.len() == 1).then_some(0.0);
        for (row, label) in labels() {
            let highest = shares.iter().map(|scores| scores[row]).chain(other).fold(f64::NEG_INFINITY, f64::max);
            let own = self.fitted.binary_search(&label).map_or(0.0, |part| shares[part][row]);
            let lifted = |score: f64| if score == highest { 1.0 } else { libm::exp(score - highest) };
            shares.iter_mut().for_each(|scores| scores[row] = lifted(scores[row]));
            let sum: f64 = shares.iter().map(|shares| shares[row]).chain(other.map(lifted)).sum();
            shares.iter_mut().for_each(|shares| shares[row] /= sum);
            *loss += weight(row, label) * (libm::log(sum) + (highest - own));
        }
        let (mut weights, mut curvatures) = ([0.0; BLOCK], curvatures.iter_mut());
        for (part, class) in self.fitted.iter().enumerate() {
            for (row, label) in labels() {
                weights[row] = weight(row, label) * (shares[part][row] - f64::from(label == *class));
            }
            block.add_weighed(&mut gradients[part], &weights);
            for (earlier, curvature) in (0..=part).zip(&mut curvatures) {
                for (row, label) in labels() {
                    let rest = f64::from(earlier == part) - shares[earlier][row];
                    weights[row] = weight(row, label) * shares[part][row] * rest;
                }
                block.add_to(curvature, &weights);
            }
        }
    }
}

impl Objective for LogLoss<'_> {
    fn at(&self, point: &[f64], with_curvature: bool) -> Result<Local> {
        let (parts, width, size) = (self.fitted.len(), self.terms.len(), FIRST + self.pass.design.width);
        let slopes_of = |coefficients: &[f64]| {
            let mut slopes = vec![0.0; size];
            for (term, coefficient) in self.terms.iter().zip(coefficients) {
                term.iter().for_each(|(column, weight)| slopes[*column] += coefficient * weight);
            }
            slopes
        };
        let slopes: Vec<Vec<f64>> = point.chunks(width).map(slopes_of).collect();
        let pairs = if with_curvature { parts * (parts + 1) / 2 } else { 0 };
        let empty = || Totals {
            loss: 0.0,
            gradients: vec![vec![0.0; size]; parts],
            curvatures: (0..pairs).map(|_| Matrix::zeros(size)).collect(),
            shares: vec![[0.0; BLOCK]; parts],
        };
        let bytes = pairs as u64 * Matrix::bytes(size) + (parts * (size + BLOCK) * 8) as u64;
        let totals = self.pass.totals(bytes, self.job, empty, |totals, block| self.add(totals, block, &slopes))?;

        let mean = |of: &dyn Fn(&Totals) -> f64| totals.iter().map(of).sum::<f64>() / self.rows;
        let ridge = |at: usize| if at % width == width - 1 { 0.0 } else { self.ridge };
        let slope = |at: usize| {
            let of_column = |(column, weight): &(usize, f64)| weight * mean(&|it| it.gradients[at / width][*column]);
            self.terms[at % width].iter().map(of_column).sum::<f64>() + ridge(at) * point[at]
        };
        let curvature = |a: usize, b: usize| {
            let (a, b) = (a.max(b), a.min(b));
            let pair = (a / width) * (a / width + 1) / 2 + b / width;
            let columns = self.terms[a % width].iter().flat_map(|x| self.terms[b % width].iter().map(move |y| (x, y)));
            let products =
                columns.map(|((i, x), (j, y))| x * y * mean(&|it| it.curvatures[pair][*i.max(j)][*i.min(j)]));
            products.sum::<f64>() + if a == b { ridge(a) } else { 0.0 }
        };
        let penalty: f64 = point.iter().enumerate().map(|(at, value)| ridge(at) * value * value / 2.0).sum();
        Ok(Local {
            value: mean(&|it| it.loss) + penalty,
            gradient: (0..point.len()).map(slope).collect(),
            curvature: with_curvature.then(|| Matrix::from_fn(point.len(), curvature)),
        })
    }
}
