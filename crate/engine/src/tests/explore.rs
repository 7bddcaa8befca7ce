//! Each answer beside a naive twin, on seeded tables and on awkward ones.

use std::sync::Arc;

use kernelwood_schema::{
    Bins, Cell, Distribution, Event, Far, Lens, MOST_PAIR_POINTS, Matrix, Pair, Ranking, Request, Slots, Sort,
    SortedPage, TableRef,
};
use kernelwood_table::random::{Purpose, Seed};
use kernelwood_table::{File, Host, MemoryHost, Result};
use serde_json::json;

use crate::workbench::desk::Desk;

const NAMES: [&str; 6] = ["smooth", "tied", "gappy", "wild", "coded", "curve"];

/// The columns of [`NAMES`], with NaN for a gap.
fn columns(rows: usize, seed: i64) -> Vec<Vec<f64>> {
    let mut draws = Seed::new(seed, Purpose::Points).draws();
    let mut draw = |bound: usize| draws.below(bound) as f64;
    let mut columns = vec![Vec::new(); NAMES.len()];
    for row in 0..rows {
        let smooth = (draw(2_000_001) - 1e6) / 1e5;
        let gappy = if row % 5000 > 2000 && draw(3) == 0.0 { f64::NAN } else { 1e9 + smooth + draw(80) / 8.0 };
        let wild = format!("{}e{}", draw(2001) - 1000.0, draw(40) - 20.0).parse().unwrap();
        let coded = if draw(4) == 0.0 { 9999.0 } else { draw(300) / 10.0 };
        let values = [smooth, draw(4), gappy, wild, coded, smooth * smooth + draw(10)];
        columns.iter_mut().zip(values).for_each(|(column, value)| column.push(value));
    }
    columns
}

fn desk_of(columns: &[Vec<f64>]) -> Desk {
    let cell = |value: f64| if value.is_nan() { String::new() } else { format!("{value:?}") };
    let line = |row: usize| columns.iter().map(|column| cell(column[row])).collect::<Vec<_>>().join(",") + "\n";
    Desk::of(&format!("{}\n{}", NAMES.join(","), (0..columns[0].len()).map(line).collect::<String>()))
}

fn table(desk: &Desk) -> TableRef {
    desk.preparation(json!([])).into()
}

fn lens(desk: &Desk) -> Lens {
    Lens { table: table(desk), categorical: Vec::new(), has_full_range: false }
}

fn owned(names: &[&str]) -> Vec<String> {
    names.iter().map(|name| (*name).to_owned()).collect()
}

fn describe(desk: &Desk, lens: Lens, name: &str) -> Distribution {
    desk.ask::<Vec<Distribution>>(Request::Describe { lens, columns: owned(&[name]) }).unwrap().remove(0)
}

fn pair(desk: &Desk, x: &str, y: &str) -> Pair {
    desk.ask(Request::Pair { lens: lens(desk), x: x.to_owned(), y: y.to_owned(), is_small: false }).unwrap()
}

fn sorting(table: TableRef, name: &str, is_descending: bool, start: usize, count: usize) -> Request {
    let sort = Sort { column: name.to_owned(), is_descending };
    Request::SortedRows { table, sort, columns: owned(&[name]), start, count }
}

fn bins(slots: &Slots) -> Bins {
    if let Slots::Bins(bins) = slots { *bins } else { panic!("{slots:?} has no bins") }
}

fn naive_slot(bins: Bins) -> impl Fn(f64) -> usize {
    let edges: Vec<f64> = (1..=bins.count + 1).map(|slot| bins.edge(slot)).collect();
    move |value| edges.iter().filter(|edge| **edge <= value).count()
}

fn mean(values: &[f64]) -> f64 {
    values[0] + values.iter().map(|value| value - values[0]).sum::<f64>() / values.len() as f64
}

fn products(xs: &[f64], ys: &[f64]) -> f64 {
    let (x_mean, y_mean) = (mean(xs), mean(ys));
    xs.iter().zip(ys).map(|(x, y)| (x - x_mean) * (y - y_mean)).sum()
}

fn complete(xs: &[f64], ys: &[f64]) -> (Vec<f64>, Vec<f64>) {
    xs.iter().zip(ys).filter(|(x, y)| !x.is_nan() && !y.is_nan()).map(|(x, y)| (*x, *y)).unzip()
}

