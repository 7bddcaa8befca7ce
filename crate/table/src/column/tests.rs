use std::collections::BTreeSet;
use std::sync::Arc;

use kernelwood_schema::{Cell, ColumnType, Shape};
use rand_pcg::Pcg64Mcg;
use rand_pcg::rand_core::Rng;
use serde_json::json;

use super::*;
use crate::watch::unwatched;

fn bits(value: f64) -> Option<u64> {
    (!value.is_nan()).then(|| value.to_bits())
}

#[test]
fn every_encoding_gives_back_the_bits_of_a_plain_list() {
    let mut random = Pcg64Mcg::new(1);
    let spans = [1, 2, 254, 255, 256, 65_534, 65_535, 65_536, (1 << 32) - 1, 1 << 32, (1 << 32) + 1, 1 << 55];
    for round in 0..400 {
        let mut below = |limit: u64| random.next_u64() % limit;
        let (span, step) = (spans[round % spans.len()], [1, 1, 7, 100][below(4) as usize]);
        let (base, exponent) =
            (below(1 << (round % 54)) as i64 * [1, -1][round % 2], [0, 0, 1, 3, 9, 25][round % 7 % 6]);
        let (len, missing) = (1 + below(2 * SEGMENT_ROWS as u64 + 9), below(3));
        let values: Vec<f64> = (0..len)
            .map(|_| {
                let steps = [0, span - 1, below(span)][below(3) as usize];
                let decimal = format!("{}e-{exponent}", base + steps as i64 * step);
                if below(4) < missing { f64::NAN } else { decimal.parse().unwrap() }
            })
            .collect();
        let column = Column::from_numbers(ColumnType::Number, &values);
        let rows: Vec<u32> = (0..len as u32).chain((0..200).map(|_| below(len) as u32)).collect();
        let mut gathered = vec![0.0; rows.len()];
        column.gather(&rows, &mut gathered);
        for (&row, &value) in rows.iter().zip(&gathered) {
            let expected = bits(values[row as usize]);
            assert_eq!((bits(value), bits(column.number(row as usize))), (expected, expected), "round {round}");
        }
        assert_eq!(column.missing(), values.iter().filter(|value| value.is_nan()).count());
        assert_eq!(column.distinct(), values.iter().filter_map(|&value| bits(value)).collect::<BTreeSet<_>>().len());
    }
}

#[test]
fn columns_are_as_narrow_as_their_values_allow() {
    let bytes_per_row = |value: fn(f64) -> f64| {
        let values: Vec<f64> = (0..100_000).map(|row| value(f64::from(row))).collect();
        Column::from_numbers(ColumnType::Number, &values).bytes() / values.len()
    };
    assert_eq!(bytes_per_row(|_| 0.1), 0);
    assert_eq!(bytes_per_row(|row| row % 24.0 * 3600.0), 1);
    assert_eq!(bytes_per_row(|row| (row % 700.0 - 300.0) / 10.0), 2);
    assert_eq!(bytes_per_row(|row| row * row / 1e6), 4);
    assert_eq!(bytes_per_row(f64::sqrt), 8);
}

#[test]
fn distinct_values_are_counted_past_the_first_compaction() {
    let values: Vec<f64> = (0..300_000).map(|row| f64::from(row % 100_003) / 7.0).collect();
    assert_eq!(Column::from_numbers(ColumnType::Number, &values).distinct(), 100_003);
}

#[test]
fn extreme_values_survive_and_the_rest_are_normalised() {
    let column = Column::from_numbers(ColumnType::Number, &[-0.0, f64::INFINITY, f64::MAX, f64::MIN, 5e-324]);
    let values: Vec<_> = (0..5).map(|row| bits(column.number(row))).collect();
    assert_eq!(values, [0.0, f64::NAN, f64::MAX, f64::MIN, 5e-324].map(bits));
    let Shape::Bars(bars) = profile("x", &column).shape else { panic!("numbers have bars") };
    assert_eq!((bars[0], bars[21], bars.iter().sum()), (1, 1, 4));
}

#[test]
fn text_codes_ascend_in_byte_order() {
    let texts = [Some("pear"), None, Some("Äpfel"), Some("Zest"), Some("pear")];
    let column = Column::from_texts(texts.into_iter().cycle().take(10_000));
    assert_eq!(column.levels().unwrap().iter().collect::<Vec<_>>(), ["Zest", "pear", "Äpfel"]);
    assert_eq!((column.number(9_997), column.cell(9_997), column.cell(1)), (2.0, json!("Äpfel"), Cell::Null));
    let commonest = [("pear", 4_000), ("Zest", 2_000), ("Äpfel", 2_000)].map(|(text, rows)| (text.to_owned(), rows));
    assert_eq!(profile("fruit", &column).shape, Shape::Commonest(commonest.to_vec()));
}

