//! Trains a recipe's models in turn, and reports on the way.

use std::sync::{Mutex, PoisonError};

use kernelwood_schema::text::quoted;
use kernelwood_schema::{Event, ModelReport, Notice, Plan, Progress, REPORT_VERSION, Recipe, Report, Stage, Task};

use super::stages::Stages;
use crate::evaluate::{digest, edge_notice, effort};
use crate::{Host, Result};

const SECONDS_BETWEEN_EVENTS: f64 = 0.05;

impl Stages<'_> {
    pub fn run(&self, recipe: &Recipe) -> Result<Report> {
        self.long_work()?;
        let started = self.host.now();
        let analysis = self.analysis(recipe)?;
        let Plan { rows, features, notices } = analysis.plan();
        let mut report = Report {
            version: REPORT_VERSION,
            title: recipe.shown_title().to_owned(),
            rows,
            steps: Vec::new(),
            task: Task::Regression,
            target: recipe.target.clone(),
            metric: recipe.metric.unwrap_or_default(),
            features,
            models: Vec::new(),
            notices,
            seconds: 0.0,
            digest: String::new(),
        };
        let specs = analysis.specs();
        let efforts: Vec<f64> =
            specs.iter().map(|spec| effort(spec, recipe.folds.count())).map(|(a, b)| a + b).collect();
        let whole: f64 = efforts.iter().sum();

        // Held to the end, so that a later model doesn't evict one whose charts are about to be shown.
        let mut held = vec![];
        let _parts = self.parts(&analysis)?;
        for (index, spec) in specs.iter().enumerate() {
            let meter = Meter::start(self.host, &spec.name, efforts[..index].iter().sum::<f64>() / whole);
            let trained = self.trained(&analysis, spec, &|share| meter.advance(share * efforts[index] / whole))?;
            let of_model =
                |notice: &Notice| Notice::new(&notice.code, format!("In {}: {}", quoted(&spec.name), notice.message));
            report.notices.extend(trained.notices.iter().map(of_model));
            report.notices.extend(trained.report.grid_edges.iter().map(|edge| edge_notice(&spec.name, edge)));
            report.models.push(ModelReport { name: spec.name.clone(), ..trained.report.clone() });
            report.seconds = self.host.now() - started;
            held.push(trained);
            if index + 1 < specs.len() {
                self.host.emit(Event::Partial(Box::new(report.clone())));
            }
        }
        Meter::start(self.host, &specs[specs.len() - 1].name, 1.0);
        report.digest = digest(report.rows, &report.models);
        Ok(report)
    }
}

/// Turns the many small steps of training into a few events that never go backwards.
pub struct Meter<'a> {
    host: &'a dyn Host,
    model: &'a str,
    /// The fraction done, and when it was last told.
    state: Mutex<(f64, f64)>,
}

impl<'a> Meter<'a> {
    pub fn start(host: &'a dyn Host, model: &'a str, fraction: f64) -> Self {
        let meter = Self { host, model, state: Mutex::new((fraction, f64::NEG_INFINITY)) };
        meter.advance(0.0);
        meter
    }

    pub fn advance(&self, fraction: f64) {
        let now = self.host.now();
        let (done, told) = &mut *self.state.lock().unwrap_or_else(PoisonError::into_inner);
        *done += fraction;
        if now - *told >= SECONDS_BETWEEN_EVENTS {
            *told = now;
            // Rounded down, so that rounding errors in the sum never overtake the next model's start.
            let fraction = (done.min(1.0) * 1e4 + 1e-6).floor() / 1e4;
            self.host.emit(Event::Progress(Progress {
                stage: Stage::Training,
                subject: self.model.to_owned(),
                fraction,
            }));
        }
    }
}
