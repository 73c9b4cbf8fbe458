"""Takes the shake or sway that a second channel sees out of the first."""

from abc import abstractmethod

import numpy as np

from ..._native import kernel
from ...core.arrays import Complex, Samples
from ...core.errors import InputError
from ...core.findings import Cause
from ...dsp.windows import block_means
from ..cw import Downconverter
from .base import LOST, SetupStep, check_inputs, settled_rate

STEP_S = 0.5  # Long enough to show breathing, and short enough to hide drift.

_OVER_NOISE = 3.0
_WHITE_RATE = 50  # The filters colour the noise of a channel above about this rate.


def swing(signal: Complex, rate: float) -> float:
    """The RMS step."""
    steps = np.diff(block_means(signal.astype(complex), round(STEP_S * rate)))
    return float(np.sqrt(np.mean(np.abs(steps) ** 2)))


def _noise_swing(signal: Complex, rate: float) -> float:
    """The RMS step of white noise that is as rough as the signal."""
    size = max(1, round(rate / _WHITE_RATE))
    bends = np.abs(np.diff(block_means(signal.astype(complex), size), 2))
    return float(np.median(bends) * np.sqrt(size / (STEP_S * rate) / (3 * np.log(2))))


def moves(signal: Complex, rate: float) -> bool:
    """Whether there is more than noise."""
    return swing(signal, rate) > _OVER_NOISE * _noise_swing(signal, rate)


_LEARN_S, _WINDOW_S = 4.0, 20.0


class MotionCompensator(SetupStep):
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


_LEAST_WALL = 0.2  # The second antenna's swing over the first's. Less is the person's echo.
# The output's swing over the input's. Under the first it is never trusted, and over the second
# there was little to cancel.
_LEAST_RESIDUE, _MOST_RESIDUE = 0.02, 0.4
_OPEN_AT, _CLOSE_AT = 1.9, 1.2
_FAR = 1e3
_FIT_RATE, _JERK_RATE = 25, 10
_JUDGE_S = 8


class ShakeCanceller(MotionCompensator):
    """Cancels a hand-held radar's shake by a wall's echo (Boric-Lubecke et al. 2008, [0113]).

    The first antenna faces the person, and the second a wall in nearly the same direction.

    The shake turns every echo alike, but not the leakage. With both leakages taken off, the
    ratio of the channels is what a radar at rest would give.
    """

    def _forget(self) -> None:
        super()._forget()
        self._leakage, self._centre, self._radius = 0j, 0j, 0.0

    def _refit(self, views: Complex, centres: list[complex | None]) -> str | None:
        person, wall = views.T
        if swing(wall, self.out_rate) <= _LEAST_WALL * swing(person, self.out_rate):
            self._radius = 0.0
            return None
        # An arc that is too short to show its centre is as good as straight.
        self._centre = wall.mean() + _FAR * wall.std() if centres[1] is None else centres[1]
        self._radius = float(np.abs(wall - self._centre).mean())
        _, back = self._turned_back(views)
        # The person and the wall together lie on no circle. Their leakage is the offset that
        # leaves the least movement.
        size = max(1, round(self.out_rate / _FIT_RATE))
        self._leakage = robust_slope(
            *(np.diff(block_means(x, size)) for x in (person * back, back))
        )
        n = round(_JUDGE_S * self.out_rate)
        left = (person - self._leakage) * back
        return (
            Cause.ONLY_SHAKE.reason
            if self._may_be_shake(person[-n:], left[-n:], back[-n:])
            else None
        )

    def _may_be_shake(self, before: Complex, after: Complex, back: Complex) -> bool:
        """What echoes from other directions leave is as jerky as the shake. A chest is smoother."""
        rate = self.out_rate
        share = swing(after, rate) / max(swing(before, rate), 1e-100)
        if share > _MOST_RESIDUE or not moves(after, rate):
            return False
        margin = _OPEN_AT if self._doubt else _CLOSE_AT
        shake = np.unwrap(np.angle(back))
        return share < _LEAST_RESIDUE or margin * self._jerk(after) > self._jerk(shake)

    def _jerk(self, signal: Samples) -> float:
        """Quick changes over slow ones. A median passes over the heartbeats."""
        points = block_means(signal, max(1, round(self.out_rate / _JERK_RATE)))
        slow = max(swing(signal, self.out_rate), 1e-100)
        return float(np.median(np.abs(np.diff(points, 2)))) / slow

    def _turned_back(self, views: Complex) -> tuple[Complex, Complex]:
        echo, wall = views[:, 0] - self._leakage, views[:, 1] - self._centre
        if not self._radius:
            return echo, np.ones_like(echo)
        return echo, self._radius / np.where(wall == 0, self._radius, wall)


