//! Which rows are for training and which for the test, and the folds of the training rows.
//!
//! A [`Divider`] carries out a recipe's `split` and `folds`. Rows with no target are left out first. Random splits and
//! folds are stratified if there are classes (`strata`). The others go by a column, whose distinct values are counted
//! once (`tally`): by listed values (`column`), by whole groups (`group`), or with later rows scored by earlier ones
//! (`time`). `spark` repeats Spark's `randomSplit` draw for draw.
//!
//! The result depends only on the recipe, its seed and the table. Assignments rely on that, so it must never change.

mod column;
mod folds;
mod gap;
mod group;
mod parts;
mod spark;
mod strata;
mod tally;
mod time;

#[cfg(test)]
mod tests;

use std::sync::Arc;

use kernelwood_schema::text::{count, counted, quoted};
use kernelwood_schema::{FoldSize, Folds, Notice, Problem, Split, SplitDetail, Task};
use kernelwood_table::random::{Purpose, Seed};
use kernelwood_table::watch::{Watch, filled};
use kernelwood_table::{Column, Host, Result};

use self::tally::Tally;
use crate::dataset::{Columns, Dataset, Target, rows_with_target};

pub use self::folds::{FoldOfRow, NEVER_SCORED};
pub use self::gap::Horizon;
pub use self::parts::Parts;

/// What a split and its folds come to, without the rows themselves.
#[derive(Default)]
pub struct Outline {
    pub train: usize,
    pub test: usize,
    pub folds: Vec<FoldSize>,
    pub detail: Option<SplitDetail>,
    pub rows_by_class: Vec<usize>,
    pub notices: Vec<Notice>,
}

/// Divides the rows of a table that have a target.
pub struct Divider<'a> {
    pub split: &'a Split,
    pub folds: &'a Folds,
    pub seed: i64,
    pub target: &'a Target,
    /// Spark's split sorts the rows, and fetches as many of the table's columns as that takes.
    pub column_count: usize,
    pub columns: Columns<'a>,
    pub position: &'a dyn Fn(&str) -> Result<usize>,
    /// Says of each row whether it is a test row, where that was settled on an earlier table.
    pub settled: Option<&'a dyn Fn(u32) -> bool>,
    /// A forecast's. A split or folds by time then keep from each model the rows that were not yet known.
    pub horizon: Option<Horizon<'a>>,
    pub host: &'a dyn Host,
}

