//! Python expressions, laid out as the usual formatters would.

use std::fmt::Write;

use serde_json::Value;

const LINE_WIDTH: usize = 120;
const INDENT: &str = "    ";

/// Code, perhaps with a list between brackets.
#[derive(Clone, Debug, PartialEq)]
pub struct Py {
    open: String,
    items: Vec<Py>,
    close: String,
}

pub fn code(code: impl Into<String>) -> Py {
    group(code, [], "")
}

pub fn group(open: impl Into<String>, items: impl IntoIterator<Item = Py>, close: impl Into<String>) -> Py {
    Py { open: open.into(), items: items.into_iter().collect(), close: close.into() }
}

pub fn call(function: &str, arguments: impl IntoIterator<Item = Py>) -> Py {
    group(format!("{function}("), arguments, ")")
}

pub fn list(items: impl IntoIterator<Item = Py>) -> Py {
    group("[", items, "]")
}

pub fn dict(entries: impl IntoIterator<Item = (Py, Py)>) -> Py {
    group("{", entries.into_iter().map(|(key, value)| value.after(&format!("{}: ", key.flat()))), "}")
}

pub fn texts<'a>(texts: impl IntoIterator<Item = &'a String>) -> Py {
    list(texts.into_iter().map(|it| text(it)))
}

pub fn number(number: impl ToString) -> Py {
    code(number.to_string())
}

pub fn flag(flag: bool) -> Py {
    code(if flag { "True" } else { "False" })
}

/// Whatever could end the string or the line, or can't be seen, is escaped.
pub fn text(text: &str) -> Py {
    let quote = if text.contains('"') && !text.contains('\'') { '\'' } else { '"' };
    let mut literal = String::from(quote);
    for letter in text.chars() {
        _ = match letter {
            '\n' => write!(literal, "\\n"),
            '\t' => write!(literal, "\\t"),
            _ if letter == '\\' || letter == quote => write!(literal, "\\{letter}"),
            ' '..='~' => write!(literal, "{letter}"),
            _ if letter.is_alphanumeric() => write!(literal, "{letter}"),
            '\0'..='\u{ffff}' => write!(literal, "\\u{:04x}", u32::from(letter)),
            _ => write!(literal, "\\U{:08x}", u32::from(letter)),
        };
    }
    literal.push(quote);
    code(literal)
}

/// A long text in pieces, which Python puts together again.
pub fn long_text(whole: &str) -> Py {
    let mut pieces = vec![String::new()];
    for word in whole.split_inclusive(' ') {
        match pieces
            .last_mut()
            .filter(|piece| piece.len() + word.len() < 96 && !piece.trim_end_matches(' ').ends_with('\n'))
        {
            Some(piece) => piece.push_str(word),
            None => pieces.push(word.to_owned()),
        }
    }
    pieces.retain(|piece| !piece.is_empty() || whole.is_empty());
    code(pieces.iter().map(|piece| text(piece).open).collect::<Vec<_>>().join("\n"))
}

pub fn json(value: &Value) -> Py {
    match value {
        Value::Null => code("None"),
        Value::Bool(value) => flag(*value),
        Value::Number(value) => number(value),
        Value::String(value) => text(value),
        Value::Array(items) => list(items.iter().map(json)),
        Value::Object(entries) => dict(entries.iter().map(|(key, value)| (text(key), json(value)))),
    }
}

impl Py {
    pub fn after(self, prefix: &str) -> Self {
        Self { open: format!("{prefix}{}", self.open), ..self }
    }

    pub fn before(self, suffix: &str) -> Self {
        Self { close: self.close + suffix, ..self }
    }

    /// As a keyword argument.
    pub fn named(self, keyword: &str) -> Self {
        self.after(&format!("{keyword}="))
    }

    pub fn flat(&self) -> String {
        format!("{}{}{}", self.open, self.flat_items(), self.close)
    }

    fn flat_items(&self) -> String {
        self.items.iter().map(Self::flat).collect::<Vec<_>>().join(", ")
    }

    /// Whole lines, `depth` levels in.
    pub fn lines(&self, depth: usize) -> String {
        let (indent, flat) = (INDENT.repeat(depth), self.flat());
        let fits = |line: &str, depth: usize| !line.contains('\n') && line.len() + INDENT.len() * depth <= LINE_WIDTH;
        if self.items.is_empty() || fits(&flat, depth) {
            return format!("{indent}{}\n", flat.replace('\n', &format!("\n{indent}")));
        }
        let inside = match &self.items[..] {
            // A comma after the only item would make a tuple of a subscript.
            [only] => only.lines(depth + 1),
            _ if self.open.ends_with('(') && fits(&self.flat_items(), depth + 1) => {
                code(self.flat_items()).lines(depth + 1)
            }
            items => items.iter().map(|item| item.clone().before(",").lines(depth + 1)).collect(),
        };
        format!("{indent}{}\n{inside}{indent}{}\n", self.open, self.close)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_cannot_leave_its_string() {
        assert_eq!(text("a\"'\\\n\r\u{2028}\u{202e}å😀").flat(), r#""a\"'\\\n\u000d\u2028\u202eå\U0001f600""#);
        assert_eq!(text("say \"hi\"").flat(), "'say \"hi\"'");
    }

    #[test]
    fn a_long_call_takes_a_line_for_each_argument() {
        let long = "x".repeat(70);
        assert_eq!(call("f", [code("a"), code("b")]).lines(1), "    f(a, b)\n");
        assert_eq!(call("f", [code(&long), code(&long)]).lines(0), format!("f(\n    {long},\n    {long},\n)\n"));
    }
}