VIEWS = ("back", "abdomen")


_SWAYING = 0.3  # The second view's swing over the first's. A back breathes less than that.
_WORSE = 1.5
_FADED = 0.5
_RATIO_S, _BLUR = 15.0, 0.06
_UNEQUAL = 1.35  # A free ratio would cancel the breathing of someone who does not sway.


class SwayCanceller(MotionCompensator):
    """Cancels a body's sway with a second view of it (Khunti 2013, 5.1.1).

    The first view is of the chest, and the second of the back or the abdomen.

    Sway brings the chest as much nearer as it takes the back away, so their phases are added.
    The abdomen goes with the chest, so its phase is subtracted. Until the sway has shown the
    centres of both arcs, a chest that hardly sways is passed on as it is.
    """

    def __init__(
        self,
        samp_rate: float,
        if_freq: float,
        out_rate: float,
        n_inputs: int,
        *,
        view: str = "back",
    ) -> None:
        if view not in VIEWS:
            raise InputError(f"the view must be one of {', '.join(VIEWS)}, got '{view}'")
        self._sign = 1 if view == "back" else -1
        super().__init__(samp_rate, if_freq, out_rate, n_inputs)

    def _forget(self) -> None:
        super()._forget()
        self._offsets: Complex | None = None
        self._ratio, self._excess = 1.0, 0.0  # Of the chest's sway to the second view's.

    def _refit(self, views: Complex, centres: list[complex | None]) -> str | None:
        chest, other = views.T
        if None in centres:
            is_swaying = swing(other, self.out_rate) > _SWAYING * swing(chest, self.out_rate)
            return (
                Cause.COMPARING_VIEWS.reason if is_swaying and moves(other, self.out_rate) else None
            )
        self._offsets = np.array(centres)
        sizes = np.abs(views - self._offsets)
        # Walking off is cancelled like any sway, and shows only in the echoes' fading.
        if (sizes[-self._hop :].mean(axis=0) < _FADED * np.median(sizes, axis=0)).any():
            self._forget()
            return Cause.COMPARING_VIEWS.reason
        size = max(1, self._hop // 10)
        steps = np.diff(np.unwrap(np.angle(views - self._offsets), axis=0)[::size], axis=0).T
        self._learn_ratio(robust_slope(steps[0], -self._sign * steps[1]).real)
        echo, back = self._turned_back(views)
        before, after = (np.abs(x[size:] - x[:-size]).mean() for x in (echo, echo * back))
        return (
            Cause.ADDS_SWAY.reason
            if after > _WORSE * before and moves(chest, self.out_rate)
            else None
        )

    def _learn_ratio(self, measured: float) -> None:
        """Breathing blurs each measurement, so a mean that is near 1 is taken to be 1."""
        excess = float(np.clip(measured, 1 / _UNEQUAL, _UNEQUAL)) - 1
        self._excess += (excess - self._excess) * STEP_S / _RATIO_S
        self._ratio = 1 + self._excess - float(np.clip(self._excess, -_BLUR, _BLUR))

    def _turned_back(self, views: Complex) -> tuple[Complex, Complex]:
        if self._offsets is None:
            return views[:, 0], np.ones(len(views), complex)
        chest, other = (views - self._offsets).T
        return chest, np.exp(1j * self._sign * self._ratio * np.unwrap(np.angle(other)))
