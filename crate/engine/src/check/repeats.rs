//! Test rows that are copies of training rows.

use kernelwood_learn::dataset::{BLOCK_ROWS, is_row_counter};
use kernelwood_schema::text::{count, counted};
use kernelwood_schema::{Change, Check, Concern, Step};
use kernelwood_table::random::Seed;
use kernelwood_table::sort::{order, sort, sort_key};
use kernelwood_table::{Column, Result};

use super::audit::Audit;
use super::evidence::percent;
use super::sample::TargetSample;

/// Copies of a smaller share of the test rows move a score by less than its noise.
const LEAST_SHARE: f64 = 0.02;
const FEWEST_COPIES: usize = 3;
const FEW_VALUES: usize = 30;
/// A row that independent columns would repeat this often among the training rows is no evidence.
const BY_CHANCE: f64 = 0.005;
/// After each of the first columns, the training rows that no test row starts like are dropped.
const SIEVED_COLUMNS: usize = 8;
const SIEVE_BITS: u32 = 18;
/// Rows that are alike by chance have different targets at least this share as often as any two rows have.
const LEAST_DISAGREEMENT: f64 = 0.1;

/// The `telling` features nearly give the target, so rows that are equal in them would agree in it even by chance.
pub fn check(audit: &Audit, sample: &TargetSample, telling: &[String]) -> Result<Check> {
    let test = audit.draws().spread(&audit.parts.test, TargetSample::ROWS);
    if test.is_empty() {
        return Ok(Check::skipped(Concern::SameRows, "There are no test rows."));
    }
    // Rows that differ in a name or an id are different people or things, however alike their features.
    let compared =
        audit.columns.iter().enumerate().filter(|(at, it)| *at < audit.feature_count || !is_row_counter(&it.name));
    let mut compared: Vec<_> = compared.map(|(_, feature)| feature).collect();
    for feature in audit.features().iter().filter(|it| telling.contains(&it.name)) {
        // One of many values tells rows apart, whatever else it does.
        if compared.len() > 1 && sample.along(&feature.column, audit.job.host)?[1].count < FEW_VALUES {
            compared.retain(|other| other.name != feature.name);
        }
    }
    let columns: Vec<&Column> = compared.iter().map(|feature| &*feature.column).collect();
    let [copies, near_copies] = matches(audit, &columns, &test)?;
    let telling = unlikely(audit, sample, &[&columns[..], &[audit.target.column()]].concat(), &copies)?;
    // Columns that go together repeat more rows than independent ones would, but then not always with their target.
    let disagreeing = unlikely(audit, sample, &columns, &near_copies)?;
    let is_chance = disagreeing > 1 && disagreeing as f64 > LEAST_DISAGREEMENT * sample.unlike_share() * telling as f64;
    let drawn = if test.len() < audit.parts.test.len() { " drawn at random" } else { "" };
    let (found, share) = (count(copies.len()), percent(copies.len() as f64 / test.len() as f64));
    let evidence = format!(
        "Equal to a training row in every column: {found} of {}{drawn} ({share}).",
        counted(test.len(), "test row")
    );
    if is_chance || telling < FEWEST_COPIES || (telling as f64) < LEAST_SHARE * test.len() as f64 {
        let why = if copies.is_empty() { "" } else { " That is too few to matter, or what chance gives." };
        return Ok(Check::passed(Concern::SameRows, evidence + why));
    }
    let is_used = |name: &String| *name == audit.recipe.target || audit.features().iter().any(|it| it.name == *name);
    let names = audit.table.fields().iter().map(|field| field.name.clone());
    let names: Vec<String> = names.filter(|name| !is_row_counter(name) || is_used(name)).collect();
    let step = Step::DropRepeats { columns: (names.len() < audit.table.fields().len()).then_some(names) };
    let evidence = evidence + " A model can score well on those by memory.";
    Ok(Check::fired(Concern::SameRows, evidence, "Drop the repeated rows".to_owned(), Change::AddStep(step)))
}

/// The test rows that equal a training row in the columns and the target, and those that only do in the columns.
fn matches(audit: &Audit, columns: &[&Column], test: &[u32]) -> Result<[Vec<u32>; 2]> {
    let (host, target) = (audit.job.host, audit.target.column());
    let (mut hashes, mut sieve) = (vec![0; test.len()], vec![false; 1 << SIEVE_BITS]);
    for (passed, column) in columns.iter().enumerate() {
        host.check_cancelled()?;
        for (hash, value) in hashes.iter_mut().zip(column.values(test)) {
            *hash = extended(*hash, value);
            sieve[slot(*hash)] |= passed < SIEVED_COLUMNS;
        }
    }
    // Each test row is sought twice: with its target, and then without.
    let whole = hashes.iter().zip(target.values(test)).map(|(hash, value)| extended(*hash, value));
    let mut wanted: Vec<(u64, u32)> = whole.chain(hashes.iter().copied()).zip(0..).collect();
    sort(&mut wanted, host)?;

    let mut is_found = vec![false; wanted.len()];
    let mut find = |hash: u64| {
        let later = &wanted[wanted.partition_point(|(other, _)| *other < hash)..];
        for (_, place) in later.iter().take_while(|(other, _)| *other == hash) {
            if std::mem::replace(&mut is_found[*place as usize], true) {
                break;
            }
        }
    };
    let (mut rows, mut hashes, mut values) = ([0; BLOCK_ROWS], [0; BLOCK_ROWS], [0.0; BLOCK_ROWS]);
    for block in audit.parts.train.chunks(BLOCK_ROWS) {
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
        target.gather(&rows[..left], &mut values[..left]);
        for (hash, value) in hashes[..left].iter().zip(values) {
            find(*hash);
            find(extended(*hash, value));
        }
    }
    let mut found = [Vec::new(), Vec::new()];
    for (place, row) in test.iter().enumerate().filter(|(place, _)| is_found[test.len() + place]) {
        found[usize::from(!is_found[place])].push(*row);
    }
    Ok(found)
}

/// How many of the rows independent columns would hardly have repeated.
fn unlikely(audit: &Audit, sample: &TargetSample, columns: &[&Column], rows: &[u32]) -> Result<usize> {
    let mut expected = vec![audit.parts.train.len() as f64; rows.len()];
    for column in columns.iter().filter(|_| !rows.is_empty()) {
        let seen = order(&column.values(&sample.rows), audit.job.host)?;
        for (expected, key) in expected.iter_mut().zip(column.values(rows).into_iter().map(sort_key)) {
            let alike = seen.partition_point(|it| it.0 <= key) - seen.partition_point(|it| it.0 < key);
            *expected *= alike.max(1) as f64 / seen.len() as f64;
        }
    }
    Ok(expected.iter().filter(|expected| **expected < BY_CHANCE).count())
}

fn extended(hash: u64, value: f64) -> u64 {
    Seed::mixed(hash.wrapping_add(0x9e37_79b9_7f4a_7c15) ^ sort_key(value))
}

fn slot(hash: u64) -> usize {
    (hash >> (u64::BITS - SIEVE_BITS)) as usize
}
