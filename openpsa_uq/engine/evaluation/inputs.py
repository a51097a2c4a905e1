"""The inputs of a compiled function, and how independent uniform numbers become samples of them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from openpsa_uq.engine.arrays import Counts, Floats
from openpsa_uq.engine.evaluation.program import Program
from openpsa_uq.engine.evaluation.quantiles import KINDS, Quantiles
from openpsa_uq.engine.evaluation.streams import EDGE as EDGE
from openpsa_uq.engine.expression_graph import ExpressionGraph
from openpsa_uq.model.expressions.distributions import FAMILIES, Family

_BATCH = 128
_LAST_SCORE = 8.0  # a distribution without a formula in normal scores is followed no further than this


@dataclass(frozen=True)
class UncertainInput:
    """`arguments` are those of the distribution's family, at their point values."""

    row: int
    kind: str
    arguments: tuple[float, ...]
    std: float


@dataclass(frozen=True)
class Source:
    """One independent source of uncertainty: a parameter, or a correlation group of parameters."""

    name: str
    members: tuple[UncertainInput, ...]

    @property
    def reach(self) -> float:
        """The largest normal score, of either sign, that its distributions tell from the next."""
        return math.inf if all(FAMILIES[one.kind].at_score for one in self.members) else _LAST_SCORE


class _Batch(NamedTuple):
    sources: Counts
    rows: Counts
    kind: str
    arguments: Floats  # by argument and input, as columns


class _Tabled(NamedTuple):
    sources: Counts
    rows: Counts
    quantiles: Quantiles


def _chances(scores: Floats) -> Floats:
    from scipy.special import ndtr

    return np.clip(ndtr(scores), EDGE, 1 - EDGE)


def _at_scores(family: Family, scores: Floats, *arguments: Floats) -> Floats:
    if family.at_score:
        return family.at_score(scores, *arguments)
    return family.quantile(_chances(scores), *arguments)


def _at_chances(family: Family, u: Floats, *arguments: Floats) -> Floats:
    return family.quantile(u, *arguments)


