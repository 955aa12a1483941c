"""Check each gene's state against minimap2 and Biopython, which share no code with the scorer.

    python benchmarks/score_genes.py DATA [--every 3000]

DATA has outputs/aureus_*: a SPAdes assembly, its reference and QUAST's gene table. The assembly
is checked as it is, and with errors planted in it.
"""

import tempfile
from collections import Counter
from pathlib import Path

import mappy
import pandas as pd
import real_sequence as real
from Bio.Seq import translate
from measure import print_table

import assemblathon

MARGIN = 150  # of flank is mapped with each gene, to tell copies apart and to place its ends


def is_open(coding: str) -> bool:
    return len(coding) % 3 == 0 and "*" not in translate(coding)[:-1]


def assembled_gene(aligner: mappy.Aligner, genome: str, start: int, end: int) -> str | None:
    """The assembly's bases between a gene's first and last, if one alignment holds both."""
    offset = max(start - MARGIN, 0)
    query = genome[offset : end + MARGIN]
    for hit in sorted(aligner.map(query), key=lambda hit: -hit.mlen)[:1]:
        at, step = (hit.q_st, 1) if hit.strand > 0 else (hit.q_en - 1, -1)
        place, images = hit.r_st, {}
        for length, operation in hit.cigar:
            if operation == 0:
                images |= {at + step * n + offset: place + n for n in range(length)}
            at, place = at + step * length * (operation != 2), place + length * (operation != 1)
        if start in images and end - 1 in images:
            low, high = sorted((images[start], images[end - 1]))
            bases = aligner.seq(hit.ctg, low, high + 1)
            return bases if hit.strand > 0 else mappy.revcomp(bases)
    return None


def translated_states(assembly: Path, genomes: dict[str, str], genes: pd.DataFrame) -> list[str]:
    aligner, states = mappy.Aligner(str(assembly), preset="asm20", min_dp_score=40), []
    for gene in genes.itertuples():
        genome = genomes[gene.sequence]
        true, found = (
            genome[gene.start : gene.end],
            assembled_gene(aligner, genome, gene.start, gene.end),
        )
        turn = next((each for each in (str, mappy.revcomp) if is_open(each(true))), None)
        if turn is None:
            states.append("no open frame in the truth")
        else:
            states.append(
                "not whole" if found is None else "open" if is_open(turn(found)) else "not open"
            )
    return states


def main() -> None:
    parser = real.parser_for(__doc__)
    parser.add_argument("--every", type=int, default=3000)
    options = parser.parse_args()
    spades, reference = (
        options.data / "outputs" / f"aureus_{x}.fa.gz" for x in ("spades", "reference")
    )
    genomes = {name: bases.upper() for name, bases, _ in mappy.fastx_read(str(reference))}
    with tempfile.TemporaryDirectory() as name:
        flawed, out = Path(name, "flawed.fa"), Path(name, "out")
        real.plant(options.data, [spades], flawed, options.every, 0, seed=1)
        for assembly in (spades, flawed):
            annotations = options.data / "outputs" / "aureus_genes.txt"
            assemblathon.score(
                assembly,
                truth=reference,
                annotations=annotations,
                circular=True,
                output=out,
                force=True,
            )
            genes = pd.read_csv(next(out.glob("*/genes.tsv")), sep="\t")
            pairs = Counter(
                zip(genes["state"], translated_states(assembly, genomes, genes), strict=True)
            )
            print_table(
                [assembly.name, "by translation", "genes"],
                [[*k, n] for k, n in sorted(pairs.items())],
            )


if __name__ == "__main__":
    main()
