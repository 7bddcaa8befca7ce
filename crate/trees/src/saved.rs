//! An ensemble in a model file.

use std::sync::Arc;

use kernelwood_learn::encode::{BINS, Bins, Category, Cuts, Encoder, LevelGroups, MISSING};
use kernelwood_learn::saved::{Shape, damaged, pack, require, unpack};
use kernelwood_table::Result;
use serde::{Deserialize, Serialize};

use super::ensemble::{Combine, Ensemble};
use super::tree::{BinSet, Rule, Tree};

#[derive(Serialize, Deserialize)]
struct Saved {
    bins: Vec<SavedBins>,
    combine: Combine,
    /// Each is packed alone, so that no second copy of a whole forest is made.
    trees: Vec<Vec<u8>>,
}

#[derive(Serialize, Deserialize)]
enum SavedBins {
    Cuts { cuts: Vec<f64>, has_missing: bool },
    Levels(LevelGroups),
}

#[derive(Serialize, Deserialize)]
enum Node {
    Leaf { rows: u32, leaf_value: f64 },
    Shares { rows: u32, shares: Vec<(u16, f64)> },
    UpTo { feature: u32, left: u32, bin: u8, missing_left: bool },
    Among { feature: u32, left: u32, set: [u64; BINS / 64] },
}

pub fn save(ensemble: &Ensemble) -> Vec<u8> {
    let saved_bins = |bins: &Bins| match bins {
        Bins::Number(Cuts { cuts, has_missing }) => {
            SavedBins::Cuts { cuts: cuts[..bins.count() - 1].to_vec(), has_missing: *has_missing }
        }
        Bins::Category(Category { groups, .. }) => SavedBins::Levels(groups.clone()),
    };
    pack(&Saved {
        bins: ensemble.bins.iter().map(saved_bins).collect(),
        combine: ensemble.combine.clone(),
        trees: ensemble.trees[..ensemble.count].iter().map(|tree| pack(&nodes(tree, ensemble))).collect(),
    })
}

fn nodes(tree: &Tree, ensemble: &Ensemble) -> Vec<Node> {
    let mut depths = vec![0; tree.node_count()];
    let node = |id: u32| {
        let (depth, rows) = (depths[id as usize], tree.rows(id) as u32);
        let Some(fork) = tree.fork(id).filter(|_| depth < ensemble.depth) else {
            return match ensemble.combine {
                Combine::AverageShares(_) => Node::Shares { rows, shares: tree.shares(id).to_vec() },
                _ => Node::Leaf { rows, leaf_value: tree.leaf_value(id) },
            };
        };
        depths[fork.left as usize..=fork.right as usize].fill(depth + 1);
        let (feature, left) = (fork.feature as u32, fork.left);
        match fork.rule {
            Rule::UpTo { bin, missing_left } => Node::UpTo { feature, left, bin, missing_left },
            Rule::Among(BinSet(set)) => Node::Among { feature, left, set },
        }
    };
    (0..tree.node_count() as u32).map(node).collect()
}

pub fn load(saved: &[u8], shape: Shape) -> Result<Ensemble> {
    let Saved { bins, combine, trees } = unpack(saved)?;
    require(!bins.is_empty() && !trees.is_empty())?;
    require(combine.target() == shape.target)?;
    require(!matches!(&combine, Combine::AddToScores(starts) if starts.len() != shape.target.scores_per_row()))?;
    let bins = Arc::new(bins.into_iter().map(load_bins).collect::<Result<Encoder<Cuts>>>()?);
    bins.check(shape)?;
    let trees = trees.into_iter().map(|nodes| load_tree(unpack(&nodes)?, &bins, &combine));
    let trees: Arc<[Tree]> = trees.collect::<Result<_>>()?;
    let count = trees.len();
    Ok(Ensemble { bins, trees, count, depth: usize::MAX, combine, bags: None, stopping: None })
}

fn load_bins(bins: SavedBins) -> Result<Bins> {
    match bins {
        SavedBins::Cuts { cuts, has_missing } if cuts.len() < usize::from(MISSING) => {
            Ok(Bins::Number(Cuts::new(&cuts, has_missing)))
        }
        // Trees have a bin for missing values whether or not training had any.
        SavedBins::Levels(groups) if groups.count() < BINS => {
            Ok(Bins::Category(Category { groups, has_missing: true }))
        }
        _ => Err(damaged()),
    }
}

fn load_tree(nodes: Vec<Node>, bins: &[Bins], combine: &Combine) -> Result<Tree> {
    let (mut tree, count) = (Tree::default(), nodes.len());
    let has_shares = matches!(combine, Combine::AverageShares(_));
    require(count > 0)?;
    for node in nodes {
        let (feature, left, rule) = match node {
            Node::Leaf { rows, leaf_value } if !has_shares => {
                tree.add_leaf(leaf_value, rows);
                continue;
            }
            Node::Shares { rows, shares } if has_shares => {
                require(shares.iter().all(|(class, _)| usize::from(*class) < combine.target().outputs()))?;
                tree.add_shares(shares, rows);
                continue;
            }
            Node::UpTo { feature, left, bin, missing_left } if bin < MISSING => {
                (feature, left, Rule::UpTo { bin, missing_left })
            }
            Node::Among { feature, left, set } => (feature, left, Rule::Among(BinSet(set))),
            _ => return Err(damaged()),
        };
        let id = if has_shares { tree.add_shares([], 0) } else { tree.add_leaf(0.0, 0) };
        // With every child after its parent, a walk must end.
        require(left > id && (left as usize) < count - 1)?;
        require(bins.get(feature as usize).is_some_and(|bins| bins.is_category() == matches!(rule, Rule::Among(_))))?;
        tree.link(id, feature, rule, left);
    }
    Ok(tree)
}
