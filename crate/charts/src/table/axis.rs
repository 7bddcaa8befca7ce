//! A column's slots along an axis, in words and in SQL. Far values get a strip of their own at the end.

use kernelwood_schema::text::{counted, exact, sql_name};
use kernelwood_schema::{Bins, ColumnType, Far, Scale, Slots};

use crate::scale::{Clock, Ruler};
use crate::text::names::brief;
use crate::text::number::{digits_to_resolve, rounded, typeset};

#[derive(Clone, Copy)]
pub struct Axis<'a>(pub &'a Scale);

impl Axis<'_> {
    pub fn bins(self) -> Option<Bins> {
        if let Slots::Bins(bins) = self.0.slots { Some(bins) } else { None }
    }

    pub fn clock(self) -> Option<Clock> {
        Clock::of(self.0.kind)
    }

    /// Whether each slot is one value or level.
    pub fn is_discrete(self) -> bool {
        self.bins().is_none_or(|bins| bins.is_whole && bins.width == 1.0)
    }

    /// The slots of far values that there are.
    pub fn strips(self) -> Vec<(usize, Far)> {
        let ends = self.bins().into_iter().flat_map(|bins| [(0, bins.below), (bins.count + 1, bins.above)]);
        ends.filter_map(|(slot, far)| Some((slot, far?))).collect()
    }

    fn far(self, slot: usize) -> Option<Far> {
        self.strips().into_iter().find(|strip| strip.0 == slot).map(|strip| strip.1)
    }

    /// Where a slot starts and ends on the ruler.
    pub fn span(self, slot: usize) -> (f64, f64) {
        let Some(bins) = self.bins() else { return (slot as f64 - 0.5, slot as f64 + 0.5) };
        // A whole number stands in the middle of its bin.
        let edge = |widths: f64| (bins.first + widths) * bins.width - if bins.is_whole { 0.5 } else { 0.0 };
        let (count, strip) = (bins.count as f64, (bins.count as f64 / 16.0).max(1.0));
        match slot {
            0 => (edge(-1.5 * strip), edge(-0.5 * strip)),
            _ if slot > bins.count => (edge(count + 0.5 * strip), edge(count + 1.5 * strip)),
            _ => (edge(slot as f64 - 1.0), edge(slot as f64)),
        }
    }

    pub fn middle(self, slot: usize) -> f64 {
        let (from, to) = self.span(slot);
        from.midpoint(to)
    }

    /// Where a point's value stands. One that shares its place with many is moved by `jitter`, from −1 to 1.
    pub fn place(self, value: f64, jitter: f64) -> f64 {
        let slot = self.bins().map_or(value as usize, |bins| bins.slot(value));
        let (from, to) = self.span(slot);
        let is_far = self.bins().is_some_and(|bins| slot == 0 || slot > bins.count);
        if is_far || self.is_discrete() { from.midpoint(to) + 0.3 * jitter * (to - from) } else { value }
    }

    /// `most` is how many numbers there is room for.
    pub fn ruler(self, most: usize) -> Ruler {
        let Some(bins) = self.bins() else {
            return Ruler::categories(&(0..self.0.slots.count()).map(|slot| self.words(slot)).collect::<Vec<_>>());
        };
        let margin = if bins.count == 1 && !bins.is_whole { bins.width } else { 0.0 };
        let (from, to) = (self.span(1).0 - margin, self.span(bins.count).1 + margin);
        let mut ruler = match self.clock() {
            Some(clock) => Ruler::moments(clock, from, to, most * 2 / 3),
            None if bins.is_whole => Ruler::wholes(from, to, most),
            None => Ruler::numbers(from, to, most),
        };
        for (from, to) in self.strips().into_iter().map(|(slot, _)| self.span(slot)) {
            (ruler.from, ruler.to) = (ruler.from.min(from), ruler.to.max(to));
        }
        ruler
    }

    /// A value as a file would hold it. A level is given as its slot.
    pub fn plain(self, value: f64) -> String {
        match (self.bins(), self.clock()) {
            (None, _) => self.words(value as usize),
            (_, Some(clock)) => clock.text(value),
            _ => exact(value),
        }
    }

    pub fn text(self, value: f64) -> String {
        if self.bins().is_some() && self.clock().is_none() { typeset(&exact(value)) } else { self.plain(value) }
    }

    /// A mean, to the digits that the axis can tell apart.
    pub fn about(self, value: f64) -> String {
        match (self.bins(), self.clock()) {
            (Some(_), Some(clock)) => clock.text(value.round()),
            (bins, _) => rounded(value, bins.map_or(2, |bins| digits_to_resolve(value, bins.width).max(3))),
        }
    }

    /// The first value that belongs to a slot, and the first that lies past it. A strip is open at one end.
    fn bounds(self, slot: usize) -> [Option<f64>; 2] {
        let Some(bins) = self.bins() else { return [None; 2] };
        let edge =
            |slot| if bins.is_whole || self.clock().is_some() { bins.edge(slot).ceil() } else { bins.edge(slot) };
        [(slot > 0).then(|| edge(slot)), (slot <= bins.count).then(|| edge(slot + 1))]
    }

    /// What a strip holds, in a word or two.
    pub fn strip_label(self, slot: usize, far: Far) -> String {
        let nearest = self.text(far.nearest);
        match (far.nearest == far.farthest, nearest.len() > 10 && self.clock().is_none()) {
            (true, false) => nearest,
            (true, true) => rounded(far.nearest, 3),
            (false, is_long) => {
                let sign = if slot == 0 { '≤' } else { '≥' };
                format!("{sign}\u{a0}{}", if is_long { rounded(far.nearest, 3) } else { nearest })
            }
        }
    }

    pub fn words(self, slot: usize) -> String {
        let range = |from: f64, to: f64| {
            if from == to { self.text(from) } else { format!("{} to {}", self.text(from), self.text(to)) }
        };
        match (&self.0.slots, self.far(slot), self.bounds(slot)) {
            (Slots::Levels { names, others }, ..) => {
                names.get(slot).cloned().unwrap_or_else(|| counted(*others, "other"))
            }
            (_, Some(far), _) => range(far.nearest.min(far.farthest), far.nearest.max(far.farthest)),
            (Slots::Bins(bins), _, [Some(from), Some(to)]) if bins.is_whole => range(from, to - 1.0),
            (.., [from, to]) => range(from.or(to).unwrap_or(0.0), to.or(from).unwrap_or(0.0)),
        }
    }

    /// `AT 10 to 11`.
    pub fn phrase(self, slot: usize) -> String {
        format!("{} {}", brief(&self.0.name), brief(&self.words(slot)))
    }

    /// Over [`Self::cells`], in a CSV.
    pub fn headings(self) -> Vec<String> {
        let name = &self.0.name;
        if self.bins().is_some() { vec![format!("{name} from"), format!("{name} below")] } else { vec![name.clone()] }
    }

    pub fn cells(self, slot: usize) -> Vec<String> {
        match self.bins() {
            Some(_) => self.bounds(slot).map(|bound| bound.map(|it| self.plain(it)).unwrap_or_default()).into(),
            None => vec![self.words(slot)],
        }
    }

    pub fn condition(self, slot: usize) -> String {
        let name = sql_name(&self.0.name);
        let literal = |text: &str| match self.0.kind {
            ColumnType::Integer | ColumnType::Number => text.to_owned(),
            ColumnType::Boolean => u8::from(text == "true").to_string(),
            _ => format!("'{}'", text.replace('\'', "''")),
        };
        if let Slots::Levels { names, .. } = &self.0.slots {
            return match names.get(slot) {
                Some(level) => format!("{name} = {}", literal(level)),
                None => {
                    format!("{name} NOT IN ({})", names.iter().map(|it| literal(it)).collect::<Vec<_>>().join(", "))
                }
            };
        }
        let tests = self.bounds(slot).into_iter().zip([">=", "<"]);
        let tests = tests.filter_map(|(bound, sign)| Some(format!("{name} {sign} {}", literal(&self.plain(bound?)))));
        tests.collect::<Vec<_>>().join(" AND ")
    }
}
