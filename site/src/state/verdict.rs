//! What a report means, in a sentence.
//!
//! It sets the best model against the baseline, on the fairest evidence that the report has: test rows, then
//! cross-validation, then training rows. Scores get more digits, up to four, until the two differ.

use kernelwood_charts::text::names::{brief, capitalised};
use kernelwood_charts::text::number::{fixed, magnitude, percent};
use kernelwood_charts::text::scores::{Precision, any_of};
use kernelwood_schema::text::{count, counted};
use kernelwood_schema::{Kind, Metric, Metrics, ModelReport, Recipe, Report, Split, Task, base_name};

/// A gain over the baseline's error that is smaller than this share is not worth calling one.
const SLIGHT_GAIN: f64 = 0.02;
/// An error below this share of the baseline's comes from the arithmetic, and not from the model.
const ROUNDING: f64 = 1e-12;

/// A sentence in three parts, of which the middle is stressed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Verdict {
    pub opening: String,
    pub stress: String,
    pub ending: String,
}

/// The best model, if it does better than the baseline.
pub fn winner(report: &Report) -> Option<&ModelReport> {
    let best = *report.ranked().first()?;
    (best.kind != Kind::Baseline && best.score(report.metric).is_some()).then_some(best)
}

/// The best model besides the baseline, whether or not it beats it.
pub fn contender(report: &Report) -> Option<&ModelReport> {
    report.ranked().into_iter().find(|model| model.kind != Kind::Baseline)
}

/// The fairest measure of a model that the report has, and which metric it is in.
fn evidence(model: &ModelReport, metric: Metric) -> Option<(Metric, f64)> {
    let error = if metric == Metric::R2 { Metric::Rmse } else { metric };
    match (&model.test, &model.cv) {
        (Some(test), _) if test.get(error).is_some() => Some((error, test.get(error)?)),
        (None, None) => Some((error, model.train.as_ref()?.get(error)?)),
        (_, cv) => Some((metric, cv.as_ref()?.mean?)),
    }
}

impl Verdict {
    pub fn of(report: &Report) -> Self {
        let target = brief(&report.target);
        let usual = if report.task == Task::Regression { "the mean" } else { "the commonest class" };
        let unscored = || Self { opening: format!("No model of {target} could be scored."), ..Self::default() };
        let baseline = report.models.iter().find(|model| model.kind == Kind::Baseline);
        let Some((metric, guess)) = baseline.and_then(|baseline| evidence(baseline, report.metric)) else {
            return unscored();
        };
        let Some(best) = contender(report) else {
            let stress = standing(metric, &written(metric, [guess; 2], 3)[0]);
            return Self {
                opening: format!("Always guessing {usual} of {target} is "),
                stress,
                ending: ".".to_owned(),
            };
        };
        if best.kind == Kind::Kernel && report.rows.test == 0 && best.cv.is_none() {
            let opening = match report.queries.len() {
                0 => format!("Kernel regression of {target} has no score without test rows or folds."),
                1 => format!(
                    "Here is the predicted {target} for your query. With no test rows or folds, it has no score."
                ),
                all => format!(
                    "Here is the predicted {target} for {} queries, unscored without test rows or folds.",
                    count(all)
                ),
            };
            return Self { opening, ..Self::default() };
        }
        let Some((_, score)) = evidence(best, report.metric) else {
            return unscored();
        };
        let name = brief(&best.title(report.task));
        let subject = capitalised(&name);
        let gain = match metric {
            Metric::R2 => (score - guess) / (2.0 * (1.0 - guess)),
            _ if metric.higher_is_better() => (score - guess) / (1.0 - guess),
            _ => 1.0 - score / guess,
        };
        let is_ahead = metric.order(Some(score), Some(guess)).is_lt();
        let is_alone = report.models.len() == 2;
        let opening = if best.score(report.metric).is_none() {
            format!("The models have no {} to rank them by. {subject} is ", report.metric.label())
        } else if winner(report).is_none() && is_ahead {
            format!("No model beats guessing {usual} of {target} in cross-validation. On the test rows, {name} is ")
        } else if winner(report).is_none() {
            format!("No model beats guessing {usual} of {target}. The closest, {name}, is ")
        } else if !is_ahead && best.cv.is_some() {
            format!("{subject} did best in cross-validation, but does not hold up on the test rows. It is ")
        } else if best.cv.is_none() && best.test.is_none() {
            format!("{subject} is untested on new rows. On those it learnt {target} from, it is ")
        } else if gain < SLIGHT_GAIN {
            format!("{subject} predicts {target} barely better than a guess. It is ")
        } else {
            format!("{subject} predicts {target}{}. It is ", if is_alone { " better than a guess" } else { " best" })
        };
        if matches!(metric, Metric::Rmse | Metric::Mae) && score < guess * ROUNDING {
            let (aside, guess) = (if score > 0.0 { " but for rounding" } else { "" }, &figures([guess; 2], 2)[0]);
            let ending = format!("{aside}, against an error of {guess} for always guessing the mean.");
            return Self { opening, stress: "exactly right on every scored row".to_owned(), ending };
        }
        let mut pairs = (2..=4).map(|digits| written(metric, [score, guess], digits));
        let [shown, guess] =
            pairs.find(|pair| pair[0] != pair[1]).unwrap_or_else(|| written(metric, [score, guess], 3));
        let ending = format!(", against {guess} for always guessing {usual}.");
        Self { opening, stress: standing(metric, &shown), ending }
    }
}

