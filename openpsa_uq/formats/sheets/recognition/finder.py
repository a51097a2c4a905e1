"""Finds the tables in a sheet by their headings, and says what kind each is."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import lru_cache
from itertools import groupby, islice, zip_longest
from pathlib import PureWindowsPath

from openpsa_uq.errors import InputError
from openpsa_uq.formats.grid import Cell, Grid
from openpsa_uq.formats.sheets.cells.text import is_number, shown, squeezed
from openpsa_uq.formats.sheets.containers.builder import Sheet
from openpsa_uq.formats.sheets.recognition.headings import (
    COMPONENT_DATA,
    FIGURES,
    LISTS,
    RATE_PARTS,
    Heading,
    title,
)
from openpsa_uq.formats.sheets.recognition.headings import heading as shared_heading
from openpsa_uq.formats.sheets.recognition.kind import Headings, Kind
from openpsa_uq.formats.sheets.recognition.mappings import Mappings
from openpsa_uq.formats.sheets.recognition.setting_names import option
from openpsa_uq.formats.sheets.recognition.spellings import SPELLINGS
from openpsa_uq.formats.sheets.recognition.table import Column, Table, UsedCells
from openpsa_uq.model.components import FIELDS
from openpsa_uq.model.expressions.units import parse_scale, parse_unit

HELP_TITLE = "How to fill in this workbook"
_NAMES = ("name", "event", "gate", "parameter", "setting", "scenario", "subsystem", "function", "node")
_QUANTITIES = ("probability", "frequency", "rate")
_QUALIFIER = re.compile(
    r"(?i)\b(safe|spurious|success|detected|undetected|dangerous|old|previous|target|required)\b"
)
_SIDE_BY_SIDE = 50  # tables in one row of headings; each costs a pass over the rows below


def _as_read_by(kind: Kind, columns: list[Column]) -> list[Column]:
    """A heading that no kind knows means nothing in this one either."""
    own = []
    for column in columns:
        meaning = _own_meaning(kind, column.mapped or column.text) if column.meaning.key else None
        if meaning is None and column.meaning.key not in SPELLINGS:
            meaning = shared_heading(column.mapped or column.text) if column.meaning.key else None
        if meaning and column.mapped:
            meaning = meaning._replace(unit=column.meaning.unit, unit_text=column.meaning.unit_text)
        own.append(Column(column.index, column.text, meaning, column.mapped) if meaning else column)
    return own


@lru_cache(maxsize=4096)
def _own_meaning(kind: Kind, text: str) -> Heading | None:
    """None where the kind reads the heading as all do, so that what a second row of headings says is kept."""
    meaning = kind.heading(text)
    return None if meaning == shared_heading(text) else meaning


def _table(kind: Kind, grid: Grid, row: int, columns: list[Column]) -> Table:
    columns = _as_read_by(kind, columns)
    keys = {column.meaning.key for column in columns}
    context = dict(kind.renamed)
    if kind.name == "components" and "shape" in keys and not keys & {"second_shape", "ccf_group"}:
        context["beta"] = "second_shape"
    chosen = {context.get(c.meaning.key, c.meaning.key) for c in columns if c.mapped}
    own: list[Column] = []
    for column in columns:
        meaning = column.meaning
        if (
            kind.name == "components"
            and squeezed(column.text.split("(")[0]) == "sd"
            and keys & set(RATE_PARTS)
        ):
            meaning = meaning._replace(key="rate_sd")  # not the standard deviation
        is_ccf = meaning.key == "beta" and (
            meaning.rank or (meaning.unit and meaning.unit.dimension == "fraction")
        )
        if meaning.key in context and not is_ccf:
            rank = 0
            if context[meaning.key] == "name":  # Gate wins over Name, and Name over Event
                rank = -1 if meaning.key in ("gate", "parameter", "setting") else 50
            quantity = meaning.key if context[meaning.key] == "value" and meaning.key in FIELDS else ""
            meaning = meaning._replace(key=context[meaning.key], rank=rank, quantity=quantity)
        displaced = meaning.key in chosen and not column.mapped and meaning.key != "percentile"
        if displaced or not kind.reads(meaning.key):
            meaning = Heading()
        if own and own[-1].meaning.key in LISTS:  # a list goes on under empty headings
            own += (replace(own[-1], index=index) for index in range(own[-1].index + 1, column.index))
        own.append(Column(column.index, column.text, meaning, column.mapped))
    return Table(kind.name, grid, row, own)


def _blocks(columns: list[Column]) -> list[list[Column]]:
    """Runs of headings with no empty cell between them."""
    runs = groupby(enumerate(columns), lambda pair: pair[1].index - pair[0])
    return [[column for _, column in run] for _, run in runs]


class _Finder:
    def __init__(self, grid: Grid, mappings: Mappings) -> None:
        self._grid, self._mappings = grid, mappings
        self._merged = grid.merged if isinstance(grid, Sheet) else {}
        self._title = (grid.sheet or PureWindowsPath(grid.file).stem).lower()

    def _texts(self, row: int) -> list[str]:
        cells = self._grid.rows[row] if row < len(self._grid.rows) else []
        return [" ".join(shown(cell).split()) if cell is not None else "" for cell in cells]

    def _under(self, index: int, top: str, below: str) -> Column | None:
        """The column whose heading is `top` with a unit or a subheading below it; None if that means nothing."""
        unit = below.strip("()[] ")
        joined = self._mappings.column(
            index, f"{top} ({unit})" if parse_unit(unit) else f"{top} {below}".strip()
        )
        bracketed = re.search(r"[(\[].*[)\]]", top[:200])
        if bracketed and not joined.meaning.key:  # the unit above belongs after the words below
            words = f"{top.replace(bracketed[0], '').strip()} {below}"
            joined = self._mappings.column(index, f"{words} {bracketed[0]}")
        if joined.meaning.key:
            return joined
        alone, above = self._mappings.column(index, below), self._mappings.heading(top)
        if alone.meaning.key in ("", "top"):  # TOP is the first gate
            return None
        if above.key in FIELDS and above.key not in _QUANTITIES and alone.meaning.key in FIGURES:
            is_mean = alone.meaning.key == "mean"  # the Min of an MTTR is not that of the row's rate
            return Column(index, f"{top} {below}", above if is_mean else Heading())
        if bracketed and alone.meaning.unit is None:
            with_unit = self._mappings.column(index, f"{below} {bracketed[0]}")
            alone = with_unit if with_unit.meaning.unit else alone
        if (
            _QUALIFIER.search(top)
            and alone.meaning.key in COMPONENT_DATA
            and not alone.meaning.key.startswith("rate_")
        ):
            alone.meaning = alone.meaning._replace(remark=top)
        return alone

    def _two_rows(self, row: int, is_table: bool) -> list[Column] | None:
        """Headings with units or subheadings in the row below. The heading of the names stands in one of the two.

        `is_table` is whether the upper row heads a table by itself, so that names below it are data.
        """
        spanning = ""  # a heading over several subheadings, in a file that cannot merge cells
        columns, is_helped, is_qualified, name_rows = [], False, False, set()
        for index, (top, below) in enumerate(
            zip_longest(self._texts(row), self._texts(row + 1), fillvalue="")
        ):
            is_subheading = self._mappings.heading(below).key in (*FIGURES, *RATE_PARTS)
            spanning = (top or spanning) if is_subheading else ""
            top = top or spanning
            column = self._mappings.column(index, top)
            is_name = column.meaning.key in _NAMES
            spanned = below == top and (column.meaning.key != "name" or (row + 1, index) in self._merged)
            is_helped |= below in ("[-]", "(-)") and not is_name  # in a row of units, no unit
            labels_units = is_name and squeezed(below) in ("unit", "units", "einheit", "unite")
            if below.strip("()[] -–") and not (spanned or labels_units):
                better = self._under(index, top, below)
                is_figure = is_number(below) and (better is None or better.meaning.key == "event_value")
                if is_name or is_figure:
                    return None
                if better is None and column.meaning.key:
                    column.meaning = column.meaning._replace(remark=below)
                elif better is None:
                    column.text = f"{top} {below}".strip()
                else:
                    is_helped, is_qualified = (
                        True,
                        is_qualified or bool(column.meaning.key and better.text != below),
                    )
                    column = better
            if column.meaning.key in _NAMES:
                name_rows.add("upper" if is_name else "lower")
            if column.text:
                columns.append(column)
        return (
            columns
            if ("upper" in name_rows and is_helped) or (name_rows and is_qualified and not is_table)
            else None
        )

    def _with_row_above(self, columns: list[Column], row: int) -> tuple[list[Column], int]:
        """Units, or a word such as Safe, may stand above the headings. Gives the number of heading rows too."""
        above = {
            index: text.strip("()[] ") for index, text in enumerate(self._texts(row)) if text.strip("()[] -")
        }
        of_data = {column.index for column in columns if column.meaning.key in COMPONENT_DATA}
        of_data -= {column.index for column in columns if column.mapped}
        if above and above.keys() <= of_data and all(parse_unit(t) or parse_scale(t) for t in above.values()):
            return [
                self._mappings.column(c.index, f"{c.text} ({above[c.index]})") if c.index in above else c
                for c in columns
            ], 2
        for column in columns if columns[0].index not in above else ():  # else it is a title, or a label
            if column.meaning.key in (*_QUANTITIES, "mtbf") and _QUALIFIER.search(
                above.get(column.index, "")
            ):
                column.meaning = column.meaning._replace(remark=above[column.index])
        return columns, 1

    def _kinds(self, columns: list[Column], row: int) -> list[Kind]:
        """The first kind that recognises the headings, and any that it says the rows hold besides."""
        for kind in self._mappings.kinds:
            headings = Headings(_as_read_by(kind, columns), self._title, self._grid, row)
            if kind.recognises(headings):
                also = kind.also(headings)
                return [kind, *(other for other in self._mappings.kinds if other.name == also)]
        return []

    def at(self, row: int, current: list[Table]) -> list[Table]:
        """The tables whose headings are in this row."""
        if not any(map(self._mappings.may_head, self._texts(row))):
            return []
        columns = [self._mappings.column(i, text) for i, text in enumerate(self._texts(row)) if text]
        keys = {column.meaning.key for column in columns} - {""}
        numbers = any(is_number(column.text) and not column.meaning.key for column in columns)
        if not current and "setting" in self._title and len(columns) > 1 and option(columns[0].text):
            pair = [
                Column(c.index, title(k), Heading(k))
                for c, k in zip(columns, ("name", "value"), strict=False)
            ]
            return [Table("settings", self._grid, row, pair, [row], heading_rows=0)]
        in_cut_sets = bool(current) and current[0].kind == "cut sets"
        if not keys or (numbers and (current or len(keys) < 2)) or (in_cut_sets and keys == {"events"}):
            return []
        height = 1
        alone = self._kinds(columns, row)
        if not any(kind.one_heading_row for kind in alone) and (joined := self._two_rows(row, bool(alone))):
            columns, row = joined, row + 1
            height, alone = 2, self._kinds(joined, row)
        elif alone and row and not current:
            columns, height = self._with_row_above(columns, row - 1)
        runs = _blocks(columns)
        blocks = [(run, kinds) for run in runs if len(runs) > 1 and (kinds := self._kinds(run, row))]
        if len(blocks) > _SIDE_BY_SIDE:
            raise InputError(
                f"more than the limit of {_SIDE_BY_SIDE} tables stand side by side.", self._grid.place(row, 0)
            )
        starts = [0, *(block[0].index for block, _ in blocks[1:]), None]
        if len(blocks) < 2:
            blocks = [(columns, alone)]
        tables = []
        for (_, kinds), start, end in zip(blocks, starts, starts[1:], strict=False):
            own = [c for c in columns if (start or 0) <= c.index and (end is None or c.index < end)]
            for kind in kinds:
                tables.append(_table(kind, self._grid, row, own))
                tables[-1].start, tables[-1].end = start or 0, end
                tables[-1].heading_rows = height
        return tables


def _is_title(table: Table) -> bool:
    """A lone `Cut sets` just above real headings is their title."""
    return len(table.rows) < 15 and len({column.text for column in table.columns}) == 1


def _goes_on(cells: list[Cell], lead: str) -> bool:
    """A quick test of most rows: two different cells are no line of text, and the first is not the heading."""
    if len(cells) < 2 or (first := cells[0]) == (second := cells[1]):
        return False
    if isinstance(first, str) and isinstance(second, str) and first.isascii() and second.isascii():
        return first.strip() not in ("", lead) and second.strip() != ""
    return shown(first) not in ("", lead) and shown(second) != ""


def is_help(grid: Grid) -> bool:
    """The help sheet of a template holds example tables."""
    return bool(grid.rows) and grid.rows[0][:1] == [HELP_TITLE]


def find_tables(grid: Grid, mappings: Mappings) -> list[Table]:
    """A new table may start after an empty row or a line of text, or where the headings are repeated."""
    finder = _Finder(grid, mappings)
    tables: list[Table] = []
    current: list[Table] = []
    after_gap = True
    used = UsedCells(len(grid.rows))
    lead = None  # the first heading, while no other text can start a table
    for row, cells in enumerate(grid.rows):
        if current and row <= current[0].heading_row:
            continue
        if lead is not None and _goes_on(cells, lead):
            for table in current:
                table.rows.append(row)
            continue
        filled = list(islice(filter(shown, cells), 3))
        if not filled:
            after_gap, lead = True, None
            continue
        repeated = bool(current) and shown(filled[0]) == current[0].columns[0].text
        repeated = repeated and all(
            shown(cell) == column.text for cell, column in zip(filled, current[0].columns, strict=False)
        )
        possible = not current or after_gap or repeated or _is_title(current[0])
        if found := finder.at(row, current) if possible else []:
            if current and _is_title(current[0]) and not repeated:
                is_list = current[0].rows and current[0].having("cut_set") and found[0].kind != "cut sets"
                tables = tables if is_list else tables[:-1]
            for table in found:
                table.used = used
            tables += found
            current = found
        else:
            for table in current:
                table.rows.append(row)
        after_gap = filled.count(filled[0]) == len(filled)
        lead = current[0].columns[0].text if current and not (after_gap or _is_title(current[0])) else None
    return tables


def likely_headings(grid: Grid) -> list[str]:
    """The fullest of the first rows that hold no number, for a message about a grid without a known table."""
    first_rows = islice((row for row in grid.rows if row), 20)
    rows = ([text[:30] for cell in row if (text := shown(cell))] for row in first_rows)
    return max((row for row in rows if not any(map(is_number, row))), key=len, default=[])
