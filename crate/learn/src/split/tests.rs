use std::collections::BTreeSet;
use std::sync::Arc;

use kernelwood_schema::{ColumnType, FoldSize, Folds, Split, SplitDetail};
use kernelwood_table::random::{Purpose, Seed};
use kernelwood_table::{Column, Result};
use serde_json::{Value, json};

use super::parts::Parts;
use super::{Divider, Outline};
use crate::dataset::Target;

struct Divided {
    outline: Outline,
    parts: Parts,
    folds: Vec<Parts>,
}

/// Every seventh row has no target. Checks what holds for every kind: no row is lost, and the outline is true.
fn divide(column: &Arc<Column>, split: &Split, folds: &Folds, seed: i64) -> Result<Divided> {
    let targets: Vec<f64> = (0..column.len()).map(|row| if row % 7 == 6 { f64::NAN } else { 1.0 }).collect();
    let divider = Divider {
        settled: None,
        horizon: None,
        split,
        folds,
        seed,
        target: &Target::Numbers(numbers(ColumnType::Number, targets)),
        column_count: 1,
        columns: &|_| Ok(vec![column.clone()]),
        position: &|_| Ok(0),
        host: &*crate::fixtures::HOST,
    };
    let (outline, parts) = (divider.outline()?, divider.parts()?);
    let fold_of_row = divider.fold_of_row(&parts.train)?;
    let folds: Vec<Parts> = (0..fold_of_row.count())
        .map(|fold| fold_of_row.parts(&parts.train, fold, divider.host))
        .collect::<Result<_>>()?;

    assert_eq!(sorted([&parts.train[..], &parts.test].concat()), used(column));
    assert_eq!((outline.train, outline.test), (parts.train.len(), parts.test.len()));
    let size = |fold: &Parts| FoldSize { train: fold.train.len(), test: fold.test.len() };
    assert_eq!(outline.folds, folds.iter().map(size).collect::<Vec<_>>());
    for Parts { train, test } in &folds {
        assert!(!train.is_empty() && !test.is_empty() && train.is_sorted() && test.is_sorted());
        assert!(test.iter().all(|row| train.binary_search(row).is_err()));
        assert!(train.iter().chain(test).all(|row| parts.train.binary_search(row).is_ok()));
    }
    Ok(Divided { outline, parts, folds })
}

fn used(column: &Column) -> Vec<u32> {
    (0..column.len() as u32).filter(|row| row % 7 != 6).collect()
}

fn sorted(mut rows: Vec<u32>) -> Vec<u32> {
    rows.sort_unstable();
    rows
}

fn scored(folds: &[Parts]) -> Vec<u32> {
    sorted(folds.iter().flat_map(|fold| fold.test.clone()).collect())
}

fn numbers(kind: ColumnType, values: impl IntoIterator<Item = f64>) -> Arc<Column> {
    Arc::new(Column::from_numbers(kind, &values.into_iter().collect::<Vec<_>>()))
}

/// These texts over and over, in 60 rows. An empty one is a missing value.
fn texts(texts: &[&str]) -> Arc<Column> {
    Arc::new(Column::from_texts(texts.iter().cycle().take(60).map(|text| Some(*text).filter(|text| !text.is_empty()))))
}

/// Few or many values of very uneven frequency, as numbers, dates or text.
fn random_column(seed: i64, has_missing: bool) -> Arc<Column> {
    let mut draws = Seed::new(seed, Purpose::Points).draws();
    let (rows, distinct) = (150 + draws.below(300), [12, 40, 900][draws.below(3)]);
    let value = |_| {
        let bound = 1 + draws.below(distinct);
        Some(draws.below(bound)).filter(|_| !has_missing || draws.below(9) > 0)
    };
    let values: Vec<Option<usize>> = (0..rows).map(value).collect();
    let as_numbers = values.iter().map(|value| value.map_or(f64::NAN, |value| value as f64 - 5.0));
    match seed % 3 {
        0 => numbers(ColumnType::Number, as_numbers.map(|value| value / 4.0)),
        1 => numbers(ColumnType::Date, as_numbers),
        _ => {
            let texts: Vec<_> = values.iter().map(|value| value.map(|value| format!("2024-{value:03}"))).collect();
            Arc::new(Column::from_texts(texts.iter().map(Option::as_deref)))
        }
    }
}

