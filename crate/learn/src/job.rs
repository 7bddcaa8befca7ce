//! What a piece of fitting is given: a seed, a memory budget, and a way to report progress.

use kernelwood_schema::{Event, Live};
use kernelwood_table::{Host, Result};

/// The surroundings of one piece of fitting.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub seed: i64,
    /// Whether the run is to give Spark's numbers, as its split shows.
    pub follows_spark: bool,
    /// The bytes that it may use.
    pub budget: usize,
    pub host: &'a dyn Host,
    /// Whether the page shows this fit as it goes.
    pub is_shown: bool,
    /// How much of the whole run this piece is.
    pub share: f64,
    /// Told of each share of the run that gets done.
    pub on_done: &'a (dyn Fn(f64) + Sync),
}

impl Job<'_> {
    /// A part of this job, of which `lanes` run at once.
    pub fn part(self, fraction: f64, lanes: usize) -> Self {
        Self { share: self.share * fraction, budget: self.budget / lanes, ..self }
    }

    /// The same, out of the page's sight.
    pub fn unshown(self) -> Self {
        Self { is_shown: false, ..self }
    }

    pub fn show(&self, live: impl FnOnce() -> Live) {
        if self.is_shown {
            self.host.emit(Event::Live(Box::new(live())));
        }
    }

    /// Notes that a fraction of this job is done, and stops it if it is cancelled.
    pub fn advance(&self, fraction: f64) -> Result<()> {
        (self.on_done)(self.share * fraction);
        self.host.check_cancelled()
    }
}
