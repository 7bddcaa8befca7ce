//! SQL means what was typed, or is refused with the right spelling.

use kernelwood_schema::{Outline, Recipe, Report, Request};
use kernelwood_table::Result;
use kernelwood_table::random::{Purpose, Seed};
use serde_json::{Value, json};

use crate::workbench::desk::Desk;

const VISITS: &str = "\
age,rooms,weight,town,day,clock,stamp,ok,leaf length,count,floor,interval
17,7,2.5,Åre,2020-01-31,05:30:00,2020-01-31 23:59:59.5,true,5.5,10,1,3
40,2,-7.25,Lund,2020-12-31,06:00:00,2020-12-31 12:00:00,false,6.5,9,2,4
70,,0.5,,2021-01-01,18:15:00,2021-01-01 00:00:00,true,7.5,X,2,5
";

fn column(desk: &Desk, sql: &str) -> Value {
    let table = desk.query(sql);
    desk.csv(table.clone()).unwrap_or_else(|problem| panic!("{sql}: {problem}"));
    desk.rows(table).into_iter().map(|mut row| row.remove(0)).collect()
}

#[test]
fn expressions_have_their_evident_meaning() {
    let desk = Desk::of(VISITS);
    let cases = [
        ("rooms / 2", json!([3.5, 1.0, null])),
        ("rooms DIV 2", json!([3, 1, null])),
        ("weight DIV 2", json!([1, -3, 0])),
        ("weight % 2", json!([0.5, -1.25, 0.5])),
        ("age % 0", json!([null, null, null])),
        ("round(log(age), 2)", json!([2.83, 3.69, 4.25])),
        ("round(age, -1)", json!([20.0, 40.0, 70.0])),
        ("floor + interval - 1", json!([3, 5, 6])),
        ("`leaf length` > 6", json!([0, 1, 1])),
        ("year(day) * 100 + month(stamp)", json!([202001, 202012, 202101])),
        ("hour(clock) + hour(stamp)", json!([28, 18, 18])),
        ("EXTRACT(YEAR FROM day) || '-' || dayofweek(day)", json!(["2020-6", "2020-5", "2021-6"])),
        ("day + 7", json!(["2020-02-07", "2021-01-07", "2021-01-08"])),
        ("day - '2020-01-01'", json!([30, 365, 366])),
        ("day + INTERVAL 1 MONTH", json!(["2020-02-29", "2021-01-31", "2021-02-01"])),
        ("stamp - INTERVAL '12 hours'", json!(["2020-01-31 11:59:59.5", "2020-12-31 00:00:00", "2020-12-31 12:00:00"])),
        ("day + clock", json!(["2020-01-31 05:30:00", "2020-12-31 06:00:00", "2021-01-01 18:15:00"])),
        ("stamp = '2020-12-31'", json!([0, 1, 0])),
        ("stamp = day", json!([1, 1, 1])),
        ("stamp BETWEEN '2020-01-01' AND DATE '2020-12-31'", json!([1, 1, 0])),
        ("stamp > '2020-12-31'", json!([0, 0, 1])),
        ("stamp IN ('2020-01-31', '2021-01-01 00:00')", json!([1, 0, 1])),
        ("stamp >= '12:00'", json!([1, 1, 0])),
        ("day <= '2020'", json!([1, 1, 0])),
        ("day = '2020-12'", json!([0, 1, 0])),
        ("clock < '6:00'", json!([1, 0, 0])),
        ("day >= CAST('2021-01-01' AS DATE)", json!([0, 0, 1])),
        ("CAST(stamp AS DATE)", json!(["2020-01-31", "2020-12-31", "2021-01-01"])),
        ("CAST(ok AS STRING) || CAST(weight AS STRING)", json!(["true2.5", "false-7.25", "true0.5"])),
        ("strftime('%m', day) > 6", json!([0, 1, 0])),
        ("date_format(stamp, 'dd/MM')", json!(["31/01", "31/12", "01/01"])),
        ("count = 9", json!([0, 1, 0])),
        ("TRY_CAST(count AS INT) > 9", json!([1, 0, null])),
        ("iif(count = 'X', 1, count) > 9", json!([1, 0, 0])),
        ("lower(town) || upper('é')", json!(["åreÉ", "lundÉ", null])),
        ("town LIKE 'å%'", json!([1, 0, null])),
        ("town = ''", json!([0, 0, 1])),
        ("substring(day, 0, 4) + 1", json!([2021, 2021, 2022])),
        ("round(weight + 0.175, 2)", json!([2.68, -7.08, 0.68])),
        ("floor(age / 10) * 10 || 's'", json!(["10s", "40s", "70s"])),
        ("strftime('%H', stamp) >= '6'", json!([1, 1, 0])),
        ("date_format(stamp, 'HH:mm') < '9:00'", json!([0, 0, 1])),
        ("clock BETWEEN '18:00' AND '5:45'", json!([1, 0, 1])),
        ("town IN ('Lund', '')", json!([0, 1, 1])),
        ("trim(town) = ''", json!([0, 0, 1])),
        ("endswith(town, 'nd')", json!([0, 1, null])),
        ("age & 8 > 0", json!([0, 1, 0])),
        ("least(age, rooms)", json!([7, 2, 70])),
        ("age NOT IN (SELECT rooms + 10 FROM data)", json!([0, 1, 1])),
        ("rooms ISNULL OR town NOT GLOB 'L*'", json!([1, 0, 1])),
    ];
    for (expression, expected) in cases {
        assert_eq!(column(&desk, &format!("SELECT {expression} FROM data")), expected, "{expression}");
    }
}

