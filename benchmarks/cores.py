"""Do cores and clusters change a result, and how soon does Ctrl-C act? `python -m benchmarks.cores [PART]...`."""

from __future__ import annotations

import json
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.processes import CORPUS, ours
from benchmarks.what_if import write_cases

PLANT, ARALIA = CORPUS / "saphire-pwr", CORPUS / "aralia"
SOLVED = (PLANT, CORPUS / "saphire-flag-sets" / "G-PWR.CSI", "--solve", "--cutoff", "1e-11")
_MOMENTS = 4  # at which each job is interrupted
_LONGEST = 30  # seconds; of a longer job, only so much is tried


def plant_jobs(scratch: Path) -> dict[str, tuple[object, ...]]:
    write_cases(scratch / "cases.csv")
    return {
        "Generic PWR, every default analysis": ("analyze", PLANT),
        "Generic PWR, exact": ("analyze", PLANT, "--method", "exact"),
        "Generic PWR, solved with its rules": ("analyze", *SOLVED),
        "Generic PWR, fifty what-if cases": ("what-if", PLANT, scratch / "cases.csv"),
    }


def same(scratch: Path) -> Iterator[tuple[str, str]]:
    from distributed import LocalCluster

    def results(*arguments: object) -> dict:
        document = json.loads(ours(*arguments, "--json").output)
        return {key: document[key] for key in document.keys() - {"provenance", "settings"}}

    jobs = plant_jobs(scratch) | {"edf9203, every default analysis": ("analyze", ARALIA / "edf9203.xml")}
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        for label, job in jobs.items():
            alone = results(*job, "--jobs", 1)
            others = {"two cores": ("--jobs", 2), "Dask": ("--scheduler", cluster.scheduler_address)}
            differing = [name for name, options in others.items() if results(*job, *options) != alone]
            verdict = f"DIFFERS on {' and '.join(differing)}" if differing else "the same to the last bit"
            yield f"{label}: one core, two and Dask", verdict


def _stopping_time(job: tuple[object, ...], after: float) -> float | None:
    """None where the job ends before it is interrupted."""
    process = subprocess.Popen(
        [sys.executable, "-m", "openpsa_uq", *map(str, job)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job would ignore it
    )
    try:
        process.wait(after)
    except subprocess.TimeoutExpired:
        start = time.perf_counter()
        process.send_signal(signal.SIGINT)
        process.wait()
        return time.perf_counter() - start
    return None


def interrupts(scratch: Path) -> Iterator[tuple[str, str]]:
    jobs = plant_jobs(scratch) | {
        "Generic PWR, a million samples": ("analyze", PLANT, "--target", "total", "--samples", 1_000_000),
        "das9701": ("analyze", ARALIA / "das9701.xml"),
        "nus9601": ("analyze", ARALIA / "nus9601.xml", "--only", "probability"),
    }
    for label, job in jobs.items():
        start = time.perf_counter()
        delays = [_stopping_time(job, _LONGEST)]
        whole = time.perf_counter() - start
        delays += [_stopping_time(job, whole * n / (_MOMENTS + 1)) for n in range(1, _MOMENTS + 1)]
        found = [delay for delay in delays if delay is not None]
        yield f"{label}: Ctrl-C at {len(found)} moments", f"stops within {max(found):.2f} s"


PARTS = {part.__name__: part for part in (same, interrupts)}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(PARTS):
        raise SystemExit(f"The parts are {', '.join(PARTS)}.")
    print("| Job | Result |\n|---|---|")
    for wanted in sys.argv[1:] or PARTS:
        with tempfile.TemporaryDirectory() as folder:
            for cells in PARTS[wanted](Path(folder)):
                print("|", " | ".join(cells), "|", flush=True)
