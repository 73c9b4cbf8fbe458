"""Corrects unequal I and Q while running, whenever the arc is long enough to show them."""

from collections import deque

import numpy as np

from ...core.arrays import Complex
from ...core.errors import InputError
from ...core.imbalance import Imbalance
from ...dsp.ellipse import fit_ellipse
from ..calibration.iq import thinned, why_unfit
from ..cw import Downconverter
from .base import SetupStep, check_inputs, settled_rate

_EVERY_S, _WINDOW_S = 5, 30
_MOST_POINTS = 1500
_SLACK = 3.0  # Each fit is one of several.
_MEMORY = 12  # Fits. The imbalance is the receiver's, and outlasts a person.


class BlindIqCorrector(SetupStep):
    """The median of the last fits is faded in about the ellipse's centre, so nothing steps."""

    def __init__(self, samp_rate: float, if_freq: float, out_rate: float, n_inputs: int) -> None:
        check_inputs(n_inputs, 1, "one receiver")
        if if_freq:
            raise InputError("at an IF, unequal I and Q do no harm; leave this set-up out")
        super().__init__(samp_rate, settled_rate(out_rate, samp_rate), 1, 1)
        self._tuner = Downconverter(samp_rate, 0.0, self.out_rate, 1)
        self._size = round(_EVERY_S * self.out_rate)
        self._recent: Complex = np.empty(0, complex)
        self._n_since_fit = 0
        self._fits: deque[tuple[float, float]] = deque(maxlen=_MEMORY)
        # What multiplies a sample and its conjugate, and what is added.
        self._old = self._new = np.array([1, 0, 0], complex)

    def process(self, samples: Complex) -> Complex:
        channel = self._tuner.process(samples)[:, 0].astype(complex)
        edges = np.arange(self._size - self._n_since_fit, len(channel), self._size)
        pieces = [self._corrected(piece) for piece in np.split(channel, edges)]
        return np.concatenate(pieces).astype(np.complex64)[:, None]

    def _corrected(self, piece: Complex) -> Complex:
        progress = (self._n_since_fit + np.arange(len(piece))) / self._size
        old, new = (a * piece + b * piece.conj() + c for a, b, c in (self._old, self._new))
        self._recent = np.append(self._recent, piece)[-round(_WINDOW_S * self.out_rate) :]
        self._n_since_fit = (self._n_since_fit + len(piece)) % self._size
        if len(piece) and not self._n_since_fit:
            self._old = self._new
            self._refit()
        return old + np.sin(np.pi / 2 * progress) ** 2 * (new - old)

    def _refit(self) -> None:
        whole = self._recent[np.flatnonzero(~np.isfinite(self._recent)).max(initial=-1) + 1 :]
        ellipse = fit_ellipse(thinned(whole, _MOST_POINTS)) if len(whole) >= self._size else None
        if ellipse is None or why_unfit(ellipse, _SLACK):
            return
        self._fits.append((ellipse.gain, np.degrees(ellipse.phase_rad)))
        a, b = Imbalance(*np.median(np.array(self._fits), axis=0)).weights
        terms = np.array([ellipse.centre, ellipse.centre.conjugate(), 1])
        self._new = np.array([a, b, np.sum(self._old * terms) - a * terms[0] - b * terms[1]])
