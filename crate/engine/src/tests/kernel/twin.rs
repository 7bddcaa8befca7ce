//! Seeded tables of readings, and kernels by brute force.

use kernelwood_schema::text::cell_text;
use kernelwood_schema::{ColumnType, Combine, Kernel, Recipe, Report, Request, Spot, Term};
use kernelwood_table::random::{Draws, Purpose, Seed};
use kernelwood_table::{Result, cell_of};
use serde_json::{Value, json};

use crate::workbench::desk::Desk;

/// 31 December 2015 and 29 February 2016.
pub const NEW_YEARS_EVE: f64 = 16_800.0;
pub const LEAP_DAY: f64 = 16_860.0;
const PLACES: [[f64; 2]; 8] = [
    [90.0, 0.0],
    [89.5, 120.0],
    [-89.9, -60.0],
    [10.0, 179.9],
    [10.5, -179.8],
    [58.4, 15.6],
    [58.9, 14.8],
    [59.3, 18.1],
];

#[derive(Clone, Copy, Debug)]
pub struct Row {
    pub place: [f64; 2],
    pub day: f64,
    pub hour: f64,
    pub x: f64,
    pub y: f64,
}

pub fn draws(seed: i64) -> Draws {
    Seed::new(seed, Purpose::Points).draws()
}

fn pick<T: Copy>(draws: &mut Draws, choices: &[T]) -> T {
    choices[draws.below(choices.len())]
}

/// On `days` days about each of two New Years and a leap day, so that few days give many repeats.
pub fn row(draws: &mut Draws, days: usize) -> Row {
    let around = pick(draws, &[NEW_YEARS_EVE - 365.0, NEW_YEARS_EVE, LEAP_DAY]);
    Row {
        place: pick(draws, &PLACES),
        day: around + draws.below(days) as f64 - (days / 2) as f64,
        hour: pick(draws, &[0.0, 0.5, 6.0, 12.25, 18.0, 23.75, 24.0]),
        x: draws.below(5) as f64 * 1.5,
        y: (100 + draws.below(400)) as f64 / 10.0,
    }
}

pub fn rows(draws: &mut Draws, count: usize, days: usize) -> Vec<Row> {
    (0..count).map(|_| row(draws, days)).collect()
}

/// At the poles, across the date line, over New Year and midnight, on 29 February, far from all, and before all.
pub fn awkward_queries() -> Vec<Row> {
    let at = |place, day, hour, x| Row { place, day, hour, x, y: 0.0 };
    vec![
        at([90.0, -135.0], NEW_YEARS_EVE, 23.75, 0.0),
        at([-90.0, 0.0], NEW_YEARS_EVE + 1.0, 0.0, 3.0),
        at([10.2, -180.0], NEW_YEARS_EVE, 24.0, 1.0),
        at([10.2, 180.0], LEAP_DAY, 12.25, 6.0),
        at([58.4, 15.6], LEAP_DAY + 1461.0, 0.25, 2.2),
        at([-30.0, 80.0], LEAP_DAY + 140.0, 3.0, 60.0),
        at([58.4, 15.6], 0.0, 12.0, 3.0),
    ]
}

/// Some of the four kinds of term, narrow enough now and then for every weight to underflow.
pub fn kernel(draws: &mut Draws) -> Kernel {
    let number = |width, period| Term::Number { column: "x".into(), width, period };
    let all = [
        distance(pick(draws, &[100.0, 700.0, 9000.0])),
        date(pick(draws, &[1.0, 15.0, 400.0]), pick(draws, &[None, Some(365.0), Some(365.25)])),
        hour(pick(draws, &[0.1, 2.0]), pick(draws, &[None, Some(24.0)])),
        number(pick(draws, &[0.5, 4.0]), None),
        number(2.0, Some(5.0)),
    ];
    let mut terms: Vec<Term> = all.iter().filter(|_| draws.below(3) > 0).cloned().collect();
    terms.extend(terms.is_empty().then(|| all[0].clone()));
    draws.shuffle(&mut terms, &*kernelwood_learn::fixtures::HOST).unwrap();
    let has_clock = terms.iter().any(|term| matches!(term, Term::Date { .. } | Term::Hour { .. }));
    Kernel { terms, past_only: has_clock && draws.below(2) == 0 }
}

pub fn distance(width: f64) -> Term {
    Term::Distance { latitude: "lat".into(), longitude: "lon".into(), width, radius_km: 6371.0 }
}

pub fn date(width: f64, period: Option<f64>) -> Term {
    Term::Date { column: "date".into(), width, period }
}

pub fn hour(width: f64, period: Option<f64>) -> Term {
    Term::Hour { column: "time".into(), width, period }
}

pub fn usual(past_only: bool) -> Kernel {
    Kernel { terms: vec![distance(700.0), date(15.0, Some(365.25)), hour(2.0, Some(24.0))], past_only }
}

impl Row {
    pub fn date(&self) -> String {
        cell_text(&cell_of(ColumnType::Date, self.day))
    }

    fn time(&self) -> String {
        cell_text(&cell_of(ColumnType::Time, self.hour * 3600.0))
    }

    pub fn query(&self) -> Value {
        json!({"lat": self.place[0], "lon": self.place[1], "date": self.date(), "time": self.time(), "x": self.x})
    }

