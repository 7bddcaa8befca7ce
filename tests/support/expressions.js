// Seeded random well-typed SQL expressions, each with a naive evaluator that knows nothing of SQLite or Spark.
//
// A missing value is null, a date is a count of days, and a datetime or a time is a count of seconds.

const DAY = 86_400;
const iso = (seconds) => new Date(seconds * 1000).toISOString().slice(0, 19).replace("T", " ");
const utc = (days) => new Date(days * DAY * 1000);
const SHOWN = {
  date: (days) => iso(days * DAY).slice(0, 10),
  datetime: iso,
  time: (seconds) => iso(seconds).slice(11),
  condition: Number,
};

/** A value as a cell of a CSV file. */
export const cellOf = (type, value) => (value === null ? "" : String(SHOWN[type]?.(value) ?? value));

const finite = (number) => (Number.isFinite(number) ? number + 0 : null);
const strict = (compute) => (...values) => (values.includes(null) ? null : compute(...values));
const day = (seconds) => Math.floor(seconds / DAY);
const COMPARISONS = {
  "=": (a, b) => a === b,
  "<>": (a, b) => a !== b,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};
const and = (a, b) => (a === false || b === false ? false : a === null || b === null ? null : true);
const or = (a, b) => (a === true || b === true ? true : a === null || b === null ? null : false);

function monthsLater(days, months) {
  const [year, month, date] = [utc(days).getUTCFullYear(), utc(days).getUTCMonth() + months, utc(days).getUTCDate()];
  return Math.min(Date.UTC(year, month, date), Date.UTC(year, month + 1, 0)) / DAY / 1000;
}

/** Each is the type that it gives, its SQL with the types of its operands in braces, and its evaluator. */
const RULES = [
  ["integer", "{integer} + {integer}", strict((a, b) => a + b)],
  ["integer", "{integer} - {integer} * {integer}", strict((a, b, c) => a - b * c)],
  ["integer", "{integer} DIV {integer}", strict((a, b) => finite(Math.trunc(a / b)))],
  ["integer", "{integer} % {integer}", strict((a, b) => finite(a % b))],
  ["integer", "{number} DIV 4", strict((a) => finite(Math.trunc(a / 4)))],
  ["integer", "-{integer}", strict((a) => 0 - a)],
  ["integer", "{condition} + {condition}", strict((a, b) => Number(a) + Number(b))],
  ["integer", "CAST({number} AS INT)", strict((a) => finite(Math.trunc(a)))],
  ["integer", "length({text})", strict((a) => [...a].length)],
  ["integer", "instr({text}, 'a')", strict((a) => a.indexOf("a") + 1)],
  ["integer", "year({date}) - 2000", strict((a) => utc(a).getUTCFullYear() - 2000)],
  ["integer", "month({datetime})", strict((a) => utc(day(a)).getUTCMonth() + 1)],
  ["integer", "day({date})", strict((a) => utc(a).getUTCDate())],
  ["integer", "quarter({date})", strict((a) => Math.floor(utc(a).getUTCMonth() / 3) + 1)],
  ["integer", "dayofweek({date})", strict((a) => utc(a).getUTCDay() + 1)],
  ["integer", "hour({datetime})", strict((a) => Math.floor((a % DAY) / 3600))],
  ["integer", "minute({time})", strict((a) => Math.floor(a / 60) % 60)],
  ["integer", "{date} - {date}", strict((a, b) => a - b)],
  ["integer", "datediff({datetime}, {date})", strict((a, b) => day(a) - b)],
  ["integer", "least({integer}, {integer})", (a, b) => (a === null || (b !== null && b < a) ? b : a)],
  ["integer", "max({integer}, {integer})", strict(Math.max)],
  ["number", "{integer} / {integer}", strict((a, b) => finite(a / b))],
  ["number", "{number} / {number}", strict((a, b) => finite(a / b))],
  ["number", "{number} * {integer} + {number}", strict((a, b, c) => a * b + c)],
  ["number", "{number} - {number}", strict((a, b) => a - b)],
  ["number", "{number} % 1.5", strict((a) => finite(a % 1.5))],
  ["number", "floor({number}) + ceil({number})", strict((a, b) => Math.floor(a) + Math.ceil(b))],
  ["number", "round({number})", strict((a) => finite(Math.sign(a) * Math.round(Math.abs(a))))],
  ["number", "sqrt({number})", strict((a) => finite(Math.sqrt(a)))],
  ["number", "abs({number})", strict(Math.abs)],
  ["number", "coalesce({number}, {integer})", (a, b) => a ?? b],
  ["text", "{text} || '-' || {integer}", strict((a, b) => `${a}-${b}`)],
  ["text", "upper({text})", strict((a) => a.toUpperCase())],
  ["text", "'#' || substr({text}, 2, 3)", strict((a) => `#${a.slice(1, 4)}`)],
  ["text", "concat('(', {text}, {date})", (a, b) => `(${a ?? ""}${cellOf("date", b)}`],
  ["text", "'at ' || CAST({datetime} AS STRING)", strict((a) => `at ${iso(a)}`)],
  ["date", "{date} + {integer} % 400", strict((a, b) => a + (b % 400))],
  ["date", "{date} - INTERVAL 13 MONTHS", strict((a) => monthsLater(a, -13))],
  ["date", "CAST({datetime} AS DATE)", strict(day)],
  ["date", "last_day({date})", strict((a) => monthsLater(a - utc(a).getUTCDate() + 1, 1) - 1)],
  ["datetime", "{datetime} + INTERVAL 90 MINUTES", strict((a) => a + 5400)],
  ["datetime", "{date} + {time}", strict((a, b) => a * DAY + b)],
  ["datetime", "coalesce({datetime}, {date})", (a, b) => a ?? (b === null ? null : b * DAY)],
  ["time", "CAST({datetime} AS TIME)", strict((a) => a % DAY)],
  ["condition", "{condition} AND {condition} OR {condition}", (a, b, c) => or(and(a, b), c)],
  ["condition", "NOT {condition}", strict((a) => !a)],
  ["condition", "{number} IS NULL", (a) => a === null],
  ["condition", "{integer} IN (0, 2, '7')", strict((a) => [0, 2, 7].includes(a))],
  ["condition", "{text} LIKE '%A_%'", strict((a) => /a./i.test(a))],
  ["condition", "{date} <= '2020-06'", strict((a) => cellOf("date", a) < "2020-07")],
  [
    "condition",
    "{datetime} BETWEEN {date} AND {date}",
    (a, low, high) => and(strict((a, b) => day(a) >= b)(a, low), strict((a, b) => day(a) <= b)(a, high)),
  ],
  ...Object.entries(COMPARISONS).flatMap(([sign, holds]) => [
    ["condition", `{integer} ${sign} {number}`, strict(holds)],
    ["condition", `{datetime} ${sign} {date}`, strict((a, b) => holds(day(a), b))],
    ["condition", `{time} ${sign} {datetime}`, strict((a, b) => holds(a, b % DAY))],
    ["condition", `{text} ${sign} {text}`, strict(holds)],
  ]),
  ...["integer", "number", "text", "date", "datetime"].map((type) => [
    type,
    `CASE WHEN {condition} THEN {${type}} ELSE {${type}} END`,
    (condition, a, b) => (condition ? a : b),
  ]),
];

