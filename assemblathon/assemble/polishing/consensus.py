"""Check every base against the reads that are mapped to it.

In a repeat, many of those reads come from other copies. Only reads that a distant mate has placed
are likely to come from this one, so they are polled again by themselves, and overrule the rest.
"""

from typing import NamedTuple

import numpy as np

from assemblathon.assemble.polishing.distant_mates import place_by_distant_mates
from assemblathon.assemble.polishing.mend import INDEL_EDGE, Mend, SoftClips, find_mends
from assemblathon.reads.inserts import DISTANT, Modes
from assemblathon.reads.mapper import build_mapper, own_assembly_policy
from assemblathon.reads.pileup import Ballots, Pileup, Voting, spans_of
from assemblathon.reads.store import Batch, ReadStore
from assemblathon.sequence.codes import Bases
from assemblathon.sequence.encodings import as_codes, to_two_bit
from assemblathon.sequence.sequences import Sequences
from assemblathon.sequence.strands import from_sequences

_ONE_READ_ONE_VOTE = Voting((0, 1, 1, 1), (0, 0, 0, 0), graded_matches=False, edge=INDEL_EDGE)
"""A doubtful mismatch speaks for no base, and so abstains."""

# The scaffolds are mostly right, so a change needs strong evidence. Tuned on our own simulator.
_MIN_VOTES = 3  # two reads may share an error
_DENIED_SHARE = 0.1  # a base with more of the votes may be an allele, and stays
_RIVAL_SHARE = 0.4  # that the base which replaces it needs; two other alleles have half each
_ALLELE_SHARE = 0.2  # that each of two bases needs for an IUPAC code


class _Panel(NamedTuple):
    """Libraries whose distantly placed reads overrule the rest, if so many and such a share
    agree."""

    libraries: list[int]
    min_votes: int
    min_share: float


def _panels(modes: Modes) -> list[_Panel]:
    """All distant libraries together, and then the longest alone, which must be surer.

    A shorter library's mates may lie in the same long repeat, and bring in reads of a copy that
    the assembly lacks, such as one that only the other haplotype has.
    """
    inserts = {library: own[0].insert for library, own in modes.items() if own}
    distant = [library for library, insert in inserts.items() if insert > DISTANT]
    longest = [library for library in distant if 2 * inserts[library] > max(inserts.values())]
    # Few reads are polled, so nearly all must agree. These were tuned on our own simulator.
    panels = [_Panel(distant, min_votes=4, min_share=0.85)] if distant else []
    if longest != distant:
        panels.append(_Panel(longest, min_votes=6, min_share=0.9))
    return panels


def call_bases(bases: Bases, pileup: Pileup, correct: bool, ambiguity: bool) -> int:
    """Change bases in place by all reads' votes. Returns how many were corrected."""
    at, own, rivals, most, total = pileup.contests(_MIN_VOTES)
    wrong = correct & (own <= _DENIED_SHARE * total) & (most >= _RIVAL_SHARE * total)
    both = ambiguity & (np.minimum(own, most) >= np.maximum(_ALLELE_SHARE * total, _MIN_VOTES))
    bases[at[wrong]] = as_codes(rivals[wrong])
    bases[at[both]] |= as_codes(rivals[both])
    return int(wrong.sum())


def _overrule(bases: Bases, pileup: Pileup, panel: _Panel) -> int:
    """Returns how many bases change that had not been changed before."""
    contests = pileup.contests(panel.min_votes)
    denied = contests.rival_votes >= panel.min_share * contests.all_votes
    at = contests.positions[denied]
    unchanged = int(np.count_nonzero(to_two_bit(bases[at]) == pileup.text[at]))
    bases[at] = as_codes(contests.rivals[denied])
    return unchanged


def polish(
    scaffolds: Sequences, store: ReadStore, modes: Modes, correct: bool, ambiguity: bool
) -> tuple[int, list[Mend]]:
    """Change bases in place: `correct` those that the reads deny, and mark heterozygous ones.

    Returns how many were corrected, and the changes that cannot be made in place.
    """
    mapper = build_mapper(from_sequences(scaffolds), own_assembly_policy(store.read_length()))
    text = mapper.strands.text
    everyone, clips = Pileup(text, _ONE_READ_ONE_VOTE), SoftClips(text)
    panels = [(panel, Pileup(text, _ONE_READ_ONE_VOTE)) for panel in _panels(modes)]

    def work(batch: Batch) -> tuple[Batch, Ballots, Ballots]:
        reads, own_modes = store.load(batch), modes.get(batch.library, ())

        def ballots(alignments: np.ndarray) -> Ballots:
            return everyone.canvass(reads, spans_of(text, reads, alignments, alignments["sure"]))

        alone = mapper.map(reads)
        paired = mapper.rescue_by_mates(reads, alone, own_modes)
        distant = place_by_distant_mates(mapper, reads, alone, own_modes)
        return batch, ballots(paired), ballots(distant)

    for batch, paired, distant in store.each("Checking bases against the reads", work):
        everyone.add(paired)
        clips.add(batch, paired.spans)
        for panel, pileup in panels:
            if batch.library in panel.libraries:
                pileup.add(distant)
    everyone.close()
    corrected = call_bases(scaffolds.bases, everyone, correct, ambiguity)
    if not correct:
        return corrected, []
    for panel, pileup in panels:
        pileup.close()
        corrected += _overrule(scaffolds.bases, pileup, panel)
    return corrected, find_mends(clips, store)
