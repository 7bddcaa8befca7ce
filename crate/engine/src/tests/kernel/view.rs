//! The kernel view's requests.

use kernelwood_schema::{
    Combine, Curve, FoundWidths, Kernel, KernelAsk, KernelOutline, KernelScores, LeaveOut, Reading, Request, Term,
    TreeCurves,
};
use kernelwood_table::Result;
use serde::de::DeserializeOwned;
use serde_json::json;

use super::twin::*;
use crate::workbench::desk::Desk;

fn ask<T: DeserializeOwned>(desk: &Desk, about: KernelAsk) -> Result<T> {
    desk.ask(Request::Kernel { recipe: recipe(desk, json!({})), about })
}

fn curve_of(kernel: &Kernel, query: &Row, hours: &[f64]) -> KernelAsk {
    KernelAsk::Curve { kernel: kernel.clone(), spot: query.spot(), hours: hours.into(), readings: 4 }
}

pub fn curve(desk: &Desk, kernel: &Kernel, query: &Row, hours: &[f64]) -> Curve {
    ask(desk, curve_of(kernel, query, hours)).unwrap()
}

#[test]
fn curves_and_fields_agree_with_brute_force_whatever_was_asked_before() {
    for seed in 0..26 {
        let draws = &mut draws(seed);
        let rows = if seed < 25 { rows(draws, 30 + 15 * seed as usize, 4) } else { rows(draws, 12_000, 300) };
        let (desk, mut kernel) = (desk(&rows), if seed < 25 { kernel(draws) } else { usual(true) });
        for query in awkward_queries().into_iter().skip(if seed < 25 { 0 } else { 5 }) {
            check_curve(&desk, &rows, &kernel, &query);
            let moved = draws.below(kernel.terms.len());
            kernel.terms[moved] = kernel.terms[moved].with_width(kernel.terms[moved].width() * 1.25);
            check_curve(&desk, &rows, &kernel, &query);
            for combine in COMBINES.into_iter().filter(|_| kernel.terms.iter().any(|term| term.radius_km().is_some())) {
                let (latitudes, longitudes, spot) = (vec![-40.0, 59.0], vec![15.0, 180.0], query.spot());
                let about = KernelAsk::Field { kernel: kernel.clone(), combine, spot, latitudes, longitudes };
                let field: Vec<Option<f64>> = ask(&desk, about).unwrap();
                for (at, place) in [[-40.0, 15.0], [-40.0, 180.0], [59.0, 15.0], [59.0, 180.0]].into_iter().enumerate()
                {
                    assert_close(
                        field[at],
                        predict(&rows, &kernel, combine, &Row { place, ..query }),
                        &(seed, &kernel),
                    );
                }
            }
        }
    }
}

fn check_curve(desk: &Desk, rows: &[Row], kernel: &Kernel, query: &Row) {
    let (Curve { points, focus, reason }, context) = (curve(desk, kernel, query, &[0.0, 9.0, 24.0]), (kernel, query));
    let effective = |shares: &[(Row, f64)]| shares.iter().map(|row| row.1 * row.1).reduce(|a, b| a + b).map(f64::recip);
    assert_eq!(points.len(), 3);
    for point in &points {
        let query = Row { hour: point.hour, ..*query };
        let product = shares(rows, kernel, Combine::Product, &query);
        assert_eq!(point.rows, product.len());
        assert_close(point.sum, predict(rows, kernel, Combine::Sum, &query), &context);
        assert_close(point.product, predict(rows, kernel, Combine::Product, &query), &context);
        assert_close(point.effective, effective(&product), &context);
    }
    assert_eq!(reason.is_some(), points[0].rows == 0);
    assert_eq!(focus.is_some(), predict(rows, kernel, Combine::Sum, query).is_some());
    let Some(focus) = focus else { return };
    for (weighing, combine) in [&focus.sum, &focus.product].into_iter().zip(COMBINES) {
        let mut shares = shares(rows, kernel, combine, query);
        assert_close(
            Some(focus.mean),
            Some(shares.iter().map(|row| row.0.y).sum::<f64>() / focus.rows as f64),
            &context,
        );
        assert_close(Some(weighing.prediction), predict(rows, kernel, combine, query), &context);
        assert_close(Some(weighing.effective), effective(&shares), &context);
        for (term, found) in kernel.terms.iter().zip(&weighing.far_shares) {
            let far = shares.iter().filter(|(row, _)| apart(term, row, query) > 2.0 * term.width());
            assert!((found - far.map(|row| row.1).sum::<f64>()).abs() < 1e-9, "{context:?}");
        }
        shares.sort_by(|a, b| b.1.total_cmp(&a.1));
        assert!(!weighing.heaviest.is_empty());
        for (reading, (_, share)) in weighing.heaviest.iter().zip(&shares) {
            assert_close(reading.share, Some(*share), &context);
            assert!(shares.iter().any(|row| row.0.y == reading.value && (row.1 - share).abs() <= 1e-9 * share));
        }
    }
}

