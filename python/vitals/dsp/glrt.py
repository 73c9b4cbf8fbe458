"""Counts rhythms by the generalised likelihood ratio test (Boric-Lubecke 2008, [0216-0281]).

A mover is a sinusoid whose size and phase are free in each part of the window, seen through one
unknown mixture of the I and Q channels. The best mixture is the first singular vector of the
fitted amplitudes, and the energy that it explains, over the noise, is the test's statistic.

The patent subtracts that sinusoid and tests again, so a heart that varies counts twice. Here
all that comes from a counted mover's direction is taken out instead.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft, special
from scipy.signal import detrend

from ..core.arrays import Complex, Real
from ..core.errors import InputError, check_range

FORMS = "fft", "exact"
FALSE_ALARMS = 1e-12, 0.5

_OVERSAMPLING = 4
# The gamma distribution that matches Tracy and Widom's (Chiani 2014, J. Multivar. Anal. 129:69).
_SHAPE, _SCALE, _SHIFT = 46.446, 0.186054, 9.84801


@dataclass(frozen=True)
class Glrt:
    """What is dynamic_range_db under the strongest mover may be another part of it."""

    samp_rate: float
    band_hz: tuple[float, float]
    part_s: float
    false_alarm: float
    dynamic_range_db: float
    form: str = "fft"

    def __post_init__(self) -> None:
        check_range("the dynamic range in dB", self.dynamic_range_db, 0, 200)
        if self.form not in FORMS:
            raise InputError(f"the form must be one of {', '.join(FORMS)}, got '{self.form}'")

    def rhythms_hz(self, window: Complex) -> list[float]:
        """A frequency for each mover in [n, channels], whose noise has unit power in each.

        Each channel can hold one. A lone channel's I and Q count as two.
        """
        n_parts = max(1, round(len(window) / self.samp_rate / self.part_s))
        size = len(window) // n_parts
        rest = window[-n_parts * size :].reshape(n_parts, size, -1).astype(complex)
        rest = math.sqrt(2) * detrend(rest.view(float), axis=1)
        hz, amplitudes = (_by_fft if self.form == "fft" else _by_least_squares)(self, rest)
        # Each row is an observation, of the channels or of a lone one's I and Q.
        rows = amplitudes.view(complex) if window.shape[1] > 1 else amplitudes
        flat = rows.reshape(-1, rows.shape[-1])
        powers, directions = np.linalg.eigh(flat.conj().T @ flat)
        rows = rows @ directions[:, ::-1]

        rhythms: list[float] = []
        n_cells = (self.band_hz[1] - self.band_hz[0]) * size / self.samp_rate
        for power in powers[::-1]:
            left = np.ascontiguousarray(rows[..., len(rhythms) :]).view(float)
            explained = np.linalg.eigvalsh(left @ left.transpose(0, 2, 1))[:, -1]
            least = _threshold(*left.shape[1:], n_cells, self.false_alarm)
            if explained.max() < least or power < powers[-1] / 10 ** (self.dynamic_range_db / 10):
                break
            rhythms.append(float(hz[explained.argmax()]))
        return rhythms


def _by_fft(test: Glrt, parts: Real) -> tuple[Real, Real]:
    """Amplitudes [frequencies, 2 x parts, channels], taking sine and cosine as orthogonal."""
    size = parts.shape[1]
    hz, inside = _grid(test, size)
    spectra = fft.rfft(parts, _OVERSAMPLING * size, axis=1)[:, inside] * math.sqrt(2 / size)
    return hz, np.concatenate([spectra.real, spectra.imag]).transpose(1, 0, 2).copy()


def _by_least_squares(test: Glrt, parts: Real) -> tuple[Real, Real]:
    """The same, exactly: they are not, over a few cycles and beside a trend."""
    size = parts.shape[1]
    hz, _ = _grid(test, size)
    angles = 2 * np.pi / test.samp_rate * np.outer(hz, np.arange(size))
    waves = detrend(np.stack([np.cos(angles), np.sin(angles)], -1), axis=1)
    bases = np.linalg.svd(waves, full_matrices=False)[0]
    amplitudes = np.einsum("fnw,pnc->fpwc", bases, parts)
    return hz, amplitudes.reshape(len(hz), -1, parts.shape[-1]).copy()


def _grid(test: Glrt, size: int) -> tuple[Real, Real]:
    hz = fft.rfftfreq(_OVERSAMPLING * size, 1 / test.samp_rate)
    inside = (hz >= test.band_hz[0]) & (hz <= test.band_hz[1])
    return hz[inside], inside


@lru_cache(256)
def _threshold(n_rows: int, n_columns: int, n_cells: float, false_alarm: float) -> float:
    """What the largest eigenvalue of noise passes, anywhere in the band, this seldom."""
    roots = math.sqrt(n_rows - 0.5), math.sqrt(n_columns - 0.5)
    centre, spread = sum(roots) ** 2, sum(roots) * (1 / roots[0] + 1 / roots[1]) ** (1 / 3)
    level = centre
    for _ in range(3):
        # The higher the level, the narrower its crossings, and the more chances a band gives.
        n_chances = 1 + n_cells * math.sqrt(level * math.pi / 6)
        tail = _SCALE * special.gammainccinv(_SHAPE, false_alarm / n_chances) - _SHIFT
        level = centre + spread * tail
    return level
