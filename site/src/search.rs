//! Finding columns by a part of a name, a pattern, or a pasted list.

#[derive(Debug, Default, PartialEq)]
pub struct Found {
    /// In the order of the table.
    pub names: Vec<String>,
    /// Entries of a list that match no column.
    pub unknown: Vec<String>,
    /// For each name, the entry of a list that found it.
    entries: Vec<usize>,
}

impl Found {
    /// In the order of the list, if the query was one.
    pub fn in_asked_order(&self) -> Vec<String> {
        let mut places: Vec<usize> = (0..self.names.len()).collect();
        places.sort_by_key(|place| self.entries.get(*place));
        places.into_iter().map(|place| self.names[place].clone()).collect()
    }
}

/// Case is ignored. In a list, each entry is a whole name or a pattern with `*`.
pub fn search(names: &[String], query: &str) -> Found {
    let query = query.trim();
    let lower: Vec<String> = names.iter().map(|name| name.to_lowercase()).collect();
    let those = |is_match: &dyn Fn(&str) -> bool| {
        names.iter().zip(&lower).filter(|name| is_match(name.1)).map(|name| name.0.clone()).collect::<Vec<_>>()
    };
    let part = query.to_lowercase();
    let containing = those(&|name| name.contains(&part));
    if !containing.is_empty() {
        return Found { names: containing, ..Found::default() };
    }
    let separators: &[char] = if query.contains([',', ';', '\t']) { &[',', ';', '\t'] } else { &[' '] };
    let entries = query.split(separators).map(|entry| entry.trim_matches([' ', '"', '\'', '[', ']']));
    let entries: Vec<(&str, String)> =
        entries.filter(|entry| !entry.is_empty()).map(|entry| (entry, entry.to_lowercase())).collect();
    let unknown = entries.iter().filter(|entry| !lower.iter().any(|name| fits(name, &entry.1)));
    Found {
        names: those(&|name| entries.iter().any(|entry| fits(name, &entry.1))),
        entries: lower.iter().filter_map(|name| entries.iter().position(|entry| fits(name, &entry.1))).collect(),
        unknown: unknown.map(|entry| entry.0.to_owned()).collect(),
    }
}

fn fits(name: &str, pattern: &str) -> bool {
    let Some((first, rest)) = pattern.split_once('*') else { return name == pattern };
    let (middle, last) = rest.rsplit_once('*').unwrap_or(("", rest));
    let between = name.strip_prefix(first).and_then(|name| name.strip_suffix(last));
    between.and_then(|text| middle.split('*').try_fold(text, |text, part| Some(text.split_once(part)?.1))).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(query: &str) -> Found {
        search(&["AT", "LATITUDE", "fixed acidity", "x_1", "x_10", "a*b"].map(str::to_owned), query)
    }

    #[test]
    fn a_word_finds_the_names_that_contain_it() {
        assert_eq!(found("").names.len(), 6);
        assert_eq!(found(" at").names, ["AT", "LATITUDE"]);
        assert_eq!(found("d acid").names, ["fixed acidity"]);
        assert_eq!(found("a*b").names, ["a*b"]);
    }

    #[test]
    fn patterns_and_lists_match_whole_names() {
        assert_eq!(found("x_*").names, ["x_1", "x_10"]);
        assert_eq!(found("*t*t*e").names, ["LATITUDE"]);
        assert_eq!(found("x_1 at").names, ["AT", "x_1"]);
        assert!(found("at*t").names.is_empty());
        let pasted = found("[\"x_1\", 'fixed acidity', RH]");
        assert_eq!(pasted.names, ["fixed acidity", "x_1"]);
        assert_eq!(pasted.unknown, ["RH"]);
        assert_eq!(pasted.in_asked_order(), ["x_1", "fixed acidity"]);
    }
}
