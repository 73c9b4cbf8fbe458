"""gr-vitals camera, as a user types it."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio import vitals
from support import COMMAND, ROOT, command, records_from, refusal
from trace_support import HEART_BPM, TRANSIT_MS, save_trace

WITH_FAKE_CAMERA = """
import sys, cv2, trace_support
from gnuradio.vitals.cli.main import main
cv2.VideoCapture = trace_support.FakeCapture()
sys.exit(main())
"""


@pytest.fixture(scope="module")
def trace(tmp_path_factory):
    save_trace(path := tmp_path_factory.mktemp("trace") / "trace.csv")
    return path


def test_help_imports_neither_numpy_nor_opencv():
    words = [COMMAND[0], "-X", "importtime", COMMAND[1], "camera", "--help"]

    result = subprocess.run(words, capture_output=True, text=True)

    assert "--other-region" in result.stdout
    assert not {"numpy", "cv2", "matplotlib"} & set(result.stderr.split())


def test_the_table_has_only_the_measures_that_apply(trace):
    result = command("camera", trace, "--pulse", "pos")

    heading, *_, last = (line.split() for line in result.stdout.splitlines())
    assert (result.returncode, result.stderr) == (0, "")
    assert heading[3:7] == ["beats/min", "ratio", "transit/ms", "why"]
    assert float(last[3]) == pytest.approx(HEART_BPM, abs=3)
    assert float(last[5]) == pytest.approx(TRANSIT_MS, abs=3)


def test_experimental_constants_are_marked_and_warned_of(trace):
    result = command(
        "camera", trace, "--experimental-constants", "--colours", "gb", "--duration", 2
    )

    note, heading, *rows = result.stdout.splitlines()
    assert note.startswith("Experimental")
    assert heading.split()[4:9] == ["ratio", "SpO2/%", "transit/ms", "sys/mmHg", "dia/mmHg"]
    assert len(rows) == 2
    assert "warning: the experimental constants" in result.stderr
    assert "a rate needs 10 s" in result.stderr


def test_a_live_camera_takes_markers_and_ends_cleanly_on_ctrl_c():
    words = [sys.executable, "-c", WITH_FAKE_CAMERA, "camera", "0", "--region", "all", "--jsonl"]
    paths = os.pathsep.join([str(Path(__file__).parent), str(ROOT / "tests"), *sys.path])
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)

    with subprocess.Popen(
        words, env=os.environ | {"PYTHONPATH": paths}, text=True, **pipes
    ) as live:
        try:
            print("clap", file=live.stdin, flush=True)
            marker = next(r for r in map(json.loads, live.stdout) if r["type"] == "marker")
            live.send_signal(signal.SIGINT)
            _, errors = live.communicate(timeout=30)
        finally:
            live.kill()

    assert (marker["label"], live.returncode, errors) == ("clap", 0, "")


def test_bad_input_gets_one_message(trace):
    assert "--duration" in refusal("camera", trace, "--duration", 0)
    assert "missing.json" in refusal("camera", trace, "--calibration", "missing.json")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("missing.mp4",), "readable file"),
        (("",), "name a video"),
        ((ROOT,), "folder"),
        (("a.mp4", "1,2,3"), "X,Y,W,H"),
        (("a.mp4", "all", "0,0,-5,5"), "other region"),
    ],
)
def test_a_bad_source_or_region_is_refused(arguments, words):
    with pytest.raises(vitals.InputError, match=words):
        vitals.camera_source(*arguments)


def test_a_trace_takes_no_region(trace):
    with pytest.raises(vitals.InputError, match="is a trace"):
        vitals.camera_source(trace, "all")


def test_evaluate_reads_a_trace(trace, tmp_path):
    np.savetxt(tmp_path / "strap.txt", np.full(30, 60_000 / HEART_BPM), "%d")

    (result,) = records_from("evaluate", trace, tmp_path / "strap.txt", "--offset", 0)

    assert result["heart"]["error_bpm"] < 3
