//! Gathers what the checks of a run need.

use std::sync::{Arc, LazyLock};

use kernelwood_learn::evaluate::{Noise, Together, Trained, effort};
use kernelwood_learn::models::trees::Ensemble;
use kernelwood_learn::models::{Job, learner};
use kernelwood_schema::{Check, ColumnType, ModelSpec, Params, Report, Split, Stage};
use kernelwood_table::{Column, Result};

use super::analysis::Analysis;
use super::cache::{Kept, Key};
use super::meter::Meter;
use super::stages::Stages;
use crate::check::{Audit, Entrant};

/// In a larger table, columns that no model uses are not loaded just to be looked at.
const MOST_CELLS: u64 = 20_000_000;

/// What the checks keep of a trained model, which may be dropped before the last is trained.
pub struct Remains(Params, Option<Arc<Noise>>, Option<Ensemble>);

impl Remains {
    pub fn of(Trained { model, params, noise, .. }: &Trained) -> Self {
        Self(params.clone(), noise.clone(), model.ensemble().filter(|_| model.components().is_none()).cloned())
    }
}

/// The column of a split that keeps rows together.
pub struct Clusters(Option<(Arc<Column>, bool)>);

impl Clusters {
    pub fn together(&self) -> Option<Together<'_>> {
        self.0.as_ref().map(|(column, is_time)| Together { column, is_time: *is_time })
    }
}

impl Stages<'_> {
    pub fn clusters(&self, analysis: &Analysis) -> Result<Clusters> {
        let split = &analysis.recipe.split;
        let (Split::Group { column, .. } | Split::Time { column, .. }) = split else { return Ok(Clusters(None)) };
        Ok(Clusters(Some((analysis.table.column(column, self)?, matches!(split, Split::Time { .. })))))
    }

    /// `specs` and `remains` follow the report's models.
    pub fn checks(
        &self,
        analysis: &Analysis,
        report: &Report,
        specs: &[ModelSpec],
        remains: Vec<Remains>,
    ) -> Result<Vec<Check>> {
        let Analysis { recipe, table, target, .. } = analysis;
        let mut key = Key::of(("checks", table.key, recipe.features.is_some(), &recipe.categorical));
        for spec in specs {
            key = Key::of((key, &spec.name, analysis.model_key(spec)?));
        }
        if let Some(checks) = self.cache.get::<Vec<Check>>(key) {
            return Ok(checks.to_vec());
        }
        let whole: f64 = specs.iter().map(|spec| effort(spec, report.fold_count())).map(|(a, b)| a + b).sum();
        let (mut entrants, mut positions, mut is_used) = (Vec::new(), Vec::new(), vec![false; table.fields().len()]);
        for ((spec, report), Remains(params, noise, ensemble)) in specs.iter().zip(&report.models).zip(remains) {
            let own = analysis.positions_for(spec)?;
            positions.extend(own.iter().filter(|position| !std::mem::replace(&mut is_used[**position], true)));
            let (features, seed) = (self.features(analysis, &own)?, analysis.seed_of(spec));
            let effort = learner(spec.kind).effort(std::slice::from_ref(&params)) / whole;
            entrants.push(Entrant { report, spec, params, noise, ensemble, features, seed, effort });
        }
        let metric = report.metric;
        entrants[1..].sort_by(|a, b| metric.order(a.report.score(metric), b.report.score(metric)));
        let [baseline, models @ ..] = &entrants[..] else { return Ok(Vec::new()) };
        if models.is_empty() {
            return Ok(Vec::new());
        }
        let feature_count = positions.len();
        if table.rows() as u64 * is_used.len() as u64 <= MOST_CELLS {
            let may_mark = |position: &usize| {
                let field = &table.fields()[*position];
                !is_used[*position] && field.name != recipe.target && field.kind != ColumnType::Boolean
            };
            positions.extend((0..is_used.len()).filter(may_mark));
        }
        let columns = match self.features(analysis, &positions) {
            // Without room for the others, the features are still checked.
            Err(problem) if !problem.is_cancelled() => self.features(analysis, &positions[..feature_count])?,
            columns => columns?,
        };
        let meter = LazyLock::new(|| Meter::start(self.host, Stage::Checking, "the split", 0.0));
        let on_done = &|share: f64| {
            if share > 0.0 {
                meter.advance(share)
            }
        };
        let job = Job { seed: recipe.seed, budget: self.cache.make_room(0), host: self.host, share: 1.0, on_done };
        let (parts, clusters) = (&*self.parts(analysis)?, self.clusters(analysis)?);
        let (columns, together) = (&columns[..], clusters.together());
        let audit =
            Audit { recipe, report, table, target, parts, together, baseline, models, columns, feature_count, job };
        Ok(self.cache.insert(key, audit.checks()?).to_vec())
    }
}

impl Kept for Vec<Check> {
    fn bytes(&self) -> usize {
        self.iter().map(|check| size_of::<Check>() + check.evidence.len()).sum()
    }
}
