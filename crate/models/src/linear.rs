//! Linear and logistic regression, with ridge, lasso and elastic net penalties, by Spark's objective.
//!
//! With `b` the coefficients of the standardised features, α the L1 ratio and σ the target's population standard
//! deviation, it minimises `RSS / 2n + λα |b|₁ + λ(1 − α) |b|² / 2σ`. For classes, the mean log loss takes the place of
//! the first term, and there is no σ.
//!
//! The design matrix is never held whole: `design` says what its columns are, and `pass` makes a few rows at a time.
//! For regression, one pass gives the columns' correlations (`moments`), from which `elastic_net` solves every penalty
//! of a grid. Logistic regression makes a pass for each step of its optimiser (`logistic`, `descent`). `terms` and
//! `basis` deal with the powers and products of a `degree` above 1.

mod basis;
mod descent;
mod design;
mod elastic_net;
mod line;
mod lines;
mod logistic;
mod pass;

mod moments;
mod penalty;
mod saved;
mod terms;

#[cfg(test)]
mod tests;

use crate::learner::WANTS_POINTS;
use kernelwood_learn::encode::Wants;
use std::collections::HashSet;
use std::sync::Arc;

use kernelwood_learn::algebra::Matrix;
use kernelwood_learn::dataset::{Dataset, Feature, TargetKind};
use kernelwood_learn::job::Job;
use kernelwood_learn::saved::Shape;
use kernelwood_schema::text::count;
use kernelwood_schema::{ClassWeight, Penalty};
use kernelwood_schema::{LinearParams, Notice, Scaling, Task, param};
use kernelwood_table::parallel::{in_lanes, lanes_within};
use kernelwood_table::{Host, Result};

use self::basis::Basis;
use self::design::{Design, MOST_WIDTH};
use self::line::Line;
use self::lines::Lines;
use self::moments::Moments;
use crate::learner::{Deliver, Learner, Overfit, Tamer, group_by};
use crate::model::Model;

/// A category keeps a coefficient for each level up to this many, since those can be read.
const MOST_LEVELS_WITH_COEFFICIENTS: usize = 100;

pub struct Linear;

/// A point of a grid, once its penalty is known.
#[derive(Clone, Copy)]
struct Settings {
    lambda: f64,
    l1_ratio: f64,
    degree: usize,
    /// Every column is standardised anyway, and without a penalty all scalings give the same curves. Then the centred
    /// one is used, which loses the fewest digits.
    scaling: Scaling,
    class_weight: ClassWeight,
}

impl Settings {
    fn new(&LinearParams { l1_ratio, degree, scale, class_weight, .. }: &LinearParams, lambda: f64) -> Self {
        let scaling = if degree > 1 && lambda > 0.0 { scale } else { Scaling::Standard };
        Self { lambda, l1_ratio, degree, scaling, class_weight }
    }
}

impl Learner for Linear {
    type Params = LinearParams;

    fn wants(&self) -> Option<Wants> {
        Some(Wants { most_levels: MOST_LEVELS_WITH_COEFFICIENTS, ..WANTS_POINTS })
    }

    fn fit(&self, dataset: Dataset, points: &[LinearParams], job: Job, deliver: Deliver) -> Result<()> {
        let stated = |index: usize| match points[index].lambda {
            Penalty::Stated(lambda) => Some((index, Settings::new(&points[index], lambda))),
            Penalty::Auto | Penalty::IfNeeded => None,
        };
        let (indices, settings): (Vec<usize>, Vec<Settings>) = (0..points.len()).filter_map(stated).unzip();
        let of_stated = job.part(indices.len() as f64 / points.len() as f64, 1);
        fit_stated(dataset, &settings, of_stated, &|at, lines| deliver(indices[at], lines))?;
        (0..points.len()).filter(|index| stated(*index).is_none()).try_for_each(|index| {
            deliver(index, Arc::new(penalty::fit(dataset, &points[index], job.part(1.0 / points.len() as f64, 1))?))
        })
    }

    fn load(&self, saved: &[u8], shape: Shape, _: &dyn Host) -> Result<Arc<dyn Model>> {
        Ok(Arc::new(Lines { lines: saved::load(saved, shape)?, target: shape.target, notice: None, chosen: None }))
    }

    fn check(&self, numbers: usize, params: &LinearParams) -> Result<()> {
        design::check_degree(numbers, params.degree)
    }

    fn too_wide(&self, features: &[Feature]) -> Option<String> {
        let width = Design::most_width(features, 1);
        (width > MOST_WIDTH)
            .then(|| format!("it would have {} coefficients, and {} is its limit", count(width), count(MOST_WIDTH)))
    }

