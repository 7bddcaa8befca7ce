//! A tree as a diagram that folds. It grows to the right and downwards, so a node stays put when it is unfolded.

use std::collections::{BTreeMap, BTreeSet};

use kernelwood_schema::text::{count, counted};
use kernelwood_schema::{Question, TreeNode, TreeView};

use crate::chart::{Chart, Labels, Readout};
use crate::csv::Csv;
use crate::scene::{Anchor, Hit, Ink, Mark, Rect, Scene, Shape, Spot, Text};
use crate::text::number::{digits_to_resolve, extent, percent, rounded, share};
use crate::text::typeset::{shorten, text_width};

const NODE_HEIGHT: f64 = 42.0;
const ROW_HEIGHT: f64 = 52.0;
const LINK_WIDTH: f64 = 52.0;
const MARGIN: f64 = 3.0;

/// The part of a tree that has been fetched, and how it is folded.
#[derive(Clone, Debug, PartialEq)]
pub struct Tree {
    pub depth: usize,
    leaves: usize,
    role: String,
    nodes: BTreeMap<u32, TreeNode>,
    unfolded: BTreeSet<u32>,
    /// The nodes in sight, each before its children. One for each spot.
    shown: Vec<Placed>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Placed {
    id: u32,
    level: usize,
    row: usize,
    /// Its parent's place in the list.
    parent: Option<usize>,
    is_yes: bool,
}

impl Tree {
    /// From a view of the root.
    pub fn new(view: TreeView, levels: usize) -> Self {
        let TreeView { depth, leaves, role, nodes } = view;
        let nodes = nodes.into_iter().map(|node| (node.id, node)).collect();
        let mut tree = Self { depth, leaves, role, nodes, unfolded: BTreeSet::new(), shown: Vec::new() };
        tree.unfold_to(levels);
        tree
    }

    /// Shows this many levels of questions, and no more.
    pub fn unfold_to(&mut self, levels: usize) {
        self.unfolded.clear();
        self.place();
        for _ in 0..levels {
            self.unfolded.extend(self.shown.iter().map(|placed| placed.id));
            self.place();
        }
    }

    /// Folds or unfolds the node at a spot. Gives its id if its children have yet to be fetched.
    pub fn toggle(&mut self, spot: usize) -> Option<u32> {
        let id = self.shown.get(spot)?.id;
        let is_fetched = self.nodes.contains_key(&self.question(id)?.yes);
        if self.children(id).is_some() {
            self.unfolded.remove(&id);
        } else {
            self.unfolded.insert(id);
        }
        self.place();
        (!is_fetched).then_some(id)
    }

    pub fn graft(&mut self, branch: TreeView) {
        self.nodes.extend(branch.nodes.into_iter().map(|node| (node.id, node)));
        self.place();
    }

    fn question(&self, id: u32) -> Option<&Question> {
        self.nodes.get(&id)?.question.as_ref()
    }

    /// If they are in sight whenever it is.
    fn children(&self, id: u32) -> Option<[u32; 2]> {
        let children = self.question(id).map(|question| [question.yes, question.no])?;
        (self.unfolded.contains(&id) && children.iter().all(|child| self.nodes.contains_key(child))).then_some(children)
    }

    fn place(&mut self) {
        self.shown.clear();
        let root = Placed { id: 0, level: 0, row: 0, parent: None, is_yes: true };
        let mut waiting = Vec::from_iter(self.nodes.contains_key(&0).then_some(root));
        let mut row = 0;
        while let Some(placed) = waiting.pop() {
            let parent = Some(self.shown.len());
            self.shown.push(Placed { row, ..placed });
            match self.children(placed.id) {
                Some([yes, no]) => {
                    let child = |id, is_yes| Placed { id, level: placed.level + 1, row, parent, is_yes };
                    waiting.extend([child(no, false), child(yes, true)]);
                }
                None => row += 1,
            }
        }
    }

    fn value_text(&self, TreeNode { value, class, .. }: &TreeNode) -> String {
        match class {
            Some(class) => format!("{} ({})", shorten(class, 120.0), share(*value, 0)),
            None => rounded(*value, digits_to_resolve(*value, self.spread() / 10.0).clamp(3, 12)),
        }
    }

    /// How far apart the answers near the root lie.
    fn spread(&self) -> f64 {
        let top = self.question(0).into_iter().flat_map(|question| [question.yes, question.no]);
        let (least, most) = extent(top.filter_map(|id| Some(self.nodes.get(&id)?.value)));
        most - least
    }

