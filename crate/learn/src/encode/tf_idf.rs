//! Free text as a score: a ridge regression of the target on the TF-IDF of the text's terms.
//!
//! TF-IDF is scikit-learn's: a term's count, times `1 + ln((1 + texts) / (1 + texts with it))`, and each text scaled to
//! length 1. That matrix has a column for every term, and is never made dense. Conjugate gradients need only its
//! products with vectors, and they solve the fit to all rows and the fit without each inner fold side by side.
//!
//! The score is then one more number, which every kind of model can use beside the other features.

use std::collections::HashMap;

use kernelwood_schema::{TextWeights, Weighted};
use kernelwood_table::{Host, Result, parallel};
use serde::{Deserialize, Serialize};

use super::outcome::Outcome;
use crate::dataset::{Dataset, Documents, Feature, Formula, InnerFolds, numbers, slot, term_counts, visit_terms};
use crate::saved::require;

/// A term of one text alone says nothing of others, and would put that text in the model file.
const LEAST_TEXTS: u32 = 2;
/// The commonest terms are kept, up to this many weights over all outcomes.
const MOST_TERMS: usize = 200_000;
const MOST_WEIGHTS: usize = 2_000_000;
const PENALTY: f64 = 1.0;
const MOST_STEPS: usize = 50;
/// Of the first residual's squared length.
const SETTLED: f64 = 1e-6;
const LISTED_TERMS: usize = 20;
const LISTED_OUTCOMES: usize = 20;
const TERMS_OF_A_ROW: usize = 3;

/// One number for each fit: that without each inner fold, and last, that to all rows.
type Fits = [f64; InnerFolds::COUNT + 1];
const ZERO: Fits = [0.0; InnerFolds::COUNT + 1];

/// Model files hold it.
#[derive(Serialize, Deserialize)]
pub(super) struct TextModel {
    /// The terms' hashes, in ascending order.
    terms: Vec<u64>,
    idf: Vec<f64>,
    scores: Vec<Score>,
}

#[derive(Serialize, Deserialize)]
struct Score {
    class: Option<usize>,
    suffix: String,
    intercept: f64,
    weights: Vec<f64>,
    #[serde(skip)]
    strongest: Vec<Weighted>,
}

/// The different texts of the training rows, each as its terms' places in the vocabulary and their TF-IDF.
struct Sparse {
    cells: Vec<(u32, f32)>,
    ends: Vec<usize>,
    columns: usize,
}

