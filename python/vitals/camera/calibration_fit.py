"""Fits a calibration to a camera's saved readings and an oximeter's or a cuff's values."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from ..core.arrays import Real
from ..core.errors import InputError, log
from ..core.records import Record
from ..recordings.json_files import field_of
from .beat_lines import WINDOW_S, pair_of
from .calibration_curves import PRESSURE, QUANTITIES, SPO2, Curve, Kind, Line
from .transit import TRANSIT_COLOURS

_FEWEST_READINGS = 5
_FEWEST_POINTS = 3
_LEAST_RAW_SPREAD = 0.02
_CONFIDENCE = 0.975  # That the slope has its sign.
_N_PARTS = 3  # Of a window. The oximeter must have a value in each.

Point = tuple[float, dict[str, float]]  # A raw value, and the true ones by field.


@dataclass(frozen=True)
class Session:
    """The readings of one run that have the raw measure."""

    times_s: Real
    raws: Real
    colours: tuple[str, str]

    def paired_with(self, values: dict[str, float]) -> list[Point]:
        return [(float(np.median(self.raws)), values)]

    def paired_with_series(self, times_s: Real, spo2s_pct: Real) -> list[Point]:
        """A ratio goes with the mean SpO2 of its window. Overlapping ones would count twice."""
        points: list[Point] = []
        free_s = -np.inf
        for end_s, raw in zip(self.times_s, self.raws, strict=True):
            start_s = max(end_s - WINDOW_S, 0)
            counts, _ = np.histogram(times_s, _N_PARTS, (start_s, end_s))
            if start_s >= free_s and counts.all():
                mean = spo2s_pct[(times_s >= start_s) & (times_s <= end_s)].mean()
                points.append((float(raw), {"spo2_pct": float(mean)}))
                free_s = end_s
        if not points:
            raise InputError(
                f"its values, from {times_s.min():.0f} to {times_s.max():.0f} s, cover none of "
                f"the ratios, from {self.times_s[0]:.0f} to {self.times_s[-1]:.0f} s; it needs one "
                f"every {WINDOW_S // _N_PARTS} s; check --offset and the unit of its times"
            )
        return points


def session_of(records: Sequence[Record], kind: Kind) -> Session:
    readings = [record for record in records if record["type"] == "reading"]
    if not any(kind.raw in reading for reading in readings):
        raise InputError("it is not from a camera; save the records with camera --jsonl")
    known = [reading for reading in readings if field_of(reading, kind.raw, float) is not None]
    if len(known) < _FEWEST_READINGS:
        remedy = "with --other-region" if kind is PRESSURE else "with neither colour clipped"
        raise InputError(
            f"{len(known)} of its readings have a {kind.raw_name}, and {_FEWEST_READINGS} are "
            f"needed; record for longer, in bright and steady light, {remedy}"
        )
    times_s, raws = np.array(sorted((each["t"], each[kind.raw]) for each in known), float).T
    if np.median(raws) <= 0:
        remedy = "swap the two regions" if kind is PRESSURE else "save the records again"
        raise InputError(f"its {kind.raw_name} is not positive; {remedy}")
    if kind is PRESSURE:
        return Session(times_s, raws, TRANSIT_COLOURS)
    names = {field_of(reading, "colours", str) for reading in known}
    if len(names) > 1 or None in names:
        raise InputError("its ratios do not all name the same colours; save the records again")
    return Session(times_s, raws, pair_of(names.pop()))


def fit_curve(kind: Kind, colours: set[tuple[str, str]], points: Sequence[Point]) -> Curve:
    """colours are those of the sessions. Raises InputError if the points support no line."""
    pair, *others = sorted(colours)
    if others:
        raise InputError(
            f"the sessions have the colours {','.join(pair)} and {','.join(others[0])}; "
            "analyse them all with the same --colours"
        )
    if len(points) < _FEWEST_POINTS:
        raise InputError(
            f"a line and its error need {_FEWEST_POINTS} points, and these sessions give "
            f"{len(points)}; add more"
        )
    raws = [raw for raw, _ in points]
    if not 0 < min(raws) * (1 + _LEAST_RAW_SPREAD) < max(raws):
        raise InputError(
            f"the {kind.raw_name} only goes from {min(raws):.4g} to {max(raws):.4g}; "
            "add sessions that differ more"
        )
    x = np.array([kind.abscissa(raw) for raw in raws])
    lines: dict[str, Line] = {}
    for field in kind.fields:
        y = np.array([values[field] for _, values in points])
        try:
            lines[field] = _line(kind, field, x, y, _slope_sign(kind, pair))
        except InputError as error:
            if not lines:
                raise
            log.warning("%s; until then there is no %s", error, QUANTITIES[field].name)
    return Curve(kind, lines, pair, (min(raws), max(raws)))


def _slope_sign(kind: Kind, pair: tuple[str, str]) -> int:
    """Pressure stiffens arteries, and blood that loses oxygen absorbs more red. 0 is unknown."""
    if kind is not SPO2:
        return -1
    if pair[0][1:] != pair[1][1:]:  # Two views, each through a filter of its own.
        return 0
    return (pair[1][0] == "r") - (pair[0][0] == "r")


def _line(kind: Kind, field: str, x: Real, y: Real, sign: int) -> Line:
    quantity = QUANTITIES[field]
    name, unit = quantity.name, quantity.unit
    if np.ptp(y) < quantity.least_spread:
        raise InputError(
            f"the {name} only goes from {y.min():.4g} to {y.max():.4g} {unit}; add sessions so "
            f"that it spans {quantity.least_spread:g} {unit} or more"
        )
    slope, intercept = np.polyfit(x, y, 1)
    error = np.sqrt(np.sum((y - slope * x - intercept) ** 2) / (len(x) - 2))
    slope_error = error / np.sqrt(len(x) * x.var())
    if abs(slope) <= stdtrit(len(x) - 2, _CONFIDENCE) * slope_error:
        raise InputError(
            f"the slope of {name}, {slope:.3g} +- {slope_error:.2g} from {len(x)} points, is lost "
            "in their scatter; add sessions, all with the same person, light and regions"
        )
    if slope * sign < 0:
        raise InputError(
            f"the {name} {'rises' if slope > 0 else 'falls'} as the {kind.raw_name} rises, which "
            "is the wrong way; check that each value is with its own session"
        )
    if error > quantity.largest_error:
        raise InputError(
            f"the {name} scatters by {error:.1f} {unit} about its line, and the limit is "
            f"{quantity.largest_error:g}; repeat with the same person, light and regions"
        )
    return Line(float(slope), float(intercept), float(error))


def curve_record(curve: Curve, n_points: int) -> Record:
    lines = {
        field: {key: round(value, 2) for key, value in vars(curve.lines[field]).items()}
        if field in curve.lines
        else None
        for field in curve.kind.fields
    }
    return {
        "type": f"{curve.kind.name}_calibration",
        "colours": ",".join(curve.colours or ()),
        "span": [round(raw, 4) for raw in curve.span or ()],
        "n_points": n_points,
        **lines,
    }
