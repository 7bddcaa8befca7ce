//! The Explore place: the prepared table's columns, how they relate, its rows, and SQL.

mod columns;
mod download;
mod figures;
mod listing;
mod pairs;
mod parts;
mod sql;
mod target;

use kernelwood_schema::text::counted;
use leptos::prelude::*;

use self::columns::Columns;
use self::listing::PreparedRows;
use self::pairs::{Pairs, pairs_headline, use_matrix};
use self::parts::Subject;
use self::sql::Sql;
use self::target::{AgainstTarget, target_headline, use_ranking};
use crate::state::analysis::explore::Tab;
use crate::state::{Prepared, use_analysis};
use crate::ui::{Glyph, Icon, segmented};

#[component]
pub fn Explore() -> AnyView {
    let (prepared, choices) = (expect_context::<Prepared>(), use_analysis().explore);
    let subject = Subject::new();
    let tab = Memo::new(move |_| subject.lens.read().is_some().then(|| choices.tab.get()));
    let ranking = use_ranking(subject, move || tab.get() == Some(Tab::Target));
    let matrix = use_matrix(subject, move || tab.get() == Some(Tab::Pairs));

    let size = move || {
        let trace = prepared.trace()?;
        let after = match trace.effects.len() {
            0 => String::new(),
            steps => format!(", after {}", counted(steps, "step")),
        };
        let (rows, columns) = (trace.outline.rows, trace.outline.columns.len());
        Some(format!("{} and {}{after}.", counted(rows, "row"), counted(columns, "column")))
    };
    let headline = move || {
        let finding = match tab.get() {
            Some(Tab::Target) => ranking.get().map(|ranking| target_headline(&ranking)),
            Some(Tab::Pairs) => matrix.answer.get().and_then(|matrix| pairs_headline(&matrix)),
            Some(Tab::Sql) => Some("Ask the tables anything, in SQL.".into_any()),
            _ => None,
        };
        finding.unwrap_or_else(|| size().unwrap_or_else(|| "The table is not ready.".to_owned()).into_any())
    };
    let advice = move || match tab.get() {
        None => "There is something to explore once the files are read and the steps are taken.",
        Some(Tab::Columns) => "Choose a column to see its distribution, and click a bar to list its rows.",
        Some(Tab::Target) => "Each column against the target, the most telling first.",
        Some(Tab::Pairs) => "Click a cell of the matrix to see that pair, or choose any two columns.",
        Some(Tab::Rows) => "Every row of the prepared table. Click a heading to sort by it.",
        Some(Tab::Sql) => "A query only reads, so nothing here can change your data or the recipe.",
    };
    let body = move || {
        tab.get().map(|tab| match tab {
            Tab::Columns => view! { <Columns subject /> }.into_any(),
            Tab::Target => view! { <AgainstTarget subject ranking /> }.into_any(),
            Tab::Pairs => view! { <Pairs subject matrix /> }.into_any(),
            Tab::Rows => view! { <PreparedRows subject /> }.into_any(),
            Tab::Sql => view! { <Sql subject /> }.into_any(),
        })
    };
    let failure = move || {
        let (index, problem) = prepared.failure()?;
        Some(view! {
            <div class="card notice warn">
                <Icon glyph=Glyph::Warning />
                <div>
                    <p class="finding">{format!("This is the table before step {}, which fails", index + 1)}</p>
                    <p>{problem.to_string()}</p>
                </div>
            </div>
        })
    };
    view! {
        <div class="lead explore">
            <div><h1>{headline}</h1><p>{advice}</p></div>
            {segmented("What to explore", &Tab::NAMED, choices.tab.into(), move |tab| choices.tab.set(tab))}
        </div>
        {failure}
        {body}
    }
    .into_any()
}
