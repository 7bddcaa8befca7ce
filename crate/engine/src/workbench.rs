//! The one entry to the engine.

mod analysis;
mod blueprint;
mod cache;
mod checks;
#[cfg(test)]
pub mod desk;
mod division;
mod explain;
mod explore;
mod kernel;
mod meter;
mod new_file;
mod portable;
mod predict;
mod predicted;
mod queries;
mod run;
#[cfg(test)]
pub mod simulated;
mod stages;
mod tables;
mod training;
mod views;

#[cfg(test)]
mod tests;

use kernelwood_frame::Supply;
use kernelwood_schema::{Request, Response, Suggestions};
use kernelwood_table::{Host, Result};

use self::cache::Cache;
use self::stages::{NOT_QUICK, Stages};

/// Answers requests, and keeps each stage's result under the hash of its inputs.
pub struct Workbench {
    cache: Cache,
}

impl Workbench {
    /// `budget` is how many bytes its tables, models and work in progress may take.
    pub fn new(budget: usize) -> Self {
        Self { cache: Cache::new(budget) }
    }

    /// Does whatever work the request needs, on the current rayon pool. Call it for one request at a time.
    pub fn answer(&self, request: &Request, host: &dyn Host) -> Result<Response> {
        host.check_cancelled()?;
        Stages { cache: &self.cache, host, must_be_quick: false }.answer(request)
    }

    /// Answers if that is quick and needs neither the pool nor a file's bytes.
    /// It may be called from another thread while [`Self::answer`] works.
    pub fn answer_if_quick(&self, request: &Request, host: &dyn Host) -> Option<Result<Response>> {
        match (Stages { cache: &self.cache, host, must_be_quick: true }).answer(request) {
            Err(problem) if problem.code == NOT_QUICK => None,
            answer => Some(answer),
        }
    }
}

impl Stages<'_> {
    fn answer(&self, request: &Request) -> Result<Response> {
        Ok(match request {
            Request::Version => Response::Text(crate::VERSION.to_owned()),
            Request::Group { files } => {
                self.long_work()?;
                Response::Sources(kernelwood_read::group(files, self.host)?)
            }
            Request::Inspect { source } => Response::Summary(self.table(source)?.summary().clone()),
            Request::Trace { preparation } => Response::Trace(self.trace(preparation)?),
            Request::Suggest { preparation } => {
                Response::Suggestions(Suggestions::clone(&*self.suggestions(preparation)?))
            }
            Request::Outline { table } => Response::Outline(self.frame(table)?.outline()),
            Request::Csv { table, start, count } => Response::Text(self.csv(table, *start, *count)?),
            Request::Profile { table, columns } => Response::Profiles(self.profiles(table, columns)?),
            Request::Rows { table, columns, start, count } => {
                Response::Rows(self.rows(table, columns, *start, *count)?)
            }
            Request::SortedRows { table, sort, columns, start, count } => {
                Response::SortedRows(self.sorted_rows(table, sort, columns, *start, *count)?)
            }
            Request::Describe { lens, columns } => Response::Distributions(self.distributions(lens, columns)?),
            Request::Pair { lens, x, y, is_small } => Response::Pair(Box::new(self.pair(lens, [x, y], *is_small)?)),
            Request::Rank { lens, target } => Response::Ranking(self.ranking(lens, target)?),
            Request::Matrix { table, columns } => Response::Matrix(self.matrix(table, columns)?),
            Request::Correlate { table, target, columns } => {
                Response::Correlations(self.correlations(table, target, columns)?)
            }
            Request::StrayWords { table, column } => Response::StrayWords(self.stray_words(table, column)?),
            Request::Plan { recipe } => Response::Plan(self.plan(&self.analysis(recipe)?)?),
            Request::Seal { recipe } => Response::Seal(self.seal(&self.analysis(recipe)?)?),
            Request::Blueprint { recipe } => Response::Blueprint(Box::new(self.blueprint(recipe)?)),
            Request::SplitCsv { recipe, start, count } => {
                Response::Text(self.split_csv(&self.analysis(recipe)?, *start, *count)?)
            }
            Request::Run { recipe } => Response::Report(self.run(recipe)?),
            Request::View { recipe, model, view } => self.view(recipe, model, view)?,
            Request::Kernel { recipe, about } => self.kernel_view(recipe, about)?,
            Request::Predict { model, about } => self.predict(model, about)?,
        })
    }
}
