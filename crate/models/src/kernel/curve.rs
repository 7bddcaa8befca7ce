//! The kernel view's curve and field, which reuse what the last ones had in common with them.

use std::any::Any;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use kernelwood_schema::{Combine, CurvePoint, Focus, Kernel, Reading, TermKind, Weighing};
use kernelwood_table::{Host, Result, parallel};

use super::focus::Anatomy;
use super::index::Index;
use super::input::{MISSING_POSITION, Position};
use super::nearness::{Bell, Nearness};
use super::scan::Scan;
use super::sweep::Sweep;
use super::tally::Tally;

/// The latest of each thing that was made from one index, with the bits of its inputs.
#[derive(Default)]
pub struct Memory(Mutex<HashMap<Thing, Remembered>>);

type Remembered = (Vec<u64>, Arc<dyn Any + Send + Sync>);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Thing {
    Nearness { term: usize },
    Sweeps { term: usize },
}

impl Memory {
    fn recall<T: Any + Send + Sync>(
        &self,
        thing: Thing,
        inputs: Vec<u64>,
        make: impl FnOnce() -> Result<T>,
    ) -> Result<Arc<T>> {
        // The lock is not held during work, as a quick request must not wait.
        let things = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = things().get(&thing).filter(|kept| kept.0 == inputs).and_then(|kept| kept.1.clone().downcast().ok());
        let value = kept.map_or_else(|| make().map(Arc::new), Ok)?;
        things().insert(thing, (inputs, value.clone()));
        Ok(value)
    }
}

/// A kernel around one query.
pub struct Survey<'a> {
    pub index: &'a Index,
    pub memory: &'a Memory,
    pub kernel: &'a Kernel,
    /// One for each term.
    pub query: Vec<Position>,
    pub host: &'a dyn Host,
}

