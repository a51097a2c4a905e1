"""Spearman's rank correlation between each uncertain input and the target."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from openpsa_uq.analysis.subject import Subject
from openpsa_uq.analysis.uncertainty.propagation import Sample, shared_samples
from openpsa_uq.analysis.uncertainty.sampling import Block
from openpsa_uq.engine.arrays import Counts, Floats
from openpsa_uq.engine.evaluation.lanes import LANES, load, spread, store
from openpsa_uq.engine.kernel import kernel
from openpsa_uq.engine.workers import Workers
from openpsa_uq.model.elements import Target
from openpsa_uq.results.rows import column, record, table
from openpsa_uq.results.section import Question, Section
from openpsa_uq.results.tables import Table

_SAMPLES = 20_000  # more would change only the third decimal
_DRAWS = 10**8  # inputs × samples
_LISTED = 100


@dataclass(frozen=True)
class Correlation:
    parameter: str = column("Parameter", "text")
    correlation: float = column("Rank correlation", "number")
    significant: bool = column("Beyond sampling noise", "text")


@dataclass(frozen=True)
class RankCorrelations(Section):
    key = "rank_correlations"
    title = "Rank correlations"
    question = Question.SOURCES
    prominence = "aside"

    samples: int
    inputs: int
    correlations: list[Correlation]

    def tables(self) -> list[Table]:
        note = f"From {self.samples:,} samples; noise alone stays within ±{3 / math.sqrt(self.samples):.2g}."
        if self.inputs > _LISTED:
            note += f" The leading {_LISTED} of {self.inputs:,} inputs."
        return [table(self.key, self.title, Correlation, self.correlations, note)]

    def to_json(self) -> Any:
        return list(map(record, self.correlations))


def _scores(values: Floats) -> Floats:
    """Ranks, with ties at their mean, centred and of unit length. An undefined value scores 0."""
    known, scores = np.isfinite(values), np.zeros(len(values))
    _, position, counts = np.unique(values[known], return_inverse=True, return_counts=True)
    scores[known] = (np.cumsum(counts) - counts / 2)[position] - known.sum() / 2
    return scores / (np.linalg.norm(scores) or 1.0)


@kernel
def _multiply(u: Floats, scores: Floats, pairs: Counts, lanes: Floats, products: Floats) -> None:
    """The scalar product of a row of `u` and a row of `scores`, for each pair of rows."""
    size = u.shape[1]
    for pair in range(len(pairs)):
        own, score, sums = u[pairs[pair, 0]], scores[pairs[pair, 1]], spread(0.0)
        for part in range(size // LANES):
            sums = sums + load(own, part) * load(score, part)
        store(lanes, 0, sums)
        product = 0.0
        for lane in range(LANES):
            product += lanes[lane]
        for at in range(size // LANES * LANES, size):
            product += own[at] * score[at]
        products[pair] = product


def rank_correlations(samples: Mapping[Target, Sample], workers: Workers) -> dict[Target, RankCorrelations]:
    """An input's uniform number is its rank already. They are drawn anew here, rather than kept."""
    if not samples:
        return {}
    first = min(samples.values(), key=lambda sample: len(sample.blocks))
    starts = np.cumsum([0, *map(len, first.blocks)])
    wanted = max(1000, min(_SAMPLES, _DRAWS // len(first.uniforms.keys)))
    count = min(int(np.searchsorted(starts, wanted)), len(first.blocks))
    if (size := int(starts[count])) < 3:
        return {}
    scores = np.array([_scores(np.concatenate(sample.blocks[:count])) for sample in samples.values()])
    pairs = np.array(
        [(source, row) for row, sample in enumerate(samples.values()) for source in sample.sources],
        dtype=np.int64,
    )

    def sums_of(number: int) -> tuple[Floats, Floats]:
        u, products = first.uniforms(Block(number, len(first.blocks[number]))), np.empty(len(pairs))
        u -= 0.5
        _multiply(u, scores[:, starts[number] : starts[number + 1]].copy(), pairs, np.empty(LANES), products)
        return products, np.array([u.sum(axis=1), np.einsum("is,is->i", u, u)])

    products, powers = np.zeros(len(pairs)), np.zeros((2, len(first.uniforms.keys)))
    for own_products, own_powers in workers.map_locally(sums_of, range(count)):
        products += own_products
        powers += own_powers
    correlations = products / np.sqrt(powers[1] - powers[0] ** 2 / size)[pairs[:, 0]]
    ends = np.cumsum([len(sample.sources) for sample in samples.values()])
    found = {}
    for (target, sample), own in zip(samples.items(), np.split(correlations, ends[:-1]), strict=True):
        sources, leading = sample.function.inputs.sources, np.argsort(-np.abs(own), kind="stable")[:_LISTED]
        rows = [
            Correlation(sources[index].name, value, value**2 * size > 9)
            for index, value in zip(leading.tolist(), own[leading].tolist(), strict=True)
        ]
        if own.any():
            found[target] = RankCorrelations(size, len(sources), rows)
    return found


def _of_all_targets(subject: Subject) -> dict[Target, RankCorrelations]:
    return rank_correlations(subject.once(shared_samples), subject.study.workers)


def run(subject: Subject) -> RankCorrelations | None:
    return subject.once(_of_all_targets).get(subject.target)
