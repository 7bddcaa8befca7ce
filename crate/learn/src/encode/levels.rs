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
    pub fn new(rows_by_level: &[f64], most_groups: usize) -> Self {
        let mut own: Vec<u32> =
            (0..rows_by_level.len() as u32).filter(|at| rows_by_level[*at as usize] > 0.0).collect();
        let seen = own.len();
        if seen > most_groups {
            own.sort_by(|a, b| rows_by_level[*b as usize].total_cmp(&rows_by_level[*a as usize]));
            own.truncate(most_groups - 1);
            own.sort_unstable();
        }
        let mut group_of: Vec<_> = rows_by_level.iter().map(|rows| (*rows > 0.0).then_some(own.len() as u16)).collect();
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
        if level.is_nan() { None } else { *self.group_of.get(level as usize)? }
    }

    pub fn name(&self, feature: &Feature, group: usize) -> String {
        self.own.get(group).map_or_else(|| "(other)".to_owned(), |level| feature.level_name(*level as usize))
    }

    /// Says so if levels were pooled.
    pub fn notice(&self, feature: &Feature) -> Option<Notice> {
        (self.pooled > 0).then(|| {
            let (name, levels) = (quoted(&feature.name), count(self.own.len() + self.pooled));
            Notice::new(
                "levels_pooled",
                format!("{name} has {levels} levels; the rarest {} count as one.", count(self.pooled)),
            )
        })
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.own[..]) + size_of_val(&self.group_of[..])
    }
}

/// How a category is coded. Model files hold it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Category {
    pub groups: LevelGroups,
    /// Whether training had missing values. They then have a one-hot column of their own, after the groups'.
    pub has_missing: bool,
}

impl Category {
    /// How many one-hot columns it has.
    pub fn width(&self) -> usize {
        self.groups.count() + usize::from(self.has_missing)
    }

    /// The column that is 1 for this level. A level that training never saw is 0 in all.
    #[inline]
    pub fn column(&self, level: f64) -> Option<usize> {
        self.groups.of(level).map(usize::from).or((level.is_nan() && self.has_missing).then(|| self.groups.count()))
    }

    /// `feature=level` for each column.
    pub fn column_names(&self, feature: &Feature) -> impl Iterator<Item = String> {
        let levels = (0..self.groups.count()).map(|group| self.groups.name(feature, group));
        levels.chain(self.has_missing.then(|| "(missing)".to_owned())).map(|level| format!("{}={level}", feature.name))
    }
}
