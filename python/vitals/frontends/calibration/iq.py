"""A receiver's I/Q imbalance and DC offset: how they are measured, saved and undone.

docs/calibration.md defines the file.
"""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from ...core.arrays import Complex, Real, Samples
from ...core.errors import InputError, blaming
from ...core.imbalance import Imbalance
from ...core.stage import Step
from ...dsp.ellipse import Ellipse, fit_ellipse
from ...dsp.windows import block_means, hann
from ...recordings.json_files import field_of
from .files import CalibrationFile

_FILE = CalibrationFile("iq", 1)


class IqCalibration:
    """It has gain, phase_deg and offset, which is 0 if it was not measured.

    load_iq_calibration() makes it.
    """

    def __init__(self, imbalance: Imbalance, offset: complex) -> None:
        self._imbalance = imbalance
        self.gain, self.phase_deg, self.offset = imbalance.gain, imbalance.phase_deg, offset

    def correct(self, samples: ArrayLike) -> Complex:
        """The samples as a receiver with equal I and Q, and no offset, would have given them."""
        if not np.iscomplexobj(samples):
            raise InputError("only I and Q can be corrected; give them as i + 1j * q")
        direct, mirrored = self._imbalance.weights
        centred = np.asarray(samples) - self.offset
        return direct * centred + mirrored * centred.conj()

    def _text(self, source: dict[str, Any]) -> str:
        offset = {"offset_i": self.offset.real, "offset_q": self.offset.imag}
        return _FILE.text(source, gain=self.gain, phase_deg=self.phase_deg, **offset)


class IqCorrection(Step):
    """Corrects the first channel."""

    def __init__(self, samp_rate: float, width: int, calibration: IqCalibration) -> None:
        super().__init__(samp_rate, samp_rate, width, width)
        self.calibration = calibration

    def process(self, samples: Samples) -> Complex:
        corrected = self.calibration.correct(samples[:, 0])
        return np.column_stack([corrected, samples[:, 1:]]).astype(np.complex64)


def is_iq_calibration(path: str) -> bool:
    with blaming(Path(path)):
        return _FILE.names(Path(path))


def load_iq_calibration(path: str | os.PathLike[str]) -> IqCalibration:
    """Read what `calibrate iq` saved. Raises InputError."""
    with blaming(Path(path)):
        content = _FILE.read(Path(path))
        imbalance = Imbalance(*(_FILE.needed(content, key, float) for key in ("gain", "phase_deg")))
        offset = (field_of(content, key, float, 0.0) for key in ("offset_i", "offset_q"))
        return IqCalibration(imbalance, complex(*offset))


_MOST_SAMPLES, _MOST_POINTS, _ENOUGH_POINTS = 2**22, 20_000, 1000
_STEP = 0.08  # Of their spread. Points that are averaged down to this still lie on the ellipse.
_LEAST_SHARE = 0.45
_MOST_NOISE = 0.1
# A chest blurs its track, but that averages out over whole turns, unless the track is one loop.
_MOST_SCATTER, _MOST_IN_TURNS, _TO_AND_FRO = 0.05, 0.2, 0.25
_MOST_PHASE_DEG = 75.0  # A thinner ellipse is a short arc whose way back differs.
_MOST_GAIN_ERROR, _MOST_PHASE_ERROR_DEG = 0.012, 0.7
_LEAST_TURNS = 4
_PURE = 0.01  # The ramp's second harmonic, which is twice the error that it shows.
_LONGER = "move a metal plate to and fro by a third of a wavelength, or add more arcs"


class Measured(NamedTuple):
    imbalance: Imbalance
    gain_error: float  # Standard errors.
    phase_error_deg: float
    arc_share: float
    arc_phase_deg: float | None  # Of the middle of an arc that is no whole turn.


