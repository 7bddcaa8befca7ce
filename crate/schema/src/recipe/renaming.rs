//! Keeps the steps true to their tables when columns get other names, or another table becomes the main one.

use super::{Lag, Pairs, Recipe, Step};
use crate::text::sql_name;

impl Recipe {
    /// What a column of the main table is called after the steps.
    pub fn name_after_steps(&self, name: &str) -> String {
        self.name_after(0, name)
    }

    /// The same for a column of the table that the step at `place` is given.
    pub fn name_after(&self, place: usize, name: &str) -> String {
        let mut name = name.to_owned();
        for step in &self.steps[place..] {
            if let Step::Rename { names } = step {
                rename(&mut name, names);
            }
        }
        name
    }

    /// The source at `position` has `renamed` columns. Gives the changes of name that reach the prepared table.
    pub fn rename_in_steps(&mut self, position: usize, renamed: Pairs<String>) -> Pairs<String> {
        let mut in_table = if position == 0 { renamed.clone() } else { Vec::new() };
        for step in &mut self.steps {
            if let Step::DateParts { column, parts } = step
                && let Some((old, new)) = in_table.iter().find(|it| it.0 == *column).cloned()
            {
                in_table
                    .extend(parts.iter().map(|it| (format!("{old}_{}", it.name()), format!("{new}_{}", it.name()))));
            }
            let reads_source = position > 0 && step.may_use(&self.sources[position]);
            match step {
                Step::Join { on, .. } if reads_source => {
                    let brought: Pairs<String> =
                        renamed.iter().filter(|(old, _)| on.iter().all(|key| key.1 != *old)).cloned().collect();
                    for (own, other) in on {
                        rename(own, &in_table);
                        rename(other, &renamed);
                    }
                    in_table.extend(brought);
                    continue;
                }
                _ if reads_source => in_table.extend(renamed.clone()),
                _ => {}
            }
            step.rename_columns(&in_table);
            if let Step::Rename { names } = step {
                in_table.retain(|(_, new)| names.iter().all(|it| it.0 != *new));
            }
        }
        in_table
    }

    /// A join of the new main table becomes a join of the old one, by the same keys.
    pub fn make_main(&mut self, position: usize) {
        let (old, new) = (self.sources[0].name.clone(), self.sources[position].name.clone());
        self.sources[..=position].rotate_right(1);
        for step in &mut self.steps {
            if let Step::Join { source, on, .. } = step
                && *source == new
            {
                source.clone_from(&old);
                on.iter_mut().for_each(|(own, other)| std::mem::swap(own, other));
            }
        }
    }
}

impl Step {
    /// Whether it refers to a column of the table so far by this name.
    pub fn names(&self, column: &str) -> bool {
        let mut renamed = self.clone();
        renamed.rename_columns(&vec![(column.to_owned(), format!("{column} "))]);
        renamed != *self
    }

    fn rename_columns(&mut self, renamed: &Pairs<String>) {
        let rename = |name: &mut String| rename(name, renamed);
        match self {
            Self::Join { on: pairs, .. } | Self::Rename { names: pairs } => {
                pairs.iter_mut().for_each(|it| rename(&mut it.0))
            }
            Self::Unpack { column, into, .. } => into.iter_mut().map(|it| &mut it.0).chain([column]).for_each(rename),
            Self::Missing { codes } => codes.iter_mut().for_each(|it| rename(&mut it.0)),
            Self::DropMissing { columns } | Self::DropRepeats { columns } => {
                columns.iter_mut().flatten().for_each(rename)
            }
            Self::Replace { columns, .. } | Self::Fill { columns, .. } | Self::Select { columns } => {
                columns.iter_mut().for_each(rename);
            }
            Self::Derive { name, sql, .. } => {
                rename(name);
                *sql = renamed_in_sql(sql, renamed);
            }
            Self::Filter { sql, .. } | Self::Sql { sql, .. } => *sql = renamed_in_sql(sql, renamed),
            Self::DateParts { column, .. } => rename(column),
            Self::Lag(Lag { column, time, by, .. }) => by.iter_mut().flatten().chain([column, time]).for_each(rename),
            Self::Sample { .. } => {}
        }
    }
}

fn rename(name: &mut String, renamed: &Pairs<String>) {
    if let Some((_, new)) = renamed.iter().find(|it| it.0 == *name) {
        name.clone_from(new);
    }
}