#[test]
fn what_has_no_evident_meaning_is_refused_with_the_right_spelling() {
    let desk = Desk::of(VISITS);
    let cases = [
        ("clock < 6", "hour(clock)"),
        ("day <= 2020", "year(day)"),
        ("2020-06-01 < day", "single quotes"),
        ("day = '2021-02-29'", "day that exists"),
        ("day = '2021-13'", "day that exists"),
        ("day < '01/02/2021'", "year first"),
        ("stamp - day > 1", "datediff(stamp, day)"),
        ("18 < age < 65", "18 < age AND age"),
        ("(18 < age) < 65", "BETWEEN"),
        ("age > 18 & rooms > 3", "Write AND"),
        ("(age > 18) & (rooms > 3)", "Write AND"),
        ("age > 18 && rooms > 3", "Write AND"),
        ("age > 18 || rooms > 3", "Write OR"),
        ("(age > 18) | ok", "Write OR"),
        ("age > 18 & ok", "Write AND"),
        ("age > 18 & floor", "Write AND"),
        ("floor & age > 18", "Write AND"),
        ("rooms = 2 | 7", "Write OR"),
        ("rooms IS NULL | age > 60", "Write OR"),
        ("town = 'Lund' || town IS NULL", "Write OR"),
        ("town LIKE 'L%' || town LIKE 'Å%'", "Write OR"),
        ("strftime('%Y', town) = '2020'", "TRY_CAST"),
        ("strftime('%Y', year(day)) = '2020'", "TRY_CAST"),
        ("date(year(day), month(day), 1) = day", "make_date"),
        ("format(weight, '0.00') = '2.50'", "'%.2f'"),
        ("date_format(day, 'yyyy-mm') = '2020-01'", "MM"),
        ("~ok", "Write NOT"),
        ("age = 17 OR 40", "IN (18, 19)"),
        ("town = 'Åre' OR 'Lund'", "IN ("),
        ("rooms AND age > 3", "TRY_CAST"),
        ("rooms = NULL", "rooms IS NULL"),
        ("rooms NOT IN (2, NULL)", "IS NULL"),
        ("'leaf length' > 6", "write \"leaf length\""),
        ("'town' = 'Lund'", "write town"),
        ("length('town') > 3", "write town"),
        ("town = \"Lund\"", "write 'Lund'"),
        ("town = ‘Lund’", "straight quotes"),
        ("count > 9", "TRY_CAST"),
        ("town + '!' = 'a'", "||"),
        ("year(age) = 2020", "make_date"),
        ("strftime(day, '%Y') = '2020'", "strftime('%Y-%m', day)"),
        ("date(day, '+1 dy') > day", "'+1 month'"),
        ("2age > 3", "needs a *"),
        ("age = (SELECT age FROM data)", "LIMIT 1"),
        ("age > avg(age)", "HAVING"),
    ];
    for (condition, spelling) in cases {
        let outcome = desk.csv(desk.query(&format!("SELECT * FROM data WHERE {condition}")));
        assert!(outcome.as_ref().is_err_and(|problem| problem.remedy.contains(spelling)), "{condition}: {outcome:?}");
    }
    for sql in ["SELECT avg('age') FROM data", "SELECT 1 FROM data ORDER BY 'age'", "SELECT town, avg(age) FROM data"] {
        assert_eq!(desk.csv(desk.query(sql)).unwrap_err().code, "bad_sql", "{sql}");
    }
}

