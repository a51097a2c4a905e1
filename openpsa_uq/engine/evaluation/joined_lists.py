"""Many lists of cut sets in a few arrays, as kernels take them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from openpsa_uq.engine.arrays import Counts, Edges


class Lists(NamedTuple):
    """List i has the cut sets from `firsts[i]` to `firsts[i + 1]`; their literals number the list's own events.

    `places[first_places[i] + literal]` is that literal among the values of all lists, as are the `multipliers`.
    """

    firsts: Counts
    starts: Counts
    literals: Edges
    first_places: Counts
    places: Edges
    multipliers: Edges
    mcub: NDArray[np.bool_]
