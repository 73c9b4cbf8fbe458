"""What a simulated scene holds."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..core.choices import MAX_ANTENNAS, MAX_CHANNELS, MAX_STEPS, check_choice, check_spacing
from ..core.errors import InputError, check_range
from ..core.units import SPEED_OF_LIGHT_M_S

if TYPE_CHECKING:
    from ..core.signal import ChirpFormat, SweepFormat

Span = tuple[float, float]

FLAWS = (
    "offset",
    "gain_steps",
    "buffer_steps",
    "bursts",
    "spikes",
    "held_samples",
    "clipping",
    "one_mixer",
    "shake",
)
MOVERS = "curtain", "swinging_fan", "clock"
CHESTS = "real", "ideal"

WALK_S = 2.0  # To or from a door.

Changes = tuple[tuple[float, float, float], ...]  # Start, end and the new value.

Echoes = tuple[tuple[float, float], ...]


def check_changes(kind: str, changes: Changes, name: str, low: float, high: float) -> None:
    free_s = 0.0
    for start, end, value in changes:
        check_range(name, value, low, high)
        if not free_s <= start < end < 1e9:
            raise InputError(
                f"a {kind} must start after the last and before it ends, got {start:g} to {end:g}"
            )
        free_s = end


@dataclass(frozen=True, kw_only=True)
class Person:
    """A seated person. Spans are (start, end) in seconds."""

    heart_bpm: float = 72.0
    breath_bpm: float = 15.0
    range_m: float = 1.0
    breath_mm: float = 5.0
    heart_mm: float = 0.25
    sound_um: float = 5.0
    irregularity: float = 0.008  # Random change of each beat interval; fibrillation has 0.2.
    bigeminy: float = 0.0  # How early every other beat is, as a share of the usual interval.
    heart_variation: float = 1.0  # Scales the rate's swing with each breath (3 %) and drift (2 %).
    breath_variation: float = 1.0  # Scales the spread of breaths' lengths (7 %) and depths (10 %).
    sway_mm: float = 0.3
    chest: str = "ideal"  # One of CHESTS. Only a real one has the next two.
    tremor_um: float = 60.0
    fidgets_per_min: float = 0.0
    holds: tuple[Span, ...] = ()
    moves: tuple[Span, ...] = ()
    turns: tuple[Span, ...] = ()  # Moves that end in another posture.
    depths: Changes = ()  # Breaths in each of these have that share of their depth.

    def __post_init__(self) -> None:
        check_range("the heart rate", self.heart_bpm, 25, 240)
        check_range("the breathing rate", self.breath_bpm, 2, 90)
        check_range("the range in metres", self.range_m, 0.1, 100)
        check_range("the depth of breath in mm", self.breath_mm, 0, 50)
        check_range("the size of the beat in mm", self.heart_mm, 0, 5)
        check_range("the size of the heart sounds in um", self.sound_um, 0, 1000)
        check_range("the irregularity", self.irregularity, 0, 0.4)
        check_range("the bigeminy", self.bigeminy, 0, 0.45)
        check_range("the heart's variation", self.heart_variation, 0, 5)
        check_range("the breathing's variation", self.breath_variation, 0, 5)
        check_range("the sway in mm", self.sway_mm, 0, 50)
        check_range("the tremor in um", self.tremor_um, 0, 5000)
        check_range("the fidgets a minute", self.fidgets_per_min, 0, 60)
        if self.chest not in CHESTS:
            raise InputError(f"the chest must be {' or '.join(CHESTS)}, got '{self.chest}'")
        for start, end in (*self.holds, *self.moves):
            if not 0 <= start < end < 1e9:
                raise InputError(f"a span must start before it ends, got {start:g} to {end:g}")
        check_changes("turn", tuple((*span, 0) for span in self.turns), "", 0, 0)
        check_changes("depth", self.depths, "the share of a breath's depth", 0, 5)


@dataclass(frozen=True, kw_only=True)
class Scene:
    """A CW radar in a room. Levels are in dB over the echo of a person at 1 m."""

    people: tuple[Person, ...] = (Person(),)
    samp_rate: float = 250.0
    carrier_hz: float = 5.8e9
    if_freq: float = 0.0
    snr_db: float = 75.0  # That echo over the noise in 1 Hz.
    leakage_db: float = 20.0
    clutter_db: float = 10.0
    phase_noise_dbc: float = -90.0  # The oscillator's, in 1 Hz at 10 kHz from the carrier.
    iq_gain: float = 1.0  # I = cos(x) and Q = iq_gain * sin(x + iq_phase_deg).
    iq_phase_deg: float = 0.0
    flaws: tuple[str, ...] = ()  # Of FLAWS.
    movers: tuple[str, ...] = ()  # Of MOVERS, beside the people or in their place.
    coupling_hz: float = 0.0  # The corner of an AC-coupled receiver; 0 passes DC.
    bits: int = 0  # 0 leaves the samples unquantised.
    seed: int = 0

    def __post_init__(self) -> None:
        check_range("the sample rate", self.samp_rate, 5, 1e8)
        check_range("the carrier in Hz", self.carrier_hz, 1e8, 3e11)
        check_range("the IF in Hz", self.if_freq, -self.samp_rate / 2, self.samp_rate / 2)
        check_range("the SNR in dB", self.snr_db, -50, 300)
        check_range("the leakage in dB", self.leakage_db, -300, 120)
        check_range("the clutter in dB", self.clutter_db, -300, 120)
        check_range("the phase noise in dBc/Hz", self.phase_noise_dbc, -300, 0)
        check_range("the I/Q gain", self.iq_gain, 0.1, 10)
        check_range("the I/Q phase in degrees", self.iq_phase_deg, -89, 89)
        check_range("the coupling in Hz", self.coupling_hz, 0, 0.4 * self.samp_rate)
        check_range("the number of bits", self.bits, 0, 24)
        for flaw in self.flaws:
            check_choice("a flaw", flaw, FLAWS)
        for mover in self.movers:
            check_choice("a mover", mover, MOVERS)
        check_range("the seed", self.seed, 0, 2**63)


@dataclass(frozen=True, kw_only=True)
class Visitor(Person):
    """A person who may walk in, walk out, and shift by (start, end, new range in metres)."""

    enters_s: float = 0.0  # 0 is seated from the start.
    leaves_s: float = math.inf
    shifts: Changes = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range("the time of entering", self.enters_s, 0, 1e9)
        check_range("the time of leaving", self.leaves_s, self.enters_s + 2 * WALK_S, math.inf)
        check_changes("shift", self.shifts, "the range in metres", 0.1, 100)


def visitors_from(people: Iterable[Mapping[str, Any]], kind: type[Person]) -> tuple[Person, ...]:
    try:
        return tuple(kind(**person) for person in people)
    except TypeError as error:
        raise InputError(
            f"people must be like [{{'range_m': 2, 'heart_bpm': 60}}]: {error}"
        ) from None


@dataclass(frozen=True, kw_only=True)
class ArrayVisitor(Visitor):
    """A visitor who has a direction, and may walk by (start, end, new angle in degrees)."""

    angle_deg: float = 0.0
    walks: Changes = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range("the angle in degrees", self.angle_deg, -90, 90)
        check_changes("walk", self.walks, "the angle in degrees", -90, 90)


@dataclass(frozen=True, kw_only=True)
class ArrayScene(Scene):
    """What a simulated scene with an antenna array holds.

    A CW radar with a line of receive antennas. snr_db holds at each of them.
    """

    people: tuple[Person, ...] = (ArrayVisitor(),)
    n_antennas: int = 4
    spacing_m: float = 0.0  # 0 is half a wavelength.
    gains: tuple[complex, ...] = ()  # One for each antenna, or none if they are equal.
    # Each person's echo again by way of a wall: the angle that it comes from, and its level
    # over the direct echo.
    ghosts: tuple[tuple[float, float], ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range("the number of antennas", self.n_antennas, 1, MAX_ANTENNAS)
        check_spacing(self.spacing_m)
        if self.movers:
            raise InputError("movers are for a plain radar with one antenna; leave them out")
        if self.gains and len(self.gains) != self.n_antennas:
            raise InputError(f"give a gain for each of the {self.n_antennas} antennas, or none")
        for gain in self.gains:
            check_range("a channel's gain", abs(gain), 0, 1e6)
        for angle_deg, level_db in self.ghosts:
            check_range("a ghost's angle in degrees", angle_deg, -90, 90)
            check_range("a ghost's level in dB", level_db, -300, 20)

    @property
    def pitch_m(self) -> float:
        """The spacing, also where it was left to be half a wavelength."""
        return self.spacing_m or SPEED_OF_LIGHT_M_S / self.carrier_hz / 2


def check_room(leakage_db: float, furniture: Echoes, ghosts: Echoes) -> None:
    check_range("the leakage in dB", leakage_db, -300, 120)
    for range_m, level_db in furniture:
        check_range("the furniture's range in metres", range_m, 0, 1000)
        check_range("the furniture's level in dB", level_db, -300, 120)
    for farther_m, level_db in ghosts:
        check_range("a ghost's extra range in metres", farther_m, 0, 1000)
        check_range("a ghost's level in dB", level_db, -300, 20)


@dataclass(frozen=True, kw_only=True)
class SweepScene:
    """What a simulated stepped-frequency scene holds.

    A stepped-frequency radar in a room. Levels are in dB over the echo of a person at 1 m.
    """

    people: tuple[Person, ...] = (Person(),)
    start_hz: float = 2e9
    step_hz: float = 20e6
    n_steps: int = 50
    sweep_rate: float = 50.0
    snr_db: float = 85.0  # That echo, from all steps together, over the noise in 1 Hz.
    leakage_db: float = Scene.leakage_db
    furniture: tuple[tuple[float, float], ...] = ((1.9, 0.0), (4.6, 5.0))  # Range and level.
    # Each person's echo again by way of a wall: how much farther it seems, and its level over
    # the direct echo.
    ghosts: tuple[tuple[float, float], ...] = ()
    cable_m: float = 0.0  # What the cables' delay adds to every range.
    ripple_db: float = 0.0  # Peak change of gain across the band.
    gains: tuple[complex, ...] = (1.0,)  # One for each channel. All have the same noise level.
    seed: int = 0

    def __post_init__(self) -> None:
        check_range("the first frequency in Hz", self.start_hz, 1e8, 3e11)
        check_range("the frequency step in Hz", self.step_hz, 1e3, 1e10)
        check_range("the number of steps", self.n_steps, 4, MAX_STEPS)
        check_range("the sweep rate in Hz", self.sweep_rate, 1, 10_000)
        check_range("the SNR in dB", self.snr_db, -50, 300)
        check_room(self.leakage_db, self.furniture, self.ghosts)
        check_range("the cable's range in metres", self.cable_m, 0, 1000)
        check_range("the ripple in dB", self.ripple_db, 0, 20)
        check_range("the number of channels", len(self.gains), 1, MAX_CHANNELS)
        for gain in self.gains:
            check_range("a channel's gain", abs(gain), 0, 1e6)
        check_range("the seed", self.seed, 0, 2**63)

    @property
    def freqs_hz(self) -> list[float]:
        return [self.start_hz + self.step_hz * step for step in range(self.n_steps)]

    @property
    def form(self) -> "SweepFormat":
        from ..core.signal import SweepFormat  # It brings NumPy, which --help should not wait for.

        return SweepFormat.of_sweeps(self.freqs_hz, self.sweep_rate, len(self.gains))


@dataclass(frozen=True, kw_only=True)
class ChirpScene(SweepScene):
    """An FMCW radar in a room. Each step is a sample of a chirp, and each sweep is a frame."""

    start_hz: float = 60e9
    samp_rate: float = 2e6
    if_freq: float = 0.0
    n_chirps: int = 1  # In a frame.
    is_real: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range("the values in a frame", self.form.size, 1, MAX_CHANNELS * MAX_STEPS)

    @property
    def form(self) -> "ChirpFormat":
        from ..core.signal import ChirpFormat

        ramp = self.start_hz, self.step_hz * self.samp_rate, self.samp_rate
        own = {"n_chirps": self.n_chirps, "is_real": self.is_real, "if_freq": self.if_freq}
        return ChirpFormat.of_ramp(
            ramp, self.n_steps, self.sweep_rate, len(self.gains), conjugate=True, **own
        )
