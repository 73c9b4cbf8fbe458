"""One S-parameter of a network analyser's Touchstone file.

scikit-rf's Touchstone class parses it. Its Network class is avoided, because that tries to
unpickle whatever file it is given.
"""

import io
import math
import re
import warnings
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ..core.arrays import Complex, Real
from ..core.errors import InputError, check_range, log, require
from ..core.files import whole_text
from .csv_cells import parse_number, without_cut_line

_SUFFIX = re.compile(r"\.(?:s(\d+)p|ts)", re.I)
# The words of an option line may come in any order. The first of each kind is its default.
_OPTIONS = ("ghz", "hz", "khz", "mhz"), ("s", "y", "z", "h", "g"), ("ma", "db", "ri")
_NOISE_WIDTH = 5
_MAX_PORTS, _MAX_FREQUENCIES = 64, 250_000
_UNFINISHED = re.compile(r"\s(?:[-+]|[\d.,+-]{1,40}[eE][-+]?)$")  # A number that was cut.
_UNMEASURED = 1e-9  # Analysers write 0 or -200 dB for what they did not measure.
_EXPORT = "export it again as Touchstone"


def is_touchstone(path: Path) -> bool:
    return bool(_SUFFIX.fullmatch(path.suffix))


def read_touchstone(path: Path, parameter: str | None) -> tuple[Real, Complex, str]:
    """Rising frequencies, the values at them, and their name: by default S21, or a lone S11."""
    touchstone = require("skrf.io.touchstone", "a Touchstone file")
    typed = list(io.StringIO(whole_text(path)))
    kept = list(without_cut_line(typed, " "))
    lines, is_cut = _standard_lines(path, kept)
    text = io.StringIO("\n".join(lines))
    text.name = path.name  # type: ignore[misc]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # What overflows is refused below.
        parsed = touchstone.Touchstone(text)
        freqs_hz, matrices = parsed.get_sparameter_arrays()
    if parsed.frequency_nb not in (None, len(freqs_hz)):
        raise InputError(
            f"it announces {parsed.frequency_nb} frequencies and holds {len(freqs_hz)}; {_EXPORT}"
        )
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
    if is_cut or len(kept) < len(typed):
        log.warning("%s is cut short; reading what is complete", path)
    return unique, sums / counts, name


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


def _standard_lines(path: Path, file: Iterable[str]) -> tuple[list[str], bool]:
    """The file as the standard has it, and whether it is cut. A fault is named by its line."""
    lines: list[str] = []
    rows: list[tuple[int, list[float]]] = []
    has_options = has_end = False
    for number, line in enumerate(file, 1):
        text = line.partition("!")[0].strip(" \t\n\x1a\0\N{NO-BREAK SPACE}\N{BOM}")
        if has_end := text.lower() == "[end]":
            break
        if text.startswith("#"):
            lines += [] if has_options else [_option_line(number, text)]
            has_options = True
        elif text.startswith("["):
            lines.append(text)
        elif text.strip():
            whole = text if line.endswith("\n") else _UNFINISHED.sub("", text.strip())
            rows.append((number, _numbers(number, whole)))
            lines.append(" ".join(map(repr, rows[-1][1])))
    if not rows:
        raise InputError(f"it holds no measurements; {_EXPORT}")
    if not (options := [line for line in lines if line.startswith("#")]):
        raise InputError(
            "it has no option line to give its units; put one such as '# Hz S RI R 50' first"
        )
    if lines[0].lower().startswith("[version]"):
        return _version_2(lines, has_end)
    if not (n_ports := int(re.sub(r"\D", "", path.suffix) or 0)):
        raise InputError("it has no [Version] line; name it by its ports, such as .s1p or .s2p")
    check_range("the number of ports", n_ports, 1, _MAX_PORTS)
    points, is_cut = _points(rows, n_ports)
    return options + [" ".join(map(repr, point)) for point in points], is_cut


