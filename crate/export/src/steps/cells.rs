//! The steps that change or take apart cells.

use kernelwood_schema::text::{cell_text, quoted};
use kernelwood_schema::{Cell, ColumnType, Pairs};

use crate::Writer;
use crate::needs::copy_name;
use crate::python::{Py, call, code, dict, group, json, number, text, texts};
use crate::values::{as_kind, kind_in, literal};

impl Writer<'_> {
    pub(super) fn unpack(&mut self, index: usize, name: &str, by: &str, into: &Pairs<usize>) -> Vec<Py> {
        let (before, after) = (self.columns_after(index), self.columns_after(index + 1));
        let (copied, mut packed) = (self.unpacked_as_written(index), self.cell(text(name)));
        if let Some(position) = copied {
            packed = call("as_written", [packed, self.cell(text(&copy_name(position)))]);
        } else if kind_in(before, name) != ColumnType::Text {
            self.note(format!(
                "{} is split as Python writes its values, which may not be as Kernelwood does.",
                quoted(name)
            ));
            packed = as_kind(packed, ColumnType::Text);
        }
        let part = |(name, place): &(String, usize)| {
            let (part, kind) = (call("packed_part", [packed.clone(), text(by), number(place)]), kind_in(after, name));
            let part = if kind == ColumnType::Text { call("without", [part, code("MISSING")]) } else { part };
            (text(name), self.parsed(part, kind, &self.spelling(index, name), false))
        };
        let mut lines = vec![self.with_columns(dict(into.iter().map(part))).after("table = ")];
        if let Some(spent) = copied.filter(|position| !self.copies_from(index + 1).contains(position)) {
            let copy = text(&copy_name(spent));
            lines.push(call("table = table.drop", [if self.is_spark() { copy } else { copy.named("columns") }]));
        }
        lines
    }

    pub(super) fn missing(&self, index: usize, codes: &Pairs<Vec<Cell>>) -> Vec<Py> {
        self.changes(codes.iter().map(|it| &it.0), |name, column| {
            let own = codes.iter().filter(|it| it.0 == name).flat_map(|it| &it.1);
            self.swapped(index, name, column, own.map(|code| (code.clone(), Cell::Null)).collect())
        })
    }

    pub(super) fn replace(&self, index: usize, names: &[String], values: &Pairs<Cell>) -> Vec<Py> {
        let pairs = || values.iter().map(|(old, new)| (Cell::from(&**old), new.clone())).collect();
        self.changes(names, |name, column| self.swapped(index, name, column, pairs()))
    }

    pub(super) fn fill(&self, index: usize, names: &[String], value: &Cell) -> Vec<Py> {
        self.changes(names, |name, column| self.swapped(index, name, column, vec![(Cell::Null, value.clone())]))
    }

    /// The column with its old values swapped for the new ones, as the type that it has after the step.
    fn swapped(&self, index: usize, name: &str, column: Py, pairs: Vec<(Cell, Cell)>) -> Py {
        let [before, after] = [index, index + 1].map(|steps| kind_in(self.columns_after(steps), name));
        let mut spelling = self.spelling(index, name);
        if before != ColumnType::Text && (before == after || (before.is_numeric() && after.is_numeric())) {
            let typed = |(old, new): &(Cell, Cell)| literal(old, before, &spelling).zip(literal(new, after, &spelling));
            return as_kind(call("swap", [column, dict(pairs.iter().filter_map(typed))]), after);
        }
        let (column, decimal) = match before {
            ColumnType::Text => (column, spelling.decimal),
            _ => (as_kind(column, ColumnType::Text), '.'),
        };
        let as_text = |(old, new): &(Cell, Cell)| {
            let old = if before == ColumnType::Text && old.is_number() {
                json(old)
            } else {
                literal(old, before, &spelling)?
            };
            let old = match &*old.flat() {
                word @ ("True" | "False") => text(&word.to_lowercase()),
                _ => old,
            };
            let new =
                if new.is_number() { cell_text(new).replace('.', &decimal.to_string()).into() } else { new.clone() };
            Some((old, literal(&new, ColumnType::Text, &spelling)?))
        };
        let swapped = as_kind(call("swap", [column, dict(pairs.iter().filter_map(as_text))]), ColumnType::Text);
        spelling.decimal = decimal;
        self.parsed(swapped, after, &spelling, false)
    }

    /// Columns that change in the same way share a statement.
    fn changes<'n>(&self, names: impl IntoIterator<Item = &'n String>, change: impl Fn(&str, Py) -> Py) -> Vec<Py> {
        let mut groups: Vec<(Py, Vec<&String>)> = Vec::new();
        for name in names {
            let way = change(name, self.cell(code("name")));
            match groups.iter_mut().find(|group| group.0 == way) {
                Some(group) => group.1.extend((!group.1.contains(&name)).then_some(name)),
                None => groups.push((way, vec![name])),
            }
        }
        let (mut lines, mut singles) = (Vec::new(), Vec::new());
        for (way, names) in groups {
            if let [name] = names[..] {
                singles.push((text(name), change(name, self.cell(text(name)))));
                continue;
            }
            let each = group("{", [way.after("name: ").before(" for name in names")], "}");
            lines.extend([texts(names).after("names = "), self.with_columns(each).after("table = ")]);
        }
        lines.extend((!singles.is_empty()).then(|| self.with_columns(dict(singles)).after("table = ")));
        lines
    }
}
