//! Answers the requests that sort, describe and relate a table's columns.

use std::sync::Arc;

use kernelwood_frame::explore::{Outlook, Subject, WINDOW_ROWS};
use kernelwood_frame::{COLUMNS_AT_ONCE, explore};
use kernelwood_schema::text::count;
use kernelwood_schema::{
    ColumnProfile, Distribution, Lens, MOST_MATRIX_COLUMNS, Matrix, Pair, Problem, Ranking, RowPage, Scale, Slots,
    Sort, SortedPage, Stage, TableRef,
};
use kernelwood_table::parallel::in_lanes;
use kernelwood_table::{Column, Result, try_profile};

use crate::cache::{Kept, Key};
use crate::context::Context;
use crate::explain::correlation;
use crate::meter::Meter;
use crate::stages::table_ref;
use crate::stages::tables::KeptFrame;

/// Part of a table's rows, in the order of a column.
struct Window(Vec<u32>);

/// What a [`Subject`] borrows.
struct Loaded<'a> {
    name: &'a str,
    column: Arc<Column>,
    outlook: Arc<Outlook>,
}

impl Loaded<'_> {
    fn subject(&self, has_full_range: bool) -> Subject<'_> {
        Subject { name: self.name, column: &self.column, outlook: &self.outlook, has_full_range }
    }
}

/// Call this before several passes over that many columns.
fn passes_over(context: &Context, rows: usize, columns: usize) -> Result<()> {
    if explore::needs_pool(rows) { context.long_work() } else { context.work_on(rows, 8 * columns) }
}

fn load_subjects<'a>(
    context: &Context,
    table: &KeptFrame,
    names: &[&'a String],
    categorical: &[String],
) -> Result<Vec<Loaded<'a>>> {
    passes_over(context, table.rows(), names.len())?;
    let columns = context.columns(table, &table.positions(names.iter().copied())?)?;
    let load = |(name, column): (&&'a String, Arc<Column>)| {
        let is_category = categorical.contains(name);
        let key = Key::of(("outlook", table.key, name, is_category));
        Ok(Loaded { name, outlook: context.kept(key, || Outlook::of(&column, is_category, context.host))?, column })
    };
    names.iter().zip(columns).map(load).collect()
}

pub fn profiles(context: &Context, table: &TableRef, names: &[String]) -> Result<Vec<ColumnProfile>> {
    let table = table_ref::resolve(context, table)?;
    let key = |name: &str| Key::of(("profile", table.key, name));
    let mut profiles = Vec::new();
    for batch in names.chunks(COLUMNS_AT_ONCE) {
        let kept: Vec<_> = batch.iter().map(|name| context.cache.get::<ColumnProfile>(key(name))).collect();
        let mut columns = Vec::new();
        if kept.iter().any(Option::is_none) {
            context.work_on(table.rows(), names.len().max(4))?;
            columns = context.columns(&table, &table.positions(batch)?)?;
        }
        for (index, (name, kept)) in batch.iter().zip(kept).enumerate() {
            context.host.check_cancelled()?;
            let made =
                kept.map_or_else(|| context.kept(key(name), || try_profile(name, &columns[index], context.host)), Ok)?;
            profiles.push(ColumnProfile::clone(&made));
        }
    }
    Ok(profiles)
}

pub fn correlations(context: &Context, table: &TableRef, target: &str, names: &[String]) -> Result<Vec<Option<f64>>> {
    let table = table_ref::resolve(context, table)?;
    context.work_on(table.rows(), names.len())?;
    let (target, mut correlations) = (table.column(target, context)?, Vec::new());
    table.for_each_column(&table.positions(names)?, context, |_, column| {
        correlations.push(correlation(column, &target, context.host));
        context.host.check_cancelled()
    })?;
    Ok(correlations)
}

pub fn sorted_rows(
    context: &Context,
    table: &TableRef,
    sort: &Sort,
    names: &[String],
    start: usize,
    count: usize,
) -> Result<SortedPage> {
    let table = table_ref::resolve(context, table)?;
    let (total, positions) = (table.rows(), table.positions(names.iter().chain([&sort.column]))?);
    let places = start.min(total)..start.saturating_add(count).min(total);
    context.work_on(places.len(), 8 * names.len())?;
    let columns = context.columns(&table, &positions)?;
    let mut rows = Vec::new();
    while rows.len() < places.len() {
        let place = places.start + rows.len();
        let from = place / WINDOW_ROWS * WINDOW_ROWS;
        let window = context.kept(Key::of(("order", table.key, sort, from)), || {
            passes_over(context, total, 1)?;
            context.cache.make_room(0);
            let places = from..total.min(from + WINDOW_ROWS);
            explore::sorted_rows(&columns[names.len()], places, sort.is_descending, context.host).map(Window)
        })?;
        rows.extend(window.0[place - from..].iter().copied().take(places.end - place));
    }
    let cells = |row: &u32| columns[..names.len()].iter().map(|column| column.cell(*row as usize)).collect();
    let page = RowPage { total, start: places.start, columns: names.to_vec(), rows: rows.iter().map(cells).collect() };
    Ok(SortedPage { numbers: rows.iter().map(|row| row + 1).collect(), page })
}

