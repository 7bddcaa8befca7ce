//! Where a library's model is not Kernelwood's.

use super::Input;
use kernelwood_schema::text::quoted;
use kernelwood_schema::{
    ClassWeight, Derived, Kind, ModelSpec, ParamSpec, Params, RegressionLoss, Scaling, TargetScale, Task, param,
};

use crate::Writer;

/// Beyond this, Spark cuts its bins from a sample.
const SPARKS_EXACT_BINS: usize = 10_000;
const SPARKS_DEEPEST: usize = 30;
/// As in `python/common/kernels.py`.
const MOST_PAIRS: u64 = 1_000_000_000;
/// Beyond this, Kernelwood takes a log target's factor from a sample.
const ROWS_FOR_FACTOR: usize = 2000;
/// As in `python/common/weights.py`.
const MOST_RESIDUALS: usize = 10_000;

/// One model, at every point of its grid.
struct Facts<'a> {
    kind: Kind,
    points: Vec<Params>,
    inputs: &'a [Input<'a>],
    task: Task,
    classes: usize,
    is_weighted: bool,
    is_trained: bool,
}

impl Facts<'_> {
    fn ever(&self, holds: impl Fn(&Params) -> bool) -> bool {
        self.points.iter().any(holds)
    }

    fn states(&self, param: &ParamSpec) -> bool {
        self.ever(|params| !params.get(param.name).is_null())
    }

    fn is_balanced(&self) -> bool {
        self.task == Task::Classification
            && self.ever(|params| params.read(&param::CLASS_WEIGHT) == Some(ClassWeight::Balanced))
    }

    fn is_penalised(&self) -> bool {
        self.ever(|params| params.read::<f64>(&param::LAMBDA).is_some_and(|lambda| lambda > 0.0))
    }

    fn is_subsampled(&self) -> bool {
        self.ever(|params| params.read::<f64>(&param::SUBSAMPLE).is_some_and(|share| share < 1.0))
    }

    fn is_of_trees(&self) -> bool {
        self.kind.takes(&param::MAX_DEPTH)
    }

    fn is_boosting(&self, spark_style: bool) -> bool {
        let is_as_spark = |params: &Params| {
            params.is_on(&param::SPARK_STYLE)
                && self.task == Task::Regression
                && params.read(&param::LOSS) == Some(RegressionLoss::Squared)
        };
        self.kind == Kind::Boosting && self.ever(|params| is_as_spark(params) == spark_style)
    }

    fn has_loss(&self, loss: RegressionLoss) -> bool {
        self.ever(|params| params.read(&param::LOSS) == Some(loss))
    }

    fn is_logged(&self) -> bool {
        self.ever(|params| params.target_scale() != TargetScale::None)
    }

    fn has_gaps_in_numbers(&self) -> bool {
        self.inputs.iter().any(|(input, _)| input.has_missing && input.levels.is_none())
    }

    fn derives(&self, derived: &Derived) -> bool {
        self.inputs.iter().any(|input| input.1 == derived)
    }

    fn most_levels(&self) -> usize {
        self.inputs
            .iter()
            .filter(|it| *it.1 == Derived::Nothing)
            .filter_map(|(input, _)| input.levels)
            .max()
            .unwrap_or(0)
    }
}

