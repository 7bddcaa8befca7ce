//! The class as a table that can be sorted, and as CSV.

use std::cmp::Ordering;

use kernelwood_charts::Holds;
use kernelwood_charts::text::scores::Precision;
use kernelwood_schema::Metric;
use kernelwood_schema::csv::CsvWriter;
use kernelwood_schema::text::some_of;
use leptos::prelude::*;
use serde_json::json;

use super::hand_in::{HandIn, Standing};
use super::room::Classroom;
use crate::ui::{Glyph, Icon, download, file_stem};

#[derive(Clone, Copy, PartialEq)]
enum Column {
    Name,
    Score,
    Standing,
    Locks,
    Checks,
    Time,
}

impl Column {
    /// Names from A, the best score first, and otherwise what needs a look first.
    fn order(self, metric: Metric, a: &HandIn, b: &HandIn) -> Ordering {
        let (of_a, of_b) = (&a.mark, &b.mark);
        match self {
            Self::Name => collated(&a.name(), &b.name()),
            Self::Score => metric.order(of_a.score, of_b.score),
            Self::Standing => of_a.standing.cmp(&of_b.standing),
            Self::Time => a.time.partial_cmp(&b.time).unwrap_or(Ordering::Equal),
            Self::Locks => of_b.breaches.len().cmp(&of_a.breaches.len()),
            Self::Checks => (of_b.leaks(), of_b.checks.len()).cmp(&(of_a.leaks(), of_a.checks.len())),
        }
    }
}

/// As the browser's language has it, so that Åsa does not come after Zoë in English.
fn collated(a: &str, b: &str) -> Ordering {
    js_sys::JsString::from(a).locale_compare(b, &js_sys::Array::new(), &js_sys::Object::new()).cmp(&0)
}

#[component]
pub fn ClassTable() -> AnyView {
    let (room, sort) = (expect_context::<Classroom>(), RwSignal::new((Column::Name, false)));
    let set_metric = Memo::new(move |_| room.assignment().map(|assignment| assignment.metric()));
    let first_metric = move || room.hand_ins.read().iter().find_map(|it| it.link.as_ref()?.claim.recipe.metric);
    let metric = Memo::new(move |_| set_metric.get().or_else(first_metric).unwrap_or(Metric::Rmse));
    let by_name = Memo::new(move |known: Option<&Vec<usize>>| {
        let all = room.hand_ins.read();
        known.filter(|known| known.len() == all.len()).cloned().unwrap_or_else(|| {
            let mut ids: Vec<usize> = (0..all.len()).collect();
            ids.sort_by(|a, b| Column::Name.order(Metric::Rmse, &all[*a], &all[*b]));
            ids
        })
    });
    let order = Memo::new(move |_| {
        let (all, mut ids, (column, is_reversed), metric) =
            (room.hand_ins.read(), by_name.get(), sort.get(), metric.get());
        if column != Column::Name {
            ids.sort_by(|a, b| column.order(metric, &all[*a], &all[*b]));
        }
        if is_reversed {
            ids.reverse();
        }
        ids
    });
    let listed = move || order.get().into_iter().map(|id| (room.removals.get(), id)).collect::<Vec<_>>();
    let precision = Memo::new(move |_| Precision::of(room.hand_ins.read().iter().filter_map(|it| it.mark.score), 4));
    // They compare each with all, so they wait until the marks stand still.
    let remarks = Memo::new(move |known: Option<&Vec<Vec<String>>>| {
        let all = room.hand_ins.read();
        let known = known.filter(|known| known.len() == all.len() && room.at_work.read().is_some());
        known.cloned().unwrap_or_else(|| all.iter().map(|hand_in| hand_in.remarks(&all)).collect())
    });

    let heading = move |column: Column, label: Signal<String>| {
        let direction = move || {
            let (sorted, is_reversed) = sort.get();
            let descends = matches!(column, Column::Locks | Column::Checks)
                || (column == Column::Score && metric.get().higher_is_better());
            (sorted == column).then_some(if descends != is_reversed { "descending" } else { "ascending" })
        };
        let arrow = move || {
            direction().map(|it| view! { <Icon glyph=if it == "ascending" { Glyph::Up } else { Glyph::Down } /> })
        };
        let press = move |_| sort.update(|sort| *sort = (column, *sort == (column, false)));
        view! { <th scope="col" class:text=column != Column::Score aria-sort=direction><button class="sorts" data-repeats on:click=press>{label}{arrow}</button></th> }
    };
    let named = move |column, label: &'static str| heading(column, Signal::stored(label.to_owned()));
    let score = Signal::derive(move || {
        set_metric.get().map_or("Score".to_owned(), |metric| format!("Score, {}", metric.label()))
    });
    let save = move |_| {
        let title = room.assignment().map(|assignment| assignment.title().to_owned()).unwrap_or_default();
        let csv = room.hand_ins.with(|all| csv(all, &order.read(), set_metric.get()));
        download(&format!("{}.csv", file_stem(&format!("{title} class"))), "text/csv", Holds::Names, [csv]);
    };
    view! {
        <div class="card flush">
            <div class="sideways" tabindex="0" role="group" aria-label="The class">
                <table class="table class-table" aria-label="Class">
                    <thead>
                        <tr>
                            {named(Column::Name, "Name")}{heading(Column::Score, score)}{named(Column::Standing, "Reproduced")}
                            {named(Column::Locks, "Broken locks")}{named(Column::Checks, "Warnings")}{named(Column::Time, "Sent")}
                        </tr>
                    </thead>
                    <For each=listed key=|it| *it children=move |(_, id)| rows(room, id, precision, remarks) />
                </table>
            </div>
            <div class="card-foot row spread wrap">
                <p class="hint">"A score is what the leading model gets here on the test rows. Click a name for the evidence."</p>
                <button class="button" on:click=save><Icon glyph=Glyph::Download />"Download CSV"</button>
            </div>
        </div>
    }
    .into_any()
}

