"""The values of the events in both revisions, at the same instants."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from openpsa_uq.analysis.attribution.shapley import Path, gauss_rule
from openpsa_uq.analysis.study import Study
from openpsa_uq.analysis.time_average.average import Average, Response
from openpsa_uq.analysis.time_average.before_logic import AverageBeforeLogic
from openpsa_uq.analysis.time_average.schedule import CLOCK
from openpsa_uq.engine.arrays import Floats
from openpsa_uq.engine.evaluation.inputs import Inputs
from openpsa_uq.engine.evaluation.program import Program
from openpsa_uq.errors import InputError
from openpsa_uq.model.elements import Target


class Revision(NamedTuple):
    """`names` leads from its events to those of revision A, where they differ."""

    study: Study
    target: Target
    names: Mapping[str, str]

    @property
    def function(self) -> Response:
        return self.study.function(self.target)

    @property
    def over_time(self) -> Average | None:
        """Its function, if that is averaged after the logic."""
        function = self.function
        return (
            function
            if isinstance(function, Average) and not isinstance(function, AverageBeforeLogic)
            else None
        )


def _instants(a: Revision, b: Revision) -> tuple[Floats, Floats]:
    """Times and weights that suit the tests of both. Where the spans cannot be one, they are those of the first."""
    averages = [(one.study, average) for one in (a, b) if (average := one.over_time)]
    if not averages:
        return np.zeros(1), np.ones(1)
    grids = [average for _, average in averages]
    schedules = [schedule for grid in grids for schedule in grid.schedules]
    if len({grid.span[:2] for grid in grids}) > 1 and not any(study.options.life for study, _ in averages):
        with suppress(InputError):  # a failure that is never revealed has no long-run average
            grids = [Average(grid.function, schedules, None, None) for grid in grids]
    start, end, _ = grids[0].span
    edges = np.unique(np.clip(np.concatenate([grid.edges for grid in grids]), start, end))
    shares, weights = gauss_rule(3)
    lengths = np.diff(edges)[:, None]
    return (edges[:-1, None] + lengths * shares).ravel(), (lengths * weights).ravel() / (end - start)


def _curves(revision: Revision, names: Collection[str], times: Floats) -> dict[str, Floats]:
    """Those of these events that the revision has a value for, by their names in A."""
    study, function = revision.study, revision.function
    model, graph = study.compiler.model, study.compiler.table.expressions
    named = {revision.names.get(name, name): event for name, event in model.events.items()}
    events = {name: named[name] for name in names if name in named and named[name].value is not None}
    program = Program(graph, [event.value or 0.0 for event in events.values()])
    inputs = Inputs(graph, program.inputs)
    own_times = function.times if isinstance(function, AverageBeforeLogic) else times
    x = inputs.at_point(len(own_times))
    if CLOCK.name in inputs.row:
        x[inputs.row[CLOCK.name]] = own_times
    ceilings = np.array([np.inf if event.frequency else 1.0 for event in events.values()])
    p = np.clip(program.run(x), 0.0, ceilings[:, None])
    if isinstance(function, AverageBeforeLogic):
        p = np.repeat(function.mean(p), len(times), axis=1)
    return dict(zip(events, p, strict=True))


def path_between(a: Revision, b: Revision, others: Collection[str]) -> Path:
    """Over the events of both targets, and `others`. An event that only one model has keeps its one value."""
    times, weights = _instants(a, b)
    wanted = {*a.function.events, *(b.names.get(name, name) for name in b.function.events), *others}
    first, second = (_curves(revision, sorted(wanted), times) for revision in (a, b))
    names = sorted(first | second)
    start, end = (
        np.array([curves[name] for name in names]).reshape(len(names), len(times))
        for curves in (second | first, first | second)
    )
    return Path({name: row for row, name in enumerate(names)}, start, end, weights)
