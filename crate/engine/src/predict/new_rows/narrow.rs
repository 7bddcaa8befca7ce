//! The part of a route that some of the prepared table's columns depend on.

use std::collections::{HashMap, HashSet};

use kernelwood_frame::Frame;
use kernelwood_frame::steps::ForNewRows;
use kernelwood_schema::text::quoted;
use kernelwood_schema::{Problem, Step};
use kernelwood_table::Result;

use super::route::{Leg, LookUp, Route};
use super::steps::of_present;

impl Route {
    /// With no other columns, and with what a new row must have to get these, in the order of the tables.
    pub fn narrowed(&self, wanted: &[String]) -> Result<(Self, Vec<String>)> {
        self.narrow(wanted, &[], false)
    }

    /// The same for rows that come with some columns, which are then neither made nor listed.
    pub fn narrowed_beyond(&self, wanted: &[String], given: &[String]) -> Result<(Self, Vec<String>)> {
        self.narrow(wanted, given, false)
    }

    /// It also keeps the columns that are lagged, so that a file can bring later values of them.
    pub fn narrowed_for_files(&self, wanted: &[String]) -> Result<Self> {
        Ok(self.narrow(wanted, &[], true)?.0)
    }

    fn narrow(&self, wanted: &[String], given: &[String], keeps_lagged: bool) -> Result<(Self, Vec<String>)> {
        let mut needed: HashSet<String> = wanted.iter().cloned().collect();
        let (mut legs, mut from_sql) = (Vec::new(), Vec::new());
        for (stage, leg) in self.legs.iter().enumerate().rev() {
            needed.retain(|name| !given.contains(name) || self.entries.get(name) != Some(&(stage + 1)));
            let after = only(&leg.after, &needed);
            let ambiguous = leg.sql.ambiguous.iter().filter(|name| after.has(name)).cloned().collect();
            let sql = ForNewRows { formulas: of_present(&leg.sql.formulas, &after), ambiguous };
            let (mut step, mut inputs) = narrowed_step(leg, &after);
            if keeps_lagged && legs.iter().any(|later: &Leg| later.history.is_some()) {
                // A row that training dropped must not become a lag of later ones.
                if let Step::Filter { sql, .. } = &leg.step {
                    let (names, sql) = (self.table(stage).fields().iter().map(|field| &field.name), sql.to_lowercase());
                    inputs
                        .extend(names.filter(|name| sql.contains(&name.to_lowercase().replace('"', "\"\""))).cloned());
                }
                step = step
                    .or_else(|| matches!(leg.step, Step::Filter { .. } | Step::Sql { .. }).then(|| leg.step.clone()));
            }
            inputs.extend(sql.formulas.iter().flat_map(|(_, formula)| &formula.reads).map(|read| read.0.clone()));
            let is_made = |name: &String| leg.touched.contains(name) && !changes_in_place(&leg.step);
            let mut of_sql: Vec<_> = after.fields().iter().map(|field| (field.name.clone(), stage + 1)).collect();
            of_sql.retain(|(name, _)| {
                matches!(leg.step, Step::Sql { .. }) && sql.formula(name).is_none() && !sql.ambiguous.contains(name)
            });
            from_sql.splice(..0, of_sql);
            needed.retain(|name| !is_made(name));
            let history = leg.history.clone().filter(|_| step.is_some());
            inputs.extend(history.iter().filter(|_| keeps_lagged).map(|history| history.plan.column.clone()));
            needed.extend(inputs);
            let look_up = leg.look_up.as_ref().filter(|_| step.is_some());
            let look_up =
                look_up.map(|LookUp { keys, added }| LookUp { keys: keys.clone(), added: alike(added, &after) });
            let touched = leg.touched.iter().filter(|name| after.has(name)).cloned().collect();
            // A step with nothing to do keeps its place, where columns may be given or change their type.
            legs.push(Leg {
                step: step.unwrap_or(Step::DropMissing { columns: None }),
                touched,
                after,
                look_up,
                history,
                sql,
            });
        }
        legs.reverse();
        let mut route = Self { start: only(&self.start, &needed), legs, entries: HashMap::new() };
        let kept = self.entries.iter().filter(|(name, stage)| route.table(**stage).has(name));
        route.entries = from_sql.iter().cloned().chain(kept.map(|(name, stage)| (name.clone(), *stage))).collect();
        let raw = route.start.fields().iter().map(|field| field.name.clone()).filter(|name| !given.contains(name));
        let inputs =
            raw.chain(from_sql.into_iter().map(|(name, _)| name).filter(|name| !route.start.has(name))).collect();
        Ok((route, inputs))
    }

