//! A model that can predict raw rows: one of a recipe, or one from a file.

use std::sync::Arc;

use kernelwood_learn::dataset::Feature;
use kernelwood_schema::text::{bytes, quoted};
use kernelwood_schema::{Cell, InputValues};
use kernelwood_schema::{
    ColumnType, LookUpTable, MODEL_FILE_VERSION, ModelCard, ModelInput, ModelRef, ModelSpec, Problem, Stage, Step, Task,
};
use kernelwood_table::Result;
use kernelwood_table::memory::MORE_MEMORY;

use crate::cache::{Kept, Key};
use crate::context::Context;
use crate::meter::Meter;
use crate::predict::model_file::{Header, Layout, Portable, SavedFeature, SavedRoute, describe_input};
use crate::predict::new_rows::{Leg, Route};
use crate::stages::analysis::Analysis;
use crate::stages::{analysis, queries, texts, training};

/// Saving or opening holds about this many copies of a model at once.
const COPIES: usize = 6;

impl Kept for Portable {
    fn bytes(&self) -> usize {
        let look_ups = self.header.card.look_ups.iter().map(|table| 48 * table.rows * table.columns.len());
        let levels = self.features.iter().map(|feature| 256 + 96 * feature.level_count().unwrap_or(0));
        // A model that was trained here is counted where it is kept.
        let model = if Arc::strong_count(&self.model) == 1 { self.model.bytes() } else { 0 };
        model + look_ups.chain(levels).sum::<usize>()
    }
}

/// With the key that it is kept under.
pub fn portable_model(context: &Context, model: &ModelRef) -> Result<(Key, Arc<Portable>)> {
    match model {
        ModelRef::File(path) => {
            let file = context.host.open(path)?;
            let key = Key::of(("model file", file.identity()));
            let open = || {
                context.long_work()?;
                Portable::open(
                    &*file,
                    room_for_model(context, file.size().try_into().unwrap_or(usize::MAX)),
                    context.host,
                )
            };
            Ok((key, context.kept(key, open)?))
        }
        ModelRef::Trained { recipe, name } => {
            let key = Key::of(("portable", recipe, name, context.sources_key(&recipe.sources)?));
            let make = || {
                context.long_work()?;
                let analysis = analysis::analyse(context, recipe)?;
                make_portable(context, &analysis, &analysis.spec(name)?)
            };
            Ok((key, context.kept(key, make)?))
        }
    }
}

pub fn save(context: &Context, portable: &Portable) -> Result<Vec<u8>> {
    context.long_work()?;
    let (size, name) = (portable.model.bytes(), quoted(&portable.header.card.name));
    if size > room_for_model(context, size) {
        let message =
            format!("The model {name} takes {}, and there is too little memory to save it.", bytes(size as u64));
        let remedy = format!("Use fewer rows, or fewer or shallower trees. {MORE_MEMORY}.");
        return Err(Problem::new("out_of_memory", message, remedy));
    }
    Ok(portable.save())
}

fn room_for_model(context: &Context, size: usize) -> usize {
    context.cache.make_room(size.saturating_mul(COPIES)) / COPIES
}

