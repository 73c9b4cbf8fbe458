"""A radio's 16-bit samples, which reach the ddc unconverted, against the same ones as floats."""

import json

import numpy as np
import pytest
from gnuradio.vitals.blocks.runner import RecordTo, Run
from gnuradio.vitals.blocks.sources import radio as sources
from gnuradio.vitals.chain import build_live
from gnuradio.vitals.core.findings import Cause
from gnuradio.vitals.core.options import Options
from gnuradio.vitals.radios import sc16, transceiver
from gnuradio.vitals.radios.drivers.simulated import SimulatedRadio
from gnuradio.vitals.radios.setup import Setup
from support import of_type

RATE, FULL_SCALE, N_BUFFERS, CLIPPED = 40_000, 2048, 60, 30


class Floats(SimulatedRadio):
    """Twelve bits, which clip for one buffer."""

    n_received = 0

    def flush(self):
        self.n_received = 0
        super().flush()

    def receive(self):
        self.n_received += 1
        gain = FULL_SCALE * (100 if self.n_received == CLIPPED else 1)
        parts = np.ascontiguousarray(gain * super().receive(), np.complex64).view(np.float32)
        return self.delivered(parts.round().clip(-FULL_SCALE, FULL_SCALE - 1))

    def delivered(self, parts):
        return (parts / FULL_SCALE).view(np.complex64)


class Integers(Floats):
    full_scale = FULL_SCALE

    def delivered(self, parts):
        return parts.astype(np.int16).view(sc16.SC16)


def monitor(kind, rx2, path, is_raw, monkeypatch):
    """The records, the recorded bytes and the recording's annotations."""
    monkeypatch.setattr(transceiver, "open_radio", lambda _: kind("speed=0"))
    source = sources.RadioSource(Setup("sim", samp_rate=RATE, rx2=rx2), N_BUFFERS / 20, {})
    source.mark("start")
    records, (front, chain) = [], build_live(source.signal, Options(waveforms=True))
    Run(source, chain, records.append, front, RecordTo(path, is_raw, False)).to_the_end()
    meta = json.loads(path.with_suffix(".sigmf-meta").read_text())
    samples = np.fromfile(path.with_suffix(".sigmf-data"), np.complex64)
    return records[1:], samples, meta["annotations"]


@pytest.mark.parametrize(
    ("rx2", "is_raw"), [("off", False), ("reference", False), ("reference", True)]
)
def test_readings_gaps_levels_and_recordings_are_the_same(rx2, is_raw, tmp_path, monkeypatch):
    expected = monitor(Floats, rx2, tmp_path / "a", is_raw, monkeypatch)
    if not is_raw:
        monkeypatch.setattr(sources, "as_complex", lambda x, _: x[:0] if not len(x) else 1 / 0)

    records, samples, notes = monitor(Integers, rx2, tmp_path / "b", is_raw, monkeypatch)

    assert (records, notes) == (expected[0], expected[2])
    np.testing.assert_array_equal(samples, expected[1])
    assert 0 < np.isnan(samples).mean() < 2 / N_BUFFERS
    assert Cause.RADIO_CLIPPING.reason in [r["reason"] for r in of_type(records, "reading")]
    assert 6 < of_type(records, "aim")[0]["headroom_db"] < 20
    assert of_type(records, "marker")
