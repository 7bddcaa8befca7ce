//! Square matrices, and the least-norm solution of a symmetric system.
//!
//! The solver is a Cholesky decomposition with pivoting. It takes the least explained column next and stops when the
//! rest are collinear, so a singular system (one-hot columns, say) has an answer: the shortest of its solutions.

use std::ops::{Index, IndexMut};

use kernelwood_table::{Host, Result, parallel};

use super::vectors::dot;

/// A column counts as collinear when what the others leave unexplained of its variance is as small
/// as rounding. Any more is real: two timestamps years wide may differ by seconds.
fn least_pivot(size: usize) -> f64 {
    f64::EPSILON * (64 + 8 * size) as f64
}

/// Square, and indexed by row.
pub struct Matrix {
    size: usize,
    cells: Vec<f64>,
}

impl Matrix {
    pub fn bytes(size: usize) -> u64 {
        (size as u64).pow(2).max(1) * 8
    }

    pub fn zeros(size: usize) -> Self {
        Self { size, cells: vec![0.0; size * size] }
    }

    pub fn from_fn(size: usize, cell: impl Fn(usize, usize) -> f64) -> Self {
        Self { size, cells: (0..size * size).map(|at| cell(at / size, at % size)).collect() }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn plus(mut self, other: Self) -> Self {
        self.cells.iter_mut().zip(other.cells).for_each(|(cell, more)| *cell += more);
        self
    }
}

impl Index<usize> for Matrix {
    type Output = [f64];

    #[inline]
    fn index(&self, row: usize) -> &[f64] {
        &self.cells[row * self.size..][..self.size]
    }
}

impl IndexMut<usize> for Matrix {
    #[inline]
    fn index_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.cells[row * self.size..][..self.size]
    }
}

/// The shortest `x` with `A x = b`, where `A` is symmetric and positive semi-definite.
pub fn least_norm(a: &(dyn Fn(usize, usize) -> f64 + Sync), b: &[f64], host: &dyn Host) -> Result<Vec<f64>> {
    let Pivoted { order, lower, rank } = Pivoted::of(a, b.len(), host)?;
    let back_substitute = |mut x: Vec<f64>| {
        for row in (0..rank).rev() {
            let (earlier, own) = x.split_at_mut(row);
            own[0] /= lower[row][row];
            earlier.iter_mut().zip(&lower[row]).for_each(|(x, cell)| *x -= cell * own[0]);
        }
        x
    };
    let mut forward = Vec::with_capacity(rank);
    for row in 0..rank {
        forward.push((b[order[row]] - dot(&lower[row][..row], &forward)) / lower[row][row]);
    }
    let mut x = back_substitute(forward);

    // That solution leaves the collinear columns at 0. Each of those is a mix of the others, and
    // moving weight from the mix to it changes no prediction; these are the moves that shorten x most.
    let mix = |row: usize| host.check_cancelled().map(|()| back_substitute(lower[rank + row][..rank].to_vec()));
    let mixes = parallel::map(b.len() - rank, mix)?;
    drop(lower);
    if !mixes.is_empty() {
        let moves = shortening_moves(&mixes, &x, host)?;
        for (mix, moved) in mixes.iter().zip(&moves) {
            x.iter_mut().zip(mix).for_each(|(x, share)| *x -= moved * share);
        }
        x.extend(moves);
    }
    let mut solution = vec![0.0; b.len()];
    order.iter().zip(x).for_each(|(column, x)| solution[*column] = x);
    Ok(solution)
}

/// With `W` the mixes, `(I + WWᵀ)⁻¹ W x`. That equals `W (I + WᵀW)⁻¹ x`, and the smaller system is solved.
fn shortening_moves(mixes: &[Vec<f64>], x: &[f64], host: &dyn Host) -> Result<Vec<f64>> {
    let solve = |vectors: &[Vec<f64>], b: &[f64]| {
        least_norm(&|i, j| dot(&vectors[i], &vectors[j]) + f64::from(u8::from(i == j)), b, host)
    };
    let mixed = |x: &[f64]| mixes.iter().map(|mix| dot(mix, x)).collect::<Vec<_>>();
    if mixes.len() <= x.len() {
        return solve(mixes, &mixed(x));
    }
    let columns: Vec<Vec<f64>> = (0..x.len()).map(|at| mixes.iter().map(|mix| mix[at]).collect()).collect();
    Ok(mixed(&solve(&columns, x)?))
}

/// `A`, with its rows and columns in `order`, is `lower × lowerᵀ`, and `lower` has `rank` columns.
struct Pivoted {
    order: Vec<usize>,
    lower: Matrix,
    rank: usize,
}

impl Pivoted {
    /// Takes next the column that is least explained by those before it, until all are explained.
    fn of(a: &(dyn Fn(usize, usize) -> f64 + Sync), size: usize, host: &dyn Host) -> Result<Self> {
        const ROWS_PER_TASK: usize = 128;
        let mut order: Vec<usize> = (0..size).collect();
        let mut unexplained: Vec<f64> = (0..size).map(|column| a(column, column)).collect();
        let mut lower = Matrix::zeros(size);
        for rank in 0..size {
            host.check_cancelled()?;
            let pivot = (rank..size).fold(rank, |best, at| if unexplained[at] > unexplained[best] { at } else { best });
            if unexplained[pivot] <= least_pivot(size) {
                return Ok(Self { order, lower, rank });
            }
            order.swap(rank, pivot);
            unexplained.swap(rank, pivot);
            (0..rank).for_each(|column| lower.cells.swap(rank * size + column, pivot * size + column));

            let diagonal = unexplained[rank].sqrt();
            lower[rank][rank] = diagonal;
            let (done, later) = lower.cells.split_at_mut((rank + 1) * size);
            let own = &done[rank * size..][..rank];
            let later = later.chunks_mut(size * ROWS_PER_TASK).zip(unexplained[rank + 1..].chunks_mut(ROWS_PER_TASK));
            parallel::each(later.zip(order[rank + 1..].chunks(ROWS_PER_TASK)), |((rows, unexplained), columns)| {
                for ((row, unexplained), column) in rows.chunks_mut(size).zip(unexplained).zip(columns) {
                    row[rank] = (a(order[rank], *column) - dot(&row[..rank], own)) / diagonal;
                    *unexplained -= row[rank] * row[rank];
                }
                Ok(())
            })?;
        }
        Ok(Self { order, lower, rank: size })
    }
}
