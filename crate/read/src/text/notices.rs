//! What the user should know about how a source was read.

mod spellings;

use kernelwood_schema::text::{counted, quoted, some_of};
use kernelwood_schema::{ColumnType, DateOrder, Notice, Problem, ReadOptions};
use kernelwood_table::Result;

use super::chunk::Oddity;
use super::scan::Scan;
use super::stack::StackedFile;
use super::tally::{Example, FileTally, lines_named};
use crate::types::calendar::{ORDERS, SERIAL_OF_1970};
use crate::types::decide::{Doubt, suits};
use crate::types::evidence::{Class, Evidence};
use crate::types::mark::Mark;
use crate::types::seen;

const MOST_NAMED: usize = 5;

pub struct Notices<'a> {
    scan: &'a Scan,
    /// The columns that the table has.
    shown: &'a [usize],
    list: Vec<Notice>,
}

impl<'a> Notices<'a> {
    /// An error is a type that the user set and no cell has.
    pub fn of(scan: &'a Scan, shown: &'a [usize]) -> Result<Vec<Notice>> {
        let mut notices = Self { scan, shown, list: scan.stack.contents.inside.notices.clone() };
        scan.stack.parts.iter().zip(&scan.files).for_each(|(part, file)| notices.of_file(part, file));
        notices.of_names();
        notices.of_doubts();
        notices.of_numbers();
        notices.of_dates();
        notices.of_missing_words();
        notices.of_serial_dates();
        notices.of_stray_words();
        notices.of_misfits()?;
        Ok(notices.list)
    }

    fn tell(&mut self, code: &str, message: String) {
        self.list.push(Notice::new(code, message));
    }

    /// Gives the last notice another reading.
    fn offer(&mut self, label: impl Into<String>, change: impl FnOnce(&mut ReadOptions)) {
        let last = self.list.pop();
        self.list.extend(last.map(|notice| notice.offering(label, change)));
    }

    fn offer_type(&mut self, columns: &[usize], kind: ColumnType) {
        let label = match kind {
            ColumnType::Integer | ColumnType::Number => "Read as numbers",
            ColumnType::Boolean => "Read as true or false",
            ColumnType::Text => "Read as text",
            ColumnType::Date | ColumnType::Datetime => "Read as dates",
            ColumnType::Time => "Read as times",
        };
        let headings = &self.scan.stack.headings;
        self.offer(label, |read| read.types.extend(columns.iter().map(|&it| (headings[it].name.clone(), kind))));
    }

    fn columns_where(&self, holds: impl Fn(usize) -> bool) -> Vec<usize> {
        self.shown.iter().copied().filter(|&column| holds(column)).collect()
    }

    fn names(&self, columns: &[usize]) -> String {
        some_of(columns.iter().map(|&column| &*self.scan.stack.headings[column].name))
    }

    /// One notice for all the columns. `message` is given their names.
    fn tell_of(&mut self, code: &str, columns: &[usize], message: impl FnOnce(String) -> String) {
        if !columns.is_empty() {
            self.tell(code, message(self.names(columns)));
        }
    }

    fn show(&self, example: &Example) -> String {
        format!("{} on line {} of {}", quoted(&example.text), example.line, self.scan.stack.parts[example.file].name)
    }

