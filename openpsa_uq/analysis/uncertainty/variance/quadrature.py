"""The means and covariances of the clusters' parts, by quadrature over normal scores.

Every result comes in `REPLICATES` versions, from rules that differ in their nodes. Their scatter gives the error.
The rules are fixed, so nothing here depends on the seed.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Mapping
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from openpsa_uq.analysis.uncertainty.variance.clusters import Clustered
from openpsa_uq.analysis.uncertainty.variance.factors import Factors, MovedFactors
from openpsa_uq.analysis.uncertainty.variance.lattice import LATTICE_SIZES, REPLICATES, lattice
from openpsa_uq.analysis.uncertainty.variance.nodes import Deviations, Rule, deviations
from openpsa_uq.analysis.uncertainty.variance.tails import PROFILE_SCORES, Mixture, Profile, Sample
from openpsa_uq.engine.arrays import Floats
from openpsa_uq.engine.evaluation.inputs import Source
from openpsa_uq.engine.evaluation.lanes import LANES

# A high power of a lognormal has its variance far out: above, or below where it divides, as an MTBF does.
GRID = np.arange(-17.0, 17.0, 1 / 64) + 1 / 128
_LANES_APART = np.arange(LANES) - np.arange(REPLICATES)[:, None]
# A replicate is the trapezoid rule, moved a quarter of the way to that on every fourth node. The rule is exact to
# rounding for smooth functions. At a kink, as of clipping, or at a jump, the coarse rules err at least four times
# as much as the fine one.
_TRAPEZOID = Rule(np.exp(-(GRID**2) / 2), 0.75 + (_LANES_APART % 4 == 0)).normalised()
# The lanes hold a lattice point of each replicate twice: for the sample A, and then for the sample B.
_A_AND_B = (_LANES_APART % REPLICATES == 0).astype(float)
_TURNS = 16  # sources of a cluster that are tried in one batch


class OutOfReach(Exception):
    """A part is undefined somewhere, or the sum is too large to integrate."""


def atoms(source: Source) -> tuple[Floats, Floats] | None:
    """For a source of discrete distributions, the exact rule: a score for each outcome, and its chance."""
    if any(one.kind != "discrete" for one in source.members):
        return None
    edges = [np.zeros(1)]
    for one in source.members:
        values, weights = np.array(one.arguments[::2]), np.array(one.arguments[1::2])
        reached = np.cumsum(weights[np.argsort(values, kind="stable")])
        edges.append(reached / reached[-1])
    ends = np.unique(np.concatenate(edges))
    return ndtri((ends[:-1] + ends[1:]) / 2), np.diff(ends)


def _exchanged(rows: Floats) -> Floats:
    """With the lanes of A and B exchanged."""
    return rows.reshape(-1, 2, REPLICATES)[:, ::-1].reshape(rows.shape)


def _factors_of(clustered: Clustered, factors: Factors, clusters: Iterable[int]) -> MovedFactors:
    rows = (row for cluster in clusters for row in clustered.rows[cluster])
    return factors.some(row // factors.instants for row in rows)


class _Lattice:
    """A cluster of several sources, on shifted lattice rules that are moved into the tails."""

    deviations: Deviations  # of its parts

    def __init__(self, quadrature: Quadrature, cluster: int, size: int, sizes_of_parts: Floats) -> None:
        """`size` points per replicate. The larger parts get more of them in their tails."""
        self._clustered, self._factors, self._cluster = quadrature.clustered, quadrature.factors, cluster
        self.sources = self._clustered.sources[cluster]
        self.parts = self._clustered.parts_of(cluster, cluster + 1)
        profile, count = quadrature.profile, len(self.sources)
        own = slice(*profile.parts.searchsorted([self.parts.start, self.parts.stop]))
        shifts, swings = profile.shifts[own].reshape(-1, count), profile.swings[own].reshape(-1, count)
        alone = (profile.swing_shifts[own].reshape(-1, count, 1) * np.eye(count)).reshape(-1, count)
        sizes = sizes_of_parts[self.parts]
        explored = sizes * np.sqrt((1 + swings**2).prod(axis=1) - 1), (sizes[:, None] * swings).ravel()
        proposed = np.concatenate([shifts, alone])
        self._mixture = Mixture.of(np.arange(count), proposed, np.concatenate(explored))
        points = lattice(size, 2 * count + 2).reshape(2, count + 1, size, REPLICATES)
        self.sample = self._mixture.sample(points.transpose(1, 2, 0, 3).reshape(count + 1, -1))
        self._changes: dict[frozenset[int], Floats] = {}

    @cached_property
    def _other(self) -> Sample:
        return Sample(*map(_exchanged, self.sample))

    @cached_property
    def _other_deviations(self) -> Floats:
        return _exchanged(self.deviations.relative)

    def _positions(self, subset: frozenset[int]) -> list[int]:
        return [index for index, source in enumerate(self.sources) if source in subset]

    def _change(self, subset: frozenset[int]) -> Floats:
        """Of the deviations, when the subset is taken from the other sample."""
        if subset not in self._changes:
            scores, positions = self.sample.scores.copy(), self._positions(subset)
            scores[positions] = self._other.scores[positions]
            moved = _factors_of(self._clustered, self._factors, [self._cluster])
            p = moved.at_scores(scores[np.searchsorted(self.sources, moved.sources)])
            parts = moved.own(self._clustered.parts, self.parts)
            self._changes[subset] = deviations(parts, p, self.deviations.centres)
            self._changes[subset] -= self.deviations.relative
        return self._changes[subset]

    def _mean_products(self, first: Floats, second: Floats, weights: Floats) -> Floats:
        rule = Rule(weights, _A_AND_B * REPLICATES / len(weights))
        return rule.products(first, second, self._clustered.counts[self._cluster : self._cluster + 1])

    def explained(self, subset: frozenset[int]) -> Floats:
        """The covariance of the parts' means given some of the cluster's sources."""
        weights = self.sample.weights * self._other.weights
        return self._mean_products(self._other_deviations, self._change(subset), weights)

    def unexplained(self, subset: frozenset[int]) -> Floats:
        """The mean covariance that some of the cluster's sources cause when the others are known."""
        weights = self._mixture.weights_of_change(self.sample, self._other, self._positions(subset))
        return self._mean_products(self._change(subset), self._change(subset), weights / 2)


