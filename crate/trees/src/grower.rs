//! Grows one tree after another on the same bins, reusing its memory.
//!
//! The drawn rows are one array, and a node is a range of it. Growing starts with the root and repeats three steps:
//!
//! 1. Find the best split of each new node, and put the node among the waiting leaves if there is one.
//! 2. Take the next waiting leaf. With `max_leaves` that is the one that gains most, as in LightGBM. Otherwise all will
//!    be split anyway, and the newest is taken, so that few histograms are held.
//! 3. Partition its range into those of its two children.
//!
//! Only the smaller child's histogram is summed from its rows: the larger one's is the parent's minus that. This needs
//! histograms of all features, so a forest that draws features for each split sums both. A node of very few rows gets
//! no histogram, and is searched through its rows.

use std::ops::Range;

use kernelwood_learn::dataset::BLOCK_ROWS;
use kernelwood_table::parallel::FromOwnEnd;
use kernelwood_table::random::{Purpose, Seed};
use kernelwood_table::watch::{STRETCH, in_stretches};
use kernelwood_table::{Host, Result, parallel};

use super::binned::Binned;
use super::gini::Gini;
use super::histogram::{FeatureHistogram, Histogram, HistogramPool, Occupied, subtract};
use super::partition::partition;
use super::splitter::{CutDraw, Split, Splitter};
use super::targets::{Sums, Targets};
use super::tree::Tree;

/// In a node with fewer rows, clearing and scanning whole histograms costs more than the rows do.
const SMALL_NODE: usize = 128;
/// Waiting nodes keep their histograms, for subtraction, up to this many bytes.
const KEPT_HISTOGRAM_BYTES: usize = 64 << 20;
/// The search of a wider table's histogram is shared out among threads.
const FEATURES_PER_SEARCH: usize = 16;
/// LightGBM's bound on a leaf's hessians, which keeps a Newton step finite.
const LEAST_HESSIAN: f64 = 1e-3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limits {
    /// The most splits between the root and a leaf. `usize::MAX` is no limit.
    pub max_depth: usize,
    /// With a limit here, the leaf that gains most is split first. With none, the order doesn't matter.
    pub max_leaves: usize,
    /// No split may leave a side with fewer rows.
    pub min_leaf_rows: usize,
    /// The L2 penalty on leaf values. It is added to a leaf's weight, which shrinks the value towards 0.
    pub lambda: f64,
    /// Whether each feature offers one random cut, as in extra trees, and not its best.
    pub random_cuts: bool,
    /// Whether a node draws more features while those that it has drawn give no split.
    pub looks_further: bool,
    /// The largest size of a leaf value that is a Newton step. Infinity is no limit.
    pub max_step: f64,
}

/// The features that a split may choose from.
#[derive(Clone, Copy)]
pub struct FeatureDraw {
    pub per_split: usize,
    /// The root's. A child's derives from its parent's, so a node's draw depends on its path alone.
    pub seed: Seed,
}

impl FeatureDraw {
    pub fn all() -> Self {
        Self { per_split: usize::MAX, seed: Seed::new(0, Purpose::TreeNodes) }
    }

    pub fn child(self, side: usize) -> Self {
        Self { seed: self.seed.child(side), ..self }
    }

    /// In ascending order. They are drawn by Floyd's algorithm.
    pub fn features(self, feature_count: usize, out: &mut Vec<u32>) {
        out.clear();
        if self.per_split >= feature_count {
            return out.extend(0..feature_count as u32);
        }
        let mut draws = self.seed.draws();
        for last in feature_count - self.per_split..feature_count {
            let drawn = draws.below(last + 1) as u32;
            match out.binary_search(&drawn) {
                Ok(_) => out.push(last as u32),
                Err(place) => out.insert(place, drawn),
            }
        }
    }
}

pub struct Leaf<'a> {
    pub node: u32,
    /// Ascending.
    pub rows: &'a [u32],
    pub leaf_value: f64,
}

