"""The size of a page with 100,000 errors, and the time to open, filter and compare in Chromium.

    python benchmarks/page_speed.py WORK

The truth is two random haplotypes of 10 Mb. One board has a single entry with 100,000 small errors,
and the other has two entries that each make half as many, and share half of those. Each time is the
least of three, from a blank tab, and runs until the result is painted.
"""

import shutil
import sys
import time
from pathlib import Path

import numpy as np
from measure import hardware, print_table
from selenium import webdriver

import assemblathon

LENGTH, ERRORS, CONTIG = 10_000_000, 100_000, 100_000

ACTIONS = {
    "Sort": {"selector": "#error-table th:last-child"},
    "First error's bases": {"selector": "#error-table a"},
    "Filter by class": {"selector": "#classes button:last-child"},
    "Find a range": {"selector": "#error-filter", "text": "s0:2,000,000-3,000,000"},
}
# Runs an action, and answers once the page has shown its result.
TIMED = """
const [action, done, started] = [arguments[0], arguments[1], performance.now()];
const target = action && document.querySelector(action.selector);
if (action?.text) Object.assign(target, { value: action.text }).dispatchEvent(new Event("input"));
else target?.click();
const painted = () => setTimeout(() => done(performance.now() - started));
const check = () =>
  document.body.ariaBusy === "true" ? setTimeout(check) : requestAnimationFrame(painted);
check();
"""


def write_fasta(path, codes, step):
    text = np.frombuffer(b"ACGT", np.uint8)[codes].tobytes().decode()
    path.write_text("".join(f">s{n}\n{text[n : n + step]}\n" for n in range(0, len(text), step)))
    return path


def with_errors(codes, places):
    """Of every ten, one is an insertion, one a deletion and the rest substitutions."""
    codes, kind = codes.copy(), np.arange(ERRORS)[places] // 4 % 10
    at = (
        np.arange(ERRORS) * (LENGTH // ERRORS) + np.random.default_rng(2).integers(25, 75, ERRORS)
    )[places]
    codes[at[kind > 1]] ^= 1
    copies = np.ones(LENGTH, dtype=np.int64)
    copies[at[kind == 0]], copies[at[kind == 1]] = 2, 0
    return np.repeat(codes, copies)


def make_sites(work):
    first = np.random.default_rng(1).integers(0, 4, LENGTH, dtype=np.uint8)
    second = first.copy()
    second[::1000] ^= 2
    files = [
        write_fasta(work / f"hap{n}.fa", each, LENGTH) for n, each in enumerate([first, second], 1)
    ]
    assemblathon.prepare(files, work / "benchmark", force=True)
    quarter = np.arange(ERRORS) % 4
    for board, entries in {"one": [quarter >= 0], "two": [quarter < 2, quarter % 2 == 0]}.items():
        shutil.rmtree(work / board, ignore_errors=True)
        for number, places in enumerate(entries):
            file = write_fasta(work / "assembly.fa", with_errors(first, places), CONTIG)
            where = {"benchmark": work / "benchmark", "board": work / board}
            assemblathon.submit(file, team=f"team {number}", **where)
        assemblathon.rank(work / board, output=work / f"{board}-site", force=True)


def timed_visit(browser, address):
    """The seconds to open a page, and then those of each action."""
    browser.get("about:blank")
    started = time.perf_counter()
    browser.get(address)
    browser.execute_async_script(TIMED, None)
    opened = time.perf_counter() - started
    return [
        opened,
        *(browser.execute_async_script(TIMED, each) / 1000 for each in ACTIONS.values()),
    ]


def main(work):
    work.mkdir(parents=True, exist_ok=True)
    make_sites(work)
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ("headless=new", "no-sandbox", "disable-gpu", "disable-dev-shm-usage"):
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")
    options.add_argument("--window-size=1366,900")
    rows = []
    with webdriver.Chrome(
        options, webdriver.ChromeService(shutil.which("chromedriver"))
    ) as browser:
        for board, address in (("one", "#entry"), ("two", "#compare")):
            page = (work / f"{board}-site" / "index.html").resolve()
            seconds = np.min(
                [timed_visit(browser, page.as_uri() + address) for _ in range(3)], axis=0
            )
            errors = len(assemblathon.read_errors(work / board))
            size = f"{page.stat().st_size / 1e6:.1f} MB"
            rows.append([address, f"{errors:,}", size, *(f"{each:.2f} s" for each in seconds)])
    print(hardware())
    print_table(["View", "Errors", "Page", "Open", *ACTIONS], rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
