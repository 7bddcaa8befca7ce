//! Seeded tables with a known truth, for the tests of checks and explanations.

use kernelwood_schema::{Recipe, Report, Request, View};
use kernelwood_table::Result;
use kernelwood_table::random::{Draws, Purpose, Seed};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::desk::Desk;

pub struct Dice(Draws);

impl Dice {
    pub fn new(seed: usize) -> Self {
        Self(Seed::new(seed as i64, Purpose::Points).draws())
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0.below(bound)
    }

    pub fn uniform(&mut self) -> f64 {
        (self.below(1 << 30) as f64 + 0.5) / f64::from(1 << 30)
    }

    pub fn normal(&mut self) -> f64 {
        (-2.0 * self.uniform().ln()).sqrt() * (std::f64::consts::TAU * self.uniform()).cos()
    }

    pub fn normals<const N: usize>(&mut self) -> [f64; N] {
        std::array::from_fn(|_| self.normal())
    }
}

/// `line` is given each row's number.
pub fn table(header: &str, rows: usize, seed: usize, mut line: impl FnMut(usize, &mut Dice) -> String) -> Desk {
    let mut dice = Dice::new(seed);
    Desk::of(&(0..rows).fold(format!("{header}\n"), |text, row| text + &line(row, &mut dice) + "\n"))
}

impl Desk {
    /// Of the target `y`, with these further keys.
    pub fn recipe(&self, mut keys: Value) -> Recipe {
        (keys["version"], keys["sources"]) = (json!(2), json!(self.sources));
        keys.as_object_mut().unwrap().entry("target").or_insert(json!("y"));
        Recipe::try_from(keys).unwrap()
    }

    pub fn run(&self, recipe: &Recipe) -> Report {
        self.ask(Request::Run { recipe: recipe.clone() }).unwrap()
    }

    /// Of the recipe's first model.
    pub fn explain<T: DeserializeOwned>(&self, recipe: &Recipe, about: Value) -> Result<T> {
        let view = View::Explain { about: serde_json::from_value(about).unwrap() };
        self.ask(Request::View { recipe: recipe.clone(), model: recipe.models[0].name.clone(), view })
    }
}
