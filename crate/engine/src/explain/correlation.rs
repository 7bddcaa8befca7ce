//! How closely two columns move together.

use kernelwood_table::watch::Watch;
use kernelwood_table::{Column, Host};

/// Pearson's r over the rows that have both values.
pub fn correlation(a: &Column, b: &Column, host: &dyn Host) -> Option<f64> {
    if a.levels().is_some() || b.levels().is_some() {
        return None;
    }
    let pairs = || a.numbers().zip(b.numbers()).until_cancelled(host).filter(|(a, b)| !a.is_nan() && !b.is_nan());
    // Distances from one of the pairs keep large values from cancelling, and a constant exactly 0.
    let origin = pairs().next()?;
    let (mut rows, mut x, mut y, mut xx, mut yy, mut xy) = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0);
    for (a, b) in pairs().map(|(a, b)| (a - origin.0, b - origin.1)) {
        (rows, x, y, xx, yy, xy) = (rows + 1.0, x + a, y + b, xx + a * a, yy + b * b, xy + a * b);
    }
    let r = (xy - x * y / rows) / ((xx - x * x / rows).sqrt() * (yy - y * y / rows).sqrt());
    r.is_finite().then(|| r.clamp(-1.0, 1.0))
}
