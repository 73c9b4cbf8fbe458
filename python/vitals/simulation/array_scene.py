"""What a simulated scene with an antenna array holds."""

from dataclasses import dataclass

from ..core.choices import MAX_ANTENNAS, check_spacing
from ..core.errors import InputError, check_range
from ..core.units import SPEED_OF_LIGHT_M_S
from .scene import Person, Scene
from .visitor import Changes, Visitor, check_changes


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
    """A CW radar with a line of receive antennas. snr_db holds at each of them."""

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
