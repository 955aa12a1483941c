"""Evaluate records given as bytes, with no files."""

from dataclasses import replace

import numpy as np

from assemblathon.align.haplotypes.pairing import align_haplotypes
from assemblathon.benchmark.truth import Truth
from assemblathon.evaluate.evaluation import evaluate
from assemblathon.sequence.assembly_files import AssemblyFiles
from assemblathon.sequence.codes import encode
from assemblathon.sequence.sequences import Sequences
from assemblathon.truth.genome import Genome
from tests.evaluate.planted import ERROR_CLASSES, first_allele, random_bases, second_allele

JUNCTIONS = (*ERROR_CLASSES, "scaffold_gaps", "hanging_gaps", "truth_gaps")


def dna(seed, length):
    return random_bases(np.random.default_rng(seed), length)


def packed(records, prefix="seq"):
    return Sequences.from_records((f"{prefix}{n}", encode(x)) for n, x in enumerate(records, 1))


def make_truth(*haplotypes, contamination=None, circular=False, annotations=None):
    foreign = packed([contamination], "foreign") if contamination else None
    genome = Genome.pack([packed(each, "chr") for each in haplotypes], foreign, circular)
    if len(haplotypes) == 2:
        genome = replace(genome, blocks=align_haplotypes(genome, 1))
    return Truth.of(genome, annotations, 1)


def truth_of(diploid):
    haplotypes = diploid.whole(first_allele), diploid.whole(second_allele)
    return make_truth(*haplotypes, contamination=diploid.contamination)


def evaluated(records, truth, threads=1, diploid=False, files=()):
    """`files` says how many of the records each file has."""
    return evaluate("assembly", AssemblyFiles.of(packed(records), files), truth, threads, diploid)


def scored(records, truth, **options):
    return evaluated(records, truth, **options).score


def junction_counts(score):
    """The classes of junction that occur."""
    return {key: getattr(score, key) for key in JUNCTIONS if getattr(score, key)}


def among(score, keys):
    return {key: getattr(score, key) for key in keys}
