"""Every option, declared once, so that it has one name and one meaning in all commands."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from openpsa_uq.cli.output import CHECK_FAILED, exit_status
from openpsa_uq.findings import Finding, refuse_risks

Inputs = Annotated[
    list[Path], typer.Argument(metavar="INPUT", help="Files, folders or .zip files, recognised by content.")
]
Options = dict[str, Any]


def option(kind: Any, flag: str, metavar: str | None, text: str, *aliases: str) -> Any:
    """A flag is False and any other option None until it is given, so that a model's own settings count."""
    declared = typer.Option(flag, *aliases, metavar=metavar, help=text, show_default=False)
    return Annotated[kind if kind is bool else kind | None, declared]


AS_JSON = {"as_json": option(bool, "--json", None, "Print the result as JSON, and nothing else.")}
REPORTING = {
    "outputs": option(
        list[Path], "--output", "FILE", "A report: .xlsx, .xml, .json, .html or .csv. Repeatable.", "-o"
    ),
    **AS_JSON,
}
STRICT = {
    "strict": option(bool, "--strict", None, "Exit with 2 if a finding says that the number may be wrong.")
}
READING = {
    "columns": option(
        list[str], "--column", "MEANING=HEADING", "Map a column of a sheet, as in 'Name=TC'. Repeatable."
    ),
    "sheets": option(list[str], "--sheet", "NAME", "Read only this sheet of a workbook. Repeatable."),
    "change_sets": option(list[str], "--change-set", "NAME", "Apply this SAPHIRE change set. Repeatable."),
    "model_type": option(
        str, "--model-type", "TYPE/PHASE", "SAPHIRE's model type and phase, such as RANDOM/CD."
    ),
    "encoding": option(
        str, "--encoding", "NAME", "The code page of text files that are not UTF-8, such as cp1251."
    ),
}
SOLVING = {
    "targets": option(
        list[str], "--target", "NAME", "A gate, sequence or end state. Repeatable. Default: all."
    ),
    "method": option(str, "--method", "NAME", "auto (default), exact, mcub or rare-event."),
    "solve": option(bool, "--solve", None, "Find cut sets from the logic, even where the input stores some."),
    "cutoff": option(
        float, "--cutoff", "X", "Leave out cut sets below this; for a sequence it is a frequency."
    ),
    "gather_cutoff": option(float, "--gather-cutoff", "X", "A higher cutoff for the cut sets of end states."),
    "max_order": option(int, "--max-order", "N", "Leave out cut sets of more events."),
    "time_limit": option(float, "--time-limit", "SECONDS", "For the diagrams of each target. Default: 60."),
    "memory_limit": option(float, "--memory-limit", "GB", "For the diagrams of each target. Default: 2."),
    "jobs": option(int, "--jobs", "N", "Cores to use. Default: all. The results are the same."),
    "scheduler": option(str, "--scheduler", "ADDRESS", "Send the work to this Dask scheduler."),
}
CONFIDENCE = {"confidence": option(str, "--confidence", "LEVEL", "The level of intervals. Default: 0.90.")}
STUDY = {
    "limit": option(
        str, "--limit", "X", "The value that the target should stay under, or a SIL such as 'SIL 2'."
    ),
    **CONFIDENCE,
    "samples": option(int, "--samples", "N", "Monte Carlo samples. Default: 10000."),
    "seed": option(int, "--seed", "N", "Of the random numbers. Default: a fixed one."),
    "sampler": option(str, "--sampler", "NAME", "lhs (default), random or sobol."),
    "set": option(
        list[str],
        "--set",
        "NAME=VALUE",
        "A value, as in 'BV*.test_interval=12 months' or 'P1=lognormal(1e-3, 3)', or the state of an event: "
        "true, false, or maintenance (true, without raising its common causes). Repeatable.",
    ),
    "mission_time": option(str, "--mission-time", "T", "In hours, or with a unit. Default: the model's."),
    "life": option(
        str, "--life", "T", "The span of a time average. Default: the common period of the tests."
    ),
    "average": option(
        str,
        "--average",
        "WHEN",
        "'before' or 'after' the logic. Default: after; but analyze and sweep take `tested` rows before it.",
    ),
    "test_repairs": option(
        str,
        "--test-repairs",
        "WHAT",
        "After a common-cause failure, a test repairs its own 'channel' (default) or the whole 'group'.",
    ),
    "voting_factor": option(
        str,
        "--voting-factor",
        "TABLE",
        "'pds' multiplies beta by the PDS factor of each MooN vote. Default: none.",
    ),
    "hours_per_year": option(float, "--hours-per-year", "H", "Hours of operation in a year. Default: 8760."),
}
ANALYSES = {
    "only": option(
        list[str],
        "--only",
        "LIST",
        "The analyses to run, such as probability,cut-sets,importance,vca,monte-carlo,sobol. Default: most.",
    ),
    "check": option(bool, "--check", None, "Exit with 1 if the limit is not met."),
    "top": option(int, "--top", "N", "Cut sets to list. Default: 100."),
    "precision": option(str, "--precision", "SHARE", "Sample until the mean is known this well, such as 1%."),
    "step": option(str, "--step", "SHARE", "The perturbation for sensitivities. Default: 1%."),
    "groups": option(
        list[str], "--group", "NAME=PATTERN", "Events to take together, as in 'Valves=BV*'. Repeatable."
    ),
    "experience": option(str, "--experience", "T", "Further hours of operation, for what to measure next."),
    "demands": option(int, "--demands", "N", "Further demands, for what to measure next."),
    "default_error_factor": option(
        float,
        "--default-error-factor",
        "EF",
        "Also show the interval if events without a distribution were lognormal with this error factor.",
    ),
    "containing": option(
        list[str],
        "--containing",
        "PATTERN",
        "Take the slice of the cut sets that hold such an event. Repeatable.",
    ),
    "excluding": option(
        list[str],
        "--excluding",
        "PATTERN",
        "Take the slice of the cut sets that hold no such event. Repeatable.",
    ),
    "fv_threshold": option(
        str, "--fv-threshold", "SHARE", "The Fussell-Vesely that is risk-significant. Default: 0.005."
    ),
    "raw_threshold": option(
        float, "--raw-threshold", "RATIO", "The RAW that is risk-significant. Default: 2."
    ),
    "write_back": option(
        Path, "--write-back", "FILE", "A copy of the input workbook, with results beside its rows."
    ),
}


