//! Which models `auto` tries. It goes by the table's size and never by the clock.
//!
//! A blend gains from members that err in different ways, so the list mixes sums of trees, kernels, networks and a
//! linear model. Kernels do most for small tables, and take longest on large ones, where boosting does most. The members
//! that are usually best come first, since a search may be stopped.

use kernelwood_learn::dataset::Dataset;
use kernelwood_learn::encode::most_columns;
use kernelwood_schema::{Effort, Kind, Member, Metric, ParamSpec, TargetScale, Task, param};
use kernelwood_table::{Result, range};
use serde_json::{Map, Value, json};

use crate::any::Learners;
use crate::boosting::usual_leaves;

/// Each is about √2 times the one before, and the loss is flat over such a step.
const TREES: [usize; 16] = [18, 25, 35, 50, 70, 100, 140, 200, 280, 400, 560, 800, 1100, 1600, 2200, 3000];
const EPOCHS: [usize; 13] = [2, 3, 5, 8, 12, 18, 27, 40, 60, 90, 135, 200, 300];
const ROUNDS: [usize; 4] = [1, 2, 3, 4];
/// A path is lengthened by this many places at a time.
pub const STRETCH: usize = 3;
/// A target counts as skewed from this skewness on.
const LEAST_SKEWNESS: f64 = 0.5;

pub struct Candidate {
    pub name: String,
    pub kind: Kind,
    pub params: Map<String, Value>,
    /// A parameter of which one fit serves many values, and those values in ascending order.
    pub path: Option<(&'static str, &'static [usize])>,
    /// How many of them are tried at first.
    pub first_reach: usize,
}

impl Candidate {
    fn new(name: &str, kind: Kind, params: Value) -> Self {
        let params = params.as_object().cloned().unwrap_or_default();
        Self { name: name.to_owned(), kind, params, path: None, first_reach: 1 }
    }

    fn along(self, param: ParamSpec, values: &'static [usize], first_reach: usize) -> Self {
        Self { path: Some((param.name, values)), first_reach: first_reach.min(values.len()), ..self }
    }

    /// How many places its path has.
    pub fn places(&self) -> usize {
        self.path.map_or(1, |(_, values)| values.len())
    }

    pub fn at(&self, place: usize) -> Member {
        let mut params = self.params.clone();
        params.extend(self.path.map(|(param, values)| (param.to_owned(), values[place].into())));
        Member { kind: self.kind, params, weight: 1.0 }
    }

    /// For a boosted model, a guess at how many places are needed, from the best place of another. Trees with half the
    /// leaves need about one place more.
    pub fn reach_after(&self, other: &Self, best_place: usize) -> Option<usize> {
        let leaves = |candidate: &Self| candidate.params.get(param::MAX_LEAVES.name)?.as_f64();
        Some((best_place as f64 + 2.0 + libm::log2(leaves(other)? / leaves(self)?)).round() as usize)
    }

    /// Its share of the progress. How far a path goes is not known before, so it goes by the kind alone.
    pub fn effort(&self) -> f64 {
        if self.path.is_some() { 1.0 } else { 0.2 }
    }

    /// The same with the [`Twist`], if there is one and the kind allows it.
    fn twisted(mut self, twist: Twist) -> Self {
        let (param, value, words) = match twist {
            Twist::None => return self,
            Twist::Log => (param::TARGET_SCALE, "log", "log target"),
            Twist::LogMedian => (param::TARGET_SCALE, "log_median", "log target"),
            Twist::Balanced => (param::CLASS_WEIGHT, "balanced", "balanced"),
        };
        if self.kind.takes(&param) {
            self.params.insert(param.name.to_owned(), value.into());
            self.name = format!("{}, {words}", self.name);
        }
        self
    }
}

