"""CSV and TSV, with whichever of comma, semicolon, tab and bar stands between the cells."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Callable
from itertools import islice
from typing import cast

from openpsa_uq import limits
from openpsa_uq.errors import InputError
from openpsa_uq.formats.grid import Cell
from openpsa_uq.formats.sheets.cells.text import is_number
from openpsa_uq.formats.sheets.containers.builder import Sheet
from openpsa_uq.formats.sources import Source

_DELIMITERS = ",;\t|"
_DECLARED = re.compile(r'"?sep=([,;\t|])"?[,;\t ]*\n', re.IGNORECASE)  # Excel's hint in a first line


def sample(text: str, is_heading: Callable[[str], bool]) -> tuple[str, list[list[Cell]]]:
    """The delimiter that shows the most known headings, or else the most even rows; and the first rows."""
    lines = text[:100_000].split("\n")

    def rows(delimiter: str) -> list[list[Cell]]:
        return [list(row) for row in islice(csv.reader(lines, delimiter=delimiter), 100)]

    def merit(delimiter: str) -> tuple[int, int, int]:
        found = [row for row in rows(delimiter) if len(row) > 1]
        known = max((sum(1 for cell in row[:200] if is_heading(str(cell))) for row in found), default=0)
        widths = Counter(map(len, found))
        even_rows, width = max(((count, width) for width, count in widths.items()), default=(0, 0))
        return (known if known > 1 else 0), even_rows, width

    declared = _DECLARED.match(text)
    delimiter = declared[1] if declared else max(_DELIMITERS, key=merit)
    return delimiter, rows(delimiter)


def _check_end(source: Source, rows: list[list[Cell]]) -> None:
    """Some programs end the last line and others do not, so it takes a second sign to refuse the file."""
    *above, last = rows
    widths = [len(row) for row in above if any(row)]
    short = bool(widths) and len(last) < widths[-1]
    if short and len(last) > 1 and len(widths) > 2 and len(set(widths)) == 1:
        raise InputError(
            "the last row has fewer cells than all others and no line end, so the file is cut off. "
            "If it is whole, end the line.",
            source.end,
        )
    # Of a number, what is left of it is a number too.
    source.doubtful_end = short or is_number(last[-1])


def read(source: Source, is_heading: Callable[[str], bool]) -> Sheet:
    delimiter, _ = sample(source.text, is_heading)
    csv.field_size_limit(max(csv.field_size_limit(), limits.FILE_BYTES))
    end = "\0"  # no text holds it, so it ends up inside a cell only after a quote that was never closed
    reader = csv.reader(io.StringIO(f"{source.text}\n{end}"), delimiter=delimiter, skipinitialspace=True)
    rows = cast("list[list[Cell]]", [row if all(row) else [cell or None for cell in row] for row in reader])
    if rows.pop() != [end]:
        raise InputError(
            "a quotation mark is not closed; the file may be cut off.", source.line(len(rows) + 1)
        )
    if source.unended_line:
        _check_end(source, rows)
    return Sheet(source.name, "", rows, delimiter, source.named)
