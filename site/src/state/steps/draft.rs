//! A step as it is being typed, which may not be a step yet.

use kernelwood_charts::text::number::typed_count;
use kernelwood_schema::text::{cell_text, quoted};
use kernelwood_schema::{Cell, DatePart, Lag, MOST_PERIODS, Pairs, Step, json_number};
use serde::{Deserialize, Serialize};

/// What all the forms hold between them. Each uses a few of the fields.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Draft {
    pub column: String,
    pub columns: Vec<String>,
    /// A new name, a mark, a filler, a count, a source or a time.
    pub text: String,
    pub sql: String,
    pub pairs: Pairs<String>,
    pub parts: Vec<DatePart>,
    /// Whether unmatched rows are kept, or whether the columns are stated.
    pub flag: bool,
    /// A `lag` step's horizon, lags, means and season.
    #[serde(default)]
    pub spans: [String; 4],
}

impl Draft {
    pub fn blank(op: &str) -> Self {
        let text = match op {
            "unpack" => ",",
            "sample" => "10000",
            "fill" => "0",
            _ => "",
        };
        let has_pairs = ["join", "missing", "replace", "rename"].contains(&op);
        Self { text: text.to_owned(), pairs: vec![Default::default(); has_pairs.into()], ..Self::default() }
    }

    pub fn of(step: &Step) -> Self {
        fn spelt<T>(pairs: &Pairs<T>, spell: impl Fn(&T) -> String) -> Pairs<String> {
            pairs.iter().map(|(key, value)| (key.clone(), spell(value))).collect()
        }
        let blank = Self::default();
        match step.clone() {
            Step::Join { source, on, keep_unmatched } => {
                Self { text: source, pairs: on, flag: keep_unmatched, ..blank }
            }
            Step::Unpack { column, by, into } => {
                Self { column, text: by, pairs: spelt(&into, usize::to_string), ..blank }
            }
            Step::Missing { codes } => Self { pairs: spelt(&codes, |codes| list_text(codes)), ..blank },
            Step::DropMissing { columns } | Step::DropRepeats { columns } => {
                Self { flag: columns.is_some(), columns: columns.unwrap_or_default(), ..blank }
            }
            Step::Replace { columns, values } => Self { columns, pairs: spelt(&values, cell_text), ..blank },
            Step::Fill { columns, value } => Self { columns, text: cell_text(&value), ..blank },
            Step::Derive { name, sql, .. } => Self { text: name, sql, ..blank },
            Step::Filter { sql, .. } | Step::Sql { sql, .. } => Self { sql, ..blank },
            Step::DateParts { column, parts } => Self { column, parts, ..blank },
            Step::Lag(Lag { column, time, by, horizon, lags, means, season }) => {
                let spans =
                    [Some(vec![horizon]), lags, means, season.map(|season| vec![season])].map(|spans| match spans {
                        Some(spans) if spans.is_empty() => NO_SPANS.to_owned(),
                        spans => Vec::from_iter(spans.iter().flatten().map(usize::to_string)).join(", "),
                    });
                Self { column, text: time, flag: by.is_some(), columns: by.unwrap_or_default(), spans, ..blank }
            }
            Step::Select { columns } => Self { columns, ..blank },
            Step::Rename { names } => Self { pairs: names, ..blank },
            Step::Sample { rows } => Self { text: rows.to_string(), ..blank },
        }
    }

