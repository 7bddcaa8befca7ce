//! A linear model in a model file.

use std::sync::Arc;

use kernelwood_learn::encode::{Category, Coding, Encoder, Spread};
use kernelwood_learn::saved::{Shape, damaged, pack, require, unpack};
use kernelwood_table::Result;
use serde::{Deserialize, Serialize};

use super::design::{Design, MOST_WIDTH};
use super::line::Line;
use super::terms::Term;

#[derive(Serialize, Deserialize)]
struct Saved {
    spreads: Vec<Spread>,
    products: Vec<Vec<usize>>,
    categories: Vec<Category>,
    /// Each is its value at the centres, and its slopes.
    lines: Vec<(f64, Vec<f64>)>,
}

pub fn save(lines: &[Line]) -> Vec<u8> {
    let design = &lines[0].design;

    pack(&Saved {
        spreads: design.spreads.clone(),
        products: design.products.iter().map(|term| term.factors().to_vec()).collect(),
        categories: design.encoder.categories().cloned().collect(),
        lines: lines.iter().map(|line| (line.at_centres, line.slopes.clone())).collect(),
    })
}

pub fn load(saved: &[u8], shape: Shape) -> Result<Vec<Line>> {
    let Saved { spreads, products, categories, lines } = unpack(saved)?;
    require(spreads.len() == shape.levels.iter().filter(|levels| levels.is_none()).count())?;
    let products = products.iter().map(|factors| Term::of_factors(factors, spreads.len()).ok_or_else(damaged));
    let products = products.collect::<Result<Vec<_>>>()?;
    let (mut spreads, mut categories) = (spreads.into_iter(), categories.into_iter());
    let coding = |levels: &Option<usize>| match levels {
        None => spreads.next().map(Coding::Number),
        Some(_) => categories.next().map(Coding::Category),
    };
    let encoder: Encoder<Spread> = shape.levels.iter().map_while(coding).collect();
    encoder.check(shape)?;
    let design = Arc::new(Design::new(encoder, products));
    require(design.width <= MOST_WIDTH && lines.len() == shape.target.scores_per_row())?;
    require(lines.iter().all(|(_, slopes)| slopes.len() == design.width))?;
    let line = |(at_centres, slopes)| Line { design: design.clone(), at_centres, slopes, polynomial: None };
    Ok(lines.into_iter().map(line).collect())
}
