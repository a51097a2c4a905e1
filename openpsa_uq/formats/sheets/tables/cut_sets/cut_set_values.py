"""The figures that a list of cut sets states: values, shares, orders, numbers and a total."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from openpsa_uq.errors import some
from openpsa_uq.findings import assumption, risk
from openpsa_uq.formats.sheets.cells.text import shown
from openpsa_uq.formats.sheets.reading.context import SheetContext
from openpsa_uq.formats.sheets.reading.entries import Entry, SheetRow
from openpsa_uq.formats.sheets.reading.stated import Computed, Span, product, report_difference, union
from openpsa_uq.formats.sheets.reading.totals import figure
from openpsa_uq.formats.sheets.recognition.headings import Heading
from openpsa_uq.formats.sheets.recognition.setting_names import option
from openpsa_uq.formats.sheets.recognition.table import Column, Table
from openpsa_uq.formats.sheets.tables.components.comparisons import stated_number
from openpsa_uq.model.elements import Target
from openpsa_uq.model.expressions.units import HOURS_PER_YEAR

_CAPTION = re.compile(r"(.{1,80}?) ?([=:]) ?(\d[\d.,]*(?:[eE][-+]?\d+)?)( ?/ ?\w+)?( ?\(\w+\))?")
_OF_TOTAL = re.compile(r"(?i)\b([qpf]|total|probability|frequency|unavailability|cdf|upper bound)$")
_INITIATOR = re.compile(r"(?i)%|(ie|init)[-_ ]")
_OF_FREQUENCY = re.compile(r"(?i)freq|\b(cdf|lerf)\b|(/|per) ?r?y")
_TOLERANCE = 0.02  # each factor of a product may be rounded


@dataclass(slots=True)
class CutSet:
    """`stated` holds the cells that say something of it beside its events."""

    literals: list[str | bool]
    stated: list[Entry]

    def __str__(self) -> str:
        return f"the cut set {some(list(map(str, self.literals)))}"

    def entries(self, *keys: str) -> Iterator[Entry]:
        return (entry for entry in self.stated if entry.column.meaning.key in keys)


@dataclass
class Listing:
    """The cut sets of one target. `first` is its first row, and `event_values` are by literal."""

    first: SheetRow
    cut_sets: list[CutSet] = field(default_factory=list)
    totals: list[Entry] = field(default_factory=list)
    event_values: list[tuple[str, Entry]] = field(default_factory=list)


def caption(table: Table) -> tuple[str, Entry | None]:
    """The name and the total that a line such as `TOP = 1.2E-03 (Probability)` gives above the headings."""
    top = table.heading_row - table.heading_rows + 1
    for row in reversed(range(max(top - 5, 0), top)):
        cells = enumerate(table.grid.rows[row][: table.end])
        texts = {text: index for index, cell in reversed(list(cells)) if (text := shown(cell))}
        if len(texts) > 1:
            break
        for text, index in texts.items():
            found = _CAPTION.fullmatch(text)
            if not found or option(found[1]) not in ("", "top", "total"):  # such as Cutoff = 1E-12
                continue
            is_total = bool(_OF_TOTAL.search(found[1]))
            is_name = (
                not is_total and found[2] == "=" and " " not in found[1] and (found[5] or found[1].isupper())
            )
            if is_total or is_name:
                column = Column(index, found[1], Heading("listed"))
                return found[1] if is_name else "", Entry(table, row, column, found[3] + (found[4] or ""))
    return "", None


def _initiators(listing: Listing) -> set[str]:
    """The events whose names mark them as initiators, if each cut set has one."""
    marked = [
        [x for x in cut_set.literals if isinstance(x, str) and _INITIATOR.match(x)]
        for cut_set in listing.cut_sets
    ]
    return {names[0] for names in marked} if all(len(names) == 1 for names in marked) else set()


def _report_kinds(listing: Listing, supplied: list[str], initiators: set[str], context: SheetContext) -> None:
    """Says which of the report's values were taken for frequencies."""
    first = listing.first.first
    texts = [column.text for column in first.table.columns]
    texts += [f"{entry.column.text} {entry.shown}" for entry in listing.totals]
    for name in supplied:
        if name in initiators:
            message = (
                "by its name, an event of the report is taken for an initiator, and its value for a frequency"
            )
            context.report_once(assumption("initiator-by-name", message, first.place), name)
        elif _INITIATOR.match(name):
            message = "not every cut set has one initiator, so this value is read as a probability"
            context.report_once(risk("initiator-not-marked", message, first.place), name)
    has_frequency = any("frequency" in row for row in context.component_rows.values())
    if supplied and not has_frequency and any(map(_OF_FREQUENCY.search, texts)):
        message = (
            "the report does not say which events are initiators, so all its values are read as probabilities"
        )
        context.report_once(assumption("initiator-not-marked", message, first.place))


