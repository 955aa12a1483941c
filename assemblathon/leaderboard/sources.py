"""Read whatever can be ranked: a board, a competition, a folder or file of scores, or a table."""

import json
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from assemblathon.evaluate.results import FORMAT_VERSION, Metric, metrics_of
from assemblathon.evaluate.score import Score
from assemblathon.leaderboard import workbook
from assemblathon.leaderboard.board import BOARD, Board
from assemblathon.leaderboard.detail import DETAIL, Detail, read_errors
from assemblathon.leaderboard.table import read_table
from assemblathon.leaderboard.trials import COMPETITION, CompetitionRecord, read_trial, trial_folder
from assemblathon.support.errors import DamagedError, DataError, warn
from assemblathon.support.files import PathLike
from assemblathon.support.streams import display_name, open_input

if TYPE_CHECKING:
    import pandas as pd

SCORES = "scores.jsonl"
MAX_TABLE_BYTES = 50_000_000

_LARGEST = 1e100  # squares must stay finite
_COSTS = [
    ("seconds", "Time", "seconds", "Wall-clock seconds of all the assembler's steps."),
    ("peak_memory", "Peak memory", "bytes", "The most memory that its processes held at once."),
]
METRICS = {
    **{metric.key: metric for metric in metrics_of(Score)},
    **{key: Metric(key, "Cost", label, kind, text, False) for key, label, kind, text in _COSTS},
}

Values = dict[str, float | None]


@dataclass(frozen=True, eq=False)
class Entrant:
    """One assembly to rank."""

    team: str
    name: str
    values: Values
    id: str | None = None
    folder: Path | None = None
    """Where its detail is."""
    seed: int | None = None
    failure: str | None = None

    @cached_property
    def detail(self) -> Detail | None:
        try:
            return Detail.read(self.folder / DETAIL) if self.folder and not self.failure else None
        except FileNotFoundError:
            warn(f"{self.folder} has no {DETAIL}, so some figures leave this entry out")
        except DamagedError as error:
            warn(f"{error.path} is damaged, so some figures leave this entry out; score it again")
        return None

    def errors(self) -> "pd.DataFrame | None":
        try:
            with suppress(FileNotFoundError):
                return read_errors(self.folder) if self.folder and self.detail else None
        except DamagedError as error:
            warn(f"{error.path} is damaged, so this entry's errors are not shown; score it again")
        return None


@dataclass(frozen=True)
class Source:
    name: str
    title: str
    entrants: list[Entrant]
    truth_checksum: str | None = None
    diploid: bool = False
    competition: CompetitionRecord | None = None
    notes: list[str] = field(default_factory=list)


def _values(row: dict[str, Any], where: object) -> Values:
    values = {key: row[key] for key in METRICS if key in row}
    for key, value in values.items():
        if value is not None and not (type(value) in (int, float) and 0 <= value < _LARGEST):
            raise DataError(f"{where}: {key} is not a number from 0 to {_LARGEST:g}; correct it")
    return values


def json_rows(text: str, file: str) -> list[dict[str, Any]]:
    """The objects of `score --json`, one a line or in a list. Any release's keys may be absent."""
    rows, decoder, at = [], json.JSONDecoder(), 0
    while at < len(text):
        try:
            found, at = decoder.raw_decode(text, at)
            for row in found if isinstance(found, list) else [found]:
                if row.get("format_version", 1) > FORMAT_VERSION:
                    raise DataError(
                        f"{file} has format version {row['format_version']}, which is newer than "
                        "this release reads; upgrade assemblathon"
                    )
                name = str(row.get("name") or row.get("assembly") or row["team"])
                rows.append(row | {"team": str(row.get("team") or name), "name": name})
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            line = text.count("\n", 0, at) + 1
            raise DataError(
                f"{file}, line {line}: not a score; give the output of `score --json`"
            ) from None
        while text[at : at + 1].isspace():
            at += 1
    return rows


