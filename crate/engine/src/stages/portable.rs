//! A model that can predict raw rows: one of a recipe, or one from a file.

use std::sync::Arc;

use kernelwood_frame::series::time_of;
use kernelwood_learn::dataset::Feature;
use kernelwood_models::train::params_in_full;
use kernelwood_schema::text::{bytes, quoted};
use kernelwood_schema::{Cell, ForecastFacts, InputValues, LagPlan, ModelReport};
use kernelwood_schema::{
    ColumnType, LookUpTable, MODEL_FILE_VERSION, ModelCard, ModelInput, ModelRef, ModelSpec, Problem, Stage, Step, Task,
};
use kernelwood_table::memory::MORE_MEMORY;
use kernelwood_table::{Result, cell_of};

use crate::cache::{Kept, Key};
use crate::context::Context;
use crate::meter::Meter;
use crate::predict::model_file::{Header, Layout, Portable, SavedFeature, SavedForecast, SavedRoute, describe_input};
use crate::predict::new_rows::{Leg, Route};
use crate::stages::analysis::Analysis;
use crate::stages::{analysis, division, final_fit, forecast, texts, training};

/// Saving or opening holds about this many copies of a model at once.
const COPIES: usize = 6;

impl Kept for Portable {
    fn bytes(&self) -> usize {
        let look_ups = self.header.card.look_ups.iter().map(|table| 48 * table.rows * table.columns.len());
        let levels = self.features.iter().map(|feature| 256 + 96 * feature.level_count().unwrap_or(0));
        // A model that was trained here is counted where it is kept.
        let model = if Arc::strong_count(&self.model) == 1 { self.model.bytes() } else { 0 };
        let histories = self.route.legs.iter().flat_map(|leg| &leg.history).map(|history| 2 * history.bytes());
        model + look_ups.chain(levels).chain(histories).sum::<usize>()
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
    // Only the steps that are still to do move the meter, so each takes the same share.
    let on_done = &|share: f64| meter.advance(share / 3.0);
    let trained = training::trained(context, analysis, spec, on_done)?;
    let intervals = final_fit::intervals(context, analysis, spec, &trained, on_done)?;
    let model = final_fit::model(context, analysis, spec, &trained, on_done)?;
    let (report, rows, whole) = (&trained.report, final_fit::rows(context, analysis)?, table.route(context, recipe)?);
    let (features, dataset) =
        (analysis::features_for(context, analysis, spec)?, target.dataset(&[], &rows.train, context.host));
    let of_target = std::slice::from_ref(&recipe.target);
    let mut route = whole.narrowed_for_files(&[&report.features, of_target, recipe.weights.as_slice()].concat())?;
    let (of_features, inputs) = whole.narrowed(&report.features)?;
    // A look-up or a history for the target alone would put training rows' answers in the file.
    for (leg, needed) in route.legs.iter_mut().zip(of_features.legs) {
        (leg.look_up, leg.history) = (needed.look_up, needed.history);
    }
    let mut inputs: Vec<_> =
        inputs.iter().map(|name| model_input(context, analysis, &route, name, &rows.train)).collect::<Result<_>>()?;
    let (forecast, facts) = forecasting(analysis, &route, &report.features, &mut inputs)?.unzip();
    let fitted = ModelReport { params: params_in_full(&*model, &trained.params), ..report.clone() };
    let card = ModelCard {
        version: MODEL_FILE_VERSION,
        name: spec.name.clone(),
        title: recipe.shown_title().to_owned(),
        kind: spec.kind,
        settings: fitted.settings(),
        params: fitted.params,
        task: target.task(),
        target: recipe.target.clone(),
        classes: target.class_names().to_vec(),
        positive: target.positive_name(),
        metric: recipe.metric_for(target.task()),
        cv: report.cv.clone(),
        train: report.train.clone(),
        test: report.test.clone(),
        training_rows: rows.train.len(),
        scored_fit_rows: final_fit::fits_again(analysis).then_some(analysis.outline.train),
        threshold: report.threshold,
        costs: recipe.costs,
        highest_level: intervals.as_ref().map(|intervals| intervals.highest_level()),
        coverage: final_fit::coverage(context, analysis, spec, &trained)?,
        forecast: facts,
        holds_rows: model.holds_rows() || route.legs.iter().any(|leg| leg.history.is_some()),
        look_ups: route.legs.iter().filter_map(look_up_table).collect(),
        skips_sql: false,
        features: report.features.clone(),
        inputs,
    };
    let column = table.column(&recipe.target, context)?;
    let target = Feature::coded(
        &recipe.target,
        division::target_cells(context, recipe, table, column)?,
        target.task() == Task::Classification,
        context.host,
    )?;
    let (read, columns) = (recipe.main_source().read.clone(), whole.start.fields().len());
    let header = Header {
        card,
        layout: Layout { read, has_header: whole.start.has_header, columns },
        route: SavedRoute::of(&route, context)?,
        features: features.iter().map(|feature| SavedFeature::of(feature, dataset)).collect::<Result<_>>()?,
        target: SavedFeature::of(&target, dataset)?,
        target_inputs: whole.narrowed(of_target)?.1,
        is_derived: model.derivation().is_some(),
        calibration: trained.calibration,
        interval_bytes: intervals.as_ref().map_or(0, |intervals| intervals.save().len()),
        weights: recipe.weights.clone(),
        forecast,
    };
    Portable::new(header, |_, _| Ok((model, intervals)))
}

/// `None` unless the features have earlier values of the target. It also makes the next period the typical time.
fn forecasting(
    Analysis { recipe, table, .. }: &Analysis,
    route: &Route,
    features: &[String],
    inputs: &mut [ModelInput],
) -> Result<Option<(SavedForecast, ForecastFacts)>> {
    let lagging = recipe.forecast_step().and_then(|(leg, _)| Some((leg, route.legs[leg].history.as_ref()?)));
    let Some((leg, history)) = lagging else { return Ok(None) };
    let (&LagPlan { calendar, horizon, .. }, keys) = (&history.plan, forecast::series_keys(recipe, table));
    if let Some((time, last)) = inputs.iter_mut().find(|input| input.name == keys[0]).zip(history.last_period()) {
        let [min, max] =
            [1, horizon as i64].map(|ahead| cell_of(calendar.kind, time_of(calendar, (last + ahead) as f64)));
        (time.typical, time.values) = (min.clone(), InputValues::Range { min, max });
    }
    let asked = route.narrowed_beyond(features, &keys)?.1;
    Ok(Some((SavedForecast { leg, keys }, ForecastFacts { horizon, calendar, asked })))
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
