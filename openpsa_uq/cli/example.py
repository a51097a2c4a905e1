from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from openpsa_uq.cli.options import Options, Outcome, command_with, option
from openpsa_uq.cli.output import say
from openpsa_uq.errors import InputError, suggestion
from openpsa_uq.files import atomic, bundled

_NEXT = {
    "interlock": "analyze",
    "scrubber": "analyze",
    "hipps": "sil",
    "functions": "sil",
    "lopa": "analyze",
    "records": "estimate",
    "plant": "analyze",
}


@command_with({"output": option(Path, "--output", "FOLDER", "The folder, as an option.", "-o")})
def command(
    name: Annotated[str, typer.Argument(metavar="NAME", help=f"One of {', '.join(_NEXT)}.")] = "interlock",
    folder: Annotated[
        Path | None, typer.Argument(metavar="FOLDER", help="Default: the example's name.")
    ] = None,
    *,
    options: Options,
) -> Outcome:
    """Write a bundled example to a folder."""
    folder = folder or options.get("output")
    if name not in _NEXT:
        if folder or (suggestion(name, _NEXT) and Path(name).name == name):
            raise InputError(f"there is no example {name}. The examples are {', '.join(_NEXT)}.")
        name, folder = "interlock", Path(name)
    folder = folder or Path(name)
    source = bundled("fixtures") / name
    files = {
        folder / path.relative_to(source): path.read_bytes() for path in source.rglob("*") if path.is_file()
    }
    try:
        for path, content in files.items():
            if path.exists() and path.read_bytes() != content:
                raise InputError("exists and differs from the example. Pick another folder.", str(path))
        for path, content in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with atomic(path) as temporary:
                temporary.write_bytes(content)
    except OSError as error:
        raise InputError(f"cannot be written ({error.strerror}).", str(folder)) from error
    say(f"Wrote the {name} example to {folder}. Next: openpsa-uq {_NEXT[name]} {folder} -o report.xlsx")
    return Outcome()