    fn of_file(&mut self, part: &StackedFile, tally: &FileTally) {
        let (file, layout, encoding) = (&part.name, &part.layout, part.layout.charset.name());
        if layout.charset.is_guessed_legacy() {
            let message =
                format!("{file} is not UTF-8, and was read as {encoding}. If letters look wrong, set Encoding.");
            self.tell("encoding_guessed", message);
            // Old Macs' letters are never guessed.
            let (label, other) =
                if encoding == "windows-1252" { ("Mac", "macintosh") } else { ("Windows-1252", "windows-1252") };
            self.offer(format!("Read as Western ({label})"), |read| read.encoding = Some(other.to_owned()));
        }
        self.list.extend_from_slice(&layout.notices);
        let cells = counted(layout.width(), "cell");
        for (oddity, lines) in &tally.oddities {
            let lines = format!("{} of {file}", lines_named(lines));
            let (code, message) = match oddity {
                Oddity::Misshapen => (
                    "rows_left_out",
                    format!(
                        "Left out {lines}, for not having {cells}. Put quotes around a cell that holds the delimiter."
                    ),
                ),
                Oddity::Short => {
                    ("short_rows", format!("Found fewer than {cells} on {lines}. The last cells count as missing."))
                }
                Oddity::Note => ("notes_left_out", format!("Left out the comment or heading on {lines}.")),
                Oddity::Total => ("totals_left_out", format!("Left out the totals of other rows on {lines}.")),
                Oddity::Guarded => continue,
                Oddity::RepeatedHeader => {
                    ("repeated_header", format!("Left out the column names repeated on {lines}."))
                }
                Oddity::Empty if layout.keeps_empty => continue,
                Oddity::Empty => ("empty_rows", format!("Left out {lines}, for having no values.")),
                Oddity::Joined => (
                    "joined_lines",
                    format!("A lone quote on {lines} opens a cell of several lines. If they are rows, remove it."),
                ),
                Oddity::Damaged => (
                    "bad_bytes",
                    format!("Bytes that are not {encoding} became \u{FFFD} on {lines}. Set Encoding if it is another."),
                ),
            };
            self.tell(code, message);
            match oddity {
                Oddity::Empty => self.offer("Keep empty rows", |read| read.keep_empty = Some(true)),
                Oddity::Total => self.offer("Keep the totals", |read| read.keep_totals = Some(true)),
                _ => {}
            }
        }
        if let Some((blank_lines, text)) = &layout.footer.first {
            let (notes, line) = (counted(layout.footer.notes, "line"), tally.line + *blank_lines as u64);
            let message = format!(
                "Left out {notes} of notes or totals below the table in {file}, from line {line}: {}.",
                quoted(text)
            );
            self.tell("lines_below", message);
            self.offer("Keep as rows", |read| read.skip_end = Some(0));
        }
        let uncalculated = &part.content.sheet.uncalculated;
        let columns = self.columns_where(|column| part.columns[column].0.is_some_and(|it| uncalculated.contains(&it)));
        self.tell_of("uncalculated_formulas", &columns, |names| {
            format!(
                "The formulas in {names} of {file} were never calculated, so their cells are missing. Open it in a \
                 spreadsheet program, recalculate it, and save it."
            )
        });
        let absent = self.columns_where(|column| part.columns[column].0.is_none());
        self.tell_of("absent_columns", &absent, |names| {
            format!("{file} lacks {names}, so its rows have missing values there.")
        });
    }

    fn of_names(&mut self) {
        let headings = &self.scan.stack.headings;
        let repeats = (0..headings.len()).filter(|&column| headings[column].repeats.is_some());
        let (renamed, dropped): (Vec<usize>, Vec<usize>) = repeats.partition(|it| self.shown.binary_search(it).is_ok());
        self.tell_of("repeated_name", &renamed, |names| format!("Columns that repeat a name were numbered: {names}."));
        let mut originals: Vec<usize> = dropped.iter().filter_map(|&column| headings[column].repeats).collect();
        originals.sort_unstable();
        originals.dedup();
        self.tell_of("repeated_column", &originals, |names| format!("Left out the exact copies of {names}."));
    }