fn rows(room: Classroom, id: usize, precision: Memo<Precision>, remarks: Memo<Vec<Vec<String>>>) -> AnyView {
    // A row that is about to go may be asked for its hand-in once more.
    let mark = Memo::new(move |_| room.hand_ins.read().get(id).map(|it| it.mark.clone()).unwrap_or_default());
    let (time, is_open) =
        (Memo::new(move |_| room.hand_ins.read().get(id).map(HandIn::time_text)), RwSignal::new(false));
    let name = room.hand_ins.read_untracked()[id].name();
    let standing = move || {
        let standing = mark.read().standing;
        let (class, glyph) = match standing {
            Standing::Reproduced => ("badge good", Glyph::Check),
            Standing::Differs | Standing::Damaged | Standing::Failed => ("badge bad", Glyph::Warning),
            Standing::Waiting => ("badge", Glyph::Minus),
            _ => ("badge warn", Glyph::Warning),
        };
        view! { <span class=class><Icon glyph />{standing.label()}</span> }
    };
    let locks = move || {
        mark.read()
            .breaches
            .iter()
            .map(|it| view! { <span class="badge bad"><Icon glyph=Glyph::Lock />{it.lock.name()}</span>" " })
            .collect_view()
    };
    let checks = move || {
        let badge = |check: &kernelwood_schema::Check| {
            view! { <span class="badge" class:bad=check.code == kernelwood_schema::Concern::Leakage title=check.heading()>{check.code.code().replace('_', " ")}</span>" " }
        };
        let left_out =
            (!mark.read().left_out.is_empty()).then(|| view! { <span class="badge bad">"left-out column"</span>" " });
        (left_out, mark.read().checks.iter().map(badge).collect_view())
    };
    view! {
        <tbody>
            <tr>
                <th scope="row" class="text">
                    <button class="row-title clipped" dir="auto" title=name.clone() aria-expanded=move || is_open.get().to_string() on:click=move |_| is_open.set(!is_open.get())>{name.clone()}</button>
                    <span class="hint">{move || remarks.read().get(id).map(|remarks| remarks.join(" · "))}</span>
                </th>
                <td>{move || precision.get().text(mark.read().score)}</td>
                <td class="text">{standing}</td>
                <td class="text wraps">{locks}</td>
                <td class="text wraps">{checks}</td>
                <td class="text muted">{time}</td>
            </tr>
            {move || is_open.get().then(|| {
                mark.track();
                view! { <tr class="evidence"><td colspan="6" class="text wraps">{evidence(room, id)}</td></tr> }
            })}
        </tbody>
    }
    .into_any()
}

