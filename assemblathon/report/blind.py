"""A source with its scores alone, for a contest that is still open.

Whatever tells of the truth is taken out before a site is made, and not hidden in it afterwards. So
a figure or panel that is added later cannot give anything away.
"""

import re

from assemblathon.leaderboard.sources import ScoredEntry, Source

_SEEDS = re.compile(r"\bseed \d+(, \d+)*")


def _blind_entry(entry: ScoredEntry, genomes: dict[int | None, int]) -> ScoredEntry:
    """Its id goes too: that is a hash of the assembly, which may be the truth itself."""
    if entry.seed is None:
        return ScoredEntry(entry.team, entry.name, entry.values)
    number = genomes[entry.seed]
    # The reason for a failure can quote a record, or a path with the seed in it.
    status = entry.failure and entry.failure.partition(":")[0]
    return ScoredEntry(entry.team, f"genome {number}", entry.values, seed=number, failure=status)


def blinded(source: Source) -> Source:
    """With no detail, log, id, seed or checksum. A competition's genomes are numbered from 1."""
    seeds = dict.fromkeys(entry.seed for entry in source.entries)
    genomes = {seed: number for number, seed in enumerate(seeds, 1)}
    return Source(
        name=source.name,
        title=source.title,
        entries=[_blind_entry(entry, genomes) for entry in source.entries],
        diploid=source.diploid,
        # A command may name a reference, or the benchmark's files.
        commands={team: [] for team in source.commands},
        notes=[_SEEDS.sub("some seeds", note) for note in source.notes],
        choice=source.choice,
        libraries=source.libraries,
    )
