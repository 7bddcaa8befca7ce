//! What the tests of these charts share.

use super::subject::{About, Outcomes, Topic};
use crate::chart::Chart;
use crate::scene::Scene;

pub fn outcomes(classes: usize) -> Outcomes {
    let row = |actual: usize| {
        (0..classes)
            .map(|predicted| if actual == predicted { 90 / (1 + actual) } else { (actual + 2 * predicted) % 4 })
            .collect()
    };
    let names = (0..classes).map(|class| format!("class {}", "x".repeat(class * 7 % 50))).collect();
    Outcomes { topic: topic(), classes: names, confusion: (0..classes).map(row).collect() }
}

pub fn topic() -> Topic {
    Topic { target: "PE".to_owned(), noun: "test row" }
}

pub fn about() -> About {
    About { topic: topic(), class: None }
}

/// Draws a chart on a phone and on a desk, checks both, and gives the second.
pub fn drawn(chart: &dyn Chart) -> Scene {
    let [_, wide] = [296.0, 560.0].map(|width| {
        let scene = chart.draw(width, &chart.labels());
        scene.assert_sound();
        assert!((0..scene.spots.len()).all(|spot| chart.readout(spot).is_some()));
        scene
    });
    wide
}
