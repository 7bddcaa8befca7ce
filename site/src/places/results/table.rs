//! The Models table.

use kernelwood_charts::text::names::{brief, capitalised};
use kernelwood_charts::text::number::extent;
use kernelwood_charts::text::scores::{Precision, duration};
use kernelwood_schema::{Kind, Metric, Metrics, ModelReport, Report, Task};
use leptos::prelude::*;

use super::parts::download_report;
use crate::state::Run;
use crate::state::analysis::results::ResultsChoices;
use crate::state::verdict::winner;

/// A column of scores.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Column {
    rows: Rows,
    metric: Metric,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Rows {
    Folds,
    Training,
    OutOfBag,
    Test,
    /// Of the test score.
    Interval,
}

impl Column {
    fn heading(self) -> String {
        let rows = match self.rows {
            Rows::Folds => "Cross-validated",
            Rows::Training => "Training",
            Rows::OutOfBag => "Out-of-bag",
            Rows::Test => "Test",
            Rows::Interval => return "95 % interval".to_owned(),
        };
        format!("{rows} {}", self.metric.label())
    }

    fn score(self, model: &ModelReport) -> Option<f64> {
        let of = |metrics: &Option<Metrics>| metrics.as_ref()?.get(self.metric);
        match self.rows {
            Rows::Folds => model.cv.as_ref()?.mean,
            Rows::Training => of(&model.train),
            Rows::OutOfBag => of(&model.oob),
            Rows::Test | Rows::Interval => of(&model.test),
        }
    }

    /// Whether a phone leaves it out.
    fn is_lesser(self, ranking: Self) -> bool {
        matches!(self.metric, Metric::Mae | Metric::BalancedAccuracy | Metric::F1 | Metric::LogLoss)
            || matches!(self.rows, Rows::OutOfBag | Rows::Interval)
            || (self.rows == Rows::Training && ranking.rows != Rows::Training)
    }
}

/// What all the rows have in common.
#[derive(Clone, Debug, PartialEq)]
struct Layout {
    /// The column that orders the models.
    ranking: Column,
    others: Vec<Column>,
    /// For RMSE and MAE.
    errors: Precision,
    /// For the scores that have no unit.
    shares: Precision,
    /// The score whose bar is full.
    longest: f64,
}

impl Layout {
    fn new(report: &Report, is_full: bool) -> Self {
        let scored = if report.rows.test > 0 { Rows::Test } else { Rows::Training };
        let has_folds = report.models.iter().any(|model| model.cv.is_some());
        let ranking = Column { rows: if has_folds { Rows::Folds } else { scored }, metric: report.metric };
        let usual = report.task.metrics()[0];
        let mut others = vec![Column { rows: Rows::Training, metric: usual }];
        others.extend(report.metrics().into_iter().map(|metric| Column { rows: scored, metric }));
        others.dedup();
        let has_bags = report.models.iter().any(|model| model.oob.is_some());
        others.extend(has_bags.then_some(Column { rows: Rows::OutOfBag, metric: usual }));
        let (tested, has_interval) = (report.metric, |model: &ModelReport| model.interval(report.metric).is_some());
        if let Some(place) = others.iter().position(|column| *column == Column { rows: Rows::Test, metric: tested }) {
            let interval =
                report.models.iter().any(has_interval).then_some(Column { rows: Rows::Interval, metric: tested });
            // It follows its score, also where that ranks the models.
            let place = if has_folds { place + 1 } else { 0 };
            others.splice(place..place, interval);
        }
        others.retain(|column| *column != ranking);
        let scores = |column: Column| report.models.iter().filter_map(move |model| column.score(model));
        let errors = Precision::of(scores(Column { rows: scored, metric: Metric::Rmse }), 3);
        let (errors, shares) =
            if is_full { (Precision::FULL, Precision::FULL) } else { (errors, Precision::Decimals(3)) };
        let longest = if report.metric.higher_is_better() { 1.0 } else { extent(scores(ranking)).1 };
        Self { ranking, others, errors, shares, longest }
    }

    fn text(&self, metric: Metric, score: Option<f64>) -> String {
        if matches!(metric, Metric::Rmse | Metric::Mae) { self.errors } else { self.shares }.text(score)
    }

    fn cell(&self, column: Column, model: &ModelReport) -> String {
        let text = |score| self.text(column.metric, score);
        match model.interval(column.metric) {
            _ if column.rows != Rows::Interval => text(column.score(model)),
            Some(it) => {
                format!("{}{}{}", text(Some(it.low)), if it.low < 0.0 { " to " } else { "–" }, text(Some(it.high)))
            }
            None => text(None),
        }
    }

    fn spread(&self, model: &ModelReport) -> Option<String> {
        Some(format!(" ±\u{a0}{}", self.text(self.ranking.metric, Some(model.cv.as_ref()?.sd?))))
    }

