//! Forecasts: what they may know, their baseline, and the next periods.

use std::ops::Range;
use std::path::Path;

use serde_json::{Value, json};

use crate::{folder_with, json_of, kernelwood, noise, numbers_in, predicted, refusal, trained};

/// Simulated daily sales of two shops, with a weekly cycle, a planned price and a measured temperature.
fn sales(days: Range<usize>, changed_from: usize) -> String {
    let line = |(day, shop): (usize, usize)| {
        let (row, shift) = (2 * day + shop, if day >= changed_from { 500.5 } else { 0.0 });
        let (price, temperature) = (5.0 + (3.0 * noise(row, 0)).floor(), 20.0 * noise(row, 1) + shift);
        let y = 50.0 + 30.0 * shop as f64 + [0.0, 2.0, 3.0, 5.0, 12.0, 25.0, 18.0][day % 7] + day as f64 / 20.0
            - 2.0 * price
            + 4.0 * noise(row, 2)
            + shift;
        format!("{},{},{price},{temperature:.2},{y:.2}\n", date(day), ["east", "west"][shop])
    };
    format!("day,shop,price,temperature,y\n{}", days.flat_map(|day| [(day, 0), (day, 1)]).map(line).collect::<String>())
}

/// Of 2023, from 0.
fn date(day: usize) -> String {
    let starts = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];
    let month = starts.partition_point(|start| *start <= day);
    format!("2023-{month:02}-{:02}", day - starts[month - 1] + 1)
}

fn recipe(more: Value) -> Value {
    let mut recipe = json!({"steps": [{"op": "lag", "column": "y", "time": "day", "horizon": 7}], "models": [{"kind": "linear"}, {"kind": "boosting"}]});
    recipe.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    recipe
}

fn printed(folder: &Path, arguments: &[&str]) -> Vec<Vec<String>> {
    let outcome = kernelwood(folder, arguments);
    assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
    outcome.stdout.lines().map(|line| line.split(',').map(String::from).collect()).collect()
}

#[test]
fn no_value_after_its_origin_changes_a_forecast() {
    // The test rows start on day 240, so the first origins are among the training days.
    let forecasts = |changed_from: usize| {
        let (folder, report) = trained("origin", &sales(0..300, changed_from), recipe(json!({})));
        assert_eq!(
            (&report["rows"]["test"], report["features"].to_string().contains("temperature")),
            (&json!(120), false)
        );
        printed(
            &folder,
            &["sql", "SELECT linear, boosting FROM predictions WHERE part = 'test' ORDER BY day, shop", "r.json"],
        )
        .split_off(1)
    };
    let whole = forecasts(300);
    for origin in [233, 239, 260] {
        let (changed, known) = (forecasts(origin + 1), 2 * (origin + 7 - 239));
        assert_eq!(changed[..known], whole[..known], "{origin}");
        assert_ne!(changed[known], whole[known], "{origin}");
    }
}

#[test]
fn the_next_periods_are_made_and_a_file_of_them_gets_the_same_forecast() {
    let (folder, report) = trained("next", &sales(0..300, 300), recipe(json!({})));
    assert!(report["notices"].to_string().contains("unknown_ahead"));
    let next = printed(&folder, &["forecast", "linear.kwmodel"]);
    assert_eq!((&next[0].join(","), next.len()), (&"day,shop,prediction,lower,upper".to_owned(), 15));
    assert_eq!(
        (&next[1][..2].join(","), &next[14][..2].join(",")),
        (&format!("{},east", date(300)), &format!("{},west", date(306)))
    );

    // A file's later rows are forecast from its earlier ones, and from no value within the horizon.
    let of_file = |table: String| {
        std::fs::write(folder.join("new.csv"), table).unwrap();
        predicted(&folder, &["linear.kwmodel", "new.csv", "--keep-id", "--interval", "0.9", "--keep", "y"])
    };
    let (later, changed) = (of_file(sales(300..320, 320)), of_file(sales(300..320, 300)));
    let [y, own, of_changed] =
        [(&later, "y"), (&later, "prediction"), (&changed, "prediction")].map(|(lines, name)| numbers_in(lines, name));
    assert!(own[..14] == of_changed[..14] && own[14] != of_changed[14]);
    assert!(y.iter().zip(&own).all(|(y, own)| (y - own).abs() < 8.0));
    assert!(later[1..15].iter().all(|line| next.contains(&[&line[..2], &line[3..]].concat())));

    std::fs::write(folder.join("far.csv"), format!("day,shop\n{},east\n{},east\n", date(306), date(307))).unwrap();
    let far = kernelwood(&folder, &["predict", "linear.kwmodel", "far.csv", "--keep-id"]);
    assert!(
        far.stdout.contains(&next[7][..3].join(","))
            && far.stdout.ends_with(",east,\n")
            && far.stderr.contains("horizon"),
        "{}{}",
        far.stdout,
        far.stderr
    );
    assert!(refusal(&folder, &["forecast", "linear.kwmodel", "--periods", "8"]).contains("up to 7 days"));
    assert!(refusal(&folder, &["forecast", "baseline.kwmodel"]).contains("no forecast"));
}