struct Node {
    id: u32,
    rows: Range<usize>,
    /// How many rows they count as.
    count: f64,
    total: Sums,
    depth: usize,
    draw: FeatureDraw,
}

/// A leaf that is worth splitting.
struct Waiting {
    node: Node,
    split: Split,
    histogram: Option<Histogram>,
}

pub struct Grower<'a> {
    binned: &'a Binned,
    limits: Limits,
    /// If the targets are classes, and leaf values their shares.
    gini: Option<Gini>,
    host: &'a dyn Host,
    tree: Tree,
    rows: Vec<u32>,
    spare_rows: Vec<u32>,
    /// Each node's rows, if the leaves' are wanted afterwards.
    rows_of: Option<Vec<Range<usize>>>,
    /// The next to split is last.
    waiting: Vec<Waiting>,
    pool: HistogramPool<'a>,
    per_split: usize,
    features: Vec<u32>,
    occupied: Box<Occupied>,
    small_sums: Box<[Sums; SMALL_NODE]>,
}

impl<'a> Grower<'a> {
    pub fn new(binned: &'a Binned, limits: Limits, host: &'a dyn Host) -> Self {
        Self {
            binned,
            limits,
            gini: None,
            host,
            tree: Tree::default(),
            rows: Vec::new(),
            spare_rows: Vec::new(),
            rows_of: None,
            waiting: Vec::new(),
            pool: HistogramPool::new(binned, host),
            per_split: usize::MAX,
            features: Vec::new(),
            occupied: Box::new(Occupied::new()),
            small_sums: Box::new([Sums::ZERO; SMALL_NODE]),
        }
    }

    /// Makes [`Self::leaves`] work, at the price of parting the rows of the last level too.
    pub fn keeping_leaves(self) -> Self {
        Self { rows_of: Some(Vec::new()), ..self }
    }

    /// For targets that are classes, each with this weight.
    pub fn of_classes(self, weights: &[f64]) -> Self {
        Self { gini: Some(Gini::new(weights, self.limits.min_leaf_rows)), ..self.keeping_leaves() }
    }

    /// Roughly the memory that growing a tree takes, beside the bins, the targets and the tree itself.
    pub fn peak_bytes(rows: usize, features: usize) -> u64 {
        // Its place in `rows` and in `spare_rows`, and the caller's count of how often it was drawn.
        const BYTES_PER_ROW: usize = 2 * size_of::<u32>() + size_of::<u8>();
        // About one for each leaf of a boosted tree of the usual size, and those being summed or searched.
        const WAITING_HISTOGRAMS: u64 = 32;
        const HISTOGRAMS_IN_USE: u64 = 3;
        let histogram = HistogramPool::bytes_each(features) as u64;
        let waiting = (WAITING_HISTOGRAMS * histogram).min(KEPT_HISTOGRAM_BYTES as u64);
        rows as u64 * BYTES_PER_ROW as u64 + waiting + HISTOGRAMS_IN_USE * histogram
    }