#[test]
fn measures_and_bars_match_a_sorted_copy() {
    for rows in [2, 3, 4, 5, 70, 1001, 13_002] {
        let columns = columns(rows, rows as i64);
        let desk = desk_of(&columns);
        for (name, column) in NAMES.iter().zip(&columns) {
            let mut sorted = complete(column, column).0;
            sorted.sort_by(f64::total_cmp);
            let quantile = |share: f64| {
                let place = share * (sorted.len() - 1) as f64;
                let (low, high, part) = (sorted[place as usize], sorted[place.ceil() as usize], place.fract());
                if part < 0.5 { low + (high - low) * part } else { high - (high - low) * (1.0 - part) }
            };
            let found = describe(&desk, lens(&desk), name);
            let (measures, sd) =
                (found.measures.unwrap(), (products(&sorted, &sorted) / (sorted.len() - 1) as f64).sqrt());
            assert_eq!(measures.quartiles, [0.0, 0.25, 0.5, 0.75, 1.0].map(quantile), "{name} of {rows}");
            assert!((measures.mean - mean(&sorted)).abs() <= 1e-12 * (sd + measures.mean.abs()), "{name} of {rows}");
            assert!((measures.sd.unwrap() - sd).abs() <= 1e-10 * sd, "{name} of {rows}");
            let (mut counts, slot) = (vec![0; found.counts.len()], naive_slot(bins(&found.scale.slots)));
            sorted.iter().for_each(|value| counts[slot(*value)] += 1);
            assert_eq!((found.counts, found.missing), (counts, rows - sorted.len()), "{name} of {rows}");
        }
    }
}

#[test]
fn quartiles_are_numpys() {
    let desk = Desk::of("x,y\n1,1\n2,1\n,1\n4,1\n7,1\n11,1\n16,1\n");
    assert_eq!(describe(&desk, lens(&desk), "x").measures.unwrap().quartiles, [1.0, 2.5, 5.5, 10.0, 16.0]);
}

#[test]
fn sorted_pages_match_a_stable_sort_with_gaps_last() {
    for rows in [2, 900, 13_002] {
        let columns = columns(rows, 7);
        let desk = desk_of(&columns);
        for ((name, column), is_descending) in NAMES.iter().zip(&columns).flat_map(|it| [(it, false), (it, true)]) {
            let place = |number: &u32| column[*number as usize - 1] * if is_descending { -1.0 } else { 1.0 };
            let mut expected: Vec<u32> = (1..=rows as u32).collect();
            expected
                .sort_by(|a, b| place(a).partial_cmp(&place(b)).unwrap_or(place(a).is_nan().cmp(&place(b).is_nan())));
            for (start, count) in [(1490, 30), (rows - 1, 50), (rows + 5, 5), (0, usize::MAX)] {
                let found: SortedPage = desk.ask(sorting(table(&desk), name, is_descending, start, count)).unwrap();
                assert!(found.numbers.iter().eq(expected.iter().skip(start).take(count)), "{name} from {start}");
                let values =
                    found.numbers.iter().map(|number| Some(column[*number as usize - 1]).filter(|it| !it.is_nan()));
                assert!(found.page.rows.iter().map(|row| row[0].as_f64()).eq(values));
            }
        }
    }
}

#[test]
fn text_and_filtered_rows_sort_too() {
    let desk = Desk::of("word,n\npear,1\n,2\napple,3\npear,4\nfig,5\n");
    let filtered = desk.preparation(json!([{"op": "filter", "sql": "n <> 3"}]));
    let found: SortedPage = desk.ask(sorting(filtered.into(), "word", true, 0, 9)).unwrap();
    assert_eq!(found.numbers, [1, 3, 4, 2]);
    assert_eq!(found.page.rows.concat(), [json!("pear"), json!("pear"), json!("fig"), Cell::Null]);
    assert_eq!(desk.ask::<SortedPage>(sorting(table(&desk), "wort", true, 0, 9)).unwrap_err().code, "unknown_column");
}

#[test]
fn cells_means_and_points_match_a_row_by_row_count() {
    for rows in [300, 13_002] {
        let columns = columns(rows, 3);
        let desk = desk_of(&columns);
        for (x, y) in [(0, 5), (2, 4), (1, 2), (3, 3)] {
            let (found, (xs, ys)) = (pair(&desk, NAMES[x], NAMES[y]), complete(&columns[x], &columns[y]));
            let (across, up) = (naive_slot(bins(&found.x.slots)), naive_slot(bins(&found.y.slots)));
            let (height, mut cells) = (found.y.slots.count(), vec![0; found.cells.len()]);
            let mut near = vec![Vec::new(); found.x.slots.count()];
            for (x, y) in xs.iter().zip(&ys) {
                cells[across(*x) * height + up(*y)] += 1;
                near[across(*x)].extend((1..height - 1).contains(&up(*y)).then_some(*y));
            }
            assert_eq!((&found.cells, found.missing), (&cells, rows - xs.len()));
            for ((found, rows), near) in found.means.iter().zip(near) {
                assert_eq!(*rows as usize, near.len());
                assert!(near.is_empty() || (found - mean(&near)).abs() <= 1e-9 * found.abs().max(1.0));
            }
            let points = found.points.map(|points| points.into_iter().map(|(_, x, y)| (x, y)).unzip());
            assert_eq!(points, (xs.len() <= MOST_PAIR_POINTS).then_some((xs, ys)));
        }
    }
}

