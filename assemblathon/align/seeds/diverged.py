"""Seeds from mappy, for contigs too short and diverged to hold an indexed k-mer."""

from collections.abc import Iterator

import numpy as np

from assemblathon.align.rules import SOLID
from assemblathon.align.tables import SEED
from assemblathon.sequence.codes import Bases, Ints, signed_stretch
from assemblathon.sequence.intervals import cut, lowest, uncovered
from assemblathon.sequence.minimap import Minimap
from assemblathon.sequence.runs import gaps
from assemblathon.sequence.sequences import Sequences
from assemblathon.support.progress import stage
from assemblathon.support.workers import run_all, spans
from assemblathon.truth.genome import HAP2, Genome

_SHORTEST_CONTIG = 200  # minimap2 can miss even a perfect contig that is shorter
_CHUNK = 100_000  # bases in one query, so that workers can share a long contig
_PART = 1 << 29  # bases in one mappy index, which bounds its memory
_SPANS_PER_WORKER = 16  # so that a slow span keeps no worker waiting long
# mappy takes many times longer to index a genome than we take to score it, so it is called only
# if the contigs left over make up one of these shares. Set on our own simulator.
_SHARE_OF_TRUTH = 0.02
_SHARE_OF_ASSEMBLY = 0.1


def _leftovers(query: Sequences, begins: Ints, segments: np.ndarray) -> tuple[Ints, Ints]:
    """The long contigs with no segment at all, in chunks, as signed starts and lengths.

    What lies beside a segment has been sought there already, with shorter seeds than mappy's.
    """
    starts, ends = uncovered(query.starts, query.ends, *gaps(query.bases))
    aligned = np.sort(lowest(segments["q"], segments["length"]))
    unplaced = np.searchsorted(aligned, starts) == np.searchsorted(aligned, ends)
    long = unplaced & (ends - starts >= _SHORTEST_CONTIG)
    starts, lengths = starts[long], (ends - starts)[long]
    starts = np.where(begins[query.record_at(starts)] > 0, starts, 1 - starts - lengths)
    edges = np.arange(0, lengths.max(initial=0) + 1, _CHUNK)
    owner, _, first, last = cut(np.zeros_like(lengths), lengths, edges)
    return starts[owner] + first, last - first


def _truth_parts(genome: Genome) -> Iterator[tuple[int, int]]:
    """Spans of haplotype 1 and the contamination. Crossovers lead on to haplotype 2."""
    for source in set(genome.sources.tolist()) - {HAP2}:
        sequences = genome.source(source)
        end = int(sequences.ends[-1])
        for start in range(int(sequences.starts[0]), end, _PART):
            yield start, min(start + _PART, end)


def _map_to_part(
    query: Bases, chunks: list[tuple[int, int]], truth: Bases, start: int, end: int, workers: int
) -> list[tuple[int, int, int]]:
    """The solid gapless runs of each chunk's primary hits in `[start, end)` of the truth."""
    with stage("Aligning diverged stretches", len(chunks)) as progress:
        minimap = Minimap.of_bases(truth[start:end], "map-ont", offset=start)

        def work(span: tuple[int, int]) -> list[tuple[int, int, int]]:
            seeds = []
            for begin, size in chunks[slice(*span)]:
                seeds += [
                    (begin + offset, p, length)
                    for hit in minimap.hits(signed_stretch(query, begin, size))
                    if hit.primary
                    for offset, p, length in hit.gapless_runs()
                    if length >= SOLID
                ]
                progress.advance()
            return seeds

        batches = run_all(work, spans(len(chunks), _SPANS_PER_WORKER * workers), workers)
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
    chunks, truth = list(zip(starts.tolist(), lengths.tolist(), strict=True)), genome.sequences
    seeds = np.array(
        [
            seed
            for start, end in sorted(_truth_parts(genome))
            for seed in _map_to_part(query.bases, chunks, truth.bases, start, end, workers)
        ],
        dtype=SEED,
    )
    # To mappy a separator is only an N, so a run may have crossed from one sequence to the next.
    first = lowest(seeds["p"], seeds["length"])
    return seeds[first + seeds["length"] <= truth.ends[truth.record_at(first)]]
