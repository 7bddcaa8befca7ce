//! Simulated bird checklists, as wide as the eBird Reference Dataset, and with its names for the columns that count.

use std::fmt::Write;

use crate::random::{Random, wave};

const OWN_COLUMNS: &str = "SAMPLING_EVENT_ID,LATITUDE,LONGITUDE,Agelaius_phoeniceus,POP00_SQMI,HOUSING_DENSITY,\
    HOUSING_PERCENT_VACANT,ELEV_GT,ELEV_NED,BCR,OMERNIK_L3_ECOREGION,CAUS_TEMP_AVG,CAUS_TEMP_MIN,CAUS_TEMP_MAX,\
    CAUS_PREC,CAUS_SNOW";
const OTHER_SPECIES: usize = 1641;
/// Each row's other species are a stretch of these many counts, which is far quicker than drawing them.
const STOCK: usize = 100_000;

pub fn labelled() -> String {
    checklists(4, 1500, true)
}

pub fn unlabelled() -> String {
    checklists(5, 200, false)
}

fn checklists(seed: u64, rows: u64, is_labelled: bool) -> String {
    let (mut random, mut stock, mut csv) = (Random(seed), String::new(), OWN_COLUMNS.to_owned());
    (1..=OTHER_SPECIES).for_each(|species| _ = write!(csv, ",species_{species}"));
    for _ in 0..STOCK {
        let draw = random.bits() % 200;
        stock.extend([',', char::from(b'0' + if draw < 9 { draw as u8 + 1 } else { 0 })]);
    }
    for row in 0..rows {
        let (north, east) = (random.between(26.0, 48.0), random.between(-122.0, -70.0));
        let crowding = random.uniform();
        let people = 5.0 + 6000.0 * crowding * crowding * crowding;
        let height = (900.0 + 850.0 * wave((east + 108.0) / 70.0)) * random.between(0.1, 1.4);
        let warmth = (5.0 - (north - 37.0) / 5.0 + random.between(-3.0, 3.0)).round().clamp(1.0, 9.0);
        let rain = (5.0 + (east + 96.0) / 12.0 + random.between(-2.5, 2.5)).round().clamp(1.0, 9.0);
        let region = 5 * ((north - 26.0) / 7.5) as u32 + ((east + 122.0) / 10.5) as u32 + 1;
        // The bird likes warm, low and wet country with few people.
        let liking = 0.55 * (warmth - 5.0) + 0.3 * (rain - 5.0) - height / 550.0 - 2.5 * crowding + 2.1;
        let count = match (liking + 1.1 * random.normal() > 0.0, random.bits() % 12) {
            _ if !is_labelled => "?".to_owned(),
            (false, _) => "0".to_owned(),
            (true, 0) => "X".to_owned(),
            (true, count) => count.to_string(),
        };
        let (homes, vacant) = (people * random.between(0.3, 0.5), random.between(0.02, 0.25));
        let surveyed = height * random.between(0.95, 1.05);
        let (ecoregion, snow) = (2 * region + u32::from(rain > 5.0), (9.0 - warmth).min(rain));
        let snow = if warmth > 5.0 { "?".to_owned() } else { snow.to_string() };
        _ = write!(csv, "\nS{},{north:.4},{east:.4},{count},{people:.1},{homes:.1},{vacant:.3}", seed * 10_000 + row);
        _ = write!(csv, ",{height:.0},{surveyed:.1},{region},{ecoregion},{warmth},{},", (warmth - 1.0).max(1.0));
        _ = write!(csv, "{},{rain},{snow}", (warmth + 1.0).min(9.0));
        let first = (random.bits() % (STOCK - OTHER_SPECIES) as u64) as usize;
        csv += &stock[2 * first..2 * (first + OTHER_SPECIES)];
    }
    csv + "\n"
}