impl Divider<'_> {
    /// Looks at no row unless there are classes, or the split or the folds go by a column.
    pub fn outline(&self) -> Result<Outline> {
        let used = self.target.column().len() - self.target.column().missing();
        let mut outline = Outline::default();
        let needs_rows = self.is_stratified()
            || self.settled.is_some()
            || self.horizon.is_some()
            || self.split.column().or(self.folds.column()).is_some();
        let parts = needs_rows.then(|| self.divide(&mut outline)).transpose()?;
        outline.test = match (&parts, self.split) {
            (Some(parts), _) => parts.test.len(),
            (None, Split::Random { test }) => share_of(used, *test),
            (None, _) => self.drawn(used).until_cancelled(self.host).filter(|is_test| *is_test).count(),
        };
        self.host.check_cancelled()?;
        outline.train = parts.as_ref().map_or(used - outline.test, |parts| parts.train.len());
        check_enough_rows(outline.train, self.folds)?;
        outline.folds = match &parts {
            Some(parts) if self.folds.column().is_some() => {
                self.deal(&parts.train, &mut outline.notices)?.sizes(self.host)?
            }
            _ => folds::even_sizes(outline.train, self.folds.stated_count().unwrap_or(0)),
        };
        if let Some(Parts { train, test }) = &parts {
            let (of_train, of_test) = (self.dataset(train).rows_by_class()?, self.dataset(test).rows_by_class()?);
            outline.rows_by_class = of_train.iter().zip(of_test).map(|(train, test)| train + test).collect();
            outline.notices.extend(strata::rare_notices(&of_train, self.target.class_names(), outline.folds.len()));
        } else if let classes @ 1.. = self.target.class_names().len() {
            outline.rows_by_class = vec![0; classes];
            self.target.column().visit_present(self.host, |class| outline.rows_by_class[class as usize] += 1)?;
        }
        if outline.test == 0 {
            let message = "No rows are held back for a test, so the charts show training rows, on which a model looks better than it is.";
            outline.notices.push(Notice::new("no_test_rows", message));
        }
        outline.notices.extend(self.share_notice(used, outline.test).into_iter().chain(self.mixing_notice()));
        Ok(outline)
    }

    pub fn parts(&self) -> Result<Parts> {
        self.divide(&mut Outline::default())
    }

    pub fn fold_of_row(&self, train: &[u32]) -> Result<FoldOfRow> {
        self.deal(train, &mut Vec::new())
    }

    fn dataset<'r>(&'r self, rows: &'r [u32]) -> Dataset<'r> {
        self.target.dataset(&[], rows, self.host)
    }

    /// Whether random splits and folds give each class its share.
    fn is_stratified(&self) -> bool {
        self.target.task() == Task::Classification
    }

    fn tally<'n>(&'n self, name: &'n str, rows: &[u32]) -> Result<Tally<'n>> {
        let column: Arc<Column> = (self.columns)(&[(self.position)(name)?])?.remove(0);
        Tally::new(name, column, rows, self.host)
    }

    /// Notes in the outline what it finds on the way.
    fn divide(&self, outline: &mut Outline) -> Result<Parts> {
        let mut parts = self.part(outline)?;
        let Some(horizon) = self.horizon else { return Ok(parts) };
        let mut note = |code: &str, rows: usize, why: &str| {
            outline.notices.extend((rows > 0).then(|| Notice::new(code, format!("{why}: {}.", counted(rows, "row")))));
        };
        let all = parts.train.len();
        horizon.warm_up(&mut parts.train);
        let warm = parts.train.len();
        note("forecast_warm_up", all - warm, "Not trained on, for having too few earlier values");
        if matches!(self.split, Split::Time { .. }) {
            horizon.purge(&mut parts.train, &parts.test, self.host)?;
            note(
                "forecast_gap",
                warm - parts.train.len(),
                "Not trained on for the scores, since the first test rows are forecast before they are known",
            );
        }
        Ok(parts)
    }

    fn part(&self, outline: &mut Outline) -> Result<Parts> {
        let mut rows = rows_with_target(self.target.column(), self.host)?;
        if let Some(is_test) = self.settled {
            let is_test = rows.iter().map(|row| is_test(*row)).listed(rows.len(), self.host)?;
            return Parts::new(rows, is_test, self.host);
        }
        let (tally, is_test) = match self.split {
            Split::Column { column, test_values } => {
                let tally = self.tally(column, &rows)?;
                let is_test = column::test_values(&tally, test_values)?;
                outline.detail = Some(column::detail(&tally, &is_test));
                let is_missing_for_training = is_test.last() == Some(&false);
                outline.notices.extend(tally.missing_notice("are training rows").filter(|_| is_missing_for_training));
                (tally, is_test)
            }
            Split::Group { column, test } => {
                let tally = self.tally(column, &rows)?;
                let is_test = group::test_groups(&tally, share_of(rows.len(), *test), self.seed)?;
                let (test, all) = (is_test.iter().filter(|is_test| **is_test).count(), is_test.len());
                outline.detail = Some(SplitDetail::Groups { test, all });
                outline.notices.extend(tally.missing_notice(group::FATE_OF_MISSING));
                (tally, is_test)
            }
            Split::Time { column, test } => {
                let tally = self.tally(column, &rows)?;
                let first = time::first_test_time(&tally, share_of(rows.len(), *test))?;
                outline.detail = tally.values.get(first).map(|time| SplitDetail::From(tally.spell(*time)));
                let is_test = (0..tally.values.len()).map(|time| time >= first).collect();
                (tally, is_test)
            }
            Split::Random { test } if self.is_stratified() => {
                let is_test = strata::test_rows(self.dataset(&rows), share_of(rows.len(), *test), self.seed)?;
                return Parts::new(rows, is_test, self.host);
            }
            Split::None => return Ok(Parts { train: rows, test: Vec::new() }),
            Split::Random { .. } => {
                let is_test = self.drawn(rows.len());
                return Parts::new(rows, is_test, self.host);
            }
            Split::Spark { .. } => {
                spark::sort_rows(&mut rows, self.column_count, self.columns, self.host)?;
                let mut is_test = filled(false, self.target.column().len(), self.host)?;
                rows.iter()
                    .zip(self.drawn(rows.len()))
                    .visit(self.host, |(row, drawn)| is_test[*row as usize] = drawn)?;
                let rows = rows_with_target(self.target.column(), self.host)?;
                let is_test = rows.iter().map(|row| is_test[*row as usize]).listed(rows.len(), self.host)?;
                return Parts::new(rows, is_test, self.host);
            }
        };
        let is_test = tally.label(&rows, &is_test)?;
        Parts::new(rows, is_test, self.host)
    }

    /// For each row in turn, whether a draw makes it a test row.
    fn drawn(&self, rows: usize) -> Box<dyn Iterator<Item = bool>> {
        match self.split {
            Split::Random { test } => {
                Box::new(Seed::new(self.seed, Purpose::Split).draws().choose(share_of(rows, *test), rows))
            }
            Split::Spark { weights, test_part } => Box::new(spark::in_part(weights, *test_part, self.seed).take(rows)),
            _ => Box::new(std::iter::empty()),
        }
    }

    fn deal(&self, train: &[u32], notices: &mut Vec<Notice>) -> Result<FoldOfRow> {
        match self.folds {
            Folds::Random { count } if self.is_stratified() => {
                Ok(FoldOfRow::dealt(strata::folds(self.dataset(train), *count, self.seed)?, *count))
            }
            Folds::Random { count } => FoldOfRow::random(train.len(), *count, self.seed, self.host),
            Folds::Column { column } => {
                let tally = self.tally(column, train)?;
                notices.extend(tally.missing_notice("are learnt from in every fold, and scored in none"));
                FoldOfRow::by_value(&tally, train, &column::folds(&tally)?)
            }
            Folds::Group { column, count } => {
                let tally = self.tally(column, train)?;
                let is_told = matches!(self.split, Split::Group { column: of_split, .. } if of_split == column);
                notices.extend(tally.missing_notice(group::FATE_OF_MISSING).filter(|_| !is_told));
                FoldOfRow::by_value(&tally, train, &group::folds(&tally, *count, self.seed)?)
            }
            Folds::Time { column, count } => {
                let tally = self.tally(column, train)?;
                // A forecast's folds are the later half. With its warm-up and its gap, an earlier one would have too few rows
                // to learn from, and its errors would swamp the ranking and the intervals.
                let parts = if self.horizon.is_some() { 2 * count } else { count + 1 };
                let folds = FoldOfRow::by_value(&tally, train, &time::folds(&tally, *count, parts)?)?.forward_only();
                let Some(horizon) = self.horizon else { return Ok(folds) };
                let folds = horizon.purge_folds(folds, train, self.host)?;
                if folds.sizes(self.host)?[0].train < 2 {
                    let message = format!(
                        "A horizon of {} leaves the first of {count} time folds no earlier rows to learn from.",
                        counted(horizon.length, "period")
                    );
                    return Err(Problem::new("too_few_times", message, "Use fewer folds, or a shorter horizon."));
                }
                Ok(folds)
            }
            Folds::None => Ok(FoldOfRow::default()),
        }
    }

    /// Whole groups and whole times may be too coarse for the share that was asked for.
    fn share_notice(&self, used: usize, test: usize) -> Option<Notice> {
        let (Split::Group { column, test: share } | Split::Time { column, test: share }) = self.split else {
            return None;
        };
        let wanted = share_of(used, *share);
        (test.abs_diff(wanted) > (wanted / 4).max(1)).then(|| {
            let (rows, wanted, column) = (counted(test, "row"), count(wanted), quoted(column));
            let message =
                format!("The test has {rows} and not {wanted}, because rows of the same {column} stay together.");
            Notice::new("uneven_split", message)
        })
    }

    /// Random folds allow the very leak that such a split is there to prevent.
    fn mixing_notice(&self) -> Option<Notice> {
        let (leak, kind) = match (self.split, self.folds) {
            (Split::Group { column, .. }, Folds::Random { .. }) => (format!("the same {}", quoted(column)), "group"),
            (Split::Time { column, .. }, Folds::Random { .. }) => (format!("a later {}", quoted(column)), "time"),
            _ => return None,
        };
        let message = format!(
            "The folds are random, so each is scored by a model that saw rows of {leak}. \
             That can flatter the cross-validated scores; {kind} folds prevent it."
        );
        Some(Notice::new("random_folds", message))
    }
}

fn share_of(rows: usize, share: f64) -> usize {
    (rows as f64 * share).round() as usize
}

fn check_enough_rows(train: usize, folds: &Folds) -> Result<()> {
    let left = format!("The split leaves {} to train on", counted(train, "row"));
    if train < 2 {
        let message = format!("{left}, and a model needs at least two.");
        return Err(Problem::new(
            "too_few_rows",
            message,
            "Use a file with more rows, or hold fewer back for the test.",
        ));
    }
    match folds {
        Folds::Random { count } if train < *count => {
            let message = format!("{left}, fewer than the {count} folds.");
            let remedy = format!("Use at most {train} folds, or none, or a file with more rows.");
            Err(Problem::new("too_few_rows", message, remedy))
        }
        _ => Ok(()),
    }
}
