//! Reads the view's kernel and query out of a recipe, and writes them into one.

use kernelwood_charts::text::number::decimal_number;
use kernelwood_charts::text::units::clock;
use kernelwood_schema::{
    ColumnHead, ColumnType, Combine, Kernel, Kind, ModelSpec, NewRow, Recipe, Split, Spot, Step, Term, TermKind,
    json_number, param,
};
use serde_json::{Value, json};

use super::terms::first;

/// The hours of the day's curve.
pub const HOURS: [f64; 11] = [4.0, 6.0, 8.0, 10.0, 12.0, 14.0, 16.0, 18.0, 20.0, 22.0, 24.0];

/// That of the first kernel model that states its terms.
pub fn kernel(recipe: &Recipe) -> Option<Kernel> {
    recipe.models.iter().find_map(kernel_of)
}

fn kernel_of(model: &ModelSpec) -> Option<Kernel> {
    let terms = model.params.get(param::TERMS.name).filter(|_| model.kind == Kind::Kernel)?;
    let terms: Vec<Term> = serde_json::from_value(terms.clone()).ok()?;
    let past_only = model.params.get(param::PAST_ONLY.name).and_then(Value::as_bool).unwrap_or(false);
    // The view's widths are in the columns' own units.
    let is_scaled = model.stated(param::SCALE.name).iter().any(|scale| scale != "none")
        && first(&terms, TermKind::Number).is_some();
    (!terms.is_empty() && !is_scaled).then_some(Kernel { terms, past_only })
}

/// The place, date and numbers of the first query, if it gives them all as the prepared table would have them.
pub fn spot(recipe: &Recipe) -> Option<Spot> {
    let terms = kernel(recipe)?.terms;
    let spot = spot_of(recipe.queries.first()?, &terms);
    let is_given = |term: &Term| match term {
        Term::Distance { .. } => spot.latitude.is_some() && spot.longitude.is_some(),
        Term::Date { .. } => spot.date.is_some(),
        Term::Hour { .. } => true,
        Term::Number { column, .. } => spot.numbers.contains_key(column),
    };
    (terms.iter().all(is_given) && rewritten(recipe, &terms).is_none()).then_some(spot)
}

/// A term's column that a step changes where it is. A query with the view's value for it would be changed again.
pub fn rewritten(recipe: &Recipe, terms: &[Term]) -> Option<String> {
    let rewrites = |step: &Step, name: &String| match step {
        Step::Derive { name: made, sql, .. } => made == name && sql.to_lowercase().contains(&name.to_lowercase()),
        Step::Replace { columns, .. } => columns.contains(name),
        Step::Unpack { column, into, .. } => column == name && into.iter().any(|part| part.0 == *name),
        Step::Rename { names } => names.iter().any(|it| it.0 == *name) && names.iter().any(|it| it.1 == *name),
        _ => false,
    };
    terms.iter().flat_map(Term::columns).find(|name| recipe.steps.iter().any(|step| rewrites(step, name))).cloned()
}

fn spot_of(query: &NewRow, terms: &[Term]) -> Spot {
    let number =
        |column: &String| query.get(column).and_then(|cell| cell.as_f64().or_else(|| decimal_number(cell.as_str()?)));
    let mut spot = Spot::default();
    for term in terms.iter().rev() {
        match term {
            Term::Distance { latitude, longitude, .. } => {
                (spot.latitude, spot.longitude) = (number(latitude), number(longitude))
            }
            Term::Date { column, .. } => {
                let day =
                    query.get(column).and_then(|cell| cell.as_str()?.get(..10)?.parse::<jiff::civil::Date>().ok());
                spot.date = day.map(|day| day.to_string());
            }
            Term::Hour { .. } => {}
            Term::Number { column, .. } => spot.numbers.extend(number(column).map(|value| (column.clone(), value))),
        }
    }
    spot
}