/// It goes by tokens, so that the user's own layout stays. The engine checks what comes out, as it does any SQL.
fn renamed_in_sql(sql: &str, renamed: &Pairs<String>) -> String {
    let (mut written, mut rest, mut previous) = (String::new(), sql, "");
    // For each open bracket, whether it holds a query. Elsewhere FROM leads to a value, as in `EXTRACT(year FROM day)`.
    let (mut in_query, mut is_before_table) = (vec![false], false);
    while !rest.is_empty() {
        let token;
        (token, rest) = rest.split_at(token_length(rest));
        let name = match token.chars().next() {
            Some(quote @ ('"' | '`')) if token.len() > 1 && token.ends_with(quote) => {
                token[1..token.len() - 1].replace(&format!("{quote}{quote}"), &quote.to_string())
            }
            Some(first) if first.is_alphabetic() || first == '_' => token.to_owned(),
            _ => String::new(),
        };
        let is_date_part = previous == "(" && written.trim_end_matches(['(', ' ']).to_lowercase().ends_with("extract");
        // Otherwise it is a function, a table, a type or the unit of an interval.
        let is_column = !rest.trim_start().starts_with(['(', '.', '\''])
            && !is_before_table
            && !is_date_part
            && !previous.starts_with(|first: char| first.is_ascii_digit());
        let new = renamed.iter().find(|it| is_column && it.0.eq_ignore_ascii_case(&name));
        written += &new.map_or_else(|| token.to_owned(), |it| sql_name(&it.1));
        let word = token.trim().to_lowercase();
        match &*word {
            "" => continue,
            "(" => in_query.push(false),
            ")" => _ = in_query.pop(),
            "select" => in_query.last_mut().into_iter().for_each(|it| *it = true),
            _ => {}
        }
        let starts_tables =
            word == "from" && in_query.last() == Some(&true) && !previous.eq_ignore_ascii_case("distinct");
        (is_before_table, previous) = (starts_tables || word == "as" || word == "join", token);
    }
    written
}

/// Of the word, the quoted text or the one other character that `sql` starts with.
fn token_length(sql: &str) -> usize {
    let is_in_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    match sql.chars().next() {
        Some(quote @ ('"' | '`' | '\'')) => {
            let mut end = 0;
            // A doubled quote reads as two quoted texts that touch.
            while sql[end..].starts_with(quote) {
                end = sql[end + 1..].find(quote).map_or(sql.len(), |at| end + at + 2);
            }
            end
        }
        Some(first) if is_in_word(first) => sql.find(|letter| !is_in_word(letter)).unwrap_or(sql.len()),
        first => first.map_or(0, char::len_utf8),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn recipe(steps: Value) -> Recipe {
        let sources = json!([{"name": "main", "files": ["a.csv"]}, {"name": "other", "files": ["b.csv"]}]);
        json!({"version": 2, "sources": sources, "target": "y", "steps": steps}).try_into().unwrap()
    }

    fn pairs(all: &[(&str, &str)]) -> Pairs<String> {
        all.iter().map(|(old, new)| ((*old).to_owned(), (*new).to_owned())).collect()
    }

    #[test]
    fn only_columns_are_renamed_in_sql() {
        let renamed = pairs(&[("day", "on day"), ("a\"b", "c")]);
        let sql = r#"day(Day) + "a""b" > 2 AND x = 'day''s' AND `day` + INTERVAL 1 day < t.day AND days"#;
        let expected = r#"day("on day") + c > 2 AND x = 'day''s' AND "on day" + INTERVAL 1 day < t."on day" AND days"#;
        assert_eq!(renamed_in_sql(sql, &renamed), expected.replace(" c ", &format!(" {} ", sql_name("c"))));
        assert_eq!(renamed_in_sql("x = 'ä", &renamed), "x = 'ä");
        let sql = "SELECT EXTRACT(day FROM day), 1 IS DISTINCT FROM day FROM day";
        assert_eq!(
            renamed_in_sql(sql, &renamed),
            r#"SELECT EXTRACT(day FROM "on day"), 1 IS DISTINCT FROM "on day" FROM day"#
        );
    }

    #[test]
    fn a_join_follows_both_its_tables() {
        let steps = |own: &str, other: &str, brought: &str| json!([{"op": "join", "source": "other", "on": {own: other}}, {"op": "fill", "columns": [own, brought], "value": 0}]);
        let mut changed = recipe(steps("c1", "c1", "c2"));
        assert_eq!(changed.rename_in_steps(1, pairs(&[("c1", "id"), ("c2", "size")])), pairs(&[("c2", "size")]));
        changed.rename_in_steps(0, pairs(&[("c1", "shop")]));
        assert_eq!(changed, recipe(steps("shop", "id", "size")));
        changed.make_main(1);
        assert_eq!(json!(changed.steps[0]), json!({"op": "join", "source": "main", "on": {"id": "shop"}}));
    }

    #[test]
    fn a_name_that_a_step_gives_stays() {
        let mut changed = recipe(json!([{"op": "rename", "names": {"a": "b"}}, {"op": "select", "columns": ["b"]}]));
        assert_eq!(changed.rename_in_steps(0, pairs(&[("a", "x")])), []);
        assert_eq!(changed.name_after_steps("x"), "b");
    }
}
