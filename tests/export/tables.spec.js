// The scripts must read and prepare a table to the same cells as Kernelwood.

import { readdirSync } from "node:fs";
import { gzipSync } from "node:zlib";

import { expect, test } from "@playwright/test";

import { sharedPath } from "../support/data.js";
import { driven, saved, tableDifferences, TARGETS } from "../support/exporting.js";
import { cellOf, randomExpressions } from "../support/expressions.js";
import { kernelwood } from "../support/native.js";
import { xlsx, zip } from "../support/packing.js";

const VISITS = `y,n,m,x,word,day,clock,stamp,ok,packed,count,town
1.5,7,2,2.675,Åsa,2024-02-29,09:05:00,2024-02-29 09:05:00,true,"+012,a,3.5",4,007
2.5,-7,2,-0.5,12abc,2023-12-31,24:00:00,2023-12-31 23:59:59.5,false,"-003,b,9999",X,12
3.5,,0,,,,,,,,,
4.5,100000,-3,4,it's,2024-06-01,00:00:00,2024-06-01 00:00:00,true,"9999,NA",0,99
5.5,7,2,1e21,A_b,2024-06-15,14:30:00,2024-06-15 14:30:00,false,"0,c,1",12,12
`;
const TOWNS = "id,name,x\n7,Lund,1.5\n12,Ystad,2.5\n40,Kiruna,\n";

const EXPRESSIONS = [
  ...["n / m", "n % m", "x % m", "n / 0", "x / m", "-n / 2", "1.0 * n / m", "n * n * n", "999 * 999 * 999 * 999"],
  ...["coalesce(x, 1) / 2", "CASE WHEN ok THEN 3 ELSE 2.5 END / 2", "iif(n > 0, n, x) / 2", "max(n, 2.5) / 2"],
  ...["min(n, m)", "nullif(n, 7)", "abs(n) + sign(x)", "round(x)", "round(x, 2)", "ceil(x / 1e9)", "floor(n) / 2"],
  ...["sqrt(x)", "ln(m)", "log(n)", "log(2, n)", "pow(m, 2) / 8", "exp(x)", "mod(n, m)", "n & 3", "~m"],
  ...["n > m", "NOT n", "ok AND x + 0", "n IS NULL", "n IS NOT 7", "n IS TRUE", "n NOT IN (7, 3)", "n IN ('7', 3)"],
  ...["m BETWEEN 0 AND 2", "ok + 1", "ok = 'true'", "n = '7'", "count = 12", "town + 1", "TRY_CAST(word AS INTEGER)"],
  ...["CAST(x / 1e9 AS INTEGER)", "CAST(n AS REAL) / 2", "word || n", "'#' || x", "concat(word, '-', n)"],
  ...["upper(word)", "lower(word)", "length(word) / 2", "substr(word, 2, 2)", "substr(word, -2)", "instr(word, 'a')"],
  ...["replace(word, '''', '\\')", "word LIKE 'a_B'", "word GLOB '*s*'", "printf('%03d!', n)", "'${x}'"],
  ...["CASE m WHEN 2 THEN 'two' WHEN 0 THEN NULL ELSE 'other' END", "day >= '2024-06'", "clock < '9:30'"],
  ...["stamp > '2024-06-01T00:00'", "julianday(stamp) - julianday(day)", "strftime('%Y/%j', day) || 'x'"],
  ...["strftime('%w', day) + 0", "date(stamp)", "date(day, '+1 month')", "unixepoch(day) / 86400", "time(stamp)"],
  ...["(500 + 500) * 900 * 900 * 900", "round(town)", "n DIV m", "round(n, -1)", "round(x * 0.25, 2)", "trunc(x)"],
  ...["weekofyear(day) * 1000 + dayofyear(day) + weekday(stamp)", "date_trunc('week', stamp)", "trunc(day, 'MM')"],
  ...["stamp + 0.5", "unix_timestamp(stamp)", "from_unixtime(n)", "make_date(2023, m, 29)", "add_months(day, 12)"],
  ...["date_format(stamp, 'dd.MM.yyyy HH')", "TRY_CAST(word AS DATE)", "CAST(ok AS STRING) || '!'", "right(word, 2)"],
  ...["word LIKE 'å%'", "trim(word, 'ac')", "word = 'A_B' COLLATE NOCASE", "greatest(day, '2024-01-01')", "second(clock)"],
];

const STEPS = [
  { op: "unpack", column: "packed", by: ",", into: { first: 0, letter: 1, third: 2 } },
  { op: "missing", codes: { first: [9999], third: ["9999"], day: ["2023-12-31"] } },
  { op: "replace", columns: ["count"], values: { X: 1.5 } },
  { op: "replace", columns: ["ok"], values: { true: "yes", "": "unknown" } },
  { op: "fill", columns: ["n", "m", "x"], value: 0.5 },
  { op: "date_parts", column: "stamp", parts: ["year", "month", "day", "weekday", "day_of_year", "hour"] },
  { op: "date_parts", column: "clock", parts: ["hour"] },
  { op: "join", source: "towns", on: { town: "id" }, keep_unmatched: true },
  { op: "rename", names: { n: "m", m: "n" } },
  { op: "filter", sql: "m / 2 <> 0.25 OR word IS NULL -- a comment" },
];

