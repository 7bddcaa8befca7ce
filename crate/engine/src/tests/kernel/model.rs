//! The kernel as one of a recipe's models.

use std::sync::Arc;

use kernelwood_models::kernel::{Index, Input};
use kernelwood_schema::text::count;
use kernelwood_schema::{ColumnType, Combine, Kernel, Query, Report, Request, Residuals, TableRef, Term, View};
use kernelwood_table::Column;
use serde_json::{Value, json};

use super::twin::*;
use crate::workbench::desk::Desk;

fn ask(desk: &Desk, kernel: &Kernel, queries: &[Row]) -> Report {
    run(desk, json!({"models": models(kernel), "queries": queries.iter().map(Row::query).collect::<Value>()})).unwrap()
}

fn says(report: &Report, code: &str) -> String {
    report.notices.iter().filter(|notice| notice.code == code).map(|notice| &*notice.message).collect()
}

#[test]
fn awkward_queries_agree_with_brute_force() {
    for seed in 0..60 {
        let draws = &mut draws(seed);
        // The last tables have several stripes of cells.
        let rows = if seed < 57 { rows(draws, 40 + 10 * seed as usize, 4) } else { rows(draws, 14_000, 300) };
        let (desk, kernel) = (desk(&rows), if seed < 58 { kernel(draws) } else { usual(seed == 58) });
        let queries = [awkward_queries(), vec![row(draws, 4)]].concat();
        let report = ask(&desk, &kernel, &queries);
        for (model, combine) in report.models[1..].iter().zip(COMBINES) {
            assert_eq!((&model.train, model.predictions.len()), (&None, queries.len()));
            for (query, found) in queries.iter().zip(&model.predictions) {
                assert_close(found.as_f64(), predict(&rows, &kernel, combine, query), &(seed, &kernel, combine, query));
            }
        }
    }
}

#[test]
fn a_query_with_no_earlier_row_gets_null_and_a_reason() {
    let report = ask(&desk(&rows(&mut draws(1), 50, 4)), &usual(true), &awkward_queries()[5..]);
    assert!(matches!(report.models[2].predictions[..], [Value::Number(_), Value::Null]));
    assert!(
        says(&report, "no_earlier_rows").contains("\"product\": Query 2 has no prediction: no training row is earlier")
    );
}

#[test]
fn with_past_only_later_readings_change_no_bit() {
    for seed in 0..30 {
        let draws = &mut draws(seed);
        let (count, days) = if seed == 0 { (20_000, 300) } else { (400, 6) };
        let (rows, mut kernel) = (rows(draws, count, days), Kernel { past_only: true, ..kernel(draws) });
        kernel.terms.retain(|term| !matches!(term, Term::Date { .. } | Term::Hour { .. }));
        kernel.terms.extend([hour(2.0, Some(24.0)), date(if seed % 2 == 0 { 15.0 } else { 0.01 }, None)]);
        let (day, is_later) = (LEAP_DAY, |row: &Row| row.day * 24.0 + row.hour >= LEAP_DAY * 24.0 + 12.25);
        let queries: Vec<Row> = awkward_queries().iter().map(|query| Row { day, hour: 12.25, ..*query }).collect();
        // Later readings are dropped, or get new places, times and values.
        let change = |row: &Row| match draws.below(4) {
            _ if !is_later(row) => Some(*row),
            0 => None,
            step => {
                Some(Row { place: [queries[step].place[0], 3.0], day: day + step as f64, hour: 7.5, x: 0.1, y: 1e9 })
            }
        };
        let changed: Vec<Row> = rows.iter().filter_map(change).collect();
        let [before, after] = [&rows, &changed].map(|rows| ask(&desk(rows), &kernel, &queries));
        assert_ne!(before.models[0].predictions, after.models[0].predictions);
        for model in 1..3 {
            assert!(before.models[model].predictions.iter().all(Value::is_number));
            assert_eq!(before.models[model].predictions, after.models[model].predictions, "{seed}");
        }
        let [before, after] =
            [&rows, &changed].map(|rows| super::view::curve(&desk(rows), &kernel, &queries[4], &[3.0]));
        assert_eq!(before, after, "{seed}");
    }
}

