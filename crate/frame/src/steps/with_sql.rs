//! The steps that hold SQL: `derive`, `filter` and `sql`.

use kernelwood_schema::text::some_of;
use kernelwood_schema::{Notice, Pairs, ScriptSql, Step};
use kernelwood_table::{Result, Selection};
use serde::{Deserialize, Serialize};

use super::Setting;
use super::outcome::Outcome;
use crate::frame::{Field, Frame};
use crate::sql::{CompiledExpression, CompiledQuery, Formula, Mode};

/// A step's SQL, checked against the table before it.
pub enum SqlStep {
    Derive(String, CompiledExpression),
    Filter(CompiledExpression),
    Query(CompiledQuery),
    /// Any step without SQL.
    None,
}

/// What a step's SQL does to new rows, which are never dropped or grouped.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct ForNewRows {
    /// The columns that follow from one row. A query's other results must be given.
    pub formulas: Pairs<Formula>,
    /// Those of the others that have the name of a column before the step. A new row's cell of that name could be
    /// either, so they cannot be given.
    pub ambiguous: Vec<String>,
}

impl SqlStep {
    pub fn of(step: &Step, before: &Frame, setting: &Setting) -> Result<Self> {
        Ok(match step {
            Step::Derive { name, sql, sql_version } => {
                Self::Derive(name.clone(), CompiledExpression::of(sql, sql_version.is_some(), false, before)?)
            }
            Step::Filter { sql, sql_version } => {
                Self::Filter(CompiledExpression::of(sql, sql_version.is_some(), true, before)?)
            }
            Step::Sql { sql, sql_version } => Self::Query(CompiledQuery::of(
                sql,
                sql_version.is_some(),
                &setting.catalogue(before),
                Mode::Repeatable,
            )?),
            _ => Self::None,
        })
    }

    pub(super) fn apply(self, before: &Frame, setting: &Setting) -> Result<Outcome> {
        let Setting { supply, on_progress, .. } = *setting;
        let (name, expression) = match &self {
            Self::Derive(name, expression) => (Some(name), expression),
            Self::Filter(condition) => (None, condition),
            Self::Query(query) => {
                let (frame, mut notices) = query.run(Mode::Repeatable, supply)?;
                let for_new_rows = self.for_new_rows(before, &frame)?;
                notices.extend(for_new_rows.notice(&frame));
                let is_kept = |name: &String| for_new_rows.formula(name).is_some_and(|it| it.copied() == Some(name));
                let touched =
                    frame.fields().iter().map(|field| field.name.clone()).filter(|name| !is_kept(name)).collect();
                return Ok(Outcome { touched, notices, upgraded_sql: query.upgraded.clone(), ..frame.into() });
            }
            Self::None => return Ok(before.clone().into()),
        };
        let formula = expression.formula(name.is_none())?;
        let made = formula.evaluate(before, supply, on_progress)?;
        let outcome = match name {
            Some(name) => Outcome::adding(before, vec![Field::of(name, made.column).spelt(&made.spelling)]),
            None => before.narrowed(Selection::of_ones(&made.column, supply.host())?, supply.host())?.into(),
        };
        let (notices, reads) =
            ([expression.notices.clone(), made.notices].concat(), formula.reads.into_iter().map(|read| read.0));
        Ok(Outcome { notices, reads: reads.collect(), upgraded_sql: expression.upgraded.clone(), ..outcome })
    }

    pub fn for_new_rows(&self, before: &Frame, after: &Frame) -> Result<ForNewRows> {
        let formulas = match self {
            Self::Derive(name, expression) => vec![(name.clone(), expression.formula(false)?)],
            Self::Query(query) => match query.formulas()? {
                Some(formulas) => formulas,
                // It starts from another table, so new rows are that table's.
                None => ForNewRows::copies(before, after),
            },
            Self::Filter(_) | Self::None => return Ok(ForNewRows::default()),
        };
        let mut for_new_rows = ForNewRows { formulas, ambiguous: Vec::new() };
        if matches!(self, Self::Query(_)) {
            for_new_rows.ambiguous =
                for_new_rows.not_computed(after).filter(|name| before.has(name)).cloned().collect();
        }
        Ok(for_new_rows)
    }

    /// `number` is the step's, from 1.
    pub fn for_scripts(&self, number: usize) -> Result<Option<ScriptSql>> {
        match self {
            Self::Derive(_, expression) | Self::Filter(expression) => expression.for_scripts(number).map(Some),
            Self::Query(query) => query.for_scripts(number).map(Some),
            Self::None => Ok(None),
        }
    }
}

impl ForNewRows {
    /// Each column that both tables have, as it is.
    pub fn copies(before: &Frame, after: &Frame) -> Pairs<Formula> {
        let shared = after.fields().iter().filter(|field| before.has(&field.name));
        shared.map(|field| (field.name.clone(), Formula::copying(field))).collect()
    }

    pub fn formula(&self, name: &str) -> Option<&Formula> {
        self.formulas.iter().find(|formula| formula.0 == name).map(|formula| &formula.1)
    }

    fn not_computed<'a>(&self, after: &'a Frame) -> impl Iterator<Item = &'a String> {
        after.fields().iter().map(|field| &field.name).filter(|name| self.formula(name).is_none())
    }

    /// What a query will mean for predicting, if it does not work row by row.
    fn notice(&self, after: &Frame) -> Option<Notice> {
        let (names, consequence) = match &self.ambiguous[..] {
            [] => (
                Vec::from_iter(self.not_computed(after)),
                "To be predicted, new rows must bring each such feature ready made.",
            ),
            ambiguous => (
                ambiguous.iter().collect(),
                "The table had that name before, so a model that uses it cannot predict new rows. Give the result a new name.",
            ),
        };
        let message = format!(
            "The query takes {} from other rows or tables. {consequence}",
            some_of(names.iter().map(|it| &***it))
        );
        (!names.is_empty()).then(|| Notice::new("not_row_by_row", message))
    }
}
