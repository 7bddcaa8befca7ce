//! Rows of the table as readings: where, when and what.

use std::collections::BTreeMap;
use std::sync::Arc;

use kernelwood_models::kernel::shape;
use kernelwood_models::kernel::{Input, Position, check_terms, distance_km, name_column};
use kernelwood_schema::text::cell_text;
use kernelwood_schema::{ColumnType, Kernel, MOST_HOURS, Reading, Recipe, Spot, Step, Term, TermKind};
use kernelwood_table::parallel::in_lanes;
use kernelwood_table::watch::STRETCH;
use kernelwood_table::{Column, Result, cell_of};

use super::spot::day_of;
use super::validate;
use crate::cache::{Kept, Key};
use crate::context::{Context, NOT_QUICK};
use crate::stages::tables;
use crate::stages::tables::KeptFrame;

pub struct Describer {
    pub target: Arc<Column>,
    pub names: Option<Arc<Column>>,
    place: Option<Input>,
    date: Option<Input>,
    hour: Option<Input>,
}

/// The rows of one day that have a target.
struct Day(Vec<u32>);

impl Describer {
    pub fn reading(&self, row: u32, terms: &[Term], spot: &Spot) -> Reading {
        let [place, date, hour] = [&self.place, &self.date, &self.hour].map(|input| position(input, row));
        Reading {
            name: self.names.as_ref().and_then(|names| names.text(row as usize)).map(str::to_owned),
            latitude: place.map(|place| place[0]),
            longitude: place.map(|place| place[1]),
            distance_km: self.distance_km(row, terms, spot),
            date: date.map(|[day, _]| cell_text(&cell_of(ColumnType::Date, day))),
            hour: hour.map(|[hour, _]| hour),
            value: self.target.number(row as usize),
            share: None,
        }
    }

    fn distance_km(&self, row: u32, terms: &[Term], spot: &Spot) -> Option<f64> {
        let radius_km = terms.iter().find_map(Term::radius_km)?;
        Some(distance_km(position(&self.place, row)?, [spot.latitude?, spot.longitude?], radius_km))
    }
}

fn position(input: &Option<Input>, row: u32) -> Option<Position> {
    input.as_ref().map(|input| input.at(row)).filter(|position| !position[0].is_nan())
}

pub fn load_describer(context: &Context, table: &KeptFrame, terms: &[Term], target: Arc<Column>) -> Result<Describer> {
    let first = |kind: TermKind| {
        let term = terms.iter().find(|term| term.kind() == kind);
        term.map(|term| Input::new(term, |name| table.column(name, context))).transpose()
    };
    let place = first(TermKind::Distance)?;
    let name = place.as_ref().map(|place| name_column(table, place, context)).transpose()?.flatten();
    let names = name.map(|name| table.column(&name, context)).transpose()?;
    Ok(Describer { target, names, place, date: first(TermKind::Date)?, hour: first(TermKind::Hour)? })
}

pub fn measured(
    context: &Context,
    recipe: &Recipe,
    prepared: Arc<KeptFrame>,
    terms: &[Term],
    spot: &Spot,
) -> Result<Vec<Reading>> {
    let Some(day) = day_of(spot)? else { return Ok(Vec::new()) };
    let table = unfiltered(context, recipe, terms)?.unwrap_or(prepared);
    let key = Key::of(("readings", table.key, &recipe.target, shape(terms)));
    let rows = context.kept(key, || {
        context.long_work()?;
        let target =
            validate::kernel_target(context, recipe, &table, &Kernel { terms: terms.to_vec(), past_only: false })?;
        load_describer(context, &table, terms, target)
    })?;
    let Some(dates) = &rows.date else { return Ok(Vec::new()) };
    let that_day = context.kept(Key::of((key, day)), || {
        context.work_on(table.rows(), 1)?;
        let in_stretch = |stretch: usize| {
            let first = stretch * STRETCH;
            let own: Vec<u32> = (first as u32..table.rows().min(first + STRETCH) as u32).collect();
            let (mut found, mut row) = (Vec::new(), first);
            dates.visit(&own, |[date, _]| {
                if date == day && !rows.target.number(row).is_nan() {
                    found.push(row as u32);
                }
                row += 1;
            });
            context.host.check_cancelled().map(|()| found)
        };
        let stretches = table.rows().div_ceil(STRETCH);
        // A quick request must not wait for the pool.
        let found =
            in_lanes(stretches, if context.must_be_quick { 1 } else { stretches }, || (), |(), at| in_stretch(at))?
                .concat();
        Ok(Day(found))
    })?;
    context.work_on(that_day.0.len(), 32)?;

    // Times are not negative, so their bits sort as they do.
    let mut nearest = BTreeMap::new();
    for &row in &that_day.0 {
        let distance = rows.distance_km(row, terms, spot).unwrap_or(f64::MAX);
        let time = position(&rows.hour, row).map(|[hour, _]| hour.to_bits());
        let best = nearest.entry(time).or_insert((distance, row));
        *best = if distance < best.0 { (distance, row) } else { *best };
    }
    let stride = nearest.len().div_ceil(MOST_HOURS).max(1);
    let nearest: Vec<(f64, u32)> = nearest.into_values().collect();
    let nearest = nearest.chunks(stride).filter_map(|times| times.iter().min_by(|a, b| a.0.total_cmp(&b.0)));
    Ok(nearest.map(|(_, row)| rows.reading(*row, terms, spot)).collect())
}

/// The table without its filters and samples, unless other steps or the columns' types depend on them.
fn unfiltered(context: &Context, recipe: &Recipe, terms: &[Term]) -> Result<Option<Arc<KeptFrame>>> {
    let mut preparation = recipe.preparation();
    preparation.steps.retain(|step| !matches!(step, Step::Filter { .. } | Step::Sample { .. }));
    let has_numbers =
        |table: &KeptFrame| table.position(&recipe.target).is_ok_and(|at| table.fields()[at].kind != ColumnType::Text);
    match tables::prepared(context, &preparation) {
        Err(problem) if problem.is_cancelled() || problem.code == NOT_QUICK => Err(problem),
        table => Ok(table.ok().filter(|table| has_numbers(table) && check_terms(terms, false, table).is_ok())),
    }
}

impl Kept for Describer {
    /// Its columns are counted where they are kept.
    fn bytes(&self) -> usize {
        size_of::<Self>()
    }

    fn pins_others(&self) -> bool {
        true
    }
}

impl Kept for Day {
    fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }
}
