"""A cell as a number, an expression or a distribution, in the model's units."""

from __future__ import annotations

import math
import re
from fractions import Fraction

from openpsa_uq import limits
from openpsa_uq.errors import InputError
from openpsa_uq.findings import risk
from openpsa_uq.formats.grid import Percentage
from openpsa_uq.formats.sheets.cells import expression_text
from openpsa_uq.formats.sheets.cells.numbers import PLAIN_NUMBER, Typed, rounding, typed_number
from openpsa_uq.formats.sheets.cells.text import PLACEHOLDERS, shown
from openpsa_uq.formats.sheets.reading.context import SheetContext
from openpsa_uq.formats.sheets.reading.entries import Entry, SheetRow
from openpsa_uq.formats.sheets.reading.number_checks import (
    check_bare,
    check_quotient,
    check_range,
    report_reading,
)
from openpsa_uq.formats.sheets.recognition.headings import EXTENTS
from openpsa_uq.model.components import FIELDS
from openpsa_uq.model.expressions import fitting
from openpsa_uq.model.expressions.distributions import Distribution
from openpsa_uq.model.expressions.expression import MISSION_TIME, Expression, Reference
from openpsa_uq.model.expressions.units import (
    BASE_UNITS,
    HOURS_PER_YEAR,
    Unit,
    convert,
    parse_unit,
    why_no_unit,
)
from openpsa_uq.model.model import Model
from openpsa_uq.model.point_values import PointValues, direct_needs

Value = Expression | Distribution
_DIMENSIONS = {label: dimension for dimension, label in BASE_UNITS.items() if label}

_LETTER_MARK = re.compile(r" ?[(\[][ad][)\]]$")  # a footnote, or years or days
_FRACTION = " fraction"  # after an expression in a column of percentages


class NotYetGiven(InputError):
    """A cell holds words, such as `to be decided`, where a number belongs."""


def _unit(text: str, place: str) -> Unit:
    unit = parse_unit(text)
    if unit is None:
        advice = why_no_unit(text) or " Write per hour, per year, FIT, per demand or the like."
        raise InputError(f"'{text[:60]}' is no known unit.{advice}", place)
    return unit


def row_unit(row: SheetRow, key: str = "unit") -> Unit | None:
    """What the row's Unit column says."""
    entry = row.one(key) if key in row.entries else None
    return parse_unit(entry.text) or _unit(entry.text, entry.place) if entry else None


def _unit_beside(entry: Entry, index: int) -> Unit | None:
    """What a Unit column that serves the entry's column alone says."""
    grid = entry.table.grid
    if index >= len(grid.rows[entry.row]):
        return None
    text = shown(grid.rows[entry.row][index])
    entry.table.used.add(entry.row, index)
    return _unit(text, grid.place(entry.row, index)) if text and text.lower() not in PLACEHOLDERS else None


def _needs_time_unit(entry: Entry) -> bool:
    meaning = entry.meaning
    is_time = FIELDS.get(meaning.key) == "time" or meaning.key in ("mtbf", "value", *EXTENTS)
    return is_time and meaning.unit is None


def _split(entry: Entry) -> Typed | None:
    cell = entry.cell
    if isinstance(cell, float):
        entry.typed = Typed(cell, None, "", "", True)
    elif isinstance(cell, Percentage):
        entry.typed = Typed(cell.fraction, parse_unit("fraction"))
    elif isinstance(cell, str) and PLAIN_NUMBER.fullmatch(cell):
        entry.typed = Typed(float(cell), None, "", "", True)
    else:
        try:
            entry.typed = _split_text(entry.readable, entry)
        except InputError as error:
            raise entry.blame(error) from None
    return entry.typed


def _split_text(text: str, entry: Entry) -> Typed | None:
    if text[-1] in "Mm" and entry.meaning.key.endswith("interval"):  # no test interval is in minutes
        text = re.sub(r"(?<=\d) ?[Mm]$", " months", text)
    if text[-1] in ")]" and (letter := _LETTER_MARK.search(text)) and not _needs_time_unit(entry):
        typed = typed_number(text[: letter.start()], entry.table.decimal_mark)
        return typed._replace(footnote=letter[0]) if typed else None
    return typed_number(text, entry.table.decimal_mark)


