//! Eigenvectors of a symmetric matrix: Householder's reduction, and then shifted QR steps.
//!
//! smartcore's solver calls the platform's `hypot`, whose last bit differs between a browser and the command line.

use kernelwood_table::{Host, Result};

use super::vectors::dot;

const STEPS_PER_VALUE: usize = 30;
/// The matrix has a trace of about 1, so a cell this small is as good as 0.
const NEGLIGIBLE: f64 = f64::EPSILON * f64::EPSILON;

type Rows = Vec<Vec<f64>>;
type Axis = (f64, Vec<f64>);

/// Each with its eigenvalue, largest first. `None` if they don't settle.
pub fn eigenvectors(mut matrix: Rows, host: &dyn Host) -> Result<Option<Vec<Axis>>> {
    let size = matrix.len();
    let mut basis: Rows = (0..size).map(|row| (0..size).map(|column| f64::from(row == column)).collect()).collect();
    for row in 0..size.saturating_sub(2) {
        host.check_cancelled()?;
        reflect(&mut matrix, &mut basis, row);
    }
    let mut diagonal: Vec<f64> = (0..size).map(|at| matrix[at][at]).collect();
    let mut beside: Vec<f64> = (1..size).map(|at| matrix[at - 1][at]).collect();
    let mut end = size;
    for _ in 0..=STEPS_PER_VALUE * size {
        host.check_cancelled()?;
        let is_coupled = |at: usize| {
            beside[at - 1].abs() > NEGLIGIBLE + f64::EPSILON * (diagonal[at - 1].abs() + diagonal[at].abs())
        };
        let Some(last) = (1..end).rfind(|at| is_coupled(*at)) else {
            let mut found: Vec<_> = diagonal.into_iter().zip(basis).collect();
            found.sort_by(|a, b| b.0.total_cmp(&a.0));
            return Ok(Some(found));
        };
        let first = (1..last).rfind(|at| !is_coupled(*at)).unwrap_or(0);
        end = last + 1;
        chase(&mut diagonal[first..end], &mut beside[first..last], &mut basis[first..end]);
    }
    Ok(None)
}

/// Gathers the cells to the right of a row's diagonal into the first of them. The others are not read again.
fn reflect(matrix: &mut [Vec<f64>], basis: &mut [Vec<f64>], row: usize) {
    let (next, mut normal) = (row + 1, matrix[row][row + 1..].to_vec());
    let length = dot(&normal, &normal).sqrt().copysign(normal[0]);
    if length.abs() <= NEGLIGIBLE {
        return;
    }
    matrix[row][next] = -length;
    normal[0] += length;
    let unit = dot(&normal, &normal).sqrt();
    normal.iter_mut().for_each(|entry| *entry /= unit);

    let mut image: Vec<f64> = matrix[next..].iter().map(|cells| dot(&cells[next..], &normal)).collect();
    let along = dot(&image, &normal);
    add(&mut image, -along, &normal);
    for (at, cells) in matrix[next..].iter_mut().enumerate() {
        for ((cell, of_normal), of_image) in cells[next..].iter_mut().zip(&normal).zip(&image) {
            *cell -= 2.0 * (normal[at] * of_image + image[at] * of_normal);
        }
    }
    let mut shadow = vec![0.0; basis.len()];
    basis[next..].iter().zip(&normal).for_each(|(vector, weight)| add(&mut shadow, *weight, vector));
    basis[next..].iter_mut().zip(&normal).for_each(|(vector, weight)| add(vector, -2.0 * weight, &shadow));
}

fn add(sum: &mut [f64], weight: f64, vector: &[f64]) {
    sum.iter_mut().zip(vector).for_each(|(sum, entry)| *sum += weight * entry);
}

/// One implicit QR step on a tridiagonal block, with Wilkinson's shift.
fn chase(diagonal: &mut [f64], beside: &mut [f64], basis: &mut [Vec<f64>]) {
    let last = beside.len();
    let (half_gap, corner) = ((diagonal[last - 1] - diagonal[last]) / 2.0, beside[last - 1]);
    let shift = diagonal[last] - corner * corner / (half_gap + libm::hypot(half_gap, corner).copysign(half_gap));
    let (mut kept, mut bulge) = (diagonal[0] - shift, beside[0]);
    for at in 0..last {
        let length = libm::hypot(kept, bulge);
        let (cos, sin) = if length == 0.0 { (1.0, 0.0) } else { (kept / length, bulge / length) };
        if at > 0 {
            beside[at - 1] = length;
        }
        let (upper, lower, between) = (diagonal[at], diagonal[at + 1], beside[at]);
        diagonal[at] = cos * cos * upper + 2.0 * cos * sin * between + sin * sin * lower;
        diagonal[at + 1] = sin * sin * upper - 2.0 * cos * sin * between + cos * cos * lower;
        beside[at] = cos * sin * (lower - upper) + (cos * cos - sin * sin) * between;
        if let Some(next) = beside.get_mut(at + 1) {
            (bulge, *next) = (sin * *next, cos * *next);
        }
        kept = beside[at];
        let (above, below) = basis.split_at_mut(at + 1);
        for (one, other) in above[at].iter_mut().zip(&mut below[0]) {
            (*one, *other) = (cos * *one + sin * *other, cos * *other - sin * *one);
        }
    }
}

#[cfg(test)]
mod tests {
    use kernelwood_table::MemoryHost;
    use kernelwood_table::random::{Purpose, Seed};
    use smartcore::linalg::basic::matrix::DenseMatrix;
    use smartcore::linalg::traits::evd::EVDDecomposable;

    use super::*;

    /// Of a symmetric matrix, largest first, to check the project's own solver by.
    fn smartcores_eigenvalues(matrix: Vec<f64>, size: usize) -> Vec<f64> {
        let mut values = DenseMatrix::new(size, size, matrix, true).unwrap().evd_mut(true).unwrap().d;
        values.sort_by(|a, b| b.total_cmp(a));
        values
    }

    #[test]
    fn the_vectors_are_orthonormal_eigenvectors_with_smartcores_values() {
        let mut draws = Seed::new(1, Purpose::Points).draws();
        for round in 0..300 {
            // Few rows of few values give copies, zeros and repeated eigenvalues.
            let (size, rows) = (1 + draws.below(25), 1 + draws.below(40));
            let mut column = |_| {
                let unit = if round % 2 == 0 { 0.01 } else { libm::exp10(-1.0 - draws.below(9) as f64) };
                (0..rows).map(|_| unit * (draws.below(3) as f64 - 1.0)).collect()
            };
            let columns: Rows = (0..size).map(&mut column).collect();
            let matrix: Rows = columns.iter().map(|a| columns.iter().map(|b| dot(a, b)).collect()).collect();
            let found = eigenvectors(matrix.clone(), &MemoryHost::new([])).unwrap().unwrap();
            let expected = smartcores_eigenvalues(matrix.concat(), size);
            let tolerance = 1e-13 * expected[0] + NEGLIGIBLE;
            assert_eq!(found.len(), size);
            for (at, (value, vector)) in found.iter().enumerate() {
                assert!((value - expected[at]).abs() <= tolerance, "{round}");
                assert!(matrix.iter().zip(vector).all(|(row, it)| (dot(row, vector) - value * it).abs() <= tolerance));
                assert!((0..size).all(|other| (dot(vector, &found[other].1) - f64::from(at == other)).abs() < 1e-13));
            }
        }
    }
}