    /// The two lines of a node's box.
    fn lines(&self, node: &TreeNode, room: f64) -> [String; 2] {
        let (value, rows) = (self.value_text(node), counted(node.rows, "row"));
        let Some(Question { feature, test, .. }) = &node.question else {
            return [value, rows];
        };
        let feature = shorten(feature, (room - text_width(test) - 4.0).max(room * 0.45));
        let test = shorten(test, room - text_width(&feature) - 4.0);
        [
            format!("{feature} {test}"),
            shorten(&format!("{rows}, {} {value}", if node.class.is_some() { "most" } else { "value" }), room),
        ]
    }

    fn draw_node(&self, node: &TreeNode, frame: Rect, scene: &mut Scene) {
        let is_leaf = node.question.is_none();
        let (paper, rim) = if is_leaf { (Ink::ACCENT_SOFT, Ink::SERIES) } else { (Ink::SURFACE, Ink::LINE_STRONG) };
        scene.notes.push(Shape::Rect(frame.inset(0.5), 6.0).fill(paper).stroke(rim, 1.0));
        let [first, second] = self.lines(node, frame.width() - 30.0);
        scene.notes.push(Text::new(first, (frame.left + 10.0, frame.top + 17.0), Anchor::Start).bold().ink(Ink::TEXT));
        scene.notes.push(Text::new(second, (frame.left + 10.0, frame.top + 33.0), Anchor::Start).muted());
        if !is_leaf {
            let (x, y) = (frame.right, frame.centre().1);
            scene.notes.push(Shape::Circle((x, y), 8.0).fill(Ink::SURFACE).stroke(Ink::LINE_STRONG, 1.0));
            scene.notes.push(Shape::line([(x - 4.0, y), (x + 4.0, y)]).stroke(Ink::TEXT, 1.5));
            if self.children(node.id).is_none() {
                scene.notes.push(Shape::line([(x, y - 4.0), (x, y + 4.0)]).stroke(Ink::TEXT, 1.5));
            }
        }
        let hit = Hit::Within(Rect { right: frame.right + 10.0, ..frame });
        let anchor = (frame.centre().0, frame.top);
        scene.spots.push(Spot { hit, outline: Shape::Rect(frame, 6.0), anchor, is_pickable: !is_leaf });
    }
}

/// The line from a parent to a child, as thick as the child's share of the rows.
fn link(parent: Rect, child: Rect, is_yes: bool, share: f64) -> [Mark; 2] {
    let (from, to) = (parent.centre().1, child.centre().1);
    let (x, end) = (parent.right + 16.0, child.left);
    let path = if is_yes {
        Shape::line([(parent.right, from), (end, to)])
    } else {
        Shape::Path(format!("M{x} {from}V{}q0 8 8 8H{end}", to - 8.0))
    };
    let answer = Text::new(if is_yes { "yes" } else { "no" }, (end - 6.0, to - 7.0), Anchor::End);
    [path.stroke(Ink::LINE_STRONG, 1.0 + 5.0 * share), answer.muted()]
}

impl Chart for Tree {
    fn labels(&self) -> Labels {
        Labels { title: "Tree diagram".to_owned(), x: None, y: None }
    }

    fn finding(&self) -> String {
        let leaves = if self.leaves == 1 { "1 leaf".to_owned() } else { format!("{} leaves", count(self.leaves)) };
        format!("{} Depth {}, {leaves}.", self.role, self.depth)
    }

    fn description(&self) -> String {
        let first =
            self.question(0).map(|question| format!(" Its first split is {} {}.", question.feature, question.test));
        format!(
            "A diagram of a tree, with {} in sight.{}",
            counted(self.shown.len(), "node"),
            first.unwrap_or_default()
        )
    }

    fn draw(&self, width: f64, _: &Labels) -> Scene {
        let nodes = || self.shown.iter().map(|placed| &self.nodes[&placed.id]);
        // A level is as wide as its own nodes need, so unfolding never moves the levels before it.
        let mut widths = vec![96.0_f64; self.shown.iter().map(|placed| placed.level + 1).max().unwrap_or(0)];
        for (placed, node) in self.shown.iter().zip(nodes()) {
            let needed = self.lines(node, 210.0).iter().map(|line| text_width(line) + 34.0).fold(0.0, f64::max);
            widths[placed.level] = widths[placed.level].max(needed.ceil());
        }
        let frame = |placed: &Placed| {
            let left = MARGIN + widths[..placed.level].iter().map(|width| width + LINK_WIDTH).sum::<f64>();
            let top = MARGIN + ROW_HEIGHT * placed.row as f64;
            Rect { left, top, right: left + widths[placed.level], bottom: top + NODE_HEIGHT }
        };
        let frames: Vec<Rect> = self.shown.iter().map(frame).collect();
        let reach = |side: fn(&Rect) -> f64| frames.iter().map(side).fold(0.0, f64::max);
        let mut scene = Scene::new(width.max(reach(|frame| frame.right) + 12.0), reach(|frame| frame.bottom) + MARGIN);
        let all_rows = nodes().next().map_or(1, |root| root.rows.max(1));
        for ((placed, node), frame) in self.shown.iter().zip(nodes()).zip(&frames) {
            if let Some(parent) = placed.parent {
                scene.marks.extend(link(frames[parent], *frame, placed.is_yes, node.rows as f64 / all_rows as f64));
            }
            self.draw_node(node, *frame, &mut scene);
        }
        scene
    }

