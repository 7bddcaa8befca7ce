//! The functions, as tables. Of several rows with one name, the first that fits the arguments is taken.

use super::operators::{ADD_DAYS, DAYS_BETWEEN};
use crate::sql::tree::{Form, Type};

#[derive(Clone, Copy, PartialEq)]
pub enum Param {
    /// Converted to this type, or refused.
    As(Type),
    /// A whole number or any other.
    Numeric,
    /// The row is passed over unless the argument has this type already.
    Only(Type),
    /// As SQLite holds it.
    Any,
    /// Any count of further arguments, like the one before.
    More,
}

pub struct Function {
    /// With spaces between.
    pub names: &'static str,
    pub params: &'static [Param],
    pub gives: Type,
    pub form: Form,
}

const fn row(
    names: &'static str,
    params: &'static [Param],
    gives: Type,
    sqlite: &'static str,
    spark: &'static str,
) -> Function {
    Function { names, params, gives, form: Form::new(sqlite, spark) }
}

const fn same(names: &'static str, params: &'static [Param], gives: Type, template: &'static str) -> Function {
    row(names, params, gives, template, template)
}

/// Spark has no exact equal of these.
const fn sqlite(names: &'static str, params: &'static [Param], gives: Type, template: &'static str) -> Function {
    Function { names, params, gives, form: Form::of_sqlite("", template) }
}

use Param::{Any, More, Numeric, Only};
use Type::{Boolean, Date, Datetime, Integer, Mixed, Number, Text, Time};

const WHOLE: Param = Param::As(Integer);
const REAL: Param = Param::As(Number);
const TEXT: Param = Param::As(Text);
const DATE: Param = Param::As(Date);
const TIME: Param = Param::As(Time);
const DATETIME: Param = Param::As(Datetime);

/// What has no finite value is missing, as in the engine's own mathematics.
const FINITE: &str = "nullif(nullif(nanvl($f($*), NULL), double('inf')), double('-inf'))";

