//! Scores from predicting rows without themselves or their station, and the search for the widths that score best.

use kernelwood_schema::text::{count, counted};
use kernelwood_schema::{
    Combine, FoundWidths, Kernel, KernelScores, LeaveOut, LeftOutScores, Notice, Problem, Term, TermKind,
};
use kernelwood_table::random::{Purpose, Seed};
use kernelwood_table::{Column, Host, Result, parallel};

use super::index::Index;
use super::input::Position;
use super::nearness::Bell;
use super::scan::{Omitted, Scan};
use super::sweep::Sweep;

/// The search goes through the terms once for each of these, and tries the best width so far times each factor.
const ROUNDS: [&[f64]; 3] = [
    &[1.0, 0.5, 2.0, 0.25, 4.0, 0.125, 8.0, 0.0625, 16.0],
    &[1.0, 0.7, 1.4, 0.5, 2.0, 0.35, 2.8],
    &[1.0, 0.9, 1.1, 0.8, 1.25, 0.7, 1.4],
];

/// The rows of an index that are scored: all, or a seeded sample.
pub struct Trials<'a> {
    index: &'a Index,
    kernel: &'a Kernel,
    /// Each one's cell and target.
    rows: Vec<(usize, f64)>,
    host: &'a dyn Host,
    /// Told of each share of the work that gets done.
    on_done: &'a (dyn Fn(f64) + Sync),
}

impl<'a> Trials<'a> {
    pub fn new(
        index: &'a Index,
        kernel: &'a Kernel,
        target: &Column,
        seed: i64,
        host: &'a dyn Host,
        on_done: &'a (dyn Fn(f64) + Sync),
    ) -> Result<Self> {
        // Each is predicted several times over.
        let wanted = (index.most_scored() / 3).max(200);
        let places = Seed::new(seed, Purpose::Scored).draws().places(wanted, index.members().len(), host)?;
        let targets = places.iter().map(|place| target.number(index.members()[*place as usize] as usize));
        Ok(Self { index, kernel, rows: index.cells_of(&places).zip(targets).collect(), host, on_done })
    }

    pub fn scores(&self) -> Result<KernelScores> {
        let (bells, has_stations) = (self.bells(&self.kernel.terms), self.index.term(TermKind::Distance).is_some());
        let scores = |leave_out: LeaveOut| -> Result<LeftOutScores> {
            let (rows, rmses) = self.rmses(leave_out, if has_stations { 0.5 } else { 1.0 }, |scan, query| {
                let terms = Bell::all_around(&bells, query);
                [Combine::Sum, Combine::Product]
                    .iter()
                    .map(|combine| Ok(scan.tally(&terms, *combine)?.mean()))
                    .collect()
            })?;
            Ok(LeftOutScores { rows, sum: rmses.first().copied(), product: rmses.get(1).copied() })
        };
        let (row, station) = (scores(LeaveOut::Row)?, has_stations.then(|| scores(LeaveOut::Station)).transpose()?);
        Ok(KernelScores { row, station, notices: self.notices(station.unwrap_or(row).rows) })
    }

    pub fn find_widths(&self, combine: Combine, leave_out: LeaveOut) -> Result<FoundWidths> {
        if leave_out == LeaveOut::Station && self.index.term(TermKind::Distance).is_none() {
            let message = "With no distance term there are no stations to leave out.";
            return Err(Problem::new("no_distance_term", message, "Leave out one row at a time, or add such a term."));
        }
        let mut terms = self.kernel.terms.clone();
        let (share, mut before, mut best, mut rows) = (1.0 / (ROUNDS.len() * terms.len()) as f64, None, f64::MAX, 0);
        for (factors, term) in ROUNDS.iter().flat_map(|round| (0..self.kernel.terms.len()).map(move |at| (round, at))) {
            let tried: Vec<Term> =
                factors.iter().map(|by| terms[term].with_width(times(terms[term].width(), *by))).collect();
            let candidates: Vec<Bell> = tried.iter().map(|own| Bell::new(self.index, term, own).tabulated()).collect();
            let mut others = self.bells(&terms);
            others.remove(term);
            let rmses;
            (rows, rmses) = self.rmses(leave_out, share, |scan, query| {
                let sweep = Sweep::new(scan, term, Bell::all_around(&others, query), combine)?;
                let owns = candidates.iter().filter_map(|bell| bell.around(query[term]));
                owns.map(|own| Ok(sweep.tally(scan, &own)?.mean())).collect()
            })?;
            // What gains no more than rounding does is no reason to move.
            let winner = (0..rmses.len()).reduce(|a, b| if rmses[b] < rmses[a] * (1.0 - 1e-9) { b } else { a });
            let winner = winner.ok_or_else(nothing_to_predict_from)?;
            before.get_or_insert(rmses[0]);
            (terms[term], best) = (tried[winner].clone(), best.min(rmses[winner]));
        }
        Ok(FoundWidths { terms, rmse_before: before.unwrap_or(best), rmse: best, rows, notices: self.notices(rows) })
    }

