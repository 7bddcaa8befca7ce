//! Columns and cells of each type, in a script.

use kernelwood_schema::text::{any_boolean, cell_text};
use kernelwood_schema::{Cell, CellFormat, ColumnHead, ColumnType, DateOrder, json_number};

use crate::Writer;
use crate::python::{Py, call, code, dict, flag, group, json, number, text};

/// Numbers with a point, and dates with the year first.
pub const PLAIN: CellFormat = CellFormat {
    decimal: '.',
    order: DateOrder::Ymd,
    last_year: None,
    is_utc: false,
    pair_unit: None,
    is_dash_zero: false,
    infinities: None,
    is_iso: false,
};

pub fn kind_in(columns: &[ColumnHead], name: &str) -> ColumnType {
    columns.iter().find(|column| column.name == name).map_or(ColumnType::Text, |column| column.kind)
}

pub fn as_kind(column: Py, kind: ColumnType) -> Py {
    call("as_kind", [column, text(kind.name())])
}

fn order_argument(order: DateOrder) -> Option<Py> {
    match order {
        DateOrder::Dmy => None,
        DateOrder::Mdy => Some(text("mdy").named("order")),
        DateOrder::Ymd => Some(text("ymd").named("order")),
    }
}

impl Writer<'_> {
    /// A column of `table`.
    pub fn cell(&self, name: Py) -> Py {
        if self.is_spark() { call("col", [name]) } else { group("table[", [name], "]") }
    }

    /// Text as a column of that type. A lenient reading makes a gap of what it can't read.
    pub fn parsed(&self, column: Py, kind: ColumnType, spelling: &CellFormat, is_lenient: bool) -> Py {
        if kind == ColumnType::Text {
            return column;
        }
        let is_spelt_out = kind.is_moment() && !spelling.is_iso;
        let mut arguments = vec![column, text(kind.name())];
        arguments.extend((kind.is_numeric() && spelling.decimal == ',').then(|| text(",").named("decimal")));
        arguments.extend(order_argument(spelling.order).filter(|_| is_spelt_out && kind != ColumnType::Time));
        if matches!(kind, ColumnType::Date | ColumnType::Datetime) && is_spelt_out {
            arguments.extend(spelling.last_year.map(|year| number(year).named("last_year")));
            arguments.extend(spelling.is_utc.then(|| flag(true).named("is_utc")));
        }
        if kind.is_numeric() {
            let infinities =
                spelling.infinities.into_iter().flat_map(|[below, above]| [("-inf", below), ("inf", above)]);
            let words: Vec<_> = infinities.chain(spelling.is_dash_zero.then_some(("-", 0.0))).collect();
            let words = words.iter().map(|(word, value)| (text(word), json(&json_number(*value))));
            arguments.extend((words.len() > 0).then(|| dict(words).named("words")));
            arguments.extend(spelling.pair_unit.map(|unit| number(unit).named("pair_unit")));
        }
        arguments.extend(is_lenient.then(|| flag(true).named("is_lenient")));
        let is_in_python = is_spelt_out || (kind.is_numeric() && spelling.pair_unit.is_some());
        call(if is_in_python && self.is_spark() { "parse_in_python" } else { "parse" }, arguments)
    }

    /// How a step reads the cells of one of its columns.
    pub fn spelling(&self, index: usize, name: &str) -> CellFormat {
        let own = self.blueprint.steps[index].spellings.iter().find(|it| it.0 == name);
        own.map_or(PLAIN, |(_, format)| *format)
    }
}

/// A recipe's value as a column of that type would hold it, if it can.
pub fn literal(value: &Cell, kind: ColumnType, spelling: &CellFormat) -> Option<Py> {
    let written = cell_text(value);
    match kind {
        _ if written.is_empty() => Some(code("None")),
        ColumnType::Text => Some(text(&written)),
        ColumnType::Boolean => any_boolean(written.as_bytes()).map(flag),
        _ if !written.contains(char::is_numeric) => None,
        ColumnType::Integer | ColumnType::Number => {
            let plain = written.parse().ok().filter(|_| spelling.decimal == '.' || !written.contains('.'));
            Some(match value.as_f64().or(plain).filter(|number| number.is_finite()) {
                Some(number) => json(&json_number(number)),
                None => call(
                    "recipe_value",
                    [text(&written), text("number"), text(&spelling.decimal.to_string()).named("decimal")],
                ),
            })
        }
        _ => Some(call(
            "recipe_value",
            [text(&written), text(kind.name())].into_iter().chain(order_argument(spelling.order)),
        )),
    }
}
