//! A grown tree, flat, and how rows are walked down it.

use kernelwood_learn::encode::{BINS, MISSING, UNSEEN};

use super::binned::BinColumns;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct BinSet(pub(super) [u64; BINS / 64]);

impl BinSet {
    pub fn of(bins: &[u8]) -> Self {
        let mut set = Self::default();
        bins.iter().for_each(|bin| set.0[usize::from(bin / 64)] |= 1 << (bin % 64));
        set
    }

    pub fn with_unseen(mut self) -> Self {
        self.0[usize::from(UNSEEN / 64)] |= 1 << (UNSEEN % 64);
        self
    }

    #[inline]
    pub fn contains(&self, bin: u8) -> bool {
        self.0[usize::from(bin / 64)] >> (bin % 64) & 1 == 1
    }
}

/// Which of a feature's bins go left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    UpTo { bin: u8, missing_left: bool },
    Among(BinSet),
}

impl Rule {
    pub fn sends_left(self, bin: u8) -> bool {
        match self {
            Self::UpTo { missing_left, .. } if bin == MISSING => missing_left,
            Self::UpTo { bin: last, .. } => bin <= last,
            Self::Among(set) => set.contains(bin),
        }
    }

    /// [`Rule::UpTo`] as the one test `bin + shift <= last`: a shift of 1 wraps missing round to 0.
    #[inline]
    pub fn as_comparison(bin: u8, missing_left: bool) -> (u8, u8) {
        (u8::from(missing_left), bin + u8::from(missing_left))
    }
}

const NO_SET: u32 = u32::MAX;

/// What a walk needs of a node. A leaf sends every row left, to itself.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Step {
    feature: u32,
    /// The right child follows it.
    left: u32,
    set: u32,
    shift: u8,
    last: u8,
}

/// Node 0 is the root. Inner nodes have values too, so a tree can be read to any depth.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tree {
    steps: Vec<Step>,
    sets: Vec<BinSet>,
    leaf_values: Vec<f64>,
    rows: Vec<u32>,
    /// In a tree of classes, node after node, the classes that it has and their shares.
    shares: Vec<(u16, f64)>,
    share_ends: Vec<u32>,
}

/// The split at an inner node.
pub struct Fork {
    pub feature: usize,
    pub rule: Rule,
    pub left: u32,
    pub right: u32,
}

impl Tree {
    pub const BYTES_PER_NODE: usize = size_of::<Step>() + size_of::<f64>() + size_of::<u32>();
    pub const BYTES_PER_SHARE: usize = size_of::<(u16, f64)>();

    pub(super) fn clear(&mut self) {
        self.steps.clear();
        self.sets.clear();
        self.leaf_values.clear();
        self.rows.clear();
        self.shares.clear();
        self.share_ends.clear();
    }

    pub(super) fn add_leaf(&mut self, leaf_value: f64, rows: u32) -> u32 {
        let node = self.steps.len() as u32;
        self.steps.push(Step { feature: 0, left: node, set: NO_SET, shift: 0, last: u8::MAX });
        self.leaf_values.push(leaf_value);
        self.rows.push(rows);
        node
    }

    pub(super) fn add_shares(&mut self, shares: impl IntoIterator<Item = (u16, f64)>, rows: u32) -> u32 {
        self.shares.extend(shares);
        self.share_ends.push(self.shares.len() as u32);
        self.add_leaf(0.0, rows)
    }

    /// Makes a leaf the parent of the next two nodes that are added.
    pub(super) fn split(&mut self, node: u32, feature: u32, rule: Rule) {
        self.link(node, feature, rule, self.steps.len() as u32);
    }

    pub(super) fn link(&mut self, node: u32, feature: u32, rule: Rule, left: u32) {
        let (set, (shift, last)) = match rule {
            Rule::UpTo { bin, missing_left } => (NO_SET, Rule::as_comparison(bin, missing_left)),
            Rule::Among(set) => {
                self.sets.push(set);
                (self.sets.len() as u32 - 1, (0, 0))
            }
        };
        self.steps[node as usize] = Step { feature, left, set, shift, last };
    }

    /// Gives every leaf another value, and each inner node the mean of its rows' values.
    pub fn revalue(&mut self, leaves: impl Iterator<Item = (u32, f64)>) {
        leaves.for_each(|(node, value)| self.leaf_values[node as usize] = value);
        for node in (0..self.steps.len() as u32).rev() {
            if let Some(Fork { left, right, .. }) = self.fork(node) {
                let [of_left, of_right] = [left, right].map(|child| self.rows(child) as f64);
                let sum = of_left * self.leaf_value(left) + of_right * self.leaf_value(right);
                self.leaf_values[node as usize] = sum / (of_left + of_right);
            }
        }
    }

    pub fn node_count(&self) -> usize {
        self.steps.len()
    }

    #[inline]
    pub fn leaf_value(&self, node: u32) -> f64 {
        self.leaf_values[node as usize]
    }

