"""Several SAPHSOLVE files as one model. SAPHIRE writes one per event tree and flag set."""

from __future__ import annotations

import math
from collections import defaultdict

from openpsa_uq.errors import InputError, some
from openpsa_uq.findings import assumption
from openpsa_uq.formats.saphire.definitions import conflict, define_constant, define_event
from openpsa_uq.formats.saphire.export import CONSTANTS
from openpsa_uq.formats.saphsolve.document import Node, load
from openpsa_uq.formats.saphsolve.job import Event, Job
from openpsa_uq.formats.sources import Reading, Source
from openpsa_uq.model.elements import HouseEvent
from openpsa_uq.model.lowering.gate_copies import GatePool
from openpsa_uq.model.model import AccountEntry, Model
from openpsa_uq.model.naming import first_free
from openpsa_uq.model.point_values import PointValues

_TOLERANCE = 2e-3  # between these values and those of a MAR-D export, which has four digits


def read_files(sources: list[Source], model: Model, reading: Reading) -> None:
    roots = [load(source) for source in sources]
    jobs = [Job(root) for root in roots if "saphiresolveinput" in root.data]
    _name_events(jobs, model)
    pool = GatePool(model)
    gate_names = {*model.gates, *(name for job in jobs for name in job.tree_names.values())}
    for job in jobs:
        job.add_logic(model, pool, reading, gate_names)
        model.name = model.name or job.name
        model.total = model.total or bool(job.sequences)
    for root in roots:
        if "saphireresults" in root.data:
            results = Node(root.child("saphireresults").data, root.place)
            _source_of(results, jobs).add_results(results, model, reading)
    _add_events(jobs, model, reading)
    _take_truncation(jobs, model)
    for root in roots:
        detail = "logic and point values" if "saphiresolveinput" in root.data else "cut sets"
        model.provenance.account.append(AccountEntry("carried over", root.place, detail))


def _source_of(results: Node, jobs: list[Job]) -> Job:
    fitting = [job for job in jobs if job.produced(results)]
    stem = results.place.rpartition(".")[0].casefold()
    fitting = [job for job in fitting if job.file.rpartition(".")[0].casefold() == stem] or fitting
    if len(fitting) != 1:
        cause = (
            "several of the inputs fit it; give it the name of its own" if fitting else "give that file too"
        )
        raise InputError(f"holds only numbers, whose meaning is in its .JSInp file: {cause}.", results.place)
    return fitting[0]


def _name_events(jobs: list[Job], model: Model) -> None:
    """Flag sets differ between files. A house event that does is a constant, and a second value a variant."""
    states: dict[str, set[bool | None]] = defaultdict(set)  # None: it has a probability
    for name, house in model.house_events.items():
        states[name].add(house.state)
    for name in model.events:
        states[name].add(None)
    for event in (event for job in jobs for event in job.events.values()):
        states[event.name].add(event.value if isinstance(event.value, bool) else None)
    variants: dict[str, dict[tuple[float, bool], str]] = defaultdict(dict)
    for job in jobs:
        for number, event in job.events.items():
            if isinstance(event.value, float):
                known, key = variants[event.name], (event.value, event.initiating)
                if key not in known:
                    known[key] = (
                        first_free(f"{event.name}@{job.scope}", known.values()) if known else event.name
                    )
                job.meanings[number] = known[key]
            else:
                steady = (
                    event.value is not None and event.name not in CONSTANTS and len(states[event.name]) == 1
                )
                job.meanings[number] = event.name if steady else event.value


def _add_events(jobs: list[Job], model: Model, reading: Reading) -> None:
    found: dict[str, Event] = {}
    for job in jobs:
        for number in sorted(job.used):
            if isinstance(name := job.meanings[number], str):
                found.setdefault(name, job.events[number])
    points = PointValues(model)
    for name, event in found.items():
        known = model.events.get(name)
        if not isinstance(event.value, float):
            if name not in model.house_events:
                define_event(model, HouseEvent(name, bool(event.value), place=event.place), reading)
        elif known is None or known.value is None:
            define_constant(model, name, event.value, event.place, reading, frequency=event.initiating)
        elif not math.isclose(points(known.value), event.value, rel_tol=_TOLERANCE):
            conflict(reading, f"the event {name}", event.place, known.place)
    if varied := [name for name, event in found.items() if name != event.name]:
        model.report(
            assumption(
                "event-split",
                f"events have different values in different files, and each got a name: {some(varied)}.",
            )
        )
        model.provenance.account += (
            AccountEntry(
                "renamed", f"event {found[name].name}", f"its value in {found[name].place} is {name}"
            )
            for name in varied
        )


def _take_truncation(jobs: list[Job], model: Model) -> None:
    """The files' own truncation becomes the default. Where they differ, the one that keeps most."""
    cutoffs, orders = set(), set()
    for job in jobs:
        options = job.header.child("truncparam")
        prefix = "et" if job.sequences else "ft"
        rule = options.text(f"{prefix}truncopt", "None")
        understood = rule in ("NormalProbCutOff", "GlobalProbCutOff")
        cutoffs.add(options.number(f"{prefix}truncval") if understood else 0.0)
        if not understood and not any(word in rule for word in ("None", "NoTrunc", "NoProb")):
            model.report(
                assumption(
                    "truncation-not-applied",
                    f"the truncation {rule} is not applied. --cutoff gives one.",
                    options.place,
                )
            )
        by_size = "size" in options.text("sizeopt", "").lower()
        orders.add(options.integer("sizeval") if by_size else None)
        if methods := {node.text("qmethod", "M") for node in job.sequences.values()} - {"M", ""}:
            model.report(
                assumption(
                    "method-differs",
                    f"asks for the quantification method {some(sorted(methods))}; the default here is the min-cut "
                    "upper bound. --method gives another.",
                    job.file,
                )
            )
    if len(cutoffs) > 1 or len(orders) > 1:
        model.report(
            assumption(
                "cutoff-chosen",
                f"the files differ in their truncation. The loosest is the default: a cutoff of {min(cutoffs):g}.",
            )
        )
    if cutoffs and min(cutoffs) > 0:
        model.settings.setdefault("cutoff", min(cutoffs))
    if orders and None not in orders:
        model.settings.setdefault("max_order", max(order or 0 for order in orders))
