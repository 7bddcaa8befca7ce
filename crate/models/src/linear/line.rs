//! One fitted equation.

use std::collections::HashSet;
use std::sync::Arc;

use kernelwood_learn::dataset::{BLOCK_ROWS, Feature};
use kernelwood_learn::encode::{Coding, Scale};
use kernelwood_table::parallel::each_in_lanes;
use kernelwood_table::{Host, Result};

use super::basis::{Basis, Polynomial};
use super::design::Design;
use super::moments::Moments;
use crate::model::Equation;

pub struct Line {
    pub design: Arc<Design>,
    /// Predicting from here and not from the intercept keeps large values from cancelling.
    pub at_centres: f64,
    /// One for each column of the design.
    pub slopes: Vec<f64>,
    /// If there are products, the same curve in the columns' own units.
    pub polynomial: Option<Polynomial>,
}

impl Line {
    /// From the coefficients of the standardised terms, and what is added to them.
    pub fn new(design: &Arc<Design>, moments: &Moments, basis: &Basis, coefficients: &[f64], offset: f64) -> Self {
        let (at_centres, slopes) = moments.in_own_units(&basis.to_design(coefficients));
        let polynomial = (!design.products.is_empty()).then(|| basis.polynomial(coefficients));
        Self { design: design.clone(), at_centres: at_centres + offset, slopes, polynomial }
    }

    fn add_products(
        &self,
        features: &[Feature],
        rows: &[u32],
        predictions: &mut [f64],
        numbers: &mut [[f64; BLOCK_ROWS]],
    ) {
        for (feature, (column, coding)) in features.iter().zip(self.design.codings()) {
            if let Coding::Number(scale) = coding {
                let values = &mut numbers[column][..rows.len()];
                feature.gather(rows, values);
                values.iter_mut().for_each(|value| *value = scale.apply(*value));
            }
        }
        let mut product = [0.0; BLOCK_ROWS];
        let terms = self.design.products.iter().zip(&self.slopes[numbers.len()..]);
        for (term, slope) in terms.filter(|(_, slope)| **slope != 0.0) {
            term.multiply(numbers, &mut product);
            predictions.iter_mut().zip(&product).for_each(|(sum, product)| *sum += slope * product);
        }
    }

    pub fn predict(&self, features: &[Feature], rows: &[u32], host: &dyn Host) -> Result<Vec<f64>> {
        let mut predictions = vec![self.at_centres; rows.len()];
        let factors = if self.design.products.is_empty() { 0 } else { self.design.spreads.len() };
        each_in_lanes(
            predictions.chunks_mut(BLOCK_ROWS).zip(rows.chunks(BLOCK_ROWS)),
            usize::MAX,
            || vec![[0.0; BLOCK_ROWS]; factors],
            |numbers, (predictions, rows)| {
                let mut values = [0.0; BLOCK_ROWS];
                for (feature, (column, coding)) in features.iter().zip(self.design.codings()) {
                    feature.gather(rows, &mut values[..rows.len()]);
                    let pairs = predictions.iter_mut().zip(&values);
                    match coding {
                        Coding::Number(scale) => {
                            pairs.for_each(|(sum, value)| *sum += self.slopes[column] * scale.centred(*value));
                        }
                        Coding::Category(category) => {
                            let of_levels = &self.slopes[column..][..category.groups.count()];
                            let mean_effect = of_levels.iter().sum::<f64>() / of_levels.len().max(1) as f64;
                            let effect =
                                |level: f64| category.column(level).map_or(mean_effect, |at| self.slopes[column + at]);
                            pairs.for_each(|(sum, level)| *sum += effect(*level));
                        }
                    }
                }
                if factors > 0 {
                    self.add_products(features, rows, predictions, numbers);
                }
                host.check_cancelled()
            },
        )?;
        Ok(predictions)
    }

    pub fn bytes(&self) -> usize {
        let polynomial = self.polynomial.as_ref().map_or(0, |polynomial| size_of_val(&polynomial.coefficients[..]));
        size_of_val(&self.slopes[..]) + polynomial
    }

    pub fn equation(&self, features: &[Feature]) -> Equation {
        let Design { products, spreads, .. } = &*self.design;
        let columns = features
            .iter()
            .zip(self.design.codings())
            .flat_map(|(feature, (first, coding))| coding.column_names(feature).into_iter().zip(first..));
        let numbers: Vec<&str> =
            features.iter().filter(|feature| feature.level_count().is_none()).map(|feature| &*feature.name).collect();
        let products = products.iter().map(|term| term.name(&numbers)).zip(spreads.len()..);
        let expanded = self.polynomial.as_ref().map_or(&[][..], |polynomial| &polynomial.coefficients);
        // A level may be spelt "(missing)", and a column may be named "a=b".
        let mut taken = HashSet::new();
        let unique = |(mut name, column): (String, usize)| {
            while !taken.insert(name.clone()) {
                name.push('_');
            }
            (name, *expanded.get(column).unwrap_or(&self.slopes[column]))
        };
        let to_centre = |(column, coding): (usize, &Coding<Scale>)| match coding {
            Coding::Number(scale) => self.slopes[column] * scale.centre,
            Coding::Category(_) => 0.0,
        };
        let rise = match &self.polynomial {
            Some(polynomial) => polynomial.rise_to_centres,
            None => self.design.codings().map(to_centre).sum(),
        };
        Equation { intercept: self.at_centres - rise, coefficients: columns.chain(products).map(unique).collect() }
    }
}