    /// Only for a tree of classes.
    #[inline]
    pub fn shares(&self, node: u32) -> &[(u16, f64)] {
        let start = node.checked_sub(1).map_or(0, |before| self.share_ends[before as usize]);
        &self.shares[start as usize..self.share_ends[node as usize] as usize]
    }

    pub fn rows(&self, node: u32) -> usize {
        self.rows[node as usize] as usize
    }

    pub fn fork(&self, node: u32) -> Option<Fork> {
        let step = self.steps[node as usize];
        let rule = match self.sets.get(step.set as usize) {
            Some(set) => Rule::Among(*set),
            None => Rule::UpTo { bin: step.last - step.shift, missing_left: step.shift == 1 },
        };
        (step.left != node).then_some(Fork {
            feature: step.feature as usize,
            rule,
            left: step.left,
            right: step.left + 1,
        })
    }

    pub fn bytes(&self) -> usize {
        self.steps.len() * Self::BYTES_PER_NODE
            + size_of_val(&self.sets[..])
            + size_of_val(&self.shares[..])
            + size_of_val(&self.share_ends[..])
    }
}

/// Walks a block of rows down a tree, a few levels at a time. No row waits for the one before it or branches on the
/// data, which is several times faster than walking each to its leaf.
pub struct Walker {
    node_of: [u32; Self::MOST_ROWS],
    moving: [u16; Self::MOST_ROWS],
}

impl Default for Walker {
    fn default() -> Self {
        Self::new()
    }
}

impl Walker {
    /// The more rows walk together, the less often a large tree is fetched into the cache.
    pub const MOST_ROWS: usize = 8192;
    /// After so many levels, the rows that have reached a leaf are left there.
    const LEVELS: usize = 4;

    pub fn new() -> Self {
        Self { node_of: [0; Self::MOST_ROWS], moving: [0; Self::MOST_ROWS] }
    }

    /// The nodes that the first `rows` rows of `columns` reach, going at most `depth` deep.
    pub fn walk(&mut self, tree: &Tree, columns: BinColumns, rows: usize, mut depth: usize) -> &[u32] {
        // No path has more splits than the whole tree, which spares a stump three idle levels.
        depth = depth.min(tree.steps.len() / 2);
        self.node_of[..rows].fill(0);
        self.moving[..rows].iter_mut().zip(0..).for_each(|(slot, row)| *slot = row);
        let mut moving = if tree.steps.len() > 1 { rows } else { 0 };
        while moving > 0 && depth > 0 {
            let levels = depth.min(Self::LEVELS);
            let compares = |step: &Step, bin: u8| bin.wrapping_add(step.shift) <= step.last;
            match tree.sets.is_empty() {
                true => self.descend(tree, columns, moving, levels, compares),
                false => self.descend(tree, columns, moving, levels, |step, bin| {
                    tree.sets.get(step.set as usize).map_or_else(|| compares(step, bin), |set| set.contains(bin))
                }),
            }
            depth -= levels;
            moving = if depth > 0 { self.leave_leaves(tree, moving) } else { 0 };
        }
        &self.node_of[..rows]
    }

    #[inline(never)]
    fn descend(
        &mut self,
        tree: &Tree,
        columns: BinColumns,
        moving: usize,
        levels: usize,
        goes_left: impl Fn(&Step, u8) -> bool,
    ) {
        let steps = &tree.steps[..];
        let child = |node: u32, row: usize| {
            let step = &steps[node as usize];
            step.left + u32::from(!goes_left(step, columns.bins[step.feature as usize * columns.stride + row]))
        };
        let (fours, rest) = self.moving[..moving].as_chunks::<4>();
        for four in fours {
            let (mut rows, mut nodes) = ([0; 4], [0; 4]);
            for lane in 0..4 {
                rows[lane] = usize::from(four[lane]) % Self::MOST_ROWS;
            }
            for lane in 0..4 {
                nodes[lane] = self.node_of[rows[lane]];
            }
            for _ in 0..levels {
                for lane in 0..4 {
                    nodes[lane] = child(nodes[lane], rows[lane]);
                }
            }
            for lane in 0..4 {
                self.node_of[rows[lane]] = nodes[lane];
            }
        }
        for row in rest.iter().map(|row| usize::from(*row)) {
            self.node_of[row] = (0..levels).fold(self.node_of[row], |node, _| child(node, row));
        }
    }

    /// Says how many rows move on.
    fn leave_leaves(&mut self, tree: &Tree, moving: usize) -> usize {
        let mut kept = 0;
        for place in 0..moving.min(Self::MOST_ROWS) {
            let row = self.moving[place];
            let node = self.node_of[usize::from(row) % Self::MOST_ROWS];
            self.moving[kept % Self::MOST_ROWS] = row;
            kept += usize::from(tree.steps[node as usize].left != node);
        }
        kept
    }
}
