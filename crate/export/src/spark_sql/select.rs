//! Reads a `SELECT`. Every column gets its table's name and every result an alias, so Spark has nothing to guess.

use kernelwood_schema::sql::Token;
use kernelwood_schema::text::quoted;

use super::value::{Kind, Sql, quoted_name};
use super::{Result, Table, Translator, Unsupported, Visible};

const AFTER_RESULTS: [&str; 11] =
    ["FROM", "WHERE", "GROUP", "HAVING", "WINDOW", "ORDER", "LIMIT", "UNION", "EXCEPT", "INTERSECT", ";"];
const AFTER_TABLE: [&str; 10] = ["JOIN", "INNER", "LEFT", "RIGHT", "FULL", "CROSS", "NATURAL", "ON", "USING", "OUTER"];
const AFTER_KEY: [&str; 7] = [",", ")", ";", "ASC", "DESC", "NULLS", "LIMIT"];

/// A table or a query's result.
#[derive(Clone)]
pub struct Relation {
    name: String,
    /// What stands for it after `FROM`, or for a query, its SQL.
    pub text: String,
    /// Their names in SQLite, and in Spark.
    columns: Vec<(String, String, Shape)>,
}

#[derive(Clone)]
enum Shape {
    Stored(kernelwood_schema::ColumnType),
    Computed { kind: Kind, has_affinity: bool },
}

impl Shape {
    fn of(value: &Sql) -> Self {
        let kind = if matches!(value.kind, Kind::Either(_)) { Kind::Either(None) } else { value.kind.clone() };
        Self::Computed { kind, has_affinity: value.has_affinity }
    }

    fn value(&self, text: String) -> Sql {
        match self {
            Self::Stored(kind) => Sql::column(text, *kind),
            Self::Computed { kind, has_affinity } => {
                Sql { has_affinity: *has_affinity, ..Sql::atom(text, kind.clone()) }
            }
        }
    }
}

impl Relation {
    pub fn of_table(table: &Table) -> Self {
        let columns = table.columns.iter().map(|it| (it.name.clone(), quoted_name(&it.name), Shape::Stored(it.kind)));
        Self { name: table.name.to_owned(), text: table.view.clone(), columns: columns.collect() }
    }

    pub fn as_value(&self) -> Sql {
        self.columns[0].2.value(format!("({})", self.text))
    }
}

fn result_name(place: usize) -> String {
    format!("_{}", place + 1)
}

impl Translator {
    pub(super) fn sees_select(&self) -> bool {
        self.sees("SELECT") || self.sees("WITH")
    }

    pub(super) fn select(&mut self) -> Result<Relation> {
        self.nested(|it| {
            let (tables, scopes) = (it.tables.len(), it.scopes.len());
            let with = if it.take("WITH") {
                format!("WITH {} ", it.several(Self::common_table)?.join(", "))
            } else {
                String::new()
            };
            let mut relation = it.compound()?;
            relation.text = format!("{with}{}{}", relation.text, it.order_and_limit(&relation)?);
            it.tables.truncate(tables);
            it.scopes.truncate(scopes);
            Ok(relation)
        })
    }

    fn common_table(&mut self) -> Result<String> {
        if self.sees("RECURSIVE") {
            return Err(self.unexpected());
        }
        let (name, mut names) = (self.name()?, Vec::new());
        if self.take("(") {
            names = self.several(Self::name)?;
            self.expect(")")?;
        }
        self.expect("AS")?;
        self.take_any(&["MATERIALIZED", "NOT MATERIALIZED"]);
        self.expect("(")?;
        let (mut relation, view) = (self.select()?, format!("with_{}", self.place));
        self.expect(")")?;
        relation.columns.iter_mut().zip(names).for_each(|(column, name)| column.0 = name);
        self.tables.push(Relation { name, text: view.clone(), columns: relation.columns });
        Ok(format!("{view} AS ({})", relation.text))
    }

    /// It leaves the last part's scope open, for `ORDER BY`.
    fn compound(&mut self) -> Result<Relation> {
        let mut relation = self.core()?;
        while let Some(operator) = self.take_any(&["UNION ALL", "UNION", "EXCEPT", "INTERSECT"]) {
            self.scopes.pop();
            let next = self.core()?;
            for (own, other) in relation.columns.iter_mut().zip(&next.columns) {
                let values = [&own.2, &other.2].map(|shape| shape.value(String::new()));
                own.2 = Shape::of(&Sql::atom(String::new(), self.unified(values.into(), |_, _| String::new()).1));
            }
            // SQLite takes them from left to right, and Spark an INTERSECT first.
            relation.text = format!("({}) {operator} ({})", relation.text, next.text);
        }
        Ok(relation)
    }

