//! The pie of rows that are predicted rightly and wrongly, class by class.

use kernelwood_schema::RowFilter;
use kernelwood_schema::text::{count, counted};

use super::subject::{Outcomes, Subset};
use crate::chart::{Chart, Labels, Readout};
use crate::csv::Csv;
use crate::scene::{Anchor, Hit, Ink, Scene, Shape, Spot, Text};
use crate::text::number::percent;
use crate::text::typeset::shorten;

const MOST_CLASSES: usize = 8;

#[derive(Clone, PartialEq)]
pub struct ClassPie {
    outcomes: Outcomes,
    pub groups: Vec<Group>,
}

/// A class, or all the rarest.
#[derive(Clone, PartialEq)]
pub struct Group {
    pub class: Option<usize>,
    pub name: String,
    /// Right, and wrong.
    pub rows: [usize; 2],
}

impl ClassPie {
    pub fn new(outcomes: Outcomes) -> Self {
        let group = |class: usize| {
            let right = outcomes.confusion[class][class];
            Group {
                class: Some(class),
                name: outcomes.classes[class].clone(),
                rows: [right, outcomes.rows_of(class) - right],
            }
        };
        let mut groups: Vec<Group> = outcomes.commonest(MOST_CLASSES).into_iter().map(group).collect();
        let all = [outcomes.right(), outcomes.rows() - outcomes.right()];
        let rest = [0, 1].map(|side| all[side] - groups.iter().map(|group| group.rows[side]).sum::<usize>());
        groups.push(Group { class: None, name: "Others".to_owned(), rows: rest });
        groups.retain(|group| group.rows != [0, 0]);
        Self { outcomes, groups }
    }

    /// Of one class, or of all.
    pub fn subset(&self, class: Option<usize>, is_right: bool) -> Subset {
        let Self { outcomes, .. } = self;
        let (right, all) =
            class.map_or((outcomes.right(), outcomes.rows()), |it| (outcomes.confusion[it][it], outcomes.rows_of(it)));
        let of_class = class.map(|class| format!("of {} ", outcomes.name(class))).unwrap_or_default();
        let which = format!("{of_class}predicted {}", if is_right { "rightly" } else { "wrongly" });
        Subset {
            filter: RowFilter::Judged { class, is_right },
            rows: if is_right { right } else { all - right },
            which,
        }
    }

    /// One for each spot but those of the other classes, which come last.
    pub fn subsets(&self) -> Vec<Subset> {
        self.slices().map_while(|(group, side)| Some(self.subset(Some(group.class?), side == 0))).collect()
    }

    fn slices(&self) -> impl Iterator<Item = (&Group, usize)> {
        self.groups.iter().flat_map(|group| [(group, 0), (group, 1)]).filter(|(group, side)| group.rows[*side] > 0)
    }
}

impl Chart for ClassPie {
    fn labels(&self) -> Labels {
        Labels { title: "Right and wrong by class".to_owned(), x: None, y: None }
    }

    fn finding(&self) -> String {
        let outcomes = &self.outcomes;
        let recall = |class: &usize| outcomes.confusion[*class][*class] as f64 / outcomes.rows_of(*class) as f64;
        let present = (0..outcomes.classes.len()).filter(|class| outcomes.rows_of(*class) > 0);
        let hardest =
            present.min_by(|a, b| recall(a).total_cmp(&recall(b))).filter(|class| recall(class) < 1.0).map(|class| {
                let share = percent(outcomes.confusion[class][class], outcomes.rows_of(class), 0);
                format!(" The hardest class is {}, with {share}.", outcomes.name(class))
            });
        format!(
            "{} of rows are predicted rightly.{}",
            percent(outcomes.right(), outcomes.rows(), 0),
            hardest.unwrap_or_default()
        )
    }

    fn description(&self) -> String {
        let part = |Group { name, rows: [right, wrong], .. }: &Group| {
            format!("{name}, {} right and {} wrong", count(*right), count(*wrong))
        };
        let parts: Vec<String> = self.groups.iter().map(part).collect();
        format!("A pie of {}: {}.", counted(self.outcomes.rows(), self.outcomes.topic.noun), parts.join("; "))
    }