pub fn distributions(context: &Context, lens: &Lens, names: &[String]) -> Result<Vec<Distribution>> {
    let table = table_ref::resolve(context, &lens.table)?;
    let key = |name: &String| {
        Key::of(("distribution", table.key, name, lens.categorical.contains(name), lens.has_full_range))
    };
    let mut distributions = Vec::new();
    for batch in names.chunks(COLUMNS_AT_ONCE) {
        let mut kept: Vec<_> = batch.iter().map(|name| context.cache.get::<Distribution>(key(name))).collect();
        let wanted: Vec<usize> = (0..batch.len()).filter(|index| kept[*index].is_none()).collect();
        if !wanted.is_empty() {
            passes_over(context, table.rows(), names.len())?;
            let names: Vec<_> = wanted.iter().map(|index| &batch[*index]).collect();
            for (index, loaded) in wanted.into_iter().zip(load_subjects(context, &table, &names, &lens.categorical)?) {
                let made = explore::distribution(loaded.subject(lens.has_full_range), context.host)?;
                kept[index] = Some(context.cache.insert(key(&batch[index]), made));
            }
        }
        distributions.extend(kept.iter().flatten().map(|kept| Distribution::clone(kept)));
    }
    Ok(distributions)
}

pub fn pair(context: &Context, lens: &Lens, names: [&String; 2], is_small: bool) -> Result<Pair> {
    let table = table_ref::resolve(context, &lens.table)?;
    let key = Key::of(("pair", table.key, names, &lens.categorical, lens.has_full_range, is_small));
    let pair = context.kept(key, || {
        let loaded = load_subjects(context, &table, &names, &lens.categorical)?;
        explore::pair([0, 1].map(|index| loaded[index].subject(lens.has_full_range)), is_small, context.host)
    })?;
    Ok(Pair::clone(&pair))
}

pub fn matrix(context: &Context, table: &TableRef, names: &[String]) -> Result<Matrix> {
    if names.len() > MOST_MATRIX_COLUMNS {
        let message = format!("A matrix has at most {MOST_MATRIX_COLUMNS} columns, not {}.", count(names.len()));
        return Err(Problem::new("too_many_columns", message, "Ask for fewer."));
    }
    let table = table_ref::resolve(context, table)?;
    let matrix = context.kept(Key::of(("matrix", table.key, names)), || {
        passes_over(context, table.rows(), names.len() * names.len().div_ceil(8))?;
        let loaded = load_subjects(context, &table, &names.iter().collect::<Vec<_>>(), &[])?;
        let subjects: Vec<_> = loaded.iter().map(|loaded| loaded.subject(true)).collect();
        Ok(Matrix { columns: names.to_vec(), cells: explore::correlations(&subjects, context.host)? })
    })?;
    Ok(Matrix::clone(&matrix))
}

pub fn ranking(context: &Context, lens: &Lens, target: &str) -> Result<Ranking> {
    let table = table_ref::resolve(context, &lens.table)?;
    let key = Key::of(("ranking", table.key, target, &lens.categorical));
    Ok(Ranking::clone(&*context.kept(key, || rank(context, &table, target, &lens.categorical))?))
}

fn rank(context: &Context, table: &KeptFrame, target: &str, categorical: &[String]) -> Result<Ranking> {
    let (place, host) = (table.position(target)?, context.host);
    context.long_work()?;
    let rows = explore::sampled_rows(table.rows());
    let sample = |position: usize, whole: &Arc<Column>| -> Result<Loaded> {
        let name = &table.fields()[position].name;
        let column = rows.as_ref().map_or_else(|| whole.clone(), |rows| Arc::new(whole.picked(rows)));
        Ok(Loaded { name, outlook: Arc::new(Outlook::of(&column, categorical.contains(name), host)?), column })
    };
    let aim = sample(place, &table.column(target, context)?)?;
    let others: Vec<usize> = (0..table.fields().len()).filter(|position| *position != place).collect();
    let (mut shares, meter) = (Vec::new(), Meter::start(host, Stage::Preparing, "the ranking", 0.0));
    for batch in others.chunks(COLUMNS_AT_ONCE) {
        let columns = context.columns(table, batch)?;
        let judge = |(): &mut (), index: usize| {
            let feature = sample(batch[index], &columns[index])?;
            let share = explore::explained_share(feature.subject(false), aim.subject(false), host)?;
            meter.advance(1.0 / others.len() as f64);
            Ok((feature.name.to_owned(), share))
        };
        shares.extend(in_lanes(batch.len(), rayon::current_num_threads(), || (), judge)?);
    }
    shares.sort_by(|a, b| b.1.total_cmp(&a.1));
    Ok(Ranking { target: target.to_owned(), shares, sampled: rows.as_ref().map(Vec::len) })
}

fn scale_bytes(scale: &Scale) -> usize {
    let names = if let Slots::Levels { names, .. } = &scale.slots { &names[..] } else { &[] };
    128 + names.iter().map(String::len).sum::<usize>()
}

impl Kept for Window {
    fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }
}

impl Kept for Outlook {
    fn bytes(&self) -> usize {
        512
    }
}

impl Kept for Distribution {
    fn bytes(&self) -> usize {
        scale_bytes(&self.scale) + size_of_val(&self.counts[..])
    }
}

impl Kept for Pair {
    fn bytes(&self) -> usize {
        let points = self.points.as_ref().map_or(0, |points| size_of_val(&points[..]));
        scale_bytes(&self.x) + scale_bytes(&self.y) + size_of_val(&self.cells[..]) + points
    }
}

impl Kept for Matrix {
    fn bytes(&self) -> usize {
        size_of_val(&self.cells[..])
    }
}

impl Kept for Ranking {
    fn bytes(&self) -> usize {
        self.shares.iter().map(|(name, _)| name.len() + 32).sum()
    }
}

impl Kept for ColumnProfile {
    fn bytes(&self) -> usize {
        512
    }
}
