//! Which columns the models use.

use std::sync::Arc;

use kernelwood_frame::{Frame, Supply};
use kernelwood_schema::text::{count, has_word, quoted, words_of};
use kernelwood_schema::{ColumnSummary, ColumnType, Notice, Problem};
use kernelwood_table::{Column, Result};

use super::amounts::Amounts;

/// Fetches a table's columns by position, from memory or from the file.
pub type Columns<'a> = &'a dyn Fn(&[usize]) -> Result<Vec<Arc<Column>>>;

/// The positions of the features that a recipe names, each once.
pub fn stated_features(table: &Frame, target: usize, names: &[String]) -> Result<Vec<usize>> {
    let positions = table.distinct_positions(names)?;
    if positions.contains(&target) {
        let message = format!("{} is both the target and a feature.", quoted(&table.fields()[target].name));
        let remedy = "Take it out of the features: a model must not see the answer.";
        return Err(Problem::new("target_is_feature", message, remedy));
    }
    Ok(positions)
}

/// The positions of all columns but the target and the useless ones, each of which gets a notice.
pub fn choose_features(
    table: &Frame,
    target: usize,
    supply: &dyn Supply,
    is_text: &dyn Fn(&str, &Column) -> bool,
) -> Result<(Vec<usize>, Vec<Notice>)> {
    let all: Vec<usize> = (0..table.fields().len()).collect();
    let summaries = table.summaries(&all, supply)?;
    let candidates = || all.iter().copied().filter(|position| *position != target);
    let is_id_like = |position: usize| looks_like_id(&summaries[position], table.rows(), table.has_header);
    let (mut to_count, mut counts) = (Vec::new(), vec![None; all.len()]);
    for position in candidates().filter(|at| summaries[*at].kind == ColumnType::Text || is_id_like(*at)) {
        // With so few runs it is neither an identifier nor free text, and it has one value only if it has one run.
        let is_telling = |runs: &usize| 2 * runs <= table.rows() - summaries[position].missing;
        counts[position] = table.fields()[position].runs().filter(is_telling);
        to_count.extend(counts[position].is_none().then_some(position));
    }
    table.for_each_column(&to_count, supply, |position, column| {
        let is_amounts =
            !is_id_like(position) && Amounts::of(&table.fields()[position], column, supply.host())?.is_some();
        let is_text = is_text(&table.fields()[position].name, column);
        counts[position] = if is_amounts || is_text { None } else { Some(column.try_distinct(supply.host())?) };
        Ok(())
    })?;
    let (mut positions, mut notices) = (Vec::new(), Vec::new());
    for position in candidates() {
        let column = &summaries[position];
        match uselessness(column, table.rows(), counts[position], is_id_like(position)) {
            None => positions.push(position),
            Some((code, why)) => {
                notices.push(Notice::new(code, format!("{} is left out: {why}.", quoted(&column.name))))
            }
        }
    }
    Ok((positions, notices))
}

/// Why a column is of no use, as a notice's code and a clause.
fn uselessness(
    column: &ColumnSummary,
    rows: usize,
    distinct: Option<usize>,
    is_id_like: bool,
) -> Option<(&'static str, String)> {
    const MOST_LEVELS_OF_FREE_TEXT: usize = 20;
    let has_one_value = if column.kind == ColumnType::Text { distinct == Some(1) } else { column.min == column.max };
    let distinct = distinct.unwrap_or(0);
    if column.missing == rows {
        Some(("empty_column", "it has no values".to_owned()))
    } else if has_one_value && column.missing == 0 {
        // With missing values it still tells two kinds of row apart.
        Some(("constant_column", "it is the same in every row".to_owned()))
    } else if is_id_like && distinct == rows - column.missing && distinct > 1 {
        Some(("identifier_column", "it looks like an identifier, different in every row".to_owned()))
    } else if column.kind == ColumnType::Text && distinct > MOST_LEVELS_OF_FREE_TEXT && distinct > rows / 2 {
        Some(("free_text_column", format!("its {} different values are too many for a category", count(distinct))))
    } else {
        None
    }
}

/// Whether it would be an identifier if its values were distinct.
pub fn looks_like_id(column: &ColumnSummary, rows: usize, has_header: bool) -> bool {
    let is_nameless = column.name.strip_prefix("column_").is_some_and(|place| place.parse::<usize>().is_ok());
    let span = column.max.as_f64().zip(column.min.as_f64()).map(|(max, min)| max - min + 1.0);
    match column.kind {
        // With no header every column is nameless, so only a count of the rows gives one away.
        ColumnType::Integer if is_nameless => has_header || span == Some(rows as f64),
        ColumnType::Integer if is_row_counter(&column.name) => true,
        ColumnType::Integer | ColumnType::Text => is_nameless || has_id_word(&column.name),
        // Some programs write a count of the rows as 0.0, 1.0, 2.0.
        ColumnType::Number if span == Some(rows as f64) && (column.min == 0.0 || column.min == 1.0) => {
            is_nameless || has_id_word(&column.name)
        }
        _ => false,
    }
}

/// What programs and forms call their count of the rows.
pub fn is_row_counter(name: &str) -> bool {
    const NAMES: &str =
        "column1 index unnamed unnamed0 row rownames rowname rownum rownumber rowno obs no nr sno srno slno serial";
    let name = words_of(name).concat();
    NAMES.split(' ').any(|known| known == name)
}

/// `id`, `PassengerId`, `row_index`, `ID number`, pandas' `Unnamed: 0`; but not `humid` or `keyboard`.
fn has_id_word(name: &str) -> bool {
    const WORDS: [&str; 9] = ["id", "identifier", "index", "idx", "key", "uuid", "guid", "rowid", "unnamed"];
    has_word(name, &WORDS)
}
