//! The table after each of a recipe's steps, from the cache or made anew.

use std::ops::Deref;
use std::sync::Arc;

use kernelwood_frame::steps::Setting;
use kernelwood_frame::{Frame, steps};
use kernelwood_schema::{Effect, Notice, Preparation, Problem, Recipe, Stage, Step};
use kernelwood_table::Result;

use crate::cache::{Kept, Key};
use crate::context::{Context, NOT_QUICK};
use crate::meter::Meter;
use crate::predict::new_rows::Route;

pub struct KeptFrame {
    pub key: Key,
    frame: Frame,
    /// The frame that a step made this one from, and what the step did. Holding it keeps shared memory counted.
    made: Option<(Arc<KeptFrame>, Effect)>,
    bytes: usize,
    /// Of the query that made it.
    pub notices: Vec<Notice>,
}

impl Deref for KeptFrame {
    type Target = Frame;

    fn deref(&self) -> &Frame {
        &self.frame
    }
}

impl KeptFrame {
    pub fn new(key: Key, frame: Frame, made: Option<(Arc<Self>, Effect)>) -> Self {
        Self {
            key,
            bytes: frame.bytes_beyond(made.as_ref().map(|(before, _)| &before.frame)),
            frame,
            made,
            notices: Vec::new(),
        }
    }

    /// The source as it was read, and the table after each step that led here.
    pub fn history(&self) -> Vec<&Frame> {
        let tables = std::iter::successors(Some(self), |table| Some(&*table.made.as_ref()?.0));
        let mut frames: Vec<_> = tables.map(|table| &table.frame).collect();
        frames.reverse();
        frames
    }

    /// The way that new rows must take to become like its own. `recipe` is the one that made it.
    pub fn route(&self, context: &Context, recipe: &Recipe) -> Result<Route> {
        let setting = Setting { sources: &recipe.sources, seed: recipe.seed, supply: context, on_progress: &|_| () };
        let mut route = Route::new(&recipe.steps, &self.effects(), &self.history(), &setting)?;
        // Another column may end before the target does, and must not hold its forecast back.
        let of_target = recipe.forecast_step().and_then(|(leg, _)| route.legs[leg].history.as_ref());
        if let Some((calendar, last)) = of_target.map(|history| (history.plan.calendar, history.last_period())) {
            let alike = route
                .legs
                .iter_mut()
                .flat_map(|leg| &mut leg.history)
                .filter(|history| history.plan.calendar == calendar);
            alike.for_each(|history| history.known_to = last);
        }
        Ok(route)
    }

    /// One for each step that led here, in order.
    pub fn effects(&self) -> Vec<&Effect> {
        let made = std::iter::successors(self.made.as_ref(), |(before, _)| before.made.as_ref());
        let mut effects: Vec<_> = made.map(|(_, effect)| effect).collect();
        effects.reverse();
        effects
    }
}

/// `Step 2, filter`.
pub fn step_name(index: usize, step: &Step) -> String {
    format!("Step {}, {}", index + 1, step.op())
}

pub fn prepared(context: &Context, preparation: &Preparation) -> Result<Arc<KeptFrame>> {
    let (frame, problem) = follow(context, preparation)?;
    let Some(problem) = problem else { return Ok(frame) };
    let index = frame.effects().len();
    Err(Problem { message: format!("{}: {}", step_name(index, &preparation.steps[index]), problem.message), ..problem })
}

/// The table before the first step that fails, and why it does.
pub fn follow(context: &Context, preparation: &Preparation) -> Result<(Arc<KeptFrame>, Option<Problem>)> {
    let Preparation { sources, steps, seed } = preparation;
    let main = sources.first().ok_or_else(|| Problem::new("no_source", "There is no table.", "Choose a file."))?;
    let key = Key::of(("frame", context.source_key(main)?));
    let mut frame = context.kept(key, || Ok(KeptFrame::new(key, Frame::of_source(main, context)?, None)))?;
    for (index, step) in steps.iter().enumerate() {
        let next = step_key(context, frame.key, step, preparation).and_then(|key| {
            context.kept(key, || {
                context.long_work()?;
                let name = format!("step {} of {}", index + 1, steps.len());
                let meter = Meter::start(context.host, Stage::Preparing, &name, index as f64 / steps.len() as f64);
                let on_progress = |share: f64| meter.reach((index as f64 + share) / steps.len() as f64);
                let setting = Setting { sources, seed: *seed, supply: context, on_progress: &on_progress };
                let (made, effect) = steps::apply(step, &frame, &setting)?;
                Ok(KeptFrame::new(key, made, Some((frame.clone(), effect))))
            })
        });
        frame = match next {
            Ok(next) => next,
            Err(problem) if problem.is_cancelled() || problem.code == NOT_QUICK => return Err(problem),
            Err(problem) => return Ok((frame, Some(problem))),
        };
    }
    Ok((frame, None))
}

fn step_key(context: &Context, before: Key, step: &Step, preparation: &Preparation) -> Result<Key> {
    let others = || preparation.sources[1..].iter().filter(|source| step.may_use(source)).cloned().collect::<Vec<_>>();
    let seed = matches!(step, Step::Sample { .. }).then_some(preparation.seed);
    let own_name = matches!(step, Step::Sql { .. }).then_some(&preparation.sources[0].name);
    Ok(Key::of(("step", before, step, seed, own_name, context.sources_key(&others())?)))
}

impl Kept for KeptFrame {
    fn bytes(&self) -> usize {
        self.bytes
    }

    fn pins_others(&self) -> bool {
        true
    }
}
