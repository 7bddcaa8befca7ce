//! Tells another reader where a table's cells are, and how they are written.

use kernelwood_schema::{CellFormat, ColumnHead, ColumnLayout, ColumnType, FileLayout, SourceLayout};
use kernelwood_table::{Host, Result};

use super::chunk::Oddity;
use super::load;
use super::stack::{Stack, StackedFile};
use crate::bytes::read_range;
use crate::records::syntax::is_line_end;
use crate::types::spelling::Spelling;

/// Of each file, to see how its dates and times are written.
const ROWS_LOOKED_AT: usize = 1000;

/// `shown` has the position in the stack of each column that the table has.
pub fn layout(stack: &Stack, shown: &[usize], host: &dyn Host) -> Result<SourceLayout> {
    let (mut files, mut start) = (Vec::new(), 0);
    for part in &stack.parts {
        let end = part.chunks.last().map_or(start, |chunk| chunk.end_row);
        files.push(file_layout(stack, shown, part, start, end - start, host)?);
        start = end;
    }
    let head = |&column: &usize| ColumnHead { name: stack.headings[column].name.clone(), kind: stack.kind(column) };
    let missing_words = &stack.missing_words;
    Ok(SourceLayout {
        rows: start,
        columns: shown.iter().map(head).collect(),
        missing: missing_words.spell(!missing_words.among_typed).map(str::to_owned).collect(),
        files,
    })
}

fn file_layout(
    stack: &Stack,
    shown: &[usize],
    part: &StackedFile,
    start: usize,
    rows: usize,
    host: &dyn Host,
) -> Result<FileLayout> {
    let mut columns = Vec::new();
    for &column in shown {
        let (place, reading) = part.columns[column];
        let mut is_iso = reading.kind != ColumnType::Date || !reading.is_forced;
        if reading.kind.is_moment() {
            for cell in &load::written(stack, &[column], start..start + rows.min(ROWS_LOOKED_AT), host)?[0] {
                let text = cell.as_str().unwrap_or_default().replace('T', " ");
                is_iso &= !text.bytes().any(|byte| byte.is_ascii_digit())
                    || Spelling::iso_value(reading.kind, text.as_bytes()).is_some();
            }
        }
        columns.push(place.map(|place| ColumnLayout {
            place,
            keeps_na: reading.kept_words & stack.missing_words.code != 0,
            format: CellFormat { is_iso, ..reading.cell_format() },
        }));
    }
    let (layout, syntax, sheet) = (&part.layout, part.layout.syntax, &part.content.sheet);
    let last_unit = layout.data.end.saturating_sub(layout.charset.unit_bytes() as u64)..layout.data.end;
    let is_last_line_ended = read_range(&*part.open(host)?, last_unit)?.into_iter().any(is_line_end);
    let left_out = [Oddity::Misshapen, Oddity::Note, Oddity::Total, Oddity::RepeatedHeader, Oddity::Empty];
    Ok(FileLayout {
        path: part.content.path.clone(),
        within: part.content.within.clone(),
        layers: part.content.layer_count(),
        encoding: (!syntax.is_sheet).then(|| layout.charset.name()),
        delimiter: syntax.delimiter.into(),
        quote: syntax.quote.into(),
        has_escapes: syntax.has_escapes,
        has_header: layout.header.is_some(),
        lines_above: layout.first_line as usize - 1,
        lines_below: layout.footer.notes,
        width: layout.width(),
        keeps_empty: layout.keeps_empty,
        has_odd_lines: part.oddities.iter().any(|oddity| left_out.contains(oddity)),
        has_notes: part.oddities.contains(&Oddity::Note),
        totals: layout.totals.clone(),
        percent_places: sheet.mixed_percents.clone(),
        uncalculated_places: sheet.zeroed.clone(),
        has_merged_cells: sheet.has_merged_cells,
        has_guards: part.oddities.contains(&Oddity::Guarded),
        has_more_lines: part.line_ends + u64::from(!is_last_line_ended) > rows as u64,
        columns,
    })
}