class Outcome(NamedTuple):
    """What decides the exit status of a command that has done its work."""

    findings: Sequence[Finding] = ()
    passed: bool = True


def command_with(*groups: Mapping[str, Any]) -> Callable[[Callable[..., Outcome]], Callable[..., None]]:
    """Make a command of `body(arguments..., options)`, where `options` holds those of the groups that were given.

    `--strict` is not among them: it is applied here, to the findings of the outcome.
    """
    declared = {name: annotation for group in groups for name, annotation in group.items()}

    def decorate(body: Callable[..., Outcome]) -> Callable[..., None]:
        own = [p for p in inspect.signature(body, eval_str=True).parameters.values() if p.name != "options"]

        def command(**values: Any) -> None:
            arguments = [values.pop(parameter.name) for parameter in own]
            given = {
                key: value
                for key, value in values.items()
                if value is not None and value is not False and value != []
            }
            strict = given.pop("strict", False)
            with exit_status():
                outcome = body(*arguments, options=given)
                if strict:
                    refuse_risks(outcome.findings)
            if not outcome.passed:
                raise typer.Exit(CHECK_FAILED)

        parameters = own + [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=False if kind.__origin__ is bool else None,
                annotation=kind,
            )
            for name, kind in declared.items()
        ]
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        command.__doc__ = body.__doc__
        return command

    return decorate


def taken(options: Options, group: Mapping[str, Any]) -> Options:
    """Remove a group's options, and give them."""
    return {name: options.pop(name) for name in group if name in options}
