//! Summaries and reports as tables for a terminal.

use comfy_table::{CellAlignment, Table, presets};
use kernelwood_schema::text::{count, counted, exact, significant};
use kernelwood_schema::{
    Cell, Covered, Dialect, MemberReport, Metric, Metrics, ModelReport, PredictionSummary, Report, StepReport, Summary,
    Task,
};

const DIGITS: usize = 5;
const LONGEST_CELL: usize = 40;
const MOST_COLUMNS_OF_ROWS: usize = 12;
const MOST_COEFFICIENTS: usize = 30;

/// Users' text with its control characters spelt out, so that it can't command the terminal.
pub fn printable(text: &str) -> String {
    text.chars()
        .map(|letter| if letter.is_control() { letter.escape_default().collect() } else { letter.to_string() })
        .collect()
}

/// The first `text_columns` are aligned left, and the rest right.
pub fn table(header: &[&str], text_columns: usize, rows: impl Iterator<Item = Vec<String>>) -> String {
    let shorten = |cell: &str| match cell.char_indices().nth(LONGEST_CELL) {
        Some((end, _)) => printable(&cell[..end]) + "…",
        None => printable(cell),
    };
    let mut table = Table::new();
    table.load_style(presets::NOTHING).set_header(header.iter().map(|name| shorten(name)));
    table.add_rows(rows.map(|row| row.iter().map(|cell| shorten(cell)).collect::<Vec<_>>()));
    for (index, column) in table.column_iter_mut().enumerate() {
        column.set_padding((0, 2));
        column.set_cell_alignment(if index < text_columns { CellAlignment::Left } else { CellAlignment::Right });
    }
    table.trim_fmt()
}

pub fn rounded(value: Option<f64>) -> String {
    value.map_or_else(|| "-".to_owned(), |value| significant(value, DIGITS))
}

pub fn spelt(cell: &Cell) -> String {
    match cell {
        Cell::Null => "-".to_owned(),
        Cell::String(text) => text.clone(),
        other => other.as_f64().map_or_else(|| other.to_string(), exact),
    }
}

pub fn summary(summary: &Summary) -> String {
    let columns = summary.columns.iter().map(|column| {
        let names = [column.name.clone(), column.kind.name().to_owned(), count(column.missing)];
        [&names[..], &[rounded(column.mean), rounded(column.sd), spelt(&column.min), spelt(&column.max)]].concat()
    });
    let shown = summary.columns.len().min(MOST_COLUMNS_OF_ROWS);
    let header: Vec<&str> =
        ["Row"].into_iter().chain(summary.columns[..shown].iter().map(|column| &*column.name)).collect();
    let tail = summary.tail.iter().zip(summary.rows - summary.tail.len()..).filter(|row| row.1 >= summary.head.len());
    let rows = summary.head.iter().zip(0..).chain(tail);
    let rows = rows.map(|(cells, row)| [count(row + 1)].into_iter().chain(cells[..shown].iter().map(spelt)).collect());
    let size = format!("{} and {}", counted(summary.rows, "row"), counted(summary.columns.len(), "column"));
    [
        format!("{size}, read as {}.", dialect(&summary.dialect)),
        table(&["Column", "Type", "Missing", "Mean", "SD", "Min", "Max"], 2, columns),
        table(&header, 0, rows),
    ]
    .join("\n\n")
}

fn dialect(dialect: &Dialect) -> String {
    let header = if dialect.header { "a header" } else { "no header" };
    let skipped = if dialect.skip > 0 { format!(", below {}", counted(dialect.skip, "line")) } else { String::new() };
    let Dialect { encoding, delimiter, decimal, sheet, .. } = dialect;
    match encoding.as_ref().zip(*delimiter) {
        Some((encoding, delimiter)) => {
            format!("{encoding} with delimiter {delimiter:?}, decimal mark {decimal:?} and {header}{skipped}")
        }
        None => format!("the sheet \"{}\" with {header}{skipped}", printable(sheet.as_deref().unwrap_or_default())),
    }
}