    /// Refuses features that no new row can give a right value of.
    pub fn check_features(&self, features: &[String]) -> Result<()> {
        let (route, _) = self.narrowed(features)?;
        let Some(name) = route.legs.iter().find_map(|leg| leg.sql.ambiguous.first()) else { return Ok(()) };
        let message = format!(
            "An sql step makes {0} from other rows or tables, so a new row's own {0} is not what the model learnt from.",
            quoted(name)
        );
        let remedy = "Give that result a new name in the query, train again, and let new rows bring that column.";
        Err(Problem::new("not_row_by_row", message, remedy))
    }
}

fn only(table: &Frame, names: &HashSet<String>) -> Frame {
    table.with_fields(table.fields().iter().filter(|field| names.contains(&field.name)).cloned().collect())
}

fn alike(table: &Frame, other: &Frame) -> Frame {
    table.with_fields(table.fields().iter().filter(|field| other.has(&field.name)).cloned().collect())
}

fn changes_in_place(step: &Step) -> bool {
    matches!(step, Step::Missing { .. } | Step::Replace { .. } | Step::Fill { .. })
}

/// What the step does to the columns of `after`, if anything, and the columns that it makes them from without SQL.
fn narrowed_step(leg: &Leg, after: &Frame) -> (Option<Step>, Vec<String>) {
    let kept = |names: &[String]| {
        Some(names.iter().filter(|name| after.has(name)).cloned().collect()).filter(|it: &Vec<_>| !it.is_empty())
    };
    let makes_some = leg.touched.iter().any(|name| after.has(name));
    let step = leg.step.clone();
    match &leg.step {
        Step::Missing { codes } => {
            let codes = of_present(codes, after);
            ((!codes.is_empty()).then_some(Step::Missing { codes }), Vec::new())
        }
        Step::Replace { columns, values } => {
            (kept(columns).map(|columns| Step::Replace { columns, values: values.clone() }), Vec::new())
        }
        Step::Fill { columns, value } => {
            (kept(columns).map(|columns| Step::Fill { columns, value: value.clone() }), Vec::new())
        }
        _ if !makes_some => (None, Vec::new()),
        Step::Join { on, .. } => (Some(step), on.iter().map(|key| key.0.clone()).collect()),
        Step::Lag(_) => (Some(step), leg.history.iter().flat_map(|history| history.plan.keys()).cloned().collect()),
        Step::DateParts { column, .. } => (Some(step), vec![column.clone()]),
        Step::Unpack { column, by, into } => (
            Some(Step::Unpack { column: column.clone(), by: by.clone(), into: of_present(into, after) }),
            vec![column.clone()],
        ),
        Step::Derive { .. } | Step::Sql { .. } => (Some(step), Vec::new()),
        // Whole, since a column that is renamed may make way for another.
        Step::Rename { names } => {
            (Some(step), names.iter().filter(|(_, new)| after.has(new)).map(|(old, _)| old.clone()).collect())
        }
        Step::Filter { .. }
        | Step::DropMissing { .. }
        | Step::DropRepeats { .. }
        | Step::Sample { .. }
        | Step::Select { .. } => (None, Vec::new()),
    }
}