    fn effort(&self, points: &[LinearParams]) -> f64 {
        let degrees: HashSet<usize> = points.iter().map(|point| point.degree).collect();
        (degrees.iter().map(|degree| 10 * degree.pow(3)).sum::<usize>() + points.len()) as f64
    }

    fn peak_bytes(&self, dataset: Dataset, params: &LinearParams) -> u64 {
        let is_shifted =
            params.lambda != Penalty::Stated(0.0) && Settings::new(params, 1.0).scaling != Scaling::Standard;
        let matrices = if is_shifted { 5 } else { 4 };
        let width = Design::most_width(dataset.features, params.degree).min(MOST_WIDTH);
        // A median takes a copy of one feature.
        let of_descent = match dataset.target.task() {
            Task::Regression => 0,
            Task::Classification => descent::peak_bytes(dataset.target.kind().scores_per_row() * width),
        };
        dataset.rows.len() as u64 * 8 + matrices * Matrix::bytes(width) + of_descent
    }

    fn tamer(&self, params: &LinearParams, overfit: Overfit) -> Tamer {
        let Penalty::Stated(lambda) = params.lambda else { return Tamer::Nothing };
        let strongest = overfit.error_unit.max(100.0 * lambda);
        Tamer::values(&param::LAMBDA, lambda, [100.0, 10.0, 1.0].map(|part| strongest / part))
    }
}

fn fit_stated(
    dataset: Dataset,
    points: &[Settings],
    job: Job,
    deliver: &(dyn Fn(usize, Arc<Lines>) -> Result<()> + Sync),
) -> Result<()> {
    for same_degree in group_by(0..points.len(), |index| points[index].degree) {
        let job = job.part(same_degree.len() as f64 / points.len() as f64, 1);
        let design = Arc::new(Design::learn(dataset, points[same_degree[0]].degree)?);
        // One pass over the rows serves every scale and penalty.
        let moments = Moments::of(dataset, &design, job.part(0.5, 1))?;
        for same_scaling in group_by(same_degree.iter().copied(), |index| points[index].scaling) {
            let basis = Basis::new(&design, &moments, points[same_scaling[0]].scaling);
            let penalty = |index: usize| (points[index].lambda, points[index].l1_ratio, points[index].class_weight);
            let alike = group_by(same_scaling.into_iter(), penalty);
            let solve = |(): &mut (), group: usize| {
                let lines = Arc::new(solve(dataset, &design, &moments, &basis, &points[alike[group][0]], job)?);
                alike[group].iter().try_for_each(|index| deliver(*index, lines.clone()))?;
                job.advance(0.5 * alike[group].len() as f64 / same_degree.len() as f64)
            };
            in_lanes(alike.len(), lanes_within(job.budget, 2 * Matrix::bytes(design.width)), || (), solve)?;
        }
    }
    Ok(())
}

fn solve(
    dataset: Dataset,
    design: &Arc<Design>,
    moments: &Moments,
    basis: &Basis,
    settings: &Settings,
    job: Job,
) -> Result<Lines> {
    match dataset.target.task() {
        Task::Regression => least_squares(design, moments, basis, settings, job.host),
        Task::Classification => logistic::fit(dataset, design, moments, basis, settings, job.part(0.0, 1)),
    }
}

fn least_squares(
    design: &Arc<Design>,
    moments: &Moments,
    basis: &Basis,
    params: &Settings,
    host: &dyn Host,
) -> Result<Lines> {
    // The target is standardised too, which divides both penalties by σ.
    let (strength, l1_ratio) = ((params.lambda / moments.target_sd).min(1e300), params.l1_ratio);
    let (correlations, with_target) = basis.correlations();
    let net =
        elastic_net::Net { correlations, with_target, lasso: strength * l1_ratio, ridge: strength * (1.0 - l1_ratio) };
    let has_products = !design.products.is_empty();
    let solution = net.solve(has_products, host)?;
    let unsettled = "The lasso's coefficients had not quite settled. A larger λ or a smaller L1 ratio helps.";
    let of_powers = if has_products { " So does \"scale\": \"standard\"." } else { "" };
    let notice = (!solution.has_converged).then(|| Notice::new("not_converged", format!("{unsettled}{of_powers}")));
    Ok(Lines {
        lines: vec![Line::new(design, moments, basis, &solution.coefficients, 0.0)],
        target: TargetKind::Numbers,
        notice,
        chosen: None,
    })
}
