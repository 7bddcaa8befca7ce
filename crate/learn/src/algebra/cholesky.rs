//! The Cholesky decomposition of a positive definite matrix, a block of columns at a time.
//!
//! Nearly all its work is one matrix product for each block, which takes away what the earlier columns explain. That
//! makes it several times faster than the pivoting solver in `matrix`, which in return accepts singular systems.

use kernelwood_table::{Host, Result, parallel};

use super::{View, Workspace, dot};

const BLOCK: usize = 32;
const ROWS_PER_TASK: usize = 256;

/// The lower triangular `L` of a matrix `L Lᵀ`.
pub struct Cholesky {
    size: usize,
    /// Row after row. What lies above the diagonal means nothing.
    lower: Vec<f64>,
}

impl Cholesky {
    /// Of `matrix` plus `ridge` on its diagonal, of which only the lower triangle is read. `None` if rounding leaves
    /// that not positive definite.
    pub fn new(mut matrix: Vec<f64>, ridge: f64, host: &dyn Host) -> Result<Option<Self>> {
        let size = matrix.len().isqrt();
        matrix.iter_mut().step_by(size + 1).for_each(|cell| *cell += ridge);
        let (mut block, mut workspace) = (Vec::new(), Workspace::default());
        for first in (0..size).step_by(BLOCK) {
            let (end, whole) = (size.min(first + BLOCK), View::new(&matrix, size));
            let (width, earlier) = (end - first, whole.part(first..end, 0..first).transposed());
            block.clear();
            matrix[first * size..].chunks_exact(size).for_each(|row| block.extend_from_slice(&row[first..end]));
            let (corner, below) = block.split_at_mut(width * width);
            workspace.add_product(corner, width, -1.0, earlier.transposed(), earlier);
            if !factor_in_place(corner, width) {
                return Ok(None);
            }
            let inverse = inverse_of_lower(corner, width, width);
            let tasks = below.chunks_mut(ROWS_PER_TASK * width).enumerate();
            parallel::each_in_lanes(tasks, usize::MAX, Workspace::default, |workspace, (task, rows)| {
                let start = end + task * ROWS_PER_TASK;
                workspace.add_product(
                    rows,
                    width,
                    -1.0,
                    whole.part(start..start + rows.len() / width, 0..first),
                    earlier,
                );
                let unexplained = rows.to_vec();
                rows.fill(0.0);
                workspace.add_product(rows, width, 1.0, View::new(&unexplained, width), View::new(&inverse, width));
                host.check_cancelled()
            })?;
            for (row, done) in matrix[first * size..].chunks_exact_mut(size).zip(block.chunks_exact(width)) {
                row[first..end].copy_from_slice(done);
            }
        }
        Ok(Some(Self { size, lower: matrix }))
    }

    /// Replaces `b` with the `x` of `L Lᵀ x = b`.
    pub fn solve(&self, b: &mut [f64]) {
        let rows = || self.lower.chunks_exact(self.size).enumerate();
        for (at, row) in rows() {
            b[at] = (b[at] - dot(&row[..at], &b[..at])) / row[at];
        }
        for (at, row) in rows().rev() {
            let (earlier, own) = b.split_at_mut(at);
            own[0] /= row[at];
            earlier.iter_mut().zip(row).for_each(|(x, cell)| *x -= cell * own[0]);
        }
    }

    /// The last `count` cells of the diagonal of `(L Lᵀ)⁻¹`. They depend on the last corner of `L` alone, so they
    /// cost the cube of `count`, and not of the size.
    pub fn last_of_inverse_diagonal(&self, count: usize) -> Vec<f64> {
        let corner = &self.lower[(self.size - count) * (self.size + 1)..];
        inverse_of_lower(corner, count, self.size).chunks_exact(count).map(|column| dot(column, column)).collect()
    }
}

/// Says whether every pivot was positive.
fn factor_in_place(cells: &mut [f64], size: usize) -> bool {
    for (row, column) in (0..size).flat_map(|row| (0..=row).map(move |column| (row, column))) {
        let own = cells[row * size + column];
        let rest = own - dot(&cells[row * size..][..column], &cells[column * size..][..column]);
        if row == column && (rest.is_nan() || rest <= 0.0) {
            return false;
        }
        cells[row * size + column] = if row == column { rest.sqrt() } else { rest / cells[column * size + column] };
    }
    true
}

/// Column after column, of a lower triangle whose rows start `stride` apart.
fn inverse_of_lower(lower: &[f64], size: usize, stride: usize) -> Vec<f64> {
    let mut columns = vec![0.0; size * size];
    for (first, column) in columns.chunks_exact_mut(size).enumerate() {
        for at in first..size {
            let row = &lower[at * stride..];
            column[at] = (f64::from(at == first) - dot(&row[first..at], &column[first..at])) / row[at];
        }
    }
    columns
}

#[cfg(test)]
mod tests {
    use kernelwood_table::random::{Purpose, Seed};

    use super::*;
    use crate::algebra::{least_norm, product};
    use crate::fixtures::HOST;

    #[test]
    fn it_agrees_with_the_pivoting_solver() {
        let mut draws = Seed::new(2, Purpose::Points).draws();
        for size in [1, 5, 32, 33, 330] {
            let points: Vec<f64> = (0..size * 20).map(|_| draws.below(1000) as f64 / 999.0 - 0.5).collect();
            let gram = product(View::new(&points, 20), View::new(&points, 20).transposed(), &*HOST).unwrap();
            let solved =
                |b: &[f64]| least_norm(&|i, j| gram[i * size + j] + 0.1 * f64::from(i == j), b, &*HOST).unwrap();
            let cholesky = Cholesky::new(gram.clone(), 0.1, &*HOST).unwrap().unwrap();
            let mut x = points[..size].to_vec();
            cholesky.solve(&mut x);
            assert!(x.iter().zip(solved(&points[..size])).all(|(a, b)| (a - b).abs() < 1e-9));

            let count = size.min(3);
            for (found, at) in cholesky.last_of_inverse_diagonal(count).into_iter().zip(size - count..) {
                let unit: Vec<f64> = (0..size).map(|other| f64::from(other == at)).collect();
                assert!((found - solved(&unit)[at]).abs() < 1e-9);
            }
        }
    }

    #[test]
    fn a_singular_matrix_has_none() {
        assert!(Cholesky::new(vec![1.0; 4], 0.0, &*HOST).unwrap().is_none());
    }
}
