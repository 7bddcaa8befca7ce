//! Takes from the Python library the definitions that some code needs, with their imports.

use std::collections::{BTreeMap, BTreeSet};

use crate::Target;

macro_rules! modules {
    ($folder:literal: $($name:literal)*) => { [$(include_str!(concat!("../python/", $folder, "/", $name, ".py"))),*] };
}

// A module comes after those that it imports.
const COMMON: [&str; 7] = modules!("common": "analysis" "spelling" "files" "sqlite" "kernels" "weights" "periods");
const SPARK: [&str; 9] =
    modules!("on_spark": "reading" "steps" "splits" "inputs" "models" "wrappers" "kernel" "report" "series");
const PANDAS: [&str; 11] = modules!(
    "on_pandas": "reading" "steps" "splits" "inputs" "models" "smooth" "kernel" "report" "wrappers" "weighting" "series"
);
const NOT_STANDARD: [&str; 5] = ["numpy", "pandas", "pyspark", "python_calamine", "sklearn"];

pub struct Extract {
    pub imports: String,
    pub definitions: String,
}

/// A function, class or constant, with the comments above it.
struct Definition<'a> {
    name: &'a str,
    text: String,
}

struct Import<'a> {
    module: &'a str,
    /// `None` for the module itself.
    member: Option<&'a str>,
    alias: Option<&'a str>,
}

pub fn extract(target: Target, code: &str) -> Extract {
    let (mut imports, mut definitions) = (Vec::new(), Vec::new());
    for module in COMMON.iter().chain(if target == Target::PySpark { &SPARK[..] } else { &PANDAS[..] }) {
        take_apart(module, &mut imports, &mut definitions);
    }
    let (mut used, mut unseen) = (BTreeSet::new(), names_in(code));
    while let Some(name) = unseen.pop() {
        if used.insert(name) {
            unseen.extend(definitions.iter().filter(|it| it.name == name).flat_map(|it| names_in(&it.text)));
        }
    }
    imports.retain(|import| used.contains(import.alias.or(import.member).unwrap_or(import.module)));
    let needed = definitions.iter().filter(|it| used.contains(it.name)).map(|it| it.text.trim_end());
    Extract { imports: import_lines(&imports), definitions: needed.collect::<Vec<_>>().join("\n\n\n") + "\n" }
}

/// A module is a one-line docstring, imports, and definitions with blank lines between them.
fn take_apart<'a>(module: &'a str, imports: &mut Vec<Import<'a>>, definitions: &mut Vec<Definition<'a>>) {
    for paragraph in module.split("\n\n").map(|it| it.trim_start_matches('\n')).skip(1) {
        let first = paragraph.lines().find(|line| !line.starts_with(['#', '@'])).unwrap_or_default();
        match definitions.last_mut() {
            _ if first.starts_with("import ") || first.starts_with("from ") => imports.extend(imports_in(paragraph)),
            Some(last) if paragraph.starts_with(' ') => last.text = format!("{}\n\n{paragraph}", last.text),
            _ => {
                let named = first.strip_prefix("def ").or(first.strip_prefix("class ")).unwrap_or(first);
                let name = named.split(|letter| !is_in_name(letter)).next().unwrap_or_default();
                definitions.push(Definition { name, text: paragraph.to_owned() });
            }
        }
    }
}

/// Without the library's own modules.
fn imports_in(paragraph: &str) -> Vec<Import<'_>> {
    let (mut imports, mut from) = (Vec::new(), None);
    for line in paragraph.lines() {
        let mut listed = line;
        if let Some((start, rest)) = line.split_once("import ").filter(|_| !line.starts_with(' ')) {
            (from, listed) = (start.strip_prefix("from ").map(str::trim), rest);
        }
        for entry in listed.split([',', '(', ')']).map(str::trim).filter(|entry| !entry.is_empty()) {
            let (name, alias) = entry.split_once(" as ").map_or((entry, None), |(name, alias)| (name, Some(alias)));
            imports.push(Import { module: from.unwrap_or(name), member: from.map(|_| name), alias });
        }
    }
    imports.retain(|import| !import.module.starts_with('.'));
    imports
}

fn import_lines(imports: &[Import]) -> String {
    let mut statements: BTreeMap<_, BTreeSet<&str>> = BTreeMap::new();
    for Import { module, member, alias } in imports {
        let is_other = NOT_STANDARD.contains(&module.split('.').next().unwrap_or_default());
        statements.entry((is_other, member.is_some(), *module, *alias)).or_default().extend(*member);
    }
    let (mut lines, mut was_other) = (String::new(), false);
    for ((is_other, is_from, module, alias), members) in statements {
        lines += if is_other && !std::mem::replace(&mut was_other, true) { "\n" } else { "" };
        let alias = alias.map(|alias| format!(" as {alias}")).unwrap_or_default();
        let members = Vec::from_iter(members);
        lines += &match format!("from {module} import {}{alias}\n", members.join(", ")) {
            _ if !is_from => format!("import {module}{alias}\n"),
            line if line.len() <= 120 => line,
            _ => format!("from {module} import (\n    {},\n)\n", members.join(",\n    ")),
        };
    }
    lines
}

fn is_in_name(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_'
}

/// Leaves out strings, comments, attributes and keyword arguments.
fn names_in(code: &str) -> Vec<&str> {
    let (mut names, mut rest, mut is_attribute) = (Vec::new(), code, false);
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '#' => rest.find('\n').unwrap_or(rest.len()),
            '"' | '\'' => string_length(rest),
            _ if is_in_name(first) => {
                let length = rest.find(|letter| !is_in_name(letter)).unwrap_or(rest.len());
                names.extend((!is_attribute && !rest[length..].starts_with('=')).then_some(&rest[..length]));
                length
            }
            _ => first.len_utf8(),
        };
        (rest, is_attribute) = (&rest[length..], first == '.');
    }
    names
}

fn string_length(code: &str) -> usize {
    let quote = if code.starts_with("\"\"\"") { &code.as_bytes()[..3] } else { &code.as_bytes()[..1] };
    let mut place = quote.len();
    while place < code.len() && !code.as_bytes()[place..].starts_with(quote) {
        place += if code.as_bytes()[place] == b'\\' { 2 } else { 1 };
    }
    (place + quote.len()).min(code.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_code_calls_is_taken() {
        let Extract { imports, definitions } = extract(Target::PySpark, "keep(table, [\"swap\"]).sample()  # look_up");
        let names: Vec<_> =
            definitions.lines().filter_map(|line| line.strip_prefix("def ")?.split('(').next()).collect();
        assert_eq!(names, ["col", "keep"]);
        assert!(definitions.contains("ROW = "));
        assert_eq!(imports, "\nfrom pyspark.sql import Column, DataFrame\nfrom pyspark.sql import functions as F\n");
    }

    #[test]
    fn no_name_is_defined_twice() {
        for own in [&SPARK[..], &PANDAS[..]] {
            let (mut definitions, mut names) = (Vec::new(), BTreeSet::new());
            COMMON.iter().chain(own).for_each(|module| take_apart(module, &mut Vec::new(), &mut definitions));
            definitions.iter().for_each(|it| assert!(!it.name.is_empty() && names.insert(it.name), "{}", it.text));
        }
    }
}
