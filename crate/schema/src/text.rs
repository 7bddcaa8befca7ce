//! Numbers and names as people read them, the same on the page and on the command line.

use crate::Cell;

/// `9568` as `9,568`.
pub fn count(number: usize) -> String {
    let digits = number.to_string();
    let mut grouped = String::new();
    for (place, digit) in digits.chars().enumerate() {
        if place > 0 && (digits.len() - place).is_multiple_of(3) {
            grouped.push(',');
        }
        grouped.push(digit);
    }
    grouped
}

/// `1 row`, `9,568 rows`.
pub fn counted(number: usize, noun: &str) -> String {
    format!("{} {noun}{}", count(number), if number == 1 { "" } else { "s" })
}

/// A user's name or value inside a sentence, shortened if it would swamp it.
pub fn quoted(name: &str) -> String {
    const LONGEST: usize = 120;
    match name.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("\"{}…\"", &name[..end]),
        None => format!("\"{name}\""),
    }
}

/// `a`, `a and b`, `a, b and c`.
pub fn listed(items: &[String]) -> String {
    listed_of(items.to_vec(), items.len())
}

/// The first few of `total` items: `a, b and 7 more`.
pub fn listed_of(mut items: Vec<String>, total: usize) -> String {
    if total > items.len() {
        items.push(format!("{} more", count(total - items.len())));
    }
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) }
}

/// The first few of a user's names, in quotes.
pub fn some_of<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const MOST_NAMED: usize = 5;
    let mut names = names.into_iter();
    let shown: Vec<String> = names.by_ref().take(MOST_NAMED).map(quoted).collect();
    let total = shown.len() + names.count();
    listed_of(shown, total)
}

/// Rounds to `digits` significant digits, but keeps every digit before the point.
pub fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 {
        return "0".to_owned();
    }
    let precision = digits.saturating_sub(1);
    let scientific = format!("{value:.precision$e}");
    match scientific.rsplit('e').next().and_then(|exponent| exponent.parse::<i32>().ok()) {
        Some(exponent @ -4..=8) => {
            let decimals = (precision as i32 - exponent).max(0) as usize;
            format!("{value:.decimals$}")
        }
        _ => scientific,
    }
}

/// The shortest text that reads back as the same number.
pub fn exact(value: f64) -> String {
    if value == 0.0 || (1e-6..1e16).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}

/// As [`cell_text`], but a missing value is `null`.
pub fn spelt(cell: &Cell) -> String {
    if cell.is_null() { "null".to_owned() } else { cell_text(cell) }
}

/// `308693` as `309 KB`.
pub fn bytes(size: u64) -> String {
    let units = [(1e9, "GB"), (1e6, "MB"), (1e3, "KB")];
    match units.iter().find(|(unit, _)| size as f64 >= *unit) {
        Some((unit, name)) => format!("{} {name}", significant(size as f64 / unit, 2)),
        None => counted(size as usize, "byte"),
    }
}

/// A cell as a file would hold it. A missing value is empty.
pub fn cell_text(cell: &Cell) -> String {
    match cell {
        Cell::Null => String::new(),
        Cell::String(text) => text.clone(),
        Cell::Number(number) if number.is_f64() => number.as_f64().map(exact).unwrap_or_default(),
        other => other.to_string(),
    }
}

/// The spellings that programs and spreadsheets write, which make a column boolean.
#[inline]
pub fn boolean(cell: &[u8]) -> Option<bool> {
    match cell {
        b"true" | b"True" | b"TRUE" | b"WAHR" | b"VRAI" | b"VERDADERO" => Some(true),
        b"false" | b"False" | b"FALSE" | b"FALSCH" | b"FAUX" | b"FALSO" => Some(false),
        _ => None,
    }
}

/// Also the spellings that count only in a column that the user calls boolean.
pub fn any_boolean(cell: &[u8]) -> Option<bool> {
    let is_among = |words: [&str; 6]| words.iter().any(|word| cell.eq_ignore_ascii_case(word.as_bytes()));
    let is_true = is_among(["true", "t", "yes", "y", "on", "1"]);
    boolean(cell).or((is_true || is_among(["false", "f", "no", "n", "off", "0"])).then_some(is_true))
}

/// A table's or column's name as SQL needs it: bare if it is one plain word, and otherwise in double quotes.
pub fn sql_name(name: &str) -> String {
    let is_word = name.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && name.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
    let is_reserved = RESERVED_IN_SQL.split(' ').any(|word| word.eq_ignore_ascii_case(name));
    if is_word && !is_reserved { name.to_owned() } else { format!("\"{}\"", name.replace('"', "\"\"")) }
}

/// The keywords that SQLite does not take for a name, or not everywhere.
const RESERVED_IN_SQL: &str = "add all alter and as autoincrement between case cast check collate commit constraint \
    create cross current_date current_time current_timestamp default deferrable delete distinct drop else end escape \
    except exists filter foreign from full group having if in index indexed inner insert intersect into is isnull \
    join left limit natural not nothing notnull null on or order outer over primary raise references returning right \
    select set table then to transaction union unique update using values when where window with";

/// Whether a word of the name is one of these, in any case: `lat` in `pickup_lat` and `StationLat`, but not in `plate`.
pub fn has_word(name: &str, words: &[&str]) -> bool {
    words_of(name).iter().any(|word| words.contains(&word.as_str()))
}

/// In lower case.
pub fn words_of(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut follows_lower_case = false;
    for letter in name.chars() {
        if letter.is_uppercase() && follows_lower_case {
            spaced.push(' ');
        }
        follows_lower_case = letter.is_lowercase();
        spaced.extend(letter.to_lowercase());
    }
    spaced.split(|letter: char| !letter.is_alphabetic()).filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_well() {
        assert_eq!(counted(1, "row"), "1 row");
        assert_eq!(counted(1_234_567, "row"), "1,234,567 rows");
        assert_eq!(significant(4.426_730_5, 3), "4.43");
        assert_eq!(significant(9.996, 3), "10.0");
        assert_eq!(significant(-68_123.4, 3), "-68123");
        assert_eq!(significant(1.234e-9, 3), "1.23e-9");
        assert_eq!(exact(1e300), "1e300");
        assert_eq!(bytes(308_693), "309 KB");
    }

    #[test]
    fn lists_read_well() {
        let words = ["a", "b", "c"].map(str::to_owned);
        assert_eq!([0, 1, 2, 3].map(|length| listed(&words[..length])), ["", "a", "a and b", "a, b and c"]);
        assert_eq!(some_of(["a"; 1005]), r#""a", "a", "a", "a", "a" and 1,000 more"#);
    }
}
