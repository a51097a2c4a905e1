"""Settles the columns that only their content can explain, and reports how each column was read."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from itertools import pairwise

from openpsa_uq.findings import risk
from openpsa_uq.formats.sheets.cells.text import PLACEHOLDERS, is_number, shown, squeezed
from openpsa_uq.formats.sheets.reading.context import SheetContext
from openpsa_uq.formats.sheets.reading.logic_text import is_gate_type
from openpsa_uq.formats.sheets.recognition.headings import (
    BY_UNIT,
    FIGURES,
    MODEL_SPELLINGS,
    RATE_PARTS,
    Heading,
)
from openpsa_uq.formats.sheets.recognition.kind import Kind
from openpsa_uq.formats.sheets.recognition.table import Column, Table
from openpsa_uq.model.components import FIELDS
from openpsa_uq.model.expressions.units import parse_unit, why_no_unit
from openpsa_uq.model.model import ColumnReading

_MAKER = re.compile(r"(?i)manufacturer|maker?\b|vendor|supplier|brand|hersteller|fabricant|constructeur")


def _texts(table: Table, column: Column) -> list[str]:
    return [text for cell in table.cells(column) if (text := shown(cell)).lower() not in PLACEHOLDERS]


def _keep_best(columns: list[Column]) -> None:
    for column in columns[1:]:
        if not column.text.startswith(f"{columns[0].text} ("):  # its continuation
            column.meaning = Heading()


def _settle_type(table: Table) -> None:
    """`Type` may be the component model, the device type of IEC 61508-2, a gate's type, or a mere label."""
    has_model = bool(table.having("model"))
    for column in table.having("type"):
        texts = set(_texts(table, column))
        words = set(map(squeezed, texts))
        if words and words <= {"a", "b", "typea", "typeb"}:
            column.meaning = Heading("device_type")
        elif words & MODEL_SPELLINGS.keys() and not has_model and not any(map(is_gate_type, texts)):
            column.meaning, has_model = Heading("model"), True
        else:
            column.meaning = Heading()


def _is_makers_model(table: Table, texts: list[str]) -> bool:
    if any(squeezed(text) in MODEL_SPELLINGS or is_gate_type(text) for text in set(texts)):
        return False
    names_maker = any(_MAKER.match(column.text) for column in table.columns)
    return names_maker or all(any(map(str.isdigit, text)) for text in texts)


def _is_foreign(table: Table, column: Column, texts: list[str]) -> bool:
    """Whether a known heading has another of its meanings: a plant's unit, a failure mode, a maker's model."""
    match column.meaning.key:
        case "unit":
            if any(
                parse_unit(text) or text.lower().startswith(("per ", "/")) or why_no_unit(text)
                for text in texts
            ):
                return False
            return all(any(map(str.isdigit, text)) or len(text) < 2 for text in texts)
        case "mode":
            return not table.having("min") and not any(map(is_number, texts))
    return _is_makers_model(table, texts)


def _settle_units(table: Table) -> None:
    """A Unit column serves the rate or probability, unless its heading or its place gives it to a time."""
    several = len(table.having("unit")) > 1
    times = [column for column in table.columns if FIELDS.get(column.meaning.key) == "time"]
    for left, column in pairwise(table.columns):
        key = column.meaning.key
        if key == "unit" and left in times:
            units = [parse_unit(text) for text in set(_texts(table, column))]
            served = [left] if several or all(unit and unit.dimension == "time" for unit in units) else []
        elif key == "time_unit":
            served = [time for time in (*times, *table.having("mtbf")) if not time.meaning.unit]
        else:
            served = table.having(key.removesuffix("_unit")) if key.endswith("_unit") else []
        for other in served:
            other.units_in = column.index
        if served:
            column.meaning = Heading("time_unit")


def _unit_dimension(column: Column) -> str:
    dimension = "time" if column.meaning.key == "mtbf" else FIELDS.get(column.meaning.key, "rate")
    return "rate" if dimension == "frequency" else dimension


