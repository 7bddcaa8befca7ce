"""Files that the libraries' own readers can't take: archives, workbooks, and text with titles or notes."""

import bz2
import csv
import gzip
import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta

import python_calamine


def unpacked(data: bytes, members: Sequence[str]) -> bytes:
    """Undoes gzip and bzip2, and takes the named file out of each zip archive on the way."""
    if data.startswith(b"\x1f\x8b"):
        return unpacked(gzip.decompress(data), members)
    if data.startswith(b"BZh") and data[4:10] == b"1AY&SY":
        return unpacked(bz2.decompress(data), members)
    return unpacked(zipfile.ZipFile(io.BytesIO(data)).read(members[0]), members[1:]) if members else data


def unpadded(text: str, delimiter: str, quote: str, escape: str | None) -> str:
    """Without the spaces around cells. Those inside quotes stay."""
    ends, pad = re.escape(delimiter) + r"\r\n", " " if delimiter == "\t" else r"[ \t]"
    inside = rf"[^{quote}\\]|\\.|{quote * 2}" if escape else f"[^{quote}]|{quote * 2}"
    cell = f"(?<![^{ends}]){pad}*({quote}(?:{inside})*+{quote}|[^{ends}]*?){pad}*(?![^{ends}])"
    return re.sub(cell, r"\1", text, flags=re.DOTALL)


@dataclass(frozen=True)
class Layout:
    """Where a file has its table."""

    width: int
    members: Sequence[str] = ()
    lines_above: int = 0
    lines_below: int = 0
    keeps_empty: bool = False
    has_notes: bool = False
    total_place: int = 0
    total_shapes: Sequence[str] = ()
    total_empty_place: int | None = None

    def records(self, data: bytes) -> tuple[list[list[str]], Iterable[list[str]]]:
        """Those above the table, and those in it."""
        raise NotImplementedError

    def rows(self, data: bytes) -> Iterator[list[str]]:
        """Leaves out empty rows, notes, subtotals, repeated headers and rows with too many cells."""
        above, records = self.records(unpacked(data, self.members))
        headers = above if self.width > 1 else []
        for record in records:
            cells = [cell.removeprefix("\ufeff") for cell in record]
            if not any(cells):
                if (self.keeps_empty and len(cells) > 1) or (self.width == 1 and cells):
                    yield [""] * self.width
                continue
            is_heading = len(cells) == 1 < self.width and not re.fullmatch(r"[-+\d.,]+", cells[0])
            is_note = self.has_notes and (is_heading or cells[0].startswith(("# ", "%")))
            if not (is_note or self.is_total(cells) or cells in headers or "".join(cells[self.width :]).strip()):
                yield (cells + [""] * self.width)[: self.width]

    def is_total(self, cells: list[str]) -> bool:
        label = "".join(cells[self.total_place :][:1]).lower().replace(":", " ").split()
        shapes = [" ".join(label), *([f"* {label[-1]}", f"{label[0]} *"] if len(label) > 1 else [])]
        is_filled = self.total_empty_place is not None and any(cells[self.total_empty_place :][:1])
        return not is_filled and any(shape in self.total_shapes for shape in shapes)

    def end_of_table(self, is_filled: list[bool]) -> int:
        filled = [line for line, has_text in enumerate(is_filled) if has_text]
        return filled[-self.lines_below] if self.lines_below else len(is_filled)


@dataclass(frozen=True)
class TextLayout(Layout):
    encoding: str = "utf-8"
    delimiter: str = ","
    quote: str = '"'
    escape: str | None = None

    def records(self, data: bytes) -> tuple[list[list[str]], Iterable[list[str]]]:
        lines = list(io.StringIO(data.decode(self.encoding, "replace").removeprefix("\ufeff"), newline=""))
        if self.delimiter == " ":
            lines = [line.replace("\t", " ").strip() + "\n" for line in lines]
        end = self.end_of_table([bool(line.strip(" \t\r\n" + self.delimiter)) for line in lines])
        csv.field_size_limit(2**24)
        return list(self.split(lines[: self.lines_above])), self.split(lines[self.lines_above : end])

    def split(self, lines: list[str]) -> Iterable[list[str]]:
        text = "".join(lines)
        if self.delimiter != " ":
            text = unpadded(text, self.delimiter, self.quote, self.escape)
        stream = io.StringIO(text, newline="")
        return csv.reader(
            stream, delimiter=self.delimiter, quotechar=self.quote, escapechar=self.escape, skipinitialspace=True
        )


@dataclass(frozen=True)
class SheetLayout(Layout):
    sheet: str = ""
    percent_places: Sequence[int] = ()  # Where 40% is text among percent cells.
    uncalculated_places: Sequence[int] = ()  # Where formulas were saved with 0 for every result.

    def records(self, data: bytes) -> tuple[list[list[str]], Iterable[list[str]]]:
        sheet = python_calamine.load_workbook(io.BytesIO(data)).get_sheet_by_name(self.sheet)
        rows = [[self.written(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
        for (top, column), (bottom, _) in sheet.merged_cell_ranges or []:
            for row in rows[top + 1 : bottom + 1]:
                if any(row) and column < len(row):
                    row[column] = row[column] or rows[top][column]
        first = min(next(place for place, cell in enumerate(row) if cell) for row in rows if any(row))
        end, rows = self.end_of_table([any(row) for row in rows]), [row[first:] for row in rows]
        for row in rows[self.lines_above :]:
            for place in self.percent_places:
                row[place] = re.sub(r"(\d)\s*%$", r"\1e-2", row[place].replace(",", "."))
            for place in self.uncalculated_places:
                row[place] = "" if row[place] == "0" else row[place]
        return rows[: self.lines_above], rows[self.lines_above : end]

    @staticmethod
    def written(value: object) -> str:
        if isinstance(value, timedelta):
            minutes, seconds = divmod(round(abs(value.total_seconds()), 3), 60)
            return f"{'-' * (value.days < 0)}{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
        return str(value).removesuffix(".0") if isinstance(value, float) else str(value)
