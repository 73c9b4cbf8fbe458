"""A password is never repeated, wherever it was put by mistake."""

import json
import subprocess
import sys

import numpy as np
import pytest
from gnuradio import vitals
from gnuradio.vitals.core.records import check_record, run_record
from gnuradio.vitals.core.tags import SETTINGS, Tag
from gnuradio.vitals.core.text.passwords import without_passwords
from gnuradio.vitals.recordings.sigmf_writer import SigmfWriter
from support import refusal, spawned

PW = "Sekr3tPW"
URL = f"mqtt://u:{PW}@127.0.0.1"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (f'password = "{PW}"', "--password;"),
        (f'GR_VITALS_MQTT_PASSWORD = "{PW}"', "--gr-vitals-mqtt-password;"),
        (f'broker = "{URL}"', "--broker;"),
        (f'login = "two {PW} words"', "--login;"),
        (f'[login]\nkey = ["{PW}"]', "--login;"),
        (f'mqtt_password = "{PW}"', "password file"),
        (f'radio = "sim"\n[mqtt]\npassword = "{PW}"', "mqtt://"),
        (f'[rate]\npassword = "{PW}"', "--rate"),
        (f"password = {PW}", "line 1"),
        (f'password = "{PW}', "TOML"),
        (PW, "TOML"),
    ],
)
def test_in_a_configuration(tmp_path, text, said):
    (tmp_path / "c.toml").write_text(text)

    message = refusal("monitor", "--config", tmp_path / "c.toml")

    assert said in message
    assert PW.lower() not in message.lower()


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["monitor", "--mqtt-pass", PW], "--mqtt-pass;"),
        (["monitor", "--mqtt-pass", f"--{PW}"], "--mqtt-pass;"),
        (["monitor", f"-p{PW}"], "-p;"),
        (["monitor", "--mqtt", "mqtt://u@127.0.0.1", PW], "1 argument too many"),
        (["camera", f"--login=a {PW}"], "--login;"),
        (["--password", PW, "monitor"], "--password;"),
        (["calibrate", "--password", PW], "--password;"),
        (["monitor", "--rate", URL], "--rate"),
        (["monitor", "--waveform", URL], "--waveform"),
        (["monitor", "--meta", URL], "--meta"),
        (["monitor", "--config", URL], "u:***@127.0.0.1"),
        (["analyze", URL], "u:***@127.0.0.1"),
        (["batch", "a", "--output", "b", "--scheduler", f"u:{PW}@127.0.0.1:1"], "HOST:8786"),
        (["monitor", "--radio", "sim", "--mqtt", "u@127.0.0.1"], "mqtts://"),
        (["monitor", "--radio", "sim", "--mqtt", "//u@127.0.0.1:1883"], "mqtts://"),
        (["monitor", "--radio", "sim", "--mqtt", "tcp://u@127.0.0.1"], "mqtts://"),
    ],
)
def test_on_the_command_line(words, said, monkeypatch):
    monkeypatch.setenv("GR_VITALS_MQTT_PASSWORD", PW)

    message = refusal(*words)

    assert said in message
    assert PW not in message


@pytest.mark.parametrize("password", ["a b", "a@b", "a/b#c?d", "a:b", "1234", "it's"])
def test_a_password_may_hold_anything(password):
    assert without_passwords(f"no mqtt://u:{password}@host:1 here") == "no mqtt://u:***@host:1 here"


@pytest.mark.parametrize(
    "text", ["mqtt://[USER@]HOST[:PORT]", "mqtt://ann@host:1883", "at 12:30, by ann@lab.org"]
)
def test_other_text_is_left_alone(text):
    assert without_passwords(text) == text


def test_records_and_recordings_hold_none(tmp_path):
    meta = {"mqtt_password": PW, "broker": URL, "pass": "2"}
    settings = {"radio": {"address": f"soapy:driver=x,password={PW}"}, "meta": meta}
    writer = SigmfWriter(tmp_path / "a", 100, 1e9, 0)
    writer.note(Tag(SETTINGS, settings))
    writer.write(np.ones(4, complex))
    writer.close()

    run = run_record(settings, None)

    assert run["settings"]["meta"]["pass"] == "2"
    assert PW not in json.dumps([run, check_record("radio", "fail", f"no {URL}")])
    assert PW not in (tmp_path / "a.sigmf-meta").read_text()


def test_a_failed_block_logs_none(caplog):
    sink = vitals.record_sink()
    try:
        raise KeyError(URL)
    except KeyError as error:
        sink._fail(error)

    assert "Traceback" in caplog.text
    assert PW not in caplog.text


def test_tracebacks_hold_none(tmp_path, monkeypatch):
    (tmp_path / "graph.py").write_text(f"from gnuradio import vitals\nvitals.mqtt_sink('{URL}')")
    monkeypatch.setenv("GR_VITALS_TRACEBACK", "1")

    graph = subprocess.run([sys.executable, tmp_path / "graph.py"], capture_output=True, text=True)

    for result in graph, spawned("monitor", "--config", URL):
        assert result.returncode == 1
        assert "Traceback" in result.stderr
        assert PW not in result.stderr


def test_a_note_that_is_given_twice_is_refused(tmp_path):
    (tmp_path / "c.toml").write_text('meta = ["dup=1", "dup=2"]')

    assert "'dup' is given twice" in refusal("monitor", "--meta", "dup=1", "--meta", "dup=2")
    assert "'dup' is given twice" in refusal("monitor", "--config", tmp_path / "c.toml")
