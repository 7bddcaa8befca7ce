//! Answers the requests about preparation steps: what they did, and which to add.

use std::sync::Arc;

use kernelwood_frame::steps;
use kernelwood_schema::{ColumnType, Preparation, Step, StrayWords, Suggestions, TableRef, Trace};
use kernelwood_table::{Distinct, Result};

use crate::cache::{Kept, Key};
use crate::context::Context;
use crate::stages::{table_ref, tables};

pub fn trace(context: &Context, preparation: &Preparation) -> Result<Trace> {
    let (frame, problem) = tables::follow(context, preparation)?;
    Ok(Trace { effects: frame.effects().into_iter().cloned().collect(), outline: frame.outline(), problem })
}

pub fn suggestions(context: &Context, preparation: &Preparation) -> Result<Arc<Suggestions>> {
    let Preparation { sources, steps, .. } = preparation;
    let frame = tables::prepared(context, preparation)?;
    context.kept(Key::of(("suggestions", frame.key, context.sources_key(sources)?)), || {
        context.long_work()?;
        let unjoined: Vec<_> =
            sources[1..].iter().filter(|source| !steps.iter().any(|step| step.may_use(source))).collect();
        let is_unpacked =
            |name: &str| steps.iter().any(|step| matches!(step, Step::Unpack { column, .. } if column == name));
        steps::suggest(&frame, &unjoined, &is_unpacked, context)
    })
}

pub fn stray_words(context: &Context, table: &TableRef, name: &str) -> Result<Option<StrayWords>> {
    let table = table_ref::resolve(context, table)?;
    let field = table.field(name)?;
    if field.kind != ColumnType::Text {
        return Ok(None);
    }
    context.work_on(table.rows(), 1)?;
    Ok(steps::stray_words(&Distinct::of(&table.column(name, context)?, context.host)?, &field.spelling))
}

impl Kept for Suggestions {
    fn bytes(&self) -> usize {
        self.list.len() * 512
    }
}
