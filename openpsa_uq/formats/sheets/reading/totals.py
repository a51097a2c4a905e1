"""Rows of totals among the rows of data, which are compared with the sums of their columns."""

from __future__ import annotations

import re
from collections import defaultdict
from contextlib import suppress

from openpsa_uq.errors import InputError
from openpsa_uq.formats.grid import Percentage
from openpsa_uq.formats.sheets.cells.numbers import typed_number
from openpsa_uq.formats.sheets.cells.text import shown
from openpsa_uq.formats.sheets.reading.context import SheetContext
from openpsa_uq.formats.sheets.reading.entries import Entry, SheetRow
from openpsa_uq.formats.sheets.reading.stated import Span, report_difference, union

TOTAL = re.compile(
    r"(?i)(?:(?:grand |sub-? ?|sous-)?totals?|sum|(?:zwischen)?summe|gesamt|somme|Σ)(?:[\s:.]|$)"
)


def figure(entry: Entry) -> float | None:
    """The number as it is written, whatever its unit; a cell formatted as percent counts in percent."""
    if isinstance(entry.cell, Percentage):
        return 100 * entry.cell.fraction
    if isinstance(entry.cell, float):
        return entry.cell
    with suppress(InputError):
        if typed := typed_number(entry.shown, entry.table.decimal_mark):
            return typed.number
    return None


def is_total(row: SheetRow, context: SheetContext) -> bool:
    """Whether the row's name, or else its first text, is a word for a total that no logic uses as a name."""
    if "name" in row.entries:
        text = row.entries["name"][0].shown
        return (
            bool(TOTAL.match(text)) and (len(text.split()) == 1 or ":" in text) and not context.is_name(text)
        )
    first = row.first
    cells = first.table.grid.rows[first.row][first.table.start : first.table.end]
    text = next(filter(None, map(shown, cells)), "")
    return bool(TOTAL.match(text)) and not context.names(text.split()[0].rstrip(",;"))


def compare_totals(rows: list[SheetRow], totals: list[SheetRow], context: SheetContext) -> None:
    """A total may be that of the rows since the last one, or of all. `rows` are those of data."""
    closing = {id(total) for total in totals}
    whole: defaultdict[int, list[Span]] = defaultdict(list)
    since_last: defaultdict[int, list[Span]] = defaultdict(list)
    claims: list[tuple[Entry, float, Span]] = []
    for row in sorted((*rows, *totals), key=lambda row: row.first.row):
        for entry in row.all(*row.entries):
            number, index = figure(entry), entry.column.index
            if number is not None and id(row) in closing:
                claims.append((entry, number, union(since_last[index])))
            elif number is not None:
                whole[index].append(Span.of(number))
                since_last[index].append(Span.of(number))
        if id(row) in closing:
            since_last.clear()
            for entry in row.all("name"):
                entry.use()
    sums = {index: union(spans) for index, spans in whole.items()}
    for entry, number, part in claims:
        if (total := sums.get(entry.column.index)) is None:
            continue
        entry.use()
        if not (part.holds(number, entry.cell) or total.holds(number, entry.cell)):
            message = (
                f"the total under '{entry.column.text}' is {entry.shown}, but the rows add up to "
                f"{part.high or total.high:.4g}. The total is not used; a row may be missing."
            )
            report_difference(context, entry.place, message)
