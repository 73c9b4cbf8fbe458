"""Sets up a camera's stage from the settings that its block, command and NumPy call share."""

import os
from collections.abc import Sequence
from pathlib import Path

from ..camera.measures import measures_of
from ..camera.scale_file import load_scale
from ..camera.scales import PRESSURE, SPO2
from ..core.errors import log
from .camera_signs import CameraSigns

Calibrations = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]


def camera_stage(
    pulse: str,
    method: str,
    colours: str,
    calibrations: Calibrations,
    experimental: bool,
    has_other: bool,
) -> CameraSigns:
    """The run record's "measures" lists the added fields that can have a value."""
    names = [calibrations] if isinstance(calibrations, str | os.PathLike) else calibrations
    paths = [Path(name) for name in names if name]
    stage = CameraSigns(pulse, method, measures_of(colours, paths, experimental, has_other))
    calibrated = {load_scale(path).kind for path in paths}
    kinds = [SPO2, PRESSURE] if has_other else [SPO2]
    stage.settings["measures"] = [
        field
        for kind in kinds
        for field in (kind.raw, *(kind.fields if experimental or kind in calibrated else ()))
    ]
    if experimental and calibrated != set(kinds):
        log.warning(
            "the experimental constants come from another camera and other people; the SpO2 or "
            "pressure that they give can be far off, and must not guide any decision on health"
        )
    return stage