#[test]
fn the_matrix_matches_two_passes_over_the_complete_pairs() {
    let columns = columns(13_002, 5);
    let desk = desk_of(&columns);
    let found: Matrix = desk.ask(Request::Matrix { table: table(&desk), columns: owned(&NAMES) }).unwrap();
    assert_eq!(found.cells.len(), 36);
    for (index, (r, rows)) in found.cells.into_iter().enumerate() {
        let (xs, ys) = complete(&columns[index / 6], &columns[index % 6]);
        let expected = products(&xs, &ys) / (products(&xs, &xs) * products(&ys, &ys)).sqrt();
        assert!((r.unwrap() - expected).abs() < 1e-9 && rows == xs.len(), "{index}: {r:?}, {expected}");
    }
}

#[test]
fn r_is_absent_for_text_and_for_what_is_constant_where_both_have_values() {
    let desk = Desk::of("a,b,word,huge\n0.1,1,x,1e300\n0.1,2,y,2e300\n0.1,4,z,4e300\n7,,x,\n");
    let ask = |columns| desk.ask::<Matrix>(Request::Matrix { table: table(&desk), columns });
    let cells = ask(owned(&["b", "a", "word", "huge"])).unwrap().cells;
    assert_eq!(cells[..3], [(Some(1.0), 3), (None, 3), (None, 3)]);
    assert!((cells[3].0.unwrap() - 1.0).abs() < 1e-12);
    assert_eq!(ask(owned(&["a"; 41])).unwrap_err().code, "too_many_columns");
}

#[test]
fn a_code_is_set_apart_however_common_unless_the_full_range_is_asked_for() {
    let desk = desk_of(&columns(6000, 1));
    let apart = bins(&describe(&desk, lens(&desk), "coded").scale.slots);
    assert_eq!((apart.below, apart.above), (None, Some(Far { nearest: 9999.0, farthest: 9999.0 })));
    assert_eq!((apart.edge(1), apart.edge(apart.count + 1)), (0.0, 30.0));
    let full = bins(&describe(&desk, Lens { has_full_range: true, ..lens(&desk) }, "coded").scale.slots);
    assert!(full.above.is_none() && full.edge(full.count + 1) > 9999.0);
    let even = bins(&describe(&desk, lens(&desk), "smooth").scale.slots);
    assert_eq!((even.below, even.above), (None, None));
}

#[test]
fn readings_on_the_hour_get_a_bar_an_hour() {
    let lines: String =
        (0..2400).map(|row| format!("{:02}:{}:00,1\n", row % 24, if row < 3 { "20" } else { "00" })).collect();
    let desk = Desk::of(&format!("clock,y\n{lines}"));
    assert_eq!(describe(&desk, lens(&desk), "clock").counts[1..25], [100; 24]);
}

#[test]
fn rare_levels_share_a_slot_and_codes_are_levels() {
    let lines: String = (0..100).map(|row| format!("w{},{},{}\n", row.min(29), 30 - row % 3 * 10, row < 10)).collect();
    let desk = Desk::of(&format!("word,code,flag\n{lines}"));
    let words = describe(&desk, lens(&desk), "word");
    assert!(matches!(&words.scale.slots, Slots::Levels { names, others: 10 } if names[..2] == ["w29", "w0"]));
    assert_eq!((words.counts[0], words.counts[20], words.measures), (71, 10, None));
    let codes = describe(&desk, Lens { categorical: owned(&["code"]), ..lens(&desk) }, "code");
    assert_eq!(codes.scale.slots, Slots::Levels { names: owned(&["10", "20", "30"]), others: 0 });
    assert_eq!((codes.counts, codes.measures), (vec![33, 33, 34], None));
    let flags = describe(&desk, lens(&desk), "flag");
    assert!(flags.counts == [90, 10] && (flags.measures.unwrap().mean - 0.1).abs() < 1e-15);
}

#[test]
fn a_curve_outranks_noise_though_its_r_is_nil() {
    for rows in [2000, 200_004] {
        let desk = desk_of(&columns(rows, 2));
        let found: Ranking = desk.ask(Request::Rank { lens: lens(&desk), target: "curve".to_owned() }).unwrap();
        assert_eq!([&found.shares[0].0, &found.shares[1].0], ["smooth", "gappy"]);
        assert!(found.shares[0].1 > 0.95 && found.shares[2].1 < 0.02, "{found:?}");
        assert_eq!(found.sampled.is_some(), rows > 200_000);
        assert!(pair(&desk, "smooth", "curve").correlation.unwrap().abs() < 0.1);
    }
    let lines: String = (0..90).map(|row| format!("id{row},{},k{}\n", row % 3 * 5, row % 3)).collect();
    let desk = Desk::of(&format!("id,n,kind\n{lines}"));
    let found: Ranking = desk.ask(Request::Rank { lens: lens(&desk), target: "kind".to_owned() }).unwrap();
    assert!(found.shares[0] == ("n".to_owned(), 1.0) && found.shares[1].1 < 0.1, "{found:?}");
}

