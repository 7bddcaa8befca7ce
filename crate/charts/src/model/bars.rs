//! Amounts by feature, as level bars: importance, interactions, and the parts of one prediction.

use std::sync::Arc;

use kernelwood_schema::text::{count, counted};
use kernelwood_schema::{Share, Shares, Weighted};

use super::subject::About;
use crate::chart::{Chart, Labels, Readout};
use crate::csv::Csv;
use crate::frame::Frame;
use crate::holds::Holds;
use crate::scale::Ruler;
use crate::scene::{Anchor, Hit, Ink, Mark, Rect, Scene, Shape, Spot, Text};
use crate::text::names::{brief, capitalised};
use crate::text::number;
use crate::text::number::{digits_to_resolve, extent, fixed, rounded, signed};
use crate::text::typeset::text_width;

const MOST_BARS: usize = 15;
const MOST_PAIRS: usize = 8;
const ROW_HEIGHT: f64 = 26.0;
/// A pair that moves predictions by less than this share of their deviation is not worth naming.
const SLIGHT: f64 = 0.02;

#[derive(Clone, Copy, PartialEq)]
pub enum Measure {
    Permutation,
    Splits,
    Interactions,
    Contributions,
    /// Each feature's share of a learnt distance.
    Distance,
    /// The loadings of one of its directions, whose share is the base.
    Direction,
    Words,
}

impl Measure {
    pub fn title(self) -> &'static str {
        match self {
            Self::Permutation => "Permutation importance",
            Self::Splits => "Split importance",
            Self::Interactions => "Interactions",
            Self::Contributions => "SHAP values",
            Self::Distance => "Learnt distance",
            Self::Direction => "Learnt direction",
            Self::Words => "Words",
        }
    }
}

pub struct Bars {
    pub shares: Arc<Shares>,
    pub measure: Measure,
    pub about: About,
}

impl Bars {
    /// Of weights that a report holds.
    pub fn of_weights(weights: &[Weighted], base: f64, measure: Measure, about: About) -> Self {
        let share = |it: &Weighted| Share { feature: it.name.clone(), amount: it.weight, ..Share::default() };
        Self {
            shares: Arc::new(Shares { shares: weights.iter().map(share).collect(), base, ..Shares::default() }),
            measure,
            about,
        }
    }

    fn name(&self, share: &Share) -> String {
        match self.measure {
            Measure::Interactions => format!("{} × {}", brief(&share.feature), brief(&share.detail)),
            Measure::Contributions if !share.detail.is_empty() => {
                format!("{} = {}", brief(&share.feature), brief(&share.detail))
            }
            _ => brief(&share.feature),
        }
    }

    /// Contributions that have no bar of their own share the last, so that the bars still add up.
    fn shown(&self) -> Vec<Share> {
        let (all, most) =
            (&self.shares.shares, if self.measure == Measure::Interactions { MOST_PAIRS } else { MOST_BARS });
        let mut shown: Vec<Share> = all.iter().take(most).cloned().collect();
        if self.measure == Measure::Contributions && all.len() > most {
            let (rest, feature) = (&all[most - 1..], counted(all.len() + 1 - most, "other feature"));
            shown[most - 1] =
                Share { feature, amount: rest.iter().map(|share| share.amount).sum(), ..Share::default() };
        }
        shown
    }

    fn amount(&self, amount: f64) -> String {
        let largest = extent(self.shares.shares.iter().map(|share| share.amount.abs())).1;
        let amount = if amount.abs() < 1e-9 * largest.max(self.shares.base.abs()) { 0.0 } else { amount };
        match self.measure {
            Measure::Splits | Measure::Distance => number::share(amount, 1),
            Measure::Contributions | Measure::Direction | Measure::Words => {
                signed(amount, if amount.abs() < largest / 10.0 { 2 } else { 3 })
            }
            _ => rounded(amount, if amount.abs() < largest / 10.0 { 2 } else { 3 }),
        }
    }

    fn metric(&self) -> &'static str {
        self.shares.metric.map_or("score", |metric| metric.label())
    }

    fn story_of_row(&self) -> String {
        let Shares { base, row, actual, prediction, is_of_score, is_sampled, is_new, rows, shares, .. } = &*self.shares;
        let sum: f64 = shares.iter().map(|share| share.amount).sum();
        let step = extent(shares.iter().map(|share| share.amount.abs())).1 / 100.0;
        let fine = |value: f64| rounded(value, if step > 0.0 { digits_to_resolve(value, step).clamp(3, 9) } else { 3 });
        let ending = if *is_of_score {
            format!(", a score that the model turns into a probability of {}", fixed(*prediction, 3))
        } else {
            String::new()
        };
        let actual = match (is_new, actual.is_empty()) {
            (true, _) => String::new(),
            (false, is_missing) => format!(
                " Row {}’s actual value is {}.",
                count(*row),
                if is_missing { "missing".to_owned() } else { brief(actual) }
            ),
        };
        let method = match (is_sampled, is_new, rows) {
            (false, ..) => String::new(),
            (true, true, 1) => " Estimated against a typical row.".to_owned(),
            (true, true, _) => format!(" Estimated against {} of the file.", counted(*rows, "row")),
            (true, false, _) => format!(" Estimated against {}.", counted(*rows, "training row")),
        };
        format!("From the mean of {}, the bars lead to {}{ending}.{actual}{method}", fine(*base), fine(base + sum))
    }
}

