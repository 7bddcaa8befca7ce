//! A recipe's table, target and features, found and checked.

use std::sync::Arc;

use kernelwood_frame::Field;
use kernelwood_learn::dataset::{Dataset, RowWeights, Usage};
use kernelwood_learn::dataset::{Feature, Target, choose_features, different_values, stated_features};
use kernelwood_learn::job::Job;
use kernelwood_learn::split::{FoldOfRow, Outline, Parts};
use kernelwood_models::train::check_model;
use kernelwood_schema::Folds;
use kernelwood_schema::text::{counted, quoted};
use kernelwood_schema::{ColumnType, Kind, ModelSpec, Notice, Problem, Recipe, Term};
use kernelwood_table::{Column, Host, Result};

use super::division::{marking_columns, parts_key};
use super::tables::{KeptFrame, step_name};
use super::{division, forecast, tables, texts};
use crate::cache::{Kept, Key};
use crate::context::Context;

/// A recipe whose columns have been found and checked.
pub struct Analysis<'a> {
    pub recipe: &'a Recipe,
    pub table: Arc<KeptFrame>,
    pub target: Target,
    pub weights: Option<Arc<RowWeights>>,
    pub outline: Arc<Outline>,
    pub chosen: Arc<Chosen>,
}

/// The different values of a column of numbers that is a category.
struct Codes(Vec<f64>);

/// The positions of the features, and why other columns were left out.
pub struct Chosen {
    pub features: Vec<usize>,
    /// The names of those that are free text.
    pub text: Vec<String>,
    pub notices: Vec<Notice>,
}

pub fn analyse<'a>(context: &Context, recipe: &'a Recipe) -> Result<Analysis<'a>> {
    let table = tables::prepared(context, &recipe.preparation())?;
    check_rows_are_left(recipe, &table)?;
    let position = table.position(&recipe.target)?;
    let column = context.columns(&table, &[position])?.remove(0);
    // Too few rows comes first: with one or two, any target would look constant or two-valued.
    if (1..=2).contains(&(column.len() - column.missing())) {
        division::outline(context, recipe, &table, &Target::Numbers(column.clone()))?;
    }
    let untargeted = column.missing();
    let target = division::target(context, recipe, &table, column)?;
    target.check_metric(recipe)?;
    let marking = marking_columns(recipe, &table)?;
    let Recipe { task, features, categorical, text, .. } = recipe;
    let key = Key::of(("chosen", table.key, position, task, features, categorical, text, &marking));
    let chosen = context.kept(key, || {
        context.work_on(table.rows(), table.fields().len())?;
        choose(context, recipe, &table, position, untargeted, marking)
    })?;
    let outline = division::outline(context, recipe, &table, &target)?;
    let weights = division::weights(context, recipe, &table)?;
    let analysis = Analysis { recipe, table, target, weights, outline, chosen };
    for spec in &recipe.models {
        check_model(
            spec,
            &analysis.table,
            analysis.target.task(),
            analysis.numbers_among(&analysis.positions_for(spec)?),
        )?;
    }
    Ok(analysis)
}

pub fn parts(context: &Context, Analysis { recipe, table, target, .. }: &Analysis) -> Result<Arc<Parts>> {
    context.kept(parts_key(recipe, table), || {
        context.long_work()?;
        division::with_divider(context, recipe, table, target, |divider| divider.parts())
    })
}

pub fn folds(context: &Context, analysis: &Analysis, parts: &Parts) -> Result<Arc<FoldOfRow>> {
    let Analysis { recipe, table, target, .. } = analysis;
    context.kept(Key::of(("folds", parts_key(recipe, table), &recipe.folds)), || {
        context.long_work()?;
        division::with_divider(context, recipe, table, target, |divider| divider.fold_of_row(&parts.train))
    })
}

/// For what is learnt out of fold in a recipe that has no folds: five, or as many as the split's groups or times allow.
pub fn folds_like_split(context: &Context, analysis: &Analysis, parts: &Parts) -> Result<Arc<FoldOfRow>> {
    let Analysis { recipe, table, target, .. } = analysis;
    let with = |count: usize| {
        let recipe = &Recipe { folds: Folds::like(&recipe.split, count), ..Recipe::clone(recipe) };
        division::with_divider(context, recipe, table, target, |divider| divider.fold_of_row(&parts.train))
    };
    let fewer =
        |folds: Result<FoldOfRow>, count| folds.or_else(|_| context.host.check_cancelled().and_then(|()| with(count)));
    (2..Folds::USUAL_COUNT).rev().fold(with(Folds::USUAL_COUNT), fewer).map(Arc::new)
}

