"""Which ends of an assembly's records are telomeres."""

import re
from collections.abc import Sequence

import numpy as np

from assemblathon.sequence.codes import Flags, encode, letters, reverse_complement
from assemblathon.sequence.sequences import Sequences
from assemblathon.support.errors import UsageError, quoted

USUAL_MOTIFS = ("TTAGGG", "TTTAGGG", "TTAGG")
"""Of vertebrates and many others, of most plants, and of most insects."""

_WINDOW = 1000  # bases at a record's end, which leaves room for a ragged tip
# Ten copies of the usual motif, in arrays of three or more: chance makes nothing like it, and it
# allows for the variant copies and the errors that break up a real telomere.
_LEAST_BASES, _LEAST_COPIES = 60, 3


def telomere_motifs(given: str | None) -> Sequence[str]:
    if given is None:
        return USUAL_MOTIFS
    if not re.fullmatch("[ACGT]{2,100}", motif := given.upper()):
        raise UsageError(f"--telomere {quoted(given)}: give one copy of the motif, such as TTAGGG")
    # A telomere's G-rich strand runs towards the end, and motifs are published on either strand.
    if motif.count("C") > motif.count("G"):
        motif = letters(reverse_complement(encode(motif))).decode()
    return [motif]


def find_telomeres(assembly: Sequences, motifs: Sequence[str]) -> Flags:
    """For each record, whether its start and its end have a motif, pointing outwards."""
    found = np.zeros((len(assembly), 2), dtype=bool)
    text = assembly.bases.data
    for motif in map(encode, motifs):
        for side, codes in enumerate((reverse_complement(motif), motif)):
            unit = re.escape(codes.tobytes())
            array = re.compile(unit * _LEAST_COPIES + b"(?:" + unit + b")*")
            reach = np.minimum(assembly.lengths, _WINDOW)
            starts = assembly.ends - reach if side else assembly.starts
            windows = zip(starts.tolist(), (starts + reach).tolist(), strict=True)
            lengths = [sum(map(len, array.findall(text, *window))) for window in windows]
            found[:, side] |= np.array(lengths) >= _LEAST_BASES
    found[list(assembly.circles)] = False
    return found