    fn readout(&self, spot: usize) -> Option<Readout> {
        let placed = self.shown.get(spot)?;
        let node = &self.nodes[&placed.id];
        let value = self.value_text(node);
        let rows = format!("{} ({})", counted(node.rows, "row"), percent(node.rows, self.nodes[&0].rows, 0));
        let asked = |question: &Question| format!("{} {}", question.feature, question.test);
        let way = match placed.parent.and_then(|parent| self.question(self.shown[parent].id)) {
            Some(question) => format!("After {} to {}", if placed.is_yes { "yes" } else { "no" }, asked(question)),
            None => "At the root".to_owned(),
        };
        Some(match &node.question {
            Some(question) => {
                let state = if self.children(node.id).is_some() { "Unfolded" } else { "Folded" };
                Readout { headline: asked(question), detail: format!("{way}: {rows}, value {value}. {state}.") }
            }
            None => Readout { headline: format!("A leaf with the value {value}"), detail: format!("{way}: {rows}.") },
        })
    }

    fn csv(&self) -> Csv {
        let has_classes = self.nodes.values().any(|node| node.class.is_some());
        let answer: &[&str] = if has_classes { &["class", "share"] } else { &["value"] };
        let mut csv = Csv::new([&["node", "depth", "rows"], answer, &["feature", "test", "yes", "no"]].concat());
        for placed in &self.shown {
            let node = &self.nodes[&placed.id];
            let facts = [node.id.to_string(), placed.level.to_string(), node.rows.to_string()];
            let question = node
                .question
                .clone()
                .map(|asked| [asked.feature, asked.test, asked.yes.to_string(), asked.no.to_string()]);
            let answer = node.class.clone().into_iter().chain([Csv::number(node.value)]);
            csv.push(facts.into_iter().chain(answer).chain(question.unwrap_or_default()));
        }
        csv
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::fixtures::drawn;

    /// These nodes of a full tree of depth 3, numbered level by level.
    fn view(ids: &[u32]) -> TreeView {
        let node = |&id: &u32| {
            let (feature, test) = ("a very long name ".repeat(9), format!("≤ {id}"));
            let question = (id < 7).then_some(Question { feature, test, yes: 2 * id + 1, no: 2 * id + 2 });
            TreeNode { id, rows: 80 >> (id + 1).ilog2(), value: f64::from(id), class: None, question }
        };
        TreeView { depth: 3, leaves: 8, role: String::new(), nodes: ids.iter().map(node).collect() }
    }

    fn in_sight(tree: &Tree) -> Vec<(u32, usize)> {
        assert_eq!(drawn(tree).spots.len(), tree.shown.len());
        tree.shown.iter().map(|placed| (placed.id, placed.row)).collect()
    }

    #[test]
    fn branches_fold_and_deeper_ones_are_asked_for() {
        let mut tree = Tree::new(view(&[0, 1, 2, 3, 4, 5, 6]), 1);
        assert_eq!(in_sight(&tree), [(0, 0), (1, 0), (2, 1)]);
        assert_eq!(tree.toggle(1), None);
        assert_eq!(in_sight(&tree), [(0, 0), (1, 0), (3, 0), (4, 1), (2, 2)]);
        assert_eq!(tree.toggle(3), Some(4));
        tree.graft(view(&[4, 9, 10]));
        assert_eq!(in_sight(&tree), [(0, 0), (1, 0), (3, 0), (4, 1), (9, 1), (10, 2), (2, 3)]);
        assert_eq!(tree.toggle(4), None);
        assert!(tree.readout(5).unwrap().detail.starts_with("After no to"));
        tree.toggle(0);
        assert_eq!(in_sight(&tree), [(0, 0)]);
    }

    #[test]
    fn a_long_name_leaves_room_for_its_test() {
        let tree = Tree::new(view(&[0]), 3);
        assert!(drawn(&tree).words()[0].ends_with("≤ 0"));
    }
}
