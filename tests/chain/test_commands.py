import json
import os
import pty
import signal
import subprocess

import pytest
from support import COMMAND, ROOT, command, readings, records_from, refusal


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    path = tmp_path_factory.mktemp("scene") / "long.sigmf-meta"
    assert command("simulate", path, "--duration", 3000, "--rate", 50).returncode == 0
    return path


def test_the_demo_agrees_with_its_truth():
    records = records_from("demo", "--duration", 40)

    assert records[0]["settings"]["samp_rate"] == 1e6
    assert [r["t"] for r in readings(records)] == list(range(1, 41))
    for reading in readings(records, 30):
        assert reading["heart_rate_bpm"] == pytest.approx(reading["true_heart_rate_bpm"], abs=1)
        assert reading["breath_rate_bpm"] == pytest.approx(reading["true_breath_rate_bpm"], abs=1)


def test_help_does_not_wait_for_numpy():
    result = command("--help", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})

    assert "analyze" in result.stdout
    assert "numpy" not in result.stderr


def test_the_table_shows_a_dash_and_a_reason_for_a_missing_rate(tmp_path):
    command("simulate", tmp_path / "a", "--duration", 20)

    heading, first, *_, last = command("analyze", tmp_path / "a.sigmf-meta").stdout.splitlines()

    assert heading.split()[:4] == ["t/s", "state", "breaths/min", "beats/min"]
    assert first.split()[:5] == ["1", "starting", "-", "-", "more"]
    assert float(last.split()[3]) == pytest.approx(72, abs=4)


def test_a_terminal_gets_a_progress_bar_and_ctrl_c_ends_quietly(recording):
    ours, theirs = pty.openpty()
    process = subprocess.Popen(
        [*COMMAND, "analyze", recording, "--jsonl"],
        stdout=subprocess.DEVNULL,
        stderr=theirs,
        env=os.environ | {"TERM": "xterm"},
    )
    os.close(theirs)
    shown = b""
    while b"analysing" not in shown:
        shown += os.read(ours, 4096)
    process.send_signal(signal.SIGINT)

    assert process.wait() == 130
    assert b"Traceback" not in shown + os.read(ours, 65536)
    os.close(ours)


def test_a_closed_pipe_ends_the_run_as_sigpipe_would(recording):
    words = [*COMMAND, "analyze", recording, "--jsonl", "--waveforms"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(words, **pipes) as process:
        assert json.loads(process.stdout.readline())["type"] == "run"
        process.stdout.close()

        assert process.wait() == 141
        assert process.stderr.read() == b""


def test_a_full_disk_exits_1_with_one_message(recording):
    with open("/dev/full", "w") as full:
        result = subprocess.run(
            [*COMMAND, "analyze", recording], stdout=full, stderr=subprocess.PIPE, text=True
        )

    assert result.returncode == 1
    assert len(result.stderr.splitlines()) == 1
    assert "space" in result.stderr


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (["analyze", "missing.wav"], "missing.wav"),
        (["analyze", "a.wav", "--rate", "fast"], "--rate"),
        (["analyze", "a.wav", "--method", "best"], "music"),
        (["simulate", "a", "--person", "pulse=3"], "heart=70"),
        (["simulate", "a", "--person", "heart=900"], "heart rate"),
        (["simulate", "no/such/a"], "does not exist"),
        (["demo", "--duration", "-1"], "--duration"),
    ],
)
def test_bad_usage_exits_2_and_names_the_cause(args, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    assert words in refusal(*args)
    assert not list(tmp_path.iterdir())


def test_simulate_does_not_overwrite_unasked(recording):
    before = recording.read_text()

    assert "--force" in refusal("simulate", recording, "--duration", 1)
    assert recording.read_text() == before


@pytest.mark.parametrize("words", [["--help"], ["monitor", "--help"], ["grcc", "-h"]])
def test_help_installs_and_builds_nothing(tmp_path, words):
    env = os.environ | {"GR_VITALS_BUILD": str(tmp_path / "build"), "PYTHONPATH": ""}

    result = subprocess.run([ROOT / "run", *words], env=env, capture_output=True, text=True)

    assert (result.returncode, result.stderr) == (0, "")
    assert result.stdout.startswith("usage: gr-vitals")
    assert not (tmp_path / "build").exists()