impl TextModel {
    /// With the cross-fitted formula of each outcome.
    pub fn fit(
        feature: &Feature,
        documents: Option<&Documents>,
        dataset: Dataset,
        outcomes: Vec<Outcome>,
        folds: InnerFolds,
    ) -> Result<(Self, Vec<Formula>)> {
        let Some(documents) = documents else {
            return Self::fit(feature, Some(&Documents::of(&feature.column, dataset.host)?), dataset, outcomes, folds);
        };
        let slots = feature.level_count().unwrap_or(0) + 1;
        let slot_of_row: Vec<usize> = numbers(&feature.column, dataset.rows).map(|level| slot(level, slots)).collect();
        let mut rows_by_slot = vec![0_u32; slots];
        slot_of_row.iter().for_each(|slot| rows_by_slot[*slot] += 1);

        let most_terms = MOST_TERMS.min(MOST_WEIGHTS / outcomes.len());
        let (vocabulary, idf) = vocabulary(documents, &rows_by_slot, most_terms, dataset.host)?;
        let matrix = Sparse::new(documents, &rows_by_slot, &vocabulary, &idf, dataset.host)?;
        let targets = dataset.targets()?;

        let fit = |place: usize| {
            let Outcome { class, suffix } = &outcomes[place];
            let values = || targets.iter().map(|target| outcomes[place].of(*target));
            let mean = values().zip(dataset.each_weight()).map(|(value, weight)| weight * value).sum::<f64>()
                / dataset.total_weight();
            let (mut rows, mut sums) = (vec![ZERO; slots], vec![ZERO; slots]);
            for (((slot, row), value), weight) in
                slot_of_row.iter().zip(dataset.rows).zip(values()).zip(dataset.each_weight())
            {
                for fit in (0..ZERO.len()).filter(|fit| *fit != folds.of(*row)) {
                    rows[*slot][fit] += weight;
                    sums[*slot][fit] += weight * (value - mean);
                }
            }
            let solved = matrix.ridge(&rows, &sums, dataset.host)?;
            let by_fold = (0..slots).flat_map(|slot| matrix.times(slot, &solved).into_iter().take(InnerFolds::COUNT));
            let cross_fitted = Formula::CrossFitted(by_fold.map(|score| mean + score).collect(), folds);

            let mut weights: Vec<f64> = solved.iter().map(|fits| fits[InnerFolds::COUNT]).collect();
            let intercept = mean + weights.pop().unwrap_or(0.0);
            let strongest = strongest_terms(&weights, |place| spelling(feature, documents.terms[vocabulary[place]]));
            Ok((Score { class: *class, suffix: suffix.clone(), intercept, weights, strongest }, cross_fitted))
        };
        let (scores, cross_fitted) = parallel::map(outcomes.len(), fit)?.into_iter().unzip();
        let terms = vocabulary.iter().map(|term| documents.terms[*term].0).collect();
        Ok((Self { terms, idf, scores }, cross_fitted))
    }

    /// A text's terms that are in the vocabulary: their places, and their TF-IDF.
    fn tf_idf(&self, text: &str) -> Vec<(u32, f32)> {
        let known = |(hash, count)| Some((self.terms.binary_search(&hash).ok()?, count));
        unit_length(&term_counts(text).into_iter().filter_map(known).collect::<Vec<_>>(), &self.idf).collect()
    }

    /// A formula for each outcome, which has values for the texts of these rows.
    pub fn scores(&self, feature: &Feature, rows: &[u32], host: &dyn Host) -> Result<Vec<Formula>> {
        const TEXTS_PER_TASK: usize = 256;
        let Some(levels) = feature.column.levels() else {
            return Ok(self.scores.iter().map(|score| Formula::ByLevel([score.intercept].into())).collect());
        };
        let mut is_wanted = vec![false; levels.len() + 1];
        numbers(&feature.column, rows).for_each(|level| is_wanted[slot(level, levels.len() + 1)] = true);
        let wanted: Vec<usize> = (0..levels.len()).filter(|level| is_wanted[*level]).collect();
        let mut found = vec![0.0; wanted.len() * self.scores.len()];
        let tasks = found.chunks_mut(TEXTS_PER_TASK * self.scores.len()).zip(wanted.chunks(TEXTS_PER_TASK));
        parallel::each(tasks, |(found, wanted)| {
            for (found, level) in found.chunks_exact_mut(self.scores.len()).zip(wanted) {
                let cells = self.tf_idf(levels.get(*level));
                for (found, score) in found.iter_mut().zip(&self.scores) {
                    *found = cells.iter().map(|(term, value)| score.weights[*term as usize] * f64::from(*value)).sum();
                }
            }
            host.check_cancelled()
        })?;
        let formula = |(place, score): (usize, &Score)| {
            let mut table = vec![score.intercept; levels.len() + 1];
            let own = found.iter().skip(place).step_by(self.scores.len());
            wanted.iter().zip(own).for_each(|(level, found)| table[*level] += found);
            Formula::ByLevel(table.into())
        };
        Ok(self.scores.iter().enumerate().map(formula).collect())
    }

    pub fn suffixes(&self) -> impl Iterator<Item = &str> {
        self.scores.iter().map(|score| &*score.suffix)
    }

    pub fn vocabulary(&self) -> usize {
        self.terms.len()
    }

