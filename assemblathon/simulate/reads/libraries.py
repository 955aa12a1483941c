"""The kinds of library, each with its settings, and the built-in libraries."""

import difflib
from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from assemblathon.simulate.units import AS_BASES, Deviation, Length, Share
from assemblathon.support.errors import quoted
from assemblathon.support.settings import Settings

MAX_READ_LENGTH = 1000

_MATE_PAIR_ONLY = ("shear", "shear_sd", "inward")

Coverage = Annotated[float, Field(gt=0, le=10**6)]
ReadLength = Annotated[int, Field(ge=20, le=MAX_READ_LENGTH)]


def unknown(what: str, name: str, known: Iterable[str]) -> str:
    known = list(known)
    nearest = difflib.get_close_matches(name, known, n=1)
    guess = f"did you mean {nearest[0]!r}? The" if nearest else "the"
    return f"unknown {what} {quoted(name)}; {guess} choices are {', '.join(known)}"


def _at_most(library: Settings, key: str, limit: str) -> None:
    if getattr(library, key) > getattr(library, limit):
        raise ValueError(
            f"{key} ({getattr(library, key)}) is above {limit} ({getattr(library, limit)})"
        )


class PairLibrary(Settings):
    """For a mate pair, `insert` is the length of the fragment that is circularised."""

    kind: Literal["paired-end", "mate-pair"]
    insert: Length
    insert_sd: Deviation
    coverage: Coverage
    read_length: ReadLength = 100
    duplicates: float = Field(default=0, ge=0, le=0.9)
    chimeras: Share = 0
    shear: Length = 500
    shear_sd: Deviation = 50
    inward: Share = 0

    @property
    def fragment(self) -> int:
        """The shortest stretch of DNA that the library can be made from."""
        return self.insert

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.insert < self.read_length:
            raise ValueError(f"insert ({self.insert}) is below read_length ({self.read_length})")
        _at_most(self, "insert_sd", "insert")
        if self.kind == "paired-end":
            for key in _MATE_PAIR_ONLY:
                if getattr(self, key) != PairLibrary.model_fields[key].default:
                    raise ValueError(f"{key} applies only to a library of kind 'mate-pair'")
            return self
        if not self.read_length <= self.shear <= self.insert:
            raise ValueError(
                f"shear ({self.shear}) must lie between read_length ({self.read_length}) "
                f"and insert ({self.insert})"
            )
        _at_most(self, "shear_sd", "shear")
        if self.inward + self.chimeras > 1:
            raise ValueError("inward and chimeras are shares of all pairs, and add up to over 1")
        return self


class Separation(Settings):
    """One exponential of a sum."""

    weight: float = Field(gt=0, le=10**6)
    mean: Length


class ProximityLibrary(Settings):
    """Pairs from the ligation of two cut restriction sites on one `molecule` of input DNA."""

    kind: Literal["proximity"]
    coverage: Coverage
    read_length: ReadLength = 100
    duplicates: float = Field(default=0, ge=0, le=0.9)
    molecule: Annotated[int, AS_BASES] = Field(default=150_000, ge=1000, le=10**9)
    # Fitted to the physical coverage by separation of the paper's human libraries.
    separations: tuple[Separation, ...] = Field(
        default=(
            Separation(weight=0.68, mean=600),
            Separation(weight=0.19, mean=5700),
            Separation(weight=0.13, mean=16_300),
        ),
        min_length=1,
    )
    noise: Share = 0.25
    site: str = "GATC"
    shear: Length = 400
    shear_sd: Deviation = 50

    @property
    def longest_piece(self) -> int:
        return self.shear + 4 * self.shear_sd

    @property
    def fragment(self) -> int:
        return 3 * self.longest_piece

    @field_validator("site")
    @classmethod
    def _palindrome(cls, site: str) -> str:
        site = site.upper()
        opposite = site.translate(str.maketrans("ACGT", "TGCA"))[::-1]
        if len(site) not in (4, 6, 8) or site.strip("ACGT") or site != opposite:
            raise ValueError(
                "a site is 4, 6 or 8 bases that read the same on both strands, such as GATC"
            )
        return site

    @model_validator(mode="after")
    def _possible(self) -> Self:
        _at_most(self, "read_length", "shear")
        _at_most(self, "shear_sd", "shear")
        return self


