use kernelwood_learn::dataset::TargetKind;
use kernelwood_learn::encode::{SoftEncoder, Spread};
use kernelwood_schema::{Activation, ClassWeight, Kind, Learnt, Metric, Scaling};
use serde_json::json;

use super::network::{Network, Pass};
use super::training::Rows;
use crate::fixtures::{RandomTable, on_threads, params, uniform};

#[test]
fn the_gradients_equal_finite_differences() {
    let numbers = || RandomTable::of_function(25, 3, |x| x[0] * x[1] - x[2]);
    for table in [numbers(), numbers().with_classes(2), numbers().with_classes(4)] {
        let dataset = table.dataset();
        let encoder = SoftEncoder::fit(dataset, Scaling::Standard, true, 1).unwrap();
        let scale = (table.target.kind() == TargetKind::Numbers).then(|| Spread::default().scale(Scaling::None));
        let rows = Rows::new(dataset, &encoder, scale, ClassWeight::Balanced).unwrap();
        for activation in [Activation::Relu, Activation::Squareplus, Activation::Tanh] {
            let mut network = Network::<f64>::new(vec![3, 5, 6, dataset.outputs()], activation, &rows.starts, 1);
            network.weights = uniform(2, network.weights.len());
            let (mut pass, mut gradient) = (Pass::default(), vec![0.0; network.weights.len()]);
            rows.loss(&network, dataset.rows, &mut pass);
            pass.backward(&network, &mut gradient);
            for (at, found) in gradient.into_iter().enumerate() {
                let mut moved = |by: f64| {
                    let mut network = network.clone();
                    network.weights[at] += by;
                    rows.loss(&network, dataset.rows, &mut pass)
                };
                let expected = (moved(1e-6) - moved(-1e-6)) / 2e-6;
                assert!((found - expected).abs() < 1e-6, "{activation:?} {at}: {found} {expected}");
            }
        }
    }
}

#[test]
fn it_learns_a_product_and_keeps_the_epoch_that_validates_best() {
    let noise = std::cell::RefCell::new(uniform(5, 800).into_iter());
    let table = RandomTable::of_function(800, 3, |x| 1e6 * (x[0] * x[1] + 0.1 * noise.borrow_mut().next().unwrap()));
    let (model, mut learnt) =
        (table.fit(Kind::Neural, &params(Kind::Neural, json!({"patience": 5}))), Learnt::default());
    assert!(table.test_score(&*model, Metric::R2) > 0.9);
    model.tell(&table.features, &mut learnt);
    let curves = learnt.loss_curves.unwrap();
    assert_eq!([curves.training.len(), curves.validation.len()], [curves.kept + 5; 2]);
    assert!(curves.validation.iter().all(|loss| *loss >= curves.validation[curves.kept - 1]));
    assert!((curves.validation[curves.kept - 1].unwrap() / table.test_score(&*model, Metric::Rmse) - 1.0).abs() < 0.3);
}

#[test]
fn a_batch_of_several_shards_gives_the_same_bits_on_any_threads() {
    let table = RandomTable::of_function(12_000, 2, |x| x[0] * x[1]).with_classes(3);
    let stated = params(Kind::Neural, json!({"epochs": 2, "layers": [8]}));
    let [one, three] =
        [1, 3].map(|threads| on_threads(threads, || table.predict_all(&*table.fit(Kind::Neural, &stated))));
    assert_eq!(one, three);
}

#[test]
fn a_grid_of_epochs_gives_the_models_of_separate_fits() {
    let grid = json!({"epochs": [40, 1, 6], "patience": [null, 2], "layers": [[], [4]]});
    RandomTable::new(2, 150, 5).assert_grid_is_separate_fits(Kind::Neural, &grid);
}
