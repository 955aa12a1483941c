"""Mate pairs: a long fragment is circularised and sheared, and the piece with the join is read.

The reads then lie at the fragment's two ends, and face outward. Some pieces lack the join, and are
`inward` pairs of a short insert instead.
"""

from typing import Any, Self

from pydantic import model_validator

from assemblathon.reads.libraries import Library
from assemblathon.simulate.reads.fragments import FragmentLibrary


class MatePairLibrary(FragmentLibrary):
    """`insert` is the length of the fragment that is circularised."""

    @property
    def sheared_to(self) -> int:
        return self.shear

    @model_validator(mode="after")
    def _shear_is_possible(self) -> Self:
        if not self.read_length <= self.shear <= self.insert:
            raise ValueError(
                f"shear ({self.shear}) must lie between read_length ({self.read_length}) "
                f"and insert ({self.insert})"
            )
        self.check_at_most("shear_sd", "shear")
        if self.inward + self.chimeras > 1:
            raise ValueError("inward and chimeras are shares of all pairs, and add up to over 1")
        return self

    def entry(self, name: str, files: tuple[str, ...]) -> Library:
        return Library(
            name=name,
            kind="mate-pair",
            orientation="RF",
            insert=self.insert,
            insert_sd=self.insert_sd,
            files=files,
        )


def _mates(insert: int, **more: Any) -> MatePairLibrary:
    return MatePairLibrary(kind="mate-pair", insert=insert, insert_sd=insert // 10, **more)


KINDS = {"mate-pair": MatePairLibrary}

# The first two are those of Assemblathon 1.
BUILT_IN = {
    "mp3k": _mates(3_000, coverage=20, duplicates=0.05, inward=0.2),
    "mp10k": _mates(10_000, coverage=20, duplicates=0.08, inward=0.3),
    "fosmid": _mates(40_000, coverage=1, duplicates=0.1, inward=0.05),
}
