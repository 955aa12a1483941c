"""Threading's peak memory on the most repetitive sequence that can be thought of."""

import tracemalloc

import numpy as np

from assemblathon.align.threading.threads import thread_records
from tests.evaluate.awkward import Features, mutated
from tests.evaluate.cases import make_truth, packed
from tests.evaluate.planted import random_bases, reverse_complement

FIXED_BYTES, BYTES_PER_BASE = 32e6, 600
"""What one record may take. Most of it is set aside and never touched."""


def repetitive(rng, units, length):
    """Arrays of the units, each of its own length, strand and purity."""
    bases = b""
    while len(bases) < length:
        unit, size = units[rng.integers(len(units))], int(length ** rng.uniform(0.3, 1))
        array = mutated(rng, unit * (size // len(unit) + 1), rng.choice([0, 0, 0.001, 0.02, 0.1]))
        bases += reverse_complement(array) if rng.random() < 0.2 else array
    return bases[:length]


def check_memory(seed, length):
    """Thread one record through two haplotypes, all made of the same few units."""
    rng = np.random.default_rng(seed)
    kinds = [b"A", b"CA", b"AT", b"GGAAT", Features(rng).compound_repeat()[0][:90]]
    kinds += [random_bases(rng, size) for size in (23, 171, 300)]
    units = [kinds[number] for number in rng.choice(len(kinds), rng.integers(1, 4))]
    flank, first = (
        random_bases(rng, 300),
        repetitive(rng, units, int(length ** rng.uniform(0.5, 1))),
    )
    cut = int(rng.integers(len(first)))
    second = mutated(rng, first[:cut] + repetitive(rng, units, 200) + first[cut:], 0.01)
    truth = make_truth([flank + first], [flank + second])
    record = packed([flank + repetitive(rng, units, length)])
    thread_records(
        packed([flank + first[:40] + b"T" + flank]), truth.genome, truth.index, 1
    )  # compiles
    tracemalloc.start()
    try:
        thread_records(record, truth.genome, truth.index, 1)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak <= FIXED_BYTES + BYTES_PER_BASE * length, f"seed {seed}: {peak:,} bytes"
    return peak