impl Writer<'_> {
    /// Notes how the model differs, and says whether the script can have it at all.
    pub(super) fn admits(&mut self, spec: &ModelSpec, inputs: &[Input], is_trained: bool) -> bool {
        let points = spec.grid_params();
        let facts = Facts {
            kind: spec.kind,
            points,
            inputs,
            task: self.blueprint.plan.task,
            classes: self.blueprint.plan.classes.len(),
            is_weighted: self.recipe.weights.is_some(),
            is_trained,
        };
        let name = quoted(&spec.name);
        if let Some(lack) = absent_from_spark(&facts).filter(|_| self.is_spark()) {
            self.note(format!("{name} is left out, because Spark ML has no {lack}. The scikit-learn script has it."));
            return false;
        }
        let own = if self.is_spark() { self.in_spark(&facts) } else { in_scikit_learn(&facts) };
        let differences = own.into_iter().chain(self.in_both(spec, &facts)).filter(|it| it.0).map(|it| it.1);
        let differences: Vec<_> = differences.collect();
        if !differences.is_empty() {
            self.note(format!("In {name}: {}", differences.join(" ")));
        }
        true
    }

    fn in_both(&self, spec: &ModelSpec, facts: &Facts) -> Vec<(bool, &'static str)> {
        let plan = &self.blueprint.plan;
        let scored = plan.folds.iter().map(|fold| (fold.train, fold.test)).chain([(plan.rows.train, plan.rows.test)]);
        let pairs = scored.map(|(train, test)| train as u64 * test as u64).max().unwrap_or(0);
        let is_curved =
            facts.kind == Kind::Linear && facts.ever(|params| params.read::<usize>(&param::DEGREE) > Some(1));
        let has_date_parts = facts.inputs.iter().any(|input| matches!(input.1, Derived::DateParts { .. }));
        let is_smeared = facts.ever(|params| params.target_scale() == TargetScale::Log);
        let rows_fitted = if self.fits_again() { self.blueprint.prepared_rows } else { plan.rows.train };
        let has_dense_levels = !facts.is_of_trees() || facts.states(&param::PCA);
        vec![
            (
                facts.kind == Kind::Forest,
                "The trees draw other rows and features, so scores differ as from one seed to the next.",
            ),
            (
                facts.kind == Kind::Kernel && pairs > MOST_PAIRS,
                "It is scored on a sample of the held-out rows, which is not Kernelwood's.",
            ),
            (
                facts.ever(|params| params.is_on(&param::RANDOM_CUTS)) && facts.kind == Kind::Boosting,
                "Its cuts are the best ones, and not random.",
            ),
            (
                has_date_parts && !plan.folds.is_empty(),
                "Each fold has the calendar parts that suit all the training rows, where Kernelwood chooses them in the fold.",
            ),
            (
                has_date_parts && self.fits_again(),
                "The queries have the calendar parts that suit the training rows, where Kernelwood chooses them on all rows.",
            ),
            (
                facts.is_logged()
                    && !facts.is_trained
                    && has_dense_levels
                    && facts.inputs.iter().any(|it| it.0.kind.is_moment()),
                "Its calendar parts are those that suit the target, and not its logarithm.",
            ),
            (
                is_smeared && rows_fitted > ROWS_FOR_FACTOR,
                "The factor from the logarithm's median to the mean is taken from other rows than Kernelwood's sample.",
            ),
            (facts.is_weighted && facts.states(&param::PCA), "Principal components are found without the weights."),
            (is_curved, "Every power is kept, even of a feature with two values, and no equation is printed."),
            (
                has_dense_levels && facts.most_levels() > 255,
                "Every level gets a column, where Kernelwood may pool the rarest.",
            ),
            (
                spec.grid.contains_key(param::SPARK_STYLE.name),
                "All points of the grid have the depth and leaves of the style that is not Spark's, unless those are stated.",
            ),
        ]
    }

    fn in_spark(&self, facts: &Facts) -> Vec<(bool, &'static str)> {
        let (is_of_trees, is_linear) = (facts.is_of_trees(), facts.kind == Kind::Linear);
        let is_leaf_wise = facts.is_boosting(false);
        let is_deep = |params: &Params| {
            params.read::<usize>(&param::MAX_DEPTH).is_none_or(|depth| depth > SPARKS_DEEPEST)
                && params.read::<usize>(&param::MAX_LEAVES).is_none()
        };
        let has_few_bins = facts
            .ever(|params| params.read::<usize>(&param::MAX_BINS).is_some_and(|bins| bins < facts.most_levels() + 2));
        let is_penalised = facts.is_penalised();
        let is_scaled_curve = facts.ever(|params| {
            params.read::<usize>(&param::DEGREE) > Some(1) && params.read(&param::SCALE) == Some(Scaling::Standard)
        });
        vec![
            (
                is_leaf_wise,
                "Spark's boosting grows level by level, to the depth that max_leaves allows, and takes other steps, so its scores differ.",
            ),
            (facts.derives(&Derived::TargetMeans), "A category of many levels keeps them, and gets no target means."),
            (facts.derives(&Derived::Words), "Free text is left out."),
            (facts.is_weighted && is_of_trees, "min_leaf_rows counts rows, whatever they weigh."),
            (
                facts.is_weighted && facts.has_gaps_in_numbers(),
                "The median for missing values is found without the weights.",
            ),
            (
                facts.is_weighted && is_linear && is_scaled_curve,
                "The powers are of features that are scaled without the weights.",
            ),
            (
                facts.is_logged() && self.blueprint.plan.rows.used > MOST_RESIDUALS,
                "If some targets are 0, what is added before the logarithm is taken from a sample.",
            ),
            (
                facts.kind == Kind::Forest && facts.ever(|params| params.is_on(&param::RANDOM_CUTS)),
                "Its cuts are not random.",
            ),
            (facts.kind == Kind::Boosting && is_penalised, "Spark's boosting has no lambda."),
            (facts.states(&param::PATIENCE), "It does not stop early, and keeps every tree."),
            (facts.kind == Kind::Boosting && facts.is_subsampled(), "The trees draw other rows."),
            (
                is_of_trees && facts.has_gaps_in_numbers(),
                "Spark's trees take no missing values, so those get the training median.",
            ),
            (is_of_trees && facts.ever(is_deep), "Spark's trees end at depth 30."),
            (
                is_of_trees
                    && !self.recipe.split.is_spark()
                    && facts.ever(|params| {
                        params.read(&param::MAX_BINS) != Some(32_usize) && !params.is_on(&param::SPARK_STYLE)
                    }),
                "Spark cuts a column that is mostly one value into other bins.",
            ),
            (
                is_of_trees && facts.most_levels() > 0 && has_few_bins,
                "It has more bins than max_bins, because Spark needs one for each level.",
            ),
            (
                is_of_trees && facts.most_levels() > 0 && facts.classes > 2,
                "Spark orders a category's levels in its own way.",
            ),
            (
                is_of_trees && self.blueprint.plan.rows.train > SPARKS_EXACT_BINS,
                "Spark cuts its bins from a sample of the rows.",
            ),
            (
                is_linear && facts.most_levels() > 0,
                "A level that training never saw adds nothing, where Kernelwood gives it the levels' mean. With no penalty, the levels' coefficients may all be shifted.",
            ),
            (
                is_linear && facts.task == Task::Classification && is_penalised,
                "Spark standardises by the sample's standard deviation, so the penalty is a trifle stronger.",
            ),
        ]
    }
}

