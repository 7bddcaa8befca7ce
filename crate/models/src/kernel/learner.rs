//! The kernel model: it keeps its rows, and predicts their weighted mean, or each class's share of their weight.

use kernelwood_learn::encode::Wants;
use std::sync::Arc;

use kernelwood_learn::dataset::{Dataset, Feature, TargetKind};
use kernelwood_learn::encode::Spread;
use kernelwood_learn::job::Job;
use kernelwood_learn::saved::Shape;
use kernelwood_schema::{KernelParams, Notice, Problem, Scaling, Term, TermKind};
use kernelwood_table::parallel::each;
use kernelwood_table::watch::Watch;
use kernelwood_table::{Host, Result};

use super::fitted::{ClassKernel, ClassRows, Fitted};
use super::index::Index;
use super::indexing::whole_rows;
use super::input::{Input, Position, inputs};
use super::saved;
use crate::learner::{Deliver, Learner, Overfit, Tamer, group_by};
use crate::model::Model;

const INDEXING_SHARE: f64 = 0.5;

pub struct Kernel;

impl Learner for Kernel {
    type Params = KernelParams;

    fn wants(&self) -> Option<Wants> {
        None
    }

    fn fit(&self, dataset: Dataset, points: &[KernelParams], job: Job, deliver: Deliver) -> Result<()> {
        let usual = |feature: &Feature| Term::Number { column: feature.name.clone(), width: 1.0, period: None };
        let terms_of = |params: &KernelParams| {
            params.terms.clone().unwrap_or_else(|| dataset.features.iter().map(usual).collect())
        };
        let shape = |point: usize| {
            let terms = terms_of(&points[point]);
            (shape(&terms), points[point].past_only)
        };
        for group in group_by(0..points.len(), shape) {
            let first = &points[group[0]];
            let mut inputs = inputs(&terms_of(first), dataset.features)?;
            let spreads = learn_numbers(&mut inputs, dataset, first.past_only)?;
            let of_indexing = job.part(INDEXING_SHARE * group.len() as f64 / points.len() as f64, 1);
            let (indexes, notices) = index_by_class(&inputs, dataset, of_indexing)?;
            for point in group {
                let (params, weights) = (&points[point], dataset.class_weights(points[point].class_weight)?);
                let rows = indexes.iter().map(|(class, index)| {
                    let weight = weights.as_ref().map_or(1.0, |weights| weights[*class]);
                    ClassRows { class: *class, weight, index: index.clone() }
                });
                let (terms, in_own_units) = with_widths(terms_of(params), &spreads, params);
                let fitted = Fitted::new(rows.collect(), in_own_units, dataset.target.kind(), params, job.host)?;
                deliver(point, Arc::new(Fitted { terms, notices: notices.clone(), ..fitted }))?;
                job.advance((1.0 - INDEXING_SHARE) / points.len() as f64)?;
            }
        }
        Ok(())
    }

    fn load(&self, saved: &[u8], shape: Shape, host: &dyn Host) -> Result<Arc<dyn Model>> {
        Ok(Arc::new(saved::load(saved, shape, host)?))
    }

    fn check(&self, _: usize, params: &KernelParams) -> Result<()> {
        if params.terms.is_some() && params.pca.is_some() {
            let message = "Its terms name columns, which pca would replace with components.";
            return Err(Problem::new("terms_with_pca", message, "Remove the terms, or pca (Components)."));
        }
        let has_numbers = params.terms.iter().flatten().any(|term| term.kind() == TermKind::Number);
        if has_numbers && params.past_only && params.scale != Scaling::None {
            let message = "A scale is learnt from later rows too, which past_only forbids.";
            return Err(Problem::new("scale_sees_future", message, "Give the widths in their columns' own units."));
        }
        Ok(())
    }

    fn effort(&self, points: &[KernelParams]) -> f64 {
        // The work is in scoring, which is one pass for each row scored.
        300.0 * points.len() as f64
    }

    fn peak_bytes(&self, dataset: Dataset, params: &KernelParams) -> u64 {
        Index::peak_bytes(dataset.rows.len(), params.terms.as_ref().map_or(dataset.features.len(), Vec::len))
    }

    fn tamer(&self, _: &KernelParams, _: Overfit) -> Tamer {
        Tamer::Nothing
    }
}

/// All of the terms that an index depends on.
pub fn shape(terms: &[Term]) -> Vec<(TermKind, Vec<String>)> {
    terms.iter().map(|term| (term.kind(), term.columns().into_iter().cloned().collect())).collect()
}