def samples_from(chunks: Iterable[Complex], n_samples: int, is_slow: bool) -> Complex:
    """All of a slow signal, averaged if it is very long, or the start of a fast one."""
    size = -(-n_samples // _MOST_SAMPLES) if is_slow else 1
    parts, rest, count = [], np.empty(0, complex), 0
    for chunk in chunks:
        chunk = np.concatenate([rest, chunk])
        whole, rest = np.split(chunk, [len(chunk) // size * size])
        parts.append(block_means(whole, size))
        if (count := count + len(parts[-1])) >= _MOST_SAMPLES:
            break
    samples = np.concatenate(parts)
    samples = samples[np.isfinite(samples)]
    if _has_rail(samples.real) or _has_rail(samples.imag):
        raise InputError("the receiver is clipping; lower its gain, or move the target away")
    return samples


def _has_rail(x: Real) -> bool:
    """Far more samples at an extreme than at the next level."""
    counts = np.unique(x, return_counts=True)[1]
    return len(counts) > 8 and any(
        end > max(5, 0.002 * len(x), 5 * inner) for end, inner in (counts[:2], counts[:-3:-1])
    )


def by_ellipse(arcs: Sequence[Complex]) -> Measured:
    """The arcs must lie on one ellipse: one target, moved a little between them."""
    points = np.concatenate([thinned(arc, _MOST_POINTS // len(arcs)) for arc in arcs])
    ellipse = fit_ellipse(points)
    if why := why_unfit(ellipse):
        raise InputError(f"{why}; {_LONGER}")
    assert ellipse is not None
    return Measured(
        Imbalance(ellipse.gain, np.degrees(ellipse.phase_rad)),
        ellipse.gain * ellipse.gain_error,
        np.degrees(ellipse.phase_error_rad),
        ellipse.share,
        np.degrees(ellipse.middle_rad) % 360 if ellipse.share < 0.95 else None,
    )


def why_unfit(ellipse: Ellipse | None, slack: float = 1.0) -> str | None:
    """A short arc fits many ellipses, and a blurred one looks like a thin ellipse of its own.

    slack multiplies the errors that are allowed.
    """
    if ellipse is None or abs(np.degrees(ellipse.phase_rad)) > _MOST_PHASE_DEG:
        return "the arc is too short to show an ellipse"
    has_turns = ellipse.share > 0.95 and ellipse.one_way < _TO_AND_FRO
    is_blurred = ellipse.scatter > (_MOST_IN_TURNS if has_turns else _MOST_SCATTER)
    if is_blurred or ellipse.noise > _MOST_NOISE or not 0.1 <= ellipse.gain <= 10:
        return "the arc is too short or too blurred to show an ellipse"
    if ellipse.share < _LEAST_SHARE:
        return (
            f"the arc is too short: {ellipse.share:.0%} of a turn, and {_LEAST_SHARE:.0%} is needed"
        )
    is_sure = ellipse.gain_error < slack * _MOST_GAIN_ERROR
    if not is_sure or np.degrees(ellipse.phase_error_rad) > slack * _MOST_PHASE_ERROR_DEG:
        return "the arc is too short for its noise"
    return None


def thinned(samples: Complex, most: int) -> Complex:
    """Neighbours are averaged while that removes noise and no movement."""
    while len(samples) >= 2 * _ENOUGH_POINTS:
        halved = block_means(samples, 2)
        before, after = (np.median(np.abs(np.diff(x))) for x in (samples, halved))
        if after > max(before, _STEP * halved.std()):
            break
        samples = halved
    if len(samples) <= most:
        return samples
    # Whole stretches are kept, so that the noise can still be told from the movement.
    stretches = np.array_split(samples, len(samples) // 100)
    return np.concatenate(stretches[:: -(-len(samples) // most)])


def by_shifter(samples: Complex) -> Measured:
    """From a phase that ramps through whole turns (Boric-Lubecke 2008, [0162-0168]).

    I and Q are then sinusoids, and only their own frequency is used. So it works through AC
    coupling, and in far more noise.
    """
    taper = hann(len(samples)) ** 2
    tapered = (samples - np.average(samples, weights=taper)) * taper
    spectrum = fft.fft(tapered, 8 * len(samples) if len(samples) < 2**19 else None)
    turns = fft.fftfreq(len(spectrum))[np.abs(spectrum).argmax()]
    wave = np.exp(-2j * np.pi * turns * np.arange(len(samples)))
    line, image = np.sum(tapered * wave), np.sum(tapered * wave.conj())
    noise = np.median(np.abs(spectrum)) / np.sqrt(np.log(2)) / (abs(line) or 1.0)
    if abs(turns) * len(samples) < _LEAST_TURNS or not line or noise > _MOST_GAIN_ERROR:
        raise InputError(
            f"no steady ramp of {_LEAST_TURNS} turns or more stands out; record for longer, or "
            "use --method ellipse"
        )
    # Beside a ramp that is no whole turn stand harmonics, and one of them lies on the image.
    if abs(np.sum(tapered * wave**2) / line) > _PURE + 3 * noise or abs(image / line) > 0.85:
        raise InputError(
            "the phase does not ramp evenly through 360 degrees; adjust the sawtooth, or use "
            "--method ellipse"
        )
    ratio = (line - image.conjugate()) / (line + image.conjugate())
    error = np.sqrt(2) * noise * max(1.0, 1 / abs(ratio))
    imbalance = Imbalance(abs(ratio), np.angle(ratio, deg=True))
    return Measured(imbalance, imbalance.gain * error, np.degrees(error), 1.0, None)


def offset_from(terminated: Complex, moving: Complex) -> complex:
    """The DC offset, with a load in place of the antenna ([0190])."""
    if (
        not len(terminated)
        or block_means(terminated, -(-len(terminated) // 50)).std() > 0.1 * moving.std()
    ):
        raise InputError("the terminated recording is not steady; put a 50-ohm load on the port")
    return complex(terminated.mean())
