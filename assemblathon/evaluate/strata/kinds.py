"""The kinds of sequence in a truth, as sets of columns. They need no annotation."""

from collections.abc import Callable
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from assemblathon.evaluate.strata import scans
from assemblathon.evaluate.strata.repeats import find_repeats
from assemblathon.sequence.codes import Bases, Ints
from assemblathon.sequence.intervals import expand, union
from assemblathon.support.progress import stage
from assemblathon.support.workers import run_all
from assemblathon.truth.genome import HAP1, HAP2, Genome
from assemblathon.truth.regions import Columns

_BATCH = 2_000_000  # bases to a task: a whole number of GC windows, and the same for any workers


@dataclass(frozen=True, eq=False)
class Strata:
    homopolymer_runs: tuple[Ints, Ints]
    """Each run by itself, where `kinds` joins those that touch."""
    kinds: dict[str, Columns]
    kmers: Ints
    """As `scans.sample_kmers` lists them, sorted."""
    place_bits: int

    def holds_most_of(self, bases: Bases, start: int, end: int) -> bool:
        """Whether the truth has, somewhere, half of the k-mers that are sampled from some bases."""
        found, span = np.empty(end - start, dtype=np.int64), np.array([[0, end - start]])
        found = found[: scans.sample_kmers(bases[start:end], span, self.place_bits, found)]
        hashes = found >> self.place_bits
        first, beyond = np.searchsorted(
            self.kmers, np.array([hashes, hashes + 1]) << self.place_bits
        )
        return bool(len(found)) and 2 * int((beyond > first).sum()) >= len(found)


def _batches(genome: Genome) -> list[Ints]:
    """Spans that hold each column once: haplotype 1, and what haplotype 2 alone has."""
    tiles, first = genome.tiles, genome.source(HAP1)
    alone = (genome.sources[tiles["sequence"]] == HAP2) & (tiles["partner"] == 0)
    alone &= genome.tile_ends - tiles["start"] >= scans.K  # less goes with the columns round it
    starts, ends = (
        np.r_[first.starts, tiles["start"][alone]],
        np.r_[first.ends, genome.tile_ends[alone]],
    )
    span, part = expand(np.zeros_like(starts), -((starts - ends) // _BATCH))
    starts = starts[span] + part * _BATCH
    spans = np.column_stack([starts, np.minimum(starts + _BATCH, ends[span])])
    batch = np.cumsum(spans[:, 1] - spans[:, 0]) // _BATCH
    return np.split(spans, np.flatnonzero(np.diff(batch)) + 1)


def _find(genome: Genome, workers: int) -> Strata:
    bases, batches = genome.sequences.bases, _batches(genome)
    place_bits = len(bases).bit_length() + 1

    def scan(kernel: Callable[[Ints, Ints], int], *columns: int) -> Ints:
        def work(spans: Ints) -> Ints:
            # There is room for a row at every base, but only the rows in use take memory.
            found = np.empty((int(np.diff(spans).sum()), *columns), dtype=np.int64)
            return found[: kernel(spans, found)].copy()

        return np.concatenate(run_all(work, batches, workers))

    def tandem_repeats(spans: Ints, found: Ints) -> int:
        last_seen = np.full(4**scans.WORD, -scans.LONGEST_UNIT, dtype=np.int64)
        return scans.tandem_repeats(bases, spans, last_seen, found)

    runs = scan(lambda spans, found: scans.homopolymers(bases, spans, found), 2).T
    exact = scan(tandem_repeats, 2).T
    windows, gc = scan(lambda spans, found: scans.gc_windows(bases, spans, found), 2).T
    kmers = scan(lambda spans, found: scans.sample_kmers(bases, spans, place_bits, found))
    kmers.sort()
    repeats = find_repeats(genome.target, kmers, place_bits)
    spans = {
        "homopolymers": tuple(runs),
        "tandem_repeats": tuple(np.hstack([exact, repeats.short_arrays])),
        "satellites": repeats.satellites,
        "duplications": repeats.duplications,
        "repeats": repeats.every,
        "low_gc": (windows[gc < scans.LOW_GC], windows[gc < scans.LOW_GC] + scans.GC_WINDOW),
        "high_gc": (windows[gc > scans.HIGH_GC], windows[gc > scans.HIGH_GC] + scans.GC_WINDOW),
    }
    kinds = {name: Columns(*union(*each)) for name, each in spans.items()}
    return Strata((runs[0].copy(), runs[1].copy()), kinds, kmers, place_bits)


_FOUND: WeakKeyDictionary[Genome, Strata] = WeakKeyDictionary()


def strata_of(genome: Genome, workers: int) -> Strata:
    """Found once for all the assemblies that are scored against a genome."""
    if genome not in _FOUND:
        with stage("Finding the truth's repeats"):
            _FOUND[genome] = _find(genome, workers)
    return _FOUND[genome]