fn cells(column: &Column, rows: &[u32]) -> BTreeSet<String> {
    rows.iter().map(|row| column.cell(*row as usize).to_string()).collect()
}

fn by_values(test_values: Value) -> Split {
    Split::Column { column: "c".into(), test_values: test_values.as_array().unwrap().clone() }
}

fn by_group(test: f64, count: usize) -> (Split, Folds) {
    (Split::Group { column: "c".into(), test }, Folds::Group { column: "c".into(), count })
}

fn by_time(test: f64, count: usize) -> (Split, Folds) {
    (Split::Time { column: "c".into(), test }, Folds::Time { column: "c".into(), count })
}

#[test]
fn a_random_split_rounds_its_share_and_its_even_folds_score_each_row_once() {
    let column = numbers(ColumnType::Number, vec![0.0; 11_162]);
    let Divided { parts, folds, .. } = divide(&column, &Split::default(), &Folds::default(), 1).unwrap();
    assert_eq!((parts.train.len(), parts.test.len()), (7654, 1914));
    assert_eq!(scored(&folds), parts.train);
    assert!(folds.iter().all(|fold| (1530..=1531).contains(&fold.test.len())));
    assert!(folds.iter().all(|fold| fold.train.len() + fold.test.len() == 7654 && fold.test[1529] > 10_000));
}

#[test]
fn a_column_gives_the_rows_of_its_values_and_a_fold_for_each_other() {
    for seed in 0..60 {
        let column = random_column(seed, seed % 2 == 0);
        let wanted = [column.cell(0), column.cell(1)];
        let folds = Folds::Column { column: "c".into() };
        let Divided { parts, folds, .. } = divide(&column, &by_values(json!(wanted)), &folds, seed).unwrap();
        let is_wanted = |row: &u32| wanted.contains(&column.cell(*row as usize));
        assert_eq!(parts.test, used(&column).into_iter().filter(is_wanted).collect::<Vec<_>>());

        let value = |row: &u32| column.number(*row as usize);
        let mut values: Vec<f64> = parts.train.iter().map(value).filter(|value| !value.is_nan()).collect();
        values.sort_by(f64::total_cmp);
        values.dedup();
        assert_eq!(folds.len(), values.len());
        for (fold, own) in folds.into_iter().zip(values) {
            assert_eq!((fold.test, fold.train), parts.train.iter().copied().partition(|row| value(row) == own));
        }
    }
}

#[test]
fn no_group_is_on_both_sides_and_the_sides_are_balanced() {
    for seed in 0..90 {
        let column = random_column(seed, seed % 2 == 0);
        let (share, count) = ([0.1, 0.25, 0.4][seed as usize / 30], 2 + seed as usize % 2);
        let (split, folds) = by_group(share, count);
        let Divided { parts, folds, .. } = divide(&column, &split, &folds, seed).unwrap();
        for Parts { train, test } in folds.iter().chain([&parts]) {
            assert!(!test.is_empty() && cells(&column, train).is_disjoint(&cells(&column, test)));
        }
        assert_eq!((folds.len(), scored(&folds)), (count, parts.train.clone()));
        assert!(folds.iter().all(|fold| fold.train.len() + fold.test.len() == parts.train.len()));

        let group_sizes = |rows: &[u32]| {
            let size = |cell: String| rows.iter().filter(|row| cells(&column, &[**row]).contains(&cell)).count();
            cells(&column, rows).into_iter().map(size).collect::<Vec<_>>()
        };
        let (wanted, found) = ((used(&column).len() as f64 * share).round() as usize, parts.test.len());
        let helps = |size: usize| (found + size).abs_diff(wanted) < found.abs_diff(wanted);
        assert!(!group_sizes(&parts.train).into_iter().any(helps), "seed {seed}");
        assert!(found <= wanted + group_sizes(&parts.test).into_iter().max().unwrap() / 2, "seed {seed}");
        let least = folds.iter().map(|fold| fold.test.len()).min().unwrap();
        for fold in &folds {
            assert!(fold.test.len() - least < 2 * group_sizes(&fold.test).into_iter().min().unwrap(), "seed {seed}");
        }
    }
}

