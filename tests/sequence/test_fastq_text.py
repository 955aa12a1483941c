"""FASTQ that is decoded many records at a time, against the same parsed record by record."""

import random

import pytest

from assemblathon.sequence import fastq
from assemblathon.support.errors import DataError

pytestmark = pytest.mark.kernels


def outcome(files, batch_bases):
    try:
        return [
            (batch.bases.tolist(), batch.qualities.tolist(), batch.offsets.tolist(), batch.paired)
            for batch in fastq.read_batches(files, batch_bases)
        ]
    except DataError as error:
        return str(error)


@pytest.mark.parametrize("seed", range(150))
def test_both_ways_give_the_same_reads_or_the_same_refusal(tmp_path, monkeypatch, seed):
    rng = random.Random(seed)
    suffixes = rng.choice([("", ""), ("/1", "/2"), (" 1:N", "\t2:N:x")])

    def record(number, suffix):
        length = rng.choice([0, 1, 30, 31, 200])
        bases, scores = (rng.choices(signs, k=length) for signs in ("ACGTNacgt.", "!#5@+I"))
        return f"@r{number}{suffix}\n{''.join(bases)}\n+\n{''.join(scores)}\n"

    pairs = [[record(number, suffix) for suffix in suffixes] for number in range(40)]
    mates = ["".join(each) for each in zip(*pairs, strict=True)]
    texts = rng.choice([mates, mates[:1], ["".join(map("".join, pairs))]])
    if seed % 3:  # damage a byte, often in a name, or cut the file short
        text = texts[-1]
        at = rng.choice([rng.randrange(len(text) // 2, len(text)), text.index("@r33") + 3])
        texts[-1] = text[:at] + rng.choice(["", "!", "4", "\n"]) + text[at + 1 :] * (seed % 5 > 0)
    files = [tmp_path / f"{number}.fq" for number in range(len(texts))]
    for file, text in zip(files, texts, strict=True):
        file.write_text(text)
    monkeypatch.setattr(fastq, "_SAMPLE", 10)
    with monkeypatch.context() as patch:
        if seed % 3 == 0:
            patch.setattr(fastq, "_batch", None)  # sound text never needs the slow way
        quick = outcome(files, 600)
    monkeypatch.setattr(fastq, "_sound_batch", lambda *_: None)
    assert quick == outcome(files, 600)


def test_a_fault_past_the_first_batches_has_its_own_line(tmp_path):
    sound = "".join(f"@{n}x\nACGT\n+\nIIII\n" for n in range(3000))
    (tmp_path / "a.fq").write_text(sound + "@y\nAC\n+\nI\n")
    assert "line 12004" in outcome([tmp_path / "a.fq"], 1000)
