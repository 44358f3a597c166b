"""Spectrum resampling: a bootstrap of the periodogram's peak (Costa et al. 2013, section 2)."""

import numpy as np
from scipy import ndimage, signal

from . import Array, harmonic, rows

PADDING = 8
# The final kernel's standard deviation in Fourier frequencies. Lee's rule picks 0.32 to 0.38 on
# the padded grid, so the choice is fixed rather than made per series.
_BANDWIDTH = 0.3
_TAPER = 0.1


class Resampler:
    """Spectra of series at `times`, which are nearly `step` apart. Gaps add nothing."""

    def __init__(self, times: Array, step: float, draws: int, seed: int) -> None:
        self._times, self._draws, self._seed = times, draws, seed
        self._offsets = (times - times[0]) / step
        self._n = round(self._offsets[-1]) + 1
        self.frequencies = np.arange(PADDING * self._n // 2 + 1) / (PADDING * self._n * step)
        edge = np.minimum(self._offsets, self._offsets[-1] - self._offsets) + 0.5
        self._taper = np.sin(np.pi / 2 * (edge / (_TAPER * self._n)).clip(max=1)) ** 2
        self._bands: dict[tuple[int, int], tuple[Array, Array, Array]] = {}

    def periodogram(self, detrended: Array) -> Array:
        tapered = rows.zero_filled(detrended) * self._taper
        index = np.round(self._offsets).astype(int)
        if np.abs(index - self._offsets).max() > 0.15:
            return harmonic.periodogram(tapered, self._times, self.frequencies)
        padded = np.zeros((len(tapered), PADDING * self._n))
        padded[:, index] = tapered
        return np.abs(np.fft.rfft(padded)) ** 2 / len(index)

    def smooth(self, power: Array, exponent: float = 1 / 5) -> Array:
        """The kernel estimate with bandwidth c·n^(-exponent), reflected at 0 and Nyquist."""
        width = PADDING * _BANDWIDTH * self._n ** (1 / 5 - exponent)
        return ndimage.gaussian_filter1d(power, width, mode="mirror")

    def estimate(self, power: Array, low: float, high: float) -> tuple[float, float, float]:
        """One series' period between `low` and `high` hours, and its 95% interval."""
        first = max(int(np.searchsorted(self.frequencies, 1 / high)) - 1, 1)
        stop = min(int(np.searchsorted(self.frequencies, 1 / low)) + 1, len(self.frequencies))
        reached, kernel, picks = self._band(min(first, stop - 1), stop)
        residuals = rows.divide(power, self.smooth(power, 1 / 4), 1.0)[1:]
        residuals.sort()
        pilot = self.smooth(power, 1 / 6)[reached] / residuals.mean()
        positions = rows.peak_position((residuals[picks] * pilot) @ kernel) + min(first, stop - 1)
        peaks = (positions * self.frequencies[1]).clip(1 / high, 1 / low)
        shortest, longest = np.percentile(1 / peaks, [2.5, 97.5])
        period = 1 / peaks.mean()  # which a few distant peaks can pull outside the percentiles
        return period, min(shortest, period), max(longest, period)

    def other_peaks(self, power: Array, period: float, most: int) -> list[float]:
        """The periods of the next highest peaks, each a Fourier frequency clear of the rest.

        What does not repeat within the recording is trend, and is passed over.
        """
        smooth = self.smooth(power)
        peaks = signal.find_peaks(smooth, distance=PADDING)[0]
        apart = np.abs(peaks - 1 / period / self.frequencies[1]) >= PADDING
        peaks = peaks[apart & (peaks >= 2 * PADDING) & (peaks < len(smooth) - PADDING // 2)]
        peaks = peaks[np.argsort(-smooth[peaks], kind="stable")[:most]]
        positions = peaks - 1 + rows.peak_position(smooth[peaks[:, None] + np.arange(-1, 2)])
        return list(1 / (positions * self.frequencies[1]))

    def _band(self, first: int, stop: int) -> tuple[Array, Array, Array]:
        """The ordinates that reach a band, the kernel onto it, and the residuals to draw."""
        if (first, stop) not in self._bands:
            width, top = PADDING * _BANDWIDTH, len(self.frequencies) - 1
            around = np.arange(first - int(4 * width), stop + int(4 * width))
            kernel = np.exp(-(((around[:, None] - np.arange(first, stop)) / width) ** 2) / 2)
            # Every ordinate gets the same residuals in its own order, a balanced bootstrap.
            # Otherwise the luck of the draw would shift the periods of all series alike.
            pool = (2 * np.arange(self._draws) + 1) * top // (2 * self._draws)
            picks = np.random.default_rng(self._seed).permuted(
                np.tile(pool[:, None], len(around)), axis=0
            )
            self._bands[first, stop] = top - np.abs(top - np.abs(around)), kernel, picks
        return self._bands[first, stop]
