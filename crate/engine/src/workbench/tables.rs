//! The sources, the table after each step, and the results of queries, from the cache or made anew.

use std::ops::Deref;
use std::sync::Arc;

use kernelwood_frame::sql::{Catalogue, Mode};
use kernelwood_frame::steps::Setting;
use kernelwood_frame::{Frame, Supply, sql, steps};
use kernelwood_read::Table;
use kernelwood_schema::text::quoted;
use kernelwood_schema::{
    ColumnType, Effect, Notice, PREDICTIONS_TABLE, PREPARED_TABLE, Preparation, Problem, Query, Recipe, Source, Stage,
    Step, StrayWords, Suggestions, TableRef, Trace,
};
use kernelwood_table::{Column, Distinct, Host, Result};

use super::cache::{Kept, Key};
use super::meter::Meter;
use super::stages::{NOT_QUICK, Stages};

pub struct KeptFrame {
    pub key: Key,
    frame: Frame,
    /// The frame that a step made this one from, and what the step did. Holding it keeps shared memory counted.
    made: Option<(Arc<KeptFrame>, Effect)>,
    bytes: usize,
}

impl Deref for KeptFrame {
    type Target = Frame;

    fn deref(&self) -> &Frame {
        &self.frame
    }
}

impl KeptFrame {
    fn new(key: Key, frame: Frame, made: Option<(Arc<Self>, Effect)>) -> Self {
        Self { key, bytes: frame.bytes_beyond(made.as_ref().map(|(before, _)| &before.frame)), frame, made }
    }

