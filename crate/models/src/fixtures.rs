//! Seeded random tables for the tests of every model kind.

use std::sync::{Arc, Mutex};

use kernelwood_learn::dataset::{Dataset, Feature, Target};
use kernelwood_learn::fixtures::{HOST, numbered_classes};
use kernelwood_learn::job::Job;
use kernelwood_learn::saved::Shape;
use kernelwood_schema::{ColumnType, Kind, ModelSpec, Params};
use kernelwood_table::random::{Purpose, Seed};
use kernelwood_table::watch::unwatched;
use kernelwood_table::{Column, MemoryHost};
use serde_json::Value;

use crate::model::Model;
use crate::table::learner;

pub const SEED: i64 = 11;

pub struct RandomTable {
    pub features: Vec<Feature>,
    pub target: Target,
    pub weights: Option<Column>,
    /// About four in five of the rows.
    pub train: Vec<u32>,
    pub all: Vec<u32>,
}

impl RandomTable {
    /// Fine and coarse numbers, categories, constants and copies, some with missing values.
    pub fn new(seed: i64, rows: usize, width: usize) -> Self {
        let mut draws = Seed::new(seed, Purpose::Points).draws();
        let mut columns: Vec<(Vec<f64>, bool)> = Vec::new();
        let mut target: Vec<f64> = (0..rows).map(|_| 1000.0 + draws.below(1000) as f64 / 999.0).collect();
        for index in 0..width {
            let (distinct, is_category) = match draws.below(10) {
                0 if index > 0 => {
                    columns.push(columns[index - 1].clone());
                    continue;
                }
                1 if index > 0 => (1, false),
                2 | 3 => (2 + draws.below(6), true),
                4 => (2 + draws.below(40), true),
                5 | 6 => (2 + draws.below(9), false),
                _ => (100_000, false),
            };
            let missing_in_ten = [0, 0, 1, 6][draws.below(4)];
            let effects: Vec<f64> = (0..8).map(|_| draws.below(100) as f64 / (10.0 + index as f64)).collect();
            let cell = |target: &mut f64| {
                let (value, is_missing) = (draws.below(distinct), draws.below(10) < missing_in_ten);
                *target += effects[if is_missing { 7 } else { value * 7 / distinct }];
                if is_missing { f64::NAN } else { value as f64 / 8.0 - 3.0 }
            };
            columns.push((target.iter_mut().map(cell).collect(), is_category));
        }
        let all: Vec<u32> = (0..rows as u32).collect();
        Self {
            train: unwatched(|host| draws.sample(&all, (rows * 4).div_ceil(5), host)),
            ..Self::of(&columns, &target)
        }
    }

    /// Columns of values, each with whether it is a category. All rows are for training.
    pub fn of(columns: &[(Vec<f64>, bool)], target: &[f64]) -> Self {
        let feature = |(index, (values, is_category)): (usize, &(Vec<f64>, bool))| {
            let column = Arc::new(Column::from_numbers(ColumnType::Number, values));
            Feature::coded(&format!("x{index}"), column, *is_category, &*HOST).unwrap()
        };
        let all: Vec<u32> = (0..target.len() as u32).collect();
        let target = Target::Numbers(Arc::new(Column::from_numbers(ColumnType::Number, target)));
        Self {
            features: columns.iter().enumerate().map(feature).collect(),
            target,
            weights: None,
            train: all.clone(),
            all,
        }
    }

    /// The same table, with its target cut into classes of unequal size.
    pub fn with_classes(self, classes: usize) -> Self {
        let mut sorted: Vec<f64> = self.target.column().numbers().collect();
        sorted.sort_by(f64::total_cmp);
        let share_below = |value: f64| sorted.partition_point(|other| *other < value) as f64 / sorted.len() as f64;
        let class = |value: f64| (share_below(value).powi(2) * classes as f64).floor();
        Self {
            target: numbered_classes(&self.target.column().numbers().map(class).collect::<Vec<_>>(), classes),
            ..self
        }
    }

    /// The same table, with its target's values taken as the labels of this many classes.
    pub fn labelled(self, classes: usize) -> Self {
        Self { target: numbered_classes(&self.target.column().numbers().collect::<Vec<_>>(), classes), ..self }
    }

