"""Bulky data, made small for a page. `scripts/entries.js` unpacks it."""

import base64
import json
from collections.abc import Iterable
from typing import Any

import numpy as np
from zlib_ng import zlib_ng


def packed(value: Any) -> str:
    """JSON, deflated, in base 64. Browsers inflate it themselves."""
    text = json.dumps(value, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(zlib_ng.compress(text.encode())).decode()


def as_steps(numbers: Iterable[int | None]) -> dict[str, list]:
    """Whole numbers, each less the one before: places come in order, so the steps are short.

    They are never negative, so -1 stands for a missing one.
    """
    return {"steps": np.diff([0, *(-1 if each is None else each for each in numbers)]).tolist()}


def as_codes(values: Iterable[Any]) -> dict[str, list]:
    """Values that recur: the distinct ones, and an index into those for each row."""
    numbers: dict[Any, int] = {}
    codes = [numbers.setdefault(each, len(numbers)) for each in values]
    return {"values": list(numbers), "codes": codes}