#[test]
fn queries_of_every_shape_run() {
    let desk = Desk::new(&[("data", VISITS), ("floors", "floor,name\n2,two\n3,three\n")]);
    let cases = [
        ("DESCRIBE floors", json!(["floor", "name"])),
        ("SELECT floor FROM data FULL JOIN floors USING (floor) ORDER BY 1", json!([1, 2, 2, 3])),
        ("SELECT name FROM data NATURAL JOIN floors GROUP BY floor", json!(["two"])),
        ("SELECT town, max(weight) FROM data", json!(["Åre"])),
        ("SELECT sum(age) AS age FROM data GROUP BY floor HAVING age > 100", json!([110])),
        ("SELECT age DIV 50 AS band, count(*) FROM data WHERE band < 9 GROUP BY band ORDER BY count(*)", json!([1, 0])),
        ("SELECT age FROM data d WHERE EXISTS (SELECT 1 FROM floors WHERE floor = d.floor) LIMIT 1, 5", json!([70])),
        ("SELECT sum(age) OVER w FROM data WINDOW w AS (ORDER BY day RANGE 1 PRECEDING)", json!([17, 40, 110])),
        ("SELECT lag(age, 1, 0.5) OVER (ORDER BY day) / 2 FROM data", json!([0.25, 8.5, 20.0])),
        ("SELECT group_concat(DISTINCT floor) || count(*) FILTER (WHERE ok) FROM data", json!(["1,22"])),
        ("SELECT day FROM data UNION SELECT '2020-1-31' ORDER BY day DESC LIMIT 1 OFFSET 2", json!(["2020-01-31"])),
        (
            "WITH up(n) AS (SELECT 4 UNION ALL SELECT n / 2 FROM up WHERE n > 1) SELECT n % 3 FROM up",
            json!([1.0, 2.0, 1.0]),
        ),
        ("SELECT age FROM data WHERE (floor, 'two') IN (SELECT * FROM floors) AND town IS NOT NULL", json!([40])),
        ("SELECT column1 FROM (VALUES (1), (2.5)) WHERE column1 > 1", json!([2.5])),
    ];
    for (sql, expected) in cases {
        assert_eq!(column(&desk, sql), expected, "{sql}");
    }
    let names =
        desk.csv(desk.query("SELECT AGE, d.town, avg( age ), 'å' || 1, (floor) FROM data d WHERE 0 GROUP BY 1, 2, 5"));
    assert_eq!(names.unwrap(), "age,town,avg( age ),'å' || 1,floor\n");
    let outline: Outline =
        desk.ask(Request::Outline { table: desk.query("SELECT 1 FROM data WHERE count > '5'") }).unwrap();
    assert_eq!(outline.notices[0].code, "text_as_number");
}

#[test]
fn a_long_chain_runs_and_a_longer_one_is_refused() {
    let desk = Desk::of(VISITS);
    let sum = |terms: usize| format!("SELECT {} FROM data LIMIT 1", vec!["age"; terms].join(" + "));
    assert_eq!(column(&desk, &sum(900)), json!([17 * 900]));
    let doubling: String = (1..60).map(|at| format!(", a{0} + a{0} AS a{at}", at - 1)).collect();
    for sql in [
        sum(100_000),
        format!("SELECT {}1{}", "(".repeat(500), ")".repeat(500)),
        format!("SELECT 1{}", " UNION SELECT 1".repeat(50_000)),
        format!("SELECT 1 AS a0{doubling}"),
    ] {
        assert!(desk.csv(desk.query(&sql)).unwrap_err().message.contains("too deeply"));
    }
}

