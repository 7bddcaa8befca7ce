//! The split that lowers a node's Gini impurity most, for any number of classes and with class weights.
//!
//! Two unweighted classes don't come here: their impurity is twice the variance of a 0 or 1.

use kernelwood_learn::encode::{BINS, MISSING};
use kernelwood_schema::likeliest;
use kernelwood_table::watch::in_stretches;
use kernelwood_table::{Host, Result};

use super::binned::Binned;
use super::splitter::{CutDraw, Split};
use super::targets::{Sums, Targets};

/// Per unit of weight. Less is what rounding the class weights leaves of no gain.
const LEAST_GAIN: f64 = 1e-26;
const ABSENT: u16 = u16::MAX;

pub struct Gini {
    class_weights: Vec<f64>,
    min_leaf_rows: f64,
    /// The same in the [steps](Targets::row_unit) that rows are counted in.
    least_steps: f64,
    /// The classes that the node has, ascending. The lists below go by place in this one.
    present: Vec<u16>,
    weights: Vec<f64>,
    totals: Vec<f64>,
    /// By class.
    place_of: Vec<u16>,
    /// For each of the node's rows, its class's place and its repeats.
    rows: Vec<(u16, u8)>,
    /// Rows by bin and then place. All zero between uses.
    tally: Vec<f64>,
    occupied: Vec<u8>,
    left: Vec<f64>,
}

impl Gini {
    pub fn new(class_weights: &[f64], min_leaf_rows: usize) -> Self {
        Self {
            class_weights: class_weights.to_vec(),
            min_leaf_rows: min_leaf_rows as f64,
            least_steps: 0.0,
            present: Vec::new(),
            weights: Vec::new(),
            totals: Vec::new(),
            place_of: vec![ABSENT; class_weights.len()],
            rows: Vec::new(),
            tally: vec![0.0; BINS * class_weights.len()],
            occupied: Vec::new(),
            left: Vec::new(),
        }
    }

    /// Takes in a node. The targets' values are classes.
    pub fn load(&mut self, rows: &[u32], targets: &Targets, host: &dyn Host) -> Result<()> {
        self.least_steps = self.min_leaf_rows * targets.row_unit();
        self.present.drain(..).for_each(|class| self.place_of[usize::from(class)] = ABSENT);
        let of_row =
            |row: &u32| (targets.values[*row as usize] as u16, targets.repeats.map_or(1, |all| all[*row as usize]));
        self.rows.clear();
        self.rows.reserve_exact(rows.len());
        in_stretches(rows.len(), host, &mut |stretch| {
            self.rows.extend(rows[stretch.clone()].iter().map(of_row));
            for (class, _) in &self.rows[stretch] {
                if std::mem::replace(&mut self.place_of[usize::from(*class)], 0) == ABSENT {
                    self.present.push(*class);
                }
            }
        })?;
        self.present.sort_unstable();
        self.present.iter().zip(0..).for_each(|(class, place)| self.place_of[usize::from(*class)] = place);
        self.weights.clear();
        self.weights.extend(self.present.iter().map(|class| self.class_weights[usize::from(*class)]));
        self.totals.clear();
        self.totals.resize(self.present.len(), 0.0);
        in_stretches(rows.len(), host, &mut |stretch| {
            for ((class, repeats), row) in self.rows[stretch.clone()].iter_mut().zip(&rows[stretch]) {
                *class = self.place_of[usize::from(*class)];
                self.totals[usize::from(*class)] += f64::from(*repeats) * targets.row_steps(*row);
            }
        })
    }

    /// The node's classes, each with its share of the weight.
    pub fn shares(&self) -> impl Iterator<Item = (u16, f64)> {
        let whole = self.weight_of(self.totals.iter().copied());
        let weighed = self.totals.iter().zip(&self.weights).map(move |(rows, weight)| rows * weight / whole);
        self.present.iter().copied().zip(weighed)
    }

    /// `rows` are those that were loaded. A tie goes to the first feature and the lowest cut.
    pub fn search(
        &mut self,
        binned: &Binned,
        features: &[u32],
        (rows, targets): (&[u32], &Targets),
        cuts: CutDraw,
        host: &dyn Host,
    ) -> Result<Option<Split>> {
        if self.present.len() < 2 {
            return Ok(None);
        }
        self.left.clear();
        self.left.extend(self.totals.iter().zip(&self.weights).map(|(rows, weight)| rows * weight));
        let (commonest, mut best) = (likeliest(&self.left), None);
        for feature in features {
            let has_missing = self.count(binned.column(*feature as usize), rows, targets, host)?;
            let is_category = binned.bins[*feature as usize].is_category();
            if is_category {
                self.order_by_share_of(commonest);
            }
            self.improve(&mut best, *feature, cuts, is_category, has_missing);
            let width = self.present.len();
            for bin in self.occupied.iter().chain(&[MISSING]) {
                self.tally[usize::from(*bin) * width..][..width].fill(0.0);
            }
        }
        Ok(best)
    }

