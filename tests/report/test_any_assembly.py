"""Whatever the assembly and the truth, every table is written, and they agree with the score."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from assemblathon.evaluate.detail.describe import write_figure_data
from assemblathon.report.assembly_files import write_assembly_files
from assemblathon.sequence.annotations import Annotations, Transcript
from assemblathon.truth.regions import as_columns
from tests.evaluate.awkward import mutated
from tests.evaluate.cases import evaluated, make_truth
from tests.evaluate.planted import random_bases, reverse_complement

pytestmark = pytest.mark.kernels


def anywhere(rng, bases):
    """A position, often at or near an end."""
    near = int(rng.integers(min(len(bases), 30) + 1))
    return int(
        rng.choice([0, near, len(bases) - near, len(bases), *rng.integers(len(bases) + 1, size=4)])
    )


def spoilt(rng, bases, others):
    at, size = anywhere(rng, bases), int(rng.choice([1, 2, 9, 24, 25, 60, 300, 1500]))
    own, other = bases[at : at + size], others[rng.integers(len(others))]
    fills = [b"", own * 2, own[:1] * size, b"N" * size, reverse_complement(own), b"R" + own[1:]]
    fills += [random_bases(rng, size), random_bases(rng, 12) + own, other[:size], other[-size:]]
    return bases[:at] + fills[rng.integers(len(fills))] + bases[at + size :] or b"N"


def any_case(seed):
    rng = np.random.default_rng(seed)
    first = [random_bases(rng, n) for n in rng.choice([12, 200, 3000, 6000], rng.integers(1, 4))]
    first = [
        spoilt(rng, b"A" * rng.integers(9) + x + b"CA" * rng.integers(9), first) for x in first
    ]
    first.append(random_bases(rng, 4000))
    second = [spoilt(rng, mutated(rng, x, 0.005), first) for x in first[rng.integers(2) :] or first]
    haplotypes, foreign = [first, second][: rng.integers(1, 3)], random_bases(rng, 900)
    spans = [(n, *sorted((anywhere(rng, x), anywhere(rng, x)))) for n, x in enumerate(first * 2)]
    spans = [(n % len(first), a, b) for n, a, b in spans if a < b]
    genes = [
        Transcript(f"g{a}", f"chr{n + 1}", a % 2 == 0, ((a, b),), ((a, b),)) for n, a, b in spans
    ]
    truth = make_truth(
        *haplotypes,
        contamination=foreign if rng.random() < 0.5 else None,
        circular=rng.random() < 0.4,
        annotations=Annotations(genes, []) if rng.random() < 0.7 else None,
    )
    if spans and rng.random() < 0.3:
        origin = truth.genome.sequences.starts[spans[0][0]]
        region = as_columns(truth.genome, *(np.array([origin + at]) for at in spans[0][1:]))
        truth = replace(truth, **rng.choice([{"excluded": region}, {"regions": {"r": region}}]))
    truth = replace(truth, is_draft=rng.random() < 0.2)

    pool, records = [*first, *haplotypes[-1], foreign, random_bases(rng, 300), b"N" * 40], []
    for _ in range(rng.integers(1, 7)):
        record = pool[rng.integers(len(pool))]
        at = anywhere(rng, record)
        record = record[at:] + record[:at] if rng.random() < 0.3 else record
        for _ in range(rng.integers(5)):
            record = spoilt(rng, record, pool)
        records.append(reverse_complement(record) if rng.random() < 0.5 else record)
    diploid = len(haplotypes) == 2 and rng.random() < 0.5
    files = [1, len(records) - 1] if diploid and len(records) > 1 else []
    return evaluated(records, truth, diploid=diploid, files=files)


def check_case(seed, folder):
    evaluation = any_case(seed)
    score = evaluation.score
    write_assembly_files(folder, evaluation)
    write_figure_data(folder, evaluation)
    numbers = [x for x in json.loads(json.dumps(score.as_dict(), allow_nan=False)).values() if x]
    assert min(x for x in numbers if not isinstance(x, str)) > 0

    def table(name):
        return pd.read_csv(folder / f"{name}.tsv", sep="\t")

    records, everywhere = table("records"), table("regions").iloc[0]
    for key in ("base_errors", "misassemblies", "local_misassemblies", "foreign_bases"):
        assert records[key].sum() == getattr(score, key), key
    for key in ("base_errors", "misassemblies", "local_misassemblies", "covered_bases"):
        assert everywhere[key] == getattr(score, key), key
    errors = table("errors")
    assert (errors["class"] != "switch").sum() == score.structural_errors
    assert len(table("substitutions")) == score.substitution_errors
    lengths = errors["record"].map(records.set_index("record")["length"])
    assert ((errors["start"] >= 0) & (errors["end"] <= lengths)).all()
    assert len(table("genes")) == (score.genes or 0)
    assert score.complete_sequences <= score.truth_sequences


@pytest.mark.parametrize("seed", [*range(25), 151, 653, 1104, 1212])  # the last four once failed
def test_the_tables_agree_with_the_score(seed, tmp_path):
    check_case(seed, tmp_path / "out")