/// The result in a few words, for a list.
pub fn headline(report: &Report) -> String {
    let scored = contender(report).and_then(|best| Some((best, evidence(best, report.metric)?)));
    match scored.filter(|(best, _)| best.test.is_some() || best.cv.is_some()) {
        Some((best, (metric, score))) => {
            format!(
                "{} is {}",
                capitalised(&brief(&best.title(report.task))),
                standing(metric, &written(metric, [score; 2], 2)[0])
            )
        }
        None => format!(
            "{} of {}, untested",
            counted(report.models.len().saturating_sub(1), "model"),
            brief(&report.target)
        ),
    }
}

/// Rounds both alike. Large ones lose their last digits, which say nothing in a headline.
fn figures(scores: [f64; 2], digits: usize) -> [String; 2] {
    let (precision, least) = (Precision::of(scores, digits), scores[0].abs().min(scores[1].abs()));
    let unit = 10_f64.powi(magnitude(least) - digits as i32);
    scores.map(|score| precision.text(if unit > 1.0 { (score / unit).round() * unit } else { score }))
}

fn standing(metric: Metric, score: &str) -> String {
    match metric {
        Metric::Mae => format!("off by {score} on average"),
        Metric::Accuracy => format!("right on {score} of rows"),
        Metric::Rmse | Metric::R2 | Metric::F1 | Metric::Auc => format!("at an {} of {score}", metric.label()),
        Metric::Cost => format!("at a cost of {score} a row"),
        Metric::BalancedAccuracy | Metric::LogLoss => format!("at a {} of {score}", metric.label()),
    }
}

fn written(metric: Metric, scores: [f64; 2], digits: usize) -> [String; 2] {
    const PARTS: usize = 1_000_000_000;
    match metric {
        Metric::Accuracy | Metric::BalancedAccuracy => {
            scores.map(|share| percent((share * PARTS as f64).round() as usize, PARTS, digits - 2))
        }
        Metric::F1 | Metric::Auc => scores.map(|score| fixed(score, digits)),
        _ => figures(scores, digits),
    }
}

/// Beating the mean says little of a series that repeats itself.
fn against_season(report: &Report) -> Option<String> {
    let own = contender(report)?.test.as_ref()?.errors()?.rmse?;
    let seasonal = report.seasonal_baseline.as_ref()?.test.rmse?;
    let [own_text, seasonal_text] = figures([own, seasonal], 3);
    let how = if own < seasonal { "beats" } else { "does not beat" };
    Some(format!(" Its RMSE of {own_text} {how} the seasonal baseline’s {seasonal_text}."))
}

/// The line under the verdict: which rows it rests on, and how far they can be trusted.
pub fn grounds(recipe: &Recipe, report: &Report) -> String {
    const FEW_ROWS: usize = 30;
    let source = match &recipe.main_source().files[..] {
        [file] => base_name(file).to_owned(),
        files => counted(files.len(), "file"),
    };
    let (train, test, folds) = (counted(report.rows.train, "row"), report.rows.test, report.fold_count());
    let sample = contender(report).and_then(|best| {
        let rows = best
            .params
            .get("sample_rows")
            .as_u64()
            .map(|rows| rows as usize)
            .filter(|rows| *rows < report.rows.train)?;
        Some(format!(" {} learnt from a sample of {}.", capitalised(&brief(&best.title(report.task))), count(rows)))
    });
    let sample = sample.unwrap_or_default() + &against_season(report).unwrap_or_default();
    if test == 0 {
        let check = match folds {
            0 => "With no test rows and no folds, these scores reward overfitting.".to_owned(),
            _ => format!("There are no test rows, so the score comes from {folds} folds."),
        };
        return format!("Trained on all {train} of {source}.{sample} {check}");
    }
    let lacks_score = |test: &Metrics| report.metric != Metric::R2 && test.get(report.metric).is_none();
    let caveat = if folds > 0 && contender(report).and_then(|best| best.test.as_ref()).is_some_and(lacks_score) {
        " Those give no score, so this one comes from the folds."
    } else if test < FEW_ROWS {
        " So few test rows give only a rough score."
    } else if folds == 0 && report.models.len() > 2 {
        " With no folds, the test rows also picked the winner, so its score is a little too good."
    } else {
        ""
    };
    let (test, tested) = (count(test), recipe.split.column().map(brief).unwrap_or_default());
    let tested = match &recipe.split {
        Split::Column { test_values, .. } => format!("the {test} whose {tested} is {}", any_of(test_values)),
        Split::Group { .. } => format!("the other {test}, which share no {tested} with them"),
        Split::Time { .. } => format!("the latest {test}, by {tested}"),
        Split::Random { .. } | Split::Spark { .. } | Split::None => format!("the other {test}"),
    };
    format!("Trained on {train} of {source} and tested on {tested}.{sample}{caveat}")
}

