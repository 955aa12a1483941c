"""Settle everything about a library before its first read: size, places, keys and error tables."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from assemblathon.sequence.codes import GAP_NS
from assemblathon.simulate.reads import models
from assemblathon.simulate.reads.batches import LongPlan, PairPlan, Plan
from assemblathon.simulate.reads.calling import Caller
from assemblathon.simulate.reads.fragments import Protocol, draw_pieces
from assemblathon.simulate.reads.libraries import (
    LibrarySettings,
    LongLibrary,
    PairLibrary,
    ShortLibrary,
)
from assemblathon.simulate.reads.ligation import Ligation, draw_ligations, restriction_sites
from assemblathon.simulate.reads.profile import Profile
from assemblathon.simulate.reads.profile_files import read_profiles
from assemblathon.simulate.reads.sample import Sample, Stretches
from assemblathon.simulate.reads.settings import BUILT_IN_PROFILES, ReadSettings
from assemblathon.support.errors import DataError, UsageError, warn

_TRIAL_PAIRS = 200


def pair_count(library: ShortLibrary, haplotype_length: float) -> int:
    """Coverage counts all bases, contamination too, against one haplotype."""
    return max(1, round(library.coverage * haplotype_length / (2 * library.read_length)))


def check_fit(name: str, library: LibrarySettings, longest: int) -> None:
    if longest < library.fragment:
        raise UsageError(
            f"library {name} needs fragments of {library.fragment:,} bases, and the genome has no "
            "stretch that long; choose other libraries with --library, or use a larger genome"
        )


class Sequencer:
    """The error profiles that the settings name, ready for reads of any length."""

    def __init__(self, names: tuple[str, ...]) -> None:
        self._mates: list[Profile | str] = []
        self._callers: dict[int, list[Caller]] = {}
        for mate, name in enumerate(names):
            if name.lower() in BUILT_IN_PROFILES and not Path(name).exists():
                name = name.lower()
            if name not in BUILT_IN_PROFILES and name != "-" and not Path(name).exists():
                raise DataError(
                    f"{name}: no such file; an error profile is a file, "
                    f"or one of {', '.join(BUILT_IN_PROFILES)}"
                )
            found: list[Profile | str] = [name]
            if name not in BUILT_IN_PROFILES:
                found = [*read_profiles(name)]
            both = [found[0], found[-1]]
            self._mates += both if len(names) == 1 else [both[mate]]

    def _profile(self, mate: int, cycles: int) -> Profile:
        model = self._mates[mate]
        if isinstance(model, str):
            return models.hiseq(mate, cycles) if model == "hiseq" else models.perfect(cycles)
        if model.cycles < cycles:
            warn(
                f"the error profile of read {mate + 1} has {model.cycles} cycles, "
                f"and is stretched to reads of {cycles}"
            )
        return model.resized(cycles)

    def callers(self, cycles: int) -> list[Caller]:
        if cycles not in self._callers:
            self._callers[cycles] = [Caller.from_profile(self._profile(m, cycles)) for m in (0, 1)]
        return self._callers[cycles]


def _sources(sample: Sample, library: LibrarySettings) -> tuple[Stretches, Stretches]:
    """The stretches of the genome and of the contaminant. A pair may lie across a gap."""
    if isinstance(library, LongLibrary):
        run, gap = 1, GAP_NS - 1
    else:
        reach = library.insert if isinstance(library, PairLibrary) else library.molecule
        run, gap = library.read_length, reach - 2 * library.read_length
    find = partial(sample.stretches, library.fragment, run, gap)
    return find(contaminant=False), find(contaminant=True)


def _plan_pairs(
    name: str,
    library: ShortLibrary,
    sample: Sample,
    sources: tuple[Stretches, Stretches],
    settings: ReadSettings,
    callers: list[Caller],
    keys: np.ndarray,
) -> PairPlan:
    bases, (genome, contaminant) = sample.sequences.bases, sources
    protocol = Protocol(
        pairs=pair_count(library, genome.readable / sample.ploidy),
        read_length=library.read_length,
        shear=0 if library.kind == "paired-end" else library.shear,
        shear_sd=library.shear_sd,
        duplicates=float(library.duplicates),
        contamination=float(settings.contamination if contaminant.readable else 0),
        gc_bias=float(settings.gc_bias),
        gc_optimum=float(settings.gc_optimum),
        has_gaps=any(each.readable < each.table[1].sum() for each in sources),
    )
    if isinstance(library, PairLibrary):
        protocol = protocol._replace(
            insert=library.insert,
            insert_sd=library.insert_sd,
            inward=float(library.inward),
            chimeras=float(library.chimeras),
        )
        draw = partial(draw_pieces, bases, genome.table, contaminant.table, protocol)
    else:
        sites = [restriction_sites(bases, source, library) for source in sources]
        for table, source, what in zip(sites, sources, ("genome", "contaminant"), strict=True):
            if source.readable and not (np.diff(table[1]) == 0).any():
                raise UsageError(
                    f"library {name} joins {library.site} sites, and no sequence of the {what} "
                    f"has two; set another site in [reads.library.{name}]"
                )
        draw = partial(draw_ligations, Ligation.of(library), bases, sites[0], sites[1], protocol)
    plan = PairPlan(name, library, sample, draw, protocol.pairs, callers, keys)
    plan.pieces(range(min(plan.pairs, _TRIAL_PAIRS)))
    return plan


def _misfits(
    name: str, library: LibrarySettings, sample: Sample, genome: Stretches
) -> Iterator[str]:
    if lost := sample.known_length() - genome.readable:
        yield (
            f"library {name}: {lost:,} bases lie in sequences, or between Ns, too short for its "
            f"fragments of {library.fragment:,}; reads come from the rest, at the depth asked"
        )
    mean = spread = 0
    if isinstance(library, PairLibrary):
        mean, spread = library.insert, library.insert_sd
    elif isinstance(library, LongLibrary):
        mean, spread = library.length, library.length_sd
    if genome.longest < mean + 2 * spread:
        yield (
            f"library {name}: the longest stretch has {genome.longest:,} bases, so fragments "
            f"average less than {mean:,}"
        )


def plan_libraries(
    sample: Sample, settings: ReadSettings, seed: np.random.SeedSequence
) -> list[Plan]:
    """A plan for each chosen library, or a refusal if any cannot be made."""
    sequencer = Sequencer(settings.profile)
    plans: list[Plan] = []
    warnings = []
    if not sample.known_length():
        raise DataError("the genome holds only Ns; give one with known bases")
    if unknown := sample.genome_length - sample.known_length():
        warnings = [
            f"the genome holds {unknown:,} Ns; reads come from the rest, at the depth asked"
        ]
    for name, library in settings.chosen().items():
        genome, contaminant = sources = _sources(sample, library)
        check_fit(name, library, genome.longest)
        # Keyed by name, so that a library is the same whichever others are made.
        own = np.random.SeedSequence(seed.entropy, spawn_key=(*seed.spawn_key, *name.encode()))
        keys = own.generate_state(4, np.uint64)
        if isinstance(library, LongLibrary):
            share = settings.contamination if contaminant.readable else 0
            bases = max(1, round(library.coverage * genome.readable / sample.ploidy))
            plans.append(LongPlan(name, library, sample, sources, share, bases, keys))
        else:
            callers = sequencer.callers(library.read_length)
            plans.append(_plan_pairs(name, library, sample, sources, settings, callers, keys))
        warnings += _misfits(name, library, sample, genome)
        if sample.contaminated and settings.contamination and not contaminant.readable:
            warnings.append(
                f"library {name} has no contamination: no contaminant sequence "
                f"is as long as its fragments of {library.fragment:,}"
            )
    for warning in warnings:
        warn(warning)
    return plans
