//! The tokens of SQLite's dialect, for the engine's checks and for translating it.

use std::ops::Range;

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    /// A keyword, or a name with no quotes.
    Word(String),
    Name(String),
    Text(String),
    Number(String),
    Sign(String),
}

/// A `what` that opens at byte `start`, and never ends.
#[derive(Debug, PartialEq)]
pub struct Unclosed {
    pub what: &'static str,
    pub start: usize,
}

const LONG_SIGNS: [&str; 10] = ["->>", "->", "||", "<<", ">>", "<=", ">=", "<>", "!=", "=="];

impl Token {
    /// Whether it is this keyword or sign.
    pub fn is(&self, spelling: &str) -> bool {
        matches!(self, Self::Word(own) | Self::Sign(own) if own.eq_ignore_ascii_case(spelling))
    }

    pub fn name(&self) -> Option<&str> {
        if let Self::Word(name) | Self::Name(name) = self { Some(name) } else { None }
    }
}

/// Of SQL that SQLite has already accepted.
pub fn tokens(sql: &str) -> Vec<Token> {
    let mut tokens = Vec::new();
    _ = scan(sql, &mut |token, _| tokens.push(token));
    tokens
}

/// Visits each token, with its place in the SQL.
pub fn scan(sql: &str, visit: &mut dyn FnMut(Token, Range<usize>)) -> Result<(), Unclosed> {
    let is_in_word = |letter: char| letter.is_ascii_alphanumeric() || matches!(letter, '_' | '$') || !letter.is_ascii();
    let mut rest = sql;
    while let Some(first) = rest.chars().next() {
        let (start, after) = (sql.len() - rest.len(), &rest[first.len_utf8()..]);
        let take =
            |length: usize, token: fn(String) -> Token| (Some(token(rest[..length].to_owned())), &rest[length..]);
        let token;
        (token, rest) = match first {
            '-' if after.starts_with('-') => (None, after.split_once('\n').unwrap_or_default().1),
            '/' if after.starts_with('*') => {
                (None, after[1..].split_once("*/").ok_or(Unclosed { what: "comment", start })?.1)
            }
            _ if first.is_ascii_whitespace() => (None, after),
            _ if matches!(rest.as_bytes(), [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..]) => {
                take(number_length(rest.as_bytes()), Token::Number)
            }
            _ if is_in_word(first) => take(rest.find(|letter| !is_in_word(letter)).unwrap_or(rest.len()), Token::Word),
            '\'' | '"' | '`' | '[' => {
                let (inside, after) = unquoted(after, first).ok_or(Unclosed { what: "quote", start })?;
                (Some(if first == '\'' { Token::Text(inside) } else { Token::Name(inside) }), after)
            }
            _ => take(LONG_SIGNS.iter().find(|it| rest.starts_with(**it)).map_or(1, |it| it.len()), Token::Sign),
        };
        if let Some(token) = token {
            visit(token, start..sql.len() - rest.len());
        }
    }
    Ok(())
}

fn number_length(sql: &[u8]) -> usize {
    let is_hex = matches!(sql, [b'0', b'x' | b'X', ..]);
    let ends_it = |&place: &usize| match sql[place] {
        b'+' | b'-' => is_hex || !matches!(sql[place - 1], b'e' | b'E'),
        byte => !byte.is_ascii_alphanumeric() && !matches!(byte, b'.' | b'_'),
    };
    (1..sql.len()).find(ends_it).unwrap_or(sql.len())
}

/// What stands before the closing quote, in which a doubled one is itself, and what follows it.
fn unquoted(mut rest: &str, opening: char) -> Option<(String, &str)> {
    let (closing, mut inside) = (if opening == '[' { ']' } else { opening }, String::new());
    loop {
        let (part, after) = rest.split_once(closing)?;
        inside.push_str(part);
        let Some(more) = after.strip_prefix(closing).filter(|_| opening != '[') else { return Some((inside, after)) };
        inside.push(closing);
        rest = more;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_token_has_its_place() {
        let (sql, mut parts) = ("å.\"a\"\"b\"<=.5e-3-0x1e+1 /* c */ || 'it''s' -- d", Vec::new());
        scan(sql, &mut |_, span| parts.push(&sql[span])).unwrap();
        assert_eq!(parts, ["å", ".", "\"a\"\"b\"", "<=", ".5e-3", "-", "0x1e", "+", "1", "||", "'it''s'"]);
        assert_eq!(tokens("[a b] 'it''s'"), [Token::Name("a b".to_owned()), Token::Text("it's".to_owned())]);
    }

    #[test]
    fn what_never_ends_is_named() {
        assert_eq!(scan("a /* b", &mut |_, _| ()), Err(Unclosed { what: "comment", start: 2 }));
        assert_eq!(scan("a = 'b''", &mut |_, _| ()), Err(Unclosed { what: "quote", start: 4 }));
    }
}
