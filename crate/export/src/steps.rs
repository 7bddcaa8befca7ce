//! The function that takes a table through the recipe's steps.

mod cells;
mod sql;

use kernelwood_schema::{CellFormat, ColumnType, Pairs, Step};

use crate::Writer;
use crate::needs::copy_name;
use crate::python::{Py, call, code, dict, flag, group, list, number, text, texts};
use crate::values::{PLAIN, as_kind, kind_in};

pub const FEWER_ROWS: &str = "With the split file, a sample has only the rows that are trained on or tested";

pub fn has_sample(steps: &[Step]) -> bool {
    steps.iter().any(|step| matches!(step, Step::Sample { .. }))
}

impl Writer<'_> {
    pub fn steps(&mut self) -> String {
        let (table, steps) = (self.table_type(), &self.recipe.steps);
        let mut body = format!("def prepare(table: {table}, folder: str, split: {table} | None) -> {table}:\n");
        // A split file numbers the rows of the last query's result, or else of the source.
        let first_numbered = steps.iter().rposition(|step| matches!(step, Step::Sql { .. })).map_or(0, |it| it + 1);
        for index in 0..=steps.len() {
            if index == first_numbered && self.is_spark() {
                body += "    table = numbered(table, split)\n";
            }
            if let Some(step) = steps.get(index) {
                body += &format!("    # Step {}: {}\n", index + 1, step.op());
                body.extend(self.step(index, step, index >= first_numbered).iter().map(|line| line.lines(1)));
            }
        }
        body + "    return table\n"
    }

    fn step(&mut self, index: usize, step: &Step, is_numbered: bool) -> Vec<Py> {
        let (table, read) = (code("table"), texts(self.read_by(index)));
        let copies: Vec<_> = self.copies_from(index).into_iter().map(copy_name).collect();
        let kept = texts(self.read_by(index).into_iter().chain(&copies));
        let renaming = |names: &Pairs<String>| dict(names.iter().map(|(old, new)| (text(old), text(new))));
        let result = match (step, self.is_spark()) {
            (Step::Join { source, on, keep_unmatched }, _) => return self.join(index, source, on, *keep_unmatched),
            (Step::Unpack { column, by, into }, _) => return self.unpack(index, column, by, into),
            (Step::Missing { codes }, _) => return self.missing(index, codes),
            (Step::Replace { columns, values }, _) => return self.replace(index, columns, values),
            (Step::Fill { columns, value }, _) => return self.fill(index, columns, value),
            (Step::Derive { name, .. }, _) => return self.derive(index, name),
            (Step::Lag(_), _) => self.lag(index),
            (Step::Filter { .. }, _) => return self.filter(index),
            (Step::Sql { .. }, _) => return self.select(index),
            (Step::DateParts { column, parts }, _) => self.with_columns(dict(parts.iter().map(|part| {
                let value = call("date_part", [self.cell(text(column)), text(part.name())]);
                (text(&format!("{column}_{}", part.name())), value)
            }))),
            (Step::DropMissing { .. }, true) => call("drop_gaps", [table, read]),
            (Step::DropMissing { .. }, false) => call("table.dropna", [read.named("subset")]),
            (Step::DropRepeats { .. }, true) => call("drop_repeats", [table, read]),
            (Step::DropRepeats { .. }, false) => call("table.drop_duplicates", [read]),
            (Step::Select { .. }, true) => call("keep", [table, kept]),
            (Step::Select { .. }, false) => group("table[", [kept], "]"),
            (Step::Rename { names }, true) => call("renamed", [table, renaming(names)]),
            (Step::Rename { names }, false) => call("table.rename", [renaming(names).named("columns")]),
            (Step::Sample { rows }, _) => {
                self.note(match is_numbered {
                    true => "The sample has other rows than Kernelwood's, unless the script is given the split file.",
                    false => "The sample before an SQL step has other rows than Kernelwood's, so no split file fits.",
                });
                call("sample", [table, number(rows), code("SEED"), code(if is_numbered { "split" } else { "None" })])
            }
        };
        vec![result.after("table = ")]
    }

    fn with_columns(&self, columns: Py) -> Py {
        if self.is_spark() {
            call("table.withColumns", [columns])
        } else {
            call("with_columns", [code("table"), columns])
        }
    }

    fn join(&self, index: usize, source: &str, on: &Pairs<String>, keep_unmatched: bool) -> Vec<Py> {
        let place = self.recipe.used_sources().position(|used| used.name == source).unwrap_or_default();
        let (before, others) = (self.columns_after(index), &self.blueprint.sources[place].columns);
        let key = |(own, other): &(String, String)| {
            let spelling = self.spelling(index, own);
            let kinds = [kind_in(before, own), kind_in(others, other)];
            let of_other = if self.is_spark() { self.cell(text(other)) } else { group("other[", [text(other)], "]") };
            let sides = [self.cell(text(own)), of_other].into_iter().zip(kinds).zip(kinds.into_iter().rev());
            group("(", sides.map(|((column, kind), beside)| self.comparable(column, kind, beside, &spelling)), ")")
        };
        let olds = others.iter().filter(|column| on.iter().all(|key| key.1 != column.name));
        let added = olds.zip(&self.columns_after(index + 1)[before.len()..]);
        let added = dict(added.map(|(old, new)| (text(&old.name), text(&new.name))));
        let mut arguments = vec![code("table"), code("other"), list(on.iter().map(key)), added];
        arguments.extend(keep_unmatched.then(|| flag(true).named("keep_unmatched")));
        vec![code(format!("other = {}(folder)", self.loader(place))), call("look_up", arguments).after("table = ")]
    }

    /// A key of a join, as the type of the key beside it.
    fn comparable(&self, column: Py, kind: ColumnType, beside: ColumnType, spelling: &CellFormat) -> Py {
        match (kind, if beside.is_numeric() { ColumnType::Number } else { beside }) {
            (ColumnType::Text, wide) => self.parsed(column, wide, spelling, true),
            (ColumnType::Integer | ColumnType::Boolean, ColumnType::Number) if kind != beside => {
                as_kind(column, ColumnType::Number)
            }
            (ColumnType::Integer, ColumnType::Boolean) => as_kind(column, ColumnType::Number),
            (ColumnType::Date, ColumnType::Datetime) if !self.is_spark() => self.parsed(column, beside, &PLAIN, true),
            _ => column,
        }
    }
}