#[test]
fn a_forecast_asks_only_for_what_it_cannot_know() {
    let steps = json!([{"op": "date_parts", "column": "day", "parts": ["weekday"]}, {"op": "rename", "names": {"day": "when"}},
{"op": "lag", "column": "y", "time": "when", "by": "shop", "horizon": 2, "lags": [7], "means": []}]);
    let more = json!({"steps": steps, "features": ["day_weekday", "shop", "price", "y_lag_7"]});
    let (folder, report) = trained("asked", &sales(0..300, 300), recipe(more));
    assert!(
        report["notices"].to_string().contains("known when a forecast is made: \\\"price\\\"."),
        "{}",
        report["notices"]
    );
    assert!(refusal(&folder, &["forecast", "linear.kwmodel"]).contains("future values of \"price\"."));
    let at = |second| {
        numbers_in(
            &printed(&folder, &["forecast", "linear.kwmodel", "--set", "price=5", "--set", second]),
            "prediction",
        )
    };
    let (cheap, dear) = (at("price=5"), at("price=7"));
    assert!(cheap[0] == dear[0] && (3.0..5.0).contains(&(cheap[1] - dear[1])), "{cheap:?} {dear:?}");
}

#[test]
fn the_seasonal_baseline_repeats_the_last_known_week() {
    let table = sales(0..300, 300);
    let y = numbers_in(&Vec::from_iter(table.lines().map(|line| line.split(',').map(String::from).collect())), "y");
    let rmse = |source: &dyn Fn(usize) -> usize| {
        ((480..600).map(|row| (y[row] - y[source(row)]).powi(2)).sum::<f64>() / 120.0).sqrt()
    };
    let of = |more| trained("seasonal", &table, recipe(more)).1["seasonal_baseline"]["test"]["rmse"].as_f64().unwrap();
    assert!((of(json!({})) - rmse(&|row| row - 14)).abs() < 1e-9);
    // With no lags, the model knows nothing after the training rows, and neither does the baseline.
    let plain = json!({"steps": [], "split": {"kind": "time", "column": "day"}});
    assert!((of(plain) - rmse(&|row| 466 + (row - 466) % 14)).abs() < 1e-9);
}

#[test]
fn a_days_forecast_of_the_bundled_weather_beats_the_seasonal_baseline() {
    let recipe = json!({"version": 2, "sources": [{"files": ["new-york-weather-2013.csv"]}], "target": "temp",
"steps": [{"op": "lag", "column": "temp", "time": "time_hour", "horizon": 24}]});
    let folder = folder_with("weather", &[("r.json", recipe.to_string().as_bytes())]);
    let report = json_of(&folder, &["run", "r.json", "--data", concat!(env!("CARGO_MANIFEST_DIR"), "/../course/data")]);
    let number = |value: &Value| value.as_f64().unwrap();
    let leader = report["models"]
        .as_array()
        .unwrap()
        .iter()
        .min_by(|a, b| number(&a["cv"]["mean"]).total_cmp(&number(&b["cv"]["mean"])))
        .unwrap();
    assert_eq!(report["seasonal_baseline"]["season"], 24);
    assert!(
        number(&leader["test"]["rmse"]) < number(&report["seasonal_baseline"]["test"]["rmse"]),
        "{} {}",
        leader["test"],
        report["seasonal_baseline"]
    );
}

/// What the linear model predicts for a file, after these steps and then the lag.
fn after_steps(steps: Value, table: &str, files: &[String]) -> Vec<Vec<f64>> {
    let lag = json!({"op": "lag", "column": "y", "time": "day", "by": [], "horizon": 1});
    let steps = [steps.as_array().unwrap().clone(), vec![lag]].concat();
    let (folder, _) = trained("steps before", table, json!({"steps": steps, "models": [{"kind": "linear"}]}));
    let of_file = |file: &String| {
        std::fs::write(folder.join("new.csv"), file).unwrap();
        numbers_in(&predicted(&folder, &["linear.kwmodel", "new.csv", "--keep", "day"]), "prediction")
    };
    files.iter().map(of_file).collect()
}

