use std::sync::Arc;

use kernelwood_schema::{Bins, ColumnType, Distribution, Far, Matrix, Measures, Pair, Scale, Slots};
use serde_json::json;

use super::axis::Axis;
use super::bars::Bars;
use super::heat::{Heat, strongest};
use super::histogram::Histogram;
use super::relation::{Relation, Style};
use crate::chart::Chart;
use crate::scene::Scene;

/// Draws a chart on a phone and on a desk, checks both, and gives the second.
fn drawn(chart: &dyn Chart) -> Scene {
    let [_, wide] = [296.0, 560.0].map(|width| {
        let scene = chart.draw(width, &chart.labels());
        scene.assert_sound();
        assert!((0..scene.spots.len()).all(|spot| chart.readout(spot).is_some()));
        scene
    });
    assert!(!chart.description().contains("NaN"));
    wide
}

/// Three bins from 2 widths on, and a far value at 9,999.
fn binned(kind: ColumnType, width: f64) -> Scale {
    let above = Some(Far { nearest: 9999.0 * width, farthest: 9999.0 * width });
    let bins = Bins { first: 2.0, width, count: 3, is_whole: kind != ColumnType::Number, below: None, above };
    Scale { name: "a b".to_owned(), kind, slots: Slots::Bins(bins) }
}

fn levels() -> Scale {
    let slots = Slots::Levels { names: vec!["=x".to_owned(), "o'clock".to_owned()], others: 7 };
    Scale { name: "word".to_owned(), kind: ColumnType::Text, slots }
}

#[test]
fn a_slot_is_named_in_words_and_in_sql() {
    let said = |scale: Scale, slot| [Axis(&scale).words(slot), Axis(&scale).condition(slot)];
    assert_eq!(said(binned(ColumnType::Number, 0.1), 2), ["0.3 to 0.4", "\"a b\" >= 0.3 AND \"a b\" < 0.4"]);
    assert_eq!(said(binned(ColumnType::Integer, 5.0), 1), ["10 to 14", "\"a b\" >= 10 AND \"a b\" < 15"]);
    assert_eq!(said(binned(ColumnType::Integer, 1.0), 4), ["9999", "\"a b\" >= 5"]);
    assert_eq!(said(binned(ColumnType::Date, 1.0), 1)[1], "\"a b\" >= '1970-01-03' AND \"a b\" < '1970-01-04'");
    assert_eq!(said(levels(), 1), ["o'clock", "word = 'o''clock'"]);
    assert_eq!(said(levels(), 2), ["7 others", "word NOT IN ('=x', 'o''clock')"]);
}

#[test]
fn a_histogram_sets_far_values_apart_at_any_size() {
    for width in [1e-9, 1.0, 1e300] {
        let quartiles = [2.0, 3.0, 3.5, 4.0, 9999.0].map(|value| value * width);
        let measures = Some(Measures { mean: 9.0 * width, sd: Some(width), quartiles });
        let scale = binned(ColumnType::Number, width);
        let chart = Histogram::new(Distribution { scale, missing: 0, counts: vec![0, 5, 9, 0, 1], measures }, true);
        let pickable: Vec<bool> = drawn(&chart).spots.iter().map(|spot| spot.is_pickable).collect();
        assert_eq!(pickable, [true, true, false, true]);
        assert!(chart.finding().ends_with("1 row far from the rest."));
    }
}

#[test]
fn a_relation_is_dots_cells_or_a_line() {
    let mut cells = vec![0; 15];
    (cells[1], cells[9]) = (1, 1);
    let (x, y, means) = (levels(), binned(ColumnType::Number, 1.0), vec![(2.5, 1), (0.0, 0), (0.0, 0)]);
    let points = Some(vec![(7, 1.0, 9999.0), (9, 0.0, 2.5)]);
    let pair = Pair { x, y, missing: 3, cells, means, points, correlation: None };
    let dots = Relation::new(pair.clone(), Style::Large, true);
    assert_eq!(drawn(&dots).dots[0].points.len(), 2);
    assert_eq!(dots.csv().text(), "row,word,a b\n9,'=x,2.5\n7,o'clock,9999\n");
    let dense = Pair { points: None, ..pair };
    let cells = Relation::new(dense.clone(), Style::Small { share: 0.5 }, true);
    assert!(drawn(&cells).words().contains(&"9999"));
    assert_eq!(cells.csv().text(), "word,a b from,a b below,rows\n'=x,2,3,1\no'clock,5,,1\n");
    assert_eq!(drawn(&Relation::new(dense, Style::Line, false)).spots.len(), 1);
}

#[test]
fn the_matrix_names_its_closest_pair() {
    let cells = [1.0, -0.9, 0.5, -0.9, 1.0, 0.1, 0.5, 0.1, 1.0].map(|r| (Some(r), 9)).into();
    let matrix = Matrix { columns: ["a", "b", "c"].map(str::to_owned).into(), cells };
    assert_eq!(strongest(&matrix, None), Some((["a", "b"].map(str::to_owned), -0.9)));
    assert_eq!(strongest(&matrix, Some("c")), Some((["a", "c"].map(str::to_owned), 0.5)));
    assert!(drawn(&Heat::new(Arc::new(matrix))).words().contains(&"−0.90"));
    assert!(drawn(&Heat::new(Arc::new(Matrix { columns: Vec::new(), cells: Vec::new() }))).spots.is_empty());
}

#[test]
fn bars_keep_their_order_and_say_what_they_leave_out() {
    let page = json!({"total": 99, "start": 0, "columns": ["k", "v"], "rows": [["b", -2], [null, 5], ["a", null]]});
    let bars = Bars::new(&serde_json::from_value(page).unwrap()).unwrap();
    assert_eq!(drawn(&bars).spots.len(), 3);
    assert_eq!(bars.finding(), "The first 3 of 99 rows. Of these, missing is highest, at 5.");
}
