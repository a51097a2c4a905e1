"""Whole commands beside an earlier release, in turns: `python -m benchmarks.release FOLDER [PART]...`.

FOLDER is a checkout of that release. Run it on an idle machine.
"""

from __future__ import annotations

import compileall
import json
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median_low

from benchmarks.large_models import chain, multiplied_plant
from benchmarks.processes import CORPUS, Finished, run

ROOT = Path(__file__).resolve().parents[1]
PLANT = CORPUS / "saphire-pwr"
_READ = "import sys, openpsa_uq; print(len(openpsa_uq.read(sys.argv[1]).gates))"

Row = tuple[str, Finished, Finished]


def python(checkout: Path, *arguments: object) -> Finished:
    finished = run(sys.executable, "-P", *arguments, PYTHONPATH=str(checkout))
    if finished.status:
        raise SystemExit(f"the version in {checkout} ended with status {finished.status}")
    return finished


def analyze(*arguments: object) -> tuple[object, ...]:
    return "-m", "openpsa_uq", "analyze", *arguments


def in_turns(rounds: int, *jobs: tuple[Path, tuple[object, ...]]) -> list[Finished]:
    """The median run of each job. The fastest would favour whichever met a quiet moment of a shared machine."""
    turns = [[python(checkout, *arguments) for checkout, arguments in jobs] for _ in range(rounds)]
    return [median_low(runs) for runs in zip(*turns, strict=True)]


def beside(release: Path, rounds: int, arguments: tuple[object, ...]) -> tuple[Finished, Finished]:
    now, before = in_turns(rounds, (ROOT, arguments), (release, arguments))
    return now, before


def leading(finished: Finished) -> dict:
    return json.loads(finished.output)["targets"][0]


def workbooks(release: Path, scratch: Path) -> Iterator[Row]:
    for label, model in (("The interlock", ROOT / "fixtures" / "interlock"), ("Generic PWR", PLANT)):
        yield (
            f"{label}, files to workbook",
            *beside(release, 7, analyze(model, "-o", scratch / "report.xlsx")),
        )


def sobol(release: Path, scratch: Path) -> Iterator[Row]:
    job = analyze(PLANT, "--target", "total", "--only", "sobol")
    yield "Generic PWR, Sobol indices of the total", *beside(release, 2, job)


def exact(release: Path, scratch: Path) -> Iterator[Row]:
    beside(release, 1, analyze(ROOT / "fixtures" / "plant", "--method", "exact"))  # compiles the kernels
    mcub = leading(python(ROOT, *analyze(PLANT, "--only", "probability", "--json")))["value"]
    for label, only in (("values alone", ("--only", "probability")), ("every default analysis", ())):
        now, before = beside(release, 1, analyze(PLANT, "--method", "exact", *only, "--json"))
        value = leading(now)["value"]
        if leading(now)["method"] != "exact" or abs(value / leading(before)["value"] - 1) > 1e-9:
            raise SystemExit(f"the exact total is {value}, and was {leading(before)['value']}")
        yield f"Generic PWR, exact, {label}; MCUB is {100 * (mcub / value - 1):.1f} % higher", now, before


def gates(release: Path, scratch: Path) -> Iterator[Row]:
    job = ("-c", _READ, chain(100_000, scratch / "chain"))
    yield "Reading a chain of 100,000 gates from CSV", *beside(release, 2, job)


def bounds(release: Path, scratch: Path) -> Iterator[Row]:
    beside(release, 1, analyze(CORPUS / "aralia" / "das9701.xml", "--only", "probability", "--time-limit", 1))
    now, before = beside(
        release, 1, analyze(CORPUS / "aralia" / "nus9601.xml", "--only", "probability", "--json")
    )

    def gap(finished: Finished) -> str:
        lower, upper = leading(finished)["bounds"] or [leading(finished)["value"]] * 2
        return f"{lower:.6e} to {upper:.6e}, {100 * (upper / lower - 1):.2g} % apart"

    yield f"nus9601: {gap(now)}; the release {gap(before)}", now, before


def tenfold(release: Path, scratch: Path) -> Iterator[Row]:
    """The second column is here the plant itself, in the same version."""
    models = multiplied_plant(PLANT, 10, scratch / "plant"), PLANT
    large, small = in_turns(2, *((ROOT, analyze(model, "-o", scratch / "report.xlsx")) for model in models))
    yield "Ten Generic PWRs as one plant, files to workbook, beside one", large, small


PARTS: dict[str, Callable[[Path, Path], Iterator[Row]]] = {
    part.__name__: part for part in (workbooks, sobol, exact, gates, bounds, tenfold)
}


def main(release: Path, parts: list[str]) -> None:
    if not set(parts) <= set(PARTS):
        raise SystemExit(f"The parts are {', '.join(PARTS)}.")
    for checkout in (ROOT, release):
        compileall.compile_dir(checkout / "openpsa_uq", quiet=1)  # as an installer does
    print("| Job | Now | The release | Ratio |\n|---|---|---|---|")
    for part in parts or PARTS:
        with tempfile.TemporaryDirectory() as scratch:
            for label, now, before in PARTS[part](release, Path(scratch)):
                costs = " | ".join(f"{one.seconds:.1f} s, {one.megabytes:,.0f} MB" for one in (now, before))
                print(f"| {label} | {costs} | {now.seconds / before.seconds:.2f} |", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), sys.argv[2:])