    fn bar(&self, model: &ModelReport) -> f64 {
        let score = self.ranking.score(model).filter(|_| self.longest > 0.0);
        score.map_or(0.0, |score| (score / self.longest).clamp(0.0, 1.0))
    }
}

/// The table as text: its headings, and then a row for each model.
pub fn cells(report: &Report) -> Vec<Vec<String>> {
    let layout = Layout::new(report, false);
    let columns = || [layout.ranking].into_iter().chain(layout.others.iter().copied());
    let row = |model: &ModelReport| {
        let mut scores: Vec<_> = columns().map(|column| layout.cell(column, model)).collect();
        scores[0] += &layout.spread(model).unwrap_or_default();
        [vec![model.title(report.task), settings(model, report.task)], scores].concat()
    };
    let headings = ["Model", "Settings"].map(str::to_owned).into_iter().chain(columns().map(Column::heading));
    [headings.collect()].into_iter().chain(report.ranked().into_iter().map(row)).collect()
}

/// With the kind's standard name, where the model has a name of the user's.
fn settings(model: &ModelReport, task: Task) -> String {
    match model.title(task) == model.name {
        true => format!("{}, {}", model.kind.full_title(task, &model.params), model.settings()),
        false => model.settings(),
    }
}

pub fn explanation(run: &Run) -> String {
    let meaning = match run.report.metric {
        Metric::Rmse => format!("is the root mean squared error, in the units of {}", brief(&run.report.target)),
        Metric::Mae => format!("is the mean size of an error, in the units of {}", brief(&run.report.target)),
        Metric::R2 => "is the share of the variation that is explained".to_owned(),
        Metric::Accuracy => "is the share of rows that are predicted rightly".to_owned(),
        Metric::BalancedAccuracy => "is the mean of each class’s share of right predictions".to_owned(),
        Metric::F1 => "is the harmonic mean of precision and recall".to_owned(),
        Metric::Auc => "is the chance that a row of a class is ranked above another row".to_owned(),
        Metric::Cost => "is what the misses and false alarms cost, for each row".to_owned(),
        Metric::LogLoss => "is how surprised the model is by the true classes".to_owned(),
    };
    let spread = match run.report.fold_count() {
        0 => String::new(),
        folds => format!("; ± is its spread over {folds} folds"),
    };
    let has_r2 =
        |model: &ModelReport| model.shown_metrics().and_then(Metrics::errors).is_none_or(|scored| scored.r2.is_some());
    let no_r2 =
        if run.report.models.iter().all(has_r2) { "" } else { " R² has no value on rows whose target never varies." };
    let has_kernel = run.report.models.iter().any(|model| model.kind == Kind::Kernel);
    let kernel = if has_kernel { " A kernel model has no training score." } else { "" };
    let has_bags = run.report.models.iter().any(|model| model.oob.is_some());
    let bags = if has_bags { " Out of bag, each training row is judged by the trees that did not see it." } else { "" };
    let has_intervals = run.report.models.iter().any(|model| !model.intervals.is_empty());
    let interval =
        if has_intervals { " The interval is where the test score would lie with endless test rows." } else { "" };
    let label = capitalised(run.report.metric.label());
    format!("{label} {meaning}{spread}.{interval}{no_r2}{kernel}{bags}")
}

#[component]
pub fn ModelsTable(run: Memo<Run>, shown_model: Signal<Option<String>>, choices: ResultsChoices) -> AnyView {
    let (is_full, is_wide) = (choices.has_full_digits, RwSignal::new(false));
    let layout = Memo::new(move |_| Layout::new(&run.read().report, is_full.get()));
    let head = move || {
        let Layout { ranking, others, .. } = layout.get();
        let (order, hint) =
            if ranking.metric.higher_is_better() { ("descending", "Longer") } else { ("ascending", "Shorter") };
        let heading = |column: Column| {
            let (is_lesser, is_of_bags) = (column.is_lesser(ranking), column.rows == Rows::OutOfBag);
            view! { <th scope="col" class:lesser=is_lesser class:of-bags=is_of_bags>{column.heading()}</th> }
        };
        view! {
            <tr>
                <th scope="col" class="text">"Model"</th>
                <th scope="col" aria-sort=order>{ranking.heading()}</th>
                <th scope="col" class="text bars">{hint}" is better"</th>
                {others.into_iter().map(heading).collect_view()}
                <th scope="col" class="lesser">"Time"</th>
            </tr>
        }
    };
    let rows = move || {
        let (run, layout) = (run.get(), layout.get());
        let best = winner(&run.report).filter(|_| run.is_finished).map(|model| &model.name);
        let row =
            |model: &ModelReport| row(model, run.report.task, &layout, Some(&model.name) == best, shown_model, choices);
        run.report.ranked().into_iter().map(row).collect::<Vec<_>>()
    };
    let toggle = |flag: RwSignal<bool>, class: &'static str, off: &'static str, on: &'static str| {
        view! {
            <button class=class on:click=move |_| flag.set(!flag.get_untracked())>
                {move || if flag.get() { on } else { off }}
            </button>
        }
    };
    let digest = move || {
        let digest = run.with(|run| (is_full.get() && run.is_finished).then(|| run.report.digest.clone()))?;
        Some(view! {
            <p class="card-foot hint">
                "Digest "<code>{digest}</code>". The same recipe and data give it on every machine."
            </p>
        })
    };
    view! {
        <div class="card flush scores" class:all-columns=is_wide class:full-digits=is_full class:of-classes=move || run.read().report.task == Task::Classification>
            <div class="sideways" tabindex="0" role="group" aria-label="Scores">
                <table class="table" aria-label="Models"><thead>{head}</thead><tbody>{rows}</tbody></table>
            </div>
            <div class="card-foot table-foot">
                <p class="hint">{move || explanation(&run.read())}" Choose a row to see that model’s charts."</p>
                {toggle(is_wide, "link narrow-only", "All columns", "Fewer columns")}
                {toggle(is_full, "link", "Full digits", "Fewer digits")}
                <button
                    class="link"
                    hidden=move || run.with(|run| !run.is_finished || run.number == 0)
                    on:click=move |_| download_report(&run.read_untracked())
                >
                    "Download JSON"
                </button>
            </div>
            {digest}
        </div>
    }
    .into_any()
}

