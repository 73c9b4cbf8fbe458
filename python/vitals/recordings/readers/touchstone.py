"""One S-parameter of a network analyser's Touchstone file.

scikit-rf's Touchstone class parses it. Its Network class is avoided, because that tries to
unpickle whatever file it is given.
"""

import io
import re
import warnings
from pathlib import Path

import numpy as np

from ...core.arrays import Complex, Real
from ...core.errors import InputError, check_range, require
from ...core.files import whole_text
from ..tables.cells import without_cut_line

_SUFFIX = re.compile(r"\.(?:s(\d+)p|ts)", re.I)
_PORTS = re.compile(r"^\[number of ports\]\s*(\d+)", re.I | re.M)
_NOISE_WIDTH = 5
_MAX_PORTS, _MAX_FREQUENCIES = 64, 250_000
_UNMEASURED = 1e-9  # Analysers write 0 or -200 dB for what they did not measure.
_EXPORT = "export it again as standard Touchstone"


def is_touchstone(path: Path) -> bool:
    return bool(_SUFFIX.fullmatch(path.suffix))


def read_touchstone(path: Path, parameter: str | None) -> tuple[Real, Complex, str]:
    """Rising frequencies, the values at them, and their name: by default S21, or a lone S11."""
    freqs_hz, matrices = _parse(path)
    check_range("the number of frequencies", len(freqs_hz), 1, _MAX_FREQUENCIES)
    if not np.all((freqs_hz >= 0) & (freqs_hz <= 1e13)):
        raise InputError(
            f"its frequencies run from {freqs_hz.min():g} to {freqs_hz.max():g} Hz; correct them, "
            "or the unit in its option line"
        )
    name, values = _pick(matrices, parameter)
    if not np.all(is_sound := np.abs(values) < 1e12):
        raise InputError(f"{name} has no usable value at {freqs_hz[~is_sound][0]:g} Hz; {_EXPORT}")
    # Where two segments of a sweep meet, a frequency comes twice.
    unique, places, counts = np.unique(freqs_hz, return_inverse=True, return_counts=True)
    if len(unique) < 4:
        raise InputError(f"it holds {len(unique)} frequencies; measure at least 4")
    sums = np.bincount(places, values.real) + 1j * np.bincount(places, values.imag)
    return unique, sums / counts, name


def _parse(path: Path) -> tuple[Real, Complex]:
    """What scikit-rf would misread without a word is refused."""
    touchstone = require("skrf.io.touchstone", "a Touchstone file")
    typed = list(io.StringIO(whole_text(path)))
    if len(list(without_cut_line(typed, " "))) < len(typed):
        raise InputError(f"it is cut short in its last line; delete that line, or {_EXPORT}")
    # scikit-rf takes a comment that starts with certain words for a simulator's data.
    lines = [line.partition("!")[0].strip() for line in typed]
    if not (widths := [len(line.split()) for line in lines if line and line[0] not in "#["]):
        raise InputError(f"it holds no measurements; {_EXPORT}")
    if not any(line.startswith("#") for line in lines):
        raise InputError(
            "it has no option line to give its units; put one such as '# Hz S RI R 50' first"
        )
    text = io.StringIO("\n".join(lines))
    text.name = path.name  # type: ignore[misc]
    for n_ports in re.findall(r"\d+", path.suffix) + _PORTS.findall(text.getvalue()):
        check_range("the number of ports", float(n_ports), 1, _MAX_PORTS)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # What overflows is refused later.
            parsed = touchstone.Touchstone(text)
    except (ValueError, TypeError, LookupError) as error:
        raise InputError(
            f"scikit-rf cannot read it ({' '.join(str(error).split()):.80}); check that it is "
            f"whole, has decimal points and is named by its number of ports, or {_EXPORT}"
        ) from error
    freqs_hz, matrices = parsed.get_sparameter_arrays()
    noise = np.empty((0, _NOISE_WIDTH)) if parsed.noise is None else parsed.noise
    if noise.shape[1] != _NOISE_WIDTH:
        raise InputError(
            f"its frequencies fall after {freqs_hz.max(initial=0):g} Hz, where only noise figures "
            "may follow; export it again with rising frequencies"
        )
    if parsed.frequency_nb not in (None, len(freqs_hz)):
        raise InputError(
            f"it announces {parsed.frequency_nb} frequencies and holds {len(freqs_hz)}; {_EXPORT}"
        )
    # Only a line that starts with a frequency has an odd count of numbers.
    if parsed.frequency_nb is None and sum(n % 2 for n in widths) != len(freqs_hz) + len(noise):
        raise InputError(f"its lines do not fit a {parsed.rank}-port file; correct its extension")
    return freqs_hz, matrices


def _pick(matrices: Complex, parameter: str | None) -> tuple[str, Complex]:
    n_ports = matrices.shape[1]
    measured = {
        f"S{i + 1}{'_' * (max(i, j) > 8)}{j + 1}": matrices[:, i, j]
        for i, j in np.ndindex(n_ports, n_ports)
        if not np.all(np.abs(matrices[:, i, j]) < _UNMEASURED)
    }
    name = (parameter or ("S21" if n_ports > 1 else "S11")).upper()
    if not measured:
        raise InputError("all of its values are zero; measure again")
    if name not in measured:
        raise InputError(f"it holds no {name}; choose among {', '.join(measured)} with --parameter")
    return name, measured[name]
