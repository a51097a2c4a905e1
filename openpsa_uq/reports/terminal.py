"""The summary for a terminal. It leads with the answer and stays short, whatever the model's size."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import rich.table
from rich.console import Console, ConsoleOptions, RenderableType, RenderResult
from rich.segment import Segment
from rich.text import Text

from openpsa_uq.reports.content import printable
from openpsa_uq.reports.summary import Summary, labelled, summarise
from openpsa_uq.results.run import Run
from openpsa_uq.results.tables import Table, shown
from openpsa_uq.wording import counted

_RISKS = 4
_REMARKS = 3
_WHERE = "Every report (-o FILE, --json) lists all findings."
_TONES = {"met": "bold green", "unsure": "bold yellow", "missed": "bold red"}
_IN_A_FIGURE = re.compile(r"(?<=\d) (?=%|h\b)|(?<=[<>]) (?=\d)|(?<=SIL) (?=\d)")
_TIE = "\uffff"  # stands for such a space while Rich breaks the lines; no printable text holds it
_PLAIN = {
    "×": "*", "·": "*", "≤": "<=", "≥": ">=", "≈": "~", "−": "-", "–": "-", "—": "-", "→": "->", "…": "...",
    "±": "+/-", "∞": "Infinity", "²": "^2", "‘": "'", "’": "'", "“": '"', "”": '"',
}  # fmt: skip


def summary(run: Run) -> RenderableType:
    return _Summary(summarise(run, brief=True))


def encodable(text: str, encoding: str) -> str:
    """The text in characters that the console has: λ becomes `lambda` where there is no λ."""

    def spelled(character: str) -> str:
        if character.encode(encoding, "ignore"):
            return character
        if (name := unicodedata.name(character, "")).startswith("GREEK"):
            return name.split()[-1].lower().replace("lamda", "lambda")
        return _PLAIN.get(character) or character.encode("ascii", "backslashreplace").decode()

    text = printable(text).replace("\r", " ")
    return text if text.isascii() else "".join(map(spelled, text))


@dataclass(frozen=True)
class _Summary:
    content: Summary

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        for part in self._parts(options.encoding):
            for piece in console.render(part, options):
                yield Segment(piece.text.replace(_TIE, " "), piece.style)

    def _parts(self, encoding: str) -> Iterator[RenderableType]:
        def text(words: str, style: str = "") -> Text:
            return Text(_IN_A_FIGURE.sub(_TIE, encodable(words, encoding)), style, overflow="fold")

        content = self.content
        yield text(content.answer, "bold")
        if content.verdict:
            yield text(content.verdict.text, _TONES[content.verdict.tone])
        yield from (text(labelled(risk), "yellow") for risk in content.risks[:_RISKS])
        if more := content.risks[_RISKS:]:
            yield text(f"And {counted(len(more), 'more risk')}. {_WHERE}", "yellow")
        yield from _block(content.overall, content.overall_tables, text)
        yield from _block(content.statements, [content.overview] if content.overview else [], text)
        if content.remarks:
            yield Text()
            yield from (text(line, "dim") for line in _remarks(content))


def _block(statements: list[str], tables: list[Table], text: Callable[..., Text]) -> Iterator[RenderableType]:
    if statements:
        yield Text()
        yield from map(text, statements)
    for table in tables:
        yield Text()
        yield text(table.title, "bold")
        yield _table(table, text)
        if table.note:
            yield text(table.note, "dim")


def _remarks(content: Summary) -> list[str]:
    """A few are given in full. Of many, only the first is, so that they do not bury the result."""
    remarks = content.remarks
    if len(remarks) <= _REMARKS:
        return list(map(labelled, remarks))
    severities = Counter(remark.severity for remark in remarks[1:])
    rest = " and ".join(counted(count, f"more {severity}") for severity, count in severities.items())
    return [labelled(remarks[0]), f"And {rest}. {_WHERE}"]


def _table(table: Table, text: Callable[[str], Text]) -> rich.table.Table:
    drawn = rich.table.Table(box=None, header_style="dim", padding=(0, 0, 0, 2))
    for column in table.columns:
        drawn.add_column(
            text(column.heading), justify="left" if column.style == "text" else "right", overflow="fold"
        )
    for row in table.rows:
        drawn.add_row(*(text(shown(cell, c.style)) for cell, c in zip(row, table.columns, strict=True)))
    return drawn
