//! The losses for a target of numbers: the squared error, the pinball loss of a quantile, and the Poisson deviance.

use kernelwood_learn::dataset::{Dataset, Distribution};
use kernelwood_schema::Problem;
use kernelwood_schema::text::exact;
use kernelwood_table::watch::{Watch, in_stretches};
use kernelwood_table::{Host, Result, range};
use kernelwood_trees::{Combine, Grid, Targets, farthest};

use super::loss::{LEAST_SHARE, Loss, unweighted};
use super::settings::Settings;

pub struct SquaredError {
    residuals: Vec<f64>,
    /// How far the next tree's targets lie from their centre.
    largest: f64,
    mean: f64,
    rate: f64,
    is_spark_style: bool,
}

impl SquaredError {
    pub fn new(dataset: Dataset, settings: &Settings) -> Result<Self> {
        let (mut residuals, mean, is_spark_style) =
            (dataset.targets()?, dataset.target_mean()?, settings.is_spark_style);
        let largest = farthest(&residuals, mean, dataset.host)?;
        if !is_spark_style {
            let centre = &mut |stretch: std::ops::Range<usize>| {
                residuals[stretch].iter_mut().for_each(|residual: &mut f64| *residual -= mean)
            };
            in_stretches(dataset.rows.len(), dataset.host, centre)?;
        }
        Ok(Self { residuals, largest, mean, rate: settings.learning_rate, is_spark_style })
    }
}

impl Loss for SquaredError {
    fn combine(&self) -> Combine {
        Combine::AddTo(if self.is_spark_style { 0.0 } else { self.mean })
    }

    fn targets(&mut self, round: usize, _: usize, drawn: f64, _: &dyn Host) -> Result<(Targets<'_>, f64)> {
        // Spark's first tree fits the target itself, and its loss is not halved, which doubles the gradient.
        let (centre, factor) = match (self.is_spark_style, round) {
            (true, 0) => (self.mean, 1.0),
            (true, _) => (0.0, 2.0 * self.rate),
            (false, _) => (0.0, self.rate),
        };
        let grid = Grid::new(centre, self.largest, drawn);
        Ok((unweighted(&self.residuals, grid, None), factor))
    }

    fn update(&mut self, _: usize, subtract: &dyn Fn(&mut [f64]) -> Result<f64>) -> Result<()> {
        self.largest = subtract(&mut self.residuals)?;
        Ok(())
    }

    fn of_row(&self, row: usize, _: &mut Vec<f64>) -> f64 {
        self.residuals[row] * self.residuals[row]
    }
}

/// Half the absolute error, at the median. Its gradient has only two values, which choose the splits. As in LightGBM,
/// each leaf's value is then that quantile of its rows' residuals.
pub struct Pinball {
    residuals: Vec<f64>,
    gradients: Vec<f64>,
    start: f64,
    quantile: f64,
    rate: f64,
}

impl Pinball {
    pub fn new(dataset: Dataset, settings: &Settings, quantile: f64) -> Result<Self> {
        let (mut residuals, weights) = (dataset.targets()?, Vec::from_iter(dataset.each_weight()));
        let start = Distribution::new(&residuals, |row| weights[row], dataset.host)?.quantile(quantile);
        residuals.iter_mut().for_each(|residual| *residual -= start);
        Ok(Self { residuals, gradients: Vec::new(), start, quantile, rate: settings.learning_rate })
    }

    fn slope(&self, residual: f64) -> f64 {
        if residual > 0.0 { self.quantile } else { self.quantile - 1.0 }
    }
}

impl Loss for Pinball {
    fn combine(&self) -> Combine {
        Combine::AddTo(self.start)
    }

    fn targets(&mut self, _: usize, _: usize, drawn: f64, host: &dyn Host) -> Result<(Targets<'_>, f64)> {
        // A row that is predicted exactly pulls neither way, or else a common value would hold its leaf there for ever.
        let gradient = |residual: &f64| if *residual == 0.0 { 0.0 } else { self.slope(*residual) };
        self.gradients = self.residuals.iter().map(gradient).listed(self.residuals.len(), host)?;
        Ok((unweighted(&self.gradients, Grid::new(0.0, 1.0, drawn), None), 1.0))
    }

    fn leaf_value(&self, rows: &[u32], weight: &dyn Fn(usize) -> f64, host: &dyn Host) -> Result<Option<f64>> {
        let residuals: Vec<f64> = rows.iter().map(|row| self.residuals[*row as usize]).collect();
        Ok(Some(
            self.rate * Distribution::new(&residuals, |at| weight(rows[at] as usize), host)?.quantile(self.quantile),
        ))
    }

    fn update(&mut self, _: usize, subtract: &dyn Fn(&mut [f64]) -> Result<f64>) -> Result<()> {
        subtract(&mut self.residuals).map(drop)
    }

    fn of_row(&self, row: usize, _: &mut Vec<f64>) -> f64 {
        self.slope(self.residuals[row]) * self.residuals[row]
    }
}

/// The trees add to the logarithm of the mean, so a prediction is never negative.
pub struct Poisson {
    targets: Vec<f64>,
    start: f64,
    /// With their signs turned, so that leaf values are taken off as from residuals.
    negated_logs: Vec<f64>,
    gradients: Vec<f64>,
    means: Vec<f64>,
    rate: f64,
}

impl Poisson {
    pub fn new(dataset: Dataset, settings: &Settings) -> Result<Self> {
        let targets = dataset.targets()?;
        if let least @ ..0.0 = range(&targets).0 {
            let message = format!(
                "The Poisson loss needs a target that is never negative, and a training row has {}.",
                exact(least)
            );
            return Err(Problem::new("negative_target", message, "Choose another loss."));
        }
        let start = libm::log(dataset.target_mean()?.max(f64::MIN_POSITIVE));
        let [negated_logs, gradients, means] = [-start, 0.0, 0.0].map(|value| vec![value; targets.len()]);
        Ok(Self { targets, start, negated_logs, gradients, means, rate: settings.learning_rate })
    }
}

impl Loss for Poisson {
    fn combine(&self) -> Combine {
        Combine::AddToLog(self.start)
    }

    fn targets(&mut self, _: usize, _: usize, drawn: f64, host: &dyn Host) -> Result<(Targets<'_>, f64)> {
        // In units of the mean target, so that λ and the bounds on a step suit a target of any size.
        let unit = libm::exp(self.start);
        (0..self.targets.len()).visit(host, |row| {
            self.means[row] = libm::exp((-self.negated_logs[row] - self.start).min(100.0));
            self.gradients[row] = self.targets[row] / unit - self.means[row];
        })?;
        let grid = |values: &[f64]| Ok(Grid::new(0.0, farthest(values, 0.0, host)?.max(LEAST_SHARE), drawn));
        let (of_gradients, of_means): (Result<Grid>, Result<Grid>) = (grid(&self.gradients), grid(&self.means));
        Ok((unweighted(&self.gradients, of_gradients?, Some((&self.means, of_means?))), self.rate))
    }

    fn update(&mut self, _: usize, subtract: &dyn Fn(&mut [f64]) -> Result<f64>) -> Result<()> {
        subtract(&mut self.negated_logs).map(drop)
    }

    fn of_row(&self, row: usize, _: &mut Vec<f64>) -> f64 {
        libm::exp(-self.negated_logs[row]) + self.targets[row] * self.negated_logs[row]
    }
}
