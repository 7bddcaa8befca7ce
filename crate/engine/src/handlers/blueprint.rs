//! Gathers what an exported script must know of the data.

mod models;

use kernelwood_frame::steps::{Setting, SqlStep};
use kernelwood_frame::{Frame, Supply};
use kernelwood_schema::{
    Blueprint, CellFormat, ColumnType, FeatureFacts, NewRow, Recipe, Step, StepOutcome, packed_parts,
};
use kernelwood_table::Result;

use crate::context::Context;
use crate::stages::texts::TextUse;
use crate::stages::{analysis, plan, queries, texts};

/// A column's name and format.
type Spelt = (String, CellFormat);

pub fn blueprint(context: &Context, recipe: &Recipe) -> Result<Blueprint> {
    context.long_work()?;
    let analysis = analysis::analyse(context, recipe)?;
    let mut sources = Vec::new();
    for source in recipe.used_sources() {
        sources.push(context.table(source)?.layout(context.host)?);
    }
    let (history, mut steps) = (analysis.table.history(), Vec::new());
    for ((step, tables), effect) in recipe.steps.iter().zip(history.windows(2)).zip(analysis.table.effects()) {
        let setting = Setting { sources: &recipe.sources, seed: recipe.seed, supply: context, on_progress: &|_| () };
        steps.push(StepOutcome {
            lag: effect.lag.clone(),
            columns: tables[1].outline().columns,
            sql: SqlStep::of(step, tables[0], &setting)?.for_scripts(steps.len() + 1)?,
            spellings: spellings(context, step, tables[0], tables[1], &setting)?,
        });
    }
    let (mut inputs, mut models) = (Vec::<FeatureFacts>::new(), Vec::new());
    let use_of = |name: &str| {
        texts::use_of(context, recipe, analysis.table.field(name)?, &analysis.table.column(name, context)?)
    };
    for spec in &analysis.specs()[1..] {
        let features = analysis::features_for(context, &analysis, spec)?;
        for feature in &features {
            if inputs.iter().all(|input| input.name != feature.name) {
                let (kind, has_missing) = (analysis.table.field(&feature.name)?.kind, feature.column.missing() > 0);
                let decimal =
                    if let TextUse::Amounts(amounts) = &*use_of(&feature.name)? { Some(amounts.decimal) } else { None };
                inputs.push(FeatureFacts {
                    name: feature.name.clone(),
                    kind,
                    levels: feature.level_count(),
                    has_missing,
                    decimal,
                });
            }
        }
        models.push(models::facts(context, &analysis, spec, &features)?);
    }
    let mut respellings = Vec::new();
    for name in inputs.iter().map(|input| &input.name).chain([&recipe.target]) {
        if let TextUse::Merged(merged) = &*use_of(name)? {
            respellings.push((name.clone(), merged.respellings.clone()));
        }
    }
    let mut queries = vec![NewRow::new(); recipe.queries.len()];
    for (places, rows) in &queries::prepare_queries(context, &analysis)?.0 {
        for input in &inputs {
            let column = rows.column(&input.name, context)?;
            let respelt = respellings.iter().filter(|it| it.0 == input.name).flat_map(|it| &it.1);
            for (row, place) in places.iter().enumerate() {
                let merged = respelt.clone().find(|(old, _)| Some(&**old) == column.text(row));
                queries[*place]
                    .insert(input.name.clone(), merged.map_or_else(|| column.cell(row), |it| it.1.clone().into()));
            }
        }
    }
    Ok(Blueprint {
        sources,
        steps,
        prepared_rows: analysis.table.rows(),
        plan: plan::plan(context, &analysis)?,
        inputs,
        models,
        respellings,
        queries,
    })
}

fn spellings(context: &Context, step: &Step, before: &Frame, after: &Frame, setting: &Setting) -> Result<Vec<Spelt>> {
    let mut spellings = Vec::new();
    let mut add = |name: &String, kind: ColumnType, frame: &Frame, from: &String, part: Option<(&str, usize)>| {
        let field = frame.field(from)?;
        let column = if field.kind == ColumnType::Text { Some(frame.column(from, context)?) } else { None };
        // Where there is no text to go by, cells that could be read either way bring out the file's habit.
        let mut texts = vec![Some(if kind.is_numeric() { "1,250" } else { "01/02/2021" })];
        if let Some(levels) = column.as_ref().and_then(|column| column.levels()) {
            texts.clear();
            for level in 0..levels.len() {
                let text = levels.get(level);
                texts.push(part.map_or(Some(text), |(by, index)| packed_parts(text, by).nth(index)));
            }
        }
        // What stands for infinity is the reader's business, and no step's.
        spellings.push((name.clone(), CellFormat { infinities: None, ..field.spelling.cell_format(kind, &texts) }));
        Ok(())
    };
    let mut made = |name: &String, from: &String, part| add(name, after.field(name)?.kind, before, from, part);
    match step {
        Step::Unpack { column, by, into } => {
            into.iter().try_for_each(|(name, index)| made(name, column, Some((by, *index))))
        }
        Step::Missing { codes } => codes.iter().try_for_each(|(name, _)| made(name, name, None)),
        Step::Replace { columns, .. } | Step::Fill { columns, .. } => {
            columns.iter().try_for_each(|name| made(name, name, None))
        }
        Step::Join { source, on, .. } => {
            let other = Frame::of_source(setting.other_source(source)?, context)?;
            on.iter().try_for_each(|(own, key)| {
                let (kind, frame, from) = match before.field(own)?.kind {
                    ColumnType::Text => (other.field(key)?.kind, before, own),
                    kind => (kind, &other, key),
                };
                add(own, if kind.is_numeric() { ColumnType::Number } else { kind }, frame, from, None)
            })
        }
        _ => Ok(()),
    }
    .map(|()| spellings)
}
