//! The naive twin of the tree code: no bytes, histograms, subtraction, SIMD or threads. It tries
//! each cut by going through the rows, and walks each row down by comparing its values.

use kernelwood_learn::encode::{Bins, Category, Cuts};
use kernelwood_learn::fixtures::HOST;
use kernelwood_learn::job::Job;
use kernelwood_schema::{Kind, ParamSpec, Params, param};
use kernelwood_table::random::{Purpose, Seed};

use kernelwood_trees::{Binned, FeatureDraw, Limits, drawn_rows};

use crate::fixtures::{RandomTable, SEED};

#[derive(Clone)]
enum Test {
    UpTo(f64),
    /// The levels that go left, and those that go right. One that training never saw goes with most rows that have
    /// one, and any other where missing does.
    Levels(Vec<f64>, Vec<f64>),
}

#[derive(Clone)]
struct Split {
    gain: f64,
    feature: usize,
    test: Test,
    missing_left: bool,
    unseen_left: bool,
}

struct Node {
    /// Training rows of the table, once for each time that they were drawn.
    rows: Vec<u32>,
    depth: usize,
    draw: FeatureDraw,
    leaf_value: f64,
    best: Option<Split>,
    left: Option<usize>,
}

pub struct Naive<'a> {
    table: &'a RandomTable,
    /// By feature and row. A category's values are its groups, and -1 for an unseen level.
    values: Vec<Vec<f64>>,
    cuts: Vec<Option<Vec<f64>>>,
    limits: Limits,
}

impl<'a> Naive<'a> {
    pub fn predictions(table: &'a RandomTable, kind: Kind, params: &Params) -> Vec<f64> {
        let job = Job {
            seed: SEED,
            follows_spark: false,
            is_shown: false,
            budget: usize::MAX,
            host: &*HOST,
            share: 1.0,
            on_done: &|_| (),
        };
        let binned = Binned::new(table.dataset(), count(params, &param::MAX_BINS), false, job).unwrap();
        let value = |feature: usize, row: u32| match (&binned.bins[feature], table.value(feature, row)) {
            (Bins::Category(Category { groups, .. }), level) if !level.is_nan() => {
                groups.of(level).map_or(-1.0, f64::from)
            }
            (_, value) => value,
        };
        let cuts_of = |bins: &Bins| match bins {
            Bins::Number(Cuts { cuts, .. }) => Some(cuts[..bins.count()].to_vec()),
            Bins::Category(_) => None,
        };
        let naive = Self {
            table,
            values: (0..table.features.len()).map(|at| table.all.iter().map(|row| value(at, *row)).collect()).collect(),
            cuts: binned.bins.iter().map(cuts_of).collect(),
            limits: Limits {
                max_depth: count(params, &param::MAX_DEPTH),
                max_leaves: count(params, &param::MAX_LEAVES),
                min_leaf_rows: count(params, &param::MIN_LEAF_ROWS),
                lambda: number(params, &param::LAMBDA),
                random_cuts: false,
                looks_further: false,
                max_step: f64::INFINITY,
            },
        };
        if kind == Kind::Boosting { naive.boosting(params) } else { naive.forest(kind == Kind::Forest, params) }
    }

    fn targets(&self) -> Vec<f64> {
        self.table.all.iter().map(|row| self.table.target.column().number(*row as usize)).collect()
    }

    fn forest(&self, is_bagged: bool, params: &Params) -> Vec<f64> {
        let (train, width) = (&self.table.train, self.values.len());
        let trees = if is_bagged { count(params, &param::TREES) } else { 1 };
        let is_auto = params.get("features_per_split") == "auto";
        let per_split = if is_auto { width.div_ceil(3) } else { count(params, &param::FEATURES_PER_SPLIT) };
        let mut sums = vec![0.0; self.table.all.len()];
        for tree in 0..trees {
            let mut draws = Seed::new(SEED, Purpose::TreeRows).child(tree).draws();
            let drawn = (0..drawn_rows(train.len(), number(params, &param::SUBSAMPLE)))
                .map(|_| train[draws.below(train.len())]);
            let rows = if is_bagged { drawn.collect() } else { train.clone() };
            let draw = FeatureDraw { per_split, seed: Seed::new(SEED, Purpose::TreeNodes).child(tree) };
            let leaf_values = self.tree(&self.targets(), self.table.dataset().target_mean().unwrap(), rows, draw);
            sums.iter_mut().zip(leaf_values).for_each(|(sum, leaf_value)| *sum += leaf_value);
        }
        sums.iter().map(|sum| sum / trees as f64).collect()
    }

