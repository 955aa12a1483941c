"""A spreadsheet's first sheet as tab-separated text."""

import csv
import io
import warnings
import zipfile
from typing import Any

from assemblathon.support.errors import DataError

MAGIC = b"PK\x03\x04"
_MOST_UNPACKED, _MOST_CELLS = 200_000_000, 5_000_000  # a zip can inflate without end


def _text(cell: Any) -> str:
    """A cell as it would be typed. One that shows 98.3% holds 0.983."""
    if cell.value is None:
        return ""
    if isinstance(cell.value, int | float) and "%" in cell.number_format:
        return f"{100 * cell.value:.12g}%"
    if isinstance(cell.value, float):  # with an exponent, 1.234 cannot be taken for a thousand
        return f"{cell.value:.15e}" if cell.value % 1 else str(int(cell.value))
    return str(cell.value)


def as_tsv(data: bytes, file: str) -> str:
    import openpyxl

    too_large = DataError(f"{file} is too large for a table of scores; keep only the table in it")
    text, cells = io.StringIO(), 0
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED:
                raise too_large
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, not of values
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            for row in book.worksheets[0].iter_rows():
                if (cells := cells + len(row) + 1) > _MOST_CELLS:
                    raise too_large
                csv.writer(text, delimiter="\t", lineterminator="\n").writerow(map(_text, row))
    except DataError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise DataError(f"{file} is a zip archive but no readable .xlsx; save it as CSV") from error
    return text.getvalue()