#[test]
fn ill_typed_expressions_never_give_rows() {
    let (desk, mut draws) = (Desk::of(VISITS), Seed::new(18, Purpose::Sample).draws());
    let mut any = |choices: &[&str]| choices[draws.below(choices.len())].to_owned();
    for _ in 0..600 {
        let number = any(&["age", "6", "weight * 2", "year(day)", "2020-01-01", "abs(floor)", "coalesce(rooms, 1)"]);
        let day = any(&["day", "stamp", "day + 1", "date(stamp)", "CAST('2020-01-01' AS DATE)", "max(day, day)"]);
        let time = any(&["clock", "time(stamp)", "coalesce(clock, '00:00')"]);
        let word = any(&["town", "'soon'", "lower(town)", "town || 'x'", "'2021-02-30'", "'leaf length'"]);
        let (moment, order, sign) = (any(&[&day, &time]), any(&["<", "<=", ">", ">="]), any(&["=", "<>", "<", ">="]));
        let condition = format!("{number} {order} age");
        let faults = [
            &format!("{moment} {sign} {number}"),
            &format!("{number} {sign} {moment}"),
            &format!("{moment} BETWEEN {number} AND 9"),
            &format!("{moment} IN ({number}, 7)"),
            &format!("day {sign} {time}"),
            &format!("{moment} {sign} {word}"),
            &format!("{number} {order} {word}"),
            &format!("({moment}) {} {number} > 1", any(&["*", "/", "%", "DIV"])),
            &format!("{time} + {number} > '06:00'"),
            &format!("{}({}) > 1", any(&["sqrt", "round", "abs", "log"]), any(&[&moment, &word])),
            &format!("{}({}) > 1", any(&["year", "month", "dayofyear"]), any(&[&number, &time, &word])),
            &format!("{condition} {order} {number}"),
            &format!("{condition} {} {condition}", any(&["&", "|", "||"])),
            &format!("{} {sign} NULL", any(&[&number, &moment, &word])),
            &format!("coalesce({moment}, {number}) IS NULL"),
        ];
        let fault = any(&faults.map(String::as_str));
        let around =
            any(&["$", "NOT ($)", "($) OR ok", "iif($, 1, 0) = 1", "CASE WHEN $ THEN true END"]).replace('$', &fault);
        let outcome = desk.csv(desk.query(&format!("SELECT * FROM data WHERE {around}")));
        assert!(outcome.as_ref().is_err_and(|problem| !problem.remedy.is_empty()), "{around}: {outcome:?}");
    }
}

fn of_version_1(desk: &Desk, op: &str, sql: &str) -> Value {
    let step =
        if op == "derive" { json!({"op": op, "name": "made", "sql": sql}) } else { json!({"op": op, "sql": sql}) };
    json!(
        Recipe::try_from(json!({"version": 1, "sources": desk.sources, "target": "age", "steps": [step]}))
            .unwrap()
            .steps
    )
}

#[test]
fn version_1_sql_keeps_its_meaning_in_a_new_spelling() {
    let desk = Desk::of(VISITS);
    for (old, new, values) in [
        ("age / 2 / 2 + weight / 2", Some("age DIV 2 DIV 2 + weight / 2"), json!([5.25, 6.375, 17.25])),
        ("1.0 * age / 2", None, json!([8.5, 20.0, 35.0])),
        ("weight % 2.9", Some("trunc(weight) % trunc(2.9)"), json!([0.0, -1.0, 0.0])),
        ("log(100) + log(2, 8)", Some("log10(100) + log(2, 8)"), json!([5.0, 5.0, 5.0])),
        ("strftime('%Y', day) / 10", Some("strftime('%Y', day) DIV 10"), json!([202, 202, 202])),
        ("CAST(age AS DECIMAL(10,2)) / 7", Some("CAST(age AS NUMERIC) DIV 7"), json!([2, 5, 10])),
        (
            "iif(age > 18, age, 0.5) / 3",
            Some(
                "iif(typeof((iif(age > 18, age, 0.5)) * (3)) = 'integer', iif(age > 18, age, 0.5) DIV 3, iif(age > 18, age, 0.5) / 3)",
            ),
            json!([0.5 / 3.0, 13.0, 23.0]),
        ),
        ("substr(town, 0, 3)", Some("substr(town, 1, (3) - 1)"), json!(["År", "Lu", null])),
    ] {
        let steps = of_version_1(&desk, "derive", old);
        let effect = desk.trace(steps.clone()).effects.remove(0);
        assert_eq!((effect.upgraded_sql.as_deref(), effect.notices.len()), (new, usize::from(new.is_some())));
        let made =
            |steps| Value::from_iter(desk.rows(desk.preparation(steps)).into_iter().map(|mut row| row.remove(12)));
        assert_eq!(made(steps), values, "{old}");
        assert_eq!(made(json!([{"op": "derive", "name": "made", "sql": new.unwrap_or(old)}])), values, "{old}");
    }
    let query = of_version_1(
        &desk,
        "sql",
        "SELECT half/2, substr('15', 1, 2) / 2 AS t FROM (SELECT age / 2 AS half FROM data)",
    );
    let upgraded = desk.trace(query.clone()).effects.remove(0).upgraded_sql;
    assert_eq!(desk.after(query), "half/2,t\n4,7\n10,7\n17,7\n");
    assert_eq!(desk.after(json!([{"op": "sql", "sql": upgraded}])), "half/2,t\n4,7\n10,7\n17,7\n");
    assert!(desk.trace(of_version_1(&desk, "filter", "clock < 6")).problem.is_some());
}

