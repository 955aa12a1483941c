"""Tell whether one file holds both haplotypes, and by their names which sequence is whose."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from assemblathon.sequence.codes import Bases, Flags, Ints, encode, reverse_complement
from assemblathon.sequence.sequences import Sequences
from assemblathon.sequence.words import word_at
from assemblathon.support.errors import DataError, quoted
from assemblathon.support.jit import lean_kernel

# The mother's is haplotype 1. The last two are the names that hifiasm and Verkko give.
_TAG = re.compile(
    r"(?:^|[_.#-])(?:(mat(?:ernal)?|hap1)|pat(?:ernal)?|hap2)(?=$|[_.:#-])|#(?:(1)|2)(?=#|$)"
    r"|^(?:h(?:(1)|2)tg|(?:(haplotype1)|haplotype2)-)",
    re.IGNORECASE,
)
_PAN_SN = re.compile(r"([^#]+)#(\d+)(?:#|$)")
"""A pangenome's names: sample, haplotype and sequence."""
_PREFIX, _WORD = "ACTGATCG", 24  # no part of the prefix is its own other strand, or a simple repeat
_FEWEST, _SAMPLED, _MOST = 20, 1000, 200_000
"""Words: fewer say nothing of a share, about so many are sought, and more only take time."""


def haplotype_of(name: str) -> int:
    """1 or 2, or 0 if the name does not say."""
    tag = _TAG.search(name)
    return 0 if tag is None else 1 if any(tag.groups()) else 2


def without_haplotype(name: str) -> str:
    """`chr1` for `chr1_MATERNAL`, and for `HG002#1#chr1`."""
    return name.rpartition("#")[2] if "#" in name else _TAG.sub("", name).lstrip("_.-")


def named_genomes(names: Sequence[str]) -> list[tuple[str, int]]:
    """Each sample and haplotype that PanSN names tell of, in order; none unless all names do."""
    tags = [_PAN_SN.match(name) for name in names]
    found = {(tag[1], int(tag[2])) for tag in tags if tag} if all(tags) else set()
    # Haplotype 0 beside 1 and 2 is what belongs to neither, such as a mitochondrion.
    return sorted(
        (sample, haplotype)
        for sample, haplotype in found
        if haplotype or not {(sample, 1), (sample, 2)} <= found
    )


def second_haplotype(names: Sequence[str]) -> Flags:
    """Which names are haplotype 2's. None is, unless the names tell of both haplotypes."""
    if len(genomes := named_genomes(names)) == 2:
        return np.array([named_genomes([name]) == genomes[1:] for name in names])
    told = np.array([haplotype_of(name) for name in names])
    return (told == 2) & (told == 1).any()


def split_haplotypes(sequences: Sequences, file: str) -> list[Sequences]:
    """Two sets if names tell of both haplotypes, or else one. The first has the unmarked."""
    if len(genomes := named_genomes(sequences.names)) > 2:
        some = ", ".join(quoted(f"{sample}#{haplotype}") for sample, haplotype in genomes[:4])
        raise DataError(
            f"{file} holds {len(genomes)} haplotypes by its names ({some}); keep one or two"
        )
    second = second_haplotype(sequences.names)
    if not second.any():
        return [sequences]
    return [sequences.take(np.flatnonzero(chosen)) for chosen in (~second, second)]


def sequences_pair_up(sequences: Sequences) -> bool:
    """Whether most of a file seems to come twice, in two sequences, as two haplotypes would.

    Words are sampled by their first bases, so that both copies of one are taken, on either strand.
    """
    if len(sequences) < 2:
        return False
    length = min(max((sequences.total_length // _SAMPLED).bit_length() // 2, 2), len(_PREFIX))
    forward, bases = encode(_PREFIX[:length]), sequences.bases
    starts = [_find(bases, each) for each in (forward, reverse_complement(forward))]
    words = [bases[at : at + _WORD] for at in starts[0]]
    words += [
        reverse_complement(bases[max(at + length - _WORD, 0) : at + length]) for at in starts[1]
    ]
    holders = defaultdict(list)
    for word, record in zip(
        words, sequences.record_at(np.concatenate(starts)).tolist(), strict=True
    ):
        holders[word.tobytes()].append(record)
    twice = sum(len(own) for own in holders.values() if len(own) == len(set(own)) == 2)
    return len(words) >= _FEWEST and 2 * twice > len(words)


def _find(bases: Bases, word: Bases) -> Ints:
    starts = np.empty(_MOST, dtype=np.int64)
    return starts[: _scan(bases, word, starts)]


@lean_kernel
def _scan(bases: Bases, word: Bases, starts: Ints) -> int:
    """List where a word of at most 8 bases begins, as far as there is room."""
    wanted, count = np.uint64(0), 0
    for at in range(len(word)):
        wanted |= np.uint64(word[at]) << np.uint64(8 * at)
    mask = ~np.uint64(0) >> np.uint64(64 - 8 * len(word))
    for at in range(1, len(bases) - 8):
        if word_at(bases, at) & mask == wanted and count < len(starts):
            starts[count], count = at, count + 1
    return count
