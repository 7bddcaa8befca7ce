//! One model of a recipe: its kind, parameters and grid.

use serde::Serialize;
use serde_json::{Map, Value};

use super::LARGEST_SEED;
use crate::json::Place;
use crate::text::{count, quoted};
use crate::{Domain, Kind, MOST_MEMBERS, Member, ParamSpec, Params, Problem, Term, TermPath, param};

pub const MOST_GRID_POINTS: usize = 10_000;

#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
pub struct ModelSpec {
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub name: String,
    #[cfg_attr(test, ts(type = "Exclude<Kind, \"baseline\">"))]
    pub kind: Kind,
    /// Only what the user has stated.
    #[serde(skip_serializing_if = "Map::is_empty")]
    #[cfg_attr(test, ts(optional, type = "Record<string, unknown>"))]
    pub params: Map<String, Value>,
    /// A list of values for each parameter. It takes precedence over `params`.
    #[serde(skip_serializing_if = "Map::is_empty")]
    #[cfg_attr(test, ts(optional, type = "Record<string, Array<unknown>>"))]
    pub grid: Map<String, Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub features: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seed: Option<i64>,
}

pub(super) fn parse_seed(place: &Place) -> Result<i64, Problem> {
    place.whole(-LARGEST_SEED..=LARGEST_SEED)
}

impl ModelSpec {
    /// A model with the defaults, named after its kind.
    pub fn new(kind: Kind) -> Self {
        Self { name: kind.name().to_owned(), kind, params: Map::new(), grid: Map::new(), features: None, seed: None }
    }

    /// What the user has stated for a parameter or a [`TermPath`]: nothing, one value, or a grid's several.
    pub fn stated(&self, param: &str) -> &[Value] {
        match self.grid.get(param).and_then(Value::as_array) {
            Some(values) => values,
            None => {
                let in_term = || TermPath::parse(param)?.find(self.params.get(param::TERMS.name)?);
                self.params.get(param).or_else(in_term).map(std::slice::from_ref).unwrap_or_default()
            }
        }
    }

    /// The inverse of [`Self::stated`].
    pub fn state(&mut self, param: &str, mut values: Vec<Value>) {
        if let Some(path) = TermPath::parse(param).filter(|_| values.len() < 2) {
            self.grid.shift_remove(param);
            if let Some((terms, value)) = self.params.get_mut("terms").zip(values.pop()) {
                path.set(terms, value);
            }
            return;
        }
        let (kept, cleared) =
            if values.len() > 1 { (&mut self.grid, &mut self.params) } else { (&mut self.params, &mut self.grid) };
        cleared.shift_remove(param);
        match values.len() {
            0 => kept.shift_remove(param),
            1 => kept.insert(param.to_owned(), values.remove(0)),
            _ => kept.insert(param.to_owned(), Value::Array(values)),
        };
    }

    /// Every combination of the grid's values, the last parameter changing fastest.
    /// With no grid there is one, which is empty.
    pub fn grid_points(&self) -> Vec<Map<String, Value>> {
        self.grid.keys().fold(vec![Map::new()], |points, param| {
            let extend = |point: &Map<String, Value>, value: &Value| {
                let mut point = point.clone();
                point.insert(param.clone(), value.clone());
                point
            };
            points.iter().flat_map(|point| self.stated(param).iter().map(move |value| extend(point, value))).collect()
        })
    }

    /// All parameters at one point of the grid, with the defaults filled in.
    pub fn params_at(&self, point: &Map<String, Value>) -> Params {
        let mut params =
            Params::resolve(self.kind.params(), |param| point.get(param).or_else(|| self.params.get(param)));
        if let Some(terms) = params.0.get_mut("terms") {
            let paths = point.iter().filter_map(|(param, value)| Some((TermPath::parse(param)?, value)));
            paths.for_each(|(path, value)| path.set(terms, value.clone()));
        }
        params
    }

    /// [`Self::params_at`] each of the [`Self::grid_points`].
    pub fn grid_params(&self) -> Vec<Params> {
        self.grid_points().iter().map(|point| self.params_at(point)).collect()
    }

    /// Each list of terms that is stated: none, one, or a grid's several.
    pub fn term_lists(&self) -> Vec<Vec<Term>> {
        self.stated(param::TERMS.name).iter().filter_map(|terms| serde_json::from_value(terms.clone()).ok()).collect()
    }

    /// Checks that the grid's paths lead somewhere in every list of terms.
    fn check_term_paths(&self) -> Result<(), Problem> {
        let (lists, name) = (self.term_lists(), quoted(&self.name));
        if self.grid.contains_key(param::TERMS.name) && lists.len() < self.stated(param::TERMS.name).len() {
            let message = format!("The grid of {name} has null among its lists of terms.");
            return Err(Problem::new("bad_value", message, "Give the default terms a model of their own."));
        }
        for param in self.grid.keys().filter(|param| TermPath::parse(param).is_some()) {
            let message = format!("The grid of {name} varies {}, which its terms don't have.", quoted(param));
            if lists.is_empty() {
                return Err(Problem::new("unknown_key", message, "List the terms in \"params\"."));
            }
            for terms in &lists {
                let paths_of =
                    |(term, of): (usize, &Term)| of.kind().settings().map(|key| TermPath { term, key }.to_string());
                let paths: Vec<String> = terms.iter().enumerate().flat_map(paths_of).collect();
                if !paths.contains(param) {
                    return Err(Problem::unknown_name("unknown_key", message, param, paths.iter().map(|path| &**path)));
                }
            }
        }
        Ok(())
    }

