"""Sums of cosines with free periods (Plautz et al. 1997), and an interval for the period."""

from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from . import Array, harmonic


class Model(NamedTuple):
    """A trend plus cosines, fitted to one series without gaps."""

    frequencies: Array
    coef: Array  # the trend's, then a cosine and a sine per frequency
    basis: Array
    residuals: Array

    @property
    def pairs(self) -> Array:
        return self.coef[-2 * len(self.frequencies) :].reshape(-1, 2)


def linear_model(y: Array, times: Array, trend: Array, frequencies: Array) -> Model:
    basis = np.hstack([trend, *harmonic.waves(times, frequencies)])
    coef = np.linalg.lstsq(basis, y, rcond=1e-9)[0]
    return Model(frequencies, coef, basis, y - basis @ coef)


def _slopes(model: Model, times: Array) -> Array:
    """The fit's derivative by each frequency, less what the linear terms can absorb."""
    waves = harmonic.waves(times, model.frequencies)
    a, b = model.pairs.T
    slopes = (
        harmonic.TAU
        * (times - times.mean())
        * (b[:, None] * waves[..., 0] - a[:, None] * waves[..., 1])
    )
    return _beyond(slopes.T, model.basis)


def _beyond(columns: Array, basis: Array) -> Array:
    return columns - basis @ np.linalg.lstsq(basis, columns, rcond=1e-9)[0]


def refine(y: Array, times: Array, trend: Array, start: Array, bounds: Array) -> Model:
    """Least squares over the frequencies, with the linear terms projected out."""
    span = np.ptp(times)

    def at(cycles: Array) -> Model:
        return linear_model(y, times, trend, cycles / span)

    solution = optimize.least_squares(
        lambda cycles: at(cycles).residuals,
        (start * span).clip(*bounds.T * span),
        jac=lambda cycles: -_slopes(at(cycles), times) / span,
        bounds=tuple(bounds.T * span),
        xtol=1e-7,
        ftol=1e-7,
    )
    return at(solution.x)


def polished(y: Array, times: Array, trend: Array, frequency: float) -> Model:
    """One cosine after one Gauss-Newton step, which is enough from a good estimate."""
    model = linear_model(y, times, trend, np.array([frequency]))
    slope, most = _slopes(model, times)[:, 0], 0.3 / np.ptp(times)
    step = np.clip(slope @ model.residuals / max(slope @ slope, 1e-300), -most, most)
    return linear_model(y, times, trend, model.frequencies + step)


def relative_amplitude_errors(model: Model) -> Array:
    """Half the 95% interval of each amplitude over the amplitude: 0 is perfect, 1 is noise."""
    df = max(len(model.residuals) - len(model.coef) - len(model.frequencies), 1)
    covariance = np.linalg.pinv(model.basis.T @ model.basis) * (model.residuals**2).sum() / df
    errors = []
    for k, pair in enumerate(model.pairs):
        at = len(model.coef) - 2 * (len(model.frequencies) - k)
        variance = pair @ covariance[at : at + 2, at : at + 2] @ pair
        errors.append(np.sqrt(max(variance, 0)) / max(pair @ pair, 1e-300))
    return (special.stdtrit(df, 0.975) * np.array(errors)).clip(max=1)


def local_noise(
    residuals: Array, times: Array, frequency: float, used: Array, envelope: Array | float = 1.0
) -> tuple[float, int]:
    """The noise's variance near one frequency, and its degrees of freedom.

    Only noise near the fitted frequency moves a cosine's estimates. Its level is measured in the
    directions of a slowly modulated cosine, beyond the columns `used`, so it holds for coloured
    noise too.
    """
    span = np.ptp(times)
    slow = np.arange(np.clip(int(span * frequency) + 1, 3, 6))
    modulations = np.cos(np.pi * np.outer((times - times[0]) / span, slow))
    nearby = modulations[:, :, None] * harmonic.waves(times, frequency)[:, None]
    nearby = nearby.reshape(len(times), -1) * np.reshape(envelope, (-1, 1))
    u, strength, _ = np.linalg.svd(_beyond(nearby, used), full_matrices=False)
    local = u[:, strength > 0.3 * strength[0]].T @ residuals
    return float(np.mean(local**2)) if len(local) else np.nan, len(local)


def period_half_width(model: Model, times: Array) -> float:
    """Half the 95% interval of a one-cosine model's period, under coloured noise too."""
    frequency, slope = model.frequencies[0], _slopes(model, times)
    variance, df = local_noise(model.residuals, times, frequency, np.c_[model.basis, slope])
    if not (df and slope.any()):
        return np.nan
    error = np.sqrt(variance) / np.linalg.norm(slope)
    return float(special.stdtrit(df, 0.975) * error / frequency**2)