class Quadrature:
    """`means` by replicate and part, and `covariances` by replicate and entry, of the parts over their means.

    Clusters have no source in common, so the factors of all that have as many nodes are computed at once.
    Raises `OutOfReach` where a part is undefined.
    """

    def __init__(self, clustered: Clustered, factors: Factors) -> None:
        self.clustered, self.factors = clustered, factors
        self.means = np.empty((REPLICATES, len(clustered.parts)))
        self.covariances = np.empty((REPLICATES, clustered.first_entries[-1]))
        self.lattices: dict[int, _Lattice] = {}
        self._reach = np.array([source.reach for source in factors.inputs.sources])
        widths = [len(sources) for sources in clustered.sources]
        single, count = bisect_right(widths, 1), len(widths)
        profiles = [self._on_the_grid(single)] if single else []
        for first in range(0, widths[-1] if single < count else 0, _TURNS):
            wide_enough = range(max(single, bisect_right(widths, first)), count)
            profiles.append(self._one_at_a_time(wide_enough, first))
        self.profile = Profile.joined(profiles)
        self.refine(dict.fromkeys(range(single, count), LATTICE_SIZES[0]), np.ones(len(clustered.parts)))

    def _integrate(self, start: int, stop: int, moved: MovedFactors, p: Floats, rule: Rule) -> Deviations:
        """The clusters from `start` to `stop`. `p` has their `moved` factors at the rule's nodes."""
        clustered = self.clustered
        parts, entries = clustered.parts_of(start, stop), clustered.entries_of(start, stop)
        means, found = rule.means(moved.own(clustered.parts, parts), p)
        about_centres = rule.products(found.relative, found.relative, clustered.counts[start:stop])
        of_centre = np.where(means > 0, means / found.centres.T[:REPLICATES], 1.0)
        first, second = (of_centre[:, side - parts.start] for side in clustered.entries[:, entries])
        covariances = (about_centres - (first - 1) * (second - 1)) / (first * second)
        if not (np.isfinite(means).all() and np.isfinite(covariances).all()):
            raise OutOfReach
        self.means[:, parts], self.covariances[:, entries] = means, covariances
        return found

    @property
    def variances(self) -> Floats:
        """Per part, over its mean squared."""
        entry, first_part, _ = self.clustered.layout.T
        return np.maximum(self.covariances[:, entry + np.arange(len(entry)) - first_part].mean(axis=0), 0.0)

    def _on_the_grid(self, count: int) -> Profile:
        """Integrate the first clusters, which have one source each."""
        clustered, moved = self.clustered, _factors_of(self.clustered, self.factors, range(count))
        parts, sources = clustered.parts_of(0, count), [sources[0] for sources in clustered.sources[:count]]
        found = self._integrate(0, count, moved, moved.part.at(moved.part.inputs.along(GRID)), _TRAPEZOID)
        for cluster, source in enumerate(sources):
            if rule := atoms(self.factors.inputs.sources[source]):
                scores, chances = np.repeat(rule, LANES, axis=1)  # every lane has all outcomes
                own, exact = _factors_of(clustered, self.factors, [cluster]), Rule(chances, _A_AND_B / 2)
                self._integrate(cluster, cluster + 1, own, own.at_scores(scores[None]), exact)
        of_part, values = np.repeat(sources, clustered.counts[:count]), 1 + found.relative[:, ::16]
        profile = Profile.of(np.arange(parts.stop), of_part, self._reach[of_part], values, GRID[::16])
        return profile._replace(swings=np.sqrt(self.variances[parts]))

    def _one_at_a_time(self, clusters: range, first: int) -> Profile:
        """Try sources alone, from the `first` of each cluster on. Those of different clusters share a turn."""
        clustered, steps = self.clustered, np.arange(len(PROFILE_SCORES))
        moved = _factors_of(clustered, self.factors, clusters)
        inputs, some = moved.part.inputs, clustered.parts_of(clusters.start, clusters.stop)
        tried = {cluster: clustered.sources[cluster][first : first + _TURNS] for cluster in clusters}
        columns = {s: turn * len(steps) + steps for own in tried.values() for turn, s in enumerate(own)}
        x = inputs.at_point(-(-len(tried[clusters[-1]]) * len(steps) // LANES) * LANES)
        along = inputs.along(PROFILE_SCORES)
        for row, own in inputs.source_of.items():
            if (source := moved.sources[own]) in columns:
                x[row, columns[source]] = along[row]
        products = moved.own(clustered.parts, some)
        values = deviations(products, moved.part.at(x), np.zeros((len(products), LANES)))
        of_parts = enumerate(clustered.cluster_of_part[some].tolist(), some.start)
        parts, sources = np.array([(part, s) for part, cluster in of_parts for s in tried[cluster]]).T
        values = values[parts[:, None] - some.start, [columns[source] for source in sources.tolist()]]
        return Profile.of(parts, sources, self._reach[sources], values, PROFILE_SCORES)

    def _on_lattices(self, clusters: list[int], size: int, sizes_of_parts: Floats) -> None:
        moved = _factors_of(self.clustered, self.factors, clusters)
        lattices = {cluster: _Lattice(self, cluster, size, sizes_of_parts) for cluster in clusters}
        scores = {
            s: row for one in lattices.values() for s, row in zip(one.sources, one.sample.scores, strict=True)
        }
        p = moved.at_scores(np.array([scores[source] for source in moved.sources]))
        for cluster, one in lattices.items():
            rule = Rule(one.sample.weights, _A_AND_B).normalised()
            one.deviations = self._integrate(cluster, cluster + 1, moved, p, rule)
        self.lattices |= lattices

    def refine(self, sizes: Mapping[int, int], sizes_of_parts: Floats) -> None:
        """Integrate clusters of several sources, each on a lattice of its size."""
        for size in sorted(set(sizes.values())):
            clusters = [cluster for cluster, own in sizes.items() if own == size]
            self._on_lattices(clusters, size, sizes_of_parts)
