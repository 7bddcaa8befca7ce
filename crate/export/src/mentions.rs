//! The columns that some SQL reads.

use kernelwood_schema::ColumnHead;
use kernelwood_schema::sql::{Token, tokens};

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
