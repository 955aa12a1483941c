"""The page and the MultiQC files that `score -o` writes."""

from collections.abc import Sequence
from pathlib import Path

from assemblathon.evaluate.score import Score
from assemblathon.leaderboard.sources import as_scored, scores_source
from assemblathon.leaderboard.standings import place
from assemblathon.report.multiqc import write_multiqc
from assemblathon.report.site import page
from assemblathon.support.files import PathLike


def write_pages(
    path: Path,
    scores: Sequence[Score],
    folders: Sequence[Path],
    *,
    opens_on_comparison: bool = False,
    truth: Sequence[PathLike] = (),
) -> None:
    """Write the page to `path`, and MultiQC's files beside it.

    `truth` is the benchmark, or the haplotypes' files, for the page to name.
    """
    names = [score.assembly for score in scores]
    rows = [score.as_dict() | {"team": score.assembly, "name": score.assembly} for score in scores]
    title = names[0] if len(names) == 1 else f"{len(names)} assemblies"
    source = as_scored(scores_source(title, title, rows, dict(zip(names, folders, strict=True))))
    against = " and ".join(Path(each).name or Path(each).resolve().name for each in truth)
    html = page(
        source, place(source, True), True, opens_on_comparison=opens_on_comparison, truth=against
    )
    path.write_text(html, encoding="utf-8")
    write_multiqc(path.parent, source.entries)
