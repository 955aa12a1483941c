"""A small truth, assemblies of it with known faults, and a board of those."""

import json
import random
import shutil
from types import SimpleNamespace

import pytest

import assemblathon
from tests.browsing import settled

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


def backward(bases):
    return bases[::-1].translate(str.maketrans("ACGT", "TGCA"))


def _changed(bases, positions):
    bases = list(bases)
    for position in positions:
        bases[position] = _other(bases[position])
    return "".join(bases)


def damaged(rng, haplotypes):
    """Records of pieces from anywhere, on either strand, with small errors and loose ends."""

    def junk(most):
        return "".join(rng.choices("ACGT", k=rng.randrange(most)))

    def piece():
        bases = rng.choice([*rng.choice(haplotypes).values()])
        start = rng.choice([0, len(bases) - 3000, rng.randrange(len(bases) - 3000)])
        bases = bases[start : start + 3000]
        for at in (2975, 2400, 1800, 1200, 600, 25):
            added = rng.choice([junk(3), junk(3), junk(300), "NN"]) if 100 < at < 2900 else "A"
            bases = bases[:at] + added + bases[at + rng.choice([0, 1, 1, 200][: 3 + (at == 600)]) :]
        return rng.choice([bases, backward(bases)])

    ends = [rng.choice(["", junk(300)]) for _ in range(24)]
    return {f"r{n}": ends[2 * n] + piece() + piece() + ends[2 * n + 1] for n in range(12)}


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
    turned = backward(two)
    assemblies = {
        "whole": first,
        "flawed": {
            ODD_RECORD: wrong[:8000] + wrong[8200:15_000],
            "=2+2": one[15_000:] + two[:10_000],
            "../y": turned[:5000] + "GATTACAGATTACA" + turned[5000:10_000],
        },
        "pieces": {f"p{n}": (one + two)[n : n + 5000] for n in range(0, 50_000, 5000)},
        "half": {"a": one[:22_000], "b": turned},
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
def versions(tmp_path_factory):
    """Two versions of one team's assembly, and two perfect entries, on a board and its site.

    Both versions have a wrong base in a gene and a deletion of 700. The first also slips in a
    homopolymer, and joins the chromosomes through a repeat. The second is on the other strand,
    inserts 33 bases, and has the wrong base again in a spare record.
    """
    folder, rng = tmp_path_factory.mktemp("versions"), random.Random(2)
    one, two, new = ("".join(rng.choices("ACGT", k=n)) for n in (24_000, 12_000, 33))
    one = one[:2110] + "CAAAAAAAAG" + one[2120:]
    two = two[:7100] + _changed(one[5100:5400], [40, 150, 260]) + two[7400:]
    first = {"chrAlpha": one, "chrBeta": two}
    second = {name: _changed(s, range(17, len(s), 1000)) for name, s in first.items()}
    second["chrAlpha"] = second["chrAlpha"][:3025] + second["chrAlpha"][3029:]
    (folder / "genes.gff3").write_text(
        "##gff-version 3\n"
        "chrAlpha\t.\tmRNA\t2501\t3400\t.\t+\t.\tID=geneOmega\n"
        "chrAlpha\t.\tCDS\t2501\t3400\t.\t+\t0\tParent=geneOmega\n"
    )
    haplotypes = [_fasta(folder / "hap1.fa", first), _fasta(folder / "hap2.fa", second)]
    assemblathon.prepare(haplotypes, folder / "bench", annotations=folder / "genes.gff3")
    wrong, long_name = _changed(one, [3006]), "chrAlpha_" + "_".join(["scaffold"] * 12)
    assemblies = {
        ("lab", "v1"): {
            long_name: wrong[300:2115] + wrong[2116:5300] + two[7300:],
            "rest": one[5400:12_345] + one[13_045:],
            "start": two[200:7100],
        },
        ("lab", "v2"): {
            "back": backward(wrong[300:12_345] + one[13_045:17_777] + new + one[17_777:23_900]),
            "other": two[100:],
            "spare": wrong[2600:3900],
        },
        ("first", "first"): first,
        ("second", "second"): first,
    }
    ids = {}
    for (team, name), records in assemblies.items():
        file = _fasta(folder / f"{name}.fa", records)
        where = {"benchmark": folder / "bench", "board": folder / "board"}
        ids[name] = assemblathon.submit(file, team=team, name=name, **where).id
    assemblathon.rank(folder / "board", output=folder / "site")
    return SimpleNamespace(
        folder=folder,
        board=folder / "board",
        page=folder / "site" / "index.html",
        ids=ids,
        truth={"hap1": first, "hap2": second},
        inserted=new,
    )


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

    def open_page(path, address=""):
        chromium.get("about:blank")
        if not opened:
            chromium.get_log("performance")
        opened.append(path.as_uri())
        chromium.get(path.as_uri() + address)
        return settled(chromium)

    yield open_page
    assert chromium.get_log("browser") == []
    events = [json.loads(line["message"])["message"] for line in chromium.get_log("performance")]
    asked = [e["params"]["request"]["url"] for e in events if e["method"].endswith("WillBeSent")]
    assert {url for url in asked if not url.startswith("data:")} == set(opened)