#[test]
fn the_seed_chooses_the_groups() {
    let (column, (split, folds)) =
        (numbers(ColumnType::Integer, (0..900).map(|row| f64::from(row).sqrt().floor())), by_group(0.2, 4));
    let test = |seed| divide(&column, &split, &Folds::None, seed).unwrap().parts.test;
    let first_fold = |seed| divide(&column, &Split::None, &folds, seed).unwrap().folds.remove(0).test;
    assert!(test(1) == test(1) && test(1) != test(2));
    assert!(first_fold(1) == first_fold(1) && first_fold(1) != first_fold(2));
}

#[test]
fn groups_that_are_all_too_large_give_up_the_smallest_and_say_so() {
    let (split, _) = by_group(0.05, 2);
    let column = texts(&["a", "b", "a", "c", "c"]);
    let Divided { outline, parts, .. } = divide(&column, &split, &Folds::default(), 1).unwrap();
    assert_eq!(cells(&column, &parts.test), BTreeSet::from(["\"b\"".to_owned()]));
    assert_eq!(outline.detail, Some(SplitDetail::Groups { test: 1, all: 3 }));
    assert_eq!(
        outline.notices.iter().map(|notice| &*notice.code).collect::<Vec<_>>(),
        ["uneven_split", "random_folds"]
    );
}

#[test]
fn a_model_learns_from_all_strictly_earlier_rows_and_no_others() {
    for seed in 0..90 {
        let column = random_column(seed, false);
        let (share, count) = ([0.1, 0.2, 0.3][seed as usize / 30], 2 + seed as usize % 2);
        let (split, folds) = by_time(share, count);
        let Divided { parts, folds, .. } = divide(&column, &split, &folds, seed).unwrap();
        let (all, time) = (used(&column), |row: &u32| column.number(*row as usize));
        for Parts { train, test } in folds.iter().chain([&parts]) {
            let start = test.iter().map(time).fold(f64::MAX, f64::min);
            assert_eq!(*train, all.iter().copied().filter(|row| time(row) < start).collect::<Vec<_>>());
        }
        assert_eq!(folds.len(), count);
        assert_eq!(sorted([folds[0].train.clone(), scored(&folds)].concat()), parts.train);

        let wanted = (all.len() as f64 * share).round() as usize;
        let misses = all.iter().map(|from| all.iter().filter(|row| time(row) >= time(from)).count().abs_diff(wanted));
        assert_eq!(Some(parts.test.len().abs_diff(wanted)), misses.min(), "seed {seed}");
    }
}

#[test]
fn time_folds_are_scikit_learns_without_ties_and_never_empty_with_them() {
    let sizes = |column: Arc<Column>| {
        let folds = divide(&column, &Split::None, &by_time(0.0, 3).1, 1).unwrap().outline.folds;
        folds.iter().map(|fold| (fold.train, fold.test)).collect::<Vec<_>>()
    };
    assert_eq!(sizes(numbers(ColumnType::Date, (0..26).rev().map(f64::from))), [(8, 5), (13, 5), (18, 5)]);
    assert_eq!(sizes(numbers(ColumnType::Date, (0..26).map(|row| f64::from(row.min(3))))), [(1, 1), (2, 1), (3, 20)]);
    assert_eq!(
        sizes(numbers(ColumnType::Date, (0..26).map(|row| f64::from(row.max(22))))),
        [(20, 1), (21, 1), (22, 1)]
    );
}

#[test]
fn a_test_value_is_found_however_it_is_typed() {
    let three = |kind: ColumnType, unit: f64| numbers(kind, (0..60).map(|row| f64::from(row % 3) * unit));
    let cases = [
        (three(ColumnType::Integer, 2019.0), json!([2019, "2019", 2019.0, " 2019.0"])),
        (three(ColumnType::Number, 0.1), json!([0.1, "1e-1"])),
        (three(ColumnType::Date, 31.0), json!(["1970-02-01"])),
        (three(ColumnType::Datetime, 90.0), json!(["1970-01-01 00:01:30", "1970-01-01T00:01:30"])),
        (numbers(ColumnType::Boolean, (0..60).map(|row| f64::from(row % 3 == 1))), json!([true, "TRUE", 1])),
        (texts(&["x", "7", "07"]), json!([7, "7"])),
        (texts(&["x", "", "null"]), json!([null])),
    ];
    for (column, spellings) in cases {
        let expected: Vec<u32> = used(&column).into_iter().filter(|row| row % 3 == 1).collect();
        for value in spellings.as_array().unwrap() {
            assert_eq!(
                divide(&column, &by_values(json!([value])), &Folds::None, 1).unwrap().parts.test,
                expected,
                "{value}"
            );
        }
    }
}

