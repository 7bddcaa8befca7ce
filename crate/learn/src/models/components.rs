//! The parameter `pca`, for any kind of model: it is fitted to the principal components in place of the features.

use std::sync::Arc;

use kernelwood_schema::{Notice, Params, Term};
use kernelwood_table::{Host, Result};

use super::learner::{Deliver, Learner, group_by};
use super::model::{Equation, Model, OutOfBag};
use super::trees::Ensemble;
use crate::dataset::{Dataset, Feature};
use crate::encode::{MOST_PCA_COLUMNS, Projection, component_features, most_columns};
use crate::job::Job;
use crate::saved::{Shape, pack, unpack};

/// A learner that also takes `pca`.
pub struct Reduced(pub &'static dyn Learner);

fn components(params: &Params) -> Option<usize> {
    params.get("pca").as_f64().map(|count| count as usize)
}

/// `scale` is spent on the features, and the components keep the sizes that they come out with.
fn of_components(params: &Params) -> Params {
    let mut params = params.clone();
    params.0.insert("scale".to_owned(), "none".into());
    params
}

fn all_rows(count: usize) -> Vec<u32> {
    (0..count as u32).collect()
}

impl Learner for Reduced {
    fn fit(&self, dataset: Dataset, points: &[Params], job: Job, deliver: Deliver) -> Result<()> {
        let job_of = |group: &[usize]| job.part(group.len() as f64 / points.len() as f64, 1);
        for same_scale in group_by(0..points.len(), |at| components(&points[at]).map(|_| points[at].get("scale"))) {
            if components(&points[same_scale[0]]).is_none() {
                let own: Vec<Params> = same_scale.iter().map(|at| points[*at].clone()).collect();
                self.0.fit(dataset, &own, job_of(&same_scale), &|at, model| deliver(same_scale[at], model))?;
                continue;
            }
            let whole = Projection::learn(dataset, &points[same_scale[0]], job.host)?;
            let (target, rows) = (dataset.target.picked(dataset.rows, job.host)?, all_rows(dataset.rows.len()));
            for group in group_by(same_scale.into_iter(), |at| components(&points[at])) {
                let asked = points[group[0]].count("pca");
                let projection = Arc::new(whole.first(asked));
                let features = projection.apply(dataset.features, dataset.rows, job.host)?;
                let own: Vec<Params> = group.iter().map(|at| of_components(&points[*at])).collect();
                let reduced = Dataset { features: &features, target: &target, rows: &rows, ..dataset };
                let wrap = |at: usize, inner| {
                    deliver(group[at], Arc::new(Projected { projection: projection.clone(), inner, asked }))
                };
                self.0.fit(reduced, &own, job_of(&group), &wrap)?;
            }
        }
        Ok(())
    }

    fn load(&self, saved: &[u8], shape: Shape, host: &dyn Host) -> Result<Arc<dyn Model>> {
        let Some(asked) = components(shape.params) else { return self.0.load(saved, shape, host) };
        let (projection, inner): (Projection, Vec<u8>) = unpack(saved)?;
        projection.check(shape)?;
        let inner = self.0.load(&inner, Shape { levels: &vec![None; projection.components()], ..shape }, host)?;
        Ok(Arc::new(Projected { projection: Arc::new(projection), inner, asked }))
    }

    fn check(&self, numbers: usize, params: &Params) -> Result<()> {
        self.0.check(components(params).map_or(numbers, |count| count.min(numbers)), params)
    }

    fn effort(&self, points: &[Params]) -> f64 {
        self.0.effort(points)
    }

    fn peak_bytes(&self, dataset: Dataset, params: &Params) -> u64 {
        let Some(count) = components(params) else { return self.0.peak_bytes(dataset, params) };
        let columns = most_columns(dataset.features).min(MOST_PCA_COLUMNS);
        let features = component_features(count.min(columns));
        let own = 8 * (4 * (columns as u64).pow(2) + dataset.rows.len() as u64 * (features.len() as u64 + 2));
        own + self.0.peak_bytes(Dataset { features: &features, ..dataset }, params)
    }

    fn seconds_per_pair(&self, columns: usize) -> Option<f64> {
        self.0.seconds_per_pair(columns)
    }
}

struct Projected {
    projection: Arc<Projection>,
    inner: Arc<dyn Model>,
    asked: usize,
}

impl Model for Projected {
    fn predict(&self, features: &[Feature], rows: &[u32], host: &dyn Host) -> Result<Vec<f64>> {
        self.inner.predict(&self.projection.apply(features, rows, host)?, &all_rows(rows.len()), host)
    }

    fn out_of_bag(&self, dataset: Dataset, host: &dyn Host) -> Result<Option<OutOfBag>> {
        if self.inner.ensemble().is_none_or(|ensemble| ensemble.bags.is_none()) {
            return Ok(None);
        }
        let (features, rows) =
            (self.projection.apply(dataset.features, dataset.rows, host)?, all_rows(dataset.rows.len()));
        self.inner.out_of_bag(
            Dataset {
                features: &features,
                target: &dataset.target.picked(dataset.rows, host)?,
                rows: &rows,
                ..dataset
            },
            host,
        )
    }

    fn save(&self) -> Vec<u8> {
        pack(&(&*self.projection, self.inner.save()))
    }

    fn holds_rows(&self) -> bool {
        self.inner.holds_rows()
    }

    fn bytes(&self) -> usize {
        self.projection.bytes() + self.inner.bytes()
    }

    /// An equation with powers stays one of the components.
    fn equations(&self, features: &[Feature]) -> Vec<Equation> {
        let restated = |equation: Equation| match equation.coefficients.len() == self.projection.components() {
            true => {
                let slopes: Vec<f64> = equation.coefficients.iter().map(|(_, slope)| *slope).collect();
                let (intercept, coefficients) = self.projection.in_own_units(equation.intercept, &slopes, features);
                Equation { intercept, coefficients }
            }
            false => equation,
        };
        self.inner.equations(&component_features(self.projection.components())).into_iter().map(restated).collect()
    }

    fn ensemble(&self) -> Option<&Ensemble> {
        self.inner.ensemble()
    }

    fn components(&self) -> Option<Vec<Feature>> {
        Some(component_features(self.projection.components()))
    }

    fn notices(&self, features: &[Feature]) -> Vec<Notice> {
        let inner = self.inner.notices(&component_features(self.projection.components()));
        self.projection.notices(features, self.asked).into_iter().chain(inner).collect()
    }

    fn terms(&self) -> Option<&[Term]> {
        self.inner.terms()
    }

    fn most_scored(&self) -> usize {
        self.inner.most_scored()
    }
}
