"""The targets over ranges of parameters, and the search for the value that just meets a limit."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from openpsa_uq import progress
from openpsa_uq.analysis import methods
from openpsa_uq.analysis.analyze import finished_run, main_targets
from openpsa_uq.analysis.averaged_study import average_note, open_study
from openpsa_uq.analysis.judging import caveats
from openpsa_uq.analysis.judging.limits import options_by_target, pfh_limit
from openpsa_uq.analysis.judging.verdict import depends_on_averaging
from openpsa_uq.analysis.options import Options, assignments
from openpsa_uq.analysis.study import adjusted
from openpsa_uq.analysis.sweep.reuse import ReusedSolution
from openpsa_uq.analysis.sweep.section import Axis, Crossing, Point, Sweep
from openpsa_uq.analysis.sweep.values import MOST_POINTS, axis_values
from openpsa_uq.analysis.time_average.average import Average
from openpsa_uq.analysis.uncertainty.monte_carlo import monte_carlo
from openpsa_uq.analysis.uncertainty.propagation import draw
from openpsa_uq.errors import InputError
from openpsa_uq.findings import Finding, note, risk
from openpsa_uq.model.components import components_of
from openpsa_uq.model.elements import Target
from openpsa_uq.model.expressions.expression import MISSION_TIME
from openpsa_uq.model.lowering import changes
from openpsa_uq.model.lowering.patterns import resolve
from openpsa_uq.model.model import Model
from openpsa_uq.results.run import Run, TargetResult
from openpsa_uq.wording import figure, listing

_TOLERANCE = 1e-5  # of the search, relative
_IN_STEP = (1, 1 / 2, 2, 1 / 3, 3, 1 / 4, 4)  # ratios of test intervals at which tests keep falling together


class _Sweeper:
    def __init__(
        self, model: Model, options: Options, vary: Mapping[str, Any], bands: bool, at_confidence: bool
    ) -> None:
        self.model, self.at_confidence, self.sampled = model, at_confidence, bands or at_confidence
        self.resolved = {pattern: resolve(model, pattern) for pattern in vary}
        self.axes: list[Axis] = []
        self.findings: list[Finding] = []
        for pattern, (names, dimension) in self.resolved.items():
            values, findings = axis_values(pattern, names, dimension, vary[pattern])
            self.axes.append(Axis(pattern, dimension, values))
            self.findings += findings
        if (size := math.prod(len(axis.values) for axis in self.axes)) > MOST_POINTS:
            raise InputError(f"the sweep has {size:,} points, which is above the limit of {MOST_POINTS:,}.")
        self.size = size
        times = (names for names, dimension in self.resolved.values() if dimension == "time")
        self.times = {name for names in times for name in names} - {MISSION_TIME.name}
        self.study = open_study(model, options)
        self.targets = main_targets(self.study, self.study.targets())
        # At one instant, the result shows only where the last test happened to fall.
        if any(map(self._times_a_snapshot, self.targets)):
            self.study = open_study(model, replace(options, average="after"))
            self.targets = main_targets(self.study, self.study.targets())
        self.options = self.study.options
        self.results = {target: self.study.result(target) for target in self.targets}
        self.options_of = options_by_target(self.study, self.results)
        self.remarks = dict.fromkeys(self._remarks())
        self._reused = ReusedSolution(self.study, [names for names, _ in self.resolved.values()])

    def _times_a_snapshot(self, target: Target) -> bool:
        if not (self.times and self.study.is_snapshot(target)):
            return False
        return not self.times.isdisjoint(self.study.function(target).inputs.row)

    def _remarks(self) -> Iterable[str]:
        owners = [
            name.removesuffix(".test_interval") for name in self.times if name.endswith(".test_interval")
        ]
        offsets = {f"{name}.test_offset" for name in owners}.intersection(self.model.parameters) - self.times
        fixed = sorted(name for name in offsets if isinstance(self.model.parameters[name].value, float))
        if fixed:
            yield f"The first tests stay where they are, and do not move with the interval: {listing(fixed, 3)}."
        if self.options.average != "after" and components_of(self.model, "tested").keys() & set(owners):
            yield (
                "`tested` rows are averaged before the logic, which is too low for components that are tested "
                "together. For those, use --average after."
            )

    def changed(self, values: Sequence[float]) -> tuple[Model, Options]:
        """The model and the options at one point. What the changes could not keep goes to the findings."""
        model, options = self.model.copy(), self.options
        for (pattern, (names, dimension)), value in zip(self.resolved.items(), values, strict=True):
            changes.assign(model, names, dimension, value, pattern)
            if names == [MISSION_TIME.name]:
                options = replace(options, mission_time=value)
        for override in model.provenance.overrides[len(self.model.provenance.overrides) :]:
            if remark := override.after.partition("(")[2]:
                self.remarks[f"A swept parameter takes each value as follows: {remark[:-1]}."] = None
        self.findings += model.provenance.findings[len(self.model.provenance.findings) :]
        return model, options

    def at(self, values: Sequence[float], targets: Sequence[Target]) -> list[Point]:
        model, options = self.changed(values)
        if self.at_confidence and (lost := changes.lost_uncertainty(model)):
            raise InputError(f"no limit can be met at a confidence here: {lost[0].message}")
        if not self.sampled and (found := self._reused.values(values, targets)) is not None:
            return [Point(tuple(values), value) for value in found]
        study = open_study(model, options)
        base = self.study.compiler  # its stored cut sets are numbered already, though any value may differ
        study.compiler.adopt(base, targets=(), changed=base.table.names)
        study.compiler.prepare(targets)
        samples = draw(study, targets) if self.sampled else {}
        points = []
        for target in targets:
            point = Point(tuple(values), study.result(target).value)
            if self.sampled:
                spread = monte_carlo(study.function(target), samples.get(target), self.options_of[target])
                chance, claimed = spread.probability_below_limit, spread.quantile(options.confidence)
                point = Point(
                    point.inputs, point.value, spread.mean, spread.lower, spread.upper, claimed, chance
                )
                if (spread.clipped or spread.undefined) and not any(
                    "samples" in f.code for f in self.findings
                ):
                    self.findings += [replace(one, place=target.name) for one in spread.findings(options)]
            points.append(point)
        self.findings += [*study.compiler.model.provenance.findings, *study.findings]
        return points


def _search(excess: Callable[[float], float], met: tuple[float, float], missed: tuple[float, float]) -> float:
    """The value nearest to the crossing that was seen to meet the limit. Each end is (value, excess)."""
    for step in range(80):
        (a, f_a), (b, f_b) = met, missed
        if f_a == 0 or abs(b - a) <= _TOLERANCE * max(abs(a), abs(b)):
            break
        # The secant, aimed a little to either side in turn so that both ends close in; every third step halves.
        share = 0.5
        if step % 3 != 2:
            aside = 0.02 if step % 3 == 0 else -0.02
            share = min(max(f_a / (f_a - f_b) + aside, 0.001), 0.999)
        middle = a + share * (b - a)
        if (found := excess(middle)) <= 0:
            met = middle, found
        else:
            missed = middle, found
    return met[0]


def _crossings(sweeper: _Sweeper, target: Target, points: Sequence[Point]) -> list[Crossing]:
    limit = sweeper.options_of[target].limit
    if limit is None or len(sweeper.axes) > 1:
        return []

    def excess(point: Point) -> float:
        if sweeper.at_confidence:
            return (point.at_confidence or 0.0) - limit
        return point.value - limit

    found = []
    for low, high in itertools.pairwise((point.inputs[0], excess(point)) for point in points):
        if (low[1] <= 0) != (high[1] <= 0):
            progress.report("Searching")
            met, missed = (low, high) if low[1] <= 0 else (high, low)
            value = _search(lambda x: excess(sweeper.at([x], [target])[0]), met, missed)
            found.append(Crossing(value, "at most" if met is low else "at least"))
    for value in _in_step(sweeper, target, points):
        passed = sum(crossing.value < value for crossing in found)
        seems_met = (excess(points[0]) <= 0) == (passed % 2 == 0)
        if seems_met and (over := excess(sweeper.at([value], [target])[0])) > 0:
            sweeper.findings.append(
                risk(
                    "tests-fall-together",
                    f"{target.name} misses the limit at {sweeper.axes[0].words(value)} ({figure(limit + over)}), "
                    "though values around it meet it: there, the tests fall together with those of other components.",
                )
            )
    return found


def _in_step(sweeper: _Sweeper, target: Target, points: Sequence[Point]) -> list[float]:
    """Intervals between the points at which the average has a spike, which a search would step over."""
    function, values = sweeper.study.function(target), [point.inputs[0] for point in points]
    if not (sweeper.times and isinstance(function, Average)):
        return []
    intervals = sorted({schedule.interval for schedule in function.schedules})
    near = dict.fromkeys(interval * ratio for ratio in _IN_STEP for interval in intervals)
    return [value for value in near if values[0] < value < values[-1] and value not in values][:12]


def _caveats(sweeper: _Sweeper, target: Target, section: Sweep) -> Iterable[Finding]:
    """What speaks against the answer that the limit is met."""
    options, met = sweeper.options_of[target], section.nearest_to_limit()
    if options.limit is None or met is None:
        return
    if options.required_sil and pfh_limit(sweeper.study.model, target.name, options) is None:
        message = f"a sweep judges PFDavg alone. Run `sil` to see whether SIL {options.required_sil} can be claimed."
        yield note("architecture-not-assessed", message)
    if sweeper.at_confidence and not section.uncertain:
        yield risk(
            "no-uncertainty", "no input has a distribution, so the point value is given, and no confidence."
        )
    if not caveats.averaged_before_logic(sweeper.study, [target]):
        return
    study = open_study(*sweeper.changed(met))
    result = study.result(target)
    sides = [section.crossings[0].side] if section.crossings else [""] * len(met)
    place = ", ".join(map(Axis.words, sweeper.axes, met, sides))
    caveats.add_values_after_logic(study, {target: result})
    yield from study.findings
    if depends_on_averaging(result, options):
        yield risk(
            "average-after-logic-worse",
            f"at {place}, the limit is met only as averaged before the logic. Averaged after it, as is right "
            f"for components that are tested together, the value is {figure(result.value_after_logic or 0.0)}. "
            "Use --average after.",
        )


def _tell_of_other_targets(results: Sequence[TargetResult]) -> None:
    """The answer for the leading target must not pass for that of all."""
    leading, *others = results
    section = leading.sweep
    judged = [result for result in others if result.sweep.limit is not None]
    own = section.missed_at()
    if not judged or len(own) == len(section.points):
        return
    stricter = [result for result in judged if result.sweep.missed_at() - own]
    stricter.sort(key=lambda result: -len(result.sweep.missed_at()))
    said = "At each point of the table that meets it, the other targets meet their limits too."
    if stricter:
        missed = own.union(*(result.sweep.missed_at() for result in judged))
        said = (
            f"But the limit of {listing([result.name for result in stricter], 3)} is missed sooner: "
            f"all limits are met at {len(section.points) - len(missed):,} of the {len(section.points):,} points."
        )
    elif not own:
        said = "Every point meets the limits of the other targets."
    leading.sections[section.key] = replace(section, of_other_targets=said)


def sweep(
    model: Model,
    vary: Mapping[str, Any] | Sequence[str] | str,
    *,
    bands: bool = False,
    at_confidence: bool = False,
    **options: Any,
) -> Run:
    """`vary` gives each name or pattern its values; several patterns give every combination.

    `bands` adds Monte Carlo intervals. With a limit and one pattern, the value that just meets it is searched
    for: by the point value, or with `at_confidence` by the value that holds with the one-sided confidence.
    """
    chosen = Options.of(model, options, methods.NAMES)
    patterns = assignments(vary or {}, "the option vary")
    if not patterns:
        raise InputError("a sweep needs something to vary, such as 'BV*.test_interval=6,12,24 months'.")
    sweeper = _Sweeper(adjusted(model, chosen), chosen, patterns, bands, at_confidence)
    study, targets, rows = sweeper.study, sweeper.targets, []
    for values in itertools.product(*(axis.values for axis in sweeper.axes)):
        rows.append(sweeper.at(values, targets))
        progress.report("Sweeping", len(rows), sweeper.size)
    for number, (target, points) in enumerate(zip(targets, zip(*rows, strict=True), strict=True)):
        result, function = sweeper.results[target], study.function(target)
        if isinstance(function, Average) and sweeper.times and "common period" in function.span.basis:
            result.notes.remove(average_note(function, function.span.basis))
            result.notes.append(average_note(function, "the common period of the tests at each point"))
        limit = sweeper.options_of[target].limit
        searched = limit is not None and (number == 0 or bool(chosen.targets) or len(targets) <= 5)
        section = result.sections["sweep"] = Sweep(
            axes=sweeper.axes,
            points=list(points),
            crossings=_crossings(sweeper, target, points) if searched else None,
            limit=limit,
            confidence=chosen.confidence,
            at_confidence=at_confidence,
            uncertain=any(point.lower != point.upper for point in points),
            unit=result.unit,
            notes=list(sweeper.remarks),
        )
        if searched:
            found = list(_caveats(sweeper, target, section))
            sweeper.findings += (replace(one, place=one.place or target.name) for one in found)
        if pfh_limit(study.model, target.name, sweeper.options_of[target]) is not None:
            message = "a sweep gives PFDavg, and does not judge the PFH of high demand. Use `sil` with --set."
            sweeper.findings.append(risk("pfh-not-assessed", message, target.name))
    _tell_of_other_targets([sweeper.results[target] for target in targets])
    study.findings += sweeper.findings
    run = finished_run("sweep", study, sweeper.results)
    run.settings |= {
        "vary": {a.pattern: a.values for a in sweeper.axes},
        "bands": bands,
        "at_confidence": at_confidence,
    }
    return run