    pub fn spot(&self) -> Spot {
        let [latitude, longitude] = self.place.map(Some);
        Spot {
            latitude,
            longitude,
            date: Some(self.date()),
            hour: Some(self.hour),
            numbers: [("x".into(), self.x)].into(),
        }
    }
}

/// Every third row is of the fold 0.
pub fn desk(rows: &[Row]) -> Desk {
    let line = |(index, row): (usize, &Row)| {
        let [lat, lon] = row.place;
        format!("Place {lat} {lon},{lat},{lon},{},{},{},{},{}\n", row.date(), row.time(), row.x, index % 3, row.y)
    };
    Desk::of(&format!("name,lat,lon,date,time,x,fold,y\n{}", rows.iter().enumerate().map(line).collect::<String>()))
}

/// With no split and no folds, unless `more` has them.
pub fn recipe(desk: &Desk, more: Value) -> Recipe {
    let mut recipe = json!({
        "version": 2, "sources": desk.sources, "target": "y", "split": {"kind": "none"}, "folds": {"kind": "none"},
    });
    more.as_object().unwrap().iter().for_each(|(key, value)| recipe[key] = value.clone());
    Recipe::try_from(recipe).unwrap()
}

pub fn run(desk: &Desk, more: Value) -> Result<Report> {
    desk.ask(Request::Run { recipe: recipe(desk, more) })
}

/// The sum, and then the product.
pub fn models(kernel: &Kernel) -> Value {
    let params = |combine| json!({"combine": combine, "terms": kernel.terms, "past_only": kernel.past_only});
    ["sum", "product"].map(|name| json!({"name": name, "kind": "kernel", "params": params(name)})).into()
}

pub const COMBINES: [Combine; 2] = [Combine::Sum, Combine::Product];

pub fn apart(term: &Term, a: &Row, b: &Row) -> f64 {
    let plain = match term {
        Term::Distance { radius_km, .. } => {
            let ([north_a, east_a], [north_b, east_b]) = (a.place.map(f64::to_radians), b.place.map(f64::to_radians));
            let haversine = |angle: f64| (angle / 2.0).sin().powi(2);
            let whole = haversine(north_a - north_b) + north_a.cos() * north_b.cos() * haversine(east_a - east_b);
            2.0 * radius_km * whole.min(1.0).sqrt().asin()
        }
        Term::Date { .. } => (a.day - b.day).abs(),
        Term::Hour { .. } => (a.hour - b.hour).abs(),
        Term::Number { .. } => (a.x - b.x).abs(),
    };
    term.period().map_or(plain, |period| (plain % period).min(period - plain % period))
}

/// The rows allowed, each with its share of the weight.
pub fn shares(rows: &[Row], kernel: &Kernel, combine: Combine, query: &Row) -> Vec<(Row, f64)> {
    let has = |is_it: fn(&Term) -> bool| f64::from(u8::from(kernel.terms.iter().any(is_it)));
    let (days, hours) = (has(|term| matches!(term, Term::Date { .. })), has(|term| matches!(term, Term::Hour { .. })));
    let moment = |row: &Row| days * 24.0 * row.day + hours * row.hour;
    let allowed = rows.iter().filter(|row| !kernel.past_only || moment(row) < moment(query));
    let exponents = |row: &Row| {
        let each = kernel.terms.iter().map(|term| (apart(term, row, query) / term.width()).powi(2));
        if combine == Combine::Sum { each.collect() } else { vec![each.sum::<f64>()] }
    };
    let exponents: Vec<(Row, Vec<f64>)> = allowed.map(|row| (*row, exponents(row))).collect();
    let least = exponents.iter().flat_map(|(_, all)| all).copied().fold(f64::INFINITY, f64::min);
    let weigh = |(row, all): (Row, Vec<f64>)| (row, all.iter().map(|exponent| (least - exponent).exp()).sum::<f64>());
    let weights: Vec<_> = exponents.into_iter().map(weigh).collect();
    let whole: f64 = weights.iter().map(|(_, weight)| weight).sum();
    weights.into_iter().map(|(row, weight)| (row, weight / whole)).collect()
}

pub fn predict(rows: &[Row], kernel: &Kernel, combine: Combine, query: &Row) -> Option<f64> {
    shares(rows, kernel, combine, query).iter().map(|(row, share)| row.y * share).reduce(|a, b| a + b)
}

/// Over those of the pairs of a row and what it may use that have a prediction.
pub fn rmse(cases: impl Iterator<Item = (Row, Vec<Row>)>, kernel: &Kernel, combine: Combine) -> Option<f64> {
    let errors: Vec<f64> =
        cases.filter_map(|(row, rest)| Some(row.y - predict(&rest, kernel, combine, &row)?)).collect();
    (!errors.is_empty()).then(|| (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt())
}

#[track_caller]
pub fn assert_close(found: Option<f64>, expected: Option<f64>, context: &impl std::fmt::Debug) {
    let is_close =
        found.zip(expected).is_some_and(|(found, expected)| (found - expected).abs() <= 1e-9 * expected.abs());
    assert!(is_close || (found, expected) == (None, None), "{found:?} is not {expected:?}: {context:?}");
}
