//! How a parameter is described. The description drives validation, the form, the grid and the docs.

use serde_json::Value;

use crate::json::{Place, json_number};
use crate::text::{count, quoted};
use crate::{Problem, Task, Term};

const MOST_LAYERS: usize = 8;
const LAYER_WIDTH: Domain = Domain::Whole { least: 1, most: 2048 };

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ParamSpec {
    /// The recipe's key.
    pub name: &'static str,
    pub label: &'static str,
    /// One short line that says what it does.
    pub help: &'static str,
    pub domain: Domain,
    pub default: Literal,
    /// Its name in Spark ML, where there is one.
    pub spark: Option<&'static str>,
    /// Its name in scikit-learn, where there is one.
    pub sklearn: Option<&'static str>,
    /// What the **Spark's defaults** switch sets.
    pub spark_default: Option<Literal>,
    /// Shown only under **More settings**.
    pub is_advanced: bool,
    /// The one task in which it has an effect, if that is not both.
    pub only_for: Option<Task>,
}

/// The values that a parameter may take.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Domain {
    Whole {
        least: u32,
        most: u32,
    },
    /// A whole number, or null for no limit.
    Limit {
        least: u32,
        most: u32,
    },
    /// 0 or more.
    Penalty,

    /// From 0 to 1.
    Share,
    /// Above 0, up to 1.
    Rate,
    Flag,
    /// `"auto"`, `"all"`, a count, or a share below 1.
    FeatureCount,
    /// One of a few words.
    Words(&'static [&'static str]),
    /// A width or a radius: above 0.
    Size,
    /// One of a few words, of which the first is `"auto"`, or a value of the other domain.
    WordsOr(&'static [&'static str], &'static Domain),
    /// A list of the widths of a network's hidden layers.
    Layers,
    /// A list of members, or null to search for them.
    Members,
    /// Above 0, or null for no limit.
    SizeLimit,
    /// Above 0, or null for no wrapping.
    Period,
    /// A list of [`Term`]s, or null for the default ones.
    Terms,
}

impl Domain {
    /// The value in its one spelling (3.0 becomes 3), or `None` if it is not allowed.
    pub fn admit(self, value: &Value) -> Option<Value> {
        let number = |is_fit: &dyn Fn(f64) -> bool| value.as_f64().filter(|n| is_fit(*n)).map(json_number);
        let whole = |least: u32, most: u32| number(&|n| n.fract() == 0.0 && (least.into()..=most.into()).contains(&n));
        match self {
            Self::Limit { .. } if value.is_null() => Some(Value::Null),
            Self::Whole { least, most } | Self::Limit { least, most } => whole(least, most),
            Self::WordsOr(words, _) if words.iter().any(|word| value == word) => Some(value.clone()),
            // Null is how scikit-learn leaves a value to the model.
            Self::WordsOr(_, other) => other.admit(value).or_else(|| value.is_null().then(|| "auto".into())),
            Self::Layers => {
                let widths = value.as_array().filter(|widths| widths.len() <= MOST_LAYERS)?;
                widths.iter().map(|width| LAYER_WIDTH.admit(width)).collect()
            }
            Self::Penalty => number(&|n| n >= 0.0),
            Self::Share => number(&|n| (0.0..=1.0).contains(&n)),
            Self::Rate => number(&|n| n > 0.0 && n <= 1.0),
            Self::Flag => value.as_bool().map(Value::Bool),
            Self::FeatureCount if value == "auto" || value == "all" => Some(value.clone()),
            Self::FeatureCount => whole(1, u32::MAX).or_else(|| number(&|n| n > 0.0 && n < 1.0)),
            Self::Words(words) => words.iter().any(|word| value == word).then(|| value.clone()),
            Self::SizeLimit | Self::Period | Self::Terms | Self::Members if value.is_null() => Some(Value::Null),
            // Only a recipe can state members, and its parser checks them.
            Self::Members => None,
            Self::Size | Self::SizeLimit | Self::Period => number(&|n| n > 0.0),
            Self::Terms => parse_terms(&Place::root(value)).ok(),
        }
    }

