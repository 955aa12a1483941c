"""Whether one assembler's lead over another is beyond chance, by the exact sign test.

Each seed is one genome, on which an assembler wins, ties or loses by its rank sum. Were two equally
good, each seed that is no tie would be a toss of a coin. That holds with any number of seeds, which
a bootstrap does not: resampling two wins can only ever give wins.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import count
from math import comb

from assemblathon.support.errors import quoted

LEVEL = 0.05
"""The p-value up to which a lead counts as beyond chance: the usual one."""
_WHOLE_NAME = 200  # characters; two settings of one assembler often differ only at their ends


def sign_test(won: int, lost: int) -> float:
    """The chance of a split at least this uneven, either way, from a fair coin."""
    tosses = won + lost
    return min(1.0, 2 * sum(comb(tosses, n) for n in range(min(won, lost) + 1)) / 2**tosses)


def wins_needed(won: int, lost: int) -> int:
    """How many more wins in a row would put a lead beyond chance."""
    ahead = max(lost - won, 0)
    return next(more for more in count(ahead) if sign_test(won + more, lost) <= LEVEL)


FEWEST_SEEDS = wins_needed(0, 0)
"""With fewer, even winning every one could be chance."""


@dataclass(frozen=True)
class Matchup:
    """On how many seeds one assembler won, tied and lost against another."""

    won: int
    tied: int
    lost: int

    @classmethod
    def of(cls, own: Sequence[float], other: Sequence[float]) -> "Matchup":
        """From both rank sums on each seed. They are rounded, as weights make them inexact."""
        leads = [round(theirs - ours, 6) for ours, theirs in zip(own, other, strict=True)]
        return cls(sum(n > 0 for n in leads), leads.count(0), sum(n < 0 for n in leads))

    @property
    def seeds(self) -> int:
        return self.won + self.tied + self.lost

    @property
    def p_value(self) -> float:
        """Of the two-sided sign test. Ties count for neither side."""
        return sign_test(self.won, self.lost)

    @property
    def beyond_chance(self) -> bool:
        return self.p_value <= LEVEL

    @property
    def seeds_needed(self) -> int:
        """The fewest seeds in all that could settle it, if whoever is ahead won each new one."""
        return self.seeds + wins_needed(max(self.won, self.lost), min(self.won, self.lost))

    def as_dict(self) -> dict[str, int | float | bool]:
        return {
            "won": self.won,
            "tied": self.tied,
            "lost": self.lost,
            "p_value": self.p_value,
            "beyond_chance": self.beyond_chance,
            "seeds_needed": self.seeds_needed,
        }

    def __str__(self) -> str:
        return f"{self.won}–{self.tied}–{self.lost}"

    def sentence(self, team: str, other: str) -> str:
        """What was won, tied and lost, and what may be concluded from it."""
        team, other = quoted(team, _WHOLE_NAME), quoted(other, _WHOLE_NAME)
        seeds = f"{self.seeds} seed{'s' * (self.seeds != 1)}"
        record = f"{team} won {self.won}, tied {self.tied} and lost {self.lost}"
        test = "p < 0.001" if self.p_value < 0.001 else f"p = {self.p_value:.2g}"
        opening = f"Against {other} on {seeds}, {record}"
        if self.beyond_chance:
            better = team if self.won > self.lost else other
            return f"{opening}: {better} is ahead beyond chance (sign test, {test})."
        few = f"With only {seeds} no lead is sure. " * (self.seeds < FEWEST_SEEDS)
        winner = "the same one" if self.won == self.lost else [team, other][self.lost > self.won]
        return (
            f"{opening}, which could be chance (sign test, {test}). {few}It would take at least "
            f"{self.seeds_needed} seeds in all, with {winner} winning every new one."
        )


def possible_ranks(rank: int, matchups: Iterable[Matchup]) -> tuple[int, int]:
    """The best and the worst place that the sign tests leave open, widened to hold `rank`.

    An assembler lies below those that beat it beyond chance, and above those that it so beats.
    """
    matchups = list(matchups)
    settled = [each for each in matchups if each.beyond_chance]
    above = sum(each.lost > each.won for each in settled)
    return min(rank, 1 + above), max(rank, 1 + len(matchups) - (len(settled) - above))
