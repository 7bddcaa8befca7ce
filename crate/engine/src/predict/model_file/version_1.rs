//! From a version 1 model file's header to today's, with the same meaning. Nothing else knows of version 1.

use kernelwood_frame::sql::Formula;
use kernelwood_frame::steps::ForNewRows;
use kernelwood_read::Convention;
use kernelwood_schema::Step;
use kernelwood_table::Result;

use super::Header;

/// The model must meet the cells that it was trained on as it did then.
pub fn migrated(mut header: Header) -> Result<Header> {
    let Header { card, layout, route, .. } = &mut header;
    card.positive = card.classes.last().filter(|_| card.classes.len() == 2).cloned();
    layout.read.header_rows = Some(1);
    let fields = route.start.iter_mut().chain(route.legs.iter_mut().flat_map(|leg| &mut leg.after));
    fields.for_each(|field| field.convention = Convention::strict(2068));

    // SQLite got the expression of a `derive` step as it was typed, and an `sql` step was passed over.
    let tables = route.route()?;
    for (stage, leg) in route.legs.iter_mut().enumerate() {
        leg.sql.formulas = match &leg.step {
            Step::Derive { name, sql, .. } => vec![(name.clone(), Formula::of_version_1(sql, tables.table(stage))?)],
            Step::Sql { .. } => ForNewRows::copies(tables.table(stage), tables.table(stage + 1)),
            _ => Vec::new(),
        };
    }
    Ok(header)
}
