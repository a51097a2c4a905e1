"""For a target without a sum of products: which sources matter, and where their tails lie, found by trial."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtri

from openpsa_uq.analysis.time_average.average import Average, Response
from openpsa_uq.analysis.uncertainty.moves import MOVES, moved, rows_of
from openpsa_uq.analysis.uncertainty.variance.tails import PROFILE_SCORES, Mixture, centres
from openpsa_uq.engine.arrays import Floats
from openpsa_uq.results.rows import ratio

_PILOT = 32  # samples
_FAR = (1e-3, 1e-4, 1e-5, 1e-6)  # chances of the far tails that are tried
_PROFILED = 20
_INSTANTS = 64  # of a time average


def rough(function: Response) -> Response:
    """A time average from a sample of its instants, which is close enough to rank the sources."""
    if not isinstance(function, Average) or len(function.times) <= _INSTANTS:
        return function
    values = np.nan_to_num(function.curve(function.times)) * function.weights
    chances = function.weights + values / (
        values.sum() or 1.0
    )  # instants of high values are drawn more often
    chances /= chances.sum()
    kept = np.random.default_rng(0).choice(len(chances), _INSTANTS, p=chances)
    anew = function.of(function.function)  # changes are taken from the point value by the same rule
    return anew.on(function.times[kept], function.weights[kept] / chances[kept] / _INSTANTS)


def scores(function: Response) -> Floats:
    """Per source, the mean over a pilot sample of (derivative × deviation)², which sees interactions too.

    The pilot does not reach the far tail, where a parameter that redundant components share may still govern
    the variance. So the score is at least the change there, squared, times the chance of getting so far.
    """
    inputs = function.inputs
    pilot = np.random.default_rng(0).standard_normal((len(inputs.sources), _PILOT))
    _, slopes = function.gradient(inputs.at_scores(pilot))
    swings = np.nan_to_num([sum(slopes[one.row] * one.std for one in s.members) for s in inputs.sources])
    scale = np.abs(swings).max() or function.point_value or 1.0
    found = np.mean((swings / scale) ** 2, axis=1)
    leading = np.argsort(-found, kind="stable")[:MOVES]
    rows = [rows_of(inputs.sources[index]) for index in leading]
    for chance, far in zip(_FAR, inputs.along(-ndtri(np.array(_FAR))).T, strict=True):
        changes = moved(function, [(own, far[own]) for own in rows]) - function.point_value
        found[leading] = np.fmax(found[leading], np.minimum(chance * (changes / scale) ** 2, 1e100))
    return found


def mixture(function: Response, scores: Floats) -> Mixture:
    """Two shifts for each leading source: alone to where it makes its variance, and so with its partners.

    A partner moves by the share of the result that it multiplies there. For a product of lognormals that is
    the best shift.
    """
    inputs, leading = function.inputs, np.argsort(-scores, kind="stable")[:_PROFILED]
    rows, along = [rows_of(inputs.sources[index]) for index in leading], inputs.along(PROFILE_SCORES)
    moves = [(own, values) for own in rows for values in along[own].T]
    changes = moved(function, moves).reshape(len(rows), -1) - function.point_value
    own_shifts = centres(changes, PROFILE_SCORES)
    x, shifted = inputs.at_point(len(rows)), inputs.along(own_shifts)
    for column, own in enumerate(rows):
        x[own, column] = shifted[own, column]
    values, slopes = function.gradient(x)
    elasticities = np.array([ratio((slopes[own] * x[own]).sum(axis=0), values) for own in rows])
    partner_shifts = np.clip(np.nan_to_num(elasticities.T), 0.0, 1.0) * centres(
        along[[own[0] for own in rows]], PROFILE_SCORES
    )
    np.fill_diagonal(partner_shifts, own_shifts)
    shifts = np.vstack([np.diag(own_shifts), partner_shifts])
    return Mixture.of(leading, shifts, np.tile(np.sqrt(scores[leading]), 2))
