"""pandas frames as tables: each is read like a sheet, and a model gives its sheets back as frames."""

from __future__ import annotations

import datetime
import hashlib
import math
import numbers
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from openpsa_uq.formats.grid import Cell, Grid, Unreadable
from openpsa_uq.model.model import InputFile, Model

if TYPE_CHECKING:
    import pandas as pd

_WHOLE_FLOATS = 2**53  # a larger whole number, such as a tag, would lose digits as a float


@dataclass
class FrameGrid(Grid):
    """A frame's headings, then its rows. Places go by the frame's own labels."""

    row_labels: Sequence[str] = ()

    @property
    def name(self) -> str:
        return self.file

    def places_in(self, column: int) -> Callable[[int], str]:
        headings = self.rows[0]
        heading = headings[column] if column < len(headings) else None
        of_column = f"column '{heading}'" if heading else f"column {column}"

        def place(row: int) -> str:
            if 0 < row <= len(self.row_labels):
                return f"{self.name}, row {self.row_labels[row - 1]}, {of_column}"
            return f"{self.name}, {of_column}"

        return place

    def record(self) -> InputFile:
        """A frame has no file, so the checksum is that of its cells."""
        return InputFile(self.name, hashlib.sha256(repr(self.rows).encode()).hexdigest(), "pandas frame", "")


def is_frame(given: object) -> bool:
    """Without importing pandas, which is slow: whoever has a frame has imported it."""
    pandas = sys.modules.get("pandas")
    if pandas is not None and isinstance(given, pandas.Series):
        return bool(pandas.api.types.is_numeric_dtype(given))  # a series of texts is a list of paths
    return pandas is not None and isinstance(given, pandas.DataFrame)


def to_grid(table: pd.DataFrame | pd.Series, name: str) -> FrameGrid:
    """`name` serves as a sheet's name does. A series is a frame of one column."""
    import pandas as pd

    frame = table.to_frame() if isinstance(table, pd.Series) else table
    units = frame.attrs.get("units")
    columns = [(_heading_with_unit(label, units), column.array) for label, column in frame.items()]
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    headings = [heading for heading, _ in columns]
    from_index = [
        (_heading(level.name), level.array)
        for level in levels
        if level.name is not None and _heading(level.name) not in headings
    ]
    if not from_index and frame.index.inferred_type == "string" and not _has_names(headings):
        from_index = [("Name", frame.index.array)]
    columns = from_index + columns
    rows: list[list[Cell]] = [[heading for heading, _ in columns]]
    rows += map(list, zip(*(map(_cell, values) for _, values in columns), strict=True))
    return FrameGrid(f"frame {name}", name, rows, row_labels=_row_labels(frame.index))


def _row_labels(index: pd.Index) -> list[str]:
    """Labels that repeat, as after `concat`, are told apart by their positions."""
    if index.is_unique:
        return list(map(str, index))
    return [f"{label} (position {position})" for position, label in enumerate(index)]


def _heading_with_unit(label: object, units: object) -> str:
    """`units` is the frame's `attrs["units"]`. A unit that the heading itself gives stands."""
    from openpsa_uq.formats.sheets.recognition.headings import heading

    text = _heading(label)
    unit = units.get(label) if isinstance(units, Mapping) else None
    if unit in (None, "", "probability", "fraction") or heading(text).unit:
        return text
    return f"{text} ({unit})"


def _heading(label: object) -> str:
    """The levels of a heading, such as ("Rate", "per hour"), are read as one."""
    if isinstance(label, tuple):
        return " ".join(str(level) for level in label if not str(level).startswith("Unnamed:")).strip()
    return "" if str(label).startswith("Unnamed:") else str(label)


def _has_names(headings: Iterable[str]) -> bool:
    from openpsa_uq.formats.sheets.recognition.headings import heading

    return any(heading(text).key in ("name", "gate", "parameter", "setting") for text in headings)


def _cell(value: Any) -> Cell:
    import numpy as np
    import pandas as pd

    if isinstance(value, str):
        return str(value) if value.strip() else None
    if isinstance(value, list | tuple | set | frozenset | np.ndarray):
        return _names(value)
    if pd.isna(value):
        return None
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, datetime.timedelta | np.timedelta64):
        return f"{pd.Timedelta(value).total_seconds() / 3600!r} h"
    if isinstance(value, numbers.Integral):
        return float(value) if abs(int(value)) <= _WHOLE_FLOATS else str(value)
    if isinstance(value, numbers.Real | Decimal):
        # By way of its text, the 32-bit float 0.1 stays 0.1.
        number = float(str(value)) if isinstance(value, np.floating) else float(value)
        return number if math.isfinite(number) else Unreadable("is infinite", str(value))
    return Unreadable(f"holds a {type(value).__name__}, which is neither a number nor text", str(value)[:60])


def _names(names: Iterable[Any]) -> Cell:
    """A list in a cell holds the inputs of a gate, or the events of a cut set."""
    from openpsa_uq.formats.sheets.reading.logic_text import spell_logic
    from openpsa_uq.model.logic import negation

    texts = []
    for name in map(_cell, names):
        if isinstance(name, float) and name.is_integer():  # pandas turns whole numbers beside NaN into floats
            texts.append(str(int(name)))
        elif isinstance(name, str | float):
            texts.append(str(name))
        else:
            return Unreadable("holds a list with a gap, or with something that is no name", str(names)[:60])
    if isinstance(names, set | frozenset):
        texts.sort()
    literals = (negation(text[1:]) if text.startswith("/") else text for text in texts)
    return ", ".join(map(spell_logic, literals)) or None


def to_frames(model: Model) -> dict[str, pd.DataFrame]:
    """The tables of the model workbook, by the names of their sheets."""
    import pandas as pd

    from openpsa_uq.formats.sheets.writing.model_sheets import model_tables

    frames = {}
    for table in model_tables(model):
        columns, rows = table.cells(for_csv=False)
        frames[table.name] = pd.DataFrame(rows, columns=[heading for _, heading in columns])
    return frames