def unit_of(entry: Entry, of_row: Unit | None = None, inherited: Unit | None = None) -> Unit | None:
    """The cell's own unit, else that of its row or heading, else the `inherited` one."""
    own, meaning = entry.typed or _split(entry), entry.column.meaning
    if meaning.form:
        of_row = inherited = None
    if entry.column.units_in is not None:
        of_row = _unit_beside(entry, entry.column.units_in) or of_row
    if own and own.unit:
        return own.unit
    if not own and isinstance(entry.cell, str) and entry.cell.endswith(_FRACTION):
        return parse_unit(_FRACTION)
    if of_row and meaning.unit and of_row != meaning.unit:
        raise entry.fault(f"the heading says '{meaning.unit_text}', but the row gives another unit.")
    ambiguity = why_no_unit(meaning.remark) if meaning.remark else ""
    if ambiguity or (meaning.remark and not (of_row or meaning.unit)):
        raise InputError(
            f"in the heading '{entry.column.text}', '{meaning.remark}' is no known unit.{ambiguity}",
            entry.table.place(entry.column),
        )
    return of_row or meaning.unit or inherited


def _parsed(entry: Entry, context: SheetContext, name: str) -> Value:
    text = entry.text.removesuffix(_FRACTION)
    if known := context.parameters(text):
        return Reference(known)
    if re.match(r"(?i)bi-?(annual|monthly|weekly)|\d+ ?(/|or) ?\d+ [a-z]+$", text):
        raise entry.fault(f"'{text[:60]}' can be read in two ways. Write one number with its unit.")
    wordy = InputError if re.search(r"(?i)\d|^#|^-?(nan|inf)", text) else NotYetGiven
    lead = f"'{text[:60]}' ({entry.column.text} of {name}) is not a number"
    try:
        value = expression_text.parse(text, lambda found: context.parameters(found) or found)
    except InputError as error:
        why = f", nor an expression: {error}" if set(text) & set("(*+") else " with a known unit"
        raise wordy(f"{lead}{why}.{why_no_unit(text)}", entry.place) from None
    needs = direct_needs(value)
    for needed in needs:
        if needed not in context.parameters.exact and needed != MISSION_TIME.name:
            hint = context.nearest(needed, context.parameters.exact)
            raise wordy(f"{lead}, and there is no parameter {needed[:60]}.{hint}", entry.place)
    if re.fullmatch(r"\d\d?/\d\d?/\d{2,4}", text):
        raise entry.fault(f"{lead}, but a date.")
    if not needs and text[0].isdigit() and not set(text) & set("*/^(+"):
        raise entry.fault(f"{lead}. For a range, use the Min and Max columns.")
    return value


def dimension_of(name: str, model: Model) -> str | None:
    """Of a parameter, as far as its name or its unit tells."""
    for _step in range(limits.NESTING):
        owner, _, field = name.rpartition(".")
        parameter = model.parameters.get(name)
        told = (FIELDS.get(field) if owner else None) or _DIMENSIONS.get(parameter.unit if parameter else "")
        if told or parameter is None or not isinstance(parameter.value, Reference):
            return told
        name = parameter.value.name
    return None


def _in_units_of(value: Value, entry: Entry, dimension: str, size: float, context: SheetContext) -> Value:
    """A parameter has its own unit, so the column's is not applied to it."""
    held = [dimension_of(name, context.model) for name in direct_needs(value)]
    if size != 1 and dimension != "fraction" and not any(held) and value != MISSION_TIME:
        raise entry.fault(
            f"'{entry.text[:60]}' would not take the unit given here, and has none of its own. Give the unit "
            "in the row of the parameter that holds the number."
        )
    if (
        isinstance(value, Reference)
        and entry.text[0] != "("
        and held[0] not in (None, dimension)
        and dimension != "number"
    ):
        if {held[0], dimension} != {"rate", "frequency"}:
            raise entry.fault(f"{value.name} is a {held[0]}, but a {dimension} is needed.")
        return value / HOURS_PER_YEAR if dimension == "rate" else value * HOURS_PER_YEAR
    if "frequency" in held and (dimension == "rate" or "time" in held or "rate" in held):
        context.report_once(
            risk(
                "units-mixed",
                "an expression mixes per year with hours, and nothing in it is converted",
                entry.place,
            )
        )
    elif dimension == "frequency" and "rate" in held and "time" not in held and "8760" not in entry.text:
        context.report_once(
            risk(
                "units-mixed", "a frequency is per year, but its expression has a rate per hour", entry.place
            )
        )
    return value


