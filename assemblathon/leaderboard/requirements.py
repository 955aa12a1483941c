"""Conditions on a score or on a comparison, such as `structural_errors<=10` or `new==0`."""

import difflib
import math
import operator
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from assemblathon.evaluate.score import Score
from assemblathon.leaderboard.numbers import NotANumberError, read_column
from assemblathon.support.errors import UsageError, quoted
from assemblathon.support.results import Result, metrics_of

if TYPE_CHECKING:
    from assemblathon.leaderboard.comparison import Comparison

_KINDS = {metric.key: metric.kind for metric in metrics_of(Score)}
_CHANGE = "change_"
_RELATIVE = "relative "
"""Before a change whose limit is a percentage: it is then taken as a share of the first value."""
_TESTS = {
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
}
_FORM = re.compile(rf"\s*([\w-]+)\s*({'|'.join(_TESTS)})(.+)")


@dataclass(frozen=True)
class Requirement:
    text: str
    key: str
    test: str
    limit: float

    def failure(self, score: Mapping[str, Any]) -> str | None:
        """Why a score fails, if it does. A metric that does not apply fails."""
        value = score[self.key]
        if value is not None and _TESTS[self.test](value, self.limit):
            return None
        found = "does not apply" if value is None else f"is {value}"
        if value is not None and "%" in self.text:
            found = f"is {100 * value:.6g}%"
        if value is not None and self.key.startswith(_RELATIVE):
            found = f"is {value:+.2%}"
        return f"{self.text} fails: {self.key} {found}"


def _parse(text: str, kinds: Mapping[str, str]) -> Requirement:
    """`kinds` has the kind of each key, as in `Metric`."""
    form, problem = _FORM.fullmatch(text), f"--require {quoted(text, 80)}"
    if not form:
        raise UsageError(f"{problem}: write it in quotes, as 'structural_errors<=10'")
    key, test, number = form.groups()
    if key not in kinds:
        nearest = difflib.get_close_matches(key.lower(), kinds, n=1, cutoff=0)[0]
        raise UsageError(f"{problem}: there is no metric {quoted(key)}; did you mean {nearest}?")
    kind, sign = kinds[key], 1
    if key.startswith(_CHANGE):
        if number.strip().startswith(("-", "−")) and len(number.strip()) > 1:
            number, sign = number.strip()[1:], -1
        if "%" in number and kind != "share":
            key, kind = _RELATIVE + key, "number"
    # On a command line a point is always a decimal point.
    counts = kind == "count" and ("." not in number or "%" in number)
    try:
        limit = read_column([number], counts)[0]
    except NotANumberError:
        limit = None
    if limit is None:
        raise UsageError(f"{problem}: write the limit as 10, 1e-6, 98.5% or 50kb")
    if kind == "share" and limit[0] > 1:
        raise UsageError(f"{problem}: {key} is a share; write the limit as 0.985 or 98.5%")
    return Requirement(text.strip(), key, test, sign * float(limit[0]))


def parse_requirement(text: str, result: type[Result] = Score) -> Requirement:
    return _parse(text, {metric.key: metric.kind for metric in metrics_of(result)})


def _counted() -> Iterator[tuple[str, str, str | None]]:
    """Each key that counts errors of a comparison, with its set and its severity if it has one."""
    from assemblathon.leaderboard.comparison import COUNTS, SEVERITY_PLURALS

    for count in COUNTS:
        yield count, count, None
        yield from ((f"{count}_{many}", count, one) for one, many in SEVERITY_PLURALS.items())


def parse_for_comparison(text: str) -> Requirement:
    """It tests the keys of `compared_values`."""
    changes = {_CHANGE + key: kind for key, kind in _KINDS.items()}
    return _parse(text, _KINDS | changes | {key: "count" for key, _, _ in _counted()})


def compared_values(comparison: "Comparison") -> dict[str, float | None]:
    """The counts of errors, the second's metrics, and the change in each."""
    values = {
        key: getattr(comparison.by_severity[severity] if severity else comparison, count)
        for key, count, severity in _counted()
    }
    for key, own in comparison.metrics.items():
        relative = own.change
        if own.change:  # from nothing, any rise is past every share
            relative = own.change / own.first if own.first else math.inf
        values |= {key: own.second, _CHANGE + key: own.change, _RELATIVE + _CHANGE + key: relative}
    return values