#[test]
fn a_grid_of_widths_is_cross_validated_as_brute_force_would() {
    let rows = rows(&mut draws(2), 240, 20);
    let mut models = models(&usual(true));
    models[1]["grid"] = json!({"terms.0.width": [100, 9000], "terms.2.period": [null, 24]});
    let report = run(&desk(&rows), json!({"models": models, "folds": {"kind": "column", "column": "fold"}})).unwrap();
    let model = &report.models[2];
    assert_eq!(model.grid.len(), 4);
    for point in &model.grid {
        let mut kernel = usual(true);
        kernel.terms[0] = distance(point.params["terms.0.width"].as_f64().unwrap());
        kernel.terms[2] = hour(2.0, point.params["terms.2.period"].as_f64());
        let of_fold = |fold: usize| {
            let rest: Vec<Row> = (0..).zip(&rows).filter(|(index, _)| index % 3 != fold).map(|(_, row)| *row).collect();
            rmse(rows.iter().skip(fold).step_by(3).map(|row| (*row, rest.clone())), &kernel, Combine::Product).unwrap()
        };
        assert_close(point.mean, Some((0..3).map(of_fold).sum::<f64>() / 3.0), point);
        assert_eq!(model.params.terms() == Some(kernel.terms), point.mean == model.cv.as_ref().unwrap().mean);
    }
    assert!(says(&report, "unscored_rows").contains("no earlier row"));
    assert_eq!(model.grid_edges[0].param, "terms.0.width");
}

#[test]
fn default_terms_are_as_wide_as_their_columns_deviation_in_any_scale() {
    let desk = Desk::of("a,b,word,y\n0,10,u,1\n2,,v,2\n4,30,u,4\n6,80,v,8\n");
    let term = |column, width| json!({"kind": "number", "column": column, "width": width});
    let models = json!([
        {"kind": "kernel"},
        {"name": "same", "kind": "kernel", "params": {"scale": "standard", "terms": [term("a", 1.0), term("b", 1.0)]}},
        {"name": "ranged", "kind": "kernel", "params": {"scale": "minmax", "terms": [term("a", 0.5)]}},
    ]);
    let queries = json!([{"a": 1, "b": 20}, {"a": 1, "b": null}, {"a": null, "b": null}]);
    let report = run(&desk, json!({"models": models, "queries": queries})).unwrap();
    // The gap is the median, 30, so the variances are 5 and 668.75.
    let mean = |of_a: f64, of_b: f64| {
        let rows = [(0.0, 10.0, 1.0), (2.0, 30.0, 2.0), (4.0, 30.0, 4.0), (6.0, 80.0, 8.0_f64)];
        let weight = |a: f64, b: f64| (-(a - 1.0).powi(2) / of_a - (b - 20.0).powi(2) / of_b).exp();
        Some(
            rows.iter().map(|row| weight(row.0, row.1) * row.2).sum::<f64>()
                / rows.iter().map(|row| weight(row.0, row.1)).sum::<f64>(),
        )
    };
    for model in &report.models[1..3] {
        assert_eq!(model.features, ["a", "b"]);
        let expected = [mean(5.0, 668.75), mean(5.0, f64::INFINITY), Some(3.75)];
        model
            .predictions
            .iter()
            .zip(expected)
            .for_each(|(found, expected)| assert_close(found.as_f64(), expected, model));
    }
    assert_close(Some(report.models[1].params.terms().unwrap()[0].width()), Some(5_f64.sqrt()), &"width");
    assert_close(report.models[3].predictions[0].as_f64(), mean(9.0, f64::INFINITY), &"minmax");
}

#[test]
fn a_datetime_serves_as_date_and_hour_and_rows_with_gaps_have_no_weight() {
    let desk = Desk::of("at,y\n1969-12-31 23:30:00,1\n1970-01-01 00:30:00,3\n,100\n1970-01-01 12:00:00,50\n");
    let terms = json!([{"kind": "date", "column": "at", "width": 1}, {"kind": "hour", "column": "at", "width": 1}]);
    let models = json!([{"kind": "kernel", "params": {"terms": terms, "past_only": true}}]);
    let report =
        run(&desk, json!({"models": models, "queries": [{"at": "1970-01-01 01:00:00"}, {"at": null}]})).unwrap();
    let (far, near) = ((-1.0 - 2.25_f64).exp(), (-0.25_f64).exp());
    assert_close(report.models[1].predictions[0].as_f64(), Some((far + 3.0 * near) / (far + near)), &"datetime");
    assert_eq!(report.models[1].predictions[1], Value::Null);
    assert!(says(&report, "gaps_in_term").ends_with("the date term of \"at\": 1 row."));
}

