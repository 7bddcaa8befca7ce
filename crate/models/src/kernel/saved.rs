//! A kernel model in a model file.

use std::sync::Arc;

use kernelwood_learn::saved::{Shape, damaged, pack, require, unpack};
use kernelwood_schema::{KernelParams, KindParams, Term};
use kernelwood_table::{Host, Result};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::axis::Axis;
use super::fitted::{ClassKernel, ClassRows, Fitted};
use super::index::Index;
use super::input::Position;

/// `C` is the type of a count, which before there were weights was `u32`.
#[derive(Serialize, Deserialize)]
struct Saved<C> {
    /// As a recipe's JSON, with the widths in their columns' own units.
    terms: String,
    parts: Vec<SavedRows<C>>,
}

#[derive(Serialize, Deserialize)]
struct SavedRows<C> {
    class: usize,
    weight: f64,
    /// For each term, its distinct values and each cell's place among them.
    axes: Vec<(Vec<Position>, Vec<u32>)>,
    counts: Vec<C>,
    sums: Vec<f64>,
}

pub fn save(fitted: &Fitted) -> Vec<u8> {
    let part = |ClassKernel { rows: ClassRows { class, weight, index }, .. }: &ClassKernel| {
        let cells = || 0..index.cells;
        let axis = |axis: &Arc<Axis>| (axis.values.clone(), cells().map(|cell| axis.slots.get(cell) as u32).collect());
        SavedRows {
            class: *class,
            weight: *weight,
            axes: index.axes.iter().map(axis).collect(),
            counts: cells().map(|cell| index.counts.get(cell)).collect(),
            sums: cells().map(|cell| index.sums.get(cell)).collect(),
        }
    };
    let terms = Term::list_value(&fitted.in_own_units).to_string();
    pack(&Saved { terms, parts: fitted.parts.iter().map(part).collect() })
}

pub fn load(saved: &[u8], shape: Shape, host: &dyn Host) -> Result<Fitted> {
    if shape.version == 1 { load_with::<u32>(saved, shape, host) } else { load_with::<f64>(saved, shape, host) }
}

fn load_with<C: DeserializeOwned + Into<f64>>(saved: &[u8], shape: Shape, host: &dyn Host) -> Result<Fitted> {
    let Saved::<C> { terms, parts } = unpack(saved)?;
    let terms: Vec<Term> = serde_json::from_str(&terms).map_err(|_| damaged())?;
    require(!terms.is_empty() && (1..=shape.outputs()).contains(&parts.len()))?;
    let rows = |SavedRows::<C> { class, weight, axes, counts, sums }| {
        require(
            class < shape.outputs() && axes.len() == terms.len() && !counts.is_empty() && sums.len() == counts.len(),
        )?;
        let axis = |((values, slots), term): ((Vec<Position>, Vec<u32>), &Term)| {
            require(slots.len() == counts.len() && slots.iter().all(|slot| (*slot as usize) < values.len()))?;
            require(values.as_flattened().iter().all(|value| value.is_finite()))?;
            Ok(Axis::new(term.kind(), values, slots.into_iter()))
        };
        let axes = axes.into_iter().zip(&terms).map(axis).collect::<Result<_>>()?;
        let counts: Vec<f64> = counts.into_iter().map(C::into).collect();
        Ok(ClassRows { class, weight, index: Arc::new(Index::of_cells(axes, &counts, &sums)) })
    };
    let rows = parts.into_iter().map(rows).collect::<Result<_>>()?;
    Fitted::new(rows, terms, shape.target, &KernelParams::read(shape.params), host)
}