def supply_events(listing: Listing, context: SheetContext) -> None:
    """An event's value in the report counts where no other input gives one. The others are compared later."""
    if not listing.event_values:
        return
    model, supplied, initiators = context.model, [], _initiators(listing)
    for literal, entry in listing.event_values:
        name = literal.removeprefix("/")
        known = model.events.get(name)
        if (
            name in context.component_rows
            or name in model.house_events
            or (known and known.value is not None)
        ):
            continue
        key = "frequency" if name in initiators else "probability"
        meaning = entry.meaning._replace(key=key, form="complement" if name != literal else "")
        if name == literal or figure(entry) != 1:  # a success that is taken as certain says nothing
            named = replace(entry, column=replace(entry.column, meaning=Heading("name")), cell=name)
            valued = replace(entry, column=replace(entry.column, meaning=meaning))
            context.component_rows[name] = SheetRow({"name": [named], key: [valued]})
            supplied.append(name)
    context.names.update(supplied)
    _report_kinds(listing, supplied, initiators, context)


def _check_numbers(listing: Listing, context: SheetContext) -> None:
    """A gap in the numbers of the cut sets shows that rows were lost."""
    expected = None
    for cut_set in listing.cut_sets:
        entry = next(cut_set.entries("number", "cut_set"), None)
        number = figure(entry) if entry else None
        if entry and number is not None and not entry.column.text.lower().startswith("ran"):
            if number not in (expected, 1) and (expected or len(context.model.cut_sets) == 1) and number:
                message = "the numbers of the cut sets do not run on, so some may be missing before"
                context.report_once(risk("cut-sets-missing", message, entry.place), entry.address)
            expected = number + 1


class _Comparison:
    def __init__(self, target: Target, listing: Listing, context: SheetContext, computed: Computed) -> None:
        self._target, self._listing, self._context, self._computed = target, listing, context, computed
        sequence = context.model.sequences.get(target.name) if target.kind == "sequence" else None
        self._initiator = [sequence.initiator] if sequence and sequence.initiator else []
        self._spans = [self._span(cut_set) for cut_set in listing.cut_sets]
        self._total = union(self._spans)

    def _span(self, cut_set: CutSet) -> Span:
        literals = dict.fromkeys((*self._initiator, *cut_set.literals))
        return product([Span.of(x) if isinstance(x, bool) else self._computed.literal(x) for x in literals])

    def _check(self, entry: Entry, span: Span, what: str | CutSet, advice: str = "") -> None:
        stated = stated_number(entry, "number", self._context, self._target.name)
        if stated is None or span.holds(stated, entry.cell, _TOLERANCE):
            return
        if not span.holds(stated * HOURS_PER_YEAR, entry.cell, _TOLERANCE):  # a frequency per hour
            message = (
                f"{what} is listed as {entry.shown}, but the event data give {span.low:.4g}, which is used."
            )
            report_difference(self._context, entry.place, message + advice)

    def _check_share(self, entry: Entry, span: Span) -> None:
        stated = figure(entry)
        if stated is None or not self._total.low > 0:
            return
        entry.use()
        share = Span(span.low / self._total.high - 5e-4, span.high / self._total.low + 5e-4)
        if not any(share.holds(stated / whole, entry.cell, _TOLERANCE) for whole in (100, 1)):
            message = (
                f"'{entry.column.text}' is {entry.shown}, but the listed cut sets give "
                f"{100 * span.high / self._total.high:.3g} %. Some may be missing."
            )
            report_difference(self._context, entry.place, message)

    def run(self) -> None:
        so_far = Span(0.0, 0.0)
        for cut_set, span in zip(self._listing.cut_sets, self._spans, strict=True):
            so_far = union([so_far, span])
            for entry in cut_set.stated:
                match entry.meaning.key:
                    case "listed" | "figure":
                        self._check(entry, span, cut_set)
                    case "share":
                        self._check_share(entry, span)
                    case "cumulative":
                        self._check_share(entry, so_far)
                    case "order" if figure(entry) != len(cut_set.literals):
                        message = (
                            f"the order is {entry.text}, but the cut set has {len(cut_set.literals)} events."
                        )
                        report_difference(self._context, entry.place, message)
                    case "order":
                        entry.use()
        for literal, entry in self._listing.event_values:
            self._check(entry, self._computed.literal(literal), literal)
        for entry in self._listing.totals:
            if entry.meaning.key in ("share", "cumulative"):
                self._check_share(entry, self._total)
            else:
                self._check(
                    entry, self._total, f"the total of {self._target.name}", " Cut sets may be missing."
                )


def compare(listings: list[tuple[Target, Listing]], context: SheetContext) -> None:
    computed = Computed(context.model)
    for target, listing in listings:
        if listing.totals or listing.event_values or any(cut_set.stated for cut_set in listing.cut_sets):
            _check_numbers(listing, context)
            _Comparison(target, listing, context, computed).run()
