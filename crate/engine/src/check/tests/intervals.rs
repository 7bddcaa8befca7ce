use std::sync::Arc;

use kernelwood_learn::dataset::Target;
use kernelwood_learn::evaluate::{Noise, Together, score};
use kernelwood_learn::fixtures::{HOST, numbered_classes};
use kernelwood_schema::{ColumnType, Metric, Task};
use kernelwood_table::Column;

use super::*;

#[test]
fn a_runs_interval_covers_its_models_true_error() {
    let covers = |seed: &usize| {
        let desk = table("a,b,y", 500, *seed, |_, dice| {
            let [a, b, noise] = dice.normals();
            format!("{a},{b},{}", 3.0 * a - b + 2.0 * noise)
        });
        let model = desk.run(&desk.recipe(only("linear"))).models.remove(1);
        let slope = |name: &str| model.coefficients.as_ref().unwrap()[name].as_f64().unwrap();
        let parts = [2.0, model.intercept.unwrap(), slope("a") - 3.0, slope("b") + 1.0];
        let interval = model.interval(Metric::Rmse).unwrap();
        (interval.low..interval.high).contains(&parts.iter().map(|part| part * part).sum::<f64>().sqrt())
    };
    let covered = (0..100).filter(covers).count();
    eprintln!("covered {covered} times in 100");
    assert!((90..=99).contains(&covered));
}

/// A fixed model's score on new rows, which share a part of their error within each `cluster` rows.
fn tested(seed: usize, rows: usize, classes: usize, metric: Metric, cluster: usize) -> Noise {
    let (mut dice, mut targets, mut outputs, mut shared) = (Dice::new(seed), Vec::new(), Vec::new(), 0.0);
    for row in 0..rows {
        let [signal, noise] = dice.normals();
        shared = if cluster > 1 && row % cluster == 0 { dice.normal() } else { shared };
        let y = 2.0 * signal + shared + noise * (1.0 + signal.abs() / 2.0);
        targets.push(if classes == 0 { y } else { (y / 2.0 + 0.5).floor().clamp(0.0, classes as f64 - 1.0) });
        let weights: Vec<f64> = (0..classes).map(|class| (-(signal - class as f64).powi(2)).exp()).collect();
        outputs.extend(
            weights.iter().map(|it| it / weights.iter().sum::<f64>()).chain((classes == 0).then_some(2.0 * signal)),
        );
    }
    let clusters = Column::from_values(ColumnType::Integer, (0..rows).map(|row| (row / cluster) as f64));
    let target = match metric.task() {
        Task::Regression => Target::Numbers(Arc::new(Column::from_numbers(ColumnType::Number, &targets))),
        Task::Classification => numbered_classes(&targets, classes),
    };
    let rows = Vec::from_iter(0..rows as u32);
    let dataset = target.dataset(&[], &rows, &*HOST);
    let together = (cluster > 1).then_some(Together { column: &clusters, is_time: false });
    Noise::new(dataset, &outputs, metric, score(dataset, &outputs, metric).unwrap().unwrap(), together)
        .unwrap()
        .unwrap()
}

#[test]
fn every_metrics_interval_covers_the_truth_also_in_groups() {
    for (classes, cluster) in [(0, 1), (2, 1), (3, 1), (0, 10), (2, 10)] {
        for &metric in if classes == 0 { Task::Regression } else { Task::Classification }.metrics() {
            let truth = tested(0, 300_000, classes, metric, cluster).score;
            let covers = |seed: &usize| {
                let interval = tested(*seed, 300, classes, metric, cluster).interval().unwrap();
                (interval.low..interval.high).contains(&truth)
            };
            let covered = (1..=400).filter(covers).count() as f64 / 4.0;
            eprintln!("{metric:?}, {classes} classes, groups of {cluster}: {covered} %");
            assert!((90.0..=99.0).contains(&covered));
        }
    }
}

#[test]
fn an_interval_narrows_with_rows_that_are_not_drawn() {
    let width = |rows| tested(1, rows, 0, Metric::Rmse, 1).interval().map(|it| it.high - it.low).unwrap();
    assert!((width(20_000) / width(320_000) - 4.0).abs() < 0.3);
}

#[test]
fn a_perfect_score_still_has_an_interval() {
    let desk = table("a,y", 100, 1, |row, _| format!("{},{}", row % 2, ["no", "yes"][row % 2]));
    let interval = desk.run(&desk.recipe(only("tree"))).models[1].interval(Metric::Accuracy).unwrap();
    assert!((0.8..0.85).contains(&interval.low) && interval.high == 1.0, "{interval:?}");
}

#[test]
fn the_intervals_of_a_rare_class_cover_the_truth() {
    let scored = |seed: usize, rows: usize, metric: Metric| {
        let (mut dice, targets) = (Dice::new(seed), Vec::from_iter((0..rows).map(|row| f64::from(row % 25 == 0))));
        let chances = targets.iter().map(|class| 1.0 / (1.0 + (1.2 - 2.4 * class + dice.normal()).exp()));
        let outputs: Vec<f64> = chances.flat_map(|chance| [1.0 - chance, chance]).collect();
        let (target, rows) = (numbered_classes(&targets, 2), Vec::from_iter(0..rows as u32));
        let dataset = target.dataset(&[], &rows, &*HOST);
        Noise::new(dataset, &outputs, metric, score(dataset, &outputs, metric).unwrap().unwrap(), None)
            .unwrap()
            .unwrap()
    };
    for metric in [Metric::BalancedAccuracy, Metric::Auc] {
        let truth = scored(0, 500_000, metric).score;
        let covers =
            |seed: &usize| scored(*seed, 300, metric).interval().is_some_and(|it| (it.low..it.high).contains(&truth));
        let covered = (1..=400).filter(covers).count() as f64 / 4.0;
        eprintln!("{metric:?} of a rare class: {covered} %");
        assert!((90.0..=99.0).contains(&covered));
    }
}
