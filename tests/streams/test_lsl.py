"""Records, through liblsl, to an inlet; and both streams from the command and from GRC."""

import os
import signal
import socket
import subprocess
import uuid
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import yaml
from gnuradio.vitals.core.records import event_record, marker_record, run_record, waveform_record
from gnuradio.vitals.outputs.streams import lsl as lsl_scope
from gnuradio.vitals.outputs.streams.lsl import LslOutput
from radio_flowgraphs.flowgraph_support import compiled, running
from stream_peers import PASSWORD, Feed, Mosquitto, lsl_config, until
from support import COMMAND, refusal


@pytest.fixture(scope="session")
def lsl(tmp_path_factory):
    """liblsl is confined before it is loaded, here and in every program that a test starts."""
    os.environ["LSLAPICFG"] = str(lsl_config(tmp_path_factory.getbasetemp()))
    import pylsl

    return pylsl


@pytest.fixture
def broker(tmp_path):
    broker = Mosquitto(tmp_path)
    yield broker
    broker.stop()


@pytest.fixture
def feed(lsl):
    name = uuid.uuid4().hex
    feed = Feed(lambda clock: LslOutput(name, clock=clock))
    feed.name = name
    with closing(feed.output):
        feed.output.add(run_record({}, None))
        yield feed


class Inlet:
    def __init__(self, lsl, name, title):
        (info,) = lsl.resolve_byprop("name", f"gr-vitals {name} {title}", timeout=90)
        self._inlet = lsl.StreamInlet(info, recover=False)
        self._inlet.open_stream(90)
        self.info = self._inlet.info(90)
        self.samples, self.stamps = [], []

    def pull(self):
        sample, stamp = self._inlet.pull_sample(90)
        assert sample is not None
        self.samples.append(sample)
        self.stamps.append(stamp)
        return sample

    def take(self, n):
        while len(self.samples) < n:
            self.pull()
        return np.array(self.samples), np.array(self.stamps)


def test_rates_are_labelled_and_nan_when_missing(lsl, feed):
    rates = Inlet(lsl, feed.name, "rates 0")

    feed.second((0, 15.0, 72.0))
    feed.second((0, 14.0, None), took_s=1.4)
    feed.second(took_s=0.6)

    samples, stamps = rates.take(3)
    channels = dict(zip(rates.info.get_channel_labels(), samples.T, strict=True))
    np.testing.assert_equal(channels["breath_rate_bpm"], [15, 14, np.nan])
    np.testing.assert_equal(channels["heart_rate_bpm"], [72, np.nan, np.nan])
    assert list(channels["state"]) == [3, 3, 1]
    assert "1=absent 2=moving 3=still" in rates.info.as_xml()
    assert rates.info.get_channel_units()[:2] == ["1/min", "1/min"]
    assert stamps == pytest.approx([1001, 1002, 1003], abs=1e-6)


def test_events_are_stamped_when_they_happened(lsl, feed):
    events = Inlet(lsl, feed.name, "events")

    for _ in range(10):
        feed.second((4, 15.0, 72.0))
    feed.output.add(event_record("beat", 8.25, 4))
    feed.output.add(event_record("breath", 7.5, 4))
    feed.output.add(marker_record(10.125, "Augen zu ✓"))
    feed.second(state="moving", took_s=2.5)

    samples, stamps = events.take(5)
    texts = ["state/0/still", "beat/0", "breath/0", "marker/Augen zu ✓", "state/0/moving"]
    assert list(samples[:, 0]) == texts
    assert stamps - 1000 == pytest.approx([1, 8.25, 7.5, 10.125, 11], abs=1e-6)


