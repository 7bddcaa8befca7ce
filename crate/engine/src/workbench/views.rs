//! Answers the requests for pages of rows and chart data.

use kernelwood_frame::{COLUMNS_AT_ONCE, Frame};
use kernelwood_learn::evaluate::Guesses;
use kernelwood_learn::prepare::Dataset;
use kernelwood_schema::text::{csv_line, quoted};
use kernelwood_schema::{Axis, Cell, ColumnProfile, Problem, Recipe, Response, RowPage, Stage, TableRef, View};
use kernelwood_table::{Result, try_profile};

use super::cache::{Kept, Key};
use super::meter::Meter;
use super::stages::Stages;
use crate::explain::{Classified, Listing, Scored, TreeReader, correlation};

impl Kept for ColumnProfile {
    fn bytes(&self) -> usize {
        512
    }
}

impl Stages<'_> {
    pub fn profiles(&self, table: &TableRef, names: &[String]) -> Result<Vec<ColumnProfile>> {
        let table = self.frame(table)?;
        let key = |name: &str| Key::of(("profile", table.key, name));
        let mut profiles = Vec::new();
        for batch in names.chunks(COLUMNS_AT_ONCE) {
            let kept: Vec<_> = batch.iter().map(|name| self.cache.get::<ColumnProfile>(key(name))).collect();
            let mut columns = Vec::new();
            if kept.iter().any(Option::is_none) {
                self.work_on(table.rows(), names.len().max(4))?;
                columns = self.columns(&table, &table.positions(batch)?)?;
            }
            for (index, (name, kept)) in batch.iter().zip(kept).enumerate() {
                self.host.check_cancelled()?;
                let made =
                    kept.map_or_else(|| self.kept(key(name), || try_profile(name, &columns[index], self.host)), Ok)?;
                profiles.push(ColumnProfile::clone(&made));
            }
        }
        Ok(profiles)
    }

    pub fn rows(&self, table: &TableRef, names: &[String], start: usize, count: usize) -> Result<RowPage> {
        let table = self.frame(table)?;
        self.page(&table, &table.positions(names)?, start, count)
    }

    pub fn csv(&self, table: &TableRef, start: usize, count: usize) -> Result<String> {
        let table = self.frame(table)?;
        let page = self.page(&table, &(0..table.fields().len()).collect::<Vec<_>>(), start, count)?;
        let header = (start == 0).then(|| page.columns.into_iter().map(Cell::from).collect());
        Ok(header.into_iter().chain(page.rows).map(csv_line).collect())
    }

    fn page(&self, table: &Frame, positions: &[usize], start: usize, count: usize) -> Result<RowPage> {
        self.work_on(count.min(table.rows()), 8 * positions.len())?;
        // Held, so that they are still there when the page is made.
        let resident = table.as_read(positions).map(|(table, positions)| table.resident(&positions));
        if matches!(resident, Some(None)) {
            self.long_work()?;
        }
        table.page(positions, start, count, self)
    }

    pub fn correlations(&self, table: &TableRef, target: &str, names: &[String]) -> Result<Vec<Option<f64>>> {
        let table = self.frame(table)?;
        self.work_on(table.rows(), names.len())?;
        let (target, mut correlations) = (table.column(target, self)?, Vec::new());
        table.for_each_column(&table.positions(names)?, self, |_, column| {
            correlations.push(correlation(column, &target, self.host));
            self.host.check_cancelled()
        })?;
        Ok(correlations)
    }

    pub fn view(&self, recipe: &Recipe, model: &str, view: &View) -> Result<Response> {
        let analysis = self.analysis(recipe)?;
        let spec = &analysis.spec(model)?;
        let parts = self.parts(&analysis)?;
        let meter = std::sync::LazyLock::new(|| Meter::start(self.host, Stage::Training, model, 0.0));
        let trained = self.trained(&analysis, spec, &|share| meter.advance(share))?;
        // A tree's views don't need them, and making them again means predicting every scored row.
        let predictions = std::cell::LazyCell::new(|| self.predictions(&analysis, spec, &trained));
        let predicted = || {
            self.work_on(parts.scored().len(), 4)?;
            let predictions = predictions.as_ref().map_err(Problem::clone)?;
            match predictions.values.is_empty() {
                true => Err(nothing_scored(model)),
                false => Ok((
                    analysis.target.sample(&[], predictions.rows(parts.scored()), self.host),
                    &predictions.values[..],
                )),
            }
        };
        let (target_name, classes) = (recipe.target.as_str(), &analysis.target.classes[..]);
        let scored = || {
            let (Dataset { target, rows, .. }, predictions) =
                predicted().and_then(|it| of_task(it, classes.is_empty()))?;
            let rmse = trained.report.shown_metrics().and_then(|metrics| metrics.errors()?.rmse);
            let rmse = rmse.ok_or_else(|| errors_overflow(model))?;
            Ok(Scored { target_name, target, rows, predictions, rmse, host: self.host })
        };
        let classified = || {
            let (sample, probabilities) = predicted().and_then(|it| of_task(it, !classes.is_empty()))?;
            Ok(Classified { target_name, classes, guesses: Guesses { sample, probabilities } })
        };
        let listing = || -> Result<Box<dyn Listing>> {
            Ok(if classes.is_empty() { Box::new(scored()?) } else { Box::new(classified()?) })
        };
        let named = |names: &[String]| self.features(&analysis, &analysis.table.positions(names)?);
        let of_trees = || trained.model.components().map_or_else(|| named(&trained.report.features), Ok);
        let response = match view {
            View::Residuals { bins } => Response::Residuals(scored()?.residuals(*bins)?),
            View::Scatter { x } => Response::Scatter(match x {
                Axis::Actual => scored()?.scatter_on_actual(recipe.seed),
                Axis::Predicted => scored()?.scatter_on_predicted(recipe.seed),
                Axis::Feature(name) => {
                    scored()?.scatter_on_feature(recipe.seed, &named(std::slice::from_ref(name))?[0])?
                }
            }),
            View::Curves { class } => Response::ClassCurves(classified()?.curves(*class)?),
            View::Rows { filter, columns, start, count } => {
                Response::Rows(listing()?.page(*filter, &named(columns)?, *start, *count))
            }
            View::RowsCsv { filter, start, count } => {
                let own = &trained.report.features;
                let features = named(&if own.is_empty() { analysis.features() } else { own.clone() })?;
                Response::Text(listing()?.csv(*filter, &features, *start, *count))
            }
            View::Tree { index, root, levels } => {
                Response::Tree(TreeReader::new(&*trained.model, *index, &of_trees()?, classes)?.view(*root, *levels)?)
            }
            View::Explain { about } => self.explain(&analysis, spec, &trained, about)?,
            View::TreeText { index } => {
                Response::Text(TreeReader::new(&*trained.model, *index, &of_trees()?, classes)?.text())
            }
        };
        self.host.check_cancelled().map(|()| response)
    }
}

fn of_task<T>(predictions: T, suits: bool) -> Result<T> {
    let message = "That chart is not for this task: residuals are for numbers, and curves for classes.";
    suits.then_some(predictions).ok_or_else(|| Problem::new("view_of_other_task", message, "Choose another chart."))
}

fn nothing_scored(model: &str) -> Problem {
    Problem::new(
        "nothing_scored",
        format!("{} has predicted no test rows, and a kernel model is not scored on its training rows.", quoted(model)),
        "Hold out some test rows. With past_only, they must be later than some training row.",
    )
}

fn errors_overflow(model: &str) -> Problem {
    Problem::new(
        "errors_overflow",
        format!("The errors of {} are too large to draw.", quoted(model)),
        "Look for a huge value in a feature, and add it to the words for missing if it stands for a gap.",
    )
}
