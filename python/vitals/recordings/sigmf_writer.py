"""Writes SigMF recordings."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ..core.arrays import Complex
from ..core.errors import require
from ..core.version import __version__
from .sigmf_meta import EXTENSION_VERSION


def write_sigmf(
    meta_path: Path,
    chunks: Iterable[Complex],
    samp_rate: float,
    carrier_hz: float,
    if_freq: float,
    description: str,
) -> None:
    """Write the metadata first, so that an interrupted recording still opens."""
    sigmf = require("sigmf", "writing SigMF")
    meta = sigmf.SigMFFile(
        global_info={
            "core:datatype": "cf32_le",
            "core:sample_rate": float(samp_rate),
            "core:description": description,
            "core:recorder": f"gr-vitals {__version__}",
            "core:extensions": [{"name": "vitals", "version": EXTENSION_VERSION, "optional": True}],
            "vitals:if_freq": float(if_freq),
        }
    )
    meta.add_capture(0, {"core:frequency": float(carrier_hz)})
    meta.validate()
    meta_path.write_text(meta.dumps() + "\n", encoding="utf-8")
    with meta_path.with_suffix(".sigmf-data").open("wb") as file:
        for chunk in chunks:
            file.write(np.asarray(chunk, "<c8").tobytes())
