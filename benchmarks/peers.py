"""How the four peer assemblers are run. All are Debian packages.

Each function prepares an empty folder, and returns the commands to run in it and the name of the
assembly that they write.
"""

from pathlib import Path

import dnaio

from assemblathon.benchmark.libraries import Library

Recipe = tuple[list[list[object]], str]


def _of_kind(libraries: list[Library], kind: str) -> list[Library]:
    return sorted((each for each in libraries if each.kind == kind), key=lambda each: each.insert)


def soapdenovo2(libraries: list[Library], folder: Path, threads: int) -> Recipe:
    lines = ["max_rd_len=100"]
    for rank, library in enumerate(sorted(libraries, key=lambda each: each.insert), 1):
        jump = library.kind == "mate-pair"
        lines += ["[LIB]", f"avg_ins={library.insert}", f"reverse_seq={int(jump)}", f"rank={rank}"]
        lines += [f"asm_flags={2 if jump else 3}", f"q1={library.files[0]}"]
        lines += [f"q2={library.files[1]}"]
    (folder / "config").write_text("\n".join(lines) + "\n")
    options = ["-K", 41, "-d", 2, "-M", 3, "-R", "-F", "-p", threads]
    return [["soapdenovo2-63mer", "all", "-s", "config", *options, "-o", "out"]], "out.scafSeq"


def megahit(libraries: list[Library], folder: Path, threads: int) -> Recipe:
    """It makes no scaffolds, and takes no mate pairs."""
    files = [library.files for library in _of_kind(libraries, "paired-end")]
    first, second = (",".join(mates) for mates in zip(*files, strict=True))
    command = ["megahit", "-1", first, "-2", second, "-t", threads, "-o", "out"]
    return [command], "out/final.contigs.fa"


def velvet(libraries: list[Library], folder: Path, threads: int) -> Recipe:
    """It has room for two libraries: all paired ends, and the shortest mate pairs turned inward."""
    ends, jump = _of_kind(libraries, "paired-end"), _of_kind(libraries, "mate-pair")[0]
    with dnaio.open(*jump.files) as pairs, dnaio.open(folder / "jumps.fq", mode="w") as turned:
        for pair in pairs:
            for read in pair:
                turned.write(read.reverse_complement())
    files = [word for each in ends for word in ("-fastq.gz", "-separate", *each.files)]
    low, high = ends[0].insert, ends[-1].insert
    hashing = ["velveth", "out", 31, "-shortPaired", *files]
    hashing += ["-shortPaired2", "-fastq", "-interleaved", "jumps.fq"]
    graph = ["velvetg", "out", "-exp_cov", "auto", "-cov_cutoff", "auto"]
    graph += ["-ins_length", (low + high) // 2]
    graph += ["-ins_length_sd", (high - low) // 2 + ends[-1].insert_sd // 2]
    graph += ["-ins_length2", jump.insert, "-ins_length2_sd", jump.insert_sd]
    graph += ["-shortMatePaired2", "yes", "-min_contig_lgth", 200]
    limit = ["env", f"OMP_NUM_THREADS={threads}"]
    return [limit + hashing, limit + graph], "out/contigs.fa"


def spades(libraries: list[Library], folder: Path, threads: int) -> Recipe:
    command = ["spades.py", "--only-assembler", "-t", threads, "-m", 11, "-o", "out"]
    for prefix, kind in (("pe", "paired-end"), ("mp", "mate-pair")):
        for number, library in enumerate(_of_kind(libraries, kind), 1):
            for mate, file in enumerate(library.files, 1):
                command += [f"--{prefix}{number}-{mate}", file]
    return [command], "out/scaffolds.fasta"


PEERS = {"SOAPdenovo2": soapdenovo2, "MEGAHIT": megahit, "Velvet": velvet, "SPAdes": spades}