    /// Completes "Make it …".
    pub fn description(self) -> String {
        let whole = |least: u32, most: u32| format!("a whole number from {least} to {}", count(most as usize));
        match self {
            Self::Whole { least, most } => whole(least, most),
            Self::Limit { least, most } => format!("{}, or null for no limit", whole(least, most)),
            Self::Penalty => "a number, 0 or more".to_owned(),
            Self::WordsOr(words, other) => {
                let words: Vec<String> = words.iter().map(|word| quoted(word)).collect();
                format!("{} or {}", words.join(", "), other.description())
            }
            Self::Layers => format!("a list of up to {MOST_LAYERS} widths, each {}", LAYER_WIDTH.description()),
            Self::Members => "a list of members, or null to search for them".to_owned(),
            Self::Share => "a number from 0 to 1".to_owned(),
            Self::Rate => "a number above 0, at most 1".to_owned(),
            Self::Flag => "true or false".to_owned(),
            Self::Size => "a number above 0".to_owned(),

            Self::SizeLimit => "a number above 0, or null for no limit".to_owned(),
            Self::Period => "a number above 0, or null for no wrapping".to_owned(),
            Self::Terms => "a list of terms, or null for one for each numeric feature".to_owned(),
            Self::FeatureCount => "\"auto\", \"all\", a whole number from 1, or a share below 1".to_owned(),
            Self::Words(words) => {
                let words: Vec<String> = words.iter().map(|word| quoted(word)).collect();
                format!("{} or {}", words[..words.len() - 1].join(", "), words[words.len() - 1])
            }
        }
    }

    /// What is left without the words that may stand for a number.
    pub fn of_numbers(self) -> Self {
        if let Self::WordsOr(_, other) = self { *other } else { self }
    }

    /// Every value, if they are few enough to choose from a list.
    pub fn choices(self) -> Option<Vec<Value>> {
        match self {
            Self::Flag => Some(vec![false.into(), true.into()]),
            Self::Words(words) => Some(words.iter().map(|word| Value::from(*word)).collect()),
            Self::WordsOr(words, other) => {
                Some(words.iter().map(|word| Value::from(*word)).chain(other.choices()?).collect())
            }
            Self::Whole { least, most } if most - least < 3 => Some((least..=most).map(Value::from).collect()),
            _ => None,
        }
    }
}

fn parse_terms(place: &Place) -> Result<Value, Problem> {
    Ok(Term::list_value(&place.filled_list(Term::parse)?))
}

/// A JSON value that can be written in a constant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Literal {
    Null,
    Flag(bool),
    Number(f64),
    Word(&'static str),
    List(&'static [u32]),
}

impl Literal {
    pub fn value(self) -> Value {
        match self {
            Self::Null => Value::Null,
            Self::Flag(flag) => flag.into(),
            Self::Number(number) => json_number(number),
            Self::Word(word) => word.into(),
            Self::List(items) => items.into(),
        }
    }
}

impl ParamSpec {
    /// Whether it has any effect in that task.
    pub fn suits(&self, task: Task) -> bool {
        self.only_for.is_none_or(|own| own == task)
    }

    pub(crate) fn parse(&self, place: &Place) -> Result<Value, Problem> {
        if self.domain == Domain::Terms && !place.value.is_null() {
            return parse_terms(place);
        }

        // Null is how scikit-learn says it.
        if self.name == "class_weight" && place.value.is_null() {
            return Ok(self.default.value());
        }
        let hint = if place.value.is_array() && self.domain != Domain::Layers {
            ", or move it to \"grid\" to try several values"
        } else {
            ""
        };
        self.domain.admit(place.value).ok_or_else(|| place.expected(&(self.domain.description() + hint)))
    }
}