/// A script calls the function of the kind's name in its `models.py`. So a new kind needs one in scikit-learn's, and
/// either one in Spark's or a reason here. The match has no wildcard, so that the compiler says so.
fn absent_from_spark(facts: &Facts) -> Option<&'static str> {
    match facts.kind {
        _ if facts.has_loss(RegressionLoss::Quantile) => Some("boosting for a quantile"),
        _ if facts.has_loss(RegressionLoss::Poisson) => Some("boosting with the Poisson loss"),
        _ if facts.inputs.iter().all(|input| *input.1 == Derived::Words) => Some("score of free text"),
        Kind::Knn => Some("nearest neighbours"),
        Kind::KernelRidge => Some("kernel ridge"),
        Kind::Neural => Some("network that is trained with Adam"),
        Kind::Auto => Some("search for a blend"),
        Kind::Svm => Some("support vector machine with a Gaussian kernel"),
        Kind::Boosting if facts.classes > 2 => Some("boosting for more than two classes"),
        Kind::Kernel if facts.states(&param::PCA) => Some("kernel model on principal components"),
        Kind::Baseline
        | Kind::Linear
        | Kind::Tree
        | Kind::Forest
        | Kind::Boosting
        | Kind::Kernel
        | Kind::NaiveBayes => None,
    }
}