    pub fn strongest(&self, column: &str) -> Vec<TextWeights> {
        let listed = |score: &Score| TextWeights {
            column: column.to_owned(),
            class: score.class,
            words: score.strongest.clone(),
        };
        self.scores.iter().take(LISTED_OUTCOMES).map(listed).collect()
    }

    pub fn strongest_in(&self, text: &str, class: usize) -> Vec<String> {
        let score = self.scores.iter().find(|score| score.class == Some(class)).unwrap_or(&self.scores[0]);
        let mut spellings = HashMap::new();
        visit_terms(text, |hash, words| drop(spellings.insert(hash, words.join(" "))));
        let effect = |(term, value): (u32, f32)| {
            Some((spellings.remove(&self.terms[term as usize])?, score.weights[term as usize] * f64::from(value)))
        };
        let effects = Weighted::largest(self.tf_idf(text).into_iter().filter_map(effect), TERMS_OF_A_ROW);
        effects.into_iter().map(|term| term.name).collect()
    }

    pub fn check(&self) -> Result<()> {
        let mut lengths = self.scores.iter().map(|score| score.weights.len()).chain([self.idf.len()]);
        require(!self.scores.is_empty() && lengths.all(|length| length == self.terms.len()))
    }

    pub fn bytes(&self) -> usize {
        8 * self.terms.len() * (2 + self.scores.len())
    }
}

/// The terms that are kept, in ascending order of their hashes, and their inverse document frequencies.
fn vocabulary(
    documents: &Documents,
    rows_by_slot: &[u32],
    most: usize,
    host: &dyn Host,
) -> Result<(Vec<usize>, Vec<f64>)> {
    let mut texts = vec![0; documents.terms.len()];
    for (slot, rows) in rows_by_slot.iter().enumerate().filter(|(_, rows)| **rows > 0) {
        host.check_cancelled()?;
        documents.counts(slot).iter().for_each(|(term, _)| texts[*term as usize] += rows);
    }
    let mut kept: Vec<usize> = (0..texts.len()).filter(|term| texts[*term] >= LEAST_TEXTS).collect();
    kept.sort_unstable_by_key(|term| (std::cmp::Reverse(texts[*term]), documents.terms[*term].0));
    kept.truncate(most);
    kept.sort_unstable_by_key(|term| documents.terms[*term].0);
    let all = f64::from(rows_by_slot.iter().sum::<u32>());
    let idf = kept.iter().map(|term| 1.0 + libm::log((1.0 + all) / (1.0 + f64::from(texts[*term])))).collect();
    Ok((kept, idf))
}

fn unit_length<'a>(counts: &'a [(usize, u32)], idf: &'a [f64]) -> impl Iterator<Item = (u32, f32)> + 'a {
    let weight = |(term, count): &(usize, u32)| f64::from(*count) * idf[*term];
    let length = counts.iter().map(|cell| weight(cell) * weight(cell)).sum::<f64>().sqrt();
    counts.iter().map(move |cell| (cell.0 as u32, (weight(cell) / length) as f32))
}

fn strongest_terms(weights: &[f64], spell: impl Fn(usize) -> String) -> Vec<Weighted> {
    let mut places = Vec::from_iter(0..weights.len());
    places.sort_by(|a, b| weights[*b].abs().total_cmp(&weights[*a].abs()));
    Weighted::largest(places.into_iter().take(LISTED_TERMS).map(|place| (spell(place), weights[place])), LISTED_TERMS)
}

fn spelling(feature: &Feature, (wanted, level): (u64, u32)) -> String {
    let mut found = String::new();
    visit_terms(&feature.level_name(level as usize), |hash, words| {
        if hash == wanted {
            found = words.join(" ");
        }
    });
    found
}

