"""The bases round each error, in the assembly and both haplotypes, for the page's error view.

A board has no truth at hand when its site is written, so they are cut out when an entry is scored.
An error's excerpt has one *side* if it is a short edit. Any other has two, with a blank line
between them: where the assembly leaves the truth, and where it comes back. A record's end has no
second place on the truth, so one of its sides is empty.

A side has a line for the assembly, one for the haplotype that the error is placed on, and one for
the other haplotype if that has the place. All read in the same direction. A line's fields, between
tabs, are: the position of its first base, from 1 and negative on the reverse strand; the bases
before the error; the error's own; the bases after it; and for the truth, the source and the name.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from assemblathon.evaluate.columns import SOURCES
from assemblathon.evaluate.errors.context import shared
from assemblathon.evaluate.errors.listing import ErrorList, error_list
from assemblathon.evaluate.errors.table import spelt
from assemblathon.evaluate.findings import Findings
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.sequences import Sequences
from assemblathon.truth.genome import Genome

FLANK = 40
"""Bases on each side of an error. Both flanks fit across a laptop's screen."""
_LONGEST_EDIT = 150  # a longer one is shown by its two ends
_REPEAT_REACH = 400  # of a shared repeat, on each side of a join: enough for a whole Alu
_MOST_REPEATS = 1000  # errors that get that reach, which takes ten times the room
_MOST = 100_000  # errors with an excerpt, the worst first: as many as a page lists
_BATCH = 5000  # errors spelt at once, which bounds the memory


class _Cuts(NamedTuple):
    """Places between two bases, each on one strand of one sequence."""

    sequence: Ints
    is_forward: Flags
    at: Ints
    """The signed position that follows the cut. It may lie just past the sequence's end."""

    @classmethod
    def beside(cls, sequences: Sequences, base: Ints, at: Ints) -> "_Cuts":
        """On the sequence and strand of a signed `base`."""
        return cls(sequences.record_at(np.abs(base)).clip(0), base > 0, at)

    def limits(self, sequences: Sequences) -> Ints:
        starts, ends = sequences.starts[self.sequence], sequences.ends[self.sequence]
        return np.where(self.is_forward, [starts, ends], [1 - ends, 1 - starts])


def _lines(sequences: Sequences, cuts: _Cuts, before: Ints, own: Ints, after: Ints) -> list[str]:
    edges = cuts.at + np.array([-before, 0 * own, own, own + after])
    first, start, end, last = edges.clip(*cuts.limits(sequences))
    origin = sequences.starts[cuts.sequence] - 1
    position = np.where(cuts.is_forward, first - origin, first + origin)
    texts = spelt(sequences.bases, first, last - first)
    return [
        f"{number}\t{text[:a]}\t{text[a:b]}\t{text[b:]}"
        for number, text, a, b in zip(
            position.tolist(), texts, (start - first).tolist(), (end - first).tolist(), strict=True
        )
    ]


def _on_other_haplotype(genome: Genome, cuts: _Cuts) -> tuple[_Cuts, Flags]:
    """The cut beside the nearest column that both haplotypes have, and whether a flank has one."""
    low, high = cuts.limits(genome.sequences)
    partner, at = np.zeros((2, len(low)), dtype=np.int64)
    for offset in (each for away in range(FLANK) for each in (-1 - away, away)):
        position = cuts.at + offset
        rows = np.flatnonzero((partner == 0) & (low <= position) & (position < high))
        partner[rows] = genome.partners(position[rows])
        at[rows] = partner[rows] + (offset < 0)
    return _Cuts.beside(genome.sequences, partner, at), partner != 0


def _truth_lines(genome: Genome, cuts: _Cuts, before: Ints, own: Ints, after: Ints) -> list[str]:
    def named(cuts: _Cuts, own: Ints, after: Ints) -> list[str]:
        lines, sources = _lines(genome.sequences, cuts, before, own, after), genome.sources
        return [
            f"\n{line}\t{SOURCES[sources[number]]}\t{genome.sequences.names[number]}"
            for line, number in zip(lines, cuts.sequence.tolist(), strict=True)
        ]

    lines = named(cuts, own, after)
    if genome.ploidy == 1:
        return lines
    other, is_found = _on_other_haplotype(genome, cuts)
    others = named(other, 0 * own, own + after)
    return [a + b * found for a, b, found in zip(lines, others, is_found.tolist(), strict=True)]


def _excerpts(findings: Findings, errors: ErrorList, before: Ints, after: Ints) -> list[str]:
    genome, assembly = findings.graph.genome, findings.graph.assembly
    is_short = errors.is_edit & (np.maximum(errors.inserted, errors.deleted) <= _LONGEST_EDIT)
    # An indel that was left-aligned off its record is shown where the record starts.
    is_forward = np.where(errors.found_at, errors.found_at, errors.q) > 0
    low, _ = _Cuts(errors.record, is_forward, errors.q).limits(assembly)
    shift = (low - errors.q).clip(0) * errors.is_edit
    q, start = errors.q + shift, errors.start + shift

    def side(rows: Ints, in_assembly: Ints, base: Ints, in_truth: Ints) -> dict[int, str]:
        cuts = _Cuts(errors.record[rows], is_forward[rows], in_assembly[rows])
        ours = _lines(assembly, cuts, before[rows], (errors.inserted * is_short)[rows], after[rows])
        cuts = _Cuts.beside(genome.sequences, base[rows], in_truth[rows])
        own = (errors.deleted * is_short)[rows]
        theirs = _truth_lines(genome, cuts, before[rows], own, after[rows])
        return {row: a + b for row, a, b in zip(rows.tolist(), ours, theirs, strict=True)}

    left, right = np.where(errors.is_edit, errors.start, [errors.left, errors.right])
    leaves, returns = np.where(errors.is_edit, [start, start + errors.deleted], [left + 1, right])
    firsts = side(np.flatnonzero(left), q, left, leaves)
    seconds = side(np.flatnonzero(right * ~is_short), q + errors.inserted, right, returns)
    return [
        firsts[row] if short else f"{firsts.get(row, '')}\n\n{seconds.get(row, '')}"
        for row, short in enumerate(is_short.tolist())
    ]


def repeat_before(findings: Findings) -> Ints:
    """How much of the repeat that each error's sides share lies before it, as an excerpt reads."""
    left, repeat = error_list(findings).left, shared(findings)
    before = np.where(left > 0, left + 1 - repeat.start, repeat.start + repeat.length + left)
    return before * (repeat.length > 0)


def excerpts(findings: Findings) -> pd.Series:
    """One for each row of `error_list`; missing for the mildest, if there are very many."""
    errors, length = error_list(findings), shared(findings).length
    worst_first = np.argsort(-errors.level, kind="stable")[:_MOST]
    wide = worst_first[length[worst_first] > 0][:_MOST_REPEATS]
    before, after = np.full((2, len(errors)), FLANK)
    reach = repeat_before(findings)[wide]
    before[wide] += np.minimum(reach, _REPEAT_REACH)
    after[wide] += np.minimum(length[wide] - reach, _REPEAT_REACH)
    texts = np.full(len(errors), None, dtype=object)
    for first in range(0, len(worst_first), _BATCH):
        rows = worst_first[first : first + _BATCH]
        texts[rows] = _excerpts(findings, errors.take(rows), before[rows], after[rows])
    return pd.Series(texts, dtype="string")