    /// The leaves of the tree that was grown last.
    pub fn leaves(&self) -> Vec<Leaf<'_>> {
        let nodes = self.rows_of.iter().flatten().zip(0..).filter(|(_, node)| self.tree.fork(*node).is_none());
        nodes
            .map(|(rows, node)| Leaf { node, rows: &self.rows[rows.clone()], leaf_value: self.tree.leaf_value(node) })
            .collect()
    }

    /// A tree whose leaf values are `weight` times its rows' mean, shrunk by λ.
    pub fn grow(&mut self, targets: &Targets, draw: FeatureDraw, weight: f64) -> Result<Tree> {
        self.start(targets)?;
        self.per_split = draw.per_split;
        let (total, histogram) = self.root_sums(targets, draw)?;
        let root =
            self.add(Node { id: 0, count: 0.0, rows: 0..self.rows.len(), total, depth: 0, draw }, targets, weight)?;
        self.examine(root, histogram, targets)?;
        let mut leaves = 1;
        while leaves < self.limits.max_leaves
            && let Some(Waiting { node, split, histogram }) = self.waiting.pop()
        {
            if node.rows.len() >= SMALL_NODE {
                self.host.check_cancelled()?;
            }
            leaves += 1;
            let [left, right] = self.split(&node, &split)?;
            let children = [self.add(left, targets, weight)?, self.add(right, targets, weight)?];
            if leaves < self.limits.max_leaves {
                self.examine_children(children, histogram, targets)?;
            } else {
                self.recycle(histogram);
            }
        }
        Ok(self.tree.clone())
    }

    /// Forgets the last tree, and puts the drawn rows in the root.
    fn start(&mut self, targets: &Targets) -> Result<()> {
        while let Some(waiting) = self.waiting.pop() {
            self.recycle(waiting.histogram);
        }
        self.tree.clear();
        self.rows_of.iter_mut().for_each(Vec::clear);
        if targets.repeats.is_none() && self.rows.len() == self.binned.rows {
            return parallel::each(FromOwnEnd(self.rows.chunks_mut(STRETCH).enumerate()), |(stretch, rows)| {
                rows.iter_mut().zip((stretch * STRETCH) as u32..).for_each(|(slot, row)| *slot = row);
                self.host.check_cancelled()
            });
        }
        self.rows.clear();
        let Self { rows, spare_rows, .. } = self;
        let drawn = targets.repeats.map_or(self.binned.rows, |repeats| repeats.iter().filter(|it| **it > 0).count());
        // A later tree may draw a few more, and should not need another list.
        let room = if rows.capacity() < drawn { self.binned.rows.min(drawn + drawn / 64) } else { 0 };
        rows.reserve_exact(room);
        spare_rows.reserve_exact(room.saturating_sub(spare_rows.len()));
        let mut block = [0; BLOCK_ROWS];
        in_stretches(self.binned.rows, self.host, &mut |stretch| {
            match targets.repeats {
                None => rows.extend(stretch.start as u32..stretch.end as u32),
                Some(repeats) => {
                    for (repeats, first) in repeats[stretch.clone()].chunks(BLOCK_ROWS).zip(stretch.step_by(BLOCK_ROWS))
                    {
                        let mut kept = 0;
                        for (repeat, row) in repeats.iter().zip(first as u32..) {
                            block[kept % BLOCK_ROWS] = row;
                            kept += usize::from(*repeat > 0);
                        }
                        rows.extend_from_slice(&block[..kept]);
                    }
                }
            }
            spare_rows.resize(rows.len().max(spare_rows.len()), 0);
        })
    }

    /// With the root's histogram, if it will need one: the sums are then read from that.
    fn root_sums(&mut self, targets: &Targets, draw: FeatureDraw) -> Result<(Sums, Option<Histogram>)> {
        let sum = |sums: &[Sums]| sums.iter().fold(Sums::ZERO, |total, sums| total + *sums);
        if self.gini.is_none() && self.rows.len() >= SMALL_NODE {
            draw.features(self.binned.feature_count(), &mut self.features);
            let histogram = self.pool.of(&self.features, &self.rows, targets)?;
            return Ok((sum(&histogram[0]), Some(histogram)));
        }
        let mut total = Sums::ZERO;
        for rows in self.rows.chunks(SMALL_NODE) {
            self.host.check_cancelled()?;
            targets.gather(rows, &mut *self.small_sums);
            total += sum(&self.small_sums[..rows.len()]);
        }
        Ok((total, None))
    }

    fn add(&mut self, node: Node, targets: &Targets, weight: f64) -> Result<Node> {
        let [sum, rows] = node.total.to_array();
        let count = match targets.hessians {
            Some(_) => targets.count(&self.rows[node.rows.clone()]),
            None => rows / targets.row_unit(),
        };
        let whole_rows = count.round().max(1.0) as u32;
        let id = if let Some(gini) = &mut self.gini {
            gini.load(&self.rows[node.rows.clone()], targets, self.host)?;
            self.tree.add_shares(gini.shares(), whole_rows)
        } else if targets.hessians.is_some() {
            let curvature = (rows / targets.weight_unit()).max(LEAST_HESSIAN) + self.limits.lambda;
            let step = weight * targets.grid.value(sum / targets.row_unit()) / curvature;
            self.tree.add_leaf(step.clamp(-self.limits.max_step, self.limits.max_step), whole_rows)
        } else {
            let mean = sum / (rows + self.limits.lambda * targets.row_unit());
            self.tree.add_leaf(weight * targets.grid.value(mean), whole_rows)
        };
        self.rows_of.iter_mut().for_each(|rows_of| rows_of.push(node.rows.clone()));
        Ok(Node { id, count, ..node })
    }

    fn split(&mut self, node: &Node, split: &Split) -> Result<[Node; 2]> {
        self.tree.split(node.id, split.feature, split.rule);
        let (Range { start, end }, depth) = (node.rows.clone(), node.depth + 1);
        // A node that had to look further leaves its children the usual number of features.
        let draw = FeatureDraw { per_split: self.per_split, ..node.draw };
        let mut middle = start;
        if depth < self.limits.max_depth || self.rows_of.is_some() {
            let column = self.binned.column(split.feature as usize);
            middle += partition(&mut self.rows[start..end], &mut self.spare_rows, column, &split.rule, self.host)?;
        }
        Ok([
            Node { id: 0, count: 0.0, rows: start..middle, total: split.left, depth, draw: draw.child(0) },
            Node { id: 0, count: 0.0, rows: middle..end, total: node.total - split.left, depth, draw: draw.child(1) },
        ])
    }

    /// Histograms of hessians don't count rows. As in LightGBM, a side's share of the hessians stands for its rows.
    fn splitter(&self, node: &Node, targets: &Targets) -> Splitter {
        let (rows, unit) = (self.limits.min_leaf_rows as f64, targets.weight_unit());
        let min_leaf_weight = match targets.hessians {
            Some(_) => ((rows - 0.5) * node.total.as_array()[1] / node.count).max(LEAST_HESSIAN * unit),
            None => rows * unit,
        };
        Splitter { min_leaf_weight, lambda: self.limits.lambda * unit, cuts: self.cuts(node) }
    }

    fn cuts(&self, node: &Node) -> CutDraw {
        CutDraw(self.limits.random_cuts.then(|| node.draw.seed.child(2)))
    }

    fn may_split(&self, node: &Node, targets: &Targets) -> bool {
        let has_rows =
            node.rows.len() > 1 && node.total.as_array()[1] >= 2.0 * self.splitter(node, targets).min_leaf_weight;
        node.depth < self.limits.max_depth && has_rows
    }

    fn recycle(&mut self, histogram: Option<Histogram>) {
        histogram.into_iter().for_each(|histogram| self.pool.give_back(histogram));
    }

    /// The larger child's histogram is the parent's less the smaller child's.
    fn examine_children(
        &mut self,
        [left, right]: [Node; 2],
        parent: Option<Histogram>,
        targets: &Targets,
    ) -> Result<()> {
        let (smaller, larger) = if left.rows.len() <= right.rows.len() { (left, right) } else { (right, left) };
        match parent {
            Some(mut histogram) if self.may_split(&larger, targets) && larger.rows.len() >= SMALL_NODE => {
                FeatureDraw::all().features(self.binned.feature_count(), &mut self.features);
                let of_smaller = self.pool.of(&self.features, &self.rows[smaller.rows.clone()], targets)?;
                subtract(&mut histogram, &of_smaller);
                self.examine(larger, Some(histogram), targets)?;
                self.examine(smaller, Some(of_smaller), targets)
            }
            _ => {
                self.recycle(parent);
                self.examine(larger, None, targets)?;
                self.examine(smaller, None, targets)
            }
        }
    }

    /// Finds the node's best split, and puts it among the waiting if there is one.
    fn examine(&mut self, node: Node, mut histogram: Option<Histogram>, targets: &Targets) -> Result<()> {
        if !self.may_split(&node, targets) {
            self.recycle(histogram);
            return Ok(());
        }
        node.draw.features(self.binned.feature_count(), &mut self.features);
        let has_all_features = self.features.len() == self.binned.feature_count();
        let (rows, cuts) = (&self.rows[node.rows.clone()], self.cuts(&node));
        if histogram.is_none() && self.gini.is_none() && rows.len() >= SMALL_NODE {
            histogram = Some(self.pool.of(&self.features, rows, targets)?);
        }
        let split = match (&mut self.gini, &histogram) {
            (Some(gini), _) => {
                gini.load(rows, targets, self.host)?;
                gini.search(self.binned, &self.features, (rows, targets), cuts, self.host)?
            }
            (None, Some(histogram)) => {
                let splitter = self.splitter(&node, targets);
                search(self.binned, (&self.features, histogram), &mut self.occupied, splitter, node.total)
            }
            (None, None) => self.search_rows(&node, targets),
        };
        let is_room = || self.waiting.len() < KEPT_HISTOGRAM_BYTES / HistogramPool::bytes_each(self.features.len());
        if histogram.is_some() && !(split.is_some() && has_all_features && is_room()) {
            self.recycle(histogram.take());
        }
        if split.is_none() && self.limits.looks_further && !has_all_features && !self.is_pure(&node, targets) {
            let wider = FeatureDraw { per_split: 2 * self.features.len(), ..node.draw };
            return self.examine(Node { draw: wider, ..node }, None, targets);
        }
        if let Some(split) = split {
            let is_sooner = |other: &Waiting| (other.split.gain, node.id) > (split.gain, other.node.id);
            let place = match self.limits.max_leaves {
                usize::MAX => self.waiting.len(),
                _ => self.waiting.partition_point(|other| !is_sooner(other)),
            };
            self.waiting.insert(place, Waiting { node, split, histogram });
        }
        Ok(())
    }

    fn is_pure(&self, node: &Node, targets: &Targets) -> bool {
        self.rows[node.rows.clone()]
            .windows(2)
            .all(|pair| targets.values[pair[0] as usize] == targets.values[pair[1] as usize])
    }

    fn search_rows(&mut self, node: &Node, targets: &Targets) -> Option<Split> {
        let rows = &self.rows[node.rows.clone()];
        targets.gather(rows, &mut *self.small_sums);
        let (splitter, mut best) = (self.splitter(node, targets), None);
        for feature in &self.features {
            self.occupied.read_rows(self.binned.column(*feature as usize), rows, &*self.small_sums);
            let is_category = self.binned.bins[*feature as usize].is_category();
            splitter.improve(&mut best, *feature, is_category, &mut self.occupied, node.total);
        }
        best
    }
}

/// The best split on any of the features, each with its histogram. A tie goes to the first.
fn search(
    binned: &Binned,
    (features, histograms): (&[u32], &[FeatureHistogram]),
    occupied: &mut Occupied,
    splitter: Splitter,
    total: Sums,
) -> Option<Split> {
    let (mut best, mut later, half) = (None, None, features.len() / 2);
    if features.len() > FEATURES_PER_SEARCH {
        let of_later = (&features[half..], &histograms[half..]);
        parallel::join(
            &mut || best = search(binned, (&features[..half], histograms), occupied, splitter, total),
            &mut || later = search(binned, of_later, &mut Occupied::new(), splitter, total),
        );
        return later.filter(|later| best.is_none_or(|best| later.gain > best.gain)).or(best);
    }
    for (feature, histogram) in features.iter().zip(histograms) {
        let bins = &binned.bins[*feature as usize];
        occupied.read_histogram(histogram, bins.count());
        splitter.improve(&mut best, *feature, bins.is_category(), occupied, total);
    }
    best
}
