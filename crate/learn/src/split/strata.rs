//! Random splits and folds that give each class its share.

use kernelwood_schema::text::{cell_text, count, counted, quoted};
use kernelwood_schema::{Cell, Notice};
use kernelwood_table::Result;
use kernelwood_table::random::{Purpose, Seed};
use kernelwood_table::watch::Watch;

use crate::dataset::Dataset;

const MOST_CLASSES_NAMED: usize = 5;

/// For each row in turn, whether it is one of `wanted` test rows.
pub fn test_rows(dataset: Dataset, wanted: usize, seed: i64) -> Result<Vec<bool>> {
    let mut left = dataset.rows_by_class()?;
    let (mut wanted, mut draws) = (quotas(&left, wanted), Seed::new(seed, Purpose::Split).draws());
    let is_test = |class: usize| {
        let is_test = draws.below(left[class]) < wanted[class];
        wanted[class] -= usize::from(is_test);
        left[class] -= 1;
        is_test
    };
    dataset.labels().map(is_test).listed(dataset.rows.len(), dataset.host)
}

/// Shares `wanted` out by largest remainder. A class gives up its last row only if no other has one to spare.
fn quotas(rows_by_class: &[usize], wanted: usize) -> Vec<usize> {
    let all = rows_by_class.iter().sum::<usize>() as i128;
    let due = |class: usize| rows_by_class[class] as i128 * wanted as i128;
    let mut quotas: Vec<usize> = (0..rows_by_class.len()).map(|class| (due(class) / all.max(1)) as usize).collect();
    for _ in quotas.iter().sum()..wanted {
        let open = (0..quotas.len()).filter(|class| quotas[*class] < rows_by_class[*class]);
        let turn =
            |class: &usize| (quotas[*class] + 1 == rows_by_class[*class], quotas[*class] as i128 * all - due(*class));
        if let Some(class) = open.min_by_key(turn) {
            quotas[class] += 1;
        }
    }
    quotas
}

/// Each row's fold. The classes are dealt out one after another, so that folds differ by at most one row in each.
pub fn folds(dataset: Dataset, count: usize, seed: i64) -> Result<Vec<u16>> {
    let (mut draws, mut dealt) = (Seed::new(seed, Purpose::Folds).draws(), 0);
    let deal = |rows: usize| {
        let mut folds = (dealt..dealt + rows).map(|place| (place % count) as u16).listed(rows, dataset.host)?;
        dealt += rows;
        draws.shuffle(&mut folds, dataset.host)?;
        Ok(folds.into_iter())
    };
    let mut of_classes = dataset.rows_by_class()?.into_iter().map(deal).collect::<Result<Vec<_>>>()?;
    dataset.labels().filter_map(|class| of_classes[class].next()).listed(dataset.rows.len(), dataset.host)
}

/// Names the classes that training lacks, and those too rare to be in every fold.
pub fn rare_notices(counts: &[usize], classes: &[Cell], folds: usize) -> impl Iterator<Item = Notice> + use<> {
    let named = |is_rare: &dyn Fn(usize) -> bool, detail: &dyn Fn(usize) -> String| {
        let rare: Vec<_> = classes.iter().zip(counts).filter(|(_, rows)| is_rare(**rows)).collect();
        let name = |(class, rows): &(&Cell, &usize)| quoted(&cell_text(class)) + &detail(**rows);
        let names = rare.iter().take(MOST_CLASSES_NAMED).map(name).collect::<Vec<_>>().join(", ");
        match rare.len() {
            0 => None,
            1 => Some(format!("The class {names} has")),
            2..=MOST_CLASSES_NAMED => Some(format!("The classes {names} have")),
            all => Some(format!("The classes {names} and {} more have", count(all - MOST_CLASSES_NAMED))),
        }
    };
    let absent = named(&|rows| rows == 0, &|_| String::new()).map(|subject| {
        Notice::new("untrained_class", format!("{subject} no training rows, and will never be predicted."))
    });
    let rare = named(&|rows| (1..folds).contains(&rows), &|rows| format!(" ({})", counted(rows, "row")));
    let rare = rare.map(|subject| {
        let message = format!(
            "{subject} fewer training rows than the {folds} folds, so some folds are scored without. \
             Merge rare classes in a step, or use fewer folds."
        );
        Notice::new("rare_class", message)
    });
    absent.into_iter().chain(rare)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::numbered_classes;

    #[test]
    fn a_class_keeps_its_last_row_for_training() {
        assert_eq!(quotas(&[70, 20, 10], 20), [14, 4, 2]);
        assert_eq!(quotas(&[1, 1, 8], 5), [0, 0, 5]);
        assert_eq!(quotas(&[1, 1, 1, 1], 1), [1, 0, 0, 0]);
    }

    #[test]
    fn each_class_is_shared_evenly() {
        for seed in 0..50 {
            let mut draws = Seed::new(seed, Purpose::Points).draws();
            let (size, classes, count) = (40 + draws.below(300), 2 + draws.below(5), 2 + draws.below(6));
            let labels: Vec<f64> = (0..size).map(|_| draws.below(classes).min(draws.below(classes)) as f64).collect();
            let (target, rows) = (numbered_classes(&labels, classes), Vec::from_iter(0..size as u32));
            let dataset = target.dataset(&[], &rows, &*crate::fixtures::HOST);
            let (is_test, folds) = (test_rows(dataset, size / 4, seed).unwrap(), folds(dataset, count, seed).unwrap());
            assert_eq!(is_test.iter().filter(|is_test| **is_test).count(), size / 4);
            for (class, all) in dataset.rows_by_class().unwrap().into_iter().enumerate() {
                let among = |is_in: &dyn Fn(usize) -> bool| {
                    (0..size).filter(|row| labels[*row] == class as f64 && is_in(*row)).count() as f64
                };
                assert!((among(&|row| is_test[row]) - (all * (size / 4)) as f64 / size as f64).abs() < 1.0);
                for fold in 0..count as u16 {
                    assert!((among(&|row| folds[row] == fold) - all as f64 / count as f64).abs() < 1.0);
                }
            }
            let sizes = (0..count as u16).map(|fold| folds.iter().filter(|of| **of == fold).count());
            assert!(sizes.eq(super::super::folds::even_sizes(size, count).iter().map(|size| size.test)));
        }
    }
}
