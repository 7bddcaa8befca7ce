//! The tree that splits a large table into leaves of about equal size.
//!
//! Each split is across the direction in which its points spread most, which under a learnt distance is the one that
//! matters most. A leaf also learns from the nearest rows beyond its borders, so that its kernel need not extrapolate
//! there, and neighbouring leaves nearly agree where they meet.

use kernelwood_learn::algebra::dot;
use kernelwood_learn::saved::require;
use kernelwood_table::{Host, Result};
use serde::{Deserialize, Serialize};

/// Of a leaf's rows, up to this share lies beyond its borders.
const BORROWED: f64 = 0.25;
const ROWS_FOR_DIRECTION: usize = 1000;
const POWER_STEPS: usize = 10;

/// The nodes in preorder, so a split's lower child follows it. Model files hold it.
#[derive(Serialize, Deserialize)]
pub struct Tree(Vec<Node>);

#[derive(Serialize, Deserialize)]
enum Node {
    Split { direction: Vec<f64>, cut: f64, upper: usize },
    Leaf(usize),
}

/// The rows of a node, as places among the points.
pub struct Share {
    /// In ascending order.
    pub own: Vec<u32>,
    /// Each with how far beyond the borders it lies.
    pub borrowed: Vec<(f64, u32)>,
}

impl Tree {
    /// With the rows of each leaf.
    pub fn grow(points: &[f64], width: usize, leaf_rows: usize, host: &dyn Host) -> Result<(Self, Vec<Share>)> {
        let (rows, mut tree, mut leaves) = (points.len() / width, Self(Vec::new()), Vec::new());
        let count =
            if rows <= leaf_rows { 1 } else { (rows as f64 / (leaf_rows as f64 * (1.0 - BORROWED))).ceil() as usize };
        let point = |place: u32| &points[place as usize * width..][..width];
        tree.add(Share { own: (0..rows as u32).collect(), borrowed: Vec::new() }, count, &point, &mut leaves, host)?;
        Ok((tree, leaves))
    }

    fn add<'a>(
        &mut self,
        share: Share,
        count: usize,
        point: &dyn Fn(u32) -> &'a [f64],
        leaves: &mut Vec<Share>,
        host: &dyn Host,
    ) -> Result<()> {
        host.check_cancelled()?;
        if count == 1 {
            self.0.push(Node::Leaf(leaves.len()));
            leaves.push(share);
            return Ok(());
        }
        let direction = widest(share.own.iter().take(ROWS_FOR_DIRECTION).map(|place| point(*place)).collect());
        let along = |place: u32| dot(&direction, point(place));
        let mut own: Vec<(f64, u32)> = share.own.iter().map(|place| (along(*place), *place)).collect();
        own.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (lower, upper) = own.split_at((own.len() as u64 * (count / 2) as u64 / count as u64) as usize);
        let cut = lower[lower.len() - 1].0.midpoint(upper[0].0);

        let side = |own: &[(f64, u32)], others: &[(f64, u32)], sign: f64| {
            let beyond = |at: f64| (sign * (at - cut)).max(0.0);
            let earlier = share.borrowed.iter().map(|(far, place)| (libm::hypot(*far, beyond(along(*place))), *place));
            let mut borrowed: Vec<_> = others.iter().map(|(at, place)| (beyond(*at), *place)).chain(earlier).collect();
            borrowed.sort_by(|a, b| a.0.total_cmp(&b.0));

            borrowed.truncate((own.len() as f64 * BORROWED / (1.0 - BORROWED)) as usize);
            let mut own: Vec<u32> = own.iter().map(|(_, place)| *place).collect();
            own.sort_unstable();
            Share { own, borrowed }
        };
        let (lower, upper, node) = (side(lower, upper, 1.0), side(upper, lower, -1.0), self.0.len());
        self.0.push(Node::Leaf(0));
        self.add(lower, count / 2, point, leaves, host)?;
        self.0[node] = Node::Split { direction, cut, upper: self.0.len() };
        self.add(upper, count - count / 2, point, leaves, host)
    }

    pub fn leaf_of(&self, point: &[f64]) -> usize {
        let mut node = 0;
        loop {
            match &self.0[node] {
                Node::Split { direction, cut, upper } => {
                    node = if dot(direction, point) > *cut { *upper } else { node + 1 }
                }
                Node::Leaf(leaf) => return *leaf,
            }
        }
    }

    /// For one from a file. With every child after its parent, a walk must end.
    pub fn check(&self, width: usize, leaves: usize) -> Result<()> {
        let is_sound = |(at, node): (usize, &Node)| match node {
            Node::Split { direction, upper, .. } => direction.len() == width && (at + 1..self.0.len()).contains(upper),
            Node::Leaf(leaf) => *leaf < leaves,
        };
        require(!self.0.is_empty() && self.0.iter().enumerate().all(is_sound))
    }
}

/// The first principal component, roughly, by the power method.
fn widest(points: Vec<&[f64]>) -> Vec<f64> {
    let mean = |at: usize| points.iter().map(|point| point[at]).sum::<f64>() / points.len() as f64;
    let means: Vec<f64> = (0..points[0].len()).map(mean).collect();
    let centred = |point: &&[f64]| point.iter().zip(&means).map(|(value, mean)| value - mean).collect();
    let points: Vec<Vec<f64>> = points.iter().map(centred).collect();
    // Uneven, so that it is at right angles to no likely answer.
    let mut direction: Vec<f64> = (0..means.len()).map(|at| 1.0 / (1.0 + at as f64).sqrt()).collect();
    for _ in 0..POWER_STEPS {
        let mut next = vec![0.0; means.len()];
        for point in &points {
            let along = dot(point, &direction);
            next.iter_mut().zip(point).for_each(|(sum, value)| *sum += along * value);
        }
        let length = dot(&next, &next).sqrt();
        if length.is_normal() {
            direction = next.iter().map(|value| value / length).collect();
        }
    }
    direction
}