def _find_unheaded_units(table: Table) -> None:
    """Units to the right of a column's figures serve it, under an unknown heading or none."""
    by_index = {column.index: column for column in table.columns}
    for column in table.having(*FIELDS, *RATE_PARTS, "mtbf"):
        beside = by_index.get(column.index + 1) or Column(column.index + 1, "", Heading())
        if column.meaning.unit or beside.meaning.key or beside.mapped or beside.index == table.end:
            continue
        texts = set(_texts(table, beside)) if beside.index < table.grid.width else set()
        dimensions = {unit.dimension if (unit := parse_unit(text)) else "" for text in texts}
        are_grades = all(len(text) == 1 and text not in "h%" for text in texts)  # such as H, A or y
        if dimensions == {_unit_dimension(column)} and not are_grades:
            column.units_in = beside.index


def settle(table: Table, known: Callable[[str], str | None]) -> None:
    """Of several columns that might hold the names, the one with the most known names is taken."""
    if len(names := table.having("name")) > 1 and table.kind != "tree":
        hits = {column: sum(known(text) is not None for text in _texts(table, column)) for column in names}
        _keep_best(sorted(names, key=lambda column: (-hits[column], column.meaning.rank)))
    for key in ("description", "group", "target"):
        _keep_best(sorted(table.having(key), key=lambda column: column.meaning.rank))
    for key in ("test_interval", "repair_time"):  # beside an interval, `Proof test (h)` is a duration
        if any(column.meaning.rank != BY_UNIT for column in table.having(key)):
            for column in table.having(key):
                column.meaning = Heading() if column.meaning.rank == BY_UNIT else column.meaning
    for column in table.having("unit", "mode", "model"):
        texts = _texts(table, column)
        if texts and not column.mapped and _is_foreign(table, column, texts):
            column.meaning = Heading()
    _settle_type(table)
    for column in table.having("partial_stroke"):
        is_test = bool(table.having("partial_test_coverage")) and not table.having("partial_test_interval")
        column.meaning = column.meaning._replace(key="partial_test_interval") if is_test else Heading()
    if table.kind in ("components", "tree"):
        _find_unheaded_units(table)
        _settle_units(table)


def _meaning(column: Column, kind: Kind) -> str:
    key, level = column.meaning.key, column.meaning.level
    if key.endswith("percentile"):
        return f"{key.replace('_', ' ')} at {100 * level:g} %"
    return kind.title(key)


def _unit(column: Column, keys: set[str]) -> str:
    key = column.meaning.key
    if column.meaning.unit_text or "unit" in keys:
        return column.meaning.unit_text or (
            "as in the row's unit" if key in (*FIGURES, "rate", "value") else ""
        )
    assumed = {"rate": "per hour", "time": "hours", "frequency": "per year"}.get(FIELDS.get(key, ""))
    return f"{assumed}, unless the cell has a unit" if assumed else ""


def record(tables: Iterable[Table], kinds: Iterable[Kind], context: SheetContext) -> None:
    """Fills `provenance.columns` with how each column was read."""
    by_name = {kind.name: kind for kind in kinds}
    readings: dict[str, ColumnReading] = {}
    for table in tables:
        keys = {column.meaning.key for column in table.columns}
        for column in table.columns:
            place = table.place(column)
            if column.meaning.key:
                meaning = f"{table.kind}: {_meaning(column, by_name[table.kind])}"
                readings[place] = ColumnReading(place, column.text, meaning, _unit(column, keys))
            else:
                readings.setdefault(place, ColumnReading(place, column.text, "ignored", ""))
    context.model.provenance.columns += readings.values()


def check_ending(table: Table, context: SheetContext) -> None:
    rows = [table.grid.rows[row] for row in table.rows]
    full = len(table.grid.rows[table.heading_row])
    last_is_short = len(rows) > 2 and 1 < len(rows[-1]) < full and all(len(r) == full for r in rows[:-1])
    if table.grid.delimiter and last_is_short and table.kind in ("components", "records"):
        message = "the last row has fewer cells than the others; the file may be cut off"
        place = table.grid.place(table.rows[-1], len(rows[-1]) - 1)
        context.report_once(risk("file-may-be-cut-off", message, place))
