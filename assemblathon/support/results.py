"""The typed results of `score`, `assess` and `stats`, with the label and meaning of each value."""

from dataclasses import asdict, dataclass, field, fields
from typing import Any, Final, Literal, NamedTuple

FORMAT_VERSION = 1


Better = Literal["higher", "lower"]
HIGHER: Final = "higher"
LOWER: Final = "lower"
_AMOUNTS = tuple(
    f"{kind}_bases" for kind in ("missing", "surplus", "duplicated", "foreign", "covered")
)
_LENGTHS = ("n50", "ng50", "nga50", "aunga", "cc50", "total_length", "ci95", *_AMOUNTS)


class Metric(NamedTuple):
    key: str
    group: str
    label: str
    kind: str
    """`count`, `share`, `rate`, `quality` or `number`: how a table shows it."""
    meaning: str
    better: Better | None
    ranked: bool
    """Whether Assemblathon 1 ranked it."""

    @property
    def is_length(self) -> bool:
        return self.key.endswith(_LENGTHS)


def metric(
    group: str,
    label: str,
    kind: str,
    meaning: str = "",
    better: Better | None = None,
    ranked: bool = False,
) -> Any:
    return field(metadata={"metric": (group, label, kind, meaning, better, ranked)})


def added_metric(group: str, label: str, kind: str, meaning: str, better: Better | None) -> Any:
    """A metric that some release lacked. Its default keeps older programs and scores working."""
    return field(default=None, metadata=metric(group, label, kind, meaning, better).metadata)


@dataclass(frozen=True, kw_only=True)
class Result:
    """One assembly's values. None stands for a value that does not apply."""

    assembly: str
    format_version: int = FORMAT_VERSION

    def as_dict(self) -> dict[str, Any]:
        """The flat object that `--json` prints."""
        return asdict(self)


def metrics_of(result: type[Result]) -> list[Metric]:
    return [Metric(f.name, *f.metadata["metric"]) for f in fields(result) if f.metadata]
