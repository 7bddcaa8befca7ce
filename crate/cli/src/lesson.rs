//! Runs a lesson, and prints it as a handout.

use std::path::Path;

use kernelwood_course::Bundled;
use kernelwood_course::lesson::{Facts, Lesson, Span, Step};
use kernelwood_engine::{Host, Result};
use kernelwood_schema::text::{counted, quoted};
use kernelwood_schema::{Problem, Report, Request, Response};
use serde_json::json;

use crate::arguments::Arguments;
use crate::print::printable;
use crate::{Engine, Failure, read_as, read_recipe, write_line};

pub fn print(
    arguments: &Arguments,
    path: &Path,
    data: Option<&Path>,
    on: &[String],
) -> std::result::Result<(), Failure> {
    let start =
        Some(path.with_file_name("recipe.json")).filter(|it| it.is_file()).map(|it| read_recipe(&it)).transpose()?;
    let lesson = read_as(path, |text| Lesson::read(text, start.as_ref()))?;
    let (engine, sources) = (Engine::new(arguments, data.or(path.parent()))?, &lesson.steps[0].recipe.sources);
    if !on.is_empty() && on.len() != sources.len() {
        let message = format!("The lesson has {}, and --on names {}.", counted(sources.len(), "table"), on.len());
        return Err(Problem::new("missing_file", message, "Give --on once for each, in the lesson's order.").into());
    }
    let files: Vec<_> = on.iter().map(|file| vec![file.clone()]).collect();

    let (mut lines, mut steps) = (vec![format!("# {}", lesson.title)], Vec::new());
    lines.extend(
        Bundled::named(on.first().unwrap_or(&sources[0].files[0])).map(|bundled| format!("Data: {}", bundled.credit())),
    );
    for step in lesson.steps.iter().map(|step| step.on(&files)) {
        let within =
            |it: Problem| Problem { message: format!("In the step {}: {}", quoted(&step.title), it.message), ..it };
        let (paragraphs, report) = take(&engine, &step).map_err(within)?;
        lines.extend([format!("## {}", step.title)].into_iter().chain(paragraphs.iter().cloned()));
        steps.push(json!({"title": step.title, "paragraphs": paragraphs, "report": report}));
    }
    write_line(&match arguments.json {
        true => crate::json(serde_json::to_string_pretty(&json!({"title": lesson.title, "steps": steps}))),
        false => lines.iter().map(|line| printable(line)).collect::<Vec<_>>().join("\n\n"),
    })
}

/// Gives its paragraphs, and its report if it trains.
fn take(engine: &Engine, step: &Step) -> Result<(Vec<String>, Option<Report>)> {
    step.file.iter().try_for_each(|file| engine.host.open(file).map(drop))?;
    let (mut facts, recipe) = (Facts::default(), step.recipe.clone());
    let report = match engine.ask(&if step.trains() { Request::Run { recipe } } else { Request::Plan { recipe } })? {
        Response::Report(report) => Some(report),
        _ => None,
    };
    report.iter().for_each(|report| facts.learn_report(report));
    for request in step.requests() {
        facts.learn(&request, json!(engine.ask(&request)?)["value"].take());
    }
    let words = |span: &Span| match span {
        Span::Text(text) | Span::Address(text) => Ok(text.clone()),
        Span::Strong(text) => Ok(format!("**{text}**")),
        Span::Code(text) => Ok(format!("`{text}`")),
        Span::Figure { path, is_percent } => facts.text(path, *is_percent).ok_or_else(|| {
            let remedy = "Check its names against the step's report, which run --json prints.";
            Problem::new("bad_lesson", format!("{{{path}}} has no value."), remedy)
        }),
    };
    let paragraphs = step.paragraphs.iter().map(|(role, spans)| {
        let label = role.label().map(|label| Ok(format!("{label}: ")));
        label.into_iter().chain(spans.iter().map(words)).collect()
    });
    Ok((paragraphs.collect::<Result<_>>()?, report))
}
