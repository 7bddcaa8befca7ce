//! What choosing a kind of split or folds, or its column, does to the recipe.

use kernelwood_schema::{ColumnHead, ColumnType, Folds, Recipe, Split};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum By {
    Random,
    Spark,
    Column,
    Group,
    Time,
    None,
}

impl By {
    pub const ALL: [Self; 6] = [Self::Random, Self::Spark, Self::Column, Self::Group, Self::Time, Self::None];

    pub fn of_split(recipe: &Recipe) -> Self {
        match recipe.split {
            Split::Random { .. } => Self::Random,
            Split::Spark { .. } => Self::Spark,
            Split::Column { .. } => Self::Column,
            Split::Group { .. } => Self::Group,
            Split::Time { .. } => Self::Time,
            Split::None => Self::None,
        }
    }

    pub fn of_folds(recipe: &Recipe) -> Self {
        match recipe.folds {
            Folds::Random { .. } => Self::Random,
            Folds::Column { .. } => Self::Column,
            Folds::Group { .. } => Self::Group,
            Folds::Time { .. } => Self::Time,
            Folds::None => Self::None,
        }
    }

    pub fn key(self) -> &'static str {
        self.words().0
    }

    pub fn label(self) -> &'static str {
        self.words().1
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Random => ("random", "Random"),
            Self::Spark => ("spark", "As Spark does"),
            Self::Column => ("column", "By value"),
            Self::Group => ("group", "By group"),
            Self::Time => ("time", "By time"),
            Self::None => ("none", "None"),
        }
    }
}

/// Folds that matched the split go on matching it, since random ones would leak what a group or time split holds back.
pub fn set_split(recipe: &mut Recipe, by: By, column: String) {
    let folds_match = match By::of_split(recipe) {
        before @ (By::Group | By::Time) => {
            By::of_folds(recipe) == before && recipe.folds.column() == recipe.split.column()
        }
        _ => By::of_folds(recipe) == By::Random,
    };
    if folds_match {
        set_folds(recipe, if matches!(by, By::Group | By::Time) { by } else { By::Random }, column.clone());
    }
    let test = recipe.split.test_share().unwrap_or(Split::USUAL_TEST_SHARE);
    recipe.split = match by {
        By::Random => Split::Random { test },
        By::Spark => Split::Spark { weights: vec![0.8, 0.2], test_part: 1 },
        By::Column => Split::Column { column, test_values: Vec::new() },
        By::Group => Split::Group { column, test },
        By::Time => Split::Time { column, test },
        By::None => Split::None,
    };
}

pub fn set_folds(recipe: &mut Recipe, by: By, column: String) {
    let count = recipe.folds.stated_count().filter(|count| *count > 0).unwrap_or(Folds::USUAL_COUNT);
    recipe.folds = match by {
        By::Random | By::Spark => Folds::Random { count },
        By::Column => Folds::Column { column },
        By::Group => Folds::Group { column, count },
        By::Time => Folds::Time { column, count },
        By::None => Folds::None,
    };
}

/// The column to start with: the one already used in this way, or else the first whose type and name fit best.
pub fn likely_column(recipe: &Recipe, by: By, columns: &[ColumnHead]) -> String {
    let in_use = [(By::of_split(recipe), recipe.split.column()), (By::of_folds(recipe), recipe.folds.column())];
    // A split's values are not its folds, so each of those wants a column of its own.
    if let Some(name) = in_use.iter().find_map(|(used_by, name)| name.filter(|_| *used_by == by && by != By::Column)) {
        return name.to_owned();
    }
    let telling: &[&str] = match by {
        By::Time => &["date", "time", "timestamp", "year"],
        By::Group => &["group", "subject", "patient", "user", "customer", "station", "site"],
        _ => &["split", "set", "fold", "kfold", "part", "test", "train"],
    };
    let fitness = |column: &&ColumnHead| {
        let name = column.name.to_lowercase();
        let is_named = name.split(|letter: char| !letter.is_alphabetic()).any(|word| telling.contains(&word));
        let is_free =
            column.name != recipe.target && recipe.split.column().filter(|_| by == By::Column) != Some(&column.name);
        let is_date = matches!(column.kind, ColumnType::Date | ColumnType::Datetime);
        let is_category = column.kind == ColumnType::Text || recipe.categorical.contains(&column.name);
        match by {
            By::Time => (is_free, is_date, is_named, !is_category),
            _ => (is_free, is_named, is_category, matches!(column.kind, ColumnType::Integer | ColumnType::Boolean)),
        }
    };
    columns.iter().rev().max_by_key(fitness).map(|column| column.name.clone()).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use kernelwood_schema::Source;

    use super::*;

    #[test]
    fn folds_follow_the_split_until_they_are_set_apart() {
        let mut recipe = Recipe { folds: Folds::Random { count: 3 }, ..Recipe::new(Source::of_file("a.csv"), "y") };
        set_split(&mut recipe, By::Group, "site".to_owned());
        set_split(&mut recipe, By::Time, "day".to_owned());
        assert_eq!(recipe.folds, Folds::Time { column: "day".to_owned(), count: 3 });
        set_folds(&mut recipe, By::Random, String::new());
        set_split(&mut recipe, By::Time, "hour".to_owned());
        assert_eq!(recipe.folds, Folds::Random { count: 3 });
    }

    #[test]
    fn the_first_column_offered_suits_the_kind() {
        let of_kind = |name: &str, kind| ColumnHead { name: name.to_owned(), kind };
        let columns = [
            of_kind("y", ColumnType::Text),
            of_kind("size", ColumnType::Number),
            of_kind("town", ColumnType::Text),
            of_kind("sold", ColumnType::Date),
            of_kind("cv_fold", ColumnType::Integer),
        ];
        let mut recipe = Recipe::new(Source::of_file("a.csv"), "y");
        let likely = |recipe: &Recipe| [By::Column, By::Group, By::Time].map(|by| likely_column(recipe, by, &columns));
        assert_eq!(likely(&recipe), ["cv_fold", "town", "sold"]);
        set_split(&mut recipe, By::Time, "size".to_owned());
        assert_eq!(likely(&recipe)[2], "size");
    }
}
