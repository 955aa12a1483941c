"""The kinds of sequence in a truth, against plain searches and against what was planted."""

import re

import numpy as np
import pytest

from assemblathon.evaluate.strata import kinds
from assemblathon.sequence.intervals import merged
from tests.evaluate.awkward import AwkwardDiploid, Features, mutated
from tests.evaluate.cases import dna, make_truth
from tests.evaluate.planted import first_allele, reverse_complement

pytestmark = pytest.mark.kernels


def found(*records, workers=1):
    genome = make_truth(records).genome
    strata, origin = kinds.strata_of(genome, workers), genome.sequences.starts[0]
    return {
        name: list(zip((starts - origin).tolist(), (ends - origin).tolist(), strict=True))
        for name, (starts, ends) in strata.kinds.items()
    }


def share(spans, start, end):
    return sum(max(0, min(end, b) - max(start, a)) for a, b in spans) / (end - start)


@pytest.mark.parametrize("seed", range(3))
def test_simple_sequence_matches_a_plain_search(seed, monkeypatch):
    bases = AwkwardDiploid(seed, 40_000).whole(first_allele)[0]
    bases = bases[:5000] + b"N" * 230 + bases[5000:]
    strata = found(bases)
    runs = (each.span() for each in re.finditer(rb"([ACGT])\1{4,}", bases))
    assert strata["homopolymers"] == list(merged(runs))
    windows = [(at, bases[at : at + 100]) for at in range(0, len(bases) - 99, 100)]
    low = [
        (at, at + 100) for at, x in windows if b"N" not in x and x.count(b"C") + x.count(b"G") < 25
    ]
    assert strata["low_gc"] == list(merged(low)) != []
    tandem = [
        each for each in re.finditer(rb"([ACGT]{2,6}?)\1{5,}", bases) if len(set(each[1])) > 1
    ]
    assert tandem and min(share(strata["tandem_repeats"], *each.span()) for each in tandem) > 0.9
    monkeypatch.setattr(kinds, "_BATCH", 1000)
    again = found(bases, workers=2)
    assert all(again[name] == strata[name] for name in strata if name != "tandem_repeats")


@pytest.mark.parametrize("seed", range(3))
def test_repeats_are_told_apart(seed):
    rng = np.random.default_rng(seed)
    features, segment = Features(rng), dna(seed + 10, 5000)
    parts = {
        "satellites": features.satellite()[0],
        "duplications": segment,
        "repeats": b"".join(features.young_elements()[0] for _ in range(5)),
    }
    bases, spans = b"", {}
    for name, part in parts.items():
        bases += dna(len(bases) + 100, 12_000)
        spans[name], bases = (len(bases), len(bases) + len(part)), bases + part
    strata = found(bases, reverse_complement(mutated(rng, segment, 0.02)))
    assert share(strata["satellites"], *spans["satellites"]) > 0.95
    assert share(strata["duplications"], *spans["duplications"]) > 0.9
    assert share(strata["repeats"], *spans["repeats"]) > 0.6
    assert share(strata["duplications"], *spans["repeats"]) == 0
    assert share(strata["satellites"], *spans["repeats"]) < 0.2  # some lie head to tail
    assert share(strata["repeats"], 0, 11_900) == 0