#[test]
fn the_plan_offers_the_chosen_values_and_the_commonest() {
    let column = numbers(ColumnType::Integer, (0..700).map(|row| f64::from(row.min(600))));
    let detail = divide(&column, &by_values(json!([500])), &Folds::None, 1).unwrap().outline.detail;
    let Some(SplitDetail::Values { listed, unlisted, .. }) = detail else { panic!("{detail:?}") };
    assert_eq!((listed.len(), unlisted), (101, 415));
    assert_eq!(listed[99..], [(json!(500), 1), (json!(600), 85)]);
}

#[test]
fn missing_values_get_one_notice_that_says_where_they_went() {
    let notices = |(split, folds): (Split, Folds)| {
        let outline = divide(&texts(&["a", "b", "c", ""]), &split, &folds, 1).unwrap().outline;
        outline
            .notices
            .into_iter()
            .filter(|notice| notice.code == "split_gaps")
            .map(|notice| notice.message)
            .collect::<Vec<_>>()
    };
    assert_eq!(notices((by_values(json!(["a"])), Folds::None)), ["Rows with no \"c\" are training rows: 13."]);
    assert_eq!(notices((by_values(json!([null])), Folds::None)), [""; 0]);
    assert_eq!(notices(by_group(0.25, 2)), ["Rows with no \"c\" count as one group: 13."]);
    assert!(notices((Split::None, Folds::Column { column: "c".into() }))[0].contains("scored in none: 13."));
}

#[test]
fn each_refusal_names_its_cause_and_remedy() {
    let years = numbers(ColumnType::Integer, (0..60).map(|row| f64::from(2000 + row % 3 * 10)));
    let many = numbers(ColumnType::Integer, (0..1300).map(f64::from));
    let values = |values: Value| (by_values(values), Folds::None);
    let each = || (Split::None, Folds::Column { column: "c".into() });
    let cases = [
        (texts(&["train", "test"]), values(json!(["Test"])), "Did you mean \"test\"? The choices are: test, train."),
        (years.clone(), values(json!([2019])), "Did you mean \"2020\"?"),
        (years.clone(), values(json!(["last"])), "The choices are: 2000, 2010, 2020."),
        (years.clone(), values(json!([null])), "has a missing value in \"c\". Take it out"),
        (years.clone(), values(json!([2000, 2010, 2020])), "leaves 0 rows to train on"),
        (texts(&[""]), values(json!(["a"])), "is not the \"c\" of any row that has a target. Remove it."),
        (texts(&["a", ""]), each(), "has 1 value in the training rows"),
        (many, each(), "at most 1,000 folds. Use group folds"),
        (texts(&["a"]), by_group(0.2, 2), "no group can be held back"),
        (years.clone(), by_group(0.3, 5), "2 groups of \"c\", fewer than the 5 folds. Use at most 2 folds"),
        (texts(&["2024-01"]), by_time(0.2, 2), "none are later"),
        (years, by_time(0.0, 3), "3 time folds need 4. Use at most 2 folds"),
        (texts(&["May", "June"]), by_time(0.2, 2), "is text, such as \"June\""),
        (texts(&["2024-9", "2024-10"]), by_time(0.2, 2), "is text, such as \"2024-9\""),
        (texts(&["2024-Q1", "2024-Q2", ""]), by_time(0.2, 2), "has a missing value in 18 rows"),
    ];
    for (column, (split, folds), expected) in cases {
        let message = divide(&column, &split, &folds, 1).err().unwrap().to_string();
        assert!(message.contains(expected), "{message}");
    }
}
