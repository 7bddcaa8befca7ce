//! The tokens of SQL that SQLite has already accepted.

use kernelwood_schema::ColumnHead;

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    /// A keyword, or a name with no quotes.
    Word(String),
    Name(String),
    Text(String),
    Number(String),
    Sign(String),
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

pub fn tokens(sql: &str) -> Vec<Token> {
    let is_in_word = |letter: char| letter.is_ascii_alphanumeric() || "_$".contains(letter) || !letter.is_ascii();
    let (mut tokens, mut rest) = (Vec::new(), sql);
    while let Some(first) = rest.chars().next() {
        let after = &rest[first.len_utf8()..];
        let mut take = |length: usize, token: fn(String) -> Token| {
            tokens.push(token(rest[..length].to_owned()));
            &rest[length..]
        };
        rest = match first {
            '-' if after.starts_with('-') => after.split_once('\n').unwrap_or_default().1,
            '/' if after.starts_with('*') => after[1..].split_once("*/").unwrap_or_default().1,
            _ if first.is_ascii_whitespace() => after,
            _ if rest.strip_prefix('.').unwrap_or(rest).starts_with(|it: char| it.is_ascii_digit()) => {
                take(number_length(rest), Token::Number)
            }
            _ if is_in_word(first) => take(rest.find(|letter| !is_in_word(letter)).unwrap_or(rest.len()), Token::Word),
            '\'' | '"' | '`' | '[' => {
                let (inside, after) = unquoted(after, if first == '[' { ']' } else { first });
                tokens.push(if first == '\'' { Token::Text(inside) } else { Token::Name(inside) });
                after
            }
            _ => take(LONG_SIGNS.iter().find(|it| rest.starts_with(**it)).map_or(1, |it| it.len()), Token::Sign),
        };
    }
    tokens
}

fn number_length(sql: &str) -> usize {
    let is_hex = sql.starts_with("0x") || sql.starts_with("0X");
    let ends_it = |&(place, letter): &(usize, char)| match letter {
        '+' | '-' => is_hex || !sql[..place].ends_with(['e', 'E']),
        _ => !letter.is_ascii_alphanumeric() && !"._".contains(letter),
    };
    sql.char_indices().find(ends_it).map_or(sql.len(), |(place, _)| place)
}

/// A doubled quote stands for itself.
fn unquoted(mut rest: &str, closing: char) -> (String, &str) {
    let mut inside = String::new();
    loop {
        let (part, after) = rest.split_once(closing).unwrap_or((rest, ""));
        inside.push_str(part);
        let Some(more) = after.strip_prefix(closing).filter(|_| closing != ']') else { return (inside, after) };
        inside.push(closing);
        rest = more;
    }
}

/// The columns that some SQL may read. Of two that differ only in their capitals, the one that it spells.
pub fn mentioned<'a>(sql: &str, columns: &'a [ColumnHead]) -> Vec<&'a String> {
    let tokens = tokens(sql);
    let names: Vec<&str> = tokens.iter().filter_map(Token::name).collect();
    let is_meant = |column: &String, name: &str| {
        name == column || (name.eq_ignore_ascii_case(column) && columns.iter().all(|other| other.name != name))
    };
    columns.iter().map(|column| &column.name).filter(|column| names.iter().any(|name| is_meant(column, name))).collect()
}

/// The same for a `SELECT`, which reads all columns with a star or a natural join, and at least one.
pub fn selected<'a>(sql: &str, columns: &'a [ColumnHead]) -> Vec<&'a String> {
    let tokens = tokens(sql);
    let is_all = |pair: &[Token]| {
        pair[1].is("natural")
            || (pair[1].is("*") && ["select", "distinct", "all", ",", "."].iter().any(|it| pair[0].is(it)))
    };
    match mentioned(sql, columns) {
        _ if tokens.windows(2).any(is_all) => columns.iter().map(|column| &column.name).collect(),
        none if none.is_empty() => columns.iter().take(1).map(|column| &column.name).collect(),
        some => some,
    }
}
