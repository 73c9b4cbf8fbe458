"""A receiver's unequal I and Q: I = cos(x) and Q = gain * sin(x + phase)."""

import cmath
import math
from dataclasses import dataclass

from .errors import check_range


@dataclass(frozen=True)
class Imbalance:
    gain: float = 1.0
    phase_deg: float = 0.0

    def __post_init__(self) -> None:
        check_range("the I/Q gain", self.gain, 0.1, 10)
        check_range("the I/Q phase in degrees", self.phase_deg, -85, 85)

    @property
    def weights(self) -> tuple[complex, complex]:
        """Gram-Schmidt (Boric-Lubecke 2008, [0160]), as a and b in a z + b conj(z).

        I stays, and Q becomes Q / (gain cos(phase)) - I tan(phase).
        """
        phase = math.radians(self.phase_deg)
        of_i, of_q = 1 - 1j * math.tan(phase), 1 / (self.gain * math.cos(phase))
        return (of_i + of_q) / 2, (of_i - of_q) / 2

    @property
    def best_phases_deg(self) -> list[float]:
        """The x, from 0 to 180, at which a short arc needs no correction (Yavari 2015, 3.6.2).

        A circle that is fitted there measures how fast the ellipse's tangent turns. That is as
        fast as x where sin(x)^2 + (gain cos(x + phase))^2 = gain cos(phase).
        """
        phase = math.radians(self.phase_deg)
        swing = self.gain**2 * cmath.exp(2j * phase) - 1
        wanted = 2 * self.gain * math.cos(phase) - 1 - self.gain**2
        turn = math.acos(max(-1.0, wanted / (abs(swing) or 1.0)))
        return sorted(math.degrees(side * turn - cmath.phase(swing)) / 2 % 180 for side in (-1, 1))
