"""A sum of products, regrouped so that the factors of each product are independent.

Sources that meet in some event's expression form a cluster; most clusters are one source. The literals that a
product has in one cluster are multiplied into one "part". Parts of different clusters are independent.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from openpsa_uq.analysis.uncertainty.variance.factors import Factors
from openpsa_uq.engine.arrays import Counts, Floats
from openpsa_uq.engine.evaluation.products import Products, literal_values
from openpsa_uq.engine.kernel import inlined, kernel, signed


@dataclass(frozen=True)
class Clustered:
    """Constants are multiplied in, and equal products merged. The clusters of fewer sources come first.

    The covariance matrices of all clusters' parts stand end to end in one array, of "entries".

    Attributes:
        products: Their literals are the numbers of parts.
        parts: Their literals are those of the factors.
        sources: Per cluster.
        first_parts: Where each cluster's parts begin, and the last ones end.
        went_into: Per product of the original sum, the number of the merged one.
        share: And its share of that.
    """

    products: Products
    parts: Products
    sources: list[list[int]]
    first_parts: Counts
    went_into: Counts
    share: Floats

    @cached_property
    def counts(self) -> Counts:
        """Per cluster, of its parts."""
        return np.diff(self.first_parts)

    @cached_property
    def cluster_of_part(self) -> Counts:
        return np.repeat(np.arange(len(self.sources)), self.counts)

    @cached_property
    def first_entries(self) -> Counts:
        return np.append(0, np.cumsum(np.square(self.counts)))

    @cached_property
    def layout(self) -> Counts:
        """Per part: the first entry of its row, its cluster's first part, and its cluster's number of parts."""
        widths = self.counts[self.cluster_of_part]
        return np.column_stack([np.cumsum(widths) - widths, self.first_parts[self.cluster_of_part], widths])

    @cached_property
    def entries(self) -> Counts:
        """The two parts of each entry, in two rows."""
        row = np.repeat(np.arange(len(self.parts)), self.layout[:, 2])
        return np.array([row, np.arange(len(row)) - self.layout[row, 0] + self.layout[row, 1]])

    @cached_property
    def rows(self) -> list[list[int]]:
        """Per cluster, those of the factors in its parts."""
        rows = (self.parts.literals >> 1).tolist()
        return [rows[start:stop] for start, stop in pairwise(self.parts.starts[self.first_parts].tolist())]

    def parts_of(self, start: int, stop: int) -> slice:
        """Those of the clusters from `start` to `stop`."""
        return slice(self.first_parts[start], self.first_parts[stop])

    def entries_of(self, start: int, stop: int) -> slice:
        return slice(self.first_entries[start], self.first_entries[stop])


def _clusters_of_sources(factors: Factors) -> list[list[int]]:
    members = [[source] for source in range(len(factors.inputs.sources))]
    for behind in {behind for behind in factors.sources if len(behind) > 1}:
        largest = max((members[source] for source in behind), key=len)
        for source in behind:
            if (other := members[source]) is not largest:
                largest += other
                for joining in other:
                    members[joining] = largest
    clusters = (sorted(cluster) for source, cluster in enumerate(members) if cluster[0] == source)
    return sorted(clusters, key=lambda cluster: (len(cluster), cluster[0]))


class _Distinct(NamedTuple):
    """Room for distinct products, which are known by their `keys`. `table` finds their numbers, plus 1."""

    table: Counts
    keys: Counts
    starts: Counts
    literals: Counts

    @classmethod
    def with_room(cls, products: int, literals: int) -> _Distinct:
        sizes = (2 << products.bit_length(), products, products + 1, literals)
        return cls(*(np.zeros(size, dtype=np.int64) for size in sizes))

    def first(self, coefficients: Floats) -> Products:
        starts = self.starts[: len(coefficients) + 1]
        return Products(coefficients, starts, self.literals[: starts[-1]])


@inlined
def _number(key: int, table: Counts, keys: Counts, count: int) -> int:
    """That of a known key; a new one gets `count`."""
    at = key & (len(table) - 1)
    while table[at]:
        if keys[table[at] - 1] == key:
            return table[at] - 1
        at = (at + 1) & (len(table) - 1)
    table[at], keys[count] = count + 1, key
    return count


@kernel
def _regroup(
    starts: Counts,
    literals: Counts,
    of_literal: Counts,
    parts: _Distinct,
    merged: _Distinct,
    key_of_cluster: Counts,
    went_into: Counts,
) -> tuple[int, int]:
    """Gives the numbers of parts and of merged products.

    Per literal, `of_literal` has its cluster (-1 for a constant) and a random number (0 for a constant). A product's
    key is the sum of those numbers, which is the same only for the same literals.
    """
    part_count = product_count = signed(0)
    for product in range(len(went_into)):
        own, key = literals[starts[product] : starts[product + 1]], signed(0)
        for literal in own:
            key += of_literal[literal, 1]
        went_into[product] = _number(key, merged.table, merged.keys, product_count)
        if went_into[product] < product_count:
            continue
        for literal in own:
            key_of_cluster[of_literal[literal, 0]] += of_literal[literal, 1]
        end = merged.starts[product_count]
        for literal in own:
            cluster = of_literal[literal, 0]
            if key_of_cluster[cluster] == 0:  # a constant, or one whose part has been entered
                continue
            merged.literals[end] = _number(key_of_cluster[cluster], parts.table, parts.keys, part_count)
            if merged.literals[end] == part_count:
                part_end = parts.starts[part_count]
                for other in own:
                    if of_literal[other, 0] == cluster:
                        parts.literals[part_end] = other
                        part_end += 1
                part_count += 1
                parts.starts[part_count] = part_end
            key_of_cluster[cluster] = 0
            end += 1
        product_count += 1
        merged.starts[product_count] = end
    return part_count, product_count


def _of_literal(factors: Factors, clusters: list[list[int]], first_equal: Counts) -> Counts:
    """As `_regroup` takes it. Factors that always have the same value get the same random numbers."""
    of_source = {source: number for number, cluster in enumerate(clusters) for source in cluster}
    of_factor = [of_source[min(behind)] if behind else -1 for behind in factors.sources]
    cluster = np.repeat(of_factor, 2 * factors.instants)
    random = np.random.PCG64(0).random_raw((len(factors), 2)).view(np.int64)
    numbers = random[first_equal].ravel()
    return np.column_stack([cluster, numbers * (cluster >= 0)])


def clustered(products: Products, factors: Factors) -> Clustered:
    clusters, size = _clusters_of_sources(factors), len(products.literals)
    first_equal = factors.first_equal_rows()
    of_literal = _of_literal(factors, clusters, first_equal)
    found, merged = _Distinct.with_room(size, size), _Distinct.with_room(len(products), size)
    went_into, key_of_cluster = np.empty(len(products), np.int64), np.zeros(len(clusters) + 1, np.int64)
    part_count, _ = _regroup(
        products.starts, products.literals, of_literal, found, merged, key_of_cluster, went_into
    )
    coefficients = products.each(np.where(of_literal[:, 0] < 0, literal_values(factors.point), 1.0))
    sums = np.bincount(went_into, coefficients).astype(float)
    share = coefficients / np.where(sums == 0, np.inf, sums)[went_into]

    parts, regrouped = found.first(np.ones(part_count)), merged.first(sums)
    cluster_of_part = of_literal[parts.literals[parts.starts[:-1]], 0]
    by_cluster = np.argsort(cluster_of_part, kind="stable")
    used, counts = np.unique(cluster_of_part, return_counts=True)
    return Clustered(
        Products(sums, regrouped.starts, np.argsort(by_cluster)[regrouped.literals]),
        parts.taken(by_cluster).placed(first_equal),
        [clusters[number] for number in used.tolist()],
        np.append(0, np.cumsum(counts)),
        went_into,
        share,
    )
