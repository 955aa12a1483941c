"""Bulky data, made small for a page. `scripts/entries.js` unpacks it."""

import base64
import json
from typing import TYPE_CHECKING, Any

import numpy as np
from zlib_ng import zlib_ng

if TYPE_CHECKING:
    import pandas as pd


def packed(value: Any) -> str:
    """JSON, deflated, in base 64. Browsers inflate it themselves."""
    text = json.dumps(value, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(zlib_ng.compress(text.encode())).decode()


def as_steps(column: "pd.Series") -> dict[str, list]:
    """Whole numbers, each less the one before: places come in order, so the steps are short.

    They are never negative, so -1 stands for a missing one.
    """
    return {"steps": np.diff(column.to_numpy(dtype=np.int64, na_value=-1), prepend=0).tolist()}


def as_codes(column: "pd.Series") -> dict[str, list]:
    """Values that recur: the distinct ones, and an index into those, or -1, for each row."""
    codes, values = column.factorize()
    return {"values": values.tolist(), "codes": codes.tolist()}