/** Spark keeps no order of rows through drop_repeats. */
const IN_ORDER = { op: "sql", sql: "SELECT * FROM visits ORDER BY y" };

const QUERIES = [
  "SELECT y, v.n / 2 half, name, day FROM visits v LEFT JOIN towns t ON t.id = v.m + 5 ORDER BY y DESC LIMIT 4",
  `WITH sums(m, total) AS (SELECT m, sum(n) FROM visits GROUP BY m HAVING count(*) > 0)
   SELECT *, total / 4 AS share, lag(n, 1, 0.5) OVER (ORDER BY y) AS before, (SELECT avg(x) FROM towns) AS usual
   FROM visits JOIN sums USING (m) WHERE share IS NOT NULL OR y IN (SELECT x + 1 FROM towns) ORDER BY 1`,
  `SELECT max(y) AS y, word, count_if(ok) AS fine, (SELECT name FROM towns WHERE id = 7) AS town FROM visits
   WHERE n NOT IN (SELECT x FROM towns) GROUP BY m ORDER BY 1`,
  `SELECT y, sum(m) OVER w AS recent, size FROM visits FULL JOIN (VALUES (2, 0.5), (0, 7)) AS sizes(m, size) USING (m)
   WINDOW w AS (ORDER BY day RANGE 20 PRECEDING) ORDER BY y`,
  "SELECT y, n FROM visits UNION ALL SELECT id, 0.5 FROM towns ORDER BY y",
];

/** Spark's split sorts by every column, so the scripts read them all. */
function recipe(sources, target, changes = {}) {
  const split = { kind: "spark", weights: [1, 1e-9], test_part: 1 };
  return { version: 2, sources, target, split, folds: { kind: "none" }, models: [], ...changes };
}

function visits(steps) {
  const sources = ["visits", "towns"].map((name) => ({ name, files: [`${name}.csv`] }));
  return saved(recipe(sources, "y", { steps }), { files: { "visits.csv": VISITS, "towns.csv": TOWNS } });
}

/** Each has the column y. */
const FILES = [
  {
    "a.csv":
      'Report\n\ny;price;day;at\n1,5;"1.234,50 €";31.01.2021;9:05 PM\n2;(3,00 €);1.2.2021;0:10\n3,5;-;;\n4;5 €;2.2.2021;1:00\nSource: us\n',
  },
  { "a [1].csv.gz": gzipSync('y,text,code\n1,"two\nlines, ""quoted""",NA\n2,  padded ,SE\n3,?,NO\n4,5" nail,DK') },
  { "a.csv": "y,b,c\n1,2,x\n2,3,y\n", "b.csv": "c;y;d\nz;3,5;TRUE\nw;4,5;FALSE\n" },
  { "a.txt": Buffer.from("\ufeffy\twhen\n1\t4 Mar 2021 09:05+02:00\n2\t2021-03-05T10:00Z\n3\t\n", "utf16le") },
  {
    "a.csv":
      "y,Money,,Dates,,,Other,,\n,loss,gain,born,month,at,spent,ratio,sign\n" +
      '1,"$(1,200.50)",(1.5),1/13/48,2020-01,2022-01-03T00:30+01:00,26:30:00,inf,\'=1\n' +
      "2, $-  ,-,1/13/25,Feb 2020,2022-07-03T00:30+02:00,9:15,2.5,+\n3,$7,2.5,1/13/36,3/2020,,1 day 0:30:00,-inf,b\n4,$8,1,,,,,7.5,\n",
  },
  { "a.csv": 'y,day,sold\n" $6,045.18 "," 2020-01-03 "," yes "\n" $(2.50)","2020-01-04 ",no\n $-   ,2020-01-05,"no "\n$4,2020-01-06,yes\n' },
  { "a.csv": "shop,month,y\nAlm,1,1\nAlm,2,2\nAlm Total,,3\nTotal Wine,1,4\nTotal Wine,2,6\nTotal Wine Total,,10\n" },
  { "a.csv": "shop,y\na,1\nb,2\nNorth Total,3\nc,4\nd,6\nSouth Total,10\nGrand Total,13\n" },
  { "a.arff": "@relation r\n@attribute y real\n@attribute k {'a b',c}\n@data\n1,'a b'\n% note\n2,?\n3,c\n" },
  { "a.zip": zip({ "in/a.csv": "y  name\n1   a\ny  name\n2   b\n3   c\n" }) },
  {
    "a.xlsx": xlsx({
      Notes: [["Read me"]],
      Data: [
        ["y", "word"],
        [1, "a"],
        [2.5, "00501"],
        [3, "c"],
      ],
    }),
  },
];

