//! The steps that the training table went through, and its columns after each.

use std::collections::HashMap;

use kernelwood_frame::series::History;
use kernelwood_frame::steps::{ForNewRows, Setting, SqlStep};
use kernelwood_frame::{Field, Frame};
use kernelwood_schema::{Effect, Step};
use kernelwood_table::Result;

/// The way that the training table took. Of its tables, only the columns' names, types and spellings count, and the
/// levels that new rows' cells are matched with.
#[derive(Clone)]
pub struct Route {
    /// The main source as it was read.
    pub start: Frame,
    pub legs: Vec<Leg>,
    /// The columns that may be given, each with how many legs come before its name first appears.
    pub entries: HashMap<String, usize>,
}

#[derive(Clone)]
pub struct Leg {
    pub step: Step,
    /// The columns that it added, changed or renamed.
    pub touched: Vec<String>,
    pub after: Frame,
    pub look_up: Option<LookUp>,
    /// A `lag` step's latest values.
    pub history: Option<History>,
    pub sql: ForNewRows,
}

/// The other table of a join.
#[derive(Clone)]
pub struct LookUp {
    pub keys: Frame,
    /// Under the names that they get, which depend on columns that new rows may lack.
    pub added: Frame,
}

impl Route {
    /// `tables` are the main source and the table after each step.
    pub fn new(steps: &[Step], effects: &[&Effect], tables: &[&Frame], setting: &Setting) -> Result<Self> {
        let leg = |((step, effect), pair): ((&Step, &&Effect), &[&Frame])| {
            let sql = SqlStep::of(step, pair[0], setting)?.for_new_rows(pair[0], pair[1])?;
            let look_up = match step {
                Step::Join { source, on, .. } => {
                    let other = Frame::of_source(setting.other_source(source)?, setting.supply)?;
                    let (keys, added): (Vec<_>, Vec<_>) =
                        other.fields().iter().cloned().partition(|field| on.iter().any(|key| key.1 == field.name));
                    let added = added.iter().zip(&effect.touched).map(|(field, name)| field.named(name)).collect();
                    Some(LookUp { keys: other.with_fields(keys), added: other.with_fields(added) })
                }
                _ => None,
            };
            let history = effect.lag.as_ref().map(|plan| History::of(pair[0], plan, setting.supply)).transpose()?;
            Ok(Leg {
                step: step.clone(),
                history: history.map(|history| history.tail()),
                touched: effect.touched.clone(),
                after: pair[1].clone(),
                look_up,
                sql,
            })
        };
        let mut entries = HashMap::new();
        for (stage, table) in tables.iter().enumerate() {
            for field in table.fields().iter().filter(|field| stage == 0 || !tables[stage - 1].has(&field.name)) {
                entries.entry(field.name.clone()).or_insert(stage);
            }
        }
        let legs = steps.iter().zip(effects).zip(tables.windows(2)).map(leg).collect::<Result<_>>()?;
        Ok(Self { start: tables[0].clone(), legs, entries })
    }

    /// After that many legs.
    pub fn table(&self, stage: usize) -> &Frame {
        stage.checked_sub(1).map_or(&self.start, |leg| &self.legs[leg].after)
    }

    /// A column that may be given, as it is where it joins the rows.
    pub fn entry(&self, name: &str) -> Option<&Field> {
        self.table(*self.entries.get(name)?).field(name).ok()
    }
}
