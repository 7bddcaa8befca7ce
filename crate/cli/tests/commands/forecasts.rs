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