    fn of_doubts(&mut self) {
        let scan = self.scan;
        let mut doubts: Vec<Doubt> = Vec::new();
        for doubt in self.shown.iter().filter_map(|&column| scan.doubts[column]) {
            doubts.extend((!doubts.contains(&doubt)).then_some(doubt));
        }
        for doubt in doubts {
            let columns = self.columns_where(|column| scan.doubts[column] == Some(doubt));
            let names = self.names(&columns);
            let as_text = |why: &str, remedy: &str| format!("Read {names} as text, because {why}. {remedy}");
            let as_number = "To read numbers, set the type to number.";
            let (code, message) = match doubt {
                Doubt::Mark { written, decimal } => ("ambiguous_number", doubtful_mark(&names, written, decimal)),
                Doubt::OtherMark => (
                    "mixed_decimals",
                    format!("Read {names} with a decimal point, though other columns have a decimal comma."),
                ),
                Doubt::WrongMark => (
                    "mixed_decimals",
                    as_text(
                        "some of the numbers don't suit the file's decimal mark",
                        "If a cell holds several values, split it on Prepare (unpack). If not, set the type to number, \
                         or set Decimal mark (decimal).",
                    ),
                ),
                Doubt::Packed => (
                    "packed_cells",
                    as_text("each cell holds several values, with commas between", "Split them on Prepare (unpack)."),
                ),
                Doubt::MixedUnits => {
                    ("mixed_units", as_text("the amounts have different currency or percent signs", as_number))
                }
                Doubt::ZeroPadded => ("leading_zeros", as_text("leading zeros suggest codes", as_number)),
                Doubt::TooLong => ("long_numbers", as_text("numbers so long would lose their last digits", as_number)),
                Doubt::Order(order) => ("ambiguous_date", doubtful_order(&names, order)),
                Doubt::WrongOrder => (
                    "mixed_dates",
                    as_text(
                        "the dates don't all suit one order of day, month and year",
                        "Correct them, or set the type and then Order in dates (date_order).",
                    ),
                ),
            };
            self.tell(code, message);
            self.offer_other(doubt, &columns);
        }
    }

    fn offer_other(&mut self, doubt: Doubt, columns: &[usize]) {
        let all: Evidence = columns.iter().flat_map(|&column| &self.scan.columns[column].evidence).sum();
        match doubt {
            Doubt::Mark { written, decimal } => {
                let meaning = if written == decimal { "thousands" } else { "decimals" };
                self.offer(format!("Read as {meaning}"), |read| read.decimal = Some(decimal.other().byte().into()));
            }
            Doubt::Packed => {}
            Doubt::OtherMark => self.offer_type(columns, ColumnType::Text),
            Doubt::WrongMark | Doubt::MixedUnits | Doubt::ZeroPadded | Doubt::TooLong => {
                self.offer_type(columns, ColumnType::Number);
            }
            Doubt::Order(taken) => {
                if let Some(order) = ORDERS.into_iter().find(|&order| order != taken && suits(&all, order)) {
                    self.offer(format!("Read {} first", first_part(order)), |read| read.date_order = Some(order));
                }
            }
            Doubt::WrongOrder => {
                self.offer_type(columns, if all.has(seen::CLOCK) { ColumnType::Datetime } else { ColumnType::Date });
            }
        }
    }

    /// A spreadsheet's dates become counts of days when they lose their format.
    fn of_serial_dates(&mut self) {
        const WORDS: [&str; 5] = ["date", "day", "datum", "datetime", "timestamp"];
        let (scan, century) = (self.scan, f64::from(SERIAL_OF_1970)..f64::from(SERIAL_OF_1970 + 36_525));
        let columns = self.columns_where(|column| {
            let (heading, kind) = (&scan.stack.headings[column], scan.stack.kind(column));
            let (name, found) = (heading.name.to_lowercase(), scan.columns[column].moments.summary("", kind, 0));
            let is_in_range =
                [found.min, found.max].iter().all(|end| end.as_f64().is_some_and(|end| century.contains(&end)));
            heading.forced.is_none()
                && is_in_range
                && name.split([' ', '_', '.', '-']).any(|word| WORDS.contains(&word))
        });
        self.tell_of("serial_dates", &columns, |names| {
            format!("Read {names} as numbers. If they are a spreadsheet's dates, such as 44197 for 2021-01-01, set the type to date.")
        });
        if !columns.is_empty() {
            let are_whole = columns.iter().all(|&column| scan.stack.kind(column) == ColumnType::Integer);
            self.offer_type(&columns, if are_whole { ColumnType::Date } else { ColumnType::Datetime });
        }
    }

