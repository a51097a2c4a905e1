"""Tables of results, and how their cells are shown."""

from __future__ import annotations

import html
import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    import pandas as pd

Cell = str | float | int | bool | None  # None is undefined; infinity is a float; NaN never appears
Style = Literal["text", "scientific", "number", "integer", "share"]

NOTEBOOK_ROWS = 20
UNDEFINED = "n/a"  # in a list of figures, where a blank would look like an oversight
RESULT_UNIT = (
    "that of the result"  # the unit of a column that is a probability or a frequency as its target is
)


def fitting_style(number: float, style: Style) -> Style:
    """`style`, unless it would show this number as 0 or as a long row of digits."""
    size = abs(number)
    if style == "text":
        style = "integer" if number == int(number) else "number"
    if size >= (1e15 if style == "integer" else 1e6) or (style == "number" and 0 < size < 1e-2):
        return "scientific"
    return "integer" if style == "number" and size >= 999.95 else style


def shown(cell: Cell, style: Style = "scientific") -> str:
    """A cell as people read it."""
    if cell is None or isinstance(cell, str):
        return cell or ""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, int) and abs(cell) >= 10**24:  # a count may be beyond the range of floats
        return f"{Decimal(cell):.3e}".replace("+", "")
    if isinstance(cell, int) and style in ("integer", "text"):
        return f"{cell:,}"
    if not math.isfinite(cell):
        return {math.inf: "Infinity", -math.inf: "-Infinity"}.get(cell, "")
    match fitting_style(cell, style):
        case "share":
            if 0 < cell < 5e-4 or 0.9995 <= cell < 1:  # neither impossible nor certain
                return "< 0.1 %" if cell < 0.5 else "> 99.9 %"
            return f"{100 * cell:.1f} %"
        case "integer":
            return f"{cell:,.0f}"
        case "number":
            return f"{cell:.4g}"
    digits, exponent = f"{cell:.3e}".split("e")
    if cell == 0:
        return "0"
    return f"{digits}e{int(exponent)}" if int(exponent) else digits


@dataclass(frozen=True)
class Column:
    """`key` is the name in data frames, JSON and XML. A `share` is a fraction, shown as a percentage.

    A text column with the key `event` or `component` holds the name of an event, and one with the key `events`
    a cut set. The reports add their descriptions, and the page links them.
    """

    key: str
    heading: str
    style: Style = "scientific"
    unit: str = ""  # such as "per hour", or RESULT_UNIT


@dataclass(frozen=True)
class Table:
    """Tables of one `key` have the same columns, so that those of several targets can be stacked."""

    key: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    note: str = ""

    def records(self) -> list[dict[str, Cell]]:
        keys = [column.key for column in self.columns]
        return [dict(zip(keys, row, strict=True)) for row in self.rows]

    def units(self, result_unit: str | None = None) -> dict[str, str]:
        """The unit of each column that has one. `result_unit` is that of the target: "" for a probability."""
        units = {}
        for column in self.columns:
            if column.unit == RESULT_UNIT and result_unit is not None:
                units[column.key] = result_unit or "probability"
            elif column.unit == RESULT_UNIT and any(other.key == "unit" for other in self.columns):
                units[column.key] = "by row, in the column unit"
            elif column.unit:
                units[column.key] = column.unit
            elif column.style == "share":
                units[column.key] = "fraction"
        return units

    def to_frame(self, result_unit: str | None = None) -> pd.DataFrame:
        """Its `attrs` hold the `title`, and the `headings` and `units` by column."""
        import pandas as pd

        frame = pd.DataFrame(list(self.rows), columns=[column.key for column in self.columns])
        headings = {column.key: column.heading for column in self.columns}
        frame.attrs.update(title=self.title, headings=headings, units=self.units(result_unit))
        return frame

    def only(self, keys: Collection[str]) -> Table:
        """The table with these columns alone."""
        kept = [place for place, column in enumerate(self.columns) if column.key in keys]
        if len(kept) == len(self.columns):
            return self
        rows = [[row[place] for place in kept] for row in self.rows]
        return replace(self, columns=[self.columns[place] for place in kept], rows=rows)

    def without_blank_columns(self) -> Table:
        places = enumerate(self.columns)
        return self.only(
            [c.key for place, c in places if any(row[place] not in (None, "") for row in self.rows)]
        )

    @property
    def upright(self) -> bool:
        """Whether it is one row of figures, which reads best as a list of headings and values."""
        if len(self.rows) != 1 or len(self.columns) <= 2:
            return False
        first = self.columns[0]
        return first.style != "text" and first.key != "rank"  # a ranking of one is still a ranking

    def head(self, count: int, advice: str = "") -> Table:
        """The first rows, with a note that says so if there are more."""
        if len(self.rows) <= count:
            return self
        notice = f"Only the first {count:,} of {len(self.rows):,} rows are shown. {advice}"
        return replace(self, rows=self.rows[:count], note=f"{notice.strip()} {self.note}".strip())

    def to_html(self) -> str:
        def cell(tag: str, text: str, style: Style) -> str:
            side = "left" if style == "text" else "right"
            return f'<{tag} style="text-align:{side}">{html.escape(text)}</{tag}>'

        blank = UNDEFINED if self.upright else ""
        heads = [cell("th", c.heading, "text" if self.upright else c.style) for c in self.columns]
        rows = [
            [
                cell("td", shown(value, c.style) or blank, "number" if self.upright else c.style)
                for value, c in zip(row, self.columns, strict=True)
            ]
            for row in self.rows
        ]
        if self.upright:
            top, rows = "", [list(pair) for pair in zip(heads, rows[0], strict=True)]
        else:
            top = f"<thead><tr>{''.join(heads)}</tr></thead>"
        body = "\n".join(f"<tr>{''.join(row)}</tr>" for row in rows)
        note = f'<p class="note">{html.escape(self.note)}</p>' if self.note else ""
        table = f'<div class="table"><table>{top}<tbody>{body}</tbody></table></div>'
        return f"<h4>{html.escape(self.title)}</h4>{note}{table}"

    def _repr_html_(self) -> str:
        return self.head(NOTEBOOK_ROWS, "to_frame() has them all.").to_html()