#[rustfmt::skip]
pub const FUNCTIONS: &[Function] = &[
    // Numbers.
    same("abs", &[Only(Integer)], Integer, "abs($0)"),
    same("abs", &[Numeric], Number, "abs($0)"),
    row("sign signum", &[Numeric], Integer, "sign($0)", "CAST(sign($0) AS BIGINT)"),
    same("ceil ceiling floor trunc", &[Only(Integer)], Integer, "$0"),
    row("ceil ceiling floor", &[REAL], Number, "$f($0)", "if(abs($0) < 1e18, CAST($f($0) AS DOUBLE), $0)"),
    row("trunc", &[REAL], Number, "trunc($0)", "$0 - $0 % 1"),
    same("round", &[REAL], Number, "round($0)"),
    sqlite("round", &[REAL, WHOLE], Number, "round_to($0, $1)"),
    same("pi", &[], Number, "pi()"),
    row("acos acosh asin asinh atan cos degrees ln log10 log2 radians sin sqrt tan tanh", &[Numeric], Number, "$f($0)", "nanvl($f($0), NULL)"),
    row("atanh cosh exp sinh", &[Numeric], Number, "$f($0)", FINITE),
    same("log", &[Numeric], Number, "ln($0)"),
    row("log1p", &[Numeric], Number, "log1p($0)", "log1p($0)"),
    row("atan2 log pow power", &[Numeric, Numeric], Number, "$f($0, $1)", FINITE),
    same("mod", &[REAL, REAL], Number, "mod($0, $1)"),
    // Text.
    same("length len char_length", &[TEXT], Integer, "length($0)"),
    row("octet_length", &[TEXT], Integer, "length(CAST($0 AS BLOB))", "octet_length($0)"),
    row("lower lcase", &[TEXT], Text, "lower_case($0)", "lower($0)"),
    row("upper ucase", &[TEXT], Text, "upper_case($0)", "upper($0)"),
    same("trim ltrim rtrim", &[TEXT], Text, "$f($0)"),
    row("trim", &[TEXT, TEXT], Text, "trim($0, $1)", "trim(BOTH $1 FROM $0)"),
    row("ltrim", &[TEXT, TEXT], Text, "ltrim($0, $1)", "trim(LEADING $1 FROM $0)"),
    row("rtrim", &[TEXT, TEXT], Text, "rtrim($0, $1)", "trim(TRAILING $1 FROM $0)"),
    same("instr", &[TEXT, TEXT], Integer, "instr($0, $1)"),
    row("contains", &[TEXT, TEXT], Boolean, "instr($0, $1) > 0", "contains($0, $1)"),
    row("endswith", &[TEXT, TEXT], Boolean, "substr($0, length($0) - length($1) + 1) = $1", "endswith($0, $1)"),
    row("startswith", &[TEXT, TEXT], Boolean, "instr($0, $1) = 1", "startswith($0, $1)"),
    same("replace", &[TEXT, TEXT, TEXT], Text, "replace($0, $1, $2)"),
    sqlite("substr substring", &[TEXT, WHOLE], Text, "substr($0, $1)"),
    sqlite("substr substring", &[TEXT, WHOLE, WHOLE], Text, "substr($0, $1, $2)"),
    row("left", &[TEXT, WHOLE], Text, "substr($0, 1, max($1, 0))", "left($0, $1)"),
    row("right", &[TEXT, WHOLE], Text, "substr($0, max(length($0) - $1, 0) + 1)", "right($0, $1)"),
    row("concat", &[TEXT, More], Text, "concat($*)", "concat_ws('', $*)"),
    same("concat_ws", &[TEXT, TEXT, More], Text, "concat_ws($*)"),
    sqlite("format printf format_string", &[TEXT], Text, "printf($0)"),
    sqlite("format printf format_string", &[TEXT, Any, More], Text, "printf($*)"),
    sqlite("glob", &[TEXT, TEXT], Boolean, "$1 GLOB $0"),
    sqlite("char", &[WHOLE, More], Text, "char($*)"),
    sqlite("unicode", &[TEXT], Integer, "unicode($0)"),
    sqlite("hex quote typeof", &[Any], Text, "$f($0)"),
    sqlite("json json_array json_object json_type", &[Any, More], Text, "$f($*)"),
    sqlite("json_array_length json_valid", &[Any, More], Integer, "$f($*)"),
    sqlite("json_extract get_json_object", &[TEXT, TEXT, More], Mixed, "json_extract($*)"),
    // Parts of dates and times.
    row("year", &[DATE], Integer, "CAST(substr($0, 1, 4) AS INTEGER)", "year($0)"),
    row("quarter", &[DATE], Integer, "(substr($0, 6, 2) + 2) / 3", "quarter($0)"),
    row("month", &[DATE], Integer, "CAST(substr($0, 6, 2) AS INTEGER)", "month($0)"),
    row("day dayofmonth", &[DATE], Integer, "CAST(substr($0, 9, 2) AS INTEGER)", "day($0)"),
    row("dayofweek dayofyear weekday weekofyear", &[DATE], Integer, "date_field('$f', $0)", "$f($0)"),
    row("hour", &[Only(Datetime)], Integer, "CAST(substr($0, 12, 2) AS INTEGER)", "hour($0)"),
    row("hour", &[TIME], Integer, "CAST(substr($0, 1, 2) AS INTEGER)", "CAST(substr($0, 1, 2) AS INT)"),
    row("minute", &[TIME], Integer, "CAST(substr($0, 4, 2) AS INTEGER)", "CAST(substr($0, 4, 2) AS INT)"),
    row("second", &[TIME], Integer, "CAST(substr($0, 7, 2) AS INTEGER)", "CAST(substr($0, 7, 2) AS INT)"),
    // Arithmetic of dates.
    Function { names: "datediff date_diff", params: &[DATE, DATE], gives: Integer, form: DAYS_BETWEEN },
    Function { names: "date_add dateadd", params: &[DATE, WHOLE], gives: Date, form: ADD_DAYS },
    row("date_sub", &[DATE, WHOLE], Date, "add_seconds($0, $1 * -86400)", "date_sub($0, CAST($1 AS INT))"),
    row("add_months", &[DATE, WHOLE], Date, "add_months($0, $1)", "add_months($0, CAST($1 AS INT))"),
    row("last_day", &[DATE], Date, "add_seconds(add_months(substr($0, 1, 8) || '01', 1), -86400)", "last_day($0)"),
    row("make_date", &[WHOLE, WHOLE, WHOLE], Date, "make_date($0, $1, $2)", "make_date($0, $1, $2)"),
    same("to_date", &[DATE], Date, "$0"),
    same("to_timestamp", &[DATETIME], Datetime, "$0"),
    row("unix_timestamp", &[DATETIME], Integer, "date_field('seconds', $0)", "unix_seconds(CAST($0 AS TIMESTAMP))"),
    row("from_unixtime", &[WHOLE], Datetime, "add_seconds('1970-01-01 00:00:00', $0)", "CAST(timestamp_seconds($0) AS TIMESTAMP_NTZ)"),
    // SQLite's own for dates, which take its modifiers.
    same("date", &[Only(Date)], Date, "$0"),
    row("date", &[Only(Datetime)], Date, "substr($0, 1, 10)", "CAST($0 AS DATE)"),
    row("julianday", &[Only(Date)], Number, "julianday($0)", "unix_date($0) + 2440587.5D"),
    row("unixepoch", &[Only(Date)], Integer, "unixepoch($0)", "unix_date($0) * 86400L"),
    sqlite("date", &[], Date, "date()"),
    sqlite("date", &[Any, More], Date, "date($*)"),
    sqlite("time", &[], Time, "time()"),
    sqlite("time", &[Any, More], Time, "time($*)"),
    sqlite("datetime", &[], Datetime, "datetime()"),
    sqlite("datetime", &[Any, More], Datetime, "datetime($*)"),
    sqlite("julianday", &[], Number, "julianday()"),
    sqlite("julianday", &[Any, More], Number, "julianday($*)"),
    sqlite("unixepoch", &[], Integer, "unixepoch()"),
    sqlite("unixepoch", &[Any, More], Integer, "unixepoch($*)"),
    sqlite("strftime", &[Any, More], Text, "strftime($*)"),
    sqlite("timediff", &[Any, Any], Text, "timediff($0, $1)"),
    // Chance and the clock, which a recipe may not use.
    sqlite("random", &[], Integer, "random()"),
    sqlite("rand", &[], Number, "random() / 18446744073709551616.0 + 0.5"),
    sqlite("current_date", &[], Date, "CURRENT_DATE"),
    sqlite("current_time", &[], Time, "CURRENT_TIME"),
    sqlite("current_timestamp now", &[], Datetime, "CURRENT_TIMESTAMP"),
];