impl Sparse {
    /// A last column of ones gives the intercept.
    fn new(
        documents: &Documents,
        rows_by_slot: &[u32],
        vocabulary: &[usize],
        idf: &[f64],
        host: &dyn Host,
    ) -> Result<Self> {
        let mut places = vec![None; documents.terms.len()];
        vocabulary.iter().zip(0_u32..).for_each(|(term, place)| places[*term] = Some(place));
        let (mut cells, mut ends, mut known) = (Vec::new(), Vec::new(), Vec::new());
        for (slot, rows) in rows_by_slot.iter().enumerate() {
            if *rows > 0 {
                host.check_cancelled()?;
                let in_vocabulary = |(term, count): &(u32, u32)| Some((places[*term as usize]? as usize, *count));
                known.clear();
                known.extend(documents.counts(slot).iter().filter_map(in_vocabulary));
                cells.extend(unit_length(&known, idf).chain([(vocabulary.len() as u32, 1.0)]));
            }
            ends.push(cells.len());
        }
        Ok(Self { cells, ends, columns: vocabulary.len() + 1 })
    }

    fn row(&self, slot: usize) -> &[(u32, f32)] {
        &self.cells[slot.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[slot]]
    }

    fn times(&self, slot: usize, vector: &[Fits]) -> Fits {
        let add = |sum: Fits, (term, value): &(u32, f32)| {
            each(|fit| sum[fit] + f64::from(*value) * vector[*term as usize][fit])
        };
        self.row(slot).iter().fold(ZERO, add)
    }

    /// Adds each text's terms, times what `of_slot` gives for it.
    fn add_transposed(&self, out: &mut [Fits], host: &dyn Host, of_slot: impl Fn(usize) -> Fits) -> Result<()> {
        for slot in (0..self.ends.len()).filter(|slot| !self.row(*slot).is_empty()) {
            let factors = of_slot(slot);
            for (term, value) in self.row(slot) {
                let sum = &mut out[*term as usize];
                *sum = each(|fit| sum[fit] + f64::from(*value) * factors[fit]);
            }
            host.check_cancelled()?;
        }
        Ok(())
    }

    /// The weights of each fit, given how many of its rows have each text, and the sum of their outcomes.
    fn ridge(&self, rows: &[Fits], sums: &[Fits], host: &dyn Host) -> Result<Vec<Fits>> {
        let dots =
            |a: &[Fits], b: &[Fits]| a.iter().zip(b).fold(ZERO, |sum, (a, b)| each(|fit| sum[fit] + a[fit] * b[fit]));
        let ratios = |a: Fits, b: Fits| each(|fit| if b[fit] > 0.0 { a[fit] / b[fit] } else { 0.0 });
        let [mut weights, mut residual, mut image] = [(); 3].map(|()| vec![ZERO; self.columns]);
        self.add_transposed(&mut residual, host, |slot| sums[slot])?;
        let (mut direction, first) = (residual.clone(), dots(&residual, &residual));
        let mut length = first;
        for _ in 0..MOST_STEPS {
            if length.iter().zip(first).all(|(length, first)| *length <= SETTLED * first) {
                break;
            }
            image.iter_mut().zip(&direction).for_each(|(image, direction)| *image = direction.map(|it| PENALTY * it));
            self.add_transposed(&mut image, host, |slot| {
                let scores = self.times(slot, &direction);
                each(|fit| rows[slot][fit] * scores[fit])
            })?;
            let step = ratios(length, dots(&direction, &image));
            for term in 0..self.columns {
                weights[term] = each(|fit| weights[term][fit] + step[fit] * direction[term][fit]);
                residual[term] = each(|fit| residual[term][fit] - step[fit] * image[term][fit]);
            }
            let before = std::mem::replace(&mut length, dots(&residual, &residual));
            let kept = ratios(length, before);
            for (direction, residual) in direction.iter_mut().zip(&residual) {
                *direction = each(|fit| residual[fit] + kept[fit] * direction[fit]);
            }
        }
        Ok(weights)
    }
}

#[inline(always)]
fn each(of_fit: impl FnMut(usize) -> f64) -> Fits {
    std::array::from_fn(of_fit)
}