fn make_portable(context: &Context, analysis: &Analysis, spec: &ModelSpec) -> Result<Portable> {
    let Analysis { recipe, table, target, .. } = analysis;
    let meter = std::sync::LazyLock::new(|| Meter::start(context.host, Stage::Training, &spec.name, 0.0));
    let trained = training::trained(context, analysis, spec, &|share| meter.advance(share))?;
    let (report, parts, whole) =
        (&trained.report, analysis::parts(context, analysis)?, queries::route(context, analysis)?);
    let features = analysis::features(context, analysis, &analysis.positions_for(spec)?)?;
    let of_target = std::slice::from_ref(&recipe.target);
    let (mut route, _) = whole.narrowed(&[&report.features, of_target].concat())?;
    let (of_features, inputs) = whole.narrowed(&report.features)?;
    // A look-up for the target alone would put every training row's answer in the file.
    route.legs.iter_mut().zip(of_features.legs).for_each(|(leg, needed)| leg.look_up = needed.look_up);
    let inputs: Vec<_> =
        inputs.iter().map(|name| model_input(context, analysis, &route, name, &parts.train)).collect::<Result<_>>()?;
    let card = ModelCard {
        version: MODEL_FILE_VERSION,
        name: spec.name.clone(),
        title: recipe.shown_title().to_owned(),
        kind: spec.kind,
        params: report.params.clone(),
        settings: report.settings(),
        task: target.task(),
        target: recipe.target.clone(),
        classes: target.class_names().to_vec(),
        positive: target.positive_name(),
        metric: recipe.metric_for(target.task()),
        cv: report.cv.clone(),
        train: report.train.clone(),
        test: report.test.clone(),
        training_rows: parts.train.len(),
        holds_rows: trained.model.holds_rows(),
        look_ups: route.legs.iter().filter_map(look_up_table).collect(),
        skips_sql: false,
        features: report.features.clone(),
        inputs,
    };
    let column = table.column(&recipe.target, context)?;
    let target = Feature::coded(
        &recipe.target,
        texts::use_of(context, recipe, table.field(&recipe.target)?, &column)?.column(column),
        target.task() == Task::Classification,
        context.host,
    )?;
    let (read, columns) = (recipe.main_source().read.clone(), whole.start.fields().len());
    let header = Header {
        card,
        layout: Layout { read, has_header: whole.start.has_header, columns },
        route: SavedRoute::of(&route, context)?,
        features: features
            .iter()
            .map(|feature| SavedFeature::of(feature, &parts.train, context.host))
            .collect::<Result<_>>()?,
        target: SavedFeature::of(&target, &parts.train, context.host)?,
        target_inputs: whole.narrowed(of_target)?.1,
        is_derived: trained.model.derivation().is_some(),
    };
    Portable::new(header, |_| Ok(trained.model.clone()))
}

/// Described by the training rows if the prepared table has it still, so that no missing-value code skews it.
fn model_input(
    context: &Context,
    Analysis { recipe, table, .. }: &Analysis,
    route: &Route,
    name: &str,
    train: &[u32],
) -> Result<ModelInput> {
    let entered = route.table(route.entries.get(name).copied().unwrap_or(0));
    let is_remade = |leg: &Leg| {
        matches!(leg.step, Step::Derive { .. } | Step::Rename { .. } | Step::Sql { .. })
            && leg.touched.iter().any(|it| it == name)
    };
    let is_key = |leg: &Leg| matches!(&leg.step, Step::Join { on, .. } if on.iter().any(|key| key.0 == name));
    let is_code = route.legs.iter().any(is_key) || recipe.categorical.iter().any(|code| code == name);
    let kind = entered.field(name)?.kind;
    let is_alike = |other: ColumnType| other == kind || (other.is_numeric() && kind.is_numeric());
    if table.field(name).is_ok_and(|field| is_alike(field.kind)) && !route.legs.iter().any(is_remade) {
        let column = table.column(name, context)?;
        // The commonest texts would be training rows.
        if texts::is_free_text(recipe, name, &column) {
            return Ok(ModelInput { name: name.to_owned(), kind, typical: Cell::Null, values: InputValues::Unlisted });
        }
        let used =
            if is_code { column } else { texts::use_of(context, recipe, table.field(name)?, &column)?.column(column) };
        return describe_input(name, &used, train, is_code, context.host);
    }
    describe_input(
        name,
        &*entered.column(name, context)?,
        &Vec::from_iter(0..entered.rows() as u32),
        is_code,
        context.host,
    )
}

fn look_up_table(leg: &Leg) -> Option<LookUpTable> {
    let (Step::Join { source, .. }, Some(look_up)) = (&leg.step, &leg.look_up) else { return None };
    let columns = look_up.keys.fields().iter().chain(look_up.added.fields()).map(|field| field.name.clone()).collect();
    Some(LookUpTable { source: source.clone(), rows: look_up.keys.rows(), columns })
}
