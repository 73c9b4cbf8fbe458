"""Takes the movement that a second channel sees out of the first."""

from abc import abstractmethod

import numpy as np

from .._native import kernel
from ..core.arrays import Complex
from ..core.findings import Cause
from .cw import Downconverter
from .setup_stage import LOST, SetupStage, check_inputs, settled_rate
from .swing import STEP_S

_LEARN_S, _WINDOW_S = 4.0, 20.0


class TwoViews(SetupStage):
    """Each channel is a fixed offset and an echo that the unwanted movement turns.

    The output is the first channel, less its offset, turned back as far as the second has
    turned. The offsets are refitted twice a second, from the past, and the output carries on
    from where it was, so a new fit makes no step. A lost sample starts the learning again.
    """

    _is_whole: bool  # Whether no sample of this hop was lost.

    def __init__(self, samp_rate: float, if_freq: float, out_rate: float, n_inputs: int) -> None:
        check_inputs(n_inputs, 2, "two receivers")
        super().__init__(samp_rate, settled_rate(out_rate, samp_rate, if_freq), 2, 1)
        self._tuner = Downconverter(samp_rate, if_freq, self.out_rate, 2)
        self._hop = round(STEP_S * self.out_rate)
        self._n_done = 0
        self._forget()

    def process(self, samples: Complex) -> Complex:
        views = self._tuner.process(samples).astype(complex)
        output = np.full((len(views), 1), LOST, np.complex64)
        done = 0
        while done < len(views):
            piece = views[done : done + self._hop - self._n_done % self._hop]
            self._fresh.append(piece)
            is_good = np.logical_and.accumulate(np.isfinite(piece).all(axis=1))
            n_good = int(is_good.sum()) * self._is_whole
            self._is_whole = n_good == len(piece)
            if n_good:
                self._tell(self._n_done, self._doubt)
            if n_good and not self._doubt:
                hop = np.concatenate([self._recent[-1:], *self._fresh[:-1], piece[:n_good]])
                output[done : done + n_good, 0] = self._cancelled(hop)[-n_good:]
            done, self._n_done = done + len(piece), self._n_done + len(piece)
            if not self._n_done % self._hop:
                self._end_hop()
        return output

    @abstractmethod
    def _refit(self, views: Complex, centres: list[complex | None]) -> str | None:
        """Set the offsets from the recent views. Return why the output cannot be trusted."""

    @abstractmethod
    def _turned_back(self, views: Complex) -> tuple[Complex, Complex]:
        """The first channel less its offset, and the factor of about size 1 that steadies it.

        The factor may depend on where views begins. A hop begins with the last one's end.
        """

    def _forget(self) -> None:
        self._recent = np.empty((0, 2), complex)
        self._fresh: list[Complex] = []
        self._arcs = [kernel.arctan_demod(self.out_rate, window_s=_WINDOW_S) for _ in range(2)]
        self._centres: list[complex | None] = [None, None]
        self._is_whole = True
        self._doubt: str | None = Cause.COMPARING_VIEWS.reason
        self._shift, self._turn = 0j, 1 + 0j

    def _cancelled(self, views: Complex) -> Complex:
        echo, back = self._turned_back(views)
        return self._shift + self._turn * back * echo

    def _end_hop(self) -> None:
        if not self._is_whole:
            self._forget()
            return
        fresh, self._fresh = np.concatenate(self._fresh), []
        hop = np.concatenate([self._recent[-1:], fresh])
        self._recent = np.concatenate([self._recent, fresh])[-round(_WINDOW_S * self.out_rate) :]
        for i, arc in enumerate(self._arcs):
            arc.process(fresh[:, i].astype(np.complex64))
            # An offset outlasts the movement that showed it.
            self._centres[i] = self._centres[i] if arc.linear() else arc.centre()
        if len(self._recent) < _LEARN_S * self.out_rate:
            return
        last = fresh[-1:]
        value, turn = 0j, 1 + 0j
        if not self._doubt:
            value, turn = self._cancelled(hop)[-1], self._turn * self._turned_back(hop)[1][-1]
        self._doubt = self._refit(self._recent, self._centres)
        if not self._doubt:
            self._turn = np.exp(1j * np.angle(turn * self._turned_back(last)[1][0].conj()))
            self._shift += value - self._cancelled(last)[0]


def robust_slope(steps: Complex, pattern: Complex) -> complex:
    """By least absolute errors, which the pauses between breaths decide."""
    weights, slope = np.ones(len(steps)), 0j
    for _ in range(6):
        power = np.sum(weights * np.abs(pattern) ** 2) + 1e-100
        slope = complex(np.sum(weights * steps * pattern.conj()) / power)
        errors = np.abs(steps - slope * pattern)
        weights = 1 / (errors + 0.1 * errors.mean() + 1e-100)
    return slope
