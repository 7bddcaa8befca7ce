//! Answers the requests for a page of a table's rows, as cells or as CSV.

use kernelwood_frame::Frame;
use kernelwood_schema::csv::csv_text;
use kernelwood_schema::{Cell, RowPage, TableRef};
use kernelwood_table::Result;

use crate::context::Context;
use crate::stages::table_ref;

pub fn rows(context: &Context, table: &TableRef, names: &[String], start: usize, count: usize) -> Result<RowPage> {
    let table = table_ref::resolve(context, table)?;
    page(context, &table, &table.positions(names)?, start, count)
}

pub fn csv(context: &Context, table: &TableRef, start: usize, count: usize) -> Result<String> {
    let table = table_ref::resolve(context, table)?;
    let page = page(context, &table, &(0..table.fields().len()).collect::<Vec<_>>(), start, count)?;
    let header = (start == 0).then(|| page.columns.into_iter().map(Cell::from).collect());
    Ok(csv_text(header.into_iter().chain(page.rows)))
}

pub fn page(context: &Context, table: &Frame, positions: &[usize], start: usize, count: usize) -> Result<RowPage> {
    context.work_on(count.min(table.rows()), 8 * positions.len())?;
    // Held, so that they are still there when the page is made.
    let resident = table.as_read(positions).map(|(table, positions)| table.resident(&positions));
    if matches!(resident, Some(None)) {
        context.long_work()?;
    }
    table.page(positions, start, count, context)
}
