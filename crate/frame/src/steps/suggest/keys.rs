//! The columns on which another source could be joined.

use std::sync::Arc;

use kernelwood_read::Spelling;
use kernelwood_schema::text::{count, quoted};
use kernelwood_schema::{ColumnType, Source, Step, Suggestion};
use kernelwood_table::watch::Watch;
use kernelwood_table::{Column, Distinct, Host, Result};

use crate::frame::Frame;
use crate::steps::join::{Index, comparable};
use crate::supply::Supply;

/// Keys are among a table's first columns.
const MOST_EXAMINED: usize = 64;

/// A column of the source whose values all differ, and one of the table that mostly holds them.
pub fn suggest(frame: &Frame, positions: &[usize], source: &Source, supply: &dyn Supply) -> Result<Option<Suggestion>> {
    let other = Frame::of_source(source, supply)?;
    let may_be_key = |kind| !matches!(kind, ColumnType::Number | ColumnType::Boolean);
    let offered: Vec<usize> =
        (0..other.fields().len().min(MOST_EXAMINED)).filter(|&at| may_be_key(other.fields()[at].kind)).collect();
    let mut keys = Vec::new();
    other.for_each_column(&offered, supply, |position, column| {
        let distinct = column.try_distinct(supply.host())?;
        if distinct == column.len() - column.missing() && distinct > 1 {
            keys.push((&other.fields()[position].name, column.clone()));
        }
        Ok(())
    })?;
    let is_named_alike = |own: &str, key: &str| own.to_lowercase() == key.to_lowercase();
    let is_worth_trying = |&position: &usize| {
        let field = &frame.fields()[position];
        keys.iter()
            .any(|key| is_named_alike(&field.name, key.0) || (position < MOST_EXAMINED && may_be_key(field.kind)))
    };
    let mut best = None;
    frame.for_each_column(
        &positions.iter().copied().filter(is_worth_trying).collect::<Vec<_>>(),
        supply,
        |position, column| {
            let (name, distinct) = (&frame.fields()[position].name, Distinct::of(column, supply.host())?);
            for (key_name, key) in &keys {
                let Some((values, rows)) = matching(
                    &distinct,
                    key,
                    [&frame.fields()[position].spelling, &other.field(key_name)?.spelling],
                    supply.host(),
                )?
                else {
                    continue;
                };
                // Any small whole numbers are among the keys 1 to 1,000, but a key is used for most of them.
                let is_likely =
                    is_named_alike(name, key_name) || 2 * values >= key.len() || (key.levels().is_some() && values > 1);
                let score = (is_named_alike(name, key_name), values);
                if is_likely && 2 * rows >= column.len().max(1) && best.as_ref().is_none_or(|(best, _)| score > *best) {
                    best = Some((score, (name, *key_name, rows)));
                }
            }
            Ok(())
        },
    )?;
    Ok(best.map(|(_, (own, key, rows))| Suggestion {
        finding: format!("{} can be joined on {}.", quoted(&source.name), quoted(own)),
        evidence: format!(
            "Its {} never repeats, and {} of the {} rows find a match there.",
            quoted(key),
            count(rows),
            count(frame.rows())
        ),
        action: "Join it".to_owned(),
        step: Step::Join { source: source.name.clone(), on: vec![(own.clone(), key.clone())], keep_unmatched: false },
    }))
}

/// How many of the different values, and of the rows, are among the key's.
fn matching(
    distinct: &Distinct,
    key: &Arc<Column>,
    spellings: [&Spelling; 2],
    host: &dyn Host,
) -> Result<Option<(usize, usize)>> {
    let Some((sought, offered)) = comparable(&distinct.values, key, spellings, host)? else { return Ok(None) };
    let Ok(index) = Index::new(std::slice::from_ref(&offered), host)? else { return Ok(None) };
    let matches = index.matches(&[sought], host)?;
    let matched = matches.numbers().until_cancelled(host).enumerate().filter(|(_, row)| !row.is_nan());
    let rows = matched.map(|(index, _)| distinct.rows_with(index)).sum();
    host.check_cancelled()?;
    Ok(Some((matches.try_distinct(host)?, rows)))
}
