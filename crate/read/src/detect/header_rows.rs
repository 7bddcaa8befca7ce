//! The rows at the top of a table: those that name its columns, and those below them that describe the columns.
//!
//! Names may take several rows, as when `Spring` stands over `N` and `P`. They are then joined, into `Spring N` and
//! `Spring P`. Below them may come units, a survey's questions and import ids, or Orange's types and roles.

use std::collections::HashMap;

use kernelwood_schema::csv::is_guarded;
use kernelwood_schema::{MOST_HEADER_ROWS, ReadOptions};

use super::header::{Doubt, LONGEST_PREAMBLE, Pattern, has_names};
use super::sample::Row;
use crate::types::evidence::Class;

const ORANGE_TYPES: [&str; 10] = ["continuous", "discrete", "string", "time", "text", "basket", "c", "d", "s", "t"];
const ORANGE_ROLES: [&str; 8] = ["class", "meta", "ignore", "weight", "c", "m", "i", "w"];

/// What SurveyMonkey puts below a question.
const SURVEY_ANSWERS: [&str; 2] = ["Response", "Open-Ended Response"];

pub struct Top<'a> {
    /// The place in the sample of the names, or else of the first row of data.
    pub place: usize,
    pub names: Option<Vec<String>>,
    /// How many rows hold them.
    pub name_rows: usize,
    pub descriptions: &'a [Row],
    pub doubt: Option<Doubt>,
}

impl Top<'_> {
    /// The place of the last row before the data.
    pub fn last_place(&self) -> Option<usize> {
        (self.name_rows > 0).then(|| self.place + self.name_rows + self.descriptions.len() - 1)
    }
}

/// `rows` is not empty.
pub fn find_top<'a>(rows: &'a [Row], pattern: &Pattern, options: &ReadOptions) -> Top<'a> {
    let mut place = 0;
    if options.skip.is_none() {
        place = rows.windows(2).take_while(|pair| pattern.is_title(&pair[0], &pair[1])).count();
        while place < LONGEST_PREAMBLE
            && known_descriptions(&rows[place + 1..]) == 0
            && let Some(later) = pattern.later_names(&rows[place..])
        {
            place += later;
        }
    }
    let (seems_names, doubt) = has_names(&rows[place..], pattern);
    let known = known_descriptions(&rows[place + 1..]);
    let above = rows[..place].last().filter(|_| !seems_names && options.header != Some(false));
    if let Some(names) = above.filter(|row| row.is_remark).map(names_of).filter(|names| names.len() == pattern.reach) {
        return Top { place: place - 1, names: Some(names), name_rows: 1, descriptions: &[], doubt: None };
    }
    let doubt = doubt.filter(|_| options.header.is_none() && known == 0);
    if !options.header.unwrap_or(seems_names || known > 0) {
        return Top { place, names: None, name_rows: 0, descriptions: &[], doubt };
    }
    let (mut start, mut end, mut names) = (place, place + 1, names_of(&rows[place]));
    while end - start < options.header_rows.unwrap_or(MOST_HEADER_ROWS) && known == 0 {
        let above = rows[..start].last().filter(|_| !rows[start].follows_blank);
        let below = rows.get(end).filter(|row| end + 1 < rows.len() && !row.follows_blank);
        let is_wordy = |row: &&Row| pattern.votes(row).values == 0;
        let is_stated = options.header_rows.is_some();
        if below.is_some_and(|row| completes(&names, row, pattern) || (end - start > 1 && names_index(&names, row))) {
            end += 1;
        } else if above.is_some_and(|row| groups(row, &names) || (is_stated && below.filter(is_wordy).is_none())) {
            start -= 1;
        } else if is_stated && below.is_some() {
            end += 1;
        } else {
            break;
        }
        names = joined(&rows[start..end]);
    }
    let below = &rows[end..];
    let is_described =
        |(at, row): &(usize, &Row)| pattern.is_units(row) || is_labels(row, &names, &below[at + 1..], pattern);
    let described = below.iter().enumerate().take(2).take_while(is_described);
    let count = if known > 0 { known } else { described.count().min(below.len().saturating_sub(1)) };
    Top { place: start, names: Some(names), name_rows: end - start, descriptions: &below[..count], doubt }
}

