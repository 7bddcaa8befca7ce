//! The values of a model's parameters: as JSON, which reports and model files hold, and as Rust types.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::param;
use super::spec::ParamSpec;
use crate::{Combine, Term, TermPath};

/// Every parameter of one model, checked and with the defaults filled in.
///
/// This form serves code that handles any kind. Code about one kind uses its [`KindParams`](crate::KindParams).
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Params(pub Map<String, Value>);

impl Params {
    pub(crate) fn resolve<'a>(specs: &[ParamSpec], stated: impl Fn(&str) -> Option<&'a Value>) -> Self {
        let is_spark_style = stated(param::SPARK_STYLE.name).is_some_and(|style| style == true);
        let value = |spec: &ParamSpec| {
            let in_spark_style = |param: ParamSpec| is_spark_style && spec.name == param.name;
            match stated(spec.name) {
                _ if in_spark_style(param::MAX_LEAVES) => Value::Null,
                Some(value) if value == "library" => (if is_spark_style { 1 } else { 20 }).into(),
                Some(value) => value.clone(),
                None if in_spark_style(param::MAX_DEPTH) => 5.into(),
                None if in_spark_style(param::MIN_LEAF_ROWS) => 1.into(),
                None if in_spark_style(param::TREES) => 100.into(),
                None if in_spark_style(param::LEARNING_RATE) => 0.1.into(),
                None if in_spark_style(param::RANDOM_CUTS) => false.into(),
                None if in_spark_style(param::LAMBDA) => 0.into(),
                None if in_spark_style(param::SUBSAMPLE) => 1.into(),
                None if in_spark_style(param::FEATURES_PER_SPLIT) => "all".into(),
                None => spec.default.value(),
            }
        };
        Self(specs.iter().map(|spec| (spec.name.to_owned(), value(spec))).collect())
    }

    /// For a name that is known only at run time, such as a key of a grid. It may be a [`TermPath`].
    pub fn get(&self, name: &str) -> &Value {
        let in_terms = || TermPath::parse(name)?.find(self.0.get(param::TERMS.name)?);
        self.0.get(name).or_else(in_terms).unwrap_or(&Value::Null)
    }

    /// `None` if the kind has no such parameter, or its value is no `T`. So a limit that is not set is no `usize`.
    pub fn read<T: ParamValue>(&self, param: &ParamSpec) -> Option<T> {
        T::from_json(self.0.get(param.name)?)
    }

    /// Whether the kind has this flag, and it is set.
    pub fn is_on(&self, flag: &ParamSpec) -> bool {
        self.read(flag) == Some(true)
    }

    /// The same, but for one parameter.
    pub fn with(&self, param: &ParamSpec, value: impl Into<Value>) -> Self {
        let mut changed = self.clone();
        changed.0.insert(param.name.to_owned(), value.into());
        changed
    }

    pub fn target_scale(&self) -> TargetScale {
        self.read(&param::TARGET_SCALE).unwrap_or(TargetScale::None)
    }

    /// How many principal components replace the features, if any do.
    pub fn pca(&self) -> Option<usize> {
        self.read(&param::PCA)
    }

    /// A kernel model's. `None` leaves them to the engine: one for each numeric feature.
    pub fn terms(&self) -> Option<Vec<Term>> {
        self.read(&param::TERMS)
    }

    /// An altered model file may lack a value or have a wrong one. The default then stands in.
    pub(crate) fn read_or_default<T: ParamValue>(&self, param: &ParamSpec) -> T {
        self.read(param).or_else(|| T::from_json(&param.default.value())).expect("a default has its field's type")
    }
}

/// The type of a field of some [`KindParams`](crate::KindParams).
pub trait ParamValue: Sized {
    fn from_json(value: &Value) -> Option<Self>;
}

