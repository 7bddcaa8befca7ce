//! The matrix product, blocked for the caches and in SIMD, after Goto and van de Geijn (2008).
//!
//! A block of the right matrix is copied into narrow panels, which stay in the second-level cache. Four rows of the left
//! one are copied beside them, and each panel then gives a tile of the result that is summed in registers.
//!
//! Each cell adds its terms in ascending order, in runs of [`DEPTH`], and nothing is fused. So a cell depends on its own
//! row and column alone: not on the machine, the threads, or the rows that are multiplied with it.

use std::ops::{Add, AddAssign, Div, Mul, Range, Sub};

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut, pod_read_unaligned};
use kernelwood_table::{Host, Result, parallel};
use wide::{f32x4, f64x2};

const TILE_ROWS: usize = 4;
const DEPTH: usize = 256;
const BLOCK_COLUMNS: usize = 256;
const ROWS_PER_TASK: usize = 128;

/// `f64`, or `f32` where speed counts for more than digits.
pub trait Real:
    Pod
    + Send
    + Sync
    + PartialOrd
    + Into<f64>
    + AddAssign
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
    /// As many as fill 128 bits.
    type Lanes: Pod + Send + Add<Output = Self::Lanes> + Mul<Output = Self::Lanes>;

    fn of(value: f64) -> Self;
    fn root(self) -> Self;
    fn splat(self) -> Self::Lanes;
}

macro_rules! real {
    ($($type:ty: $lanes:ty),*) => {$(
        impl Real for $type {
            type Lanes = $lanes;

            #[inline(always)]
            fn of(value: f64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn root(self) -> Self {
                self.sqrt()
            }

            #[inline(always)]
            fn splat(self) -> $lanes {
                <$lanes>::splat(self)
            }
        }
    )*};
}

real!(f32: f32x4, f64: f64x2);

/// A matrix in someone else's cells. Transposing it or taking a part copies nothing.
#[derive(Clone, Copy)]
pub struct View<'a, T> {
    cells: &'a [T],
    pub rows: usize,
    pub columns: usize,
    /// From one row to the next, and from one column to the next.
    strides: (usize, usize),
}

impl<'a, T: Copy> View<'a, T> {
    /// Of cells that come row after row.
    pub fn new(cells: &'a [T], columns: usize) -> Self {
        Self { cells, rows: cells.len().checked_div(columns).unwrap_or(0), columns, strides: (columns, 1) }
    }

    pub fn transposed(self) -> Self {
        Self { rows: self.columns, columns: self.rows, strides: (self.strides.1, self.strides.0), ..self }
    }

    pub fn part(self, rows: Range<usize>, columns: Range<usize>) -> Self {
        let first = rows.start * self.strides.0 + columns.start * self.strides.1;
        Self { cells: self.cells.get(first..).unwrap_or_default(), rows: rows.len(), columns: columns.len(), ..self }
    }

    #[inline(always)]
    fn at(&self, row: usize, column: usize) -> T {
        self.cells[row * self.strides.0 + column * self.strides.1]
    }
}

/// The copies that a product works on. Keep one to multiply again and again without allocating.
pub struct Workspace<T: Real> {
    left: Vec<[T::Lanes; TILE_ROWS]>,
    right: Vec<[T::Lanes; 2]>,
}

impl<T: Real> Default for Workspace<T> {
    fn default() -> Self {
        Self { left: Vec::new(), right: Vec::new() }
    }
}

impl<T: Real> Workspace<T> {
    const TILE_COLUMNS: usize = size_of::<[T::Lanes; 2]>() / size_of::<T>();

    /// Adds `factor × a × b` to `out`, whose rows start `stride` apart. It stays on this thread.
    pub fn add_product(&mut self, out: &mut [T], stride: usize, factor: T, a: View<T>, b: View<T>) {
        assert_eq!(a.columns, b.rows);
        let blocks = |len: usize, size: usize| (0..len).step_by(size).map(move |start| start..len.min(start + size));
        for columns in blocks(b.columns, BLOCK_COLUMNS) {
            for run in blocks(a.columns, DEPTH) {
                self.copy_right(b.part(run.clone(), columns.clone()));
                for rows in blocks(a.rows, TILE_ROWS) {
                    self.copy_left(a.part(rows.clone(), run.clone()));
                    let out = &mut out[rows.start * stride + columns.start..];
                    self.add_tiles(out, stride, factor, (rows.len(), columns.len()));
                }
            }
        }
    }

    fn copy_right(&mut self, b: View<T>) {
        self.right.clear();
        self.right.resize(b.rows * b.columns.div_ceil(Self::TILE_COLUMNS), Zeroable::zeroed());
        for (panel, first) in self.right.chunks_exact_mut(b.rows).zip((0..).step_by(Self::TILE_COLUMNS)) {
            let width = Self::TILE_COLUMNS.min(b.columns - first);
            for (row, lanes) in panel.iter_mut().enumerate() {
                let cells: &mut [T] = cast_slice_mut(lanes);
                if width == Self::TILE_COLUMNS && b.strides.1 == 1 {
                    cells.copy_from_slice(&b.cells[row * b.strides.0 + first..][..Self::TILE_COLUMNS]);
                } else {
                    cells[..width].iter_mut().zip(first..).for_each(|(cell, column)| *cell = b.at(row, column));
                }
            }
        }
    }

