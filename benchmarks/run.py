"""Us beside SCRAM on the same files, interleaved: `python benchmarks/run.py [PART]...`. Run it on an idle machine."""

from __future__ import annotations

import csv
import json
import random
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from lxml import etree
from page import page
from processes import CORPUS, Finished, Warm, ours, scram

Row = tuple[str, str, str, str]
ARALIA = CORPUS / "aralia"
_TRIALS = ("--uncertainty", "true", "--num-trials", "10000")
HARD = ("das9701", "nus9601")


def table(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines()))


def best(measure: Callable[[], float]) -> float:
    """The least time of as many runs as fit in two seconds."""
    times = [measure()]
    while sum(times) < 2:
        times.append(measure())
    return min(times)


def cost(seconds: float, megabytes: float) -> str:
    return f"{seconds:.2f} s, {megabytes:,.0f} MB"


def peer(finished: Finished) -> str:
    return cost(*finished[:2]) if finished.status == 0 else f"no answer after {finished.seconds:.0f} s"


def edited(name: str, scratch: Path, edit: Callable[[etree._Element], None]) -> Path:
    document = etree.parse(ARALIA / f"{name}.xml")
    edit(document.getroot())
    document.write(scratch / f"{name}.xml")
    return scratch / f"{name}.xml"


def shuffle(root: etree._Element) -> None:
    chance = random.Random(1)
    for gate in root.iter("and", "or", "atleast", "xor"):
        gate[:] = chance.sample(list(gate), len(gate))


def lognormal(root: etree._Element) -> None:
    for event in root.iter("define-basic-event"):
        deviate = etree.SubElement(event, "lognormal-deviate")
        deviate.extend([event[0], etree.Element("float", value="3"), etree.Element("float", value="0.95")])


def aralia(scratch: Path) -> Iterator[Row]:
    expected = {row["tree"]: float(row["probability"]) for row in table(ARALIA / "expected.csv")}

    def solve(warm: Warm, name: str, path: Path) -> float:
        found = warm("exact", path)
        if abs(found["value"] / expected[name] - 1) > 5e-6:
            raise SystemExit(f"{name} gives {found['value']}, not {expected[name]}")
        return float(found["seconds"])

    for label in ("", ", inputs shuffled"):
        paths = {
            name: edited(name, scratch, shuffle) if label else ARALIA / f"{name}.xml" for name in expected
        }
        warm = Warm()
        solve(warm, "baobab1", paths["baobab1"])
        pairs = [(solve(warm, name, path), scram(path)) for name, path in paths.items() if name not in HARD]
        our_total, their_total = sum(seconds for seconds, _ in pairs), sum(run.seconds for _, run in pairs)
        theirs = cost(their_total, max(run.megabytes for _, run in pairs))
        yield (
            f"41 Aralia trees, exact{label}",
            cost(our_total, warm.close()),
            theirs,
            f"{our_total / their_total:.2f}",
        )
        warm = Warm()
        solve(warm, "baobab1", paths["baobab1"])
        seconds = solve(warm, "das9701", paths["das9701"])
        ratio = f"{seconds / their_total:.2f} of SCRAM's 41"
        yield (
            f"das9701, exact{label}",
            cost(seconds, warm.close()),
            "" if label else peer(scram(paths["das9701"])),
            ratio,
        )


def sampling(scratch: Path) -> Iterator[Row]:
    warm = Warm()
    warm("monte_carlo", edited("baobab1", scratch, lognormal))
    for name in ("das9601", "edfpa15b", "edf9203"):
        path = edited(name, scratch, lognormal)
        sampled, solved = (
            best(lambda t=task, p=path: warm(t, p)["seconds"]) for task in ("monte_carlo", "exact")
        )
        whole, part = (best(lambda o=options, p=path: scram(p, *o).seconds) for options in (_TRIALS, ()))
        rates = 1e4 / (sampled - solved), 1e4 / (whole - part)
        ratio = (
            f"{rates[0] / rates[1]:.0f} times the rate; {whole / sampled:.0f} times with reading and solving"
        )
        yield (
            f"{name}, 10,000 lognormal samples",
            f"{rates[0]:,.0f} samples/s",
            f"{rates[1]:,.0f} samples/s",
            ratio,
        )
        found = warm("importance", path)
        ratio = f"{found['importance'] / found['evaluation']:.1f} evaluations"
        yield f"{name}, importance of all events", f"{1e3 * found['importance']:.2f} ms", "", ratio
    warm.close()


def plant(scratch: Path) -> Iterator[Row]:
    model = CORPUS / "saphire-pwr"
    warm = Warm()
    warm("plant", model, 100, 1)
    base = warm("plant", model, 10_000, 1)["seconds"]
    for label, size in (("samples", (100_000, 1)), ("cut sets", (10_000, 10))):
        seconds = warm("plant", model, *size)["seconds"]
        yield (
            f"Generic PWR, analysis with ten times the {label}",
            f"{seconds:.2f} s",
            "",
            f"{seconds / base:.1f} of the time",
        )
    warm.close()


def event_trees(scratch: Path) -> Iterator[Row]:
    for row in table(CORPUS / "saphsolve" / "expected.csv"):
        files = sorted((CORPUS / "saphsolve").glob(f"{row['event_tree']}_*.JSInp"))
        finished = ours("analyze", *files, "--cutoff", "1e-20", "--only", "probability", "--json")
        ratio = json.loads(finished.output)["targets"][0]["value"] / float(row["frequency_per_year"])
        yield (
            f"{row['event_tree']} at a cutoff of 1e-20",
            cost(*finished[:2]),
            "",
            f"{ratio:.4f} of SAPHSOLVE's value",
        )
    for name in ("SLOCA", "TRANS"):
        [path] = (CORPUS / "mef").glob(f"*_{name}_*")
        finished = ours("analyze", path, "--method", "exact", "--only", "probability")
        yield f"{name} in MEF, exact", cost(*finished[:2]), peer(scram(path, limit=30)), ""


def start(scratch: Path) -> Iterator[Row]:
    ours("example", "interlock", scratch / "interlock")
    jobs = {
        "the interlock to a workbook": ("analyze", scratch / "interlock", "-o", scratch / "interlock.xlsx"),
        "das9601 with every default analysis": ("analyze", ARALIA / "das9601.xml"),
        "the Generic PWR to a workbook": ("analyze", CORPUS / "saphire-pwr", "-o", scratch / "plant.xlsx"),
    }
    for index, (label, job) in enumerate(jobs.items()):
        first, *later = (ours(*job, NUMBA_CACHE_DIR=str(scratch / f"cache{index}")) for _ in range(4))
        yield f"First run, with compilation: {label}", cost(*first[:2]), "", ""
        yield f"Later runs: {label}", cost(*min(later)[:2]), "", ""
    yield "`--help`", cost(*min(ours("--help") for _ in range(3))[:2]), "", ""


PARTS = {part.__name__: part for part in (start, aralia, sampling, plant, page, event_trees)}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(PARTS):
        raise SystemExit(f"The parts are {', '.join(PARTS)}.")
    print("| Job | openpsa-uq | SCRAM | Ratio |\n|---|---|---|---|")
    for wanted in sys.argv[1:] or PARTS:
        with tempfile.TemporaryDirectory() as folder:
            for cells in PARTS[wanted](Path(folder)):
                print("|", " | ".join(cells), "|", flush=True)