#[test]
fn a_curve_is_quick_once_its_rows_are_indexed() {
    let (desk, query) = (desk(&rows(&mut draws(1), 200, 4)), awkward_queries()[4]);
    let request =
        |kernel: &Kernel| Request::Kernel { recipe: recipe(&desk, json!({})), about: curve_of(kernel, &query, &[4.0]) };
    assert!(desk.workbench.answer_if_quick(&request(&usual(true)), &desk.host).is_none());
    let heaviest = curve(&desk, &usual(true), &query, &[4.0]).focus.unwrap().product.heaviest.remove(0);
    assert_eq!(heaviest.name, Some(format!("Place {} {}", heaviest.latitude.unwrap(), heaviest.longitude.unwrap())));
    let mut moved = usual(false);
    moved.terms[0] = distance(55.0);
    assert!(desk.workbench.answer_if_quick(&request(&moved), &desk.host).unwrap().is_ok());
}

fn left_out(rows: &[Row], kernel: &Kernel, combine: Combine, leave_out: LeaveOut) -> Option<f64> {
    let case = |(index, row): (usize, &Row)| {
        let is_kept = |at: &usize| if leave_out == LeaveOut::Row { *at != index } else { rows[*at].place != row.place };
        (*row, (0..rows.len()).filter(is_kept).map(|at| rows[at]).collect())
    };
    rmse(rows.iter().enumerate().map(case), kernel, combine)
}

#[test]
fn left_out_scores_and_found_widths_agree_with_brute_force() {
    for seed in 0..16 {
        let draws = &mut draws(seed);
        let (rows, kernel) = (rows(draws, 60, 2), kernel(draws));
        let desk = desk(&rows);
        let scores: KernelScores = ask(&desk, KernelAsk::Scores { kernel: kernel.clone() }).unwrap();
        assert_eq!(scores.station.is_some(), kernel.terms.iter().any(|term| term.radius_km().is_some()));
        for (leave_out, scores) in
            [LeaveOut::Row, LeaveOut::Station].into_iter().zip([scores.row].into_iter().chain(scores.station))
        {
            for (combine, found) in COMBINES.into_iter().zip([scores.sum, scores.product]) {
                assert_close(found, left_out(&rows, &kernel, combine, leave_out), &(seed, &kernel, leave_out));
            }
            let combine = COMBINES[seed as usize % 2];
            let found: FoundWidths =
                ask(&desk, KernelAsk::FindWidths { kernel: kernel.clone(), combine, leave_out }).unwrap();
            assert_close(Some(found.rmse_before), left_out(&rows, &kernel, combine, leave_out), &seed);
            assert_close(
                Some(found.rmse),
                left_out(&rows, &Kernel { terms: found.terms, ..kernel }, combine, leave_out),
                &seed,
            );
            assert!(found.rmse <= found.rmse_before);
        }
    }
}

#[test]
fn the_search_narrows_what_matters_and_says_when_it_sampled() {
    let mut rows = rows(&mut draws(5), 13_000, 300);
    rows.iter_mut().for_each(|row| row.y = row.y / 20.0 + 10.0 * (row.day / 6.0).sin());
    let about = KernelAsk::FindWidths { kernel: usual(false), combine: Combine::Product, leave_out: LeaveOut::Row };
    let found: FoundWidths = ask(&desk(&rows), about).unwrap();
    assert!(found.terms[1].width() < 5.0 && found.terms[2].width() > 2.0, "{found:?}");
    assert!(found.rmse < found.rmse_before && (200..rows.len()).contains(&found.rows));
    assert_eq!(found.notices[0].code, "sampled_scores");
}