#[cfg(test)]
mod tests {
    use kernelwood_charts::fixtures;

    use super::*;

    fn sentence(errors: &[f64], change: impl Fn(&mut ModelReport)) -> String {
        let mut report = fixtures::report(errors);
        report.models.iter_mut().for_each(change);
        let Verdict { opening, stress, ending } = Verdict::of(&report);
        format!("{opening}{stress}{ending}").replace(" for always guessing the mean.", "")
    }

    #[test]
    fn it_names_the_winner_and_its_error() {
        assert_eq!(
            sentence(&[17.31, 4.5, 2.89], |_| ()),
            "Random forest predicts PE best. It is at an RMSE of 2.9, against 17.3"
        );
        assert_eq!(
            sentence(&[17.31, 0.0], |_| ()),
            "Linear regression predicts PE better than a guess. It is exactly right on every scored row, against an error of 17"
        );
        assert!(sentence(&[115_839.0, 50_737.0], |_| ()).ends_with("at an RMSE of 50,700, against 115,800"));
        assert!(sentence(&[6.9, 4.6e-14], |_| ()).ends_with("row but for rounding, against an error of 6.9"));
        assert!(sentence(&[3e-9, 1e-9, 2e-9], |_| ()).ends_with("at an RMSE of 1.0e−9, against 3.0e−9"));
        assert_eq!(sentence(&[17.31], |_| ()), "Always guessing the mean of PE is at an RMSE of 17.3.");
    }

    #[test]
    fn it_owns_up_when_the_baseline_is_as_good() {
        assert_eq!(
            sentence(&[5.0, 5.0, 6.0], |_| ()),
            "No model beats guessing the mean of PE. The closest, Linear regression, is at an RMSE of 5.00, against 5.00"
        );
        assert_eq!(
            sentence(&[5.0, 4.98, 6.0], |_| ()),
            "Linear regression predicts PE barely better than a guess. It is at an RMSE of 4.98, against 5.00"
        );
        let worse_on_test = |model: &mut ModelReport| {
            model.test = model.cv.as_ref().unwrap().mean.map(|cv| fixtures::metrics(10.0 - cv))
        };
        assert!(
            sentence(&[5.0, 4.0], worse_on_test).contains("does not hold up on the test rows. It is at an RMSE of 6.0")
        );
    }

    #[test]
    fn test_rows_with_no_score_leave_that_of_the_folds() {
        let mut report = fixtures::report(&[0.5, 0.9]);
        report.metric = Metric::Auc;
        assert_eq!(Verdict::of(&report).stress, "at an AUC of 0.90");
        assert!(grounds(&fixtures::recipe(), &report).ends_with("so this one comes from the folds."));
    }

    #[test]
    fn a_sample_is_owned_up_to() {
        let mut report = fixtures::report(&[8.0, 2.0]);
        report.models[1].params.0.insert("sample_rows".to_owned(), 2000.into());
        assert!(grounds(&fixtures::recipe(), &report).ends_with("Linear regression learnt from a sample of 2,000."));
    }

    #[test]
    fn it_says_what_was_not_checked() {
        let unchecked = sentence(&[8.0, 2.0], |model| (model.cv, model.test) = (None, None));
        assert_eq!(
            unchecked,
            "Linear regression is untested on new rows. On those it learnt PE from, it is at an RMSE of 1.0, against 4.0"
        );
        assert!(
            sentence(&[8.0, 2.0], |model| model.cv.as_mut().unwrap().mean = None)
                .starts_with("The models have no RMSE")
        );

        let (mut recipe, mut report) = (fixtures::recipe(), fixtures::report(&[8.0, 2.0, 3.0]));
        assert_eq!(grounds(&recipe, &report), "Trained on 7,654 rows of plant.csv and tested on the other 1,914.");
        recipe.split = Split::Time { column: "day".to_owned(), test: 0.2 };
        assert!(grounds(&recipe, &report).ends_with("tested on the latest 1,914, by day."));
        recipe.split = Split::Column { column: "year".to_owned(), test_values: vec![2023.into(), Default::default()] };
        assert!(grounds(&recipe, &report).ends_with("tested on the 1,914 whose year is 2023 or missing."));
        report.models.iter_mut().for_each(|model| model.cv = None);
        assert!(grounds(&recipe, &report).contains("also picked the winner"));
        report.rows.test = 0;
        assert!(grounds(&recipe, &report).contains("no test rows and no folds"));
    }
}
