"""A receiver for a tag that doubles the carrier (Boric-Lubecke et al. 2008, [0114-0117])."""

import math
from collections import deque

import numpy as np

from ..core.arrays import Complex
from ..core.errors import InputError, check_range
from ..core.findings import Cause
from .cw import Downconverter
from .setup_stage import LOST, SetupStage, check_inputs, settled_rate
from .tag_keying import Character, Keying

_SAMPLES_A_BIT, _LEAST_SAMPLES_A_BIT = 10, 8
_SILENT_S = 3.0
_JUDGED_S = 10.0
_UNTAGGED_SHARE = 0.1
_OVER_NOISE = 2.0
_LONGEST_LINE = 200


class HarmonicTagReceiver(SetupStage):
    """A receiver at twice the transmitter's frequency in; the tag's echo out, as one channel.

    The tag doubles the phase of the way out, and the way back is at the doubled frequency. So
    the channel is that of a CW radar whose carrier is the receiver's frequency.

    With a baud, the tag's lines of text become markers. The moments in which it is off also show
    what else the receiver hears, and its silence shows that it has gone.
    """

    def __init__(
        self, samp_rate: float, if_freq: float, out_rate: float, n_inputs: int, *, baud: float = 0.0
    ) -> None:
        check_inputs(n_inputs, 1, "one receiver, at twice the transmitter's frequency")
        rate = settled_rate(out_rate, samp_rate, if_freq)
        self._keyed_rate = min(samp_rate, _SAMPLES_A_BIT * baud) or rate
        if baud:
            check_range("the baud", baud, 100, 1e4)
            if samp_rate < _LEAST_SAMPLES_A_BIT * baud or 0 < abs(if_freq) < 0.8 * self._keyed_rate:
                raise InputError(
                    f"{baud:g} baud needs {_LEAST_SAMPLES_A_BIT * baud:g} samples a second, and an "
                    "IF of 0 or as many Hz; raise them, or key the tag more slowly"
                )
        super().__init__(samp_rate, min(rate, self._keyed_rate), 1, 1)
        if self.out_rate < out_rate:
            raise InputError(f"the output rate is too high for {baud:g} baud; set it to 500")
        self._tuner = Downconverter(samp_rate, if_freq, self._keyed_rate, 1)
        self._slower = Downconverter(self._keyed_rate, 0.0, self.out_rate, 1)
        self._keying = Keying(self._keyed_rate, baud) if baud else None
        self._n_pause = 2.5 * _SAMPLES_A_BIT * self._keyed_rate / (baud or 1)
        self._heard: deque[Character] = deque()
        # From which sample each verdict holds, unless the tag then falls silent.
        self._verdicts: deque[tuple[int, str | None]] = deque([(0, Cause.NO_TAG.reason)])
        self._line: list[Character] | None = None  # None until one is known to begin.
        self._last_at = self._n_done = 0

    def process(self, samples: Complex) -> Complex:
        echo = self._tuner.process(samples)
        if self._keying is None:
            return echo
        mended, characters = self._keying.process(echo[:, 0])
        for character in characters:
            self._spell(character)
            self._judge(character)
        self._withhold(mended)
        return self._slower.process(mended.astype(np.complex64)[:, None])

    def _spell(self, character: Character) -> None:
        """A line is sent without a pause. One with a doubtful character is dropped whole."""
        if character.at - self._last_at > self._n_pause:
            self._line = []
        self._last_at = character.at
        if character.code == ord("\n"):
            if self._line:
                text = "".join(chr(c.code or 0) for c in self._line)
                self.markers.append((self._output_at(character.at), f"tag: {text}"))
            self._line = []
        elif character.code != ord("\r") and self._line is not None:
            is_text = ord(" ") <= (character.code or 0) <= ord("~")
            self._line.append(character)
            if not is_text or len(self._line) > _LONGEST_LINE:
                self._line = None

    def _judge(self, character: Character) -> None:
        heard, rate = self._heard, self._keyed_rate
        if character.code is None or (heard and character.at < heard[-1].at + 0.1 * rate):
            return
        heard.append(character)
        while heard[0].at < character.at - _JUDGED_S * rate:
            heard.popleft()
        on, off, noise = np.array([(c.on, c.off, c.noise) for c in heard]).T
        most = max(_UNTAGGED_SHARE * (on - off).std(), _OVER_NOISE * noise.real.mean())
        is_mixed = len(heard) > 4 and off.std() > most
        self._verdicts.append((character.at, Cause.UNTAGGED.reason if is_mixed else None))

    def _withhold(self, echo: Complex) -> None:
        verdicts, first, end = self._verdicts, self._n_done, self._n_done + len(echo)
        while (now := self._n_done) < end:
            while len(verdicts) > 1 and verdicts[1][0] <= now:
                verdicts.popleft()
            since, reason = verdicts[0]
            until = min(end, verdicts[1][0]) if len(verdicts) > 1 else end
            if now < (silent_at := since + math.ceil(_SILENT_S * self._keyed_rate)):
                until = min(until, silent_at)
            else:
                reason = Cause.NO_TAG.reason
            self._tell(self._output_at(now), reason)
            if reason:
                echo[now - first : until - first] = LOST
            self._n_done = until

    def _output_at(self, sample: int) -> int:
        return round(sample * self.out_rate / self._keyed_rate)
