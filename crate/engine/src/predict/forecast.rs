//! Makes the rows of the periods that follow a model's last, and predicts them.

use kernelwood_frame::Supply;
use kernelwood_frame::series::{self, History, Series, time_of};
use kernelwood_learn::evaluate::finite;
use kernelwood_schema::text::{count, counted, quoted, some_of};
use kernelwood_schema::{
    Cell, Forecast, ForecastAsk, LagPlan, Lines, MOST_SERIES_NAMED, Notice, OutputColumns, Positions, Problem,
};
use kernelwood_table::{Result, cell_of};

use super::model_file::Portable;
use super::new_rows::Arrivals;
use super::{Account, Labelled, Output};

const MOST_ROWS: usize = 1_000_000;

impl Portable {
    /// The target's latest values, if the model forecasts from them.
    pub fn forecast_history(&self) -> Option<&History> {
        self.route.legs.get(self.header.forecast.as_ref()?.leg)?.history.as_ref()
    }

    pub fn forecast(&self, ask: &ForecastAsk, supply: &dyn Supply) -> Result<Forecast> {
        let (Some(history), Some(saved), Some(facts)) =
            (self.forecast_history(), &self.header.forecast, &self.header.card.forecast)
        else {
            let message = "The model is no forecast: its features have no earlier values of its target.";
            return Err(Problem::new("no_forecast", message, "Add a lag step for the target, and train again."));
        };
        let (periods, last, calendar) =
            (ask.periods.unwrap_or(facts.horizon), history.last_period().unwrap_or(0), facts.calendar);
        let live = history.live_series();
        check(ask, periods, &history.plan, live.len(), &facts.asked)?;
        let by_series = |cell: &dyn Fn(&[String], usize) -> Cell| {
            Vec::from_iter(live.iter().flat_map(|series| (0..periods).map(move |ahead| cell(&series.key, ahead))))
        };
        let mut keys =
            vec![by_series(&|_, ahead| cell_of(calendar.kind, time_of(calendar, (last + 1 + ahead as i64) as f64)))];
        keys.extend((0..history.plan.by.len()).map(|place| by_series(&|key, _| key[place].as_str().into())));
        let given = |(name, cells): (&String, &Vec<Cell>)| {
            (name.clone(), by_series(&|_, ahead| cells[ahead % cells.len()].clone()))
        };
        let columns = saved.keys.iter().cloned().zip(keys.clone()).chain(ask.given.iter().map(given)).collect();

        let usual = self.header.card.usual_level();
        let asked =
            OutputColumns { keep: saved.keys.clone(), interval: ask.interval.or(usual), ..OutputColumns::default() };
        let output = Output::new(self, &asked, &[])?;
        let labelled = self.label(Arrivals { rows: keys[0].len(), columns, spelling: None }, output.level, supply)?;
        let summary = Account::of(&labelled, self.outputs()).summary(self, supply.host())?;
        let ended = (live.len() < history.series.len()).then(|| {
            let (ended, span) = (count(history.series.len() - live.len()), calendar.span(history.plan.stale_after()));
            Notice::new(
                "ended_series",
                format!("Not forecast, for having no value in the last {span}: {ended} series."),
            )
        });
        let drawn = ask.series.min(live.len() - 1);
        let named = live.iter().filter(|_| live.len() > 1).take(MOST_SERIES_NAMED);
        Ok(Forecast {
            lines: self.lines(history, (drawn, live[drawn]), periods, &labelled),
            series: named.map(|series| series::name_of(&series.key)).collect(),
            csv: output.header() + &output.rows(self, &keys, &labelled),
            notices: [Vec::from_iter(ended), summary.warnings(), summary.notices].concat(),
        })
    }

    /// The last values and the forecast of one series, given with its place among those that are forecast.
    fn lines(
        &self,
        history: &History,
        (drawn, series): (usize, &Series),
        periods: usize,
        labelled: &Labelled,
    ) -> Lines {
        let (plan, last) = (&history.plan, history.last_period().unwrap_or(0));
        let past = plan.drawn_periods() as i64;
        let first = series.periods.iter().map(|it| it.0).find(|period| *period > last - past).unwrap_or(last + 1);
        let (all, class) = (first..=last + periods as i64, self.decider.positive().unwrap_or(0));
        let ahead = |of: &dyn Fn(usize) -> Option<f64>| {
            all.clone()
                .map(|period| usize::try_from(period - last - 1).ok().and_then(|ahead| of(drawn * periods + ahead)))
                .collect()
        };
        let lines = vec![
            all.clone().map(|period| series.at(period)).collect(),
            ahead(&|row| finite(labelled.outputs[row * self.outputs() + class])),
            ahead(&|row| Some(labelled.ranges[row]?[0])),
            ahead(&|row| Some(labelled.ranges[row]?[1])),
        ];
        let values = all.map(|period| time_of(plan.calendar, period as f64)).collect();
        let x = Positions { name: plan.time.clone(), kind: plan.calendar.kind, values, levels: Vec::new() };
        Lines { x, lines, rows: labelled.rows, metric: None }
    }
}

/// `asked` are the inputs that must be given.
fn check(ask: &ForecastAsk, periods: usize, plan: &LagPlan, series: usize, asked: &[String]) -> Result<()> {
    if !(1..=plan.horizon).contains(&periods) {
        let message = format!(
            "The model was trained and scored for up to {} ahead, and not for {}.",
            plan.calendar.span(plan.horizon),
            plan.calendar.span(periods)
        );
        return Err(Problem::new(
            "beyond_horizon",
            message,
            format!("Ask for 1 to {}, or train with another horizon in the lag step.", count(plan.horizon)),
        ));
    }
    if !(1..=MOST_ROWS).contains(&(series * periods)) {
        let message = format!(
            "A forecast has from 1 to {} rows, and this one would have {}.",
            count(MOST_ROWS),
            count(series * periods)
        );
        return Err(Problem::new("too_many_rows", message, "Ask for fewer periods, or predict a file of the rows."));
    }
    if let Some(name) = ask.given.keys().find(|name| !asked.contains(name)) {
        let message = format!("The forecast does not ask for {}.", quoted(name));
        return Err(Problem::unknown_name("unknown_column", message, name, asked.iter().map(String::as_str)));
    }
    let lacking =
        asked.iter().filter(|name| ask.given.get(*name).is_none_or(|cells| ![1, periods].contains(&cells.len())));
    match &Vec::from_iter(lacking.map(String::as_str))[..] {
        [] => Ok(()),
        names => Err(Problem::new(
            "absent_feature",
            format!("The forecast needs the future values of {}.", some_of(names.iter().copied())),
            format!(
                "Give each one value for all periods, or {}. If they differ by series, predict a file of the rows.",
                counted(periods, "value")
            ),
        )),
    }
}
