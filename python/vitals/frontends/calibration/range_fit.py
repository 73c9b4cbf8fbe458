"""Finds cable delay and ripple from a measurement of one known echo."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Complex, Real
from ...core.errors import InputError, check_range, log
from ...core.units import SPEED_OF_LIGHT_M_S
from ...recordings.measurement import Measurement
from ..sweeps.echo_detection import Echo, decibels, noise_in, profile_of_sweeps
from ..sweeps.range_profile import RangeTransform, echo_of
from .range import RangeCalibration

_GATE_M, _GATE_CELLS, _WIDEST_GATE_CELLS = 0.5, 4, 200
_MOST_OTHERS = 16
_RIDGE = 1e-4
_LEAST_LEAD_DB = 6  # Over the next echo.
_LEAST_SNR_DB = 20
_LEAST_STEADY = 0.7  # The share of the echo that is left in the mean of the frames.
_DEEPEST_DB, _MOST_TOO_DEEP = 20, 0.25  # To fill a deeper notch would only raise noise.
_TAPE_ERROR_M = 0.1


@dataclass(frozen=True)
class Standard:
    """What was measured."""

    distance_m: float
    is_through: bool = False  # A cable has no other echoes, so all of it is kept.
    has_background: bool = False
    gate_m: float | None = None  # What lies this near a reflector counts as its ripple.


@dataclass(frozen=True, eq=False)
class ChannelFit:
    offset_m: float  # What the cables add to every range.
    gain_db: Real
    phase_deg: Real
    snr_db: float

    @property
    def delay_s(self) -> float:
        return 2 * self.offset_m / SPEED_OF_LIGHT_M_S

    @property
    def ripple_db(self) -> float:
        return float(np.ptp(self.gain_db))


def fit_range(
    measurement: Measurement, standard: Standard
) -> tuple[RangeCalibration, list[ChannelFit]]:
    """Raises InputError for a measurement that is too poor to use."""
    if not measurement.is_sweep:
        raise InputError("range profiles have no frequencies to calibrate; record sweeps")
    if measurement.chirps and measurement.chirps.is_real:
        raise InputError("real chirps mix each echo with its image; calibrate with complex ones")
    transform = RangeTransform(measurement.axis)
    check_range("--distance", standard.distance_m, 0, transform.span_m)
    if standard.gate_m is not None:
        widest_m = min(_WIDEST_GATE_CELLS * transform.cell_m, transform.span_m / 2)
        check_range("--gate", standard.gate_m, 0, widest_m)
    fits = []
    for channel, mean in enumerate(measurement.mean):
        try:
            fits.append(_fit(transform, mean, measurement.frames[:, channel], standard))
        except InputError as error:
            where = f"channel {channel}: " if len(measurement.mean) > 1 else ""
            raise InputError(f"{where}{error}") from error
    if share := np.mean([np.abs(fit.gain_db) >= _DEEPEST_DB for fit in fits]):
        log.warning("%.1f%% of the steps are corrected by only %d dB", 100 * share, _DEEPEST_DB)
    calibration = RangeCalibration(
        measurement.axis,
        np.array([fit.delay_s for fit in fits]),
        np.array([fit.gain_db for fit in fits]),
        np.array([fit.phase_deg for fit in fits]),
    )
    return calibration, fits


def _fit(
    transform: RangeTransform, mean: Complex, frames: Complex, standard: Standard
) -> ChannelFit:
    profile = profile_of_sweeps(transform, mean)
    if not profile.echoes:
        raise InputError(
            "no steady echo stands above the noise; check the cables and the phase reference, or "
            "use a larger reflector"
        )
    echo, *others = profile.echoes
    unwind = echo_of(transform.freqs_hz, -echo.range_m)
    each = (frames * unwind) @ transform.weights
    if abs(each.mean()) < _LEAST_STEADY * np.abs(each).mean():
        raise InputError(
            "the echo's phase changes from sweep to sweep; fix the reflector in place, and check "
            "the phase reference"
        )
    response, gate_m = mean * unwind, _gate_m(transform, standard)
    _check_identity(echo, others, standard, transform.cell_m, gate_m)

    gated = _gated(
        transform, response, gate_m, np.array([e.range_m for e in others]) - echo.range_m
    )
    # The ripple's own sidelobes can lie over the noise, until they are taken away.
    rest = transform.amplitudes(response - gated)
    rest = rest[_apart_m(transform, transform.ranges_m) > gate_m + transform.cell_m]
    is_enough = 4 * len(rest) > len(transform.ranges_m)
    floor = min(profile.noise, noise_in(rest)) if is_enough else profile.noise
    noise = floor / np.sqrt(np.sum(transform.weights**2))
    if not standard.is_through:
        response = gated
        noise *= np.sqrt(min(1.0, (2 * gate_m + transform.cell_m) / transform.span_m))
    if (snr_db := float(decibels(echo.amplitude / noise))) < _LEAST_SNR_DB:
        raise InputError(
            f"the echo is {snr_db:.0f} dB above the noise, and {_LEAST_SNR_DB} dB is needed; "
            "average more sweeps, or make the echo stronger"
        )
    gain_db = decibels(np.abs(response) / echo.amplitude)
    if (share := np.mean(gain_db < -_DEEPEST_DB)) > _MOST_TOO_DEEP:
        raise InputError(
            f"{share:.0%} of the band is over {_DEEPEST_DB} dB too weak; sweep only where the "
            "antennas work"
        )
    gain_db = np.clip(gain_db, -_DEEPEST_DB, _DEEPEST_DB)
    phase_deg = np.degrees(np.unwrap(np.angle(response)))
    return ChannelFit(echo.range_m - standard.distance_m, gain_db, phase_deg, snr_db)


def _check_identity(
    echo: Echo, others: list[Echo], standard: Standard, cell_m: float, gate_m: float
) -> None:
    """The strongest echo is taken for the standard. Refuse if it may be something else."""
    if standard.is_through:
        remedy = "check the connectors, and put an attenuator in the cable"
    elif standard.has_background:
        remedy = "use a larger reflector, and change nothing else between the two measurements"
    else:
        remedy = "give --background, measured without the reflector"
    slack_m = max(cell_m, _TAPE_ERROR_M)
    if echo.range_m < standard.distance_m - slack_m:
        raise InputError(
            f"the strongest echo, at {echo.range_m:.2f} m, is nearer than --distance, and cables "
            f"only add range; check the distance and the unambiguous range, or {remedy}"
        )
    if others and decibels(echo.amplitude / others[0].amplitude) < _LEAST_LEAD_DB:
        raise InputError(
            f"the echoes at {echo.range_m:.2f} and {others[0].range_m:.2f} m are within "
            f"{_LEAST_LEAD_DB} dB of each other; {remedy}"
        )
    # Leakage between the antennas passes the same cables, and so lies the distance before it.
    is_behind = (abs(e.range_m - echo.range_m - standard.distance_m) < slack_m for e in others)
    if not (standard.is_through or standard.has_background) and any(is_behind):
        raise InputError(
            f"the strongest echo, at {echo.range_m:.2f} m, may be leakage, as another lies "
            f"--distance behind it; {remedy}"
        )
    for other in [] if standard.is_through else others:
        ahead_m = echo.range_m - other.range_m
        is_leakage = not standard.has_background and abs(ahead_m - standard.distance_m) < slack_m
        if ahead_m > gate_m and other.range_m > standard.distance_m - slack_m and not is_leakage:
            raise InputError(
                f"the strongest echo, at {echo.range_m:.2f} m, may come from behind the reflector, "
                f"as another lies at {other.range_m:.2f} m; {remedy}"
            )


def _gate_m(transform: RangeTransform, standard: Standard) -> float:
    if standard.gate_m is not None:
        return standard.gate_m
    usual_m = max(_GATE_M, _GATE_CELLS * transform.cell_m)
    return min(usual_m, _WIDEST_GATE_CELLS * transform.cell_m, transform.span_m / 4)


def _apart_m(transform: RangeTransform, ranges_m: Real) -> Real:
    """From zero, either way round the span."""
    return np.minimum(np.abs(ranges_m), transform.span_m - np.abs(ranges_m))


def _gated(transform: RangeTransform, response: Complex, gate_m: float, others_m: Real) -> Complex:
    """The part within gate_m of zero range. A fit, unlike a filter, holds up to the band's ends."""
    n_side = int(np.ceil(2 * gate_m / transform.cell_m))
    inside_m = np.linspace(-gate_m, gate_m, 2 * n_side + 1)
    is_outside = _apart_m(transform, others_m) > gate_m + transform.cell_m / 2
    outside_m = others_m[is_outside][:_MOST_OTHERS]
    # The other echoes are fitted too, each with some width, so that they do not leak in.
    outside_m = np.add.outer(outside_m, np.array([-0.1, 0.1]) * transform.cell_m).ravel()
    shapes = echo_of(transform.freqs_hz, np.concatenate([inside_m, outside_m]))
    gram = shapes.conj() @ shapes.T + _RIDGE * len(response) * np.eye(len(shapes))
    strengths = np.linalg.solve(gram, shapes.conj() @ response)
    return strengths[: len(inside_m)] @ shapes[: len(inside_m)]
