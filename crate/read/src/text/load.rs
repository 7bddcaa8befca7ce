//! Reads columns and rows that the scan did not keep.

use std::ops::Range;

use kernelwood_schema::{Cell, ColumnType};
use kernelwood_table::parallel::each;
use kernelwood_table::{Column, ColumnBuilder, Host, Result, cell_of};

use super::stack::Stack;
use super::tally::append;
use crate::types::reading::MISSING;

/// Reads whole columns in one pass. `make_room` is told the bytes that they take as they grow, and may refuse.
pub fn columns(
    stack: &Stack,
    columns: &[usize],
    host: &dyn Host,
    mut make_room: impl FnMut(u64, f64) -> Result<()> + Send,
) -> Result<Vec<Column>> {
    let mut builders: Vec<ColumnBuilder> = columns.iter().map(|_| ColumnBuilder::default()).collect();
    let (mut rows, mut bytes_done, all_bytes) = (0, 0, stack.data_bytes());
    for (index, part) in stack.parts.iter().enumerate() {
        let wanted = part.wanted(columns);
        stack.pass(index, &wanted, host, |chunks| {
            each(builders.iter_mut().enumerate(), |(index, builder)| {
                chunks.iter().for_each(|chunk| append(builder, chunk, &wanted, index));
                Ok(())
            })?;
            rows += chunks.iter().map(|chunk| chunk.rows()).sum::<usize>();
            bytes_done += chunks.iter().map(|chunk| chunk.len as u64).sum::<u64>();
            let bytes = builders.iter().map(|builder| builder.bytes() as u64).sum();
            make_room(bytes, all_bytes as f64 / bytes_done.max(1) as f64)
        })?;
        if part.chunks.last().is_some_and(|chunk| chunk.end_row != rows) {
            return Err(part.changed());
        }
    }
    finish(stack, columns, builders, host)
}

pub fn finish(stack: &Stack, columns: &[usize], builders: Vec<ColumnBuilder>, host: &dyn Host) -> Result<Vec<Column>> {
    let mut finished: Vec<Option<Column>> = columns.iter().map(|_| None).collect();
    each(builders.into_iter().zip(columns).zip(&mut finished), |((builder, &column), finished)| {
        *finished = Some(builder.try_finish(stack.kind(column), host)?);
        host.check_cancelled()
    })?;
    Ok(finished.into_iter().flatten().collect())
}

/// The bytes that whole columns would take, judged from a few chunks spread over the table.
pub fn estimate(stack: &Stack, columns: &[usize], rows: usize, host: &dyn Host) -> Result<u64> {
    const PROBES: usize = 8;
    let mut builders: Vec<ColumnBuilder> = columns.iter().map(|_| ColumnBuilder::default()).collect();
    let ends: Vec<usize> = stack.parts.iter().flat_map(|part| &part.chunks).map(|chunk| chunk.end_row).collect();
    for &end in ends.iter().step_by(ends.len().div_ceil(PROBES)).filter(|&&end| end > 0) {
        stack.visit_rows(end - 1..end, columns, host, |chunk, wanted, _| {
            builders.iter_mut().enumerate().for_each(|(index, builder)| append(builder, chunk, wanted, index));
        })?;
    }
    let sampled = builders.into_iter().zip(columns).map(|(builder, &column)| builder.finish(stack.kind(column)));
    Ok(sampled.map(|column| column.bytes_for(rows)).sum())
}

pub fn rows(stack: &Stack, columns: &[usize], rows: Range<usize>, host: &dyn Host) -> Result<Vec<Vec<Cell>>> {
    let mut cells = Vec::new();
    stack.visit_rows(rows, columns, host, |chunk, wanted, rows| {
        let cell = |row: usize, index: usize| match (wanted[index], chunk.bits(index)[row]) {
            (_, MISSING) => Cell::Null,
            ((Some(place), reading), _) if reading.kind == ColumnType::Text => {
                String::from_utf8_lossy(chunk.cell(row, place)).into()
            }
            ((_, reading), bits) => cell_of(reading.kind, f64::from_bits(bits)),
        };
        cells.extend(rows.map(|row| (0..wanted.len()).map(|index| cell(row, index)).collect()));
    })?;
    Ok(cells)
}

/// Column after column, each cell as the file has it.
pub fn written(stack: &Stack, columns: &[usize], rows: Range<usize>, host: &dyn Host) -> Result<Vec<Vec<Cell>>> {
    let mut cells = vec![Vec::with_capacity(rows.len()); columns.len()];
    stack.visit_rows(rows, columns, host, |chunk, wanted, rows| {
        for (cells, (place, _)) in cells.iter_mut().zip(wanted) {
            let cell =
                |row: usize| place.map_or(Cell::Null, |place| String::from_utf8_lossy(chunk.cell(row, place)).into());
            cells.extend(rows.clone().map(cell));
        }
    })?;
    Ok(cells)
}
