"""The cut-set table: a cut set per row, or an event per row beside its cut set's number."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

from openpsa_uq.findings import risk
from openpsa_uq.formats.sheets.cells.text import squeezed
from openpsa_uq.formats.sheets.reading.context import SheetContext, Stage, Steps
from openpsa_uq.formats.sheets.reading.entries import Entry, SheetRow
from openpsa_uq.formats.sheets.reading.rows import rows_of
from openpsa_uq.formats.sheets.reading.totals import is_total
from openpsa_uq.formats.sheets.recognition.table import Table
from openpsa_uq.formats.sheets.tables.cut_sets.cut_set_columns import KIND, settle
from openpsa_uq.formats.sheets.tables.cut_sets.cut_set_text import is_prose, literals_of, valued_events
from openpsa_uq.formats.sheets.tables.cut_sets.cut_set_values import (
    CutSet,
    Listing,
    caption,
    compare,
    supply_events,
)
from openpsa_uq.model.elements import TOTAL, CutSetList, Sequence, Target

__all__ = ["KIND", "STEPS"]

_KINDS = {
    "gate": "gate",
    "faulttree": "gate",
    "sequence": "sequence",
    "endstate": "end-state",
    "total": "total",
}
_UNNAMED = re.compile(r"(minimal)?cutsets?|mcs|(sheet|table|tabelle|feuil|book)\d*|")


_Lists = dict[Target, Listing]
_STATED = ("number", "cut_set", "listed", "figure", "share", "cumulative", "order")


class _TableReader:
    """Reads one table. Where it has an event per row, a row without a number and a value goes on from the last."""

    def __init__(self, table: Table, context: SheetContext, found: _Lists) -> None:
        settle(table, context)
        self._table, self._context, self._found = table, context, found
        name, self._total = caption(table)
        self._target = Target(
            "gate", name or ("TOP" if _UNNAMED.fullmatch(squeezed(table.title)) else table.title)
        )
        self._target_texts: object = None  # the kind and name that gave it
        self._labels = [column for column in table.having("number", "cut_set") if table.cells(column)]
        self._is_valued = any(map(table.cells, table.having("listed", "figure")))
        self._has_opening_rows = False  # which give a cut set's number and value, above its events
        self._has_event_column = bool(table.having("event")) and not table.having("events")

    def _opened(self, rows: Iterator[SheetRow]) -> Iterator[SheetRow]:
        """A row with a cut set's number but no event is joined to the row of its first event."""
        opening = None
        for row in rows:
            has_event = "events" in row.entries or "event" in row.entries
            if opening and has_event and not row.all("number", "cut_set"):
                stated = {key: opening.entries[key] for key in (*_STATED, "target") if key in opening}
                for entry in stated.pop("figure", []):
                    column = replace(entry.column, meaning=entry.meaning._replace(key="listed"))
                    stated.setdefault("listed", []).append(replace(entry, column=column))
                row, self._has_opening_rows = row.joined(SheetRow(stated)), True
            opens = not has_event and row.all("number", "cut_set") and not is_total(row, self._context)
            opening = row if opens and not self._context.is_note(row) else None
            yield row

    def _rows(self) -> Iterator[tuple[SheetRow, list[str | bool] | None]]:
        """Each row with its events; None for a total."""
        context, in_columns = self._context, bool(self._table.having("events", "event"))
        for row in self._opened(rows_of(self._table, context)):
            with context.reading.going_on():
                if self._is_valued and is_total(row, context):
                    yield row, None
                    continue
                if events := valued_events(row):  # one name each, spaces and all
                    yield row, [context.names(event.text) or event.text for event in events]
                    continue
                literals = literals_of(
                    row.all("events", "event") if in_columns else row.all("cut_set")[1:], context
                )
                if literals and is_prose(row, literals, context):
                    finding = risk(
                        "row-not-read", "a row among the cut sets is taken for a note", row.first.place
                    )
                    context.report_once(finding, row.first.shown[:40])
                    row.use()
                elif literals:
                    yield row, literals

    def _goes_on(self, row: SheetRow, last: CutSet) -> bool:
        labels = row.all("number", "cut_set")[:1]
        if labels:
            earlier = next(last.entries("number", "cut_set"), None)
            is_rank = labels[0].column.text.lower().startswith("ran")  # two cut sets may share one
            return earlier is not None and (
                labels[0].origin == earlier.origin or (labels[0].shown == earlier.shown and not is_rank)
            )
        values = row.all("listed") if self._labels else row.all("listed", "figure")
        if values:
            return any(values[0].origin == entry.origin for entry in last.stated)
        return bool(self._labels) or self._is_valued

    def _figures_are_of_events(self, cut_sets: list[list[SheetRow]]) -> bool:
        """A plain Probability is the event's where the rows of one cut set have their own."""
        if self._table.having("listed") or self._has_opening_rows:
            return True
        return any(
            "figure" in row
            and row.all("figure")[0].origin[0] == row.first.row
            and (not row.all("number", "cut_set") or row.text("figure") != rows[0].text("figure"))
            for rows in cut_sets
            for row in rows[1:]
        )

    def _listing(self, row: SheetRow) -> Listing:
        if named := row.one("target"):
            kind = row.one("kind")
            texts = kind and kind.text, named.shown, named.cell
            if texts == self._target_texts:
                named.use()
            else:
                self._target = Target(kind.choice("kind of target", _KINDS) if kind else "gate", named.text)
                self._target_texts = texts
        if self._target not in self._found:
            self._found[self._target] = Listing(row)
        return self._found[self._target]

    def _report_joining(self, row: SheetRow, joined: bool) -> None:
        """Listed values check how the rows were joined. Without them, the user must."""
        if joined and not (self._is_valued or self._has_event_column):
            message = "a row without a new number is taken for a further event of the cut set above"
            self._context.report_once(risk("rows-joined", message, row.first.place), row.first.address)
        elif not joined and not row.all("figure"):
            message = "a row without a new number or a value is taken for a cut set of its own"
            self._context.report_once(risk("rows-not-joined", message, row.first.place), row.first.address)

    def read(self) -> None:
        rows = list(self._rows())
        has_one_each = all(len(literals) == 1 for _, literals in rows if literals)
        by_event = has_one_each or (self._has_event_column and bool(self._labels))
        states_more = bool(self._total or self._table.having("event_value", *_STATED))
        spread: list[tuple[Listing, CutSet, list[SheetRow]]] = []  # each cut set with its rows
        for row, literals in rows:
            with self._context.reading.going_on():
                if literals is None:
                    self._add_total(row)
                    continue
                listing = self._listing(row)
                if not states_more:  # a plain list, which a plant model has by the 100,000 rows
                    listing.cut_sets.append(CutSet(literals, []))
                    continue
                stated = row.all(*_STATED)
                for entry in row.all("number", "cut_set"):
                    entry.use()
                goes_on = bool(spread) and spread[-1][0] is listing and self._goes_on(row, spread[-1][1])
                if goes_on:
                    self._report_joining(row, by_event)
                if goes_on and by_event:
                    spread[-1][1].literals += literals
                    spread[-1][1].stated += stated
                    spread[-1][2].append(row)
                else:
                    listing.cut_sets.append(CutSet(literals, stated))
                    spread.append((listing, listing.cut_sets[-1], [row]))
        if spread and self._total:
            spread[0][0].totals.append(self._total)
        if has_one_each:
            self._take_event_values(spread)
        else:
            self._take_values_side_by_side(spread)
        if has_one_each and not (self._labels or self._is_valued):
            self._check_blocks([row.first for row, _ in rows])

    def _check_blocks(self, firsts: list[Entry]) -> None:
        for above, entry in pairwise(firsts):
            if entry.row > above.row + 1 and len(firsts) > 2 and not self._table.having("target"):
                message = (
                    "empty rows part the events into blocks, but each row is read as a cut set of its own"
                )
                self._context.report_once(risk("rows-not-joined", message, entry.place))

    def _add_total(self, row: SheetRow) -> None:
        if self._target in self._found:
            self._found[self._target].totals += row.all("listed", "figure", "share", "cumulative")
            for entry in row.all("number", "cut_set", "events", "event", "target")[:1]:
                entry.use()

    def _take_values_side_by_side(self, spread: list[tuple[Listing, CutSet, list[SheetRow]]]) -> None:
        for listing, cut_set, (row, *further_rows) in spread:
            if valued_events(row) and not further_rows:
                pairs = zip(cut_set.literals, row.all("event_value"), strict=False)
                listing.event_values += [(str(literal), entry) for literal, entry in pairs]

    def _take_event_values(self, spread: list[tuple[Listing, CutSet, list[SheetRow]]]) -> None:
        keys = ["event_value"]
        if self._table.having("figure") and self._figures_are_of_events([rows for _, _, rows in spread]):
            keys.append("figure")
        for listing, cut_set, rows in spread if self._table.having(*keys) else ():
            cut_set.stated = [entry for entry in cut_set.stated if entry.meaning.key not in keys]
            for literal, row in zip(cut_set.literals, rows, strict=True):
                listing.event_values += [
                    (literal, entry) for entry in row.all(*keys) if isinstance(literal, str)
                ]


