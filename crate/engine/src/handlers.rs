//! One handler for each request. A handler is a function of the [`Context`] and the request's fields. It gets tables
//! and models from [`stages`](crate::stages), and never calls another handler.

mod blueprint;
mod explore;
mod kernel;
mod predict;
mod rows;
mod run;
mod split;
mod steps;
mod view;

use kernelwood_frame::Supply;
use kernelwood_schema::{Outline, Request, Response, Suggestions};
use kernelwood_table::Result;

use crate::context::Context;
use crate::stages::{analysis, plan, table_ref};

pub fn answer(context: &Context, request: &Request) -> Result<Response> {
    Ok(match request {
        Request::Version => Response::Text(crate::VERSION.to_owned()),
        Request::Group { files } => {
            context.long_work()?;
            Response::Sources(kernelwood_read::group(files, context.host)?)
        }
        Request::Inspect { source } => Response::Summary(context.table(source)?.summary().clone()),
        Request::Trace { preparation } => Response::Trace(steps::trace(context, preparation)?),
        Request::Suggest { preparation } => {
            Response::Suggestions(Suggestions::clone(&*steps::suggestions(context, preparation)?))
        }
        Request::Outline { table } => {
            let table = table_ref::resolve(context, table)?;
            Response::Outline(Outline { notices: table.notices.clone(), ..table.outline() })
        }
        Request::Csv { table, start, count } => Response::Text(rows::csv(context, table, *start, *count)?),
        Request::Profile { table, columns } => Response::Profiles(explore::profiles(context, table, columns)?),
        Request::Rows { table, columns, start, count } => {
            Response::Rows(rows::rows(context, table, columns, *start, *count)?)
        }
        Request::SortedRows { table, sort, columns, start, count } => {
            Response::SortedRows(explore::sorted_rows(context, table, sort, columns, *start, *count)?)
        }
        Request::Describe { lens, columns } => Response::Distributions(explore::distributions(context, lens, columns)?),
        Request::Pair { lens, x, y, is_small } => {
            Response::Pair(Box::new(explore::pair(context, lens, [x, y], *is_small)?))
        }
        Request::Rank { lens, target } => Response::Ranking(explore::ranking(context, lens, target)?),
        Request::Matrix { table, columns } => Response::Matrix(explore::matrix(context, table, columns)?),
        Request::Correlate { table, target, columns } => {
            Response::Correlations(explore::correlations(context, table, target, columns)?)
        }
        Request::StrayWords { table, column } => Response::StrayWords(steps::stray_words(context, table, column)?),
        Request::Plan { recipe } => Response::Plan(plan::plan(context, &analysis::analyse(context, recipe)?)?),
        Request::Seal { recipe } => Response::Seal(split::seal(context, &analysis::analyse(context, recipe)?)?),
        Request::Blueprint { recipe } => Response::Blueprint(Box::new(blueprint::blueprint(context, recipe)?)),
        Request::SplitCsv { recipe, start, count } => {
            Response::Text(split::split_csv(context, &analysis::analyse(context, recipe)?, *start, *count)?)
        }
        Request::Run { recipe } => Response::Report(run::run(context, recipe)?),
        Request::View { recipe, model, view } => view::view(context, recipe, model, view)?,
        Request::Kernel { recipe, about } => kernel::kernel_view(context, recipe, about)?,
        Request::Predict { model, about } => predict::predict(context, model, about)?,
    })
}
