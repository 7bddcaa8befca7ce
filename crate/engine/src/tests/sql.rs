use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use kernelwood_schema::csv::csv_text;
use kernelwood_schema::text::sql_name;
use kernelwood_schema::{Event, Query, Recipe, Report, Request, TableRef};
use kernelwood_table::random::{Purpose, Seed};
use kernelwood_table::{File, Host, Result};
use serde_json::{Value, json};

use crate::Workbench;
use crate::workbench::desk::Desk;

const TYPED: &str =
    "n,x,ok,word,day,time,at\n7,2.0,true,007,2020-01-31,09:05:00,2020-01-31 09:05:00\n2,,false,a,2021-03-01,,\n";

fn value(expression: &str) -> Value {
    let desk = Desk::of(TYPED);
    desk.rows(desk.query(&format!("SELECT {expression} FROM data"))).remove(0).remove(0)
}

fn derive(sql: &str) -> Value {
    json!([{"op": "derive", "name": "made", "sql": sql}])
}

#[test]
fn every_type_goes_through_unchanged() {
    let desk = Desk::of(TYPED);
    assert_eq!(desk.csv(desk.query("SELECT * FROM data;")).unwrap(), desk.after(json!([])));
    for sql in ["SELECT * FROM data", "SELECT * FROM prepared WHERE 0", "SELECT * FROM (SELECT * FROM data ORDER BY n)"]
    {
        assert_eq!(desk.types(desk.query(sql)), "integer number boolean text date time datetime");
    }
    let made =
        "SELECT n DIV 2, n / 2, n > 3, date(at), iif(n > 3, 1, '5'), iif(n > 3, 1, 'a'), NULL, 1 << 60 FROM data";
    assert_eq!(desk.types(desk.query(made)), "integer number integer date integer text number text");
    assert_eq!(desk.csv(desk.query("SELECT n, n, 1 AS '' FROM data LIMIT 1")).unwrap(), "n,n_2,column\n7,7,1\n");
}

#[test]
fn the_functions_of_sqlite_work() {
    let cases = json!({
        "n / 2": 3.5, "n / x": 3.5, "n / 0": null, "day < '2020-02-01'": 1, "time = '09:05:00'": 1, "ok + 1": 2,
        "log10(100)": 2.0, "log(2, 8)": 3.0, "ln(0)": null, "sqrt(-1)": null, "sqrt('16')": 4.0,
        "floor(n)": 7, "ceil(x + 0.5)": 3.0, "pow(2, 10)": 1024.0, "mod(n, 4)": 3.0, "round(pi())": 3.0,
        "median(n)": 4.5, "variance(n)": 12.5, "stddev(x)": null, "strftime('%Y', day)": "2020", "rowid": 1,
    });
    for (expression, expected) in cases.as_object().unwrap() {
        assert_eq!(value(expression), *expected, "{expression}");
    }
}

#[test]
fn nothing_can_be_written_attached_or_loaded() {
    let folder = std::env::temp_dir().join(format!("kernelwood-sql-{}", std::process::id()));
    std::fs::create_dir_all(&folder).unwrap();
    let (desk, path) = (Desk::of(TYPED), folder.join("made.db").display().to_string());
    for sql in [
        "DELETE FROM data".to_owned(),
        "WITH t AS (SELECT 1) UPDATE data SET n = 0".to_owned(),
        "WITH t AS (SELECT 1) INSERT INTO data (n) SELECT * FROM t RETURNING n".to_owned(),
        "/* first */ CREATE TABLE t (a)".to_owned(),
        "SELECT 1; DROP TABLE data".to_owned(),
        "PRAGMA query_only = 0".to_owned(),
        "SELECT * FROM pragma_database_list".to_owned(),
        format!("ATTACH '{path}' AS other"),
        format!("; ATTACH '{path}' AS other"),
        format!("VACUUM INTO '{path}'"),
        format!("SELECT load_extension('{path}')"),
        format!("SELECT writefile('{path}', 'a')"),
        "SELECT fts3_tokenizer('simple')".to_owned(),
    ] {
        assert!(desk.csv(desk.query(&sql)).is_err(), "{sql}");
        assert!(desk.trace(json!([{"op": "sql", "sql": sql}])).problem.is_some(), "{sql}");
    }
    assert_eq!(desk.csv(desk.query("DELETE FROM data")).unwrap_err().code, "read_only");
    assert_eq!(desk.csv(desk.query("SELECT sum(n) AS s FROM data")).unwrap(), "s\n9\n");
    // Fails unless the folder is still empty.
    std::fs::remove_dir(folder).unwrap();
}

