//! A model's predictions for new rows, and what there is to say about those rows.

use kernelwood_frame::Supply;
use kernelwood_learn::dataset::Feature;
use kernelwood_models::Intervals;
use kernelwood_schema::text::{quoted, some_of};
use kernelwood_schema::{Cell, Problem, Task};
use kernelwood_table::{Host, Result};

use super::model_file::{Portable, Seen};
use super::new_rows::{Arrivals, Flag, Followed, features_like};

/// Some new rows after the model.
#[derive(Default)]
pub struct Labelled {
    pub rows: usize,
    /// Row after row, each with its outputs.
    pub outputs: Vec<f64>,
    /// A number or a class's place for each row that can be scored, and otherwise NaN.
    pub targets: Vec<f64>,
    /// 1 for each row, unless the rows have the weights that the model was trained with.
    pub weights: Vec<f64>,
    /// One for each row.
    pub ranges: Vec<Option<[f64; 2]>>,
    pub unseen: Vec<Flag>,
    pub out_of_range: Vec<Flag>,
    pub unreadable: Vec<Flag>,
    pub of_unknown_class: Vec<Flag>,
    pub unreached: Vec<Flag>,
}

/// One for each of the rows, around the model's outputs for them, if there are intervals and a level.
pub fn ranges(
    asked: Option<(&Intervals, f64)>,
    features: &[Feature],
    rows: &[u32],
    outputs: &[f64],
    host: &dyn Host,
) -> Result<Vec<Option<[f64; 2]>>> {
    let Some((intervals, level)) = asked else { return Ok(vec![None; rows.len()]) };
    let difficulties = intervals.difficulties(features, rows, outputs, host)?;
    Ok(outputs
        .iter()
        .zip(difficulties)
        .map(|(output, difficulty)| intervals.range(*output, difficulty, level))
        .collect())
}

impl Portable {
    /// Refuses a level that the model has no intervals at.
    pub fn check_level(&self, level: f64) -> Result<()> {
        let card = &self.header.card;
        let (message, remedy) = match card.highest_level {
            _ if !(level > 0.0 && level < 1.0) => (
                format!("The interval's level is {level}, and must be between 0 and 1."),
                "Give 0.9 for a 90 % interval.",
            ),
            Some(highest) if level <= highest => return Ok(()),
            Some(highest) => (
                format!("The model has too few errors to go by for a level above {highest}."),
                "Ask for a lower level, or train on more rows.",
            ),
            None if card.task == Task::Classification => (
                "A prediction interval is for numbers, and the model predicts classes.".to_owned(),
                "Use the classes' probabilities.",
            ),
            None if card.version == 1 => (
                "The model file is of version 1, which holds no prediction intervals.".to_owned(),
                "Train and save the model again.",
            ),
            None => (
                "The model has no prediction intervals, since it could not be cross-validated.".to_owned(),
                "Train on more rows, with folds.",
            ),
        };
        Err(Problem::new("no_interval", message, remedy))
    }

    /// `level` is that of the ranges, if any are wanted.
    pub fn label(&self, arrivals: Arrivals, level: Option<f64>, supply: &dyn Supply) -> Result<Labelled> {
        let (rows, width) = (arrivals.rows, self.outputs());
        let mut all = Labelled {
            rows,
            outputs: vec![0.0; rows * width],
            targets: vec![f64::NAN; rows],
            weights: vec![1.0; rows],
            ranges: vec![None; rows],
            ..Labelled::default()
        };
        for (places, batch) in arrivals.parted(&self.route) {
            let own = self.label_batch(&batch, level, supply)?;
            for (row, (place, outputs)) in places.iter().zip(own.outputs.chunks(width)).enumerate() {
                all.outputs[place * width..][..width].copy_from_slice(outputs);
                (all.targets[*place], all.weights[*place], all.ranges[*place]) =
                    (own.targets[row], own.weights[row], own.ranges[row]);
            }
            let placed = |flag: Flag| Flag { rows: flag.rows.iter().map(|row| places[*row]).collect(), ..flag };
            all.unseen.extend(own.unseen.into_iter().map(placed));
            all.out_of_range.extend(own.out_of_range.into_iter().map(placed));
            all.unreached.extend(own.unreached.into_iter().map(placed));
            all.unreadable.extend(own.unreadable.into_iter().map(placed));
            all.of_unknown_class.extend(own.of_unknown_class.into_iter().map(placed));
        }
        Ok(all)
    }

    /// The inputs that these columns lack, unless what is made from them is among the columns.
    pub fn absent_inputs(&self, has: impl Fn(&str) -> bool) -> Vec<&str> {
        let is_given = |feature: &Feature| has(&feature.name) && self.route.entries.get(&feature.name) > Some(&0);
        let open: Vec<String> = self.features.iter().filter(|it| !is_given(it)).map(|it| it.name.clone()).collect();
        let needed = self.route.narrowed(&open).map(|(_, inputs)| inputs).unwrap_or_default();
        let inputs = self.header.card.inputs.iter().map(|input| &*input.name);
        inputs.filter(|name| !has(name) && needed.iter().any(|needed| needed == name)).collect()
    }

