"""Two versions of one assembly, cut and turned differently, whose errors differ as planned.

Like `planted.py`, the making of them uses nothing of the package.
"""

from collections import Counter, defaultdict
from itertools import pairwise
from typing import NamedTuple

from tests.evaluate.planted import other_base, random_bases, reverse_complement

SETS = ("shared", "only_first", "only_second")
SMALL = ("substitution", "slip", "insertion", "deletion", "replacement", "n")
LARGE = ("collapse", "novel", "duplication", "inversion", "moved", "join")
MARGIN = 600
"""No cut is nearer to an edit, so that a misassembly has its flanks in both versions."""


class Edit(NamedTuple):
    """`[start, end)` of a sequence gives way to `bases`. After a join, the record ends."""

    sequence: int
    start: int
    end: int
    bases: bytes
    kind: str
    set: str


def change(rng, sequences, bases, at, kind):
    """The bases that go, as a count, and those that come."""
    few, many = int(rng.choice([1, 1, 2, 3, 4, 12, 33])), int(rng.choice([60, 300, 1500]))
    donor = sequences[rng.integers(len(sequences))]
    far = donor[(start := int(rng.integers(len(donor) - 2000))) : start + 2000]
    far = reverse_complement(far) if rng.random() < 0.5 else far
    return {
        "substitution": (1, other_base(rng, bases[at])),
        "slip": (0, bases[at : at + few]),
        "insertion": (0, random_bases(rng, few)),
        "deletion": (few, b""),
        "replacement": (few + 12, random_bases(rng, 30)),
        "n": (1, b"N"),
        "collapse": (many, b""),
        "novel": (0, random_bases(rng, many)),
        "duplication": (0, bases[at : at + many]),
        "inversion": (many + 100, reverse_complement(bases[at : at + many + 100])),
        "moved": (0, far),
        "join": (0, far),
    }[kind]


def plan_edits(rng, sequences, spacing, kinds):
    """Edits anywhere, repeats included, about `spacing` apart. Half are in both versions."""
    edits = []
    for number, bases in enumerate(sequences):
        at = MARGIN
        while (at := at + spacing // 2 + int(rng.integers(spacing))) < len(bases) - 3000:
            kind, which = str(rng.choice(kinds)), str(rng.choice(SETS, p=[0.5, 0.25, 0.25]))
            gone, come = change(rng, sequences, bases, at, kind)
            if b"N" not in bases[at - MARGIN : at + gone + MARGIN] and (
                kind == "n" or b"N" not in come
            ):
                edits.append(Edit(number, at, at + gone, come, kind, which))
            at += gone + len(come) * (kind in ("duplication", "slip"))
    return edits


class Version:
    """`records`, named seq1, seq2..., and where in each its edits lie."""

    def __init__(self, rng, sequences, edits, own_set, piece):
        self.records, self.places = [], {}
        for number, bases in enumerate(sequences):
            every = [edit for edit in edits if edit.sequence == number]
            own = [edit for edit in every if edit.set in ("shared", own_set)]
            cuts = {0, len(bases), *(edit.end for edit in own if edit.kind == "join")}
            at = 0
            while (
                piece
                and (at := at + piece // 2 + int(rng.integers(piece))) < len(bases) - piece // 2
            ):
                if not any(e.start - MARGIN < at < e.end + len(e.bases) + MARGIN for e in every):
                    cuts.add(at)
            for start, end in pairwise(sorted(cuts)):
                self._add(rng, bases, start, end, [e for e in own if start < e.end <= end])

    def _add(self, rng, bases, done, end, edits):
        record, places = bytearray(), []
        for edit in edits:
            record += bases[done : edit.start] + edit.bases
            places.append((len(record) - len(edit.bases), len(record), edit))
            done = edit.end
        record = bytes(record + bases[done:end])
        if rng.random() < 0.5:
            record = reverse_complement(record)
            places = [(len(record) - b, len(record) - a, edit) for a, b, edit in places]
        self.records.append(record)
        self.places[f"seq{len(self.records)}"] = places

    def edit_near(self, record, position):
        """The edit that an error is put down to: the nearest in its record, if that has one."""
        distances = [(max(a - position, position - b, 0), e) for a, b, e in self.places[record]]
        return min(distances, default=(0, None))[1]


def two_versions(rng, sequences, edits, piece):
    return [Version(rng, sequences, edits, own, piece) for own in SETS[1:]]


def outcomes(edits, versions, found):
    """Each edit as `right`, `wrong` or `unseen`, from the three tables that a comparison gives.

    It is right if all its errors are in its own set, and unseen if it made none, as when it spells
    the other haplotype. Errors in records with no edit count as wrong, under None. Switches are
    passed over: a piece that is joined on makes one, if the record reaches a SNP on each side.
    """
    sets = defaultdict(Counter)
    for name, rows in zip(SETS, found, strict=True):
        version, rows = versions[name != "only_first"], rows[rows["class"] != "switch"]
        for record, start in zip(rows["record"], rows["start"], strict=True):
            sets[version.edit_near(record, start)][name] += 1
    result = {None: "wrong"} if None in sets else {}
    for edit in edits:
        result[edit] = {(): "unseen", (edit.set,): "right"}.get(tuple(sets[edit]), "wrong")
    return result
