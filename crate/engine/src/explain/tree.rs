//! One tree of a model, in the columns' own words.

use std::fmt::Write;

use kernelwood_learn::dataset::Feature;
use kernelwood_learn::encode::{Bins, Category, Cuts};
use kernelwood_models::Model;
use kernelwood_schema::text::{cell_text, count, counted, exact, quoted, significant};
use kernelwood_schema::{Cell, ColumnType, Problem, Question, TreeNode, TreeView};
use kernelwood_table::Result;
use kernelwood_trees::{Combine, Ensemble, Rule, Tree};

/// Indenting stops here, so that a long chain of splits doesn't make a quadratic text.
const DEEPEST_INDENT: usize = 64;

pub struct TreeReader<'a> {
    ensemble: &'a Ensemble,
    index: usize,
    tree: &'a Tree,
    features: &'a [Feature],
    classes: &'a [Cell],
    negligible: f64,
}

impl<'a> TreeReader<'a> {
    pub fn new(model: &'a dyn Model, index: usize, features: &'a [Feature], classes: &'a [Cell]) -> Result<Self> {
        let Some(ensemble) = model.ensemble().filter(|ensemble| index < ensemble.count) else {
            let trees = counted(model.ensemble().map_or(0, |ensemble| ensemble.count), "tree");
            return Err(Problem::new("unknown_tree", format!("The model has {trees}."), "Choose one that it has."));
        };
        let tree = &ensemble.trees[index];
        let largest = (0..tree.node_count() as u32).map(|id| tree.leaf_value(id).abs()).fold(0.0, f64::max);
        Ok(Self {
            ensemble,
            index,
            tree,
            features,
            classes,
            negligible: largest * tree.rows(0) as f64 * f64::EPSILON * 2.0,
        })
    }

    pub fn view(&self, root: u32, levels: usize) -> Result<TreeView> {
        if root as usize >= self.tree.node_count() {
            return Err(Problem::new("unknown_tree", format!("The tree has no node {root}."), "Start from node 0."));
        }
        let nodes = self.levels_from(root).take(levels.saturating_add(1)).flatten().map(|id| self.node(id)).collect();
        let (depth, leaves) = (self.levels_from(0).count() - 1, self.tree.node_count().div_ceil(2));
        Ok(TreeView { depth, leaves, role: self.role(), nodes })
    }

    /// Indented `if` and `else` lines. A tree can be too deep to recurse into.
    pub fn text(&self) -> String {
        let mut text = String::new();
        // `None` stands for an else line.
        let mut pending = vec![(Some(0), 0_usize)];
        while let Some((id, depth)) = pending.pop() {
            let line = match id.map(|id| self.node(id)) {
                None => "else:".to_owned(),
                Some(TreeNode { question: Some(Question { feature, test, yes, no }), .. }) => {
                    pending.extend([(Some(no), depth + 1), (None, depth), (Some(yes), depth + 1)]);
                    format!("if {feature} {test}:").replace(char::is_control, " ")
                }
                Some(TreeNode { class: Some(class), value, rows, .. }) => {
                    let (share, rows) = (significant(100.0 * value, 3), counted(rows, "row"));
                    format!("predict {class}  ({share} % of {rows})").replace(char::is_control, " ")
                }
                Some(leaf) => format!("predict {}  ({})", exact(leaf.value), counted(leaf.rows, "row")),
            };
            let _ = writeln!(text, "{:indent$}{line}", "", indent = 2 * depth.min(DEEPEST_INDENT));
        }
        text
    }

    fn levels_from(&self, root: u32) -> impl Iterator<Item = Vec<u32>> {
        std::iter::successors(Some(vec![root]), |level| {
            let forks = level.iter().filter_map(|id| self.tree.fork(*id));
            Some(forks.flat_map(|fork| [fork.left, fork.right]).collect::<Vec<_>>()).filter(|next| !next.is_empty())
        })
    }