fn in_scikit_learn(facts: &Facts) -> Vec<(bool, &'static str)> {
    let (is_as_spark, is_leaf_wise) = (facts.is_boosting(true), facts.is_boosting(false));
    let has_plain_trees = (facts.is_of_trees() && facts.kind != Kind::Boosting) || is_as_spark;
    let is_subsampled = facts.is_subsampled();
    let is_penalised = facts.is_penalised();
    vec![
        (
            has_plain_trees && facts.most_levels() > 0,
            "A category's levels are ordered once by their mean target, and not anew in each node.",
        ),
        (is_as_spark && facts.has_gaps_in_numbers(), "Missing values get the training median."),
        (
            is_leaf_wise && facts.states(&param::PATIENCE) && facts.task == Task::Classification,
            "It stops with an error if a class has a single row.",
        ),
        (is_as_spark && is_subsampled, "The trees draw other rows."),
        (is_as_spark && (is_penalised || facts.states(&param::PATIENCE)), "lambda and patience have no effect."),
        (is_leaf_wise && facts.most_levels() > 0, "scikit-learn does not split on levels with very few rows."),
        (is_leaf_wise && is_subsampled, "Histogram boosting has no subsample, so every tree sees all rows."),
        (
            is_leaf_wise && facts.states(&param::PATIENCE),
            "Other rows are held back to stop early, and the rounds after the best are kept.",
        ),
        (facts.derives(&Derived::TargetMeans), "Target means are smoothed and cross-fitted in scikit-learn's way."),
        (
            facts.derives(&Derived::Words),
            "Text is split into words at spaces and signs, and cross-fitted in other folds.",
        ),
        (
            is_leaf_wise && facts.ever(|params| params.get(param::FEATURES_PER_SPLIT.name) != "all"),
            "Splits may draw other features.",
        ),
        (is_leaf_wise && facts.task == Task::Classification && facts.states(&param::MAX_STEP), "No step is limited."),
        (
            facts.kind == Kind::KernelRidge && facts.ever(|params| params.read(&param::ROUNDS) != Some(0_usize)),
            "It learns no distance and softens no outliers, so it is plain kernel ridge.",
        ),
        (
            facts.kind == Kind::KernelRidge,
            "It has no leaves, learns from at most 5,000 rows, and does not calibrate probabilities.",
        ),
        (
            facts.kind == Kind::Neural,
            "It is scikit-learn's perceptron, with other starts and batches, and ReLU for squareplus.",
        ),
        (facts.kind == Kind::Knn, "Of equally near rows, it takes others."),
        (facts.kind == Kind::Knn && facts.is_balanced(), "Neighbours have no class weights."),
        (
            facts.kind == Kind::Svm && facts.task == Task::Classification,
            "Probabilities follow the votes and are not calibrated, so AUC and log loss differ.",
        ),
        (facts.kind == Kind::Knn && facts.is_weighted, "Each neighbour counts once, whatever it weighs."),
        (facts.kind == Kind::Forest && facts.is_weighted, "A row's weight is its chance of being drawn."),
        (
            facts.is_weighted && facts.is_of_trees() && (is_leaf_wise || facts.is_balanced()),
            "min_leaf_rows is divided by the mean weight, and then counts rows.",
        ),
        (
            facts.is_weighted && (facts.derives(&Derived::TargetMeans) || facts.derives(&Derived::Words)),
            "Target means and the scores of text are found without the weights.",
        ),
        (
            is_leaf_wise && facts.ever(|params| params.read(&param::LOSS) != Some(RegressionLoss::Squared)),
            "scikit-learn finds a leaf's value for this loss in its own way.",
        ),
        (facts.states(&param::SAMPLE_ROWS), "It learns from another sample of the rows."),
    ]
}
