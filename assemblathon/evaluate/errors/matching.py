"""Match two assemblies' errors: which are shared, and which only one has."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from assemblathon.evaluate.detail.stored import FIGURE_COLUMNS
from assemblathon.evaluate.errors.held import Held
from assemblathon.sequence.codes import Flags, Ints

NOT_HELD = "not_held"
"""The status of an error whose stretch the other assembly lacks, and so cannot get right."""

_KEYS = ["id", "left_source", "cluster", "record"]


class ErrorSets(NamedTuple):
    """Each has a `status`, and then the columns of `errors.tsv`."""

    shared: pd.DataFrame
    """As the second assembly has them, with `first_record`, `first_start` and `first_end`."""
    only_first: pd.DataFrame
    only_second: pd.DataFrame


def _numbered(first: pd.DataFrame, second: pd.DataFrame) -> list[pd.DataFrame]:
    """The columns that matching needs, as numbers that mean the same in both; -1 for no value."""
    both = pd.concat([each[_KEYS] for each in (first, second)], ignore_index=True)
    numbers = pd.DataFrame({key: pd.factorize(both[key])[0] for key in _KEYS})
    return [numbers[: len(first)], numbers[len(first) :].reset_index(drop=True)]


def _pair_up(first: pd.DataFrame, second: pd.DataFrame) -> tuple[Ints, Ints]:
    """The rows that match, one to one: an error made twice and then once is half fixed.

    With `--diploid` an id can lie on either haplotype. Those on the same one pair up first, so that
    the row left over names the haplotype on which the assemblies differ. Last come the errors that
    make the same sequence, but were spelt in two ways.
    """
    left = [first, second]
    pairs = []
    for keys in (["id", "left_source"], ["id"], ["cluster"]):
        left = [each[each[keys[0]] >= 0] for each in left]
        one, other = (
            each[keys].assign(copy=each.groupby(keys, sort=False).cumcount(), row=each.index)
            for each in left
        )
        rows = one.merge(other, on=[*keys, "copy"])[["row_x", "row_y"]].to_numpy(dtype=np.int64)
        left = [each.drop(index=own) for each, own in zip(left, rows.T, strict=True)]
        pairs.append(rows)
    in_first, in_second = np.concatenate(pairs).T
    return in_first, in_second


def _copies(errors: pd.DataFrame) -> pd.Series:
    """How often an assembly has each cluster: in as many records, or with an id as many times."""
    repeats = errors.groupby(["cluster", "id"]).size().groupby(level=0).max()
    return np.maximum(repeats, errors.groupby("cluster")["record"].nunique())


def _counterparts(errors: pd.DataFrame, other: pd.DataFrame, paired: Ints, partners: Ints) -> Ints:
    """For each error its row in the other table, or -1.

    One spelling of a cluster may take more errors than another. Those left over are shared too.
    """
    rows = np.full(len(errors), -1)
    rows[paired] = partners
    wanted = np.where(rows < 0, errors["cluster"], -1)
    theirs = other[other["cluster"].isin(wanted[wanted >= 0])]
    own, copies = errors[errors["cluster"].isin(theirs["cluster"])], _copies(theirs)
    heads = theirs.index.to_series().groupby(theirs["cluster"]).first()[copies >= _copies(own)]
    found = heads.index.get_indexer(wanted)
    return np.where(found < 0, rows, np.append(heads.to_numpy(dtype=np.int64), -1)[found])


def _is_held(errors: pd.DataFrame, other: Held) -> Flags:
    """Whether the other assembly holds the place of each error.

    It must hold the base on each side. One side will do for a join, which is mended by breaking
    it, even if the piece that was wrongly joined is then left out.
    """
    held, present = [], []
    for side in ("left", "right"):
        place = [errors[f"{side}_{part}"] for part in ("source", "sequence", "position")]
        held.append(other.holds(*place))
        present.append(place[-1].notna().to_numpy())
    is_join = errors["class"].str.endswith("join").to_numpy(dtype=np.bool_)
    both = (held[0] | ~present[0]) & (held[1] | ~present[1])
    return np.where(is_join, held[0] | held[1], both)


def _with_status(errors: pd.DataFrame, status: object) -> pd.DataFrame:
    errors = errors.drop(columns=list(FIGURE_COLUMNS), errors="ignore").reset_index(drop=True)
    errors.insert(0, "status", pd.Series(status, index=errors.index, dtype="string"))
    return errors


def match_by_address(
    first: pd.DataFrame, second: pd.DataFrame, first_holds: Held, second_holds: Held
) -> ErrorSets:
    """Each of two tables of `every_error` keeps its order."""
    one, other = _numbered(first, second)
    in_first, in_second = _pair_up(one, other)
    of_first = _counterparts(one, other, in_first, in_second)
    of_second = _counterparts(other, one, in_second, in_first)

    def alone(errors: pd.DataFrame, other: Held, status: str) -> pd.DataFrame:
        return _with_status(errors, np.where(_is_held(errors, other), status, NOT_HELD))

    earlier = first.iloc[of_second[of_second >= 0]][["record", "start", "end"]]
    return ErrorSets(
        _with_status(second[of_second >= 0], "shared").join(
            earlier.reset_index(drop=True).add_prefix("first_")
        ),
        alone(first[of_first < 0], second_holds, "fixed"),
        alone(second[of_second < 0], first_holds, "new"),
    )