/// Gives a blend's `target_scale` to a member that has none of its own.
pub fn scale_target(kind: Kind, params: &mut Map<String, Value>, scale: TargetScale) {
    if !scale.is_none() && kind.takes(&param::TARGET_SCALE) {
        params.entry(param::TARGET_SCALE.name).or_insert(json!(scale));
    }
}

/// What some members do differently, to suit the target or the metric. The blend shows whether it helps.
#[derive(Clone, Copy, PartialEq)]
pub enum Twist {
    None,
    Log,
    LogMedian,
    Balanced,
}

impl Twist {
    pub fn of(dataset: Dataset, metric: Metric) -> Result<Self> {
        if dataset.target.task() == Task::Classification {
            return Ok(if matches!(metric, Metric::F1 | Metric::BalancedAccuracy) {
                Self::Balanced
            } else {
                Self::None
            });
        }
        let (targets, mean) = (dataset.targets()?, dataset.target_mean()?);
        let (least, most) = range(&targets);
        let moment = |power: usize| {
            let of = |target: &f64| std::iter::repeat_n((target - mean) / (most - least), power).product::<f64>();
            targets.iter().map(of).sum::<f64>() / targets.len() as f64
        };
        let is_skewed = moment(3) > LEAST_SKEWNESS * moment(2) * moment(2).sqrt();
        let log = if metric == Metric::Mae { Self::LogMedian } else { Self::Log };
        Ok(if least >= 0.0 && is_skewed { log } else { Self::None })
    }
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Size {
    Small,
    Medium,
    Large,
    Huge,
}

impl Size {
    /// By the rows, which count for more in a wide table or with many classes.
    fn of(dataset: Dataset, width: usize) -> Self {
        let classes = dataset.target.kind().scores_per_row() as f64;
        match dataset.rows.len() as f64 * (width as f64 / 60.0).max(1.0) * (classes / 4.0).max(1.0) {
            ..2500.0 => Self::Small,
            ..20_000.0 => Self::Medium,
            ..200_000.0 => Self::Large,
            _ => Self::Huge,
        }
    }
}

/// The baseline comes first, so that a blend can be drawn towards it.
pub fn candidates(dataset: Dataset, learner: Learners, effort: Effort, twist: Twist) -> Vec<Candidate> {
    use Effort::{Normal, Quick, Thorough};
    use Size::{Large, Medium};

    let derived = learner(Kind::Neural).derived_at_most(dataset.features, dataset.target.kind());
    let (rows, leaves, size) = (
        dataset.rows.len(),
        usual_leaves(dataset.rows.len(), dataset.target.kind()),
        Size::of(dataset, most_columns(&derived)),
    );
    let by_size = |values: [usize; 4]| values[size as usize];
    let is_many_classes = dataset.outputs() > 30;

    let boosting = |name: &str, leaves: usize, rate: f64, features: Value, random_cuts: bool, lambda: usize| {
        let rate = (rate * by_size([7, 10, 10, 20]) as f64).round() / 100.0;
        let subsample = if random_cuts || size > Medium { 1.0 } else { 0.7 };
        let params = json!({
            "learning_rate": rate,
            "max_leaves": leaves,
            "features_per_split": if size > Medium { json!("all") } else { features },
            "random_cuts": random_cuts,
            "lambda": lambda,
            "subsample": subsample,
        });
        let places = if is_many_classes { 7 } else { by_size([16, 16, 13, 10]) };
        Candidate::new(name, Kind::Boosting, params).along(param::TREES, &TREES[..places], by_size([7, 7, 7, 10]))
    };
    let kernel = |name: &str, kernel: &str, distance: &str| {
        let params = json!({"kernel": kernel, "distance": distance, "leaf_rows": by_size([1000, 600, 600, 600])});
        Candidate::new(name, Kind::KernelRidge, params).along(param::ROUNDS, &ROUNDS[..by_size([4, 4, 2, 1])], 2)
    };
    let network = |name: &str, layers: &[usize], activation: &str, prior: f64| {
        let lambda: f64 = format!("{:.0e}", prior / rows as f64).parse().unwrap_or(0.0);
        let rate = if size > Medium { 0.003 } else { 0.01 };
        let params = json!({"layers": layers, "activation": activation, "learning_rate": rate, "lambda": lambda, "patience": null});
        let places = by_size([13, 11, 8, 5]);
        Candidate::new(name, Kind::Neural, params).along(param::EPOCHS, &EPOCHS[..places], by_size([6, 6, 5, 5]))
    };
    let linear =
        || Candidate::new("linear", Kind::Linear, json!({"lambda": if size < Large { "auto" } else { "if_needed" }}));
    let extra_trees = json!({"random_cuts": true, "features_per_split": 0.6, "min_leaf_rows": 2, "max_depth": null});
    let forest = json!({"min_leaf_rows": if dataset.target.task() == Task::Regression { 3 } else { 1 }});
    let stumps = || boosting("boosting, small trees", 3, 2.0, json!("all"), true, 2);
    let best_cuts = || boosting("boosting, best cuts", (leaves / 2).max(3), 1.0, json!(0.5), false, 5);

    // Each with the least effort at which it is tried, on a table of each size.
    const NEVER: Option<Effort> = None;
    let [quick, normal, thorough] = [Quick, Normal, Thorough].map(Some);
    let has_twist = |effort: Option<Effort>| effort.filter(|_| twist != Twist::None);
    let all = [
        (Candidate::new("baseline", Kind::Baseline, json!({})), [quick; 4]),
        (boosting("boosting", leaves, 1.0, json!(0.5), size < Large, 2), [quick; 4]),
        (linear(), [quick, quick, quick, normal].map(|effort| effort.filter(|_| !is_many_classes || size < Large))),
        (kernel("kernel ridge", "laplace", "full"), [quick, normal, thorough, NEVER]),
        (network("network", &[32], "squareplus", 0.3), [quick, quick, NEVER, NEVER]),
        (network("network", &[64, 64], "relu", 1.0), [NEVER, NEVER, quick, normal]),
        (kernel("kernel ridge, Gaussian", "gaussian", "diagonal"), [normal, thorough, thorough, NEVER]),
        (best_cuts(), [normal, normal, thorough, NEVER]),
        (stumps().twisted(twist), [normal, normal, NEVER, NEVER]),
        (network("deep network", &[32, 32, 32], "relu", 0.5).twisted(twist), [normal, normal, thorough, NEVER]),
        (Candidate::new("forest", Kind::Forest, forest), [thorough, normal, thorough, NEVER]),
        (Candidate::new("extra trees", Kind::Forest, extra_trees), [normal, thorough, NEVER, NEVER]),
        (linear().twisted(twist), [quick, quick, normal, NEVER].map(has_twist)),
        (
            boosting("boosting, large trees", 3 * leaves, 1.0, json!(0.7), true, 2).twisted(twist),
            [thorough, normal, normal, thorough],
        ),
        (kernel("kernel ridge, Gaussian, full", "gaussian", "full").twisted(twist), [normal, thorough, NEVER, NEVER]),
        (kernel("kernel ridge, diagonal", "laplace", "diagonal").twisted(twist), [thorough, thorough, NEVER, NEVER]),
        (boosting("boosting, few features", 2 * leaves, 0.5, json!(0.15), true, 2), [thorough, thorough, NEVER, NEVER]),
        (
            boosting("boosting, slow", leaves, 0.5, json!(0.3), false, 10).twisted(twist),
            [thorough, thorough, thorough, NEVER],
        ),
        (network("wide network", &[128, 64], "squareplus", 1.0), [thorough; 4]),
    ];
    let is_tried = |efforts: &[Option<Effort>; 4]| efforts[size as usize].is_some_and(|least| least <= effort);
    all.into_iter().filter(|(_, efforts)| is_tried(efforts)).map(|(candidate, _)| candidate).collect()
}
