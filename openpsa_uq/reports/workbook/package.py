"""Short cuts through XlsxWriter, for large tables and charts. No other module touches its private parts."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.packager import Packager
from xlsxwriter.utility import xl_col_to_name, xl_rowcol_to_cell

_COMPRESSION = 2  # 40 % of the usual level's time, for a file that is a sixth larger


class Worksheet(xlsxwriter.worksheet.Worksheet):
    """A sheet that can end in rows of ready XML, since XlsxWriter takes far longer for a cell."""

    unwritten_rows = ""
    _last_row = 0

    def number_template(self, look: Any) -> str:
        """The XML of a number in this format, as a template for the % operator."""
        return f's="{look._get_xf_index()}"><v>%.16G</v></c>'

    def text_cell(self, text: str, look: Any) -> str:
        """The XML of a text. XlsxWriter escapes it, in its table of strings."""
        if not text:
            return f's="{look._get_xf_index()}"/>'
        index = self.str_table._get_shared_string_index(text)
        self.str_table.count -= 1  # `end_with` counts its uses
        return f's="{look._get_xf_index()}" t="s"><v>{index}</v></c>'

    def end_with(self, first_row: int, heights: Sequence[float], columns: Sequence[Iterable[str]]) -> None:
        """Rows below all others, from the XML of their cells. Their heights are in points."""
        cells = "".join(
            f'<c r="{xl_col_to_name(place)}{{0}}" {{{place + 2}}}' for place in range(len(columns))
        )
        row = f'<row r="{{0}}" ht="{{1}}" customHeight="1">{cells}</row>'
        numbers = map(str, range(first_row + 1, first_row + 1 + len(heights)))
        self.unwritten_rows = "".join(map(row.format, numbers, heights, *columns))
        self.str_table.count += self.unwritten_rows.count('t="s"')
        self._last_row = first_row + len(heights) - 1

    def _write_dimension(self) -> None:
        if self.unwritten_rows:
            self.fh.write(f'<dimension ref="A1:{xl_rowcol_to_cell(self._last_row, self.dim_colmax)}"/>')
        else:
            super()._write_dimension()

    def _write_rows(self) -> None:
        super()._write_rows()
        self.fh.write(self.unwritten_rows)
        self.unwritten_rows = ""


def _write_numbers(chart: Any, numbers: Sequence[str]) -> None:
    """A chart's own copy of the numbers of a series."""
    points = "".join(
        f'<c:pt idx="{index}"><c:v>{number}</c:v></c:pt>' for index, number in enumerate(numbers)
    )
    start = f'<c:formatCode>General</c:formatCode><c:ptCount val="{len(numbers)}"/>'
    chart.fh.write(f"<c:numCache>{start}{points}</c:numCache>")


class _Parts(Packager):
    """Keeps the parts of the package, where XlsxWriter would zip them with no choice of compression."""

    def _create_package(self) -> list[Any]:
        self.made = super()._create_package()
        return []


class Workbook(xlsxwriter.Workbook):
    def __init__(self, default_format: dict[str, Any]) -> None:
        super().__init__(io.BytesIO(), {"in_memory": True, "default_format_properties": default_format})
        self._parts = _Parts()

    def _get_packager(self) -> _Parts:
        return self._parts

    def add_chart(self, options: dict[str, str]) -> Any:
        chart = super().add_chart(options)
        chart._write_num_cache = partial(_write_numbers, chart)
        return chart

    def save(self, path: Path) -> None:
        self.close()
        if any(sheet.unwritten_rows for sheet in self.worksheets()):
            raise RuntimeError(f"XlsxWriter {xlsxwriter.__version__} would leave out the rows of the tables.")
        with zipfile.ZipFile(path, "w") as archive:
            for content, name, _ in self._parts.made:  # a ZipInfo has a fixed date
                archive.writestr(
                    zipfile.ZipInfo(name), content.getvalue(), zipfile.ZIP_DEFLATED, _COMPRESSION
                )