/** Cells and values that only their column's own spelling makes clear. */
const SPELLINGS = `y;day;weight;pair;share;amount;code;forced;pressure
1;03.04.2021;1,500;1,250|x;5%;1.000,5;7;3f;10105,1
2;later;bad;2,500|y;999%;;7D;1 2;10100,0
3;05.04.2021;2,5;3,750|z;7%;2,5;x;4;9999,9
4;06.04.2021;3,5;3,750|z;8%;2,5;y;1_0;10110,5
`;

function spellings() {
  const steps = [
    { op: "missing", codes: { day: "later", weight: "bad", share: ["999%", "x1"], code: 7, pressure: 9999.9 } },
    { op: "fill", columns: "amount", value: "2.000,5" },
    { op: "unpack", column: "pair", by: "|", into: { first: 0 } },
    { op: "rename", names: { pressure: "packed" } },
    { op: "select", columns: ["y", "packed", "day", "weight", "first", "share", "amount", "code", "forced"] },
    { op: "unpack", column: "packed", by: ",", into: { hectopascals: 0, quality: 1 } },
  ];
  const sources = [{ files: ["a.csv"], read: { types: { forced: "number" } } }];
  return saved(recipe(sources, "y", { steps }), { files: { "a.csv": SPELLINGS } });
}

/** A key and a constant whose meaning depends on which file they are of. */
function twoHabits() {
  const files = {
    "a.csv": "y,day,ok,done\n1.5,2021-04-03,true,true\n2.5,2021-03-04,false,\n3.5,2021-05-06,true,false\n",
    "b.csv": "when;ok;size\n03/04/2021;fine;1,5\n06/05/2021;poor;2,5\nnever;fine;3,5\nsoon;poor;4,5\n",
  };
  const steps = [
    { op: "join", source: "other", on: { day: "when" } },
    { op: "fill", columns: "done", value: "WAHR" },
    { op: "sql", sql: "SELECT * FROM main WHERE ok = 'true' ORDER BY y" },
  ];
  const sources = [{ name: "main", files: ["a.csv"] }, { name: "other", files: ["b.csv"] }];
  return saved(recipe(sources, "y", { steps }), { files });
}

async function expectSameTables(target, cases) {
  const found = await driven(target, "table", cases);
  for (const [place, one] of cases.entries()) {
    expect.soft(tableDifferences(found[place], await one.table()), one.folder).toEqual([]);
  }
}

for (const target of TARGETS) {
  test(`${target}: steps, SQL and awkward files give Kernelwood's cells`, { tag: target === "pyspark" ? "@full" : [] }, async () => {
    const read = (files) => saved(recipe([{ files: Object.keys(files) }], "y"), { files });
    const cases = [
      visits(EXPRESSIONS.map((sql) => ({ op: "derive", name: `is ${sql}`, sql }))),
      visits(STEPS),
      spellings(),
      twoHabits(),
      visits([
        { op: "drop_repeats", columns: ["word", "m"] },
        { op: "drop_missing" },
        { op: "select", columns: ["y", "day"] },
        IN_ORDER,
      ]),
      ...QUERIES.map((sql) => visits([{ op: "sql", sql }])),
      ...FILES.map(read),
    ];
    await expectSameTables(target, await Promise.all(cases));
  });

  test(`${target}: random expressions have the values that a naive evaluator gives`, { tag: target === "pyspark" ? "@full" : [] }, async () => {
    const cases = [];
    for (const seed of [11, 222, 3333, 44_444, 555_555]) {
      const { csv, expressions } = randomExpressions(seed, 60, 12);
      const sql = `SELECT y, ${expressions.map((it, place) => `${it.sql} AS e${place}`).join(", ")} FROM data ORDER BY y`;
      const steps = [{ op: "sql", sql }];
      cases.push(await saved(recipe([{ files: ["data.csv"] }], "y", { steps }), { files: { "data.csv": csv } }));
      const { rows } = await cases.at(-1).table();
      for (const [place, { sql: expression, type, values }] of expressions.entries()) {
        const plain = (cell) => (cell !== "" && type === "number" ? Number(cell) + 0 : cell);
        const [found, wanted] = [rows.map((row) => row[place + 1]), values.map((value) => cellOf(type, value))];
        expect.soft(found.map(plain), expression).toEqual(wanted.map(plain));
      }
    }
    await expectSameTables(target, cases);
  });

  test(`${target}: the shared awkward files give Kernelwood's cells`, { tag: "@full" }, async () => {
    test.skip(!sharedPath("inputs"), "The shared files are not here.");
    const cases = [];
    for (const data of ["inputs/read", "inputs/everyday/read", "inputs/public/found", "inputs/public/csv-spectrum", "data/classic"].map(
      sharedPath,
    )) {
      for (const file of readdirSync(data).filter((name) => !name.endsWith(".json"))) {
        const { rows, columns } = await kernelwood(["inspect", `${data}/${file}`], 1);
        const column = columns.find(({ type, sd, missing }) => type !== "boolean" && sd > 0 && rows - missing > 2);
        if (column) cases.push(await saved(recipe([{ files: [file] }], column.name), { data }));
      }
    }
    expect(cases.length).toBeGreaterThan(20);
    await expectSameTables(target, cases);
  });
}
