"""Importance sampling of permutations, to reach p-values far below 1 / (number of draws).

The ranks of a point drawn uniformly from a sphere are a uniformly random permutation. Most
points are instead drawn close to a rhythmic direction, where the test statistic is large, and
weighted by the ratio of the two densities. The weighted share of draws beyond a value is then
an unbiased estimate of its permutation p-value, whatever the statistic.
"""

import numpy as np
from scipy import special

from . import Array

# The share of draws left untilted. It bounds every weight by its inverse.
_PLAIN = 1 / 3
# Tilted draws are spread over about this many e-folds of p.
_REACH = 16.0
_MOST_DIRECTIONS = 192


class Tilt:
    """A proposal that leans towards the given directions (directions × samples), or away."""

    def __init__(self, directions: Array, rng: np.random.Generator) -> None:
        if len(directions) > _MOST_DIRECTIONS:
            directions = rng.choice(directions, _MOST_DIRECTIONS, replace=False)
        directions = directions[np.ptp(directions, axis=1) > 1e-9]
        self.samples = directions.shape[1]
        self._directions = _unit(directions if len(directions) else np.eye(self.samples))
        # The squared correlation with a direction is Beta(1/2, b): b = _null without the tilt.
        self._null = (self.samples - 2) / 2
        self._tilted = max(self._null / _REACH, 0.35)

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Points (count × samples) whose ranks are the permutations, and their weights."""
        points = _unit(rng.standard_normal((count, self.samples)))
        tilted = np.flatnonzero(rng.random(count) >= _PLAIN)
        axis = self._directions[rng.integers(len(self._directions), size=len(tilted))]
        along = np.einsum("ij,ij->i", points[tilted], axis)[:, None]
        share = rng.beta(0.5, self._tilted, (len(tilted), 1)).clip(max=1 - 1e-12)
        across = (points[tilted] - along * axis) * np.sqrt((1 - share) / (1 - along**2))
        points[tilted] = np.sign(along) * np.sqrt(share) * axis + across
        return points, self._weights(points)

    def weight(self, points: Array) -> Array:
        """The weight that these points would have had as draws."""
        return self._weights(_unit(points))

    def _weights(self, points: Array) -> Array:
        ratio = points @ self._directions.T
        np.multiply(ratio, ratio, out=ratio)
        np.log(np.subtract(1, ratio, out=ratio).clip(1e-12, out=ratio), out=ratio)
        ratio *= self._tilted - self._null
        np.exp(ratio.clip(max=600, out=ratio), out=ratio)
        scale = np.exp(special.betaln(0.5, self._null) - special.betaln(0.5, self._tilted))
        return 1 / (_PLAIN + (1 - _PLAIN) * scale * ratio.mean(axis=1))


def _unit(vectors: Array) -> Array:
    centred = vectors - vectors.mean(axis=1, keepdims=True)
    return centred / np.sqrt(np.einsum("ij,ij->i", centred, centred))[:, None].clip(1e-300)
