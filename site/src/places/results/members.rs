//! The models that `auto` has tried, with their scores and their weights in the blend.

use kernelwood_charts::text::names::capitalised;
use kernelwood_charts::text::number::share;
use kernelwood_charts::text::scores::Precision;
use kernelwood_schema::text::{count, counted};
use kernelwood_schema::{Kind, MemberReport, Metric};
use leptos::prelude::*;

use super::subject::Subject;
use crate::state::{Editor, Training, use_analysis};

/// Those of the model that is shown in detail, if it is a blend.
#[component]
pub fn BlendMembers(subject: Memo<Option<Subject>>) -> AnyView {
    let (editor, training, chosen) =
        (expect_context::<Editor>(), expect_context::<Training>(), use_analysis().results.model);
    let adopt = Callback::new(move |member: MemberReport| {
        editor.edit(|recipe| chosen.set(Some(recipe.add_model(member.spec()))));
        training.start();
    });
    let card = move || {
        let subject = subject.get()?;
        let mut members = subject.model().learnt.members.clone();
        members.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        let blended =
            count(members.iter().filter(|member| member.weight > 0.0 && member.kind != Kind::Baseline).count());
        let note = match members.first()?.cv {
            Some(_) => format!(
                "The blend has {blended} of the {} that were tried. Each was tuned on the folds that score it here, so only the \
                 blend’s own score is free of that choosing.",
                counted(members.len() - 1, "model")
            ),
            None => "The blend is the weighted mean of their predictions.".to_owned(),
        };
        Some(members_card(&members, subject.run.report.metric, note, Some(adopt)))
    };
    card.into_any()
}

/// With `adopt`, each member has a button that makes it an ordinary model.
pub fn members_card(
    members: &[MemberReport],
    metric: Metric,
    note: String,
    adopt: Option<Callback<MemberReport>>,
) -> AnyView {
    let score = |member: &MemberReport| member.cv.as_ref()?.mean;
    let precision = Precision::to_tell_apart(members.iter().filter_map(score));
    let row = |member: &MemberReport| {
        let button = |adopt: Callback<MemberReport>| {
            let (own, label) = (member.clone(), format!("Add as a model: {}", member.name));
            let is_shown = member.kind != Kind::Baseline;
            view! {
                <td>
                    {is_shown.then(|| view! {
                        <button class="link" aria-label=label on:click=move |_| adopt.run(own.clone())>"Add as a model"</button>
                    })}
                </td>
            }
        };
        view! {
            <tr>
                <th scope="row" class="text">
                    <div class="model-name">
                        <span>{capitalised(&member.name)}</span>" "<span class="note settings">{member.settings()}</span>
                    </div>
                </th>
                <td class:muted={member.weight == 0.0}>{share(member.weight, 0)}</td>
                <td>{precision.text(score(member))}</td>
                {adopt.map(button)}
            </tr>
        }
    };
    view! {
        <section class="card flush members">
            <header class="card-head"><div><h2>"Members"</h2><p class="note">{note}</p></div></header>
            <div class="sideways" tabindex="0" role="group" aria-label="Members and their weights">
                <table class="table dense" aria-label="Members">
                    <thead>
                        <tr>
                            <th scope="col" class="text">"Member"</th>
                            <th scope="col">"Weight"</th>
                            <th scope="col">{format!("CV {}", metric.label())}</th>
                            {adopt.map(|_| view! { <th scope="col"><span class="visually-hidden">"Actions"</span></th> })}
                        </tr>
                    </thead>
                    <tbody>{members.iter().map(row).collect_view()}</tbody>
                </table>
            </div>
        </section>
    }
    .into_any()
}