    fn spark_defaults(&self) -> impl Iterator<Item = (&'static str, Value)> + use<> {
        self.kind.params().iter().filter_map(|spec| Some((spec.name, spec.spark_default?.value())))
    }

    /// On: gives Spark's values to the parameters that are unstated. Off: takes them away again.
    pub fn set_spark_defaults(&mut self, is_on: bool) {
        for (param, value) in self.spark_defaults() {
            if is_on && self.stated(param).is_empty() {
                self.state(param, vec![value]);
            } else if !is_on && self.stated(param) == [value] {
                self.state(param, Vec::new());
            }
        }
    }

    /// Whether nothing is left to a default that differs from Spark's.
    pub fn has_spark_defaults(&self) -> bool {
        self.spark_defaults().all(|(param, _)| !self.stated(param).is_empty())
    }

    pub(crate) fn parse(place: &Place) -> Result<Self, Problem> {
        place.only_keys(&["name", "kind", "params", "grid", "features", "seed"])?;
        let kinds = Kind::TRAINABLE.map(|kind| (kind.name(), kind));
        let kind = place.required("kind", "\"forest\"", |kind| kind.choice(&kinds))?;
        let values = |spec: &ParamSpec, values: &Place| values.filled_list(|one| spec.parse(one)).map(Value::Array);
        let model = Self {
            name: place.optional("name", Place::text)?.unwrap_or_else(|| kind.name().to_owned()),
            kind,
            params: parse_stated(place, kind)?,
            grid: place.optional("grid", |at| parse_params(at, kind, values))?.unwrap_or_default(),
            features: place.optional("features", Place::texts)?,
            seed: place.optional("seed", parse_seed)?,
        };
        if let Some(path) = model.params.keys().find(|param| TermPath::parse(param).is_some()) {
            let message = format!("The params of {} have {}, a path for grids.", quoted(&model.name), quoted(path));
            return Err(Problem::new("unknown_key", message, "Put the value in its term, or move it to \"grid\"."));
        }
        model.check_term_paths()?;
        if kind == Kind::Auto && !model.grid.is_empty() {
            let message =
                format!("The model {} has a grid, and an auto model searches by itself.", quoted(&model.name));
            return Err(Problem::new("bad_value", message, "Give each of its parameters one value."));
        }
        let size = model.grid.keys().fold(1_usize, |size, param| size.saturating_mul(model.stated(param).len()));
        if size > MOST_GRID_POINTS {
            return Err(Problem::new(
                "grid_too_large",
                format!("The grid of {} has over {} combinations.", quoted(&model.name), count(MOST_GRID_POINTS)),
                "Try fewer values, then search again near the winner.",
            ));
        }
        Ok(model)
    }
}

fn parse_stated(place: &Place, kind: Kind) -> Result<Map<String, Value>, Problem> {
    let read = |spec: &ParamSpec, given: &Place| match spec.domain {
        Domain::Members if !given.value.is_null() => parse_members(given),
        _ => spec.parse(given),
    };
    Ok(place.optional("params", |at| parse_params(at, kind, read))?.unwrap_or_default())
}

fn parse_members(place: &Place) -> Result<Value, Problem> {
    let kinds: Vec<_> =
        Kind::ALL.into_iter().filter(|kind| Member::may_be(*kind)).map(|kind| (kind.name(), kind)).collect();
    let members = place.filled_list(|place| {
        place.only_keys(&["kind", "params", "weight"])?;
        let kind = place.required("kind", "\"forest\"", |kind| kind.choice(&kinds))?;
        let weight = |weight: &Place| weight.number("a number from 1e-9 to 1e9", |it| (1e-9..=1e9).contains(&it));
        Ok(Member {
            kind,
            params: parse_stated(place, kind)?,
            weight: place.optional("weight", weight)?.unwrap_or(1.0),
        })
    })?;
    match members.len() {
        ..=MOST_MEMBERS => Ok(Member::list_value(&members)),
        _ => Err(place.expected(&format!("a list of at most {MOST_MEMBERS}"))),
    }
}

fn parse_params(
    place: &Place,
    kind: Kind,
    read: impl Fn(&ParamSpec, &Place) -> Result<Value, Problem>,
) -> Result<Map<String, Value>, Problem> {
    let mut params = Map::new();
    for (name, given) in place.entries()? {
        if let Some(spec) = kind.param(name) {
            params.insert(name.to_owned(), read(spec, &given)?);
        } else if let Some((domain, terms)) = kind.domain(name).zip(kind.param("terms")) {
            params.insert(name.to_owned(), read(&ParamSpec { domain, ..*terms }, &given)?);
        } else {
            return Err(unknown_param(kind, name));
        }
    }
    Ok(params)
}

fn unknown_param(kind: Kind, name: &str) -> Problem {
    let message = format!("A {} model has no parameter {}.", kind.name(), quoted(name));
    // Other libraries name one parameter differently for different models, so the other kinds' names count too.
    let specs = [kind].into_iter().chain(Kind::TRAINABLE).flat_map(Kind::params);
    let mut elsewhere = specs.filter(|spec| spec.spark == Some(name) || spec.sklearn == Some(name));
    match elsewhere.find_map(|spec| kind.param(spec.name)) {
        Some(spec) => Problem::new("unknown_key", message, format!("Here it is called \"{}\".", spec.name)),
        None => Problem::unknown_name("unknown_key", message, name, kind.params().iter().map(|spec| spec.name)),
    }
}
