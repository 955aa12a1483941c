"""A competition's finished trials, as entries to rank. Each assembler is a team."""

from pathlib import Path

from assemblathon.competition.records import (
    COMPETITION,
    LOG,
    CompetitionRecord,
    read_trial,
    trial_folder,
)
from assemblathon.leaderboard.sources import ScoredEntry, Source, checked_values, revision_notes
from assemblathon.support.errors import warn


def read_competition(folder: Path) -> Source:
    """A seed counts only once every assembler has run on it."""
    record, entries, unfinished = CompetitionRecord.read(folder / COMPETITION), [], []
    scores = []
    for seed in record.seeds:
        trials = [read_trial(folder, assembler, seed) for assembler in record.assemblers]
        if None in trials:
            unfinished.append(str(seed))
            continue
        if len({trial.truth_checksum for trial in filter(None, trials)}) > 1:
            warn(f"{folder}: releases made different genomes of seed {seed}; run it with --force")
        for assembler, trial in zip(record.assemblers, filter(None, trials), strict=True):
            costs = {"seconds": trial.seconds, "peak_memory": trial.peak_memory}
            scores += [trial.score] if trial.score else []
            place = trial_folder(folder, assembler, seed)
            entries.append(
                ScoredEntry(
                    team=assembler.name,
                    name=f"seed {seed}",
                    values=checked_values(trial.score | costs, folder) if trial.score else {},
                    folder=place,
                    seed=seed,
                    failure=None if trial.score else f"{trial.status}: {trial.reason}",
                    log=place / LOG,
                )
            )
    notes = [f"Left out as unfinished: seed {', '.join(unfinished)}."] if unfinished else []
    return Source(
        name=str(folder),
        title=record.title or folder.resolve().name,
        entries=entries,
        diploid=record.diploid,
        choice=record.choice,
        commands={assembler.name: assembler.steps for assembler in record.assemblers},
        libraries={assembler.name: assembler.libraries for assembler in record.assemblers},
        notes=notes + revision_notes(scores, "`compete --force` runs all again"),
    )
