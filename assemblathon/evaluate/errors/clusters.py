"""Edits that lie close together, known by the sequence that they make and not by their spelling.

Neighbouring edits can often be spelt in several ways at one cost, and the aligner's choice depends
on the strand that it reads:

    truth      ACGT--CAGG        ACGTC--AGG
    assembly   ACGTTAGAGG        ACGTTAGAGG

What no spelling changes is where the assembly first leaves the truth, where it last does, and what
it has between. An error's id stays its own, so that mending its neighbour does not make it new.
"""

import numpy as np

from assemblathon.align.rules import SMALL_INDEL
from assemblathon.evaluate.errors.joins import alleles_at, stepped
from assemblathon.evaluate.errors.listing import error_list
from assemblathon.evaluate.findings import Findings
from assemblathon.evaluate.indels import LONGEST_SLIDE
from assemblathon.sequence.codes import SEPARATOR, Bases, Ints
from assemblathon.sequence.words import base_at
from assemblathon.support.hashing import fnv_step
from assemblathon.support.jit import helper, lean_kernel
from assemblathon.truth.genome import Target

_CLUSTER = np.dtype(
    [(name, np.int64) for name in ("first_q", "first", "last_q", "last", "fingerprint")]
)
"""The first and the last base that differ, in the assembly and in the truth. In a repeat that has
only changed its length, the last lies before the first."""
_NEAR = SMALL_INDEL
"""The most bases between two edits of a cluster: a small indel can change places with as many."""
NO_CLUSTER = -1


@helper
def _matching(query: Bases, target: Target, q: int, position: int, step: int) -> tuple[int, int]:
    """Go along the assembly and the truth together, to a base that is neither allele."""
    for _ in range(LONGEST_SLIDE):
        code, following = base_at(query, q), stepped(target, position, step)
        is_right = code & (code - 1) == 0 and code & alleles_at(target, position) != 0
        if not is_right or base_at(target.bases, following) == SEPARATOR:
            break
        q, position = q + step, following
    return q, position


@lean_kernel
def _trim_clusters(query: Bases, target: Target, clusters: np.ndarray) -> None:
    for each in clusters:
        each.first_q, each.first = _matching(query, target, each.first_q, each.first, 1)
        each.last_q, each.last = _matching(query, target, each.last_q, each.last, -1)
        each.fingerprint = each.last_q - each.first_q
        for q in range(each.first_q, each.last_q + 1):
            each.fingerprint = fnv_step(each.fingerprint, base_at(query, q))


def clusters(findings: Findings) -> tuple[Ints, np.ndarray]:
    """The cluster of each error, or NO_CLUSTER for one that is no edit; and the clusters."""
    graph, errors = findings.graph, error_list(findings)
    rows = np.flatnonzero(errors.is_edit)
    rows = rows[np.lexsort((errors.inserted[rows], errors.found_at[rows]))]
    edits, sequences = errors.take(rows), graph.genome.sequences
    ends = edits.found_at + edits.inserted
    begins = np.ones(len(rows), dtype=np.bool_)
    begins[1:] = (edits.found_at[1:] - ends[:-1] > _NEAR) | (np.diff(edits.record) != 0)
    begins[1:] |= np.diff(np.sign(edits.found_at)) != 0
    heads, tails = np.flatnonzero(begins), np.flatnonzero(np.roll(begins, -1))

    # Each edit is taken where the thread has it, since left-aligning may pass a neighbour.
    sequence = sequences.record_at(edits.start)
    origin, length = sequences.starts[sequence], sequences.lengths[sequence]
    offsets = edits.start + edits.slide - origin + np.array([0 * ends, edits.deleted - 1])
    first, last = origin + np.where(
        graph.genome.circular[sequence], offsets % length, offsets.clip(0, length - 1)
    )
    found = np.zeros(len(heads), dtype=_CLUSTER)
    found["first_q"], found["first"] = edits.found_at[heads], first[heads]
    found["last_q"], found["last"] = ends[tails] - 1, last[tails]
    _trim_clusters(graph.assembly.bases, graph.genome.target, found)
    cluster = np.full(len(errors), NO_CLUSTER)
    cluster[rows] = np.cumsum(begins) - 1
    return cluster, found
