//! SQLite's SQL as Spark SQL with the same meaning.
//!
//! It is read and written in one pass, in which every value gets the type that SQLite would give it.

mod expression;
mod functions;
mod operators;
mod select;
#[cfg(test)]
mod tests;
mod value;

use std::collections::BTreeSet;

use kernelwood_schema::ColumnHead;
use kernelwood_schema::sql::{Token, tokens};
use kernelwood_schema::text::quoted;

use self::value::{Sql, quoted_name};

/// SQLite allows 1,000, which would overflow a page's stack.
const DEEPEST: usize = 32;
/// Some translations repeat their operands, so a chain of them doubles in length at each link.
const LONGEST: usize = 4_000_000;

pub struct Translation {
    pub sql: String,
    /// The functions and operators that are left to SQLite, through `sqlite_text` and its like.
    pub borrowed: BTreeSet<String>,
    /// Where the meaning may differ.
    pub doubts: BTreeSet<&'static str>,
}

/// What the SQL has that can't be translated.
#[derive(Debug)]
pub struct Unsupported(pub String);

type Result<T> = std::result::Result<T, Unsupported>;

pub struct Table<'a> {
    pub name: &'a str,
    /// Its name in Spark.
    pub view: String,
    pub columns: &'a [ColumnHead],
}

pub fn value(sql: &str, columns: &[ColumnHead]) -> Result<Translation> {
    Translator::of_row(sql, columns).finish(|it| Ok(it.expression()?.value().text))
}

pub fn condition(sql: &str, columns: &[ColumnHead]) -> Result<Translation> {
    Translator::of_row(sql, columns).finish(|it| Ok(it.condition()?.text))
}

pub fn select(sql: &str, tables: &[Table]) -> Result<Translation> {
    let mut translator = Translator::of_row(sql, &[]);
    translator.tables = tables.iter().map(select::Relation::of_table).collect();
    translator.finish(|it| Ok(it.select()?.text))
}

/// A column that an expression can name.
#[derive(Clone)]
struct Visible {
    table: String,
    name: String,
    value: Sql,
    /// Whether it is the second of a pair in `USING`, or a result's alias, and so no part of `*`.
    is_shadow: bool,
}

#[derive(Default)]
struct Translator {
    tokens: Vec<Token>,
    place: usize,
    depth: usize,
    tables: Vec<select::Relation>,
    /// The innermost query's last.
    scopes: Vec<Vec<Visible>>,
    borrowed: BTreeSet<String>,
    doubts: BTreeSet<&'static str>,
}

impl Translator {
    fn of_row(sql: &str, columns: &[ColumnHead]) -> Self {
        let visible = |ColumnHead { name, kind }: &ColumnHead| {
            let value = Sql::column(quoted_name(name), *kind);
            Visible { table: String::new(), name: name.clone(), value, is_shadow: false }
        };
        Self { tokens: tokens(sql), scopes: vec![columns.iter().map(visible).collect()], ..Self::default() }
    }

    fn finish(mut self, translate: impl FnOnce(&mut Self) -> Result<String>) -> Result<Translation> {
        let sql = translate(&mut self)?;
        while self.take(";") {}
        if self.place < self.tokens.len() {
            return Err(self.unexpected());
        }
        Ok(Translation { sql, borrowed: self.borrowed, doubts: self.doubts })
    }

    fn nested<T>(&mut self, translate: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.depth += 1;
        let translated =
            if self.depth > DEEPEST { Err(Unsupported("very deep brackets".into())) } else { translate(self) };
        self.depth -= 1;
        translated
    }

    /// Whether these keywords and signs, with spaces between them, come next.
    fn sees(&self, words: &str) -> bool {
        words.split(' ').zip(self.place..).all(|(word, place)| self.tokens.get(place).is_some_and(|it| it.is(word)))
    }

    fn take(&mut self, words: &str) -> bool {
        let is_next = self.sees(words);
        self.place += if is_next { words.split(' ').count() } else { 0 };
        is_next
    }

    fn take_any(&mut self, choices: &[&'static str]) -> Option<&'static str> {
        choices.iter().copied().find(|choice| self.take(choice))
    }

    fn expect(&mut self, words: &str) -> Result<()> {
        if self.take(words) { Ok(()) } else { Err(self.unexpected()) }
    }

    fn name(&mut self) -> Result<String> {
        let (Some(Token::Word(name)) | Some(Token::Name(name)) | Some(Token::Text(name))) = self.tokens.get(self.place)
        else {
            return Err(self.unexpected());
        };
        self.place += 1;
        Ok(name.clone())
    }

    /// One or more, with commas between.
    fn several<T>(&mut self, mut one: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut all = vec![one(self)?];
        while self.take(",") {
            all.push(one(self)?);
        }
        Ok(all)
    }

    fn unexpected(&self) -> Unsupported {
        Unsupported(match self.tokens.get(self.place) {
            Some(Token::Word(it) | Token::Name(it) | Token::Text(it) | Token::Number(it) | Token::Sign(it)) => {
                quoted(it)
            }
            None => "an ending".to_owned(),
        })
    }

    /// The innermost column of that name. Capitals count only where two differ by them.
    fn find(&self, table: Option<&str>, name: &str) -> Option<Sql> {
        self.scopes.iter().rev().find_map(|scope| {
            let is_meant = |it: &&Visible| {
                it.name.eq_ignore_ascii_case(name) && table.is_none_or(|table| it.table.eq_ignore_ascii_case(table))
            };
            let rank = |it: &&Visible| (it.is_shadow, it.name != name);
            Some(scope.iter().filter(is_meant).min_by_key(rank)?.value.clone())
        })
    }
}
