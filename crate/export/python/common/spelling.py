"""Numbers, flags, dates and times as files write them."""

import re
from contextlib import suppress
from datetime import datetime, timedelta

TRUE_WORDS = ["true", "t", "yes", "y", "on", "1", "wahr", "vrai", "verdadero"]

FALSE_WORDS = ["false", "f", "no", "n", "off", "0", "falsch", "faux", "falso"]

# A cell with a digit is a value, and must be readable. Any other, such as "NA" or "-", is a gap.
HAS_DIGIT = r"^(?!#).*[0-9０-９]"

# Currencies and percent signs, and the marks between thousands.
ORNAMENTS = r"{space}*([%€£¥￥₹₩₽₺]|(US|R)?\$|kr|zł|CHF|EUR|USD|GBP){space}*|({space}|['’{thousands}])(?=\d\d\d|\d\d,)"

# Python and Java would take more for a number, such as 1_0 or 7D.
PLAIN_NUMBER = r"^[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?$"

ODD_DIGITS = ("０１２３４５６７８９．－−", "0123456789.--")

# Accountants write -12.5 as (12.5) or 12.5-.
DEBIT = r"^\((.*)\)$|^(.*)-$"

# They write zero as a dash beside the currency.
DASHED_ZERO = r"^ *(- *{0}|{0} *-) *$".format(r"([%€£¥￥₹₩₽₺]|(US|R)?\$|kr|zł|CHF|EUR|USD|GBP)")

# The spellings of the words that may stand for a number.
NUMBER_WORDS = {"inf": r"^\+?([Ii]nf|INF|[Ii]nfinity|∞)$", "-inf": r"^-([Ii]nf|INF|[Ii]nfinity|∞)$", "-": "^[-–—]$"}

# The start of a cell such as <0.5.
BOUND = r"^[<>≤≥=~ ]+|\+$"

# The quote that keeps a spreadsheet from running a cell as a formula.
GUARD = r"^'(?='*[-=+@\t\r])"


def ornaments(decimal: str) -> str:
    return ORNAMENTS.format(space=r"[ \u00a0\u2009\u202f]", thousands="," if decimal == "." else ".")


def unreadable(kind: str) -> str:
    return f"A cell is not the {kind} that its column was exported with. Mend it, or export again with this file: "


def spelt_number(cell: str, decimal: str) -> float:
    bare = re.sub(ornaments(decimal), "", cell.translate(str.maketrans(*ODD_DIGITS))).replace(decimal, ".")
    if not (plain := re.match(PLAIN_NUMBER, re.sub(DEBIT, r"-\1\2", bare))):
        raise ValueError(cell)
    return float(plain[0])


def spelt_hours(cell: str, pair_unit: int) -> float:
    """A length of time. The first part of 26:30 counts pair_unit seconds."""
    if not (match := re.fullmatch(r"(?:(-?\d+) days?,? \+?)?(-?)(\d+):(\d\d)(?::(\d\d))?([.,]\d+)?", cell)):
        raise ValueError(cell)
    days, sign, first, second, third, fraction = match.groups("")
    unit = 3600 if third else 60 if fraction else pair_unit
    seconds = unit * int(first) + unit // 60 * int(second) + int(third or 0) + float("0" + fraction.replace(",", "."))
    return (86_400 * int(days or 0) + (-seconds if sign else seconds)) / 3600


def spelt_clock(cell: str, is_utc: bool) -> timedelta:
    """The time since midnight, in UTC or as it is written."""
    clock = r"(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d{1,6})?)\d*)?\s?(?:([ap])\.?m\.?)?"
    match = re.fullmatch(clock + r"\s?(?:z|utc|gmt)?(?:([-+])(\d\d):?(\d\d)?)?", cell.lower())
    if not match:
        raise ValueError(cell)
    hour, minute, second, half, sign, zone_hours, zone_minutes = match.groups("0")
    hours = int(hour) if half == "0" else int(hour) % 12 + 12 * (half == "p")
    ahead = timedelta(hours=int(zone_hours), minutes=int(zone_minutes)) * (-1 if sign == "-" else 1) * is_utc
    return timedelta(hours=hours, minutes=int(minute), seconds=float(second.replace(",", "."))) - ahead


def spelt_day(cell: str, order: str, last_year: int) -> datetime:
    if re.fullmatch(r"\d{5}(\.\d+)?", cell):  # As a spreadsheet counts days.
        return datetime(1899, 12, 30) + timedelta(milliseconds=round(float(cell) * 86_400_000))
    months = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
    parts = [cell[:4], cell[4:6], cell[6:]] if re.fullmatch(r"\d{8}", cell) else re.findall(r"\d+", cell)
    if not (named := re.search("|".join(months), cell.lower())) and re.search(r"[^\d\s/.,TM-]", cell):
        raise ValueError(cell)
    if len(parts) + bool(named) == 2:  # A month stands for its first day.
        month, year = [str(months.index(named[0]) + 1), parts[0]] if named else sorted(parts, key=len)
        parts, order = ["1", month, year], "dmy"
    elif named:
        parts, order = [*parts[:1], str(months.index(named[0]) + 1), *parts[1:]], "dmy"
    part = dict(zip("ymd" if parts and len(parts[0]) == 4 else order, parts, strict=True))
    century = 0 if len(part["y"]) != 2 else 2000 if 2000 + int(part["y"]) <= last_year else 1900
    return datetime(century + int(part["y"]), int(part["m"]), int(part["d"]))


def spelt_moment(cell: str, kind: str, order: str = "dmy", last_year: int = 2039, is_utc: bool = False) -> str:
    """A date, time or datetime as ISO text. A time may be 24:00:00."""
    clock = re.search(r"\d\d?:\d\d.*", cell)
    since_midnight = spelt_clock(clock[0], is_utc) if clock else timedelta()
    day = (
        datetime.min
        if kind == "time" and clock
        else spelt_day(cell[: clock.start()] if clock else cell, order, last_year)
    )
    iso = (day + since_midnight).isoformat(" ", "microseconds").rstrip("0").rstrip(".")
    if kind == "time":
        return "24:00:00" if since_midnight.days else iso[11:]
    return iso[:10] if kind == "date" else iso


def recipe_value(written: str, kind: str, decimal: str = ".", order: str = "dmy") -> float | str:
    """As the column's cells are read, or else as JSON has it. What is neither is a value that no cell has."""
    for mark in (decimal, "."):
        with suppress(ValueError):
            return spelt_number(written, mark) if kind == "number" else spelt_moment(written, kind, order)
    return float("inf") if kind == "number" else "0001-01-01"
