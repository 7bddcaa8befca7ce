//! A model's out-of-fold predictions, from which its threshold, its calibration and its intervals are learnt.

/// Training rows, each predicted by a model that had not seen it. Of a large table they are a sample.
#[derive(Default)]
pub struct FoldPredictions {
    /// In ascending order.
    pub rows: Vec<u32>,
    pub folds: Vec<u16>,
    /// Row after row.
    pub outputs: Vec<f64>,
}

impl FoldPredictions {
    /// From each fold's rows and their outputs.
    pub fn new(folds: &[(Vec<u32>, Vec<f64>)], width: usize) -> Self {
        let mut all = Vec::new();
        for ((rows, outputs), fold) in folds.iter().zip(0..) {
            all.extend(rows.iter().zip(outputs.chunks(width)).map(|(row, outputs)| (*row, fold, outputs)));
        }
        all.sort_unstable_by_key(|(row, ..)| *row);
        Self::of(all.into_iter())
    }

    fn of<'a>(all: impl Iterator<Item = (u32, u16, &'a [f64])>) -> Self {
        let mut own = Self::default();
        for (row, fold, outputs) in all {
            own.rows.push(row);
            own.folds.push(fold);
            own.outputs.extend(outputs);
        }
        own
    }

    /// With one more fold, of a regression model's predictions for other rows.
    pub fn with_fold(&self, rows: &[u32], outputs: &[f64]) -> Self {
        let fold = self.folds.iter().max().map_or(0, |last| last.saturating_add(1));
        let own = self
            .rows
            .iter()
            .zip(&self.folds)
            .zip(self.outputs.chunks(1))
            .map(|((row, fold), output)| (*row, *fold, output));
        let mut all =
            Vec::from_iter(own.chain(rows.iter().zip(outputs.chunks(1)).map(|(row, output)| (*row, fold, output))));
        all.sort_unstable_by_key(|(row, ..)| *row);
        Self::of(all.into_iter())
    }

    /// Those of some folds.
    pub fn within(&self, is_wanted: impl Fn(usize) -> bool) -> Self {
        let outputs = self.outputs.chunks((self.outputs.len() / self.rows.len().max(1)).max(1));
        let all = self.rows.iter().zip(&self.folds).zip(outputs).map(|((row, fold), outputs)| (*row, *fold, outputs));
        Self::of(all.filter(|(_, fold, _)| is_wanted(usize::from(*fold))))
    }

    pub fn bytes(&self) -> usize {
        6 * self.rows.len() + size_of_val(&self.outputs[..])
    }
}
