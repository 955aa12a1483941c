"""Every key that a leaderboard can show: a score's metrics, and what an assembler's run cost."""

from assemblathon.evaluate.score import Score
from assemblathon.support.results import LOWER, Metric, metrics_of

_COSTS = [
    ("seconds", "Time", "seconds", "Wall-clock seconds of all the assembler's steps."),
    ("peak_memory", "Peak memory", "bytes", "The most memory that its processes held at once."),
]
METRICS = {
    **{metric.key: metric for metric in metrics_of(Score)},
    **{
        key: Metric(key, "Cost", name, kind, text, LOWER, False) for key, name, kind, text in _COSTS
    },
}