impl Chart for Bars {
    fn labels(&self) -> Labels {
        let x = match (self.measure, &self.about.class) {
            (Measure::Permutation, _) => format!("How much worse {} gets", self.metric()),
            (Measure::Distance, _) => "Share of the distance".to_owned(),
            (Measure::Direction, _) => "Loading of the scaled feature".to_owned(),
            (Measure::Words, Some(class)) => format!("Weight towards “{class}”"),
            (Measure::Words, None) => format!("Weight on {}", self.about.prediction()),
            (Measure::Splits, _) => "Share of all the splits’ gain".to_owned(),
            (Measure::Interactions, _) => format!("Typical joint effect on {}", self.about.prediction()),
            (Measure::Contributions, Some(class)) if self.shares.is_of_score => {
                format!("Added to the score of “{class}”")
            }
            (Measure::Contributions, _) => format!("Added to the {}", self.about.prediction()),
        };
        Labels { title: self.measure.title().to_owned(), x: Some(x), y: None }
    }

    fn finding(&self) -> String {
        let Shares { shares, rows, base, .. } = &*self.shares;
        let Some(first) = shares.first() else { return String::new() };
        let (name, amount) = (self.name(first), self.amount(first.amount));
        let more = if shares.len() > self.shown().len() { " The download has them all." } else { "" };
        match self.measure {
            Measure::Contributions => self.story_of_row(),
            Measure::Distance => format!("{name} counts most in which rows are near each other, with {amount}.{more}"),
            Measure::Direction => format!("This mix of features makes {} of the distance.", number::share(*base, 0)),
            Measure::Words => format!("“{name}” weighs most. A weight is per unit of a term’s TF-IDF.{more}"),
            Measure::Interactions if first.amount <= SLIGHT * base => {
                "No pair does much beyond what its two features do alone.".to_owned()
            }
            Measure::Interactions => {
                format!(
                    "The strongest pair is {name}. For scale, a typical prediction is {} from the mean.",
                    rounded(*base, 3)
                )
            }
            Measure::Splits if first.amount <= 0.0 => "No split gains anything.".to_owned(),
            Measure::Permutation if first.amount <= 0.0 => {
                format!(
                    "On {}, no feature worsens {} when it is shuffled.",
                    counted(*rows, self.about.topic.noun),
                    self.metric()
                )
            }
            Measure::Splits => format!("Splits on {name} make {amount} of the gain on the training rows.{more}"),
            Measure::Permutation => {
                let (rows, metric, base) = (counted(*rows, self.about.topic.noun), self.metric(), rounded(*base, 3));
                format!(
                    "Shuffling {name} in {rows} worsens {metric} by {amount}, from {base}. Whiskers are ± 1 sd.{more}"
                )
            }
        }
    }

    fn description(&self) -> String {
        let bars: Vec<_> =
            self.shown().iter().map(|it| format!("{} {}", self.name(it), self.amount(it.amount))).collect();
        format!("{}: {}.", capitalised(&self.labels().x.unwrap_or_default()), bars.join("; "))
    }

