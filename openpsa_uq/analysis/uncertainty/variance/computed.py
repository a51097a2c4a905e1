"""The mean and the variances of a sum of products, from the means and covariances of its parts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from openpsa_uq.analysis.uncertainty.variance.clusters import Clustered
from openpsa_uq.analysis.uncertainty.variance.factors import Factors
from openpsa_uq.analysis.uncertainty.variance.interactions import Interactions
from openpsa_uq.analysis.uncertainty.variance.lattice import LATTICE_SIZES, REPLICATES
from openpsa_uq.analysis.uncertainty.variance.quadrature import OutOfReach, Quadrature
from openpsa_uq.analysis.uncertainty.variance.tails import Mixture
from openpsa_uq.engine.arrays import Counts, Floats
from openpsa_uq.engine.evaluation.lanes import LANES, load, spread, store
from openpsa_uq.engine.evaluation.products import literal_values
from openpsa_uq.engine.kernel import kernel

_MOST_COVARIANCES = 500_000  # of all clusters
_MOST_JOINT = 100  # sources in a cluster
_LATTICE_WORK = 3.4e5  # nodes × their cost, for a cluster that causes all the variance
_MOST_COST = 600  # of a node, so that a cluster of very many parts still gets enough of them
_PROPOSALS = 200  # products and parts whose tails are proposed for sampling


@kernel
def _weigh_products(
    coefficients: Floats,
    starts: Counts,
    parts: Counts,
    scale: float,
    of_parts: Floats,
    means: Floats,
    sizes: Floats,
    sums: Floats,
    own: Floats,
) -> None:
    """The lanes of `of_parts` are a part's mean in each replicate, and then its root mean square over its mean.

    Those of `sums` add up the products that have the part, and in a last row all: their mean in each replicate, and
    then `means`, `sizes`, and the squares of those.
    """
    for product in range(len(coefficients)):
        weight = spread(1.0)
        for at in range(starts[product], starts[product + 1]):
            weight = weight * load(of_parts, parts[at])
        store(own, 0, weight)
        mean, root = 0.0, own[REPLICATES]
        store(own, 0, weight * spread(coefficients[product]) / spread(scale))
        for replicate in range(REPLICATES):
            mean += abs(own[replicate]) / REPLICATES
        means[product], sizes[product] = mean, mean * root
        own[REPLICATES], own[REPLICATES + 1], own[REPLICATES + 2] = mean, mean * root, (mean * root) ** 2
        weight = load(own, 0)
        for at in range(starts[product], starts[product + 1]):
            store(sums, parts[at], load(sums, parts[at]) + weight)
        store(sums, len(of_parts), load(sums, len(of_parts)) + weight)


class Computed:
    """Results have a first axis of replicates, and are in units of `scale`.

    Raises `OutOfReach` where the sum cannot be integrated.
    """

    def __init__(self, clustered: Clustered, factors: Factors, effort: float) -> None:
        self.clustered, self._factors, clusters = clustered, factors, clustered.sources
        too_many = clustered.first_entries[-1] > _MOST_COVARIANCES
        if not clusters or too_many or max(map(len, clusters)) > _MOST_JOINT:
            raise OutOfReach
        self._cluster_of_source = {s: number for number, sources in enumerate(clusters) for s in sources}
        self._quadrature = quadrature = Quadrature(clustered, factors)
        self.scale = float(np.abs(clustered.products.each(quadrature.means.max(axis=0))).max()) or 1.0
        self._weigh()
        if sizes := self._finer_lattices(effort):
            quadrature.refine(sizes, self._part_sizes)
            self._weigh()
        self._totals: dict[frozenset[int], Floats] = {}  # screening asks for most of them first

    def _weigh(self) -> None:
        """The mean, and rough sizes, which decide where effort goes but enter no result."""
        products, variances = self.clustered.products, self._quadrature.variances
        self._part_deviations, roots = np.sqrt(variances), np.sqrt(1 + variances)
        of_parts, sums = np.zeros((len(roots), LANES)), np.zeros((len(roots) + 1, LANES))
        of_parts[:, :REPLICATES], of_parts[:, REPLICATES] = self._quadrature.means.T, roots
        self.means, self.sizes = np.empty((2, len(products)))  # a size is a root mean square
        arrays = products.coefficients, products.starts, products.literals
        _weigh_products(*arrays, self.scale, of_parts, self.means, self.sizes, sums, np.empty(LANES))
        if not np.isfinite(sums).all():
            raise OutOfReach
        self.mean: Floats = sums[-1, :REPLICATES]
        self._weights_by_part = sums[:-1, :REPLICATES].T
        self._means_by_part, sizes, squares = sums[:-1, REPLICATES : REPLICATES + 3].T
        # That of all that a part is multiplied by lies between its mean and the sum of its products' sizes.
        self._part_sizes = np.sqrt(self._means_by_part * sizes / roots + squares / (1 + variances))

    def _finer_lattices(self, effort: float) -> dict[int, int]:
        """More nodes for clusters of several sources, by their share of the deviation or of the mean's error."""
        clustered, means = self.clustered, self._quadrature.means
        if not self._quadrature.lattices:
            return {}
        deviations = np.add.reduceat(self._part_sizes * self._part_deviations, clustered.first_parts[:-1])
        of_parts = np.nan_to_num(means / means.mean(axis=0)) * self._means_by_part
        errors = np.add.reduceat(of_parts, clustered.first_parts[:-1], axis=1).std(axis=0)
        shares = np.fmax(*(sizes / np.sqrt(np.square(sizes).sum()) for sizes in (deviations, errors)))
        costs = np.array(list(map(len, clustered.sources))) + clustered.counts + clustered.counts**2 / 16 + 20
        affordable = (effort * _LATTICE_WORK * shares / np.minimum(costs, _MOST_COST)).tolist()
        return {
            cluster: max(size for size in LATTICE_SIZES if size <= affordable[cluster])
            for cluster in self._quadrature.lattices
            if affordable[cluster] >= LATTICE_SIZES[1]
        }

    def _by_source(self, per_item: Floats) -> Floats:
        """From a figure for each item of the profile."""
        sources = self._quadrature.profile.sources
        return np.bincount(sources, per_item, len(self._factors.inputs.sources)).astype(float)

    @cached_property
    def share_at_the_ends(self) -> Floats:
        """Per source, roughly the share of the variance that comes from its outermost scores."""
        profile, whole = self._quadrature.profile, np.square(self._part_sizes * self._part_deviations).sum()
        return self._by_source(np.square(self._part_sizes[profile.parts] * profile.at_the_ends)) / (
            whole or 1.0
        )

    @cached_property
    def scores(self) -> Floats:
        """Per source, a rough measure of the variance that it has a part in."""
        profile = self._quadrature.profile
        return np.square(self._by_source(self._part_sizes[profile.parts] * profile.swings))

    def rough_lifts(self) -> Floats:
        """Per source, roughly how far it raises the mean of the sum above its point value."""
        profile, points = (
            self._quadrature.profile,
            self.clustered.parts.each(literal_values(self._factors.point)),
        )
        gains = np.maximum(self._means_by_part * (1 - points / self._quadrature.means.mean(axis=0)), 0.0)
        per_swing = gains / np.bincount(profile.parts, profile.swings)
        return self._by_source(np.nan_to_num(per_swing[profile.parts] * profile.swings))

    @cached_property
    def _largest_first(self) -> Counts:
        return np.argsort(-self.sizes, kind="stable")

    def mixture(self) -> Mixture:
        """Shifts to the tails of the leading products, and of the leading parts by one source at a time."""
        profile, leading = self._quadrature.profile, self._largest_first[:_PROPOSALS]
        products = self.clustered.products.taken(leading)
        parts, part_of_literal = np.unique(products.literals, return_inverse=True)
        has_part = np.zeros((len(leading), len(parts)), dtype=bool)
        has_part[products.owners, part_of_literal] = True
        of_parts = np.flatnonzero(np.isin(profile.parts, parts))
        owners, places = np.nonzero(has_part[:, np.searchsorted(parts, profile.parts[of_parts])])
        deviations = self._part_sizes[profile.parts] * profile.swings
        together, alone = of_parts[places], np.argsort(-deviations, kind="stable")[:_PROPOSALS]
        sources, columns = np.unique(profile.sources[np.append(together, alone)], return_inverse=True)
        shifts = np.zeros((len(leading) + len(alone), len(sources)))
        rows = np.append(owners, len(leading) + np.arange(len(alone)))
        shifts[rows, columns] = np.append(profile.shifts[together], profile.swing_shifts[alone])
        return Mixture.of(sources, shifts, np.append(self.sizes[leading], deviations[alone]))

    @cached_property
    def _interactions(self) -> Interactions:
        return Interactions(
            self.clustered, self._quadrature.means, self.scale, self.sizes, self._largest_first
        )

    @cached_property
    def _entry_weights(self) -> Floats:
        """Per covariance, the product of the means of all that its two parts are multiplied by."""
        first, second = self.clustered.entries
        return self._weights_by_part[:, first] * self._weights_by_part[:, second]

    def _variance(self, covariances: Floats) -> Floats:
        """The variance of the sum, had its parts these covariances."""
        return np.einsum("re,re->r", self._entry_weights, covariances) + self._interactions.variance(
            covariances
        )

    @cached_property
    def variance(self) -> Floats:
        return self._variance(self._quadrature.covariances)

    @cached_property
    def _slopes(self) -> Floats:
        """Of the variance by each covariance. It is linear in those of any one cluster."""
        return self._entry_weights + self._interactions.slopes(self._quadrature.covariances)

    def _caused_by(self, subset: frozenset[int], *, alone: bool) -> Iterator[tuple[slice, Floats]]:
        """Per cluster of these sources: its entries, and the share of them that the sources cause alone, or in part."""
        for cluster in {self._cluster_of_source[s] for s in subset if s in self._cluster_of_source}:
            sources, entries = (
                self.clustered.sources[cluster],
                self.clustered.entries_of(cluster, cluster + 1),
            )
            if len(own := subset.intersection(sources)) == len(sources):
                yield entries, self._quadrature.covariances[:, entries]
            else:
                lattice = self._quadrature.lattices[cluster]
                yield entries, lattice.explained(own) if alone else lattice.unexplained(own)

    def _share(self, subset: frozenset[int], *, alone: bool) -> Floats:
        caused = list(self._caused_by(subset, alone=alone))
        if len(caused) == 1:
            [(entries, share)] = caused
            return np.einsum("re,re->r", (self._entry_weights if alone else self._slopes)[:, entries], share)
        whole = self._quadrature.covariances
        shares = np.zeros_like(whole)
        for entries, share in caused:
            shares[:, entries] = share
        return self._variance(shares) if alone else self.variance - self._variance(whole - shares)

    def first_order(self, subsets: Sequence[Sequence[int]]) -> Floats:
        """Per subset of the sources, the variance of the sum's mean given those sources."""
        return np.column_stack([self._share(frozenset(subset), alone=True) for subset in subsets])

    def total(self, subsets: Sequence[Sequence[int]]) -> Floats:
        """Per subset, the mean variance that is left when all other sources are known."""
        keys = list(map(frozenset, subsets))
        self._totals |= {key: self._share(key, alone=False) for key in keys if key not in self._totals}
        return np.column_stack([self._totals[key] for key in keys])
