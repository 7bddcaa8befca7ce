//! The kernel and the query that the view shows, and the engine's answers that all its parts share.

use kernelwood_charts::text::units::{Rounding, clock, long_date};
use kernelwood_schema::{Curve, Focus, Kernel, KernelAsk, KernelOutline, Recipe, Request, Spot, Term, TermKind};
use leptos::ev;
use leptos::prelude::*;

use super::stated::{HOURS, Setup};
use super::{stated, terms};
use crate::client::{Answer, use_answer};
use crate::state::analysis::kernel_map::{Basis, KernelMapChoices, Occasion};
use crate::state::{Editor, Prepared, use_analysis};

const FIRST_HOUR: f64 = 14.0;
pub const FEW_READINGS: usize = 5;

#[derive(Clone, Copy)]
pub struct Study {
    /// The terms that the columns suggest.
    pub proposal: Answer<Box<KernelOutline>>,
    /// The table as the kernel's own terms see it.
    pub outline: Answer<Box<KernelOutline>>,
    pub curve: Answer<Box<Curve>>,
    /// `None` with no terms.
    pub kernel: Memo<Option<Kernel>>,
    /// Its terms without their widths.
    pub shapes: Memo<Vec<Term>>,
    /// It has the parts that the terms need, and no others.
    pub spot: Memo<Option<Spot>>,
    /// What [`Self::curve`] is an answer to. It lags behind a moving slider.
    pub shown: Memo<Option<(Kernel, Spot)>>,
    pub target: Memo<String>,
    pub precision: Memo<Rounding>,
    /// How many of the heaviest readings to list.
    pub listed: RwSignal<usize>,
    /// The recipe without what makes no difference here, so that keeping a setting asks nothing again.
    subject: Memo<Recipe>,
    basis: Memo<Basis>,
    /// Whether a key or the pointer is down, and whether a change is waiting for it to come up.
    gesture: StoredValue<(bool, bool)>,
    map_choices: KernelMapChoices,
    editor: Editor,
    prepared: Prepared,
}

impl Study {
    pub fn new() -> Self {
        let (editor, prepared, map_choices) =
            (expect_context::<Editor>(), expect_context::<Prepared>(), use_analysis().kernel_map);
        let subject = editor.select(|recipe| {
            let Recipe { sources, steps, target, task, seed, .. } = recipe.clone();
            Recipe { sources, steps, task, seed, ..Recipe::new(recipe.main_source().clone(), target) }
        });
        let ask = move |about| Request::Kernel { recipe: subject.get(), about };
        let proposal = use_answer::<Box<KernelOutline>>(move || Some(ask(KernelAsk::Outline { terms: None })));
        let basis = Memo::new(move |_| {
            let recipe = editor.recipe();
            Basis {
                files: recipe.main_source().files.clone(),
                proposed: proposal.get().map(|outline| terms::shapes(&outline.terms)).unwrap_or_default(),
                stated_kernel: stated::kernel(&recipe),
                stated_spot: stated::spot(&recipe),
            }
        });
        let kernel = Memo::new(move |_| {
            let proposed = proposal.get()?.terms.clone();
            let kernel = standing(map_choices.kernel, basis).or_else(|| basis.get().stated_kernel);
            kernel.or_else(|| terms::proposed(proposed))
        });
        let shapes = Memo::new(move |_| kernel.get().map(|kernel| terms::shapes(&kernel.terms)).unwrap_or_default());
        let outline = use_answer::<Box<KernelOutline>>(move || {
            Some(shapes.get())
                .filter(|terms| !terms.is_empty())
                .map(|terms| ask(KernelAsk::Outline { terms: Some(terms) }))
        });
        let spot = Memo::new(move |_| {
            let given = standing(map_choices.spot, basis).or_else(|| basis.get().stated_spot).unwrap_or_default();
            Some(completed(&given, map_choices.hour.get().unwrap_or(FIRST_HOUR), &outline.get()?.start))
        });
        let listed = RwSignal::new(FEW_READINGS);
        let curve = use_answer(move || {
            let (kernel, spot) = (kernel.get()?, spot.get()?);
            let hours = hours(&spot);
            Some(ask(KernelAsk::Curve { kernel, spot, hours, readings: listed.get() }))
        });
        let shown = Memo::new(move |_| match curve.asked()? {
            Request::Kernel { about: KernelAsk::Curve { kernel, spot, .. }, .. } => Some((kernel, spot)),
            _ => None,
        });
        let target = editor.select(|recipe| recipe.target.clone());
        let precision =
            Memo::new(move |_| Rounding::for_spread(outline.get().map_or(0.0, |outline| outline.target_sd)));
        let gesture = StoredValue::new((false, false));
        let study = Self {
            proposal,
            outline,
            curve,
            kernel,
            shapes,
            spot,
            shown,
            target,
            precision,
            listed,
            subject,
            basis,
            gesture,
            map_choices,
            editor,
            prepared,
        };
        study.watch_gestures();
        study
    }

