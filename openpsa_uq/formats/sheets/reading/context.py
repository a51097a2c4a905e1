"""What the readers of all kinds of table share: the model, its names, and the ways to report."""

from __future__ import annotations

import json
import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import replace
from enum import IntEnum, auto
from functools import cached_property
from itertools import islice
from typing import Any

from openpsa_uq.errors import some, suggestion
from openpsa_uq.findings import Finding, assumption, note, risk
from openpsa_uq.formats.grid import Unreadable
from openpsa_uq.formats.sheets.cells.text import shown, squeezed
from openpsa_uq.formats.sheets.reading.entries import Entry, SheetRow
from openpsa_uq.formats.sheets.recognition.headings import (
    LISTS,
    MODEL_SPELLINGS,
)
from openpsa_uq.formats.sheets.recognition.table import Table
from openpsa_uq.formats.sources import Reading
from openpsa_uq.model.elements import Element
from openpsa_uq.model.model import Model, Override

NOTE = re.compile(
    r"(?i)[#*†]|//|.{1,30}:$|(?:notes?|sources?|remarks?|comments?|totals?|sum|legend|end|n\.?b|rev|revision|version"
    r"|date|anmerkung|hinweis|quelle|remarque|author|prepared|checked|approved)(?:[\s:.]|$)"
)
SEPARATORS = (", ", ",", "; ", ";", " ")  # of the names in a list
_PLAIN_NAMES = re.compile(r"(?:(?!(?i:true|false) )\w[\w.:/#-]*+ )*+")  # each with a space after it
Labels = tuple[str, tuple[tuple[str, str], ...]]  # the description and the attributes of an element
_SUGGESTIONS = 30  # looking for the nearest name costs a pass over all names


class Stage(IntEnum):
    """When a step of a reader runs."""

    NAMES = auto()  # rows are gathered into `gate_rows` and `component_rows`, and names become known
    PARAMETERS = auto()
    LOGIC = auto()  # gates, cut sets, settings
    EVENTS = auto()  # the component rows become events
    LAST = auto()


def _folded(name: str) -> str:
    """One spelling of letter case, spaces, dashes and accented letters."""
    if not name.isascii():
        name = re.sub("[\u2010-\u2014\u2212]", "-", unicodedata.normalize("NFC", name))
    return " ".join(name.casefold().split())


def _is_bare(name: str) -> bool:
    return name.lower() not in ("true", "false") and '"' not in name