#[test]
fn a_recipe_cannot_use_chance_or_the_clock_but_a_query_can() {
    let desk = Desk::of("word,day\nnow,2020-01-31\n2020-03-01,2020-02-01\n");
    for sql in [
        "random()",
        "date('now')",
        "date()",
        "strftime('%s')",
        "CURRENT_DATE",
        "date(word)",
        "date('n' || 'ow')",
        "datetime(day, 'localtime')",
        "datetime(day, 'UTC')",
        "timediff(day, 'now')",
        "unixepoch('subsec')",
    ] {
        assert_eq!(desk.refusal(derive(sql)).code, "not_repeatable", "{sql}");
        assert_eq!(
            desk.refusal(json!([{"op": "sql", "sql": format!("SELECT {sql} FROM data")}])).code,
            "not_repeatable"
        );
        assert_eq!(desk.rows(desk.query(&format!("SELECT {sql} FROM data"))).len(), 2, "{sql}");
    }
    assert!(desk.after(derive("iif(word = 'now', date(day, '+1 day'), NULL)")).contains("now,2020-01-31,2020-02-01\n"));
}

#[test]
fn an_expression_sees_only_its_row() {
    let desk = Desk::of(TYPED);
    for sql in
        ["n - avg(n)", "count(*)", "lag(n) OVER ()", "(SELECT max(n) FROM data)", "(SELECT max(n) FROM rows)", "rowid"]
    {
        assert!(desk.refusal(derive(sql)).remedy.contains("one row at a time"), "{sql}");
    }
    for sql in ["1) FROM rows UNION SELECT (2", "1; SELECT 2", "1, 2", "n /* open", "'open", "?", "n +"] {
        assert_eq!(desk.refusal(derive(sql)).code, "bad_sql", "{sql}");
    }
    assert!(desk.after(derive("5 -- five")).ends_with(",5\n"));
}

#[test]
fn a_misspelt_name_gets_the_nearest() {
    let desk = Desk::of(TYPED);
    let remedy = |sql: &str| desk.csv(desk.query(sql)).unwrap_err().remedy;
    assert!(remedy("SELECT wrod FROM data").starts_with("Did you mean \"word\"?"));
    assert!(remedy("SELECT \"wrod\" FROM data").starts_with("Did you mean \"word\"?"));
    assert!(remedy("SELECT 1 FROM date").starts_with("Did you mean \"data\"?"));
    assert!(remedy("SELECT stdev(n) FROM data").starts_with("Did you mean \"stddev\"?"));
    assert!(desk.refusal(derive("wrod || 'a'")).remedy.starts_with("Did you mean \"word\"?"));
    assert!(remedy("SELECT 1 FROM data WHERE word = male").starts_with("If it is text, write 'male'"));
    assert!(remedy("SELECT n ^ 2 FROM data").contains("pow("));
    assert!(desk.refusal(derive("x > 1,5")).remedy.contains("decimals with a point"));
    assert!(Desk::of("order,y\n1,2\n").after(derive("order + 1")).ends_with("1,2,2\n"));
    assert_eq!(desk.csv(desk.query("SELECT * FROM predictions")).unwrap_err().code, "no_predictions");
}

