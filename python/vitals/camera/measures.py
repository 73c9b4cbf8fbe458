"""The fields that a camera adds to each reading: SpO2 and blood pressure, and what they rest on."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..core.arrays import Real
from ..core.errors import InputError, log
from ..core.options import Calibrations
from ..core.tags import VIDEO, Tag
from .beat_lines import (
    WEIGHTS,
    WINDOW_S,
    BeatLines,
    UnsureError,
    levels_of,
    pair_of,
    standard_error,
)
from .calibration_curves import PRESSURE, PUBLISHED, SPO2, Curve, Kind, load_curve
from .roi_samples import EVEN_RATE_HZ, FRAME_RATE
from .transit import TRANSIT_COLOURS, transit_of

_LARGEST_ERROR = 0.01
_LARGEST_SKEW_MS = 2.0

_ERROR_FIELDS = {SPO2: "ratio_error", PRESSURE: "transit_error_ms"}
_DIGITS = {SPO2: 4, PRESSURE: 2}

_Estimate = Callable[[Real, float, Real], tuple[float, float]]


def ratio_of(
    rois: Real, last_s: float, beats_s: Real, pair: tuple[str, str]
) -> tuple[float, float]:
    """The ratio of ratios of pulse oximetry: AC / DC of one colour over that of another.

    Foroughian 2021, section 2.1. Its equation 2.2 divides both by the second colour's DC, which
    would leave the lamp's colour in the result; each is divided by its own here.

    The ratio and its standard error. Raises UnsureError.
    """
    levels = np.column_stack([levels_of(rois, colour) for colour in pair])
    if np.allclose(levels[:, 0], levels[:, 1], rtol=1e-6, atol=0, equal_nan=True):
        raise UnsureError("the picture is monochrome")
    lines = BeatLines(levels, rois, last_s, beats_s)
    above, below = lines.of(0), lines.of(1)
    if not above.resembles(below):
        raise UnsureError("the two colours pulse differently")
    first, second = (
        (WEIGHTS * each.pulse.conj() / each.power)[:, None] * each.noise for each in (above, below)
    )
    if (error := standard_error(first - second)) > _LARGEST_ERROR:
        raise UnsureError("the colours are too noisy")
    ratio = float(np.sqrt(above.power / below.power))
    return ratio, ratio * error


@dataclass
class Measures:
    colours: str
    estimates: dict[Kind, _Estimate]
    curves: dict[Kind, Curve]
    is_lossy: bool = False
    row_gap: float = 0.0  # Between the regions, as a share of the sensor's rows.

    def heed(self, tag: Tag) -> None:
        if tag.key == VIDEO and isinstance(tag.value, dict):
            self.is_lossy, gap = bool(tag.value.get("is_lossy")), tag.value.get("row_gap")
            self.row_gap = abs(gap) if isinstance(gap, int | float) else 0.0

    @property
    def fields(self) -> list[str]:
        """Those that can have a value."""
        return [
            field
            for kind in self.estimates
            for field in (kind.raw, *(kind.fields if kind in self.curves else ()))
        ]

    def __call__(self, rois: Real, last_s: float, beats_s: Real) -> dict[str, Any]:
        """From the recent ROI samples, the time of the last, and their beats if there is a rate."""
        fields: dict[str, Any] = {"colours": self.colours}
        for kind in SPO2, PRESSURE:
            fields |= dict.fromkeys((kind.raw, _ERROR_FIELDS[kind], *kind.fields))
        fields["experimental"] = any(curve.span is None for curve in self.curves.values())
        if not len(beats_s) or not len(rois):
            return fields
        reasons = []
        for kind in self.estimates:
            try:
                raw, error = self._estimate(kind, rois[-WINDOW_S * EVEN_RATE_HZ :], last_s, beats_s)
                fields[kind.raw] = round(raw, _DIGITS[kind]) + 0.0
                fields[_ERROR_FIELDS[kind]] = round(error, _DIGITS[kind])
                if kind in self.curves:
                    values = self.curves[kind].values_at(raw)
                    fields |= {field: round(value, 1) for field, value in values.items()}
            except UnsureError as why:
                # A ratio is tried unasked, so its absence alone needs no excuse.
                if kind in self.curves:
                    reasons.append(f"no {'SpO2' if kind is SPO2 else 'pressure'}: {why}")
                elif kind is PRESSURE:
                    reasons.append(f"no transit time: {why}")
        return fields | ({"reason": "; ".join(reasons)} if reasons else {})

    def _estimate(
        self, kind: Kind, rois: Real, last_s: float, beats_s: Real
    ) -> tuple[float, float]:
        # A codec drops small changes of hue and delays others, which no noise betrays.
        if self.is_lossy:
            raise UnsureError("the video is compressed with loss")
        # A rolling shutter takes up to a frame over its rows, and no video says how long.
        skew_ms = 0.0
        if kind is PRESSURE and self.row_gap:
            skew_ms = 1000 * self.row_gap / float(np.nanmedian(rois[:, FRAME_RATE]))
        if skew_ms > _LARGEST_SKEW_MS:
            raise UnsureError("the shutter may delay one region; put them side by side")
        value, error = self.estimates[kind](rois, last_s, beats_s)
        return value, float(np.hypot(error, skew_ms))


def measures_of(
    colours: str = "rb",
    calibrations: Calibrations = (),
    experimental: bool = False,
    has_other: bool = False,
) -> Measures:
    """With experimental, published constants stand in for a calibration that is missing."""
    pair = pair_of(colours)
    has_two_views = any(colour.endswith("2") for colour in pair)
    if has_two_views and not has_other:
        raise InputError(f"the colours {colours} need a second region; give --other-region")
    estimates: dict[Kind, _Estimate] = {SPO2: partial(ratio_of, pair=pair)}
    if has_other:
        estimates[PRESSURE] = transit_of

    curves: dict[Kind, Curve] = {}
    names = [calibrations] if isinstance(calibrations, str | os.PathLike) else calibrations
    for path in map(Path, filter(None, names)):
        curve = load_curve(path)
        if curve.kind in curves:
            raise InputError(f"{path} is a second {curve.kind.name} calibration; name only one")
        if curve.kind not in estimates:
            raise InputError(
                f"{path} is for pressure, which needs two regions; give --other-region"
            )
        if curve.colours != (used := pair if curve.kind is SPO2 else TRANSIT_COLOURS):
            made = ",".join(curve.colours or ())
            remedy = f"give --colours {made}, or " if curve.kind is SPO2 else ""
            raise InputError(
                f"{path} is for the colours {made}, not {','.join(used)}; {remedy}calibrate again"
            )
        curves[curve.kind] = curve
    if experimental:
        if SPO2 not in curves and not has_two_views and pair != ("g", "b"):
            log.warning("the published SpO2 line is for 520 over 460 nm; --colours gb is nearest")
        if curves.keys() != estimates.keys():
            log.warning(
                "the experimental constants come from another camera and other people; the SpO2 "
                "or pressure that they give can be far off, and must not guide any decision on "
                "health"
            )
        curves = {kind: curves.get(kind, PUBLISHED[kind]) for kind in estimates}
    return Measures(",".join(pair), estimates, curves)