fn choose(
    context: &Context,
    recipe: &Recipe,
    table: &KeptFrame,
    position: usize,
    untargeted: usize,
    marking: Vec<(usize, Notice)>,
) -> Result<Chosen> {
    recipe.categorical.iter().try_for_each(|name| table.position(name).map(drop))?;
    texts::check_stated(recipe, table)?;
    let (mut features, mut notices) = match &recipe.features {
        Some(names) => (stated_features(table, position, names)?, Vec::new()),
        None => choose_features(table, position, context, &|name, column| texts::is_free_text(recipe, name, column))?,
    };
    for (marker, notice) in marking.into_iter().filter(|_| recipe.features.is_none()) {
        notices.extend(features.contains(&marker).then_some(notice));
        features.retain(|feature| *feature != marker);
    }
    if recipe.features.is_none() {
        let unknown = forecast::unknown_ahead(context, recipe, table, &features)?;
        features.retain(|feature| !unknown.contains(feature));
        notices.extend(forecast::left_out_notice(table, &unknown));
    }
    if untargeted > 0 {
        let message = format!("Set aside for having no {}: {}.", quoted(&recipe.target), counted(untargeted, "row"));
        notices.push(Notice::new("missing_target", message));
    }
    let (mut may_be_text, mut text) = (features.clone(), Vec::new());
    // A column of long runs is a category, and is not loaded just to see that.
    let is_varied = |field: &Field| field.runs().is_none_or(|runs| 10 * runs > table.rows());
    let is_open = |field: &Field| recipe.text.as_ref().map_or(is_varied(field), |names| names.contains(&field.name));
    may_be_text.retain(|at| table.fields()[*at].kind == ColumnType::Text && is_open(&table.fields()[*at]));
    table.for_each_column(&may_be_text, context, |position, column| {
        let name = &table.fields()[position].name;
        text.extend(texts::is_free_text(recipe, name, column).then(|| name.clone()));
        Ok(())
    })?;
    Ok(Chosen { features, text, notices })
}

pub fn features(context: &Context, analysis: &Analysis, positions: &[usize]) -> Result<Vec<Feature>> {
    let columns = context.columns(&analysis.table, positions)?;
    let forecast_time = forecast::plan(analysis.recipe, &analysis.table).map(|plan| plan.time);
    let of_moment =
        |field: &Field| if forecast_time.as_ref() == Some(&field.name) { Usage::Cycles } else { Usage::Calendar };
    let feature = |(position, column): (&usize, Arc<Column>)| {
        let field = &analysis.table.fields()[*position];
        let Recipe { date_parts, target_means, .. } = *analysis.recipe;
        let of_category = if target_means { Usage::Means } else { Usage::AsItIs };
        if column.levels().is_some() {
            let used = texts::use_of(context, analysis.recipe, field, &column)?;
            return Ok(Feature::new(&field.name, used.column(column)).used_as(used.usage().unwrap_or(of_category)));
        }
        if !analysis.recipe.categorical.contains(&field.name) {
            let usage = if date_parts && field.kind.is_moment() { of_moment(field) } else { Usage::AsItIs };
            return Ok(Feature::new(&field.name, column).used_as(usage));
        }
        let codes = context.kept(Key::of(("codes", column.id())), || {
            context.work_on(column.len(), 4)?;
            Ok(Codes(different_values(&column, usize::MAX, context.host)?))
        })?;
        Ok(Feature::with_codes(&field.name, column, codes.0.clone()).used_as(of_category))
    };
    positions.iter().zip(columns).map(feature).collect()
}

pub fn features_for(context: &Context, analysis: &Analysis, spec: &ModelSpec) -> Result<Vec<Feature>> {
    features(context, analysis, &analysis.positions_for(spec)?)
}