class Names:
    """Names, found in any spelling that looks the same but for letter case, as long as only one fits."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self.exact: dict[str, None] = dict.fromkeys(names)
        self._folded: dict[str, str | None] = {}  # filled when a name is sought that is not spelt exactly
        self._are_plain = True
        self._folded_count = self._plain_count = 0  # of the names that these two hold for

    def update(self, names: Iterable[str]) -> None:
        """One by one, so that whoever gives the names can look up those before."""
        for name in names:
            self.exact[name] = None

    def _since(self, count: int) -> Iterable[str]:
        return islice(reversed(self.exact), len(self.exact) - count)

    def __call__(self, name: str) -> str | None:
        if name in self.exact:
            return name
        if self._folded_count < len(self.exact):
            for added in self._since(self._folded_count):
                key = _folded(added)
                self._folded[key] = None if key in self._folded else added
            self._folded_count = len(self.exact)
        return self._folded.get(_folded(name)) if self._folded else None

    def split(self, text: str, separators: Iterable[str] = SEPARATORS) -> list[str]:
        """At `, `; or at the first of the separators that the text has, where no name could hold that."""
        if self._plain_count < len(self.exact):
            added = " ".join(self._since(self._plain_count)) + " "
            are_words = added.count(" ") == len(self.exact) - self._plain_count
            self._are_plain &= are_words and bool(_PLAIN_NAMES.fullmatch(added))
            self._plain_count = len(self.exact)
        for separator in separators if self._are_plain else ():
            if separator in text:
                return text.split(separator)
        return text.split(", ")

    def listed(self, text: str) -> list[str]:
        """The names in `A, B, C` or `A B C`, which a plant has by the 100,000; none for a text that needs parsing."""
        words = self.split(text)
        if not self._are_plain and text in self.exact:
            return [text] if ", " not in text and _is_bare(text) else []
        for word in words:
            if word not in self.exact or not (self._are_plain or _is_bare(word)):
                return []
        return words


class SheetContext:
    """The model being read, with the ways to report on it."""

    def __init__(self, model: Model, reading: Reading, tables: list[Table]) -> None:
        self._logic = [table for table in tables if table.kind in ("gates", "cut sets")]
        self.model, self.reading, self.tables = model, reading, tables
        self.gate_rows: dict[str, SheetRow] = {}
        self.component_rows: dict[str, SheetRow] = {}
        self.parameter_rows: dict[str, SheetRow] = {}
        # Figures to compare with what the data give, each with the name of its event or gate.
        self.stated_for_events: list[tuple[str, Entry]] = []
        self.stated_for_gates: list[tuple[str, Entry]] = []
        self.comparisons: list[Callable[[SheetContext], None]] = []  # to run once the model is whole
        self.without_units: set[str] = set()  # the grids in which a unit was assumed
        self.differences = 0  # between stated and computed figures, so far
        self.names = Names()  # of events and gates
        self.parameters = Names(model.parameters)
        self.owners: set[str] = set()  # names that may have a parameter `NAME.<field>` already
        self.shared: dict[str, str] = {}  # by group in lower case, the parameter of a row that bears its name
        self._gathered: dict[str, tuple[Finding, dict[str, None]]] = {}
        self._suggested = self._named = 0
        self._ccf_groups: dict[str, str] = {}

    def tables_of(self, kind: str) -> list[Table]:
        return [table for table in self.tables if table.kind == kind]

    def report_once(self, finding: Finding, name: str = "") -> None:
        """Gather a finding that many rows may give. Its message has no full stop, since the names follow it."""
        self._gathered.setdefault(finding.message, (finding, {}))[1][name] = None
        self._named += bool(name)

    @property
    def told(self) -> int:
        """Rises with each finding that is about one row."""
        return self._named + len(self.model.provenance.findings)

    def report_gathered(self) -> None:
        """Report each gathered finding at its first place, with the names that it holds for."""
        for finding, found in self._gathered.values():
            names = [name for name in found if name]
            ending = f": {some(names, 8)}." if names else "."
            self.model.report(replace(finding, message=finding.message + ending))

    def add_component_row(self, name: str, row: SheetRow) -> None:
        """What several tables say of one component adds up."""
        known = self.component_rows.setdefault(name, row)
        if known is not row:
            for key, entries in row.entries.items():
                known.entries.setdefault(key, []).extend(entries)

    def ccf_group(self, entry: Entry) -> str:
        """Groups that differ only in case, spaces, hyphens or a final stop are one, as first spelt."""
        group = self._ccf_groups.setdefault(
            re.sub(r"[\s_-]|[.,;:*]+$", "", entry.text.casefold()), entry.text
        )
        if group != entry.text:
            message = "two spellings are taken for one CCF group"
            self.report_once(assumption("name-case", message, entry.place), f"{entry.text} as {group}")
        return group

    def is_name(self, text: str) -> bool:
        return bool(self.names(text) or self.mentioned(text))

    def nearest(self, name: str, known: Iterable[str]) -> str:
        self._suggested += 1
        return suggestion(name, known) if self._suggested <= _SUGGESTIONS else ""

    def override(self, name: str, before: str, after: str, place: str) -> None:
        before, after = (text if len(text) < 200 else f"{text[:200]}…" for text in (before, after))
        self.model.provenance.overrides.append(Override(name, before, after, place))

    def labels(self, row: SheetRow, old: Element | None) -> dict[str, Any]:
        """The description and the attributes, as keywords of an element."""
        description, attributes = self.described(row, old)
        return {"description": description, "attributes": attributes}

    def described(self, row: SheetRow, old: Element | None) -> Labels:
        description, attributes = (old.description, old.attributes) if old else ("", ())
        if "description" in row.keys:
            entry = row.entry("description")
            if isinstance(entry.cell, Unreadable):
                self.report_once(
                    note(
                        "description-not-read",
                        f"a description is left out, since its cell {entry.cell.cause}",
                        entry.place,
                    )
                )
            else:
                description = entry.text
        if "attributes" in row.keys:
            entry = row.entry("attributes")
            try:
                pairs = json.loads(entry.text)
                attributes = tuple((str(key), str(value)) for key, value in pairs)
            except (ValueError, TypeError, RecursionError):
                self.report_once(
                    note(
                        "attributes-not-read",
                        'attributes are left out unless they read [["name", "value"], ...]',
                        entry.place,
                    )
                )
        return description, attributes

    def is_note(self, row: SheetRow) -> bool:
        """Whether the row is a line of text, such as a footnote or a total, which commas may have split."""
        text = row.first.shown
        marked = NOTE.match(text)
        if not marked and len(text.split()) <= 4:
            return False
        entries = row.all(*row.entries)
        figures = any(entry.meaning.key != "name" and entry.shown[:1].isdigit() for entry in entries)
        if marked:
            is_only_the_mark = ":" in text or marked.end() >= len(text)
            like_one = not figures or (is_only_the_mark and row.first.table.kind != "parameters")
        else:
            like_one = not figures and len(entries) < 3
        if not like_one or any(squeezed(entry.shown) in MODEL_SPELLINGS for entry in row.all("model")):
            return False
        if self.names(text) or ("name" in row and self.mentioned(text)):
            return False
        if figures:
            self.report_once(
                risk(
                    "row-not-read",
                    "a row is taken for a note, and its figures were not read",
                    row.first.place,
                ),
                text[:40],
            )
            row.use()
        return True

    @cached_property
    def mentioned(self) -> Names:
        """The model's names, and what may be names in the tables of logic."""
        found = Names(self.names.exact)
        for table in self._logic:
            for column in table.having(*LISTS):
                for text in dict.fromkeys(map(shown, table.cells(column))):
                    found.update(
                        piece.strip(" /") for piece in (*re.split("[,;]", text), *re.split(r"[\s,;*]+", text))
                    )
        return found


Steps = dict[Stage, Callable[[list[Table], SheetContext], None]]  # each is given the tables of its kind
