//! Where a frame's column comes from, and loading it from there.
//!
//! Origins form chains: a filter or a join wraps the origin before it. Loading follows each chain down to a column that
//! is in memory or in a file, reads each file once for all the columns, and applies the moves on the way back up.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use kernelwood_read::Table;
use kernelwood_schema::{ColumnType, Source};
use kernelwood_table::{Column, Host, Result, Selection};

use crate::supply::Supply;

pub enum Origin {
    Read {
        source: Arc<Source>,
        table: Arc<Table>,
        position: usize,
    },
    /// With the origin that it was made from by only turning cells into missing values, if it was.
    Made(Arc<Column>, Option<Arc<Origin>>),
    /// Other rows of another origin. Once made, the column is kept under `id`.
    Moved {
        id: u64,
        whole: Arc<Origin>,
        rows: Rows,
    },
}

#[derive(Clone)]
pub enum Rows {
    Selected(Arc<Selection>),
    /// The row of the whole for each row here, or a missing value.
    At(Arc<Column>),
}

impl Origin {
    fn moved(whole: &Arc<Self>, rows: Rows) -> Arc<Self> {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Arc::new(Self::Moved { id: NEXT.fetch_add(1, Ordering::Relaxed), whole: whole.clone(), rows })
    }

    pub fn at_rows(whole: &Arc<Self>, rows: &Arc<Column>) -> Arc<Self> {
        Self::moved(whole, Rows::At(rows.clone()))
    }

    pub fn as_read(&self) -> Option<(&Table, usize)> {
        if let Self::Read { table, position, .. } = self { Some((table, *position)) } else { None }
    }

    pub fn is_known_whole(&self) -> bool {
        match self {
            Self::Read { table, position, .. } => table.summary().columns[*position].missing == 0,
            Self::Made(column, _) => column.missing() == 0,
            Self::Moved { rows: Rows::At(rows), .. } if rows.missing() > 0 => false,
            Self::Moved { whole, .. } => whole.is_known_whole(),
        }
    }

    /// The same rows, read again as text.
    pub fn as_written(&self, supply: &dyn Supply) -> Result<Option<Arc<Self>>> {
        Ok(match self {
            Self::Read { source, table, position } => {
                let (name, mut source) = (&table.summary().columns[*position].name, Source::clone(source));
                source.read.types.insert(name.clone(), ColumnType::Text);
                let again = supply.table(&source)?;
                let (position, source) = (again.position(name)?, Arc::new(source));
                (again.rows() == table.rows()).then(|| Arc::new(Self::Read { source, table: again, position }))
            }
            Self::Made(_, Some(before)) => before.as_written(supply)?,
            Self::Made(_, None) => None,
            Self::Moved { whole, rows, .. } => whole.as_written(supply)?.map(|whole| Self::moved(&whole, rows.clone())),
        })
    }

    /// What it holds, less what is at the addresses in `counted`, to which it adds.
    pub fn bytes(&self, counted: &mut HashSet<usize>) -> usize {
        let (address, bytes) = match self {
            Self::Read { .. } => return 0,
            Self::Made(column, _) | Self::Moved { rows: Rows::At(column), .. } => {
                (Arc::as_ptr(column).addr(), column.bytes())
            }
            Self::Moved { rows: Rows::Selected(rows), .. } => (Arc::as_ptr(rows).addr(), rows.bytes()),
        };
        let own = if counted.insert(address) { bytes } else { 0 };
        own + if let Self::Moved { whole, .. } = self { whole.bytes(counted) } else { 0 }
    }
}

/// Gives a function that narrows an origin to the selection. Filters in a row become one, shared by the columns.
pub fn narrowing(selection: Arc<Selection>, host: &dyn Host) -> impl FnMut(&Arc<Origin>) -> Result<Arc<Origin>> {
    let mut combined = HashMap::new();
    move |origin| {
        let Origin::Moved { whole, rows: Rows::Selected(earlier), .. } = &**origin else {
            return Ok(Origin::moved(origin, Rows::Selected(selection.clone())));
        };
        let both = match combined.entry(Arc::as_ptr(earlier)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(Arc::new(earlier.try_then(&selection, host)?)),
        };
        Ok(Origin::moved(whole, Rows::Selected(Arc::clone(both))))
    }
}

/// Reads each table at most once.
pub fn load(origins: &[&Arc<Origin>], supply: &dyn Supply) -> Result<Vec<Arc<Column>>> {
    // For each origin, the moves that are still to be made, outermost first, and what they start from.
    let (mut moves, mut starts) = (Vec::new(), Vec::new());
    // For each table, the index of each origin that starts from it and the position there.
    let mut wanted: Vec<(&Arc<Table>, Vec<_>)> = Vec::new();
    for (index, &(mut origin)) in origins.iter().enumerate() {
        let mut own = Vec::new();
        starts.push(loop {
            match &**origin {
                Origin::Made(column, _) => break Some(column.clone()),
                Origin::Moved { id, whole, rows } => match supply.recall(*id) {
                    Some(column) => break Some(column),
                    None => {
                        own.push((*id, rows));
                        origin = whole;
                    }
                },
                Origin::Read { table, position, .. } => {
                    match wanted.iter_mut().find(|(other, _)| Arc::ptr_eq(other, table)) {
                        Some((_, places)) => places.push((index, *position)),
                        None => wanted.push((table, vec![(index, *position)])),
                    }
                    break None;
                }
            }
        });
        moves.push(own);
    }
    for (table, places) in wanted {
        let columns = supply.read(table, &places.iter().map(|place| place.1).collect::<Vec<_>>())?;
        places.iter().zip(columns).for_each(|(place, column)| starts[place.0] = Some(column));
    }
    let make = |whole: Arc<Column>, (id, rows): (u64, &Rows)| match rows {
        Rows::Selected(rows) => supply.keep(id, rows.len(), &|| Column::try_selected(&whole, rows, supply.host())),
        Rows::At(rows) => {
            supply.keep(id, rows.len().max(whole.len()), &|| Column::try_at_rows(&whole, rows, supply.host()))
        }
    };
    starts
        .into_iter()
        .flatten()
        .zip(moves)
        .map(|(start, moves)| moves.into_iter().rev().try_fold(start, make))
        .collect()
}