    fn draw(&self, width: f64, labels: &Labels) -> Scene {
        let (shown, scale) =
            (self.shown(), if matches!(self.measure, Measure::Splits | Measure::Distance) { 100.0 } else { 1.0 });
        let names: Vec<String> = shown.iter().rev().map(|share| self.name(share)).collect();
        let ends =
            |share: &Share| [-1.0, 1.0].map(|side| (scale * (share.amount + side * share.spread)).clamp(-1e300, 1e300));
        let (least, most) = extent(shown.iter().flat_map(ends).chain([0.0]));
        // An additive model's interactions are rounding errors, which must not fill the chart.
        let most = if self.measure == Measure::Interactions { most.max(SLIGHT * self.shares.base) } else { most };
        let label_room = shown.iter().map(|share| text_width(&self.amount(share.amount))).fold(0.0, f64::max) + 10.0;
        let is_signed = matches!(self.measure, Measure::Contributions | Measure::Direction | Measure::Words);
        let x = |length: f64| {
            let sides = if is_signed && least < 0.0 { 2.0 } else { 1.0 };
            let room = (most - least) * label_room / (length - sides * label_room).max(20.0);
            let ruler = Ruler::numbers(least - (sides - 1.0) * room, most + room, (length / 70.0) as usize);
            if is_signed { ruler.signed() } else { ruler }
        };
        let height = 76.0 + ROW_HEIGHT * shown.len().max(4) as f64;
        let (frame, mut scene) = Frame::draw((width, height), labels, Ruler::categories(&names), x);
        for (place, share) in shown.iter().enumerate() {
            let (level, [low, high]) = ((shown.len() - 1 - place) as f64, ends(share).map(|end| frame.x(end)));
            let (y, zero, end) = (frame.y(level), frame.x(0.0), low.midpoint(high));
            let bar = Rect { left: zero.min(end), right: zero.max(end), top: y - 7.0, bottom: y + 7.0 };
            let is_left = is_signed && share.amount < 0.0;
            scene.marks.push(Shape::Rect(bar, 2.0).fill(if is_left { Ink::OTHER_SERIES[0] } else { Ink::SERIES }));
            if share.spread > 0.0 {
                let whisker = [(low, y - 3.0), (low, y + 3.0), (low, y), (high, y), (high, y - 3.0), (high, y + 3.0)];
                scene.marks.push(Shape::line(whisker).stroke(Ink::TEXT, 1.0));
            }
            let (x, anchor) = if is_left { (low - 5.0, Anchor::End) } else { (high.max(zero) + 5.0, Anchor::Start) };
            scene.marks.push(Text::new(self.amount(share.amount), (x, y + 4.0), anchor).ink(Ink::TEXT_SOFT));
            let row = Rect { left: 0.0, top: frame.y(level + 0.5), bottom: frame.y(level - 0.5), ..frame.area };
            let (outline, anchor) = (Shape::Rect(bar.inset(-1.5), 3.0), (end, bar.top));
            scene.spots.push(Spot { hit: Hit::Within(row), outline, anchor, is_pickable: false });
        }
        scene.marks.push(Mark::rule(
            (frame.x(0.0), frame.area.top),
            (frame.x(0.0), frame.area.bottom),
            Ink::LINE_STRONG,
        ));
        scene
    }

    fn readout(&self, spot: usize) -> Option<Readout> {
        let share = self.shown().into_iter().nth(spot)?;
        let spread = if share.spread > 0.0 { format!(" ± {}", rounded(share.spread, 2)) } else { String::new() };
        Some(Readout { headline: self.name(&share), detail: self.amount(share.amount) + &spread })
    }

    fn csv(&self) -> Csv {
        let (header, shares): (&[&str], _) = (
            match self.measure {
                Measure::Permutation => &["feature", "worsening", "sd"],
                Measure::Splits => &["feature", "share_of_gain"],
                Measure::Distance => &["feature", "share_of_distance"],
                Measure::Direction => &["feature", "loading"],
                Measure::Words => &["term", "weight"],
                Measure::Interactions => &["feature", "other_feature", "strength"],
                Measure::Contributions => &["feature", "value", "contribution"],
            },
            &self.shares.shares,
        );
        let mut csv = Csv::new(header.iter().copied());
        if self.measure == Measure::Contributions {
            csv.push(["(mean)".to_owned(), String::new(), Csv::number(self.shares.base)]);
        }
        for Share { feature, detail, amount, spread } in shares {
            let detail = matches!(self.measure, Measure::Interactions | Measure::Contributions).then(|| detail.clone());
            let figures = [*amount, *spread].map(Csv::number);
            csv.push([feature.clone()].into_iter().chain(detail).chain(figures).take(header.len()));
        }
        csv
    }

    fn holds(&self) -> Holds {
        if matches!(self.measure, Measure::Contributions | Measure::Words) {
            Holds::ValuesOfRows
        } else {
            Holds::NoRows
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::fixtures::{about, drawn};

    #[test]
    fn bars_of_any_size_fit_and_contributions_still_add_up() {
        for scale in [0.0, 1e-9, 1.0, 1e12] {
            let share = |at: i32| {
                let amount = scale * f64::from(20 - at) * if at % 3 == 1 { -1.0 } else { 1.0 };
                Share { feature: "long name ".repeat(at as usize + 1), detail: "=1".to_owned(), amount, spread: 0.0 }
            };
            let shares =
                Arc::new(Shares { shares: (0..20).map(share).collect(), rows: 9, row: 1, ..Shares::default() });
            let [.., bars] = [Measure::Permutation, Measure::Interactions, Measure::Contributions].map(|measure| {
                let bars = Bars { shares: shares.clone(), measure, about: about() };
                assert_eq!(drawn(&bars).spots.len(), bars.shown().len());
                bars
            });
            let sum = |shares: &[Share]| shares.iter().map(|share| share.amount).sum::<f64>();
            assert!((sum(&bars.shown()) - sum(&shares.shares)).abs() <= 1e-12 * scale);
            assert_eq!(bars.csv().text().lines().count(), 22);
        }
    }
}