pub fn report(report: &Report) -> String {
    let lead = format!(
        "{}: predicting {} from {}.\nTrained on {} and tested on {}, of {} read.",
        printable(&report.title),
        printable(&report.target),
        counted(report.features.len(), "feature"),
        counted(report.rows.train, "row"),
        count(report.rows.test),
        count(report.rows.read),
    );
    let cv = format!("CV {}", report.metric.label());
    let (of_task, has_oob) = (report.metrics(), report.models.iter().any(|model| model.oob.is_some()));
    let heading = |rows: &str, metric: Metric| format!("{rows} {}", metric.label());
    let mut header = vec!["Model".to_owned(), "Settings".to_owned(), cv.clone(), "± SD".to_owned()];
    header.extend([heading("Train", of_task[0])].into_iter().chain(has_oob.then(|| heading("OOB", of_task[0]))));
    header.extend(of_task.iter().map(|metric| heading("Test", *metric)));
    let has_intervals = report.models.iter().any(|model| model.interval(report.metric).is_some());
    header.extend(
        has_intervals.then(|| heading("95 % interval of test", report.metric)).into_iter().chain(["Time".to_owned()]),
    );
    let header: Vec<&str> = header.iter().map(String::as_str).collect();
    let row = |model: &ModelReport| {
        let cv = model.cv.as_ref();
        let mut cells = vec![
            model.name.clone(),
            model.settings(),
            rounded(cv.and_then(|cv| cv.mean)),
            cv.and_then(|cv| cv.sd).map_or_else(|| rounded(None), |sd| significant(sd, 2)),
            score(&model.train, of_task[0]),
        ];
        cells.extend(has_oob.then(|| score(&model.oob, of_task[0])));
        cells.extend(of_task.iter().map(|metric| score(&model.test, *metric)));
        let interval = model
            .interval(report.metric)
            .map(|it| format!("{} to {}", significant(it.low, 4), significant(it.high, 4)));
        cells.extend(has_intervals.then(|| interval.unwrap_or_else(|| rounded(None))));
        cells.push(format!("{:.2} s", model.fit_seconds));
        cells
    };
    let step = |(index, step): (usize, &StepReport)| {
        let removed = step.rows_in.saturating_sub(step.rows_out);
        vec![format!("{}. {}", index + 1, step.op), count(step.rows_in), count(step.rows_out), count(removed)]
    };
    let steps = table(&["Step", "Rows in", "Rows out", "Removed"], 1, report.steps.iter().enumerate().map(step));
    let lead = if report.steps.is_empty() { lead } else { format!("{lead}\n\n{steps}") };
    let mut sections = vec![lead, table(&header, 2, report.ranked().into_iter().map(row))];
    sections.extend(
        report
            .models
            .iter()
            .flat_map(|model| [grid(model, &cv), members(model, &cv), coefficients(model, &report.classes)])
            .flatten(),
    );
    sections.extend(
        [seasonal(report), thresholds(report), coverage(report), confusion(report), predictions(report)]
            .into_iter()
            .flatten(),
    );
    sections.push(format!("Took {:.2} s. Digest {}", report.seconds, report.digest));
    sections.join("\n\n")
}

/// What `predict` says when it is done.
pub fn predicted(summary: &PredictionSummary) -> String {
    let has_value = |metric: &Metric| summary.metrics.as_ref().is_some_and(|metrics| metrics.get(*metric).is_some());
    let scores =
        Metric::all().filter(has_value).map(|metric| format!("{} {}", metric.label(), score(&summary.metrics, metric)));
    let scored = match summary.scored {
        0 => "None has a target to score.".to_owned(),
        rows => format!("Scored the {} with a target: {}.", count(rows), scores.collect::<Vec<_>>().join(", ")),
    };
    format!("Predicted {}. {scored}", counted(summary.rows, "row"))
}

fn score(metrics: &Option<Metrics>, metric: Metric) -> String {
    match metrics.as_ref().and_then(|metrics| metrics.get(metric)) {
        Some(share) if metric.higher_is_better() => format!("{share:.4}"),
        error => rounded(error),
    }
}

fn members(model: &ModelReport, cv: &str) -> Option<String> {
    let row = |member: &MemberReport| {
        let score = rounded(member.cv.as_ref().and_then(|cv| cv.mean));
        vec![member.name.clone(), member.settings(), format!("{:.2}", member.weight), score]
    };
    let rows = table(&["Member", "Settings", "Weight", cv], 2, model.learnt.members.iter().map(row));
    (!model.learnt.members.is_empty()).then(|| format!("Members of {}\n{rows}", printable(&model.name)))
}

fn seasonal(report: &Report) -> Option<String> {
    let baseline = report.seasonal_baseline.as_ref()?;
    let [rmse, mae] = [baseline.test.rmse, baseline.test.mae].map(rounded);
    Some(format!("{} Its test RMSE is {rmse}, and its MAE {mae}.", baseline.description()))
}

fn thresholds(report: &Report) -> Option<String> {
    let row = |model: &ModelReport| Some(vec![model.name.clone(), rounded(Some(model.threshold?))]);
    let rows: Vec<_> = report.ranked().into_iter().filter_map(row).collect();
    let class = printable(&spelt(report.positive.as_ref().filter(|_| !rows.is_empty())?));
    Some(format!(
        "The probability from which {class} is predicted\n{}",
        table(&["Model", "Threshold"], 1, rows.into_iter())
    ))
}

fn coverage(report: &Report) -> Option<String> {
    let row = |model: &ModelReport| {
        let Covered { share, mean_width, .. } = model.coverage.as_ref()?.all;
        Some(vec![model.name.clone(), format!("{:.1} %", 100.0 * share), rounded(Some(mean_width))])
    };
    let rows: Vec<_> = report.ranked().into_iter().filter_map(row).collect();
    (!rows.is_empty()).then(|| {
        format!(
            "90 % prediction intervals\n{}",
            table(&["Model", "Test rows covered", "Mean width"], 1, rows.into_iter())
        )
    })
}

