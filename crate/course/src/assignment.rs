//! An assignment: a recipe to start from, and what of it no student may change.

use kernelwood_schema::text::{counted, quoted};
use kernelwood_schema::{Kind, Metric, Recipe, Report, Seal, Step, Task};
use kernelwood_share::{Claim, Imprint, shorten_paths};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Lock {
    Data,
    Target,
    Metric,
    Seed,
    Folds,
    TestRows,
    TestTargets,
}

impl Lock {
    pub fn name(self) -> &'static str {
        match self {
            Self::Data => "data",
            Self::Target => "target",
            Self::Metric => "metric",
            Self::Seed => "seed",
            Self::Folds => "folds",
            Self::TestRows => "test rows",
            Self::TestTargets => "test targets",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Breach {
    pub lock: Lock,
    /// In a sentence.
    pub how: String,
}

/// A claim with no results. Its notes are the instructions.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Claim", into = "Claim")]
pub struct Assignment {
    claim: Claim,
    seal: Seal,
    task: Task,
}

impl TryFrom<Claim> for Assignment {
    type Error = &'static str;

    fn try_from(claim: Claim) -> Result<Self, Self::Error> {
        let (seal, task) = claim.seal.clone().zip(claim.recipe.task).ok_or("it is no assignment")?;
        (claim.results.is_none() && claim.student.is_empty())
            .then_some(Self { claim, seal, task })
            .ok_or("it is a hand-in")
    }
}

impl From<Assignment> for Claim {
    fn from(assignment: Assignment) -> Self {
        assignment.claim
    }
}

impl Assignment {
    /// `data` has an imprint for every source, since a student may join a table that no step reads yet.
    pub fn new(engine: &str, recipe: &Recipe, data: Vec<Imprint>, task: Task, seal: Seal) -> Self {
        let mut claim = Claim { seal: Some(seal.clone()), ..Claim::untrained(engine, recipe, data, task, &[]) };
        // Unless they are stated, a column that a student makes is a feature at once.
        claim.recipe.features.clone_from(&recipe.features);
        claim.recipe.sources.clone_from(&recipe.sources);
        shorten_paths(&mut claim.recipe.sources);
        Self { claim, seal, task }
    }

    pub fn of(claim: &Claim) -> Option<Self> {
        claim.seal.as_ref().and_then(|_| claim.clone().try_into().ok())
    }

    pub fn claim(&self) -> &Claim {
        &self.claim
    }

    pub fn title(&self) -> &str {
        self.claim.recipe.shown_title()
    }

    pub fn metric(&self) -> Metric {
        self.claim.recipe.metric_for(self.task)
    }

    /// `the 1,914 test rows`, or `all 9,568 rows` where there is no test.
    pub fn sealed_rows(&self) -> String {
        match self.claim.recipe.split.has_test() {
            true => format!("the {}", counted(self.seal.rows, "test row")),
            false => format!("all {}", counted(self.seal.rows, "row")),
        }
    }

    /// What is locked, in a sentence.
    pub fn locks(&self) -> String {
        let (target, metric, rows) = (quoted(&self.claim.recipe.target), self.metric().label(), self.sealed_rows());
        format!(
            "the data, the target {target}, the metric ({metric}), the seed, the folds, and {rows} with their targets."
        )
    }

    /// What shows in the recipe alone.
    pub fn broken_by(&self, recipe: &Recipe) -> Vec<Breach> {
        let (set, task) = (&self.claim.recipe, recipe.task.unwrap_or(self.task));
        let mut seeds = recipe.models.iter().filter_map(|model| model.seed).chain([recipe.seed]);
        let is_set = |seed: &i64| *seed == set.seed || set.models.iter().any(|model| model.seed == Some(*seed));
        let other_seed =
            Some(recipe.seed).filter(|seed| *seed != set.seed).or_else(|| seeds.find(|seed| !is_set(seed)));
        let (target, metric) = (quoted(&recipe.target), recipe.metric_for(task));
        let findings = [
            (Lock::Target, (recipe.target != set.target).then(|| format!("The target is {target}."))),
            (Lock::Target, (task != self.task).then(|| format!("The task is {}.", task.name()))),
            (
                Lock::Metric,
                (recipe.weights != self.claim.recipe.weights).then(|| "The rows have other weights.".to_owned()),
            ),
            (
                Lock::Metric,
                (metric == Metric::Cost && recipe.costs != self.claim.recipe.costs)
                    .then(|| "The costs are others.".to_owned()),
            ),
            (Lock::Metric, (metric != self.metric()).then(|| format!("The metric is {}.", metric.label()))),
            (
                Lock::Metric,
                (matches!(metric, Metric::F1 | Metric::Cost) && recipe.positive != set.positive)
                    .then(|| "The positive class is another.".to_owned()),
            ),
            (Lock::Seed, other_seed.map(|seed| format!("A seed is {seed}, and not {}.", set.seed))),
            (Lock::Folds, (recipe.folds != set.folds).then(|| "The folds are other ones.".to_owned())),
            (Lock::TestRows, (recipe.split != set.split).then(|| "The split is another.".to_owned())),
        ];
        findings.into_iter().filter_map(|(lock, how)| Some(Breach { lock, how: how? })).collect()
    }

    /// Each broken lock once. `data` is of the sources that the recipe uses, and the rest is of its run.
    pub fn breaches(
        &self,
        recipe: &Recipe,
        data: &[Imprint],
        seal: Option<&Seal>,
        report: Option<&Report>,
    ) -> Vec<Breach> {
        let set = &self.claim.data;
        let of_main = set.first().zip(data.first()).and_then(|(set, own)| set.difference(own, recipe.main_source()));
        let of_others = data.iter().skip(1).any(|own| !set.iter().skip(1).any(|set| set == own));
        let of_others = of_others.then(|| "It uses a table that the assignment does not give it.".to_owned());
        let mut breaches: Vec<_> =
            of_main.or(of_others).map(|how| Breach { lock: Lock::Data, how }).into_iter().collect();
        breaches.extend(self.broken_by(recipe));
        breaches.extend(seal.and_then(|seal| self.unsealed(seal)));
        breaches.extend(report.and_then(partly_scored));
        breaches.sort_by_key(|breach| breach.lock);
        breaches.dedup_by_key(|breach| breach.lock);
        breaches
    }

    /// Those of the main table's `columns` that the teacher left out, and that a run learns from or makes features of.
    pub fn left_out_in_use(&self, columns: &[String], recipe: &Recipe, report: &Report) -> Vec<String> {
        let set = &self.claim.recipe;
        let makes_features = |step: &&Step| {
            matches!(step, Step::Derive { .. } | Step::Unpack { .. } | Step::DateParts { .. } | Step::Sql { .. })
        };
        let is_used = |recipe: &Recipe, features: &[String], name: &String| {
            features.contains(&recipe.name_after_steps(name))
                || recipe.steps.iter().filter(makes_features).any(|step| step.names(name))
        };
        let selected = set
            .steps
            .iter()
            .rev()
            .find_map(|step| if let Step::Select { columns } = step { Some(columns) } else { None });
        let Some(given) = set.features.as_ref().or(selected) else { return Vec::new() };
        let given: Vec<String> = given
            .iter()
            .chain([&set.target])
            .chain(set.models.iter().flat_map(|it| it.features.iter().flatten()))
            .cloned()
            .collect();
        let learnt: Vec<String> = report.models.iter().flat_map(|model| model.features.clone()).collect();
        columns.iter().filter(|name| !is_used(set, &given, name) && is_used(recipe, &learnt, name)).cloned().collect()
    }

    fn unsealed(&self, seal: &Seal) -> Option<Breach> {
        let rows = self.sealed_rows();
        let (lock, how) = if seal.rows != self.seal.rows {
            (Lock::TestRows, format!("It is scored on {}, in place of {rows}.", counted(seal.rows, "row")))
        } else if seal.places != self.seal.places {
            (Lock::TestRows, format!("It is scored on other rows than {rows}, or an SQL step hides which."))
        } else if seal.targets != self.seal.targets {
            (Lock::TestTargets, format!("It changes targets among {rows}."))
        } else if seal.folds != self.seal.folds {
            (Lock::Folds, "Its rows fall into other folds.".to_owned())
        } else {
            return None;
        };
        Some(Breach { lock, how })
    }
}

/// A kernel model on a long table is scored on a sample, and one of earlier rows on those that have any.
fn partly_scored(report: &Report) -> Option<Breach> {
    let scored = report.ranked().into_iter().find(|model| model.kind != Kind::Baseline)?.test_rows?;
    let how = format!("Its leading model is scored on only {}.", counted(scored, "test row"));
    Some(Breach { lock: Lock::TestRows, how })
}

#[cfg(test)]
mod tests {
    use kernelwood_schema::{Folds, Source, Split};
    use kernelwood_share::link::Link;

    use super::*;

    fn imprint(fingerprint: &str) -> Imprint {
        Imprint { fingerprint: fingerprint.to_owned(), rows: 100, columns: 3 }
    }

    fn seal(rows: usize, places: &str, targets: &str) -> Seal {
        Seal { rows, places: places.to_owned(), targets: targets.to_owned(), folds: String::new() }
    }

    fn set() -> (Recipe, Assignment) {
        let mut recipe = Recipe::new(Source::of_file("a.csv"), "y");
        recipe.sources.push(Source::of_file("towns.csv"));
        let assignment =
            Assignment::new("0.1.0", &recipe, vec![imprint("a"), imprint("t")], Task::Regression, seal(20, "p", "t"));
        (recipe, assignment)
    }

    #[test]
    fn a_link_carries_it_with_a_table_that_no_step_reads() {
        let (recipe, assignment) = set();
        let fragment = Link { claim: assignment.clone().into(), files: Vec::new() }.fragment().unwrap();
        assert_eq!(Assignment::of(&Link::read(&fragment).unwrap().claim).as_ref(), Some(&assignment));
        let start = assignment.claim().recipe_for(recipe.sources.clone());
        assert_eq!((start.sources.len(), &start.features), (2, &None));
        assert_eq!(assignment.breaches(&start, &[imprint("a"), imprint("t")], Some(&seal(20, "p", "t")), None), []);
    }

    #[test]
    fn each_lock_is_broken_by_its_own_change() {
        let (recipe, assignment) = set();
        let locks = |change: fn(&mut Recipe), data: &[&str], seal: Seal| {
            let (mut recipe, data) = (recipe.clone(), data.iter().map(|it| imprint(it)).collect::<Vec<_>>());
            change(&mut recipe);
            assignment
                .breaches(&recipe, &data, Some(&seal), None)
                .iter()
                .map(|it| it.lock.name())
                .collect::<Vec<_>>()
                .join(", ")
        };
        let by_recipe = |change| locks(change, &["a"], seal(20, "p", "t"));
        assert_eq!(by_recipe(|recipe| recipe.models.truncate(1)), "");
        assert_eq!(by_recipe(|recipe| recipe.target.push('2')), "target");
        assert_eq!(by_recipe(|recipe| recipe.task = Some(Task::Classification)), "target, metric");
        assert_eq!(by_recipe(|recipe| recipe.metric = Some(Metric::Mae)), "metric");
        assert_eq!(by_recipe(|recipe| recipe.seed = 2), "seed");
        assert_eq!(by_recipe(|recipe| recipe.models[1].seed = Some(7)), "seed");
        assert_eq!(by_recipe(|recipe| recipe.folds = Folds::None), "folds");
        assert_eq!(locks(|recipe| recipe.split = Split::None, &["a"], seal(100, "q", "u")), "test rows");
        assert_eq!(locks(|_| (), &["t"], seal(20, "p", "t")), "data");
        assert_eq!(locks(|_| (), &["a", "answers"], seal(20, "p", "t")), "data");
        assert_eq!(locks(|_| (), &["a", "a"], seal(20, "p", "t")), "data");
        assert_eq!(locks(|_| (), &["a"], Seal { folds: "f".to_owned(), ..seal(20, "p", "t") }), "folds");
        assert_eq!(locks(|_| (), &["a"], seal(20, "q", "t")), "test rows");
        assert_eq!(locks(|_| (), &["a"], seal(20, "p", "u")), "test targets");
    }
}
