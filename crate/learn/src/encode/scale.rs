//! The parameter `scale`: how a number is moved and stretched, learnt from training rows alone.

use kernelwood_schema::Scaling;
use kernelwood_table::sort::select_number;
use kernelwood_table::watch::Watch;
use kernelwood_table::{Host, Result, range};
use serde::{Deserialize, Serialize};

use crate::dataset::{Dataset, Distribution, Feature};

/// Numbers that lie closer together count as equal, since a slope in their units would overflow.
const NARROWEST: f64 = 1e-205;

/// What some rows say about a number, with the median imputed for missing values. Model files hold it.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Spread {
    pub median: f64,
    mean: f64,
    sd: f64,
    least: f64,
    /// Half, because the whole may overflow.
    half_range: f64,
}

/// Imputes the median for a missing value, takes away `centre` and divides by `unit`. Model files hold it.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Scale {
    median: f64,
    pub centre: f64,
    pub unit: f64,
}

impl Spread {
    /// Of the dataset's rows. `values` is left with those that are present, in no order.
    pub fn of_feature(feature: &Feature, dataset: Dataset, values: &mut Vec<f64>) -> Result<Self> {
        feature.list(dataset.rows, values, dataset.host)?;
        Self::of_rows(values, dataset)
    }

    pub fn of_target(dataset: Dataset) -> Result<Self> {
        Self::of_rows(&mut dataset.targets()?, dataset)
    }

    /// From a value for each of the dataset's rows. It drops the missing ones, and may reorder the rest.
    pub fn of_rows(values: &mut Vec<f64>, dataset: Dataset) -> Result<Self> {
        let Some(weights) = dataset.listed_weights() else { return Self::learn(values, dataset.host) };
        let mut all = Distribution::new(values, |place| weights[place], dataset.host)?;
        values.retain(|value| !value.is_nan());
        let Some(((least, _), (most, _))) = all.0.first().copied().zip(all.0.last().copied()) else {
            return Ok(Self::default());
        };
        let (median, total) = (all.quantile(0.5), dataset.total_weight());
        all.0.push((median, (total - all.total()).max(0.0)));
        let average =
            |of: &dyn Fn(f64) -> f64| all.0.iter().map(|(value, weight)| weight / total * of(*value)).sum::<f64>();
        let (mean, half_range) = (average(&|value| value).clamp(least, most), half_range(least, most));
        let distance = |value: f64| if half_range > 0.0 { (value / 2.0 - mean / 2.0) / half_range } else { 0.0 };
        let sd = 2.0 * average(&|value| distance(value) * distance(value)).sqrt() * half_range;
        Ok(Self { median, mean, sd, least, half_range })
    }

    /// The same for values that all weigh alike.
    pub fn learn(values: &mut Vec<f64>, host: &dyn Host) -> Result<Self> {
        let (rows, mut present, mut present_part) = (values.len() as f64, 0, 0.0);
        let (mut least, mut most) = (f64::MAX, f64::MIN);
        // Summed before the values are reordered, which may be done in any way.
        (0..values.len()).visit(host, |place| {
            let value = values[place];
            if !value.is_nan() {
                (least, most) = (least.min(value), most.max(value));
                (values[present], present, present_part) = (value, present + 1, present_part + value / rows);
            }
        })?;
        values.truncate(present);
        if values.is_empty() {
            return Ok(Self::default());
        }
        let half_range = half_range(least, most);
        let missing_share = 1.0 - present as f64 / rows;
        let near_mean = (present_part / (1.0 - missing_share)).clamp(least, most);
        let distance = |value: f64| if half_range > 0.0 { (value / 2.0 - near_mean / 2.0) / half_range } else { 0.0 };
        let (sum, squares) = values
            .iter()
            .until_cancelled(host)
            .map(|value| distance(*value))
            .fold((0.0, 0.0), |sums, x| (sums.0 + x, sums.1 + x * x));

        host.check_cancelled()?;
        select_number(values, present / 2, host)?;
        let upper = values[present / 2];
        let median = upper.midpoint(if present % 2 == 1 { upper } else { range(&values[..present / 2]).1 });
        let mean = (present_part + median * missing_share).clamp(least, most);
        let of_missing = distance(median);
        let drift = sum / rows + missing_share * of_missing;
        let variance = (squares / rows + missing_share * of_missing * of_missing - drift * drift).max(0.0);
        Ok(Self { median, mean, sd: 2.0 * variance.sqrt() * half_range, least, half_range })
    }

    pub fn scale(self, scaling: Scaling) -> Scale {
        match scaling {
            Scaling::None => self.with(0.0, 1.0),
            Scaling::MinMax => self.with(self.least, (2.0 * self.half_range).min(f64::MAX)),
            Scaling::Standard => self.with(self.mean, self.sd),
        }
    }

    /// Brings the number to about ±1, so that its products neither overflow nor cancel.
    pub fn near_one(self) -> Scale {
        self.with(self.mean, self.half_range)
    }

    fn with(self, centre: f64, unit: f64) -> Scale {
        Scale { median: self.median, centre, unit: if unit > 0.0 { unit } else { 1.0 } }
    }
}

fn half_range(least: f64, most: f64) -> f64 {
    Some(most / 2.0 - least / 2.0).filter(|half| *half >= NARROWEST).unwrap_or(0.0)
}

impl Scale {
    #[inline]
    pub fn centred(self, value: f64) -> f64 {
        (if value.is_nan() { self.median } else { value }) - self.centre
    }

    #[inline]
    pub fn apply(self, value: f64) -> f64 {
        self.centred(value) / self.unit
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scaled(values: &[f64], scaling: Scaling) -> Vec<f64> {
        let scale = kernelwood_table::watch::unwatched(|host| Spread::learn(&mut values.to_vec(), host)).scale(scaling);
        values.iter().map(|value| scale.apply(*value)).collect()
    }

    #[test]
    fn each_scaling_meets_its_definition_with_missing_values_imputed() {
        let values = [10.0, f64::NAN, 2.0, 4.0, f64::NAN];
        assert_eq!(scaled(&values, Scaling::None), [10.0, 4.0, 2.0, 4.0, 4.0]);
        assert_eq!(scaled(&values, Scaling::MinMax), [1.0, 0.25, 0.0, 0.25, 0.25]);
        for (offset, unit) in [(0.0, 1.0), (1.7e9, 1.0), (0.0, 1e200), (0.0, 1e-200)] {
            let standard = scaled(&values.map(|value| offset + value * unit), Scaling::Standard);
            let mean_of = |power: i32| standard.iter().map(|value| value.powi(power)).sum::<f64>() / 5.0;
            assert!(mean_of(1).abs() < 1e-6 && (mean_of(2) - 1.0).abs() < 1e-12, "{standard:?}");
        }
    }

    #[test]
    fn a_constant_or_empty_number_becomes_zero() {
        for scaling in [Scaling::MinMax, Scaling::Standard] {
            assert_eq!(scaled(&[0.1; 3], scaling), [0.0; 3]);
            assert_eq!(scaled(&[f64::NAN; 2], scaling), [0.0; 2]);
        }
    }
}
