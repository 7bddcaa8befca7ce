//! Answers the kernel view's requests.

mod readings;
mod spot;
mod trees;
mod validate;

use std::sync::Arc;

use kernelwood_learn::dataset::{Target, rows_with_target};
use kernelwood_models::kernel::{Index, Input, Memory, Survey, Trials, check_terms, describe, propose};
use kernelwood_models::kernel::{learn_numbers, shape};
use kernelwood_schema::text::{cell_text, quoted};
use kernelwood_schema::{
    ColumnType, Curve, Kernel, KernelAsk, KernelOutline, MOST_FIELD_POINTS, MOST_HOURS, MOST_READINGS, Problem, Recipe,
    Response, Spot, Stage, TermKind,
};
use kernelwood_table::{Result, cell_of};

use self::spot::{check_all, query_of};
use self::validate::check_size;
use crate::cache::{Kept, Key};
use crate::context::Context;
use crate::meter::Meter;
use crate::stages::analysis::check_rows_are_left;
use crate::stages::tables;
use crate::stages::tables::KeptFrame;

/// The prepared rows that have a target, indexed for some terms.
struct Indexed {
    index: Index,
    memory: Memory,
    rows: readings::Describer,
}

pub fn kernel_view(context: &Context, recipe: &Recipe, about: &KernelAsk) -> Result<Response> {
    let table = tables::prepared(context, &recipe.preparation())?;
    check_rows_are_left(recipe, &table)?;
    let indexed = |kernel: &Kernel| index_rows(context, recipe, &table, kernel);
    Ok(match about {
        KernelAsk::Outline { terms } => {
            context.long_work()?;
            let terms = terms.clone().map_or_else(|| propose(&table, &recipe.target, context), Ok)?;
            if terms.is_empty() {
                return Ok(Response::KernelOutline(Box::<KernelOutline>::default()));
            }
            let kernel = Kernel { terms, past_only: false };
            let indexed = indexed(&kernel)?;
            let target_sd = table.summaries(&[table.position(&recipe.target)?], context)?[0].sd.unwrap_or(0.0);
            let outline = describe(&indexed.index, kernel.terms, indexed.rows.names.as_deref(), context.host)?;
            Response::KernelOutline(Box::new(KernelOutline { target_sd, ..outline }))
        }
        KernelAsk::Curve { kernel, spot, hours, readings } => {
            Response::Curve(Box::new(curve(context, &*indexed(kernel)?, kernel, spot, hours, *readings)?))
        }
        KernelAsk::Measured { terms, spot } => {
            Response::Readings(readings::measured(context, recipe, table, terms, spot)?)
        }
        KernelAsk::Field { kernel, combine, spot, latitudes, longitudes } => {
            context.long_work()?;
            check_size(latitudes.len().saturating_mul(longitudes.len()), MOST_FIELD_POINTS, "points of a field")?;
            check_all(TermKind::Distance, latitudes)?;
            if !kernel.terms.iter().any(|term| term.kind() == TermKind::Distance) {
                let message = "With no distance term, every place has the same prediction.";
                return Err(Problem::new("no_distance_term", message, "Add a term of latitude and longitude."));
            }
            let places = latitudes.iter().flat_map(|north| longitudes.iter().map(|east| [*north, *east]));
            let indexed = indexed(kernel)?;
            Response::Predictions(
                survey_of(context, &indexed, kernel, spot)?.field(*combine, &places.collect::<Vec<_>>())?,
            )
        }
        KernelAsk::Scores { kernel } => {
            Response::KernelScores(with_trials(context, recipe, &table, kernel, "rows left out", |all| all.scores())?)
        }
        KernelAsk::FindWidths { kernel, combine, leave_out } => {
            let find = |trials: &Trials| trials.find_widths(*combine, *leave_out);
            Response::Widths(with_trials(context, recipe, &table, kernel, "widths", find)?)
        }
        KernelAsk::Trees { kernel, spot, hours } => {
            Response::TreeCurves(trees::tree_curves(context, recipe, &table, kernel, spot, hours)?)
        }
    })
}