impl Analysis<'_> {
    /// The recipe's features, or the ones chosen for it.
    pub fn features(&self) -> Vec<String> {
        self.names(&self.chosen.features)
    }

    /// The baseline, and then the recipe's models.
    pub fn specs(&self) -> Vec<ModelSpec> {
        let models = self.recipe.models.iter().map(|spec| self.recipe.in_effect(spec));
        std::iter::once(ModelSpec::new(Kind::Baseline)).chain(models).collect()
    }

    pub fn weights(&self) -> Option<&Column> {
        self.weights.as_ref().map(|weights| &*weights.column)
    }

    pub fn dataset<'d>(&'d self, features: &'d [Feature], rows: &'d [u32], host: &'d dyn Host) -> Dataset<'d> {
        self.target.dataset(features, rows, host).weighted(self.weights())
    }

    pub fn spec(&self, name: &str) -> Result<ModelSpec> {
        let specs = self.specs();
        specs.iter().find(|spec| spec.name == name).cloned().ok_or_else(|| {
            let message = format!("The recipe has no model {}.", quoted(name));
            Problem::unknown_name("unknown_model", message, name, specs.iter().map(|spec| &*spec.name))
        })
    }

    pub fn positions_for(&self, spec: &ModelSpec) -> Result<Vec<usize>> {
        let of_terms: Vec<String> = spec.term_lists().iter().flatten().flat_map(Term::columns).cloned().collect();
        let mut positions = match Some(&of_terms).filter(|names| !names.is_empty()).or(spec.features.as_ref()) {
            _ if spec.kind == Kind::Baseline => return Ok(Vec::new()),
            None => self.chosen.features.clone(),
            Some(names) => stated_features(&self.table, self.table.position(&self.recipe.target)?, names)?,
        };
        if spec.kind == Kind::Kernel && of_terms.is_empty() && !positions.is_empty() {
            positions.retain(|position| self.numbers_among(&[*position]) == 1);
            if positions.is_empty() {
                let message =
                    format!("The model {} has no terms, and no numeric feature to make one of.", quoted(&spec.name));
                return Err(Problem::new("no_features", message, "Give it terms, or a feature of numbers."));
            }
        }
        if positions.is_empty() {
            return Err(Problem::new(
                "no_features",
                format!(
                    "The model {} has no features to predict {} from.",
                    quoted(&spec.name),
                    quoted(&self.recipe.target)
                ),
                "Choose at least one other column as a feature. If the table has only one column, check its delimiter.",
            ));
        }
        Ok(positions)
    }

    pub fn numbers_among(&self, positions: &[usize]) -> usize {
        let columns = positions.iter().map(|position| &self.table.fields()[*position]);
        columns
            .filter(|column| column.kind != ColumnType::Text && !self.recipe.categorical.contains(&column.name))
            .count()
    }

    fn names(&self, positions: &[usize]) -> Vec<String> {
        positions.iter().map(|position| self.table.fields()[*position].name.clone()).collect()
    }

    pub fn seed_of(&self, spec: &ModelSpec) -> i64 {
        spec.seed.unwrap_or(self.recipe.seed)
    }

    /// The whole of a piece of work on one model.
    pub fn job<'j>(
        &self,
        spec: &ModelSpec,
        budget: usize,
        host: &'j dyn Host,
        on_done: &'j (dyn Fn(f64) + Sync),
    ) -> Job<'j> {
        Job {
            seed: self.seed_of(spec),
            follows_spark: self.recipe.split.is_spark(),
            is_shown: false,
            budget,
            host,
            share: 1.0,
            on_done,
        }
    }

    pub fn model_key(&self, spec: &ModelSpec) -> Result<Key> {
        Ok(Key::of(("model", self.data_key(spec)?, spec.kind, &spec.params, &spec.grid)))
    }

    /// All that a model's results depend on, besides its kind and its parameters.
    pub fn data_key(&self, spec: &ModelSpec) -> Result<Key> {
        let (recipe, positions) = (self.recipe, self.positions_for(spec)?);
        let codes: Vec<bool> = self.names(&positions).iter().map(|name| recipe.categorical.contains(name)).collect();
        let features = (positions, codes, recipe.date_parts, recipe.target_means, &recipe.text);
        let metric = recipe.metric_for(self.target.task());
        Ok(Key::of((parts_key(recipe, &self.table), features, &recipe.folds, metric, self.seed_of(spec))))
    }
}

pub fn check_rows_are_left(recipe: &Recipe, table: &KeptFrame) -> Result<()> {
    let effects = table.effects();
    let Some(index) = effects.iter().rposition(|effect| effect.rows_in > 0).filter(|_| table.rows() == 0) else {
        return Ok(());
    };
    let (step, rows) = (step_name(index, &recipe.steps[index]), counted(effects[index].rows_in, "row"));
    let said = effects[index].notices.iter().map(|notice| format!(" {}", notice.message)).collect::<String>();
    Err(Problem::new(
        "no_rows_left",
        format!("{step}: No row is left of {rows}.{said}"),
        "Change that step, or remove it.",
    ))
}

impl Kept for Codes {
    fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }
}

impl Kept for Chosen {
    fn bytes(&self) -> usize {
        size_of_val(&self.features[..]) + self.notices.iter().map(|notice| notice.message.len()).sum::<usize>()
    }
}
