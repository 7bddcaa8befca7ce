//! Comparisons of a column with a constant, where SQLite would compare two spellings and say nothing.

use kernelwood_read::Spelling;
use kernelwood_schema::text::{cell_text, quoted, sql_name};
use kernelwood_schema::{ColumnType, Notice};
use kernelwood_table::Result;

use super::problems::bad_sql;
use super::tokens::{Token, Tokens};

/// The SQL with each such date, time and flag spelt as SQL sees the column's cells, and notices about the rest.
pub fn respell(
    sql: &str,
    words: &Tokens,
    kind_of: &dyn Fn(&str) -> Option<ColumnType>,
) -> Result<(String, Vec<Notice>)> {
    let tokens = &words.tokens[..];
    let column_at = |place: usize| match tokens.get(place)? {
        Token::Word(name) if words.is_column_at(place) && !words.is_alias(name) => Some((name, kind_of(name)?)),
        _ => None,
    };
    let (mut changes, mut notices) = (Vec::new(), Vec::new());
    for (place, (name, kind)) in (0..tokens.len()).filter_map(|place| Some((place, column_at(place)?))) {
        let start = if place >= 2 && tokens[place - 1] == Token::Mark('.') { place - 2 } else { place };
        let is_operand = [start.wrapping_sub(1), place + 1].iter().any(|&beside| is_mark(tokens, beside, "+-/%"))
            || (is_mark(tokens, place + 1, "*") || is_mark(tokens, start.wrapping_sub(1), "*"));
        let constants = if is_operand || is_mark(tokens, start.wrapping_sub(1), "|") {
            Vec::new()
        } else {
            compared(tokens, start, place)
        };
        let subtrahend = place + if is_mark(tokens, place + 3, ".") { 4 } else { 2 };
        if kind.is_moment()
            && is_mark(tokens, place + 1, "-")
            && column_at(subtrahend).is_some_and(|it| it.1.is_moment())
        {
            let remedy = "Write julianday(a) - julianday(b) for the days between, or unixepoch for the seconds.";
            return Err(bad_sql(format!("{} is text to SQL, so nothing can be taken from it.", quoted(name)), remedy));
        }
        let is_ordered_as_number = constants.iter().any(|&(at, is_order)| is_order && tokens[at] == Token::Number);
        if kind == ColumnType::Text && (is_operand || is_ordered_as_number) {
            let message = format!(
                "{} is text, in which '10' comes before '9' and a word counts as 0. To use it as numbers, first make \
                 its words missing or replace them.",
                quoted(name)
            );
            notices.extend(Some(Notice::new("text_as_number", message)).filter(|notice| !notices.contains(notice)));
        }
        for (at, _) in constants {
            match &tokens[at] {
                Token::Text(text) if kind.is_moment() || kind == ColumnType::Boolean => {
                    changes.extend(as_cell(text, name, kind)?.map(|new| (words.spans[at].clone(), new)));
                }
                Token::Number if kind.is_moment() && at > place && is_mark(tokens, at + 1, "-/") => {
                    return Err(bad_sql(
                        format!("{} is compared with a sum, not with a date.", quoted(name)),
                        example(name, kind),
                    ));
                }
                _ => {}
            }
        }
    }
    changes.sort_by_key(|(span, _)| std::cmp::Reverse(span.start));
    changes.dedup_by_key(|(span, _)| span.start);
    let mut sql = sql.to_owned();
    changes.into_iter().for_each(|(span, new)| sql.replace_range(span, &new));
    Ok((sql, notices))
}

fn is_mark(tokens: &[Token], place: usize, marks: &str) -> bool {
    matches!(tokens.get(place), Some(Token::Mark(mark)) if marks.contains(*mark))
}

/// The places of the constants that the column at `start..=end` is compared with, and whether by order.
fn compared(tokens: &[Token], start: usize, end: usize) -> Vec<(usize, bool)> {
    const SIGNS: &str = "<>=!";
    let is_word = |place: usize, word: &str| tokens.get(place).is_some_and(|token| token.is(word));
    let is_order = |signs: &[Token]| signs.iter().filter(|sign| matches!(sign, Token::Mark('<' | '>'))).count() == 1;
    let next = end + 1 + usize::from(is_word(end + 1, "not"));
    let signs_after = (next..).take_while(|&place| is_mark(tokens, place, SIGNS)).count();
    let signs_before = (0..start).rev().take_while(|&place| is_mark(tokens, place, SIGNS)).count();
    let mut places = match signs_after {
        _ if is_word(next, "between") => {
            vec![(next + 1, true), (if is_word(next + 2, "and") { next + 3 } else { next }, true)]
        }
        _ if is_word(next, "in") => (next + 1..)
            .step_by(2)
            .take_while(|&at| is_mark(tokens, at, if at == next + 1 { "(" } else { "," }))
            .map(|at| (at + 1, false))
            .collect(),
        _ if is_word(next, "is") => vec![(next + 1 + usize::from(is_word(next + 1, "not")), false)],
        0 => Vec::new(),
        signs => vec![(next + signs, is_order(&tokens[next..next + signs]))],
    };
    if signs_before > 0 && start > signs_before {
        places.push((start - signs_before - 1, is_order(&tokens[start - signs_before..start])));
    }
    places.retain(|&(at, _)| {
        let is_joined = is_mark(tokens, at + 1, "|") || is_mark(tokens, at.wrapping_sub(1), "|");
        matches!(tokens.get(at), Some(Token::Text(_) | Token::Number)) && !is_joined
    });
    places
}

/// `None` where the text serves as it is, as the start of a date does.
fn as_cell(text: &str, name: &str, kind: ColumnType) -> Result<Option<String>> {
    let (spelling, texts) = (Spelling::of_programs(), [Some(text)]);
    let read = if kind == ColumnType::Boolean { spelling.typed_as(kind, &texts) } else { spelling.typed(&texts) };
    let shape = if kind == ColumnType::Time { "00:00:00.000000" } else { "0000-00-00 00:00:00.000000" };
    let is_alike = |(own, usual): (u8, u8)| own == usual || (usual == b'0' && own.is_ascii_digit());
    let is_same_kind = read.kind() == kind
        || [read.kind(), kind].iter().all(|kind| matches!(kind, ColumnType::Date | ColumnType::Datetime));
    if is_same_kind && read.missing() == 0 && spelling.doubt(name, &texts).is_none() {
        Ok(Some(if kind == ColumnType::Boolean {
            read.number(0).to_string()
        } else {
            format!("'{}'", cell_text(&read.cell(0)))
        }))
    } else if kind != ColumnType::Boolean && text.len() <= shape.len() && text.bytes().zip(shape.bytes()).all(is_alike)
    {
        Ok(None)
    } else {
        let message =
            format!("{} is compared with {}, which is not clearly a {}.", quoted(name), quoted(text), kind.name());
        Err(bad_sql(message, example(name, kind)))
    }
}

fn example(name: &str, kind: ColumnType) -> String {
    let comparison = match kind {
        ColumnType::Boolean => "= true",
        ColumnType::Time => "< '14:30:00'",
        _ => "< '2024-06-30', with the year first and in single quotes",
    };
    format!("Write it like {} {comparison}.", sql_name(name))
}
