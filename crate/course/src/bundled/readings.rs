//! Simulated air temperatures of Sweden, in the form of SMHI's files.

use std::fmt::Write;

use crate::random::{Random, wave};

const STATIONS: u32 = 80;
const FIRST_YEAR: u32 = 2010;
const LAST_YEAR: u32 = 2013;
const MONTHS: [u32; 12] = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
/// The share of days on which a station reports.
const REPORTING: f64 = 0.25;
/// Longitudes from west to east that are on land, for each degree from 56° north.
const LAND: [(f64, f64); 12] = [
    (13.1, 15.8),
    (12.4, 16.3),
    (12.0, 16.5),
    (12.2, 17.8),
    (12.9, 17.0),
    (13.0, 16.9),
    (12.6, 17.3),
    (12.8, 18.4),
    (14.5, 20.7),
    (15.0, 21.2),
    (16.4, 23.2),
    (17.4, 23.2),
];

struct Station {
    number: u32,
    latitude: f64,
    longitude: f64,
    elevation: f64,
}

fn all_stations() -> impl Iterator<Item = Station> {
    let mut random = Random(2);
    (0..STATIONS).map(move |index| {
        // More of them lie in the south.
        let share = f64::from(index) / f64::from(STATIONS);
        let north = 6.0 * share * (1.0 + share);
        let ((west, east), eastward) = (LAND[north as usize], random.uniform());
        let elevation = (1.0 - eastward) * (100.0 + 50.0 * north) + random.between(5.0, 60.0);
        let (latitude, longitude) = (56.2 + 0.97 * north, west + (east - west) * eastward);
        Station { number: 1001 + index, latitude, longitude, elevation }
    })
}

pub fn stations() -> String {
    let mut csv = String::new();
    for Station { number, latitude, longitude, elevation } in all_stations() {
        let years = format!("{FIRST_YEAR}-01-01 00:00:00;{LAST_YEAR}-12-31 23:59:59");
        _ = writeln!(csv, "{number};Simulated {number};2.0;{latitude:.4};{longitude:.4};{years};{elevation:.0}");
    }
    csv
}

pub fn readings() -> String {
    let (mut random, mut spell, mut days) = (Random(3), 0.0, Vec::new());
    for year in FIRST_YEAR..=LAST_YEAR {
        let dates = (1..).zip(MONTHS).flat_map(|(month, days)| (1..=days).map(move |day| (month, day)));
        for (of_year, (month, day)) in (0..).zip(dates) {
            // Warm and cold spells last for days, and cover the whole country.
            spell = 0.75 * spell + 1.6 * random.normal();
            days.push((format!("{year}-{month:02}-{day:02}"), wave((f64::from(of_year) - 203.0) / 365.0), spell));
        }
    }
    let mut csv = String::new();
    for Station { number, latitude, elevation, .. } in all_stations() {
        let (number, north) = (number.to_string(), latitude - 56.0);
        for (date, summer, spell) in &days {
            if random.uniform() < REPORTING {
                let hour = (24.0 * random.uniform()) as u32;
                let usual = 8.0 - 0.55 * north - 0.005 * elevation + (9.0 + 0.4 * north) * summer;
                let daily = (2.8 + 1.7 * summer) * wave((f64::from(hour) - 14.0) / 24.0);
                let tenths = (10.0 * (usual + daily + spell + 1.2 * random.normal())).round() as i32;
                let (sign, size) = (if tenths < 0 { "-" } else { "" }, tenths.unsigned_abs());
                // Formatting is slow in the page, and a lesson's first chart waits for this.
                let digit = |value: u32| &"0123456789"[value as usize % 10..][..1];
                let (tens, time) = (if size < 100 { "" } else { digit(size / 100) }, [digit(hour / 10), digit(hour)]);
                let cells = [
                    &number,
                    ";",
                    date,
                    ";",
                    time[0],
                    time[1],
                    ":00:00;",
                    sign,
                    tens,
                    digit(size / 10),
                    ".",
                    digit(size),
                ];
                csv.extend(cells.into_iter().chain([";G\n"]));
            }
        }
    }
    csv
}
