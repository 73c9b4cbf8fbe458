"""What a file or a device says about its samples. chain.build() needs to know no more."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Complex, Real, Samples
from .choices import MAX_CHANNELS, MAX_STEPS
from .errors import InputError, check_range
from .tags import Tag
from .units import SPEED_OF_LIGHT_M_S

SEARCHED_M = 30.0  # People are looked for up to this range.
_MOST_VALUES_PER_S = 4e6  # A minute of them is kept.

# Of a chirp: the frequency at its first sample, its slope in Hz a second, and its sample rate.
Ramp = tuple[float, float, float]


@dataclass(frozen=True, eq=False)
class SweepFormat:
    """What a stream of sweeps or range profiles holds. Frames are [n, channels, steps].

    A frame that is lost or broken is NaN, so that frame k is always at the time k / frame_rate_hz.

    Sweeps have freqs_hz. Profiles have ranges_m instead.
    """

    frame_rate_hz: float
    n_channels: int
    carrier_hz: float  # The middle of a sweep; 0 if unknown.
    freqs_hz: Real | None = None
    ranges_m: Real | None = None

    def __post_init__(self) -> None:
        check_range("the frame rate in Hz", self.frame_rate_hz, 1, 10_000)
        check_range("the number of channels", self.n_channels, 1, MAX_CHANNELS)

    @classmethod
    def of_sweeps(
        cls, freqs_hz: ArrayLike, frame_rate_hz: float, n_channels: int = 1
    ) -> "SweepFormat":
        freqs = _axis("freqs_hz", freqs_hz)
        check_range("the lowest of freqs_hz", freqs.min(), 1e3, 1e12)
        middle = float(freqs.min() + freqs.max()) / 2
        return cls(float(frame_rate_hz), n_channels, middle, freqs_hz=freqs)

    @classmethod
    def of_profiles(
        cls, ranges_m: ArrayLike, frame_rate_hz: float, carrier_hz: float, n_channels: int = 1
    ) -> "SweepFormat":
        ranges = _axis("ranges_m", ranges_m)
        return cls(float(frame_rate_hz), n_channels, float(carrier_hz), ranges_m=ranges)

    @property
    def axis(self) -> Real:
        """Frequencies, or the ranges of bins."""
        axis = self.ranges_m if self.freqs_hz is None else self.freqs_hz
        assert axis is not None
        return axis

    @property
    def n_steps(self) -> int:
        return len(self.axis)

    @property
    def size(self) -> int:
        """The values in a frame."""
        return self.n_channels * self.n_steps

    @property
    def settings(self) -> dict[str, Any]:
        """For the run record."""
        shape = {"n_channels": self.n_channels, "n_steps": self.n_steps}
        if self.freqs_hz is None:
            return {"waveform": "profiles", **shape}
        return {
            "waveform": "sfcw",
            **shape,
            "resolution_m": round(float(resolution_m(self.freqs_hz)), 4),
            "unambiguous_range_m": round(unambiguous_range_m(self.freqs_hz), 3),
        }

    def check_size(self) -> None:
        """Whether it can be analysed."""
        if (size := self.size * self.frame_rate_hz) > _MOST_VALUES_PER_S:
            raise InputError(
                f"{size:g} values a second are over the limit of {_MOST_VALUES_PER_S:g}; "
                "average some frames, or keep fewer steps"
            )

    def checked_correction(self, correction: ArrayLike) -> Complex:
        """As [channels, steps]."""
        shape = self.n_channels, self.n_steps
        if np.shape(correction) not in (shape, shape[1:]):
            raise InputError(f"the correction must have the shape {shape}; calibrate again")
        return np.broadcast_to(np.asarray(correction, complex), shape)


@dataclass(frozen=True, eq=False)
class ChirpFormat(SweepFormat):
    """The beat signal of an FMCW radar. Frames are [n, chirps, channels, samples].

    freqs_hz is what was being sent at each sample. Transmitters that take turns count as channels.
    """

    n_chirps: int = 1
    is_real: bool = False
    adc_rate_hz: float = 0.0  # Only an IF needs it.
    if_freq: float = 0.0  # The beat of range 0, whose phase is the same at the start of each chirp.
    # Whether an echo is exp(+j 4 pi f R / c). None is to be worked out, and real chirps have both.
    conjugate: bool | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range("the number of chirps in a frame", self.n_chirps, 1, MAX_STEPS)
        check_range("the number of samples in a chirp", self.n_steps, 8, MAX_STEPS)
        check_range("the IF in Hz", self.if_freq, -self.adc_rate_hz / 2, self.adc_rate_hz / 2)
        if not is_even(self.axis):
            raise InputError("a chirp's freqs_hz must be evenly spaced and in order; correct them")

    @classmethod
    def of_ramp(
        cls, ramp: Ramp, n_samples: int, frame_rate_hz: float, n_channels: int, **facts: Any
    ) -> "ChirpFormat":
        sweep = SweepFormat.of_sweeps(chirp_freqs(*ramp, n_samples), frame_rate_hz, n_channels)
        return cls(**vars(sweep), adc_rate_hz=float(ramp[2]), **facts)

    @property
    def size(self) -> int:
        return self.n_chirps * super().size

    @property
    def step_hz(self) -> float:
        return float(self.axis[1] - self.axis[0])

    @property
    def reach_m(self) -> float:
        """Real samples hold only the beats from the IF to half their rate."""
        share = 0.5 - abs(self.if_freq) / (self.adc_rate_hz or 1) if self.is_real else 1
        return share * unambiguous_range_m(self.axis)

    @property
    def settings(self) -> dict[str, Any]:
        own = {"unambiguous_range_m": round(self.reach_m, 3), "if_freq": abs(float(self.if_freq))}
        return super().settings | {"waveform": "fmcw", **own}


def chirp_freqs(start_hz: float, slope_hz_s: float, adc_rate_hz: float, n_samples: int) -> Real:
    check_range("the chirp's sample rate in Hz", adc_rate_hz, 1, 1e11)
    check_range("the size of the chirp's slope in Hz a second", abs(slope_hz_s), 1e6, 1e18)
    check_range("the number of samples in a chirp", n_samples, 1, MAX_STEPS)
    return start_hz + slope_hz_s / adc_rate_hz * np.arange(n_samples)


def is_even(axis: Real) -> bool:
    steps = np.diff(axis)
    return bool(np.ptp(steps) <= 0.01 * abs(steps.mean()))


def resolution_m(freqs_hz: Real) -> float:
    return (
        unambiguous_range_m(freqs_hz) * _step_hz(freqs_hz) / (np.ptp(freqs_hz) + _step_hz(freqs_hz))
    )


def unambiguous_range_m(freqs_hz: Real) -> float:
    return SPEED_OF_LIGHT_M_S / (2 * _step_hz(freqs_hz))


def _step_hz(freqs_hz: Real) -> float:
    return float(np.median(np.diff(np.sort(freqs_hz))))


def _axis(name: str, values: ArrayLike) -> Real:
    axis = np.squeeze(values)
    if axis.ndim != 1 or axis.dtype.kind not in "iuf" or not np.isfinite(axis).all():
        raise InputError(f"{name} must be a list of real numbers; got shape {axis.shape}")
    check_range(f"the length of {name}", len(axis), 4, MAX_STEPS)
    if len(np.unique(axis)) < len(axis):
        raise InputError(f"{name} holds a value twice; give each step once")
    return axis.astype(float)


@dataclass(frozen=True)
class Signal:
    """Samples travel in chunks of [n, width], with NaN for a lost one. 0 or None is unknown."""

    kind: str  # A key of chain.KINDS.
    rate_hz: float  # Samples, or frames, a second.
    n_channels: int = 1  # Receivers, without the reference; or a camera's regions.
    carrier_hz: float = 0.0
    if_freq: float = 0.0
    is_real: bool = False
    has_reference: bool = False  # Whether a sample of the transmitter follows the channels.
    vlen: int = 0  # Of the one vector stream that carries it, or 0 for a stream per channel.
    spacing_m: float = 0.0  # Of a line of antennas.
    sweep: SweepFormat | None = None
    picked: int | None = None  # The one channel that was taken from several.
    setup: str | None = None  # As for --setup.
    start_utc: str | None = None
    is_iq_corrected: bool = False  # Whether an I/Q calibration has been applied.
    name: str = "the signal"  # For messages.

    @classmethod
    def of_sweeps(cls, sweep: SweepFormat, **facts: Any) -> "Signal":
        kind = "profiles" if sweep.freqs_hz is None else "sweeps"
        if isinstance(sweep, ChirpFormat):
            kind, facts["is_real"] = "chirps", sweep.is_real
        head = kind, sweep.frame_rate_hz, sweep.n_channels, sweep.carrier_hz
        return cls(*head, vlen=sweep.size, sweep=sweep, **facts)

    @classmethod
    def of_receivers(cls, roles: Sequence[str], rate_hz: float, **facts: Any) -> "Signal":
        """Each role is "antenna" or, last, "reference"."""
        has_reference = roles[-1] == "reference"
        return cls("cw", rate_hz, len(roles) - has_reference, has_reference=has_reference, **facts)

    @property
    def n_streams(self) -> int:
        return 1 if self.vlen else self.n_channels + self.has_reference

    @property
    def width(self) -> int:
        return self.vlen or self.n_streams

    @property
    def dtype(self) -> type[np.inexact[Any]]:
        return np.float32 if self.is_real else np.complex64


class SignalFile(Protocol):
    @property
    def signal(self) -> Signal: ...

    @property
    def duration_s(self) -> float: ...

    def pieces(self) -> Iterator[Samples | Tag]:
        """Its chunks, and the tags between them."""
