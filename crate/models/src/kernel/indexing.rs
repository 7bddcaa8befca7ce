//! Sorts rows into an index.
//!
//! Each term's distinct values become an axis, on which a row is one slot. The rows are sorted by their slots, with the
//! date and the hour first, and each run of equal slots becomes a cell. Models with the same terms and rows share one index.

use std::borrow::Cow;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use kernelwood_schema::text::{counted, quoted};
use kernelwood_schema::{Notice, Problem, TermKind};
use kernelwood_table::parallel::{each_in_lanes, lanes_within};
use kernelwood_table::sort::sort;
use kernelwood_table::watch::{STRETCH, Watch, filled, in_stretches};
use kernelwood_table::{Column, ColumnBuilder, Host, Result, parallel};
use xxhash_rust::xxh3::Xxh3Default;

use super::axis::Axis;
use super::index::{Amounts, BLOCK, Index};
use super::input::Input;

/// Is told of each share of the work that gets done, and may stop it.
type Advance<'a> = &'a (dyn Fn(f64) -> Result<()> + Sync);

/// The target, and the rows' weights if they have any.
type Weighted<'a> = (&'a Column, Option<&'a Column>);

/// What the threads that sort may take together.
const MOST_KEYED_BYTES: usize = 128 << 20;

/// The indexes that models hold, each under the hash of all that it was made from.
static HELD: Mutex<Vec<(u128, Weak<Index>)>> = Mutex::new(Vec::new());

impl Index {
    /// `rows` must be in ascending order, and each has a target. Those with a missing value in a term are left out.
    pub fn new(inputs: &[Input], target: &Column, rows: &[u32], host: &dyn Host, advance: Advance) -> Result<Self> {
        Self::weighted(inputs, (target, None), rows, host, advance)
    }

    /// With weights, a cell's count is that of no rows in particular, so its members can't be listed.
    fn weighted(inputs: &[Input], target: Weighted, rows: &[u32], host: &dyn Host, advance: Advance) -> Result<Self> {
        let (rows, notices) = whole_rows(inputs, rows, host)?;
        let axis = |input| {
            Axis::of_rows(input, &rows, host).and_then(|axis| advance(0.4 / inputs.len() as f64).map(|()| axis))
        };
        let axes = inputs.iter().map(axis).collect::<Result<Vec<_>>>()?;
        let mut leading: Vec<&Axis> = axes.iter().collect();
        for kind in [TermKind::Hour, TermKind::Date] {
            if let Some(found) = leading.iter().position(|axis| axis.kind == kind) {
                leading[..=found].rotate_right(1);
            }
        }
        let (mut order, starts_cell) = sorted(&leading, rows.len(), host, &|share| advance(0.3 * share))?;
        let (cells, block_starts) = blocks(&starts_cell, host)?;

        // One at a time, so that only one is ever held twice.
        let pick = |axis: Axis| axis.picked(&order, &starts_cell, host).map(Arc::new);
        let axes = axes.into_iter().map(pick).collect::<Result<_>>()?;
        parallel::each(order.chunks_mut(STRETCH), |places| {
            places.iter_mut().for_each(|place| *place = rows[*place as usize]);
            host.check_cancelled()
        })?;
        advance(0.1)?;

        let blocks_each = (block_starts.len() - 1).div_ceil(64);
        let shares = parallel::map((block_starts.len() - 1).div_ceil(blocks_each), |share| {
            let [start, end] =
                [share, share + 1].map(|it| block_starts[(it * blocks_each).min(block_starts.len() - 1)] as usize);
            let amounts = pooled(target, &order[start..end], &starts_cell[start..end], host)?;
            advance(0.2 * (end - start) as f64 / order.len() as f64).map(|()| amounts)
        })?;
        let (mut counts, mut sums) = (ColumnBuilder::default(), ColumnBuilder::default());
        for (more_counts, more_sums) in shares {
            counts.append(more_counts);
            sums.append(more_sums);
        }
        let (counts, sums) = (Amounts::new(counts), Amounts::new(sums));
        Ok(Self { axes, cells, counts, sums, members: order, block_starts, notices })
    }