    fn role(&self) -> String {
        let (place, trees) = (count(self.index + 1), count(self.ensemble.count));
        match self.ensemble.combine {
            Combine::Average if self.ensemble.count == 1 => "A row's prediction is the value of its leaf.".to_owned(),
            Combine::Average => {
                format!("Tree {place} of {trees}. A row's prediction is the average of their leaf values.")
            }
            Combine::AddToLog(start) => format!(
                "Tree {place} of {trees}. The logarithm of a row's prediction is {} plus all their leaf values.",
                significant(start, 7)
            ),
            Combine::AddTo(0.0) => {
                format!("Tree {place} of {trees}. A row's prediction is the sum of their leaf values.")
            }
            Combine::AddTo(start) => format!(
                "Tree {place} of {trees}. A row's prediction is {} plus all their leaf values.",
                significant(start, 7)
            ),
            Combine::AverageOfSecond | Combine::AverageShares(_) if self.ensemble.count == 1 => {
                "A row's probabilities are the classes' shares in its leaf. The commonest is shown.".to_owned()
            }
            Combine::AverageOfSecond | Combine::AverageShares(_) => {
                format!("Tree {place} of {trees}. A row's probabilities are the average of its leaves' class shares.")
            }
            Combine::AddToScores(ref starts) => {
                let (what, class) =
                    if starts.len() == 1 { ("log odds", 1) } else { ("score", self.index % starts.len()) };
                let class = quoted(&cell_text(&self.classes[class]));
                format!("Tree {place} of {trees}. Its leaf value is added to a row's {what} of {class}.")
            }
        }
    }

    fn node(&self, id: u32) -> TreeNode {
        let question = self.tree.fork(id).map(|fork| {
            let feature = &self.features[fork.feature];
            let test = describe(fork.rule, &self.ensemble.bins[fork.feature], feature);
            Question { feature: feature.name.clone(), test, yes: fork.left, no: fork.right }
        });
        let commonest = self.commonest(id);
        let class = commonest.map(|(class, _)| cell_text(&self.classes[usize::from(class)]));
        let value = commonest.map_or_else(|| self.leaf_value(id), |(_, share)| rounded(share, 11));
        TreeNode { id, rows: self.tree.rows(id), value, class, question }
    }

    /// With its share, in a tree of classes.
    fn commonest(&self, id: u32) -> Option<(u16, f64)> {
        let of_two = [(0, 1.0 - self.tree.leaf_value(id)), (1, self.tree.leaf_value(id))];
        let shares = match self.ensemble.combine {
            Combine::AverageOfSecond => &of_two,
            Combine::AverageShares(_) => self.tree.shares(id),
            _ => return None,
        };
        shares.iter().copied().reduce(|best, next| if next.1 > best.1 { next } else { best })
    }

    /// Without the trace that rounding the targets to their grid leaves: 0, not 1.4e-14.
    fn leaf_value(&self, id: u32) -> f64 {
        let leaf_value = self.tree.leaf_value(id);
        if leaf_value.abs() < self.negligible { 0.0 } else { rounded(leaf_value, 11) }
    }
}

fn describe(rule: Rule, bins: &Bins, feature: &Feature) -> String {
    match (rule, bins) {
        (Rule::Among(set), Bins::Category(Category { groups, .. })) => {
            let chosen = (0..groups.count()).filter(|group| set.contains(*group as u8));
            match &chosen.map(|group| groups.name(feature, group)).collect::<Vec<_>>()[..] {
                [] => "is missing".to_owned(),
                [only] => format!("is {only}"),
                several => format!("in {{{}}}", several.join(", ")),
            }
        }
        (Rule::UpTo { bin, missing_left }, Bins::Number(Cuts { cuts, has_missing })) => {
            let or_missing = if missing_left && *has_missing { " or missing" } else { "" };
            match (cuts[usize::from(bin)], feature.kind()) {
                (f64::INFINITY, _) => "is present".to_owned(),
                (_, ColumnType::Boolean) => format!("is false{or_missing}"),
                // Without the rounding error of a midpoint: 17.845, not 17.845000000000002.
                (cut, ColumnType::Integer | ColumnType::Number) => format!("≤ {}{or_missing}", exact(rounded(cut, 15))),
                (cut, ColumnType::Date) => format!("≤ {}{or_missing}", feature.spell(cut.floor())),
                (cut, _) => format!("≤ {}{or_missing}", feature.spell(cut)),
            }
        }
        _ => unreachable!("a rule is made for its feature's kind of bins"),
    }
}

fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}
