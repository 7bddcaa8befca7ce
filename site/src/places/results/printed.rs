//! A run as one HTML page that needs nothing else, has no script, and prints well. All text passes through `escape`.

use kernelwood_charts::SharedChart;
use kernelwood_charts::kernel::asked_day;
use kernelwood_charts::model::Grid;
use kernelwood_charts::scene::escape;
use kernelwood_charts::text::names::capitalised;
use kernelwood_charts::text::number::rounded;
use kernelwood_schema::text::{cell_text, count};
use kernelwood_schema::{Cell, ClassEquation, ModelReport, Report, Task};
use kernelwood_share::Claim;
use serde_json::{Map, Value};

use super::claimed::first_charts;
use super::queries::DAY_CURVE;
use super::subject::Subject;
use super::table::{cells, explanation};
use crate::state::Run;
use crate::state::steps::summary::step_text;
use crate::state::verdict::{Verdict, grounds};
use crate::ui::chart::LabelEdits;

const STYLE: &str = include_str!("../../../style/printed.css");
const MOST_ROWS: usize = 100;

/// `claim` is the run's, and `link` leads to it.
pub fn printed_report(run: &Run, claim: &Claim, link: Option<&str>, edits: LabelEdits) -> String {
    let (report, title) = (&*run.report, escape(claim.recipe.shown_title()));
    let Verdict { opening, stress, ending } = Verdict::of(report);
    let figure = |(name, chart): (&'static str, SharedChart)| {
        let svg = edits.svg(name, &chart);
        format!("<figure>{}</figure>", &svg[svg.find("<svg").unwrap_or(0)..])
    };
    let mut page = format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{STYLE}</style>\n<main>\n<h1>{title}</h1>\n\
         <p class=\"verdict\">{}<strong>{}</strong>{}</p>\n{}",
        escape(&opening),
        escape(&stress),
        escape(&ending),
        paragraph(&grounds(&run.recipe, report)),
    );
    page += &section("Notes", claim.notes.trim().lines().map(paragraph).collect());
    page += &section("Models", table(cells(report), 2) + &paragraph(&explanation(run)));
    page += &section("Notices", report.notices.iter().map(|notice| paragraph(&notice.message)).collect());
    let curve = asked_day(report).map(|chart| figure((DAY_CURVE, chart))).unwrap_or_default();
    page += &section("Predictions", curve + &predictions(report));
    for model in report.ranked().into_iter().filter(|model| model.kind != kernelwood_schema::Kind::Baseline) {
        let subject = Subject::new(run.clone(), &model.name);
        let first = subject.zip(claim.results.as_ref()).and_then(|(subject, results)| first_charts(&subject, results));
        let axes = Grid::params(model);
        let grid =
            axes.first().map(|across| Grid::new(model.clone(), report.metric, across, axes.get(1).map(|down| &**down)));
        let charts = first.into_iter().flatten().chain(grid.map(|grid| (grid.title(), SharedChart::new(grid))));
        page += &section(
            &capitalised(&model.title(report.task)),
            charts.map(figure).collect::<String>() + &coefficients(model, &report.classes),
        );
    }
    page += &section("Data", data(report, claim));
    let link = link.map(|link| format!("<p><a href=\"{}\">Run it again in Kernelwood</a></p>\n", escape(link)));
    let made =
        format!("Made by Kernelwood {}. Digest {}. This page holds no rows of the data.", claim.engine, report.digest);
    let recipe: Vec<_> = run.recipe.to_json().lines().map(escape).collect();
    page += &section(
        "Recipe",
        format!("{}{}<pre>{}</pre>\n", paragraph(&made), link.unwrap_or_default(), recipe.join("\n")),
    );
    page + "</main>\n</html>\n"
}

