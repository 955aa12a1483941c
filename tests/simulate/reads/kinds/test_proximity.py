"""Proximity pairs, against their settings and their recorded origins."""

import numpy as np
import pytest
from mappy import revcomp

from benchmarks.mapback import write_random_genome


@pytest.mark.kernels
@pytest.mark.parametrize(("site", "junction"), [("GATC", "GATCGATC"), ("aagctt", "AAGCTAGCTT")])
def test_pieces_join_two_cut_sites(site, junction, sequence, origins, records, fasta, dna):
    chromosomes = {"a": dna(40_000), "b": dna(9000) + "N" * 300 + dna(9000), "tiny": dna(900)}
    genome = fasta("g.fa", **chromosomes)
    files = sequence(genome, "chicago", f"site = '{site}'", 'profile = "perfect"')
    crossing, half = 0, len(junction) // 2
    for row, *reads in zip(origins().to_dict("records"), *map(records, files), strict=True):
        arms = []
        for mate in (1, 2):
            bases = chromosomes[row[f"sequence_{mate}"]][row[f"start_{mate}"] : row[f"end_{mate}"]]
            arms.append(revcomp(bases) if row[f"reverse_{mate}"] else bases)
            assert junction[:half].endswith(arms[-1][-half:])
        piece = arms[0] + revcomp(arms[1])
        assert [read.sequence for read in reads] == [piece[:100], revcomp(piece)[:100]]
        assert row["kind"] == "noise" or row["sequence_1"] == row["sequence_2"]
        crossing += junction in reads[0].sequence
    assert crossing / len(origins()) == pytest.approx((101 - len(junction)) / 400, abs=0.03)


def test_separations_noise_and_strands(sequence, origins, tmp_path):
    genome = write_random_genome(tmp_path / "big.fa", {"chr": 4_000_000}, 3)
    sequence(genome, "chicago", "coverage = 5\nmolecule = 60000")
    pairs = origins()
    assert (pairs.kind == "noise").mean() == pytest.approx(0.25, abs=0.01)
    assert pairs.duplicate_of.notna().mean() == pytest.approx(0.02, abs=0.003)
    contacts = pairs[pairs.kind == "contact"]
    assert 55_000 < contacts.fragment.max() <= 60_000
    assert ((contacts.start_1 - contacts.start_2).abs() - contacts.fragment).abs().max() < 610

    def beyond(separation):
        return np.exp(-separation / np.array([600, 5700, 16_300])) @ [0.68, 0.19, 0.13]

    for separation in (2000, 10_000, 30_000):
        expected = (beyond(separation) - beyond(60_000)) / (1 - beyond(60_000))
        assert (contacts.fragment > separation).mean() == pytest.approx(expected, rel=0.08)
    far = contacts[contacts.fragment > 2000]
    strands = far.groupby(["reverse_1", "reverse_2", far.start_1 < far.start_2]).size()
    assert (strands / len(far)).tolist() == pytest.approx([1 / 8] * 8, abs=0.01)
