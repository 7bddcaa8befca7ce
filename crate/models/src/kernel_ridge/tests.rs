use kernelwood_learn::algebra::{least_norm, squared_distance};
use kernelwood_learn::fixtures::HOST;
use kernelwood_schema::{KernelShape, Kind, Learnt, Metric};
use serde_json::{Value, json};

use super::examples::Examples;
use super::leaf::{Kernel, System};
use super::leaves::Tree;
use crate::fixtures::{RandomTable, on_threads, params, uniform};

const SHAPES: [(KernelShape, &str); 2] = [(KernelShape::Laplace, "laplace"), (KernelShape::Gaussian, "gaussian")];

fn examples(rows: usize, width: usize) -> Examples {
    Examples {
        points: uniform(1, rows * width),
        width,
        targets: uniform(2, rows),
        weights: vec![1.0; rows],
        outputs: 1,
        are_classes: false,
    }
}

#[test]
fn with_no_rounds_it_is_the_textbooks_kernel_ridge() {
    let table = RandomTable::of_function(150, 3, |x| 50.0 + x[0] * x[1] + x[2].sin());
    let point = |row: usize| [0, 1, 2].map(|feature| table.value(feature, row as u32));
    let (targets, mean) = (table.dataset().targets().unwrap(), table.dataset().target_mean().unwrap());
    for (shape, name) in SHAPES {
        let kernel = |a: usize, b: usize| {
            let distance = squared_distance(&point(a), &point(b)).sqrt() / 1.5;
            (-if shape == KernelShape::Laplace { distance } else { distance * distance }).exp()
        };
        let centred: Vec<f64> = targets.iter().map(|target| target - mean).collect();
        let weights = least_norm(&|a, b| kernel(a, b) + 0.02 * f64::from(a == b), &centred, &*HOST).unwrap();
        let stated = json!({"kernel": name, "width": 1.5, "lambda": 0.02, "rounds": 0, "scale": "none"});
        for (row, found) in
            table.predict_all(&*table.fit(Kind::KernelRidge, &params(Kind::KernelRidge, stated))).iter().enumerate()
        {
            let expected = mean + weights.iter().enumerate().map(|(other, it)| it * kernel(row, other)).sum::<f64>();
            assert!((found - expected).abs() < 1e-9, "{name}: {found} {expected}");
        }
    }
}

#[test]
fn the_leave_one_out_scores_are_those_of_fits_without_each_row() {
    let (all, kernel) = (examples(40, 2), Kernel { shape: KernelShape::Laplace, width: 2.0 });
    let (_, judged) = System::new(examples(40, 2), 3, kernel, &*HOST).unwrap().solve(0.1, true, &*HOST).unwrap();
    let mean = all.targets.iter().sum::<f64>() / 40.0;
    let of = |a: usize, b: usize| {
        (-squared_distance(&all.points[2 * a..][..2], &all.points[2 * b..][..2]).sqrt() / 2.0).exp()
    };
    for (row, found) in (37..).zip(judged.scores) {
        let others: Vec<usize> = (0..40).filter(|other| *other != row).collect();
        let centred: Vec<f64> = others.iter().map(|other| all.targets[*other] - mean).collect();
        let weights = least_norm(&|a, b| of(others[a], others[b]) + 0.1 * f64::from(a == b), &centred, &*HOST).unwrap();
        assert!(
            (mean + others.iter().zip(weights).map(|(other, it)| it * of(row, *other)).sum::<f64>() - found).abs()
                < 1e-9
        );
    }
}

#[test]
fn the_gradients_are_in_proportion_to_central_differences() {
    for (shape, _) in SHAPES {
        let kernel = Kernel { shape, width: 1.0 };
        let (leaf, _) = System::new(examples(70, 3), 70, kernel, &*HOST).unwrap().solve(0.5, false, &*HOST).unwrap();
        let factor = if shape == KernelShape::Laplace { 1.0 } else { 2.0 };
        for (at, found) in leaf.gradients(kernel, &*HOST).unwrap().into_iter().enumerate() {
            let moved = |by: f64| {
                let mut point = leaf.points[at / 3 * 3..][..3].to_vec();
                point[at % 3] += by;
                leaf.predict(kernel, &point, &*HOST).unwrap()[0]
            };
            assert!(((moved(1e-4) - moved(-1e-4)) / 2e-4 - factor * found).abs() < 1e-4, "{shape:?} {at}");
        }
    }
}

