//! A paragraph, cut into its kinds of text. None of it is ever markup.

use super::paths::is_path;

#[derive(Clone, Debug, PartialEq)]
pub enum Span {
    Text(String),
    Strong(String),
    Code(String),
    /// It starts with `https://`.
    Address(String),
    /// Stands for a value that the engine has computed.
    Figure {
        path: String,
        is_percent: bool,
    },
}

pub fn spans(mut text: &str) -> Vec<Span> {
    let (mut spans, mut plain) = (Vec::new(), String::new());
    while let Some(letter) = text.chars().next() {
        if let Some((span, rest)) = special(text) {
            spans.extend((!plain.is_empty()).then(|| Span::Text(std::mem::take(&mut plain))).into_iter().chain([span]));
            text = rest;
        } else {
            plain.push(letter);
            text = &text[letter.len_utf8()..];
        }
    }
    spans.extend((!plain.is_empty()).then_some(Span::Text(plain)));
    spans
}

/// The span that the text starts with, unless that is plain, and what follows it.
fn special(text: &str) -> Option<(Span, &str)> {
    let between = |open: &str, close: &str| text.strip_prefix(open)?.split_once(close).filter(|it| !it.0.is_empty());
    if text.starts_with("https://") {
        let address = text.split(char::is_whitespace).next()?.trim_end_matches(['.', ',', ';', ')']);
        return Some((Span::Address(address.to_owned()), &text[address.len()..]));
    }
    let figure = |(inner, rest): (&str, _)| {
        let (path, is_percent) = (inner.trim_end_matches('%').to_owned(), inner.ends_with('%'));
        is_path(&path).then_some((Span::Figure { path, is_percent }, rest))
    };
    let strong = || between("**", "**").map(|(inner, rest)| (Span::Strong(inner.to_owned()), rest));
    let code = || between("`", "`").map(|(inner, rest)| (Span::Code(inner.to_owned()), rest));
    between("{", "}").and_then(figure).or_else(strong).or_else(code)
}