    /// For a model, which needs only the cells. A lab's sum and product have the same, and share them.
    pub fn shared(
        inputs: &[Input],
        target: Weighted,
        rows: &[u32],
        host: &dyn Host,
        advance: Advance,
    ) -> Result<Arc<Self>> {
        let mut hasher = Xxh3Default::new();
        let identities = inputs.iter().flat_map(Input::identity).chain([
            target.0.id(),
            target.1.map_or(u64::MAX, Column::id),
            inputs.len() as u64,
        ]);
        identities.for_each(|part| hasher.update(&part.to_le_bytes()));
        in_stretches(rows.len(), host, &mut |stretch| hasher.update(bytemuck::cast_slice(&rows[stretch])))?;
        let (key, held) = (hasher.digest128(), || HELD.lock().unwrap_or_else(PoisonError::into_inner));
        let known = held().iter().filter(|entry| entry.0 == key).find_map(|entry| entry.1.upgrade());
        if let Some(index) = known {
            return advance(1.0).map(|()| index);
        }
        let index = Arc::new(Self { members: Vec::new(), ..Self::weighted(inputs, target, rows, host, advance)? });
        held().retain(|entry| entry.1.strong_count() > 0);
        held().push((key, Arc::downgrade(&index)));
        Ok(index)
    }

    /// Roughly the memory that making one takes.
    pub fn peak_bytes(rows: usize, terms: usize) -> u64 {
        let (rows, terms) = (rows as u64, terms as u64);
        rows * (9 + 3 * terms) + rows.min(1 << 20) * (40 + 24 * terms)
    }
}

/// How many cells there are, and how many rows come before each block of them and before the end.
fn blocks(starts_cell: &[bool], host: &dyn Host) -> Result<(usize, Vec<u32>)> {
    const AT_ONCE: usize = 64;
    let (mut cells, mut starts) = (0_usize, Vec::new());
    starts_cell.chunks(AT_ONCE).enumerate().visit(host, |(number, some)| {
        let (new, skipped) = (some.iter().filter(|starts| **starts).count(), cells.next_multiple_of(BLOCK) - cells);
        if skipped < new {
            let places = (number * AT_ONCE..).zip(some).filter(|it| *it.1);
            starts.extend(places.skip(skipped).step_by(BLOCK).map(|it| it.0 as u32));
        }
        cells += new;
    })?;
    starts.push(starts_cell.len() as u32);
    Ok((cells, starts))
}

/// For each cell of `members`, its rows and the sum of their targets.
fn pooled(
    (target, of_weights): Weighted,
    members: &[u32],
    starts_cell: &[bool],
    host: &dyn Host,
) -> Result<(ColumnBuilder, ColumnBuilder)> {
    let (mut counts, mut sums, mut count, mut sum) = (ColumnBuilder::default(), ColumnBuilder::default(), 0.0, 0.0);
    let (mut values, mut weights) = (vec![0.0; BLOCK], vec![1.0; BLOCK]);
    for (rows, starts) in members.chunks(BLOCK).zip(starts_cell.chunks(BLOCK)) {
        host.check_cancelled()?;
        target.gather(rows, &mut values[..rows.len()]);
        of_weights.inspect(|column| column.gather(rows, &mut weights[..rows.len()]));
        for ((value, weight), starts) in values.iter().zip(&weights).zip(starts) {
            if *starts && count > 0.0 {
                counts.push(std::mem::take(&mut count));
                sums.push(std::mem::take(&mut sum));
            }
            (count, sum) = (count + weight, sum + weight * value);
        }
    }
    counts.push(count);
    sums.push(sum);
    Ok((counts, sums))
}

