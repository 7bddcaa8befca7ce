//! Gathers what an exported script must know of the data.

use kernelwood_schema::{
    Blueprint, ColumnType, DateOrder, FeatureFacts, NewRow, Recipe, Step, StepOutcome, packed_parts,
};

use super::stages::Stages;
use crate::frame::{Frame, Supply};
use crate::{Result, sql};

impl Stages<'_> {
    pub fn blueprint(&self, recipe: &Recipe) -> Result<Blueprint> {
        self.long_work()?;
        let analysis = self.analysis(recipe)?;
        let mut sources = Vec::new();
        for source in recipe.used_sources() {
            sources.push(self.table(source)?.layout(self.host)?);
        }
        let (history, mut steps) = (analysis.table.history(), Vec::new());
        for (step, tables) in recipe.steps.iter().zip(history.windows(2)) {
            let mut seen = tables[0].outline().columns;
            if matches!(step, Step::Sql { .. }) {
                sources[1..].iter().for_each(|source| seen.extend_from_slice(&source.columns));
            }
            let sql = match step {
                Step::Derive { sql, .. } | Step::Filter { sql } | Step::Sql { sql } => Some(sql::respelt(sql, &seen)?),
                _ => None,
            };
            steps.push(StepOutcome {
                columns: tables[1].outline().columns,
                sql,
                spellings: self.spellings(step, tables[0], tables[1])?,
            });
        }
        let (mut inputs, mut models) = (Vec::<FeatureFacts>::new(), Vec::new());
        for spec in &recipe.models {
            let mut names = Vec::new();
            for feature in self.features(&analysis, &analysis.positions_for(spec)?)? {
                if inputs.iter().all(|input| input.name != feature.name) {
                    let (kind, has_gaps) = (feature.column.kind(), feature.column.missing() > 0);
                    inputs.push(FeatureFacts {
                        name: feature.name.clone(),
                        kind,
                        levels: feature.level_count(),
                        has_gaps,
                    });
                }
                names.push(feature.name);
            }
            models.push(names);
        }
        let mut queries = vec![NewRow::new(); recipe.queries.len()];
        for (places, rows) in &self.queries(&analysis)?.0 {
            for input in &inputs {
                let column = rows.column(&input.name, self)?;
                for (row, place) in places.iter().enumerate() {
                    queries[*place].insert(input.name.clone(), column.cell(row));
                }
            }
        }
        Ok(Blueprint {
            sources,
            steps,
            prepared_rows: analysis.table.rows(),
            plan: self.plan(&analysis)?,
            inputs,
            models,
            queries,
        })
    }

    fn spellings(&self, step: &Step, before: &Frame, after: &Frame) -> Result<Vec<(String, char, DateOrder)>> {
        let mut spellings = Vec::new();
        let mut add = |from: &String, name: &String, part: Option<(&str, usize)>| {
            let (field, kind) = (before.field(from)?, after.field(name)?.kind);
            let column = if field.kind == ColumnType::Text { Some(before.column(from, self)?) } else { None };
            // Where there is no text to go by, cells that could be read either way bring out the file's habit.
            let mut texts = vec![Some(if kind.is_numeric() { "1,250" } else { "01/02/2021" })];
            if let Some(levels) = column.as_ref().and_then(|column| column.levels()) {
                texts.clear();
                for level in 0..levels.len() {
                    let text = levels.get(level);
                    texts.push(part.map_or(Some(text), |(by, index)| packed_parts(text, by).nth(index)));
                }
            }
            let (mark, order) = field.spelling.mark_and_order(kind, &texts);
            spellings.push((name.clone(), mark, order));
            Ok(())
        };
        match step {
            Step::Unpack { column, by, into } => {
                into.iter().try_for_each(|(name, index)| add(column, name, Some((by, *index))))
            }
            Step::Missing { codes } => codes.iter().try_for_each(|(name, _)| add(name, name, None)),
            Step::Replace { columns, .. } | Step::Fill { columns, .. } => {
                columns.iter().try_for_each(|name| add(name, name, None))
            }
            _ => Ok(()),
        }
        .map(|()| spellings)
    }
}
