//! Test rows that are copies of training rows.

use kernelwood_schema::text::{count, counted};
use kernelwood_schema::{Change, Check, Concern, Step};

use super::{Audit, Glance, percent};
use crate::Result;
use crate::prepare::BLOCK_ROWS;
use crate::random::Seed;
use crate::sort::{order, sort, sort_key};
use crate::table::Column;

/// Copies of a smaller share of the test rows move a score by less than its noise.
const LEAST_SHARE: f64 = 0.02;
const FEWEST_COPIES: usize = 3;
/// A row that independent columns would repeat this often among the training rows is no evidence.
const BY_CHANCE: f64 = 0.005;
/// After each of the first columns, the training rows that no test row starts like are dropped.
const SIEVED_COLUMNS: usize = 8;
const SIEVE_BITS: u32 = 18;

pub fn check(audit: &Audit, glance: &Glance) -> Result<Check> {
    let (train, host) = (&audit.parts.train, audit.job.host);
    let test = audit.draws().spread(&audit.parts.test, Glance::ROWS);
    if test.is_empty() {
        return Ok(Check::skipped(Concern::SameRows, "There are no test rows."));
    }
    let of_features = audit.features().iter().map(|feature| &*feature.column);
    let columns: Vec<&Column> = [&*audit.target.column].into_iter().chain(of_features).collect();
    let (mut hashes, mut sieve) = (vec![0; test.len()], vec![false; 1 << SIEVE_BITS]);
    for (passed, column) in columns.iter().enumerate() {
        host.check_cancelled()?;
        for (hash, value) in hashes.iter_mut().zip(column.values(&test)) {
            *hash = extended(*hash, value);
            sieve[slot(*hash)] |= passed < SIEVED_COLUMNS;
        }
    }
    let mut wanted: Vec<(u64, u32)> = hashes.into_iter().zip(test.iter().copied()).collect();
    sort(&mut wanted, host)?;

    let mut is_copy = vec![false; wanted.len()];
    let (mut rows, mut hashes, mut values) = ([0; BLOCK_ROWS], [0; BLOCK_ROWS], [0.0; BLOCK_ROWS]);
    for block in train.chunks(BLOCK_ROWS) {
        host.check_cancelled()?;
        let mut left = block.len();
        rows[..left].copy_from_slice(block);
        hashes.fill(0);
        for (passed, column) in columns.iter().enumerate() {
            column.gather(&rows[..left], &mut values[..left]);
            for place in 0..std::mem::take(&mut left) {
                (rows[left], hashes[left]) = (rows[place], extended(hashes[place], values[place]));
                left += usize::from(passed >= SIEVED_COLUMNS || sieve[slot(hashes[left])]);
            }
        }
        for hash in &hashes[..left] {
            let mut place = wanted.partition_point(|(other, _)| other < hash);
            while wanted.get(place).is_some_and(|(other, _)| other == hash) && !is_copy[place] {
                (is_copy[place], place) = (true, place + 1);
            }
        }
    }
    let copies: Vec<u32> = wanted.iter().zip(is_copy).filter(|(_, is_copy)| *is_copy).map(|(row, _)| row.1).collect();

    let mut expected = vec![train.len() as f64; copies.len()];
    for column in columns.iter().filter(|_| !copies.is_empty()) {
        let seen = order(&column.values(&glance.rows), host)?;
        for (expected, key) in expected.iter_mut().zip(column.values(&copies).into_iter().map(sort_key)) {
            let alike = seen.partition_point(|it| it.0 <= key) - seen.partition_point(|it| it.0 < key);
            *expected *= alike.max(1) as f64 / seen.len() as f64;
        }
    }
    let telling = expected.iter().filter(|expected| **expected < BY_CHANCE).count();
    let drawn = if test.len() < audit.parts.test.len() { " drawn at random" } else { "" };
    let (found, share) = (count(copies.len()), percent(copies.len() as f64 / test.len() as f64));
    let evidence = format!(
        "Equal to a training row in the target and every feature: {found} of {}{drawn} ({share}).",
        counted(test.len(), "test row")
    );
    if telling < FEWEST_COPIES || (telling as f64) < LEAST_SHARE * test.len() as f64 {
        let why = if copies.is_empty() { "" } else { " That is too few to matter, or what chance gives." };
        return Ok(Check::passed(Concern::SameRows, evidence + why));
    }
    let names = audit.features().iter().map(|feature| feature.name.clone()).chain([audit.recipe.target.clone()]);
    let step = Step::DropRepeats { columns: (columns.len() < audit.table.fields().len()).then(|| names.collect()) };
    let evidence = evidence + " A model can score well on those by memory.";
    Ok(Check::fired(Concern::SameRows, evidence, "Drop the repeated rows".to_owned(), Change::AddStep(step)))
}

fn extended(hash: u64, value: f64) -> u64 {
    Seed::mixed(hash.wrapping_add(0x9e37_79b9_7f4a_7c15) ^ sort_key(value))
}

fn slot(hash: u64) -> usize {
    (hash >> (u64::BITS - SIEVE_BITS)) as usize
}
