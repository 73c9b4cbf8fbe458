"""What a simulated stepped-frequency scene holds."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..core.choices import MAX_CHANNELS, MAX_STEPS
from ..core.errors import check_range
from .scene import Person, Scene

if TYPE_CHECKING:
    from ..core.sweeps import SweepFormat


Echoes = tuple[tuple[float, float], ...]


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
    """A stepped-frequency radar in a room. Levels are in dB over the echo of a person at 1 m."""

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
        from ..core.sweeps import SweepFormat  # It brings NumPy, which --help should not wait for.

        return SweepFormat.of_sweeps(self.freqs_hz, self.sweep_rate, len(self.gains))
