//! From text to `sqlparser`'s syntax tree, in a dialect that has SQLite's statements and Spark's operators.
//!
//! Only the words in [`KEYWORDS`] are keywords. So a column may be called `interval` or `floor`, and a clause of some
//! other database is a syntax error, where it could otherwise be parsed and then ignored.

use kernelwood_schema::Problem;
use kernelwood_schema::text::{bytes, quoted};
use kernelwood_table::Result;
use sqlparser::ast::{BinaryOperator, DateTimeField, Expr, Ident, Interval, Query, Select, UnaryOperator};
use sqlparser::dialect::{Dialect, Precedence, SQLiteDialect};
use sqlparser::keywords::Keyword;
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::{Location, Token, TokenWithSpan, Tokenizer};

use super::problems::{QUOTES, bad_sql, read_only, too_deep};
use super::rules::{DEEPEST, LONGEST_SQL, MOST_NESTING};

const KEYWORDS: &str = "ALL AND ANTI AS ASC BETWEEN BY CASE CAST COLLATE CROSS CURRENT DESC DISTINCT DIV ELSE END ESCAPE \
    EXCEPT EXISTS FALSE FILTER FIRST FOLLOWING FROM FULL GLOB GROUP GROUPS HAVING ILIKE IN INNER INTERSECT IS JOIN LAST \
    LEFT LIKE LIMIT MATERIALIZED NATURAL NOT NOTNULL NULL NULLS OFFSET ON OR ORDER OUTER OVER PARTITION PRECEDING RANGE \
    RECURSIVE RIGHT ROW ROWS SELECT SEMI THEN TRUE TRY_CAST UNBOUNDED UNION USING VALUES WHEN WHERE WINDOW WITH";
const CHANGES: &str = "ALTER ANALYZE ATTACH BEGIN COMMIT CREATE DELETE DETACH DROP END EXPLAIN INSERT PRAGMA REINDEX \
    RELEASE REPLACE ROLLBACK SAVEPOINT UPDATE VACUUM";

pub enum Statement {
    Query(Box<Query>),
    Describe(String),
}

/// Some SQL and its tokens, without spaces and comments.
pub struct Source<'a> {
    sql: &'a str,
    tokens: Vec<TokenWithSpan>,
}

impl<'a> Source<'a> {
    pub fn new(sql: &'a str) -> Result<Self> {
        if sql.len() > LONGEST_SQL {
            let (size, limit) = (bytes(sql.len() as u64), bytes(LONGEST_SQL as u64));
            let message = format!("The SQL is {size} long, and the limit is {limit}.");
            return Err(Problem::new("sql_too_long", message, "Put a long list of values in a file, and join that."));
        }
        if sql.contains('\0') {
            return Err(bad_sql("The SQL holds a NUL character.", "Remove it."));
        }
        let mut source = Self { sql, tokens: Vec::new() };
        source.tokens = Tokenizer::new(&Grammar, sql).tokenize_with_location().map_err(|error| {
            let start: String = sql[source.offset(error.location)..].chars().take(24).collect();
            let place = if start.is_empty() { "its end".to_owned() } else { quoted(&start) };
            bad_sql(format!("The SQL cannot be read at {place}."), "Close each quote and comment that it opens.")
        })?;
        source.tokens.retain(|token| !matches!(token.token, Token::Whitespace(_)));
        for place in 0..source.tokens.len() {
            source.settle(place)?;
        }
        check_depth(&source.tokens)?;
        Ok(source)
    }

