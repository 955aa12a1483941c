"""Many submissions at once: whose each is, from a table or from the names of folders."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from assemblathon.support.errors import DataError, quoted, warn
from assemblathon.support.files import PathLike, resolved
from assemblathon.support.streams import decode, display_name, open_input

_PROSE = re.compile(r"(readme|licen[cs]e|notes)(\.txt)?|.*\.md", re.IGNORECASE)
_INDEXES = (".fai", ".gzi")
_FILE_COLUMN = re.compile(r"(file|assembly|path)\s*\d*")
_MAX_TABLE_BYTES = 10_000_000  # room for far more entries than could be scored


@dataclass(frozen=True)
class Submission:
    team: str
    files: tuple[PathLike, ...]
    name: str | None = None
    """By default the files' own."""
    fault: str | None = None
    """Why it is refused unread."""


def _listing(folder: Path) -> list[Path]:
    """In order of name, without hidden files, prose and indexes."""
    try:
        return sorted(
            each
            for each in folder.iterdir()
            if not (each.name.startswith(".") or each.suffix in _INDEXES)
            and (each.is_dir() or not _PROSE.fullmatch(each.name))
        )
    except OSError as error:
        raise DataError(f"cannot read {folder}: {error.strerror}") from error


def _checked(home: Path, files: list[Path], name: str | None) -> Submission:
    """Entrants fill these folders, and a link could hand in a rival's file, or the truth itself."""
    own = resolved(home.parent) / home.name
    try:
        for file in files:
            if not resolved(file).is_relative_to(own):
                raise DataError(f"{file} is a link out of its team's folder; put the file there")
            if file.exists() and not (file.is_file() or file.is_dir()):
                raise DataError(f"{file} is no ordinary file; put the assembly there")
    except DataError as error:
        return Submission(home.name, tuple(files), name, str(error))
    return Submission(home.name, tuple(files), name)


def _of_team(home: Path, diploid: bool) -> Iterator[Submission]:
    def walk(folder: Path) -> Iterator[Submission]:
        try:
            found = _listing(folder)
        except DataError as error:
            yield Submission(home.name, (folder,), fault=str(error))
            return
        inner = [each for each in found if each.is_dir() and not each.is_symlink()]
        files = [each for each in found if each not in inner]
        if not diploid:
            yield from (_checked(home, [f], f.relative_to(home).as_posix()) for f in files)
        elif files:
            yield _checked(home, files, folder.relative_to(home).as_posix().strip(".") or None)
        for each in inner:
            yield from walk(each)

    return walk(home)


def from_folders(root: Path, diploid: bool) -> list[Submission]:
    """Each subfolder is a team. An entry is a file, or with `diploid` all of a folder's files."""
    submissions: list[Submission] = []
    for each in _listing(root):
        if not each.is_dir():
            fault = f"{each} is in no team's folder; move it to {root / 'TEAM' / each.name}"
            submissions.append(Submission("", (each,), fault=fault))
        elif own := list(_of_team(each, diploid)):
            submissions += own
        else:
            warn(f"{each} holds no entry")
    return submissions


def from_table(path: PathLike) -> list[Submission]:
    """A TSV or CSV with the columns `team`, `file` and perhaps `file2` and `name`.

    Files are relative to the table.
    """
    table = display_name(path)
    with open_input(path) as stream:
        data = stream.read(_MAX_TABLE_BYTES + 1)
    text = decode(data[:_MAX_TABLE_BYTES]).lstrip()
    delimiter = max("\t,;", key=text.partition("\n")[0].count)
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error:
        rows = []
    header = [cell.lower() for cell in rows[0][1]] if rows else []
    file_columns = [n for n, column in enumerate(header) if _FILE_COLUMN.fullmatch(column)]
    if "team" not in header or not file_columns or len(data) > _MAX_TABLE_BYTES:
        raise DataError(
            f"{table} is no table of entries, as it begins {quoted(text)}; give it a header with "
            "the columns team and file"
        )
    submissions, folder = [], Path(path).parent
    for line, row in rows[1:]:
        if any(row):
            named = dict(zip(header, row, strict=False))
            files = tuple(folder / row[n] for n in file_columns if n < len(row) and row[n])
            team, fault = named.get("team", ""), None
            if not (team and files) or any(row[len(header) :]) or "\0" in "".join(row):
                fault = f"{table}, line {line}: give a team and a file, each in its own column"
            submissions.append(Submission(team, files, named.get("name") or None, fault))
    return submissions
