//! Which rows are for training and which for the test, and the folds of the training rows.

mod spark;

use kernelwood_schema::text::counted;
use kernelwood_schema::{Folds, Problem, Split};

use crate::Result;
use crate::prepare::Columns;
use crate::random::{Purpose, Seed};

/// Rows of the table, ascending.
pub struct Parts {
    pub train: Vec<u32>,
    pub test: Vec<u32>,
}

impl Parts {
    /// Spark's split sorts the rows, and fetches as many of the table's `column_count` columns as that takes.
    pub fn new(mut rows: Vec<u32>, split: &Split, seed: i64, column_count: usize, columns: Columns) -> Result<Self> {
        if matches!(split, Split::Spark { .. }) {
            spark::sort_rows(&mut rows, column_count, columns)?;
        }
        let mut test = Vec::new();
        let mut is_test = test_flags(rows.len(), split, seed);
        test.extend(rows.extract_if(.., |_| is_test.next() == Some(true)));
        rows.shrink_to_fit();
        rows.sort_unstable();
        test.sort_unstable();
        Ok(Self { train: rows, test })
    }

    /// The rows that charts show: the test rows, or the training rows where there are none.
    pub fn scored(&self) -> &[u32] {
        if self.test.is_empty() { &self.train } else { &self.test }
    }
}

fn test_flags(rows: usize, split: &Split, seed: i64) -> Box<dyn Iterator<Item = bool>> {
    match split {
        Split::Random { .. } => {
            Box::new(Seed::new(seed, Purpose::Split).draws().choose(test_size(rows, split, seed), rows))
        }
        Split::Spark { weights, test_part } => Box::new(spark::in_part(weights, *test_part, seed).take(rows)),
        Split::None => Box::new(std::iter::repeat_n(false, rows)),
    }
}

/// How many of `rows` the split holds back, known without the rows themselves.
pub fn test_size(rows: usize, split: &Split, seed: i64) -> usize {
    match split {
        Split::Random { test } => (rows as f64 * test).round() as usize,
        Split::Spark { .. } => test_flags(rows, split, seed).filter(|is_test| *is_test).count(),
        Split::None => 0,
    }
}

pub fn check_enough_rows(train: usize, folds: &Folds) -> Result<()> {
    let left = format!("The split leaves {} to train on", counted(train, "row"));
    if train < 2 {
        let message = format!("{left}, and a model needs at least two.");
        return Err(Problem::new(
            "too_few_rows",
            message,
            "Use a file with more rows, or hold fewer back for the test.",
        ));
    }
    if train < folds.count() {
        let message = format!("{left}, fewer than the {} folds.", folds.count());
        let remedy = format!("Use at most {train} folds, or none, or a file with more rows.");
        return Err(Problem::new("too_few_rows", message, remedy));
    }
    Ok(())
}

/// The fold of each training row. Sizes differ by at most one.
pub struct FoldOfRow(Vec<u16>);

impl FoldOfRow {
    pub fn new(rows: usize, count: usize, seed: i64) -> Self {
        let mut folds: Vec<u16> = (0..rows).map(|row| (row % count) as u16).collect();
        Seed::new(seed, Purpose::Folds).draws().shuffle(&mut folds);
        Self(folds)
    }

    /// The fold's rows as the test, and the other training rows as training.
    pub fn parts(&self, train: &[u32], fold: usize) -> Parts {
        let pick = |is_held_out: bool| {
            let rows = train.iter().zip(&self.0).filter(|(_, of)| (usize::from(**of) == fold) == is_held_out);
            rows.map(|(row, _)| *row).collect()
        };
        Parts { train: pick(false), test: pick(true) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_random_split_rounds_its_share_and_loses_no_row() {
        let rows: Vec<u32> = (0..9568).map(|row| row * 2).collect();
        let parts = Parts::new(rows.clone(), &Split::default(), 1, 0, &|_| Ok(Vec::new())).unwrap();
        assert_eq!((parts.train.len(), parts.test.len()), (7654, 1914));
        let mut both = [parts.train, parts.test].concat();
        both.sort_unstable();
        assert_eq!(both, rows);
    }

    #[test]
    fn each_row_is_held_out_once_and_folds_are_even() {
        let train: Vec<u32> = (100..123).collect();
        let folds = FoldOfRow::new(train.len(), 5, 7);
        let mut held_out = Vec::new();
        for fold in 0..5 {
            let parts = folds.parts(&train, fold);
            assert!((4..=5).contains(&parts.test.len()));
            assert_eq!(parts.train.len() + parts.test.len(), train.len());
            assert!(parts.test.iter().all(|row| !parts.train.contains(row)));
            held_out.extend(parts.test);
        }
        assert_ne!(held_out, train);
        held_out.sort_unstable();
        assert_eq!(held_out, train);
    }
}