#[test]
fn a_files_values_become_lags_only_as_training_would_have_had_them() {
    let (table, later) = (sales(0..300, 300), sales(300..305, 305));
    let east: String = later.lines().filter(|line| !line.contains("west")).map(|line| format!("{line}\n")).collect();
    let all = after_steps(json!([{"op": "filter", "sql": "shop = 'east'"}]), &table, &[later.clone(), east]);
    assert_eq!(Vec::from_iter(all[0].iter().step_by(2).copied()), all[1]);

    let has_prediction = |values: &[f64]| Vec::from_iter(values.iter().map(|value| !value.is_nan()));
    let empty = format!("day,y\n{},70\n{},\n{},\n", date(300), date(301), date(302));
    let far = format!("day,y\n{},\n{},\n{},70\n", date(300), date(350), date(360));
    let all = after_steps(json!([{"op": "fill", "columns": ["y"], "value": 0}]), &table, &[empty]);
    assert_eq!(has_prediction(&all[0]), [true, true, false]);
    assert_eq!(has_prediction(&after_steps(json!([]), &table, &[far])[0]), [true, false, false]);

    let pooled = json!([{"op": "sql", "sql": "SELECT day, y FROM t WHERE shop = 'east'"}]);
    assert_eq!(has_prediction(&after_steps(pooled, &table, &[later])[0])[..3], [true, true, false]);
}

#[test]
fn series_that_start_late_or_end_early_and_a_lag_that_ends_early_are_followed() {
    let line = |(row, line): (usize, &str)| match (row.saturating_sub(1) / 2, line.contains("west")) {
        (..150, true) => String::new(),
        (..100, false) if row > 0 => format!("{line}\n{}\n", line.replace("east", "gone")),
        (296.., _) => format!(
            "{}\n",
            line.split(',').enumerate().map(|(at, cell)| if at == 3 { "" } else { cell }).collect::<Vec<_>>().join(",")
        ),
        _ => format!("{line}\n"),
    };
    let whole: String = sales(0..300, 300).lines().enumerate().map(line).collect();
    let lag = |column| json!({"op": "lag", "column": column, "time": "day", "horizon": 2});
    for table in
        [whole.clone(), whole.lines().filter(|line| !line.contains("gone")).map(|line| format!("{line}\n")).collect()]
    {
        let (folder, _) = trained("uneven", &table, recipe(json!({"steps": [lag("temperature"), lag("y")]})));
        let next = printed(&folder, &["forecast", "linear.kwmodel"]);
        assert_eq!(Vec::from_iter(next[1..].iter().map(|line| &*line[1])), ["east", "east", "west", "west"]);
    }
}

#[test]
fn untidy_times_get_their_calendar_and_dates_as_numbers_a_remedy() {
    let table = |time: &dyn Fn(usize) -> String| {
        format!("t,y\n{}", (0..120).map(|row| format!("{},{}\n", time(row), noise(row, 0))).collect::<String>())
    };
    let recipe = json!({"steps": [{"op": "lag", "column": "y", "time": "t"}], "models": [{"kind": "linear"}]});
    let next = |time: &dyn Fn(usize) -> String| {
        printed(&trained("untidy", &table(time), recipe.clone()).0, &["forecast", "linear.kwmodel"]).remove(1).remove(0)
    };
    let jitter = |row: usize, most: f64| (most * noise(row, 1)) as usize;
    assert_eq!(
        next(&|row| format!("{} {:02}:0{}:{:02}", date(row / 24), row % 24, row % 2, jitter(row, 60.0))),
        "2023-01-06 00:00:00"
    );
    assert_eq!(
        next(&|row| format!("{} {:02}:{:02}:00", date(row), 6 + jitter(row, 15.0), row % 60)),
        "2023-05-01 12:00:00"
    );
    assert_eq!(
        next(&|row| if row == 119 {
            "2003-03-15".to_owned()
        } else {
            format!("{}-{:02}-01", 2000 + row / 12, 1 + row % 12)
        }),
        "2009-12-01"
    );
    assert_eq!(next(&|row| format!("{:.11}", 2000.0 + row as f64 / 12.0)), "2010");

    let mut recipe = recipe.clone();
    (recipe["version"], recipe["sources"], recipe["target"]) = (json!(2), json!([{"files": ["t.csv"]}]), json!("y"));
    let numbered = table(&|row| (200_001 + 100 * (row / 12) + row % 12).to_string());
    let folder = folder_with("numbered", &[("t.csv", numbered.as_bytes()), ("r.json", recipe.to_string().as_bytes())]);
    assert!(refusal(&folder, &["run", "r.json"]).contains("make_date("));
}
