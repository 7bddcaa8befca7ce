//! The form of translations. `tests/export` runs them on Spark, and compares their values with Kernelwood's.

use kernelwood_schema::{ColumnHead, ColumnType};

use super::*;

fn columns() -> Vec<ColumnHead> {
    let kinds =
        [("n", ColumnType::Integer), ("x", ColumnType::Number), ("a`b", ColumnType::Text), ("day", ColumnType::Date)];
    kinds.map(|(name, kind)| ColumnHead { name: name.to_owned(), kind }).into()
}

#[test]
fn plain_sql_stays_plain() {
    for (sqlite, spark) in [
        ("N / 2 + x / 2", "`n` DIV 2 + `x` / 2"),
        ("n - (n - 1.5) * -x", "`n` - (`n` - 1.5D) * -`x`"),
        ("log(x)", "nanvl(log10(`x`), NULL)"),
        (r#""a`b" || 'it''s \'"#, r"concat(`a``b`, 'it\'s \\')"),
        ("day < '2024-06' AND NOT n", "CAST(CAST(`day` AS STRING) < '2024-06' AND NOT (`n` <> 0) AS BIGINT)"),
    ] {
        let translation = value(sqlite, &columns()).expect("it has an equal");
        assert_eq!(translation.sql, spark);
        assert!(translation.borrowed.is_empty() && translation.doubts.is_empty());
    }
}

#[test]
fn what_spark_lacks_is_named() {
    let borrowed = value("printf('%5d', n) GLOB '*1'", &columns()).expect("SQLite does it").borrowed;
    assert_eq!(Vec::from_iter(borrowed), ["GLOB", "printf"]);
    let refusal = |sql: &str| value(sql, &columns()).err().map(|it| it.0);
    assert_eq!(refusal("day COLLATE NOCASE").as_deref(), Some(quoted("COLLATE").as_str()));
    assert_eq!(refusal(&format!("{}n{}", "(".repeat(900), ")".repeat(900))).as_deref(), Some("very deep brackets"));
    assert_eq!(refusal(&format!("coalesce(x, 1){}", " / 2".repeat(60))).as_deref(), Some("a very long expression"));
}

#[test]
fn no_part_of_a_query_panics() {
    let (columns, sql) = (
        columns(),
        "WITH w(k) AS (SELECT DISTINCT n FROM t) SELECT t.*, CASE n WHEN 1 THEN max(x, 2) END \
        y, sum(x) OVER (ORDER BY day ROWS 2 PRECEDING) FROM t LEFT JOIN w ON k IN (1, '2') ORDER BY y DESC LIMIT 1, 5",
    );
    let tables = [Table { name: "t", view: "v".to_owned(), columns: &columns }];
    assert!(select(sql, &tables).is_ok());
    let refused = (0..sql.len()).filter(|end| select(&sql[..*end], &tables).is_err()).count();
    assert!(refused > sql.len() / 2);
}
