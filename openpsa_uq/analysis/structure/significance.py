"""What is risk-significant, and the conditional values of sets of events that are judged so."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from openpsa_uq.analysis.options import Options
from openpsa_uq.analysis.time_average.average import Average, Response
from openpsa_uq.engine.arrays import Floats
from openpsa_uq.engine.evaluation.forcing import forced_changes
from openpsa_uq.engine.evaluation.function import Conditionals


class Thresholds(NamedTuple):
    fussell_vesely: float = Options.fv_threshold
    raw: float = Options.raw_threshold

    @classmethod
    def of(cls, options: Options) -> Thresholds:
        return cls(options.fv_threshold, options.raw_threshold)

    def __str__(self) -> str:
        return f"FV above {self.fussell_vesely:g} or RAW above {self.raw:g}"

    def exceeded(self, fussell_vesely: Any, raw: Any) -> Any:
        """Elementwise. An undefined measure, NaN, exceeds nothing."""
        return (fussell_vesely > self.fussell_vesely) | (raw > self.raw)

    def mark(self, fussell_vesely: float, raw: float) -> bool | None:
        """None where the result is 0, so that nothing can be judged."""
        return None if math.isnan(fussell_vesely) else bool(self.exceeded(fussell_vesely, raw))


def set_conditionals(
    function: Response, p: Floats, lowered: Sequence[Sequence[int]], raised: Sequence[Sequence[int]]
) -> Conditionals:
    """`low` has each of `lowered` at 0, and `high` each of `raised` at 1. Both are sets of rows of `p`."""
    inner = function.function if isinstance(function, Average) else function
    states = [0] * len(lowered) + [1] * len(raised)
    value, forced, change = forced_changes(inner, p.reshape(len(p), -1), [*lowered, *raised], states)
    if isinstance(function, Average):
        value, forced, change = map(function.mean, (value, forced, change))
    count = len(lowered)
    return Conditionals(value, forced[:count], forced[count:], 0.0 - change[:count], change[count:])