#[test]
fn new_rows_take_what_a_query_computes_from_one_row() {
    let lines: String = (1..40).map(|x| format!("{x},{},{}\n", x % 3, 6 * x)).collect();
    let desk = Desk::new(&[("data", &format!("x,g,y\n{lines}")), ("groups", "g,size\n0,5\n1,6\n2,9\n")]);
    let predicted = |sql: &str, query: Value| -> Result<f64> {
        let recipe = json!({
            "version": 2, "sources": desk.sources, "steps": [{"op": "sql", "sql": sql}], "target": "y",
            "models": [{"kind": "linear"}], "queries": [query],
        });
        let report: Report = desk.ask(Request::Run { recipe: Recipe::try_from(recipe).unwrap() })?;
        Ok(report.models[1].predictions[0].as_f64().unwrap().round())
    };
    for sql in [
        "SELECT 2 * x AS x, y FROM data WHERE x < 30 ORDER BY y DESC LIMIT 25",
        "WITH half AS (SELECT x / 2 AS h, y FROM data) SELECT h + 1 AS x, y FROM half",
        "SELECT x - 1 AS x, y FROM groups JOIN data USING (g) UNION ALL SELECT 99, 600",
    ] {
        assert_eq!(predicted(sql, json!({"x": 50})), Ok(300.0), "{sql}");
        assert_eq!(desk.notices(json!([{"op": "sql", "sql": sql}])), "");
    }
    let centred = |name: &str| format!("SELECT x - avg(x) OVER () AS {name}, y FROM data");
    assert!(desk.notices(json!([{"op": "sql", "sql": centred("c")}])).contains("ready made"));
    assert_eq!(predicted(&centred("c"), json!({"c": 30})), Ok(300.0));
    assert_eq!(predicted(&centred("c"), json!({"x": 50})).unwrap_err().code, "absent_feature");
    assert!(desk.notices(json!([{"op": "sql", "sql": centred("x")}])).contains("cannot predict new rows"));
    assert_eq!(predicted(&centred("x"), json!({"x": 50})).unwrap_err().code, "not_row_by_row");
}

#[test]
fn numbers_with_a_word_among_them_are_never_ordered_as_text() {
    let desk = Desk::of("score,day\n9,2020-01-01\n100,2020-02-01\nabsent,2021-01-01\n10,2021-02-01\n20,2021-03-01\n");
    assert_eq!(
        column(&desk, "SELECT score FROM data WHERE score <> 'absent' ORDER BY 1"),
        json!(["9", "10", "20", "100"])
    );
    assert_eq!(column(&desk, "SELECT max(score) FROM data WHERE score <> 'absent'"), json!([100]));
    assert!(desk.csv(desk.query("SELECT min(score) FROM data")).unwrap_err().message.contains("absent"));
    assert_eq!(column(&desk, "SELECT year(day) AS day FROM data GROUP BY day"), json!([2020, 2021]));
}
