//! A function for each source, which reads its files.

use kernelwood_schema::text::quoted;
use kernelwood_schema::{ColumnHead, ColumnLayout, ColumnType, FileLayout, Source, SourceLayout, base_name};

use crate::Writer;
use crate::needs::copy_name;
use crate::python::{Py, call, code, dict, flag, list, number, text, texts};

/// Python's names for the Encoding Standard's, where they differ or mean less.
const CODECS: [(&str, &str); 9] = [
    ("shift_jis", "cp932"),
    ("euc-kr", "cp949"),
    ("gbk", "gb18030"),
    ("big5", "big5hkscs"),
    ("windows-874", "cp874"),
    ("iso-8859-8-i", "iso-8859-8"),
    ("x-mac-cyrillic", "mac-cyrillic"),
    ("utf-16le", "utf-16-le"),
    ("utf-16be", "utf-16-be"),
];

impl Writer<'_> {
    /// The name of the function that reads one of the used sources.
    pub fn loader(&self, index: usize) -> String {
        let word = |source: &Source| {
            let words = source.name.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|it| !it.is_empty());
            words.take(4).map(|word| format!("{}_", word.to_ascii_lowercase())).collect::<String>()
        };
        let words: Vec<String> = self.recipe.used_sources().map(word).collect();
        let number = if words[..index].contains(&words[index]) { format!("_{}", index + 1) } else { String::new() };
        format!("read_{}table{number}", words[index])
    }

    pub fn sources(&mut self) -> String {
        let (recipe, blueprint) = (self.recipe, self.blueprint);
        let mut code = texts(&blueprint.sources[0].missing).after("MISSING = ").lines(0);
        for (index, (source, layout)) in recipe.used_sources().zip(&blueprint.sources).enumerate() {
            let body = self.source(source, layout, index == 0);
            code += &format!("\n\ndef {}(folder: str) -> {}:\n{body}", self.loader(index), self.table_type());
        }
        code
    }

    fn source(&mut self, source: &Source, layout: &SourceLayout, is_main: bool) -> String {
        let needed = self.needed_columns();
        let wanted: Vec<usize> =
            (0..layout.columns.len()).filter(|at| !is_main || needed.contains(&layout.columns[*at].name)).collect();
        // Files in a row that are written alike are read in one loop.
        let mut runs: Vec<(Vec<String>, Py, Py)> = Vec::new();
        for file in &layout.files {
            let present = || wanted.iter().filter_map(|at| Some((&layout.columns[*at], file.columns[*at].as_ref()?)));
            let typed =
                present().map(|(head, column)| (text(&head.name), self.typed(source, layout, file, head, column)));
            let copy =
                |at: usize| Some((text(&copy_name(at)), code(format!("cells[{}]", file.columns[at].as_ref()?.place))));
            let columns = dict(typed.chain(self.copies_from(0).into_iter().filter(|_| is_main).filter_map(copy)));
            let table = match self.is_spark() {
                true => call("table_of", [code("cells"), columns]),
                false => call("pd.DataFrame", [columns, code("cells.index")]),
            };
            let places: Vec<usize> = present().map(|(_, column)| column.place).collect();
            let reading = self.reading(file, &places);
            let is_absolute = file.path.starts_with(['/', '\\']) || file.path.contains(":\\");
            let name = if is_absolute { base_name(&file.path) } else { &file.path }.to_owned();
            match runs.last_mut().filter(|run| run.1 == reading && run.2 == table) {
                Some(run) => run.0.push(name),
                None => runs.push((vec![name], reading, table)),
            }
        }
        if let [(names, reading, table)] = &runs[..]
            && let [name] = &names[..]
        {
            let lines =
                [text(name).after("name = "), reading.clone().after("cells = "), table.clone().after("return ")];
            return lines.iter().map(|line| line.lines(1)).collect();
        }
        let mut body = code("tables = []").lines(1);
        for (names, reading, table) in &runs {
            body += &texts(names).after("for name in ").before(":").lines(1);
            body += &reading.clone().after("cells = ").lines(2);
            body += &call("tables.append", [table.clone()]).lines(2);
        }
        body + &code("return stacked(tables)").lines(1)
    }

    fn typed(
        &self,
        source: &Source,
        layout: &SourceLayout,
        file: &FileLayout,
        head: &ColumnHead,
        column: &ColumnLayout,
    ) -> Py {
        let (cells, kind) = (code(format!("cells[{}]", column.place)), head.kind);
        let words: Vec<_> = layout.missing.iter().filter(|word| !column.keeps_na || *word != "NA").cloned().collect();
        let words = if words == self.blueprint.sources[0].missing { code("MISSING") } else { texts(&words) };
        // Among typed cells, a word with no digit is a gap anyway.
        let has_words = kind == ColumnType::Text || source.read.missing.is_some();
        let cells = if has_words { call("without", [cells, words]) } else { cells };
        let cells = if file.has_guards { call("unguarded", [cells]) } else { cells };
        self.parsed(cells, kind, &column.format, source.read.types.contains_key(&head.name))
    }

    /// A call that gives a file's cells as text.
    fn reading(&mut self, file: &FileLayout, places: &[usize]) -> Py {
        let mut arguments = vec![code("folder"), code("name")];
        if let Some(obstacle) = obstacle(file) {
            let shown = quoted(base_name(&file.path));
            if self.is_spark() {
                self.note(format!(
                    "Spark's CSV reader can't take {shown}, which {obstacle}. One task reads all of it in Python, so \
                     save a large table as plain CSV in UTF-8."
                ));
            }
            if file.encoding.is_none() {
                self.note(format!("Reading the workbook {shown} needs the Python package python-calamine."));
            }
            if file.has_merged_cells && file.path.to_lowercase().ends_with(".ods") {
                self.note(format!(
                    "A cell of {shown} that is merged downwards fills only its first row. Save it as xlsx."
                ));
            }
            arguments.push(whole_layout(file));
            return call("read_whole", arguments);
        }
        arguments.extend([number(file.width).named("width"), flag(file.has_header).named("header")]);
        let [quote, escape] = if self.is_spark() { ["quote", "escape"] } else { ["quotechar", "escapechar"] };
        arguments.push(text(&file.delimiter.to_string()).named("sep"));
        arguments.extend((file.quote != '"').then(|| text(&file.quote.to_string()).named(quote)));
        arguments.extend(file.has_escapes.then(|| text("\\").named(escape)));
        if self.is_spark() {
            arguments.extend(file.has_more_lines.then(|| flag(true).named("multiLine")));
        } else if places.len() < file.width {
            arguments.push(list(places.iter().map(number)).named("places"));
        }
        call("read_csv", arguments)
    }
}