def test_waveforms_are_evenly_spaced_with_nan_in_their_breaks(lsl, feed):
    waves = Inlet(lsl, feed.name, "waveforms 0")

    for t in range(1, 13):
        if t in (4, 5, 7, 12):
            times = t - 2 + np.arange(200) / 200
            feed.output.add(waveform_record(times[0], 0, 200, "rad", times, None, -times))
        feed.second((0, None, None))

    samples, stamps = waves.take(2200)
    times = np.arange(2200) / 200
    expected = np.where(np.isin(times // 1, [2, 3, 5, 10]), times, np.nan)
    assert stamps - 1000 == pytest.approx(times, abs=1e-6)
    np.testing.assert_allclose(samples[:, 0], expected, rtol=1e-4)
    np.testing.assert_allclose(samples[:, 2], -expected, rtol=1e-4)
    assert np.isnan(samples[:, 1]).all()
    assert set(samples[~np.isnan(expected), 3]) == {1}


def test_a_second_person_gets_streams_of_their_own(lsl, feed):
    feed.second((0, 15.0, 72.0), (1, 12.0, 58.0))
    rates = Inlet(lsl, feed.name, "rates 1")

    feed.second((0, 15.0, 72.0), (1, 12.0, 59.0))

    assert rates.pull()[:2] == [12, 59]


def listening():
    """The inodes of this process's IP sockets that wait for strangers, and their interfaces."""
    found = {}
    for link in Path("/proc/self/fd").iterdir():
        if link.is_socket():
            with socket.socket(fileno=os.dup(int(link.name))) as own:
                waits = own.getsockopt(socket.SOL_SOCKET, socket.SO_ACCEPTCONN)
                if own.family != socket.AF_UNIX and (waits or own.type == socket.SOCK_DGRAM):
                    device = own.getsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, 16)
                    found[link.stat().st_ino] = device.rstrip(b"\0")
    return found


def test_every_socket_of_an_outlet_is_bound_to_loopback_and_closed_at_the_end(lsl):
    before = listening()

    with closing(LslOutput(uuid.uuid4().hex)):
        devices = [device for inode, device in listening().items() if inode not in before]

    assert devices == 9 * [b"lo"]  # Discovery, time and samples, for each of three streams.
    assert listening().keys() <= before.keys()


def test_the_users_configuration_gives_its_session_but_not_its_reach(lsl, tmp_path, monkeypatch):
    path = tmp_path / "lab.cfg"
    path.write_text("; Ours\n[multicast]\nResolveScope = global\n[lab]\n  SessionID = ward3\n")
    monkeypatch.setenv("LSLAPICFG", str(path))

    config = lsl_scope.local_config(*lsl_scope._own_settings())

    assert "SessionID = ward3\n" in config
    assert "ResolveScope = machine\n" in config


def test_monitor_streams_from_a_config_file_and_leaves_a_last_will(lsl, broker, tmp_path):
    config = tmp_path / "bed.toml"
    config.write_text(
        f'radio = "sim:heart=80"\nmqtt = "{broker.tls_url}"\nmqtt_ca = "{broker.ca}"\nlsl = true\n'
        f'mqtt_password_file = "{broker.password_file}"\nstream_name = "bed"\njsonl = true\n'
        "rate = 40e3\nif = 5e3\n"
    )
    subscriber = broker.subscriber()
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}

    with subprocess.Popen([*COMMAND, "monitor", "--config", config], text=True, **pipes) as monitor:
        try:
            events, waves = Inlet(lsl, "bed", "events"), Inlet(lsl, "bed", "waveforms 0")
            until(lambda: events.samples.count(["beat/0"]) >= 3, events.pull)
            while np.isnan(waves.pull()[0]):
                pass
            rates = until(lambda: [r for r in subscriber.json("person/0") if r["heart_rate_bpm"]])
        finally:
            monitor.send_signal(signal.SIGKILL)
        output = monitor.stdout.read()
    until(lambda: subscriber.texts("gr-vitals/bed/availability")[-1] == "offline")

    assert rates[0]["heart_rate_bpm"] == pytest.approx(80, rel=0.1)
    assert PASSWORD not in output
    assert "warning" not in output


@pytest.mark.slow
def test_both_sinks_run_in_a_compiled_flowgraph(lsl, broker, tmp_path):
    fast = {"samp_rate": "40e3", "if_freq": "5e3"}
    login = {"url": broker.url, "password_file": str(broker.password_file)}
    parts = {
        "radio": ("radio_source", fast),
        "radar": ("cw_radar", fast),
        "mqtt": ("mqtt_sink", login | {"stream_name": "desk"}),
        "lsl": ("lsl_sink", {"stream_name": "desk"}),
    }
    wires = "radio 0 radar 0, radar records mqtt records, radar records lsl records"
    options = {"id": "streams", "generate_options": "no_gui", "run_options": "run"}
    flowgraph = {
        "options": {"parameters": options, "states": {}},
        "blocks": [
            {"name": name, "id": f"vitals_{kind}", "parameters": parameters, "states": {}}
            for name, (kind, parameters) in parts.items()
        ],
        "connections": [wire.split() for wire in wires.split(",")],
        "metadata": {"file_format": 1},
    }
    (tmp_path / "streams.grc").write_text(yaml.safe_dump(flowgraph))
    subscriber = broker.subscriber()

    with running(*compiled(tmp_path / "streams.grc", tmp_path)):
        assert len(Inlet(lsl, "desk", "rates 0").pull()) == 7
        assert until(lambda: subscriber.json("gr-vitals/desk/person/0"))[0]["format"] == 1


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        ("--mqtt mqtt://ann:hunter2@127.0.0.1", "password file"),
        ("--mqtt-password hunter2", "password file"),
        ("--mqtt-ca ca.pem", "add --mqtt"),
        ("--lsl --stream-name a/#", "A-Z"),
    ],
)
def test_monitor_refuses_bad_stream_options(lsl, options, remedy):
    message = refusal("monitor", "--radio", "sim", "--duration", 1, *options.split())

    assert remedy in message
    assert "hunter2" not in message


def test_a_cameras_file_is_not_streamed(lsl, tmp_path):
    path = tmp_path / "colours.csv"
    path.write_text("t,r,g,b\n" + "".join(f"{n / 30:.4f},150,110,90\n" for n in range(90)))

    assert "pass for live" in refusal("camera", path, "--lsl")
