"""A receiver that takes off an offset and amplifies, before a coarse converter."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Complex
from ...core.errors import check_range
from ...dsp.gain_control import HOP_S, GainControl, Setting
from ...dsp.hops import Hops
from ..cw import digitise
from .base import OneAntennaScene, SetupScene

_OFFSET_STEP = 2.0**-11  # A converter of 12 bits.
_SETTLE_S = 0.001


@dataclass(frozen=True, kw_only=True)
class RangingScene(OneAntennaScene):
    """The channels are the converter's samples, and the offset and the gain that were asked for.

    The hardware obeys late, by a random part of the latency, and each of its settings is wrong.
    """

    samp_rate: float = 500.0
    leakage_db: float = 50.0
    bits: int = 8
    latency_s: float = 0.1
    max_gain: float = 256.0
    error: float = 0.01  # RMS, of a gain; an offset is out by 100 times as many steps.

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range("the sample rate", self.samp_rate, 100, 1e6)
        check_range("the settings' error", self.error, 0, 0.1)
        self._loop()

    @property
    def roles(self) -> tuple[str, ...]:
        return ("antenna",) * 3

    def samples(self, duration_s: float = math.inf) -> Iterator[Complex]:
        analogue = SetupScene.samples(replace(self, bits=0), duration_s)
        hops, loop = Hops(HOP_S * self.samp_rate), self._loop()
        hardware = _Hardware(self, np.random.default_rng([self.seed, 0, 3]))

        def converted(hop: Complex) -> Complex:
            asked, samples = loop.setting, hardware.convert(hop)
            if loop.update(samples.astype(complex)) != asked:
                hardware.command(loop.setting)
            return np.column_stack([samples, np.tile(asked, (len(hop), 1))]).astype(np.complex64)

        chunks = ([converted(hop) for hop in hops.cut(chunk[:, 0])] for chunk in analogue)
        return (np.concatenate(chunk) for chunk in chunks if chunk)

    def _loop(self) -> GainControl:
        hop_s = Hops(HOP_S * self.samp_rate).size / self.samp_rate
        return GainControl(hop_s, 1.0, self.max_gain, _OFFSET_STEP, self.latency_s)


class _Hardware:
    def __init__(self, scene: RangingScene, rng: np.random.Generator) -> None:
        self._scene, self._rng = replace(scene, iq_gain=1, iq_phase_deg=0), rng
        # When the last change took effect, and the settings before and after it.
        self._changed, self._settings = 0.0, deque([Setting(), Setting()], maxlen=2)
        self._n_done = 0

    def command(self, setting: Setting) -> None:
        scene, errors = self._scene, self._scene.error * self._rng.standard_normal(3)
        offset = setting.offset + 100 * _OFFSET_STEP * complex(*errors[:2])
        self._settings.append(Setting(offset, setting.gain * (1 + errors[2])))
        self._changed = self._n_done + self._rng.random() * scene.latency_s * scene.samp_rate

    def convert(self, signal: Complex) -> Complex:
        age = self._n_done + np.arange(len(signal)) - self._changed
        self._n_done += len(signal)
        share = np.exp(-np.maximum(age, 0) / (_SETTLE_S * self._scene.samp_rate))
        old, new = (gain * (signal - offset) for offset, gain in self._settings)
        amplified = (new + share * (old - new)).view(float)
        return digitise(self._scene, np.clip(amplified, -1, 1).view(complex))
