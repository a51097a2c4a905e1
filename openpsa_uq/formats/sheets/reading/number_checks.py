"""Whether a number in a cell can mean what it seems to: its range, its unit, and the way it is written."""

from __future__ import annotations

import math
import re

from openpsa_uq.findings import assumption, risk
from openpsa_uq.formats.sheets.cells.numbers import Typed
from openpsa_uq.formats.sheets.reading.context import SheetContext
from openpsa_uq.formats.sheets.reading.entries import Entry
from openpsa_uq.model.components import FIELDS
from openpsa_uq.model.expressions.units import (
    BASE_UNITS,
    HIGHEST_BARE_RATE,
    SHORTEST_BARE_INTERVAL,
    Unit,
    parse_unit,
    why_no_unit,
)

# Under a heading with %, a number up to this may have been meant as a fraction.
_DOUBTFUL_PERCENT = {
    key: 1.0 if key.endswith("coverage") else 0.2 for key in FIELDS if "coverage" in key or "beta" in key
}
_QUOTIENT = re.compile(r"([\d.]+(?:[eE][-+]?\d+)?) ?/ ?([\d.]+(?:[eE][-+]?\d+)?)")
_TWO_NUMBERS = re.compile(r"\d+ ?[a-zA-Z%]* ?(\(\d+\)|[(\[][ad][)\]])")  # 12 (24), 12 months (6), 1 (a)
_PERCENT = parse_unit("%")


def check_bare(entry: Entry, number: float, dimension: str, context: SheetContext) -> None:
    """A number without a unit is in the base unit where it can be; the user is told."""
    if dimension == "rate" and number > HIGHEST_BARE_RATE:
        raise entry.fault(
            f"the rate {number:g} has no unit, and is too high to be per hour. Give the unit in the heading "
            "or the cell: per h, per year, per 1E6 h or FIT."
        )
    if entry.column.meaning.key.endswith("interval") and 0 < number <= SHORTEST_BARE_INTERVAL:
        raise entry.fault(
            f"the interval {number:g} has no unit, and may be hours, months or years. Give the unit in the "
            "heading or the cell."
        )
    if BASE_UNITS[dimension] and number:
        message = f"'{entry.column.text}' has no unit, and is read as {BASE_UNITS[dimension]}"
        context.without_units.add(entry.table.grid.name)
        context.report_once(assumption("unit-assumed", message, entry.table.place(entry.column)))


def check_range(entry: Entry, number: float, dimension: str, name: str) -> None:
    if 0 <= number <= 1:
        return
    what = f"'{entry.column.text}' of {name} ({number:.12g})"
    if not math.isfinite(number) and dimension != "number":
        raise entry.fault(f"{what} is not a finite number.")
    if number < 0 and dimension != "number":
        raise entry.fault(f"{what} is negative.")
    if number > 1 and dimension == "fraction":
        marked = entry.meaning.unit or "%" in entry.text
        raise entry.fault(f"{what} is above 1{', or 100 %.' if marked else '. Write % after a percentage.'}")


def check_quotient(entry: Entry, dimension: str, size: float) -> None:
    """1/1000 and 8760/2 are quotients, but 6/12 months and 60/90 % may as well be two alternatives."""
    found = _QUOTIENT.fullmatch(entry.text)
    if not found:
        return
    above, below = float(found[1]), float(found[2])
    if dimension == "time":
        is_plain = above >= 100 * below
    elif "coverage" in entry.meaning.key:
        is_plain = False
    else:
        is_plain = (
            above == 1 or (below >= 100 * above and below > 1) or (size == 1 and 1 < above < below <= 10)
        )
    if not is_plain and dimension != "number":
        raise entry.fault(
            f"'{entry.text}' under '{entry.column.text}' may be a quotient or two alternatives. Write one number."
        )


def _more_is_safer(entry: Entry) -> bool:
    key = entry.meaning.key
    return (
        bool(entry.meaning.form)
        or key.endswith("coverage")
        or key in ("mtbf", "safe_fraction", "safe_failure_fraction", "repair_rate")
    )


def report_reading(entry: Entry, typed: Typed, unit: Unit | None, context: SheetContext, name: str) -> None:
    """Tells of each choice that was made in reading the cell as a plain number."""
    if (
        unit
        and not typed.unit
        and 0 < typed.number <= _DOUBTFUL_PERCENT.get(entry.meaning.key, 0)
        and unit == _PERCENT
    ):
        message = f"'{entry.column.text}' is in percent, so 0.5 is half a percent; check"
        context.report_once(risk("percent-doubtful", message, entry.place), name)
    if typed.is_plain or not isinstance(entry.cell, str):
        return
    findings = []
    if typed.footnote and _TWO_NUMBERS.fullmatch(entry.shown):
        message = "what stands in brackets is taken for a footnote mark, but may be another value or a unit"
        findings.append(risk("footnote-mark", message, entry.place))
    elif typed.footnote:
        message = "a mark after a number is taken for a footnote, and left out"
        findings.append(assumption("footnote-mark", message, entry.place))
    if typed.bound and typed.bound in ("~", ">" if _more_is_safer(entry) else "<"):
        message = "a bound or a rough figure is taken as the value"
        findings.append(assumption("bound-as-value", message, entry.place))
    elif typed.bound:
        message = "a bound is taken as the value, though the true one is worse"
        findings.append(risk("bound-as-value", message, entry.place))
    if entry.cell[:3] in ("10e", "10E"):
        message = f"a number is read as it stands.{why_no_unit(entry.cell)} Check"
        findings.append(risk("number-ambiguous", message, entry.place))
    thousands = entry.table.decimal_mark[1:]
    if thousands and thousands in entry.cell:
        message = f"'{thousands}' is read as the mark between thousands"
        findings.append(assumption("thousands-mark", message, entry.place))
    for finding in findings:
        context.report_once(finding, f"{entry.address} ({entry.cell})")
