"""A blind site tells nothing of the truth."""

import base64
import json
import re
import shutil
import zlib
from contextlib import suppress
from itertools import accumulate

import assemblathon
from tests.boards import backward
from tests.browsing import click, texts
from tests.folders import FIXTURES

K = 12


def layers(data):
    """Some bytes as text, and all that is packed in them: in base 64, deflated, or as steps."""
    with suppress(zlib.error):
        data = zlib.decompress(data)
    yield (text := data.decode("latin-1"))
    for steps in re.findall(r'"steps":(\[[-\d,]*\])', text):
        yield " ".join(map(str, accumulate(json.loads(steps))))
    for code in re.findall(r"[A-Za-z0-9+/]{24,}", re.sub(r"\r?\n", "", text)):
        with suppress(ValueError):
            yield from layers(base64.b64decode(code + "=="))


def all_text(folder):
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    assert len(files) == 3
    return "\n".join(text for path in files for text in layers(path.read_bytes()))


def secrets_found(folder, versions):
    """For each kind of secret: which of them the files hold, and how many there are."""
    text, errors = all_text(folder), assemblathon.read_errors(versions.board)
    sequences = [each for haplotype in versions.truth.values() for each in haplotype.values()]

    def kmers(texts):
        return {each[n : n + K] for each in texts for n in range(len(each) - K + 1)}

    whole = re.findall(r"(?<![\w.])\d+(?:,\d{3})*(?![\w.])", text)
    numbers = {int(each.replace(",", "")) for each in whole if len(each) < 20}
    numbers |= {int(part) for each in whole for part in each.split(",") if len(part) > 3}
    places = {*errors["left_position"].dropna(), *errors["right_position"].dropna()}
    checksum = json.loads((versions.board / "board.json").read_text())["truth_checksum"]
    words = {
        "names": {"chrAlpha", "chrBeta", "geneOmega", max(errors["record"], key=len)},
        "error ids": set(errors["id"]),
        "checksums": {checksum[:12], *versions.ids.values()},
    }
    found = {kind: ({w for w in own if w in text}, len(own)) for kind, own in words.items()}
    found["places"] = {each for each in places if {each, each + 1} & numbers}, len(places)
    runs = re.findall(f"[ACGT]{{{K},}}", text.upper())
    true_kmers = kmers([*sequences, *map(backward, sequences)])
    return found | {"k-mers": (kmers(runs) & true_kmers, 500)}


def test_the_search_finds_the_truth_in_an_ordinary_site(versions):
    found = secrets_found(versions.page.parent, versions)
    assert [kind for kind, (own, count) in found.items() if not len(own) >= count > 0] == []
    assert "<svg xmlns" in all_text(versions.page.parent)


def test_it_finds_nothing_in_a_blind_one(cli, versions, tmp_path, visit):
    folder = shutil.copytree(versions.page.parent, tmp_path / "site")
    result = cli("leaderboard", versions.board, "--blind", "-o", folder, "--force", "--json")
    assert not any(own for own, _ in secrets_found(folder, versions).values())
    plain = [each.as_dict() for each in assemblathon.rank(versions.board).standings]
    assert all(line.pop("id") for line in plain)
    assert [json.loads(line) for line in result.stdout.splitlines()] == plain

    page = visit(folder / "index.html")
    assert texts(page, "figure h3") == ["The N50 family", "Structural errors by class"]
    click(page, "#standings a", "lab")
    assert len(texts(page, "#tiles b")) == 8 and not texts(page, "#errors")
    click(page, "#to-compare")
    assert texts(page, "#changes .better") and not texts(page, "#outcomes, #errors")


def test_a_blind_competition_keeps_its_seeds(tmp_path):
    folder, seeds = tmp_path / "contest", {1: 918273645, 2: 546372819, 3: 192837465}
    shutil.copytree(FIXTURES / "competition_v1", folder)
    plan = json.loads((folder / "competition.json").read_text())
    (folder / "competition.json").write_text(json.dumps(plan | {"seeds": [*seeds.values()]}))
    for number, file in enumerate(sorted(folder.glob("trials/*/*/trial.json"))):
        trial = json.loads(file.read_text())
        trial["seed"] = seeds[trial["seed"]]
        if not number:
            trial |= {"status": "failed", "reason": "no chrGamma", "score": None}
            (file.parent / "log.txt").write_text("GATTACAGATTACA")
        file.write_text(json.dumps(trial))
        file.parent.rename(file.parent.with_name(f"seed-{trial['seed']}"))
    secrets = [*map(str, seeds.values()), "chrGamma", "GATTACA"]
    for blind in (False, True):
        site = tmp_path / f"site-{blind}"
        assemblathon.rank(folder, all_entries=True, output=site, blind=blind)
        text = all_text(site)
        assert [each in text for each in secrets] == [not blind] * len(secrets)
