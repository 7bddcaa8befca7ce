//! The example: a simulated gas power plant, whose output falls as the air gets warmer.

use std::fmt::Write;

use kernelwood_schema::{Recipe, Source};

use crate::random::Random;

/// Recipes and links name this file, so its rows must never change.
pub const FILE_NAME: &str = "simulated-power-plant.csv";
const HOURS: usize = 6000;

struct Hour {
    temperature: f64,
    vacuum: f64,
    pressure: f64,
    humidity: f64,
    output: f64,
}

fn hours() -> impl Iterator<Item = Hour> {
    let mut random = Random(1);
    (0..HOURS).map(move |_| {
        let season = if random.uniform() < 0.45 { 12.5 } else { 25.0 };
        let temperature = season + 4.0 * random.normal();
        let warmth = temperature - 20.0;
        let vacuum = 54.0 + 1.4 * warmth + 6.0 * random.normal();
        let pressure = 1013.0 - 0.4 * warmth + 5.0 * random.normal();
        let humidity = (72.0 - warmth + 10.0 * random.normal()).clamp(20.0, 100.0);
        // A curve, a step and an interaction leave something for trees to find that a line cannot.
        let curve = 0.04 * warmth * warmth - 1.6 * warmth;
        let step = if vacuum > 62.0 { -6.0 } else { 0.0 };
        let damp_heat = -0.02 * warmth.max(0.0) * (humidity - 50.0);
        let plain = 0.2 * (pressure - 1013.0) - 0.2 * (vacuum - 54.0);
        let output = 453.0 + curve + step + damp_heat + plain + 2.5 * random.normal();
        Hour { temperature, vacuum, pressure, humidity, output }
    })
}

pub fn csv() -> String {
    csv_under("temperature,vacuum,pressure,humidity,output")
}

pub(crate) fn csv_under(header: &str) -> String {
    let mut csv = format!("{header}\n");
    for Hour { temperature, vacuum, pressure, humidity, output } in hours() {
        _ = writeln!(csv, "{temperature:.2},{vacuum:.2},{pressure:.2},{humidity:.2},{output:.2}");
    }
    csv
}

pub fn recipe() -> Recipe {
    Recipe { title: Some("Simulated power plant".to_owned()), ..Recipe::new(Source::of_file(FILE_NAME), "output") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rows_never_change() {
        let csv = csv();
        assert_eq!(csv.lines().count(), HOURS + 1);
        assert_eq!(csv.lines().last(), Some("19.05,47.65,1011.49,61.69,454.00"));
    }
}
