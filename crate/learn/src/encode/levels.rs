//! The levels of a category that training saw, with the rarest pooled into one.

use kernelwood_schema::Notice;
use kernelwood_schema::text::{count, quoted};
use serde::{Deserialize, Serialize};

use crate::dataset::Feature;

/// A category's levels in some rows, put in groups: one for each level, or one for all the rarest.
/// Model files hold it.
#[derive(Clone, Serialize, Deserialize)]
pub struct LevelGroups {
    /// The levels that have a group of their own, ascending. The pooled group follows them.
    pub own: Vec<u32>,
    /// Each level's group; `None` for one that the rows don't have.
    pub group_of: Vec<Option<u16>>,
    /// How many levels share the last group.
    pub pooled: usize,
}

impl LevelGroups {
    pub fn new(rows_by_level: &[u32], most_groups: usize) -> Self {
        let mut own: Vec<u32> = (0..rows_by_level.len() as u32).filter(|at| rows_by_level[*at as usize] > 0).collect();
        let seen = own.len();
        if seen > most_groups {
            own.sort_by_key(|level| std::cmp::Reverse(rows_by_level[*level as usize]));
            own.truncate(most_groups - 1);
            own.sort_unstable();
        }
        let mut group_of: Vec<_> = rows_by_level.iter().map(|rows| (*rows > 0).then_some(own.len() as u16)).collect();
        for (group, level) in own.iter().enumerate() {
            group_of[*level as usize] = Some(group as u16);
        }
        Self { pooled: seen - own.len(), own, group_of }
    }

    /// Whether one from a file can be used for a feature with this many levels.
    pub fn fits(&self, levels: Option<usize>) -> bool {
        Some(self.group_of.len()) == levels
            && self.own.iter().all(|level| (*level as usize) < self.group_of.len())
            && self.group_of.iter().flatten().all(|group| usize::from(*group) < self.count())
    }

    pub fn count(&self) -> usize {
        self.own.len() + usize::from(self.pooled > 0)
    }

    /// The group of a value that [`Feature::gather`] gave; `None` if it is missing or unseen.
    #[inline]
    pub fn of(&self, level: f64) -> Option<u16> {
        if level.is_nan() { None } else { self.group_of[level as usize] }
    }

    pub fn name(&self, feature: &Feature, group: usize) -> String {
        self.own.get(group).map_or_else(|| "(other)".to_owned(), |level| feature.level_name(*level as usize))
    }

    /// With a column for each group, and one more if gaps have their own: the column that is 1 for this level.
    #[inline]
    pub fn column(&self, level: f64, has_gaps: bool) -> Option<usize> {
        self.of(level).map(usize::from).or((level.is_nan() && has_gaps).then(|| self.count()))
    }

    /// Of those columns: `feature=level`.
    pub fn column_names(&self, feature: &Feature, has_gaps: bool) -> impl Iterator<Item = String> {
        let levels = (0..self.count()).map(|group| self.name(feature, group));
        levels.chain(has_gaps.then(|| "(missing)".to_owned())).map(|level| format!("{}={level}", feature.name))
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.own[..]) + size_of_val(&self.group_of[..])
    }
}

pub fn pooling_notice(feature: &Feature, groups: &LevelGroups) -> Option<Notice> {
    (groups.pooled > 0).then(|| {
        let (name, levels) = (quoted(&feature.name), count(groups.own.len() + groups.pooled));
        Notice::new(
            "levels_pooled",
            format!("{name} has {levels} levels; the rarest {} count as one.", count(groups.pooled)),
        )
    })
}