const READINGS: &str = "station,StationLat,Lon (deg),plate,at,y\n\
    Ek,58,15,1,2020-06-01 06:00:00,10\nAl,59,15,2,2020-06-01 06:00:00,11\nEk,58,15,3,2020-06-01 12:00:00,16\n\
    Bok,60,16,4,2020-06-02 06:00:00,9\nEk,58,15,5,2020-06-02 06:00:00,12\nBok,60,16,6,2020-06-02 18:30:00,14\n";

#[test]
fn terms_and_places_are_proposed_from_the_columns() {
    let outline = |text: &str| ask::<KernelOutline>(&Desk::of(text), KernelAsk::Outline { terms: None }).unwrap();
    let found = outline(READINGS);
    let columns: Vec<&String> = found.terms.iter().flat_map(Term::columns).collect();
    assert_eq!(columns, ["StationLat", "Lon (deg)", "at", "at"]);
    let places: Vec<_> = found.places.iter().map(|place| (place.name.as_deref().unwrap(), place.rows)).collect();
    assert_eq!(places, [("Ek", 3), ("Al", 1), ("Bok", 2)]);
    assert_eq!(found.dates.unwrap(), ["2020-06-01", "2020-06-02"]);
    assert_eq!((found.start.latitude, found.start.date.as_deref()), (Some(59.0), Some("2020-06-02")));
    assert_eq!(outline("time,y\n06:00,1\n07:00,2\n08:00,4\n").terms, [hour(2.0, Some(24.0))]);
    assert_eq!(outline("lat,lon,y\n6580000,674000,1\n6590000,675000,2\n6500000,670000,4\n"), KernelOutline::default());
    let coded = Desk::of("lat,lon,y\n58,15,1\n59,-999,2\n60,16,4\n");
    assert_eq!(ask::<KernelOutline>(&coded, KernelAsk::Outline { terms: None }).unwrap_err().code, "out_of_range");
}

#[test]
fn measured_readings_come_from_before_the_filter_and_trees_from_earlier_days() {
    let desk = Desk::of(READINGS);
    let KernelOutline { terms, start: mut spot, .. } = ask(&desk, KernelAsk::Outline { terms: None }).unwrap();
    spot.latitude = Some(58.0);
    let recipe = recipe(&desk, json!({"steps": [{"op": "filter", "sql": "at < '2020-06-02'"}]}));
    let about = KernelAsk::Measured { terms: terms.clone(), spot: spot.clone() };
    let measured: Vec<Reading> = desk.ask(Request::Kernel { recipe, about }).unwrap();
    let brief = |reading: &Reading| (reading.hour.unwrap(), reading.value, reading.distance_km.unwrap().round());
    assert_eq!(measured.iter().map(brief).collect::<Vec<_>>(), [(6.0, 12.0, 0.0), (18.5, 14.0, 230.0)]);

    let trees = |past_only, date: &str| {
        let spot = kernelwood_schema::Spot { date: Some(date.into()), ..spot.clone() };
        let kernel = Kernel { terms: terms.clone(), past_only };
        ask::<TreeCurves>(&desk, KernelAsk::Trees { kernel, spot, hours: vec![6.0, 12.0] })
    };
    let earlier = trees(true, "2020-06-02").unwrap();
    assert_eq!((earlier.rows, trees(false, "2020-06-02").unwrap().rows), (3, 6));
    assert_eq!(earlier.features[2..], ["at_year", "at_month", "at_day", "at_day_of_year", "at_hour"]);
    assert!(earlier.forest[0] < earlier.forest[1]);
    // Three rows are too few for boosting to split.
    assert_close(Some(earlier.boosting[0]), Some(37.0 / 3.0), &"boosting");
    assert_eq!(trees(true, "2020-06-01").unwrap_err().code, "no_earlier_rows");
    assert_eq!(trees(true, "2021-02-29").unwrap_err().code, "wrong_type");
}