    fn bells(&self, terms: &[Term]) -> Vec<Bell> {
        terms.iter().enumerate().map(|(place, term)| Bell::new(self.index, place, term).tabulated()).collect()
    }

    /// How many rows could be predicted, and the RMSE of each of their predictions. It is `share` of the work.
    fn rmses(
        &self,
        leave_out: LeaveOut,
        share: f64,
        predict: impl Fn(&Scan, &[Position]) -> Result<Vec<Option<f64>>> + Sync,
    ) -> Result<(usize, Vec<f64>)> {
        let station = self.index.term(TermKind::Distance).filter(|_| leave_out == LeaveOut::Station);
        let errors_of = |&(cell, target): &(usize, f64)| {
            let query: Vec<Position> = self.index.axes.iter().map(|axis| axis.value_of(cell)).collect();
            let of_station = |term: usize| Omitted::Slot { term, slot: self.index.axes[term].slots.get(cell) };
            let scan = Scan {
                omitted: Some(station.map_or(Omitted::Row { cell, target }, of_station)),
                ..Scan::new(self.index, 0..self.index.allowed(&query, self.kernel.past_only), self.host)
            };
            let errors = predict(&scan, &query)?.into_iter().map(|predicted| Some(target - predicted?));
            (self.on_done)(share / self.rows.len() as f64);
            Ok(errors.collect::<Option<Vec<f64>>>())
        };
        let errors = parallel::map(self.rows.len(), |row| errors_of(&self.rows[row]))?;
        let errors: Vec<Vec<f64>> = errors.into_iter().flatten().collect();
        let rmse = |at: usize| (errors.iter().map(|row| row[at] * row[at]).sum::<f64>() / errors.len() as f64).sqrt();
        Ok((errors.len(), (0..errors.first().map_or(0, Vec::len)).map(rmse).collect()))
    }

    fn notices(&self, predicted: usize) -> Vec<Notice> {
        let (chosen, all) = (self.rows.len(), self.index.members().len());
        let sampled = (chosen < all).then(|| {
            let (chosen, all) = (count(chosen), counted(all, "row"));
            Notice::new("sampled_scores", format!("A seeded sample of {chosen} of the {all} was scored, against all."))
        });
        let unpredicted = (predicted < chosen).then(|| {
            let (earlier, rows) = (if self.kernel.past_only { "earlier" } else { "other" }, chosen - predicted);
            let message = format!("Not scored, for having no {earlier} row to go by: {}.", counted(rows, "row"));
            Notice::new("unscored_rows", message)
        });
        sampled.into_iter().chain(unpredicted).collect()
    }
}

/// To two digits, which is as much as a score can tell. A factor of 1 changes nothing.
fn times(width: f64, factor: f64) -> f64 {
    let tidy = format!("{:.1e}", width * factor).parse().ok();
    tidy.filter(|tidy: &f64| factor != 1.0 && tidy.is_normal()).unwrap_or(width)
}

fn nothing_to_predict_from() -> Problem {
    Problem::new(
        "no_score",
        "No row has another to be predicted from, so there is no score to choose widths by.",
        "Leave out one row at a time, or allow later rows too.",
    )
}
