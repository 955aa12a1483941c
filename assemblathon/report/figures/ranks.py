"""The ranking itself, and how sure it is."""

from collections.abc import Sequence
from itertools import pairwise

from matplotlib.colors import to_rgba

from assemblathon.leaderboard.certainty import Matchup
from assemblathon.leaderboard.keys import METRICS
from assemblathon.leaderboard.rank_sums import as_published
from assemblathon.report.figures.sheet import (
    MARGIN,
    WIDTH,
    FigureRow,
    Sheet,
    fitted,
    row_height,
    text_width,
)
from assemblathon.report.figures.style import BLUE, BLUES, MUTED, ORANGES, SKY, STRIPE, set_ticks
from assemblathon.report.values import brief, narrow_heading, rank_sum
from assemblathon.support.results import HIGHER


def _follows_values(rows: Sequence[FigureRow], key: str) -> bool:
    """Whether no entry ranks above one with a better value, as a ranking's rules can make it."""
    sign = -1 if METRICS[key].better == HIGHER else 1
    pairs = sorted(
        (row.standing.ranks[key], sign * as_published(key, value))
        for row in rows
        if (value := row.standing.values[key]) is not None
    )
    return all(first[1] <= second[1] for first, second in pairwise(pairs))


def ranks(sheet: Sheet, rows: Sequence[FigureRow]) -> None:
    keys, step = list(rows[0].standing.ranks), row_height(len(rows))
    # A competition's values are means, and its ranks are of mean ranks, so they often differ.
    is_plain = rows[0].standing.seed is None and not rows[0].standing.spread
    starred = [key for key in keys if is_plain and not _follows_values(rows, key)]
    heads = ["Rank\nsum", *(narrow_heading(key) + "*" * (key in starred) for key in keys)]
    top = 0.31 + 0.14 * max(head.count("\n") for head in heads)
    sheet.start(top + step * len(rows) + 0.15 + 0.2 * bool(starred))
    left = sheet.labels([row.label for row in rows], top, step)
    width = (WIDTH - MARGIN - left) / (len(keys) + 0.7)
    size = fitted(heads, width, min(8.5, 12 * width))
    last = max(2, *(rank for row in rows for rank in row.standing.ranks.values()))
    colours = [[BLUES(0.9 * (last - r.standing.ranks[k]) / (last - 1)) for k in keys] for r in rows]
    texts = [[brief(key, row.standing.values[key]) for key in keys] for row in rows]
    sheet.cells(
        (left + 0.7 * width, top, width * len(keys), step * len(rows)), colours, texts, size
    )
    for column, head in enumerate(heads):
        middle = left + width * (column + 0.2 if column else 0.3)
        sheet.text(middle, top - 0.06, head, ha="center", va="bottom", size=size)
    for number, row in enumerate(rows):
        total = rank_sum(row.standing)
        sheet.text(
            left + 0.3 * width, top + step * (number + 0.5), total, ha="center", weight="bold"
        )
    if starred:
        note = "* Not ranked by the value shown alone. The leaderboard's notes say why."
        sheet.text(left + 0.7 * width, top + step * len(rows) + 0.17, note, size=8, color=MUTED)


def _shade(matchup: Matchup | None) -> tuple[float, ...]:
    if matchup is None or matchup.won == matchup.lost:
        return to_rgba("white" if matchup is None else STRIPE)
    shades = BLUES if matchup.won > matchup.lost else ORANGES
    return shades(0.8 if matchup.beyond_chance else 0.15)


def uncertainty(sheet: Sheet, rows: Sequence[FigureRow]) -> None:
    count, top, step = len(rows), 0.6, row_height(len(rows))
    sheet.start(top + step * count + 0.4)
    named = count * max(text_width(row.label, 7.5) + 0.1 for row in rows) < 0.42 * WIDTH
    heads = [row.label if named else f"({n})" for n, row in enumerate(rows, 1)]
    labels = [f"{row.label}  {head}" for row, head in zip(rows, heads, strict=True)]
    left = sheet.labels(heads if named else labels, top, step)
    width = (WIDTH - MARGIN - left) * (0.42 if count <= 12 else 0.25)
    axes = sheet.axes(left, top, width, step * count)
    spreads = [row.standing.spread for row in rows if row.standing.spread]
    last = len(spreads[0].beats) + 1
    pad = max(0.5, 0.04 * last)
    axes.set(xlim=(1 - pad, last + pad), ylim=(count - 0.5, -0.5), yticks=[])
    set_ticks(axes.xaxis, range(1, last + 1, 1 + last // 12), "{:.0f}".format)
    axes.spines["left"].set_visible(False)
    axes.grid(axis="x")
    for number, (row, spread) in enumerate(zip(rows, spreads, strict=True)):
        if number % 2 == 0:
            axes.axhspan(number - 0.5, number + 0.5, color=STRIPE, linewidth=0, zorder=0)
        ends = spread.possible_ranks or ()
        axes.plot(ends, [number] * len(ends), color=SKY, linewidth=6, solid_capstyle="round")
        axes.plot(row.standing.rank, number, "o", color=BLUE, markersize=8)
    sheet.text(left, 0.2, "Rank, and the possible ranks", weight="bold")

    left += width + 0.35
    width = WIDTH - MARGIN - left
    grid = [[spread.matchups.get(other.standing.team) for other in rows] for spread in spreads]
    colours = [[_shade(each) for each in line] for line in grid]
    texts = [[str(each) if each and count <= 14 else "" for each in line] for line in grid]
    size = min(8.5, 15 * width / count)
    sheet.cells((left, top, width, step * count), colours, texts, size)
    sheet.text(left, 0.2, "Seeds that the row won–tied–lost against the column", weight="bold")
    for column in range(0, count, 1 + count // 21):
        middle = left + width * (column + 0.5) / count
        sheet.text(middle, top - 0.1, heads[column], ha="center", size=7.5, color=MUTED)