/// The rows with no missing value in any term.
pub fn whole_rows<'a>(inputs: &[Input], rows: &'a [u32], host: &dyn Host) -> Result<(Cow<'a, [u32]>, Vec<Notice>)> {
    let (mut whole, mut notices) = (Cow::Borrowed(rows), Vec::new());
    for input in inputs.iter().filter(|input| input.may_have_missing()) {
        let kept = input.rows_where(&whole, host, |position| !position[0].is_nan())?;
        let term = format!("the {} term of {}", input.kind.name(), quoted(&input.name));
        if kept.is_empty() {
            let message = format!("No row is left that has a value for {term}.");
            return Err(Problem::new(
                "no_rows_left",
                message,
                "Remove that term, or fill its missing values in a step.",
            ));
        }
        if kept.len() < whole.len() {
            let message =
                format!("Given no weight for a missing value in {term}: {}.", counted(whole.len() - kept.len(), "row"));
            notices.push(Notice::new("gaps_in_term", message));
        }
        whole = Cow::Owned(kept);
    }
    Ok((whole, notices))
}

/// The places of the axes' lists, sorted by their slots and then by place, and for each whether it starts a cell.
fn sorted(axes: &[&Axis], rows: usize, host: &dyn Host, advance: Advance) -> Result<(Vec<u32>, Vec<bool>)> {
    let (first, others) = axes.split_first().expect("a kernel has a term");
    let mut sizes = vec![0_u32; first.values.len()];
    in_stretches(rows, host, &mut |stretch| first.slots.zip(stretch.clone(), stretch, |slot, _| sizes[slot] += 1))?;
    let mut ends: Vec<u32> =
        sizes.iter().scan(0, |start, size| Some(std::mem::replace(start, *start + size))).collect();
    let (mut order, mut starts_cell) = (filled(0, rows, host)?, filled(false, rows, host)?);
    in_stretches(rows, host, &mut |stretch| {
        first.slots.zip(stretch.clone(), stretch, |slot, place| {
            order[ends[slot] as usize] = place as u32;
            ends[slot] += 1;
        });
    })?;

    let lanes = lanes_within(MOST_KEYED_BYTES, 16 * u64::from(sizes.iter().copied().fold(0, u32::max)));
    // Neighbouring slots often have neighbouring rows, so a thread takes several.
    let (mut order_left, mut starts_left) = (&mut order[..], &mut starts_cell[..]);
    let batches = sizes.chunks((STRETCH as u64 * sizes.len() as u64 / rows as u64).max(1) as usize).map(|sizes| {
        let len = sizes.iter().sum::<u32>() as usize;
        (sizes, order_left.split_off_mut(..len).zip(starts_left.split_off_mut(..len)).expect("the sizes add up"))
    });
    each_in_lanes(batches, lanes, Vec::new, |keyed, (sizes, (order, starts))| {
        let mut start = 0;
        for end in sizes.iter().scan(0, |end, size| Some(*end + *size as usize).inspect(|next| *end = *next)) {
            starts[start] = true;
            start = end;
        }
        refine(order, starts, others, keyed, host)?;
        advance(order.len() as f64 / rows as f64)
    })?;
    Ok((order, starts_cell))
}

/// Sorts the places of each cell by the further axes, and cuts it where those differ.
fn refine(
    order: &mut [u32],
    starts: &mut [bool],
    mut axes: &[&Axis],
    keyed: &mut Vec<(u64, u32)>,
    host: &dyn Host,
) -> Result<()> {
    while !axes.is_empty() {
        // As many slots as fit are compared as one number.
        let sizes =
            axes.iter().scan(1_u64, |size, axis| size.checked_mul(axis.values.len() as u64).map(|all| *size = all));
        let packed;
        (packed, axes) = axes.split_at(sizes.count());
        let key = |place: u32| {
            packed.iter().fold(0, |key, axis| key * axis.values.len() as u64 + axis.slots.get(place as usize) as u64)
        };
        let mut start = 0;
        while start < order.len() {
            let end = start + 1 + starts[start + 1..].iter().take_while(|starts| !**starts).count();
            if end > start + 1 {
                keyed.clear();
                keyed.reserve_exact(end - start);
                order[start..end].iter().visit(host, |place| keyed.push((key(*place), *place)))?;
                sort(keyed, host)?;
                (start..end).visit(host, |at| {
                    order[at] = keyed[at - start].1;
                    starts[at] = at == start || keyed[at - start - 1].0 != keyed[at - start].0;
                })?;
            }
            start = end;
        }
    }
    Ok(())
}