    fn label_batch(&self, arrivals: &Arrivals, level: Option<f64>, supply: &dyn Supply) -> Result<Labelled> {
        let followed = self.route.follow(arrivals, supply)?;
        let (made, all) = (&followed.rows, Vec::from_iter(0..arrivals.rows as u32));
        let features =
            features_like(&self.features, made, supply).map_err(|problem| self.naming_inputs(problem, &followed))?;
        let mut outputs = self.model.predict(&features, &all, supply.host())?;
        for row in followed.unreached.iter().flat_map(|flag| &flag.rows) {
            outputs[row * self.outputs()..][..self.outputs()].fill(f64::NAN);
        }
        let ranges = ranges(self.intervals.as_deref().zip(level), &features, &all, &outputs, supply.host())?;
        let weights = match self.header.weights.as_ref().filter(|name| made.has(name)) {
            Some(name) => made.column(name, supply)?.numbers().collect(),
            None => vec![1.0; all.len()],
        };
        let (targets, of_unknown_class) = self.targets(&followed, &all, supply)?;
        let (mut unseen, mut out_of_range, mut values) = (followed.unmatched, Vec::new(), vec![0.0; all.len()]);
        for (feature, saved) in features.iter().zip(&self.header.features) {
            let column = made.column(&feature.name, supply)?;
            feature.gather(&all, &mut values);
            let flag = |is_odd: &dyn Fn(f64) -> bool| {
                let rows = (0..all.len()).filter(|row| is_odd(values[*row]) && !column.number(*row).is_nan());
                Flag::of(&feature.name, rows, |row| column.cell(row))
            };
            match &saved.seen {
                Seen::Levels { is_seen, .. } => {
                    unseen.extend(flag(&|level| is_seen.get(level as usize) != Some(&true)))
                }
                Seen::Text => {}
                // A forecast's times are always later than the training rows'.
                Seen::Range(_) if self.forecast_history().is_some_and(|it| it.plan.time == feature.name) => {}
                Seen::Range(range) => {
                    out_of_range.extend(flag(&|value| range.is_none_or(|[least, most]| value < least || value > most)));
                }
            }
        }
        let Followed { unreadable, unreached, .. } = followed;
        Ok(Labelled {
            rows: all.len(),
            outputs,
            targets,
            weights,
            ranges,
            unseen,
            out_of_range,
            unreadable,
            of_unknown_class,
            unreached,
        })
    }

    fn naming_inputs(&self, problem: Problem, followed: &Followed) -> Problem {
        let absent = self.absent_inputs(|name| followed.given.has(name));
        if problem.code != "absent_feature" {
            return problem;
        }
        if let Err(refusal) = self.route.check_features(&self.header.card.features) {
            return refusal;
        }
        if absent.is_empty() {
            return Problem { remedy: self.header.card.sql_warning().map_or(problem.remedy, str::to_owned), ..problem };
        }
        let message = format!("The model needs {}, which the file lacks.", some_of(absent.iter().copied()));
        let remedy = format!("Give a column named {} exactly. Its cells may be empty.", quoted(absent[0]));
        let warning = self.header.card.sql_warning().map(|warning| format!(" {warning}"));
        Problem::new(&problem.code, message, remedy + &warning.unwrap_or_default())
    }

    /// A step such as `count > 0` gives a row with no count a target too, so the raw cells decide.
    fn targets(
        &self,
        Followed { rows, given, .. }: &Followed,
        all: &[u32],
        supply: &dyn Supply,
    ) -> Result<(Vec<f64>, Vec<Flag>)> {
        let name = &self.target.name;
        let is_given = given.has(name) && self.route.entries.get(name) > Some(&0);
        let behind = if is_given { std::slice::from_ref(name) } else { &self.header.target_inputs };
        let mut targets = vec![f64::NAN; all.len()];
        if !rows.has(name) || !behind.iter().all(|name| given.has(name)) {
            return Ok((targets, Vec::new()));
        }
        let (column, raw) = (rows.column(name, supply)?, given.columns(&given.positions(behind)?, supply)?);
        self.target.of_new_rows(column.clone()).gather(all, &mut targets);
        targets.iter_mut().filter(|class| self.target.is_unknown(**class)).for_each(|class| *class = f64::NAN);
        let is_present = |row: &usize| raw.iter().chain([&column]).all(|column| !column.number(*row).is_nan());
        let strangers = (0..all.len()).filter(|row| targets[*row].is_nan()).filter(is_present);
        let of_unknown_class = Vec::from_iter(Flag::of(name, strangers, |row| column.cell(row)));
        (0..all.len()).filter(|row| !is_present(row)).for_each(|row| targets[row] = f64::NAN);
        Ok((targets, of_unknown_class))
    }

    /// A row's prediction, and its probabilities if it has one and there are classes.
    pub fn prediction<'a>(&self, outputs: &'a [f64]) -> (Cell, &'a [f64]) {
        let card = &self.header.card;
        let prediction = self.decider.prediction(outputs);
        let probabilities = if prediction.is_null() || card.task == Task::Regression { &[] } else { outputs };
        (prediction, probabilities)
    }
}
