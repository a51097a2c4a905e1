"""The factors of a target as plain rows, whether it is taken at one instant or averaged over many."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property

import numpy as np

from openpsa_uq.analysis.time_average.average import Average, Response
from openpsa_uq.analysis.time_average.before_logic import AverageBeforeLogic
from openpsa_uq.analysis.time_average.schedule import CLOCK
from openpsa_uq.engine.arrays import Counts, Floats
from openpsa_uq.engine.evaluation.function import Function
from openpsa_uq.engine.evaluation.products import Products

_WORK_OF_A_FACTOR = 300  # computing one takes about as long as so many products
_CELLS = 2**20  # rows × samples, at one time


class Factors:
    """Row `r · instants + i` is the function's factor r at instant i. The target is the weighted sum of instants.

    Where the average is taken before the logic, there is one instant, and its factors are those averages.
    """

    def __init__(self, function: Function, times: Floats, of_times: Floats, before_logic: bool) -> None:
        """`of_times` are the weights of the `times`; without any, a single 1."""
        self.function, self.inputs = function, function.inputs
        self._times, self._of_times, self._before_logic = times, of_times, before_logic
        self.weights = np.ones(1) if before_logic else of_times
        self.instants = len(self.weights)
        self._some: dict[tuple[int, ...], MovedFactors] = {}

    @classmethod
    def of(cls, response: Response) -> Factors:
        if isinstance(response, Average):
            before_logic = isinstance(response, AverageBeforeLogic)
            return cls(response.function, response.times, response.weights, before_logic)
        return cls(response, np.zeros(0), np.ones(1), before_logic=False)

    def __len__(self) -> int:
        return len(self.function.point_factors) * self.instants

    @property
    def computed_rows(self) -> int:
        """The factors at all times, also where only their averages are kept."""
        return len(self.function.point_factors) * len(self._of_times)

    def with_function(self, function: Function) -> Factors:
        return Factors(function, self._times, self._of_times, self._before_logic)

    def batches(self, columns: int, fewest: int = 1) -> list[slice]:
        """So few columns at a time that their rows take little memory."""
        width = max(1, min(_CELLS // max(self.computed_rows, 1), -(-columns // fewest)))
        return [slice(start, min(start + width, columns)) for start in range(0, columns, width)]

    @property
    def work_of_logic(self) -> int:
        """Of `quantify`, per sample, in products."""
        return self.instants * (
            1 + sum(term.quantifier.work + 8 * len(term.rows) for term in self.function.terms)
        )

    @property
    def work_of_factors(self) -> int:
        return _WORK_OF_A_FACTOR * self.computed_rows

    @cached_property
    def point(self) -> Floats:
        return self.at(self.inputs.at_point())[:, 0]

    @cached_property
    def sources(self) -> list[frozenset[int]]:
        """Per factor of the function, the sources of uncertainty behind it."""
        return self.function.sources_of_factors()

    @cached_property
    def of_source(self) -> list[list[int]]:
        """Per source, the factors of the function that it is behind."""
        found: list[list[int]] = [[] for _ in self.inputs.sources]
        for factor, behind in enumerate(self.sources):
            for source in behind:
                found[source].append(factor)
        return found

    def first_equal_rows(self) -> Counts:
        """Per row, the first one that has the same value in every sample."""
        fixed = {name for row, name in enumerate(self.inputs.names) if row not in self.inputs.uncertain}
        return self.rows_of(self.function.first_equal_factors(fixed - {CLOCK.name}))

    def behind(self, sources: Iterable[int]) -> list[int]:
        """The factors of the function that depend on any of these sources."""
        return sorted({factor for source in sources for factor in self.of_source[source]})

    def some(self, factors: Iterable[int]) -> MovedFactors:
        """These factors of the function."""
        key = tuple(sorted(set(factors)))
        if key not in self._some:
            self._some[key] = MovedFactors(self, list(key))
        return self._some[key]

    def moved_by(self, sources: Iterable[int]) -> MovedFactors:
        return self.some(self.behind(sources))

    def rows_of(self, factors: Counts | list[int]) -> Counts:
        firsts = np.array(factors, dtype=np.int64) * self.instants
        return (firsts[:, None] + np.arange(self.instants)).ravel()

    def _at_all_times(self, x: Floats) -> Floats:
        """By factor, time and sample."""
        if len(self._times) and CLOCK.name in self.inputs.row:
            return self.function.factors_at_times(x, self.inputs.row[CLOCK.name], self._times)
        p = np.ascontiguousarray(self.function.factors(x))[:, None]
        return np.repeat(p, len(self._times), axis=1) if len(self._times) > 1 else p

    def at(self, x: Floats) -> Floats:
        """The rows for the inputs `x`, clipped."""
        if not self._before_logic:
            return self._at_all_times(x).reshape(len(self), x.shape[1])
        batches = (self._at_all_times(x[:, batch]) for batch in self.batches(x.shape[1]))
        return np.hstack([np.einsum("rts,t->rs", p, self._of_times) for p in batches])

    def by_instant(self, p: Floats) -> Floats:
        """The same numbers as the function takes them, with a column per instant and sample."""
        return p.reshape(len(p) // self.instants, self.instants * p.shape[1])

    def averaged(self, values: Floats) -> Floats:
        """Per sample, from the values for those columns."""
        return np.einsum("i,is->s", self.weights, values.reshape(self.instants, -1))

    def quantify(self, p: Floats) -> Floats:
        return self.averaged(self.function.quantify(self.by_instant(p)))


class MovedFactors:
    """A few factors, such as those that change when some sources do. Computing these alone is much faster than all."""

    def __init__(self, factors: Factors, moved: list[int]) -> None:
        self.rows = factors.rows_of(moved)
        self.part = factors.with_function(factors.function.restricted(np.array(moved, dtype=np.int64)))
        whole, own = factors.inputs, self.part.inputs
        # The number that each source of the part has in the whole.
        self.sources = [whole.source_of[whole.row[own.names[one.members[0].row]]] for one in own.sources]

    def own(self, products: Products, some: slice) -> Products:
        """Some products of these factors alone, with their literals moved from the whole to the part."""
        starts = products.starts[some.start : some.stop + 1]
        literals = products.literals[starts[0] : starts[-1]]
        moved = 2 * self.rows.searchsorted(literals >> 1) + (literals & 1)
        return Products(products.coefficients[some], starts - starts[0], moved)

    def at_scores(self, scores: Floats) -> Floats:
        """For normal scores with a row for each of `sources`."""
        return self.part.at(self.part.inputs.at_scores(scores))


class Evaluated:
    """The target for the rows `p`. Its diagrams are kept one by one, so a change to some rows costs only theirs."""

    def __init__(self, target: Factors, p: Floats) -> None:
        self.target, self.p = target, p
        self._by_instant = target.by_instant(self.p)
        self._diagrams = [term.value(self._by_instant) for term in target.function.other_terms]

    @property
    def value(self) -> Floats:
        lists, p = self.target.function.lists, self._by_instant
        listed = lists.value(p, lists.events) if lists else np.zeros(p.shape[1])
        return self.target.averaged(sum(self._diagrams, listed))

    @contextmanager
    def changed(self, rows: Counts, values: Floats) -> Iterator[None]:
        """Within the block, `p` and `value` are those with new values in these rows."""
        kept_rows, kept_diagrams = self.p[rows], list(self._diagrams)
        self.p[rows] = values
        is_moved = np.zeros(len(self._by_instant), dtype=bool)
        is_moved[rows // self.target.instants] = True
        for index, term in enumerate(self.target.function.other_terms):
            if is_moved[term.rows].any() or any(is_moved[row] for row in term.multipliers):
                self._diagrams[index] = term.value(self._by_instant)
        yield
        self.p[rows], self._diagrams = kept_rows, kept_diagrams
