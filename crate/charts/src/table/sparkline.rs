//! Histograms small enough for a table's cell, as SVG paths. They have no axes and no read-outs.

use std::fmt::Write;

use kernelwood_schema::{Distribution, Slots};

/// In a box of 132 by 46. A bar with any rows is tall enough to be seen.
pub fn profile_sparkline(bars: &[usize]) -> String {
    let (most, step) = (bars.iter().max().copied().unwrap_or(0) as f64, 132.0 / bars.len() as f64);
    let mut path = String::new();
    for (place, rows) in bars.iter().enumerate().filter(|bar| *bar.1 > 0) {
        let height = (46.0 * *rows as f64 / most).max(1.0);
        _ = write!(path, "M{:.1} 46v-{height:.1}h{:.1}V46z", place as f64 * step, step - 1.0);
    }
    path
}

/// In a box of 96 by 20. A bar with any rows is tall enough to be seen.
pub fn distribution_sparkline(distribution: &Distribution) -> String {
    let counts = match &distribution.scale.slots {
        Slots::Bins(bins) => {
            &distribution.counts[usize::from(bins.below.is_none())..=bins.count + usize::from(bins.above.is_some())]
        }
        Slots::Levels { names, .. } => &distribution.counts[..names.len()],
    };
    let (most, step) = (counts.iter().max().map_or(1.0, |most| *most as f64), 96.0 / counts.len().max(4) as f64);
    let bar = |(place, rows): (usize, &usize)| {
        let (height, width) = ((20.0 * *rows as f64 / most).max(1.0), if step < 4.0 { step } else { step - 1.0 });
        format!("M{:.2} 20v-{height:.1}h{width:.2}V20z", place as f64 * step)
    };
    counts.iter().enumerate().filter(|bar| *bar.1 > 0).map(bar).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rare_bar_is_seen_and_an_empty_one_is_not() {
        assert_eq!(profile_sparkline(&[1_000_000, 0, 1]), "M0.0 46v-46.0h43.0V46zM88.0 46v-1.0h43.0V46z");
        assert_eq!(profile_sparkline(&[]), "");
    }
}
