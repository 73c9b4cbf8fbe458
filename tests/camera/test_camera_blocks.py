"""The camera's blocks, their flowgraph with a radar, and the NumPy call."""

import json
import subprocess
import time
from datetime import datetime, timezone

import cv2
import numpy as np
import pytest
from gnuradio import blocks, gr, vitals
from gnuradio.vitals.blocks.sinks.records import RecordConsumer
from gnuradio.vitals.camera.video import live_camera
from gnuradio.vitals.recordings.dates import parse_utc
from radio_flowgraphs.flowgraph_support import all_compiled
from support import ROOT, of_type, readings, records_from
from trace_support import HEART_BPM, START_UTC, TRANSIT_MS, FakeCapture, save_trace
from video_support import write_video


@pytest.fixture(scope="module")
def trace(tmp_path_factory):
    path = tmp_path_factory.mktemp("trace") / "trace.csv"
    return path, save_trace(path)


@pytest.fixture
def capture(monkeypatch):
    monkeypatch.setattr(cv2, "VideoCapture", fake := FakeCapture())
    return fake


def analysed(source, records=None, **settings):
    records = [] if records is None else records
    graph, sink = gr.top_block(), RecordConsumer(records.append)
    signs = vitals.camera_vital_signs(**settings)
    graph.connect(source, signs)
    graph.msg_connect(signs, "records", sink, "records")
    graph.run()
    if error := source.error or signs.error:
        raise error
    return records


def graph_of(source):
    graph, sink = gr.top_block(), blocks.vector_sink_f(12)
    graph.connect(source, sink)
    return graph, sink


def vectors_of(source):
    graph, sink = graph_of(source)
    graph.run()
    return np.reshape(sink.data(), (-1, 12))


def test_blocks_command_and_numpy_give_identical_records(trace):
    path, arrays = trace

    records = vitals.analyze_colours(*arrays)

    assert records == analysed(vitals.camera_source(path), has_other=True)
    assert records == records_from("camera", path)
    assert records[0]["start_utc"] == START_UTC
    assert readings(records)[-1]["heart_rate_bpm"] == pytest.approx(HEART_BPM, abs=3)
    assert readings(records)[-1]["transit_ms"] == pytest.approx(TRANSIT_MS, abs=3)


def test_one_colour_is_enough(trace):
    times_s, face, _ = trace[1]

    last = readings(vitals.analyze_colours(times_s, face[:, 1]))[-1]

    assert last["heart_rate_bpm"] == pytest.approx(HEART_BPM, abs=3)


@pytest.mark.parametrize(
    ("times_s", "colours", "words"),
    [
        (np.arange(9) / 30, np.ones((3, 9)), r"\[n, 3\]"),
        (np.arange(9) * 33, np.ones((9, 3)), "give seconds"),
        ([], [], "give seconds"),
        (["a"], [1], "must be numbers"),
    ],
)
def test_bad_arrays_are_refused(times_s, colours, words):
    with pytest.raises(vitals.InputError, match=words):
        vitals.analyze_colours(times_s, colours)


def test_a_file_can_be_played_in_real_time(trace):
    began = time.monotonic()

    vectors = vectors_of(vitals.camera_source(trace[0], speed=2, duration_s=1))

    assert len(vectors) == 100
    assert time.monotonic() - began > 0.45


def test_regions_are_where_they_are_put(tmp_path):
    picture = np.full((48, 64, 3), 50, np.uint8)
    picture[:, 32:] = 150
    write_video(tmp_path / "a.mp4", [picture] * 10, np.arange(10) / 30, crf=1)

    vectors = vectors_of(vitals.camera_source(tmp_path / "a.mp4", "all", (40, 0, 20, 40)))

    np.testing.assert_allclose(vectors[15, :6], [100] * 3 + [150] * 3, atol=3)


def test_a_live_camera_is_dated_and_let_go(capture):
    records = analysed(vitals.camera_source("/dev/video7", "0,0,9,9", duration_s=2))

    assert capture.numbers == [7]
    assert abs((datetime.now(timezone.utc) - parse_utc(records[0]["start_utc"])).seconds) < 60
    assert [reading["t"] for reading in readings(records)] == [1, 2]
    assert capture.released.wait(5)


def test_a_camera_that_stops_ends_the_flowgraph_with_an_error(capture, monkeypatch):
    monkeypatch.setattr(live_camera, "LONGEST_SILENCE_S", 0.5)
    capture.n_frames, records = 20, []

    with pytest.raises(RuntimeError, match="camera 0 has stopped"):
        analysed(vitals.camera_source(0, (0, 0, 9, 9)), records)

    assert of_type(records, "run")
    assert capture.released.wait(5)


def test_a_live_camera_is_opened_again_on_a_restart(capture):
    source = vitals.camera_source(0, (0, 0, 9, 9), duration_s=0.5)
    graph, sink = graph_of(source)

    graph.run()
    graph.run()

    assert (source.error, capture.numbers, len(sink.data())) == (None, [0, 0], 100 * 12)


@pytest.mark.slow
def test_the_flowgraph_with_both_sensors_saves_records_to_evaluate(trace, tmp_path):
    (program,) = all_compiled([ROOT / "apps/camera_and_radar.grc"], tmp_path)
    options = "--radio", "sim:speed=0", "--camera", trace[0], "--speed", "0", "--duration", "16"

    table = subprocess.check_output([*program, *options], cwd=tmp_path, text=True)

    saved = [next(tmp_path.glob(f"*-{sensor}.jsonl")) for sensor in ("radar", "camera")]
    for path in saved:
        assert len(readings([json.loads(line) for line in path.read_text().splitlines()])) >= 15
    (result,) = records_from("evaluate", *saved, "--offset", 0)
    assert " still " in table
    assert (result["heart"]["reference"], result["heart"]["channel"]) == ("records", "camera")
    assert result["heart"]["seconds"] > 0