fn sentences(HandIn { mark, .. }: &HandIn) -> Vec<String> {
    let breaches = mark.breaches.iter().map(|breach| format!("Broken lock: {}. {}", breach.lock.name(), breach.how));
    let left_out = (!mark.left_out.is_empty())
        .then(|| format!("It uses {}, which you left out.", some_of(mark.left_out.iter().map(String::as_str))));
    let checks = mark.checks.iter().map(|check| format!("{}. {}", check.heading(), check.evidence));
    [mark.why.clone()].into_iter().filter(|why| !why.is_empty()).chain(breaches).chain(left_out).chain(checks).collect()
}

fn evidence(room: Classroom, id: usize) -> AnyView {
    let hand_in = room.hand_ins.read_untracked().get(id).cloned().unwrap_or_default();
    let notes = hand_in.link.as_ref().map(|link| link.claim.notes.clone()).filter(|notes| !notes.is_empty());
    let model = Some(hand_in.mark.model.clone()).filter(|model| !model.is_empty());
    let href = hand_in.fragment.as_deref().map(str::to_owned);
    let may_run_again = matches!(hand_in.mark.standing, Standing::Skipped | Standing::Failed);
    view! {
        <div class="stack tight">
            {sentences(&hand_in).into_iter().map(|line| view! { <p>{line}</p> }).collect_view()}
            {notes.map(|notes| view! { <p class="sender-notes" dir="auto"><strong>"Notes: "</strong>{notes}</p> })}
            <p class="hint">{model.map(|model| format!("Leading model: {model}. "))}{format!("Found in {}.", hand_in.places.join("; "))}</p>
            <div class="links">
                {href.map(|href| view! { <a class="link" href=href target="_blank">"Open it in a new tab"</a> })}
                {may_run_again.then(|| view! { <button class="link" on:click=move |_| room.run_again(id)>"Run it with no time limit"</button> })}
                <button class="link" hidden=move || room.at_work.read().is_some() on:click=move |_| room.remove(id)>"Remove this hand-in"</button>
            </div>
        </div>
    }
    .into_any()
}

fn csv(all: &[HandIn], order: &[usize], metric: Option<Metric>) -> String {
    let names =
        "name score metric model result broken_locks checks remarks evidence notes found_in sent left_out_columns"
            .split(' ');
    let mut csv = CsvWriter::default();
    csv.text_row(names);
    for id in order {
        let (hand_in, mark, claim) = (&all[*id], &all[*id].mark, all[*id].link.as_ref().map(|link| &link.claim));
        csv.row([
            json!(hand_in.name()),
            json!(mark.score),
            json!(metric.or(claim.and_then(|claim| claim.recipe.metric)).map(Metric::name)),
            json!(mark.model),
            json!(mark.standing.label()),
            json!(mark.breaches.iter().map(|breach| breach.lock.name()).collect::<Vec<_>>().join("; ")),
            json!(mark.checks.iter().map(|check| check.code.code()).collect::<Vec<_>>().join("; ")),
            json!(hand_in.remarks(all).join("; ")),
            json!(sentences(hand_in).join(" ")),
            json!(claim.map(|claim| &claim.notes)),
            json!(hand_in.places.join("; ")),
            json!(hand_in.time_text()),
            json!(mark.left_out.join("; ")),
        ]);
    }
    // Without the mark, Excel misreads names with accents.
    format!("\u{feff}{}", csv.finish())
}
