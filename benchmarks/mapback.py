"""Measure read libraries from their mappy alignments alone, sharing no code with the simulator."""

from dataclasses import dataclass
from pathlib import Path

import mappy
import numpy as np

SPLIT = 20
"""A read counts as split if at least this many bases at one end come from elsewhere."""

COMPOSITION = np.array([0.3, 0.2, 0.2, 0.3])
"""The shares of A, C, G and T in a random genome."""


def write_random_genome(path: Path, lengths: dict[str, int], seed: int) -> Path:
    random = np.random.default_rng(seed)
    with path.open("wb") as file:
        for name, length in lengths.items():
            bases = np.frombuffer(b"AAATTTCCGG", np.uint8)[random.integers(10, size=length)]
            file.write(f">{name}\n".encode() + bases.tobytes() + b"\n")
    return path


@dataclass(frozen=True)
class Mapped:
    """One file's reads, each extended without gaps over the ends that mappy clipped."""

    sequence: np.ndarray
    """Empty for a read that did not map, or that hangs over its sequence's end."""
    start: np.ndarray
    reverse: np.ndarray
    covered: np.ndarray
    wrong: np.ndarray
    """`covered` and `wrong` are by read and cycle."""

    def foreign(self) -> np.ndarray:
        """How many bases at one end of each read are best explained as unrelated sequence."""
        odds = np.where(self.wrong, np.log(0.75 / 0.05), np.log(0.25 / 0.95))
        ends = [np.pad(side, ((0, 0), (1, 0))).cumsum(axis=1) for side in (odds, odds[:, ::-1])]
        return np.maximum(*(end.argmax(axis=1) for end in ends))

    def error_curve(self, reads: np.ndarray | slice = slice(None)) -> np.ndarray:
        return self.wrong[reads].sum(axis=0) / np.maximum(self.covered[reads].sum(axis=0), 1)


def map_reads(genome: Path, fastq: Path) -> Mapped:
    aligner = mappy.Aligner(str(genome), preset="sr")
    reads = [read for _, read, _ in mappy.fastx_read(str(fastq))]
    covered, wrong = np.zeros((2, len(reads), max(map(len, reads))), dtype=bool)
    places = [("", 0, False)] * len(reads)
    for index, read in enumerate(reads):
        hit = max(aligner.map(read), key=lambda hit: hit.mlen, default=None)
        if hit is None or len(hit.cigar) > 1:
            continue
        start = hit.r_st - (hit.q_st if hit.strand > 0 else len(read) - hit.q_en)
        if 0 <= start <= hit.ctg_len - len(read):
            true = aligner.seq(hit.ctg, start, start + len(read))
            true = true if hit.strand > 0 else mappy.revcomp(true)
            called, known = (np.frombuffer(text.encode(), np.uint8) for text in (read, true))
            covered[index, : len(read)], wrong[index, : len(read)] = True, called != known
            places[index] = hit.ctg, start, hit.strand < 0
    return Mapped(*map(np.array, zip(*places, strict=True)), covered, wrong)


def measure_pairs(first: Mapped, second: Mapped, reach: int) -> dict[str, float]:
    """Shares of the mapped pairs, and spans between their outer ends."""
    mapped = (first.sequence != "") & (second.sequence != "")
    span = np.abs(first.start - second.start) + first.wrong.shape[1]
    near = (first.sequence == second.sequence) & (first.reverse != second.reverse) & (span < reach)
    left_is_reverse = np.where(first.start < second.start, first.reverse, second.reverse)
    inward, outward = mapped & near & ~left_is_reverse, mapped & near & left_is_reverse
    foreign = np.maximum(first.foreign(), second.foreign())
    places = np.stack([first.start, second.start, first.reverse])[:, mapped & (foreign < SPLIT)]
    main = outward if outward.sum() > inward.sum() else inward
    return {
        "mapped": mapped.mean(),
        "inward": inward[mapped].mean(),
        "outward": outward[mapped].mean(),
        "unrelated": 1 - near[mapped].mean(),
        "split": (foreign >= SPLIT)[mapped].mean(),
        "duplicates": 1 - np.unique(places, axis=1).shape[1] / places.shape[1],
        "span": span[main].mean(),
        "span_sd": span[main].std(),
    }


def expected_pairs(library) -> dict[str, float]:
    """What `measure_pairs` should find, from a library's settings.

    A read maps by its longer side, so a join within half a read of the piece's end goes unseen.
    """
    length, circular = library.read_length, library.kind == "mate-pair"
    piece = library.shear if circular else library.insert
    jumps = 1 - library.inward - library.chimeras if circular else 0
    seen = 1 - length / piece
    return {
        "inward": 1 - (jumps + library.chimeras) * seen,
        "outward": jumps * seen,
        "unrelated": library.chimeras * seen,
        "split": (jumps + library.chimeras) * 2 * (length - 2 * SPLIT + 1) / piece,
        "duplicates": library.duplicates,
        "span": library.insert - (piece - 2 * length) * circular,
        "span_sd": float(np.hypot(library.insert_sd, library.shear_sd * circular)),
    }


def measure_long(genome: Path, fastq: Path, preset: str) -> dict[str, np.ndarray]:
    """For each long read: its length, its alignments' errors, and the errors its scores promise."""
    aligner, rows = mappy.Aligner(str(genome), preset=preset), []
    for _, read, scores in mappy.fastx_read(str(fastq)):
        hits = [hit for hit in aligner.map(read) if hit.is_primary]
        gaps = [sum(n for hit in hits for n, op in hit.cigar if op == kind) for kind in (1, 2)]
        wrong = 10 ** ((33.0 - np.frombuffer(scores.encode(), np.uint8)) / 10)
        columns = sum(hit.r_en - hit.r_st for hit in hits)
        errors = sum(hit.NM for hit in hits)
        rows.append([len(read), len(hits), columns, errors, *gaps, wrong.mean()])
    keys = ["length", "hits", "columns", "errors", "insertions", "deletions", "promised"]
    return dict(zip(keys, np.array(rows).T, strict=True))