/// What keeps Spark's and pandas' own readers from a file.
fn obstacle(file: &FileLayout) -> Option<&'static str> {
    // They go by the name's ending.
    let is_named_as_packed = [".gz", ".bz2"].iter().any(|ending| file.path.ends_with(ending));
    Some(match file.encoding.as_deref() {
        None => "is a workbook",
        _ if !file.within.is_empty() => "is a zip archive",
        _ if file.layers != usize::from(is_named_as_packed) => "is not packed as its name says",
        Some(encoding) if encoding != "utf-8" => "is not in UTF-8",
        _ if file.delimiter == ' ' || file.delimiter == '\\' => "has an unusual delimiter",
        _ if file.lines_above != usize::from(file.has_header) => "has more than a line of names above its rows",
        _ if file.lines_below > 0 || file.has_odd_lines || file.width == 1 => "has lines that are not rows",
        _ => return None,
    })
}

fn whole_layout(file: &FileLayout) -> Py {
    let (members, sheet) = file.within.split_at(file.within.len().saturating_sub(file.encoding.is_none().into()));
    let mut arguments = vec![number(file.width).named("width")];
    arguments.extend((!members.is_empty()).then(|| texts(members).named("members")));
    for (name, lines) in [("lines_above", file.lines_above), ("lines_below", file.lines_below)] {
        arguments.extend((lines > 0).then(|| number(lines).named(name)));
    }
    for (name, is_so) in [("keeps_empty", file.keeps_empty), ("has_notes", file.has_notes)] {
        arguments.extend(is_so.then(|| flag(true).named(name)));
    }
    if let Some(totals) = &file.totals {
        arguments.extend([number(totals.place).named("total_place"), texts(&totals.shapes).named("total_shapes")]);
        arguments.extend(totals.empty_place.map(|place| number(place).named("total_empty_place")));
    }
    let Some(encoding) = &file.encoding else {
        for (name, places) in
            [("percent_places", &file.percent_places), ("uncalculated_places", &file.uncalculated_places)]
        {
            arguments.extend((!places.is_empty()).then(|| list(places.iter().map(number)).named(name)));
        }
        return call("SheetLayout", arguments.into_iter().chain(sheet.iter().map(|it| text(it).named("sheet"))));
    };
    let codec = CODECS.iter().find(|codec| codec.0 == encoding).map_or(&**encoding, |codec| codec.1);
    arguments.extend([text(codec).named("encoding"), text(&file.delimiter.to_string()).named("delimiter")]);
    arguments.extend((file.quote != '"').then(|| text(&file.quote.to_string()).named("quote")));
    arguments.extend(file.has_escapes.then(|| text("\\").named("escape")));
    call("TextLayout", arguments)
}
