//! The kernel model: it keeps its rows, and predicts their weighted mean, or each class's share of their weight.

mod fitted;
mod saved;

use std::sync::Arc;

use kernelwood_schema::text::quoted;
use kernelwood_schema::{Notice, Params, Problem, Term, TermKind};
use kernelwood_table::watch::Watch;
use kernelwood_table::{Column, Host, Result};

use self::fitted::{Fitted, Rows};
use super::scale::{Scaling, Spread};
use super::{Deliver, Job, Learner, Model, Shape, group_by};
use crate::kernel::{Index, Input, whole_rows};
use crate::prepare::{Dataset, Feature};

const INDEXING_SHARE: f64 = 0.5;

pub struct Kernel;

impl Learner for Kernel {
    fn fit(&self, sample: Dataset, points: &[Params], job: Job, deliver: Deliver) -> Result<()> {
        let usual = |feature: &Feature| Term::Number { column: feature.name.clone(), width: 1.0, period: None };
        let terms_of = |params: &Params| params.terms().unwrap_or_else(|| sample.features.iter().map(usual).collect());
        let shape = |point: usize| {
            let terms = terms_of(&points[point]);
            (shape(&terms), points[point].flag("past_only"))
        };
        for group in group_by(0..points.len(), shape) {
            let first = &points[group[0]];
            let mut inputs = inputs(&terms_of(first), sample.features)?;
            let spreads = learn_numbers(&mut inputs, sample.rows, first.flag("past_only"), job.host)?;
            let of_indexing = job.part(INDEXING_SHARE * group.len() as f64 / points.len() as f64, 1);
            let (indexes, notices) = index_by_class(&inputs, sample, of_indexing)?;
            for point in group {
                let (params, weights) = (&points[point], sample.class_weights(&points[point])?);
                let rows = indexes.iter().map(|(class, index)| {
                    let weight = weights.as_ref().map_or(1.0, |weights| weights[*class]);
                    Rows { class: *class, weight, index: index.clone() }
                });
                let (terms, in_own_units) = with_widths(terms_of(params), &spreads, params);
                let fitted = Fitted::new(rows.collect(), in_own_units, sample.classes, params, job.host)?;
                deliver(point, Arc::new(Fitted { terms, notices: notices.clone(), ..fitted }))?;
                job.advance((1.0 - INDEXING_SHARE) / points.len() as f64)?;
            }
        }
        Ok(())
    }

    fn load(&self, saved: &[u8], shape: Shape, host: &dyn Host) -> Result<Arc<dyn Model>> {
        Ok(Arc::new(saved::load(saved, shape, host)?))
    }

    fn check(&self, _: usize, params: &Params) -> Result<()> {
        if params.terms().is_some() && !params.get("pca").is_null() {
            let message = "Its terms name columns, which pca would replace with components.";
            return Err(Problem::new("terms_with_pca", message, "Remove the terms, or pca (Components)."));
        }
        let has_numbers = params.terms().iter().flatten().any(|term| term.kind() == TermKind::Number);
        if has_numbers && params.flag("past_only") && Scaling::of(params) != Scaling::None {
            let message = "A scale is learnt from later rows too, which past_only forbids.";
            return Err(Problem::new("scale_sees_future", message, "Give the widths in their columns' own units."));
        }
        Ok(())
    }

    fn effort(&self, points: &[Params]) -> f64 {
        // The work is in scoring, which is one pass for each row scored.
        300.0 * points.len() as f64
    }

    fn peak_bytes(&self, sample: Dataset, params: &Params) -> u64 {
        Index::peak_bytes(sample.rows.len(), params.terms().map_or(sample.features.len(), |terms| terms.len()))
    }
}

/// All of the terms that an index depends on.
pub fn shape(terms: &[Term]) -> Vec<(TermKind, Vec<String>)> {
    terms.iter().map(|term| (term.kind(), term.columns().into_iter().cloned().collect())).collect()
}

/// The spread of each number term, whose gaps then stand for its median. With `past_only` nothing is learnt, since
/// later rows would have a say.
pub fn learn_numbers(
    inputs: &mut [Input],
    rows: &[u32],
    past_only: bool,
    host: &dyn Host,
) -> Result<Vec<Option<Spread>>> {
    let learn = |input: &mut Input| {
        (input.kind == TermKind::Number && !past_only)
            .then(|| {
                let spread = Spread::learn(
                    &mut input.positions(rows).map(|position| position[0]).listed(rows.len(), host)?,
                    host,
                )?;
                input.filler = [spread.median + 0.0, 0.0];
                Ok(spread)
            })
            .transpose()
    };
    inputs.iter_mut().map(learn).collect()
}

fn inputs(terms: &[Term], features: &[Feature]) -> Result<Vec<Input>> {
    let column_of = |name: &str| -> Result<Arc<Column>> {
        let absent = || Problem::new("unknown_column", format!("There is no column {}.", quoted(name)), "Add it.");
        Ok(features.iter().find(|feature| feature.name == name).ok_or_else(absent)?.column.clone())
    };
    terms.iter().map(|term| Input::new(term, column_of)).collect()
}

type ClassIndexes = Vec<(usize, Arc<Index>)>;

/// An index for each class that has rows. Regression has one, as class 0.
fn index_by_class(inputs: &[Input], sample: Dataset, job: Job) -> Result<(ClassIndexes, Vec<Notice>)> {
    let (rows, notices) = whole_rows(inputs, sample.rows, job.host)?;
    let index = |class, own: &[u32]| {
        let job = job.part(own.len() as f64 / rows.len() as f64, 1);
        Ok((class, Index::shared(inputs, sample.target, own, job.host, &|share| job.advance(share))?))
    };
    if sample.classes == 0 {
        return Ok((vec![index(0, &rows)?], notices));
    }
    let mut by_class = vec![Vec::new(); sample.classes];
    Dataset { rows: &rows, ..sample }
        .labels()
        .zip(&*rows)
        .visit(job.host, |(class, row)| by_class[class].push(*row))?;
    let present = by_class.iter().enumerate().filter(|(_, rows)| !rows.is_empty());
    Ok((present.map(|(class, rows)| index(class, rows)).collect::<Result<_>>()?, notices))
}

/// The terms as a recipe would state them, and with their widths in their columns' own units.
fn with_widths(terms: Vec<Term>, spreads: &[Option<Spread>], params: &Params) -> (Vec<Term>, Vec<Term>) {
    let is_stated = params.terms().is_some();
    let both = |(term, spread): (Term, &Option<Spread>)| {
        let unit = |scaling| spread.map_or(1.0, |spread| spread.scale(scaling).unit);
        let term = if is_stated { term } else { term.with_width(unit(Scaling::Standard) / unit(Scaling::of(params))) };
        let width = (term.width() * unit(Scaling::of(params))).clamp(f64::MIN_POSITIVE, f64::MAX);
        let in_own_units = term.with_width(width);
        (term, in_own_units)
    };
    terms.into_iter().zip(spreads).map(both).unzip()
}
