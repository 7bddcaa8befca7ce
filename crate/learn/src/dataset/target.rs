//! Whether a column can be predicted, and as what: a number or a class.

use std::sync::Arc;

use kernelwood_schema::text::{cell_text, count, exact, quoted};
use kernelwood_schema::{Cell, ColumnType, Costs, Metric, Problem, Recipe, Task, likeliest};
use kernelwood_table::watch::in_stretches;
use kernelwood_table::{Column, Host, Result, cell_of};

use super::feature::different_values;
use super::spellings::LevelFinder;

/// Errors are squared and summed, which must neither overflow nor vanish.
const LARGEST_TARGET: f64 = 1e100;
pub const MOST_CLASSES: usize = 1000;
const MOST_WORDS_SHOWN: usize = 5;

/// What is predicted, for every row of a table. A row with no target has NaN.
#[derive(Clone)]
pub enum Target {
    /// For regression: the table's own column.
    Numbers(Arc<Column>),
    /// For classification.
    Classes {
        /// Each row's index into `names`.
        labels: Arc<Column>,
        /// The classes of the whole table, in ascending order. A fold may lack some, even all but one.
        names: Vec<Cell>,
        /// Of two classes, the index of the one that precision, recall and F1 are about.
        positive: Option<usize>,
        decision: Decision,
    },
}

/// How one of two classes is chosen from their probabilities, and what a wrong choice costs.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Decision {
    /// The positive class is predicted from this probability on. `None` takes the likelier.
    pub threshold: Option<f64>,
    pub costs: Option<Costs>,
}

/// A [`Target`] without its values, which is all that a fitted model remembers of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TargetKind {
    Numbers,
    /// With how many there are: two or more.
    Classes(usize),
}

impl TargetKind {
    /// How many numbers a model gives for a row: its prediction, or each class's probability.
    pub fn outputs(self) -> usize {
        match self {
            Self::Numbers => 1,
            Self::Classes(classes) => classes,
        }
    }

    /// How many raw scores a linear or boosted model has for a row. Two classes need only the log odds of the second.
    pub fn scores_per_row(self) -> usize {
        match self {
            Self::Numbers | Self::Classes(2) => 1,
            Self::Classes(classes) => classes,
        }
    }
}

impl Target {
    pub fn new(recipe: &Recipe, column: &Arc<Column>, host: &dyn Host) -> Result<Self> {
        let (name, values) = (quoted(&recipe.target), different_values(column, MOST_CLASSES + 1, host)?);
        let another = "Choose another column as the target.";
        match values.len() {
            0 => return Err(Problem::new("empty_target", format!("The target {name} has no values."), another)),
            1 => {
                let message =
                    format!("The target {name} is constant: it has one value, so there is nothing to predict.");
                return Err(Problem::new("constant_target", message, another));
            }
            _ => {}
        }
        let is_code = recipe.categorical.contains(&recipe.target);
        let texts: Option<Vec<&str>> =
            column.levels().map(|levels| values.iter().map(|level| levels.get(*level as usize)).collect());
        if let Some(texts) = &texts {
            check_texts(&name, texts, recipe.task, is_code)?;
        }
        let has_classes = texts.is_some() || is_code || values.len() == 2;
        let task = recipe.task.unwrap_or(if has_classes { Task::Classification } else { Task::Regression });
        check_settings(recipe, task, values.len())?;
        if task == Task::Regression {
            check_size(&name, column, host)?;
            return Ok(Self::Numbers(column.clone()));
        }
        if values.len() > MOST_CLASSES {
            return Err(too_many_classes(&name, texts.is_some()));
        }
        let names: Vec<Cell> = match texts {
            Some(texts) => texts.into_iter().map(Cell::from).collect(),
            None => values.iter().map(|value| cell_of(column.kind(), *value)).collect(),
        };
        let class = |value: f64| if value.is_nan() { value } else { values.partition_point(|it| *it < value) as f64 };
        let labels = Arc::new(column.mapped(ColumnType::Integer, host, class)?);
        let Recipe { threshold, costs, .. } = *recipe;
        let decision = Decision { threshold: threshold.or(costs.map(Costs::threshold)), costs };
        Ok(Self::Classes { positive: positive_class(recipe, &names, &labels, host)?, labels, names, decision })
    }

    /// The numbers, or the labels.
    pub fn column(&self) -> &Arc<Column> {
        match self {
            Self::Numbers(column) | Self::Classes { labels: column, .. } => column,
        }
    }

    pub fn kind(&self) -> TargetKind {
        match self {
            Self::Numbers(_) => TargetKind::Numbers,
            Self::Classes { names, .. } => TargetKind::Classes(names.len()),
        }
    }