def _store(target: Target, listing: Listing, places: dict[Target, str], context: SheetContext) -> None:
    """`places` has the lists that other files of tables gave."""
    model, place = context.model, listing.first.first.place
    old = model.cut_sets.get(target)
    # TRUE is the empty cut set, which is certain; FALSE alone is a list with no cut set.
    sets = tuple(
        tuple(dict.fromkeys([x for x in cut_set.literals if isinstance(x, str)]))
        for cut_set in listing.cut_sets
        if False not in cut_set.literals
    )
    if old and old.cut_sets != sets and target in places:
        context.reading.error(f"{target.name} has other cut sets at {places[target]}.", place)
    elif old and old.cut_sets != sets:
        context.override(target.name, f"{len(old.cut_sets)} cut sets", f"{len(sets)} other cut sets", place)
    places[target] = place
    if "kind" not in listing.first and target.name in model.sequences and target.name not in model.gates:
        message = (
            "a target without a Kind is read as a gate, with no initiator. Write sequence under Kind for"
        )
        context.report_once(risk("target-named-like-sequence", message, place), target.name)
    if len({frozenset(literals) for literals in sets}) < len(sets):
        finding = risk("cut-set-repeated", "a cut set is listed twice, and counts twice, in", place)
        context.report_once(finding, target.name)
    kept = old if old and old.cut_sets == sets else CutSetList(sets, place=place)
    model.cut_sets[target] = replace(kept, **context.labels(listing.first, old))
    if target.kind == "sequence":
        model.sequences.setdefault(target.name, Sequence(target.name, place=place))
    elif target.kind == "total" and target != TOTAL:
        context.reading.error("the total must be named total.", place)


def _read(tables: list[Table], context: SheetContext) -> None:
    by_file: dict[str, _Lists] = {}  # a list may go on under repeated headings, or in a further sheet
    for table in tables:
        _TableReader(table, context, by_file.setdefault(table.grid.file, {})).read()
    listings = [pair for lists in by_file.values() for pair in lists.items()]
    places: dict[Target, str] = {}
    for target, listing in listings:
        _store(target, listing, places, context)
        supply_events(listing, context)
    context.comparisons.append(partial(compare, listings))


STEPS: Steps = {Stage.LOGIC: _read}
