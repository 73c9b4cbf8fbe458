"""Reads references in EDF and BDF."""

import warnings
from datetime import datetime, timezone
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..core.arrays import Real
from ..core.errors import InputError, log, require
from ..core.limits import check_loaded
from .channels import CUT_SHORT, Channel, Channels
from .saved_edf import MARKER, is_saved_edf


def read_edf(path: Path) -> Channels:
    edfio = require("edfio", "reading EDF")
    with warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always", UserWarning)
        edf = edfio.read_bdf(path) if path.suffix.lower() == ".bdf" else edfio.read_edf(path)
    if any("record" in str(complaint.message) for complaint in complaints):
        log.warning(CUT_SHORT, path)
    if edf.reserved[3:5] == "+D" and not edf.is_continuous:
        raise InputError("it is EDF+D, with pauses; export each part as a continuous file")
    try:
        start = datetime.combine(edf.startdate, edf.starttime)
    except ValueError:  # It was anonymised.
        start = None
    markers = [(note.onset, note.text) for note in edf.annotations]
    if is_ours := is_saved_edf(path):
        start = start and start.replace(tzinfo=timezone.utc)
        markers = [(t, text.removeprefix(MARKER)) for t, text in markers if text.startswith(MARKER)]
    channels = [
        Channel(s.label, partial(_values, s, edf.duration, is_ours), s.sampling_frequency)
        for s in edf.signals
    ]
    return Channels(channels, start, markers)


def _values(signal: Any, duration_s: float, is_ours: bool) -> Real:
    check_loaded(duration_s * signal.sampling_frequency)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # Without a scale, it gives the raw values.
        values: Real = signal.data
    return np.where(signal.digital == signal.digital_min, np.nan, values) if is_ours else values
