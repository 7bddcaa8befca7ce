//! The histogram of residuals, and the shares behind the pie.

use kernelwood_schema::{Band, MOST_RESIDUAL_BINS, ResidualBar, Residuals, RowFilter};
use kernelwood_table::Result;
use kernelwood_table::sort::select_number;

use super::scored::Scored;

/// A few wild errors must not squeeze all the others into one bar.
const MOST_RMSE_SHOWN: f64 = 4.0;

impl Scored<'_> {
    pub fn residuals(&self, bins: usize) -> Result<Residuals> {
        let bins = bins.clamp(1, MOST_RESIDUAL_BINS);
        let (mut sizes, mut largest_error) = (Vec::with_capacity(self.rows.len()), 0.0);
        for size in self.matching(RowFilter::All).map(|row| row.residual().abs()) {
            sizes.push(size);
            largest_error = if size.is_finite() && size > largest_error { size } else { largest_error };
        }
        self.host.check_cancelled()?;
        let middle = (sizes.len() - 1) / 2;
        select_number(&mut sizes, middle, self.host)?;
        let median_error = sizes[middle];

        // Whole multiples of the RMSE, so that the bands' borders tend to fall between bars.
        let reach = match self.rmse {
            0.0 => 1.0,
            rmse => rmse * ((largest_error / rmse).floor() + 1.0).min(MOST_RMSE_SHOWN),
        };
        let edge = |index: usize| reach * ((2 * index) as f64 / bins as f64 - 1.0);
        let mut bars: Vec<_> =
            (0..bins).map(|at| ResidualBar { from: edge(at), to: edge(at + 1), bands: [0; 3] }).collect();
        let (mut bands, mut below, mut above) = ([0; 3], 0, 0);
        for residual in self.matching(RowFilter::All).map(|row| row.residual()) {
            let band = Band::of(residual, self.rmse) as usize;
            bands[band] += 1;
            // By the very edges that a click sends back, so a bar lists exactly the rows it counts.
            match bars.partition_point(|bar| bar.to <= residual) {
                _ if residual < -reach => below += 1,
                index if index == bins => above += 1,
                index => bars[index].bands[band] += 1,
            }
        }
        Ok(Residuals { rows: self.rows.len(), rmse: self.rmse, median_error, largest_error, bands, bars, below, above })
    }
}
