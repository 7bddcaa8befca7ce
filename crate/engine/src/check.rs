//! Looks for reasons to doubt a run's scores. Each check works on a sample or on what is already known.

mod audit;
mod classes;
mod evidence;
mod glance;
mod leak;
mod overfit;
mod repeats;
mod rivals;
mod structure;
#[cfg(test)]
mod tests;

use kernelwood_schema::{Check, Concern};
use kernelwood_table::Result;

use self::evidence::or_skipped;
use self::glance::Glance;

pub use self::audit::{Audit, Entrant};

impl Audit<'_> {
    /// The gravest come first.
    pub fn checks(&self) -> Result<Vec<Check>> {
        let glance = self.glance(self.draws().spread(&self.parts.train, Glance::ROWS))?;
        let [group, time] = structure::check(self, &glance)?;
        let mut checks = vec![
            or_skipped(Concern::Leakage, "It", leak::check(self, &glance, &group))?,
            or_skipped(Concern::SameRows, "It", repeats::check(self, &glance))?,
            group,
            time,
            rivals::against_baseline(self),
            or_skipped(Concern::Overfitting, "It", overfit::check(self))?,
        ];
        checks.extend(classes::check(self)?);
        checks.extend(rivals::best_two(self));
        Ok(checks)
    }
}