#[test]
fn names_and_cells_that_look_like_code_stay_text() {
    let names = ["a\"); DROP TABLE data; --", "<b>x</b>", "=1+1", "order", "it's", "two\nlines", "[a]`b`", "høyde"];
    let cells = ["'); DELETE FROM data; --", "<img src=x>", "=cmd|'/c calc'!A1", "@SUM(A1)", "+a", "-b", "\"", "x"];
    let quoted = |texts: [&str; 8]| texts.map(|text| format!("\"{}\"", text.replace('"', "\"\""))).join(",");
    let mut desk = Desk::new(&[("my \"table\"", &format!("{}\n{1}\n{1}\n", quoted(names), quoted(cells)))]);
    desk.sources[0].read.header = Some(true);
    for (name, cell) in names.into_iter().zip(cells) {
        let sql = format!("SELECT {} FROM {} LIMIT 1", sql_name(name), sql_name("my \"table\""));
        assert_eq!(desk.rows(desk.query(&sql)), [[cell]]);
        assert_eq!(desk.rows(desk.preparation(derive(&sql_name(name))))[0][8], cell);
    }
    let csv = desk.csv(desk.query("SELECT * FROM prepared LIMIT 1")).unwrap();
    assert_eq!(csv, csv_text([names.map(Value::from), cells.map(Value::from)]));
    assert!(csv.contains(",'=1+1,") && csv.contains(",'=cmd|'/c calc'!A1,'@SUM(A1),'+a,'-b,"));
}

#[test]
fn names_that_differ_only_in_capitals_are_told_apart_or_refused() {
    let desk = Desk::of("t,T,y\n1,10,0\n2,20,0\n");
    assert!(desk.after(derive("T + 1")).ends_with("2,20,0,21\n"));
    assert!(desk.after(derive("t + 1")).ends_with("2,20,0,3\n"));
    assert!(desk.after(derive("t + T")).ends_with("2,20,0,22\n"));
    assert!(Desk::of("ab,AB\n1,2\n").refusal(derive("Ab")).remedy.contains("own capitals"));
    assert_eq!(desk.csv(desk.query("SELECT * FROM data LIMIT 1")).unwrap(), "t,T,y\n1,10,0\n");
    assert_eq!(desk.csv(desk.query("SELECT * FROM data WHERE T > 10")).unwrap(), "t,T,y\n2,20,0\n");
    let named = Desk::new(&[("t", "t,T\n1,10\n")]);
    assert_eq!(named.rows(named.query("SELECT t.T FROM t")), [[10]]);
}

#[test]
fn a_table_wider_than_sqlite_allows_is_used_by_name() {
    let wide = |columns: usize| {
        let line = |cell: &dyn Fn(usize) -> String| (0..columns).map(cell).collect::<Vec<_>>().join(",");
        Desk::of(&format!("{}\n{}\n", line(&|at| format!("c{at}")), line(&|at| at.to_string())))
    };
    let (ordinary, wider) = (wide(1657), wide(2500));
    assert_eq!(ordinary.rows(ordinary.query("SELECT * FROM data"))[0][1656], 1656);
    assert_eq!(wider.rows(wider.query("SELECT c2499 * 2, count(*) FROM data")), [[4998, 1]]);
    assert!(wider.after(derive("c2400 + c1")).ends_with(",2401\n"));
    assert!(wider.csv(wider.query("SELECT * FROM data")).unwrap_err().message.contains("SQL can use 2,000"));
}

#[test]
fn joins_through_an_index_agree_with_comparing_every_pair() {
    let table = |seed, rows: usize| {
        let mut draws = Seed::new(seed, Purpose::Sample).draws();
        let mut cell =
            |spell: &dyn Fn(usize) -> String| if draws.below(9) == 0 { String::new() } else { spell(draws.below(12)) };
        let line = |row| {
            let spellings: [&dyn Fn(usize) -> String; 4] = [
                &|n| n.to_string(),
                &|n| format!("{:.1}", n as f64 / 2.0),
                &|n| ["a", "A", "1", "2", "2020-01-03", "b"][n / 2].to_owned(),
                &|n| format!("2020-01-{:02}", n + 1),
            ];
            format!("{row},{}\n", spellings.map(&mut cell).join(","))
        };
        format!("id,n,x,word,day\n{}", (0..rows).map(line).collect::<String>())
    };
    let desk = Desk::new(&[("a", &table(1, 60)), ("b", &table(2, 25))]);
    let pairs = ["n", "x", "word"].into_iter().flat_map(|left| ["n", "x", "word"].map(|right| (left, right)));
    for (left, right) in pairs.chain([("day", "day")]) {
        for collation in ["", "COLLATE NOCASE"] {
            let on = |condition: String| {
                desk.rows(desk.query(&format!("SELECT a.id, b.id FROM a LEFT JOIN b ON {condition} ORDER BY 1, 2")))
            };
            let equal = format!("a.{left} = b.{right} {collation}");
            assert_eq!(on(equal.clone()), on(format!("CASE WHEN {equal} THEN 1 END")), "{equal}");
        }
    }
    assert_eq!(desk.rows(desk.query("SELECT count(*) FROM a NATURAL JOIN a AS again WHERE a.id = 0")).len(), 1);
}

