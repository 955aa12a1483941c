"""Feed damaged files to each parser: `python -m tests.fuzz SEED SECONDS [PARSER]...`

A parser may read a file or refuse it. Any other exception is a fault, and its input is kept.
"""

import bz2
import gzip
import logging
import lzma
import random
import re
import shutil
import sys
import tempfile
import time
import traceback
from pathlib import Path

import assemblathon
from assemblathon.competition.plan import read_plan
from assemblathon.reads.libraries import read_libraries
from assemblathon.sequence.annotation_reader import read_annotations, read_bed
from assemblathon.sequence.fastq import read_batches
from assemblathon.sequence.reader import read_sequences
from assemblathon.simulate.presets import benchmark_settings
from assemblathon.simulate.reads.profile_files import read_profiles
from tests.align.repetitive import check_memory
from tests.assemble.toys import dna, fastq
from tests.awkward import same_sequences, zstd
from tests.folders import FIXTURES, ROOT
from tests.report.test_any_assembly import check_case

WORDS = [
    *(b"", b"0", b"-1", b"1e999", b"1e-320", b"nan", b"inf", b"NaN", b"9" * 25, b"9" * 5000),
    *(b"null", b"true", b"[]", b"{}", b'""', b"[[1]]", b"0.5", b"%", b"%ff", b"..", b"\xc2\xb2"),
    *(bytes([byte]) for byte in b"\0\t\n\r \"'#+,.;=>@\\/\xff"),
]
TEXTS = [dna(length, length) for length in (150, 40, 70, 90)]
GENES = [
    (FIXTURES / "benchmark-v1" / "truth" / "annotations.gff3").read_bytes(),
    b'c\tx\texon\t5\t90\t.\t-\t.\tgene_id "g"; transcript_id "t";\n'
    b'c\tx\tCDS\t9\t60\t.\t-\t1\tgene_id "g"; transcript_id "t";\n',
    b"track name=x\nc\t10\t200\tg\t0\t+\t20\t180\t0\t2\t40,50,\t0,140,\nc\t5\t9\trepeat\n",
]
GENES += [
    b"LOCUS       c  300 bp    DNA     circular\nFEATURES             Location/Qualifiers\n"
    b'     CDS             complement(join(200..300,1..50))\n                     /gene="g"\n'
    b"                     /codon_start=2\nORIGIN\n//\n",
    b"  463  1.3  0.6  1.7  c  201  500 (11500) + AluY SINE/Alu  1  300 (0) 1\n",
    b"c\t1\t544\t1905\nc\t2\t3316\t2183\n",
    b"585\t463\t13\t6\t17\tc\t200\t500\t-9\t+\tAluY\tSINE\tAlu\t1\t300\t0\t1\n",
]
GRAPHS = [
    f"S\ta\t{TEXTS[0]}\nS\tb\t{TEXTS[1]}\nL\ta\t+\tb\t-\t5M\n{path}\n".encode()
    for path in ("P\tp\ta+,b-\t5M", "P\tp\ta+;b+\t*", "W\ts\t1\tc\t0\t185\t>a<b")
]
LIBRARIES = b"[[library]]\nname = 'a'\nkind = 'mate-pair'\nfiles = ['input']\ninsert = 3000\n"


def contents(pattern, folder=ROOT):
    return [path.read_bytes() for path in sorted(folder.glob(pattern))]


def documented(*pages):
    text = b"".join(b"".join(contents(f"docs/{page}.md")) for page in pages)
    return re.findall(rb"```toml\n(.*?)```", text, re.DOTALL)


def packed(texts):
    packers = bytes, bytes, bytes, gzip.compress, bz2.compress, lzma.compress, zstd
    return [pack(text) for text in texts for pack in packers]


def files(samples, parse):
    def run(folder, rng):
        (folder / "input").write_bytes(damaged(rng.choice(samples), rng))
        parse(folder / "input")

    return run


def stored(names, parse):
    def run(folder, rng):
        shutil.rmtree(folder / "input", ignore_errors=True)
        shutil.copytree(FIXTURES / rng.choice(names), folder / "input")
        file = rng.choice(sorted(path for path in folder.glob("input/**/*") if path.is_file()))
        file.write_bytes(damaged(file.read_bytes(), rng))
        parse(folder / "input")

    return run


