import assemblathon


def test_a_small_benchmark_assembles_into_its_chromosomes(tmp_path):
    assemblathon.simulate_benchmark(tmp_path / "bench", size=100_000, seed=5, compress=False)
    made = assemblathon.assemble_reads(tmp_path / "bench", tmp_path / "asm.fa")
    (score,) = assemblathon.score([made.path], benchmark=tmp_path / "bench")
    assert score.coverage > 0.99
    assert score.structural_errors == 0
    assert score.contig_path_ng50 > 60_000
