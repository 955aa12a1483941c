"""A source's entrants, ranked."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from assemblathon.leaderboard.ranking import CATEGORIES, rank_all, rank_teams, ranked_categories
from assemblathon.leaderboard.sources import METRICS, ScoredEntry, Source, Values
from assemblathon.support.errors import DataError

_ENOUGH_SEEDS = 5


@dataclass(frozen=True, kw_only=True)
class Spread:
    """What several seeds add to a standing. With one seed there is no `sd` and no interval."""

    seeds: int
    failures: int
    sd: dict[str, float | None]
    """Each metric's sample standard deviation, over the runs that gave an assembly."""
    rank_interval: tuple[int, int] | None
    rank_intervals: dict[str, tuple[int, int]]
    beats: dict[str, float]
    """For each other assembler, the share of seeds on which this one's rank sum is lower."""


@dataclass(frozen=True, kw_only=True)
class Standing:
    """One line of a leaderboard. In a competition, `rank_sum` and `values` are means over seeds."""

    rank: int
    team: str
    name: str
    rank_sum: float
    values: dict[str, float | None]
    ranks: dict[str, int]
    id: str | None = None
    seed: int | None = None
    failure: str | None = None
    spread: Spread | None = None

    def as_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        line: dict[str, Any] = {"rank": self.rank, "team": self.team, "name": self.name}
        line |= {"id": self.id} if self.id else {}
        line |= {} if self.seed is None else {"seed": self.seed, "failure": self.failure}
        line |= {"rank_sum": self.rank_sum} | dict.fromkeys(CATEGORIES) | self.values
        line |= {f"rank_{key}": self.ranks.get(key) for key in CATEGORIES}
        if spread := self.spread:
            line |= {"seeds": spread.seeds, "failures": spread.failures, "beats": spread.beats}
            line["rank_low"], line["rank_high"] = spread.rank_interval or (None, None)
            for key in CATEGORIES:
                low, high = spread.rank_intervals.get(key, (None, None))
                line |= {f"rank_{key}_low": low, f"rank_{key}_high": high}
            line |= {f"sd_{key}": sd for key, sd in spread.sd.items()}
        return line


@dataclass(frozen=True, kw_only=True)
class Leaderboard:
    """Standings, best first."""

    title: str
    standings: tuple[Standing, ...]
    categories: tuple[str, ...]
    """The keys that were ranked."""
    notes: tuple[str, ...]
    diploid: bool = False
    """Whether the entries were scored as assemblies of both haplotypes."""


@dataclass(frozen=True, eq=False)
class RankedEntry:
    """A standing, with the assembly that figures show for it."""

    standing: Standing
    entry: ScoredEntry


def _among(entries: Sequence[ScoredEntry], keys: list[str], best_only: bool) -> list[RankedEntry]:
    rows = [{"team": each.team} | each.values for each in entries]
    placed = []
    for each in rank_teams(rows) if best_only else rank_all(rows):
        entry = entries[each.row]
        standing = Standing(
            rank=each.rank,
            team=entry.team,
            name=entry.name,
            rank_sum=each.rank_sum,
            values={key: entry.values.get(key) for key in keys},
            ranks=each.ranks,
            id=entry.id,
            seed=entry.seed,
            failure=entry.failure,
        )
        placed.append(RankedEntry(standing, entry))
    return placed


def _on_seed(
    entries: Sequence[ScoredEntry], keys: list[str], categories: list[str]
) -> list[RankedEntry]:
    """Failures share the last place in every category."""
    scored = _among([each for each in entries if not each.failure], keys, best_only=False)
    placed = []
    for each in scored + _among([each for each in entries if each.failure], keys, False):
        last = len(entries) if each.entry.failure else 1
        ranks = {key: each.standing.ranks.get(key, last) for key in categories}
        rank = len(scored) + 1 if each.entry.failure else each.standing.rank
        standing = replace(each.standing, rank=rank, ranks=ranks, rank_sum=sum(ranks.values()))
        placed.append(RankedEntry(standing, each.entry))
    return sorted(placed, key=lambda each: entries.index(each.entry))


