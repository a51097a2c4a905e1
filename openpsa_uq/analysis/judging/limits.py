"""Which limit applies to which target: the one of the run, the target's own requirement, or both."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cache

from openpsa_uq.analysis.options import Options
from openpsa_uq.analysis.study import Study
from openpsa_uq.errors import InputError
from openpsa_uq.findings import assumption
from openpsa_uq.model.elements import Requirement, Target
from openpsa_uq.model.model import Model
from openpsa_uq.model.requirement import HIGH_DEMAND, in_high_demand, strictest
from openpsa_uq.results.run import TargetResult
from openpsa_uq.wording import listing


def options_by_target(study: Study, results: Mapping[Target, TargetResult]) -> dict[Target, Options]:
    """The options of the study, with the `limit` and `required_sil` of each target, or with none."""
    options = study.options
    leading = next(iter(results.values()))
    of_model = Options.of(study.model, {})
    # A limit in the model's settings is a default. One that is given for this run binds every target.
    is_default = (of_model.limit, of_model.required_sil) == (options.limit, options.required_sil)
    chosen, spared = {}, []
    with_limit = cache(lambda limit, sil: replace(options, limit=limit, required_sil=sil))
    for target, result in results.items():
        own = study.model.requirements.get(target.name)
        if own and (own.sil or own.pfh) and result.unit:
            raise InputError(
                f"{target.name} is a frequency, so a SIL or a PFH cannot be required of it.", own.place
            )
        requirements = [own] if own else []
        # A SIL is for probabilities. A limit on a frequency says nothing of a probability beside it.
        applies = not result.unit if options.required_sil else study.judges(result, leading)
        has_own = own is not None and (own.limit, own.sil, own.pfh) != (None, None, None)
        if options.limit is not None and not (has_own and is_default):
            if applies:
                number = None if options.required_sil else options.limit
                requirements.append(Requirement(target.name, number, options.required_sil))
            elif not has_own and result.kind == leading.kind:
                spared.append(target.name)
        chosen[target] = with_limit(*strictest(requirements))
    if all(one.limit is None and pfh_limit(study.model, t.name, one) is None for t, one in chosen.items()):
        if options.required_sil:
            raise InputError("the limit is a SIL, but the targets are frequencies. Give a limit per year.")
        if options.check:
            raise InputError("a check needs a limit.")
    if spared:
        study.findings.append(assumption("limit-not-applied", _not_applied(options, spared)))
    return chosen


def pfh_limit(model: Model, name: str, options: Options) -> float | None:
    """The PFH that a function in high demand must stay under. `options` are those of the function."""
    own = model.requirements.get(name)
    if own is None or not in_high_demand(own):
        return None
    limits = [] if own.pfh is None else [own.pfh]
    if options.required_sil:
        limits.append(HIGH_DEMAND[options.required_sil - 1])
    return min(limits, default=None)


def _not_applied(options: Options, names: list[str]) -> str:
    if options.required_sil:
        return f"a frequency has no SIL, so the limit is not applied to {listing(names, 3)}."
    return (
        f"the limit is taken as a frequency, and is not applied to {listing(names, 3)}. Name a "
        "probability with --target to judge it."
    )