fn names_of(row: &Row) -> Vec<String> {
    let tidy = |cell: &String| {
        let name = cell.trim_matches(|char: char| char.is_whitespace() || char == '\u{FEFF}');
        name[usize::from(is_guarded(name.as_bytes()))..].to_owned()
    };
    let mut names: Vec<String> = row.cells.iter().map(tidy).collect();
    if row.is_remark && !names[0].starts_with("# of ") && !names[0].starts_with("% ") {
        names[0] = names[0].trim_start_matches(['#', '/', '%', ' ']).to_owned();
        names.drain(..usize::from(names[0].is_empty()));
    }
    names
}

/// How often each name occurs.
fn counts(names: &[String]) -> HashMap<&str, usize> {
    let mut counts = HashMap::new();
    names.iter().filter(|name| !name.is_empty()).for_each(|name| *counts.entry(name.as_str()).or_insert(0) += 1);
    counts
}

/// Whether the row below the names tells apart columns that they leave nameless or alike.
fn completes(names: &[String], row: &Row, pattern: &Pattern) -> bool {
    let (votes, counts) = (pattern.votes(row), counts(names));
    let is_open = |(name, cell): (&String, &String)| !cell.is_empty() && counts.get(name.as_str()) != Some(&1);
    let is_words = votes.values == 0 && votes.names > 0;
    // Years or trials under each group repeat, and the columns outside the groups have nothing below their names.
    let beside = |(name, cell): (&String, &String)| if name == cell { String::new() } else { cell.clone() };
    let own_cells: Vec<String> = names.iter().zip(&row.cells).map(beside).collect();
    let own = self::counts(&own_cells);
    let is_repeated = own.len() > 1 && own.values().all(|count| *count > 1) && own_cells[0].is_empty();
    let open = names.iter().zip(&row.cells).skip(1).filter(|pair| is_open(*pair)).count();
    (is_words && open > 0)
        || (is_repeated && open > 1)
        || (names_index(names, row) && counts.len() > 1 && pattern.types[0].is_some())
}

/// Below the names of a pandas frame's columns stand those of its index.
fn names_index(names: &[String], row: &Row) -> bool {
    let nameless = names.iter().take_while(|name| name.is_empty()).count();
    nameless > 0 && row.reach() == nameless && row.classes[..nameless].iter().all(|class| *class == Class::Word)
}

/// Whether the row above the names puts them in groups, where a title or a line of details would not.
fn groups(row: &Row, names: &[String]) -> bool {
    if row.is_remark || row.reach() > names.len() || row.cells.iter().any(|cell| cell.ends_with(':')) {
        return false;
    }
    let cell = |place: usize| row.cells.get(place).map_or("", String::as_str);
    let starts =
        (0..row.reach()).filter(|&place| !cell(place).is_empty() && (place == 0 || cell(place - 1) != cell(place)));
    let spans = |&place: &usize| {
        let is_named = |place: usize| names.get(place).is_some_and(|name| !name.is_empty());
        is_named(place) && is_named(place + 1) && ["", cell(place)].contains(&cell(place + 1))
    };
    let is_needed = counts(names).values().any(|count| *count > 1)
        || names.iter().zip(&row.cells).skip(1).any(|(name, cell)| name.is_empty() && !cell.is_empty());
    // A line of details, such as who prepared the table, starts in the first column.
    let wide_groups = starts.filter(spans).filter(|place| *place > 0 || is_needed).count();
    row.reach() > 1 && (wide_groups >= 2 || (wide_groups == 1 && is_needed))
}