def _version_2(lines: list[str], has_end: bool) -> tuple[list[str], bool]:
    """Of a cut file, the whole points."""
    settings = {
        key.lower(): (index, value.strip().lower())
        for index, (key, _, value) in enumerate(line.partition("]") for line in lines)
        if key.startswith("[")
    }
    stated = [line.partition("]")[2] for line in lines if line.lower().startswith("[number of p")]
    if len(stated) != 1 or not stated[0].strip().isdecimal() or "[network data" not in settings:
        raise InputError(f"it needs one [Number of Ports], and [Network Data]; {_EXPORT}")
    check_range("the number of ports", float(stated[0]), 1, _MAX_PORTS)
    n_ports, start = int(stated[0]), settings["[network data"][0] + 1
    if has_end or any("]" in line or "#" in line for line in lines[start:]):
        return lines, False
    is_full = settings.get("[matrix format", (0, "full"))[1] == "full"
    width = 1 + (2 * n_ports**2 if is_full else n_ports * (n_ports + 1))
    words = [word for line in lines[start:] if line[0] != "[" for word in line.split()]
    points = [" ".join(words[at : at + width]) for at in range(0, len(words) - width + 1, width)]
    if not points:
        raise InputError(f"it holds no whole measurement; {_EXPORT}")
    at, announced = settings.get("[number of frequencies", (-1, ""))
    if len(words) % width or (announced.isdecimal() and len(points) < float(announced)):
        return [line for index, line in enumerate(lines[:start]) if index != at] + points, True
    return lines[:start] + points, False


def _option_line(number: int, text: str) -> str:
    head, resistance = [*re.split(r"\br\s*(?=\d)", text[1:].lower(), maxsplit=1), "50"][:2]
    ohms, words = re.findall(r"\d[\d.,e+-]*", resistance), head.split()
    words += [word for word in resistance.split() if word.isalpha() and word != "ohm"]
    chosen = [next((word for word in words if word in kind), kind[0]) for kind in _OPTIONS]
    if set(words) - {*chosen, "r"}:
        raise InputError(
            f"line {number} is {text!r:.40}, which is no option line; write it like "
            "'# Hz S RI R 50', and start a comment with !"
        )
    return f"# {' '.join(chosen)} r {' '.join(ohms).replace(',', '.')}"


def _numbers(number: int, text: str) -> list[float]:
    """Some programs write the decimal commas of their language."""
    values: list[float] = []
    for word in text.split():
        value = parse_number(word, "." if "." in text else ",")
        if not isinstance(value, float) or math.isnan(value):
            raise InputError(
                f"line {number} has {word!r:.30} where a number belongs; correct that line, or "
                "start it with ! if it is a comment"
            )
        values.append(value)
    return values


def _points(rows: list[tuple[int, list[float]]], n_ports: int) -> tuple[list[list[float]], bool]:
    """Version 1's points, sorted: scikit-rf takes a falling frequency to start noise figures."""
    width = 1 + 2 * n_ports**2
    points: list[list[float]] = []
    point: list[float] = []
    first_noise = max(
        (i + 1 for i, row in enumerate(rows) if len(row[1]) != _NOISE_WIDTH), default=0
    )
    for index, (number, values) in enumerate(rows):
        is_noise = n_ports == 2 and points and not point and values[0] <= points[-1][0]
        if is_noise and index >= first_noise:
            break
        # Only the first line of a point has a frequency beside its pairs.
        is_whole = len(values) % 2 == (not point) or index == len(rows) - 1
        point += values
        if len(point) > width or not is_whole:
            raise InputError(
                f"line {number} or the one before does not fit a {n_ports}-port file, which has "
                f"{width} numbers a frequency; correct that, or the file's extension"
            )
        if len(point) == width:
            points.append(point)
            point = []
    if not points:
        raise InputError(f"it holds no whole measurement; {_EXPORT}")
    return sorted(points), bool(point)
