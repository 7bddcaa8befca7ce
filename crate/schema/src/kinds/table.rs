//! The table of kinds, with one row for each. `docs/extending.md` says how to add one.
//!
//! The baseline must stay first. The others are offered in this order.

use serde::{Deserialize, Serialize};

use super::Member;
use super::row::{Facts, Headline, KindParams, is_same, kinds};
use crate::Literal::{Null, Number, Word};
use crate::param::*;
use crate::text::{counted, exact};
use crate::{
    Activation, ClassWeight, Combine, DistanceForm, Domain, Effort, FeatureCount, KernelShape, OrAuto, ParamSpec,
    Params, Penalty, RegressionLoss, Scaling, TargetScale, Task, Term,
};

/// The same parameter, whose value the model chooses unless it is stated.
macro_rules! or_auto {
    ($param:expr) => {
        ParamSpec { domain: Domain::WordsOr(AUTO, &$param.domain), default: Word("auto"), ..$param }
    };
}

kinds! {
    Baseline = "baseline" {
        params: BaselineParams {},
        facts: Facts {
            titles: ["Baseline"; 2],
            description: "Always guesses the mean, or the commonest class. The score to beat.",
            tasks: &Task::ALL,
            complexity: 0,
            is_tree_ensemble: false,
        },
        headline: |_| Headline::Plain("always the same guess"),
    }

    Linear = "linear" {
        params: LinearParams {
            lambda: Penalty = ParamSpec {
                help: "Shrinks the coefficients. Auto cross-validates it; if_needed does so only with few rows.",
                domain: Domain::WordsOr(&["auto", "if_needed"], &Domain::Penalty),
                default: Word("if_needed"),
                spark_default: Some(Number(0.0)),
                ..LAMBDA
            },
            l1_ratio: f64 = L1_RATIO,
            degree: usize = DEGREE,
            target_scale: TargetScale = TARGET_SCALE,
            scale: Scaling = ParamSpec {
                help: "Matters only with components, or a penalty and degree 2 or 3.",
                ..SCALE
            },
            pca: Option<usize> = PCA,
            class_weight: ClassWeight = CLASS_WEIGHT,
        },
        facts: Facts {
            titles: ["Linear regression", "Logistic regression"],
            description: "One equation that you can read.",
            tasks: &Task::ALL,
            complexity: 10,
            is_tree_ensemble: false,
        },
        headline: linear_headline,
    }

    Tree = "tree" {
        params: TreeParams {
            max_depth: Option<usize> = MAX_DEPTH,
            min_leaf_rows: usize = ParamSpec { is_advanced: false, ..MIN_LEAF_ROWS },
            max_bins: usize = ParamSpec { is_advanced: false, ..MAX_BINS },
            target_scale: TargetScale = TARGET_SCALE,
            scale: Scaling = SCALE,
            pca: Option<usize> = PCA,
            class_weight: ClassWeight = CLASS_WEIGHT,
        },
        facts: Facts {
            titles: ["Decision tree"; 2],
            description: "Splits the rows again and again, each time by one feature.",
            tasks: &Task::ALL,
            complexity: 30,
            is_tree_ensemble: false,
        },
        headline: |_| Headline::Params(vec![MAX_DEPTH]),
    }

    Forest = "forest" {
        params: ForestParams {
            trees: usize = TREES,
            max_depth: Option<usize> = ParamSpec { default: Number(16.0), ..MAX_DEPTH },
            features_per_split: FeatureCount = FEATURES_PER_SPLIT,
            min_leaf_rows: usize = MIN_LEAF_ROWS,
            max_bins: usize = MAX_BINS,
            subsample: f64 = SUBSAMPLE,
            random_cuts: bool = RANDOM_CUTS,
            look_further: bool = LOOK_FURTHER,
            target_scale: TargetScale = TARGET_SCALE,
            scale: Scaling = SCALE,
            pca: Option<usize> = PCA,
            class_weight: ClassWeight = CLASS_WEIGHT,
        },
        facts: Facts {
            titles: ["Random forest"; 2],
            description: "The average of many different trees.",
            tasks: &Task::ALL,
            complexity: 80,
            is_tree_ensemble: true,
        },
        headline: |_| Headline::Params(vec![TREES, MAX_DEPTH]),
    }

    Boosting = "boosting" {
        params: BoostingParams {
            trees: OrAuto<usize> = ParamSpec {
                help: "Rounds of correction. Auto stops when held-back rows gain no more.",
                spark: Some("maxIter"),
                sklearn: Some("max_iter"),
                ..or_auto!(TREES)
            },
            learning_rate: OrAuto<f64> = or_auto!(LEARNING_RATE),
            max_leaves: OrAuto<Option<usize>> = or_auto!(MAX_LEAVES),
            max_depth: Option<usize> = ParamSpec { default: Null, is_advanced: true, ..MAX_DEPTH },
            min_leaf_rows: OrAuto<usize> = ParamSpec {
                domain: Domain::WordsOr(&["auto", "library"], &MIN_LEAF_ROWS.domain),
                ..or_auto!(MIN_LEAF_ROWS)
            },
            max_bins: usize = ParamSpec { sklearn: Some("max_bins"), ..MAX_BINS },
            lambda: OrAuto<f64> = ParamSpec {
                help: "Shrinks the leaf values.",
                spark: None,
                sklearn: Some("l2_regularization"),
                is_advanced: true,
                ..or_auto!(LAMBDA)
            },
            subsample: OrAuto<f64> = ParamSpec { sklearn: Some("subsample"), ..or_auto!(SUBSAMPLE) },
            features_per_split: FeatureCount = ParamSpec { is_advanced: true, ..FEATURES_PER_SPLIT },
            random_cuts: OrAuto<bool> = or_auto!(RANDOM_CUTS), max_step: Option<f64> = MAX_STEP,
            loss: RegressionLoss = LOSS,
            quantile: f64 = QUANTILE,
            target_scale: TargetScale = TARGET_SCALE,
            patience: Option<usize> = PATIENCE,
            spark_style: bool = SPARK_STYLE,
            scale: Scaling = SCALE,
            pca: Option<usize> = PCA,
            class_weight: ClassWeight = CLASS_WEIGHT,
        },
        facts: Facts {
            titles: ["Gradient boosting"; 2],
            description: "Each tree corrects the ones before it.",
            tasks: &Task::ALL,
            complexity: 70,
            is_tree_ensemble: true,
        },
        headline: boosting_headline,
    }

    Kernel = "kernel" {
        params: KernelParams {
            combine: Combine = COMBINE,
            past_only: bool = PAST_ONLY,
            terms: Option<Vec<Term>> = TERMS,
            target_scale: TargetScale = TARGET_SCALE,
            scale: Scaling = ParamSpec { help: "The unit of the number terms' widths.", ..SCALE },
            pca: Option<usize> = PCA,
            class_weight: ClassWeight = CLASS_WEIGHT,
        },
        facts: Facts {
            titles: ["Kernel regression"; 2],
            description: "A mean of the rows, in which near ones weigh most.",
            tasks: &Task::ALL,
            complexity: 50,
            is_tree_ensemble: false,
        },
        headline: kernel_headline,
    }

    Knn = "knn" {
        params: KnnParams {
            k: usize = K,
            sample_rows: Option<usize> = SAMPLE_ROWS,
            target_scale: TargetScale = TARGET_SCALE,
            scale: Scaling = STANDARD_SCALE,
            pca: Option<usize> = PCA,
            class_weight: ClassWeight = CLASS_WEIGHT,
        },
        facts: Facts {
            titles: ["k-nearest neighbours"; 2],
            description: "The mean or the vote of the closest rows.",
            tasks: &Task::ALL,
            complexity: 40,
            is_tree_ensemble: false,
        },
        headline: |_| Headline::Params(vec![K]),
    }

    NaiveBayes = "naive_bayes" {
        params: NaiveBayesParams {
            scale: Scaling = ParamSpec { help: "Matters little without components.", ..SCALE },
            pca: Option<usize> = PCA,
            class_weight: ClassWeight = CLASS_WEIGHT,
        },
        facts: Facts {
            titles: ["Naive Bayes"; 2],
            description: "A bell curve for each class and feature.",
            tasks: &[Task::Classification],
            complexity: 20,
            is_tree_ensemble: false,
        },
        headline: |_| Headline::Plain("Gaussian"),
    }

    Svm = "svm" {
        params: SvmParams {
            c: OrAuto<f64> = C,
            gamma: OrAuto<f64> = GAMMA,
            epsilon: OrAuto<f64> = EPSILON,
            sample_rows: Option<usize> = SAMPLE_ROWS,
            target_scale: TargetScale = TARGET_SCALE,
            scale: Scaling = STANDARD_SCALE,
            pca: Option<usize> = PCA,
            class_weight: ClassWeight = CLASS_WEIGHT,
        },
        facts: Facts {
            titles: ["Support vector machine"; 2],
            description: "A smooth border or curve, held by the hardest rows.",
            tasks: &Task::ALL,
            complexity: 60,
            is_tree_ensemble: false,
        },
        headline: |_| Headline::Params(vec![C, GAMMA]),
    }

    KernelRidge = "kernel_ridge" {
        params: KernelRidgeParams {
            kernel: KernelShape = KERNEL,
            width: OrAuto<f64> = WIDTH,
            lambda: OrAuto<f64> = ParamSpec {
                help: "More is smoother. Auto goes by the leave-one-out error.",
                spark: None,
                ..or_auto!(LAMBDA)
            },
            rounds: OrAuto<usize> = ROUNDS,
            distance: DistanceForm = DISTANCE,
            leaf_rows: usize = LEAF_ROWS,
            target_scale: TargetScale = TARGET_SCALE,
            scale: Scaling = STANDARD_SCALE,
            pca: Option<usize> = PCA,
        },
        facts: Facts {
            titles: ["Kernel ridge"; 2],
            description: "A smooth surface, under a distance that it learns from the rows.",
            tasks: &Task::ALL,
            complexity: 85,
            is_tree_ensemble: false,
        },
        headline: |_| Headline::Params(vec![ROUNDS, LAMBDA]),
    }

    Neural = "neural" {
        params: NeuralParams {
            layers: Vec<usize> = LAYERS,
            epochs: usize = EPOCHS,
            learning_rate: f64 = ParamSpec {
                help: "The size of Adam's steps.",
                default: Number(0.01),
                spark: None,
                sklearn: Some("learning_rate_init"),
                ..LEARNING_RATE
            },
            lambda: OrAuto<f64> = ParamSpec {
                help: "Shrinks the weights. Auto is stronger on fewer rows.",
                spark: None,
                sklearn: None,
                ..or_auto!(LAMBDA)
            },
            activation: Activation = ACTIVATION,
            patience: Option<usize> = ParamSpec {
                help: "Stops after this many epochs with no gain on held-back rows.",
                default: Number(20.0),
                ..PATIENCE
            },
            target_scale: TargetScale = TARGET_SCALE,
            scale: Scaling = ParamSpec { help: "Puts every number on one scale.", ..STANDARD_SCALE },
            pca: Option<usize> = PCA,
            class_weight: ClassWeight = CLASS_WEIGHT,
        },
        facts: Facts {
            titles: ["Neural network"; 2],
            description: "A multilayer perceptron: layers of weighted sums, with a bend after each.",
            tasks: &Task::ALL,
            complexity: 90,
            is_tree_ensemble: false,
        },
        headline: |_| Headline::Params(vec![LAYERS, EPOCHS]),
    }

    Auto = "auto" {
        params: AutoParams {
            effort: Effort = EFFORT,
            target_scale: TargetScale = TARGET_SCALE,
            max_members: Option<usize> = MAX_MEMBERS,
            members: Option<Vec<Member>> = MEMBERS,
        },
        facts: Facts {
            titles: ["Best blend"; 2],
            description: "Tries trees, kernels, linear models and networks, and blends the best.",
            tasks: &Task::ALL,
            complexity: 100,
            is_tree_ensemble: false,
        },
        headline: |params| match params.members {
            Some(members) => Headline::Text(counted(members.len(), "member")),
            None => Headline::Params(vec![EFFORT]),
        },
    }
}

