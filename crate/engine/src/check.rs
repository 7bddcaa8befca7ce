//! Looks for reasons to doubt a run's scores. Each check works on a sample, or on what is already known.
//!
//! | Module | Looks for |
//! | --- | --- |
//! | `leak` | Target leakage: a feature that is made from the target, or predicts it almost exactly; or one that does nearly all the work |
//! | `repeats` | Test rows that are copies of training rows |
//! | `structure` | Group leakage and time leakage, by refitting the best model with a split on the suspect column |
//! | `rivals` | No significant lead over the baseline, or over the next best model |
//! | `overfit` | A training score far better than the test's, which the kind's learner may know a cure for |
//! | `classes` | Classes so rare that the metric ignores them |
//! | `calibration` | Probabilities that come true far more or less often than they say |
//!
//! A check passes only if it could have fired. One that cannot be made is skipped, and never costs the run its results.

mod audit;
mod calibration;
mod classes;
mod evidence;
mod leak;
mod overfit;
mod repeats;
mod rivals;
mod sample;
mod structure;
#[cfg(test)]
mod tests;

use kernelwood_schema::{Check, Concern};
use kernelwood_table::Result;

use self::evidence::or_skipped;
use self::sample::TargetSample;

pub use self::audit::{Audit, CheckedModel};

impl Audit<'_> {
    /// The gravest come first.
    pub fn checks(&self) -> Result<Vec<Check>> {
        let sample = self.sample(self.draws().spread(&self.parts.train, TargetSample::ROWS))?;
        let [group, time] = structure::check(self, &sample)?;
        let mut strong = leak::Strong::default();
        let mut checks = vec![or_skipped(Concern::Leakage, "It", leak::check(self, &sample, &group, &mut strong))?];
        checks.extend(strong.dominant);
        checks.extend([
            or_skipped(Concern::SameRows, "It", repeats::check(self, &sample, &strong.names))?,
            group,
            time,
            rivals::against_baseline(self),
            or_skipped(Concern::Overfitting, "It", overfit::check(self))?,
        ]);
        checks.extend(classes::check(self)?);
        checks.extend(calibration::check(self));
        checks.extend(rivals::best_two(self));
        Ok(checks)
    }
}