def _plain_number(
    entry: Entry, typed: Typed, dimension: str, unit: Unit | None, context: SheetContext, name: str
) -> float:
    meaning = entry.column.meaning
    form = meaning.form
    if typed.is_plain and dimension == "fraction" and not (unit or form) and 0 <= typed.number <= 1:
        return typed.number  # a bare probability, which no check below speaks against
    try:
        if unit and meaning.key.endswith("test_interval") and unit == parse_unit("per year"):  # tests a year
            number = _inverse(typed.number, entry) * HOURS_PER_YEAR
        elif form == "inverse" and dimension in ("rate", "frequency"):
            if unit is None:
                raise entry.fault(f"give the unit of '{entry.column.text}', such as years or h.")
            per_hour = _inverse(convert(typed.number, unit, "time"), entry)
            number = per_hour * HOURS_PER_YEAR if dimension == "frequency" else per_hour
        else:
            number = convert(typed.number, unit, dimension) if unit else typed.number
            if form == "inverse":
                number = _inverse(number, entry)
    except InputError as error:
        raise entry.blame(error, f"for '{entry.column.text}' of {name}, ") from None
    if unit is None:
        check_bare(entry, number, dimension, context)
    report_reading(entry, typed, unit, context, name)
    check_range(entry, number, dimension, name)
    # In decimal arithmetic, so that an availability of 0.99 leaves the very float 0.01.
    return float(1 - Fraction(repr(number))) if form == "complement" else number


def _inverse(number: float, entry: Entry) -> float:
    if number <= 0:
        raise entry.fault(f"'{entry.column.text}' must be above 0.")
    return 1 / number


def value_of(entry: Entry, dimension: str, unit: Unit | None, context: SheetContext, name: str) -> Value:
    """`unit` is what `unit_of` gave for the entry."""
    entry.use()
    typed = entry.typed or _split(entry)
    if typed and entry.shown[0].isalpha() and context.parameters(entry.text):
        typed, unit = None, None  # a parameter with a name such as Annual
    if typed:
        return _plain_number(entry, typed, dimension, unit, context, name)
    if entry.meaning.form:
        raise NotYetGiven(f"'{entry.column.text}' of {name} must be a plain number.", entry.place)
    lead = f"for '{entry.column.text}' of {name}, "
    value = _parsed(entry, context, name)
    with entry.blamed(lead):
        size = convert(1.0, unit, dimension)
        if direct_needs(value):
            return _in_units_of(value, entry, dimension, size, context)
        check_quotient(entry, dimension, size)
        points = PointValues(context.model)
        if isinstance(value, Distribution):
            arguments = points.arguments(value)
            fitting.checked(value.kind, *arguments)
            value = value if size == 1 else fitting.scaled(value.kind, arguments, size)
        elif size != 1:
            value = points(value) * size
    if unit is None:
        check_bare(entry, points(value), dimension, context)
    check_range(entry, points(value), dimension, name)
    return value


def agreed(values: list[tuple[Entry, Value]], name: str) -> Value:
    """The first of several statements of one figure. Within a row they may differ by rounding."""
    first, value = values[0]
    for entry, other in values[1:]:
        same_row = (entry.table, entry.row) == (first.table, first.row)
        tolerance = max(0.01, rounding(first.cell), rounding(entry.cell)) if same_row else 1e-12
        numbers = isinstance(value, float) and isinstance(other, float)
        if other != value and not (
            numbers and math.isclose(value, other, rel_tol=tolerance)  # type: ignore[arg-type]
        ):
            raise entry.fault(
                f"this gives {name} {expression_text.spell(other)[:60]}, "
                f"but {first.place} gives {expression_text.spell(value)[:60]}."
            )
    return value


def read_value(row: SheetRow, key: str, dimension: str, context: SheetContext, name: str) -> Value:
    """The value of a column that is not subject to the row's unit."""
    return agreed([(e, value_of(e, dimension, unit_of(e), context, name)) for e in row.all(key)], name)


def number(value: Value, entry: Entry) -> float:
    if not isinstance(value, float):
        raise entry.fault(f"'{entry.column.text}' must be a plain number here.")
    return value


def whole_number(entry: Entry, context: SheetContext, name: str) -> int:
    if entry.text.isascii() and entry.text.isdigit() and len(entry.text) < 40:
        return int(entry.text)
    value = number(value_of(entry, "number", None, context, name), entry)
    if value < 0 or not value.is_integer():
        raise entry.fault(f"'{entry.column.text}' of {name} ({value:g}) must be a whole number, 0 or more.")
    if value > limits.COUNT:
        raise entry.fault(
            f"'{entry.column.text}' of {name} ({value:g}) is above the limit of {limits.COUNT:g}."
        )
    return int(value)
