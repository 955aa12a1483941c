"""The typed results of `score` and `stats`, with the label and meaning of each value."""

from dataclasses import asdict, dataclass, field, fields
from typing import Any, NamedTuple

FORMAT_VERSION = 1


class Metric(NamedTuple):
    key: str
    group: str
    label: str
    kind: str
    """`count`, `share`, `rate` or `number`: how a table shows it."""
    meaning: str
    ranked: bool


def metric(group: str, label: str, kind: str, meaning: str = "", ranked: bool = False) -> Any:
    return field(metadata={"metric": (group, label, kind, meaning, ranked)})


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