    /// The saved model must predict the same bits, and no cut or altered copy may panic or hang.
    pub fn assert_survives_saving(&self, kind: Kind, params: &Params) {
        let model = self.fit(kind, params);
        let levels: Vec<_> = self.features.iter().map(Feature::level_count).collect();
        let (saved, host) = (model.save(), MemoryHost::new([]));
        let shape = Shape {
            levels: &levels,
            target: self.target.kind(),
            params,
            is_derived: model.derivation().is_some(),
            version: kernelwood_schema::MODEL_FILE_VERSION,
        };
        let bits = |model: &dyn Model| self.predict_all(model).into_iter().map(f64::to_bits).collect::<Vec<_>>();
        assert_eq!(bits(&*learner(kind).load(&saved, shape, &host).unwrap()), bits(&*model));
        assert!(learner(kind).load(&saved[..saved.len() - 1], shape, &host).is_err());
        let (mut draws, rows) = (Seed::new(SEED, Purpose::Points).draws(), &self.all[..self.all.len().min(20)]);
        for _ in 0..300 {
            let (mut altered, reach) = (saved.clone(), saved.len().min([40, 400, usize::MAX][draws.below(3)]));
            altered[draws.below(reach)] = [0, 1, 127, 255, draws.below(256) as u8][draws.below(5)];
            let loaded = learner(kind).load(&altered, shape, &host);
            if let Ok(outputs) = loaded.and_then(|model| model.predict(&self.features, rows, &host)) {
                assert_eq!(outputs.len(), rows.len() * self.dataset().outputs());
            }
        }
    }

    /// Uniform features, and a target that is a function of them. The last fifth of the rows is not for training.
    pub fn of_function(rows: usize, width: usize, target: impl Fn(&[f64]) -> f64) -> Self {
        let cells = uniform(rows as i64, rows * width);
        let columns: Vec<_> =
            (0..width).map(|at| (cells.iter().skip(at).step_by(width).copied().collect(), false)).collect();
        let table = Self::of(&columns, &cells.chunks(width).map(target).collect::<Vec<_>>());
        Self { train: table.all[..rows * 4 / 5].to_vec(), ..table }
    }

    /// On the rows that are not for training.
    pub fn test_score(&self, model: &dyn Model, metric: kernelwood_schema::Metric) -> f64 {
        let rows: Vec<u32> = self.all.iter().copied().filter(|row| self.train.binary_search(row).is_err()).collect();
        let outputs = model.predict(&self.features, &rows, &*HOST).unwrap();
        kernelwood_learn::evaluate::score(Dataset { rows: &rows, ..self.dataset() }, &outputs, metric).unwrap().unwrap()
    }

    pub fn assert_grid_is_separate_fits(&self, kind: Kind, grid: &Value) {
        let spec = ModelSpec { grid: grid.as_object().unwrap().clone(), ..ModelSpec::new(kind) };
        let points: Vec<_> = spec.grid_params();
        for (point, shared) in points.iter().zip(self.fit_grid(kind, &points)) {
            assert_eq!(self.predict_all(&*shared), self.predict_all(&*self.fit(kind, point)), "{point:?}");
        }
    }

    pub fn dataset(&self) -> Dataset<'_> {
        self.target.dataset(&self.features, &self.train, &*HOST).weighted(self.weights.as_ref())
    }

    /// A number, or a category's level.
    pub fn value(&self, feature: usize, row: u32) -> f64 {
        let mut value = [0.0];
        self.features[feature].gather(&[row], &mut value);
        value[0]
    }

    pub fn fit_grid(&self, kind: Kind, points: &[Params]) -> Vec<Arc<dyn Model>> {
        let job = Job {
            seed: SEED,
            follows_spark: false,
            is_shown: false,
            budget: usize::MAX,
            host: &MemoryHost::new([]),
            share: 1.0,
            on_done: &|_| (),
        };
        let models = Mutex::new(vec![None; points.len()]);
        let keep = |index: usize, model| {
            models.lock().unwrap()[index] = Some(model);
            Ok(())
        };
        learner(kind).fit(self.dataset(), points, job, &keep).unwrap();
        models.into_inner().unwrap().into_iter().map(Option::unwrap).collect()
    }

    pub fn fit(&self, kind: Kind, params: &Params) -> Arc<dyn Model> {
        self.fit_grid(kind, std::slice::from_ref(params)).remove(0)
    }

    pub fn predict_all(&self, model: &dyn Model) -> Vec<f64> {
        model.predict(&self.features, &self.all, &MemoryHost::new([])).unwrap()
    }
}

pub fn params(kind: Kind, stated: Value) -> Params {
    ModelSpec::new(kind).params_at(stated.as_object().unwrap())
}

/// With the libraries' defaults in place of those that suit the table, as version 1 of the recipe has them.
pub fn plain_params(kind: Kind, stated: Value) -> Params {
    let recipe = serde_json::json!({"version": 1, "models": [{"kind": kind, "params": stated}]});
    params(kind, kernelwood_schema::migrated(&recipe)["models"][0]["params"].clone())
}

/// Uniform numbers from −1 to 1.
pub fn uniform(seed: i64, count: usize) -> Vec<f64> {
    let mut draws = Seed::new(seed, Purpose::Points).draws();
    (0..count).map(|_| draws.below(20_001) as f64 / 10_000.0 - 1.0).collect()
}

pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}
