"""Rank a board, a competition, some scores or a table; write its site and its figures."""

from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING

from assemblathon.benchmark.folder import check_spares_benchmarks
from assemblathon.jobs.sources import read_source
from assemblathon.leaderboard.standings import Leaderboard, leaderboard_of, place
from assemblathon.report.folders import SITE
from assemblathon.support.errors import UsageError
from assemblathon.support.files import PathLike, atomic_file, check_output
from assemblathon.support.folders import check_folder, output_folder

if TYPE_CHECKING:
    from collections.abc import Sequence

    from assemblathon.leaderboard.correlation import Correlation


def rank(
    source: PathLike,
    *,
    all_entries: bool = False,
    output: PathLike | None = None,
    force: bool = False,
) -> Leaderboard:
    """Rank each team's best entry, or all entries. With `output`, also write a static site.

    `source` is a folder that `submit`, `compete` or `score -o` wrote, a file of the JSON lines of
    `score`, or a table with a row for each entry.
    """
    if output is not None:
        from assemblathon.jobs.inputs import check_outside
        from assemblathon.report.site import write_site

        check_outside([source], output)
        check_spares_benchmarks(output, tells_of_truth=True)
        check_folder(output, force, SITE)
    read = read_source(source)
    placed = place(read, all_entries)
    if output is not None:
        with output_folder(output, SITE) as folder:
            write_site(folder, read, placed, all_entries)
    return leaderboard_of(read, placed)


def plot(
    kind: str,
    source: PathLike,
    output: PathLike,
    *,
    all_entries: bool = False,
    entries: "Sequence[str]" = (),
    force: bool = False,
) -> Path:
    """Draw one figure of a source that `rank` takes, as PNG, SVG or PDF by the name of `output`.

    `entries` narrows it to some teams, entry names or ids.
    """
    from assemblathon.report.figures.catalogue import FORMATS, chosen, find_kind, render

    figure, suffix = find_kind(kind), Path(output).suffix.lower().lstrip(".")
    if suffix not in FORMATS:
        raise UsageError(f"{output}: end the name in .png, .svg or .pdf, which sets the format")
    check_spares_benchmarks(output, tells_of_truth=True)
    check_output(output, force)
    read = read_source(source)
    wanted = [entries] if isinstance(entries, str) else entries
    image = render(figure, chosen(figure, read, all_entries, wanted), suffix, titled=True)
    with atomic_file(output) as draft:
        draft.write_bytes(image)
    return Path(output)


def correlate(source: PathLike, *, metrics: "Sequence[str] | None" = None) -> "list[Correlation]":
    """Each pair of `metrics`, by default the ranked categories, over all entries of a source."""
    from assemblathon.leaderboard.correlation import correlation
    from assemblathon.leaderboard.ranking import ranked_categories

    rows = [entry.values for entry in read_source(source).entries]
    for key in metrics or ():
        if not any(key in row for row in rows):
            raise UsageError(f"{source} has no metric {key!r}; use the keys of `score --json`")
    return [
        correlation(rows, *pair) for pair in combinations(metrics or ranked_categories(rows), 2)
    ]