    /// Decides whether a word is a keyword, and refuses the signs of other languages.
    fn settle(&mut self, place: usize) -> Result<()> {
        let (before, after) = self.tokens.split_at_mut(place + 1);
        let (own, next) = (&mut before[place], after.first());
        match (&mut own.token, next.map(|next| &next.token)) {
            (Token::Word(word), next) => {
                let is_keyword = match word.keyword {
                    Keyword::DATE | Keyword::TIME | Keyword::TIMESTAMP => {
                        matches!(next, Some(Token::SingleQuotedString(_)))
                    }
                    Keyword::EXTRACT | Keyword::SUBSTRING => next == Some(&Token::LParen),
                    _ => is_among(KEYWORDS, &word.value),
                };
                word.keyword = if is_keyword { word.keyword } else { Keyword::NoKeyword };
            }
            (Token::Number(digits, _), Some(Token::Word(word)))
                if next.is_some_and(|it| it.span.start == own.span.end) =>
            {
                let (name, remedy) =
                    (format!("{digits}{}", word.value), "A name that starts with a digit goes in double quotes");
                return Err(bad_sql(
                    format!("{} is not a number.", quoted(&name)),
                    format!("{remedy}, and a product needs a *."),
                ));
            }
            (Token::Caret, _) | (Token::Mul, Some(Token::Mul)) => {
                return Err(bad_sql("SQL has no sign for a power.", "Write it as pow(x, 2)."));
            }
            (Token::Overlap, _) => return Err(bad_sql("SQL has no &&.", "Write AND between conditions.")),
            (Token::ExclamationMark, _) => return Err(bad_sql("SQL has no !.", "Write NOT before a condition.")),
            _ => {}
        }
        Ok(())
    }

    pub fn statement(&self) -> Result<Statement> {
        let end = self.tokens.iter().rposition(|token| token.token != Token::SemiColon).map_or(0, |last| last + 1);
        let tokens = &self.tokens[..end];
        match tokens {
            [] => Err(bad_sql("The query is empty.", "Write a SELECT.")),
            [first, ..] if is_word(&first.token, CHANGES) => Err(read_only(&first.to_string().to_uppercase())),
            _ if tokens.iter().any(|token| token.token == Token::SemiColon) => {
                Err(bad_sql("The SQL holds more than one statement.", "Run one SELECT at a time."))
            }
            [first, rest @ ..] if is_word(&first.token, "DESCRIBE DESC") => {
                let name = if rest.len() > 1 && is_word(&rest[0].token, "TABLE") { &rest[1..] } else { rest };
                self.whole(name, Parser::parse_identifier).map(|name| Statement::Describe(name.value))
            }
            _ => self.whole(tokens, Parser::parse_query).map(Statement::Query),
        }
    }

    pub fn expression(&self) -> Result<Expr> {
        match &self.tokens[..] {
            [] => Err(bad_sql("The expression is empty.", "Write one, such as price / area, or age >= 18.")),
            [first, _, ..] if is_word(&first.token, "WHERE") => {
                Err(bad_sql("The expression starts with WHERE.", "Write only what follows that word."))
            }
            tokens => self.whole(tokens, Parser::parse_expr),
        }
    }

    /// Each result of a `SELECT` as it was typed, which is the name of one that has no other.
    pub fn typed_results(&self, select: &Select) -> Vec<&'a str> {
        let mut start = self.tokens.partition_point(|token| token.span.start <= select.select_token.0.span.start);
        start += usize::from(select.distinct.is_some());
        let mut parser = parser(&self.tokens[start.min(self.tokens.len())..]);
        let mut next = || {
            let first = parser.peek_token_ref().span.start;
            parser.parse_select_item().ok()?;
            let end = self.tokens.get(start + parser.index().checked_sub(1)?)?.span.end;
            parser.advance_token();
            self.sql.get(self.offset(first)..self.offset(end))
        };
        select.projection.iter().map(|_| next().unwrap_or_default()).collect()
    }

    /// Every keyword and name in it.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.tokens.iter().filter_map(|it| if let Token::Word(word) = &it.token { Some(&*word.value) } else { None })
    }

    /// The byte at a line and column, both of which count from 1.
    pub fn offset(&self, Location { line, column }: Location) -> usize {
        let start: usize = self.sql.split_inclusive('\n').take((line as usize).saturating_sub(1)).map(str::len).sum();
        let within = self.sql[start..].char_indices().nth((column as usize).saturating_sub(1));
        within.map_or(self.sql.len(), |(within, _)| start + within)
    }

    /// Parses all of the tokens.
    fn whole<T>(&self, tokens: &[TokenWithSpan], parse: impl FnOnce(&mut Parser<'static>) -> Parsed<T>) -> Result<T> {
        let mut parser = parser(tokens);
        let found = match parse(&mut parser) {
            Ok(parsed) if parser.peek_token_ref().token == Token::EOF => return Ok(parsed),
            Ok(_) => parser.peek_token_ref().to_string(),
            Err(ParserError::RecursionLimitExceeded) => return Err(too_deep()),
            Err(ParserError::ParserError(text) | ParserError::TokenizerError(text)) => {
                let found =
                    text.split_once("found: ").map(|(_, found)| found.split(" at Line").next().unwrap_or(found));
                found.map_or_else(|| parser.get_current_token().to_string(), str::to_owned)
            }
        };
        let count = |sought: Token| tokens.iter().filter(|token| token.token == sought).count();
        Err(match &*found {
            _ if count(Token::LParen) > count(Token::RParen) => {
                bad_sql("A ( is never closed.", "Add the ) that it lacks.")
            }
            "EOF" => bad_sql("The SQL ends too early.", "Finish its last clause."),
            "," => bad_sql("The SQL has a comma where it needs one value.", "Write decimals with a point, as in 1.5."),
            _ => bad_sql(format!("The SQL has a mistake at or just before {}.", quoted(&found)), QUOTES),
        })
    }
}

