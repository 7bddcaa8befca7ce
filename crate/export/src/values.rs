//! Columns and cells of each type, in a script.

use kernelwood_schema::text::{any_boolean, cell_text};
use kernelwood_schema::{Cell, ColumnHead, ColumnLayout, ColumnType, DateOrder, json_number};

use crate::Writer;
use crate::python::{Py, call, code, flag, group, json, text};

/// Numbers with a point, and dates with the year first.
pub const PLAIN: ColumnLayout =
    ColumnLayout { place: 0, decimal: '.', order: DateOrder::Ymd, keeps_na: false, is_iso: false };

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
    pub fn parsed(&self, column: Py, kind: ColumnType, spelling: &ColumnLayout, is_lenient: bool) -> Py {
        if kind == ColumnType::Text {
            return column;
        }
        let is_spelt_out = kind.is_moment() && !spelling.is_iso;
        let mut arguments = vec![column, text(kind.name())];
        arguments.extend((kind.is_numeric() && spelling.decimal == ',').then(|| text(",").named("decimal")));
        arguments.extend(order_argument(spelling.order).filter(|_| is_spelt_out && kind != ColumnType::Time));
        arguments.extend(is_lenient.then(|| flag(true).named("is_lenient")));
        call(if is_spelt_out && self.is_spark() { "parse_moment" } else { "parse" }, arguments)
    }

    /// How a step reads the cells of one of its columns.
    pub fn spelling(&self, index: usize, name: &str) -> ColumnLayout {
        let own = self.blueprint.steps[index].spellings.iter().find(|it| it.0 == name);
        own.map_or(PLAIN, |&(_, decimal, order)| ColumnLayout { decimal, order, ..PLAIN })
    }
}

/// A recipe's value as a column of that type would hold it, if it can.
pub fn literal(value: &Cell, kind: ColumnType, spelling: &ColumnLayout) -> Option<Py> {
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