/// Each column's names from the top down. A group's name also stands over the empty cells to its right.
fn joined(rows: &[Row]) -> Vec<String> {
    let width = rows.iter().map(Row::len).max().unwrap_or(0);
    let mut names = vec![String::new(); width];
    for (level, row) in rows.iter().enumerate().rev() {
        let (mut own, below) = (names_of(row), names.clone());
        own.resize(width, String::new());
        let counts = counts(&below);
        let last_repeat = below.iter().rposition(|name| counts.get(name.as_str()) > Some(&1));
        let mut group = "";
        for (place, name) in names.iter_mut().enumerate() {
            // Where names repeat, a column after the last of them is in no group.
            let is_apart = last_repeat.is_some_and(|last| place > last)
                || rows[..level].iter().any(|above| above.cells.get(place).is_some_and(|cell| !cell.is_empty()));
            let part = if own[place].is_empty() && !name.is_empty() && !is_apart { group } else { &own[place] };
            group = if name.is_empty() || name == part { "" } else { part };
            if !part.is_empty() && name != part {
                *name = format!("{part} {name}").trim_end().to_owned();
            }
        }
    }
    names
}

/// Whether it has a different phrase for each column, as a survey's questions or a codebook's labels are. The placeholders
/// in a row of data are few, and may come again `below`.
fn is_labels(row: &Row, names: &[String], below: &[Row], pattern: &Pattern) -> bool {
    let is_question = |cell: &&String| cell.ends_with('?') && cell.contains(' ');
    let is_phrase =
        |cell: &&String| cell.split(' ').count() > 1 || names.iter().any(|it| it.eq_ignore_ascii_case(cell));
    let is_most = |row: &Row, test: &dyn Fn(&&String) -> bool| 2 * row.cells.iter().filter(test).count() > row.filled();
    let recurs = |(place, cell): (usize, &String)| below.iter().any(|other| other.cells.get(place) == Some(cell));
    let (votes, typed) = (pattern.votes(row), pattern.types.iter().flatten().count());
    let is_asked = is_most(row, &is_question) && !below.iter().any(|other| is_most(other, &is_question));
    let are_words = row.cells.iter().all(|cell| cell.starts_with(char::is_alphabetic));
    let is_labelled = votes.names == typed && typed > 0 && (is_most(row, &is_phrase) || (typed > 2 && are_words));
    (is_asked || is_labelled)
        && votes.values == 0
        && counts(&row.cells).len() == row.filled()
        && row.filled() >= pattern.reach.min(names.len())
        && !row.cells.iter().enumerate().any(recurs)
        && row.cells != names
}

/// How many of the rows below the names are a survey's, down to its import ids, or Orange's types and roles.
fn known_descriptions(rows: &[Row]) -> usize {
    let filled = |row: &'_ Row| row.cells.iter().filter(|cell| !cell.is_empty()).cloned().collect::<Vec<_>>();
    let is_ids = |row: &Row| filled(row).iter().all(|cell| cell.starts_with('{') && cell.contains("ImportId"));
    let is_roles = |row: &Row| {
        let is_role = |word: &str| ORANGE_ROLES.contains(&word) || word.contains('=');
        filled(row).iter().all(|cell| cell.split(' ').all(is_role))
    };
    // A discrete column's type may be the list of its values.
    let is_types = |row: &Row| {
        let types = filled(row);
        let is_plain = types.iter().any(|cell| ORANGE_TYPES[..2].contains(&cell.as_str()))
            || rows
                .get(1)
                .is_some_and(|roles| roles.cells.iter().any(|cell| ORANGE_ROLES[..2].contains(&cell.as_str())))
            // Single letters may be data, unless the roles below them are all or mostly empty.
            || (types.iter().all(|cell| cell.len() == 1)
                && rows.get(1).is_some_and(|next| next.follows_blank || (is_roles(next) && next.filled() < types.len())));
        is_plain
            && types.len() > 1
            && types.iter().all(|cell| ORANGE_TYPES.contains(&cell.as_str()) || cell.contains(' '))
    };
    let count = match rows {
        [types, roles, ..] if is_types(types) => 1 + usize::from(!roles.follows_blank && is_roles(roles)),
        [answers, ..] if filled(answers).iter().all(|cell| SURVEY_ANSWERS.contains(&cell.as_str())) => 1,
        _ => rows.iter().take(2).position(is_ids).map_or(0, |place| place + 1),
    };
    if count < rows.len() { count } else { 0 }
}
