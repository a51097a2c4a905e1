"""The parameters table, and how any table changes a parameter that exists."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from openpsa_uq.errors import InputError
from openpsa_uq.findings import assumption
from openpsa_uq.formats.sheets.cells.expression_text import spell
from openpsa_uq.formats.sheets.reading.context import SheetContext, Stage, Steps
from openpsa_uq.formats.sheets.reading.entries import SheetRow
from openpsa_uq.formats.sheets.reading.rows import by_name, named_rows, respelt
from openpsa_uq.formats.sheets.reading.values import Value, agreed, dimension_of, row_unit, unit_of, value_of
from openpsa_uq.formats.sheets.recognition.headings import (
    COMPONENT_DATA,
    LABELS,
    UNCERTAINTY,
)
from openpsa_uq.formats.sheets.recognition.kind import Headings, Kind
from openpsa_uq.formats.sheets.recognition.table import Table
from openpsa_uq.formats.sheets.tables.distributions import Description
from openpsa_uq.model.elements import Parameter
from openpsa_uq.model.expressions import fitting
from openpsa_uq.model.expressions.distributions import Distribution
from openpsa_uq.model.expressions.expression import MISSION_TIME, Reference
from openpsa_uq.model.expressions.units import BASE_UNITS, HOURS_PER_YEAR, Unit
from openpsa_uq.model.model import Model
from openpsa_uq.model.point_values import PointValues, parameters_behind

_HOURLY = ("given", "per hour")


def followed(value: Value, model: Model) -> Value:
    """What a chain of plain references leads to."""
    seen = set()
    while isinstance(value, Reference) and value.name in model.parameters and value.name not in seen:
        seen.add(value.name)
        value = model.parameters[value.name].value
    return value


def with_spread_of(old: Value, new: Value, context: SheetContext, name: str, place: str) -> Value:
    """A bare number in place of a distribution moves the distribution to that mean."""
    model = context.model
    if not isinstance(new, float) or isinstance(old, float):
        return new
    points, source = PointValues(model), followed(old, model)
    if points(old) == new and isinstance(source, Distribution):
        return old
    if isinstance(source, Distribution) and points(source) > 0:
        with suppress(InputError):
            moved = fitting.scaled(source.kind, points.arguments(source), new / points(source))
            context.report_once(
                assumption(
                    "distribution-scaled",
                    "a new value keeps the model's distribution, scaled to the new mean",
                    place,
                ),
                name,
            )
            return moved
    behind = () if isinstance(source, Distribution) else parameters_behind(model, [source])
    values = [source, *(model.parameters[n].value for n in behind if n != MISSION_TIME.name)]
    if any(isinstance(value, Distribution) for value in values):
        context.report_once(
            assumption(
                "distribution-dropped",
                "a new value replaces an uncertain one, and has no distribution itself",
                place,
            ),
            name,
        )
    return new


def store(parameter: Parameter, context: SheetContext) -> None:
    """Define the parameter, and record what it overrides."""
    old = context.model.parameters.get(parameter.name)
    if old and old == parameter:
        return
    if old and (old.value, old.correlation) != (parameter.value, parameter.correlation):
        before, after = (
            spell(p.value) + (f", correlated with {p.correlation}" if p.correlation else "")
            for p in (old, parameter)
        )
        context.override(parameter.name, before, after, parameter.place)
    context.model.parameters[parameter.name] = parameter
    context.parameters.exact[parameter.name] = None


def marked_hourly(parameter: Parameter, hourly: bool) -> Parameter:
    """A frequency that was given per hour accrues only in the hours of operation."""
    others = tuple(pair for pair in parameter.attributes if pair != _HOURLY)
    return replace(parameter, attributes=(*others, _HOURLY) if hourly else others)


def is_hourly(unit: Unit | None) -> bool:
    return unit is not None and unit.dimension == "rate" and math.log10(unit.size).is_integer()


def is_per_year(unit: Unit | None) -> bool:
    return unit == Unit("rate", Fraction(1, HOURS_PER_YEAR))


def _dimension(name: str, unit: Unit | None, model: Model) -> str:
    if unit is None:
        return "number"
    return dimension_of(name, model) or ("frequency" if is_per_year(unit) else unit.dimension)


def _parameter(name: str, row: SheetRow, context: SheetContext) -> Parameter | None:
    old = context.model.parameters.get(name)
    description = Description(row, context, name)
    entries, of_row = row.all("value", "mean"), row_unit(row)
    if not entries and not description and old is None:
        return None
    units = (unit_of(entry, of_row) for entry in (*entries, *description.measured))
    unit = next((unit for unit in units if unit), of_row)
    dimension = _dimension(name, unit, context.model)
    values = [(e, value_of(e, dimension, unit_of(e, of_row, unit), context, name)) for e in entries]
    stated = agreed(values, name) if values else None
    place = (entries or description.entries or [row.first])[0].place
    inherited = PointValues(context.model)(old.value) if old and stated is None else None
    if description.kind == "noninformative" and dimension == "number":
        dimension = "fraction"
    value = description.value(stated, inherited, dimension, unit)
    if old and not description:
        value = old.value if value is None else with_spread_of(old.value, value, context, name, place)
    if value is None and (value := inherited) is None:
        raise InputError(f"the parameter {name} has no value.", place)
    old = old or Parameter(name, value)
    return replace(
        old,
        value=value,
        unit=row.text("unit_label", BASE_UNITS[dimension] or old.unit),
        correlation=row.text("correlation", old.correlation),
        group=row.text("group", old.group),
        place=place,
        **context.labels(row, old),
    )


def _gather(tables: list[Table], context: SheetContext) -> None:
    rows = respelt(named_rows(tables, context), context.parameters, context)
    context.parameter_rows |= by_name(rows, context)


def _read(tables: list[Table], context: SheetContext) -> None:
    rows = context.parameter_rows
    context.parameters.update(name for name, row in rows.items() if row.content())
    # Plain numbers go first, so that an expression finds the units of the parameters that it uses.
    for name, row in sorted(
        rows.items(),
        key=lambda pair: any(
            isinstance(e.cell, str) and not e.cell[:1].isdigit() for e in pair[1].all("value")
        ),
    ):
        with context.reading.going_on():
            try:
                if name == MISSION_TIME.name:
                    raise row.first.fault(f"{name} is the mission time. Give it in the settings table.")
                with row.first.blamed():
                    parameter = _parameter(name, row, context)
            except InputError:
                # A stand-in, so that the users of this parameter are not reported as faults too.
                context.model.parameters.setdefault(name, Parameter(name, 1e-9, place=row.first.place))
                raise
            if parameter:
                store(parameter, context)


def _recognises(headings: Headings) -> bool:
    if headings.named:
        return headings.has("value") and "parameter" in headings.title
    return headings.has("parameter") and headings.has(*COMPONENT_DATA, "group")


KIND = Kind(
    "parameters",
    _recognises,
    keys=("name", "value", "unit", "unit_label", "group", "correlation", *UNCERTAINTY, *LABELS),
    renamed={"parameter": "name", "units": "unit", "beta": "second_shape"}
    | dict.fromkeys(("expression", "rate", "probability", "frequency"), "value"),
)
STEPS: Steps = {Stage.NAMES: _gather, Stage.PARAMETERS: _read}