/// Cancels as soon as SQLite is given the flag, which the engine's own checks then never see.
struct Impatient<'a>(&'a Desk, Arc<AtomicBool>);

impl Host for Impatient<'_> {
    fn open(&self, path: &str) -> Result<Arc<dyn File>> {
        self.0.host.open(path)
    }

    fn now(&self) -> f64 {
        0.0
    }

    fn emit(&self, _: Event) {}

    fn is_cancelled(&self) -> bool {
        false
    }

    fn cancel_flag(&self) -> Arc<AtomicBool> {
        self.1.store(true, Ordering::Relaxed);
        self.1.clone()
    }
}

const ENDLESS: &str = "WITH RECURSIVE up(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM up)";

#[test]
fn an_endless_query_or_step_is_cancelled() {
    let desk = Desk::of(TYPED);
    let count = format!("{ENDLESS} SELECT count(*) FROM up");
    for table in [desk.query(&count), desk.preparation(derive(&format!("({count})"))).into()] {
        let answer = desk.workbench.answer(&Request::Outline { table }, &Impatient(&desk, Arc::default()));
        assert!(answer.unwrap_err().is_cancelled());
    }
}

#[test]
fn a_result_or_value_past_a_limit_is_refused_by_name() {
    let desk = Desk { workbench: Workbench::new(2_000_000), ..Desk::of(TYPED) };
    let refusal = |sql: &str| desk.csv(desk.query(sql)).unwrap_err().message;
    assert!(refusal(&format!("{ENDLESS} SELECT sin(n) FROM up")).contains("more do not fit in the 1.0 MB"));
    assert!(refusal("SELECT replace(printf('%.9000000c', 'a'), 'a', 'aa')").contains("limit of 16 MB"));
    assert!(refusal(&format!("SELECT {}1", " ".repeat(1_000_000))).contains("the limit is 1.0 MB"));
}

#[test]
fn the_predictions_give_the_reports_scores() {
    let lines: String = (0..90)
        .map(|row| format!("{row},{}\n", if row == 4 { String::new() } else { (row * row % 17).to_string() }))
        .collect();
    let desk = Desk::of(&format!("part,y\n{lines}"));
    let steps = json!([{"op": "filter", "sql": "part < 80"}]);
    let recipe =
        json!({"version": 2, "sources": desk.sources, "steps": steps, "target": "y", "models": [{"kind": "tree"}]});
    let recipe = Recipe::try_from(recipe).unwrap();
    let sql =
        "SELECT count(*), sqrt(avg((y - tree) * (y - tree))), max(row - part) FROM predictions WHERE part_2 = 'test'";
    let query = Query { sql: sql.to_owned(), preparation: recipe.preparation(), run: Some(recipe.clone()), attempt: 0 };
    let row = desk.rows(TableRef::Query(Box::new(query))).remove(0);
    let report: Report = desk.ask(Request::Run { recipe }).unwrap();
    assert_eq!((&row[0], &row[2]), (&json!(report.rows.test), &json!(1)));
    assert!(
        (row[1].as_f64().unwrap() - report.models[1].test.as_ref().unwrap().errors().unwrap().rmse.unwrap()).abs()
            < 1e-12
    );
    assert_eq!((report.rows.read, report.rows.used, report.steps[0].rows_out), (90, 79, 80));
}
