//! What every chart can do.

use std::ops::Deref;
use std::sync::Arc;

use crate::csv::Csv;
use crate::holds::Holds;
use crate::scene::Scene;

pub trait Chart: Send + Sync {
    /// Its title and axis labels, until the user edits them.
    fn labels(&self) -> Labels;

    /// One line that says what to see in it.
    fn finding(&self) -> String;

    /// What it shows, for someone who can't see it.
    fn description(&self) -> String;

    fn draw(&self, width: f64, labels: &Labels) -> Scene;

    /// The words for one of the scene's spots.
    fn readout(&self, spot: usize) -> Option<Readout>;

    /// The numbers behind it.
    fn csv(&self) -> Csv;

    /// What its downloads give away.
    fn holds(&self) -> Holds {
        Holds::NoRows
    }
}

/// A chart without one of the axes has no label for it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Labels {
    pub title: String,
    pub x: Option<String>,
    pub y: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Readout {
    pub headline: String,
    pub detail: String,
}

/// A chart in a signal. It equals only itself.
#[derive(Clone)]
pub struct SharedChart(Arc<dyn Chart>);

impl SharedChart {
    pub fn new(chart: impl Chart + 'static) -> Self {
        Self(Arc::new(chart))
    }

    pub fn shared(chart: Arc<dyn Chart>) -> Self {
        Self(chart)
    }
}

impl Deref for SharedChart {
    type Target = dyn Chart;

    fn deref(&self) -> &Self::Target {
        &*self.0
    }
}

impl PartialEq for SharedChart {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}
