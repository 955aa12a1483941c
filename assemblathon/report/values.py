"""Values in few characters, for leaderboards and figures."""

from assemblathon.leaderboard.ranking import as_published
from assemblathon.leaderboard.sources import METRICS
from assemblathon.report.tables import shown

_LENGTHS = ("n50", "ng50", "cc50", "total_length", "ci95")

HEADINGS = {
    "contig_path_ng50": ("Contig path", "NG50"),
    "scaffold_path_ng50": ("Scaffold path", "NG50"),
    "structural_errors": ("Structural", "errors"),
    "cc50": ("", "CC50"),
    "substitution_error_rate": ("Substitution", "error rate"),
    "copy_number_error_rate": ("Copy-number", "error rate"),
    "coverage": ("", "Coverage"),
    "genic_correctness": ("Genic", "correctness"),
    "scaffold_n50": ("Scaffold", "N50"),
    "contig_n50": ("Contig", "N50"),
    "switch_errors": ("Switch", "errors"),
    "phase_block_ng50": ("Phase block", "NG50"),
    "seconds": ("", "Time"),
    "peak_memory": ("Peak", "memory"),
}
"""Labels in two lines, for narrow columns."""


def beside_ranks(diploid: bool) -> tuple[str, ...]:
    """What a leaderboard shows, where it has them, and does not rank."""
    return ("switch_errors", "phase_block_ng50") * diploid + ("seconds", "peak_memory")


def _scaled(value: float, units: tuple[str, ...]) -> str:
    value = as_published("cc50", value)
    power = sum(value >= 1000**step for step in range(1, len(units)))
    return f"{value / 1000**power:g} {units[power]}"


def bases(length: float) -> str:
    return _scaled(length, ("bp", "kb", "Mb", "Gb"))


def brief(key: str, value: float | None) -> str:
    """A value to about three figures. A ranked one shows just the digits that its rank rests on."""
    metric = METRICS[key]
    if value is None:
        return "-"
    if key.endswith(_LENGTHS):
        return bases(value)
    if metric.kind == "bytes":
        return _scaled(value, ("B", "kB", "MB", "GB", "TB"))
    if metric.kind == "seconds":
        return f"{value:,.{1 if value < 100 else 0}f} s"
    if metric.kind == "count" and value < 100 and value != int(value):
        return f"{value:.1f}"
    if not metric.ranked:
        return shown(value, metric.kind)
    value = as_published(key, value)
    return f"{value:.1%}" if metric.kind == "share" else shown(value, metric.kind)


def interval(ends: tuple[int, int] | None) -> str:
    return "-" if ends is None else "–".join(map(str, sorted(set(ends))))
