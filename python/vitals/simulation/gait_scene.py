"""What a simulated scene with walking people holds."""

import math
from dataclasses import dataclass

from ..core.choices import MAX_ANTENNAS, MAX_STEPS, check_spacing
from ..core.errors import InputError, check_range
from ..core.units import SPEED_OF_LIGHT_M_S
from .scenes import Span, check_room

NEAREST_M = 1.0  # Along the boresight. A walk that would come nearer stops here.
TURN_S = 1.0
LEG_SHARE = 0.53  # The hip's height over the person's.
START_HZ, STEP_HZ, N_STEPS = 3e9, 20e6, 50
_FOR_THE_MODEL = "speed_m_s height_m starts_s stops_s returns arm_swing limp variability phase"


def usual_cw_rate(carrier_hz: float) -> float:
    """Whole kilohertz that hold the Doppler of the fastest foot, at 10 m/s."""
    return 1e3 * math.ceil(4e-3 * 10 * min(carrier_hz, 1e12) / SPEED_OF_LIGHT_M_S)


def steps_from(
    start_hz: float = START_HZ, step_hz: float = STEP_HZ, n_steps: int = N_STEPS
) -> tuple[float, ...]:
    check_range("the number of steps", n_steps, 1, MAX_STEPS)
    if n_steps > 1:
        check_range("the frequency step in Hz", step_hz, 1e3, 1e10)
    return tuple(start_hz + step_hz * step for step in range(n_steps))


@dataclass(frozen=True, kw_only=True)
class Walker:
    """A person who stands, and walks in a straight line."""

    speed_m_s: float = 1.2
    height_m: float = 1.75
    range_m: float = 7.0  # Where they start, along the boresight.
    side_m: float = 0.0  # Positive at positive angles.
    heading_deg: float = 0.0  # 0 is toward the radar, 90 toward the positive side, 180 away.
    starts_s: float = 0.0  # 0 is already in stride.
    stops_s: float = math.inf
    returns: tuple[Span, ...] = ()  # Further walks. They turn round before each.
    enters_s: float = 0.0  # 0 is there from the start.
    leaves_s: float = math.inf
    arm_swing: float = 1.0  # Times the usual.
    limp: float = 0.0  # The left step's time less the right's, over their mean.
    variability: float = 0.0  # The step times' standard deviation over their mean.
    phase: float = 0.0  # At the start, in strides since the right heel struck.
    trc: str | None = None  # A motion-capture file, which replaces the model.

    def __post_init__(self) -> None:
        check_range("the height in metres", self.height_m, 0.8, 2.3)
        fastest_m_s = 3 * LEG_SHARE * self.height_m  # The model's limit.
        check_range("the walking speed in m/s", self.speed_m_s, 0.1, fastest_m_s)
        check_range("the range in metres", self.range_m, NEAREST_M, 100)
        check_range("the sideways offset in metres", self.side_m, -100, 100)
        check_range("the heading in degrees", self.heading_deg, -360, 360)
        check_range("the time of entering", self.enters_s, 0, 1e6)
        check_range("the time of leaving", self.leaves_s, self.enters_s + 1, math.inf)
        check_range("the arm swing", self.arm_swing, 0, 2)
        check_range("the limp", self.limp, -0.5, 0.5)
        check_range("the variability", self.variability, 0, 0.2)
        check_range("the phase in strides", self.phase, 0, 1)
        for start, stop in self.spans:
            check_range("the start of a walk in seconds", start, 0, 1e6)
            check_range("the end of a walk in seconds", stop, start + 1, math.inf)
        if self.trc is not None and any(
            getattr(self, name) != getattr(Walker, name) for name in _FOR_THE_MODEL.split()
        ):
            raise InputError(
                "a motion-capture file has its own speed, height, times and manner; give only its "
                "range, side and heading, and when it enters and leaves"
            )

    @property
    def spans(self) -> tuple[Span, ...]:
        return ((self.starts_s, self.stops_s), *self.returns)


@dataclass(frozen=True, kw_only=True)
class GaitScene:
    """Levels are in dB over the first walker's whole echo, in the middle of their first walk."""

    walkers: tuple[Walker, ...] = (Walker(),)
    freqs_hz: tuple[float, ...] = steps_from()  # One for CW.
    frame_rate_hz: float = 200.0
    snr_db: float = 20.0  # That echo over the noise in one step of one sweep.
    radar_height_m: float = 1.0
    furniture: tuple[tuple[float, float], ...] = ((1.9, 0.0), (4.6, 5.0))  # Range and level.
    leakage_db: float = 20.0
    # Each person's echo again by way of a wall: how much farther it seems, and its level over
    # the direct echo.
    ghosts: tuple[tuple[float, float], ...] = ()
    n_antennas: int = 1
    spacing_m: float = 0.0  # 0 is half a wavelength.
    seed: int = 0

    def __post_init__(self) -> None:
        check_range("the number of steps", len(self.freqs_hz), 1, MAX_STEPS)
        for freq_hz in self.freqs_hz:
            check_range("a radio frequency in Hz", freq_hz, 1e8, 3e11)
        check_range("the rate in Hz", self.frame_rate_hz, 5, 1e5)
        check_range("the SNR in dB", self.snr_db, -50, 300)
        check_range("the radar's height in metres", self.radar_height_m, 0, 10)
        check_room(self.leakage_db, self.furniture, self.ghosts)
        check_range("the number of antennas", self.n_antennas, 1, MAX_ANTENNAS)
        check_spacing(self.spacing_m)
        check_range("the seed", self.seed, 0, 2**63)

    @property
    def pitch_m(self) -> float:
        """The spacing, also where it was left to be half a wavelength."""
        return self.spacing_m or SPEED_OF_LIGHT_M_S / (min(self.freqs_hz) + max(self.freqs_hz))