    pub fn ask(self, about: KernelAsk) -> Request {
        Request::Kernel { recipe: self.subject.get(), about }
    }

    pub fn occasion(self, spot: Spot) -> Occasion {
        Occasion { files: self.basis.read().files.clone(), target: self.target.get(), spot }
    }

    pub fn has(self, kind: TermKind) -> bool {
        terms::first(&self.shapes.read(), kind).is_some()
    }

    pub fn with_focus<T>(self, read: impl FnOnce(&Focus) -> T) -> Option<T> {
        self.curve.get().and_then(|curve| curve.focus.as_ref().map(read))
    }

    pub fn change_kernel(self, change: impl FnOnce(&mut Kernel)) {
        let mut kernel = self.kernel.get_untracked().unwrap_or(Kernel { terms: Vec::new(), past_only: false });
        let has_date = |kernel: &Kernel| terms::first(&kernel.terms, TermKind::Date).is_some();
        let had_date = has_date(&kernel);
        change(&mut kernel);
        let is_wanted = if has_date(&kernel) == had_date { kernel.past_only } else { !had_date };
        kernel.past_only = is_wanted && terms::has_clock(&kernel.terms);
        self.map_choices.kernel.set(Some((self.basis.get_untracked(), kernel)));
        self.keep_soon();
    }

    pub fn set_width(self, index: usize, width: f64) {
        self.change_kernel(|kernel| {
            kernel.terms.get_mut(index).into_iter().for_each(|term| *term = term.with_width(width))
        });
    }

    pub fn change_spot(self, change: impl FnOnce(&mut Spot)) {
        let Some(mut spot) = self.spot.get_untracked() else { return };
        change(&mut spot);
        self.map_choices.spot.set(Some((self.basis.get_untracked(), spot)));
        self.keep_soon();
    }

    pub fn set_hour(self, hour: f64) {
        self.map_choices.hour.set(Some(hour));
    }

    /// Whether changes go into the recipe as they are made.
    pub fn is_in_recipe(self) -> bool {
        self.basis.read().stated_kernel.is_some()
    }

    /// `None` until the query has a part for each term.
    pub fn with_setup<T>(self, read: impl FnOnce(&Setup) -> T) -> Option<T> {
        self.outline.fresh()?;
        let (kernel, spot) = (self.kernel.get()?, self.spot.get()?);
        Some(self.prepared.with_columns(|columns| read(&Setup { kernel: &kernel, spot: &spot, columns })))
    }

    /// Makes the recipe this analysis and no other.
    pub fn adopt(self) {
        self.with_setup(|setup| {
            self.map_choices.kernel.set(None);
            self.editor.edit(|recipe| setup.adopt(recipe));
        });
    }

