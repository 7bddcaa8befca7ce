//! The one encoder: for each feature, how its values become a model's input.

use std::ops::Deref;

use kernelwood_schema::Notice;
use kernelwood_table::Result;
use kernelwood_table::parallel::{in_lanes, lanes_within};
use serde::{Deserialize, Serialize};

use super::LevelGroups;
use super::levels::Category;
use crate::dataset::{Dataset, Feature, LevelCounts};
use crate::saved::{Shape, require};

/// A median takes a copy of its feature. Several are found at once only if their copies are this small.
const MOST_COPIED_BYTES: usize = 128 << 20;

/// A [`Coding`] for each feature. Model files hold it.
///
/// Categories are coded alike for every model. `N` is what a number becomes: a [`Scale`](super::Scale) for models
/// that do arithmetic on it, and [`Cuts`](super::Cuts) for trees.
#[derive(Clone, Serialize, Deserialize)]
pub struct Encoder<N>(Vec<Coding<N>>);

#[derive(Clone, Serialize, Deserialize)]
pub enum Coding<N> {
    Number(N),
    Category(Category),
}

/// What the rows show of a feature, before it is known how many levels a category may keep.
enum Survey<N> {
    Number(N),
    Levels(LevelCounts),
}

/// How many features may be fitted at once, if each takes a copy of its values.
pub fn lanes_for_copies(dataset: Dataset) -> usize {
    lanes_within(MOST_COPIED_BYTES, 8 * dataset.rows.len() as u64)
}

impl<N: Send> Encoder<N> {
    /// Learns from the dataset's rows and no others, up to `lanes` features at once.
    ///
    /// `fit_number` is lent a list for the feature's values. `most_levels` is told what the numbers became and how many
    /// levels the rows have of each category, and says how many a category may keep before its rarest are pooled.
    pub fn fit(
        dataset: Dataset,
        lanes: usize,
        fit_number: impl Fn(&Feature, &mut Vec<f64>) -> Result<N> + Sync,
        most_levels: impl FnOnce(&[&N], &[usize]) -> usize,
    ) -> Result<Self> {
        let Dataset { features, host, .. } = dataset;
        let surveys = in_lanes(features.len(), lanes, Vec::new, |values, index| {
            host.check_cancelled()?;
            match features[index].level_count() {
                Some(_) => features[index].level_counts(dataset).map(Survey::Levels),
                None => fit_number(&features[index], values).map(Survey::Number),
            }
        })?;
        let (mut numbers, mut levels) = (Vec::new(), Vec::new());
        for survey in &surveys {
            match survey {
                Survey::Number(number) => numbers.push(number),
                Survey::Levels(counts) => levels.push(counts.seen()),
            }
        }
        let most_levels = most_levels(&numbers, &levels);
        let coding = |survey| match survey {
            Survey::Number(number) => Coding::Number(number),
            Survey::Levels(LevelCounts { rows, has_missing }) => {
                Coding::Category(Category { groups: LevelGroups::new(&rows, most_levels), has_missing })
            }
        };
        Ok(surveys.into_iter().map(coding).collect())
    }
}

impl<N> Encoder<N> {
    /// The same categories, with each number coded in another way.
    pub fn map_numbers<M>(self, mut convert: impl FnMut(N) -> M) -> Encoder<M> {
        let coding = |coding| match coding {
            Coding::Number(number) => Coding::Number(convert(number)),
            Coding::Category(category) => Coding::Category(category),
        };
        self.0.into_iter().map(coding).collect()
    }

    /// Refuses one from a file that does not suit the file's features.
    pub fn check(&self, shape: Shape) -> Result<()> {
        let fits = |(coding, levels): (&Coding<N>, &Option<usize>)| match coding {
            Coding::Number(_) => levels.is_none(),
            Coding::Category(category) => category.groups.fits(*levels),
        };
        require(self.len() == shape.levels.len() && self.iter().zip(shape.levels).all(fits))
    }

    pub fn categories(&self) -> impl Iterator<Item = &Category> {
        self.iter().filter_map(Coding::category)
    }

    /// One for each category whose rarest levels were pooled.
    pub fn notices(&self, features: &[Feature]) -> Vec<Notice> {
        features.iter().zip(&self.0).filter_map(|(feature, coding)| coding.category()?.groups.notice(feature)).collect()
    }
}

impl<N> Coding<N> {
    pub fn category(&self) -> Option<&Category> {
        match self {
            Self::Number(_) => None,
            Self::Category(category) => Some(category),
        }
    }

    pub fn is_category(&self) -> bool {
        self.category().is_some()
    }
}

impl<N> Deref for Encoder<N> {
    type Target = [Coding<N>];

    fn deref(&self) -> &[Coding<N>] {
        &self.0
    }
}

impl<N> FromIterator<Coding<N>> for Encoder<N> {
    fn from_iter<I: IntoIterator<Item = Coding<N>>>(codings: I) -> Self {
        Self(codings.into_iter().collect())
    }
}
