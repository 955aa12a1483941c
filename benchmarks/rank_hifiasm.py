"""Rank hifiasm's assemblies of a real MHC pair: a good one, and two with the depth misjudged.

    python benchmarks/rank_hifiasm.py DATA WORK --hifiasm PATH

Told too low a homozygous depth, hifiasm keeps both alleles in each file, and so doubles much of the
assembly. Told too high a one, it writes one haplotype twice. What WORK already holds is reused.
"""

import shutil
from pathlib import Path

import real_sequence as real
from measure import ASSEMBLATHON, measure

SETTINGS = {"good": [], "doubled": ["--hom-cov", 15], "collapsed": ["--hom-cov", 60]}


def main() -> None:
    parser = real.parser_for(__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("--hifiasm", required=True)
    options = parser.parse_args()
    reads, folder = options.work / "hifi", options.work / "asm"
    first, second = (real.human(options.data, name) for name in real.MHCS[2:4])
    if not reads.exists():
        measure(
            [*ASSEMBLATHON, "reads", first, second, "--library", "hifi", "--seed", 5, "-o", reads]
        )
    folder.mkdir(exist_ok=True)
    arguments = []
    for name, flags in SETTINGS.items():
        files = [folder / f"{name}.bp.hap{number}.p_ctg.gfa" for number in (1, 2)]
        if not files[1].exists():
            for stage in folder.glob("good.*.bin"):  # corrected reads and overlaps serve all three
                shutil.copy(stage, folder / stage.name.replace("good", name))
            measure(
                [options.hifiasm, "-f0", "-t2", *flags, "-o", folder / name, reads / "hifi.fq.gz"]
            )
        arguments += [*files, "--label", name]
    scored = options.work / "scored"
    truth = "--truth", first, "--truth", second
    measure([*ASSEMBLATHON, "score", *arguments, *truth, "--diploid", "-o", scored, "--force"])
    for ranking in ("modern", "assemblathon1"):
        print(measure([*ASSEMBLATHON, "leaderboard", scored, "--ranking", ranking]).output)


if __name__ == "__main__":
    main()
