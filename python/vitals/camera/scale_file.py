"""Saved calibrations of SpO2 and pressure; docs/camera.md defines the formats."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..core.errors import InputError, blaming
from ..frontends.calibration_file import CalibrationFile
from ..recordings.json_fields import field_of, is_number
from .colours import pair_of
from .scales import PRESSURE, SPO2, Line, Scale

_FILES = {kind: CalibrationFile(kind.name, 1) for kind in (SPO2, PRESSURE)}


def scale_text(scale: Scale, source: dict[str, Any]) -> str:
    lines = {field: asdict(line) for field, line in scale.lines.items()}
    colours = ",".join(scale.colours or ())
    return _FILES[scale.kind].text(source, colours=colours, span=scale.span, **lines)


def load_scale(path: Path) -> Scale:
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
        return Scale(kind, lines, pair_of(file.needed(content, "colours", str)), tuple(span))