impl Survey<'_> {
    pub fn curve(&self, hours: &[f64]) -> Result<Vec<CurvePoint>> {
        let clocks = self.terms_of(TermKind::Hour);
        let allowed_at = |hour: Position| self.index.allowed(&self.moved(&clocks, hour), self.kernel.past_only);
        // All hours share the earlier days. What each adds of its own day is little.
        let shared = self.scan(0..allowed_at(MISSING_POSITION));
        let others = self.nearness(|term| !clocks.contains(&term))?;
        let sweeps = match clocks[..] {
            [clock] => Some(self.sweeps(&shared, clock)?),
            _ => None,
        };
        let point = |hour: f64| {
            let allowed = allowed_at([hour, 0.0]);
            let own: Vec<_> = clocks.iter().filter_map(|clock| self.bell(*clock).around([hour, 0.0])).collect();
            let terms = [&others[..], &own].concat();
            let tally = |(which, combine): (usize, Combine)| -> Result<Tally> {
                let Some(sweeps) = &sweeps else { return self.scan(0..allowed).tally(&terms, combine) };
                let that_day = self.scan(shared.cells.end..allowed).tally(&terms, combine)?;
                Ok(sweeps[which].tally(&shared, &own[0])?.plus(that_day))
            };
            let (sum, product) = (tally((0, Combine::Sum))?, tally((1, Combine::Product))?);
            let rows = self.index.rows_before(allowed);
            Ok(CurvePoint { hour, rows, sum: sum.mean(), product: product.mean(), effective: product.effective_rows() })
        };
        match hours {
            [first, ..] if clocks.is_empty() => {
                let point = point(*first)?;
                Ok(hours.iter().map(|hour| CurvePoint { hour: *hour, ..point }).collect())
            }
            _ => hours.iter().map(|hour| point(*hour)).collect(),
        }
    }

    /// `reading` describes a row of the table.
    pub fn focus(&self, wanted: usize, reading: impl Fn(u32) -> Reading) -> Result<Option<Focus>> {
        let scan = self.scan(0..self.index.allowed(&self.query, self.kernel.past_only));
        let (Some(mean), anatomies) = Anatomy::both(&scan, &self.nearness(|_| true)?, wanted)? else { return Ok(None) };
        let weighing = |Anatomy { tally, far, heaviest }| {
            let rows = heaviest.into_iter().flat_map(|(weight, cell)| {
                let rows =
                    &self.index.members()[self.index.rows_before(cell)..][..self.index.counts.get(cell) as usize];
                rows.iter().map(move |row| (*row, weight / tally.weight))
            });
            Weighing {
                prediction: tally.mean().unwrap_or(mean),
                effective: tally.effective_rows().unwrap_or_default(),
                far_shares: far.iter().map(|far| (far / tally.weight).min(1.0)).collect(),
                heaviest: rows
                    .take(wanted)
                    .map(|(row, share)| Reading { share: Some(share), ..reading(row) })
                    .collect(),
            }
        };
        let rows = self.index.rows_before(scan.cells.end);
        let [sum, product] = anatomies.map(weighing);
        Ok(Some(Focus { rows, mean, sum, product }))
    }

    /// Uses the pool.
    pub fn field(&self, combine: Combine, places: &[Position]) -> Result<Vec<Option<f64>>> {
        let distances = self.terms_of(TermKind::Distance);
        let scan = self.scan(0..self.index.allowed(&self.query, self.kernel.past_only));
        let bells: Vec<Bell> = distances.iter().map(|term| self.bell(*term)).collect();
        let others = self.nearness(|term| !distances.contains(&term))?;
        let sweeps = (distances.len() == 1).then(|| self.sweeps(&scan, distances[0])).transpose()?;
        let sweep = sweeps.as_ref().map(|both| &both[usize::from(combine == Combine::Product)]);
        sweep.iter().try_for_each(|sweep| sweep.prepare(&scan))?;
        let predict = |place: &Position| {
            self.host.check_cancelled()?;
            let own: Vec<_> = bells.iter().filter_map(|bell| bell.around(*place)).collect();
            Ok(match sweep.as_ref().zip(own.first()) {
                Some((sweep, own)) => sweep.tally(&scan, own)?.mean(),
                None => scan.tally(&[&others[..], &own].concat(), combine)?.mean(),
            })
        };
        parallel::map(places.len(), |place| predict(&places[place]))
    }

    fn scan(&self, cells: std::ops::Range<usize>) -> Scan<'_> {
        Scan::new(self.index, cells, self.host)
    }

    fn bell(&self, term: usize) -> Bell {
        Bell::new(self.index, term, &self.kernel.terms[term])
    }

    fn terms_of(&self, kind: TermKind) -> Vec<usize> {
        (0..self.query.len()).filter(|term| self.kernel.terms[*term].kind() == kind).collect()
    }

    fn moved(&self, terms: &[usize], to: Position) -> Vec<Position> {
        self.query.iter().enumerate().map(|(term, own)| if terms.contains(&term) { to } else { *own }).collect()
    }

    /// All that a term's weights depend on.
    fn inputs(&self, term: usize) -> [u64; 5] {
        let (own, [first, second]) = (&self.kernel.terms[term], self.query[term]);
        [own.width(), own.period().unwrap_or(0.0), own.radius_km().unwrap_or(0.0), first, second].map(f64::to_bits)
    }

    fn nearness(&self, is_wanted: impl Fn(usize) -> bool) -> Result<Vec<Arc<Nearness>>> {
        let recall = |term: usize| {
            let make = || Ok(self.bell(term).around(self.query[term]));
            let kept = self.memory.recall(Thing::Nearness { term }, self.inputs(term).into(), make);
            kept.map(|kept| Option::clone(&kept)).transpose()
        };
        (0..self.query.len()).filter(|term| is_wanted(*term)).filter_map(recall).collect()
    }

    /// The sum's and the product's.
    fn sweeps(&self, scan: &Scan, term: usize) -> Result<Arc<[Sweep; 2]>> {
        let others = (0..self.query.len()).filter(|other| *other != term);
        let inputs = others.flat_map(|other| self.inputs(other)).chain([scan.cells.end as u64]).collect();
        let make = || Sweep::both(scan, term, self.nearness(|other| other != term)?);
        self.memory.recall(Thing::Sweeps { term }, inputs, make)
    }
}
