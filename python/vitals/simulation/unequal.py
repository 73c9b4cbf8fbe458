"""A scene for a receiver whose I and Q are unequal."""

from dataclasses import dataclass

from .setup_scene import OneAntennaScene


@dataclass(frozen=True, kw_only=True)
class UnequalScene(OneAntennaScene):
    """The carrier is high, so that a breath draws a long arc."""

    carrier_hz: float = 24e9
    iq_gain: float = 1.26
    iq_phase_deg: float = 40.0
