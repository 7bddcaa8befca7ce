//! Finding columns by a part of a name, a pattern, a range, or a pasted list.

use std::ops::RangeInclusive;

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

/// Case is ignored. In a list, each entry is a whole name, a pattern with `*`, a position from 1, or a range of
/// names or positions such as `a:b`, `a..b` or `3-9`.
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
    let separators: &[char] =
        if query.contains([',', ';', '\t']) || range(&lower, &part).is_some() { &[',', ';', '\t'] } else { &[' '] };
    let entries = query.split(separators).map(|entry| entry.trim_matches([' ', '"', '\'', '[', ']']));
    let (mut entry_of, mut unknown) = (vec![None; names.len()], Vec::new());
    for (index, entry) in entries.filter(|entry| !entry.is_empty()).enumerate() {
        let pattern = entry.to_lowercase();
        let mut places: Vec<usize> = (0..names.len()).filter(|place| fits(&lower[*place], &pattern)).collect();
        if places.is_empty() {
            places = range(&lower, &pattern).into_iter().flatten().collect();
        }
        unknown.extend(places.is_empty().then(|| entry.to_owned()));
        places.into_iter().for_each(|place| _ = entry_of[place].get_or_insert(index));
    }
    let found = names.iter().zip(entry_of).filter_map(|(name, entry)| Some((name.clone(), entry?)));
    let (names, entries) = found.unzip();
    Found { names, unknown, entries }
}

fn range(names: &[String], entry: &str) -> Option<RangeInclusive<usize>> {
    let place = |end: &str| {
        let position = || end.trim().parse::<usize>().ok()?.checked_sub(1).filter(|place| *place < names.len());
        names.iter().position(|name| name == end.trim()).or_else(position)
    };
    // A name may hold a mark too, so each place of each mark is tried.
    let cuts = ["..", ":", "-", "–"].into_iter().flat_map(|mark| entry.match_indices(mark));
    let mut ends = cuts.map(|(at, mark)| (&entry[..at], &entry[at + mark.len()..])).chain([(entry, entry)]);
    ends.find_map(|(from, to)| Some((place(from)?, place(to)?))).map(|(from, to)| from.min(to)..=from.max(to))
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
    fn ranges_go_by_name_or_position() {
        for query in ["latitude:x_1", "X_1 .. LATITUDE", "2-4", "2 - 4", "2, fixed acidity:4", "2 3-4"] {
            assert_eq!(found(query).names, ["LATITUDE", "fixed acidity", "x_1"], "{query}");
        }
        assert_eq!(found("0-2, 5-7, at:nothing").unknown.len(), 3);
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
