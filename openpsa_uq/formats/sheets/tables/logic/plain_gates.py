"""AND and OR gates in plain rows, of which a large table is made, read straight from their cells.

A row of which anything may have to be told is left as it is, to be read in full.
"""

from __future__ import annotations

from openpsa_uq.errors import InputError
from openpsa_uq.formats.grid import Cell
from openpsa_uq.formats.sheets.reading.context import SheetContext
from openpsa_uq.formats.sheets.reading.entries import RowForm, SheetRow
from openpsa_uq.formats.sheets.tables.logic.gate_logic import type_under
from openpsa_uq.formats.sheets.tables.logic.infix import is_formula
from openpsa_uq.model.elements import Gate
from openpsa_uq.model.logic import Formula

_SINGLE = {"name", "gate_type", "description", "fault_tree"}  # each may fill one cell


def inputs_key(form: RowForm) -> str:
    """The key of the inputs; "" unless the form has a name, a type and inputs, with nothing else but labels."""
    others = form.columns.keys() - _SINGLE
    are_single = all(len(form.columns[key]) == 1 for key in form.columns.keys() & _SINGLE)
    fits = are_single and {"name", "gate_type"} <= form.columns.keys() and others in ({"inputs"}, {"input"})
    return others.pop() if fits else ""


class PlainGates:
    """Reads the rows of one form."""

    def __init__(self, form: RowForm, context: SheetContext) -> None:
        self._form, self._names = form, context.names
        self._inputs = [position for position, _ in form.columns.get(inputs_key(form), ())]
        self._all = sum(form.bits.values())
        self._connectives: dict[Cell, str] = {}

    def _connective(self, cell: Cell) -> str:
        """Of a type that is AND or OR beyond doubt; else ""."""
        if not isinstance(cell, str) or is_formula(cell):
            return ""
        _, column = self._form.columns["gate_type"][0]
        try:
            kind = type_under(column.mapped or column.text, cell)
        except InputError:
            return ""
        is_plain = kind.connective in ("and", "or") and not (kind.assumed or kind.minimum or kind.maximum)
        return kind.connective if is_plain else ""

    def gate(self, name: str, row: SheetRow) -> Gate | None:
        """The gate, which must be new to the model; None if the row has to be read in full."""
        if not self._inputs:
            return None
        form, cells, at = self._form, row.cells, self._form.positions
        typed = cells[at["gate_type"]]
        if typed not in self._connectives:
            self._connectives[typed] = self._connective(typed)
        if not (connective := self._connectives[typed]):
            return None
        description = cells[at["description"]] if "description" in at else ""
        fault_tree = cells[at["fault_tree"]] if "fault_tree" in at else ""
        if not (isinstance(description, str) and isinstance(fault_tree, str)):
            return None
        if description != name and description in self._names.exact:
            return None
        arguments: list[str] = []
        for part in (row, *row.below) if row.below else (row,):
            for position in self._inputs:
                text = part.cells[position]
                if not (isinstance(text, str) and (listed := self._names.listed(text))):
                    return None
                arguments += listed
        if not 1 < len(set(arguments)) == len(arguments):
            return None
        form.used[row.index] |= self._all
        for part in row.below or ():
            form.used[part.index] |= form.bits.get("inputs") or form.bits["input"]
        logic = Formula(connective, tuple(arguments))
        return Gate(name, logic, fault_tree, description=description, place=row.place("name"))
