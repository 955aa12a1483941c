"""Settle everything about a library before its first read: size, places, keys and error tables."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from assemblathon.sequence.codes import Ints
from assemblathon.simulate.reads import models
from assemblathon.simulate.reads.calling import Caller
from assemblathon.simulate.reads.fragments import COLUMNS, Protocol, draw_pieces
from assemblathon.simulate.reads.profile import Profile
from assemblathon.simulate.reads.profile_files import read_profiles
from assemblathon.simulate.reads.sample import Sample, Stretches
from assemblathon.simulate.reads.settings import BUILT_IN_PROFILES, LibrarySettings, ReadSettings
from assemblathon.support.errors import DataError, UsageError, warn

_TRIAL_PAIRS = 200


def pair_count(library: LibrarySettings, haplotype_length: float) -> int:
    """Coverage counts all bases, contamination too, against one haplotype."""
    return max(1, round(library.coverage * haplotype_length / (2 * library.read_length)))


def check_fit(name: str, library: LibrarySettings, longest: int) -> None:
    if longest < library.insert:
        raise UsageError(
            f"library {name} needs fragments of {library.insert:,} bases, and the genome has no "
            "stretch that long; choose other libraries with --library, or use a larger genome"
        )


class Sequencer:
    """The error profiles that the settings name, ready for reads of any length."""

    def __init__(self, names: tuple[str, ...]) -> None:
        self._mates: list[Profile | str] = []
        self._callers: dict[int, list[Caller]] = {}
        for mate, name in enumerate(names):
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


@dataclass(frozen=True, eq=False)
class Plan:
    name: str
    library: LibrarySettings
    sample: Sample
    genome: Stretches
    contaminant: Stretches
    protocol: Protocol
    callers: list[Caller]
    keys: np.ndarray
    """For the calls of reads 1 and 2, for pieces, and for ambiguous bases."""

    def pieces(self, first_pair: int, count: int) -> Ints:
        pieces = np.empty((count, COLUMNS), dtype=np.int64)
        places = self.sample.sequences.bases, self.genome.table, self.contaminant.table
        stream = np.zeros(1, dtype=np.uint64)
        if not draw_pieces(*places, self.protocol, self.keys[2], first_pair, stream, pieces):
            raise UsageError(
                f"library {self.name}: almost no fragment has both reads clear of Ns; "
                "choose other libraries with --library, or shorter reads"
            )
        return pieces


def _warn_of_misfit(name: str, library: LibrarySettings, sample: Sample, genome: Stretches) -> None:
    if lost := sample.known_length() - genome.readable:
        warn(
            f"library {name}: {lost:,} bases lie in sequences, or between Ns, too short for its "
            f"fragments of {library.insert:,}; reads come from the rest, at the depth asked"
        )
    if genome.longest < library.insert + 2 * library.insert_sd:
        warn(
            f"library {name}: the longest stretch has {genome.longest:,} bases, so fragments "
            f"average less than {library.insert:,}"
        )


def plan_libraries(
    sample: Sample, settings: ReadSettings, seed: np.random.SeedSequence
) -> list[Plan]:
    """A plan for each chosen library, or a refusal if any cannot be made."""
    sequencer = Sequencer(settings.profile)
    unknown = sample.genome_length - sample.known_length()
    if unknown == sample.genome_length:
        raise DataError("the genome holds only Ns; give one with known bases")
    plans = []
    for name, library in settings.chosen().items():
        genome, contaminant = (
            sample.stretches(library.insert, library.read_length, contaminant)
            for contaminant in (False, True)
        )
        check_fit(name, library, genome.longest)
        protocol = Protocol(
            pairs=pair_count(library, genome.readable / sample.ploidy),
            read_length=library.read_length,
            insert=library.insert,
            insert_sd=library.insert_sd,
            shear=library.shear if library.kind == "mate-pair" else 0,
            shear_sd=library.shear_sd,
            inward=float(library.inward),
            chimeras=float(library.chimeras),
            duplicates=float(library.duplicates),
            contamination=float(settings.contamination if contaminant.readable else 0),
            gc_bias=float(settings.gc_bias),
            gc_optimum=float(settings.gc_optimum),
            has_gaps=any(each.readable < each.table[1].sum() for each in (genome, contaminant)),
        )
        # Keyed by name, so that a library is the same whichever others are made.
        own = np.random.SeedSequence(seed.entropy, spawn_key=(*seed.spawn_key, *name.encode()))
        callers, keys = sequencer.callers(library.read_length), own.generate_state(4, np.uint64)
        plans.append(Plan(name, library, sample, genome, contaminant, protocol, callers, keys))
        plans[-1].pieces(0, min(protocol.pairs, _TRIAL_PAIRS))
    if unknown:
        warn(f"the genome holds {unknown:,} Ns; reads come from the rest, at the depth asked")
    for plan in plans:
        _warn_of_misfit(plan.name, plan.library, sample, plan.genome)
        if sample.contaminated and settings.contamination and not plan.contaminant.readable:
            warn(
                f"library {plan.name} has no contamination: no contaminant sequence "
                f"is as long as its fragments of {plan.library.insert:,}"
            )
    return plans
