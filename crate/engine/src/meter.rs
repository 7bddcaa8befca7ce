//! Turns the many small steps of long work into a few events that never go backwards.

use std::sync::{Mutex, PoisonError};

use kernelwood_schema::{Event, Progress, Stage};
use kernelwood_table::Host;

const SECONDS_BETWEEN_EVENTS: f64 = 0.05;

pub struct Meter<'a> {
    host: &'a dyn Host,
    stage: Stage,
    subject: &'a str,
    /// The fraction done, and when it was last told.
    state: Mutex<(f64, f64)>,
}

impl<'a> Meter<'a> {
    pub fn start(host: &'a dyn Host, stage: Stage, subject: &'a str, fraction: f64) -> Self {
        let meter = Self { host, stage, subject, state: Mutex::new((fraction, f64::NEG_INFINITY)) };
        meter.advance(0.0);
        meter
    }

    pub fn advance(&self, fraction: f64) {
        self.update(|done| done + fraction);
    }

    pub fn reach(&self, fraction: f64) {
        self.update(|done| done.max(fraction));
    }

    fn update(&self, change: impl FnOnce(f64) -> f64) {
        let now = self.host.now();
        let (done, told) = &mut *self.state.lock().unwrap_or_else(PoisonError::into_inner);
        *done = change(*done);
        if now - *told >= SECONDS_BETWEEN_EVENTS {
            *told = now;
            // Rounded down, so that rounding errors in the sum never overtake the next model's start.
            let fraction = (done.min(1.0) * 1e4 + 1e-6).floor() / 1e4;
            self.host.emit(Event::Progress(Progress { stage: self.stage, subject: self.subject.to_owned(), fraction }));
        }
    }
}
