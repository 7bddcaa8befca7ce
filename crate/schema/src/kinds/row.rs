//! What a row of the table of kinds says, and the macro that turns the rows into types.

use crate::{ParamSpec, Params, Task};

/// The parameters of one kind as a struct, with a field for each. A misspelt name does not compile.
pub trait KindParams: Clone + Send + Sync {
    /// In the order of the form, the docs and the report.
    const SPECS: &[ParamSpec];

    /// Cannot fail, because a recipe's values were checked against [`Self::SPECS`] when it was parsed.
    fn read(params: &Params) -> Self;
}

/// What every part of Kernelwood may ask about a kind.
pub struct Facts {
    /// What a textbook calls it, for regression and for classification.
    pub titles: [&'static str; 2],
    /// One sentence, for the list of models.
    pub description: &'static str,
    pub tasks: &'static [Task],
    /// Lower is easier to explain and quicker to use. Of two models that score alike, the checks name the simpler.
    pub complexity: u32,
    /// Whether it is made of many trees.
    pub is_tree_ensemble: bool,
}

/// What the few words about a model's settings start with.
pub enum Headline {
    /// The parameters that matter most. Components, sampling, class weights and those that a grid tuned follow.
    Params(Vec<ParamSpec>),
    /// No parameter stands out. This is said if none of those that would follow is set either.
    Plain(&'static str),
    /// All that is said.
    Text(String),
}

/// `==`, for constants.
pub const fn is_same(a: &str, b: &str) -> bool {
    let (a, b, mut at) = (a.as_bytes(), b.as_bytes(), 0);
    while at < a.len() && at < b.len() && a[at] == b[at] {
        at += 1;
    }
    at == a.len() && at == b.len()
}

/// Makes the enum `Kind`, a struct of parameters for each row, and every method that matches on the kind.
macro_rules! kinds {
    ($(
        $kind:ident = $name:tt {
            params: $params:ident { $($field:ident: $type:ty = $spec:expr),* $(,)? },
            facts: $facts:expr,
            headline: $headline:expr,
        }
    )*) => {
        /// A kind of model.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        #[cfg_attr(test, derive(ts_rs::TS))]
        pub enum Kind {
            $(#[serde(rename = $name)] $kind,)*
        }

        impl Kind {
            pub const ALL: [Self; [$($name),*].len()] = [$(Self::$kind),*];

            /// As recipes spell it.
            pub fn name(self) -> &'static str {
                match self { $(Self::$kind => $name,)* }
            }

            pub fn params(self) -> &'static [ParamSpec] {
                match self { $(Self::$kind => $params::SPECS,)* }
            }

            pub(super) fn facts(self) -> Facts {
                match self { $(Self::$kind => $facts,)* }
            }

            pub(super) fn headline(self, params: &Params) -> Headline {
                match self {
                    $(Self::$kind => {
                        let headline: fn($params) -> Headline = $headline;
                        headline($params::read(params))
                    })*
                }
            }
        }

        $(
            #[doc = concat!("The parameters of [`Kind::", stringify!($kind), "`].")]
            #[derive(Clone, Debug, PartialEq)]
            pub struct $params {
                $(pub $field: $type,)*
            }

            impl KindParams for $params {
                const SPECS: &[ParamSpec] = &[$($spec),*];

                fn read(_params: &Params) -> Self {
                    Self { $($field: _params.read_or_default(&$spec),)* }
                }
            }

            $(const _: () = assert!(is_same(stringify!($field), $spec.name), "a field must have its parameter's name");)*
        )*
    };
}

pub(super) use kinds;
