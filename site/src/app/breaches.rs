//! Finds and shows the locks of an assignment that a recipe breaks.

use kernelwood_course::{Assignment, Breach};
use kernelwood_schema::{Problem, Recipe, Report, Request, Seal};
use leptos::prelude::*;

use crate::client::Job;

pub fn breach_notice(breaches: &[Breach], remedy: &'static str) -> AnyView {
    let line = |breach: &Breach| view! { <p><strong>{format!("Broken lock: {}.", breach.lock.name())}</strong>" "{breach.how.clone()}</p> };
    view! { <div class="panel-note warn">{breaches.iter().map(line).collect_view()}<p>{remedy}</p></div> }.into_any()
}

pub async fn breaches_of(
    assignment: &Assignment,
    recipe: &Recipe,
    report: Option<&Report>,
    job: Job,
    files: &[web_sys::File],
) -> Result<Vec<Breach>, Problem> {
    let seal: Seal = job.ask(&Request::Seal { recipe: recipe.clone() }, files.to_vec(), drop).await?;
    Ok(assignment.breaches(recipe, &job.imprints(recipe, files).await?, Some(&seal), report))
}