    fn core(&mut self) -> Result<Relation> {
        self.expect("SELECT")?;
        let distinct = if self.take_any(&["DISTINCT", "ALL"]) == Some("DISTINCT") { "DISTINCT " } else { "" };
        // The results' types depend on the tables, which come after them.
        let start = self.place;
        self.pass_results();
        self.scopes.push(Vec::new());
        let mut clauses = if self.take("FROM") { format!(" FROM {}", self.joins()?) } else { String::new() };
        let end = std::mem::replace(&mut self.place, start);
        let results = self.several(Self::results)?.concat();
        if !self.sees_end_of_results() {
            return Err(self.unexpected());
        }
        self.place = end;
        let alias = |(name, value): &(String, Sql)| Visible {
            table: String::new(),
            name: name.clone(),
            value: value.clone(),
            is_shadow: true,
        };
        self.scope().extend(results.iter().map(alias));
        if self.take("WHERE") {
            clauses += &format!(" WHERE {}", self.condition()?.text);
        }
        if self.take("GROUP BY") {
            let keys = self.several(|it| Ok(it.expression()?.value().text))?;
            clauses += &format!(" GROUP BY {}", keys.join(", "));
            self.doubts.insert(
                "Spark refuses a result that is neither a total nor in the GROUP BY. Put first() around such a column.",
            );
        }
        if self.take("HAVING") {
            clauses += &format!(" HAVING {}", self.condition()?.text);
        }
        let listed: Vec<_> =
            results.iter().enumerate().map(|(at, it)| format!("{} AS {}", it.1.text, result_name(at))).collect();
        let columns =
            results.iter().enumerate().map(|(at, (name, value))| (name.clone(), result_name(at), Shape::of(value)));
        let text = format!("SELECT {distinct}{}{clauses}", listed.join(", "));
        Ok(Relation { name: String::new(), text, columns: columns.collect() })
    }

    fn scope(&mut self) -> &mut Vec<Visible> {
        let last = self.scopes.len() - 1;
        &mut self.scopes[last]
    }

    fn sees_end_of_results(&self) -> bool {
        self.place >= self.tokens.len() || self.sees(")") || AFTER_RESULTS.iter().any(|word| self.sees(word))
    }

    fn pass_results(&mut self) {
        let mut depth = 0;
        while self.place < self.tokens.len() && (depth > 0 || !self.sees_end_of_results()) {
            depth += i32::from(self.sees("(")) - i32::from(self.sees(")"));
            self.place += if self.sees("DISTINCT FROM") { 2 } else { 1 };
        }
    }

    /// One result with its name, or all that a star stands for.
    fn results(&mut self) -> Result<Vec<(String, Sql)>> {
        let start = self.place;
        let table = self.name().ok().filter(|_| self.take(". *"));
        if table.is_none() {
            self.place = start;
        }
        if table.is_some() || self.take("*") {
            let is_meant =
                |it: &&Visible| table.as_ref().map_or(!it.is_shadow, |table| it.table.eq_ignore_ascii_case(table));
            return Ok(self
                .scope()
                .iter()
                .filter(is_meant)
                .map(|it| (it.name.clone(), it.value.clone().value()))
                .collect());
        }
        let value = self.expression()?.value();
        let is_column = self.place == start + 1 || (self.place == start + 3 && self.tokens[start + 1].is("."));
        let own_name = self.tokens[self.place - 1].name().filter(|_| is_column).unwrap_or_default().to_owned();
        Ok(vec![(self.alias()?.unwrap_or(own_name), value)])
    }

    fn alias(&mut self) -> Result<Option<String>> {
        let is_name = matches!(self.tokens.get(self.place), Some(Token::Word(_) | Token::Name(_) | Token::Text(_)));
        let is_bare = is_name && !self.sees_end_of_results() && !AFTER_TABLE.iter().any(|word| self.sees(word));
        (self.take("AS") || is_bare).then(|| self.name()).transpose()
    }