/// Of the best model.
fn confusion(report: &Report) -> Option<String> {
    let best = *report.ranked().first().filter(|_| report.classes.len() <= MOST_COLUMNS_OF_ROWS)?;
    let confusion = &best.shown_metrics()?.of_classes()?.confusion;
    let classes: Vec<String> = report.classes.iter().map(spelt).collect();
    let header: Vec<&str> = ["True \\ predicted"].into_iter().chain(classes.iter().map(String::as_str)).collect();
    let row = |(class, row): (&String, &Vec<usize>)| {
        [class.clone()].into_iter().chain(row.iter().map(|rows| count(*rows))).collect()
    };
    let (name, part) = (printable(&best.name), if best.test.is_some() { "test" } else { "training" });
    Some(format!(
        "Confusion of {name}, on the {part} rows\n{}",
        table(&header, 1, classes.iter().zip(confusion).map(row))
    ))
}

/// A row for each query, with the cells in which the queries differ.
fn predictions(report: &Report) -> Option<String> {
    let (shared, varied) = report.query_columns();
    let first = report.queries.first()?;
    let models = report.models.iter().map(|model| &*model.name);
    let header: Vec<&str> = ["Query"].into_iter().chain(varied.iter().copied()).chain(models).collect();
    let rows = report.queries.iter().enumerate().map(|(index, query)| {
        let cells = varied.iter().map(|name| spelt(query.get(*name).unwrap_or(&Cell::Null)));
        let predictions = report.models.iter().map(|model| match model.predictions.get(index) {
            Some(class) if report.task == Task::Classification => spelt(class),
            number => rounded(number.and_then(Cell::as_f64)),
        });
        [count(index + 1)].into_iter().chain(cells).chain(predictions).collect()
    });
    let shared: Vec<String> = shared.iter().map(|name| format!("{name} {}", spelt(&first[*name]))).collect();
    let at = if shared.is_empty() { String::new() } else { format!(" for {}", printable(&shared.join(", "))) };
    Some(format!("Predictions{at}\n{}", table(&header, 1 + varied.len(), rows)))
}

fn grid(model: &ModelReport, score: &str) -> Option<String> {
    let header: Vec<&str> = model.grid.first()?.params.keys().map(String::as_str).chain([score, "± SD", ""]).collect();
    let best = model.cv.as_ref().and_then(|cv| cv.mean);
    let winner = model.grid.iter().position(|point| point.mean == best);
    let rows = model.grid.iter().enumerate().map(|(index, point)| {
        let mark = if Some(index) == winner { "best" } else { "" };
        let scores = [point.mean.map_or_else(|| rounded(None), |mean| significant(mean, 7)), rounded(point.sd)];
        point.params.values().map(Cell::to_string).chain(scores).chain([mark.to_owned()]).collect()
    });
    Some(format!("Grid of {}\n{}", printable(&model.name), table(&header, 0, rows)))
}

/// A column for each equation.
fn coefficients(model: &ModelReport, classes: &[Cell]) -> Option<String> {
    let single = model.coefficients.iter().map(|all| (model.intercept, all));
    let of_classes = model.class_equations.iter().take(MOST_COLUMNS_OF_ROWS).map(|it| (it.intercept, &it.coefficients));
    let equations: Vec<_> = single.chain(of_classes).collect();
    let terms = equations.first()?.1;
    let row = |name: &str, values: Vec<Option<f64>>| {
        let values = values.into_iter().map(|value| value.map_or_else(|| rounded(None), |value| significant(value, 7)));
        [name.to_owned()].into_iter().chain(values).collect()
    };
    let intercepts = row("(intercept)", equations.iter().map(|it| it.0).collect());
    let rows = terms
        .keys()
        .take(MOST_COEFFICIENTS)
        .map(|name| row(name, equations.iter().map(|it| it.1[name].as_f64()).collect()));
    let names: Vec<String> = classes.iter().take(equations.len()).map(spelt).collect();
    let (header, what) = match classes {
        [] => (vec!["Coefficient"], String::new()),
        [_, second] => (vec!["Coefficient"], format!(", for the log odds of {}", printable(&spelt(second)))),
        _ => (names.iter().map(String::as_str).collect(), ", for each class's score".to_owned()),
    };
    let more = match terms.len().saturating_sub(MOST_COEFFICIENTS)
        + model.class_equations.len().saturating_sub(equations.len())
    {
        0 => String::new(),
        more => format!("\nand {} more, which --json lists", count(more)),
    };
    let table = table(&[&["Term"], &header[..]].concat(), 1, [intercepts].into_iter().chain(rows));
    Some(format!("Equation of {}{what}\n{table}{more}", printable(&model.name)))
}
