"""Places relative to the input. A report is passed on, and its author's folders mean nothing to its readers."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace

from openpsa_uq.model.model import Model
from openpsa_uq.results.tables import Cell, Table


def short_names(names: list[str]) -> dict[str, str]:
    """Each path as its file name, with as many of its folders as it takes to tell it from the others."""
    parts = {name: re.split(r"[\\/]", name) for name in names}
    short: dict[str, str] = {}
    for depth in range(1, max(map(len, parts.values()), default=0) + 1):
        ends = {name: "/".join(pieces[-depth:]) for name, pieces in parts.items()}
        uses = Counter(ends.values())
        for name, end in ends.items():
            if uses[end] == 1:
                short.setdefault(name, end)
    return short


class Places:
    """Shortens the paths of a model's inputs, wherever a text holds one."""

    def __init__(self, model: Model) -> None:
        names = short_names([source.name for source in model.provenance.files])
        self._short = {name: short for name, short in names.items() if name != short}
        longest_first = sorted(self._short, key=len, reverse=True)
        self._pattern = re.compile("|".join(map(re.escape, longest_first)))

    def relative(self, text: str) -> str:
        if not self._short or ("/" not in text and "\\" not in text):
            return text
        return self._pattern.sub(lambda path: self._short[path[0]], text)

    def in_table(self, table: Table) -> Table:
        texts = {cell for row in table.rows for cell in row if isinstance(cell, str)}
        changed: dict[Cell, str] = {text: short for text in texts if (short := self.relative(text)) != text}
        rows = [[changed.get(cell, cell) for cell in row] for row in table.rows] if changed else table.rows
        return replace(table, rows=rows, note=self.relative(table.note))
