//! Tells before a run which models compare too many rows with each other to finish soon.

use kernelwood_schema::text::{counted, quoted};
use kernelwood_schema::{ModelSpec, ParamSpec, Params, SlowModel, param};
use kernelwood_table::SECONDS_PER_DAY;

use crate::table::learner;

// The estimate goes by sizes and not by a clock, so that a recipe runs or is refused alike on every machine.
const CORES: f64 = 2.0;
const QUICK_SECONDS: f64 = 10.0;
const SLOW_SECONDS: f64 = 30.0;
const REFUSED_SECONDS: f64 = 900.0;

/// `columns` counts each level of a category.
pub fn slowness(spec: &ModelSpec, rows: usize, columns: usize, folds: usize) -> Option<SlowModel> {
    let (learner, points) = (learner(spec.kind), spec.grid_params());
    let limit = |params: &Params, param: &ParamSpec| params.read(param).unwrap_or(usize::MAX);
    let seconds = |most_rows: usize| {
        let of_point = |params: &Params| {
            let rows = rows.min(most_rows).min(limit(params, &param::SAMPLE_ROWS)) as f64;
            Some(rows * rows * learner.seconds_per_pair(columns.min(limit(params, &param::PCA)))? / CORES)
        };
        let of_grid: f64 = points.iter().map(of_point).sum::<Option<f64>>()?;
        Some(of_grid / points.len() as f64 + of_grid * folds as f64 / 3.0)
    };
    let expected = seconds(rows).filter(|seconds| *seconds > SLOW_SECONDS)?;
    let round_sizes = (2..7).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_usize.pow(power)));
    let sample_rows = round_sizes.take_while(|rows| seconds(*rows) <= Some(QUICK_SECONDS)).last().unwrap_or(100);
    let (name, rows) = (quoted(&spec.name), counted(rows.min(limit(&points[0], &param::SAMPLE_ROWS)), "row"));
    Some(SlowModel {
        model: spec.name.clone(),
        message: format!(
            "{name} compares each of {rows} with every other, which takes roughly {}.",
            duration(expected)
        ),
        sample_rows,
        is_refused: expected > REFUSED_SECONDS
            && points.iter().any(|params| params.read::<usize>(&param::SAMPLE_ROWS).is_none()),
    })
}

fn duration(seconds: f64) -> String {
    let units = [(SECONDS_PER_DAY, "day"), (3600.0, "hour")];
    let (size, unit) = units.into_iter().find(|(size, _)| seconds >= 2.0 * size).unwrap_or((60.0, "minute"));
    counted((seconds / size).round() as usize, unit)
}

#[cfg(test)]
mod tests {
    use kernelwood_schema::Kind;

    use super::*;

    #[test]
    fn a_slow_model_is_offered_a_sample_with_which_it_is_quick() {
        assert_eq!(slowness(&ModelSpec::new(Kind::Forest), 50_000_000, 10, 5), None);
        for mut spec in [Kind::Knn, Kind::Svm].map(ModelSpec::new) {
            assert_eq!(slowness(&spec, 5000, 10, 5), None);
            assert!(!slowness(&spec, 70_000, 10, 5).unwrap().is_refused);
            let slow = slowness(&spec, 1_000_000, 10, 5).unwrap();
            assert!(slow.is_refused && slow.message.contains("1,000,000 rows") && slow.message.contains("hours"));
            spec.state("sample_rows", vec![slow.sample_rows.into()]);
            assert_eq!(slowness(&spec, 1_000_000, 10, 5), None);
            spec.state("sample_rows", vec![1_000_000.into()]);
            assert!(!slowness(&spec, 1_000_000, 10, 5).unwrap().is_refused);
        }
    }
}