class LongLibrary(Settings):
    """Single molecules. The three kinds of error are given as relative weights."""

    kind: Literal["long"]
    coverage: Coverage
    length: Length
    length_sd: Deviation
    min_length: Annotated[int, AS_BASES] = Field(default=500, ge=50)
    accuracy: float = Field(ge=0.7, le=1)
    min_accuracy: float = Field(default=0.65, ge=0.65, le=1)
    phred_sd: float = Field(default=2, ge=0, le=10)
    substitutions: float = Field(default=1, ge=0, le=10**6)
    insertions: float = Field(default=1, ge=0, le=10**6)
    deletions: float = Field(default=1, ge=0, le=10**6)
    homopolymer_exponent: float = Field(default=1, ge=0, le=3)
    chimeras: float = Field(default=0, ge=0, le=0.5)

    @property
    def fragment(self) -> int:
        return self.min_length

    @model_validator(mode="after")
    def _possible(self) -> Self:
        _at_most(self, "min_length", "length")
        if self.length_sd > 2 * self.length:
            raise ValueError(f"length_sd ({self.length_sd}) is over twice length ({self.length})")
        _at_most(self, "min_accuracy", "accuracy")
        if not self.substitutions + self.insertions + self.deletions:
            raise ValueError(
                "substitutions, insertions and deletions are all 0; for no errors, set accuracy = 1"
            )
        return self


_MODELS: dict[str, type[Settings]] = {
    "paired-end": PairLibrary,
    "mate-pair": PairLibrary,
    "proximity": ProximityLibrary,
    "long": LongLibrary,
}


def _by_kind(values: Any) -> Any:
    """Check a table against its own kind alone, so that a refusal names one cause."""
    if isinstance(values, Settings):
        return values
    if not isinstance(values, dict) or "kind" not in values:
        raise ValueError(f"a new library is a table with a kind: {', '.join(_MODELS)}")
    if str(values["kind"]) not in _MODELS:
        raise ValueError(unknown("kind", str(values["kind"]), _MODELS))
    model = _MODELS[values["kind"]]
    for key in values:
        if key not in model.model_fields:
            raise ValueError(unknown("key", key, model.model_fields))
    return model.model_validate(values)


ShortLibrary = PairLibrary | ProximityLibrary
LibrarySettings = Annotated[ShortLibrary | LongLibrary, BeforeValidator(_by_kind)]


def _pairs(kind: Any, insert: int, **more: Any) -> PairLibrary:
    return PairLibrary(kind=kind, insert=insert, insert_sd=insert // 10, **more)


BUILT_IN: dict[str, LibrarySettings] = {
    "pe200": _pairs("paired-end", 200, coverage=40, duplicates=0.01),
    "pe300": _pairs("paired-end", 300, coverage=40, duplicates=0.01),
    "mp3k": _pairs("mate-pair", 3_000, coverage=20, duplicates=0.05, inward=0.2),
    "mp10k": _pairs("mate-pair", 10_000, coverage=20, duplicates=0.08, inward=0.3),
    "fosmid": _pairs("mate-pair", 40_000, coverage=1, duplicates=0.1, inward=0.05),
    "chicago": ProximityLibrary(kind="proximity", coverage=15, duplicates=0.02),
    "hifi": LongLibrary(
        kind="long",
        coverage=30,
        length=13_500,
        length_sd=2000,
        min_length=1000,
        accuracy=0.998,
        min_accuracy=0.99,
        phred_sd=3,
        substitutions=4,
        insertions=48,
        deletions=48,
        homopolymer_exponent=1.5,
        chimeras=0.001,
    ),
    "ont": LongLibrary(
        kind="long",
        coverage=40,
        length=15_000,
        length_sd=13_000,
        accuracy=0.95,
        substitutions=39,
        insertions=24,
        deletions=36,
        chimeras=0.01,
    ),
}