    fn boosting(&self, params: &Params) -> Vec<f64> {
        let (train, mean) = (&self.table.train, self.table.dataset().target_mean().unwrap());
        let (is_spark, rate) = (params.is_on(&param::SPARK_STYLE), number(params, &param::LEARNING_RATE));
        let start = if is_spark { 0.0 } else { mean };
        let mut predictions = vec![start; self.table.all.len()];
        let mut residuals: Vec<f64> = self.targets().iter().map(|target| target - start).collect();
        for tree in 0..count(params, &param::TREES) {
            let draws = Seed::new(SEED, Purpose::TreeRows).child(tree).draws();
            let rows = draws.sample(train, drawn_rows(train.len(), number(params, &param::SUBSAMPLE)), &*HOST).unwrap();
            let fits_target = is_spark && tree == 0;
            let weight = if fits_target { 1.0 } else { rate * if is_spark { 2.0 } else { 1.0 } };
            let leaf_values = self.tree(&residuals, if fits_target { mean } else { 0.0 }, rows, FeatureDraw::all());
            for (row, leaf_value) in leaf_values.iter().enumerate() {
                predictions[row] += weight * leaf_value;
                residuals[row] -= weight * leaf_value;
            }
        }
        predictions
    }

    /// The tree's leaf value for every row of the table.
    fn tree(&self, targets: &[f64], centre: f64, rows: Vec<u32>, draw: FeatureDraw) -> Vec<f64> {
        let largest = self.table.train.iter().map(|row| (targets[*row as usize] - centre).abs()).fold(0.0, f64::max);
        let step = ((rows.len() as f64 * largest).log2().ceil() - 52.0).max(-1000.0).exp2();
        let steps: Vec<f64> = targets.iter().map(|target| ((target - centre) / step).round_ties_even()).collect();
        let node = |rows: Vec<u32>, depth: usize, draw: FeatureDraw| {
            let leaf_value = centre + sum(&steps, &rows) / (rows.len() as f64 + self.limits.lambda) * step;
            let best = if depth < self.limits.max_depth { self.best_split(&steps, &rows, draw) } else { None };
            Node { rows, depth, draw, leaf_value, best, left: None }
        };
        let mut nodes = vec![node(rows, 0, draw)];
        for _ in 1..self.limits.max_leaves {
            let open = (0..nodes.len()).filter(|id| nodes[*id].left.is_none());
            let open = open.filter_map(|id| Some((id, nodes[id].best.clone()?)));
            let Some((id, split)) = open.reduce(|best, next| if next.1.gain > best.1.gain { next } else { best })
            else {
                break;
            };
            let (left, right) = nodes[id].rows.iter().partition(|row| self.goes_left(&split, **row));
            let (depth, draw) = (nodes[id].depth + 1, nodes[id].draw);
            nodes[id].left = Some(nodes.len());
            nodes.extend([node(left, depth, draw.child(0)), node(right, depth, draw.child(1))]);
        }
        let leaf_value = |row: &u32| {
            let mut node = &nodes[0];
            while let (Some(left), Some(split)) = (node.left, &node.best) {
                node = &nodes[left + usize::from(!self.goes_left(split, *row))];
            }
            node.leaf_value
        };
        self.table.all.iter().map(leaf_value).collect()
    }

    fn goes_left(&self, split: &Split, row: u32) -> bool {
        match (&split.test, self.values[split.feature][row as usize]) {
            (Test::UpTo(cut), value) if !value.is_nan() => value <= *cut,
            (Test::Levels(left, right), level) if left.contains(&level) || right.contains(&level) => {
                left.contains(&level)
            }
            (Test::Levels(..), -1.0) => split.unseen_left,
            _ => split.missing_left,
        }
    }