def _file_rows(path: PathLike) -> list[dict[str, Any]]:
    file = display_name(path)
    with open_input(path, binary=workbook.MAGIC) as stream:
        data = stream.read(MAX_TABLE_BYTES + 1)
    if len(data) > MAX_TABLE_BYTES:
        raise DataError(f"{file} is over 50 MB, too large for a table of scores; check the path")
    if data.startswith(workbook.MAGIC):
        data = workbook.as_tsv(data, file).encode()
    try:
        text = data.decode()
    except UnicodeDecodeError:  # then it is most likely from a spreadsheet on Windows
        text = data.decode("cp1252", errors="replace")
        warn(f"{file} is not UTF-8, so is read as Windows-1252; if names look wrong, save as UTF-8")
    text = text.rstrip("\x1a")
    if text.lstrip().lstrip("[").lstrip().startswith("{"):
        return json_rows(text.lstrip(), file)
    # As in `submit`, a team is one team however its accents are stored.
    return read_table(unicodedata.normalize("NFC", text), file)


def _revision_notes(scores: Iterable[Mapping[str, Any]], remedy: str) -> list[str]:
    revisions = sorted({str(score.get("scorer_revision", 1)) for score in scores})
    if len(revisions) < 2:
        return []
    return [f"Scored by different rules (revisions {', '.join(revisions)}); {remedy}."]


def scores_source(
    name: str, title: str, rows: Sequence[dict[str, Any]], folders: dict[str, Path]
) -> Source:
    """Plain rows, with the folder of each name that has detail."""
    kinds = {bool(row.get("diploid")) for row in rows}
    if len(kinds) > 1:
        raise DataError(f"{name} mixes scores taken with and without --diploid; rank them apart")
    entrants = [
        Entrant(row["team"], row["name"], _values(row, name), folder=folders.get(row["name"]))
        for row in rows
    ]
    notes = _revision_notes([row for row in rows if "format_version" in row], "score them again")
    return Source(name, title, entrants, diploid=True in kinds, notes=notes)


def _board(folder: Path) -> Source:
    board = Board(folder)
    settings = board.settings()
    title = settings.title or folder.resolve().name
    if settings.table:
        return scores_source(str(folder), title, _file_rows(folder / settings.table), {})
    entries = board.entries()
    entrants = [
        Entrant(e.team, e.name, _values(e.score, folder), e.id, board.detail_of(e)) for e in entries
    ]
    notes = _revision_notes((entry.score for entry in entries), "`rescore` puts all on one")
    return Source(
        str(folder), title, entrants, settings.truth_checksum, settings.diploid, None, notes
    )


def _competition(folder: Path) -> Source:
    record, entrants, unfinished = CompetitionRecord.read(folder / COMPETITION), [], []
    scores = []
    for seed in record.seeds:
        trials = [read_trial(folder, assembler, seed) for assembler in record.assemblers]
        if None in trials:
            unfinished.append(str(seed))
            continue
        if len({trial.truth_checksum for trial in filter(None, trials)}) > 1:
            warn(f"{folder}: releases made different genomes of seed {seed}; run it with --force")
        for assembler, trial in zip(record.assemblers, filter(None, trials), strict=True):
            costs = {"seconds": trial.seconds, "peak_memory": trial.peak_memory}
            values = _values(trial.score | costs, folder) if trial.score else {}
            scores += [trial.score] if trial.score else []
            place = trial_folder(folder, assembler, seed)
            failure = None if trial.score else f"{trial.status}: {trial.reason}"
            name = f"seed {seed}"
            entrants.append(Entrant(assembler.name, name, values, None, place, seed, failure))
    notes = [f"Left out as unfinished: seed {', '.join(unfinished)}."] if unfinished else []
    notes += _revision_notes(scores, "`compete --force` runs all again")
    title = record.title or folder.resolve().name
    return Source(str(folder), title, entrants, None, record.diploid, record, notes)


def read_source(path: PathLike) -> Source:
    folder = Path(path)
    if not folder.is_dir():
        return scores_source(
            display_name(path), Path(display_name(path)).name, _file_rows(path), {}
        )
    if (folder / BOARD).is_file():
        return _board(folder)
    if (folder / COMPETITION).is_file():
        return _competition(folder)
    if (folder / SCORES).is_file():
        folders = {Detail.read(file).assembly: file.parent for file in folder.glob(f"*/{DETAIL}")}
        return scores_source(str(path), folder.resolve().name, _file_rows(folder / SCORES), folders)
    for inner in sorted(folder.glob(f"*/{BOARD}"))[:1]:
        raise DataError(f"{path} is not a board (no {BOARD}); did you mean {inner.parent}?")
    raise DataError(
        f"{path} is not a board (no {BOARD}); give a folder that `submit`, `compete` or "
        "`score -o` wrote, or a table"
    )
