//! A forest's and boosting's curve, to set beside the kernels'.

use std::sync::{Arc, OnceLock};

use kernelwood_frame::steps::{Setting, apply};
use kernelwood_frame::{Field, Frame};
use kernelwood_learn::dataset::{Feature, Target, rows_with_target};
use kernelwood_learn::job::Job;
use kernelwood_models::kernel::shape;
use kernelwood_models::kernel::{Input, Position};
use kernelwood_models::{Model, learner};
use kernelwood_schema::{
    ColumnType, DatePart, Kernel, Kind, MOST_HOURS, ModelSpec, Problem, Recipe, Spot, Stage, Step, Term, TermKind,
    TreeCurves,
};
use kernelwood_table::{Column, Result};

use super::spot::{check_all, query_of};
use super::validate;
use super::validate::check_size;
use crate::cache::{Kept, Key};
use crate::context::Context;
use crate::meter::Meter;
use crate::stages::tables::KeptFrame;

const KINDS: [Kind; 2] = [Kind::Forest, Kind::Boosting];

struct Rivals {
    rows: usize,
    /// One of each of [`KINDS`].
    models: Vec<Arc<dyn Model>>,
}

pub fn tree_curves(
    context: &Context,
    recipe: &Recipe,
    table: &KeptFrame,
    kernel: &Kernel,
    spot: &Spot,
    hours: &[f64],
) -> Result<TreeCurves> {
    context.long_work()?;
    check_size(hours.len(), MOST_HOURS, "hours of a curve")?;
    check_all(TermKind::Hour, hours)?;
    let (terms, query) = (&kernel.terms, query_of(&kernel.terms, spot)?);
    let date = terms.iter().zip(&query).find(|(term, _)| term.kind() == TermKind::Date && kernel.past_only);
    let key = Key::of(("rivals", table.key, &recipe.target, shape(terms), recipe.seed, date.map(|date| date.1)));
    let rivals = context.kept(key, || train_rivals(context, recipe, table, kernel, date))?;

    let mut features = Vec::new();
    for (term, position) in terms.iter().zip(&query) {
        let field = |(name, value): (&String, &f64)| {
            let (kind, values) = match (term.kind(), table.fields()[table.position(name)?].kind) {
                (TermKind::Date, _) => (ColumnType::Date, vec![*value; hours.len()]),
                (TermKind::Hour, kind) if kind.is_numeric() => (ColumnType::Number, hours.to_vec()),
                // Midnight at the day's end is, to the trees, the midnight that their rows call 0.
                (TermKind::Hour, _) => (ColumnType::Time, hours.iter().map(|hour| hour % 24.0 * 3600.0).collect()),
                _ => (ColumnType::Number, vec![if position[0].is_nan() { f64::NAN } else { *value }; hours.len()]),
            };
            Ok(Field::of(name, Column::from_numbers(kind, &values)))
        };
        let fields = term.columns().into_iter().zip(position).map(field).collect::<Result<_>>()?;
        features.extend(features_of(context, term, &Frame::new(hours.len(), fields))?);
    }
    let rows: Vec<u32> = (0..hours.len() as u32).collect();
    Ok(TreeCurves {
        rows: rivals.rows,
        forest: rivals.models[0].predict(&features, &rows, context.host)?,
        boosting: rivals.models[1].predict(&features, &rows, context.host)?,
        features: features.into_iter().map(|feature| feature.name).collect(),
    })
}

/// `before` is the date term and the day that the rows must precede.
fn train_rivals(
    context: &Context,
    recipe: &Recipe,
    table: &KeptFrame,
    kernel: &Kernel,
    before: Option<(&Term, &Position)>,
) -> Result<Rivals> {
    let target = validate::kernel_target(context, recipe, table, kernel)?;
    let mut rows = rows_with_target(&target, context.host)?;
    if let Some((term, [day, _])) = before {
        let dates = Input::new(term, |name| table.column(name, context))?;
        rows = dates.rows_where(&rows, context.host, |[date, _]| date < *day)?;
    }
    if rows.is_empty() {
        let message = "No row is of an earlier day, so the trees have nothing to learn from.";
        return Err(Problem::new("no_earlier_rows", message, "Choose a later date, or allow later rows too."));
    }
    let features = kernel.terms.iter().map(|term| features_of(context, term, table)).collect::<Result<Vec<_>>>()?;
    let features: Vec<Feature> = features.into_iter().flatten().collect();
    let target = Target::Numbers(target);
    let (sample, mut models) = (target.dataset(&features, &rows, context.host), Vec::new());
    for (done, kind) in [0.0, 0.5].into_iter().zip(KINDS) {
        let (learner, params) = (learner(kind), ModelSpec::new(kind).params_at(&Default::default()));
        let budget = context.reserve(learner.peak_bytes(sample, &params), &format!("Training the {}", kind.name()))?;
        let (meter, fitted) = (Meter::start(context.host, Stage::Training, kind.name(), done), OnceLock::new());
        let job = Job {
            seed: recipe.seed,
            follows_spark: recipe.split.is_spark(),
            is_shown: false,
            budget,
            host: context.host,
            share: 0.5,
            on_done: &|share| meter.advance(share),
        };
        learner.fit(sample, &[params], job, &|_, model| {
            fitted.get_or_init(|| model);
            Ok(())
        })?;
        models.extend(fitted.into_inner());
    }
    Ok(Rivals { rows: rows.len(), models })
}

/// A term's columns, or the parts of its date or time.
fn features_of(context: &Context, term: &Term, table: &Frame) -> Result<Vec<Feature>> {
    let column = term.columns()[0].clone();
    let parts = match term.kind() {
        TermKind::Date => vec![DatePart::Year, DatePart::Month, DatePart::Day, DatePart::DayOfYear],
        TermKind::Hour if !table.fields()[table.position(&column)?].kind.is_numeric() => vec![DatePart::Hour],
        _ => return plain_features(context, table, term.columns()),
    };
    let setting = Setting { sources: &[], seed: 0, supply: context, on_progress: &|_| () };
    let (parted, effect) = apply(&Step::DateParts { column, parts }, table, &setting)?;
    plain_features(context, &parted, effect.touched.iter().collect())
}

fn plain_features(context: &Context, table: &Frame, names: Vec<&String>) -> Result<Vec<Feature>> {
    names.into_iter().map(|name| Ok(Feature::new(name, table.column(name, context)?))).collect()
}

impl Kept for Rivals {
    fn bytes(&self) -> usize {
        self.models.iter().map(|model| model.bytes()).sum()
    }
}
