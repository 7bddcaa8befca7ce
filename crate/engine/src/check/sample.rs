//! A few training rows, and how alike their targets are when a column puts them in order.

use kernelwood_learn::dataset::Target;
use kernelwood_schema::Task;
use kernelwood_table::sort::{order, sort_key};
use kernelwood_table::{Column, Host, Result};

pub struct TargetSample {
    /// Shuffled, so that ties in a column don't fall in the file's order, which may be the target's.
    pub rows: Vec<u32>,
    pub targets: Vec<f64>,
    /// The rows' places, by their targets.
    pub by_target: Vec<(u64, u32)>,
    /// Classes, or the targets' ranks, which no logarithm or outlier changes.
    marks: Vec<f64>,
    has_classes: bool,
    /// The mean distance of two rows that are drawn at random.
    chance: f64,
}

/// Some pairs of neighbours.
#[derive(Clone, Copy, Default)]
pub struct Pairs {
    pub count: usize,
    /// The sum of their targets' distances, where that of a random pair is 1.
    pub distance: f64,
}

impl Pairs {
    pub fn mean(self) -> f64 {
        self.distance / self.count as f64
    }

    /// By a tenth, and beyond luck.
    pub fn are_alike(self) -> bool {
        1.0 - self.mean() > f64::max(0.1, 3.5 / (self.count as f64).sqrt())
    }

    pub fn plus(self, other: Self) -> Self {
        Self { count: self.count + other.count, distance: self.distance + other.distance }
    }
}

impl TargetSample {
    pub const ROWS: usize = 2000;

    pub fn new(rows: Vec<u32>, target: &Target, host: &dyn Host) -> Result<Self> {
        let (targets, has_classes, count) =
            (target.column().values(&rows), target.task() == Task::Classification, rows.len() as f64);
        let (by_target, mut marks) = (order(&targets, host)?, targets.clone());
        let (mut passed, mut chance) = (0.0, 0.0);
        for run in by_target.chunk_by(|a, b| a.0 == b.0) {
            let size = run.len() as f64;
            let rank = passed + (size - count) / 2.0;
            run.iter().filter(|_| !has_classes).for_each(|(_, place)| marks[*place as usize] = rank);
            chance += size / (count - 1.0) * if has_classes { 1.0 - size / count } else { 2.0 * rank * rank };
            passed += size;
        }
        Ok(Self { rows, targets, by_target, marks, has_classes, chance })
    }

    /// The neighbours that have the same value, and those that have different ones.
    pub fn along(&self, column: &Column, host: &dyn Host) -> Result<[Pairs; 2]> {
        host.check_cancelled()?;
        Ok(self.in_order(&order(&column.values(&self.rows), host)?))
    }

    /// The neighbours that both have a value in the column, or both lack one.
    pub fn along_presence(&self, column: &Column, host: &dyn Host) -> Result<Pairs> {
        let lacks: Vec<f64> = column.values(&self.rows).iter().map(|value| f64::from(value.is_nan())).collect();
        Ok(self.in_order(&order(&lacks, host)?)[0])
    }

    /// Whether neighbours are alike, or the target's mean differs between ten stretches of the column's order.
    pub fn drifts_along(&self, column: &Column, host: &dyn Host) -> Result<bool> {
        /// Chance passes it once in 200 times, for χ² with nine degrees of freedom.
        const BORDER: f64 = 23.6;
        let (order, commonest) = (order(&column.values(&self.rows), host)?, self.commonest().0);
        let mark = |(_, place): &(u64, u32)| match self.marks[*place as usize] {
            class if self.has_classes => f64::from(u8::from(sort_key(class) == commonest)),
            rank => rank,
        };
        let (marks, count) = (order.iter().map(mark).collect::<Vec<f64>>(), order.len() as f64);
        let mean = marks.iter().sum::<f64>() / count;
        let square = |rows: &[f64]| {
            let sum: f64 = rows.iter().map(|mark| mark - mean).sum();
            sum * sum / rows.len() as f64
        };
        let [between, all] =
            [marks.len().div_ceil(10).max(1), 1].map(|size| marks.chunks(size).map(square).sum::<f64>());
        let [same, different] = self.in_order(&order);
        Ok(between > BORDER * all / count || same.plus(different).are_alike())
    }

    pub fn in_order(&self, order: &[(u64, u32)]) -> [Pairs; 2] {
        let mut pairs = [Pairs::default(); 2];
        for pair in order.windows(2) {
            let apart = self.marks[pair[0].1 as usize] - self.marks[pair[1].1 as usize];
            let distance = if self.has_classes { apart.abs().min(1.0) } else { apart * apart };
            let side = &mut pairs[usize::from(pair[0].0 != pair[1].0)];
            *side = side.plus(Pairs { count: 1, distance: distance / self.chance });
        }
        pairs
    }

    /// How many rows lack the commonest target. With few, any column may seem to tell them apart.
    pub fn uncommon_rows(&self) -> usize {
        self.rows.len() - self.commonest().1
    }

    /// The sort key of the commonest target, and how many rows have it.
    pub fn commonest(&self) -> (u64, usize) {
        self.runs().map(|run| (run[0].0, run.len())).max_by_key(|(_, rows)| *rows).unwrap_or_default()
    }

    /// The share of all pairs of rows whose targets differ.
    pub fn unlike_share(&self) -> f64 {
        let shares = self.runs().map(|run| run.len() as f64 / self.rows.len() as f64);
        1.0 - shares.map(|share| share * share).sum::<f64>()
    }

    fn runs(&self) -> impl Iterator<Item = &[(u64, u32)]> {
        self.by_target.chunk_by(|a, b| a.0 == b.0)
    }

    /// The rows that have a value in the column. `None` if all do.
    pub fn where_present(&self, column: &Column, target: &Target, host: &dyn Host) -> Result<Option<Self>> {
        let values = if column.missing() > 0 { column.values(&self.rows) } else { return Ok(None) };
        let rows: Vec<u32> = self.rows.iter().zip(values).filter(|it| !it.1.is_nan()).map(|it| *it.0).collect();
        (rows.len() < self.rows.len()).then(|| Self::new(rows, target, host)).transpose()
    }
}