def _over_seeds(
    seeds: list[list[RankedEntry]], keys: list[str], categories: list[str]
) -> list[RankedEntry]:
    import numpy as np

    from assemblathon.leaderboard.replicates import places, rank_intervals, win_chances

    sums = np.array([[each.standing.rank_sum for each in seed] for seed in seeds])
    ranks = {
        k: np.array([[each.standing.ranks[k] for each in s] for s in seeds]) for k in categories
    }
    several, chances = len(seeds) > 1, win_chances(sums)
    overall, intervals = rank_intervals(sums), {k: rank_intervals(ranks[k]) for k in categories}
    # Figures of single assemblies show the first seed with the fewest failures.
    shown = min(seeds, key=lambda seed: sum(bool(each.entry.failure) for each in seed))
    teams, placed = [each.entry.team for each in shown], []
    for column, team in enumerate(teams):
        runs = [seed[column].entry for seed in seeds]
        taken = {k: [v for run in runs if (v := run.values.get(k)) is not None] for k in keys}
        means: Values = {k: statistics.mean(v) if v else None for k, v in taken.items()}
        spread = Spread(
            seeds=len(seeds),
            failures=sum(bool(run.failure) for run in runs),
            sd={k: statistics.stdev(v) if len(v) > 1 else None for k, v in taken.items()},
            rank_interval=overall[column] if several else None,
            rank_intervals={key: intervals[key][column] for key in categories if several},
            beats={
                t: round(float(p), 6)
                for t, p in zip(teams, chances[column], strict=True)
                if t != team
            },
        )
        standing = Standing(
            rank=int(places(sums.sum(axis=0))[column]),
            team=team,
            name=team,
            rank_sum=float(sums[:, column].mean()),
            values=means,
            ranks={key: int(places(ranks[key].sum(axis=0))[column]) for key in categories},
            spread=spread,
        )
        placed.append(RankedEntry(standing, shown[column].entry))
    return placed


def place(source: Source, all_entries: bool) -> list[RankedEntry]:
    """Best first; equal ranks go by team and name."""
    entries = source.entries
    keys = [key for key in METRICS if any(key in each.values for each in entries)]
    categories = ranked_categories([each.values for each in entries])
    if not source.is_competition:
        if entries and not categories:
            raise DataError(f"{source.name} has no value in any ranked category; check the file")
        placed = _among(entries, keys, best_only=not all_entries)
    else:
        numbers = dict.fromkeys(each.seed for each in entries)
        seeds = [_on_seed([e for e in entries if e.seed == n], keys, categories) for n in numbers]
        if all_entries or not seeds:
            return [each for seed in seeds for each in sorted(seed, key=_order)]
        placed = _over_seeds(seeds, keys, categories)
    return sorted(placed, key=_order)


def _order(each: RankedEntry) -> tuple[int, str, str]:
    return each.standing.rank, each.standing.team, each.standing.name


def leaderboard_of(source: Source, placed: Sequence[RankedEntry]) -> Leaderboard:
    categories = tuple(placed[0].standing.ranks) if placed else ()
    notes = [*source.notes] if placed else [*source.notes, "No entries yet."]
    if categories and (absent := [key for key in CATEGORIES if key not in categories]):
        notes.append(f"Left out of the ranking, as no entry has a value: {', '.join(absent)}.")
    standings = tuple(each.standing for each in placed)
    if standings and (spread := standings[0].spread) and 1 < spread.seeds < _ENOUGH_SEEDS:
        notes.append(f"With only {spread.seeds} seeds, ranks look surer than they are.")
    lacking = [key for key in categories if any(each.values[key] is None for each in standings)]
    if lacking and not source.is_competition:
        notes.append(f"Entries with no value rank last in: {', '.join(lacking)}.")
    return Leaderboard(
        title=source.title,
        standings=standings,
        categories=categories,
        notes=tuple(notes),
        diploid=source.diploid,
    )
