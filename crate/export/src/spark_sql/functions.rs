//! Functions of one row, totals and windows.

use kernelwood_schema::sql::Token;

use super::value::{Kind, Sql, joined};
use super::{Result, Translator, Unsupported};

/// Spark has these under the same names.
const MATHEMATICS: &str = "acos acosh asin asinh atan atan2 atanh cos cosh degrees exp ln log10 log2 pi pow power radians sin sinh sqrt tan tanh";
const GIVE_TEXT: &str = "char concat concat_ws date datetime format hex json json_array json_object json_type ltrim \
    printf quote replace rtrim strftime substr substring time timediff trim typeof";
const GIVE_INTEGERS: &str = "glob instr json_array_length json_valid length like octet_length sign unicode unixepoch";
const GIVE_REALS: &str = "julianday round";
const NEED_ORDER: &str = "cume_dist dense_rank lag lead nth_value ntile percent_rank rank row_number";
const CAPITALS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";
const DATE_FIELDS: [(&str, &str); 7] =
    [("%Y", "yyyy"), ("%m", "MM"), ("%d", "dd"), ("%H", "HH"), ("%M", "mm"), ("%S", "ss"), ("%j", "DDD")];

fn is_among(names: &str, name: &str) -> bool {
    names.split_whitespace().any(|known| known == name)
}

impl Translator {
    /// After its opening bracket.
    pub(super) fn function(&mut self, name: &str) -> Result<Sql> {
        let distinct = if self.take("DISTINCT") { "DISTINCT " } else { "" };
        let arguments = if self.take("*") || self.sees(")") { Vec::new() } else { self.several(Self::expression)? };
        self.expect(")")?;
        let mut suffix = String::new();
        if self.take("FILTER ( WHERE") {
            suffix = format!(" FILTER (WHERE {})", self.condition()?.text);
            self.expect(")")?;
        }
        if self.take("OVER") {
            let window = self.window()?;
            if is_among(NEED_ORDER, name) && !window.contains("ORDER BY") {
                return Err(Unsupported(format!("{name}() over a window with no ORDER BY")));
            }
            suffix += &format!(" OVER ({window})");
        }
        let Some((function, arguments, kind)) = self.total(name, &arguments) else {
            return self.of_one_row(name, arguments);
        };
        let arguments = if name == "count" && arguments.is_empty() { "*".to_owned() } else { joined(&arguments) };
        let text = format!("{function}({distinct}{arguments}){suffix}");
        Ok(match name {
            "total" => Sql::atom(format!("coalesce(CAST({text} AS DOUBLE), 0D)"), kind),
            _ => Sql::atom(text, kind),
        })
    }

    fn window(&mut self) -> Result<String> {
        self.expect("(")?;
        let mut words = Vec::new();
        if self.take("PARTITION BY") {
            words.push(format!("PARTITION BY {}", joined(&self.several(Self::expression)?)));
        }
        if self.take("ORDER BY") {
            let keys = self.several(|it| Ok(it.expression()?.text + &it.direction()))?;
            words.push(format!("ORDER BY {}", keys.join(", ")));
        }
        while !self.take(")") {
            match self.tokens.get(self.place) {
                Some(Token::Word(word))
                    if is_among(
                        "rows range between and unbounded preceding following current row",
                        &word.to_ascii_lowercase(),
                    ) =>
                {
                    words.push(word.to_ascii_uppercase());
                }
                Some(Token::Number(count)) => words.push(count.clone()),
                _ => return Err(self.unexpected()),
            }
            self.place += 1;
        }
        Ok(words.join(" "))
    }