/** A table of `rows` rows, and `count` expressions of its columns with their values. */
export function randomExpressions(seed, count, rows) {
  let state = seed;
  const below = (limit) => Math.floor(((state = (state * 48_271) % 2_147_483_647) / 2_147_483_647) * limit);
  const anyOf = (all) => all[below(all.length)];
  const someDay = () => anyOf([18_292, 18_321, 18_443, 18_444, 18_627, 18_000 + below(900)]);
  const DRAWS = {
    integer: () => below(19) - 6,
    number: () => (below(81) - 30) / 4 + 0.125 * below(2),
    text: () => anyOf(["Lund", "åre", "it's", "a_b", "Ystad", "x\\y", "banana"]),
    date: someDay,
    datetime: () => someDay() * DAY + anyOf([0, DAY - 1, below(DAY)]),
    time: () => anyOf([0, DAY - 1, below(DAY)]),
    condition: () => below(2) === 1,
  };
  const columns = Object.entries(DRAWS).flatMap(([type, draw]) =>
    ["a", "b"].map((letter) => {
      const values = Array.from({ length: rows }, (_, row) => (row > 1 && below(8) === 0 ? null : draw()));
      return { name: `${type}_${letter}`, type, values };
    }),
  );
  const PREFIXES = { date: "DATE ", datetime: "TIMESTAMP ", time: "TIME ", text: "" };
  function expression(type, depth) {
    if (depth > 0) {
      const [, template, evaluate] = anyOf(RULES.filter(([gives]) => gives === type));
      const operands = [];
      const sql = template.replace(/\{(\w+)\}/g, (_, own) => {
        operands.push(expression(own, below(depth)));
        return `(${operands.at(-1).sql})`;
      });
      return { sql, values: Array.from({ length: rows }, (_, row) => evaluate(...operands.map((it) => it.values[row]))) };
    }
    if (type === "condition" || below(4) > 0) {
      const { name, values } = anyOf(columns.filter((column) => column.type === type));
      return { sql: name, values };
    }
    const value = DRAWS[type]();
    const text = type === "number" ? value.toFixed(3) : cellOf(type, value);
    return { sql: type in PREFIXES ? `${PREFIXES[type]}'${text.replaceAll("'", "''")}'` : text, values: Array(rows).fill(value) };
  }
  const line = (row) => columns.map(({ type, values }) => (type === "condition" ? (values[row] ?? "") : cellOf(type, values[row])));
  const lines = Array.from({ length: rows }, (_, row) => [row + 0.5, ...line(row)].join(","));
  const types = [...Object.keys(DRAWS), "condition", "condition", "integer", "number"];
  return {
    csv: [["y", ...columns.map(({ name }) => name)].join(","), ...lines, ""].join("\n"),
    expressions: Array.from({ length: count }, () => anyOf(types)).map((type) => ({ type, ...expression(type, 4) })),
  };
}