    fn joins(&mut self) -> Result<String> {
        let mut text = self.table()?;
        loop {
            let is_natural = self.take("NATURAL");
            let side = self.take_any(&["LEFT", "RIGHT", "FULL"]);
            if self.take_any(&[",", "JOIN", "INNER JOIN", "CROSS JOIN", "OUTER JOIN"]).is_none() {
                return Ok(text);
            }
            let known = self.scope().len();
            text += &format!(" {} JOIN {}", side.unwrap_or("INNER"), self.table()?);
            let (left, right) = self.scope().split_at(known);
            let is_shared = |name: &String| is_natural && left.iter().any(|it| it.name.eq_ignore_ascii_case(name));
            let mut shared: Vec<String> = right.iter().map(|it| it.name.clone()).filter(is_shared).collect();
            if self.take("USING (") {
                shared = self.several(Self::name)?;
                self.expect(")")?;
            }
            let mut tests = Vec::from_iter(self.take("ON").then(|| self.condition()).transpose()?.map(|it| it.text));
            for name in shared {
                if matches!(side, Some("RIGHT" | "FULL")) {
                    return Err(Unsupported("USING in a right or full join".into()));
                }
                let (left, right) = self.scope().split_at_mut(known);
                let is_key = |it: &&mut Visible| !it.is_shadow && it.name.eq_ignore_ascii_case(&name);
                let (own, other) = left
                    .iter_mut()
                    .find(is_key)
                    .zip(right.iter_mut().find(is_key))
                    .ok_or_else(|| Unsupported(quoted(&name)))?;
                other.is_shadow = true;
                let (own, other) = (own.value.clone(), other.value.clone());
                tests.push(self.comparison("=", own, other).text);
            }
            text += &format!(" ON {}", if tests.is_empty() { "true".to_owned() } else { tests.join(" AND ") });
        }
    }

    fn table(&mut self) -> Result<String> {
        let relation = if self.take("(") {
            let relation = self.select()?;
            self.expect(")").map(|()| Relation { text: format!("({})", relation.text), ..relation })?
        } else {
            let name = self.name()?;
            let known = self.tables.iter().rfind(|table| table.name.eq_ignore_ascii_case(&name));
            known.cloned().ok_or_else(|| Unsupported(quoted(&name)))?
        };
        let (table, in_spark) = (self.alias()?.unwrap_or(relation.name), format!("t{}", self.place));
        self.scope().extend(relation.columns.into_iter().map(|(name, column, shape)| Visible {
            table: table.clone(),
            name,
            value: shape.value(format!("{in_spark}.{column}")),
            is_shadow: false,
        }));
        Ok(format!("{} AS {in_spark}", relation.text))
    }

    pub(super) fn direction(&mut self) -> String {
        let words = [self.take_any(&["ASC", "DESC"]), self.take_any(&["NULLS FIRST", "NULLS LAST"])];
        words.into_iter().flatten().map(|word| format!(" {word}")).collect()
    }

    fn order_and_limit(&mut self, relation: &Relation) -> Result<String> {
        let mut text = String::new();
        let key = |it: &mut Self| {
            // Here a result's name comes before a column's.
            let is_alone = it.tokens.get(it.place + 1).is_none_or(|next| AFTER_KEY.iter().any(|word| next.is(word)));
            let name = it.tokens.get(it.place).and_then(Token::name).filter(|_| is_alone);
            let result =
                relation.columns.iter().find(|column| name.is_some_and(|it| it.eq_ignore_ascii_case(&column.0)));
            let key = match result {
                Some(column) => it.name().map(|_| column.1.clone())?,
                None => it.expression()?.text,
            };
            Ok(key + &it.direction())
        };
        if self.take("ORDER BY") {
            text += &format!(" ORDER BY {}", self.several(key)?.join(", "));
        }
        if self.take("LIMIT") {
            let count =
                |it: &mut Self| it.expression()?.whole_constant().ok_or_else(|| Unsupported("a computed LIMIT".into()));
            let (limit, offset) = match (count(self)?, self.take_any(&["OFFSET", ","])) {
                (limit, None) => (limit, 0),
                (offset, Some(",")) => (count(self)?, offset),
                (limit, _) => (limit, count(self)?),
            };
            text.extend((limit >= 0).then(|| format!(" LIMIT {limit}")));
            text.extend((offset > 0).then(|| format!(" OFFSET {offset}")));
        }
        Ok(text)
    }
}