    /// Each cell fills all lanes here, which spares the inner loop a shuffle for every product.
    fn copy_left(&mut self, a: View<T>) {
        let (first, second, third, fourth) = (0, 1.min(a.rows - 1), 2.min(a.rows - 1), a.rows - 1);
        self.left.resize(a.columns, Zeroable::zeroed());
        for (column, lanes) in self.left.iter_mut().enumerate() {
            let of = |row: usize| a.at(row, column).splat();
            *lanes = [of(first), of(second), of(third), of(fourth)];
        }
    }

    #[inline(never)]
    fn add_tiles(&self, out: &mut [T], stride: usize, factor: T, (rows, columns): (usize, usize)) {
        for (panel, first) in self.right.chunks_exact(self.left.len()).zip((0..).step_by(Self::TILE_COLUMNS)) {
            let mut tile = [[T::Lanes::zeroed(); 2]; TILE_ROWS];
            for (left, right) in self.left.iter().zip(panel) {
                for row in 0..TILE_ROWS {
                    tile[row] = [tile[row][0] + left[row] * right[0], tile[row][1] + left[row] * right[1]];
                }
            }
            let width = Self::TILE_COLUMNS.min(columns - first);
            for (row, [left, right]) in tile.iter().enumerate().take(rows) {
                let (out, sums) = (&mut out[row * stride + first..], [*left * factor.splat(), *right * factor.splat()]);
                if width == Self::TILE_COLUMNS {
                    let out = &mut out[..Self::TILE_COLUMNS];
                    let before: [T::Lanes; 2] = pod_read_unaligned(cast_slice(out));
                    out.copy_from_slice(cast_slice(&[before[0] + sums[0], before[1] + sums[1]]));
                } else {
                    out[..width].iter_mut().zip(cast_slice::<_, T>(&sums)).for_each(|(out, sum)| *out += *sum);
                }
            }
        }
    }
}

/// `a × b`, row after row, on all threads.
pub fn product<T: Real>(a: View<T>, b: View<T>, host: &dyn Host) -> Result<Vec<T>> {
    let mut out = vec![T::zeroed(); a.rows * b.columns];
    let blocks = out.chunks_mut(ROWS_PER_TASK * b.columns.max(1)).enumerate();
    parallel::each_in_lanes(blocks, usize::MAX, Workspace::default, |workspace, (block, out)| {
        let rows = block * ROWS_PER_TASK..block * ROWS_PER_TASK + out.len() / b.columns;
        workspace.add_product(out, b.columns, T::of(1.0), a.part(rows, 0..a.columns), b);
        host.check_cancelled()
    })?;
    Ok(out)
}

#[cfg(test)]
mod tests {
    use kernelwood_table::random::{Purpose, Seed};

    use super::*;
    use crate::fixtures::HOST;

    #[test]
    fn it_equals_the_naive_product_for_any_shape_and_either_type() {
        let mut draws = Seed::new(1, Purpose::Points).draws();
        for (rows, depth, columns) in [(1, 1, 1), (5, 3, 9), (130, 300, 7), (7, 513, 270), (4, 8, 8)] {
            // Small whole numbers, whose sums are exact in any order.
            let mut cells = |count: usize| (0..count).map(|_| draws.below(17) as f64 - 8.0).collect::<Vec<_>>();
            let (a, b) = (cells(rows * depth), cells(columns * depth));
            let cell = |at: usize| (0..depth).map(|k| a[at / columns * depth + k] * b[at % columns * depth + k]).sum();
            let expected: Vec<f64> = (0..rows * columns).map(cell).collect();
            assert_eq!(product(View::new(&a, depth), View::new(&b, depth).transposed(), &*HOST).unwrap(), expected);

            let [a, b, expected] = [&a, &b, &expected].map(|all| all.iter().map(|it| *it as f32).collect::<Vec<_>>());
            let by_row: Vec<f32> = (0..b.len()).map(|at| b[at % columns * depth + at / columns]).collect();
            assert_eq!(product(View::new(&a, depth), View::new(&by_row, columns), &*HOST).unwrap(), expected);
        }
    }

    #[test]
    fn the_quick_exponential_is_libms_to_fourteen_digits() {
        let exponents: Vec<f64> = (0..20_000).map(|step| f64::from(step) * 0.009_973).collect();
        let mut found = exponents.clone();
        crate::algebra::decay_each(&mut found);
        assert_eq!(found[0], 1.0);
        assert!(exponents.iter().zip(found).all(|(x, found)| (found / libm::exp(-x) - 1.0).abs() < 2e-14));
    }
}