#[test]
fn it_finds_the_one_direction_that_matters_among_twelve_features() {
    let table = RandomTable::of_function(500, 12, |x| (2.0 * (x[3] - x[8])).sin());
    let fit = |stated: Value| table.fit(Kind::KernelRidge, &params(Kind::KernelRidge, stated));
    let (model, mut learnt) = (fit(json!({})), Learnt::default());
    assert!(
        table.test_score(&*model, Metric::Rmse) < 0.3 * table.test_score(&*fit(json!({"rounds": 0})), Metric::Rmse)
    );
    model.tell(&table.features, &mut learnt);
    let distance = learnt.distance.unwrap();
    let [first, second, third, ..] = &distance.directions[0].loadings[..] else { panic!() };
    assert!([&*first.name, &*second.name].iter().all(|name| ["x3", "x8"].contains(name)), "{distance:?}");
    assert!(first.weight > 0.6 && second.weight < -0.6 && third.weight.abs() < 0.1, "{distance:?}");
    assert!((distance.features.iter().map(|it| it.weight).sum::<f64>() - 1.0).abs() < 1e-9);
}

#[test]
fn every_row_is_in_one_leaf_that_it_is_sent_to_and_no_leaf_is_too_large() {
    let points = uniform(4, 3 * 2000);
    let (tree, shares) = Tree::grow(&points, 3, 100, &*HOST).unwrap();
    let mut seen = Vec::<u32>::new();
    for (leaf, share) in shares.iter().enumerate() {
        assert!((90..=100).contains(&(share.own.len() + share.borrowed.len())));
        assert!(share.own.iter().all(|row| tree.leaf_of(&points[*row as usize * 3..][..3]) == leaf));
        seen.extend(&share.own);
    }
    seen.sort_unstable();
    assert_eq!(seen, Vec::<u32>::from_iter(0..2000));
}

#[test]
fn leaves_lose_little_on_any_threads_and_a_grid_of_rounds_is_its_separate_fits() {
    let table = RandomTable::of_function(1000, 2, |x| (4.0 * x[0]).sin() * x[1]);
    let stated = params(Kind::KernelRidge, json!({"leaf_rows": 100, "rounds": 1}));
    assert!(table.test_score(&*table.fit(Kind::KernelRidge, &stated), Metric::R2) > 0.99);
    let [one, three] =
        [1, 3].map(|threads| on_threads(threads, || table.predict_all(&*table.fit(Kind::KernelRidge, &stated))));
    assert_eq!(one, three);
    table.assert_survives_saving(Kind::KernelRidge, &stated);
    table
        .with_classes(3)
        .assert_grid_is_separate_fits(Kind::KernelRidge, &json!({"leaf_rows": [90], "rounds": [2, 0, 1]}));
}

#[test]
fn its_probabilities_are_near_the_true_ones_where_classes_overlap_and_where_they_do_not() {
    for steepness in [2.0, 40.0] {
        let chance = |x: &[f64]| 1.0 / (1.0 + (1.0 - steepness * x[0]).exp());
        let draws = std::cell::RefCell::new(uniform(7, 1000).into_iter());
        let label = |x: &[f64]| f64::from(draws.borrow_mut().next().unwrap() / 2.0 + 0.5 < chance(x));
        let table = RandomTable::of_function(1000, 2, label).labelled(2);
        let found = table.predict_all(&*table.fit(Kind::KernelRidge, &params(Kind::KernelRidge, json!({}))));
        let error: f64 =
            (800..1000).map(|row| (found[2 * row + 1] - chance(&[table.value(0, row as u32)])).abs()).sum();
        assert!(error / 200.0 < 0.05, "{steepness}: {error}");
    }
}
