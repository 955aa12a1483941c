"""Cut a genome into contigs with planted misjoins, and see what a scaffolder's AGP did to them."""

from pathlib import Path

import numpy as np

from assemblathon.sequence.codes import reverse_complement
from assemblathon.sequence.fasta import write_fasta
from assemblathon.sequence.reader import read_sequences


def plant(genome: Path, output: Path, seed: int, mean=18_000, misjoins=0, inversions=0):
    """Write shuffled contigs on random strands, and return each misjoin's contig and place.

    Lengths are exponential, so NG50 is 1.68 times `mean`. Up to 500 bases are lost at each break.
    """
    random, pieces, planted = np.random.default_rng(seed), [], []
    for _, bases in read_sequences(genome).records():
        at = 0
        while at < len(bases) - 200:
            length = 200 + int(random.exponential(mean))
            pieces.append(bases[at : at + length])
            at += length + int(random.integers(500))
    long = [n for n in random.permutation(len(pieces)) if len(pieces[n]) >= 2000]
    for number in [n for n in long[2 * misjoins :] if len(pieces[n]) >= 20_000][:inversions]:
        half = len(pieces[number]) // 2
        planted.append([pieces[number][:half], reverse_complement(pieces[number][half:])])
        pieces[number] = None
    pieces = [p if p is None or random.random() < 0.5 else reverse_complement(p) for p in pieces]
    for one, other in np.reshape(long[: 2 * misjoins], (-1, 2)).astype(int):
        planted.append([pieces[one], pieces[other]])
        pieces[one] = pieces[other] = None
    contigs = planted + [[piece] for piece in pieces if piece is not None]
    order = random.permutation(len(contigs))
    write_fasta(output, ((f"c{at}", np.concatenate(contigs[n])) for at, n in enumerate(order)))
    names = np.argsort(order)
    return [(f"c{names[n]}", len(sides[0])) for n, sides in enumerate(planted)]


def components(agp: Path) -> dict[str, list[tuple[int, int]]]:
    """The intervals of each contig that an AGP uses, ascending and counted from 0."""
    used = {}
    for row in (line.split("\t") for line in agp.read_text().splitlines()[1:]):
        if row[4] == "W":
            used.setdefault(row[5], []).append((int(row[6]) - 1, int(row[7])))
    return {name: sorted(intervals) for name, intervals in used.items()}


def misses(agp: Path, planted) -> np.ndarray:
    """How far each misjoin is from the nearest cut in its contig."""
    used = components(agp)
    return np.array(
        [min((abs(low - at) for low, _ in used[name][1:]), default=np.inf) for name, at in planted]
    )


def lost_bases(agp: Path, contigs: Path) -> int:
    """The bases other than N that the AGP does not use exactly once."""
    used, lost = components(agp), 0
    for name, bases in read_sequences(contigs).records():
        times = np.zeros(len(bases), dtype=int)
        for low, high in used.get(name, []):
            times[low:high] += 1
        lost += np.count_nonzero((times != 1) & (bases != 15))
    return lost