    fn best_split(&self, steps: &[f64], rows: &[u32], draw: FeatureDraw) -> Option<Split> {
        let mut features = Vec::new();
        draw.features(self.values.len(), &mut features);
        let mut best: Option<Split> = None;
        for feature in features.into_iter().map(|feature| feature as usize) {
            let has_missing = rows.iter().any(|row| self.values[feature][*row as usize].is_nan());
            for test in self.tests(feature, steps, rows) {
                for missing_left in [false, true].into_iter().take(1 + usize::from(has_missing)) {
                    let split = Split { gain: 0.0, feature, test: test.clone(), missing_left, unseen_left: false };
                    let (left, right): (Vec<u32>, Vec<u32>) =
                        rows.iter().partition(|row| self.goes_left(&split, **row));
                    let gain = self.gain(steps, &left, &right);
                    if gain > best.as_ref().map_or(0.0, |best| best.gain) {
                        let missing_left = if has_missing { missing_left } else { left.len() >= right.len() };
                        let present = |side: &[u32]| {
                            side.iter().filter(|row| !self.values[feature][**row as usize].is_nan()).count()
                        };
                        let unseen_left = if present(&left) == present(&right) {
                            missing_left
                        } else {
                            present(&left) > present(&right)
                        };
                        best = Some(Split { gain, missing_left, unseen_left, ..split });
                    }
                }
            }
        }
        // The engine puts a category's missing side on the right, which decides the children's draws.
        best.map(|split| match split.test {
            Test::Levels(left, right) if split.missing_left => {
                Split { test: Test::Levels(right, left), missing_left: false, unseen_left: !split.unseen_left, ..split }
            }
            _ => split,
        })
    }

    fn tests(&self, feature: usize, steps: &[f64], rows: &[u32]) -> Vec<Test> {
        let value = |row: &u32| self.values[feature][*row as usize];
        let mut present: Vec<f64> = rows.iter().map(value).filter(|value| !value.is_nan()).collect();
        present.sort_by(f64::total_cmp);
        present.dedup();
        if let Some(cuts) = &self.cuts[feature] {
            let mut tried: Vec<f64> =
                present.iter().map(|value| *cuts.iter().find(|cut| value <= cut).unwrap()).collect();
            tried.dedup();
            tried.last_mut().into_iter().for_each(|last| *last = f64::INFINITY);
            return tried.into_iter().map(Test::UpTo).collect();
        }
        let mean = |level: f64| {
            let rows: Vec<u32> = rows.iter().copied().filter(|row| value(row) == level).collect();
            sum(steps, &rows) / rows.len() as f64
        };
        present.sort_by(|a, b| mean(*a).total_cmp(&mean(*b)));
        (1..=present.len()).map(|left| Test::Levels(present[..left].to_vec(), present[left..].to_vec())).collect()
    }

    fn gain(&self, steps: &[f64], left: &[u32], right: &[u32]) -> f64 {
        let (a, b, m, n) = (sum(steps, left), sum(steps, right), left.len() as f64, right.len() as f64);
        match self.limits.lambda {
            _ if left.len().min(right.len()) < self.limits.min_leaf_rows => 0.0,
            0.0 => (a * n - b * m).powi(2) / (m * n * (m + n)),
            lambda => a * a / (m + lambda) + b * b / (n + lambda) - (a + b).powi(2) / (m + n + lambda),
        }
    }
}

fn sum(values: &[f64], rows: &[u32]) -> f64 {
    rows.iter().fold(0.0, |sum, row| sum + values[*row as usize])
}

/// No limit, a word, or a parameter that the kind lacks, is `usize::MAX`.
fn count(params: &Params, param: &ParamSpec) -> usize {
    params.read(param).unwrap_or(usize::MAX)
}

fn number(params: &Params, param: &ParamSpec) -> f64 {
    params.read(param).unwrap_or(0.0)
}
