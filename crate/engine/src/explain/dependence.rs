//! Partial dependence: the mean prediction when every row is given the same value of a feature, or of two.

use kernelwood_learn::evaluate::finite;
use kernelwood_schema::{Lines, Share, Shares};
use kernelwood_table::Result;
use kernelwood_table::sort::sort_few_numbers;

use super::probe::{Probe, largest_first, mean, unexplainable};

const MOST_POSITIONS: usize = 24;
const MOST_ROWS: usize = 500;
/// Pairs are sought among this many features, the most important.
const PAIRED_FEATURES: usize = 8;
/// Each of them is combined with each.
const PAIRED_ROWS: usize = 60;
const FEWEST_ROWS: usize = 10;

impl Probe<'_> {
    pub fn dependence(&self, names: &[String]) -> Result<Lines> {
        let varied = self.position(names.first())?;
        let (stored, x) = self.positions(varied, MOST_POSITIONS)?;
        let rows =
            self.draws().spread(&self.parts.train, (self.affordable() / MOST_POSITIONS).clamp(FEWEST_ROWS, MOST_ROWS));
        let (cells, count) = (self.cells(&rows), rows.len());
        let cell = |row: usize, feature: usize| {
            if feature == varied { stored[row / count] } else { cells[feature][row % count] }
        };
        let mut lines = vec![Vec::new(); 3];
        for predictions in self.predict(stored.len() * count, 1.0, &cell)?.chunks(count) {
            let mut known: Vec<f64> = predictions.iter().copied().filter(|it| !it.is_nan()).collect();
            sort_few_numbers(&mut known);
            let decile = |tenths: usize| known.get(known.len() * tenths / 10).copied();
            let figures = [decile(0).map(|_| mean(&known)), decile(1), decile(9)];
            lines.iter_mut().zip(figures).for_each(|(line, figure)| line.push(figure.and_then(finite)));
        }
        Ok(Lines { x, lines, rows: count, metric: None })
    }

    /// The numerator of Friedman and Popescu's H: the deviation of what a pair's dependence has beyond the two alone.
    pub fn interactions(&self) -> Result<Shares> {
        if self.features.len() < 2 {
            return Err(unexplainable("The model has one feature, and so no pairs.", "Give it more features."));
        }
        let (mut chosen, mut share): (Vec<usize>, _) = ((0..self.features.len()).collect(), 1.0);
        if chosen.len() > PAIRED_FEATURES {
            let ranked = Self { job: self.job.part(0.2, 1), ..*self }.shuffled(1)?.shares;
            chosen.retain(|place| ranked[..PAIRED_FEATURES].iter().any(|it| it.feature == self.features[*place].name));
            share = 0.8;
        }
        let passes = chosen.len() * (chosen.len() + 1) / 2;
        let count = (self.affordable() / passes).isqrt().clamp(FEWEST_ROWS, PAIRED_ROWS);
        let rows = self.draws().spread(&self.parts.train, count);
        let (cells, count) = (self.cells(&rows), rows.len());
        // At each row's own values of the features.
        let dependence = |pair: [usize; 2]| -> Result<Vec<f64>> {
            let cell = |row: usize, feature: usize| {
                cells[feature][if pair.contains(&feature) { row / count } else { row % count }]
            };
            Ok(self.predict(count * count, share / passes as f64, &cell)?.chunks(count).map(mean).collect())
        };
        let (mut alone, mut shares) = (Vec::<Vec<f64>>::new(), Vec::new());
        for &later in &chosen {
            let own = dependence([later; 2])?;
            for (&earlier, of_earlier) in chosen.iter().zip(&alone) {
                let mut beyond = dependence([earlier, later])?;
                beyond.iter_mut().enumerate().for_each(|(row, both)| *both -= of_earlier[row] + own[row]);
                let [feature, detail] = [earlier, later].map(|place| self.features[place].name.clone());
                shares.push(Share { feature, detail, amount: deviation(beyond), spread: 0.0 });
            }
            alone.push(own);
        }
        let base = deviation(self.predict(count, 0.0, &|row, feature| cells[feature][row])?);
        Ok(Shares { shares: largest_first(shares), rows: count, base, ..Shares::default() })
    }
}

fn deviation(mut values: Vec<f64>) -> f64 {
    let centre = mean(&values);
    values.iter_mut().for_each(|value| *value = (*value - centre) * (*value - centre));
    mean(&values).sqrt().min(f64::MAX)
}
