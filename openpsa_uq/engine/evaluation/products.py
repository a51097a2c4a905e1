"""A function written as a sum of products of literals, the form whose moments can be computed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from openpsa_uq.engine.arrays import Counts, Floats

Polynomial = dict[tuple[int, ...], float]  # the coefficient of each product of literals


def sum_of_products(pairs: Iterable[tuple[Polynomial, Polynomial]]) -> Polynomial:
    total: Polynomial = defaultdict(float)
    for first, second in pairs:
        for literals, coefficient in first.items():
            for others, factor in second.items():
                total[tuple(sorted(literals + others))] += coefficient * factor
    return {literals: coefficient for literals, coefficient in total.items() if coefficient}


def literal_values(p: Floats) -> Floats:
    """Rows of p and 1 − p in turn."""
    values = np.empty((2 * len(p), *p.shape[1:]))
    values[::2], values[1::2] = p, 1 - p
    return values


@dataclass(frozen=True)
class Products:
    """Product i is `coefficients[i]` times the `literals[starts[i]:starts[i + 1]]`, which may repeat or be none.

    Where the factors are probabilities, a literal is 2·(its row), plus 1 for a complement.
    """

    coefficients: Floats
    starts: Counts
    literals: Counts

    @staticmethod
    def of(polynomial: Polynomial) -> Products:
        return Products(
            np.array(list(polynomial.values()), dtype=float),
            np.cumsum([0, *map(len, polynomial)], dtype=np.int64),
            np.fromiter(chain.from_iterable(polynomial), np.int64),
        )

    @staticmethod
    def joined(sums: Sequence[Products]) -> Products:
        sums = [Products.of({}), *sums]
        return Products(
            np.concatenate([one.coefficients for one in sums]),
            np.append(0, np.cumsum(np.concatenate([one.lengths for one in sums]))),
            np.concatenate([one.literals for one in sums]),
        )

    def __len__(self) -> int:
        return len(self.coefficients)

    @property
    def lengths(self) -> Counts:
        return np.diff(self.starts)

    @property
    def owners(self) -> Counts:
        """Per literal, the number of its product."""
        return np.repeat(np.arange(len(self)), self.lengths)

    def taken(self, numbers: Counts) -> Products:
        lengths = self.lengths[numbers]
        starts = np.append(0, np.cumsum(lengths))
        places = np.arange(starts[-1]) + np.repeat(self.starts[numbers] - starts[:-1], lengths)
        return Products(self.coefficients[numbers], starts, self.literals[places])

    def scaled(self, factors: Floats | float) -> Products:
        return replace(self, coefficients=self.coefficients * factors)

    def placed(self, rows: Counts, multipliers: Sequence[int] = ()) -> Products:
        """With each factor moved to its place in `rows`, and every product times those of `multipliers`."""
        literals = 2 * rows[self.literals >> 1] + (self.literals & 1)
        added = np.tile(2 * np.array(multipliers, dtype=np.int64), len(self))
        literals = np.insert(literals, np.repeat(self.starts[:-1], len(multipliers)), added)
        return Products(
            self.coefficients, self.starts + len(multipliers) * np.arange(len(self) + 1), literals
        )

    def each(self, values: Floats) -> Floats:
        """The value of each product, for one value per literal."""
        found, filled = self.coefficients.copy(), self.lengths > 0
        if filled.any():
            found[filled] *= np.multiply.reduceat(values[self.literals], self.starts[:-1][filled])
        return found
