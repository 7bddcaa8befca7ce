//! What the kernel view asks of the engine, and what it is told.
//!
//! Every answer uses all the recipe's prepared rows that have a target, whatever its split, features and models are.
//! Where there are several terms of a kind, "the" distance, date or hour is that of the first.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{Combine, Notice, Term};

/// The words by which coordinates are known.
pub const LATITUDE_NAMES: [&str; 6] = ["latitude", "lat", "latitud", "latitudine", "breitengrad", "decimallatitude"];
pub const LONGITUDE_NAMES: [&str; 8] =
    ["longitude", "lon", "lng", "long", "longitud", "longitudine", "längengrad", "decimallongitude"];

pub const MOST_PLACES: usize = 5000;
pub const MOST_HOURS: usize = 100;
pub const MOST_READINGS: usize = 1000;
pub const MOST_FIELD_POINTS: usize = 40_000;
/// A row is *far* in a term beyond this many widths.
pub const FAR_WIDTHS: f64 = 2.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Kernel {
    /// At least one.
    pub terms: Vec<Term>,
    /// Only rows earlier than the query's date and hour count. It needs a date term or an hour term.
    pub past_only: bool,
}

/// What is asked about, in the prepared table's own units. A term whose part is absent is left out of the weights.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Spot {
    pub latitude: Option<f64>,
    pub longitude: Option<f64>,
    /// `2013-08-12`.
    pub date: Option<String>,
    /// From 0 to 24.
    pub hour: Option<f64>,
    /// For the number terms, by column.
    pub numbers: BTreeMap<String, f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum KernelAsk {
    /// Gives [`Response::KernelOutline`](crate::Response::KernelOutline), for these terms or else for proposed ones.
    Outline { terms: Option<Vec<Term>> },
    /// Gives [`Response::Curve`](crate::Response::Curve): predictions at each of `hours`, and a close look at the
    /// spot's own hour with up to `readings` of the heaviest. After the first, it is quick.
    Curve { kernel: Kernel, spot: Spot, hours: Vec<f64>, readings: usize },
    /// Gives [`Response::Readings`](crate::Response::Readings): for each time of the spot's day that has a reading,
    /// the nearest one, in order of time, from before any `filter` or `sample`. Empty with no date term.
    Measured { terms: Vec<Term>, spot: Spot },
    /// Gives [`Response::Predictions`](crate::Response::Predictions): for each of `latitudes`, one for each of
    /// `longitudes`, at the spot's date and hour. It needs a distance term.
    Field { kernel: Kernel, combine: Combine, spot: Spot, latitudes: Vec<f64>, longitudes: Vec<f64> },
    /// Gives [`Response::KernelScores`](crate::Response::KernelScores). It is long work, with progress.
    Scores { kernel: Kernel },
    /// Gives [`Response::Widths`](crate::Response::Widths). It is long work, with progress.
    FindWidths { kernel: Kernel, combine: Combine, leave_out: LeaveOut },
    /// Gives [`Response::TreeCurves`](crate::Response::TreeCurves). The models are kept, so only a new date with
    /// `past_only` trains again. Widths make no difference.
    Trees { kernel: Kernel, spot: Spot, hours: Vec<f64> },
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct KernelOutline {
    /// Proposed ones come as distance, date, hour. Empty, as all the rest is, with no coordinates, date or time.
    pub terms: Vec<Term>,
    /// For each term, the least and greatest value of its column; for a distance, 0 and the data's extent in km.
    /// Dates are days since 1970.
    pub ranges: Vec<[f64; 2]>,
    /// Those that have a target and a value for every term.
    pub rows: usize,
    /// The target's standard deviation, which says how many decimals are worth showing.
    pub target_sd: f64,
    /// At most [`MOST_PLACES`], those with the most rows, from south to north.
    pub places: Vec<Station>,
    pub place_count: usize,
    /// The first and last date, as `2013-08-12`.
    pub dates: Option<[String; 2]>,
    /// A central place, the last date, 14:00 and each number's median: one part for each term.
    pub start: Spot,
    pub notices: Vec<Notice>,
}

/// A pair of coordinates that some rows share.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Station {
    pub latitude: f64,
    pub longitude: f64,
    /// From a text column that tells the places apart, if there is one.
    pub name: Option<String>,
    pub rows: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Curve {
    /// One for each hour asked for. With no hour term they are all alike.
    pub points: Vec<CurvePoint>,
    /// At the spot's own hour; `None` if no row is allowed then.
    pub focus: Option<Focus>,
    /// Why some point or the focus has no prediction, with the remedy, in whole sentences.
    pub reason: Option<String>,
}

/// All that is optional is `None` where `rows` is 0.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct CurvePoint {
    pub hour: f64,
    /// The rows allowed: all, or with `past_only` the earlier ones.
    pub rows: usize,
    pub sum: Option<f64>,
    pub product: Option<f64>,
    /// The product's [`Weighing::effective`].
    pub effective: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Focus {
    /// The rows allowed, and their plain mean.
    pub rows: usize,
    pub mean: f64,
    pub sum: Weighing,
    pub product: Weighing,
}

/// Where the weight of one prediction lies.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Weighing {
    pub prediction: f64,
    /// How many equal readings would be as steady: (Σw)² / Σw².
    pub effective: f64,
    /// For each term, the share of the weight, from 0 to 1, on rows more than [`FAR_WIDTHS`] widths away in it.
    pub far_shares: Vec<f64>,
    /// The heaviest first.
    pub heaviest: Vec<Reading>,
}

/// A row of the table. What the terms don't cover is `None`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reading {
    pub name: Option<String>,
    pub latitude: Option<f64>,
    pub longitude: Option<f64>,
    /// From the spot.
    pub distance_km: Option<f64>,
    pub date: Option<String>,
    pub hour: Option<f64>,
    /// The target.
    pub value: f64,
    /// Of the whole weight, from 0 to 1. `None` for a measured reading.
    pub share: Option<f64>,
}

/// What a row is predicted without.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum LeaveOut {
    Row,
    /// Every row at its coordinates. It needs a distance term.
    Station,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct KernelScores {
    pub row: LeftOutScores,
    /// `None` with no distance term.
    pub station: Option<LeftOutScores>,
    /// Says so if a seeded sample was scored, or some rows had nothing to be predicted from.
    pub notices: Vec<Notice>,
}

/// Root mean squared errors, which are `None` where no row could be predicted.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct LeftOutScores {
    /// How many rows were scored.
    pub rows: usize,
    pub sum: Option<f64>,
    pub product: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FoundWidths {
    /// The same terms with the best widths found, which are never worse than those given.
    pub terms: Vec<Term>,
    pub rmse_before: f64,
    pub rmse: f64,
    /// How many rows were scored.
    pub rows: usize,
    /// As [`KernelScores::notices`].
    pub notices: Vec<Notice>,
}

/// A forest and boosting with their default parameters, trained on the terms' coordinates, numbers and the parts of
/// their dates and times. With `past_only` they see only the rows of earlier days.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TreeCurves {
    pub features: Vec<String>,
    /// How many rows they were trained on.
    pub rows: usize,
    /// One for each hour asked for.
    pub forest: Vec<f64>,
    pub boosting: Vec<f64>,
}