def damaged(data, rng):
    for _ in range(rng.choice([1, 1, 2, 4])):
        at, move = rng.randrange(len(data) + 1), rng.randrange(8)
        tokens, lines = list(re.finditer(rb'"[^"\n]*"|[\w.+-]+', data)), data.splitlines(True)
        if move < 3 and tokens:
            token, word = rng.choice(tokens), rng.choice([*WORDS, rng.choice(tokens)[0]])
            data = data[: token.start()] + word + data[token.end() :]
        elif move == 3 and lines:
            lines[rng.randrange(len(lines))] = rng.choice([b"", rng.choice(lines) * 2])
            data = b"".join(lines)
        elif move == 4:
            data = data[:at] + data[at + rng.choice([1, 9, len(data)]) :]
        elif move == 5:
            data = data[:at] + rng.choice(WORDS) + data[at:]
        else:
            data = data[:at] + rng.randbytes(1) + data[at + 1 :]
    return data


def score_against(benchmark):
    assembly = FIXTURES / "benchmark-v1" / "truth" / "hap1.fa"
    assemblathon.score([assembly], benchmark=benchmark, threads=1)


def thread_repeats(folder, rng):
    """Not a parser: a repetitive record is a fault if it takes more than its share of memory."""
    seed, length = rng.randrange(1 << 30), int(10 ** rng.uniform(2, 5.5))
    (folder / "input").write_text(f"check_memory({seed}, {length})\n")
    check_memory(seed, length)


def write_tables(folder, rng):
    """Not a parser either: any assembly of any truth gives tables that agree with its score."""
    seed = rng.randrange(1 << 30)
    (folder / "input").write_text(f"check_case({seed}, folder)\n")
    shutil.rmtree(folder / "out", ignore_errors=True)
    check_case(seed, folder / "out")


PARSERS = {
    "tables of any assembly": write_tables,
    "graphs": files(GRAPHS, read_sequences),
    "regions": files(GENES[2:3], read_bed),
    "sequences": files([*same_sequences([t.encode() for t in TEXTS]).values()], read_sequences),
    "reads": files(
        packed([fastq(TEXTS).encode(), re.sub("(.{25})(?=.)", r"\1\n", fastq(TEXTS)).encode()]),
        lambda path: list(read_batches([path])),
    ),
    "annotations": files(GENES, read_annotations),
    "tables": files(
        contents("data/short-reads/*.tsv") + contents("*.jsonl", FIXTURES), assemblathon.rank
    ),
    "profiles": files(contents("error-profile-*", FIXTURES), read_profiles),
    "libraries": files([LIBRARIES], read_libraries),
    "settings": files(
        documented("simulator-settings", "reads"),
        lambda path: benchmark_settings("hard", path, None, (), given_root=False),
    ),
    "plans": files(contents("assemblathon/**/*.toml"), lambda path: read_plan(path, {})),
    "boards": stored(["board_v1", "competition_v1"], assemblathon.rank),
    "benchmarks": stored(["benchmark-v1"], score_against),
    "repeats": thread_repeats,
}


def fuzz(name, seed, seconds):
    """Returns the number of distinct faults."""
    rng, folder = random.Random(seed), Path(tempfile.mkdtemp(prefix=f"fuzz-{name}-"))
    deadline, faults, tried, refused = time.monotonic() + seconds, set(), 0, 0
    while time.monotonic() < deadline:
        tried += 1
        try:
            PARSERS[name](folder, rng)
        except Exception as error:
            # The command line also reports an OSError plainly, and that names its file.
            if isinstance(error, assemblathon.AssemblathonError) or getattr(error, "filename", ""):
                refused += 1
                continue
            frames = traceback.extract_tb(error.__traceback__)
            place = [f for f in frames if f.filename.startswith(str(ROOT))][-1]
            if (
                fault := f"{type(error).__name__} at {place.filename}:{place.lineno}"
            ) not in faults:
                faults.add(fault)
                kept = (folder / "input").rename(folder / f"fault-{len(faults)}")
                print(f"{kept}: {fault}: {str(error)[:150]}", flush=True)
    print(f"{name}: {tried:,} files, {refused:,} refused, {len(faults)} faults", flush=True)
    if not faults:
        shutil.rmtree(folder)
    return len(faults)


if __name__ == "__main__":
    logging.disable()
    seed, seconds, *names = sys.argv[1:]
    sys.exit(sum(fuzz(name, int(seed), float(seconds)) for name in names or PARSERS) > 0)
