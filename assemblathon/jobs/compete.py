"""Run assemblers over replicate genomes, and rank them with error bars."""

import secrets
from collections.abc import Sequence
from pathlib import Path

from assemblathon.competition.assemblers import check_placeholders, plan_assembler
from assemblathon.competition.folder import open_folder
from assemblathon.competition.plan import read_plan
from assemblathon.competition.records import (
    CompetitionRecord,
)
from assemblathon.competition.running import run_missing
from assemblathon.competition.trials import (
    Competition,
)
from assemblathon.jobs.rank import rank
from assemblathon.jobs.simulate import simulate_benchmark
from assemblathon.leaderboard.rankings import Choice
from assemblathon.leaderboard.standings import Leaderboard
from assemblathon.simulate.genome.plan import check_settings
from assemblathon.simulate.presets import benchmark_settings
from assemblathon.support.errors import UsageError
from assemblathon.support.files import PathLike
from assemblathon.support.release import RELEASE
from assemblathon.support.settings import read_toml
from assemblathon.support.stored import locked
from assemblathon.support.workers import worker_count

SITE = "site"


def compete(
    plan: PathLike,
    output: PathLike,
    *,
    seeds: Sequence[int] = (),
    size: int | str | None = None,
    scheduler: str | None = None,
    jobs: int | None = None,
    retry_failed: bool = False,
    force: bool = False,
    threads: int | None = None,
) -> Leaderboard:
    """Run what the folder `output` lacks of a plan, rank the assemblers, and write its site.

    `plan` is a TOML file, or the name of a shipped plan; `seeds`, `size` and `threads` (for each
    assembler) override it. `jobs` run at once here, unless a Dask `scheduler` is given.
    """
    if jobs is not None and (scheduler or jobs < 1):
        raise UsageError("--jobs must be at least 1, and does not go with --scheduler")
    given = {"seeds": seeds or None, "size": size, "threads": threads}
    read, listed = read_plan(plan, {k: v for k, v in given.items() if v is not None})
    settings = benchmark_settings(read.preset, read.config, read.size, read.libraries)
    choice = Choice.checked(read.ranking, read.rank_by)
    check_settings(settings.genome, None)
    benchmark = {
        "preset": read.preset,
        "size": settings.genome.size,
        "config": read_toml(read.config) if read.config else None,
        "diploid": read.diploid,
    }
    assemblers = [
        plan_assembler(*each, read, settings.reads.libraries, benchmark) for each in listed
    ]
    libraries = tuple(dict.fromkeys(name for p in assemblers for name in p.assembler.libraries))
    reads = benchmark_settings(read.preset, read.config, read.size, libraries).reads
    competition = Competition(
        folder=Path(output).absolute(),
        plan=read.model_copy(update={"libraries": libraries}),
        genome_size=settings.genome.size,
        threads=read.threads or (1 if scheduler else max(1, worker_count(None) // (jobs or 1))),
        release=RELEASE,
        token=secrets.token_hex(),
        simulate=simulate_benchmark,
    )
    for planned in assemblers:
        check_placeholders(competition, planned, reads, plan)
    record = CompetitionRecord(
        title=read.title,
        benchmark=benchmark,
        diploid=read.diploid,
        seeds=list(read.seeds),
        assemblers=[planned.record for planned in assemblers],
    )
    open_folder(Path(output), record.ranked_by(choice), force)

    run_missing(competition, assemblers, Path(output), scheduler, jobs or 1, retry_failed)
    with locked(competition.folder / ".lock"):
        return rank(output, output=Path(output) / SITE, force=True)
