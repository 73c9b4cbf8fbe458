"""The blocks that show moving echoes by velocity and range, as float vectors in dB."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from gnuradio import gr
from numpy.typing import ArrayLike

from ..core.arrays import Real, Samples
from ..core.choices import MAX_CHANNELS
from ..core.errors import check_range
from ..core.sweeps import SweepFormat
from ..frontends.gait_frames import SweepFrames, check_carrier
from ..gait.maps import RangeDoppler, all_ranges, all_velocities, range_axis, velocity_axis
from ..gait.radar import Radar
from .base import Block


class _MapBlock(Block):
    """An axis that is None is left out, by taking the most along it."""

    def __init__(
        self,
        freqs_hz: ArrayLike,
        frame_rate_hz: float,
        n_channels: int,
        out_rate: float,
        ranges_m: Real | None,
        velocities_m_s: Real | None,
    ) -> None:
        freqs = np.ravel(freqs_hz)
        if len(freqs) == 1 and ranges_m is None:
            check_carrier(freqs[0])
            check_range("the sample rate, behind a ddc,", frame_rate_hz, 1, 100_000)
            check_range("the number of channels", n_channels, 1, MAX_CHANNELS)
            self._sweeps, radar = None, Radar(frame_rate_hz, freqs.astype(float), n_channels)
        else:
            self._sweeps = SweepFrames(SweepFormat.of_sweeps(freqs, frame_rate_hz, n_channels))
            radar = Radar(frame_rate_hz, self._sweeps.freqs_hz, n_channels)
        axes = ranges_m, velocities_m_s
        self._left_out = tuple(index for index, axis in enumerate(axes) if axis is None)
        self._frame_rate_hz = frame_rate_hz
        self._maps = RangeDoppler(
            radar,
            all_ranges(radar) if ranges_m is None else ranges_m,
            all_velocities(radar) if velocities_m_s is None else velocities_m_s,
            out_rate,
        )
        n_outputs = int(np.prod([len(axis) for axis in axes if axis is not None]))
        super().__init__([(np.complex64, (n_channels * len(freqs),))], [(np.float32, n_outputs)])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.start()

    def start(self) -> bool:
        self._maps.reset()
        self._unsent: Iterator[Real] | None = None
        return True

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if self._unsent else 1]

    def _work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        if self._unsent is None:
            samples = self._take(inputs, self._frame_rate_hz)
            frames = self._sweeps.process(samples) if self._sweeps else samples[:, :, None]
            self._unsent = self._maps.process(frames)
        n = 0
        for n, levels_db in enumerate(islice(self._unsent, len(outputs[0])), 1):
            outputs[0][n - 1] = levels_db.max(axis=self._left_out).ravel()
        if n < len(outputs[0]):
            self._unsent = None
        return n


class micro_doppler(_MapBlock):
    """Frames in; for each velocity, the level of the strongest range out.

    freqs_hz are a sweep's steps, or the carrier alone for a CW radar's baseband samples.
    """

    def __init__(
        self,
        freqs_hz: ArrayLike,
        frame_rate_hz: float,
        n_channels: int = 1,
        *,
        max_speed_m_s: float = 5.0,
        n_velocities: int = 128,
        out_rate: float = 25.0,
    ) -> None:
        velocities_m_s = velocity_axis(max_speed_m_s, n_velocities)
        super().__init__(freqs_hz, frame_rate_hz, n_channels, out_rate, None, velocities_m_s)

    def velocities_m_s(self) -> Real:
        return self._maps.velocities_m_s.copy()


class range_time_map(_MapBlock):
    """Sweeps in; for each range, the level of the strongest moving echo out."""

    def __init__(
        self,
        freqs_hz: ArrayLike,
        frame_rate_hz: float,
        n_channels: int = 1,
        *,
        max_range_m: float = 7.5,
        n_ranges: int = 128,
        out_rate: float = 25.0,
    ) -> None:
        ranges_m = range_axis(max_range_m, n_ranges)
        super().__init__(freqs_hz, frame_rate_hz, n_channels, out_rate, ranges_m, None)

    def ranges_m(self) -> Real:
        return self._maps.ranges_m.copy()


class range_doppler_map(_MapBlock):
    """Sweeps in; vectors of ranges x velocities out."""

    def __init__(
        self,
        freqs_hz: ArrayLike,
        frame_rate_hz: float,
        n_channels: int = 1,
        *,
        max_range_m: float = 7.5,
        n_ranges: int = 64,
        max_speed_m_s: float = 5.0,
        n_velocities: int = 64,
        out_rate: float = 5.0,
    ) -> None:
        axes = range_axis(max_range_m, n_ranges), velocity_axis(max_speed_m_s, n_velocities)
        super().__init__(freqs_hz, frame_rate_hz, n_channels, out_rate, *axes)

    def ranges_m(self) -> Real:
        return self._maps.ranges_m.copy()

    def velocities_m_s(self) -> Real:
        return self._maps.velocities_m_s.copy()
