//! The table of kinds, with one row for each. `docs/extending.md` says how to add one.
//!
//! The baseline must stay first. The others are offered in this order.

use serde::{Deserialize, Serialize};

use super::row::{Facts, Headline, KindParams, is_same, kinds};
use crate::Literal::{Null, Number};
use crate::param::*;
use crate::text::{counted, exact};
use crate::{ClassWeight, Combine, FeatureCount, ParamSpec, Params, Scaling, SizeOrAuto, Task, Term};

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
            lambda: f64 = LAMBDA,
            l1_ratio: f64 = L1_RATIO,
            degree: usize = DEGREE,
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
            trees: usize = ParamSpec {
                help: "Rounds of correction.",
                spark: Some("maxIter"),
                sklearn: Some("max_iter"),
                ..TREES
            },
            learning_rate: f64 = LEARNING_RATE,
            max_leaves: Option<usize> = MAX_LEAVES,
            max_depth: Option<usize> = ParamSpec { default: Null, is_advanced: true, ..MAX_DEPTH },
            min_leaf_rows: usize = ParamSpec { default: Number(20.0), ..MIN_LEAF_ROWS },
            max_bins: usize = ParamSpec { sklearn: Some("max_bins"), ..MAX_BINS },
            lambda: f64 = ParamSpec {
                help: "Shrinks the leaf values.",
                spark: None,
                sklearn: Some("l2_regularization"),
                is_advanced: true,
                ..LAMBDA
            },
            subsample: f64 = ParamSpec { sklearn: Some("subsample"), ..SUBSAMPLE },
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
        headline: |params| Headline::Params(vec![TREES, if params.max_leaves.is_some() { MAX_LEAVES } else { MAX_DEPTH }]),
    }

    Kernel = "kernel" {
        params: KernelParams {
            combine: Combine = COMBINE,
            past_only: bool = PAST_ONLY,
            terms: Option<Vec<Term>> = TERMS,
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
            c: SizeOrAuto = C,
            gamma: SizeOrAuto = GAMMA,
            epsilon: SizeOrAuto = EPSILON,
            sample_rows: Option<usize> = SAMPLE_ROWS,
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
}

fn linear_headline(LinearParams { lambda, l1_ratio, degree, scale, .. }: LinearParams) -> Headline {
    let main = [
        (DEGREE, degree > 1),
        (LAMBDA, true),
        (L1_RATIO, lambda != 0.0 && l1_ratio != 0.0),
        (SCALE, degree > 1 && lambda > 0.0 && scale != Scaling::None),
    ];
    Headline::Params(main.into_iter().filter_map(|(param, matters)| matters.then_some(param)).collect())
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
