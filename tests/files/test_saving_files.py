"""The options and the blocks."""

import csv

import numpy as np
import pyedflib
import pytest
from gnuradio import blocks, gr, vitals
from support import of_type, records_from, refusal, simulate


@pytest.fixture(scope="module")
def samples():
    return simulate(20)[0]


def test_the_command_and_the_blocks_save_what_was_measured(samples, tmp_path):
    np.save(tmp_path / "x.npy", samples)
    options = (
        "--rate",
        250,
        "--carrier",
        5.8e9,
        "--csv",
        tmp_path / "a",
        "--edf",
        tmp_path / "a.edf",
    )
    graph, radar = gr.top_block(), vitals.cw_radar(250, 5.8e9)
    radar.set_waveforms(True)
    sinks = vitals.csv_sink(tmp_path / "b"), vitals.edf_sink(tmp_path / "b.edf")
    graph.connect(blocks.vector_source_c(samples), radar)
    for sink in sinks:
        graph.msg_connect(radar, "records", sink, "records")

    records = records_from("analyze", tmp_path / "x.npy", *options)
    graph.run()

    beats = [beat["t"] for beat in of_type(records, "beat")]
    with open(tmp_path / "a-beats.csv") as file:
        assert [float(row["t"]) for row in csv.DictReader(file)] == beats != []
    with pyedflib.EdfReader(str(tmp_path / "a.edf")) as edf:
        onsets, _, texts = edf.readAnnotations()
        breath_mm = edf.readSignal(edf.getSignalLabels().index("Resp S0"))[2000:3600]
    assert onsets[texts == "S0 beat"] == pytest.approx(beats)
    assert np.ptp(breath_mm) == pytest.approx(5, rel=0.3)  # The simulated chest's movement.
    for ending in ".edf", "-readings.csv", "-waveforms.csv":
        assert (tmp_path / f"b{ending}").read_bytes() == (tmp_path / f"a{ending}").read_bytes()


def test_nothing_is_replaced_unasked(tmp_path):
    (tmp_path / "a-hrv.csv").touch()
    (tmp_path / "a.edf").touch()

    assert "--force" in refusal("demo", "--csv", tmp_path / "a")
    for sink, name in (vitals.csv_sink, "a"), (vitals.edf_sink, "a.edf"):
        with pytest.raises(vitals.InputError, match="overwrite"):
            sink(tmp_path / name)
