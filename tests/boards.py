"""A small truth, assemblies of it with known faults, and a board of those."""

import json
import random
import shutil
from types import SimpleNamespace

import pytest

import assemblathon

TEAMS = {
    "whole": "<script>alert(1)</script>",
    "flawed": "=1+1",
    "pieces": "../x",
    "half": "_a $b$ | c",
    "doubled": "Équipe 組",
}
ODD_RECORD = "</script><img/src=x/onerror=alert(1)>"


def _fasta(path, records):
    path.write_text("".join(f">{name}\n{bases}\n" for name, bases in records.items()))
    return path


def _other(base):
    return "CGTA"["ACGT".index(base)]


def _changed(bases, positions):
    bases = list(bases)
    for position in positions:
        bases[position] = _other(bases[position])
    return "".join(bases)


@pytest.fixture(scope="session")
def world(tmp_path_factory):
    """Chromosomes of 30 and 20 kb. The haplotypes differ at a SNP every 1,000 bases."""
    folder, rng = tmp_path_factory.mktemp("world"), random.Random(1)
    one, two, foreign = ("".join(rng.choices("ACGT", k=n)) for n in (30_000, 20_000, 3000))
    first = {"chr1": one, "chr2": two}
    second = {name: _changed(s, range(500, len(s), 1000)) for name, s in first.items()}
    (folder / "genes.gff3").write_text(
        "##gff-version 3\n"
        "chr1\t.\tmRNA\t1001\t2000\t.\t+\t.\tID=t\n"
        "chr1\t.\tCDS\t1001\t2000\t.\t+\t0\tParent=t\n"
        "chr1\t.\trepeat_region\t20001\t25000\t.\t+\t.\tID=r\n"
    )
    assemblathon.prepare(
        [_fasta(folder / "hap1.fa", first), _fasta(folder / "hap2.fa", second)],
        folder / "bench",
        contamination=_fasta(folder / "foreign.fa", {"bug": foreign}),
        annotations=folder / "genes.gff3",
    )
    # Two wrong bases at homozygous sites, and one that neither haplotype has at a SNP.
    wrong = _changed(one, [3000, 3100, 3500, 3500])
    backward = two[::-1].translate(str.maketrans("ACGT", "TGCA"))
    assemblies = {
        "whole": first,
        "flawed": {
            ODD_RECORD: wrong[:8000] + wrong[8200:15_000],
            "=2+2": one[15_000:] + two[:10_000],
            "../y": backward[:5000] + "GATTACAGATTACA" + backward[5000:10_000],
        },
        "pieces": {f"p{n}": (one + two)[n : n + 5000] for n in range(0, 50_000, 5000)},
        "half": {"a": one[:22_000], "b": backward},
        "doubled": first | {"again": one[:4000], "bug": foreign[:2000]},
    }
    files = {name: _fasta(folder / f"{name}.fa", each) for name, each in assemblies.items()}
    return SimpleNamespace(
        folder=folder, bench=folder / "bench", files=files, teams=TEAMS, odd_record=ODD_RECORD
    )


@pytest.fixture(scope="session")
def full_board(world):
    """Shared between tests, so not to be changed."""
    folder = world.folder / "board"
    for name, file in world.files.items():
        assemblathon.submit(file, benchmark=world.bench, board=folder, team=TEAMS[name], name=name)
    return folder


@pytest.fixture
def board(full_board, tmp_path):
    return shutil.copytree(full_board, tmp_path / "board")


@pytest.fixture(scope="session")
def chromium():
    programs = shutil.which("chromium"), shutil.which("chromedriver")
    if not all(programs):
        pytest.skip(
            "needs chromium and chromedriver on PATH (Debian's chromium and chromium-driver)"
        )
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = programs[0]
    for flag in ("headless=new", "no-sandbox", "disable-gpu", "disable-dev-shm-usage"):
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")
    options.add_argument("--window-size=1366,900")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(programs[1])) as driver:
        yield driver


@pytest.fixture
def visit(chromium):
    """Open a page. The test fails if the page logs anything, or asks for anything but itself."""
    opened = []

    def open_page(path):
        chromium.get("about:blank")
        chromium.get_log("performance")
        opened.append(path.as_uri())
        chromium.get(path.as_uri())
        return chromium

    yield open_page
    assert chromium.get_log("browser") == []
    events = [json.loads(line["message"])["message"] for line in chromium.get_log("performance")]
    asked = [e["params"]["request"]["url"] for e in events if e["method"].endswith("WillBeSent")]
    assert [url for url in asked if not url.startswith("data:")] == opened