#[test]
fn a_level_of_one_row_explains_little() {
    let line = |row: usize| format!("w{},{}\n", row.min(16), u8::from(row == 0 || row == 500));
    let desk = Desk::of(&format!("word,y\n{}", (0..1000).map(line).collect::<String>()));
    let found: Ranking = desk.ask(Request::Rank { lens: lens(&desk), target: "y".to_owned() }).unwrap();
    assert!(found.shares[0].1 < 0.05, "{found:?}");
}

fn every_request(table: &TableRef, names: &[&str]) -> Vec<Request> {
    let mut requests = vec![Request::Matrix { table: table.clone(), columns: owned(names) }];
    for (name, has_full_range) in names.iter().flat_map(|name| [(name, false), (name, true)]) {
        let lens = Lens { table: table.clone(), categorical: Vec::new(), has_full_range };
        let (x, y) = ((*name).to_owned(), names[0].to_owned());
        requests.extend([
            sorting(table.clone(), name, has_full_range, 0, 9),
            Request::Describe { lens: lens.clone(), columns: owned(&[name]) },
            Request::Pair { lens: lens.clone(), x: x.clone(), y: y.clone(), is_small: true },
            Request::Pair { lens: lens.clone(), x: y, y: x.clone(), is_small: false },
            Request::Rank { lens, target: x },
        ]);
    }
    requests
}

#[test]
fn awkward_columns_give_answers_that_survive_json() {
    let desk = Desk::of(
        "ends,tiny,huge,same,zero,empty,word,flag,day,clock,least\n\
         -1.7e308,1e-9,1e300,0.1,0,,a,true,0001-01-01,00:00:00,5e-324\n\
         1.7e308,2e-9,1e300,0.1,0,,,false,9999-12-31,23:59:59,1e-323\n\
         1.7e308,4e-9,1.0000000000000002e300,0.1,0,,b,,2024-02-29,12:00:00,0\n",
    );
    let names = ["ends", "tiny", "huge", "same", "zero", "empty", "word", "flag", "day", "clock", "least"];
    for (condition, rows) in [("1", 3), ("tiny < 1.5e-9", 1), ("0", 0)] {
        let table: TableRef = desk.preparation(json!([{"op": "filter", "sql": condition}])).into();
        for request in every_request(&table, &names) {
            let response = desk.workbench.answer(&request, &desk.host).unwrap();
            let sent = serde_json::from_str(&serde_json::to_string(&response).unwrap());
            assert_eq!(sent.ok().as_ref(), Some(&response));
        }
        for name in names {
            let found = describe(&desk, Lens { table: table.clone(), ..lens(&desk) }, name);
            assert_eq!(found.counts.iter().sum::<usize>() + found.missing, rows, "{name}");
        }
    }
}

#[test]
fn answers_do_not_depend_on_the_threads() {
    let columns = columns(13_002, 9);
    let [one, several] = [1, 3].map(|threads| {
        let (desk, pool) = (desk_of(&columns), rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
        let answer = |request: &Request| pool.install(|| desk.workbench.answer(request, &desk.host)).unwrap();
        every_request(&table(&desk), &NAMES[..3]).iter().map(answer).collect::<Vec<_>>()
    });
    assert!(one == several);
}

/// Is cancelled once it has been asked a few times.
struct Impatient<'a>(&'a MemoryHost, std::sync::atomic::AtomicUsize);

impl Host for Impatient<'_> {
    fn open(&self, path: &str) -> Result<Arc<dyn File>> {
        self.0.open(path)
    }

    fn now(&self) -> f64 {
        0.0
    }

    fn emit(&self, _: Event) {}

    fn is_cancelled(&self) -> bool {
        self.1.fetch_add(1, std::sync::atomic::Ordering::Relaxed) >= 4
    }
}

#[test]
fn long_work_waits_for_the_pool_and_can_be_cancelled_midway() {
    let desk = desk_of(&columns(13_002, 4));
    desk.types(table(&desk));
    for request in &every_request(&table(&desk), &NAMES[..2])[..6] {
        assert!(desk.workbench.answer_if_quick(request, &desk.host).is_none());
        assert!(desk.workbench.answer(request, &Impatient(&desk.host, 0.into())).unwrap_err().is_cancelled());
        let answer = desk.workbench.answer(request, &desk.host).unwrap();
        assert_eq!(desk.workbench.answer_if_quick(request, &desk.host), Some(Ok(answer)));
    }
}