/// The view's settings, with the table's columns to say how each cell of a query is written.
pub struct Setup<'a> {
    pub kernel: &'a Kernel,
    pub spot: &'a Spot,
    pub columns: &'a [ColumnHead],
}

impl Setup<'_> {
    /// Makes the recipe this analysis and no other: both models, trained on all rows, and the day's queries.
    pub fn adopt(&self, recipe: &mut Recipe) {
        let model = |(name, combine): (&str, Combine)| {
            let mut model = ModelSpec { name: name.to_owned(), ..ModelSpec::new(Kind::Kernel) };
            model.params.insert("combine".to_owned(), json!(combine));
            self.give_to(&mut model);
            model
        };
        recipe.models = [("sum", Combine::Sum), ("product", Combine::Product)].map(model).into();
        recipe.queries = self.queries(&NewRow::new());
        recipe.split = Split::None;
    }

    /// Changes the models and the queries that the view opened on, and nothing else.
    pub fn update(&self, recipe: &mut Recipe) {
        let (Some(before), place) = (kernel(recipe), spot(recipe)) else { return };
        for model in recipe.models.iter_mut().filter(|model| kernel_of(model).as_ref() == Some(&before)) {
            self.give_to(model);
        }
        // Queries that the view could not read, or could not write, are not its to change.
        let is_own = place.is_some() && rewritten(recipe, &self.kernel.terms).is_none();
        let Some(pattern) = recipe.queries.first().filter(|_| is_own).cloned() else { return };
        let has_columns =
            self.queries(&NewRow::new()).iter().flat_map(NewRow::keys).all(|column| pattern.contains_key(column));
        if !has_columns || !self.is_at(&pattern) {
            recipe.queries.retain(|query| Some(spot_of(query, &before.terms)) != place);
            recipe.queries.splice(0..0, self.queries(&pattern));
        }
    }

    /// Whether a run of the recipe predicts for this place and day, from the same rows.
    pub fn is_run_by(&self, recipe: &Recipe) -> bool {
        let is_asked = recipe.queries.first().is_some_and(|query| self.is_at(query));
        is_asked && recipe.split == Split::None && spot(recipe).is_some()
    }

    fn is_at(&self, query: &NewRow) -> bool {
        spot_of(query, &self.kernel.terms) == Spot { hour: None, ..self.spot.clone() }
    }

    fn give_to(&self, model: &mut ModelSpec) {
        if kernel_of(model).as_ref() != Some(self.kernel) {
            model.params.insert("past_only".to_owned(), self.kernel.past_only.into());
            model.params.insert("terms".to_owned(), Term::list_value(&self.kernel.terms));
        }
    }

    /// One for each hour, with whatever other cells `pattern` has.
    fn queries(&self, pattern: &NewRow) -> Vec<NewRow> {
        let hours: &[f64] = if first(&self.kernel.terms, TermKind::Hour).is_some() { &HOURS } else { &[0.0] };
        let query = |hour: &f64| {
            let mut query = pattern.clone();
            query.extend(self.kernel.terms.iter().flat_map(|term| self.cells(term, *hour)));
            query
        };
        hours.iter().map(query).collect()
    }

    fn cells(&self, term: &Term, hour: f64) -> Vec<(String, Value)> {
        let cell = |column: &String, value: Option<f64>| (column.clone(), value.map_or(Value::Null, json_number));
        match term {
            Term::Distance { latitude, longitude, .. } => {
                vec![cell(latitude, self.spot.latitude), cell(longitude, self.spot.longitude)]
            }
            Term::Number { column, .. } => vec![cell(column, self.spot.numbers.get(column).copied())],
            Term::Date { column, .. } | Term::Hour { column, .. } => {
                let (date, time) = (self.spot.date.as_deref().unwrap_or("1970-01-01"), format!("{}:00", clock(hour)));
                let value = match self.columns.iter().find(|head| head.name == *column).map(|head| head.kind) {
                    Some(ColumnType::Date) => date.into(),
                    Some(ColumnType::Time) => time.into(),
                    // In a datetime, 24:00 would belong to the next day.
                    Some(ColumnType::Datetime) if hour == 24.0 => format!("{date} 23:59:59.999999").into(),
                    Some(ColumnType::Datetime) => format!("{date} {time}").into(),
                    _ => json_number(hour),
                };
                vec![(column.clone(), value)]
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use kernelwood_schema::Source;

    use super::*;
    use crate::places::predict::kernel_map::terms::new_term;

    fn parts() -> (Kernel, Spot, Vec<ColumnHead>) {
        let head = |(name, kind): (&str, ColumnType)| ColumnHead { name: name.to_owned(), kind };
        let kinds = [
            ("north", ColumnType::Number),
            ("east", ColumnType::Number),
            ("day", ColumnType::Date),
            ("time", ColumnType::Time),
        ];
        let columns: Vec<ColumnHead> = kinds.map(head).into();
        let terms = TermKind::ALL[..3].iter().filter_map(|part| new_term(*part, &columns)).collect();
        let spot = Spot {
            latitude: Some(58.5),
            longitude: Some(15.0),
            date: Some("2013-08-12".to_owned()),
            ..Spot::default()
        };
        (Kernel { terms, past_only: true }, spot, columns)
    }

    fn adopted() -> Recipe {
        let (kernel, spot, columns) = parts();
        let mut recipe = Recipe::new(Source::of_file("readings.csv"), "celsius");
        Setup { kernel: &kernel, spot: &spot, columns: &columns }.adopt(&mut recipe);
        Recipe::from_json(&recipe.to_json()).unwrap()
    }

    #[test]
    fn what_is_written_to_a_recipe_is_read_back() {
        let (recipe, (written, place, _)) = (adopted(), parts());
        assert_eq!((kernel(&recipe), spot(&recipe)), (Some(written), Some(place)));
        assert_eq!(
            json!(recipe.queries[10]),
            json!({"north": 58.5, "east": 15, "day": "2013-08-12", "time": "24:00:00"})
        );
    }

    #[test]
    fn queries_that_the_steps_complete_or_change_are_left_as_they_are() {
        let (kernel, place, columns) = parts();
        let (mut by_key, mut shifted) = (adopted(), adopted());
        by_key.queries = serde_json::from_value(json!([{"station": 1, "day": "2013-08-12"}, {"station": 4}])).unwrap();
        shifted.steps.push(Step::derive("north".to_owned(), "north + 1".to_owned()));
        for mut recipe in [by_key, shifted] {
            let (queries, moved) = (recipe.queries.clone(), Spot { latitude: Some(60.0), ..place.clone() });
            let setup = Setup { kernel: &kernel, spot: &moved, columns: &columns };
            setup.update(&mut recipe);
            assert!(recipe.queries == queries && spot(&recipe).is_none() && !setup.is_run_by(&recipe));
        }
    }

    #[test]
    fn an_update_leaves_other_models_queries_and_cells_alone() {
        let (mut recipe, (mut changed, mut place, columns)) = (adopted(), parts());
        recipe.models.push(ModelSpec::new(Kind::Forest));
        recipe.queries[0].insert("height".to_owned(), 2.into());
        recipe.queries[10].insert("north".to_owned(), 1.into());
        let before = recipe.clone();

        changed.terms[0] = changed.terms[0].with_width(7.0);
        Setup { kernel: &changed, spot: &place, columns: &columns }.update(&mut recipe);
        assert_eq!(
            recipe.models.iter().map(kernel_of).collect::<Vec<_>>(),
            [Some(changed.clone()), Some(changed.clone()), None]
        );
        assert_eq!(recipe.queries, before.queries);

        place.latitude = Some(60.0);
        Setup { kernel: &changed, spot: &place, columns: &columns }.update(&mut recipe);
        assert!(recipe.queries[..11].iter().all(|query| query["north"] == 60 && query["height"] == 2));
        assert_eq!(recipe.queries[11..], before.queries[10..]);
    }
}