    /// An error says what is still needed.
    pub fn step(&self, op: &str) -> Result<Step, String> {
        let need = |text: &str, what: &str| {
            Some(text.to_owned()).filter(|_| !text.trim().is_empty()).ok_or_else(|| what.to_owned())
        };
        let column = || need(&self.column, "Choose a column.");
        let columns = || Some(self.columns.clone()).filter(|all| !all.is_empty()).ok_or("Tick at least one column.");
        Ok(match op {
            "join" => Step::Join {
                source: need(&self.text, "Choose the table to join.")?,
                on: self.whole_pairs("Choose a key in each table.", |other| Some(other.to_owned()))?,
                keep_unmatched: self.flag,
            },
            "unpack" => Step::Unpack {
                column: column()?,
                by: Some(self.text.clone()).filter(|by| !by.is_empty()).ok_or("Type the mark between the parts.")?,
                into: self.pairs("Name at least one part.", |name, index| {
                    Some((name.trim().to_owned(), index.parse().ok()?))
                })?,
            },
            "missing" => Step::Missing {
                codes: self.whole_pairs("Choose a column, and type its codes.", |codes| {
                    Some(list_of(codes)).filter(|all| !all.is_empty())
                })?,
            },
            "drop_missing" => Step::DropMissing { columns: self.flag.then(columns).transpose()? },
            "drop_repeats" => Step::DropRepeats { columns: self.flag.then(columns).transpose()? },
            "replace" => Step::Replace {
                columns: columns()?,
                values: self.pairs("Type a value to replace.", |old, new| Some((old.to_owned(), cell_of(new))))?,
            },
            "fill" => {
                Step::Fill { columns: columns()?, value: cell_of(&need(&self.text, "Type the value to fill with.")?) }
            }
            "derive" => {
                Step::derive(need(self.text.trim(), "Name the new column.")?, need(&self.sql, "Type the expression.")?)
            }
            "filter" => Step::filter(need(&self.sql, "Type the condition.")?),
            "date_parts" => Step::DateParts {
                column: column()?,
                parts: Some(self.parts.clone()).filter(|parts| !parts.is_empty()).ok_or("Tick at least one part.")?,
            },
            "lag" => {
                let [horizon, lags, means, season] = &self.spans;
                let one = |text: &str| match spans_of(text)?.as_deref() {
                    None => Ok(None),
                    Some([span]) => Ok(Some(*span)),
                    Some(_) => Err("The horizon and the season are one number each.".to_owned()),
                };
                Step::Lag(Lag {
                    column: column()?,
                    time: need(&self.text, "Choose the column of times.")?,
                    by: self.flag.then(|| self.columns.clone()),
                    horizon: one(horizon)?.unwrap_or(1),
                    lags: spans_of(lags)?,
                    means: spans_of(means)?,
                    season: one(season)?,
                })
            }
            "select" => Step::Select { columns: columns()? },
            "rename" => Step::Rename {
                names: self
                    .whole_pairs("Choose a column, and type its new name.", |new| Some(new.trim().to_owned()))?,
            },
            "sample" => Step::Sample {
                rows: typed_count(&self.text)
                    .filter(|rows| *rows > 0)
                    .ok_or("Type the number of rows, as a whole number from 1.")? as usize,
            },
            _ => Step::Sql { sql: need(&self.sql, "Type the query.")?, sql_version: None },
        })
    }

    /// The lines that are not blank, of which there must be one, and no two for one thing.
    fn pairs<T>(&self, needed: &str, read: impl Fn(&str, &str) -> Option<(String, T)>) -> Result<Pairs<T>, String> {
        let lines = self.pairs.iter().filter(|(left, right)| !left.is_empty() || !right.is_empty());
        let pairs: Option<Pairs<T>> = lines.map(|(left, right)| read(left, right)).collect();
        let pairs = pairs.filter(|pairs| !pairs.is_empty()).ok_or(needed)?;
        let mut seen = std::collections::HashSet::new();
        match pairs.iter().find(|pair| !seen.insert(&pair.0)) {
            Some((repeat, _)) => Err(format!("{} stands in two lines. Keep one of them.", quoted(repeat))),
            None => Ok(pairs),
        }
    }

    /// The same, where each line needs both its halves.
    fn whole_pairs<T>(&self, needed: &str, read: impl Fn(&str) -> Option<T>) -> Result<Pairs<T>, String> {
        self.pairs(needed, |left, right| {
            Some((left.to_owned(), read(right)?)).filter(|_| !left.is_empty() && !right.trim().is_empty())
        })
    }
}

const NO_SPANS: &str = "none";