    fn draw(&self, width: f64, _: &Labels) -> Scene {
        let (radius, all) = ((width / 2.0 - 4.0).clamp(40.0, 104.0), self.outcomes.rows());
        let (centre, mut before) = ((width / 2.0, radius + 4.0), 0);
        let mut scene = Scene::new(width, 2.0 * radius + 32.0);
        let mut borders = Vec::new();
        for (group, side) in self.slices() {
            let [from, to] = [before, before + group.rows[side]].map(|rows| rows as f64 / all as f64);
            before += group.rows[side];
            let (outline, band) = (Shape::wedge(centre, radius, from, to), 2 * side);
            scene.marks.push(outline.clone().fill(Ink::BANDS[band]));
            if (side == 0 || group.rows[0] == 0) && self.groups.len() > 1 {
                borders
                    .push(Shape::line([centre, Shape::around(centre, radius + 1.0, from)]).stroke(Ink::SURFACE, 3.0));
            }
            let (x, y) = Shape::around(centre, radius * if to - from >= 1.0 { 0.0 } else { 0.62 }, from.midpoint(to));
            if to - from >= 0.07 {
                let name = shorten(&group.name, (4.0 * radius * (to - from)).min(0.66 * radius));
                let share = Text::new(percent(group.rows[side], all, 0), (x, y + 12.0), Anchor::Middle);
                let texts = [Text::new(name, (x, y - 2.0), Anchor::Middle).bold(), share];
                scene.notes.extend(texts.map(|text| text.ink(Ink::ON_BANDS[band])));
            }
            let hit = Hit::Wedge { centre, radius, from, to };
            scene.spots.push(Spot { hit, outline, anchor: (x, y), is_pickable: group.class.is_some() });
        }
        scene.marks.extend(borders);
        for (x, band, word) in [(centre.0 - 54.0, 0, "Right"), (centre.0 + 10.0, 2, "Wrong")] {
            scene.marks.push(Shape::Circle((x, scene.height - 9.0), 5.0).fill(Ink::BANDS[band]));
            scene.marks.push(Text::new(word, (x + 9.0, scene.height - 5.0), Anchor::Start).muted());
        }
        scene
    }

    fn readout(&self, spot: usize) -> Option<Readout> {
        let (group, side) = self.slices().nth(spot)?;
        let name = group.class.map_or_else(|| "the other classes".to_owned(), |class| self.outcomes.name(class));
        let (rows, how) = (group.rows[side], ["right", "wrong"][side]);
        Some(Readout {
            headline: format!("{} of {name}, {how}", counted(rows, "row")),
            detail: format!(
                "{} of their class, and {} of all",
                percent(rows, group.rows[0] + group.rows[1], 1),
                percent(rows, self.outcomes.rows(), 1)
            ),
        })
    }

    fn csv(&self) -> Csv {
        let mut csv = Csv::new(["class", "right", "wrong"]);
        for (class, name) in self.outcomes.classes.iter().enumerate() {
            let [right, wrong] = [true, false].map(|is_right| self.subset(Some(class), is_right).rows.to_string());
            csv.push([name.clone(), right, wrong]);
        }
        csv
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::fixtures::{drawn, outcomes};

    #[test]
    fn the_slices_hold_every_row_and_each_can_be_pointed_at() {
        for classes in [2, 5, 40] {
            let pie = ClassPie::new(outcomes(classes));
            assert_eq!(pie.groups.iter().flat_map(|group| group.rows).sum::<usize>(), outcomes(classes).rows());
            let scene = drawn(&pie);
            assert!(scene.spots.iter().enumerate().all(|(index, spot)| scene.spot_at(spot.anchor) == Some(index)));
        }
        assert_eq!(ClassPie::new(outcomes(2)).subsets().iter().map(|it| it.rows).collect::<Vec<_>>(), [90, 2, 45, 1]);
    }
}