#[test]
fn many_held_out_rows_are_sampled_alike_on_any_threads_and_in_every_view() {
    let rows = rows(&mut draws(3), 60_000, 300);
    let more = json!({"models": [models(&usual(true))[1]], "split": {"kind": "time", "column": "date", "test": 0.6}});
    let on = |threads| {
        let (pool, desk) = (rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap(), desk(&rows));
        (pool.install(|| run(&desk, more.clone())).unwrap(), desk)
    };
    let ((report, desk), (other, _)) = (on(1), on(3));
    assert_eq!(report.digest, other.digest);
    let scored = report.models[1].test_rows.unwrap();
    assert!((200..report.rows.test).contains(&scored));
    assert!(says(&report, "sampled_scores").contains(&format!("a seeded sample of {}", count(scored))));

    let recipe = recipe(&desk, more);
    let view = View::Residuals { bins: 10 };
    let residuals: Residuals =
        desk.ask(Request::View { recipe: recipe.clone(), model: "product".into(), view }).unwrap();
    assert_eq!(residuals.rows, scored);
    let sql = "SELECT count(product), sqrt(avg((y - product) * (y - product))) FROM predictions".to_owned();
    let query = Query { sql, preparation: recipe.preparation(), run: Some(recipe), attempt: 0 };
    let totals = desk.rows(TableRef::Query(Box::new(query))).remove(0);
    assert_eq!(totals[0], scored);
    assert_close(totals[1].as_f64(), report.models[1].test.as_ref().unwrap().errors().unwrap().rmse, &"SQL");
}

#[test]
fn what_cannot_be_done_is_refused_with_its_cause() {
    let desk = desk(&rows(&mut draws(4), 60, 4));
    let refusal = |params: Value| run(&desk, json!({"models": [{"kind": "kernel", "params": params}]})).unwrap_err();
    let term = |kind, column| json!({"terms": [{"kind": kind, "column": column, "width": 1}]});
    assert!(refusal(term("date", "dat")).remedy.starts_with("Did you mean \"date\""));
    assert_eq!(refusal(term("date", "time")).code, "wrong_type");
    assert_eq!(refusal(term("number", "y")).code, "target_is_feature");
    assert_eq!(refusal(term("hour", "lon")).code, "out_of_range");
    assert_eq!(refusal(json!({"past_only": true})).code, "no_clock");
    let swapped = json!({"terms": [{"kind": "distance", "latitude": "lon", "longitude": "lat", "width": 1}]});
    assert!(refusal(swapped).remedy.contains("swapped"));
    let terms = json!([date(1.0, None), term("number", "x")["terms"][0]]);
    assert_eq!(refusal(json!({"terms": terms, "past_only": true, "scale": "minmax"})).code, "scale_sees_future");

    let recipe = recipe(&desk, json!({"models": models(&usual(false))}));
    let view = Request::View { recipe, model: "sum".into(), view: View::Residuals { bins: 10 } };
    assert_eq!(desk.ask::<Residuals>(view).unwrap_err().code, "nothing_scored");
}

#[test]
fn models_with_the_same_terms_and_rows_share_one_index() {
    let column = |values: &[f64]| Arc::new(Column::from_numbers(ColumnType::Number, values));
    let (x, other) = (column(&[1.0, 2.0, 3.0]), column(&[4.0, 4.0, 6.0]));
    let index = |input: &Arc<Column>, target: &Column, rows: &[u32]| {
        let input = Input::new(&Term::Number { column: "x".into(), width: 1.0, period: None }, |_| Ok(input.clone()));
        Index::shared(&[input.unwrap()], (target, None), rows, &*kernelwood_learn::fixtures::HOST, &|_| Ok(())).unwrap()
    };
    let first = index(&x, &other, &[0, 1]);
    let all = [
        index(&x, &other, &[0, 1]),
        index(&x, &other, &[0, 2]),
        index(&x, &x, &[0, 1]),
        index(&other, &other, &[0, 1]),
    ];
    assert_eq!(all.map(|index| Arc::ptr_eq(&index, &first)), [true, false, false, false]);
}

#[test]
fn midnights_before_and_after_1970_are_one_hour() {
    let moments =
        Arc::new(Column::from_values(ColumnType::Datetime, (-1500..1500).map(|day| f64::from(day) * 86_400.0)));
    let input = Input::new(&Term::Hour { column: "at".into(), width: 1.0, period: None }, |_| Ok(moments.clone()));
    let rows = Vec::from_iter(0..3000);
    let index =
        Index::new(&[input.unwrap()], &moments, &rows, &*kernelwood_learn::fixtures::HOST, &|_| Ok(())).unwrap();
    assert_eq!((index.cells, &index.axes[0].values[..]), (1, &[[0.0, 0.0]][..]));
}