fn predictions(report: &Report) -> String {
    let (shared, varied) = report.query_columns();
    let columns = [shared, varied].concat();
    let headings = columns.iter().copied().chain(report.models.iter().map(|model| &*model.name)).map(str::to_owned);
    let row = |(index, query): (usize, &kernelwood_schema::NewRow)| {
        let predicted = report.models.iter().filter_map(|model| model.predictions.get(index));
        let predicted = predicted.map(|cell| {
            cell.as_f64()
                .filter(|_| report.task == Task::Regression)
                .map_or_else(|| cell_text(cell), |it| rounded(it, 4))
        });
        columns.iter().map(|name| query.get(*name).map(cell_text).unwrap_or_default()).chain(predicted).collect()
    };
    table([headings.collect()].into_iter().chain(report.queries.iter().enumerate().map(row)).collect(), columns.len())
}

fn coefficients(model: &ModelReport, classes: &[Cell]) -> String {
    let equation = |heading: String, intercept: Option<f64>, coefficients: Option<&Map<String, Value>>| {
        let terms = coefficients.into_iter().flatten().map(|(name, value)| (&**name, value.as_f64()));
        let terms = intercept.map(|intercept| ("(intercept)", Some(intercept))).into_iter().chain(terms);
        let rows = terms.map(|(name, value)| vec![name.to_owned(), value.map(|it| rounded(it, 6)).unwrap_or_default()]);
        table([vec!["Term".to_owned(), heading]].into_iter().chain(rows).collect(), 1)
    };
    let of_class = |(it, class): (&ClassEquation, &Cell)| {
        equation(format!("Coefficient for {}", cell_text(class)), it.intercept, Some(&it.coefficients))
    };
    equation("Coefficient".to_owned(), model.intercept, model.coefficients.as_ref())
        + &model.class_equations.iter().zip(classes).map(of_class).collect::<String>()
}

fn data(report: &Report, claim: &Claim) -> String {
    let mut tables = vec![["Files", "Fingerprint", "Rows", "Columns"].map(str::to_owned).to_vec()];
    for (source, it) in claim.recipe.sources.iter().zip(&claim.data) {
        tables.push(vec![source.files.join(", "), it.fingerprint.clone(), count(it.rows), count(it.columns)]);
    }
    let mut steps = vec![["Step", "Rows before", "Rows after"].map(str::to_owned).to_vec()];
    let taken = claim.recipe.steps.iter().zip(&report.steps);
    steps.extend(taken.map(|(step, rows)| vec![step_text(step), count(rows.rows_in), count(rows.rows_out)]));
    table(tables, 2) + &table(steps, 1)
}

/// Nothing if it has no body.
fn section(title: &str, body: String) -> String {
    if body.is_empty() { body } else { format!("<section>\n<h2>{}</h2>\n{body}</section>\n", escape(title)) }
}

fn paragraph(text: &str) -> String {
    format!("<p dir=\"auto\">{}</p>\n", escape(text))
}

/// The first row has the headings, and the first `texts` columns are not numbers. Nothing if there are only headings.
fn table(rows: Vec<Vec<String>>, texts: usize) -> String {
    let line = |tag: &str, row: &Vec<String>| {
        let cell = |(at, text): (usize, &String)| {
            format!("<{tag}{}>{}</{tag}>", if at < texts { " class=\"text\"" } else { "" }, escape(text))
        };
        format!("<tr>{}</tr>\n", row.iter().enumerate().map(cell).collect::<String>())
    };
    let Some((headings, body)) = rows.split_first().filter(|(_, body)| !body.is_empty()) else { return String::new() };
    let lines: String = body.iter().take(MOST_ROWS).map(|row| line("td", row)).collect();
    let cut = (body.len() > MOST_ROWS)
        .then(|| paragraph(&format!("These are the first {MOST_ROWS} of {}.", count(body.len()))));
    format!(
        "<table>\n<thead>{}</thead>\n<tbody>\n{lines}</tbody>\n</table>\n{}",
        line("th", headings),
        cut.unwrap_or_default()
    )
}
