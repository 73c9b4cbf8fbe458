"""Curves that turn a ratio into SpO2, or a transit time into blood pressure.

docs/camera.md defines their files.
"""

import math
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from ..core.errors import InputError, blaming
from ..frontends.calibration.files import CalibrationFile
from ..recordings.json_files import field_of, is_number
from .beat_lines import UnsureError, pair_of

_MARGIN = 0.25  # Of the calibrated span, on each side of it.
_LEAST_PULSE_PRESSURE_MMHG = 15
_SPO2_OVERSHOOT = 2  # Up to this far above 100 % is the error of a full saturation.


@dataclass(frozen=True)
class Quantity:
    name: str
    unit: str
    low: float  # This and high bound what is physiological.
    high: float
    least_spread: float  # Of a calibration's values.
    largest_error: float  # Of a calibration's line.


QUANTITIES = {
    "spo2_pct": Quantity("SpO2", "%", 70, 100, 4, 3),
    "systolic_mmhg": Quantity("systolic pressure", "mmHg", 70, 220, 10, 8),
    "diastolic_mmhg": Quantity("diastolic pressure", "mmHg", 40, 130, 5, 8),
}


@dataclass(frozen=True)
class Kind:
    name: str  # As in 'calibrate KIND'.
    raw: str  # The field that it rests on.
    raw_name: str
    fields: tuple[str, ...]  # A calibration has at least the first.
    is_logarithmic: bool

    def abscissa(self, raw: float) -> float:
        return math.log(raw) if self.is_logarithmic else raw


SPO2 = Kind("spo2", "ratio", "ratio", ("spo2_pct",), False)
PRESSURE = Kind("pressure", "transit_ms", "transit time", ("systolic_mmhg", "diastolic_mmhg"), True)


@dataclass(frozen=True)
class Line:
    slope: float
    intercept: float
    error: float | None = None  # The standard deviation of the calibration's points about it.


@dataclass(frozen=True)
class Curve:
    kind: Kind
    lines: dict[str, Line]  # By field.
    colours: tuple[str, str] | None = None  # This and span are None if it is not the user's own.
    span: tuple[float, float] | None = None  # Of the raw values.

    def values_at(self, raw: float) -> dict[str, float]:
        """Raises UnsureError."""
        if raw <= 0:
            raise UnsureError("the pulse does not reach the second region later")
        x = self.kind.abscissa(raw)
        if self.span:
            low, high = map(self.kind.abscissa, self.span)
            if not low - _MARGIN * (high - low) <= x <= high + _MARGIN * (high - low):
                raise UnsureError(f"the {self.kind.raw_name} is outside the calibrated span")
        values = {field: line.slope * x + line.intercept for field, line in self.lines.items()}
        if 100 < values.get("spo2_pct", 0) <= 100 + _SPO2_OVERSHOOT:
            values["spo2_pct"] = 100.0
        if not is_physiological(values):
            raise UnsureError("the result is not physiological")
        return values


def is_physiological(values: dict[str, float]) -> bool:
    difference = values.get("systolic_mmhg", math.inf) - values.get("diastolic_mmhg", 0)
    return difference >= _LEAST_PULSE_PRESSURE_MMHG and all(
        QUANTITIES[field].low <= value <= QUANTITIES[field].high for field, value in values.items()
    )


# Foroughian 2021: equation 2.3; and equation 2.4 through the one point of table 2.1.
_PRESSURE_SLOPE = -2 / 0.0174
PUBLISHED = {
    SPO2: Curve(SPO2, {"spo2_pct": Line(-44, 128)}),
    PRESSURE: Curve(
        PRESSURE,
        {
            field: Line(_PRESSURE_SLOPE, mmhg - _PRESSURE_SLOPE * math.log(40))
            for field, mmhg in zip(PRESSURE.fields, (127, 80), strict=True)
        },
    ),
}


_FILES = {kind: CalibrationFile(kind.name, 1) for kind in (SPO2, PRESSURE)}


def curve_text(curve: Curve, source: dict[str, Any]) -> str:
    lines = {field: asdict(line) for field, line in curve.lines.items()}
    colours = ",".join(curve.colours or ())
    return _FILES[curve.kind].text(source, colours=colours, span=curve.span, **lines)


def load_curve(path: Path) -> Curve:
    with blaming(path):
        kind = next((kind for kind, file in _FILES.items() if file.names(path)), None)
        if kind is None:
            raise InputError(
                "it is no calibration of a camera; name the file that 'calibrate spo2' or "
                "'calibrate pressure' saved"
            )
        file = _FILES[kind]
        content = file.read(path)
        span = file.needed(content, "span", list)
        if len(span) != 2 or not all(map(is_number, span)) or not 0 < span[0] < span[1]:
            raise InputError(f"span must be two rising positive numbers, got {span!r:.40}")
        lines = {
            field: Line(
                file.needed(content.get(field, {}), "slope", float),
                file.needed(content.get(field, {}), "intercept", float),
                field_of(content[field], "error", float),
            )
            for field in kind.fields
            if field == kind.fields[0] or content.get(field) is not None
        }
        return Curve(kind, lines, pair_of(file.needed(content, "colours", str)), tuple(span))
