"""Small files, and the readers."""

import json

import numpy as np
from gnuradio import vitals
from gnuradio.vitals.evaluation.references.formats import read_reference

SIGNAL = np.exp(0.1j * np.arange(100)).astype("<c8")


def written(path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def meta_text(fields=None, captures=()):
    top = {"core:datatype": "cf32_le", "core:sample_rate": 100, **(fields or {})}
    return json.dumps({"global": top, "captures": captures})


def sigmf(folder, fields=None, captures=()):
    written(folder / "x.sigmf-data", SIGNAL.tobytes())
    return written(folder / "x.sigmf-meta", meta_text(fields, captures))


def recording(path, **options):
    return np.concatenate(list(vitals.open_recording(path, all_antennas=True, **options).chunks()))


def reference(path):
    return read_reference(path, {}, None)