    /// The source as it was read, and the table after each step that led here.
    pub fn history(&self) -> Vec<&Frame> {
        let tables = std::iter::successors(Some(self), |table| Some(&*table.made.as_ref()?.0));
        let mut frames: Vec<_> = tables.map(|table| &table.frame).collect();
        frames.reverse();
        frames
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

impl Stages<'_> {
    pub fn source_key(&self, source: &Source) -> Result<Key> {
        let identify = |path: &String| Ok((path.clone(), self.host.open(path)?.identity()));
        Ok(Key::of(("table", source.files.iter().map(identify).collect::<Result<Vec<_>>>()?, &source.read)))
    }

    pub fn sources_key(&self, sources: &[Source]) -> Result<Key> {
        let named = |source: &Source| Ok((source.name.clone(), self.source_key(source)?));
        Ok(Key::of(sources.iter().map(named).collect::<Result<Vec<_>>>()?))
    }

    pub fn frame(&self, table: &TableRef) -> Result<Arc<KeptFrame>> {
        match table {
            TableRef::Prepared(preparation) => self.prepared(preparation),
            TableRef::Query(query) => self.queried(query),
        }
    }

    pub fn prepared(&self, preparation: &Preparation) -> Result<Arc<KeptFrame>> {
        let (frame, problem) = self.follow(preparation)?;
        let Some(problem) = problem else { return Ok(frame) };
        let index = frame.effects().len();
        Err(Problem {
            message: format!("{}: {}", step_name(index, &preparation.steps[index]), problem.message),
            ..problem
        })
    }

    pub fn trace(&self, preparation: &Preparation) -> Result<Trace> {
        let (frame, problem) = self.follow(preparation)?;
        Ok(Trace { effects: frame.effects().into_iter().cloned().collect(), outline: frame.outline(), problem })
    }

    /// The table before the first step that fails, and why it does.
    fn follow(&self, preparation: &Preparation) -> Result<(Arc<KeptFrame>, Option<Problem>)> {
        let Preparation { sources, steps, seed } = preparation;
        let main = sources.first().ok_or_else(|| Problem::new("no_source", "There is no table.", "Choose a file."))?;
        let key = Key::of(("frame", self.source_key(main)?));
        let mut frame = self.kept(key, || Ok(KeptFrame::new(key, Frame::of_source(main, self)?, None)))?;
        for (index, step) in steps.iter().enumerate() {
            let next = self.step_key(frame.key, step, preparation).and_then(|key| {
                self.kept(key, || {
                    self.long_work()?;
                    let name = format!("step {} of {}", index + 1, steps.len());
                    let meter = Meter::start(self.host, Stage::Preparing, &name, index as f64 / steps.len() as f64);
                    let on_progress = |share: f64| meter.reach((index as f64 + share) / steps.len() as f64);
                    let setting = Setting { sources, seed: *seed, supply: self, on_progress: &on_progress };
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

    fn step_key(&self, before: Key, step: &Step, preparation: &Preparation) -> Result<Key> {
        let others =
            || preparation.sources[1..].iter().filter(|source| step.may_use(source)).cloned().collect::<Vec<_>>();
        let seed = matches!(step, Step::Sample { .. }).then_some(preparation.seed);
        let own_name = matches!(step, Step::Sql { .. }).then_some(&preparation.sources[0].name);
        Ok(Key::of(("step", before, step, seed, own_name, self.sources_key(&others())?)))
    }

    /// What the reader and the steps have to say about a prepared table.
    pub fn notices(&self, preparation: &Preparation, frame: &KeptFrame) -> Result<Vec<Notice>> {
        let Preparation { sources, steps, .. } = preparation;
        let mut notices = self.table(&sources[0])?.summary().notices.clone();
        for source in &sources[1..] {
            let name = quoted(&source.name);
            if steps.iter().any(|step| step.may_use(source)) {
                let of_source = |notice: &Notice| Notice::new(&notice.code, format!("In {name}: {}", notice.message));
                notices.extend(self.table(source)?.summary().notices.iter().map(of_source));
            } else {
                notices.push(Notice::new("unused_source", format!("The source {name} is not used: no step joins it.")));
            }
        }
        for (index, (step, effect)) in steps.iter().zip(frame.effects()).enumerate() {
            let of_step =
                |notice: &Notice| Notice::new(&notice.code, format!("{}: {}", step_name(index, step), notice.message));
            notices.extend(effect.notices.iter().map(of_step));
        }
        Ok(notices)
    }

    pub fn suggestions(&self, preparation: &Preparation) -> Result<Arc<Suggestions>> {
        let Preparation { sources, steps, .. } = preparation;
        let frame = self.prepared(preparation)?;
        self.kept(Key::of(("suggestions", frame.key, self.sources_key(sources)?)), || {
            self.long_work()?;
            let unjoined: Vec<_> =
                sources[1..].iter().filter(|source| !steps.iter().any(|step| step.may_use(source))).collect();
            let is_unpacked =
                |name: &str| steps.iter().any(|step| matches!(step, Step::Unpack { column, .. } if column == name));
            steps::suggest(&frame, &unjoined, &is_unpacked, self)
        })
    }

    pub fn stray_words(&self, table: &TableRef, name: &str) -> Result<Option<StrayWords>> {
        let table = self.frame(table)?;
        let field = table.field(name)?;
        if field.kind != ColumnType::Text {
            return Ok(None);
        }
        self.work_on(table.rows(), 1)?;
        Ok(steps::stray_words(&Distinct::of(&table.column(name, self)?, self.host)?, &field.spelling))
    }

    fn queried(&self, query: &Query) -> Result<Arc<KeptFrame>> {
        let Query { sql, preparation, run, .. } = query;
        let run_sources = run.as_ref().map(|recipe| self.sources_key(&recipe.sources)).transpose()?;
        let key = Key::of(("query", query, self.sources_key(&preparation.sources)?, run_sources));
        self.kept(key, || {
            self.long_work()?;
            let sources = preparation.sources.iter().map(|source| &*source.name);
            let names = sources.chain([PREPARED_TABLE, PREDICTIONS_TABLE]).map(str::to_owned).collect();
            let open = |index: usize| match (preparation.sources.get(index), run) {
                (Some(source), _) => Frame::of_source(source, self),
                _ if index == preparation.sources.len() => Ok(self.prepared(preparation)?.frame.clone()),
                (None, Some(recipe)) => Ok(self.predicted(recipe)?.frame.clone()),
                (None, None) => Err(Problem::new(
                    "no_predictions",
                    "There are no predictions, because no models have been trained.",
                    "Train first. On the command line, give a recipe in place of the files.",
                )),
            };
            Ok(KeptFrame::new(
                key,
                sql::query(sql, &Catalogue { names, open: Box::new(open) }, Mode::Free, self)?.0,
                None,
            ))
        })
    }

    /// The prepared rows that have a target, with their part of the split and each model's prediction.
    fn predicted(&self, recipe: &Recipe) -> Result<Arc<KeptFrame>> {
        let key = Key::of(("predicted", recipe, self.sources_key(&recipe.sources)?));
        self.kept(key, || Ok(KeptFrame::new(key, self.predictions_frame(recipe)?, None)))
    }
}

impl Supply for Stages<'_> {
    fn host(&self) -> &dyn Host {
        self.host
    }

    fn table(&self, source: &Source) -> Result<Arc<Table>> {
        self.kept(self.source_key(source)?, || {
            self.long_work()?;
            let sizes = source.files.iter().map(|path| Ok(self.host.open(path)?.size()));
            self.cache.expect(sizes.sum::<Result<u64>>()? / 4);
            // The rest is for training. Columns beyond this are read again when something needs them.
            let share = self.cache.budget / 3;
            Table::scan(source, self.cache.make_room(share).min(share), self.host)
        })
    }

    fn read(&self, table: &Table, positions: &[usize]) -> Result<Vec<Arc<Column>>> {
        if let Some(columns) = table.resident(positions) {
            return Ok(columns);
        }
        self.long_work()?;
        // A column that reads through one of the table's would keep the table from dropping that one.
        self.cache.forget_idle::<Column>();
        let share = self.cache.budget / 2;
        let free = self.cache.make_room(share.saturating_sub(table.bytes()));
        table.columns(positions, (free + table.bytes()).min(share), self.host)
    }

    fn recall(&self, id: u64) -> Option<Arc<Column>> {
        self.cache.get(Key::of(("column", id)))
    }

    fn keep(&self, id: u64, rows: usize, make: &dyn Fn() -> Result<Column>) -> Result<Arc<Column>> {
        self.kept(Key::of(("column", id)), || {
            // A request may need dozens.
            self.work_on(rows, 32)?;
            if !self.must_be_quick {
                self.cache.make_room(0);
            }
            make()
        })
    }

    fn room(&self) -> usize {
        self.cache.make_room(self.cache.budget / 3).min(self.cache.budget / 2)
    }
}

impl Kept for Table {
    fn bytes(&self) -> usize {
        Self::bytes(self) + self.unpacked_bytes()
    }
}

impl Kept for Column {
    fn bytes(&self) -> usize {
        Self::bytes(self)
    }

    fn pins_others(&self) -> bool {
        true
    }
}

impl Kept for KeptFrame {
    fn bytes(&self) -> usize {
        self.bytes
    }

    fn pins_others(&self) -> bool {
        true
    }
}

impl Kept for Suggestions {
    fn bytes(&self) -> usize {
        self.list.len() * 512
    }
}