    pub fn task(&self) -> Task {
        match self {
            Self::Numbers(_) => Task::Regression,
            Self::Classes { .. } => Task::Classification,
        }
    }

    /// The classes as reports list them. To tell the tasks apart, match on the target instead.
    pub fn class_names(&self) -> &[Cell] {
        match self {
            Self::Numbers(_) => &[],
            Self::Classes { names, .. } => names,
        }
    }

    /// The index of the positive one of two classes.
    pub fn positive(&self) -> Option<usize> {
        match self {
            Self::Numbers(_) => None,
            Self::Classes { positive, .. } => *positive,
        }
    }

    pub fn positive_name(&self) -> Option<Cell> {
        self.positive().map(|class| self.class_names()[class].clone())
    }

    /// A recipe's threshold is the one that it states, or else the one that its costs imply.
    pub fn decision(&self) -> Decision {
        match self {
            Self::Numbers(_) => Decision::default(),
            Self::Classes { decision, .. } => *decision,
        }
    }

    /// The same, as it is for a model with a threshold of its own.
    pub fn at_threshold(&self, threshold: Option<f64>) -> Self {
        let mut target = self.clone();
        if let Self::Classes { decision, .. } = &mut target {
            decision.threshold = threshold;
        }
        target
    }

    /// The class that some probabilities predict.
    pub fn decide(&self, probabilities: &[f64]) -> usize {
        match self.positive().zip(self.decision().threshold) {
            Some((positive, threshold)) if probabilities[positive] >= threshold => positive,
            Some((positive, _)) => 1 - positive,
            None => likeliest(probabilities),
        }
    }

    /// A row's outputs as its prediction: a number, one of the classes, or null if it has none.
    pub fn prediction(&self, outputs: &[f64]) -> Cell {
        match self {
            _ if !outputs.iter().all(|output| output.is_finite()) => Cell::Null,
            Self::Numbers(_) => outputs[0].into(),
            Self::Classes { names, .. } => names[self.decide(outputs)].clone(),
        }
    }

    /// The same target in another table. For classes, `values` are their indices.
    pub fn with_values(&self, values: Column) -> Self {
        let mut target = self.clone();
        let (Self::Numbers(column) | Self::Classes { labels: column, .. }) = &mut target;
        *column = Arc::new(values);
        target
    }

    /// The target of a table that has only these rows, with the same classes.
    pub fn picked(&self, rows: &[u32], host: &dyn Host) -> Result<Self> {
        Ok(self.with_values(self.column().try_picked(rows, host)?))
    }

    /// See [`TargetKind::outputs`].
    pub fn outputs(&self) -> usize {
        self.kind().outputs()
    }

    /// Refuses a metric of the other task.
    pub fn check_metric(&self, recipe: &Recipe) -> Result<()> {
        let (task, metric) = (self.task(), recipe.metric_for(self.task()));
        if metric == Metric::Cost && task == Task::Classification && recipe.costs.is_none() {
            let remedy = "Say what a miss and a false alarm cost, or choose another metric.";
            return Err(Problem::new("no_costs", "The metric is the cost, and the recipe has no costs.", remedy));
        }
        if metric.task() == task {
            return Ok(());
        }
        let (name, other) = (quoted(&recipe.target), metric.task().name());
        let names: Vec<&str> = task.metrics().iter().map(|metric| metric.name()).collect();
        Err(Problem::new(
            "metric_of_other_task",
            format!("The metric {} is for {other}, but predicting {name} is {}.", quoted(metric.name()), task.name()),
            format!("Use one of: {}. Or set the task to {other}.", names.join(", ")),
        ))
    }
}

/// Refuses the keys of a recipe that mean nothing for this task, or with so many different values.
fn check_settings(recipe: &Recipe, task: Task, values: usize) -> Result<()> {
    let has_classes = task == Task::Classification;
    let (name, has_two) = (quoted(&recipe.target), has_classes && values == 2);
    let (key, needs) = match () {
        () if recipe.costs.is_some() && !has_two => ("costs", "two classes"),
        () if recipe.threshold.is_some() && !has_two => ("threshold", "two classes"),
        () if recipe.calibrate && !has_classes => ("calibrate", "classes"),
        () if !recipe.target_scale.is_none() && has_classes => ("target_scale", "numbers"),
        () => return Ok(()),
    };
    let is = if has_classes { format!("has {} classes", count(values)) } else { "is predicted as a number".to_owned() };
    let message = format!("The recipe's \"{key}\" is for a target of {needs}, and {name} {is}.");
    Err(Problem::new("setting_of_other_task", message, "Remove it, or choose another target or task."))
}

