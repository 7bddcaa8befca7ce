//! Answers the kernel view's requests.

mod readings;
mod spot;
mod trees;

use std::sync::Arc;

use kernelwood_learn::kernel::{Index, Input, Memory, Survey, Trials, check_terms, describe, propose};
use kernelwood_learn::models::kernel::{learn_numbers, shape};
use kernelwood_learn::prepare::{rows_with_target, stated_features};
use kernelwood_schema::text::{cell_text, count, quoted};
use kernelwood_schema::{
    ColumnType, Curve, Kernel, KernelAsk, KernelOutline, MOST_FIELD_POINTS, MOST_HOURS, MOST_READINGS, Problem, Recipe,
    Response, Spot, Stage, Task, Term, TermKind,
};
use kernelwood_table::{Column, Result, cell_of};

use self::spot::{check_all, query_of};
use super::analysis::check_rows_are_left;
use super::cache::{Kept, Key};
use super::meter::Meter;
use super::stages::Stages;
use super::tables::KeptFrame;

/// The prepared rows that have a target, indexed for some terms.
struct Indexed {
    index: Index,
    memory: Memory,
    rows: readings::Describer,
}

impl Stages<'_> {
    pub fn kernel_view(&self, recipe: &Recipe, about: &KernelAsk) -> Result<Response> {
        let table = self.prepared(&recipe.preparation())?;
        check_rows_are_left(recipe, &table)?;
        let indexed = |kernel: &Kernel| self.indexed(recipe, &table, kernel);
        Ok(match about {
            KernelAsk::Outline { terms } => {
                self.long_work()?;
                let terms = terms.clone().map_or_else(|| propose(&table, &recipe.target, self), Ok)?;
                if terms.is_empty() {
                    return Ok(Response::KernelOutline(Box::<KernelOutline>::default()));
                }
                let kernel = Kernel { terms, past_only: false };
                let indexed = indexed(&kernel)?;
                let target_sd = table.summaries(&[table.position(&recipe.target)?], self)?[0].sd.unwrap_or(0.0);
                let outline = describe(&indexed.index, kernel.terms, indexed.rows.names.as_deref(), self.host)?;
                Response::KernelOutline(Box::new(KernelOutline { target_sd, ..outline }))
            }
            KernelAsk::Curve { kernel, spot, hours, readings } => {
                Response::Curve(Box::new(self.curve(&*indexed(kernel)?, kernel, spot, hours, *readings)?))
            }
            KernelAsk::Measured { terms, spot } => Response::Readings(self.measured(recipe, table, terms, spot)?),
            KernelAsk::Field { kernel, combine, spot, latitudes, longitudes } => {
                self.long_work()?;
                check_size(latitudes.len().saturating_mul(longitudes.len()), MOST_FIELD_POINTS, "points of a field")?;
                check_all(TermKind::Distance, latitudes)?;
                if !kernel.terms.iter().any(|term| term.kind() == TermKind::Distance) {
                    let message = "With no distance term, every place has the same prediction.";
                    return Err(Problem::new("no_distance_term", message, "Add a term of latitude and longitude."));
                }
                let places = latitudes.iter().flat_map(|north| longitudes.iter().map(|east| [*north, *east]));
                let indexed = indexed(kernel)?;
                Response::Predictions(
                    self.survey_of(&indexed, kernel, spot)?.field(*combine, &places.collect::<Vec<_>>())?,
                )
            }
            KernelAsk::Scores { kernel } => {
                Response::KernelScores(self.with_trials(recipe, &table, kernel, "rows left out", |all| all.scores())?)
            }
            KernelAsk::FindWidths { kernel, combine, leave_out } => {
                let find = |trials: &Trials| trials.find_widths(*combine, *leave_out);
                Response::Widths(self.with_trials(recipe, &table, kernel, "widths", find)?)
            }
            KernelAsk::Trees { kernel, spot, hours } => {
                Response::TreeCurves(self.tree_curves(recipe, &table, kernel, spot, hours)?)
            }
        })
    }

    /// The target, once it and the terms are found sound.
    fn kernel_target(&self, recipe: &Recipe, table: &KeptFrame, kernel: &Kernel) -> Result<Arc<Column>> {
        let position = table.position(&recipe.target)?;
        if kernel.terms.is_empty() {
            return Err(Problem::new("no_terms", "The kernel has no terms.", "Add a term."));
        }
        check_terms(&kernel.terms, kernel.past_only, table)?;
        stated_features(table, position, &kernel.terms.iter().flat_map(Term::columns).cloned().collect::<Vec<_>>())?;
        let target = table.column(&recipe.target, self)?;
        if self.target(recipe, table, target.clone())?.task() == Task::Classification {
            return Err(Problem::new(
                "classification_target",
                "The map and the day's curve show a number, and the target has classes.",
                "Choose a target of numbers, or train a kernel model under Models.",
            ));
        }
        Ok(target)
    }

    fn indexed(&self, recipe: &Recipe, table: &KeptFrame, kernel: &Kernel) -> Result<Arc<Indexed>> {
        let Kernel { terms, past_only } = kernel;
        check_terms(terms, *past_only, table)?;
        let fills_gaps = !past_only && terms.iter().any(|term| term.kind() == TermKind::Number);
        self.kept(Key::of(("kernel", table.key, &recipe.target, shape(terms), fills_gaps)), || {
            self.long_work()?;
            let target = self.kernel_target(recipe, table, kernel)?;
            let needed = Index::peak_bytes(table.rows(), terms.len()) + 4 * table.rows() as u64;
            self.reserve(needed, &format!("Weighing the rows of {}", quoted(&recipe.target)))?;
            let input = |term| Input::new(term, |name| table.column(name, self));
            let (mut inputs, rows) =
                (terms.iter().map(input).collect::<Result<Vec<_>>>()?, rows_with_target(&target, self.host)?);
            learn_numbers(&mut inputs, &rows, *past_only, self.host)?;
            let meter = Meter::start(self.host, Stage::Preparing, "the rows' index", 0.0);
            let advance = |share| {
                meter.advance(share);
                self.host.check_cancelled()
            };
            let index = Index::new(&inputs, &target, &rows, self.host, &advance)?;
            Ok(Indexed { index, memory: Memory::default(), rows: self.describer(table, terms, target)? })
        })
    }

    fn survey_of<'a>(&'a self, indexed: &'a Indexed, kernel: &'a Kernel, spot: &Spot) -> Result<Survey<'a>> {
        let Indexed { index, memory, .. } = indexed;
        Ok(Survey { index, memory, kernel, query: query_of(&kernel.terms, spot)?, host: self.host })
    }

    fn curve(&self, indexed: &Indexed, kernel: &Kernel, spot: &Spot, hours: &[f64], readings: usize) -> Result<Curve> {
        self.work_on(indexed.index.cells, kernel.terms.len())?;
        check_size(hours.len(), MOST_HOURS, "hours of a curve")?;
        check_all(TermKind::Hour, hours)?;
        let survey = self.survey_of(indexed, kernel, spot)?;
        let points = survey.curve(hours)?;
        let describe = |row| indexed.rows.reading(row, &kernel.terms, spot);
        let focus = survey.focus(readings.min(MOST_READINGS), describe)?;
        let has_gap = focus.is_none() || points.iter().any(|point| point.rows == 0);
        Ok(Curve { points, focus, reason: has_gap.then(|| nothing_earlier(&indexed.index)) })
    }

    fn with_trials<T>(
        &self,
        recipe: &Recipe,
        table: &KeptFrame,
        kernel: &Kernel,
        subject: &str,
        work: impl FnOnce(&Trials) -> Result<T>,
    ) -> Result<T> {
        self.long_work()?;
        let meter = Meter::start(self.host, Stage::Scoring, subject, 0.0);
        let (indexed, on_done) = (self.indexed(recipe, table, kernel)?, |share| meter.advance(share));
        work(&Trials::new(&indexed.index, kernel, &indexed.rows.target, recipe.seed, self.host, &on_done)?)
    }
}

fn nothing_earlier(index: &Index) -> String {
    let first = |kind| index.term(kind).map(|term| index.axes[term].value_of(0)[0]);
    let date = first(TermKind::Date).map(|day| format!(" on {}", cell_text(&cell_of(ColumnType::Date, day))));
    let time =
        first(TermKind::Hour).map(|hour| format!(" at {}", cell_text(&cell_of(ColumnType::Time, hour * 3600.0))));
    let (date, time) = (date.unwrap_or_default(), time.unwrap_or_default());
    format!("No row is earlier: the first is{date}{time}. Choose a later moment, or allow later rows too.")
}

fn check_size(asked: usize, most: usize, what: &str) -> Result<()> {
    if asked <= most {
        return Ok(());
    }
    Err(Problem::new("too_many", format!("The {what} are limited to {}.", count(most)), "Ask for fewer."))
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
