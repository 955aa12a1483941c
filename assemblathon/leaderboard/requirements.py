"""Conditions on a score, such as `structural_errors<=10`."""

import difflib
import operator
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from assemblathon.evaluate.results import metrics_of
from assemblathon.evaluate.score import Score
from assemblathon.leaderboard.numbers import NotANumberError, read_column
from assemblathon.support.errors import UsageError, quoted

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
        return f"{self.text} fails: {self.key} {found}"


def parse_requirement(text: str) -> Requirement:
    metrics, form = {metric.key: metric for metric in metrics_of(Score)}, _FORM.fullmatch(text)
    problem = f"--require {quoted(text, 80)}"
    if not form:
        raise UsageError(f"{problem}: write it in quotes, as 'structural_errors<=10'")
    key, test, number = form.groups()
    if key not in metrics:
        nearest = difflib.get_close_matches(key.lower(), metrics, n=1, cutoff=0)[0]
        raise UsageError(f"{problem}: there is no metric {quoted(key)}; did you mean {nearest}?")
    # On a command line a point is always a decimal point.
    counts = metrics[key].kind == "count" and ("." not in number or "%" in number)
    try:
        limit = read_column([number], counts)[0]
    except NotANumberError:
        limit = None
    if limit is None:
        raise UsageError(f"{problem}: write the limit as 10, 1e-6, 98.5% or 50kb")
    if metrics[key].kind == "share" and limit[0] > 1:
        raise UsageError(f"{problem}: {key} is a share; write the limit as 0.985 or 98.5%")
    return Requirement(text.strip(), key, test, float(limit[0]))
