"""SAPHIRE's MAR-D export, versions 6 to 8, and its cut-set reports."""

from __future__ import annotations

from pathlib import Path

from openpsa_uq.formats.saphire.kinds import REPORT, kind_of
from openpsa_uq.formats.sources import Reading, Source
from openpsa_uq.model.model import AccountEntry, Model


def recognises(source: Source) -> bool:
    return bool(kind_of(source))


def read(sources: list[Source], model: Model, reading: Reading) -> None:
    if files := [source for source in sources if kind_of(source) != REPORT]:
        from openpsa_uq.formats.saphire.reader import read_export

        read_export(files, model, reading)
    if reports := [source for source in sources if kind_of(source) == REPORT]:
        from openpsa_uq.formats.saphire.report import read_grids, text_grid

        read_grids([text_grid(source) for source in reports], model, reading)


def write(model: Model, path: Path) -> list[AccountEntry]:
    """Write the index `path`, and the files that it names in the folder `<stem>_Subs` beside it."""
    from openpsa_uq.formats.saphire.writer import write_export

    return write_export(model, path)
