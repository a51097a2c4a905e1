"""Cells as XML attributes and text.

An element keeps its attributes as one string: a tree of lxml nodes takes ten times the memory of the file.
"""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from html import escape

from openpsa_uq.reports.content import printable
from openpsa_uq.results.tables import Cell

# A parser would make these plain spaces.
_SPACES = str.maketrans({"\t": "&#9;", "\n": "&#10;", "\r": "&#13;"})


@dataclass(slots=True)
class Element:
    """`attributes` and `text` are escaped already."""

    tag: str
    attributes: str = ""
    text: str | None = None
    children: list[Element] = field(default_factory=list)

    def lines(self, indent: str = "") -> Iterator[str]:
        opening = f"{indent}<{self.tag}{self.attributes}"
        if self.children:
            yield f"{opening}>\n"
            for child in self.children:
                yield from child.lines(f"{indent}  ")
            yield f"{indent}</{self.tag}>\n"
        else:
            yield f"{opening}/>\n" if self.text is None else f"{opening}>{self.text}</{self.tag}>\n"


def _text(cell: Cell) -> str:
    """Numbers are xsd:double, with every digit."""
    if isinstance(cell, float):
        return float.__repr__(cell).replace("inf", "INF")
    if isinstance(cell, bool):
        return "true" if cell else "false"
    return _escaped(str(cell))


@lru_cache(maxsize=16_384)  # the same names come in table after table
def _escaped(text: str) -> str:
    return escape(printable(text)).translate(_SPACES)


def _is_defined(cell: Cell) -> bool:
    return cell is not None and not (isinstance(cell, float) and math.isnan(cell))


def add(
    parent: Element, tag: str, text: Cell = None, /, cells: Iterable[tuple[str, Cell]] = (), **named: Cell
) -> Element:
    """A new child. An undefined value gives no attribute; `_` in a keyword stands for `-`."""
    pairs = [*((name.replace("_", "-"), cell) for name, cell in named.items()), *cells]
    defined = [f' {name}="{_text(cell)}"' for name, cell in pairs if _is_defined(cell)]
    parent.children.append(Element(tag, "".join(defined), None if text is None else _text(text)))
    return parent.children[-1]


def attribute_name(key: str, taken: Collection[str]) -> str:
    """A column's key as an XML name. Keys may come from the model, as in a sweep over `BV*.rate`."""
    name = re.sub(r"[^A-Za-z0-9_.-]", "_", key)
    if not re.match(r"(?!xml)[a-z_]", name, re.IGNORECASE):
        name = f"_{name}"
    while name in taken:
        name += "_"
    return name
