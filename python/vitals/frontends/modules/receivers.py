"""The receivers of radar modules with audio outputs."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from ...core.arrays import Complex, Samples
from ...core.errors import InputError, check_range
from ...core.findings import Cause
from ..cw import Downconverter
from ..setups.base import LOST, SetupStep, check_inputs, settled_rate
from ..setups.clipping import ClippingDetector
from .ac_coupling import FLOORS_HZ, PASS_HZ, SETTLE_S, Budget, HumFilter, Inverse, NoiseBudget

_HOP_S, _WINDOW_S = 0.25, 25.0
# By the number of corners: the floor falls no faster than this over the time, or an error in the
# offset would grow in the integrators.
_FORGETTING = 0.1, 0.18, 0.54
_SETTLING_S = 4.0, 10.0, 61.0  # Until it is low enough.

ONE_SIDED = "I and Q hold only one signal; check the wiring, or use the set-up 'single'"


class ModuleStep(SetupStep):
    """What the steps of radar modules with audio outputs share.

    Rejects hum, and undoes the coupling down to the lowest floor that the noise allows.

    Four times a second it judges whether the result can be trusted.
    """

    def __init__(
        self, samp_rate: float, if_freq: float, out_rate: float, corners_hz: Sequence[float]
    ) -> None:
        if if_freq:
            raise InputError("this set-up is for a module's baseband, with no IF; leave --if out")
        check_range("the sample rate of this set-up", samp_rate, 100, 1e10)
        super().__init__(samp_rate, settled_rate(out_rate, samp_rate), 1, 1)
        check_range("the output rate", self.out_rate, min(samp_rate, 200), 10_000)
        check_range("the number of corners", len(corners_hz), 0, len(_FORGETTING) - 1)
        for corner_hz in corners_hz:
            check_range("a corner in Hz", corner_hz, 1e-3, PASS_HZ)
        self._corners_hz = tuple(corners_hz)
        self._forgetting = _FORGETTING[len(corners_hz)]
        self._settling_s = _SETTLING_S[len(corners_hz)]
        self._tuner = Downconverter(samp_rate, 0.0, self.out_rate, 1)
        self._clipping, self._n_taken = ClippingDetector(1 if self.is_real else 2), 0
        self._clips: deque[float] = deque(maxlen=4096)  # As outputs, of which it has not yet told.
        self._hum = HumFilter(self.out_rate)
        self._hop = round(_HOP_S * self.out_rate)
        self._budgeter = NoiseBudget(self._corners_hz, self.out_rate, self.is_real)
        self._index = -self._hum.delay  # Of the next output.
        self._restart()

    def process(self, samples: Samples) -> Complex:
        slow = self._tuner.process(self._unclipped(samples))[:, 0].astype(complex)
        n_early, is_whole = max(0, -self._index), np.isfinite(slow)
        output, done = np.full(len(slow), LOST, np.complex64), 0
        while done < len(slow):
            run = is_whole[done : done + self._hop - self._age % self._hop]
            n = int(np.append(run != run[0], True).argmax())
            if not run[0]:
                while self._clips and self._clips[0] < self._index + self._hop:
                    self._clips.popleft()
                    self._tell(max(0, self._index), Cause.INPUT_CLIPPING.reason)
                self._restart()
            else:
                output[done : done + n] = self._advance(slow[done : done + n])
            done, self._index = done + n, self._index + n
        return output[n_early:, None]

    def _doubt(self) -> str | None:
        """Why the output cannot be trusted, from the recent past."""
        return None

    def _unclipped(self, samples: Samples) -> Complex:
        parts = samples if self.is_real else np.column_stack([samples.real, samples.imag])
        clipped = np.flatnonzero(self._clipping.reached(parts))
        self._clips.extend((self._n_taken + clipped) * self.out_rate // self.samp_rate)
        self._n_taken += len(samples)
        whole = samples.astype(np.complex64)
        whole[clipped] = LOST
        return whole

    def _restart(self) -> None:
        self._hum.reset()
        self._age = 0
        self._inverse: Inverse | None = None
        self._pieces: list[Complex] = []
        self._recent = np.empty(0, complex)  # Before the inverse filter.
        self._budget = Budget(0.0, (0.0, 0.0), np.inf)
        self._floor_hz = self._forgetting / _HOP_S
        self._why: str | None = Cause.SETTLING.reason

    def _advance(self, samples: Complex) -> Complex:
        # After a gap, its own reason stands while the filters settle.
        is_after_gap = (
            self._why == Cause.SETTLING.reason and self._index + self._hum.delay > self._age
        )
        self._tell(max(0, self._index), None if is_after_gap else self._why)
        coupled = restored = self._hum.process(samples)
        if self._inverse:
            restored = self._inverse.process(coupled, self._floor_hz)
        output = restored if any(self._budget.moving) else coupled  # Noise is not worth raising.
        output = np.full(len(samples), LOST) if self._why else output
        self._pieces.append(coupled)
        self._age += len(samples)
        if not self._age % self._hop:
            self._judge()
        return output

    def _judge(self) -> None:
        hop, self._pieces = np.concatenate(self._pieces), []
        if not self._inverse:
            if self._age > SETTLE_S * self.out_rate:
                self._inverse = Inverse(self._corners_hz, self.out_rate, hop.mean())
            return
        self._recent = np.concatenate([self._recent, hop])[-round(_WINDOW_S * self.out_rate) :]
        was_moving = any(self._budget.moving)
        self._budget = budget = self._budgeter.of(self._recent)
        lowered_hz = 1 / (1 / self._floor_hz + _HOP_S / self._forgetting)
        self._floor_hz = max(lowered_hz, min(budget.floor_hz, FLOORS_HZ[-1]))
        if self._age < self._settling_s * self.out_rate:
            self._why = Cause.SETTLING.reason
        elif not any(budget.moving):
            self._why = Cause.SETTLING.reason if was_moving else None
        elif self._corners_hz and np.isinf(budget.floor_hz):
            self._why = Cause.DROWNED.reason
        else:
            self._why = self._doubt() or (None if was_moving else Cause.SETTLING.reason)


class AcRestorer(ModuleStep):
    """I and Q from an AC-coupled receiver (Yavari 2015, 2.3 and 4.2).

    corners_hz has one entry for each first-order high-pass that the signal has met.
    """

    def __init__(
        self,
        samp_rate: float,
        if_freq: float,
        out_rate: float,
        n_inputs: int,
        *,
        corners_hz: Sequence[float],
    ) -> None:
        check_inputs(n_inputs, 1, "one receiver's I and Q")
        if not len(corners_hz):
            raise InputError("no corner is given; name that of each high-pass, in Hz")
        super().__init__(samp_rate, if_freq, out_rate, corners_hz)

    def _doubt(self) -> str | None:
        # Undoing the coupling raises a dead input's noise, until one mixer passes for two.
        # Its signal may have reached both inputs, so that is turned to lie along I.
        coupled = self._recent - self._recent.mean()
        moving = self._budgeter.of(coupled * np.exp(-0.5j * np.angle(np.sum(coupled**2)))).moving
        return ONE_SIDED if any(moving) and not all(moving) else None


class SingleChannelReceiver(ModuleStep):
    """A receiver with one mixer (Yavari 2015, 2.2.1). The signal becomes I, and Q is zero."""

    is_real = True

    def __init__(
        self,
        samp_rate: float,
        if_freq: float,
        out_rate: float,
        n_inputs: int,
        *,
        corners_hz: Sequence[float] = (),
    ) -> None:
        check_inputs(n_inputs, 1, "one real channel")
        super().__init__(samp_rate, if_freq, out_rate, corners_hz)