    /// Fills the tally and lists the occupied bins. Says whether there are missing values.
    fn count(&mut self, column: &[u8], rows: &[u32], targets: &Targets, host: &dyn Host) -> Result<bool> {
        let (width, mut touched) = (self.present.len(), [0_u64; BINS / 64]);
        in_stretches(rows.len(), host, &mut |stretch| {
            for (row, (place, repeats)) in rows[stretch.clone()].iter().zip(&self.rows[stretch]) {
                let bin = usize::from(column[*row as usize]);
                self.tally[bin * width + usize::from(*place)] += f64::from(*repeats) * targets.row_steps(*row);
                touched[bin / 64] |= 1 << (bin % 64);
            }
        })?;
        self.occupied.clear();
        self.occupied.extend(super::histogram::marked_bins(touched));
        Ok(self.occupied.pop_if(|bin| *bin == MISSING).is_some())
    }

    fn of_bin(&self, bin: u8) -> &[f64] {
        &self.tally[usize::from(bin) * self.present.len()..][..self.present.len()]
    }

    fn weight_of(&self, rows: impl Iterator<Item = f64>) -> f64 {
        rows.zip(&self.weights).map(|(rows, weight)| rows * weight).sum()
    }

    fn order_by_share_of(&mut self, place: usize) {
        let mut keyed = [(0_u64, 0_u32); BINS];
        let keyed = &mut keyed[..self.occupied.len()];
        for (key, bin) in keyed.iter_mut().zip(&self.occupied) {
            let rows = self.of_bin(*bin);
            let share = rows[place] * self.weights[place] / self.weight_of(rows.iter().copied());
            // No share is negative, so their bits are in their order.
            *key = (share.to_bits(), u32::from(*bin));
        }
        keyed.sort_unstable();
        self.occupied.iter_mut().zip(keyed).for_each(|(bin, key)| *bin = key.1 as u8);
    }

    fn improve(&mut self, best: &mut Option<Split>, feature: u32, cuts: CutDraw, is_category: bool, has_missing: bool) {
        let (mut left, mut found) = (std::mem::take(&mut self.left), None);
        let least = LEAST_GAIN * self.weight_of(self.totals.iter().copied());
        let mut to_beat = best.as_ref().map_or(least, |best| best.gain);
        left.fill(0.0);
        // Only with missing values does a cut after the last bin leave anything on the right.
        let places = self.occupied.len().saturating_sub(usize::from(!has_missing));
        let places = cuts.among(feature, places);
        for (place, bin) in self.occupied[..places.end].iter().enumerate() {
            left.iter_mut().zip(self.of_bin(*bin)).for_each(|(left, more)| *left += more);
            if place < places.start {
                continue;
            }
            let with_missing = || self.gain(left.iter().zip(self.of_bin(MISSING)).map(|(left, more)| left + more));
            let sides = [Some(self.gain(left.iter().copied())), has_missing.then(with_missing)];
            for (side, (gain, rows)) in sides.into_iter().flatten().enumerate() {
                if gain > to_beat {
                    (to_beat, found) = (gain, Some((place, side == 1, rows)));
                }
            }
        }
        self.left = left;
        if let Some((place, takes_missing, rows)) = found {
            let [of_lower, total] = [rows, self.totals.iter().sum()].map(|rows| Sums::from_array([0.0, rows]));
            let missing = if has_missing { self.of_bin(MISSING).iter().sum() } else { 0.0 };
            let takes_missing = (has_missing.then_some(takes_missing), missing);
            let (rule, left) =
                Split::rule(is_category, self.occupied.split_at(place + 1), takes_missing, of_lower, total);
            *best = Some(Split { gain: to_beat, feature, rule, left });
        }
    }

    /// The fall in impurity times weight, or 0 if a side would be too small; and the rows on the left.
    #[inline]
    fn gain(&self, left: impl Iterator<Item = f64> + Clone) -> (f64, f64) {
        let sides = || left.clone().zip(&self.totals).zip(&self.weights);
        let (mut rows, mut weights) = ([0.0; 2], [0.0; 2]);
        for ((left, total), weight) in sides() {
            rows = [rows[0] + left, rows[1] + (total - left)];
            weights = [weights[0] + left * weight, weights[1] + (total - left) * weight];
        }
        if rows[0].min(rows[1]) < self.least_steps {
            return (0.0, rows[0]);
        }
        let differences =
            sides().map(|((left, total), weight)| weight * (left * weights[1] - (total - left) * weights[0]));
        let squares: f64 = differences.map(|difference| difference * difference).sum();
        (squares / (weights[0] * weights[1] * (weights[0] + weights[1])), rows[0])
    }
}
