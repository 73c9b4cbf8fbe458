"""What the networks see of a channel: its movement, in ways that need no clean phase.

No feature depends on the signal's gain, offset or rotation, except for the sign of a few. Any
change here needs new weights; see tools/train.py.
"""

from functools import cached_property, lru_cache

import numpy as np
from scipy import fft

from ...core.arrays import Complex, Real
from ...dsp.windows import block_means, levelled, median, smooth
from ...targets.trace import TRACE_RATE

WINDOW_S = 32
HEART_RATE, BREATH_RATE = 40, 10  # Frames a second.
HEART_WINDOW_S = 24

_STEP = TRACE_RATE // HEART_RATE
_POOL = HEART_RATE // BREATH_RATE
_BANDS_HZ = np.array([1.3, 2.8, 5.5, 9.0, 14.0, 22.0, 35.0, 58.0])
_BAND_WIDTH = 0.27  # The standard deviation of the logarithm of frequency.
_TINY = 1e-20


class EchoFeatures:
    """Of the last WINDOW_S of a signal at TRACE_RATE. The last frame is at its last sample."""

    def __init__(self, signal: Complex, bandwidth_hz: float) -> None:
        n = min(len(signal) // (2 * _POOL * _STEP) * 2 * _POOL, WINDOW_S * HEART_RATE)
        x = signal[-n * _STEP :].astype(complex)
        x = (x - x.mean()) / (x.std() + _TINY)
        # Mirrored through its ends, so that they make no click.
        size = fft.next_fast_len(n + 2 * HEART_RATE)
        margins = HEART_RATE * _STEP - _STEP + 1, (size - n - HEART_RATE + 1) * _STEP - 1
        padded = np.pad(x, margins, "reflect", reflect_type="odd")
        line = padded - (level := levelled(padded))
        bins, gains = _filter_bank(size)
        outputs = fft.ifft(fft.fft(level.astype(np.complex64))[bins] * gains)
        outputs = outputs[:, HEART_RATE : HEART_RATE + n]
        self._path = outputs[0] + line[::_STEP][HEART_RATE : HEART_RATE + n]
        self._steps = np.gradient(self._path)
        self._sides = (outputs[1:].real ** 2 + outputs[1:].imag ** 2).reshape(2, -1, n) + _TINY
        self._is_heard = 1.3 * bandwidth_hz > _BANDS_HZ

    def heart(self) -> Real:
        """[frames at HEART_RATE, features], over the last HEART_WINDOW_S."""
        last = slice(-HEART_WINDOW_S * HEART_RATE, None)
        turning, radius = (x[last] for x in self._polar)
        quick = self._steps[last] - smooth(self._steps[last], 0.12 * HEART_RATE)
        rows = [np.arcsinh(turning.imag / _rms(turning)), radius]
        for steps in (
            turning - smooth(turning, 0.25 * HEART_RATE),
            _on_axis(quick, 0.4 * HEART_RATE),
        ):
            for x in steps, np.diff(steps, prepend=steps[0]):
                x = _evened(x, 0.6 * HEART_RATE)
                rows += [x.real, x.imag]
        unit = median(np.abs(self._steps[last])) ** 2 + _TINY
        for power, is_heard in zip(self._sides.sum(0)[1:, last], self._is_heard[1:], strict=True):
            usual = _blurred(power, 0.4 * HEART_RATE)
            rows += [is_heard * np.log(power / usual + 0.2), is_heard * _level(usual / unit)]
        return np.column_stack(rows).astype(np.float32)

    def breath(self) -> Real:
        """[frames at BREATH_RATE, features]. Each is the mean of the heart's frames up to it."""
        turning, radius, steps = (block_means(x, _POOL) for x in (*self._polar, self._steps))
        slow = smooth(steps, 0.12 * BREATH_RATE)
        rows = [radius, np.arcsinh(3 * turning.imag)]
        for x in turning, _on_axis(slow, 0.5 * BREATH_RATE), _on_axis(slow, 3 * BREATH_RATE):
            place = np.cumsum(x)
            for y in x, place - smooth(place, 2 * BREATH_RATE):
                y = _evened(y, 3 * BREATH_RATE)
                rows += [y.real, y.imag]
        rows.append(np.log(np.abs(slow) / _rms(slow) + 0.02))
        unit = median(np.abs(self._steps)) ** 2 + _TINY
        sides = self._sides[:, :6].reshape(2, 6, -1, _POOL).mean(axis=3)
        for up, down, is_heard in zip(*sides, self._is_heard, strict=False):
            rows += [is_heard * _level((up + down) / unit), is_heard * (up - down) / (up + down)]
        return np.column_stack(rows).astype(np.float32)

    @cached_property
    def _polar(self) -> tuple[Complex, Real]:
        """About the best centre: each step as (outward + j around) over the radius, and the radius.

        The echo rests between breaths, so the fit weighs each point by its speed. Near the centre
        the phase means little, so a step there counts for less.
        """
        path, weights = self._path, np.abs(self._steps) + _TINY
        path = path - np.average(path, weights=weights)
        points = path.view(float).reshape(-1, 2)
        weighted = points.T * weights
        gram = weighted @ points
        gram += (1e-4 * np.trace(gram) + _TINY) * np.eye(2)
        path = path - complex(*np.linalg.solve(gram, weighted @ np.abs(path) ** 2 / 2))
        power = np.abs(path) ** 2
        usual = power.mean() + _TINY
        return self._steps * path.conj() / (power + 0.15 * usual), np.log(power / usual + 0.05)


def _on_axis(steps: Complex, sigma: float) -> Complex:
    """Turned so that the real part lies along their main direction, as that slowly changes."""
    zeros = np.zeros(int(3.5 * sigma) + 1)
    doubled = smooth(np.concatenate([zeros, steps**2, zeros]), sigma)[len(zeros) : -len(zeros)]
    # A square root's sign is free, so take the one that is nearer to the last.
    axes = np.sqrt(doubled / (np.abs(doubled) + _TINY**2))
    flips = np.where((axes[1:] * axes[:-1].conj()).real < 0, -1, 1)
    axes[1:] *= np.cumprod(flips)
    return steps * axes.conj()


def _evened(x: Complex, sigma: float) -> Complex:
    """Over its own size nearby, so that fades and bursts weigh little."""
    power = x.real**2 + x.imag**2
    return x * np.sqrt(2 / (_blurred(power, sigma) + 0.02 * median(power) + _TINY))


def _blurred(power: Real, sigma: float) -> Real:
    reach = int(3.5 * sigma) + 1
    if reach >= len(power):
        padded = np.pad(power, reach, "reflect")
    else:  # The same, in a tenth of the time.
        padded = np.concatenate([power[reach:0:-1], power, power[-2 : -reach - 2 : -1]])
    return smooth(padded, sigma)[reach:-reach]


def _level(ratio: Real) -> Real:
    return np.log(ratio + 1e-7) / 3 + 0.5


def _rms(x: Complex) -> float:
    return float(np.sqrt(np.vdot(x, x).real / len(x))) + _TINY


@lru_cache(4)
def _filter_bank(size: int) -> tuple[Real, Real]:
    """Bins and gains that give, at HEART_RATE, the low-passed signal and each side of each band."""
    centres_hz = np.concatenate([[0], _BANDS_HZ, -_BANDS_HZ])[:, None]
    bins = np.rint(centres_hz * size / HEART_RATE + fft.fftfreq(size, 1 / size)).astype(int)
    hz = bins * HEART_RATE / size
    ratios = np.maximum(hz[1:] / centres_hz[1:], 1e-3)
    bands = np.exp(-0.5 * (np.log(ratios) / _BAND_WIDTH) ** 2)
    edges = np.clip((HEART_RATE / 2 - np.abs(hz - centres_hz)) / 6, 0, 1)
    gains = np.vstack([np.ones(size), bands]) * np.sin(np.pi / 2 * edges) ** 2
    return bins, (gains / _STEP).astype(np.float32)