    /// Spark's name for a total or a window function, its arguments, and its type.
    fn total<'n>(&mut self, name: &'n str, arguments: &[Sql]) -> Option<(&'n str, Vec<Sql>, Kind)> {
        let mut values: Vec<Sql> = arguments.iter().cloned().map(Sql::value).collect();
        let of_any_row =
            |value: &Sql| if matches!(value.kind, Kind::Either(_)) { Kind::Either(None) } else { value.kind.clone() };
        let (function, kind) = match (name, values.len()) {
            ("count" | "row_number" | "rank" | "dense_rank" | "ntile", _) => (name, Kind::Integer),
            ("percent_rank" | "cume_dist", _) => (name, Kind::Real),
            ("lag" | "lead", 3)
                if values[0].kind != values[2].kind && values[0].is_number() && values[2].is_number() =>
            {
                [values[0], values[2]] = [0, 2].map(|place| values[place].cast("DOUBLE", Kind::Real));
                (name, Kind::Either(None))
            }
            ("min" | "max", 1) | ("lag" | "lead" | "first_value" | "last_value" | "nth_value", 1..) => {
                (name, of_any_row(&values[0]))
            }
            ("sum" | "total" | "avg" | "median" | "stddev" | "variance", 1) => {
                values[0] = self.as_number(values[0].clone());
                (
                    if name == "total" { "sum" } else { name },
                    if name == "sum" { of_any_row(&values[0]) } else { Kind::Real },
                )
            }
            ("group_concat" | "string_agg", 1..) => {
                self.doubts.insert("Spark may put the parts of group_concat in another order.");
                values[0] = self.as_text(values[0].clone());
                values.resize(2, Sql::string(","));
                ("listagg", Kind::Text)
            }
            _ => return None,
        };
        Some((function, values, kind))
    }

    fn of_one_row(&mut self, name: &str, arguments: Vec<Sql>) -> Result<Sql> {
        let arguments: Vec<Sql> = arguments.into_iter().map(Sql::value).collect();
        if let Some(own) = self.of_choices(name, &arguments).or_else(|| self.of_numbers(name, &arguments)) {
            return Ok(own);
        }
        if let Some(own) = self.of_text(name, &arguments).or_else(|| of_dates(name, &arguments)) {
            return Ok(own);
        }
        let expression = format!("{name}({})", vec!["?"; arguments.len()].join(", "));
        let kinds = [(GIVE_TEXT, Kind::Text), (GIVE_INTEGERS, Kind::Integer), (GIVE_REALS, Kind::Real)];
        match kinds.into_iter().find(|(names, _)| is_among(names, name)) {
            Some((_, kind)) => Ok(self.borrow(name, &expression, &arguments, kind)),
            None if name == "json_extract" => Ok(self.of_json(name, &expression, &arguments)),
            None => Err(Unsupported(format!("this use of {name}()"))),
        }
    }

    pub(super) fn of_json(&mut self, what: &str, expression: &str, arguments: &[Sql]) -> Sql {
        self.doubts.insert("what is taken from JSON is text, even where it is a number.");
        self.borrow(what, expression, arguments, Kind::Text)
    }

    fn of_choices(&mut self, name: &str, arguments: &[Sql]) -> Option<Sql> {
        // The wholeness of the first value for which `test` holds.
        let first = |test: &dyn Fn(&Sql) -> String, values: &[Sql], flags: Vec<String>| {
            let branch = |(value, flag)| format!("WHEN {} THEN {flag} ", test(value));
            format!("CASE {}END", values.iter().zip(flags).map(branch).collect::<String>())
        };
        Some(match (name, arguments) {
            ("likely" | "unlikely" | "likelihood", [value, ..]) => value.clone(),
            ("iif" | "if", [_, _, ..]) => {
                let pairs = arguments.chunks_exact(2);
                let otherwise = pairs.remainder().first().cloned().unwrap_or(Sql::atom("NULL".into(), Kind::Null));
                let (conditions, mut results): (_, Vec<_>) =
                    pairs.map(|it| (self.as_truth(it[0].clone()), it[1].clone())).unzip();
                results.push(otherwise);
                self.choice(conditions, results)
            }
            ("coalesce" | "ifnull", _) => {
                let is_there = |value: &Sql| format!("isnotnull({})", value.text);
                let (values, kind) = self.unified(arguments.to_vec(), |values, flags| first(&is_there, values, flags));
                Sql::call("coalesce", &values, kind)
            }
            ("nullif", [value, other]) => {
                let plain = |it: &Sql| Sql { has_affinity: false, ..it.clone() };
                let is_same = self.comparison("=", plain(value), plain(other));
                Sql::atom(format!("if({}, NULL, {})", is_same.text, value.text), value.kind.clone())
            }
            // Spark's pass over a gap, and SQLite's give one.
            ("min" | "max", _) => {
                let best = |values: &[Sql]| {
                    format!("{}({})", if name == "min" { "least" } else { "greatest" }, joined(values))
                };
                let choose =
                    |values: &[Sql], flags| first(&|it| format!("({}) = {}", it.text, best(values)), values, flags);
                let (values, kind) = self.unified(arguments.to_vec(), choose);
                let gaps: Vec<_> =
                    values.iter().filter(|it| it.constant.is_none()).map(|it| format!("isnull({})", it.text)).collect();
                Sql::atom(
                    if gaps.is_empty() {
                        best(&values)
                    } else {
                        format!("if({}, NULL, {})", gaps.join(" OR "), best(&values))
                    },
                    kind,
                )
            }
            _ => return None,
        })
    }

    fn of_numbers(&mut self, name: &str, arguments: &[Sql]) -> Option<Sql> {
        let real = |text: String| Sql::atom(format!("nanvl({text}, NULL)"), Kind::Real);
        let doubles: Vec<Sql> = arguments
            .iter()
            .map(|it| if it.kind == Kind::Real { it.clone() } else { it.cast("DOUBLE", Kind::Real) })
            .collect();
        Some(match (name, arguments) {
            ("abs", [value]) if value.is_text() => Sql::call(name, &[self.as_number(value.clone())], Kind::Real),
            ("abs", [value]) => Sql::call(name, arguments, value.kind.clone()),
            ("sign", _) => Sql::call(name, &doubles, Kind::Real).cast("BIGINT", Kind::Integer),
            ("round", [value]) => {
                Sql::call(name, &[self.as_number(value.clone()).cast("DOUBLE", Kind::Real)], Kind::Real)
            }
            ("ceil" | "ceiling" | "floor" | "trunc", [value]) if value.kind == Kind::Integer => value.clone(),
            ("ceil" | "ceiling" | "floor" | "trunc", [value]) => {
                let whole = if name == "trunc" {
                    doubles[0].cast("BIGINT", Kind::Integer)
                } else {
                    Sql::call(name, &doubles, Kind::Integer)
                };
                whole.cast("DOUBLE", if value.is_text() { Kind::Real } else { value.kind.clone() })
            }
            ("log", [_]) => real(format!("log10({})", joined(&doubles))),
            _ if is_among(MATHEMATICS, name) || name == "log" || name == "mod" => {
                real(format!("{name}({})", joined(&doubles)))
            }
            _ => return None,
        })
    }

    fn of_text(&mut self, name: &str, arguments: &[Sql]) -> Option<Sql> {
        let is_from = |value: &Sql, least: i64| value.whole_constant().is_some_and(|whole| whole >= least);
        let mut texts =
            |count: usize| -> Vec<Sql> { arguments[..count].iter().map(|it| self.as_text(it.clone())).collect() };
        Some(match (name, arguments) {
            ("length" | "octet_length", [_]) | ("instr", [_, _]) => {
                Sql::call(name, &texts(arguments.len()), Kind::Integer).cast("BIGINT", Kind::Integer)
            }
            ("trim" | "ltrim" | "rtrim", [_]) | ("replace", [_, _, _]) => {
                Sql::call(name, &texts(arguments.len()), Kind::Text)
            }
            ("concat", _) => {
                Sql::call("concat_ws", &[vec![Sql::string("")], texts(arguments.len())].concat(), Kind::Text)
            }
            ("substr" | "substring", [_, start, length @ ..])
                if is_from(start, 1) && length.iter().all(|it| is_from(it, 0)) =>
            {
                Sql::call("substr", &[&texts(1), &arguments[1..]].concat(), Kind::Text)
            }
            // SQLite changes ASCII alone.
            ("lower" | "upper", [_]) => {
                let mut letters = [Sql::string(CAPITALS), Sql::string(&CAPITALS.to_lowercase())];
                letters.rotate_left(usize::from(name == "upper"));
                Sql::call("translate", &[&texts(1), &letters[..]].concat(), Kind::Text)
            }
            _ => return None,
        })
    }
}

