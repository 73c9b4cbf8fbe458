"""The blocks that show moving echoes by velocity and range, as float vectors in dB."""

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Real, Samples
from ...core.choices import MAX_CHANNELS
from ...core.errors import check_range
from ...core.signal import SweepFormat
from ...core.tags import Tag
from ...frontends.sweeps.steps import SweepFrames, check_carrier
from ...gait.maps import RangeDoppler, range_axis, velocity_axis
from ...gait.radar import Radar
from ..queued import Pieces, QueuedBlock


class _MapBlock(QueuedBlock):
    """The axes are as for RangeDoppler."""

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
        self._radar, self._maps = radar, RangeDoppler(radar, ranges_m, velocities_m_s, out_rate)
        frame = np.complex64, (n_channels * len(freqs),)
        super().__init__([frame], [(np.float32, self._maps.size)], frame_rate_hz)

    def start(self) -> bool:
        self._maps.reset()
        self._play(None)
        return True

    def _convert(self, pieces: list[Samples | Tag]) -> Pieces:
        for samples in pieces:
            if not isinstance(samples, Tag):
                frames = self._radar.frames(
                    self._sweeps.process(samples) if self._sweeps else samples
                )
                yield from (levels_db[None] for levels_db in self._maps.process(frames))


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
