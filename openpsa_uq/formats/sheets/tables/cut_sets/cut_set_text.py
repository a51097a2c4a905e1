"""The events that the cells of one row of cut sets name."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable

from openpsa_uq.findings import risk
from openpsa_uq.formats.sheets.reading.context import SEPARATORS, SheetContext
from openpsa_uq.formats.sheets.reading.entries import Entry, SheetRow
from openpsa_uq.formats.sheets.reading.logic_text import parse_inputs, unbracketed
from openpsa_uq.model.logic import Formula

_BETWEEN = (" * ", "*", *SEPARATORS)
_SEPARATORS = (".", "×", "and", "∧", "und", "et")


def _parted(word: str, context: SheetContext) -> str:
    """A word that is no name, with commas for its signs of multiplication. A stop is one only after a name."""
    if context.names(word.lstrip("/")):
        return word
    if "." in word and all(context.names(part.lstrip("/")) for part in word.removesuffix(".").split(".")):
        return word.replace(".", ",")
    if word.endswith(".") and context.names(word[:-1].lstrip("/")):
        return word[:-1]
    return re.sub("[*&·]", ",", word)


def _are_names(literals: Iterable[str | bool], exact: Container[str]) -> bool:
    others = [x for x in literals if x not in exact]
    return not others or all(isinstance(x, bool) or x.removeprefix("/") in exact for x in others)


def literals_of(entries: list[Entry], context: SheetContext) -> list[str | bool]:
    literals: list[str | bool] = []
    for entry in entries:
        text = entry.text
        words, exact = context.names.split(text, _BETWEEN), context.names.exact
        if (
            _are_names(words, exact)
            and text.upper() not in ("TRUE", "FALSE")
            and (text not in exact or len(words) == 1)
        ):
            literals += words  # the usual case, which a plant model has by the 100,000
            continue
        if entry is entries[-1] and text[-1] in ",*&·" and not context.names(text):
            message = "a list of events ends as if it went on, in the row below perhaps"
            context.report_once(risk("rows-not-joined", message, entry.place), entry.address)
        if '"' not in text and not context.names(text):  # in a cut set, * and & stand between the events
            text = re.sub(r"[^\s,;]+", lambda word: _parted(word[0], context), unbracketed(text))
        with entry.blamed():
            parsed = parse_inputs(text, context.names)
            # An x is a times sign only where one stands between every two events. Elsewhere it is a name.
            times = {x for x in ("x", "X") if x not in exact and "," not in text}
            if len(parsed) % 2 and times.issuperset(parsed[1::2]):
                parsed = parsed[::2]
            for logic in parsed:
                if isinstance(logic, Formula):
                    if logic.connective != "not" or not isinstance(logic.arguments[0], str):
                        raise entry.fault("a cut set holds only events, each after a / if it is negated.")
                    logic = f"/{logic.arguments[0]}"
                if (
                    isinstance(logic, bool)
                    or logic.lower() not in _SEPARATORS
                    or logic in context.names.exact
                ):
                    literals.append(logic)
    return literals


def valued_events(row: SheetRow) -> list[Entry]:
    """The row's events, if it gives the value of each."""
    if "event_value" not in row.entries:
        return []
    events = row.all("events", "event")
    return events if len(events) in (1, len(row.all("event_value"))) else []


def is_prose(row: SheetRow, literals: list[str | bool], context: SheetContext) -> bool:
    """Prose among the cut sets has no defined name in it, or starts as a note does."""
    if _are_names(literals, context.names.exact):
        return False
    defined = [_are_names([literal], context.names.exact) for literal in literals]
    prose = (
        len(literals) > 2
        and not any(defined)
        and any(str(x).isalpha() and str(x).islower() for x in literals)
    )
    marked = context.is_note(row) and not defined[0] and sum(defined) < len(defined) / 2
    return (prose or marked) and bool(context.names.exact)
