"""Seeds from mappy, for contigs too short and diverged to hold an indexed k-mer."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from assemblathon.align.rules import SOLID
from assemblathon.align.tables import SEED
from assemblathon.sequence.codes import Bases, Ints, letters, signed_stretch
from assemblathon.sequence.intervals import cut, lowest, uncovered
from assemblathon.sequence.runs import gaps
from assemblathon.sequence.sequences import Sequences
from assemblathon.support.progress import stage
from assemblathon.support.workers import run_all, spans
from assemblathon.truth.genome import HAP2, Genome

_MIN_STRETCH = 200
_CHUNK = 100_000
_PART = 1 << 29  # bases in one mappy index
# mappy takes many times longer to index a genome than we take to score it, so it is called only
# if the stretches left over make up one of these shares.
_SHARE_OF_TRUTH = 0.02
_SHARE_OF_ASSEMBLY = 0.1


def _leftovers(query: Sequences, begins: Ints, segments: np.ndarray) -> tuple[Ints, Ints]:
    """The long contigs with no segment at all, as signed starts and lengths.

    What lies beside a segment has been sought there already, with shorter seeds than mappy's.
    """
    starts, ends = uncovered(query.starts, query.ends, *gaps(query.bases))
    aligned = np.sort(lowest(segments["q"], segments["length"]))
    unplaced = np.searchsorted(aligned, starts) == np.searchsorted(aligned, ends)
    long = unplaced & (ends - starts >= _MIN_STRETCH)
    starts, lengths = starts[long], (ends - starts)[long]
    starts = np.where(begins[query.record_at(starts)] > 0, starts, 1 - starts - lengths)
    edges = np.arange(0, lengths.max(initial=0) + 1, _CHUNK)
    owner, _, first, last = cut(np.zeros_like(lengths), lengths, edges)
    return starts[owner] + first, last - first


def _truth_parts(genome: Genome) -> Iterator[tuple[int, int]]:
    """Spans of haplotype 1 and the contamination. Bridges lead on to haplotype 2."""
    for source in set(genome.sources.tolist()) - {HAP2}:
        sequences = genome.source(source)
        end = int(sequences.ends[-1])
        for start in range(int(sequences.starts[0]), end, _PART):
            yield start, min(start + _PART, end)


def _gapless(hit: Any, q: int, offset: int) -> Iterator[tuple[int, int, int]]:
    """The gapless runs of a mappy hit, as seeds."""
    q += hit.q_st
    p = offset + hit.r_st if hit.strand > 0 else 1 - offset - hit.r_en
    for length, operation in hit.cigar[:: hit.strand]:
        if operation == 0 and length >= SOLID:
            yield q, p, length
        q += length * (operation in (0, 1))
        p += length * (operation in (0, 2))


def _map_to_part(
    query: Bases,
    stretches: list[tuple[int, int]],
    truth: Bases,
    part: tuple[int, int],
    workers: int,
) -> list[tuple[int, int, int]]:
    import mappy

    with stage("Aligning diverged stretches", len(stretches)) as progress:
        # Separators read as N, so one string holds all the part's sequences.
        aligner = mappy.Aligner(seq=letters(truth[part[0] : part[1]]).decode(), preset="map-ont")

        def work(span: tuple[int, int]) -> list[tuple[int, int, int]]:
            buffer, seeds = mappy.ThreadBuffer(), []
            for start, length in stretches[span[0] : span[1]]:
                text = letters(signed_stretch(query, start, length)).decode()
                for hit in aligner.map(text, buf=buffer):
                    seeds += sorted(_gapless(hit, start, part[0])) if hit.is_primary else []
                progress.advance()
            return seeds

        batches = run_all(work, spans(len(stretches), 16 * workers), workers)
    return [seed for batch in batches for seed in batch]


def diverged_seeds(
    query: Sequences, begins: Ints, segments: np.ndarray, genome: Genome, workers: int
) -> np.ndarray:
    """Gapless runs of mappy's alignments of what the segments leave over."""
    enough = min(_SHARE_OF_TRUTH * genome.haplotype_length, _SHARE_OF_ASSEMBLY * query.total_length)
    none = np.zeros(0, dtype=SEED)
    if query.total_length - segments["length"].sum() < enough:
        return none
    starts, lengths = _leftovers(query, begins, segments)
    if lengths.sum() < enough:
        return none
    stretches, truth = list(zip(starts.tolist(), lengths.tolist(), strict=True)), genome.sequences
    seeds = np.array(
        [
            seed
            for part in sorted(_truth_parts(genome))
            for seed in _map_to_part(query.bases, stretches, truth.bases, part, workers)
        ],
        dtype=SEED,
    )
    first = lowest(seeds["p"], seeds["length"])
    return seeds[first + seeds["length"] <= truth.ends[truth.record_at(first)]]