/// Numbers of periods. Nothing leaves them to the table.
fn spans_of(text: &str) -> Result<Option<Vec<usize>>, String> {
    let span = |entry: &str| entry.parse().ok().filter(|span| (1..=MOST_PERIODS).contains(span));
    let spans = text.split([',', ';', ' ']).filter(|entry| !entry.is_empty() && !entry.eq_ignore_ascii_case(NO_SPANS));
    let spans = spans
        .map(span)
        .collect::<Option<_>>()
        .ok_or_else(|| format!("Type whole numbers of periods, from 1 to {MOST_PERIODS}."))?;
    Ok((!text.trim().is_empty()).then_some(spans))
}

/// A number only if it would be written the same, so that `007` stays a code. Nothing is a missing value.
fn cell_of(text: &str) -> Cell {
    match text.trim().parse::<f64>().ok().filter(|number| number.is_finite()).map(json_number) {
        _ if text.trim().is_empty() => Cell::Null,
        Some(number) if cell_text(&number) == text.trim() => number,
        _ => text.trim().into(),
    }
}

/// Values with commas between them. One that holds a comma goes in double quotes, where a quote is doubled.
fn list_of(text: &str) -> Vec<Cell> {
    let mut is_quoted = false;
    let entries = text.split(|letter| {
        is_quoted ^= letter == '"';
        letter == ',' && !is_quoted
    });
    let value = |entry: &str| match entry.strip_prefix('"').and_then(|entry| entry.strip_suffix('"')) {
        Some(inside) => inside.replace("\"\"", "\"").into(),
        None => cell_of(entry),
    };
    entries.map(str::trim).filter(|entry| !entry.is_empty()).map(value).collect()
}

pub fn list_text(values: &[Cell]) -> String {
    let spell = |value: &Cell| match cell_text(value) {
        text if value.is_string() && (text.contains([',', '"']) || cell_of(&text) != *value) => {
            format!("\"{}\"", text.replace('"', "\"\""))
        }
        text => text,
    };
    values.iter().map(spell).collect::<Vec<_>>().join(", ")
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::state::steps::ops::GROUPS;

    #[test]
    fn every_step_comes_back_from_its_form_unchanged() {
        let steps = json!([
            {"op": "filter", "sql": "a > 1"},
            {"op": "drop_missing", "columns": ["b", "a"]},
            {"op": "drop_repeats", "columns": ["b"]},
            {"op": "sample", "rows": 5},
            {"op": "select", "columns": ["b", "a"]},
            {"op": "rename", "names": {"b": "a", "a": "b"}},
            {"op": "derive", "name": "c", "sql": "a + b"},
            {"op": "unpack", "column": "a", "by": " ", "into": {"y": 3, "x": 0}},
            {"op": "date_parts", "column": "d", "parts": ["hour", "year"]},
            {"op": "lag", "column": "a", "time": "t", "by": ["b"], "horizon": 7, "lags": [7, 14], "means": [], "season": 7},
            {"op": "missing", "codes": {"a": [-999, 9.5, "007", "9", "99999,9", "say \"no\"", " x"]}},
            {"op": "replace", "columns": ["a"], "values": {"X": 1, "none": null, "": "007"}},
            {"op": "fill", "columns": ["a"], "value": -0.5},
            {"op": "join", "source": "s", "on": {"a": "k", "b": "b"}, "keep_unmatched": true},
            {"op": "sql", "sql": "SELECT 1"},
        ]);
        let steps: Vec<Step> = serde_json::from_value(steps).unwrap();
        assert!(steps.iter().map(Step::op).eq(GROUPS.iter().flat_map(|group| group.1).map(|op| op.name)));
        for step in steps {
            assert_eq!(Draft::of(&step).step(step.op()), Ok(step));
        }
    }

    #[test]
    fn an_unfinished_form_says_what_it_needs() {
        let lines = |lines: &[(&str, &str)]| Draft {
            pairs: lines.iter().map(|it| (it.0.into(), it.1.into())).collect(),
            ..Draft::default()
        };
        assert_eq!(Draft::blank("select").step("select").unwrap_err(), "Tick at least one column.");
        assert!(lines(&[("a", "x"), ("b", " ")]).step("rename").is_err());
        assert!(lines(&[("a", "x"), ("", "")]).step("rename").is_ok());
        assert!(lines(&[("a", "9"), ("a", "8")]).step("missing").unwrap_err().contains("two lines"));
    }
}
