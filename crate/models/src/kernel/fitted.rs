//! A kernel model's predictions.

use std::sync::Arc;

use kernelwood_learn::algebra::{decay, to_shares};
use kernelwood_learn::dataset::TargetKind;
use kernelwood_schema::{Combine, KernelParams, Notice, Term};
use kernelwood_table::{Host, Result};

use super::index::Index;
use super::input::Position;
use super::nearness::Bell;
use super::scan::Scan;
use super::sweep::Sweep;
use super::tally::Tally;

/// The training rows of one class, or for regression all of them.
pub struct ClassRows {
    pub class: usize,
    pub weight: f64,
    pub index: Arc<Index>,
}

pub struct ClassKernel {
    pub rows: ClassRows,
    bells: Vec<Bell>,
    /// A sum over all rows needs only each term's totals by slot.
    pub totals: Option<Vec<Sweep>>,
}

pub struct Fitted {
    pub parts: Vec<ClassKernel>,
    /// As a recipe would state them.
    pub terms: Vec<Term>,
    pub in_own_units: Vec<Term>,
    pub target: TargetKind,
    pub combine: Combine,
    pub past_only: bool,
    pub notices: Vec<Notice>,
}

impl Fitted {
    pub fn new(
        rows: Vec<ClassRows>,
        terms: Vec<Term>,
        target: TargetKind,
        params: &KernelParams,
        host: &dyn Host,
    ) -> Result<Self> {
        let (combine, past_only) = (params.combine, params.past_only);
        let part = |rows: ClassRows| {
            let index = &*rows.index;
            let bells =
                terms.iter().enumerate().map(|(place, term)| Bell::new(index, place, term).tabulated()).collect();
            let total = |term| Sweep::new(&Scan::new(index, 0..index.cells, host), term, Vec::new(), Combine::Sum);
            let totals = (combine == Combine::Sum && !past_only).then(|| (0..terms.len()).map(total).collect());
            Ok(ClassKernel { bells, totals: totals.transpose()?, rows })
        };
        let parts = rows.into_iter().map(part).collect::<Result<_>>()?;
        Ok(Self { parts, in_own_units: terms.clone(), terms, target, combine, past_only, notices: Vec::new() })
    }

    fn tally(&self, part: &ClassKernel, query: &[Position], host: &dyn Host) -> Result<Tally> {
        let index = &part.rows.index;
        let scan = Scan::new(index, 0..index.allowed(query, self.past_only), host);
        let terms = Bell::all_around(&part.bells, query);
        let Some(totals) = part.totals.as_ref().filter(|_| !terms.is_empty()) else {
            return scan.tally(&terms, self.combine);
        };
        host.check_cancelled()?;
        let tallies = terms.iter().map(|term| totals[term.bell.term].tally(&scan, term));
        Ok(tallies.collect::<Result<Vec<_>>>()?.into_iter().fold(Tally::EMPTY, Tally::plus))
    }

    /// `outputs` are 0 before, and NaN after if no row is allowed.
    pub fn predict_at(&self, query: &[Position], outputs: &mut [f64], host: &dyn Host) -> Result<()> {
        let tallies = self.parts.iter().map(|part| self.tally(part, query, host)).collect::<Result<Vec<_>>>()?;
        if self.target == TargetKind::Numbers {
            outputs[0] = tallies[0].mean().unwrap_or(f64::NAN);
            return Ok(());
        }
        let weighed = || self.parts.iter().zip(&tallies).filter(|(_, tally)| tally.weight > 0.0);
        let least = weighed().map(|(_, tally)| tally.shift).fold(f64::INFINITY, f64::min);
        for (ClassKernel { rows, .. }, tally) in weighed() {
            outputs[rows.class] = rows.weight * tally.weight * decay(tally.shift - least);
        }
        to_shares(outputs);
        Ok(())
    }
}