fn row(
    model: &ModelReport,
    task: Task,
    layout: &Layout,
    is_best: bool,
    shown: Signal<Option<String>>,
    choices: ResultsChoices,
) -> AnyView {
    let name = StoredValue::new(model.name.clone());
    let is_shown = move || shown.get() == Some(name.get_value());
    let ranking = layout.ranking;
    let spread = layout.spread(model);
    let cell = |column: &Column| {
        view! { <td class:lesser=column.is_lesser(ranking) class:muted=column.rows == Rows::Interval>{layout.cell(*column, model)}</td> }
    };
    // The button is for the keyboard. Its click reaches the row, as a click anywhere else in it does.
    view! {
        <tr
            class:selected=is_shown
            class:reference=model.kind == Kind::Baseline
            on:click=move |_| choices.model.set(Some(name.get_value()))
        >
            <th scope="row" class="text">
                <div class="model-name">
                    <button class="clipped" title=model.name.clone() aria-label=model.title(task) aria-pressed=move || is_shown().to_string()>
                        {brief(&model.title(task))}
                    </button>
                    " "<span class="note settings">{settings(model, task)}</span>
                    " "{is_best.then(|| view! { <span class="badge accent">"Best"</span> })}
                </div>
            </th>
            <td>
                <strong>{layout.text(ranking.metric, ranking.score(model))}</strong><span class="note">{spread}</span>
            </td>
            <td class="bars">
                <div class:best=is_best style:width=format!("{:.1}%", 100.0 * layout.bar(model))></div>
            </td>
            {layout.others.iter().map(cell).collect_view()}
            <td class="lesser muted">{duration(model.fit_seconds)}</td>
        </tr>
    }
    .into_any()
}

#[cfg(test)]
mod tests {
    use kernelwood_charts::fixtures;

    use super::*;

    fn headings(report: &Report) -> String {
        let Layout { ranking, others, .. } = Layout::new(report, false);
        [ranking].into_iter().chain(others).map(Column::heading).collect::<Vec<_>>().join(", ")
    }

    #[test]
    fn an_interval_follows_its_test_score() {
        let mut report = fixtures::report(&[16.0, 4.0]);
        report.models[1].intervals.push(kernelwood_schema::Interval { metric: Metric::Rmse, low: 3.5, high: 4.5 });
        assert_eq!(cells(&report)[0][4..6], ["Test RMSE", "95 % interval"]);
        assert_eq!(cells(&report)[1][4..6], ["4.00", "3.50–4.50"]);
        report.models.iter_mut().for_each(|model| model.cv = None);
        assert!(headings(&report).starts_with("Test RMSE, 95 % interval, Training"));
    }

    #[test]
    fn the_first_column_ranks_and_none_is_empty_or_repeated() {
        let mut report = fixtures::report(&[16.0, 4.0]);
        assert_eq!(headings(&report), "Cross-validated RMSE, Training RMSE, Test RMSE, Test MAE, Test R²");
        assert_eq!(Layout::new(&report, false).bar(&report.models[1]), 0.25);
        report.models.iter_mut().for_each(|model| model.cv = None);
        assert_eq!(headings(&report), "Test RMSE, Training RMSE, Test MAE, Test R²");
        (report.rows.test, report.metric) = (0, Metric::R2);
        assert_eq!(headings(&report), "Training R², Training RMSE, Training MAE");
    }
}
