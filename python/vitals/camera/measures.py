"""The fields that a camera adds to each reading: SpO2 and blood pressure, and what they rest on."""

import os
from collections.abc import Callable, Sequence
from typing import Any

from ..core.arrays import Real

Measure = Callable[[Real, float, Real], dict[str, Any]]


def measures_of(
    colours: str = "rb",
    calibrations: Sequence[str | os.PathLike[str]] = (),
    experimental: bool = False,
    has_other: bool = False,
) -> tuple[Measure, ...]:
    fields = ("ratio", "spo2_pct", "transit_ms", "systolic_mmhg", "diastolic_mmhg")
    return (lambda glances, last_s, beats_s: dict.fromkeys(fields),)