fn linear_headline(LinearParams { lambda, l1_ratio, degree, scale, .. }: LinearParams) -> Headline {
    let main = [
        (DEGREE, degree > 1),
        (LAMBDA, true),
        (L1_RATIO, lambda != Penalty::Stated(0.0) && l1_ratio != 0.0),
        (SCALE, degree > 1 && lambda != Penalty::Stated(0.0) && scale != Scaling::None),
    ];
    Headline::Params(main.into_iter().filter_map(|(param, matters)| matters.then_some(param)).collect())
}

fn boosting_headline(BoostingParams { max_leaves, loss, .. }: BoostingParams) -> Headline {
    let size = if max_leaves != OrAuto::Stated(None) { MAX_LEAVES } else { MAX_DEPTH };
    let of_loss = match loss {
        RegressionLoss::Squared => None,
        RegressionLoss::Quantile => Some(QUANTILE),
        RegressionLoss::Absolute | RegressionLoss::Poisson => Some(LOSS),
    };
    Headline::Params([TREES, size].into_iter().chain(of_loss).collect())
}

/// `product, 100 km, 15 days, 2 hours`.
fn kernel_headline(params: KernelParams) -> Headline {
    if params.pca.is_some() {
        return Headline::Params(vec![COMBINE]);
    }
    let terms = params.terms.unwrap_or_default();
    let is_brief = terms.len() <= 3 && terms.iter().all(|term| exact(term.width()).len() <= 6);
    let widths =
        if is_brief { terms.iter().map(Term::width_text).collect() } else { vec![counted(terms.len(), "term")] };
    let combine = match params.combine {
        Combine::Product => "product",
        Combine::Sum => "sum",
    };
    let past = params.past_only.then(|| "past only".to_owned());
    Headline::Text([combine.to_owned()].into_iter().chain(widths).chain(past).collect::<Vec<_>>().join(", "))
}
