//! The kernel model: it keeps its rows, and predicts their weighted mean.

use std::sync::Arc;

use kernelwood_schema::text::quoted;
use kernelwood_schema::{Combine, Notice, Params, Problem, Term, TermKind};
use rayon::prelude::*;

use super::scale::{Scaling, Spread};
use super::{Deliver, Job, Learner, Model, group_by};
use crate::kernel::{Bell, Index, Input, Position, Scan, Sweep, Tally};
use crate::prepare::{Feature, Sample};
use crate::table::Column;
use crate::{Host, Result};

pub struct Kernel;

impl Learner for Kernel {
    fn fit(&self, sample: Sample, points: &[Params], job: Job, deliver: Deliver) -> Result<()> {
        let usual = |feature: &Feature| Term::Number { column: feature.name.clone(), width: 1.0, period: None };
        let terms_of = |params: &Params| params.terms().unwrap_or_else(|| sample.features.iter().map(usual).collect());
        let shape = |point: usize| {
            let terms = terms_of(&points[point]);
            (shape(&terms), points[point].flag("past_only"))
        };
        for group in group_by(0..points.len(), shape) {
            let first = &points[group[0]];
            let mut inputs = inputs(&terms_of(first), sample.features)?;
            let spreads = learn_numbers(&mut inputs, sample.rows, first.flag("past_only"));
            let index = Arc::new(Index::new(&inputs, sample.target, sample.rows, job.host)?.without_members());
            for point in group {
                let params = &points[point];
                deliver(point, Arc::new(Fitted::new(&index, terms_of(params), &spreads, params, job.host)?))?;
                job.advance(1.0 / points.len() as f64)?;
            }
        }
        Ok(())
    }

    fn check(&self, _: usize, params: &Params) -> Result<()> {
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

    fn peak_bytes(&self, sample: Sample, params: &Params) -> u64 {
        Index::peak_bytes(sample.rows.len(), params.terms().map_or(sample.features.len(), |terms| terms.len()))
    }
}

/// All of the terms that an index depends on.
pub fn shape(terms: &[Term]) -> Vec<(TermKind, Vec<String>)> {
    terms.iter().map(|term| (term.kind(), term.columns().into_iter().cloned().collect())).collect()
}

/// The spread of each number term, whose gaps then stand for its median. With `past_only` nothing is learnt, since
/// later rows would have a say.
pub fn learn_numbers(inputs: &mut [Input], rows: &[u32], past_only: bool) -> Vec<Option<Spread>> {
    let learn = |input: &mut Input| {
        (input.kind == TermKind::Number && !past_only).then(|| {
            let spread = Spread::learn(&mut input.positions(rows).map(|position| position[0]).collect());
            input.filler = [spread.median + 0.0, 0.0];
            spread
        })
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

struct Fitted {
    index: Arc<Index>,
    /// As a recipe would state them.
    terms: Vec<Term>,
    bells: Vec<Bell>,
    combine: Combine,
    past_only: bool,
    /// A sum over all rows needs only each term's totals by slot.
    totals: Option<Vec<Sweep>>,
}

impl Fitted {
    fn new(
        index: &Arc<Index>,
        mut terms: Vec<Term>,
        spreads: &[Option<Spread>],
        params: &Params,
        host: &dyn Host,
    ) -> Result<Self> {
        let (is_stated, mut bells) = (params.terms().is_some(), Vec::new());
        for (place, (term, spread)) in terms.iter_mut().zip(spreads).enumerate() {
            let unit = |scaling| spread.map_or(1.0, |spread| spread.scale(scaling).unit);
            if !is_stated {
                *term = term.with_width(unit(Scaling::Standard) / unit(Scaling::of(params)));
            }
            let width = (term.width() * unit(Scaling::of(params))).clamp(f64::MIN_POSITIVE, f64::MAX);
            bells.push(Bell::new(index, place, &term.with_width(width)).tabulated());
        }
        let (combine, past_only) = (params.combine(), params.flag("past_only"));
        let total = |term| Sweep::new(&Scan::new(index, 0..index.cells, host), term, Vec::new(), Combine::Sum);
        let totals = (combine == Combine::Sum && !past_only).then(|| (0..terms.len()).map(total).collect());
        Ok(Self { index: index.clone(), terms, bells, combine, past_only, totals: totals.transpose()? })
    }

    fn predict_at(&self, query: &[Position], host: &dyn Host) -> Result<Option<f64>> {
        let scan = Scan::new(&self.index, 0..self.index.allowed(query, self.past_only), host);
        let terms = Bell::all_around(&self.bells, query);
        let Some(totals) = self.totals.as_ref().filter(|_| !terms.is_empty()) else {
            return Ok(scan.tally(&terms, self.combine)?.mean());
        };
        host.check_cancelled()?;
        let tallies = terms.iter().map(|term| totals[term.bell.term].tally(&scan, term));
        Ok(tallies.collect::<Result<Vec<_>>>()?.into_iter().fold(Tally::EMPTY, Tally::plus).mean())
    }
}

impl Model for Fitted {
    fn predict(&self, features: &[Feature], rows: &[u32], host: &dyn Host) -> Result<Vec<f64>> {
        let inputs = inputs(&self.terms, features)?;
        // In order, so that the first bad row is the one named on any threads.
        for input in &inputs {
            input.positions(rows).try_for_each(|position| Input::check(input.kind, &input.name, position))?;
        }
        let predict = |row: &u32| {
            let query: Vec<Position> = inputs.iter().map(|input| input.at(*row)).collect();
            Ok(self.predict_at(&query, host)?.unwrap_or(f64::NAN))
        };
        rows.par_iter().map(predict).collect()
    }

    fn bytes(&self) -> usize {
        let slots: usize = self.index.axes.iter().map(|axis| axis.values.len()).sum();
        self.index.bytes() + slots * if self.totals.is_some() { 40 } else { 8 }
    }

    fn notices(&self, _: &[Feature]) -> Vec<Notice> {
        self.index.notices.clone()
    }

    fn terms(&self) -> Option<&[Term]> {
        Some(&self.terms)
    }

    fn most_scored(&self) -> usize {
        self.index.most_scored()
    }
}