pub const UNREPEATABLE: [&str; 6] = ["random", "rand", "current_date", "current_time", "current_timestamp", "now"];

impl Function {
    /// Its parameter for each of these arguments, if it takes them.
    pub fn params_for(&self, kinds: &[Type]) -> Option<Vec<Param>> {
        let params = match self.params {
            [fixed @ .., last, More] if kinds.len() > fixed.len() => {
                fixed.iter().chain(std::iter::repeat(last)).take(kinds.len()).copied().collect()
            }
            fixed if fixed.len() == kinds.len() && !fixed.contains(&More) => fixed.to_vec(),
            _ => return None,
        };
        params.iter().zip(kinds).all(|(param, kind)| !matches!(param, Only(only) if only != kind)).then_some(params)
    }
}

/// What a function of many rows takes and gives.
#[derive(Clone, Copy, PartialEq)]
pub enum Total {
    Count,
    /// Of numbers, and whole if they are.
    Sum,
    /// A number, from numbers.
    Statistic,
    /// One of the values.
    Pick,
    /// The value of another row of the window. An offset and a default may follow.
    Shift,
    /// Texts, joined.
    List,
    /// Of the row's place in its window.
    Rank(Type),
}

/// Each has its names, those in SQLite and in Spark if they are others, and its kind.
pub const TOTALS: [(&str, Option<[&str; 2]>, Total); 14] = [
    ("count", None, Total::Count),
    ("sum", None, Total::Sum),
    ("total count_if", Some(["sum", "sum"]), Total::Sum),
    ("avg mean", Some(["avg", "avg"]), Total::Statistic),
    ("median stddev_pop var_pop", None, Total::Statistic),
    ("stddev stddev_samp std", Some(["stddev", "stddev"]), Total::Statistic),
    ("variance var_samp", Some(["variance", "variance"]), Total::Statistic),
    ("min max", None, Total::Pick),
    ("first any_value", Some(["first_of", "first"]), Total::Pick),
    ("first_value last_value", None, Total::Pick),
    ("lag lead nth_value", None, Total::Shift),
    ("group_concat string_agg listagg", Some(["group_concat", "listagg"]), Total::List),
    ("row_number rank dense_rank ntile", None, Total::Rank(Integer)),
    ("percent_rank cume_dist", None, Total::Rank(Number)),
];

pub fn total_names() -> impl Iterator<Item = &'static str> {
    TOTALS.iter().flat_map(|(names, ..)| names.split(' '))
}