    /// A whole drag, or a key held down, is one step of undo.
    fn watch_gestures(self) {
        let hold = move |is_held: bool| {
            self.gesture.try_update_value(|gesture| gesture.0 = is_held);
            self.keep_if_due();
        };
        let listeners = [
            window_event_listener(ev::pointerdown, move |_| hold(true)),
            window_event_listener(ev::keydown, move |_| hold(true)),
            window_event_listener(ev::pointerup, move |_| hold(false)),
            window_event_listener(ev::pointercancel, move |_| hold(false)),
            window_event_listener(ev::keyup, move |_| hold(false)),
            window_event_listener(ev::blur, move |_| hold(false)),
            // A list that opens over the page swallows the release.
            window_event_listener(ev::change, move |event| {
                if !event_target::<web_sys::Element>(&event).matches(".slider").unwrap_or(false) {
                    hold(false);
                }
            }),
        ];
        on_cleanup(move || listeners.into_iter().for_each(WindowListenerHandle::remove));
        // A new term waits for its part of the query, even through a visit to another place.
        Effect::new(move || match self.outline.fresh() {
            Some(_) if untrack(|| standing(self.map_choices.kernel, self.basis)).is_some() => self.keep_soon(),
            Some(_) => self.keep_if_due(),
            None => {}
        });
    }

    fn keep_soon(self) {
        self.gesture.update_value(|gesture| gesture.1 = true);
        self.keep_if_due();
    }

    fn keep_if_due(self) {
        if self.gesture.try_get_value() == Some((false, true)) && untrack(|| self.keep()) {
            self.gesture.set_value((false, false));
        }
    }

    /// Gives whether there is nothing left to keep.
    fn keep(self) -> bool {
        if !self.is_in_recipe() {
            // The recipe stays, but the new widths are a step that can be undone.
            self.editor.edit(|_| ());
            return true;
        }
        let spot = self.spot.get();
        let put_in_recipe = |setup: &Setup| {
            self.map_choices.kernel.set(None);
            self.editor.edit(|recipe| setup.update(recipe));
        };
        if self.with_setup(put_in_recipe).is_none() {
            return false;
        }
        // A recipe without queries has no place for the spot.
        let basis = self.basis.get();
        self.map_choices.spot.set(spot.filter(|_| basis.stated_spot.is_none()).map(|spot| (basis, spot)));
        true
    }
}

fn standing<T: Clone + Send + Sync + 'static>(setting: RwSignal<Option<(Basis, T)>>, basis: Memo<Basis>) -> Option<T> {
    setting.get().filter(|(made_on, _)| *made_on == *basis.read()).map(|(_, setting)| setting)
}

/// The parts that `start` has, with the values of `given` where it has them.
fn completed(given: &Spot, hour: f64, start: &Spot) -> Spot {
    let number = |(column, value): (&String, &f64)| (column.clone(), *given.numbers.get(column).unwrap_or(value));
    Spot {
        latitude: start.latitude.map(|start| given.latitude.unwrap_or(start)),
        longitude: start.longitude.map(|start| given.longitude.unwrap_or(start)),
        date: start.date.clone().map(|start| given.date.clone().unwrap_or(start)),
        hour: start.hour.map(|_| hour),
        numbers: start.numbers.iter().map(number).collect(),
    }
}

/// With no hour term, one stands for the whole day.
pub fn hours(spot: &Spot) -> Vec<f64> {
    if spot.hour.is_some() { HOURS.into() } else { vec![0.0] }
}

pub fn day_of(spot: &Spot) -> Option<String> {
    spot.date.as_ref()?.parse().ok().map(long_date)
}

/// ` at 14:00 on 12 August 2013`, or as much of that as the spot has.
pub fn when(spot: &Spot) -> String {
    let parts = [spot.hour.map(|hour| format!(" at {}", clock(hour))), day_of(spot).map(|day| format!(" on {day}"))];
    parts.into_iter().flatten().collect()
}