#[test]
fn whole_numbers_get_bars_of_whole_width() {
    let shape = |values: &[f64]| profile("x", &Column::from_numbers(ColumnType::Integer, values)).shape;
    assert_eq!(shape(&[1.0, 3.0, 3.0]), Shape::Bars(vec![1, 0, 2]));
    assert_eq!(shape(&(0..24).map(f64::from).collect::<Vec<_>>()), Shape::Bars(vec![2; 12]));
    assert_eq!(shape(&[f64::NAN]), Shape::Bars(vec![]));
}

#[test]
fn dates_and_times_are_iso_text() {
    assert_eq!(cell_of(ColumnType::Date, -1.0), json!("1969-12-31"));
    assert_eq!(cell_of(ColumnType::Time, 86_400.0), json!("24:00:00"));
    assert_eq!(cell_of(ColumnType::Datetime, -0.75), json!("1969-12-31 23:59:59.25"));
    assert_eq!(cell_of(ColumnType::Integer, 3.0).to_string(), "3");
    assert_eq!(cell_of(ColumnType::Date, 1e300), Cell::Null);
}

#[test]
fn texts_with_long_common_starts_are_sorted_too() {
    let mut random = Pcg64Mcg::new(2);
    let text =
        |_| (0..random.next_u32() % 24).map(|_| ["\0", "a", "a", "a", "é"][random.next_u32() as usize % 5]).collect();
    let texts: Vec<String> = (0..9000).map(text).collect();
    let column = Column::from_texts(texts.iter().map(|text| Some(&**text)));
    assert!(column.levels().unwrap().iter().eq(BTreeSet::from_iter(&texts)));
    assert!(column.texts().into_iter().flatten().eq(&texts));
}

#[test]
fn views_give_what_plain_lists_do() {
    let mut random = Pcg64Mcg::new(3);
    for (round, kept_in_100) in [1, 4, 50, 97, 100, 60].into_iter().enumerate() {
        let mut below = |limit: usize| random.next_u32() as usize % limit;
        // Near whole numbers are looked up in a list, and the others in a table.
        let scale = [1.0, 1000.0, 0.5][round % 3];
        let values: Vec<f64> =
            (0..40_000).map(|_| [f64::NAN, (below(40) as f64 - 9.0) * scale + 0.0][below(9).min(1)]).collect();
        let is_kept: Vec<bool> =
            (0..40_000).map(|row| below(100) < kept_in_100 && !(700..1500).contains(&row)).collect();
        let whole = Arc::new(Column::from_numbers(ColumnType::Number, &values));
        let distinct = unwatched(|host| Distinct::of(&whole, host));
        let change = |value: f64| if value == 0.0 { f64::NAN } else { 2.0 * value };
        let changed =
            Arc::new(distinct.spread(Column::from_values(ColumnType::Number, distinct.values.numbers().map(change))));
        assert_eq!(changed.missing(), values.iter().filter(|value| change(**value).is_nan()).count());

        let column = Column::selected(&changed, &Arc::new(Selection::new(is_kept.iter().copied())));
        let expected: Vec<f64> = values.iter().zip(&is_kept).filter(|it| *it.1).map(|it| change(*it.0)).collect();
        assert!(column.numbers().map(bits).eq(expected.iter().copied().map(bits)));
        let step = |row: &mut usize, _| {
            *row = (*row + [0, 1, 1, 7, 16, 17, expected.len() - 1][below(7)]) % expected.len();
            Some(*row as u32)
        };
        let (rows, mut gathered) = ((0..3000).scan(0, step).collect::<Vec<_>>(), vec![0.0; 3000]);
        column.gather(&rows, &mut gathered);
        assert!(gathered.into_iter().map(bits).eq(rows.iter().map(|row| bits(expected[*row as usize]))));
    }
}

#[test]
fn threads_that_share_a_column_find_what_one_does() {
    let value =
        |row: usize| if row % 97 == 5 { f64::NAN } else { ((row / 3 * 7 + row / 9000 * 11) % (20 + row / 500)) as f64 };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    for len in [0, 64, SEGMENT_ROWS, 2 * SEGMENT_ROWS + 1, 6 * SEGMENT_ROWS, 7 * SEGMENT_ROWS - 30] {
        let values: Vec<f64> = (0..len).map(value).collect();
        let column = Arc::new(Column::from_numbers(ColumnType::Integer, &values));
        let (distinct, ones) =
            pool.install(|| unwatched(|host| Ok((Distinct::of(&column, host)?, Selection::of_ones(&column, host)?))));
        assert!(ones.iter().eq((0..len as u32).filter(|row| values[*row as usize] == 1.0)));
        let mut met = Vec::<(f64, usize)>::new();
        for value in values.iter().filter(|value| !value.is_nan()) {
            match met.iter_mut().find(|known| known.0 == *value) {
                Some(known) => known.1 += 1,
                None => met.push((*value, 1)),
            }
        }
        let found = distinct.values.numbers().enumerate().map(|(index, value)| (value, distinct.rows_with(index)));
        assert_eq!(found.filter(|it| !it.0.is_nan()).collect::<Vec<_>>(), met);
    }
}