fn of_dates(name: &str, arguments: &[Sql]) -> Option<Sql> {
    let (moment, others) = arguments.split_last().filter(|(last, _)| last.kind == Kind::Moment)?;
    let stamp = moment.cast("TIMESTAMP", Kind::Moment).text;
    Some(match (name, others) {
        ("date", []) => Sql::atom(format!("substr({}, 1, 10)", moment.text), Kind::Moment),
        ("unixepoch", []) => Sql::atom(format!("unix_seconds({stamp})"), Kind::Integer),
        ("julianday", []) => Sql::atom(format!("((unix_millis({stamp}) + 210866760000000L) / 86400000D)"), Kind::Real),
        ("strftime", [Sql { constant: Some(format), .. }]) => {
            let without_fields = DATE_FIELDS.iter().fold(format.clone(), |rest, (field, _)| rest.replace(field, " "));
            let is_plain = without_fields.chars().all(|it| "-/:. ".contains(it)) && !format.is_empty();
            let is_apart = DATE_FIELDS.iter().all(|(field, _)| !format.contains(&field.repeat(2)));
            let pattern =
                DATE_FIELDS.iter().fold(format.clone(), |pattern, (field, spark)| pattern.replace(field, spark));
            (is_plain && is_apart).then(|| Sql::atom(format!("date_format({stamp}, '{pattern}')"), Kind::Text))?
        }
        _ => return None,
    })
}
