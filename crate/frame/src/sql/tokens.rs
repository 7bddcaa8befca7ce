//! The tokens of some SQL, found without parsing it: enough to know which columns it may need.

use std::collections::HashSet;
use std::ops::Range;

use kernelwood_schema::text::{bytes, quoted};
use kernelwood_schema::{Problem, sql};
use kernelwood_table::Result;

use super::problems;
use super::problems::bad_sql;

pub const LONGEST_SQL: usize = 1_000_000;

/// A token with no more detail than the checks need.
#[derive(Debug, PartialEq)]
pub enum Token {
    /// A keyword or a name, without its quotes.
    Word(String),
    Text(String),
    Number,
    Mark(char),
}

impl Token {
    pub fn is(&self, keyword: &str) -> bool {
        matches!(self, Self::Word(word) if word.eq_ignore_ascii_case(keyword))
    }
}

pub struct Tokens {
    pub tokens: Vec<Token>,
    /// Where each token is in the SQL.
    pub spans: Vec<Range<usize>>,
    /// The words that may name a column, as written and as SQLite compares them.
    exact: HashSet<String>,
    folded: HashSet<String>,
    /// The names that the SQL gives with `AS`, in lower case.
    aliases: HashSet<String>,
}

impl Tokens {
    pub fn of(sql: &str) -> Result<Self> {
        if sql.len() > LONGEST_SQL {
            let (size, limit) = (bytes(sql.len() as u64), bytes(LONGEST_SQL as u64));
            let message = format!("The SQL is {size} long, and the limit is {limit}.");
            return Err(Problem::new("sql_too_long", message, "Put a long list of values in a file, and join that."));
        }
        if sql.contains('\0') {
            return Err(bad_sql("The SQL holds a NUL character.", "Remove it."));
        }
        let (tokens, spans) = tokenise(sql)?;
        let mut words = Self { tokens, spans, exact: HashSet::new(), folded: HashSet::new(), aliases: HashSet::new() };
        for (place, token) in words.tokens.iter().enumerate() {
            let Token::Word(word) = token else { continue };
            words.exact.extend(words.is_column_at(place).then(|| word.clone()));
            words
                .folded
                .extend((words.tokens.get(place + 1) != Some(&Token::Mark('('))).then(|| word.to_ascii_lowercase()));
            words.aliases.extend((place > 0 && words.tokens[place - 1].is("as")).then(|| word.to_ascii_lowercase()));
        }
        Ok(words)
    }

    /// Whether the word there could name a column, and not a function or a table.
    pub fn is_column_at(&self, place: usize) -> bool {
        let before = |steps: usize, word: &str| place.checked_sub(steps).is_some_and(|at| self.tokens[at].is(word));
        let is_table = before(1, "join") || (before(1, "from") && !before(2, "distinct"));
        !is_table && !matches!(self.tokens.get(place + 1), Some(Token::Mark('(' | '.')))
    }

    pub fn is_alias(&self, name: &str) -> bool {
        self.aliases.contains(&name.to_ascii_lowercase())
    }

    /// Whether the word stands where a value would, after a comparison's sign.
    pub fn is_compared_with(&self, name: &str) -> bool {
        self.tokens.windows(2).any(|pair| matches!(pair[0], Token::Mark('=' | '<' | '>')) && pair[1].is(name))
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.folded.contains(&name.to_ascii_lowercase())
    }

    /// The one column that an expression reads, if it surely reads no other.
    pub fn sole_column(&self) -> Option<&String> {
        const KEYWORDS: &str =
            "and as between case else end false in integer is like not null or real text then true when";
        let mut names = self.exact.iter().filter(|word| !KEYWORDS.split(' ').any(|it| it.eq_ignore_ascii_case(word)));
        names.next().filter(|_| names.next().is_none())
    }

    pub fn spells_exactly(&self, name: &str) -> bool {
        self.exact.contains(name)
    }

    pub fn has_star(&self) -> bool {
        let is_all_columns = |pair: &[Token]| match pair {
            [Token::Word(before), Token::Mark('*')] => {
                ["select", "distinct", "all"].iter().any(|it| it.eq_ignore_ascii_case(before))
            }
            pair => matches!(pair, [Token::Mark(',' | '.'), Token::Mark('*')]),
        };
        self.tokens.windows(2).any(is_all_columns)
    }

    /// Gives the reason in plain words before SQLite's own guards are met.
    pub fn check_query(&self) -> Result<()> {
        const CHANGES: &str = "alter analyze attach begin commit create delete detach drop end explain insert pragma \
                               reindex release replace rollback savepoint update vacuum";
        let end = self.tokens.iter().rposition(|token| *token != Token::Mark(';')).map_or(0, |last| last + 1);
        match &self.tokens[..end] {
            [] => Err(bad_sql("The query is empty.", "Write a SELECT.")),
            [Token::Word(first), ..] if CHANGES.split(' ').any(|word| word.eq_ignore_ascii_case(first)) => {
                Err(problems::read_only(&first.to_uppercase()))
            }
            tokens if tokens.contains(&Token::Mark(';')) => {
                Err(bad_sql("The SQL holds more than one statement.", "Run one SELECT at a time."))
            }
            _ => Ok(()),
        }
    }

    /// An expression is put between brackets, which it must not be able to close.
    pub fn check_expression(&self) -> Result<()> {
        let remedy = "Write one expression, such as price / area, or age >= 18.";
        let mut depth = 0_usize;
        for token in &self.tokens {
            depth = match token {
                Token::Mark('(') => depth + 1,
                Token::Mark(')') => depth.checked_sub(1).ok_or_else(|| bad_sql("A ) has no ( before it.", remedy))?,
                Token::Mark(';') => return Err(bad_sql("An expression cannot hold a semicolon.", remedy)),
                _ => depth,
            };
        }
        match self.tokens.first() {
            None => Err(bad_sql("The expression is empty.", remedy)),
            Some(Token::Word(word)) if word.eq_ignore_ascii_case("where") && self.tokens.len() > 1 => {
                Err(bad_sql("The expression starts with WHERE.", "Write only what follows that word."))
            }
            _ if depth > 0 => Err(bad_sql("A ( is never closed.", "Add the ) that it lacks.")),
            _ => Ok(()),
        }
    }
}

fn tokenise(sql: &str) -> Result<(Vec<Token>, Vec<Range<usize>>)> {
    let (mut tokens, mut spans) = (Vec::new(), Vec::new());
    let scanned = sql::scan(sql, &mut |token, span| {
        match token {
            sql::Token::Word(word) | sql::Token::Name(word) => tokens.push(Token::Word(word)),
            sql::Token::Text(text) => tokens.push(Token::Text(text)),
            sql::Token::Number(_) => tokens.push(Token::Number),
            sql::Token::Sign(sign) => sign.bytes().for_each(|mark| tokens.push(Token::Mark(mark.into()))),
        }
        spans.resize(tokens.len(), span);
    });
    scanned.map_err(|sql::Unclosed { what, start }| {
        let start: String = sql[start..].chars().take(24).collect();
        bad_sql(format!("The {what} that opens at {} is never closed.", quoted(&start)), "Close it.")
    })?;
    Ok((tokens, spans))
}
