"""Columns of numbers as people and spreadsheets write them."""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal

_MISSING = {"", "-", "–", "—", ".", "na", "n/a", "#n/a", "nan", "none", "null", "nd", "?"}
_NUMBER = re.compile(
    r"\+?(?P<digits>[.,]?\d[\d.,]*)(?:(?:e|[×x*·]10\^?)(?P<power>[+-]?\d{1,2}))?"
    r"(?:(?P<percent>%)|(?P<unit>[kmg]?)(?:bp?)?)",
    re.ASCII,
)
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])(?:\d{2,3}\1)*\d{3}")
_UNITS = {"": 0, "k": 3, "m": 6, "g": 9}


class NotANumberError(ValueError):
    def __init__(self, row: int) -> None:
        self.row = row


def _tidy(cell: str) -> str:
    """Without the spaces, apostrophes and underscores that only ever separate thousands."""
    return re.sub(r"[\s'’_]", "", unicodedata.normalize("NFKC", cell).lower()).replace("−", "-")


def _sure_mark(match: re.Match[str]) -> str | None:
    """The decimal mark of a number that can be read in only one way, as 72,500 cannot."""
    digits = match["digits"]
    marks = re.findall("[.,]", digits)
    if not marks or (_GROUPED.fullmatch(digits) and not (match["power"] or match["unit"])):
        return None
    return marks[-1]


def read_column(
    cells: Sequence[str], counts: bool, power: int = 0
) -> list[tuple[Decimal, bool] | None]:
    """Each cell's value, and whether it had a percent sign.

    In a column of `counts`, a mark before three digits separates thousands, unless another cell
    shows it to be the decimal mark. `power` is that of the header's unit, for cells without one.
    """
    tidy = [_tidy(cell) for cell in cells]
    matches = [_NUMBER.fullmatch(cell) for cell in tidy]
    decimal_marks = {_sure_mark(match) for match in matches if match}
    values: list[tuple[Decimal, bool] | None] = []
    for row, (cell, match) in enumerate(zip(tidy, matches, strict=True)):
        if cell in _MISSING:
            values.append(None)
            continue
        if not match or (counts and match["percent"]):
            raise NotANumberError(row)
        digits, mark = match["digits"], _sure_mark(match)
        if mark is None and (grouped := _GROUPED.fullmatch(digits)):
            once = digits.count(grouped[1]) == 1
            mark = grouped[1] if once and (not counts or grouped[1] in decimal_marks) else None
        whole, _, fraction = digits.rpartition(mark) if mark else (digits, "", "")
        if not (whole.isdigit() or not whole or _GROUPED.fullmatch(whole)) or (
            mark and mark in whole
        ):
            raise NotANumberError(row)
        scale = -2 if match["percent"] else _UNITS[match["unit"]] or power
        value = Decimal(f"0{re.sub('[.,]', '', whole)}.{fraction}")
        values.append((value.scaleb(int(match["power"] or 0) + scale), bool(match["percent"])))
    return values