/// The one that the recipe names, or else 1, true or yes, or else the rarer.
fn positive_class(recipe: &Recipe, names: &[Cell], labels: &Column, host: &dyn Host) -> Result<Option<usize>> {
    let texts: Vec<String> = names.iter().map(cell_text).collect();
    let spelt = Column::from_texts(texts.iter().map(|text| Some(&**text)));
    let find = |text: &str| {
        let level = LevelFinder::new(spelt.levels()?).find(text)?;
        spelt.numbers().position(|own| own == level as f64)
    };
    let target = quoted(&recipe.target);
    match (recipe.positive.as_ref().filter(|stated| !stated.is_null()).map(cell_text), names.len()) {
        (Some(stated), 2) => find(&stated).map(Some).ok_or_else(|| {
            let message = format!("The positive class is {}, and {target} has no such class.", quoted(&stated));
            Problem::new("unknown_class", message, format!("Choose {} or {}.", quoted(&texts[0]), quoted(&texts[1])))
        }),
        (Some(_), classes) => Err(Problem::new(
            "unknown_class",
            format!("A positive class is one of two, and {target} has {}.", count(classes)),
            "Leave out the positive class, or derive a target that says whether a row is of it.",
        )),
        (None, 2) if recipe.positive_is_second => Ok(Some(1)),
        (None, 2) => {
            let mut rows = [0_usize; 2];
            labels.visit_present(host, |class| rows[class as usize] += 1)?;
            let is_yes = |text: &String| ["y", "t", "positive", "pos", "+"].contains(&&*text.to_lowercase());
            // `T` and `Y` say yes only beside their opposites.
            let has_no = texts.iter().any(|text| ["n", "f", "negative", "neg", "-"].contains(&&*text.to_lowercase()));
            Ok(find("yes")
                .or(texts.iter().position(is_yes).filter(|_| has_no))
                .or(Some(usize::from(rows[1] <= rows[0]))))
        }
        (None, _) => Ok(None),
    }
}

fn check_size(name: &str, column: &Column, host: &dyn Host) -> Result<()> {
    let size = column.range(host).map(|(least, greatest)| greatest.max(-least))?;
    if (1.0 / LARGEST_TARGET..=LARGEST_TARGET).contains(&size) {
        return Ok(());
    }
    Err(Problem::new(
        "target_out_of_range",
        format!("The target {name} reaches {}; its size must be from 1e-100 to 1e100.", exact(size)),
        "If that value stands for missing, add it to the words for missing. Otherwise use other units.",
    ))
}

fn check_texts(name: &str, texts: &[&str], task: Option<Task>, is_code: bool) -> Result<()> {
    let is_number = |text: &str| text.replace(',', ".").parse::<f64>().is_ok_and(f64::is_finite);
    let words: Vec<&str> = texts.iter().copied().filter(|text| !is_number(text)).collect();
    let shown = words.iter().take(MOST_WORDS_SHOWN).map(|word| quoted(word)).collect::<Vec<_>>().join(", ");
    let is_regression = task == Some(Task::Regression);
    let (message, remedy) = if words.is_empty() && is_regression {
        ("was read as text".to_owned(), "If its values are amounts and not codes, set its type to number.")
    } else if !words.is_empty() && words.len() * 2 < texts.len() && (is_regression || !is_code) {
        (
            format!("has words among its numbers, such as {shown}"),
            "Replace them with a number in a \"replace\" step, or make them missing. To predict whether it is above a \
             value, derive a column that says so. If each value is a class, mark the target as a category.",
        )
    } else if is_regression {
        (format!("is text, such as {shown}, and regression needs numbers"), "Set the task to classification.")
    } else {
        return Ok(());
    };
    Err(Problem::new("text_target", format!("The target {name} {message}."), remedy))
}

fn too_many_classes(name: &str, is_text: bool) -> Problem {
    let remedy = match is_text {
        true => "If it is a name or an identifier, choose another target. Otherwise group its values in a step.",
        false => "Set the task to regression to predict it as a number, or group its values in a step.",
    };
    Problem::new("too_many_classes", format!("The target {name} has over {} classes.", count(MOST_CLASSES)), remedy)
}

pub fn rows_with_target(target: &Column, host: &dyn Host) -> Result<Vec<u32>> {
    let (mut rows, mut first) = (Vec::with_capacity(target.len() - target.missing()), 0);
    if target.missing() == 0 {
        in_stretches(target.len(), host, &mut |stretch| rows.extend(stretch.start as u32..stretch.end as u32))?;
        return Ok(rows);
    }
    target.visit(host, &mut |values| {
        rows.extend(values.iter().zip(first..).filter(|(value, _)| !value.is_nan()).map(|(_, row)| row));
        first += values.len() as u32;
    })?;
    Ok(rows)
}
