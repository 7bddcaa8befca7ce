//! A linear model in a model file.

use std::sync::Arc;

use kernelwood_table::Result;
use serde::{Deserialize, Serialize};

use super::design::{Category, Design, Encoding, MOST_WIDTH};
use super::line::Line;
use super::terms::Term;
use crate::encode::{LevelGroups, Spread};
use crate::saved::{Shape, damaged, pack, require, unpack};

#[derive(Serialize, Deserialize)]
struct Saved {
    spreads: Vec<Spread>,
    products: Vec<Vec<usize>>,
    /// Each with whether gaps are a level.
    categories: Vec<(LevelGroups, bool)>,
    /// Each is its value at the centres, and its slopes.
    lines: Vec<(f64, Vec<f64>)>,
}

pub fn save(lines: &[Line]) -> Vec<u8> {
    let design = &lines[0].design;
    let category = |encoding: &Encoding| match encoding {
        Encoding::Category(category) => Some((category.groups.clone(), category.has_gaps)),
        Encoding::Number { .. } => None,
    };
    pack(&Saved {
        spreads: design.spreads.clone(),
        products: design.products.iter().map(|term| term.factors().to_vec()).collect(),
        categories: design.encodings.iter().filter_map(category).collect(),
        lines: lines.iter().map(|line| (line.at_centres, line.slopes.clone())).collect(),
    })
}

pub fn load(saved: &[u8], shape: Shape) -> Result<Vec<Line>> {
    let Saved { spreads, products, categories, lines } = unpack(saved)?;
    require(spreads.len() == shape.levels.iter().filter(|levels| levels.is_none()).count())?;
    let products = products.iter().map(|factors| Term::of_factors(factors, spreads.len()).ok_or_else(damaged));
    let products = products.collect::<Result<Vec<_>>>()?;
    let (mut categories, mut numbers, mut width) = (categories.into_iter(), 0, spreads.len() + products.len());
    let encode = |levels: &Option<usize>| {
        if levels.is_none() {
            numbers += 1;
            return Ok(Encoding::Number { column: numbers - 1, scale: spreads[numbers - 1].near_one() });
        }
        let (groups, has_gaps) = categories.next().filter(|(groups, _)| groups.fits(*levels)).ok_or_else(damaged)?;
        let category = Category { first: width, groups, has_gaps };
        width += category.width();
        Ok(Encoding::Category(category))
    };
    let encodings = shape.levels.iter().map(encode).collect::<Result<_>>()?;
    require(width <= MOST_WIDTH && lines.len() == shape.target.scores_per_row())?;
    require(lines.iter().all(|(_, slopes)| slopes.len() == width))?;
    let design = Arc::new(Design { encodings, spreads, products, width });
    let line = |(at_centres, slopes)| Line { design: design.clone(), at_centres, slopes, polynomial: None };
    Ok(lines.into_iter().map(line).collect())
}