fn index_rows(context: &Context, recipe: &Recipe, table: &KeptFrame, kernel: &Kernel) -> Result<Arc<Indexed>> {
    let Kernel { terms, past_only } = kernel;
    check_terms(terms, *past_only, table)?;
    let fills_missing = !past_only && terms.iter().any(|term| term.kind() == TermKind::Number);
    context.kept(Key::of(("kernel", table.key, &recipe.target, shape(terms), fills_missing)), || {
        context.long_work()?;
        let target = validate::kernel_target(context, recipe, table, kernel)?;
        let needed = Index::peak_bytes(table.rows(), terms.len()) + 4 * table.rows() as u64;
        context.reserve(needed, &format!("Weighing the rows of {}", quoted(&recipe.target)))?;
        let input = |term| Input::new(term, |name| table.column(name, context));
        let (mut inputs, rows) =
            (terms.iter().map(input).collect::<Result<Vec<_>>>()?, rows_with_target(&target, context.host)?);
        learn_numbers(&mut inputs, Target::Numbers(target.clone()).dataset(&[], &rows, context.host), *past_only)?;
        let meter = Meter::start(context.host, Stage::Preparing, "the rows' index", 0.0);
        let advance = |share| {
            meter.advance(share);
            context.host.check_cancelled()
        };
        let index = Index::new(&inputs, &target, &rows, context.host, &advance)?;
        Ok(Indexed { index, memory: Memory::default(), rows: readings::load_describer(context, table, terms, target)? })
    })
}

fn survey_of<'a>(context: &'a Context, indexed: &'a Indexed, kernel: &'a Kernel, spot: &Spot) -> Result<Survey<'a>> {
    let Indexed { index, memory, .. } = indexed;
    Ok(Survey { index, memory, kernel, query: query_of(&kernel.terms, spot)?, host: context.host })
}

fn curve(
    context: &Context,
    indexed: &Indexed,
    kernel: &Kernel,
    spot: &Spot,
    hours: &[f64],
    readings: usize,
) -> Result<Curve> {
    context.work_on(indexed.index.cells, kernel.terms.len())?;
    check_size(hours.len(), MOST_HOURS, "hours of a curve")?;
    check_all(TermKind::Hour, hours)?;
    let survey = survey_of(context, indexed, kernel, spot)?;
    let points = survey.curve(hours)?;
    let describe = |row| indexed.rows.reading(row, &kernel.terms, spot);
    let focus = survey.focus(readings.min(MOST_READINGS), describe)?;
    let lacks_prediction = focus.is_none() || points.iter().any(|point| point.rows == 0);
    Ok(Curve { points, focus, reason: lacks_prediction.then(|| nothing_earlier(&indexed.index)) })
}

fn with_trials<T>(
    context: &Context,
    recipe: &Recipe,
    table: &KeptFrame,
    kernel: &Kernel,
    subject: &str,
    work: impl FnOnce(&Trials) -> Result<T>,
) -> Result<T> {
    context.long_work()?;
    let meter = Meter::start(context.host, Stage::Scoring, subject, 0.0);
    let (indexed, on_done) = (index_rows(context, recipe, table, kernel)?, |share| meter.advance(share));
    work(&Trials::new(&indexed.index, kernel, &indexed.rows.target, recipe.seed, context.host, &on_done)?)
}

fn nothing_earlier(index: &Index) -> String {
    let first = |kind| index.term(kind).map(|term| index.axes[term].value_of(0)[0]);
    let date = first(TermKind::Date).map(|day| format!(" on {}", cell_text(&cell_of(ColumnType::Date, day))));
    let time =
        first(TermKind::Hour).map(|hour| format!(" at {}", cell_text(&cell_of(ColumnType::Time, hour * 3600.0))));
    let (date, time) = (date.unwrap_or_default(), time.unwrap_or_default());
    format!("No row is earlier: the first is{date}{time}. Choose a later moment, or allow later rows too.")
}

impl Kept for Indexed {
    fn bytes(&self) -> usize {
        // What its memory holds at most: two tables and four pools for each slot.
        self.index.bytes() + 160 * self.index.axes.iter().map(|axis| axis.values.len()).sum::<usize>()
    }

    fn pins_others(&self) -> bool {
        true
    }
}