class Inputs:
    """`names` and `point` have one entry per input, constant or not; `sources` covers the uncertain ones."""

    def __init__(self, graph: ExpressionGraph, names: Sequence[str]) -> None:
        self.names = list(names)
        self.row = {name: row for row, name in enumerate(names)}
        described = list(map(graph.input, names))
        self.point = np.array([one.point for one in described], dtype=float)
        self._dependent: dict[int, tuple[Program, list[int]]] = {}
        members: dict[tuple[str, bool], list[UncertainInput]] = {}
        for row, one in enumerate(described):
            if value := one.distribution:
                member = UncertainInput(row, value.kind, one.arguments, one.std)
                members.setdefault((one.correlation or names[row], bool(one.correlation)), []).append(member)
                if one.is_dependent:
                    program = Program(graph, [value.mean, *value.arguments])
                    self._dependent[row] = program, [self.row[needed] for needed in program.inputs]
        # By name, so that a seed gives one result however the files order their parameters.
        self.sources = [Source(key[0], tuple(members[key])) for key in sorted(members)]
        self.uncertain = {one.row: one for source in self.sources for one in source.members}
        self.source_of = {one.row: n for n, source in enumerate(self.sources) for one in source.members}
        self._fractions = [row for row in self.uncertain if described[row].is_fraction]
        self._constants = [row for row in range(len(names)) if row not in self.uncertain]

    def at_point(self, columns: int = 1) -> Floats:
        """The point values, repeated in each column."""
        return np.repeat(self.point[:, None], columns, axis=1)

    @property
    def nested(self) -> bool:
        """Whether the arguments of some distribution depend on other inputs."""
        return bool(self._dependent)

    def sources_behind(self) -> list[frozenset[int]]:
        """Per input, the sources that it depends on: its own, and those of its distribution's arguments."""
        behind = [frozenset[int]()] * len(self.names)
        for row, source in self.source_of.items():
            behind[row] = frozenset([source])
        for row, (_, needed) in self._dependent.items():
            behind[row] = behind[row].union(*(behind[other] for other in needed))
        return behind

    def _batched(self, inputs: Iterable[UncertainInput]) -> list[_Batch]:
        """Inputs of one family are drawn in one array operation, a cache-sized number of them at a time."""
        families = defaultdict(list)
        for one in inputs:
            families[one.kind, len(one.arguments)].append((self.source_of[one.row], one.row, one.arguments))
        batches = []
        for (kind, _), members in families.items():
            for start in range(0, len(members), _BATCH):
                sources, rows, arguments = map(np.array, zip(*members[start : start + _BATCH], strict=True))
                batches.append(_Batch(sources, rows, kind, arguments.T[:, :, None]))
        return batches

    @cached_property
    def _tabled(self) -> _Tabled | None:
        members = [one for one in self.uncertain.values() if one.kind in KINDS]
        if not members:
            return None
        sources, rows = [self.source_of[one.row] for one in members], [one.row for one in members]
        quantiles = Quantiles([(one.kind, one.arguments) for one in members])
        return _Tabled(np.array(sources, dtype=np.int64), np.array(rows, dtype=np.int64), quantiles)

    @cached_property
    def _all(self) -> list[_Batch]:
        return self._batched(self.uncertain.values())

    @cached_property
    def _untabled(self) -> list[_Batch]:
        return self._batched(one for one in self.uncertain.values() if one.kind not in KINDS)

    def sample(self, u: Floats, clipped: Counts | None = None, *, tabled: bool = False) -> Floats:
        """Input values for uniform numbers in (0, 1): one row of `u` per source, one column per sample.

        With `tabled`, the quantiles that are slow to find are interpolated, which pays from a few hundred samples on.
        Fractions are clipped to [0, 1]; `clipped`, one entry per input, counts up those samples.
        """
        x = np.empty((len(self.point), u.shape[1]))
        with np.errstate(all="ignore"):
            if tabled and (table := self._tabled):
                table.quantiles.fill(u, table.sources, table.rows, x, uniform=True)
            for batch in self._untabled if tabled else self._all:
                x[batch.rows] = FAMILIES[batch.kind].quantile(u[batch.sources], *batch.arguments)
        return self._completed(x, u, _at_chances, clipped)

    def _each_at(self, scores: Floats, *, one_row: bool = False) -> Floats:
        """The uncertain rows, with all arguments at their point values. `one_row` of scores serves every source."""
        x = np.empty((len(self.point), scores.shape[1]))
        with np.errstate(all="ignore"):
            if table := self._tabled:
                table.quantiles.fill(scores, 0 * table.sources if one_row else table.sources, table.rows, x)
            for batch in self._untabled:
                own = scores if one_row else scores[batch.sources]
                x[batch.rows] = _at_scores(FAMILIES[batch.kind], own, *batch.arguments)
        return x

    def at_scores(self, scores: Floats, known: Collection[int] = ()) -> Floats:
        """Input values for standard normal scores, a row per source. They reach further than uniform numbers.

        The `known` sources stay at their point values, also as arguments of other distributions.
        """
        held = {one.row for source in known for one in self.sources[source].members}
        return self._completed(self._each_at(scores), scores, _at_scores, held=held)

    def along(self, scores: Floats) -> Floats:
        """Each source's rows at these scores, as they are when that source alone varies."""
        x = self._each_at(scores[None], one_row=True)
        # Only an argument from a distribution's own correlation group moves with it.
        for source in self._self_dependent:
            others = set(range(len(self.sources))) - {source}
            rows = [one.row for one in self.sources[source].members]
            x[rows] = self.at_scores(np.tile(scores, (len(self.sources), 1)), others)[rows]
        x[self._constants] = self.point[self._constants, None]
        x[self._fractions] = np.clip(x[self._fractions], 0.0, 1.0)
        return x

    @cached_property
    def _self_dependent(self) -> set[int]:
        """The correlation groups in which a distribution has an argument that depends on another member."""
        behind = self.sources_behind()
        return {
            self.source_of[row]
            for row, (_, needed) in self._dependent.items()
            if any(self.source_of[row] in behind[other] for other in needed)
        }

    def _completed(
        self,
        x: Floats,
        draws: Floats,
        quantile: Callable[..., Floats],
        clipped: Counts | None = None,
        held: Collection[int] = (),
    ) -> Floats:
        """Add the constants and the distributions that depend on other inputs, and clip the fractions."""
        fixed = [*self._constants, *held]
        x[fixed] = self.point[fixed, None]
        with np.errstate(all="ignore"):
            for row, (program, rows) in self._dependent.items():  # in dependency order
                if row not in held:
                    mean, *arguments = program.run(x[rows])
                    drawn = quantile(
                        FAMILIES[self.uncertain[row].kind], draws[self.source_of[row]], *arguments
                    )
                    x[row] = drawn - (mean - self.point[row])
        if self._fractions:
            fractions = x[self._fractions]
            if clipped is not None:
                clipped[self._fractions] += ((fractions < 0) | (fractions > 1)).sum(axis=1)
            x[self._fractions] = np.clip(fractions, 0.0, 1.0)
        return x