type Parsed<T> = std::result::Result<T, ParserError>;

fn parser(tokens: &[TokenWithSpan]) -> Parser<'static> {
    Parser::new(&Grammar).with_recursion_limit(MOST_NESTING).with_tokens_with_locations(tokens.to_vec())
}

fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|known| known.eq_ignore_ascii_case(word))
}

fn is_word(token: &Token, words: &str) -> bool {
    matches!(token, Token::Word(word) if word.quote_style.is_none() && is_among(words, &word.value))
}

/// The parser limits brackets, but builds a chain of operators in a loop, and so a tree too deep to walk or to drop.
/// This bounds the depth from the tokens: each operator of a list's entry may stand above all the brackets in it.
fn check_depth(tokens: &[TokenWithSpan]) -> Result<()> {
    #[derive(Default)]
    struct Level {
        operators: usize,
        inner: usize,
        deepest: usize,
    }
    let (mut outer, mut level, mut links) = (Vec::new(), Level::default(), 0);
    for TokenWithSpan { token, .. } in tokens {
        match token {
            _ if *token == Token::LParen || is_word(token, "CASE") => outer.push(std::mem::take(&mut level)),
            _ if *token == Token::RParen || is_word(token, "END") => {
                let closed = level.deepest;
                level = outer.pop().unwrap_or(level);
                level.inner = level.inner.max(closed + 1);
            }
            _ if *token == Token::Comma || is_word(token, "WHEN THEN ELSE") => (level.operators, level.inner) = (0, 0),
            _ if is_word(token, "UNION EXCEPT INTERSECT JOIN") => links += 1,
            Token::Word(word) if word.keyword == Keyword::NoKeyword && !is_word(token, "ISNULL") => {}
            Token::Number(..) | Token::SingleQuotedString(_) | Token::Period => {}
            _ => level.operators += 1,
        }
        level.deepest = level.deepest.max(level.operators + level.inner);
        if level.deepest.max(links) > DEEPEST {
            return Err(too_deep());
        }
    }
    Ok(())
}

#[derive(Debug)]
struct Grammar;

impl Dialect for Grammar {
    fn is_delimited_identifier_start(&self, letter: char) -> bool {
        matches!(letter, '"' | '`' | '[')
    }

    fn is_identifier_start(&self, letter: char) -> bool {
        letter.is_ascii_alphabetic() || letter == '_' || !(letter.is_ascii() || letter.is_whitespace())
    }

    fn is_identifier_part(&self, letter: char) -> bool {
        self.is_identifier_start(letter) || letter.is_ascii_digit() || letter == '$'
    }