    /// Text columns that would have a type but for a few cells.
    fn of_stray_words(&mut self) {
        let scan = self.scan;
        let strays = |evidence: &Evidence| evidence.values() - evidence.count(evidence.likeliest_type());
        let columns = self.columns_where(|column| {
            let evidence = scan.evidence(column);
            let (strays, typed) = (strays(&evidence), evidence.count(evidence.likeliest_type()));
            let are_few = strays <= typed / 4 || (strays <= 3 && strays < typed);
            scan.stack.headings[column].forced.is_none() && strays > 0 && are_few && !evidence.has_seasons()
        });
        let (named, others) = columns.split_at(columns.len().min(MOST_NAMED));
        for &column in named {
            let evidence = scan.evidence(column);
            let class = evidence.likeliest_type();
            let examples = scan.columns[column].examples.iter().filter(|example| example.class != Some(class));
            let Some(example) = examples.min_by_key(|example| (example.file, example.line)) else { continue };
            let kind = match class {
                Class::Date if evidence.has(seen::CLOCK) => ColumnType::Datetime,
                Class::Date => ColumnType::Date,
                Class::Time if !evidence.has(seen::DURATION) => ColumnType::Time,
                Class::Boolean => ColumnType::Boolean,
                _ => ColumnType::Number,
            };
            let message = format!(
                "Read {} as text, though it holds {kind}s in all but {}, such as {}. To count those as missing, set \
                 the type to {kind} or list them under Words for missing (missing).",
                self.names(&[column]),
                counted(strays(&evidence) as usize, "cell"),
                self.show(example),
                kind = kind.name(),
            );
            self.tell("stray_words", message);
            self.offer_type(&[column], kind);
        }
        self.tell_of("stray_words", others, |names| format!("A few such cells also make text of {names}."));
    }

    fn of_misfits(&mut self) -> Result<()> {
        for &column in self.shown {
            let Some(example) = self.scan.columns[column].examples.iter().find(|it| it.class.is_none()) else {
                continue;
            };
            let (evidence, name, example) = (self.scan.evidence(column), self.names(&[column]), self.show(example));
            let kind = self.scan.stack.kind(column).name();
            if evidence.misfits == evidence.values() {
                let message =
                    format!("The type of {name} is set to {kind}, but none of its cells is one: see {example}.");
                let remedy = "Set another type, or correct Decimal mark (decimal) or Order in dates (date_order).";
                return Err(Problem::new("wrong_type", message, remedy));
            }
            let cells = counted(evidence.misfits as usize, "cell");
            self.tell(
                "wrong_type",
                format!("Made {cells} of {name} missing for not being of type {kind}, such as {example}."),
            );
        }
        Ok(())
    }
}

fn doubtful_mark(names: &str, written: Mark, decimal: Mark) -> String {
    let (mark, other) = (char::from(written.byte()), char::from(decimal.other().byte()));
    let meanings = ["one and a quarter", "a thousand and more"];
    let [taken, offered] = if written == decimal { meanings } else { [meanings[1], meanings[0]] };
    format!(
        "In {names}, a number such as 1{mark}250 was read as {taken}. If it is {offered}, set Decimal mark \
         (decimal) to \"{other}\"."
    )
}

fn doubtful_order(names: &str, order: DateOrder) -> String {
    format!(
        "The dates in {names} could be in more than one order, and were read {} first. If that is wrong, set Order in \
         dates (date_order).",
        first_part(order)
    )
}

fn first_part(order: DateOrder) -> &'static str {
    match order {
        DateOrder::Dmy => "day",
        DateOrder::Mdy => "month",
        DateOrder::Ymd => "year",
    }
}

/// Whether it is about the file's lines and rows, and would hold whatever the columns' types.
pub fn is_about_rows(notice: &Notice) -> bool {
    const OF_TYPES: [&str; 16] = [
        "packed_cells",
        "durations",
        "infinity",
        "two_digit_years",
        "time_zones",
        "mixed_decimals",
        "mixed_units",
        "leading_zeros",
        "long_numbers",
        "mixed_dates",
        "signs_removed",
        "missing_words",
        "serial_dates",
        "stray_words",
        "ambiguous_number",
        "ambiguous_date",
    ];
    !OF_TYPES.contains(&&*notice.code)
}