/// The spread of each number term, whose missing values then stand for its median. With `past_only` nothing is learnt,
/// since later rows would have a say.
pub fn learn_numbers(inputs: &mut [Input], dataset: Dataset, past_only: bool) -> Result<Vec<Option<Spread>>> {
    let Dataset { rows, host, .. } = dataset;
    let learn = |input: &mut Input| {
        (input.kind == TermKind::Number && !past_only)
            .then(|| {
                let spread = Spread::of_rows(
                    &mut input.positions(rows).map(|position| position[0]).listed(rows.len(), host)?,
                    dataset,
                )?;
                input.filler = [spread.median + 0.0, 0.0];
                Ok(spread)
            })
            .transpose()
    };
    inputs.iter_mut().map(learn).collect()
}

type ClassIndexes = Vec<(usize, Arc<Index>)>;

/// An index for each class that has rows. Regression has one, as class 0.
fn index_by_class(inputs: &[Input], dataset: Dataset, job: Job) -> Result<(ClassIndexes, Vec<Notice>)> {
    let (rows, notices) = whole_rows(inputs, dataset.rows, job.host)?;
    let index = |class, own: &[u32]| {
        let job = job.part(own.len() as f64 / rows.len() as f64, 1);
        Ok((
            class,
            Index::shared(inputs, (dataset.target.column(), dataset.weights), own, job.host, &|share| {
                job.advance(share)
            })?,
        ))
    };
    let TargetKind::Classes(classes) = dataset.target.kind() else { return Ok((vec![index(0, &rows)?], notices)) };
    let mut by_class = vec![Vec::new(); classes];
    Dataset { rows: &rows, ..dataset }
        .labels()
        .zip(&*rows)
        .visit(job.host, |(class, row)| by_class[class].push(*row))?;
    let present = by_class.iter().enumerate().filter(|(_, rows)| !rows.is_empty());
    Ok((present.map(|(class, rows)| index(class, rows)).collect::<Result<_>>()?, notices))
}

/// The terms as a recipe would state them, and with their widths in their columns' own units.
fn with_widths(terms: Vec<Term>, spreads: &[Option<Spread>], params: &KernelParams) -> (Vec<Term>, Vec<Term>) {
    let is_stated = params.terms.is_some();
    let both = |(term, spread): (Term, &Option<Spread>)| {
        let unit = |scaling| spread.map_or(1.0, |spread| spread.scale(scaling).unit);
        let term = if is_stated { term } else { term.with_width(unit(Scaling::Standard) / unit(params.scale)) };
        let width = (term.width() * unit(params.scale)).clamp(f64::MIN_POSITIVE, f64::MAX);
        let in_own_units = term.with_width(width);
        (term, in_own_units)
    };
    terms.into_iter().zip(spreads).map(both).unzip()
}

impl Model for Fitted {
    fn predict(&self, features: &[Feature], rows: &[u32], host: &dyn Host) -> Result<Vec<f64>> {
        let inputs = inputs(&self.terms, features)?;
        // In order, so that the first bad row is the one named on any threads.
        for input in &inputs {
            input.positions(rows).try_for_each(|position| Input::check(input.kind, &input.name, position))?;
        }
        let mut outputs = vec![0.0; rows.len() * self.target.outputs()];
        each(outputs.chunks_mut(self.target.outputs()).zip(rows), |(outputs, row)| {
            let query: Vec<Position> = inputs.iter().map(|input| input.at(*row)).collect();
            self.predict_at(&query, outputs, host)
        })?;
        Ok(outputs)
    }

    fn save(&self) -> Vec<u8> {
        saved::save(self)
    }

    fn holds_rows(&self) -> bool {
        true
    }

    fn bytes(&self) -> usize {
        let of_part = |ClassKernel { rows, totals, .. }: &ClassKernel| {
            let slots: usize = rows.index.axes.iter().map(|axis| axis.values.len()).sum();
            // Models with the same terms share their index.
            rows.index.bytes() / Arc::strong_count(&rows.index) + slots * if totals.is_some() { 40 } else { 8 }
        };
        self.parts.iter().map(of_part).sum()
    }

    fn notices(&self, _: &[Feature]) -> Vec<Notice> {
        self.notices.clone()
    }

    fn terms(&self) -> Option<&[Term]> {
        Some(&self.terms)
    }

    fn most_scored(&self) -> usize {
        Index::most_scored_by(self.parts.iter().map(|part| &*part.rows.index))
    }
}