    /// All comparisons are on one level, so that a chain of them has one shape. `||` is beside `+`, as in Spark.
    fn get_next_precedence(&self, parser: &Parser) -> Option<Parsed<u8>> {
        let level = match &parser.peek_token_ref().token {
            Token::StringConcat => Precedence::PlusMinus,
            Token::Arrow | Token::LongArrow => Precedence::AtTz,
            Token::Ampersand | Token::Pipe | Token::ShiftLeft | Token::ShiftRight => Precedence::Ampersand,
            token if is_word(token, "LIKE ILIKE GLOB ISNULL") => Precedence::Eq,
            _ => return None,
        };
        Some(Ok(self.prec_value(level)))
    }

    fn prec_value(&self, level: Precedence) -> u8 {
        SQLiteDialect {}.prec_value(if matches!(level, Precedence::Like) { Precedence::Eq } else { level })
    }

    fn parse_prefix(&self, parser: &mut Parser) -> Option<Parsed<Expr>> {
        let [first, second, third, fourth] = parser.peek_tokens_ref().map(|token| &token.token);
        let is_interval = is_word(first, "INTERVAL")
            && match second {
                Token::Minus => matches!(third, Token::Number(..)) && unit_of(fourth).is_some(),
                _ => matches!(second, Token::Number(..) | Token::SingleQuotedString(_)),
            };
        is_interval.then(|| {
            parser.advance_token();
            let is_negative = parser.consume_token(&Token::Minus);
            let amount = Expr::Value(parser.parse_value()?);
            let unit = unit_of(&parser.peek_token_ref().token).inspect(|_| parser.advance_token());
            Ok(Expr::Interval(Interval {
                value: Box::new(match is_negative {
                    true => Expr::UnaryOp { op: UnaryOperator::Minus, expr: Box::new(amount) },
                    false => amount,
                }),
                leading_field: unit.map(DateTimeField::Custom),
                leading_precision: None,
                last_field: None,
                fractional_seconds_precision: None,
            }))
        })
    }

    fn parse_infix(&self, parser: &mut Parser, left: &Expr, precedence: u8) -> Option<Parsed<Expr>> {
        let left = || Box::new(left.clone());
        if is_word(&parser.peek_token_ref().token, "ISNULL") {
            parser.advance_token();
            return Some(Ok(Expr::IsNull(left())));
        }
        let is_negated = parser.parse_keywords(&[Keyword::NOT, Keyword::GLOB]);
        let op = match () {
            _ if is_negated || parser.parse_keyword(Keyword::GLOB) => BinaryOperator::Glob,
            _ if parser.parse_keyword(Keyword::DIV) => BinaryOperator::MyIntegerDivide,
            _ => return None,
        };
        Some(parser.parse_subexpr(precedence).map(|right| {
            let operation = Expr::BinaryOp { left: left(), op, right: Box::new(right) };
            if is_negated { Expr::UnaryOp { op: UnaryOperator::Not, expr: Box::new(operation) } } else { operation }
        }))
    }

    fn allow_extract_custom(&self) -> bool {
        true
    }

    fn supports_bitwise_shift_operators(&self) -> bool {
        true
    }

    fn supports_comma_join_constraint(&self) -> bool {
        true
    }

    fn supports_double_eq_assignment(&self) -> bool {
        true
    }

    fn supports_filter_during_aggregation(&self) -> bool {
        true
    }

    fn supports_in_empty_list(&self) -> bool {
        true
    }

    fn supports_is_operator(&self) -> bool {
        true
    }

    fn supports_limit_comma(&self) -> bool {
        true
    }

    fn supports_national_string_literal(&self) -> bool {
        false
    }

    fn supports_notnull_operator(&self) -> bool {
        true
    }

    fn supports_numeric_literal_underscores(&self) -> bool {
        true
    }

    fn supports_parens_around_table_factor(&self) -> bool {
        true
    }
}

fn unit_of(token: &Token) -> Option<Ident> {
    let units = "YEAR YEARS MONTH MONTHS WEEK WEEKS DAY DAYS HOUR HOURS MINUTE MINUTES SECOND SECONDS";
    is_word(token, units).then(|| Ident::new(token.to_string()))
}