/// How a number is moved and stretched, by what the training rows show of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Scaling {
    None,
    /// From 0 to 1.
    MinMax,
    /// To a mean of 0 and a population standard deviation of 1.
    Standard,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ClassWeight {
    /// Every row weighs 1.
    None,
    /// Every class has the same total weight.
    Balanced,
}

/// How many features a split may choose from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FeatureCount {
    /// What suits the kind of model and the task.
    Auto,
    All,
    AtMost(usize),
    Share(f64),
}

impl FeatureCount {
    /// How many of `features` that is, where [`Self::Auto`] stands for `auto`.
    pub fn of(self, features: usize, auto: usize) -> usize {
        match self {
            Self::Auto => auto,
            Self::All => features,
            Self::AtMost(count) => count.min(features),
            Self::Share(share) => (share * features as f64).ceil() as usize,
        }
    }
}

/// A value that the model chooses for itself, unless it is stated.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum OrAuto<T> {
    Auto,
    Stated(T),
}

impl<T> OrAuto<T> {
    pub fn or(self, auto: T) -> T {
        self.stated().unwrap_or(auto)
    }

    pub fn stated(self) -> Option<T> {
        if let Self::Stated(value) = self { Some(value) } else { None }
    }
}

/// A linear model's λ.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Penalty {
    /// None if the rows determine the coefficients well, and otherwise as [`Self::Auto`].
    IfNeeded,
    /// Chosen by cross-validation.
    Auto,
    Stated(f64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "snake_case")]
pub enum TargetScale {
    None,
    /// The logarithm is fitted, and the mean predicted.
    Log,
    /// The same, but the median is predicted, which suits the MAE.
    LogMedian,
}

impl TargetScale {
    pub fn is_none(&self) -> bool {
        *self == Self::None
    }
}

/// What boosting lowers, for a target of numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum RegressionLoss {
    Squared,
    Absolute,
    Poisson,
    Quantile,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum KernelShape {
    Laplace,
    Gaussian,
}

/// What a learnt distance may do to the features.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum DistanceForm {
    /// Stretch any direction.
    Full,
    /// Stretch each feature by itself.
    Diagonal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Activation {
    Relu,
    Squareplus,
    Tanh,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Effort {
    Quick,
    Normal,
    Thorough,
}

impl ParamValue for usize {
    fn from_json(value: &Value) -> Option<Self> {
        value.as_f64().map(|count| count as Self)
    }
}

/// Null is `None`: no limit, or nothing stated.
impl<T: ParamValue> ParamValue for Option<T> {
    fn from_json(value: &Value) -> Option<Self> {
        if value.is_null() { Some(None) } else { T::from_json(value).map(Some) }
    }
}

impl ParamValue for FeatureCount {
    fn from_json(value: &Value) -> Option<Self> {
        match value.as_str() {
            Some("auto") => Some(Self::Auto),
            Some("all") => Some(Self::All),
            _ => value.as_f64().map(|size| if size < 1.0 { Self::Share(size) } else { Self::AtMost(size as usize) }),
        }
    }
}

impl<T: ParamValue> ParamValue for OrAuto<T> {
    fn from_json(value: &Value) -> Option<Self> {
        if value == "auto" { Some(Self::Auto) } else { T::from_json(value).map(Self::Stated) }
    }
}

impl ParamValue for Penalty {
    fn from_json(value: &Value) -> Option<Self> {
        match value.as_str() {
            Some("if_needed") => Some(Self::IfNeeded),
            Some("auto") => Some(Self::Auto),
            _ => value.as_f64().map(Self::Stated),
        }
    }
}

macro_rules! read_by_serde {
    ($($type:ty),*) => {$(
        impl ParamValue for $type {
            fn from_json(value: &Value) -> Option<Self> {
                Self::deserialize(value).ok()
            }
        }
    )*};
}

read_by_serde!(f64, bool, Scaling, ClassWeight, Combine, Vec<Term>, Vec<usize>);
read_by_serde!(TargetScale, KernelShape, DistanceForm, Activation, Effort, RegressionLoss);
